"""Giving an alternate that has a route string its hybrids, each with the string to file.

A hybrid rejoins at the primary route's last named point before the entry into an FCA, or at its
first one after, whichever is shorter. If the primary route has no names, it flies to the airport.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from afp.geography.alternates.routed import Routed
from afp.geography.crossings.airspace import Airspace
from afp.geography.crossings.primaries import (
    MIN_DETOUR_NM,
    Primary,
    measure,
    minutes_after_departure,
)
from afp.geography.geometry.area import PIECE_NM, Area
from afp.geography.geometry.legs import Legs, Path, distance
from afp.geography.hybrids.filling import (
    MAX_TURNS_AMONG_SHAPES,
    after_turn,
    hybrid_of,
    with_targets,
)
from afp.navigation.words import WrittenRoute
from afp.schema.flight import Alternate, Flight, Hybrid
from afp.schema.geojson import MAX_ROUTE_CHARACTERS
from solver.arrays import Floats

# A turn is not worth an amendment unless it saves this much.
_MIN_SAVING_NM = 4

MAX_NAMED_TURNS = 8
"""For one alternate, if there is one shape."""


class NamedPath(NamedTuple):
    """A path, the names of its points, and its string. The last two are empty if it has none."""

    path: Path
    names: tuple[str, ...]
    text: str


@dataclass(frozen=True, slots=True)
class NamedTarget:
    """An alternate that is charged `extra_nm`, and avoids FCAs that the primary route enters.

    `entries` has the index of each FCA that hybrids fly to, and the primary route's miles to it.
    """

    alternate: NamedPath
    primary: NamedPath
    entries: tuple[tuple[int, float], ...]
    extra_nm: float


class NamedTurn(NamedTuple):
    """A hybrid. `entries` has the miles from take-off to each FCA entered after the turn."""

    turn_point: str
    rejoin_point: str
    text: str
    turn_nm: float
    extra_nm: float
    path: Path
    entries: dict[int, float]


def find_named_turns(
    areas: Mapping[int, Area], targets: Sequence[NamedTarget], max_turns: int
) -> list[list[NamedTurn]]:
    """Up to `max_turns` turns for each target, one at a point, spread along the alternate."""
    routes = _Routes()
    found = [list(_candidates(target, routes)) for target in targets]
    turns = [turn for candidates in found for turn in candidates]
    legs = measure([turn.path for turn in turns]).split(PIECE_NM)
    for fca, area in areas.items():
        miles = area.entries(legs, np.zeros(len(turns))).flown
        for n in np.flatnonzero(~np.isnan(miles)).tolist():
            turns[n].entries[fca] = turns[n].turn_nm + miles.item(n)
    chosen = []
    for target, candidates in zip(targets, found, strict=True):
        shortest: dict[float, NamedTurn] = {}
        for turn in sorted(candidates, key=lambda turn: (turn.turn_nm, turn.extra_nm)):
            if any(fca in turn.entries for fca, _ in target.entries):
                shortest.setdefault(turn.turn_nm, turn)
        usable = list(shortest.values())
        spread = np.linspace(0, len(usable) - 1, min(max_turns, len(usable))).round().astype(int)
        chosen.append([usable[n] for n in spread])
    return chosen


class _Routes:
    """What is worked out once for each route."""

    def __init__(self) -> None:
        self.written = cache(lambda route: WrittenRoute(route.text, route.names))
        self.miles = cache(_miles_to_points)


def _miles_to_points(path: Path) -> Floats:
    return np.append(0, np.cumsum(Legs.of([path]).length))


def _candidates(target: NamedTarget, routes: _Routes) -> Iterator[NamedTurn]:
    """The turns that add something to the primary route, and save something on the alternate."""
    alternate, primary = target.alternate, target.primary
    out, home = routes.miles(alternate.path), routes.miles(primary.path)
    written = routes.written(primary)
    last = len(primary.path) - 1
    onward = {n: words for n in range(1, last) if (words := written.onward(n))}
    onward[last] = [alternate.names[-1]]
    rejoins = set()
    for _, miles in target.entries:
        rejoins.update([n for n in onward if home[n] < miles][-1:])
        rejoins.update([n for n in onward if home[n] >= miles][:1])
    for rejoin in sorted(n for n in rejoins if onward[n][0]):
        extra = out + distance(alternate.path, primary.path[rejoin]) - home[rejoin]
        useful = (extra >= MIN_DETOUR_NM) & (extra <= target.extra_nm - _MIN_SAVING_NM)
        for turn in np.flatnonzero(useful[:-1]).tolist():
            words = routes.written(alternate).up_to(turn) if turn else None
            text = " ".join([*words, "DCT", *onward[rejoin]]) if words else ""
            if alternate.path[turn] == primary.path[rejoin]:
                text = " ".join([*words, *onward[rejoin][1:]]) if words else ""
            if 0 < len(text) <= MAX_ROUTE_CHARACTERS:
                path = (alternate.path[turn], *primary.path[rejoin:])
                names = alternate.names[turn], onward[rejoin][0]
                yield NamedTurn(*names, text, out.item(turn), extra.item(turn), path, {})


def fill_named_hybrids(alternates: Sequence[Routed], airspace: Airspace) -> None:
    """Work out `hybrids` where it is absent, for alternates that have names and a string."""
    pending = with_targets(alternates, airspace)
    targets = [
        NamedTarget(
            _named_path(routed.path, routed.alternate),
            _named_path(primary.path, routed.flight),
            tuple((aim.fca, aim.entry_nm) for aim in aims),
            aims[0].extra_minutes * aims[0].speed_knots / 60,
        )
        for routed, primary, aims in pending
    ]
    distinct = list(dict.fromkeys(targets))
    max_turns = MAX_NAMED_TURNS if len(airspace.areas) == 1 else MAX_TURNS_AMONG_SHAPES
    turns = dict(zip(distinct, find_named_turns(airspace.areas, distinct, max_turns), strict=True))
    for (routed, primary, _), target in zip(pending, targets, strict=True):
        hybrids = (_hybrid(routed, primary, turn, airspace) for turn in turns[target])
        routed.alternate.hybrids = [hybrid for hybrid in hybrids if hybrid]


def _named_path(path: Path, holder: Flight | Alternate) -> NamedPath:
    text = holder.filing.route_string if holder.filing else None
    return NamedPath(path, tuple(holder.point_names or ()), text or "")


def _hybrid(routed: Routed, primary: Primary, turn: NamedTurn, airspace: Airspace) -> Hybrid | None:
    flight, alternate = routed.flight, routed.alternate
    pace, due = flight.speed_knots / 60, airspace.listed(flight)
    extra, divert = round(turn.extra_nm / pace, 2), minutes_after_departure(flight, turn.turn_nm)
    minutes = {fca: round(at + extra, 4) for fca, at in due.items() if fca not in primary.entries}
    for fca in turn.entries.keys() & airspace.shapes_counting(flight):
        if fca not in primary.entries:
            minutes[fca] = minutes_after_departure(flight, turn.entries[fca])
        elif fca in due:
            # The flight's minutes may be the user's own, so count from those.
            late = (turn.entries[fca] - primary.entries[fca].miles) / pace
            minutes[fca] = round(due[fca] + late, 2)
    own = after_turn(minutes, airspace.minutes(alternate.crossings), divert)
    hybrid = hybrid_of(divert, extra, own, airspace) if own else None
    if hybrid and alternate.filing:
        points = {"turn_point": turn.turn_point, "rejoin_point": turn.rejoin_point}
        hybrid["filing"] = alternate.filing.model_copy(update=points | {"route_string": turn.text})
    return hybrid
