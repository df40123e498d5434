"""Choosing the table that holds the flights, and reading each field's cell in its rows."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice

from afp.readers.schedules.columns.layout import Layout, Row, find_layout
from afp.readers.schedules.errors import (
    UNDECODED,
    Remedy,
    RowError,
    ScheduleError,
    ScheduleTooLargeError,
    quoted,
    readable,
    some_of,
)
from afp.readers.schedules.formats.delimited import undecodable
from afp.readers.schedules.formats.unpacking import Table
from afp.readers.schedules.options import ReadingOptions
from afp.text_files import DEFAULT_CODE_PAGE

MAX_ROWS = 2_000_000
CACHED_CELLS = 4096

# Spellings of "no value". NAN is an airport and NA a carrier, so case matters, and fewer spellings
# count in a column of names.
_NO_NAME = {"", "\\N", "NULL", "null", "NaN", "nan", "#N/A"}
_NO_VALUE = _NO_NAME | {"NA", "N/A", "n/a", "NaT", "None", "-"}

ENCODING_HINT = Remedy("If they look wrong, name its code page", "encoding", "cp1251")


class Cells:
    """A table's rows and cells.

    Attributes:
        used_options: The options that have had an effect on some row.
        used_fields: The columns of dates and zones that some row has needed, and `offsets` if a
            time had one.
    """

    def __init__(self, table: Table, layout: Layout) -> None:
        self.layout = layout
        self.table = table
        self.used_options: set[str] = set()
        self.used_fields: set[str] = set()
        self._positions = layout.positions
        named = [position for position, name in enumerate(layout.header, 1) if name.strip()]
        self._width = len(layout.header)
        # A short BTS row means that the file was cut off, and then 0900 may have become 09.
        last_used = max(layout.positions.values()) + 1
        self._fewest = min(named[-1], last_used + 1) if layout.is_bts else 0

    def numbered_rows(self) -> Iterator[tuple[int, Row]]:
        """Yield each row below the header with its number, skipping blank rows."""
        rows = enumerate(self.table.rows(), self.table.first_row)
        for number, row in islice(rows, self.layout.header_row, None):
            if number > MAX_ROWS:
                raise ScheduleTooLargeError(f"The file has more than {MAX_ROWS:,} rows.")
            if any(row) and any(map(str.strip, row)):
                yield number, row

    def check_shape(self, row: Row) -> None:
        if len(row) < self._fewest:
            raise RowError(f"the row is cut short: it has {len(row)} of {self._width} cells")
        if len(row) > self._width > 0 and any(map(str.strip, row[self._width :])):
            raise RowError(
                f"the row has {len(row)} cells and the header {self._width}; "
                "a separator inside a cell needs quotes around the cell"
            )
        if row == self.layout.header:
            raise RowError("the row repeats the header")

    def value(self, row: Row, field: str) -> str:
        """The field's cell, trimmed. It is empty if there is no such column or no value."""
        cell = self._cell(row, field)
        return "" if cell in _NO_VALUE else cell

    def remark(self, row: Row, field: str) -> str:
        """As `value`, for a cell that no flight keeps, so that a doubtful letter does no harm."""
        position = self._positions.get(field, len(row))
        cell = readable(row[position].strip()) if position < len(row) else ""
        return "" if cell in _NO_VALUE else cell

    def name(self, row: Row, field: str) -> str:
        """The cell of a field that names something, such as a flight or a carrier."""
        cell = self._cell(row, field)
        if cell in _NO_NAME:
            return ""
        if not cell.isprintable() and re.search(r"[\0-\x1f\x7f-\x9f]", cell):
            raise self.fault(row, field, "has a control character")
        # An export keeps a spreadsheet from running =1+1 by putting an apostrophe before it.
        if self.layout.is_export and self.table.format == "csv" and re.match(r"'\s*[-=+@]", cell):
            cell = cell[1:]
        return unicodedata.normalize("NFC", cell)

    def code(self, row: Row, field: str) -> str:
        """The cell of a field that holds an airport's or a carrier's code."""
        return unicodedata.normalize("NFKC", self.name(row, field)).rstrip(".")

    def fault(self, row: Row, field: str, complaint: str) -> RowError:
        label, cell = self.layout.label(field), self._cell(row, field)
        return RowError(f"{label} {quoted(cell)} {complaint}" if cell else f"{label} is empty")

    def _cell(self, row: Row, field: str) -> str:
        position = self._positions.get(field)
        if position is None or position >= len(row):
            return ""
        cell = row[position].strip()
        if not cell.isascii() and UNDECODED.search(cell):
            raise undecodable(f"The {field} {quoted(cell)}")
        return cell


def choose_table(tables: Sequence[Table], options: ReadingOptions) -> Cells:
    """Choose the one sheet, file or list that has a schedule's header, ignoring any others."""
    if not tables:
        raise ScheduleError("The archive or workbook holds no table.")
    by_name = bool(options.sheet and any(table.name for table in tables))
    if by_name:
        named = [table for table in tables if table.name == options.sheet]
        if not named:
            raise ScheduleError(
                f"There is no {quoted(options.sheet or '')}, only {_names(tables)}."
            )
        tables = named
    found, errors = [], []
    for table in tables:
        try:
            found.append(_open(table, options))
        except ScheduleError as error:
            errors.append(error)
        # An exported workbook lists the same flights again for each scenario.
        if len(found) == 1 and found[0].layout.is_export and table.format == "xlsx":
            break
    if not found:
        raise next((error for error in errors if error.remedy), errors[0])
    if len(found) > 1:
        raise ScheduleError(
            f"Several tables hold flights: {_names([cells.table for cells in found])}.",
            Remedy("Choose one", "sheet", quoted(found[0].table.name)),
        )
    if by_name:
        found[0].used_options.add("sheet")
    if options.encoding == found[0].table.encoding:
        found[0].used_options.add("encoding")
    return found[0]


def _open(table: Table, options: ReadingOptions) -> Cells:
    try:
        return Cells(table, find_layout(table.rows(), options))
    except ScheduleError as error:
        is_assumed = table.encoding == DEFAULT_CODE_PAGE and not options.encoding
        is_ascii = all(column.name.isascii() for column in error.columns)
        if is_assumed and not is_ascii and error.remedy and error.remedy.option == "column":
            raise ScheduleError(
                f"{error.cause} {error.remedy.advice}. The file is not UTF-8, so its names are "
                "shown as they are in cp1252.",
                ENCODING_HINT,
                error.columns,
            ) from None
        raise


def _names(tables: Sequence[Table]) -> str:
    return some_of([table.name for table in tables], most=10)
