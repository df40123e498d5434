"""Whether a row is a flight that will operate, or is cancelled or a codeshare of another row."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from afp.readers.schedules.columns.amounts import read_flag
from afp.readers.schedules.columns.cells import CACHED_CELLS, Cells
from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import Notice, Remedy, RowError, quoted, some_of
from afp.readers.schedules.options import ReadingOptions

# How "cancelled" begins in the languages of most airports' boards.
_CANCELLED_STEMS = (
    *("cancel", "annul", "anula", "geannul", "gestrichen", "storniert", "iptal", "odwoł", "zrušen"),
    *("inställd", "innstilt", "aflyst", "peruttu", "törölve", "ακυρ", "отмен", "скасов"),
)
_CANCELLED_SIGNS = ("取消", "欠航", "결항")
_CANCELLED_WORD = re.compile(
    rf"(?<!not )(?<!no )(?<!não )(?<!non )(?<!nicht )\b(?:{'|'.join(_CANCELLED_STEMS)})"
)

CANCELLED_CODES = {"CNL", "CNCL", "CNCLD", "CNX", "CNXL", "CXL", "CXLD", "CANX", "CANC"}
"""These mean cancelled only as a whole cell."""

_OPERATING_WORD = re.compile(
    r"\b(?:sched|plan|filed|active|on.?time|delay|late|early|estim|expect|board|gate|check|taxi"
    r"|depart|airborne|en.?route|in.?(?:air|flight)|approach|land|arriv|divert|complet|confirm"
    r"|operat|flown|ok\b|normal|unknown|realiza|program|previst|prévu|retras|retard|ritard|atras"
    r"|demor|aterri|atterr|décoll|despeg|decol|geplant|pünktlich|verspätet|gelandet|gestartet"
    r"|en hora|a tiempo|à l.heure|in orario|no horário)"
)


def says_cancelled(cell: str) -> bool:
    """Whether some text has a word for "cancelled"."""
    text = cell.lower()
    if not text.isascii() and any(sign in text for sign in _CANCELLED_SIGNS):
        return True
    # Looking for each stem first is much quicker on a whole row.
    return any(map(text.__contains__, _CANCELLED_STEMS)) and bool(_CANCELLED_WORD.search(text))


class StatusReader:
    def __init__(self, cells: Cells, options: ReadingOptions) -> None:
        self._cells, self._own_words = cells, options.cancelled_statuses
        has = cells.layout.positions.keys()
        self._has_flag, self._has_status = "cancelled" in has, "status" in has
        self._has_duplicates = "duplicate" in has
        self._flag_is_mapped = "cancelled" in options.columns
        self._unknown: Counter[tuple[str, str]] = Counter()
        self._meaning = lru_cache(CACHED_CELLS)(self._means_cancelled)

    def check(self, row: Row) -> None:
        """Raise RowError unless the row is a flight that operates."""
        cells = self._cells
        if self._has_flag:
            is_cancelled = self._is_cancelled(row, "cancelled")
        else:
            is_cancelled = bool(cells.value(row, "cancellation_code"))
        if is_cancelled or (self._has_status and self._is_cancelled(row, "status")):
            raise RowError("cancelled")
        if self._has_duplicates and _marks_duplicate(cells.remark(row, "duplicate")):
            raise RowError("marked as a duplicate or a codeshare")

    def warnings(self) -> Iterator[Notice]:
        for field in dict.fromkeys(field for field, _ in self._unknown):
            counts = {cell: n for (other, cell), n in self._unknown.items() if other == field}
            yield Notice(
                f"Flights whose {self._cells.layout.label(field)} is not understood were kept: "
                f"{sum(counts.values()):,}, with {some_of(list(counts))}.",
                Remedy("Name any that means cancelled", "cancelled_status", quoted(min(counts))),
            )

    def _is_cancelled(self, row: Row, field: str) -> bool:
        cell = self._cells.remark(row, field)
        meaning = self._meaning(cell, field)
        if meaning is None:
            if field == "cancelled" and not self._flag_is_mapped:
                raise self._cells.fault(row, field, "is not true or false")
            if len(self._unknown) < CACHED_CELLS:
                self._unknown[field, cell] += 1
        return bool(meaning)

    def _means_cancelled(self, cell: str, field: str) -> bool | None:
        text = cell.lower()
        if text in self._own_words:
            self._cells.used_options.add("cancelled_status")
            return True
        if field == "cancelled":
            with suppress(ValueError):
                return read_flag(cell)
        if cell.upper() in CANCELLED_CODES or says_cancelled(cell):
            return True
        # Whoever names the statuses that mean cancelled has looked at the others.
        return False if not text or self._own_words or _OPERATING_WORD.search(text) else None


@lru_cache(CACHED_CELLS)
def _marks_duplicate(cell: str) -> bool:
    """A codeshare column holds a flag, a word such as IsOperator, or the operating flight."""
    with suppress(ValueError):
        return read_flag(cell)
    return bool(cell) and not re.fullmatch(r"(is.?)?operat\w+|unknown|\[\]|\{\}", cell.lower())
