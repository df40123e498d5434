"""Searching for detours around several FCAs.

The search begins with the detours around each FCA that a primary route enters, and around all of
them. Where a detour enters another FCA, or passes within its margin, that FCA is joined to the
obstacle and the search is made again. That finds the detours around FCAs in a row and side by side.

A filed route is longer than the great circle, so a detour drawn from airport to airport would also
straighten the route, and seem to cost little or nothing. A detour therefore leaves the route as
early, and rejoins it as late, as it can without gaining much from the bends that it cuts out.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from afp.geography.alternates.detours import Detour, Detours
from afp.geography.crossings.airspace import Airspace
from afp.geography.crossings.primaries import charged_nm, measure
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.area import PIECE_NM, Area, JoinedAreas
from afp.geography.geometry.legs import Legs, Path, distance
from afp.geography.geometry.margin import margin_around
from afp.schema.errors import ShapeError
from afp.schema.flight import Filing
from afp.schema.geojson import Position
from solver.arrays import Floats

if TYPE_CHECKING:
    from afp.navigation.route import Note

MAX_JOINED_OBSTACLES = 128
"""The most sets of two or more FCAs to search around. Seven FCAs have 120."""
MAX_JOINED_CHECKS = 500_000
"""The most searches around such sets, times the FCAs that their detours are checked against."""

Obstacle = frozenset[int]

MAX_GAIN = 0.2
"""The miles gained by cutting out bends, as a share of the miles that avoiding the area adds.

On filed routes, detours then cost about as much as if they carried their route's overhead over the
great circle.
"""
# The shares of the route before the area, and of the route after it, that are flown as filed.
_KEPT = (0.15, 0.35, 0.55, 0.7, 0.85, 1.0)
_STEP_NM = 25
_STRAIGHT_NM = 0.01


@dataclass(frozen=True, slots=True)
class Trip:
    """What the detours depend on. Many flights share one.

    Attributes:
        primary: The primary path.
        entries: The FCAs that it uses a slot at, in the order flown, each with its entry point.
        counting: The FCAs at whose shapes the flight would need a slot.
        length_nm: The primary path's length.
        direct_nm: The length of the great circle between its ends.
        longest_nm: The length of the longest detour that may be offered.
        airports: The origin and the destination, if their published routes are wanted.
    """

    primary: Path
    entries: tuple[tuple[int, Position], ...]
    counting: frozenset[int]
    length_nm: float
    direct_nm: float
    longest_nm: float
    airports: tuple[str, str] | None


class NamedRoute(NamedTuple):
    """What a published route has besides its path."""

    filing: Filing
    point_names: list[str]
    notes: tuple["Note", ...]


@dataclass(slots=True)
class Candidate:
    """A detour on one `side` of the FCAs `around`. It `enters` other FCAs, by index.

    `length` is what it is charged. A coded departure route is `named`, and has no side.
    """

    side: str
    around: Obstacle
    path: Path
    length: float
    enters: set[int] = field(default_factory=set)
    named: NamedRoute | None = None


class DetourSearch:
    """Finds the detours around an airspace's shapes."""

    def __init__(self, airspace: Airspace, diagnostics: Diagnostics) -> None:
        self._areas, self._diagnostics = airspace.areas, diagnostics
        self._margin_nm = margin_nm = airspace.request.routing.margin_nm
        self._keep_out = cache(lambda fca: margin_around(airspace.areas[fca], margin_nm).keep_out)

    def find(self, trips: Sequence[Trip]) -> dict[Trip, list[Candidate]]:
        """Each trip's detours. Each keeps the margin from every FCA that it does not meet."""
        unavoidable = self._find_fcas_containing_endpoint(trips)
        pending: defaultdict[Obstacle, set[int]] = defaultdict(set)
        for n, trip in enumerate(trips):
            avoidable = [fca for fca, _ in trip.entries if fca not in unavoidable[n]]
            for fca in avoidable:
                pending[frozenset([fca])].add(n)
                pending[frozenset(avoidable)].add(n)
        detours: list[list[Candidate]] = [[] for _ in trips]
        for obstacles in self._rounds(pending):
            found = [
                pair for each in obstacles for pair in self._around(each, pending.pop(each), trips)
            ]
            blocking, too_close = self._survey([(trips[n], detour) for n, detour in found])
            for (n, detour), others, is_too_close in zip(found, blocking, too_close, strict=True):
                if not is_too_close:
                    detours[n].append(detour)
                for fca in others - unavoidable[n]:
                    pending[detour.around | {fca}].add(n)
        return dict(zip(trips, detours, strict=True))

    def _rounds(self, pending: dict[Obstacle, set[int]]) -> Iterator[list[Obstacle]]:
        """The pending obstacles of each size, the smallest first, so each is searched once.

        If a round would pass a limit, the trips that are left get one search around every FCA.
        """
        joined = checks = 0
        while pending:
            size = min(map(len, pending))
            obstacles = sorted((each for each in pending if len(each) == size), key=sorted)
            if size > 1:
                joined += len(obstacles)
                checks += len(self._areas) * sum(len(pending[each]) for each in obstacles)
            if joined > MAX_JOINED_OBSTACLES or checks > MAX_JOINED_CHECKS:
                self._diagnostics.warn(
                    f"There are too many FCAs to seek detours around each set of {size} or more, "
                    "so detours around all of them are proposed instead."
                )
                everything = frozenset(self._areas)
                pending[everything] = set().union(*pending.values())
                yield [everything]
                return
            yield obstacles

    def _find_fcas_containing_endpoint(self, trips: Sequence[Trip]) -> list[set[int]]:
        """For each trip, the FCAs that it begins or ends in."""
        ends = np.reshape([(trip.primary[0], trip.primary[-1]) for trip in trips], (-1, 2))
        containing: list[set[int]] = [set() for _ in trips]
        for fca, area in self._areas.items():
            for n in np.flatnonzero(area.contains(ends)).tolist():
                containing[n // 2].add(fca)
        return containing

    def _around(
        self, obstacle: Obstacle, members: set[int], trips: Sequence[Trip]
    ) -> list[tuple[int, Candidate]]:
        areas = [self._areas[fca] for fca in sorted(obstacle)]
        try:
            area = areas[0] if len(areas) == 1 else JoinedAreas(areas)
        except ShapeError:
            return []
        starts = {
            n: (trips[n].primary, next(at for fca, at in trips[n].entries if fca in obstacle))
            for n in sorted(members)
        }
        distinct = list(dict.fromkeys(starts.values()))
        paths, entries = zip(*distinct, strict=True)
        max_extra_nm = max(trips[n].longest_nm - trips[n].length_nm for n in members)
        found = detours_from_routes(area, self._margin_nm, paths, np.array(entries), max_extra_nm)
        detours = dict(zip(distinct, found, strict=True))
        return [
            (n, Candidate(detour.side, obstacle, detour.path, length))
            for n, start in starts.items()
            for detour in detours[start]
            if (length := charged_nm(detour.length, trips[n].length_nm, trips[n].direct_nm))
            <= trips[n].longest_nm
        ]

    def _survey(self, found: Sequence[tuple[Trip, Candidate]]) -> tuple[list[set[int]], list[bool]]:
        """Fill in what each detour enters.

        Returns the FCAs that each enters or passes too close to, and whether there is any of the
        second kind.
        """
        blocking: list[set[int]] = [set() for _ in found]
        too_close = [False] * len(found)
        others = [trip.counting - detour.around for trip, detour in found]
        if not any(others):
            return blocking, too_close
        pieces = measure([detour.path for _, detour in found]).split(PIECE_NM)
        for fca, area in self._areas.items():
            counts = np.array([fca in each for each in others])
            near = area.meets(pieces.select(counts[pieces.path]), self._keep_out(fca))
            entries = area.entries(pieces.select(near[pieces.path]))
            for n in np.flatnonzero(~np.isnan(entries.flown)).tolist():
                found[n][1].enters.add(fca)
                blocking[n].add(fca)
            for n in np.flatnonzero(near & ~entries.touched).tolist():
                too_close[n] = True
                blocking[n].add(fca)
        return blocking, too_close


def detours_from_routes(
    area: Area, margin_nm: float, primaries: Sequence[Path], entries: Floats, longest_nm: float
) -> list[list[Detour]]:
    """Up to two detours for each path, each from its origin to its destination.

    A side is given up once its detour adds more than `longest_nm`.
    """
    detours = Detours(area, margin_nm)
    found = detours.around(primaries, entries)
    legs = Legs.of(primaries)
    direct = distance([path[0] for path in primaries], [path[-1] for path in primaries])
    lengths = legs.path_length
    unsettled = {
        (n, detour.side)
        for n in np.flatnonzero(lengths > direct + _STRAIGHT_NM).tolist()
        for detour in found[n]
        if not _is_settled(detour.length, lengths[n], direct[n], longest_nm)
    }
    if not unsettled:
        return found
    sides = [{detour.side: detour for detour in each} for each in found]
    first, last = _stretch_in_margin(legs, area, detours)
    for kept in _KEPT:
        if not unsettled:
            break
        rows = np.array(sorted({n for n, _ in unsettled}))
        leave, rejoin = kept * first[rows], lengths[rows] - kept * (lengths - last)[rows]
        (starts, behind), (ends, passed) = legs.locate(rows, leave), legs.locate(rows, rejoin)
        spans = [(tuple(a), tuple(b)) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]
        own, across = (rejoin - leave).tolist(), distance(starts, ends).tolist()
        for row, partial in enumerate(detours.around(spans, entries[rows])):
            n = rows.item(row)
            for detour in (detour for detour in partial if (n, detour.side) in unsettled):
                before, after = primaries[n][: behind[row] + 1], primaries[n][passed[row] + 1 :]
                path = _joined(before, detour.path, after)
                length = lengths.item(n) + detour.length - own[row]
                sides[n][detour.side] = Detour(detour.side, path, length)
                if _is_settled(detour.length, own[row], across[row], longest_nm):
                    unsettled.remove((n, detour.side))
    return [list(each.values()) for each in sides]


def _is_settled(detour_nm: float, own_nm: float, direct_nm: float, longest_nm: float) -> bool:
    """Whether a detour is fair, or too long already. The lengths are between the same points."""
    added, gained = detour_nm - direct_nm, own_nm - direct_nm
    return (added > _STRAIGHT_NM and gained <= MAX_GAIN * added) or added - gained > longest_nm


def _stretch_in_margin(legs: Legs, area: Area, detours: Detours) -> tuple[Floats, Floats]:
    """The miles along each path at which it first enters the margin, and last leaves it."""
    pieces = legs.split(_STEP_NM)
    near = pieces.select(area.meets(Legs.between(pieces.start, pieces.end), detours.perimeter))
    first, last = legs.path_length, np.zeros(legs.path_count)
    np.minimum.at(first, near.path, near.flown)
    np.maximum.at(last, near.path, near.flown + near.length)
    return first, last


def _joined(before: Path, detour: Path, after: Path) -> Path:
    """The whole path. The detour may begin or end at one of the route's own points."""

    def unless_at(point: Position, own: Position) -> Path:
        return () if math.dist(point, own) < 1e-5 else ((round(point[0], 6), round(point[1], 6)),)

    leaves, rejoins = unless_at(detour[0], before[-1]), unless_at(detour[-1], after[0])
    return (*before, *leaves, *detour[1:-1], *rejoins, *after)
