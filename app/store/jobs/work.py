"""The states of a piece of queued work, which is either a job's plan or its comparison.

The queue may start the same work twice. So each attempt writes a new lease (a random token) on the
work's row, and only the holder of the latest lease can end the work.
"""

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal
from uuid import uuid4

import sqlalchemy as sa

from app.schema.job import Status
from app.store.connection import acquire_lock, now
from app.store.jobs.tables import comparisons, jobs
from app.store.totals import count_ending

Task = Literal["plan", "comparison"]

LIVE = ("queued", "running")
TABLES: dict[Task, sa.Table] = {"plan": jobs, "comparison": comparisons}
_TIMELINE_LOCK_BASE = 0xAF9_0003 << 32
_NO_FIGURES = {"expected_cost": None, "lower_bound": None, "gap": None}
KEY_NAMES: dict[Task, sa.ColumnElement[str]] = {
    "plan": sa.func.coalesce(jobs.c.created_by, jobs.c.owner),
    "comparison": jobs.c.owner,
}
"""The API key whose share of the queue a task uses. A carrier key has its own."""
_QUEUED = sa.union_all(
    sa.select(KEY_NAMES["plan"].label("key_name")).where(jobs.c.status == "queued"),
    sa.select(KEY_NAMES["comparison"]).join(comparisons).where(comparisons.c.status == "queued"),
).subquery()
_QUEUED_BY_KEY = sa.select(_QUEUED.c.key_name, sa.func.count()).group_by(_QUEUED.c.key_name)


@dataclass(frozen=True)
class Lease:
    task: Task
    job_key: int
    token: str
    attempt: int


@dataclass(frozen=True)
class Failure:
    code: str
    detail: str
    flight_ids: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    fca_ids: tuple[str, ...] = ()
    scenario_ids: tuple[str, ...] = ()
    errors: tuple[Mapping[str, Any], ...] = ()


class LeaseLostError(Exception):
    """The work was cancelled, deleted or taken over."""


def lock_timeline(connection: sa.Connection, job_key: int) -> bool:
    """Lock the job's timeline, before any other lock. Returns False if the job does not exist."""
    if root_id := connection.scalar(sa.select(jobs.c.root_id).filter_by(job_key=job_key)):
        lock_timeline_by_id(connection, root_id)
    return root_id is not None


def lock_timeline_by_id(connection: sa.Connection, root_id: str) -> None:
    acquire_lock(connection, _TIMELINE_LOCK_BASE | zlib.crc32(root_id.encode()))


def find_next_job_key(connection: sa.Connection, workflow_id: str) -> int | None:
    """Return the key of the oldest job that this workflow has yet to end."""
    query = sa.select(sa.func.min(jobs.c.job_key)).where(jobs.c.status.in_(LIVE))
    job_key: int | None = connection.scalar(query.where(jobs.c.workflow_id == workflow_id))
    return job_key


def newly_queued(connection: sa.Connection) -> dict[str, Any]:
    """The columns of work that is about to be enqueued."""
    return {
        "status": "queued",
        "phase": "queued",
        "created_at": now(connection),
        "attempts": 0,
        "workflow_id": str(uuid4()),
    }


def claim(
    connection: sa.Connection, task: Task, job_key: int, workflow_id: str, token: str
) -> Lease | None:
    """Start an attempt, unless the work has ended or gone to another workflow."""
    table = TABLES[task]
    # A claim is retried with the same token if the connection drops. Count it only once.
    attempts = table.c.attempts + sa.case((table.c.lease == token, 0), else_=1)
    started_at = sa.literal(now(connection), table.c.started_at.type)
    attempt = connection.scalar(
        table.update()
        .where(table.c.job_key == job_key, table.c.workflow_id == workflow_id)
        .where(table.c.status.in_(LIVE))
        .values(status="running", phase="starting", lease=token, attempts=attempts, **_NO_FIGURES)
        .values(started_at=sa.func.coalesce(table.c.started_at, started_at))
        .returning(table.c.attempts)
    )
    return None if attempt is None else Lease(task, job_key, token, attempt)


def require_held(connection: sa.Connection, lease: Lease) -> None:
    """Raise LeaseLostError unless this is still the work's latest lease."""
    table = TABLES[lease.task]
    holder = connection.scalar(sa.select(table.c.lease).where(table.c.job_key == lease.job_key))
    if holder != lease.token:
        raise LeaseLostError


def update(connection: sa.Connection, lease: Lease, values: Mapping[str, Any]) -> bool:
    """Update running work and lock its row. Returns False if the lease has been lost."""
    statement = TABLES[lease.task].update().where(_running_under(lease)).values(values)
    return connection.execute(statement).rowcount == 1


def hand_back(connection: sa.Connection, lease: Lease) -> None:
    """Return work to the queue when a worker stops, without counting the attempt."""
    waiting = {"status": "queued", "phase": "queued", "lease": None, "started_at": None}
    update(connection, lease, {**waiting, **_NO_FIGURES, "attempts": lease.attempt - 1})


def succeed(connection: sa.Connection, lease: Lease, values: Mapping[str, Any]) -> bool:
    ending = {"status": "succeeded", "phase": "done", **values}
    return _end(connection, lease.task, _running_under(lease), ending)


def fail(connection: sa.Connection, lease: Lease, failure: Failure) -> bool:
    ending = {
        "status": "failed",
        "error_code": failure.code,
        "error_detail": failure.detail,
        "error_flight_ids": failure.flight_ids,
        "error_limits": failure.limits,
        "error_fca_ids": failure.fca_ids,
        "error_scenario_ids": failure.scenario_ids,
        "validation_errors": failure.errors,
    }
    lock_timeline(connection, lease.job_key)
    return _end(connection, lease.task, _running_under(lease), ending)


def cancel(connection: sa.Connection, task: Task, job_key: int) -> bool:
    """Cancel queued or running work. Its worker finds the lease gone, and kills the solve."""
    table = TABLES[task]
    lock_timeline(connection, job_key)
    live = sa.and_(table.c.job_key == job_key, table.c.status.in_(LIVE))
    return _end(connection, task, live, {"status": "cancelled", "lease": None})


def count(connection: sa.Connection, status: Status) -> int:
    counts = (sa.select(sa.func.count()).where(t.c.status == status) for t in TABLES.values())
    return sum(connection.execute(query).scalar_one() for query in counts)


def count_queued_by_key(connection: sa.Connection) -> Counter[str]:
    return Counter(dict(connection.execute(_QUEUED_BY_KEY).all()))


def _running_under(lease: Lease) -> sa.ColumnElement[bool]:
    columns = TABLES[lease.task].c
    return sa.and_(
        columns.job_key == lease.job_key, columns.lease == lease.token, columns.status == "running"
    )


def _end(
    connection: sa.Connection, task: Task, which: sa.ColumnElement[bool], values: Mapping[str, Any]
) -> bool:
    table = TABLES[task]
    statement = table.update().where(which).values(finished_at=now(connection), **values)
    ended = connection.execute(statement.returning(table)).mappings().first()
    if ended is not None and task == "plan":
        count_ending(connection, ended)
    return ended is not None
