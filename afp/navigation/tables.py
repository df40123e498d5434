"""Reading one NASR table, as the FAA writes it or as a spreadsheet has saved it again."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import islice

from afp.navigation.errors import NavdataError
from afp.navigation.subscription import TableFile
from afp.schema.geojson import Position
from afp.text_files import DELIMITER_SAMPLE_CHARACTERS, detect_delimiter, detect_encoding

_LINES_SEARCHED_FOR_HEADER = 20
_DATE_FORMATS = (
    *("%Y/%m/%d", "%Y%m%d", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y"),
    *("%d/%b/%Y", "%d/%b/%y", "%d/%B/%Y", "%b/%d/%Y", "%B/%d/%Y"),
)
_START_OF_A_CYCLE = date(2020, 1, 2)
_CYCLE_DAYS = 28


class Table:
    """A table's cells by column name, in capitals and without surrounding spaces.

    Args:
        file: The table.
        required: The columns that it must have, which also identify its header.
        optional: Further columns to read. One that is missing is read as empty.

    Raises:
        NavdataError: A required column is missing.
    """

    def __init__(self, file: TableFile, required: Sequence[str], optional: Sequence[str]) -> None:
        self.location = file.location
        text = file.content.decode(detect_encoding(file.content), "replace")
        self._text = unicodedata.normalize("NFKC", text).upper()
        self._delimiter = detect_delimiter(self._text)
        self._line = 0
        self._header_line, self._header = self._find_header(required)
        self._columns = [*required, *optional]

    def __iter__(self) -> Iterator[list[str]]:
        """Each row's required and optional cells. Empty rows and repeated headers are left out."""
        return self._rows(self._columns)

    def effective_date(self) -> date | None:
        """The first row's EFF_DATE, or None if there is none or it could be either of two days."""
        text = next(self._rows(["EFF_DATE"]), [""])[0]
        text = re.sub(r"[-., ]+", "/", re.sub(r"[ T]\d+:.*", "", text))
        days = set()
        for form in _DATE_FORMATS:
            with suppress(ValueError):
                days.add(datetime.strptime(f"{text}Z", f"{form}%z").date())
        if len(days) > 1:
            days = {day for day in days if (day - _START_OF_A_CYCLE).days % _CYCLE_DAYS == 0}
        return days.pop() if len(days) == 1 else None

    def position(self, latitude: str, longitude: str) -> Position:
        """The position in the current row's LAT_DECIMAL and LONG_DECIMAL."""
        north = self.degrees("LAT_DECIMAL", latitude, 90)
        return self.degrees("LONG_DECIMAL", longitude, 180), north

    def degrees(self, column: str, cell: str, limit: int) -> float:
        """The angle in a cell of the current row.

        Raises:
            NavdataError: It is not a number, or is beyond the limit on either side of zero.
        """
        try:
            value = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
            if abs(value) <= limit:
                return round(value, 6)
        except ValueError:
            pass
        raise self._build_error(f"{column} is {cell[:30]!r}, not a number from -{limit} to {limit}")

    def _rows(self, columns: Sequence[str]) -> Iterator[list[str]]:
        header, names = self._header, [_plain(column) for column in columns]
        indices = [header.index(name) if name in header else None for name in names]
        width = max((index + 1 for index in indices if index is not None), default=0)
        lines = islice(io.StringIO(self._text, newline=""), self._header_line, None)
        # Strict, because a stray quote would otherwise swallow the rows after it unnoticed.
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                self._line = self._header_line + reader.line_num
                if any(cell.strip() for cell in row[len(header) :]):
                    raise self._build_error("the row has more cells than the header")
                row += [""] * (width - len(row))
                cells = ["" if index is None else row[index].strip() for index in indices]
                if cells[0] and (cells[0][0] != names[0][0] or _plain(cells[0]) != names[0]):
                    yield cells
        except csv.Error as error:
            self._line = self._header_line + reader.line_num
            raise self._build_error(f"the row is not valid CSV ({error})") from None

    def _find_header(self, required: Sequence[str]) -> tuple[int, list[str]]:
        missing = list(required)
        lines = io.StringIO(self._text[:DELIMITER_SAMPLE_CHARACTERS], newline="")
        for number, line in enumerate(islice(lines, _LINES_SEARCHED_FOR_HEADER), 1):
            header = [_plain(cell) for cell in line.split(self._delimiter)]
            lacking = [column for column in required if _plain(column) not in header]
            if not lacking:
                return number, header
            missing = min(missing, lacking, key=len)
        raise NavdataError(f"{self.location} has no column {' or '.join(missing)}")

    def _build_error(self, message: str) -> NavdataError:
        return NavdataError(f"{self.location}, line {self._line:,}: {message}")


def _plain(name: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", name.upper())
