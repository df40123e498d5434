"""A row's airports: their codes, positions and time zones, and the block time between them."""

import math
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import tzinfo
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple
from zoneinfo import ZoneInfo

import airportsdata

from afp.geography.airports import AirportMap, find_airport
from afp.readers.schedules.columns.amounts import read_degrees
from afp.readers.schedules.columns.cells import CACHED_CELLS, Cells
from afp.readers.schedules.columns.layout import BTS_IDS_ADVICE, Row
from afp.readers.schedules.errors import Notice, Remedy, RowError, quoted, some_of
from afp.readers.schedules.options import ReadingOptions
from afp.schema.geojson import Position
from afp.schema.request import MAX_AIRPORTS

if TYPE_CHECKING:
    from pyproj import Geod

GROUND_MINUTES = 42
"""For taxiing, climbing and approaching, whatever the distance."""
KNOTS = 435
LONG_HAUL_KNOTS = 490
LONG_HAUL_FROM_NM = 2000
WEST_WIND_KNOTS = 45

FASTEST_KNOTS = 800

INSTEAD_OF_AIRPORTS = ("minutes_to_fca", "crossings", "route", "miss_reason")
"""A flight with one of these fields needs no known airports."""

_BTS_ID = re.compile(r"1\d{4}(\d\d)?(\.0)?")


class BlockTime(NamedTuple):
    """Minutes from gate to gate: the usual figure, and the range that is plausible."""

    usual: int
    shortest: float
    longest: float


ANY_BLOCK_TIME = BlockTime(0, 1, 22 * 60)
"""For a flight whose airports have no known position."""


def block_time(origin: Position, destination: Position) -> BlockTime:
    """Estimate from the great circle, with a tailwind for the part of it that runs east."""
    track, back_bearing, miles = _load_sphere_nm().inv(*origin, *destination)
    # The mean, over the route's two ends, of the sine of its track.
    eastward = (math.sin(math.radians(track)) - math.sin(math.radians(back_bearing))) / 2
    tailwind = WEST_WIND_KNOTS * eastward
    near = min(miles, LONG_HAUL_FROM_NM)
    hours = near / (KNOTS + tailwind) + (miles - near) / (LONG_HAUL_KNOTS + tailwind)
    usual = round(GROUND_MINUTES + 60 * hours)
    shortest = max(ANY_BLOCK_TIME.shortest, 60 * miles / FASTEST_KNOTS)
    return BlockTime(usual, shortest, min(ANY_BLOCK_TIME.longest, 2 * usual + 120))


@cache
def _load_sphere_nm() -> "Geod":
    from pyproj import Geod  # It is slow to import, and only schedules with arrivals need it.

    return Geod(a=3440, f=0)


class AirportReader:
    """Reads the `origin` and `destination` of rows.

    Attributes:
        from_file: The positions that the file gives for airports that are in no table.
        bts_ids: The numeric ids of BTS that rows gave in place of a code.
    """

    def __init__(self, cells: Cells, options: ReadingOptions) -> None:
        self.from_file: dict[str, Position] = {}
        self.bts_ids: set[str] = set()
        self._faa_ids: dict[str, str] = {}
        self._listed_codes: dict[str, None] = {}
        self._unknown = ""
        self._plain_codes: dict[str, str] = {}
        self._cells = cells
        self._options = options
        self._zones = AirportMap({code: zone for code, zone in options.airports.items() if zone})
        self._positions = AirportMap(options.positions)
        self._block_time = lru_cache(4 * CACHED_CELLS)(block_time)
        self._listed = lru_cache(CACHED_CELLS)(find_airport)

    def code(self, row: Row, field: str, is_needed: bool) -> str:
        """The airport's code. If it `is_needed`, it must be known, or RowError is raised."""
        cells = self._cells
        if code := self._plain_codes.get(cell := cells.value(row, field)):
            return code
        written = cell and cells.code(row, field)
        if not written and field in cells.layout.constants:
            cells.used_options.add(field)
            written = cells.layout.constants[field]
        if code := self._look_up(written):
            if cell == written and len(self._plain_codes) < CACHED_CELLS:
                self._plain_codes[cell] = code
            return code
        if code := self._add(row, field, written.upper()):
            return code
        if not is_needed:
            return written
        if other := find_faa_airport(written.upper()):
            self._faa_ids[written.upper()] = other.icao
            return other.icao
        if _BTS_ID.fullmatch(written):
            self.bts_ids.add(written)
            raise RowError(f"{quoted(written)} is a BTS airport id, not a code")
        if written:
            self._unknown = self._unknown or written
            raise RowError(f"unknown airport {quoted(written)}")
        if field in cells.layout.positions:
            raise cells.fault(row, field, "is not an airport")
        given = next(f for f in INSTEAD_OF_AIRPORTS if f in cells.layout.positions)
        raise cells.fault(row, given, "is not enough without an origin and a destination")

    def bts_ids_notice(self) -> Notice:
        return Notice(
            f"The airports are BTS airport ids, such as {min(self.bts_ids)}, and not codes.",
            Remedy(BTS_IDS_ADVICE, "airport", "13930=ORD"),
        )

    def warnings(self) -> Iterator[Notice]:
        if self.bts_ids:
            yield self.bts_ids_notice()
        codes = list(self._listed_codes)
        # A BTS file has IATA codes. Leaving out Alaska's and the like spares loading the FAA's.
        if self._cells.layout.is_bts:
            codes = [code for code in codes if self._listed(f"K{code}")]
        yield from ambiguity_warnings(codes)
        if self._faa_ids:
            pairs = [f"{code} as {icao}" for code, icao in self._faa_ids.items()]
            yield Notice(f"Codes that IATA lacks were read as FAA ids: {some_of(pairs)}.")
        if self.from_file:
            yield Notice(
                "Unknown airports were placed by the file's coordinates: "
                f"{some_of(list(self.from_file))}. A request needs them in its `airports`."
            )

    def notes(self) -> Iterator[Notice]:
        if not self._options.destination and "destination" in self._cells.layout.constants:
            code = self._cells.layout.constants["destination"]
            yield Notice(f"The file has no destinations, so the request's airport is used: {code}.")
        if self._unknown:
            yield Notice(
                f"An unknown airport, such as {quoted(self._unknown)}, may have closed or have a "
                "new code.",
                Remedy("Add it to the request, or give its code today", "airport", "OLD=NEW"),
            )

    def zone(self, code: str) -> tzinfo:
        """The airport's time zone. Raises RowError if it is unknown."""
        if zone := self._zones.get(code):
            return zone
        if airport := self._listed(code):
            return ZoneInfo(airport.time_zone)
        raise RowError(f"the time zone of the airport {quoted(code)} is unknown")

    def position(self, code: str) -> Position | None:
        if own := self._positions.get(code):
            return own
        airport = self._listed(code)
        return airport.position if airport else self.from_file.get(code)

    def block_time(self, origin: str, destination: str) -> BlockTime:
        start, end = self.position(origin), self.position(destination)
        if start and end and start != end:
            return self._block_time(start, end)
        return ANY_BLOCK_TIME

    def _look_up(self, written: str) -> str:
        """The code to give a flight, or an empty text for an airport that is in no table."""
        code = re.sub(r"(?<=^\d{5})\.0$", "", written.upper())
        if code in self._options.aliases or code in self._options.airports:
            self._cells.used_options.add(f"airport {code}")
            return self._options.aliases.get(code, code)
        if not self._listed(code):
            return ""
        if zone_key := self._zones.find_key(code):
            self._cells.used_options.add(f"airport {zone_key}")
        self._listed_codes[code] = None
        return code

    def _add(self, row: Row, field: str, code: str) -> str:
        """Take an unlisted airport's position from the row. Gives its code if it now has one."""
        if code and code not in self.from_file and len(self.from_file) < MAX_AIRPORTS:
            with suppress(ValueError):
                longitude = read_degrees(self._cells.remark(row, f"{field}_longitude"), 180)
                latitude = read_degrees(self._cells.remark(row, f"{field}_latitude"), 90)
                # Databases write 0, 0 for a position that they lack.
                if longitude or latitude:
                    self.from_file[code] = (longitude, latitude)
        return code if code in self.from_file else ""


class FaaAirport(NamedTuple):
    icao: str
    city: str


def find_faa_airport(code: str) -> FaaAirport | None:
    """Return the airport with this three-letter FAA id, unless that is its IATA code too."""
    if len(code) != 3 or (find_airport(code) and find_airport(code) == find_airport(f"K{code}")):
        return None
    return _differing().get(code)


def ambiguity_warnings(codes: Collection[str]) -> Iterator[Notice]:
    """Name the codes that were read as IATA codes, if the file may as well hold FAA ids."""
    airports = {code: found for code in codes if len(code) == 3 and (found := find_airport(code))}
    ambiguous = {code: other for code in airports if (other := find_faa_airport(code))}
    rest = airports.keys() - ambiguous.keys()
    is_american = ("America/", "Pacific/Honolulu")
    # The FAA writes an airport overseas by its ICAO code, so one such IATA code settles the file.
    if not ambiguous or any(not airports[c].time_zone.startswith(is_american) for c in rest):
        return
    if rest and not any(airports[code] == find_airport(f"K{code}") for code in rest):
        return
    code, other = next(iter(ambiguous.items()))
    yield Notice(
        f"Codes that are also the FAA id of another airport were read as IATA codes: "
        f"{some_of(list(ambiguous))}. {code} was taken for the airport in the time zone "
        f"{airports[code].time_zone}, not for {other.city} ({other.icao}).",
        Remedy("Say which is meant", "airport", f"{code}={other.icao}"),
    )


@cache
def _differing() -> dict[str, FaaAirport]:
    return {
        code: FaaAirport(airport["icao"], airport["city"] or airport["name"])
        for code, airport in airportsdata.load("LID").items()
        if len(code) == 3 and code != airport["iata"]
    }
