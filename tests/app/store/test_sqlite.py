"""No checkpoint may overlap a write: see app/store/sqlite.py."""

import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa

from app.runtime.settings import Settings, StartupError
from app.store.connection import Database
from app.store.migrate import migrate
from app.store.sqlite import WAL_LIMIT_BYTES

ROW_BYTES = 2**20


def open_database(path):
    return closing(Database(Settings(database_url=f"sqlite:///{path}")))


def insert_rows(database, row_count):
    for _ in range(row_count):
        with database.write() as connection:
            connection.exec_driver_sql("CREATE TABLE IF NOT EXISTS blobs (data)")
            connection.exec_driver_sql(f"INSERT INTO blobs VALUES (zeroblob({ROW_BYTES}))")


def is_write_locked(path):
    with closing(sqlite3.connect(path, timeout=0)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def test_no_connection_checkpoints_automatically(tmp_path):
    thresholds = []

    def record_threshold(connection, *_):
        thresholds.extend(connection.execute("PRAGMA wal_autocheckpoint").fetchone())

    # On every pool, to include any engine that DBOS or Alembic creates.
    sa.event.listen(sa.Pool, "checkout", record_threshold)
    try:
        with open_database(tmp_path / "afp.db") as database:
            migrate(database)
    finally:
        sa.event.remove(sa.Pool, "checkout", record_threshold)
    assert set(thresholds) == {0}


def test_checkpoints_hold_the_write_lock_and_bound_the_wal(tmp_path):
    path, lock_states = tmp_path / "afp.db", []
    (tmp_path / "link.db").symlink_to(path)
    with open_database(tmp_path / "link.db") as database:

        @sa.event.listens_for(database.engine, "before_cursor_execute")
        def record_lock_state(connection, cursor, statement, *_):
            if "wal_checkpoint" in statement:
                lock_states.append(is_write_locked(path))

        insert_rows(database, 18)
        assert lock_states == [True] * 4
        assert (tmp_path / "afp.db-wal").stat().st_size == WAL_LIMIT_BYTES
        assert path.stat().st_size > 16 * ROW_BYTES


def test_an_existing_file_keeps_the_commits_in_its_wal(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db", isolation_level=None)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(f"CREATE TABLE blobs AS SELECT zeroblob({3 * ROW_BYTES}) AS data")
        for suffix in ("", "-wal"):  # The files that a killed process leaves.
            shutil.copy(tmp_path / f"old.db{suffix}", tmp_path / f"afp.db{suffix}")
    with open_database(tmp_path / "afp.db") as database:
        insert_rows(database, 3)
        with database.read() as connection:
            assert (
                connection.scalar(sa.text("SELECT sum(length(data)) FROM blobs")) == 6 * ROW_BYTES
            )
            assert connection.scalar(sa.text("PRAGMA integrity_check")) == "ok"


def test_a_sqlite_without_returning_is_refused_before_the_file_is_created(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(StartupError, match=r"SQLite 3\.34\.1.* needs 3\.35 or later"):
        open_database(tmp_path / "afp.db")
    assert not list(tmp_path.iterdir())
