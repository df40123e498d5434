"""Where a database records the version of the planner's tables, and which schema has its queue.

Earlier releases used Alembic's default table, `alembic_version`, and so does any other application
that uses Alembic. The planner now has a table of its own.
"""

import sqlalchemy as sa

VERSION_TABLE = "afp_schema_version"
_SHARED_TABLE = "alembic_version"
# The versions that were ever recorded in the shared table, and columns that each of them has.
_EARLIER_VERSIONS = ("0001", "0002", "0003")
_EARLIER_COLUMNS = {
    "jobs": {"job_key", "workflow_id", "lease", "lower_bound"},
    "workers": {"seen_at", "alive_until"},
}
_PLANNER_SCHEMA = sa.text(
    "SELECT coalesce((SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace "
    "WHERE pg_class.oid = to_regclass(:table)), current_schema(), 'public')"
).bindparams(table=VERSION_TABLE)


def find_queue_schema(connection: sa.Connection) -> str:
    """Return the schema that has, or will have, the planner's tables; for `public`, `dbos`.

    Other applications use `public`, and DBOS's tables have common names such as `notifications`.
    """
    schema: str = connection.execute(_PLANNER_SCHEMA).scalar_one()
    return "dbos" if schema == "public" else schema


def stored_version(connection: sa.Connection) -> str | None:
    """The version in the planner's own table, or None if there is none."""
    if not sa.inspect(connection).has_table(VERSION_TABLE):
        return None
    version: str | None = connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
    return version


def adopt_earlier_version(connection: sa.Connection) -> None:
    """Move a version that an earlier release recorded to the planner's own table.

    Another application may number its versions as the planner does. So the shared table is read
    only if the planner's tables are there, and nothing else in it is changed. The caller holds the
    migration lock.
    """
    if not _has_earlier_tables(connection):
        return
    shared = sa.table(_SHARED_TABLE, sa.column("version_num"))
    versions = connection.scalars(shared.select()).all()
    ours = [version for version in versions if version in _EARLIER_VERSIONS]
    if len(ours) != 1:
        return
    own = sa.Table(
        VERSION_TABLE, sa.MetaData(), sa.Column("version_num", sa.String(32), primary_key=True)
    )
    own.create(connection, checkfirst=True)
    connection.execute(own.insert().values(version_num=ours[0]))
    if versions == ours:
        connection.exec_driver_sql(f"DROP TABLE {_SHARED_TABLE}")
    else:
        connection.execute(shared.delete().where(shared.c.version_num == ours[0]))


def _has_earlier_tables(connection: sa.Connection) -> bool:
    inspector = sa.inspect(connection)
    return inspector.has_table(_SHARED_TABLE) and all(
        inspector.has_table(table)
        and columns <= {column["name"] for column in inspector.get_columns(table)}
        for table, columns in _EARLIER_COLUMNS.items()
    )
