"""Matching the FAA's airports with the ICAO and IATA codes of the airportsdata package."""

from collections.abc import Iterable
from typing import NamedTuple

import airportsdata

from afp.navigation.sphere import distance_nm
from afp.schema.geojson import Position
from afp.schema.renamed_airports import RenamedAirport, load_renamed_airports

_US_AND_TERRITORIES = ("US", "PR", "VI", "GU", "MP", "AS", "UM")
_SAME_AIRPORT_NM = 1
_SAME_IDENTIFIER_NM = 10


class AirportRecord(NamedTuple):
    """An airport's key (its FAA identifier, if NASR has it), ICAO code or "", and position."""

    key: str
    icao: str
    position: Position


class AirportCodes:
    """NASR's airports and the rest of the world's, each under one key whatever its codes.

    Attributes:
        records: The airport of each key.
        filed: The key for each ICAO code and FAA identifier.
        iata: The key for each IATA code.
        abroad: The keys of the airports outside the United States and its territories.
    """

    def __init__(self, nasr: Iterable[AirportRecord]) -> None:
        self.records = {airport.key: airport for airport in nasr}
        self.filed = {key: key for key in self.records}
        self.filed |= {airport.icao: key for key, airport in self.records.items() if airport.icao}
        self.iata: dict[str, str] = {}
        self.abroad: set[str] = set()
        with_icao = [airport for airport in self.records.values() if airport.icao]
        for icao, listed in airportsdata.load("ICAO").items():
            position = listed["lon"], listed["lat"]
            key = self.filed.get(icao) or self._same_identifier(listed["lid"], position)
            if not key and listed["iata"] and listed["country"] == "US":
                key = _renamed(position, with_icao)
            if not key:
                key = icao
                self.records[key] = AirportRecord(key, icao, position)
            self.filed.setdefault(icao, key)
            if listed["lid"] and listed["country"] == "US":
                self.filed.setdefault(listed["lid"], key)
            if listed["iata"]:
                self.iata[listed["iata"]] = key
            if listed["country"] not in _US_AND_TERRITORIES:
                self.abroad.add(key)
        for renamed in load_renamed_airports():
            self._add_aliases(renamed)

    def find(self, code: str) -> str | None:
        """The key for a code in a NASR table, where Canada's airports lack their first letter."""
        return self.filed.get(code) or (self.filed.get(f"C{code}") if code[:1] == "Y" else None)

    def _add_aliases(self, renamed: RenamedAirport) -> None:
        """Add the codes that neither source has, for this airport or for another."""
        if key := next(filter(None, map(self.filed.get, renamed.icao)), None):
            for code in (*renamed.icao, *renamed.faa):
                self.filed.setdefault(code, key)
            for code in renamed.iata:
                self.iata.setdefault(code, key)

    def _same_identifier(self, identifier: str, position: Position) -> str | None:
        airport = self.records.get(identifier)
        if airport and distance_nm(airport.position, position) < _SAME_IDENTIFIER_NM:
            return airport.key
        return None


def _renamed(position: Position, airports: list[AirportRecord]) -> str | None:
    """The key of the airport at this position, whose codes changed between the two sources."""
    for airport in airports:
        is_near = abs(airport.position[1] - position[1]) < _SAME_AIRPORT_NM / 60
        if is_near and distance_nm(airport.position, position) < _SAME_AIRPORT_NM:
            return airport.key
    return None
