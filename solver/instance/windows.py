"""The windows of every FCA and resource in one sequence, and the window that a crossing enters."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints, owners, starts
from solver.instance.capacity import (
    compute_fca_capacity,
    compute_resource_capacity,
    subtract_withheld_capacity,
)
from solver.instance.instance import NEVER
from solver.instance.paths import Paths
from solver.instance.timetable import Timetable


@dataclass(frozen=True)
class Windows:
    """Arrays by window. Each element's windows are in time order, between two unlimited ones."""

    element: Ints
    opens: Ints
    seconds: Ints
    metered: Bools
    past_horizon: Bools
    capacity: Ints
    """By [window, stage], less the reserves and later flights, before any affected flight."""
    is_open: Bools
    """By [window, stage]: whether the rate gives it any capacity."""
    crossing: Floats
    """By crossing of the paths, as `Instance.crossing`."""


class _Metered(NamedTuple):
    """One element's limited windows, and where its crossings fall among them at no delay."""

    opens: Ints
    seconds: int
    capacity: Ints
    is_open: Bools
    position: Floats
    step: float


def _position(enters: Ints, first_opens: int, seconds: int) -> Floats:
    """Half a second keeps an entry on a window's edge safe from floating-point rounding."""
    return np.asarray((enters - first_opens + 0.5) / seconds)


def _fca_windows(timetable: Timetable, fca: int, enters: Ints, horizon: int) -> _Metered:
    start, seconds = int(timetable.fca_start[fca]), int(timetable.fca_window_seconds[fca])
    count = -((start - horizon) // seconds)
    granted = compute_fca_capacity(timetable.tree, fca, seconds, count)
    capacity = subtract_withheld_capacity(timetable, fca, granted)
    position, step = _position(enters, start, seconds), timetable.slot_seconds / seconds
    opens = start + seconds * np.arange(count)
    return _Metered(opens, seconds, capacity, granted > 0, position, step)


def _resource_windows(
    timetable: Timetable, index: int, enters: Ints, min_delay: Ints, horizon: int
) -> _Metered:
    resource = timetable.problem.resources[index]
    seconds = round(resource.window_minutes * 60)
    if timetable.problem.options.hold_on_alternates:
        first = int(enters.min(initial=horizon)) // seconds
        numbers = np.arange(first, -(-horizon // seconds))
        position = _position(enters, first * seconds, seconds)
        step = timetable.slot_seconds / seconds
    else:
        # Each alternate has one departure time, so only the windows in use are kept.
        entered = (enters + min_delay * timetable.slot_seconds) // seconds
        numbers, which = np.unique(entered, return_inverse=True)
        position, step = np.asarray(which + 0.5, dtype=np.float64), 0.0
    capacity = compute_resource_capacity(resource.rate, seconds, numbers)
    by_stage = np.repeat(capacity[:, None], len(timetable.tree.parent), axis=1)
    return _Metered(numbers * seconds, seconds, by_stage, by_stage > 0, position, step)


def number_windows(timetable: Timetable, paths: Paths, horizon: int) -> Windows:
    """The windows that open before `horizon`."""
    crossings, fcas = paths.crossings, len(timetable.fca_start)
    enters = timetable.scheduled[paths.flight[crossings.owner]] + paths.crossing_seconds
    enters += paths.late_seconds[crossings.owner]
    crossing, parts, first = np.empty((len(enters), 4)), [], 0
    for element in range(fcas + len(timetable.problem.resources)):
        rows = np.flatnonzero(crossings.element == element)
        if element < fcas:
            part = _fca_windows(timetable, element, enters[rows], horizon)
        else:
            min_delay = paths.min_delay[crossings.owner[rows]]
            part = _resource_windows(timetable, element - fcas, enters[rows], min_delay, horizon)
        last = first + len(part.opens) + 1
        crossing[rows] = np.stack(
            np.broadcast_arrays(first + 1 + part.position, part.step, first, last), axis=1
        )
        parts.append(part)
        first = last + 1

    counts = np.array([len(part.opens) + 2 for part in parts])
    edges, total = starts(counts), int(counts.sum())
    past_horizon, metered = np.zeros(total, bool), np.ones(total, bool)
    past_horizon[edges[1:] - 1] = True
    metered[edges[:-1]] = metered[past_horizon] = False
    opens = np.where(past_horizon, NEVER, -NEVER)
    opens[metered] = np.concatenate([part.opens for part in parts])
    capacity = np.full((total, len(timetable.tree.parent)), 2 * len(timetable.flights) + 1)
    capacity[metered] = np.concatenate([part.capacity for part in parts])
    is_open = np.ones(capacity.shape, bool)
    is_open[metered] = np.concatenate([part.is_open for part in parts])
    seconds = np.repeat([part.seconds for part in parts], counts)
    return Windows(
        owners(counts), opens, seconds, metered, past_horizon, capacity, is_open, crossing
    )
