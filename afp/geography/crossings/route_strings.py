"""Opening the navigation data, and replacing each route string by its line, names and filing."""

import logging
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from afp import process
from afp.geography.airports import Airports
from afp.geography.diagnostics import Diagnostics
from afp.navigation.errors import NavdataError, RouteError
from afp.navigation.navdata import Navdata, open_navdata
from afp.navigation.reading import read_route
from afp.navigation.route import Endpoint, Route
from afp.schema.errors import MAX_ERRORS
from afp.schema.flight import Alternate, Filing, Flight
from afp.schema.request import PlanRequest
from solver.errors import Fault, build_error

_log = logging.getLogger(__name__)


def configured_navdata() -> Navdata:
    """The data that AFP_NAVDATA names. Raises NavdataError."""
    # The service's settings would load SQLAlchemy, and refuse variables that do not matter here.
    cache_folder = os.environ.get("AFP_CACHE_DIR")
    return open_navdata(os.environ.get("AFP_NAVDATA"), Path(cache_folder) if cache_folder else None)


def explain(error: NavdataError) -> str:
    """What to tell the sender. A server logs the cause instead, because it names its own files."""
    if not process.may_serve_api or not os.environ.get("AFP_NAVDATA"):
        return str(error)
    _log.error("%s", error)
    return str(NavdataError("The planner's navigation data cannot be used, and its log says why"))


def convert_navdata_error(pointer: str, error: NavdataError) -> Fault:
    """Return the validation error of the field at `pointer`, which needs the navigation data."""
    return build_error(pointer, "navdata_unavailable", "{reason}", reason=explain(error))


def read_route_strings(request: PlanRequest, diagnostics: Diagnostics) -> None:
    """Work out the request's route strings. One that is invalid stays as text."""
    try:
        navdata = configured_navdata()
    except NavdataError as error:
        diagnostics.errors.append(convert_navdata_error(next(_locate_strings(request)), error))
        return
    airports = Airports(request.airports)

    @cache
    def read(text: str, origin: Endpoint, destination: Endpoint) -> Route | Fault:
        try:
            return read_route(text, navdata, origin, destination)
        except RouteError as error:
            return build_error("/route", "invalid_route", "{reason}.", reason=str(error))

    for index, flight in enumerate(request.flights):
        if len(diagnostics.errors) > MAX_ERRORS:
            return
        if isinstance(text := flight.route, str):
            found = read(text, *_ends(flight, airports))
            if isinstance(found, Fault):
                diagnostics.add_flight_error(index, flight, found)
                continue
            _take(flight, flight, text, found, diagnostics)
            flight.origin = flight.origin or _airport_at(found, 0, navdata, airports)
            flight.destination = flight.destination or _airport_at(found, -1, navdata, airports)
        for alternate_index, alternate in enumerate(flight.alternates or ()):
            if isinstance(text := alternate.route, str):
                found = read(text, *_ends(flight, airports))
                if isinstance(found, Fault):
                    diagnostics.add_alternate_error(index, flight, alternate_index, found)
                else:
                    _take(alternate, flight, text, found, diagnostics)


def _locate_strings(request: PlanRequest) -> Iterator[str]:
    for index, flight in enumerate(request.flights):
        if isinstance(flight.route, str):
            yield f"/flights/{index}/route"
        for alternate_index, alternate in enumerate(flight.alternates or ()):
            if isinstance(alternate.route, str):
                yield f"/flights/{index}/alternates/{alternate_index}/route"


def _ends(flight: Flight, airports: Airports) -> tuple[Endpoint, Endpoint]:
    """A flight's airports. If one is not known, the end of the flight's line serves."""
    start, end = airports.find(flight.origin), airports.find(flight.destination)
    if isinstance(flight.route, dict):
        points = flight.route["coordinates"]
        start, end = start or tuple(points[0]), end or tuple(points[-1])
    return Endpoint(flight.origin, start), Endpoint(flight.destination, end)


def _take(
    holder: Flight | Alternate, flight: Flight, text: str, route: Route, diagnostics: Diagnostics
) -> None:
    holder.route = {"type": "LineString", "coordinates": route.positions}
    holder.point_names = [point.name for point in route.points]
    # A filing that comes with the string may say that it is a CDR, and which.
    given = holder.filing if holder.filing and holder.filing.source != "geometry" else None
    holder.filing = (given or Filing(source="filed")).model_copy(update={"route_string": text})
    diagnostics.note(flight, route.notes)


def _airport_at(route: Route, end: int, navdata: Navdata, airports: Airports) -> str | None:
    """The code of the airport at one end of a route, unless it ends at some other point."""
    point = route.points[end]
    airport = navdata.filed_airport(point.name)
    if airport is None or airport.position != point.position:
        return None
    # An FAA identifier may be the IATA code of an airport elsewhere.
    return point.name if len(point.name) == 4 or not airports.find(point.name) else None
