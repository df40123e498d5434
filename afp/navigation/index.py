"""The index: the part of the NASR tables that routes need, in a form that JSON can hold."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple, TypedDict

from afp.navigation.airport_codes import AirportCodes, AirportRecord
from afp.navigation.errors import NavdataError
from afp.navigation.sphere import distance_nm
from afp.navigation.subscription import TableFile
from afp.navigation.tables import Table

# High altitude, low altitude, and tower en route control. The other types are parts of routes,
# which join fixes or centres whose names may also be those of airports.
_TYPES = ("H", "L", "TEC")
MAX_LOW_ALTITUDE_NM = 250

_NOT_JETS = re.compile(r"\b(NON[- ]*(TURBO[- ]?)?|NO |PROP )JETS?")
_JETS = re.compile(r"JET")
_OTHER_AIRCRAFT = re.compile(r"PROP|PISTON|ENGINE|TWIN|HELI|VLJ|\bLESS\b|\bTURBO$")
_OLD_EQUIPMENT = re.compile(r"NON[- ]*(RNAV|ADVANCED)|CONVENTIONAL|ALL OTHER")
# In California, an altitude follows the classes that may use it, and J is the class of jets.
_CLASSES_WITHOUT_JETS = re.compile(r"([MPQ]+\d+ *)+")
_CEILING = re.compile(r"AOB|BELOW|\d *- *(FL)?\d")
_OVER_WATER = re.compile(r"WATER|OCEAN")

_POSITION = ("LAT_DECIMAL", "LONG_DECIMAL")
# The required and the optional columns of each table.
_COLUMNS = {
    "FIX_BASE": (("FIX_ID", *_POSITION), ()),
    "NAV_BASE": (("NAV_ID", *_POSITION), ("NAV_TYPE", "MAG_VARN", "MAG_VARN_HEMIS")),
    "AWY_BASE": (("AWY_ID", "AIRWAY_STRING"), ()),
    "APT_BASE": (("ARPT_ID", *_POSITION), ("ICAO_ID",)),
    "CDR": (("RCode", "Orig", "Dest", "Route String"), ()),
    "PFR_BASE": (
        ("ORIGIN_ID", "DSTN_ID", "PFR_TYPE_CODE", "ROUTE_STRING"),
        ("ROUTE_NO", "ALT_DESCRIP", "AIRCRAFT", "HOURS", "ROUTE_DIR_DESCRIP"),
    ),
}
_NEEDED_FOR_ANY_ROUTE = ("FIX_BASE", "NAV_BASE", "AWY_BASE", "APT_BASE")
# Test signals and markers share the names of airports and navaids, and no route passes them.
_NOT_ROUTE_POINTS = ("VOT", "FAN MARKER")


class PreferredRow(NamedTuple):
    """The cells of a row of PFR_BASE that describe its route."""

    kind: str
    text: str
    number: str
    altitude: str
    aircraft: str
    hours: str
    direction: str

    @property
    def code(self) -> str:
        """The route's type and number, such as H1."""
        return f"{self.kind}{_number(self)}"


def suitable_in_order(rows: Iterable[PreferredRow], distance_nm: float) -> list[PreferredRow]:
    """The routes that a jet airliner may fly between airports this far apart, the best first."""
    kinds = _TYPES if distance_nm <= MAX_LOW_ALTITUDE_NM else _TYPES[:1]
    return sorted((r for r in rows if r.kind in kinds and r.text and _admits_jets(r)), key=_rank)


def _admits_jets(row: PreferredRow) -> bool:
    if _CLASSES_WITHOUT_JETS.fullmatch(row.altitude):
        return False
    rest, exclusions = _NOT_JETS.subn("", row.aircraft)
    return bool(_JETS.search(rest)) or not (exclusions or _OTHER_AIRCRAFT.search(rest))


def _rank(row: PreferredRow) -> tuple[int, bool, bool, bool, bool, int, str]:
    return (
        _TYPES.index(row.kind),
        bool(_CEILING.search(row.altitude)),
        bool(_OLD_EQUIPMENT.search(row.aircraft)),
        bool(_OVER_WATER.search(row.direction)),
        bool(row.hours),
        _number(row),
        row.text,
    )


def _number(row: PreferredRow) -> int:
    digits = re.match(r"[0-9]{1,6}", row.number)
    return int(digits[0]) if digits else 0


class Index(TypedDict):
    """Most values are text, which loads several times faster than nested lists.

    Attributes:
        cycle: The latest effective date of the tables, in ISO 8601.
        points: For each name of a fix or navaid, "longitude latitude" of each, joined by commas.
        variations: For the "longitude latitude" of a navaid, its variation in degrees east.
        airways: For each airway's name, the points of each airway of that name, joined by spaces.
        airports: For each airport's key, "longitude latitude region code". The region is US or
            ABROAD, and the code is the one that is filed.
        filed_codes: The key of the airport of each ICAO code and FAA identifier.
        iata_codes: The key of the airport of each IATA code.
        coded: For "origin destination" as keys, a line "code route" for each coded departure
            route. None if the table is missing.
        preferred: Likewise for the preferred routes that suit an airliner, with the best first.
    """

    cycle: str | None
    points: dict[str, str]
    variations: dict[str, float]
    airways: dict[str, list[str]]
    airports: dict[str, str]
    filed_codes: dict[str, str]
    iata_codes: dict[str, str]
    coded: dict[str, str] | None
    preferred: dict[str, str] | None


def build_index(source: Path, files: Sequence[TableFile]) -> Index:
    """Index the tables that were found in `source`.

    Raises:
        NavdataError: A table, column or number is missing or wrong, or there are several cycles.
    """
    tables, cycle = _one_cycle(source, files)
    points, variations = _points(tables["FIX_BASE"], tables["NAV_BASE"])
    airways = defaultdict(list)
    for name, text in tables["AWY_BASE"]:
        airways[name].append(_spaced(text))
    airports = AirportCodes(
        AirportRecord(name, icao, tables["APT_BASE"].position(latitude, longitude))
        for name, latitude, longitude, icao in tables["APT_BASE"]
        if latitude or longitude
    )
    return Index(
        cycle=cycle.isoformat() if cycle else None,
        points=points,
        variations=variations,
        airways=dict(airways),
        airports={key: _airport(key, airports) for key in airports.records},
        filed_codes=airports.filed,
        iata_codes=airports.iata,
        coded=_coded(tables["CDR"], airports) if "CDR" in tables else None,
        preferred=_preferred(tables["PFR_BASE"], airports) if "PFR_BASE" in tables else None,
    )


def _one_cycle(source: Path, files: Sequence[TableFile]) -> tuple[dict[str, Table], date | None]:
    tables: dict[str, Table] = {}
    dates: dict[str, date | None] = {}
    for file in files:
        table = Table(file, *_COLUMNS[file.table])
        first, day = tables.setdefault(file.table, table), table.effective_date()
        if dates.setdefault(file.table, day) != day:
            raise NavdataError(
                f"{source} holds more than one cycle of navigation data, in {first.location} and "
                f"{table.location}, and only one may be named"
            )
    if missing := [f"{name}.csv" for name in _NEEDED_FOR_ANY_ROUTE if name not in tables]:
        raise NavdataError(f"The navigation data at {source} has no {' or '.join(missing)}")
    if not any(tables["FIX_BASE"]):
        raise NavdataError(f"{tables['FIX_BASE'].location} has no rows")
    return tables, max(filter(None, dates.values()), default=None)


def _points(fixes: Table, navaids: Table) -> tuple[dict[str, str], dict[str, float]]:
    points: dict[str, str] = {}
    variations: dict[str, float] = {}

    def add(table: Table, name: str, latitude: str, longitude: str) -> str:
        position = "{} {}".format(*table.position(latitude, longitude))
        points[name] = f"{points[name]},{position}" if name in points else position
        return position

    for name, latitude, longitude in fixes:
        if latitude or longitude:
            add(fixes, name, latitude, longitude)
    for name, latitude, longitude, kind, variation, side in navaids:
        if (latitude or longitude) and kind not in _NOT_ROUTE_POINTS:
            position = add(navaids, name, latitude, longitude)
            if side in ("E", "W") and variation:
                degrees = abs(navaids.degrees("MAG_VARN", variation, 180))
                variations[position] = degrees if side == "E" else -degrees
    return points, variations


def _airport(key: str, airports: AirportCodes) -> str:
    _, icao, (longitude, latitude) = airports.records[key]
    return f"{longitude} {latitude} {'ABROAD' if key in airports.abroad else 'US'} {icao or key}"


def _coded(table: Table, airports: AirportCodes) -> dict[str, str]:
    routes: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for code, origin, destination, text in table:
        start, end = airports.find(origin), airports.find(destination)
        if start and end and text:
            routes[f"{start} {end}"].setdefault("".join(code.split()), text)
    return {pair: _lines(sorted(by_code.items())) for pair, by_code in routes.items()}


def _preferred(table: Table, airports: AirportCodes) -> dict[str, str]:
    rows = defaultdict(list)
    for origin, destination, *cells in table:
        start, end = airports.find(origin), airports.find(destination)
        if start and end:
            rows[start, end].append(PreferredRow(*cells))
    routes = {}
    for (start, end), choices in rows.items():
        length = distance_nm(airports.records[start].position, airports.records[end].position)
        if suitable := suitable_in_order(choices, length):
            routes[f"{start} {end}"] = _lines((row.code, row.text) for row in suitable)
    return routes


def _lines(routes: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"{code} {_spaced(text)}" for code, text in routes)


def _spaced(text: str) -> str:
    return " ".join(text.split())
