"""Reading a row's scheduled departure or arrival in UTC, from its date, time and time zone."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal, NamedTuple

from afp.readers.schedules.columns.amounts import read_whole
from afp.readers.schedules.columns.cells import CACHED_CELLS, Cells
from afp.readers.schedules.columns.field_names import KEYS_BY_FIELD, key_of, words_of
from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import Notice, Remedy, ScheduleError, quoted
from afp.readers.schedules.flights.airports import AirportReader
from afp.readers.schedules.options import ReadingOptions, find_zone
from afp.readers.schedules.times.dates import Clock, DateReader, Stamp, read_clock
from afp.readers.schedules.times.days import SEASON_FIELDS, DayReader
from afp.readers.schedules.times.formats import BARE_NUMBER, DESCRIPTIONS, check_format, read_number

Zone = tzinfo | Literal["origin"]
"""A time zone, or `origin` for local time at the airport where the time applies."""

_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d)|\.0)?")
_BTS_ACTUAL_TIMES = ("deptime", "departuretime", "wheelsoff")
_UTC_WORDS = {"utc", "gmt", "zulu", "z"}
_LOCAL_WORDS = {"local", "lt", "lokal", "locale", "ortszeit"}

_DAY = timedelta(days=1)
_MIDNIGHT = time()


def zone_in_name(name: str) -> Zone | None:
    """The zone that a column's name states, as DEP_UTC and Local Dep Time do."""
    words = words_of(name)
    if words & _UTC_WORDS or re.search("^(utc|gmt|zulu)|(utc|gmt|zulu)$", name.lower()):
        return UTC
    return "origin" if words & _LOCAL_WORDS else None


class ZoneReader:
    """Finds the zone for the column of one `field`, which is `departure` or `arrival`.

    The user's word comes first, then the column's name, the kind of file and a column of zones.
    """

    def __init__(
        self, cells: Cells, airports: AirportReader, options: ReadingOptions, field: str
    ) -> None:
        self._cells, self._airports, self._field = cells, airports, field
        layout = cells.layout
        stated = zone_in_name(layout.label(field))
        usual: Zone | None = "origin" if layout.is_bts else UTC if layout.is_export else None
        given = options.time_zone
        # The option was given for the main column. The other may say that it differs.
        if field != layout.main_time and (
            stated or (usual and zone_in_name(layout.label(layout.main_time)) is UTC)
        ):
            given = None
        self._stated = stated
        self._is_given = given is not None
        self._zone = given or stated or usual
        column = next((f for f in (f"{field}_time_zone", "time_zone") if f in layout.positions), "")
        is_settled = given or usual or stated is UTC
        self._column = column if column in options.columns or not is_settled else ""
        self._read_cell = lru_cache(CACHED_CELLS)(_read_zone)

    def zone(self, row: Row, airport: str) -> tzinfo:
        """Raises RowError for a zone that the row spoils, and ScheduleError if none is known."""
        zone = self._zone
        if self._column and (cell := self._cells.value(row, self._column)):
            self._cells.used_fields.add(self._column)
            if (zone := self._read_cell(cell)) is None:
                complaint = "is not a zone such as America/Chicago, UTC or -05:00"
                raise self._cells.fault(row, self._column, complaint)
        elif self._is_given:
            self._cells.used_options.add("time_zone")
        elif zone is None and self._column:
            raise self._cells.fault(row, self._column, "is not a zone")
        if zone is None:
            raise ScheduleError(
                f"The {self._field} {quoted(self._cells.value(row, self._field))} has no offset "
                "to go by, so its time zone is unknown.",
                Remedy("Write times with Z or an offset, or name the zone", "time_zone", "UTC"),
            )
        return self._airports.zone(airport) if zone == "origin" else zone

    def warnings(self) -> Iterator[Notice]:
        """Doubts about the zone, for a column in which some time has no offset."""
        layout = self._cells.layout
        label = layout.label(self._field)
        if self._is_given and self._stated is UTC and str(self._zone) != "UTC":
            yield Notice(
                f"{label} is named as UTC, but was read as {self.description()}, as given."
            )
        is_assumed = layout.is_bts and not (self._is_given or self._stated or self._column)
        if is_assumed and key_of(label) not in (*KEYS_BY_FIELD[self._field], *_BTS_ACTUAL_TIMES):
            yield Notice(
                f"{label} is not a BTS column, but was read as {self.description()}, as those are.",
                Remedy("If it is not, name its zone", "time_zone", "UTC"),
            )

    def description(self) -> str:
        if self._column:
            return f"the zone in {self._cells.layout.label(self._column)}"
        if self._zone == "origin":
            return f"local to the {'origin' if self._field == 'departure' else 'destination'}"
        return str(self._zone or "unknown")


def _read_zone(cell: str) -> Zone | None:
    text = cell.lower().replace("\N{MINUS SIGN}", "-")
    if text in _UTC_WORDS or text == "0":
        return UTC
    if text in _LOCAL_WORDS or text == "l":
        return "origin"
    if (match := _OFFSET.fullmatch(text)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    return find_zone(text)


class Moment(NamedTuple):
    """A time. It is `in_doubt` if a daylight saving change skips or repeats it."""

    utc: datetime
    in_doubt: bool


@lru_cache(CACHED_CELLS)
def _moment(day: date, since_midnight: timedelta, zone: tzinfo) -> Moment:
    wall = datetime.combine(day, _MIDNIGHT, zone) + since_midnight
    return Moment(wall.astimezone(UTC), wall.utcoffset() != wall.replace(fold=1).utcoffset())


class TimeReader:
    """Reads the column of one `field`, which is `departure` or `arrival`."""

    def __init__(
        self, cells: Cells, airports: AirportReader, options: ReadingOptions, field: str
    ) -> None:
        self.field = field
        self._zones = ZoneReader(cells, airports, options, field)
        self.dates = DateReader(options.date_order, self._date_cells, cells.layout.is_bts)
        self._days = DayReader(cells, self.dates, options)
        self._cells, self._airports, self._options = cells, airports, options
        # BTS dates are local, so a UTC time that was added beside them may be on another day.
        label = cells.layout.label(field)
        self._date_is_local = cells.layout.is_bts and zone_in_name(label) is UTC
        self._numbers: dict[str, bool] = {}
        self._formats: dict[str, None] = {}
        self._has_offsets = self._lacks_offsets = False
        self._last: tuple[Row, tuple[date, Clock | None]] | None = None
        # A month of flights has a few dozen dates and at most 1,440 times of day.
        self._read_stamp = lru_cache(CACHED_CELLS)(self._stamp)

    def day(self, row: Row) -> date:
        """The day that the row belongs to: as written, or in UTC for a time with an offset."""
        self._last = row, self._day_and_clock(row)
        return self._last[1][0]

    def moment(self, row: Row, airport: str) -> Moment:
        """The row's time. A local time is local to `airport`."""
        day, clock = (
            self._last[1] if self._last and self._last[0] is row else self._day_and_clock(row)
        )
        if clock is None:
            raise self._cells.fault(row, self.field, "is not a time")
        zone = clock.zone or self._zones.zone(row, airport)
        moment = _moment(day, clock.since_midnight, zone)
        if self._date_is_local and not self._read_stamp(self._cells.value(row, self.field)).day:
            day += day - moment.utc.astimezone(self._airports.zone(airport)).date()
            return _moment(day, clock.since_midnight, zone)
        return moment

    def moment_near(self, row: Row, airport: str, expected: datetime) -> datetime:
        """The row's time in UTC, as near to `expected` as the cell allows.

        That settles the day of a time that has none, and a time that daylight saving repeats.
        """
        day, clock, _ = self._read_stamp(self._cells.value(row, self.field))
        if clock is None:
            raise self._cells.fault(row, self.field, "is not a time")
        zone = clock.zone or self._zones.zone(row, airport)
        local = expected.astimezone(zone)
        since_midnight = 3600 * local.hour + 60 * local.minute + local.second
        if day is None and since_midnight == clock.since_midnight.seconds:
            return expected
        wall = datetime.combine(day or local, _MIDNIGHT, zone) + clock.since_midnight
        if day is None:
            wall += _DAY * round((local - wall) / _DAY)
        first, second = wall.astimezone(UTC), wall.replace(fold=1).astimezone(UTC)
        return first if abs(first - expected) <= abs(second - expected) else second

    def check_format(self) -> None:
        """Once the rows are read, raise ScheduleError if their numbers may not be HHMM."""
        if not self._options.time_format:
            layout = self._cells.layout
            label = layout.label(self.field)
            check_format(label, self._numbers, self._options.dates, is_bts=layout.is_bts)

    def warnings(self) -> Iterator[Notice]:
        if self._lacks_offsets:
            yield from self._zones.warnings()

    def format_description(self) -> str:
        return "; ".join(self._formats)

    def zone_description(self) -> str:
        written = ["the offset written"] * self._has_offsets
        return ", or else ".join(written + [self._zones.description()] * self._lacks_offsets)

    def _day_and_clock(self, row: Row) -> tuple[date, Clock | None]:
        day, clock, day_of_month = self._read_stamp(self._cells.value(row, self.field))
        if day is None:
            if clock is None and not self._days.has_columns:
                raise self._cells.fault(row, self.field, "is not a date and time")
            return self._days.day(row, day_of_month), clock
        if clock is None:
            raise self._cells.fault(row, self.field, "has no time of day")
        if clock.zone is None:
            return day, clock
        utc = (datetime.combine(day, _MIDNIGHT, clock.zone) + clock.since_midnight).astimezone(UTC)
        return utc.date(), Clock(utc - datetime.combine(utc, _MIDNIGHT, UTC), UTC)

    def _stamp(self, cell: str) -> Stamp:
        is_number, form = BARE_NUMBER.fullmatch(cell), self._options.time_format
        stamp = Stamp(None, None)
        with suppress(ValueError):
            stamp = read_number(cell, form) if is_number and form else self._unaided(cell)
        if is_number and len(self._numbers) < CACHED_CELLS:
            self._numbers[cell] = stamp.clock is not None
        if stamp.clock is None:
            return stamp
        if is_number and form:
            self._cells.used_options.add("time_format")
            self._formats[DESCRIPTIONS[form]] = None
        elif stamp.day:
            self._formats[f"{self.dates.describe(cell)} with a time"] = None
        else:
            number = "HHMMSS" if len(cell) >= 6 and cell[:6].isdecimal() else "HHMM"
            self._formats[number if is_number else "time of day"] = None
        if stamp.clock.zone and self._options.ignore_offsets:
            self._cells.used_options.add("ignore_offsets")
            stamp = stamp._replace(clock=Clock(stamp.clock.since_midnight, None))
        is_zoned = bool(stamp.clock and stamp.clock.zone)
        if is_zoned and self.field == self._cells.layout.main_time:
            self._cells.used_fields.add("offsets")
        self._has_offsets |= is_zoned
        self._lacks_offsets |= not is_zoned
        return stamp

    def _unaided(self, cell: str) -> Stamp:
        if self._cells.layout.is_bts:
            with suppress(ValueError):
                whole = read_whole(cell)
                cell = str(whole) if whole < 10_000 or not cell.isdecimal() else cell
        with suppress(ValueError):
            return Stamp(None, read_clock(cell))
        return self.dates.read(cell)

    def _date_cells(self) -> Iterator[tuple[str, str]]:
        value, has = self._cells.value, self._cells.layout.positions
        fields = [f for f in ("date", "departure", "arrival", *SEASON_FIELDS[1:]) if f in has]
        for _, row in self._cells.numbered_rows():
            # An arrival, or the end of a season, may be in another month than the row's.
            for field in fields:
                is_rows_own = field in ("date", self._cells.layout.main_time)
                yield value(row, field), value(row, "month") if is_rows_own else ""
