"""A row's departure and arrival together: each is checked against, or estimated from, the other."""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from afp.readers.schedules.columns.amounts import read_duration
from afp.readers.schedules.columns.cells import CACHED_CELLS, Cells
from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import Notice, RowError, ScheduleError, quoted
from afp.readers.schedules.flights.airports import ANY_BLOCK_TIME, AirportReader
from afp.readers.schedules.options import ReadingOptions
from afp.readers.schedules.times.reading import TimeReader

_MINUTE = timedelta(minutes=1)


class Trip(NamedTuple):
    """A flight's times in UTC.

    Attributes:
        departure: As the row gives it, or as estimated from its arrival.
        arrival: None if the row gives none that can be used.
        in_doubt: Whether daylight saving skips or repeats the local time that the row gives.
        arrival_fault: Why the arrival that the row gives was left out, or an empty text.
        is_estimated: Whether the departure was estimated from the distance.
    """

    departure: datetime
    arrival: datetime | None
    in_doubt: bool
    arrival_fault: str = ""
    is_estimated: bool = False


class TripReader:
    """Reads the times of rows.

    Attributes:
        main: Reads the column that places a row in time: the departure, or else the arrival.
        readers: That, and the reader of any arrivals beside the departures.
    """

    def __init__(self, cells: Cells, airports: AirportReader, options: ReadingOptions) -> None:
        has = cells.layout.positions.keys()
        self.main = TimeReader(cells, airports, options, cells.layout.main_time)
        self._arrivals = None
        if has >= {"departure", "arrival"}:
            self._arrivals = TimeReader(cells, airports, options, "arrival")
        self.readers = [self.main, *filter(None, [self._arrivals])]
        self._cells = cells
        self._airports = airports
        self._has_elapsed = "elapsed_minutes" in has
        self._read_duration = lru_cache(CACHED_CELLS)(read_duration)

    def read(self, row: Row, origin: str, destination: str) -> Trip:
        """Raises RowError if the row gives no departure. A bad arrival is only left out."""
        if self.main.field == "arrival":
            return self._from_arrival(row, origin, destination)
        departure, in_doubt = self.main.moment(row, origin)
        if not self._arrivals and not self._has_elapsed:
            return Trip(departure, None, in_doubt)
        block = self._airports.block_time(origin, destination)
        elapsed, fault = self._elapsed(row), ""
        try:
            if self._arrivals and self._cells.value(row, "arrival"):
                expected = departure + _MINUTE * (elapsed or block.usual or block.longest / 2)
                arrival = self._arrivals.moment_near(row, destination, expected)
                if block.shortest <= (arrival - departure) / _MINUTE <= block.longest:
                    return Trip(departure, arrival, in_doubt)
                raise self._cells.fault(row, "arrival", "does not fit the departure and distance")
        except RowError as error:
            fault = str(error)
        except ScheduleError as error:
            fault = error.cause.rstrip(".")
        if block.shortest <= elapsed <= block.longest:
            return Trip(departure, departure + _MINUTE * elapsed, in_doubt)
        return Trip(departure, None, in_doubt, fault)

    def arrival_format_fault(self) -> Notice | None:
        """Once the rows are read, why arrivals beside the departures may all be misread."""
        try:
            if self._arrivals:
                self._arrivals.check_format()
        except ScheduleError as error:
            return Notice(f"The arrivals were left out. {error.cause}", error.remedy)
        return None

    def _from_arrival(self, row: Row, origin: str, destination: str) -> Trip:
        arrival, in_doubt = self.main.moment(row, destination)
        block, elapsed = self._airports.block_time(origin, destination), self._elapsed(row)
        if block.shortest <= elapsed <= block.longest:
            return Trip(arrival - _MINUTE * elapsed, arrival, in_doubt)
        if block is ANY_BLOCK_TIME:
            trip = f"{quoted(origin)} to {quoted(destination)}"
            raise RowError(f"no distance is known from {trip}, to estimate the departure by")
        return Trip(arrival - _MINUTE * block.usual, arrival, in_doubt, is_estimated=True)

    def _elapsed(self, row: Row) -> float:
        """The scheduled minutes from gate to gate, or 0 if the row does not say."""
        if self._has_elapsed:
            with suppress(ValueError):
                return self._read_duration(self._cells.remark(row, "elapsed_minutes"))
        return 0
