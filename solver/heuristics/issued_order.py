"""In a revision: among plans of equal cost, delayed flights keep the order that they were issued.

Changing the fewest flights would meet a rate cut by sending some to the end of the queue, and
leaving those behind them unchanged. It would fill a free slot from the end of the queue, and either
could reverse a carrier's trade.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, spans
from solver.deadline import Deadline
from solver.heuristics.polishing import with_tie_weights
from solver.heuristics.working_plan import WorkingPlan
from solver.instance.instance import Instance
from solver.instance.solution import Solution
from solver.parameters import FinishingParameters


class _Entries(NamedTuple):
    """The initial plan's entries of the flights that keep their routes, in their issued order."""

    flight: Ints
    was: Ints  # the window that it was issued
    now: Ints

    def find_overtaking_ranges(self) -> tuple[Ints, Ints]:
        """For each entry, a range of those issued a later window, with all that are now ahead."""
        min_from_here = np.minimum.accumulate(self.now[::-1])[::-1]
        return (
            np.searchsorted(self.was, self.was, "right"),
            np.searchsorted(min_from_here, self.now, "left"),
        )


def _entries(instance: Instance, solution: Solution) -> _Entries:
    path, delay = solution.path[:, 0], solution.delay[:, 0]
    kept = np.flatnonzero(instance.path_route[path] == instance.issued_route)
    index, was = instance.entries(path[kept], instance.issued_delay[kept])
    now = instance.entries(path[kept], delay[kept])[1]
    order = np.lexsort((now, was))
    return _Entries(kept[index][order], was[order], now[order])


def _sorting_swaps(entries: _Entries) -> Iterator[tuple[int, int]]:
    """The swaps that would restore the order if all succeeded, as in a selection sort."""
    now, (lows, highs) = entries.now.copy(), entries.find_overtaking_ranges()
    # A swap can put an entry out of order anywhere up to the end of the ranges before it.
    highs = np.maximum.accumulate(highs)
    for first in np.flatnonzero(highs > lows).tolist():
        second = int(lows[first] + np.argmin(now[lows[first] : highs[first]]))
        if now[second] < now[first]:
            now[[first, second]] = now[[second, first]]
            yield int(entries.flight[first]), int(entries.flight[second])


def _reversed_pairs(entries: _Entries, max_pairs: int) -> Ints:
    """Up to about `max_pairs` pairs of a delayed flight and one that has overtaken it."""
    low, high = entries.find_overtaking_ranges()
    delayed = np.flatnonzero(high > low)
    high = np.minimum(high, low + max(max_pairs // max(len(delayed), 1), 1))
    first, second = spans(low[delayed], high[delayed])
    reverses = entries.now[second] < entries.now[delayed[first]]
    return np.asarray(entries.flight[np.column_stack((delayed[first], second))[reverses]])


def in_issued_order(
    instance: Instance, solution: Solution, deadline: Deadline, tuning: FinishingParameters
) -> Solution:
    """Put delayed flights back ahead of those that were behind them, where that costs nothing."""
    if not any(_sorting_swaps(_entries(instance, solution))):
        return solution
    plan = WorkingPlan(with_tie_weights(instance), solution)

    def swap(pairs: Ints) -> int:
        return 0 if deadline.passed() else plan.exchange(pairs.ravel(), np.full(len(pairs), 2))

    for _ in range(tuning.issued_order_sweeps):
        swaps = _sorting_swaps(_entries(instance, plan.solution))
        changed = swap(np.array([*swaps], np.int64))
        # Where a swap would have cost something, others that were not tried may still be free.
        changed += swap(
            _reversed_pairs(_entries(instance, plan.solution), tuning.max_reversed_pairs)
        )
        if not changed:
            break
    return plan.solution
