"""The entries of many routes into FCAs and resources, as flat arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints, floats, ints
from solver.instance.clock import whole_seconds
from solver.problem import Alternate, Crossing, Flight, Hybrid, Problem


class Crossings(NamedTuple):
    """One row for each entry. An *element* is an FCA or a resource; the FCAs are numbered first."""

    owner: Ints
    element: Ints
    minutes: Floats

    def take(self, rows: Ints | Bools) -> "Crossings":
        return Crossings(self.owner[rows], self.element[rows], self.minutes[rows])

    def owned_by(self, owner: Ints) -> "Crossings":
        return self._replace(owner=owner)


def joined(*parts: Crossings) -> Crossings:
    return Crossings(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def without_repeats(crossings: Crossings) -> Crossings:
    """Keep only the first row of each owner for each element."""
    pairs = crossings.owner * (crossings.element.max(initial=0) + 1) + crossings.element
    return crossings.take(np.unique(pairs, return_index=True)[1])


def _from_rows(rows: list[tuple[int, int, float]]) -> Crossings:
    owner, element, minutes = zip(*rows, strict=True) if rows else ((), (), ())
    return Crossings(ints(owner), ints(element), floats(minutes))


def listed_crossings(problem: Problem, routes: Sequence[Flight | Alternate | Hybrid]) -> Crossings:
    """The first entry into each FCA in the routes' `crossings`."""
    index = {None: 0} | {fca.id: n for n, fca in enumerate(problem.all_fcas)}
    listed = _from_rows(
        [
            (owner, index[crossing.fca_id], crossing.minutes_to_fca)
            for owner, route in enumerate(routes)
            if route.crossings
            for crossing in route.crossings
        ]
    )
    return without_repeats(listed.take(np.argsort(listed.minutes, kind="stable")))


def fca_crossings(problem: Problem, routes: Sequence[Flight] | Sequence[Hybrid]) -> Crossings:
    """The routes' entries into FCAs, given in the long form or as `minutes_to_fca`."""
    minutes = np.array([route.minutes_to_fca for route in routes], dtype=np.float64)
    owner = np.flatnonzero(~np.isnan(minutes))
    short = Crossings(owner, np.zeros_like(owner), minutes[owner])
    return short if len(owner) == len(routes) else joined(short, listed_crossings(problem, routes))


def resource_crossings(problem: Problem, routes: Sequence[Alternate]) -> Crossings:
    """The alternates' entries into resources."""
    index = {r.id: n for n, r in enumerate(problem.resources, start=len(problem.all_fcas))}
    return _from_rows(
        [
            (owner, index[use.resource_id], use.minutes_to_resource)
            for owner, route in enumerate(routes if index else ())
            for use in route.uses
        ]
    )


def list_first_entries(
    route: Flight | Alternate | Hybrid, default_id: str | None, kept: Sequence[Crossing] = ()
) -> list[tuple[str | None, int]]:
    """Return one route's first entry into each FCA, as (id, seconds after departure), in order.

    A crossing with no id is at the FCA `default_id`. Those in `kept` precede the route's own.
    """
    minutes, first = getattr(route, "minutes_to_fca", None), dict[str | None, float]()
    for crossings in (kept, route.crossings if minutes is None else [Crossing(None, minutes)]):
        for each in sorted(crossings, key=lambda each: (each.minutes_to_fca, each.fca_id or "")):
            first.setdefault(each.fca_id or default_id, each.minutes_to_fca)
    return list(zip(first, whole_seconds([*first.values()]).tolist(), strict=True))
