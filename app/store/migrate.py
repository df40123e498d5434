"""Migrating a database to this program's schema. Several processes may do so at once."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib.resources import files

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from dbos import DBOSClient
from dbos._migration import ensure_dbos_schema, run_dbos_migrations, should_migrate

from app.runtime.database_url import shown_url
from app.runtime.settings import StartupError
from app.store.connection import Database, Exclusive, allow_pauses
from app.store.outages import cause_of
from app.store.privileges import has_queue_tables, require_privileges
from app.store.schema_version import adopt_earlier_version, stored_version

LOCK_POLL_SECONDS = 0.1


def alembic_config(connection: sa.Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


@cache
def known_versions() -> tuple[str, ...]:
    """Every schema version that this program can migrate, newest first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return tuple(script.revision for script in scripts.walk_revisions())


def migrate(database: Database) -> None:
    """Bring the planner's tables and the queue's up to date.

    Raises:
        StartupError: The database cannot be used. The message says why, and what to do.
    """
    try:
        _migrate_planner(database)
        _migrate_queue(database)
    except sa.exc.SQLAlchemyError as error:
        shown = shown_url(database.engine.url)
        raise StartupError(f"Cannot use the database {shown}: {_explain(error)}") from None


def _migrate_planner(database: Database) -> None:
    with _migration_lock(database) as connection:
        version = stored_version(connection)
        if version == known_versions()[0]:
            return
        if version is not None and version not in known_versions():
            raise StartupError(
                f"The database has schema version {version}, which is newer than this "
                f"program's ({known_versions()[0]}). Upgrade afp-planner, or restore a backup."
            )
        if connection.dialect.name != "sqlite":
            require_privileges(connection, planner=True, queue=not has_queue_tables(connection))
        if version is None:
            adopt_earlier_version(connection)
        command.upgrade(alembic_config(connection), "head")


def _migrate_queue(database: Database) -> None:
    # These are the private steps of DBOS.migrate, which cannot be given an engine. With its own, it
    # checkpoints SQLite without the write lock (test_sqlite.py), creates a database named "None" if
    # the URL names none, and fails behind PgBouncer (both in test_postgres_deployments.py).
    engine, schema = database.engine, database.queue_schema
    if schema is None:
        DBOSClient(system_database_engine=engine, lazy=True)._sys_db.run_migrations()
        return
    outdated = partial(should_migrate, engine, schema, use_listen_notify=True)
    if outdated():
        with _migration_lock(database) as connection:
            if outdated():
                require_privileges(connection, planner=False, queue=True)
                # This ends the last query's snapshot, for which a new index would wait forever.
                allow_pauses(connection)
                ensure_dbos_schema(engine, schema)
                run_dbos_migrations(engine, schema, use_listen_notify=True)


@contextmanager
def _migration_lock(database: Database) -> Iterator[sa.Connection]:
    """A transaction during which no other process migrates.

    It polls for PostgreSQL's lock. A statement that waited for it would hold a snapshot, and the
    lock's holder, in CREATE INDEX CONCURRENTLY, would wait for that snapshot in turn.
    """
    try_lock = sa.select(sa.func.pg_try_advisory_xact_lock(int(Exclusive.MIGRATE)))
    while True:
        with database.write() as connection:
            if connection.dialect.name == "sqlite" or connection.scalar(try_lock):
                allow_pauses(connection)
                yield connection
                return
        time.sleep(LOCK_POLL_SECONDS)


def _explain(error: sa.exc.SQLAlchemyError) -> str:
    cause = cause_of(error)
    # A failure to connect has no SQLSTATE, and SQLite has no code for a name that is taken.
    if missing := re.search(r'database (".+") does not exist', cause):
        return (
            f"{missing[0]}, and the planner does not create one. Have a role with the CREATEDB "
            f"privilege run: CREATE DATABASE {missing[1]} OWNER the_planners_role;"
        )
    if "already exists" in cause:
        return (
            f"{cause}. If another application uses that name, give the planner its own database "
            "or, on PostgreSQL, its own schema at the front of its role's search_path."
        )
    return cause
