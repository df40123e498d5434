"""The sheets of an xlsx workbook, with each cell as the text that a CSV file would hold.

openpyxl builds a whole row, shared string or style sheet in memory before it returns anything, so
the limits must apply to its input. They count bytes, which costs far less than parsing twice.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from typing import IO, Any, cast

from afp.readers.schedules.columns.layout import MAX_COLUMNS, Row
from afp.readers.schedules.errors import ScheduleError, ScheduleTooLargeError
from afp.readers.schedules.formats.expansion import Quota, Quotas

# openpyxl warns of each feature that it drops, such as drop-down lists. Only values matter here.
warnings.filterwarnings("ignore", module="openpyxl")

MAX_BUFFERED_ELEMENTS = 500_000
MAX_PART_READS = 5000

_BYTES_PER_ELEMENT = 32
_BYTES_PER_ELEMENT_IN_LONG_TOKEN = 4  # Expat scans an unfinished token again after each read.
_SHARED_STRING_WEIGHT = 8  # openpyxl takes this much longer over one than over a cell.
_DOCTYPE = b"<!DOCTYPE"
# openpyxl frees each row and each shared string once it is parsed.
_RECORD_TAG = re.compile(rb"<(?:\w{1,20}:)?(?:row|si)[\s/>]")


def sheets(file: IO[bytes], quotas: Quotas) -> list[tuple[str, Callable[[], Iterator[Row]]]]:
    from openpyxl.reader.excel import ExcelReader

    with _damage_reported():
        reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        reader.archive = WorkbookArchive(file, quotas.xml_elements)
        reader.read()
    shown = [sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"]
    return [(sheet.title, partial(_rows, sheet, quotas)) for sheet in shown]


def _rows(sheet: Any, quotas: Quotas) -> Iterator[Row]:
    # Some programs record a wrong size for the sheet, which would cut rows off.
    sheet.reset_dimensions()
    width = 0
    with _damage_reported():
        for values in sheet.iter_rows(values_only=True):
            row = [_text(value) for value in values[:MAX_COLUMNS]]
            # A sheet omits a row's trailing empty cells. Pad it, so that it does not look cut off.
            width = max(width, len(row))
            quotas.cells.consume(max(width, len(values)) if row else 0)
            # Any number of cells may refer to one long shared string.
            quotas.unpacked_bytes.consume(sum(map(len, row)))
            yield row + [""] * (width - len(row)) if row else row


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case datetime() if value.year <= 1900:
            # A time of day from 24:00 on, which spreadsheets hold as their first day.
            return f"{24 + value.hour}:{value:%M:%S}"
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except ScheduleError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise ScheduleError(
            f"The workbook is damaged ({type(error).__name__}). Save it again, or as CSV."
        ) from error


class WorkbookArchive(zipfile.ZipFile):
    def __init__(self, file: IO[bytes], elements: Quota) -> None:
        super().__init__(file)
        self._elements = elements
        self._read_count = 0

    def open(self, name: Any, *args: Any, **kwargs: Any) -> IO[bytes]:
        self._read_count += 1
        if self._read_count > MAX_PART_READS:
            raise ScheduleTooLargeError(
                "The workbook has too many sheets. Save the one with the flights by itself."
            )
        return cast(IO[bytes], _MeteredPart(super().open(name, *args, **kwargs), self._elements))


class _MeteredPart(io.RawIOBase):
    def __init__(self, part: IO[bytes], elements: Quota) -> None:
        self._part = part
        self._elements = elements
        self._buffered_count = 0
        self._previous_tail = b""

    def readinto(self, buffer: Any) -> int:
        data = self._part.read(len(buffer))
        self._count_elements(data.replace(b"\0", b""), len(data))  # The XML may be UTF-16.
        buffer[: len(data)] = data
        return len(data)

    def _count_elements(self, xml: bytes, byte_count: int) -> None:
        # Entities could expand to elements that are not counted, and the format forbids them.
        joined = self._previous_tail + xml
        if _DOCTYPE in joined:
            raise ScheduleError("The workbook's XML has a DOCTYPE. Save it again, or as CSV.")
        self._previous_tail = joined[-len(_DOCTYPE) :]
        # Long text and attributes take time and memory too.
        divisor = _BYTES_PER_ELEMENT if b"<" in xml else _BYTES_PER_ELEMENT_IN_LONG_TOKEN
        count = max(xml.count(b"<") - xml.count(b"</"), byte_count // divisor)
        self._elements.consume(count + _SHARED_STRING_WEIGHT * xml.count(b"<si"))
        self._buffered_count = count if _RECORD_TAG.search(xml) else self._buffered_count + count
        if self._buffered_count > MAX_BUFFERED_ELEMENTS:
            raise ScheduleTooLargeError(
                f"A row, text or list of styles in the workbook's {self._part.name} is larger than "
                f"the limit of {MAX_BUFFERED_ELEMENTS:,} XML elements. Delete empty columns, or "
                "save the sheet as CSV."
            )
