"""Working out the points of a route string."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from afp.navigation.ends import End, find_end, take_ends
from afp.navigation.errors import RouteError
from afp.navigation.navdata import Navdata
from afp.navigation.route import Endpoint, Note, NoteKind, Route, RoutePoint, name_some
from afp.navigation.sphere import distance_nm, offset_position
from afp.navigation.steps import Step, list_steps, settle_forms
from afp.navigation.words import Form, Word, split_route
from afp.schema.geojson import Position

_MAX_SKIPPED_IN_A_ROW = 8

# A point that lengthens the route by more than this is taken for the namesake of one that the data
# lack. On a flight to or from abroad the data lack many points, so less evidence is needed.
MAX_DETOUR_NM = 1000
MAX_INTERNATIONAL_DETOUR_NM = 350

# A navaid this near an airport of its name is the one meant. One farther off may be unrelated.
_AT_THE_AIRPORT_NM = 50


class Options(NamedTuple):
    """The positions that one point of a route may be.

    Attributes:
        positions: One or more.
        max_detour_nm: The point is skipped if it lengthens the route by more than this.
    """

    positions: Sequence[Position]
    max_detour_nm: float


def choose_positions(points: Sequence[Options]) -> list[Position | None]:
    """Return each point's position, or None if it is skipped, which the two ends never are."""
    if all(len(point.positions) == 1 for point in points):
        positions = [point.positions[0] for point in points]
        length = sum(distance_nm(a, b) for a, b in pairwise(positions))
        detour = length - distance_nm(positions[0], positions[-1])
        if detour <= min(point.max_detour_nm for point in points):
            return list(positions)
    # For each position of each point: the minimum cost of reaching it, and its predecessor.
    best = [[(0.0, -1, -1)] * len(points[0].positions)]
    for here in range(1, len(points)):
        best.append([_cheapest(points, best, position) for position in points[here].positions])
    chosen: list[Position | None] = [None] * len(points)
    here, option = len(points) - 1, best[-1].index(min(best[-1]))
    while here >= 0:
        chosen[here] = points[here].positions[option]
        _, here, option = best[here][option]
    return chosen


def _cheapest(
    points: Sequence[Options], best: list[list[tuple[float, int, int]]], position: Position
) -> tuple[float, int, int]:
    cheapest, skipping = (inf, -1, -1), 0.0
    for before in range(len(best) - 1, max(len(best) - _MAX_SKIPPED_IN_A_ROW - 2, -1), -1):
        for option, earlier in enumerate(points[before].positions):
            cost = best[before][option][0] + skipping
            if cost < cheapest[0]:
                cost += distance_nm(earlier, position)
                if cost < cheapest[0]:
                    cheapest = cost, before, option
        skipping += points[before].max_detour_nm
        if skipping >= cheapest[0]:
            break
    return cheapest


class _Found(NamedTuple):
    step: Step
    options: Options


def read_route(
    text: str, navdata: Navdata, origin: Endpoint | None = None, destination: Endpoint | None = None
) -> Route:
    """Work out the points of a route in the FAA's dotted form or as ICAO item 15.

    Args:
        text: The route, with or without its airports.
        navdata: The navigation data.
        origin: The flight's origin, if it is known. The route then starts there.
        destination: The flight's destination, if it is known. The route then ends there.

    Raises:
        RouteError: The string is malformed or too long, its airports are not the flight's, or
            too little of it is in the data to fix the route.
    """
    start, end = find_end(origin, navdata), find_end(destination, navdata)
    words = settle_forms(split_route(text), navdata, {own.code for own in (start, end) if own})
    start, words, end = take_ends(words, start, end, navdata)
    notes: list[Note] = []
    steps = list_steps(words, navdata, notes)
    found = _at_airport(start)
    is_international = any(own and own.listed and own.listed.is_abroad for own in (start, end))
    limit = MAX_INTERNATIONAL_DETOUR_NM if is_international else MAX_DETOUR_NM
    for index, step in enumerate(steps):
        if positions := _find_positions(step, navdata, notes):
            is_certain = step.word.position or _is_icao_airport(step.word.text, navdata)
            found.append(_Found(step, Options(positions, inf if is_certain else limit)))
        elif (index == 0 and not start) or (index == len(steps) - 1 and not end):
            raise RouteError(
                f"the route {'starts' if index == 0 and not start else 'ends'} at "
                f"{step.word.text}, which is not in {_the_data(navdata)}"
            )
        elif step.is_written:
            notes.append(Note(NoteKind.UNKNOWN_POINT, step.word.text))
    found += _at_airport(end)
    points = _choose(found, notes) if found else []
    _check_fixed(points, notes, navdata)
    return Route(tuple(points), tuple(dict.fromkeys(notes)))


def _at_airport(end: End | None) -> list[_Found]:
    return [_Found(Step(Word(Form.NAME, end.name)), Options([end.position], inf))] if end else []


def _is_icao_airport(name: str, navdata: Navdata) -> bool:
    return len(name) == 4 and not navdata.points(name) and bool(navdata.filed_airport(name))


def _find_positions(step: Step, navdata: Navdata, notes: list[Note]) -> tuple[Position, ...]:
    word = step.word
    if word.position:
        return (word.position,)
    name = word.offset[0] if word.offset else word.text
    positions = navdata.points(name)
    airport = navdata.filed_airport(name) if step.is_written else None
    if airport and all(distance_nm(airport.position, p) > _AT_THE_AIRPORT_NM for p in positions):
        positions += (airport.position,)
    if word.offset:
        _, radial, distance = word.offset
        variations = [navdata.variation(position) for position in positions]
        if None in variations:
            notes.append(Note(NoteKind.TRUE_RADIAL, word.text))
        positions = tuple(
            offset_position(position, radial + (east or 0), distance)
            for position, east in zip(positions, variations, strict=True)
        )
    return positions


def _choose(found: list[_Found], notes: list[Note]) -> list[RoutePoint]:
    points: list[RoutePoint] = []
    positions = choose_positions([options for _, options in found])
    for (step, _), position in zip(found, positions, strict=True):
        if position is None:
            if step.is_written:
                notes.append(Note(NoteKind.DISTANT_POINT, step.word.text))
        elif not points or points[-1].position != position:
            points.append(RoutePoint(step.word.text, position, step.airway))
    return points


def _check_fixed(points: list[RoutePoint], notes: list[Note], navdata: Navdata) -> None:
    """Refuse a route of which only the ends are left: it would pass for a direct one."""
    if len(points) > 2:
        return
    complaints = [
        f"{name_some(names)} {'is' if len(names) == 1 else 'are'} {complaint} {_the_data(navdata)}"
        for kind, complaint in (
            (NoteKind.UNKNOWN_POINT, "not in"),
            (NoteKind.DISTANT_POINT, "far off the route in"),
        )
        if (names := list(dict.fromkeys(note.name for note in notes if note.kind is kind)))
    ]
    if complaints:
        raise RouteError(
            f"{', '.join(complaints)}, and no other point lies between the route's ends"
        )
    if len(points) < 2:
        raise RouteError(
            "the route does not give two different points, and the flight's airports add none"
        )


def _the_data(navdata: Navdata) -> str:
    return f"the navigation data of {navdata.cycle}" if navdata.cycle else "the navigation data"
