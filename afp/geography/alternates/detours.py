"""Finding the shortest detour around each side of an area, with a visibility graph.

The graph's nodes are the corners of the margin around the area. Take a ray due south from a point
inside the area, called the hub. Two paths pass on different sides of the area if one crosses that
ray an odd number of times and the other an even number. So the graph has two layers, and an edge
that crosses the ray changes layer.

The graph is searched once for all flights, and each airport is linked to it once.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from afp.geography.geometry.area import TOUCH_NM, Area
from afp.geography.geometry.legs import Legs, Path, course
from afp.geography.geometry.margin import margin_around
from afp.schema.geojson import Position
from solver.arrays import Bools, Floats, Ints

_AIRPORTS_AT_ONCE = 500
# An airport inside the margin needs a narrower one. So that airports can share them, the widths
# come in steps, each this fraction of the one before.
_NARROWING = 0.93

_Route = tuple[float, list[int]]
"""A path's length, and the indices of the corners at which it turns."""


@dataclass(frozen=True, slots=True)
class Detour:
    """A path around the area. On the "left" `side`, the pilot has the area to the right."""

    side: str
    path: Path
    length: float


@dataclass(frozen=True, slots=True)
class _Links:
    """The corners that an airport can reach in one clear leg, and how far they are."""

    corners: Ints
    lengths: Floats


class Detours:
    def __init__(self, area: Area, margin_nm: float) -> None:
        self._area = area
        self._margin = margin_around(area, margin_nm)
        self.perimeter = self._margin.perimeter
        self._narrowed: dict[int, shapely.Geometry] = {}
        corners = self._margin.corners
        self._corners: list[Position] = [(lon, lat) for lon, lat in corners.tolist()]
        tangent = self._margin.is_tangent(course(corners[None], corners[:, None])[0])
        a, b = np.nonzero(np.triu(tangent & tangent.T, 1))
        legs = Legs.between(corners[a], corners[b])
        clear = ~area.meets(legs, self._margin.keep_out)
        self._edges = a[clear], b[clear], legs.length[clear]

    def around(self, primaries: Sequence[Path], entries: Floats) -> list[list[Detour]]:
        """Up to two detours for each path, around the part of the area that it enters."""
        airports = list(dict.fromkeys(end for p in primaries for end in (p[0], p[-1])))
        links = dict(zip(airports, self._link(np.array(airports)), strict=True))
        ends = np.array([(p[0], p[-1]) for p in primaries])
        direct = Legs.between(ends[:, 0], ends[:, 1])
        blocked = self._area.meets(direct, self._margin.keep_out) | (direct.length == 0)
        direct_length = np.where(blocked, np.inf, direct.length).tolist()

        parts = shapely.get_parts(self._area.shape)
        entry_points = shapely.points(self._area.plane.project(entries))
        entered = shapely.STRtree(parts).nearest(entry_points)
        found: list[list[Detour]] = [[] for _ in primaries]
        for part in np.unique(entered):
            inside = shapely.get_coordinates(parts[part].representative_point())
            hub = self._area.plane.unproject(inside)
            graph = _TwoLayers(course(hub, self._margin.corners)[0], *self._edges)
            members = np.flatnonzero(entered == part)
            bearings = course(hub, ends[members])[0].tolist()
            for n, (out, home) in zip(members.tolist(), bearings, strict=True):
                origin, destination = primaries[n][0], primaries[n][-1]
                paths = graph.each_side(out, home, links[origin], links[destination])
                layer = int(_crosses(out, home))
                paths[layer] = min(paths[layer], (direct_length[n], []))
                found[n] = [
                    Detour(side, (origin, *(self._corners[c] for c in corners), destination), miles)
                    for side, (miles, corners) in graph.name_sides(out, home, paths).items()
                ]
        return found

    def _link(self, airports: Floats) -> Iterator[_Links]:
        margin, corners = self._margin, self._margin.corners
        for begin in range(0, len(airports), _AIRPORTS_AT_ONCE):
            batch = airports[begin : begin + _AIRPORTS_AT_ONCE]
            track, length = course(corners[None], batch[:, None])
            points = self._area.plane.project(batch)
            within_margin = shapely.intersects_xy(margin.perimeter, points)
            usable = margin.is_tangent(track) & ~within_margin[:, None]
            airport, corner = np.nonzero(usable)
            legs = Legs.between(batch[airport], corners[corner])
            usable[airport, corner] = ~self._area.meets(legs, margin.keep_out)
            for n in np.flatnonzero(within_margin):
                usable[n] = self._corners_seen_from_margin(batch[n], points[n])
            for row, miles in zip(usable, length, strict=True):
                yield _Links(np.flatnonzero(row), miles[row])

    def _corners_seen_from_margin(self, airport: Floats, point: Floats) -> Bools:
        """The corners that an airport inside the margin can reach without nearing the area."""
        area, corners = self._area, self._margin.corners
        clearance_nm = area.bare_shape.distance(shapely.Point(point))
        if clearance_nm < 5 * TOUCH_NM:
            return np.zeros(len(corners), np.bool_)
        step = math.ceil(math.log(clearance_nm, _NARROWING)) + 1
        if step not in self._narrowed:
            narrower = area.bare_shape.buffer(_NARROWING**step)
            self._narrowed[step] = narrower.intersection(self._margin.keep_out)
        legs = Legs.between(np.tile(airport, (len(corners), 1)), corners)
        return ~area.meets(legs, self._narrowed[step])


def _crosses(bearing: float | Floats, other: float | Floats) -> Bools:
    """Whether a leg between two bearings from the hub crosses the ray due south of it."""
    return np.asarray(np.abs(bearing - other) > 180)


class _TwoLayers:
    """Shortest paths between corners, by whether they cross the ray an odd number of times."""

    def __init__(self, bearings: Floats, a: Ints, b: Ints, length: Floats) -> None:
        self._bearings = bearings
        self._size = size = len(bearings)
        change = size * _crosses(bearings[a], bearings[b])
        nodes = np.append(a, a + size), np.append(b + change, b + size - change)
        graph = csr_array((np.tile(length, 2), nodes), shape=(2 * size, 2 * size))
        self._length, self._previous = shortest_path(
            graph, directed=False, return_predecessors=True, indices=np.arange(size)
        )

    def each_side(self, out: float, home: float, leaving: _Links, arriving: _Links) -> list[_Route]:
        """The shortest path that crosses the ray an even number of times, and the shortest odd.

        `out` and `home` are the bearings of the origin and the destination from the hub.
        """
        if not (len(leaving.corners) and len(arriving.corners)):
            return [(np.inf, []), (np.inf, [])]
        first = leaving.corners[:, None]
        at_start = _crosses(out, self._bearings[first])
        at_ends = at_start != _crosses(home, self._bearings[arriving.corners])
        to_and_from = leaving.lengths[:, None] + arriving.lengths
        paths = []
        for odd in (False, True):
            last = arriving.corners + self._size * (at_ends != odd)
            length = self._length[first, last] + to_and_from
            best = divmod(int(length.argmin()), len(arriving.corners))
            paths.append((length.item(best), self._corners(first.item(best[0]), last.item(best))))
        return paths

    def name_sides(self, out: float, home: float, paths: list[_Route]) -> dict[str, _Route]:
        """Of two paths, the left one goes further clockwise around the hub."""

        def clockwise(path: _Route) -> float:
            bearings: list[float] = [out, *map(self._bearings.item, path[1]), home]
            return sum((b - a + 180) % 360 - 180 for a, b in pairwise(bearings))

        paths = sorted((path for path in paths if path[0] < np.inf), key=clockwise, reverse=True)
        if len(paths) == 1 and clockwise(paths[0]) < 0:
            return {"right": paths[0]}
        return dict(zip(("left", "right"), paths, strict=False))

    def _corners(self, first: int, node: int) -> list[int]:
        corners = []
        while node >= 0:
            corners.append(node % self._size)
            node = self._previous.item(first, node)
        return corners[::-1]
