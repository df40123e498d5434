"""Read a schedule file: every row becomes a flight or is listed with the reason why not."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import IO, Any

from afp.readers.schedules.checks.plausibility import implausible_flights
from afp.readers.schedules.checks.summary import Reading, Skipped, summarise
from afp.readers.schedules.checks.unread import UnreadColumns, unused_options
from afp.readers.schedules.columns.cells import ENCODING_HINT, Cells, choose_table
from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import (
    Notice,
    Remedy,
    RowError,
    ScheduleError,
    ScheduleTooLargeError,
    Spelling,
    as_flag,
    quoted,
    row_list,
    some_of,
)
from afp.readers.schedules.flights.legs import LegReader
from afp.readers.schedules.flights.naming import Leg, assign_ids
from afp.readers.schedules.formats.expansion import Quotas
from afp.readers.schedules.formats.unpacking import DAMAGE, find_tables
from afp.readers.schedules.options import ReadingOptions
from afp.readers.schedules.times.days import NOT_FLOWN
from afp.text_files import DEFAULT_CODE_PAGE

MAX_FLIGHTS = 100_000
MAX_SKIPPED = 100_000


@dataclass(frozen=True, slots=True)
class Schedule:
    """`app.schema.schedule.Schedule` describes each attribute."""

    flights: list[dict[str, Any]]
    skipped: list[Skipped]
    warnings: list[str]
    notes: list[str]
    airports: dict[str, dict[str, float]]
    reading: Reading


def read_schedule(file: IO[bytes], options: ReadingOptions, spell: Spelling = as_flag) -> Schedule:
    """Read a seekable file, holding only the rows kept. Raises ScheduleError.

    `spell` writes the options that warnings and notes name.
    """
    quotas = Quotas(file.seek(0, io.SEEK_END))
    try:
        cells = choose_table(find_tables(file, options, quotas), options)
        try:
            collector = _Collector(cells, options, quotas)
            for number, row in cells.numbered_rows():
                collector.add(number, row)
            return collector.finish(spell)
        except ScheduleError as error:
            error.columns = cells.layout.columns
            raise
    except DAMAGE as error:
        raise ScheduleError(
            f"The archive is damaged or cut short ({error}). Download or save it again."
        ) from None


class _Collector:
    def __init__(self, cells: Cells, options: ReadingOptions, quotas: Quotas) -> None:
        self._cells = cells
        self._reader = LegReader(cells, options, quotas.json_values)
        self._unread = UnreadColumns(cells, options)
        self._options = options
        self._dates = options.dates
        self._legs: list[Leg] = []
        self._skipped: list[Skipped] = []
        self._skipped_legs: list[tuple[str, date]] = []
        self._first_rows: dict[tuple[object, ...], int] = {}
        self._other_days: set[date] = set()
        self._rows_on_other_days = 0

    def add(self, number: int, row: Row) -> None:
        try:
            self._cells.check_shape(row)
            day = self._reader.trips.main.day(row)
            if self._dates and day not in self._dates:
                self._other_days.add(day)
                self._rows_on_other_days += 1
            else:
                self._keep(self._read_leg(number, row, day))
                self._unread.look_at(row)
        except RowError as error:
            self._skip(number, str(error))

    def _read_leg(self, number: int, row: Row, day: date) -> Leg:
        try:
            return self._reader.read(number, row, day)
        except RowError:
            self._skipped_legs.append((self._reader.name_of_skipped(row), day))
            raise

    def _keep(self, leg: Leg) -> None:
        if not leg.lacks_number:
            fields = leg.fields
            name = leg.name if leg.is_given else leg.name.removesuffix(fields.get("origin", ""))
            same = (name, fields.get("carrier"), *leg.identify_airports(), fields["departure"])
            if (first := self._first_rows.setdefault(same, leg.row)) != leg.row:
                if self._cells.layout.is_export:  # it lists each flight once for each stage
                    return
                raise RowError(f"the flight {quoted(leg.name)} repeats row {first}")
        self._legs.append(leg)
        if len(self._legs) > MAX_FLIGHTS:
            raise ScheduleTooLargeError(
                f"The file gives more than the limit of {MAX_FLIGHTS:,} flights.",
                Remedy("Keep one day", "date", str(leg.day)),
            )

    def _skip(self, number: int, reason: str) -> None:
        self._skipped.append(Skipped(number, reason))
        if len(self._skipped) > MAX_SKIPPED:
            self._check_whole()
            raise ScheduleTooLargeError(
                f"More than {MAX_SKIPPED:,} rows give no flight. Row {number}: {reason}.",
                row=number,
            )

    def _check_whole(self) -> None:
        """Refuse what can be seen only from all the rows."""
        self._reader.trips.main.check_format()
        if self._reader.airports.bts_ids and not self._legs:
            raise ScheduleError(*self._reader.airports.bts_ids_notice())
        if self._other_days and not self._legs and not self._skipped:
            cause = f"No row is on {' or '.join(map(str, sorted(self._dates)))}."
            if not (days := self._other_days - {NOT_FLOWN}):
                raise ScheduleError(f"{cause} The file's flights operate on other days.")
            raise ScheduleError(
                f"{cause} The file runs from {min(days)} to {max(days)}.",
                Remedy("Choose one of its days", "date", str(min(days))),
            )

    def finish(self, spell: Spelling) -> Schedule:
        self._check_whole()
        reader = self._reader
        if arrival_fault := reader.trips.arrival_format_fault():
            for leg in self._legs:
                leg.fields.pop("arrival", None)
        ids = assign_ids(self._legs, self._skipped_legs)
        warnings = [*self._time_warnings(arrival_fault), *self._flight_warnings(ids, spell)]
        return Schedule(
            [{"id": id_, **leg.fields} for id_, leg in zip(ids, self._legs, strict=True)],
            self._skipped,
            [warning.explain(spell) for warning in warnings],
            [note.explain(spell) for note in self._notes()],
            {
                code: {"latitude": latitude, "longitude": longitude}
                for code, (longitude, latitude) in reader.airports.from_file.items()
            },
            summarise(self._cells, reader, self._skipped, self._rows_on_other_days),
        )

    def _time_warnings(self, arrival_fault: Notice | None) -> Iterator[Notice]:
        reader = self._reader
        yield from reader.trips.main.warnings()
        if reader.rows_in_doubt:
            yield Notice(
                "Local times that daylight saving skips or repeats were read with the UTC offset "
                f"from before the change: {row_list(reader.rows_in_doubt)}."
            )
        if count := reader.estimated_departures:
            yield Notice(
                f"The file has arrivals and no departures, so {count:,} departures were estimated "
                "from the distance flown. Expect an error of about 10 minutes, and more on long "
                "flights."
            )
        if arrival_fault:
            yield arrival_fault
        elif faults := reader.arrival_faults:
            row, fault = next(iter(faults.items()))
            yield Notice(
                "Arrivals that cannot be used were left out, and their flights kept: "
                f"{len(faults):,}. Row {row}: {fault}."
            )
        if self._rows_on_other_days:
            yield Notice(f"Rows on other days were left out: {self._rows_on_other_days:,}.")

    def _flight_warnings(self, ids: Sequence[str], spell: Spelling) -> Iterator[Notice]:
        reader = self._reader
        pairs = zip(ids, self._legs, strict=True)
        if renamed := [leg.row for id_, leg in pairs if leg.is_given and id_ != leg.name]:
            yield Notice(f"Ids that repeat had their departure time added: {row_list(renamed)}.")
        if self._cells.table.encoding == DEFAULT_CODE_PAGE and not self._options.encoding:
            carriers = (leg.fields.get("carrier", "") for leg in self._legs)
            if names := sorted({name for name in (*ids, *carriers) if not name.isascii()}):
                cause = f"The file is not UTF-8, so names were read as cp1252: {some_of(names)}."
                yield Notice(cause, ENCODING_HINT)
        yield from self._unread.warnings(has_flights=bool(self._legs))
        yield from reader.status.warnings()
        yield from reader.airports.warnings()
        yield from reader.altitudes.warnings() if reader.altitudes else ()
        yield from implausible_flights(self._legs)
        if any(times.dates.needed_order for times in reader.trips.readers):
            self._cells.used_options.add("date_order")
        if self._legs:
            yield from unused_options(self._cells, self._options, spell)

    def _notes(self) -> Iterator[Notice]:
        yield from self._reader.airports.notes()
        if self._cells.layout.is_export:
            yield Notice(
                "The file is an exported plan. Each affected flight was read once, at its "
                "scheduled departure, and without the plan's delays and routes."
            )
        if self._reader.lacks_taxi_out:
            yield Notice(
                "Schedules give gate times, and taxi-out is taken as 0 minutes; the median in BTS "
                "data is 15.",
                Remedy("Map a column to taxi_out_minutes, or set it", "taxi_out_minutes", "15"),
            )
