"""Writing CSV that both spreadsheets and scripts read correctly."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime

import solver
from solver.time_format import format_timestamp

_FORMULA_STARTS = ("=", "+", "-", "@")
_CHANGE_FIELDS = ("route", "alternate_id", "departure", "fca_time", "ground_delay_minutes", "cost")


def write_changes_csv(changes: Iterable[solver.Change]) -> bytes:
    """Return a row for each change, with the flight's disposition before and after it."""
    names = (*_CHANGE_FIELDS, "route_string")

    def get_cells(row: solver.Disposition | None) -> list[object]:
        cells = [row and getattr(row, name) for name in _CHANGE_FIELDS]
        return [*cells, row and row.filing and row.filing.route_string]

    columns = [f"{side}_{name}" for side in ("before", "after") for name in names]
    rows = ((c.flight_id, c.change, *get_cells(c.before), *get_cells(c.after)) for c in changes)
    return csv_bytes(("flight_id", "change", *columns), rows)


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    if ";" in content:
        # Where the list separator is a semicolon, an unquoted one would start a new cell.
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(csv.reader(io.StringIO(content)))
        content = text.getvalue()
    # Excel needs a byte-order mark to read UTF-8, but scripts often choke on one. So add it only if
    # the text is not ASCII.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, str):
        # A leading apostrophe keeps a spreadsheet from running text such as =1+1.
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime):
        return format_timestamp(value)
    return value
