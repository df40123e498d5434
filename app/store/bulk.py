"""Inserting many rows quickly: by COPY on PostgreSQL, and in one batch on SQLite."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import sqlalchemy as sa

from app.store.columns import UtcTime, time_as_text


def insert_rows(connection: sa.Connection, table: sa.Table, rows: Sequence[Sequence[Any]]) -> None:
    """Insert rows whose values are in the order of the table's columns."""
    if not rows:
        return
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(quote(column.name) for column in table.columns)})"
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(table.columns))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", _as_text(table, rows))
    else:
        _copy(connection, f"COPY {target} FROM STDIN", rows)


def _as_text(table: sa.Table, rows: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    text = cache(lambda time: time and time_as_text(time))
    columns = [
        map(text, values) if isinstance(column.type, UtcTime) else values
        for column, values in zip(table.columns, zip(*rows, strict=True), strict=True)
    ]
    return list(zip(*columns, strict=True))


def _copy(connection: sa.Connection, statement: str, rows: Sequence[Sequence[Any]]) -> None:
    driver: Any = connection.connection.driver_connection
    driver_error = connection.dialect.loaded_dbapi.Error
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
    except driver_error as error:
        # COPY bypasses SQLAlchemy, so convert the error to the kind that callers handle.
        if broken := driver.broken:
            connection.invalidate()
        raise sa.exc.DBAPIError.instance(
            statement, None, error, driver_error, connection_invalidated=broken
        ) from error
