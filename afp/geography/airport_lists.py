"""The lists of airports in `scope` and `exemptions`: codes, and patterns such as `K*`."""

from collections.abc import Sequence

from afp.geography.airports import Airports, begins_an_icao_code, identity, list_icao_codes
from afp.geography.diagnostics import Diagnostics, field_name
from afp.schema.errors import Location, pointer_to
from afp.schema.request import PlanRequest
from solver.errors import build_error

_ICAO_LENGTH = 4


class AirportSet:
    """The airports that a list names. `code in it` holds for any of their codes, in any case."""

    def __init__(self, entries: Sequence[str]) -> None:
        tidy = [entry.strip().upper() for entry in entries]
        self._prefixes = {entry[:-1] for entry in tidy if entry.endswith("*")}
        self._identities = {identity(entry) for entry in tidy if not entry.endswith("*")}

    def __contains__(self, code: str) -> bool:
        airport = identity(code)
        return airport in self._identities or not self._prefixes.isdisjoint(_prefixes_of(airport))


class AirportLists:
    """Reads a request's lists, and adds an error for each entry that stands for no airport.

    A code that is not known is accepted if a flight has it: a request without geography may
    make up its airports.
    """

    def __init__(self, request: PlanRequest, diagnostics: Diagnostics) -> None:
        self._diagnostics = diagnostics
        self._airports = Airports(request.airports)
        codes = {code for f in request.flights for code in (f.origin, f.destination) if code}
        self._in_use = {identity(code) for code in codes | request.airports.keys()}
        self._prefixes_in_use = {p for airport in self._in_use for p in _prefixes_of(airport)}

    def read(self, entries: Sequence[str] | None, location: Location) -> AirportSet | None:
        if entries is None:
            return None
        for n, entry in enumerate(entries):
            if predicate := self._check_entry(entry.strip().upper()):
                pointer, template = pointer_to((*location, n)), 'In {field}, "{value}" ' + predicate
                params = {"field": field_name(location), "value": entry}
                self._diagnostics.errors += [
                    build_error(pointer, "unknown_airport", template, **params)
                ]
        return AirportSet(entries)

    def _check_entry(self, entry: str) -> str | None:
        if entry.endswith("*"):
            if entry[:-1] in self._prefixes_in_use or begins_an_icao_code(entry[:-1]):
                return None
            return "matches no airport; a pattern is the beginning of an ICAO code, such as K*."
        if self._airports.find(entry) or identity(entry) in self._in_use:
            return None
        return 'is not a known IATA or ICAO code; correct it, or add it to "airports".'


def _prefixes_of(airport: str) -> list[str]:
    """The patterns that match an airport, less their star. Only `*` matches a made-up IATA code."""
    longest = _ICAO_LENGTH if len(airport) == _ICAO_LENGTH else 0
    return [code[:length] for code in list_icao_codes(airport) for length in range(longest + 1)]
