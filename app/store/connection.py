"""Transactions that mean the same on SQLite and PostgreSQL."""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, datetime
from enum import IntEnum
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from app.runtime.settings import Settings
from app.store.outages import POSTGRES_READ_ONLY
from app.store.schema_version import find_queue_schema
from app.store.sqlite import checkpoint_wal, create_sqlite_engine

# A reader blocks no writer, and in a busy process its thread may wait long between statements.
READER_IDLE_SECONDS = 600
# The session settings that change how PostgreSQL writes values. psycopg parses only ISO timestamps,
# and an extra_float_digits below 1 rounds floats.
_OUTPUT_SETTINGS = (
    "SET LOCAL TIME ZONE 'UTC'; SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3"
)


class Exclusive(IntEnum):
    """Kinds of transaction of which only one may run at a time.

    The values are PostgreSQL advisory locks. SQLite has only one writer anyway.
    """

    MIGRATE = 0xAF9_0001
    SUBMIT = 0xAF9_0002


class Database:
    def __init__(self, settings: Settings) -> None:
        self.engine = create_engine(settings)
        self._is_sqlite = self.engine.dialect.name == "sqlite"
        # SQLite waits for its lock by polling, which can starve a writer. So this process's writers
        # take turns on a lock of their own.
        self._writer: AbstractContextManager[object] = (
            threading.Lock() if self._is_sqlite else nullcontext()
        )

    @cached_property
    def queue_schema(self) -> str | None:
        """The PostgreSQL schema of the queue's tables, or None on SQLite. `migrate` caches it."""
        if self._is_sqlite:
            return None
        with self.read() as connection:
            return find_queue_schema(connection)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A read transaction on one snapshot, so a plan deleted meanwhile is still read in full."""
        with self.engine.connect() as connection:
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(
                    isolation_level="REPEATABLE READ", idle_seconds=READER_IDLE_SECONDS
                )
            yield connection

    @contextmanager
    def write(self, exclusive: Exclusive | None = None) -> Iterator[sa.Connection]:
        """One transaction, committed on leaving. Do not nest them."""
        with self._writer:
            if self._is_sqlite:
                checkpoint_wal(self.engine)
            with self.engine.begin() as connection:
                if self._is_sqlite:
                    # A reader that starts to write fails with "database is locked", with no wait.
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                if exclusive is not None:
                    acquire_lock(connection, exclusive)
                yield connection

    def close(self) -> None:
        self.engine.dispose()


def acquire_lock(connection: sa.Connection, lock_id: int) -> None:
    """Hold an advisory lock until the write transaction ends. SQLite's only writer needs none."""
    if connection.dialect.name != "sqlite":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(int(lock_id))))


def now(connection: sa.Connection) -> datetime:
    """The database's time, on which machines with different clocks agree."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = connection.exec_driver_sql("SELECT clock_timestamp()").scalar_one()
    return moment.astimezone(UTC)


def allow_pauses(connection: sa.Connection) -> None:
    """Let the rest of this transaction be idle for as long as a reader may."""
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql(_idle_limit(READER_IDLE_SECONDS))


def create_engine(settings: Settings) -> sa.Engine:
    url = settings.url
    if url.get_backend_name() != "sqlite":
        return _postgres_engine(url, max(settings.worker_timeout_seconds, 10))
    return create_sqlite_engine(url)


def _postgres_engine(url: sa.URL, idle_seconds: float) -> sa.Engine:
    """An engine that leaves nothing in a session: no setting, lock or prepared statement.

    Behind a pooler such as PgBouncer, each transaction may run in a different session, and other
    programs use the same sessions.
    """
    defaults = {
        "application_name": "afp",
        "client_encoding": "utf8",
        "connect_timeout": 5,
        "keepalives_idle": 10,
        "tcp_user_timeout": 30_000,
    }
    if _has_several_hosts(url) and "PGTARGETSESSIONATTRS" not in os.environ:
        defaults["target_session_attrs"] = "read-write"
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    engine = sa.create_engine(
        url,
        connect_args={**arguments, "prepare_threshold": None},
        # Whatever the server's default is: a writer must see what was committed while it waited
        # for its lock.
        isolation_level="READ COMMITTED",
        pool_pre_ping=True,
        hide_parameters=True,
    )

    @sa.event.listens_for(engine, "begin")
    def prepare_transaction(connection: sa.Connection) -> None:
        driver: Any = connection.connection.driver_connection
        if not driver.autocommit:
            # A process that freezes in a transaction must not hold its locks for good.
            seconds = connection.get_execution_options().get("idle_seconds", idle_seconds)
            connection.exec_driver_sql(f"{_OUTPUT_SETTINGS}; {_idle_limit(seconds)}")

    @sa.event.listens_for(engine, "handle_error")
    def leave_a_standby(context: sa.engine.ExceptionContext) -> None:
        # After a failover, only new connections reach the server that now takes writes.
        if getattr(context.original_exception, "sqlstate", None) == POSTGRES_READ_ONLY:
            context.is_disconnect = True

    return engine


def _has_several_hosts(url: sa.URL) -> bool:
    hosts = url.normalized_query.get("host") or [url.host or os.environ.get("PGHOST", "")]
    return "," in ",".join(hosts)


def _idle_limit(seconds: float) -> str:
    return f"SET LOCAL idle_in_transaction_session_timeout = {int(seconds * 1000)}"
