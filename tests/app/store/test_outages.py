"""Real errors of each database, and whether they may pass."""

import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa

from app.runtime.settings import Settings
from app.store.bulk import insert_rows
from app.store.connection import Database
from app.store.outages import cause_of, is_outage
from tests.harness.postgres import free_port


def error_of(database, *statements):
    with pytest.raises(sa.exc.SQLAlchemyError) as raised, database.write() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)
    return raised.value


def raising(condition):
    return [f"DO 'BEGIN RAISE {condition}; END'"]


@pytest.mark.parametrize(
    ("statements", "state", "may_pass"),
    [
        (["SET LOCAL statement_timeout = 1", "SELECT pg_sleep(60)"], "57014", False),
        (["SELECT * FROM missing"], "42P01", False),
        (raising("program_limit_exceeded"), "54000", False),
        (raising("configuration_limit_exceeded"), "53400", False),
        (["SELECT pg_terminate_backend(pg_backend_pid())"], "57P01", True),
        (raising("deadlock_detected"), "40P01", True),
        (raising("lock_not_available"), "55P03", True),
        (raising("too_many_connections"), "53300", True),
    ],
)
def test_postgres_errors_are_told_apart_by_sqlstate(postgres, statements, state, may_pass):
    with closing(Database(Settings(database_url=postgres.url("postgres")))) as database:
        error = error_of(database, *statements)
    assert is_outage(error) == may_pass
    assert cause_of(error).endswith(f"(SQLSTATE {state})")


def test_of_the_errors_with_no_sqlstate_only_a_failed_connection_may_pass(postgres_process_group):
    closed = Database(Settings(database_url=f"postgres://127.0.0.1:{free_port()}/afp"))
    assert is_outage(error_of(closed))
    too_many = sa.select(sa.literal(0).in_(range(70_000)))
    with (
        pytest.raises(sa.exc.OperationalError) as raised,
        postgres_process_group.database.read() as reader,
    ):
        reader.execute(too_many)
    assert not is_outage(raised.value)


def test_a_connection_that_breaks_before_a_bulk_insert_is_an_outage(postgres_process_group):
    table = sa.Table("numbers", sa.MetaData(), sa.Column("number", sa.Integer))
    with (
        pytest.raises(sa.exc.DBAPIError) as raised,
        postgres_process_group.database.write() as connection,
    ):
        table.create(connection)
        pid = connection.scalar(sa.func.pg_backend_pid())
        postgres_process_group.sql(f"SELECT pg_terminate_backend({pid}, 60000)")
        insert_rows(connection, table, [(1,)])
    assert is_outage(raised.value)


def test_sqlite_errors_are_told_apart_by_code(process_group):
    database = process_group.database
    assert not is_outage(error_of(database, "SELECT * FROM missing"))
    with database.write() as connection:
        connection.exec_driver_sql("PRAGMA busy_timeout = 0")
    with closing(sqlite3.connect(database.engine.url.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert is_outage(error_of(database))
    assert not is_outage(error_of(database, "PRAGMA query_only = ON", "CREATE TABLE notes (a)"))
