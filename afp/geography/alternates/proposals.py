"""Choosing which detours to offer each flight as alternates, and naming them."""

from collections.abc import Sequence, Set
from dataclasses import replace
from operator import attrgetter

import numpy as np

from afp.geography.alternates.detour_search import Candidate, DetourSearch, Trip
from afp.geography.alternates.tips import unused
from afp.geography.crossings.airspace import Airspace
from afp.geography.crossings.primaries import Primary, measure, path_of, primary_path, trace
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.legs import Path
from afp.schema.flight import Alternate, Filing, Flight
from solver.validation.limits import MAX_ALTERNATES

MAX_PROPOSED = 4
"""For one flight at one time. The remaining alternates are for FCAs that are added later."""
_LONGEST_NAME = 60
# Searches around different obstacles find the same detour with slightly different corners.
_SAME_LENGTH_NM = 0.5
_LENGTH = attrgetter("length")
_DRAWN = Filing(source="geometry")

_Merit = tuple[float, Set[int | str]]
"""A route's length, and the FCAs (by index) and resources (by id) at which it uses a slot."""


def trip_of(flight: Flight, primary: Primary, airspace: Airspace) -> Trip | None:
    """What a flight's detours depend on, or None if it has no shape to fly around."""
    entered = airspace.listed(flight).keys() & primary.entries.keys()
    if not entered:
        return None
    in_order = sorted(entered, key=lambda fca: (primary.entries[fca].miles, fca))
    routing, origin, destination = airspace.request.routing, flight.origin, flight.destination
    extra_nm = routing.max_extra_minutes * flight.speed_knots / 60
    return Trip(
        primary.path,
        tuple((fca, primary.entries[fca].position) for fca in in_order),
        airspace.shapes_counting(flight),
        primary.length_nm,
        primary.direct_nm,
        primary.length_nm + extra_nm if primary.path[0] != primary.path[-1] else -1,
        (origin, destination) if routing.published_routes and origin and destination else None,
    )


def propose_alternates(
    flights: Sequence[tuple[Flight, Trip]], airspace: Airspace, diagnostics: Diagnostics
) -> None:
    """Append to each flight's alternates the detours that are worth having, shortest first.

    With one shape, the planner draws a detour around each side. Otherwise a detour is left out if
    another, or an alternate that the flight has, is no longer and uses no slot that it does not.
    """
    found = _find_detours(list(dict.fromkeys(trip for _, trip in flights)), airspace, diagnostics)
    is_published = airspace.request.routing.published_routes
    owned = [path_of(a.route) for f, _ in flights for a in f.alternates or () if a.route]
    lengths = dict(zip(owned, measure(owned).path_length.tolist(), strict=True))
    uses = _resources_entered(
        [*owned, *(d.path for detours in found.values() for d in detours)], airspace
    )
    chosen: dict[tuple[Trip, tuple[Path, ...]], list[Candidate]] = {}
    for flight, trip in flights:
        alternates = list(flight.alternates or ())
        routed = {path_of(a.route): a for a in alternates if a.route}
        key = trip, tuple(routed)
        if key not in chosen:
            baselines: list[_Merit] = [
                (lengths[path], uses[path] | _shapes_entered(alternate, airspace))
                for path, alternate in routed.items()
            ]
            detours = sorted(found[trip], key=_LENGTH)
            if detours and detours[0].named:
                detours = [detour for detour in detours if detour.path not in routed]
                best = _worth_having(detours, baselines, uses)
                chosen[key] = best if baselines else _with_unlike(best, detours)
            elif len(airspace.areas) == 1 and not baselines:
                chosen[key] = detours
            else:
                chosen[key] = _worth_having(detours, baselines, uses)
        for detour in chosen[key][: MAX_ALTERNATES - len(alternates)]:
            alternate = Alternate.model_construct(
                id=unused(_name(detour, airspace), {each.id for each in alternates}),
                route={"type": "LineString", "coordinates": detour.path},
                source="cdr" if detour.named else "geometry",
            )
            if named := detour.named:
                alternate.filing, alternate.point_names = named.filing, named.point_names
                diagnostics.note(flight, named.notes)
            elif is_published or flight.filing:
                alternate.filing = _DRAWN
            alternates.append(alternate)
        flight.alternates = alternates


def _find_detours(
    trips: list[Trip], airspace: Airspace, diagnostics: Diagnostics
) -> dict[Trip, list[Candidate]]:
    """Each trip's coded departure routes or, if none is of use, the detours that can be drawn."""
    coded: dict[Trip, list[Candidate]] = {}
    if airspace.request.routing.published_routes:
        from afp.geography.alternates.published_routes import find_coded_detours

        coded = find_coded_detours(trips, airspace, diagnostics)
    return coded | DetourSearch(airspace, diagnostics).find([t for t in trips if not coded.get(t)])


def _shapes_entered(alternate: Alternate, airspace: Airspace) -> set[int]:
    return airspace.minutes(alternate.crossings).keys() & airspace.areas.keys()


def _resources_entered(paths: list[Path], airspace: Airspace) -> dict[Path, set[str]]:
    entered: dict[Path, set[str]] = {path: set() for path in paths}
    is_choosing = len(airspace.areas) > 1 or airspace.request.routing.published_routes
    if airspace.resources and is_choosing:
        distinct = list(entered)
        legs = measure(distinct)
        for name, area in airspace.resources.items():
            for n in np.flatnonzero(area.meets(legs, area.shape)).tolist():
                entered[distinct[n]].add(name)
    return entered


def _worth_having(
    detours: list[Candidate], baselines: list[_Merit], uses: dict[Path, set[str]]
) -> list[Candidate]:
    """Of detours in order of length, the shortest few that no other beats, and the clearest one."""
    merits: list[_Merit] = [(each.length, each.enters | uses[each.path]) for each in detours]
    kept: list[Candidate] = []
    for n in sorted(range(len(detours)), key=lambda n: (len(merits[n][1]), detours[n].length)):
        length, elements = merits[n]
        if not any(nm <= length + _SAME_LENGTH_NM and used <= elements for nm, used in baselines):
            baselines = [*baselines, merits[n]]
            kept.append(detours[n])
    if len(kept) > MAX_PROPOSED:
        clearest = min(kept, key=lambda detour: (len(detour.enters), detour.length))
        others = sorted((each for each in kept if each is not clearest), key=_LENGTH)
        kept = [clearest, *others[: MAX_PROPOSED - 1]]
    return sorted(kept, key=_LENGTH)


def _with_unlike(kept: list[Candidate], detours: list[Candidate]) -> list[Candidate]:
    """Add the shortest other detours that mostly pass other points, as on the far side."""
    kept = list(kept)
    for detour in detours:
        own = set(detour.path[1:-1])
        is_unlike = all(2 * len(own.intersection(each.path)) < len(own) for each in kept)
        if is_unlike and len(kept) < MAX_PROPOSED:
            kept.append(detour)
    return sorted(kept, key=_LENGTH)


def _name(detour: Candidate, airspace: Airspace) -> str:
    if detour.named and detour.named.filing.code:
        return detour.named.filing.code
    if len(airspace.areas) == 1:
        return detour.side
    around = "+".join(airspace.fcas[fca].id or "" for fca in sorted(detour.around))
    if len(around) > _LONGEST_NAME:
        around = f"{len(detour.around)}-FCAs" if len(detour.around) > 1 else around[:_LONGEST_NAME]
    return f"{detour.side}-of-{around}"


def find_proposals(
    flights: Sequence[Flight], airspace: Airspace, end_to_end: bool = False
) -> list[list[Path] | None]:
    """The routes that each flight would be offered if it had none; None if it enters no shape.

    With `end_to_end`, they are drawn from airport to airport, whatever the flight's own route.
    """
    paths = [primary_path(f.route, f.origin, f.destination, airspace.airports) for f in flights]
    copies = [flight.model_copy(update={"alternates": None}) for flight in flights]
    wanting = [
        (copy, _straightened(trip) if end_to_end else trip)
        for copy, primary in zip(copies, trace(paths, airspace.areas), strict=True)
        if primary and (trip := trip_of(copy, primary, airspace))
    ]
    if wanting:
        propose_alternates(wanting, airspace, Diagnostics())
    return [
        None if copy.alternates is None else [path_of(a.route) for a in copy.alternates if a.route]
        for copy in copies
    ]


def _straightened(trip: Trip) -> Trip:
    ends = trip.primary[0], trip.primary[-1]
    return replace(trip, primary=ends, length_nm=trip.direct_nm, airports=None)
