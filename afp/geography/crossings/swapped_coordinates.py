"""Detecting coordinates whose latitude and longitude were given the wrong way round."""

from collections.abc import Sequence

import numpy as np

from afp.geography.airports import Airports, find_airport
from afp.geography.crossings.primaries import Primary, measure
from afp.geography.diagnostics import Diagnostics, field_name
from afp.geography.geometry.area import Area
from afp.geography.geometry.legs import Legs, Path, distance
from afp.geography.geometry.projection import parts_of
from afp.schema.errors import Location, ShapeError, pointer_to
from afp.schema.flight import Flight
from afp.schema.geojson import Geometry, Position
from afp.schema.request import PlanRequest
from solver.arrays import Bools
from solver.errors import build_error

NEARBY_NM = 50
SWAPPED = "latitude and longitude look swapped (GeoJSON puts longitude first)"
SWAPPED_ROUTE = build_error("/route", "swapped_coordinates", f"The route's {SWAPPED}.")
_REMOTE_NM = 1000


def compare(given: Sequence[Position], expected: Sequence[Position]) -> tuple[Bools, Bools]:
    """Which positions are far from the expected ones, and which of those are near if swapped."""
    a, b = np.reshape(given, (-1, 2)), np.reshape(expected, (-1, 2))
    far = distance(a, b) > NEARBY_NM
    swapped = far.copy()
    swapped[far] = distance(a[far, ::-1], b[far]) <= NEARBY_NM
    return far, swapped


def check_airports(request: PlanRequest, diagnostics: Diagnostics) -> None:
    """Add an error for each airport whose position is its known one with swapped coordinates."""
    listed = {code: found.position for code in request.airports if (found := find_airport(code))}
    moved = list(listed)
    given = [(request.airports[code].longitude, request.airports[code].latitude) for code in moved]
    _, swapped = compare(given, list(listed.values()))
    for n in np.flatnonzero(swapped):
        template = "Airport {airport}: latitude and longitude look swapped."
        pointer = pointer_to(("airports", moved[n]))
        diagnostics.errors += [
            build_error(pointer, "swapped_coordinates", template, airport=moved[n])
        ]


def check_routes(request: PlanRequest, airports: Airports, diagnostics: Diagnostics) -> None:
    """Check that each flight's `route` begins and ends near its airports."""
    ends = [
        (index, flight.route["coordinates"][end], airport)
        for index, flight in enumerate(request.flights)
        if flight.route is not None
        for end, code in ((0, flight.origin), (-1, flight.destination))
        if (airport := airports.find(code))
    ]
    far, swapped = compare([end[1] for end in ends], [end[2] for end in ends])
    swapped_indices = {ends[n][0] for n in np.flatnonzero(swapped)}
    for index in sorted({ends[n][0] for n in np.flatnonzero(far)}):
        flight = request.flights[index]
        if index in swapped_indices:
            diagnostics.add_flight_error(index, flight, SWAPPED_ROUTE)
        else:
            diagnostics.warn_about(
                flight, "the route does not run from the origin to the destination"
            )


def check_misses(
    flights: Sequence[Flight],
    primaries: Sequence[Primary | None],
    area: Area,
    diagnostics: Diagnostics,
) -> None:
    """Warn of a `route` that meets no FCA and lies far from this one, but crosses it if swapped."""
    missing = [
        (flight, primary.path)
        for flight, primary in zip(flights, primaries, strict=True)
        if flight.route and primary and not primary.touches
        if all(abs(longitude) <= 90 for longitude, _ in primary.path)
    ]
    starts = np.reshape([path[0] for _, path in missing], (-1, 2))
    remote = np.flatnonzero(distance(area.plane.centre, starts) > area.radius + _REMOTE_NM)
    swapped = [tuple((y, x) for x, y in missing[n][1]) for n in remote]
    for n in remote[area.meets(measure(swapped), area.shape)]:
        diagnostics.warn_about(missing[n][0], f"the route misses the FCA, and its {SWAPPED}")


def meets_if_swapped(geometry: Geometry, paths: Sequence[Path]) -> bool:
    """Whether any path would touch the geometry with its coordinates exchanged."""
    parts = [[np.array(line)[:, ::-1] for line in part] for part in parts_of(geometry)]
    if any(np.abs(line[:, 1]).max() > 90 for part in parts for line in part):
        return False
    if geometry["type"] == "LineString":
        swapped = {"type": "LineString", "coordinates": parts[0][0]}
    else:
        swapped = {"type": "MultiPolygon", "coordinates": parts}
    try:
        area = Area(swapped)
    except ShapeError:
        return False
    return bool(area.meets(Legs.of(paths), area.shape).any())


def explain_no_crossing(
    geometry: Geometry,
    area: Area,
    paths: Sequence[Path],
    location: Location,
    diagnostics: Diagnostics,
) -> bool:
    """If an FCA that no path touches would be crossed with its coordinates swapped, say so.

    It is an error if the FCA, which is at `location` in the request, is far from every path.
    Otherwise it is a warning. Returns whether there was anything to say.
    """
    if not meets_if_swapped(geometry, paths):
        return False
    location = (*location, "geometry")
    template = "No flight crosses {field}. In it, or in the flights' paths, " + SWAPPED + "."
    error = build_error(
        pointer_to(location), "swapped_coordinates", template, field=field_name(location)
    )
    waypoints = [position for path in paths for position in path]
    if distance(area.plane.centre, waypoints).min() > area.radius + _REMOTE_NM:
        diagnostics.errors.append(error)
    else:
        diagnostics.warn(error.detail)
    return True
