"""Many paths at once, as geodesic legs on WGS 84. Distances are in nautical miles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from afp.schema.geojson import Position
from solver.arrays import Bools, Floats, Ints, ranks

Path = tuple[Position, ...]

METRES_PER_NM = 1852.0
_EARTH = Geod(ellps="WGS84")


def course(start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
    """The initial track and the distance from each start to each end. They broadcast."""
    a, b = np.broadcast_arrays(np.asarray(start, np.float64), np.asarray(end, np.float64))
    track, _, metres = _EARTH.inv(*_columns(a), *_columns(b))
    return np.reshape(track, a.shape[:-1]), np.reshape(metres, a.shape[:-1]) / METRES_PER_NM


def distance(start: ArrayLike, end: ArrayLike) -> Floats:
    return course(start, end)[1]


def advance(start: Floats, track: Floats, miles: Floats) -> tuple[Floats, Floats]:
    """The position and the track after flying so many miles."""
    lon, lat, back = _EARTH.fwd(*_columns(start), track, miles * METRES_PER_NM)
    return np.column_stack((lon, lat)), (np.asarray(back) + 180) % 360


def _columns(positions: Floats) -> tuple[Floats, Floats]:
    return positions[..., 0].ravel(), positions[..., 1].ravel()


@dataclass(frozen=True, slots=True)
class Legs:
    """Arrays with one row for each leg, in order of path.

    `flown` is the distance along the path to the leg's start, and `path` is the path's index.
    """

    start: Floats
    end: Floats
    track: Floats
    length: Floats
    flown: Floats
    path: Ints
    path_count: int

    @classmethod
    def of(cls, paths: Sequence[Path]) -> "Legs":
        points = np.array(list(chain.from_iterable(paths)), np.float64).reshape(-1, 2)
        path, rank = ranks(np.array([len(p) - 1 for p in paths], np.int64))
        row = np.arange(len(path))
        start, end = points[row + path], points[row + path + 1]
        track, length = course(start, end)
        before = np.cumsum(length) - length
        return cls(start, end, track, length, before - before[row - rank], path, len(paths))

    @classmethod
    def between(cls, start: Floats, end: Floats) -> "Legs":
        """A path of one leg from each start to its end."""
        count = len(start)
        return cls(start, end, *course(start, end), np.zeros(count), np.arange(count), count)

    @property
    def path_length(self) -> Floats:
        return np.bincount(self.path, self.length, self.path_count).astype(np.float64)

    def select(self, rows: slice | Bools) -> "Legs":
        columns = (self.start, self.end, self.track, self.length, self.flown)
        start, end, track, length, flown = (column[rows] for column in columns)
        return Legs(start, end, track, length, flown, self.path[rows], self.path_count)

    def shortened(self, miles: float) -> "Legs":
        """Each leg stopped so many miles before its end."""
        length = np.maximum(self.length - miles, 0)
        return replace(self, end=advance(self.start, self.track, length)[0], length=length)

    def split(self, longest: float) -> "Legs":
        """The same paths, with each leg cut into equal legs of at most `longest`."""
        parts = np.maximum(np.ceil(self.length / longest), 1).astype(np.int64)
        leg, rank = ranks(parts)
        length = (self.length / parts)[leg]
        start, track, end = self.start[leg], self.track[leg], self.end[leg]
        cut = np.flatnonzero(rank)
        start[cut], track[cut] = advance(start[cut], track[cut], (rank * length)[cut])
        end[cut - 1] = start[cut]
        flown = self.flown[leg] + rank * length
        return Legs(start, end, track, length, flown, self.path[leg], self.path_count)

    def locate(self, path: Ints, flown: Floats) -> tuple[Floats, Ints]:
        """The position `flown` miles along each path, and the number of legs completed by then."""
        first = np.searchsorted(self.path, path)
        last = np.searchsorted(self.path, path, "right") - 1
        before = np.cumsum(self.length) - self.length
        leg = np.clip(np.searchsorted(before, before[first] + flown, "right") - 1, first, last)
        along = np.clip(flown - self.flown[leg], 0, self.length[leg])
        return advance(self.start[leg], self.track[leg], along)[0], leg - first
