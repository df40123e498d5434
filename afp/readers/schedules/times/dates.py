"""Dates and times of day, in the spellings that exports and spreadsheets give them."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from afp.readers.schedules.columns.amounts import read_whole
from afp.readers.schedules.errors import Remedy, ScheduleError, quoted
from afp.readers.schedules.option_help import DateOrder

YEARS = range(1950, 2200)

_SPREADSHEET_EPOCH = date(1899, 12, 30)
_REST = r"(?:(?:t|,?\s+)(?P<rest>.+))?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_YEAR_LAST = re.compile(rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]{_YEAR}{_REST}")
_YEAR_FIRST = [
    re.compile(rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_REST}"),
    re.compile(rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)(?:\.0)?{_REST}"),
]
# A word and one number, in either order, and then the year.
_TEXTUAL = re.compile(
    r"(?:[a-z]+, )?(?=[^:]{0,9}[a-z]{3})(?P<text>[^\d:]{0,20}\d\d?[^\d:]{1,20})" + _YEAR + _REST
)
_COUNTED = re.compile(r"([3-6]\d{4})([.,]\d+)?")
_UNIX = re.compile(r"(1\d{9})(?:\.?\d{3}|\.0)?")
_RUN_TOGETHER = re.compile(r"(20\d{6})(\d{4}(?:\d\d)?z?)")
_CLOCK = re.compile(
    r"(?:(?P<hours>\d\d?)[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r"|(?P<hhmm>\d{1,4})(?:[.,]0)?|(?P<hhmmss>\d{6}))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<offset_hours>[01]\d):?(?P<offset_minutes>[0-5]\d)?)?"
)


class Clock(NamedTuple):
    """A time of day, which may be 24:00. `zone` is the offset written with it, if any."""

    since_midnight: timedelta
    zone: tzinfo | None


class Stamp(NamedTuple):
    """What one cell says: a day, a time of day, or both. DDHHMM gives only a `day_of_month`."""

    day: date | None
    clock: Clock | None
    day_of_month: int | None = None


class DateReader:
    """Reads one file's dates, deciding from the whole file whether 1/2 is in January or February.

    `all_cells` yields every date cell of the file, each with its row's month cell or "".
    It is called only if an ambiguous date comes before any date that shows the order.
    """

    def __init__(
        self,
        order: DateOrder | None,
        all_cells: Callable[[], Iterator[tuple[str, str]]],
        is_bts: bool,
    ) -> None:
        self._order = order
        self._all_cells = all_cells
        self._is_bts = is_bts
        self.needed_order = False

    def describe(self, cell: str) -> str:
        """Name the format of a cell that has been read."""
        text = _plain(cell)
        if _YEAR_LAST.fullmatch(text):
            return f"{self._order or 'month-first'} date"
        if _COUNTED.fullmatch(text):
            return "spreadsheet day count"
        return "Unix date" if _UNIX.fullmatch(text) else "date"

    def read(self, cell: str) -> Stamp:
        """Read a date, which may have a time of day. Raises ValueError if it is not one."""
        text = _plain(cell)
        if match := _RUN_TOGETHER.fullmatch(text):
            text = f"{match[1]} {match[2]}"
        if match := _YEAR_LAST.fullmatch(text):
            month, day = self._month_and_day(match, cell)
        elif match := next(filter(None, (form.fullmatch(text) for form in _YEAR_FIRST)), None):
            month, day = int(match["month"]), int(match["day"])
        elif match := _TEXTUAL.fullmatch(text):
            month, day = _parse_month_and_day(match["text"])
        else:
            return _counted(text)
        year = int(match["year"])
        if len(match["year"]) == 2:
            year += 2000 if year < 69 else 1900
        clock = read_clock(match["rest"]) if match["rest"] else None
        return Stamp(calendar_day(year, month, day), clock)

    def _month_and_day(self, match: re.Match[str], cell: str) -> tuple[int, int]:
        first, second = int(match["first"]), int(match["second"])
        self.needed_order = True
        if first == second or min(first, second) > 12:
            return first, second
        shown = _order_shown(match, "")
        self._order = self._order or shown or self._settle(cell)
        if shown and shown != self._order:
            raise ScheduleError(
                f"The date {quoted(cell)} is {shown}, but the file is being read {self._order}. "
                "Write every date in the same order, preferably as YYYY-MM-DD."
            )
        return (first, second) if self._order == "month-first" else (second, first)

    def _settle(self, cell: str) -> DateOrder:
        for other, month in self._all_cells():
            match = _YEAR_LAST.fullmatch(_plain(other))
            if match and (shown := _order_shown(match, month.strip())):
                return shown
        if self._is_bts and re.search(r"/.* 12:00:00 am$", _plain(cell)):
            return "month-first"  # exactly as the BTS site writes a date
        raise ScheduleError(
            f"The date {quoted(cell)} could be day-first or month-first, and no other row "
            "shows which.",
            Remedy("Give the order", "date_order", "month-first"),
        )


def calendar_day(year: int, month: int, day: int) -> date:
    if year not in YEARS:
        raise ValueError(year)
    return date(year, month, day)


@lru_cache(1024)
def nearest_day(day: date, day_of_month: int) -> date:
    """The date nearest to `day` that is this day, from 1 to 31, of its month."""
    around = (day + timedelta(days=step) for step in sorted(range(-31, 32), key=abs))
    return next(other for other in around if other.day == day_of_month)


def read_month(cell: str) -> int:
    """Read 7, 7.0, Jul or July, or raise ValueError."""
    return (
        _parse_month_and_day(f"1 {_plain(cell)[:3]}")[0] if cell[:1].isalpha() else read_whole(cell)
    )


def read_clock(cell: str) -> Clock:
    """Read 5, 0855, 855.0, 2400, 8:55 PM, 18:55:00Z and the like, or raise ValueError."""
    match = _CLOCK.fullmatch(_plain(cell))
    if match is None:
        raise ValueError(cell)
    if match["hours"]:
        hours, minutes = int(match["hours"]), int(match["minutes"])
        seconds = round(float((match["seconds"] or "0").replace(",", ".")))
    elif match["half"] and len(match["hhmm"] or "") in (1, 2):
        hours, minutes, seconds = int(match["hhmm"]), 0, 0
    else:
        hhmm, seconds = divmod(int(match["hhmmss"] or match["hhmm"] + "00"), 100)
        hours, minutes = divmod(hhmm, 100)
    if match["half"]:
        if not 1 <= hours <= 12:
            raise ValueError(cell)
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    since_midnight = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if minutes > 59 or seconds > 60 or since_midnight > timedelta(days=1):
        raise ValueError(cell)
    if match["sign"]:
        offset = timedelta(
            hours=int(match["offset_hours"]), minutes=int(match["offset_minutes"] or 0)
        )
        return Clock(since_midnight, timezone(offset if match["sign"] == "+" else -offset))
    return Clock(since_midnight, UTC if match["utc"] else None)


@lru_cache(1024)
def _parse_month_and_day(text: str) -> tuple[int, int]:
    """Parse "14 jul", "tuesday july 14th," and the like, or raise ValueError."""
    from dateutil.parser import parse

    # Three letters also match many month names that are not English, such as "juli" and "mars".
    text = re.sub(r"(?<=[a-z]{3})[a-z]+", "", text).rstrip("-/., ") + " 2000"
    # dateutil takes a missing part from `default`, so two defaults agree only if none is missing.
    [parsed] = {parse(text, default=datetime(2000, n, n, tzinfo=UTC)) for n in (1, 12)}
    return parsed.month, parsed.day


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().lower()


def _order_shown(match: re.Match[str], month: str) -> DateOrder | None:
    first, second = int(match["first"]), int(match["second"])
    possible = range(1, 13)
    if stated := re.fullmatch(r"(\d\d?)([.,]0+)?", month):
        possible = range(int(stated[1]), int(stated[1]) + 1)
    if (first in possible) == (second in possible):
        return None
    return "month-first" if first in possible else "day-first"


def _counted(text: str) -> Stamp:
    """Read a spreadsheet's count of days, or Unix time in seconds or milliseconds."""
    if match := _COUNTED.fullmatch(text):
        day = _SPREADSHEET_EPOCH + timedelta(days=int(match[1]))
        seconds = round(float((match[2] or "0").replace(",", ".")) * 86400)
        return Stamp(day, Clock(timedelta(seconds=seconds), None))
    if match := _UNIX.fullmatch(text):
        days, seconds = divmod(int(match[1]), 86400)
        day = datetime.fromtimestamp(days * 86400, UTC).date()
        return Stamp(day, Clock(timedelta(seconds=seconds), UTC))
    raise ValueError(text)
