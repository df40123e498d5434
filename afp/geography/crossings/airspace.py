"""A request's FCAs on the map, and which of them count each flight.

Throughout this package an FCA is known by its index in the request, because `fca` needs no id.
"""

from collections.abc import Mapping

from afp.geography.airports import Airports, identity
from afp.geography.crossings.scope import Scopes
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.area import Area
from afp.geography.geometry.legs import distance
from afp.schema.errors import ShapeError
from afp.schema.flight import Crossing, Flight
from afp.schema.request import DEFAULT_FCA_ID, Fca, PlanRequest
from solver.errors import Fault, build_error, nest_error

# New York's airports are 9 NM apart.
_AT_AIRPORT_NM = 3

Minutes = dict[int, float]
"""The minutes from departure to each FCA that a route enters, by the FCA's index."""


class Airspace:
    """The FCAs and resources of a request. Errors in their shapes or airports go to `diagnostics`.

    Attributes:
        request: The request.
        fcas: Its FCAs.
        scopes: Their scopes.
        airports: Its airports.
        areas: The shape of each FCA that has one.
        airport_fcas: For each FCA that is an airport, that airport's identity.
        resources: The shape of each resource that has one, by id.
        is_usable: False if an FCA's shape or airport is invalid.
    """

    def __init__(self, request: PlanRequest, scopes: Scopes, diagnostics: Diagnostics) -> None:
        self.request, self.fcas, self.scopes = request, request.all_fcas, scopes
        self.airports = Airports(request.airports)
        self.areas: dict[int, Area] = {}
        self.airport_fcas: dict[int, str] = {}
        self.is_usable = True
        for index, fca in enumerate(self.fcas):
            if error := self._locate_fca(index, fca):
                diagnostics.add_fca_error(request, index, error)
                self.is_usable = False
        self.resources = _resource_areas(request, diagnostics)
        self._ids = [fca.id or DEFAULT_FCA_ID for fca in self.fcas]
        self._index = {name: index for index, name in enumerate(self._ids)}
        self._shapes = frozenset(self.areas)
        self._layered = [
            index
            for index in self.areas
            if self.fcas[index].floor_ft is not None or self.fcas[index].ceiling_ft is not None
        ]
        self._at_destination: dict[str, list[int]] = {}

    def _locate_fca(self, index: int, fca: Fca) -> Fault | None:
        """Record the FCA's shape or airport, or else return its error."""
        if fca.geometry and fca.airport:
            return build_error("/airport", "conflict", "Give geometry or airport, not both.")
        if fca.geometry:
            try:
                self.areas[index] = Area(fca.geometry, fca.headings)
            except ShapeError as error:
                return error.locate("/geometry", "{field}", field="geometry")
        elif fca.airport:
            if not self.airports.find(fca.airport):
                return build_unknown_airport_error("airport", fca.airport)
            self.airport_fcas[index] = identity(fca.airport)
        return None

    def shapes_counting(self, flight: Flight) -> frozenset[int]:
        """The FCAs at whose shapes a flight needs a slot, on whichever route it enters them."""
        shapes = self._shapes - self.scopes.excluding(flight)
        if flight.altitude_ft is None or not self._layered:
            return shapes
        missed = {n for n in self._layered if passes_clear(flight.altitude_ft, self.fcas[n])}
        # A crossing that the request gives stands, whatever the altitude.
        return shapes - (missed - self.listed(flight).keys())

    def at_destination(self, flight: Flight) -> list[int]:
        """The FCAs at the airport where a flight lands, whatever their scope."""
        if not self.airport_fcas:
            return []
        if code := flight.destination:
            if code not in self._at_destination:
                at = identity(code)
                self._at_destination[code] = [n for n, a in self.airport_fcas.items() if a == at]
            return self._at_destination[code]
        if flight.route is None:
            return []
        end = flight.route["coordinates"][-1]
        positions = {n: self.airports.find(self.fcas[n].airport) for n in self.airport_fcas}
        return [n for n, at in positions.items() if at and distance(end, at) <= _AT_AIRPORT_NM]

    def listed(self, flight: Flight) -> Minutes:
        """What a flight's `minutes_to_fca` or `crossings` say."""
        if flight.minutes_to_fca is not None:
            return {0: flight.minutes_to_fca}
        return self.minutes(flight.crossings)

    def minutes(self, crossings: list[Crossing] | None) -> Minutes:
        """The first of a route's crossings at each FCA. Unknown FCAs are left out."""
        first: Minutes = {}
        for crossing in crossings or ():
            index, minutes = self._index.get(crossing["fca_id"]), crossing["minutes_to_fca"]
            if index is not None and (index not in first or minutes < first[index]):
                first[index] = minutes
        return first

    def crossings(self, minutes: Mapping[int, float]) -> list[Crossing]:
        """A route's `crossings`, in order of time.

        A schedule may have a flight land sooner than its speed allows. An entry that would then
        come after the landing is put at the landing.
        """
        en_route = sorted((at, n) for n, at in minutes.items() if n not in self.airport_fcas)
        if len(en_route) < len(minutes):
            landings = sorted((at, n) for n, at in minutes.items() if n in self.airport_fcas)
            en_route = [(min(at, landings[0][0]), n) for at, n in en_route] + landings
        return [{"fca_id": self._ids[n], "minutes_to_fca": at} for at, n in en_route]


def passes_clear(altitude_ft: float, fca: Fca) -> bool:
    """Whether an altitude is below an FCA's floor or above its ceiling."""
    is_below = fca.floor_ft is not None and altitude_ft < fca.floor_ft
    return is_below or (fca.ceiling_ft is not None and altitude_ft > fca.ceiling_ft)


def build_unknown_airport_error(field: str, code: str) -> Fault:
    """Return the error for a `field` whose `code` names no airport."""
    template = '{field} "{value}" is not a known IATA or ICAO code; add it to "airports".'
    return build_error(f"/{field}", "unknown_airport", template, field=field, value=code)


def _resource_areas(request: PlanRequest, diagnostics: Diagnostics) -> dict[str, Area]:
    areas = {}
    for index, resource in enumerate(request.resources):
        try:
            if resource.geometry:
                areas[resource.id] = Area(resource.geometry)
        except ShapeError as error:
            cause = error.locate("/geometry", "{field}", field="geometry", resource_id=resource.id)
            diagnostics.errors += [
                nest_error(cause, f"/resources/{index}", f"Resource {resource.id}")
            ]
    return areas
