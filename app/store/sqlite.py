"""Opening a SQLite file, and checkpointing its write-ahead log (WAL) safely.

Up to SQLite 3.51.2, a checkpoint that overlaps another connection's commit can lose that commit and
corrupt the file: https://sqlite.org/wal.html#walresetbug. Automatic checkpoints run without the
write lock, so they are disabled, and `checkpoint_wal` runs each one while it holds that lock.
"""

import sqlite3
from contextlib import suppress
from pathlib import Path

import sqlalchemy as sa
from tenacity import retry, retry_if_exception, stop_after_delay, wait_fixed

from app.runtime.settings import StartupError

MIN_VERSION = (3, 35)  # for RETURNING
TIMEOUT_SECONDS = 60
WAL_LIMIT_BYTES = 4 * 2**20  # about SQLite's own threshold of 1,000 pages


def create_sqlite_engine(url: sa.URL) -> sa.Engine:
    if sqlite3.sqlite_version_info < MIN_VERSION:
        raise StartupError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and the planner needs "
            f"{MIN_VERSION[0]}.{MIN_VERSION[1]} or later. Use a Python with a newer SQLite, or set "
            "AFP_DATABASE_URL to a PostgreSQL database."
        )
    arguments = {"timeout": TIMEOUT_SECONDS, "isolation_level": "IMMEDIATE"}
    engine = sa.create_engine(url, connect_args=arguments, max_overflow=-1, hide_parameters=True)
    sa.event.listen(engine, "connect", _configure_connection)
    return engine


def checkpoint_wal(engine: sa.Engine) -> None:
    """Copy the WAL into the database file, if it exceeds WAL_LIMIT_BYTES."""
    with engine.connect() as lock_holder:
        # SQLite puts the WAL beside the target of a symbolic link, which this path names.
        path = lock_holder.exec_driver_sql("PRAGMA database_list").all()[0].file
        wal = Path(f"{path}-wal")
        if not wal.exists() or wal.stat().st_size <= WAL_LIMIT_BYTES:
            return
        lock_holder.exec_driver_sql("BEGIN IMMEDIATE")
        # A connection cannot checkpoint inside its own transaction. The modes that take the write
        # lock themselves proceed without it after a timeout. A failure, as on a full disk, loses
        # nothing, and the next write retries.
        with engine.connect() as connection, suppress(sa.exc.OperationalError):
            connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").all()


def _configure_connection(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA wal_autocheckpoint = 0")
    # Truncate the WAL when it restarts, so that its size shows when a checkpoint is due.
    connection.execute(f"PRAGMA journal_size_limit = {WAL_LIMIT_BYTES}")
    _enable_wal(connection)


# The switch to WAL does not wait for the lock when processes open a new file together.
@retry(
    retry=retry_if_exception(
        lambda error: getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
    ),
    stop=stop_after_delay(TIMEOUT_SECONDS),
    wait=wait_fixed(0.02),
    reraise=True,
)
def _enable_wal(connection: sqlite3.Connection) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
