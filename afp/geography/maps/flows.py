"""Bundling flights into a few flows, so that a map of a whole day can be read.

Primary routes that run close together from end to end make a corridor. A flow is the flights of
one corridor that have the same kind of route, the same FCAs, and the same side of
the primary route. It is drawn as the path of its most central flight, and so it passes through or
around the FCAs as real flights do. Corridors depend on the request alone, so that flows keep their
positions from stage to stage.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from afp.geography.geometry.legs import Legs, Path
from solver.arrays import Bools, Floats, Ints

MAX_CORRIDORS = 8
MAX_FLOWS = 20
_SAMPLES = 7
_NARROWEST = 0.005
"""A corridor is not halved once its paths lie within this many radians (17 NM) of its middle."""
_SPLITTING_ROUNDS = 10


class _FlowKey(NamedTuple):
    kind: str
    entered: Hashable
    is_left: bool
    corridor: int


class Corridors:
    """The corridors of some flights, which are known by their indices in `primaries`."""

    def __init__(
        self, primaries: Sequence[Path | None], alternates: Sequence[dict[str, Path]]
    ) -> None:
        # A flight with alternates to draw but no primary route is located by its first alternate.
        bases = [
            primary or next(iter(others.values()), None)
            for primary, others in zip(primaries, alternates, strict=True)
        ]
        numbers: dict[Path, int] = {}
        self._base = np.array(
            [numbers.setdefault(path, len(numbers)) if path else -1 for path in bases], np.int64
        )
        self._weights = np.bincount(self._base[self._base >= 0]).astype(np.float64)
        self._alternates = [
            {name: numbers.setdefault(path, len(numbers)) for name, path in others.items()}
            for others in alternates
        ]
        points = _sampled(list(numbers))
        self._is_reversed = _against_the_traffic(points, self._weights)
        points[self._is_reversed] = points[self._is_reversed, ::-1]
        self._points = points.reshape(len(points), 3 * _SAMPLES)
        self._left = np.cross(points[:, 0], points[:, -1])
        self._corridor = _clusters(self._points[: len(self._weights)], self._weights)

    def runs_backward(self, flight: int) -> bool:
        """Whether it flies against its corridor. Flights share a flow in both directions."""
        return bool(self._is_reversed[self._base[flight]])

    def bundle(
        self,
        flights: Sequence[int],
        alternate_ids: Sequence[str | None],
        kinds: Sequence[str],
        entered: Sequence[Hashable],
    ) -> list[list[int]]:
        """At most MAX_FLOWS flows, each a list of indices into these, its central flight first.

        Every flight must have a path. Flights of different `kinds` never share a flow.
        """
        bases = self._base[list(flights)]
        paths = np.array(
            [
                base if name is None else self._alternates[flight][name]
                for flight, name, base in zip(flights, alternate_ids, bases.tolist(), strict=True)
            ],
            np.int64,
        )
        offsets = (self._points[paths] - self._points[bases]).reshape(-1, _SAMPLES, 3).sum(axis=1)
        is_left = np.einsum("ij,ij->i", offsets, self._left[bases]) > 0
        keys = map(_FlowKey, kinds, entered, is_left.tolist(), self._corridor[bases].tolist())
        groups: defaultdict[_FlowKey, list[int]] = defaultdict(list)
        for index, key in enumerate(keys):
            groups[key].append(index)
        means = {key: self._points[paths[indices]].mean(axis=0) for key, indices in groups.items()}
        flows = {key: self._central_first(groups[key], paths, means[key]) for key in _kept(groups)}
        for key in [key for key in groups if key not in flows]:
            unlikeness = {
                other: (other.entered != key.entered, np.square(means[other] - means[key]).sum())
                for other in flows
                if other.kind == key.kind
            }
            flows[min(unlikeness, key=unlikeness.__getitem__)] += groups[key]
        return sorted(flows.values(), key=len, reverse=True)

    def _central_first(self, indices: list[int], paths: Ints, mean: Floats) -> list[int]:
        _, path, flights = np.unique(paths[indices], return_inverse=True, return_counts=True)
        # Of two paths as near to the middle, the busier is the better known.
        distance = np.square(self._points[paths[indices]] - mean).sum(axis=1) / flights[path] ** 0.5
        central = int(distance.argmin())
        return [indices[central], *indices[:central], *indices[central + 1 :]]


def _kept(groups: dict[_FlowKey, list[int]]) -> list[_FlowKey]:
    """The keys that get a flow: the busiest of each kind, then the busiest of the rest."""
    keys = sorted(groups, key=lambda key: -len(groups[key]))
    busiest = {key.kind: key for key in reversed(keys)}
    return list(dict.fromkeys([*busiest.values(), *keys]))[:MAX_FLOWS]


def _sampled(paths: Sequence[Path]) -> Floats:
    """Evenly spaced points on each path, as unit vectors, which have no antimeridian."""
    if not paths:
        return np.zeros((0, _SAMPLES, 3))
    legs = Legs.of(paths)
    flown = np.outer(legs.path_length, np.linspace(0, 1, _SAMPLES)).ravel()
    positions, _ = legs.locate(np.repeat(np.arange(len(paths)), _SAMPLES), flown)
    longitude, latitude = np.radians(positions).T
    across = np.cos(latitude)
    vectors = (across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude))
    return np.column_stack(vectors).reshape(len(paths), _SAMPLES, 3)


def _against_the_traffic(points: Floats, weights: Floats) -> Bools:
    """Which paths run backward along the axis that the first, weighted ones mostly follow."""
    spans = points[:, -1] - points[:, 0]
    return spans @ _main_axis(spans[: len(weights)], weights) < 0


def _main_axis(vectors: Floats, weights: Floats) -> Floats:
    axis: Floats = np.linalg.eigh((vectors.T * weights) @ vectors)[1][:, -1]
    return axis


def _clusters(points: Floats, weights: Floats) -> Ints:
    """Each point's cluster, by bisecting k-means: the most spread cluster is halved each time."""
    labels = np.zeros(len(points), np.int64)
    for new in range(1, MAX_CORRIDORS if len(points) else 0):
        members = [np.flatnonzero(labels == label) for label in range(new)]
        offsets = [points[m] - np.average(points[m], 0, weights[m]) for m in members]
        spreads = [weights[m] @ np.square(o).sum(1) for m, o in zip(members, offsets, strict=True)]
        widest = int(np.argmax(spreads))
        own = weights[members[widest]]
        if spreads[widest] < own.sum() * _SAMPLES * _NARROWEST**2:
            break
        half = _half(offsets[widest], own)
        labels[members[widest][half]] = new
    return labels


def _half(offsets: Floats, weights: Floats) -> Bools:
    """One of two clusters of points, given as offsets from their mean, which are not all equal."""
    half = offsets @ _main_axis(offsets, weights) > 0
    for _ in range(_SPLITTING_ROUNDS):
        here, there = (np.average(offsets[side], 0, weights[side]) for side in (half, ~half))
        half = (offsets - (here + there) / 2) @ (here - there) > 0
    return half
