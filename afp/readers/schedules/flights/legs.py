"""Reading one row of a schedule as one flight leg."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import Any, Literal

import orjson

from afp.intake.validation import validate_model
from afp.readers.schedules.columns.amounts import AmountReader, read_flag, read_whole, without_unit
from afp.readers.schedules.columns.cells import CACHED_CELLS, Cells
from afp.readers.schedules.columns.field_names import NUMBER_FIELDS, OPTIONAL_FIELDS
from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import RowError
from afp.readers.schedules.flights.airports import INSTEAD_OF_AIRPORTS, AirportReader
from afp.readers.schedules.flights.altitudes import AltitudeReader
from afp.readers.schedules.flights.arrivals import TripReader
from afp.readers.schedules.flights.naming import Leg, name_by_number, name_by_trip
from afp.readers.schedules.flights.status import StatusReader
from afp.readers.schedules.formats.expansion import Quota
from afp.readers.schedules.options import ReadingOptions
from afp.schema.errors import RequestError
from afp.schema.flight import Flight
from solver.time_format import format_timestamp

# A flight with one of these is not placed by its geography, and its taxi time is counted already.
_WORKED_OUT = ("minutes_to_fca", "crossings", "miss_reason")
# An airline's code and a number, as in UA512, B6915 or DAL88. N123AB is a registration.
_DESIGNATOR = re.compile(r"(?!N\d)([A-Z]{3}|[A-Z][A-Z\d]|\d[A-Z])\d{1,4}[A-Z]{0,2}")

_read_flag = lru_cache(64)(read_flag)


@lru_cache(CACHED_CELLS)
def _written(utc: datetime) -> str:
    return format_timestamp(utc, "seconds")


class LegReader:
    """Reads rows, and keeps count of what the user should be told about them.

    Attributes:
        rows_in_doubt: The rows whose time daylight saving skips or repeats.
        arrival_faults: By row, why an arrival was left out.
        estimated_departures: How many departures were estimated from the distance.
        lacks_taxi_out: Whether some flight takes off the moment that it leaves the gate.
    """

    def __init__(self, cells: Cells, options: ReadingOptions, json_values: Quota) -> None:
        self.airports = AirportReader(cells, options)
        self.trips = TripReader(cells, self.airports, options)
        self.arrival_faults: dict[int, str] = {}
        self.estimated_departures = 0
        self.lacks_taxi_out = False
        self.status = StatusReader(cells, options)
        self.rows_in_doubt: list[int] = []
        self._cells = cells
        self._json_values = json_values
        taxi = {
            "taxi_out_minutes": options.taxi_out_minutes,
            "taxi_in_minutes": options.taxi_in_minutes,
        }
        self._defaults = {field: minutes for field, minutes in taxi.items() if minutes is not None}
        self._is_arrival_board = cells.layout.main_time == "arrival"
        self._is_board = self._is_arrival_board or bool(cells.layout.constants)
        has = cells.layout.positions.keys()
        self._has_ids = "id" in has
        self._number_fields = [field for field in NUMBER_FIELDS if field in has]
        self._optional = [f for f in OPTIONAL_FIELDS if f in has]
        self._amounts = AmountReader(self._number_cells)
        self.altitudes = None
        if "altitude_ft" in has:
            self.altitudes = AltitudeReader(cells, self._amounts, options)

    def read(self, number: int, row: Row, day: date) -> Leg:
        cells = self._cells
        self.status.check(row)
        optional = {
            field: self._convert(row, field, cell)
            for field in self._optional
            if (cell := cells.value(row, field))
        }
        needs_taxi_out = optional.keys().isdisjoint(_WORKED_OUT)
        for field, minutes in self._defaults.items():
            if field not in optional and (needs_taxi_out or field != "taxi_out_minutes"):
                optional[field] = minutes
                cells.used_options.add(field)
        origin, destination = self._read_airport_codes(row, optional)
        trip = self.trips.read(row, origin, destination)
        departure = _written(trip.departure)
        given, flight_number = cells.name(row, "id"), self._flight_number(row)
        is_export = cells.layout.is_export
        carrier = cells.name(row, "carrier") if is_export else cells.code(row, "carrier").upper()
        if self._is_board and not carrier and (match := _DESIGNATOR.fullmatch(flight_number)):
            carrier = match[1]
        if self._has_ids and not given and not flight_number:
            raise cells.fault(row, "id", "is not an id")
        labels = {"carrier": carrier, "origin": origin, "destination": destination}
        fields = {**{key: label for key, label in labels.items() if label}, "departure": departure}
        if trip.arrival:
            fields["arrival"] = _written(trip.arrival)
        name = given or (
            name_by_number(carrier, flight_number, origin)
            if flight_number
            else name_by_trip(carrier, origin, destination, departure)
        )
        try:
            validate_model({"id": name, **fields, **optional}, Flight)
        except RequestError as error:
            raise RowError(error.faults[0].detail) from None
        if trip.in_doubt:
            self.rows_in_doubt.append(number)
        if trip.arrival_fault:
            self.arrival_faults[number] = trip.arrival_fault
        self.estimated_departures += trip.is_estimated
        self.lacks_taxi_out |= needs_taxi_out and "taxi_out_minutes" not in optional
        tail = cells.remark(row, "tail_number").upper()
        lacks_number = not given and not flight_number
        return Leg(number, day, name, fields | optional, bool(given), lacks_number, tail)

    def name_of_skipped(self, row: Row) -> str:
        """The name that a row would have had from its flight number, or an empty text."""
        with suppress(RowError):
            if not self._has_ids and (number := self._flight_number(row)):
                carrier, origin = (self._cells.code(row, f).upper() for f in ("carrier", "origin"))
                return name_by_number(carrier, number, origin)
        return ""

    def _read_airport_codes(self, row: Row, optional: dict[str, Any]) -> tuple[str, str]:
        cells, code = self._cells, self.airports.code
        needed = self._is_arrival_board or (
            optional.keys().isdisjoint(INSTEAD_OF_AIRPORTS) and not cells.layout.is_export
        )
        # A route string may name its own ends, but it is joined to any that the row gives.
        joined = isinstance(optional.get("route"), str) and optional.keys().isdisjoint(_WORKED_OUT)
        return (
            code(row, "origin", needed or (joined and bool(cells.value(row, "origin")))),
            code(row, "destination", needed or (joined and bool(cells.value(row, "destination")))),
        )

    def _flight_number(self, row: Row) -> str:
        cell = self._cells.code(row, "flight_number")
        # Re-saving turns 0098 into 98 or 98.0; the id must not change with it.
        with suppress(ValueError):
            return str(read_whole(cell))
        return "" if cell == "NA" else cell.upper().replace(" ", "")

    def _convert(self, row: Row, field: str, cell: str) -> Any:
        kind = OPTIONAL_FIELDS[field]
        try:
            if field == "altitude_ft" and self.altitudes:
                return self.altitudes.read(cell)
            if field in NUMBER_FIELDS:
                return self._amounts.read(without_unit(cell, field))
            if kind is bool:
                return _read_flag(cell)
            if field == "route" and not cell.startswith(("{", "[")):
                return " ".join(cell.split())
            if kind in (str, datetime, Literal):
                return cell
            if self._cells.table.format != "json":  # Those values have been counted.
                self._json_values.consume(cell.count(","))
            return orjson.loads(cell)
        except orjson.JSONDecodeError:
            complaint = f"is not valid JSON; to ignore the column, give the mapping {field}="
            raise self._cells.fault(row, field, complaint) from None
        except ValueError as error:
            raise self._cells.fault(row, field, str(error)) from None

    def _number_cells(self) -> Iterator[str]:
        for _, row in self._cells.numbered_rows():
            for field in self._number_fields:
                yield without_unit(self._cells.value(row, field), field)
