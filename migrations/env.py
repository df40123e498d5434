"""Alembic's entry point. `app.store.migrate` runs it in a transaction that holds the lock."""

from alembic import context

from app.store import heartbeats, totals
from app.store.columns import metadata
from app.store.plans import tables
from app.store.schema_version import VERSION_TABLE

# Importing these modules is what puts their tables in the metadata.
TABLE_MODULES = (tables, totals, heartbeats)


def is_ours(name: str | None, kind: str, _: object) -> bool:
    """Other applications may share the database, and on SQLite the queue's tables do."""
    return kind != "table" or name in metadata.tables


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    include_name=is_ours,
    transactional_ddl=True,
    version_table=VERSION_TABLE,
)
with context.begin_transaction():
    context.run_migrations()
