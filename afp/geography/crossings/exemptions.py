"""Marking the flights that a request's `exemptions` make exempt."""

from collections.abc import Sequence

from afp.geography.airport_lists import AirportLists
from afp.geography.airports import Airports
from afp.geography.diagnostics import Diagnostics
from afp.schema.flight import Flight
from afp.schema.geojson import Position
from afp.schema.request import PlanRequest


def apply_exemptions(request: PlanRequest, diagnostics: Diagnostics) -> None:
    """Set `exempt` on each flight that a rule covers, unless a plan has issued it a disposition."""
    if (rules := request.exemptions) is None:
        return
    lists = AirportLists(request, diagnostics)
    listed = lists.read(rules.origins, ("exemptions", "origins"))
    excepted = lists.read(rules.except_origins, ("exemptions", "except_origins"))
    flights = [flight for flight in request.flights if flight.issued is None]
    if rules.beyond_nm is not None:
        _exempt_beyond(rules.beyond_nm, flights, Airports(request.airports), diagnostics)
    if listed is None and excepted is None:
        return
    exempt_origins = {
        code
        for code in {flight.origin for flight in flights}
        if code and ((listed and code in listed) or (excepted and code not in excepted))
    }
    for flight in flights:
        if flight.origin in exempt_origins:
            _exempt(flight)
        elif not flight.origin and flight.enters_an_fca and not flight.exempt:
            diagnostics.warn_about(flight, "no origin, so not exempted by origin")


def _exempt_beyond(
    miles: float, flights: Sequence[Flight], airports: Airports, diagnostics: Diagnostics
) -> None:
    # PROJ takes a while to load, and the other rules do not need it.
    from afp.geography.geometry.legs import distance

    flying: dict[tuple[Position, Position], list[Flight]] = {}
    for flight in flights:
        start, end = airports.find(flight.origin), airports.find(flight.destination)
        if flight.route is not None:
            points = flight.route["coordinates"]
            start, end = start or tuple(points[0]), end or tuple(points[-1])
        if start and end:
            flying.setdefault((start, end), []).append(flight)
        elif flight.enters_an_fca and not flight.exempt:
            diagnostics.warn_about(
                flight, "its airports are not known, so not exempted by distance"
            )
    if flying:
        lengths = distance([start for start, _ in flying], [end for _, end in flying])
        for group, length in zip(flying.values(), lengths.tolist(), strict=True):
            for flight in group if length > miles else ():
                _exempt(flight)


def _exempt(flight: Flight) -> None:
    if not flight.exempt:
        flight.exempt = flight.exempt_by_rule = True
