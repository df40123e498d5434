"""Giving flights the FAA's preferred routes, and finding the CDRs that avoid their FCAs."""

from collections import defaultdict
from collections.abc import Sequence

from afp.geography.alternates.detour_search import Candidate, NamedRoute, Trip
from afp.geography.crossings.airspace import Airspace
from afp.geography.crossings.primaries import Primary, charged_nm, primary_path, trace
from afp.geography.crossings.route_strings import configured_navdata, convert_navdata_error, explain
from afp.geography.crossings.swapped_coordinates import NEARBY_NM
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.legs import Path
from afp.navigation.errors import NavdataError
from afp.navigation.navdata import Navdata
from afp.navigation.published import PublishedRoute, coded_departure_routes, preferred_route
from afp.navigation.sphere import distance_nm
from afp.schema.flight import Filing, Flight

MAX_STAND_IN_OVERHEAD = 1.15
"""How much longer than the great circle a CDR may be, to serve where no route is preferred."""

_Pair = tuple[str, str]


def give_primary_routes(airspace: Airspace, diagnostics: Diagnostics) -> None:
    """Give each flight that has neither `route` nor `filing` a published route, if there is one.

    The others get a `filing` that says so, and are not looked up again.
    """
    flights = airspace.request.flights
    flying: defaultdict[_Pair, list[Flight]] = defaultdict(list)
    for flight in flights:
        if flight.route is None and flight.filing is None and flight.origin and flight.destination:
            flying[flight.origin, flight.destination].append(flight)
    # An explicit form is accepted without the data, even if a revision has added flights to it.
    is_explicit = any(map(_is_worked_out, flights))
    if is_explicit and not flying:
        return
    try:
        chosen = _primary_routes(list(flying), configured_navdata(), airspace)
    except NavdataError as error:
        if is_explicit:
            _warn(error, diagnostics)
        elif all(each.code != "navdata_unavailable" for each in diagnostics.errors):
            diagnostics.errors.append(convert_navdata_error("/routing/published_routes", error))
        return
    great_circle = Filing(source="geometry")
    for pair, group in flying.items():
        for flight in group:
            if pair in chosen:
                path, named = chosen[pair]
                flight.route = {"type": "LineString", "coordinates": path}
                flight.point_names, flight.filing = named.point_names, named.filing
                diagnostics.note(flight, named.notes)
            else:
                flight.filing = great_circle


def _is_worked_out(flight: Flight) -> bool:
    has_proposals = any(alternate.source for alternate in flight.alternates or ())
    return has_proposals or (flight.says_what_it_enters and bool(flight.route or flight.filing))


def _primary_routes(
    pairs: Sequence[_Pair], navdata: Navdata, airspace: Airspace
) -> dict[_Pair, tuple[Path, NamedRoute]]:
    """Each pair's preferred route, or else its shortest CDR through the great circle's FCAs.

    Such a CDR leaves the demand as it is, and lets the other CDRs be compared with a route that
    can be filed.
    """
    chosen, lacking = {}, {}
    for pair in pairs:
        if (direct := primary_path(None, *pair, airspace.airports)) is None:
            continue
        route = preferred_route(navdata, *pair)
        if route and (path := _path(route, direct)):
            chosen[pair] = path, _named(route, Filing(source="preferred", route_string=route.text))
        else:
            lacking[pair] = direct
    circles = zip(lacking, trace(list(lacking.values()), airspace.areas), strict=True)
    crossing = {pair: circle for pair, circle in circles if circle and circle.entries}
    coded = _coded_routes([(pair, c.path) for pair, c in crossing.items()], navdata, airspace)
    for (pair, circle), routes in zip(crossing.items(), coded, strict=True):
        alike = [
            (line, named)
            for line, named in routes
            if line.entries.keys() == circle.entries.keys()
            if line.length_nm <= MAX_STAND_IN_OVERHEAD * circle.length_nm
        ]
        if alike:
            line, named = min(alike, key=lambda each: each[0].length_nm)
            chosen[pair] = line.path, named
    return chosen


def find_coded_detours(
    trips: Sequence[Trip], airspace: Airspace, diagnostics: Diagnostics
) -> dict[Trip, list[Candidate]]:
    """Each trip's CDRs that avoid at least one of its FCAs, and are not too long."""
    asked = {trip: (trip.airports, trip.primary) for trip in trips if trip.airports}
    try:
        found = _coded_routes(list(asked.values()), configured_navdata(), airspace) if asked else []
    except NavdataError as error:
        _warn(error, diagnostics)
        return {}
    detours: dict[Trip, list[Candidate]] = {trip: [] for trip in trips}
    for trip, routes in zip(asked, found, strict=True):
        for line, named in routes:
            enters = line.entries.keys() & trip.counting
            avoided = frozenset(fca for fca, _ in trip.entries) - enters
            length = charged_nm(line.length_nm, trip.length_nm, trip.direct_nm)
            if avoided and length <= trip.longest_nm:
                detours[trip].append(Candidate("", avoided, line.path, length, enters, named))
    return detours


def _coded_routes(
    trips: Sequence[tuple[_Pair, Path]], navdata: Navdata, airspace: Airspace
) -> list[list[tuple[Primary, NamedRoute]]]:
    """For each pair of airports and path between them, its CDRs and where they enter the FCAs."""
    published = {
        pair: [
            (route, _named(route, Filing(source="cdr", code=route.code, route_string=route.text)))
            for route in coded_departure_routes(navdata, *pair)
        ]
        for pair in dict.fromkeys(pair for pair, _ in trips)
    }
    routes = [
        (n, _path(route, own), named)
        for n, (pair, own) in enumerate(trips)
        for route, named in published[pair]
    ]
    found: list[list[tuple[Primary, NamedRoute]]] = [[] for _ in trips]
    lines = trace([path for _, path, _ in routes], airspace.areas)
    for (n, _, named), line in zip(routes, lines, strict=True):
        if line:
            found[n].append((line, named))
    return found


def _path(published: PublishedRoute, own: Path) -> Path | None:
    """A published route between the ends of a flight's own path, unless those are elsewhere."""
    start, *between, end = published.route.positions
    if max(distance_nm(start, own[0]), distance_nm(end, own[-1])) > NEARBY_NM:
        return None
    return (own[0], *between, own[-1])


def _named(published: PublishedRoute, filing: Filing) -> NamedRoute:
    route = published.route
    return NamedRoute(filing, [point.name for point in route.points], route.notes)


def _warn(error: NavdataError, diagnostics: Diagnostics) -> None:
    diagnostics.warn(
        "Flights that are yet to be given routes or alternates get great circles and geometric "
        f"detours, not published routes. {explain(error)}"
    )
