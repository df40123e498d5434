"""The metadata that all tables share, and column types that behave alike on both databases."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from solver.time_format import format_timestamp

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# SQLite numbers rows only in a column declared INTEGER, which is 64 bits wide there.
Key = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def time_as_text(time: datetime) -> str:
    """ISO 8601 at a fixed width, so that SQLite sorts and compares it as a time."""
    return format_timestamp(time, "microseconds")


class UtcTime(sa.TypeDecorator[datetime]):
    """`timestamptz` on PostgreSQL and text on SQLite; always an aware UTC time in Python."""

    impl = sa.DateTime
    cache_ok = True

    def load_dialect_impl(self, dialect: sa.Dialect) -> TypeEngine[Any]:
        return sa.Text() if dialect.name == "sqlite" else sa.DateTime(timezone=True)

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> object:
        return time_as_text(value) if value and dialect.name == "sqlite" else value

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return datetime.fromisoformat(value) if isinstance(value, str) else value.astimezone(UTC)


def required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def defaulted(name: str, kind: Any, default: str) -> sa.Column[Any]:
    """A required column with a default, which rows older than the column have."""
    return sa.Column(name, kind, nullable=False, server_default=default)


def belongs_to(table: str) -> sa.Column[int]:
    """The `job_key` column that leads a primary key. Deleting its row in `table` cascades."""
    owner = sa.ForeignKey(f"{table}.job_key", ondelete="CASCADE")
    return sa.Column("job_key", Key, owner, primary_key=True, autoincrement=False)


def ordinal(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, primary_key=True, autoincrement=False)
