"""Checking that a PostgreSQL role may migrate its database, so as to name what it lacks."""

import sqlalchemy as sa

from app.runtime.settings import StartupError
from app.store.schema_version import find_queue_schema


def has_queue_tables(connection: sa.Connection) -> bool:
    """Whether the queue has tables that this role may use."""
    query = sa.text(
        "SELECT count(*) FROM information_schema.tables "
        "WHERE table_schema = :schema AND table_name = 'dbos_migrations'"
    )
    return bool(connection.scalar(query, {"schema": find_queue_schema(connection)}))


def require_privileges(connection: sa.Connection, *, planner: bool, queue: bool) -> None:
    """Check that the role may create the planner's tables, the queue's, or both.

    Raises:
        StartupError: It may not. The message has each privilege that it lacks, and the statement
            that grants it.
    """
    quote = connection.dialect.identifier_preparer.quote
    about = sa.select(sa.func.current_user(), sa.func.current_database(), sa.func.current_schema())
    role, database, schema = connection.execute(about).one()
    # There is no current schema if the role may use none of those in its search path.
    schemas = {schema or "public": "to make the planner's tables"} if planner else {}
    lacking = {}
    queue_schema = find_queue_schema(connection)
    if queue and connection.scalar(sa.select(sa.func.to_regnamespace(quote(queue_schema)))):
        schemas.setdefault(queue_schema, "to make the queue's tables")
    elif queue and not connection.scalar(sa.func.has_database_privilege(database, "CREATE")):
        purpose = f"to create the queue's schema, {queue_schema}"
        lacking[f"CREATE ON DATABASE {quote(database)}"] = purpose
    for name, purpose in schemas.items():
        if missing := _missing_on_schema(connection, name):
            lacking[f"{', '.join(missing)} ON SCHEMA {quote(name)}"] = purpose
    if lacking:
        reasons = " and ".join(f"{privilege} ({purpose})" for privilege, purpose in lacking.items())
        grants = " ".join(f"GRANT {privilege} TO {quote(role)};" for privilege in lacking)
        raise StartupError(
            f"The role {quote(role)} lacks the privilege {reasons}. "
            f"Have the database's owner run: {grants}"
        )


def _missing_on_schema(connection: sa.Connection, schema: str) -> list[str]:
    """Nothing if the schema does not exist: PostgreSQL's own error then says so."""
    query = sa.text(
        "SELECT privilege FROM pg_namespace, unnest(ARRAY['USAGE', 'CREATE']) AS privilege "
        "WHERE nspname = :schema AND NOT has_schema_privilege(oid, privilege)"
    )
    return list(connection.scalars(query, {"schema": schema}))
