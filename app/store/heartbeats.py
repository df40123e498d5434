"""Which workers are alive, by their heartbeats."""

import os
import socket
from datetime import timedelta

import sqlalchemy as sa

from app.store.columns import UtcTime, metadata, required
from app.store.connection import now

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    required("host", sa.Text),
    required("pid", sa.Integer),
    required("seen_at", UtcTime),
    required("alive_until", UtcTime),
)


def beat(connection: sa.Connection, worker_id: str, timeout_seconds: float) -> None:
    timestamp = now(connection)
    times = {"seen_at": timestamp, "alive_until": timestamp + timedelta(seconds=timeout_seconds)}
    if not connection.execute(workers.update().where(workers.c.id == worker_id), times).rowcount:
        identity = {"id": worker_id, "host": socket.gethostname(), "pid": os.getpid()}
        connection.execute(workers.insert(), identity | times)


def live_workers(connection: sa.Connection) -> set[str]:
    query = sa.select(workers.c.id).where(workers.c.alive_until >= now(connection))
    return set(connection.scalars(query))


def live_pids_on_this_host(connection: sa.Connection) -> list[int]:
    query = sa.select(workers.c.pid).filter_by(host=socket.gethostname())
    return list(connection.scalars(query.where(workers.c.alive_until >= now(connection))))


def forget_silent_workers(connection: sa.Connection) -> None:
    connection.execute(workers.delete().where(workers.c.alive_until < now(connection)))


def leave(connection: sa.Connection, worker_id: str) -> None:
    connection.execute(workers.delete().where(workers.c.id == worker_id))
