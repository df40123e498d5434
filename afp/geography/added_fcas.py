"""Adding the crossings of new FCAs to flights whose routes are already worked out."""

from collections.abc import Sequence, Set
from typing import NamedTuple

import numpy as np

from afp.geography.alternates.proposals import find_proposals, propose_alternates, trip_of
from afp.geography.crossings.airspace import Airspace, Minutes
from afp.geography.crossings.due_times import DueTimes, add_landings
from afp.geography.crossings.primaries import (
    Primary,
    measure,
    minutes_after_departure,
    path_of,
    primary_path,
    trace,
)
from afp.geography.crossings.scope import Scopes
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.legs import Path
from afp.geography.hybrids.filling import after_turn
from afp.geography.hybrids.paths import FlownHybrid, hybrid_paths, miles_to_turn, rejoin_index
from afp.schema.flight import Alternate, Crossing, Flight, Hybrid
from afp.schema.request import PlanRequest


class _Known(NamedTuple):
    """A flight whose crossings of the old FCAs are known, and its index in the request."""

    position: int
    flight: Flight
    primary: Primary | None


def add_crossings(request: PlanRequest, added: Set[int], diagnostics: Diagnostics) -> None:
    """Bring `request`'s flights up to date with those of its `fcas` whose indices are `added`."""
    airspace = Airspace(request, Scopes(request, diagnostics), diagnostics)
    if diagnostics.errors:
        return
    old = [fca for index, fca in enumerate(request.fcas or ()) if index not in added]
    before = request.model_copy(update={"fcas": old})
    old_airspace = Airspace(before, Scopes(before, Diagnostics()), Diagnostics())
    if len(old) == 1:
        for flight in request.flights:
            _write_out_crossings(flight, old[0].id)
    flights = {
        n: flight
        for n, flight in enumerate(request.flights)
        if flight.says_what_it_enters and (flight.route or flight.origin or flight.destination)
    }
    airports = airspace.airports
    paths = [primary_path(f.route, f.origin, f.destination, airports) for f in flights.values()]
    known = list(map(_Known, flights, flights.values(), trace(paths, airspace.areas)))
    shapes = airspace.areas.keys() & added
    _add_to_primaries(known, added, airspace, diagnostics)
    _add_to_alternates(known, shapes, airspace)
    _add_to_hybrids(known, shapes, airspace)
    for position, flight, _ in known:
        add_landings(position, flight, airspace, diagnostics)
    meeting = [each for each in known if _meets(each.flight, shapes, airspace)]
    wanting = [
        (flight, trip)
        for _, flight, primary in _without_own_alternates(meeting, old_airspace)
        if primary and (trip := trip_of(flight, primary, airspace))
    ]
    if wanting:
        propose_alternates(wanting, airspace, diagnostics)


def _write_out_crossings(flight: Flight, fca_id: str) -> None:
    """Replace `minutes_to_fca`, which can only stand for the one FCA that there was."""
    if flight.minutes_to_fca is not None:
        flight.crossings = [{"fca_id": fca_id, "minutes_to_fca": flight.minutes_to_fca}]
        flight.minutes_to_fca = None
    for alternate in flight.alternates or ():
        for hybrid in alternate.hybrids or ():
            if (minutes := hybrid.pop("minutes_to_fca", None)) is not None:
                hybrid["crossings"] = [{"fca_id": fca_id, "minutes_to_fca": minutes}]


def _add_to_primaries(
    known: Sequence[_Known], added: Set[int], airspace: Airspace, diagnostics: Diagnostics
) -> None:
    due_times = DueTimes(airspace, added, diagnostics)
    for position, flight, primary in known:
        if found := due_times.find(position, flight, primary):
            flight.crossings = _merged(flight.crossings, found[0], airspace)
        if flight.enters_an_fca:
            flight.miss_reason = None
        elif flight.miss_reason == "does not cross the FCA" and found:
            flight.miss_reason = found[1]


def _add_to_alternates(known: Sequence[_Known], shapes: Set[int], airspace: Airspace) -> None:
    """An alternate that has no route is taken to enter what the primary route enters, later."""
    alternates = [(flight, each) for _, flight, _ in known for each in flight.alternates or ()]
    # One without extra minutes is yet to be worked out, which reading the request will do.
    routed = [
        (flight, a, path_of(a.route))
        for flight, a in alternates
        if a.route and (a.extra_minutes is not None or a.crossings is not None)
    ]
    entries = _entries([(f, path, -1.0) for f, _, path in routed], airspace.areas.keys(), airspace)
    for (_, alternate, _), minutes in zip(routed, entries, strict=True):
        wanted = minutes.keys() if alternate.crossings is None else minutes.keys() & shapes
        new = {fca: minutes[fca] for fca in wanted}
        alternate.crossings = _merged(alternate.crossings, new, airspace)
    for flight, alternate in alternates:
        if not alternate.route:
            minutes = _as_primary(flight, shapes, alternate.extra_minutes or 0, airspace)
            alternate.crossings = _merged(alternate.crossings, minutes, airspace)


def _add_to_hybrids(known: Sequence[_Known], shapes: Set[int], airspace: Airspace) -> None:
    routed: list[tuple[Flight, Alternate, Hybrid]] = []
    flown = []
    for _, flight, primary in known:
        for alternate in flight.alternates or ():
            for hybrid in alternate.hybrids or ():
                if alternate.route:
                    routed.append((flight, alternate, hybrid))
                    flown.append(_flown(flight, primary, path_of(alternate.route), hybrid))
                else:
                    minutes = _as_primary(flight, shapes, hybrid["extra_minutes"], airspace)
                    _add_after_turn(hybrid, alternate, minutes, airspace)
    routes = [
        (flight, path, each.turn_nm)
        for (flight, _, _), each, path in zip(routed, flown, hybrid_paths(flown), strict=True)
    ]
    for (_, alternate, hybrid), minutes in zip(
        routed, _entries(routes, shapes, airspace), strict=True
    ):
        _add_after_turn(hybrid, alternate, minutes, airspace)


def _flown(flight: Flight, primary: Primary | None, alternate: Path, hybrid: Hybrid) -> FlownHybrid:
    speed = flight.speed_knots
    turn_nm = miles_to_turn(hybrid["divert_after_minutes"], flight.taxi_out_minutes, speed)
    filing = hybrid.get("filing")
    rejoin = rejoin_index(filing.rejoin_point if filing else None, flight.point_names)
    return FlownHybrid(alternate, primary, turn_nm, hybrid["extra_minutes"] * speed / 60, rejoin)


def _add_after_turn(
    hybrid: Hybrid, alternate: Alternate, minutes: Minutes, airspace: Airspace
) -> None:
    own = after_turn(minutes, airspace.minutes(alternate.crossings), hybrid["divert_after_minutes"])
    if hybrid.get("minutes_to_fca") is None:
        hybrid["crossings"] = _merged(hybrid.get("crossings"), own, airspace)


def _as_primary(flight: Flight, shapes: Set[int], extra: float, airspace: Airspace) -> Minutes:
    return {n: round(at + extra, 4) for n, at in airspace.listed(flight).items() if n in shapes}


def _entries(
    routes: Sequence[tuple[Flight, Path, float]], shapes: Set[int], airspace: Airspace
) -> list[Minutes]:
    """For each flight and path, its first entries into `shapes` beyond so many miles."""
    found: list[Minutes] = [{} for _ in routes]
    legs = measure([path for _, path, _ in routes])
    beyond = np.array([miles for _, _, miles in routes], np.float64)
    for fca in shapes:
        flown = airspace.areas[fca].entries(legs, beyond).flown
        for n in np.flatnonzero(~np.isnan(flown)).tolist():
            if fca in airspace.shapes_counting(flight := routes[n][0]):
                found[n][fca] = minutes_after_departure(flight, flown.item(n))
    return found


def _merged(crossings: list[Crossing] | None, new: Minutes, airspace: Airspace) -> list[Crossing]:
    """A route's crossings with the new ones, none after its landing. The old ones do not change."""
    old = airspace.minutes(crossings)
    if not new.keys() - old.keys():
        return crossings or []
    last = max(old.values(), default=0.0)
    new = {n: max(at, last) if n in airspace.airport_fcas else at for n, at in new.items()}
    had = {crossing["fca_id"] for crossing in crossings or ()}
    fresh = [each for each in airspace.crossings(new | old) if each["fca_id"] not in had]
    return sorted([*(crossings or ()), *fresh], key=lambda each: each["minutes_to_fca"])


def _meets(flight: Flight, shapes: Set[int], airspace: Airspace) -> bool:
    routes = [flight.crossings, *(alternate.crossings for alternate in flight.alternates or ())]
    return any(not shapes.isdisjoint(airspace.minutes(crossings)) for crossings in routes)


def _without_own_alternates(known: Sequence[_Known], old_airspace: Airspace) -> list[_Known]:
    """The flights whose alternates the planner wrote.

    It writes `[]` where it finds no way around, and for every flight if no FCA is on the map.
    Flights with no `alternates` are left out: they get theirs when the request is read.
    """
    proposed = [
        k for k in known if (routes := k.flight.alternates) and all(a.source for a in routes)
    ]
    empty = [each for each in known if each.flight.alternates == []]
    if not old_airspace.areas and not old_airspace.airport_fcas:
        return proposed + empty
    offers = find_proposals([each.flight for each in empty], old_airspace)
    return proposed + [each for each, paths in zip(empty, offers, strict=True) if paths == []]
