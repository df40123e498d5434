"""The day of a row whose time has none: from other columns, or from the day that the user chose."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from functools import lru_cache

from afp.readers.schedules.columns.amounts import read_whole
from afp.readers.schedules.columns.cells import CACHED_CELLS, Cells
from afp.readers.schedules.columns.field_names import key_of
from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import Remedy, RowError, ScheduleError, quoted
from afp.readers.schedules.options import ReadingOptions
from afp.readers.schedules.times.dates import DateReader, calendar_day, nearest_day, read_month

NOT_FLOWN = date.min
"""The day of a row that names no date, and that does not fly on the chosen one."""

SEASON_FIELDS = ("operating_days", "valid_from", "valid_to")

_WEEK = frozenset(range(1, 8))
_DAY_NAMES = ("mo", "tu", "we", "th", "fr", "sa", "su")


class DayReader:
    """Finds the days of rows.

    Attributes:
        has_columns: Whether columns give the day, at least within its year.
    """

    def __init__(self, cells: Cells, dates: DateReader, options: ReadingOptions) -> None:
        self._cells, self._chosen = cells, sorted(options.dates)
        has = cells.layout.positions.keys()
        self._has_date = "date" in has
        self._parts = [part for part in ("year", "month", "day") if part in has]
        # By itself, a column named `day` may as well hold the day of the week.
        if "day" not in has or not (
            "month" in has
            or "day" in options.columns
            or key_of(cells.layout.label("day")) == "dayofmonth"
        ):
            self._parts = []
        self._season = [field for field in SEASON_FIELDS if field in has]
        self.has_columns = self._has_date or bool(self._parts)
        self._read_date = lru_cache(CACHED_CELLS)(dates.read)
        self._join_parts = lru_cache(CACHED_CELLS)(self._from_parts)

    def day(self, row: Row, day_of_month: int | None = None) -> date:
        """The row's day, or the day nearest to it that has the `day_of_month` of a DDHHMM time."""
        if self._has_date:
            day = self._date(row, "date")
        elif self._parts:
            parts = [self._cells.value(row, part) for part in self._parts]
            try:
                day = self._join_parts(*parts)
            except (ValueError, OverflowError):
                names = " and ".join(filter(None, [", ".join(self._parts[:-1]), "day"]))
                written = ", ".join(map(quoted, parts))
                raise RowError(f"{names} {written} are not a date") from None
        elif len(self._chosen) == 1 or (self._chosen and day_of_month):
            day = self._chosen[0]
            if not day_of_month:
                self._cells.used_options.add("date")
                return day if self._flies_on(row, day) else NOT_FLOWN
        else:
            field = self._cells.layout.main_time
            raise ScheduleError(
                f"The {field} {quoted(self._cells.value(row, field))} has no date, and the file "
                "has no column for the date, or for year, month and day.",
                Remedy("Add or map a date column, or give one day to read", "date", "2015-01-02"),
            )
        return nearest_day(day, day_of_month) if day_of_month and day != NOT_FLOWN else day

    def _date(self, row: Row, field: str) -> date:
        self._cells.used_fields.add(field)
        with suppress(ValueError):
            if day := self._read_date(self._cells.value(row, field)).day:
                return day
        raise self._cells.fault(row, field, "is not a date")

    def _from_parts(self, *cells: str) -> date:
        self._cells.used_fields.update(self._parts)
        readers = {"year": read_whole, "month": read_month, "day": read_whole}
        parts = {part: readers[part](cell) for part, cell in zip(self._parts, cells, strict=True)}
        if len(parts) == 3:
            return calendar_day(**parts)
        if not self._chosen:
            raise ScheduleError(
                f"The file has no column for the {'month' if 'month' not in parts else 'year'}.",
                Remedy("Map one, or choose a day", "date", "2015-01-02"),
            )
        for day in self._chosen:
            if all(getattr(day, part) == number for part, number in parts.items()):
                return day
        date(2000, parts.get("month", 1), parts["day"])  # raises if no year has such a day
        return NOT_FLOWN

    def _flies_on(self, row: Row, day: date) -> bool:
        """Whether a timetable's row is in season on the day, and flies on that day of the week."""
        self._cells.used_fields.update(self._season)
        value = self._cells.value
        if value(row, "valid_from") and day < self._date(row, "valid_from"):
            return False
        # 9999-12-31 and 00XXX00 are how timetables write "until further notice".
        until = value(row, "valid_to")
        if until and not re.search("9999|XXX", until) and day > self._date(row, "valid_to"):
            return False
        try:
            weekdays = value(row, "operating_days")
            return not weekdays or day.isoweekday() in read_weekdays(weekdays)
        except ValueError:
            raise self._cells.fault(row, "operating_days", "is not days of the week") from None


@lru_cache(256)
def read_weekdays(cell: str) -> frozenset[int]:
    """Read 1.3.5.7, 1010101, M.W.F.S, Mon-Fri, X67 or Daily. Monday is 1. Raises ValueError."""
    text = unicodedata.normalize("NFKC", cell).lower()
    if text == "daily":
        return _WEEK
    if re.fullmatch(r"[01]{2,7}|[yn]{7}", text):
        return frozenset(day for day, mark in enumerate(text.zfill(7), 1) if mark in "1y")
    if re.fullmatch("".join(f"[{name[0]}._ -]" for name in _DAY_NAMES), text):
        return frozenset(day for day, mark in enumerate(text, 1) if mark.isalpha())
    for number, name in enumerate(_DAY_NAMES, 1):
        text = re.sub(rf"\b{name}(?:[neduit][a-z]{{0,6}})?\b", str(number), text)
    # Among seven positions, as in 1-3----, a dash is a day off. Otherwise it makes a range.
    if len(text) != 7 or not re.fullmatch("".join(f"[{day}._ -]" for day in range(1, 8)), text):
        text = re.sub(r"(?<!-)([1-7]) ?- ?([1-7])(?!-)", _days_between, text)
    if not re.fullmatch(r"x?[0-7._ ,;/-]+", text):
        raise ValueError(cell)
    days = frozenset(map(int, re.findall("[1-7]", text)))
    return _WEEK - days if text.startswith("x") else days


def _days_between(match: re.Match[str]) -> str:
    first, last = int(match[1]), int(match[2])
    return "".join(str((first - 1 + step) % 7 + 1) for step in range((last - first) % 7 + 1))
