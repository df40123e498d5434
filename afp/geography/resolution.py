"""Filling in a request's crossings, alternates and hybrids. Values that it gives are kept."""

from typing import NamedTuple

from afp.geography.alternates.proposals import propose_alternates, trip_of
from afp.geography.alternates.routed import Routed, RoutedAlternates
from afp.geography.alternates.tips import TipIds, add_tip_resources
from afp.geography.crossings.airspace import Airspace
from afp.geography.crossings.due_times import DueTimes, add_landings, warn_if_landing_is_left_out
from afp.geography.crossings.primaries import Primary, primary_path, trace
from afp.geography.crossings.scope import Scopes, may_be_affected
from afp.geography.crossings.swapped_coordinates import (
    SWAPPED,
    check_airports,
    check_misses,
    check_routes,
    explain_no_crossing,
    meets_if_swapped,
)
from afp.geography.diagnostics import Diagnostics, fca_location
from afp.geography.hybrids.filling import fill_hybrids
from afp.schema.flight import Flight
from afp.schema.request import PlanRequest


class TracedRequest(NamedTuple):
    """A request whose primary routes have their crossings."""

    airspace: Airspace
    primaries: list[Primary | None]
    tips: TipIds


def resolve_primaries(
    request: PlanRequest, scopes: Scopes, diagnostics: Diagnostics
) -> TracedRequest | None:
    """Fill in the crossings of `request`'s flights. Return None if its geography is unusable."""
    airspace = Airspace(request, scopes, diagnostics)
    if not airspace.is_usable:
        return None
    check_airports(request, diagnostics)
    if request.routing.published_routes and (airspace.areas or airspace.airport_fcas):
        # Most requests need none of the navigation code.
        from afp.geography.alternates.published_routes import give_primary_routes

        give_primary_routes(airspace, diagnostics)
    tips = add_tip_resources(airspace, diagnostics)
    check_routes(request, airspace.airports, diagnostics)
    paths = [
        primary_path(f.route, f.origin, f.destination, airspace.airports)
        if _needs_path(f)
        else None
        for f in request.flights
    ]
    primaries = trace(paths, airspace.areas)
    if airspace.areas or airspace.airport_fcas:
        _time_entries(airspace, primaries, diagnostics)
        _check_shapes(airspace, primaries, diagnostics)
    return TracedRequest(airspace, primaries, tips)


def resolve_alternates(
    traced: TracedRequest, may_be_accepted: bool, diagnostics: Diagnostics
) -> None:
    """Fill in the alternates. Unless `may_be_accepted`, do only enough to find their errors."""
    (airspace, primaries, tips), request = traced, traced.airspace.request
    if airspace.areas and may_be_accepted:
        _propose_alternates(airspace, primaries, diagnostics)

    routed = RoutedAlternates(request.flights, primaries, diagnostics)
    routed.fill_extra_minutes()
    if airspace.areas:
        routed.fill_crossings(airspace)
    for index, flight in enumerate(request.flights if airspace.airport_fcas else ()):
        if flight.alternates:
            add_landings(index, flight, airspace, diagnostics)
    if airspace.areas and may_be_accepted:
        _fill_hybrids(routed.routed, airspace, diagnostics)
    if airspace.resources and may_be_accepted:
        _fill_uses(airspace, routed, tips, diagnostics)


def _fill_hybrids(alternates: list[Routed], airspace: Airspace, diagnostics: Diagnostics) -> None:
    named = [
        routed
        for routed in alternates
        if routed.alternate.hybrids is None and routed.alternate.point_names
        if routed.alternate.filing and routed.alternate.filing.route_string
    ]
    if named:
        from afp.geography.hybrids.named_hybrids import fill_named_hybrids

        fill_named_hybrids(named, airspace)
    fill_hybrids(alternates, airspace, diagnostics)


def _fill_uses(
    airspace: Airspace, routed: RoutedAlternates, tips: TipIds, diagnostics: Diagnostics
) -> None:
    entered = routed.fill_uses(airspace.resources, tips.new) | tips.new | tips.old
    alternates = (each for flight in airspace.request.flights for each in flight.alternates or ())
    entered.update(use.resource_id for each in alternates for use in each.uses or ())
    for resource in airspace.request.resources:
        if resource.geometry and resource.id in airspace.resources and resource.id not in entered:
            hint = f": {SWAPPED}" if meets_if_swapped(resource.geometry, routed.paths) else ""
            diagnostics.warn(f"No alternate's route enters resource {resource.id}{hint}.")
    for flight in airspace.request.flights:
        if any(a.route is None and a.uses is None for a in flight.alternates or ()):
            diagnostics.warn_about(
                flight, 'an alternate has neither "route" nor "uses", so no resource limits it'
            )


def _needs_path(flight: Flight) -> bool:
    if not flight.says_what_it_enters:
        return True
    if flight.alternates is None:
        return flight.enters_an_fca
    return any(
        a.route is not None and (a.extra_minutes is None or a.hybrids is None)
        for a in flight.alternates
    )


def _time_entries(
    airspace: Airspace, primaries: list[Primary | None], diagnostics: Diagnostics
) -> None:
    due_times = DueTimes(airspace, range(len(airspace.fcas)), diagnostics)
    off_map = [fca.id for fca in airspace.fcas if not fca.geometry and not fca.airport]
    for index, (flight, primary) in enumerate(
        zip(airspace.request.flights, primaries, strict=True)
    ):
        if flight.says_what_it_enters:
            warn_if_landing_is_left_out(flight, airspace, diagnostics)
            continue
        due_times.fill(index, flight, primary)
        for name in off_map:
            diagnostics.warn_about(
                flight,
                f"no crossings, so not counted at FCA {name}, which has no geometry or airport",
            )


def _check_shapes(
    airspace: Airspace, primaries: list[Primary | None], diagnostics: Diagnostics
) -> None:
    """Look for swapped coordinates in each shape that nothing crosses, or else in the routes."""
    request = airspace.request
    traced = {primary.path: primary for primary in primaries if primary}
    crossed = {fca for primary in traced.values() for fca in primary.touches}
    if crossed != airspace.areas.keys():
        crossed.update(*(airspace.listed(flight) for flight in request.flights))
    for index, area in airspace.areas.items():
        geometry, location = airspace.fcas[index].geometry, fca_location(request, index)
        if index in crossed or not traced or geometry is None:
            check_misses(request.flights, primaries, area, diagnostics)
        elif (
            not explain_no_crossing(geometry, area, list(traced), location, diagnostics)
            and request.fca
        ):
            diagnostics.warn("No flight crosses fca.geometry.")


def _propose_alternates(
    airspace: Airspace, primaries: list[Primary | None], diagnostics: Diagnostics
) -> None:
    """Propose alternates for the affected flights that enter a shape and list none.

    Other flights' `alternates` stay unset, so that a revision which makes them affected, or adds
    a shape on their way, proposes some.
    """
    wanting = []
    for flight, primary in zip(airspace.request.flights, primaries, strict=True):
        if flight.alternates is not None or not flight.enters_an_fca:
            continue
        if not flight.issued and not may_be_affected(flight, airspace.fcas):
            continue
        if primary and (trip := trip_of(flight, primary, airspace)):
            wanting.append((flight, trip))
        elif airspace.listed(flight).keys() & airspace.areas.keys():
            flight.alternates = []
            diagnostics.warn_about(
                flight, "no alternates are proposed, because no known path crosses the FCA"
            )
    if wanting:
        propose_alternates(wanting, airspace, diagnostics)
