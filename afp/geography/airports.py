"""Airports by IATA or ICAO code, current or former."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Generic, NamedTuple, TypeVar

import airportsdata

from afp.schema.geojson import Position
from afp.schema.renamed_airports import load_renamed_airports
from afp.schema.request import Airport

Value = TypeVar("Value")


class ListedAirport(NamedTuple):
    position: Position
    time_zone: str
    icao: str
    former_icao: tuple[str, ...] = ()


def find_airport(code: str) -> ListedAirport | None:
    """Look an airport up in the airportsdata package, ignoring case and surrounding spaces."""
    return _listed().get(_normal(code))


def identity(code: str) -> str:
    """The same text for every code of one airport: its ICAO code, or else the code in capitals."""
    listed = find_airport(code)
    return listed.icao if listed else _normal(code)


def is_same_airport(first: str | None, second: str | None) -> bool:
    return first == second or bool(first and second and identity(first) == identity(second))


def list_icao_codes(code: str) -> tuple[str, ...]:
    """Return the airport's current and former ICAO codes, or else `code` in capitals."""
    listed = find_airport(code)
    return (listed.icao, *listed.former_icao) if listed else (_normal(code),)


def begins_an_icao_code(prefix: str) -> bool:
    return prefix in _icao_prefixes()


class AirportMap(Generic[Value]):
    """Values by airport, for any of its codes. A key with the exact code takes precedence."""

    def __init__(self, by_code: Mapping[str, Value]) -> None:
        self._by_code = {_normal(code): value for code, value in by_code.items()}

    def find_key(self, code: str) -> str | None:
        if _normal(code) in self._by_code:
            return _normal(code)
        return self._keys_by_identity.get(identity(code)) if self._by_code else None

    def get(self, code: str) -> Value | None:
        key = self.find_key(code)
        return None if key is None else self._by_code[key]

    @cached_property
    def _keys_by_identity(self) -> dict[str, str]:
        return {identity(code): code for code in sorted(self._by_code)}


class Airports:
    """Finds positions among a request's own airports first, and then in airportsdata."""

    def __init__(self, own: Mapping[str, Airport]) -> None:
        self._own = AirportMap({code: (a.longitude, a.latitude) for code, a in own.items()})
        self._found: dict[str | None, Position | None] = {None: None, "": None}

    def find(self, code: str | None) -> Position | None:
        if code and code not in self._found:
            own = self._own.get(code)
            listed = None if own else find_airport(code)
            self._found[code] = listed.position if listed else own
        return self._found[code]


@cache
def _listed() -> dict[str, ListedAirport]:
    airports = airportsdata.load("ICAO").values()
    by_icao = {a["icao"]: ListedAirport((a["lon"], a["lat"]), a["tz"], a["icao"]) for a in airports}
    aliases: dict[str, ListedAirport] = {}
    for renamed in load_renamed_airports():
        if listed_codes := [code for code in renamed.icao if code in by_icao]:
            *former, current = renamed.icao
            airport = by_icao[listed_codes[-1]]._replace(icao=current, former_icao=tuple(former))
            by_icao |= dict.fromkeys(renamed.icao, airport)
            aliases |= dict.fromkeys((*renamed.iata, *renamed.faa), airport)
    by_iata = {a["iata"]: by_icao[a["icao"]] for a in airports if a["iata"]}
    # Schedules may put K before the IATA code of a US airport whose ICAO code is another.
    guesses = {f"K{code}": airport for code, airport in by_iata.items() if airport.icao[0] == "K"}
    # An old IATA code that has been reassigned belongs to its new airport.
    return guesses | aliases | by_icao | by_iata


@cache
def _icao_prefixes() -> set[str]:
    codes = {code for a in _listed().values() for code in (a.icao, *a.former_icao)}
    return {code[:length] for code in codes for length in range(len(code) + 1)}


def _normal(code: str) -> str:
    return code.strip().upper()
