"""The default of `recovery_minutes`: until the queue of ration by schedule has drained.

Each function measures an FCA's recovery in minutes after its `end`.
"""

from dataclasses import replace
from itertools import count
from math import ceil

import numpy as np

from solver.arrays import owners
from solver.errors import InvalidProblemError
from solver.instance.capacity import (
    compute_fca_capacity,
    count_reserved_slots,
    queue_ends,
    subtract_entries,
)
from solver.instance.timetable import Timetable, read_timetable
from solver.problem import Fca, Problem, replace_fcas
from solver.validation.limits import MAX_DAYS
from solver.validation.rounds import checked_timetable
from solver.validation.size import find_size_errors, longest_horizon

MAX_RECOVERY_MINUTES = MAX_DAYS * 1440
EXACT_ITERATIONS = 3
"""Iterations after which each extension is at least twice the last, which bounds their number."""


def fill_recovery(problem: Problem) -> Problem:
    """Return `problem` with a number for each `recovery_minutes`, or unchanged if it is invalid."""
    if all(fca.recovery_minutes is not None for fca in problem.all_fcas):
        return problem
    try:
        timetable = checked_timetable(problem)
    except InvalidProblemError:
        return problem
    return extend_recovery(timetable).problem


def reset_recovery(fca: Fca) -> Fca:
    """Return `fca` with a computed `recovery_minutes` set to None, so that it can be extended."""
    is_computed = fca.recovery_minutes == fca.computed_recovery_minutes
    return replace(fca, recovery_minutes=None) if is_computed else fca


def extend_recovery(timetable: Timetable) -> Timetable:
    """Return the timetable in which each omitted `recovery_minutes` has its default value.

    `timetable` must be within the size limits. The result may exceed them.
    """
    problem = timetable.problem
    omitted = [n for n, fca in enumerate(problem.all_fcas) if fca.recovery_minutes is None]
    if not omitted:
        return timetable
    minutes = {n: problem.all_fcas[n].min_recovery_minutes for n in omitted}
    timetable = replace(timetable, problem=_set_recovery(problem, minutes))
    for iteration in count():
        required = {n: _compute_fifo_recovery(timetable, n) for n in omitted}
        if required == minutes and not _is_fifo_exact(timetable):
            required = _compute_rationed_recovery(timetable, omitted)
        min_step = 2 ** max(iteration - EXACT_ITERATIONS, 0)
        extended = {
            n: min(max(required[n], old + min_step), MAX_RECOVERY_MINUTES)
            for n, old in minutes.items()
            if old < min(required[n], MAX_RECOVERY_MINUTES)
        }
        if not extended:
            break
        minutes |= extended
        timetable = read_timetable(_set_recovery(problem, minutes))
        if any(find_size_errors(timetable)):
            break
    return timetable


def _set_recovery(problem: Problem, minutes: dict[int, float]) -> Problem:
    fcas = list(problem.all_fcas)
    for n, value in minutes.items():
        fcas[n] = replace(fcas[n], recovery_minutes=value, computed_recovery_minutes=value)
    return replace_fcas(problem, fcas)


def _is_fifo_exact(timetable: Timetable) -> bool:
    """Return True if rationing is one first-in-first-out queue that no scenario lengthens."""
    widths = timetable.fca_window_seconds
    is_single_queue = len(widths) == 1 and widths[0] >= timetable.slot_seconds
    return bool(is_single_queue and not timetable.tree.lowers.any())


def _get_last_window(timetable: Timetable, fca: int) -> int:
    """Return the index of the last window of `fca` that opens within its recovery."""
    area = timetable.problem.all_fcas[fca]
    closes = timetable.clock.seconds(area.end) + ceil(area.min_recovery_minutes * 60)
    return int((closes - 1 - timetable.fca_start[fca]) // timetable.fca_window_seconds[fca])


def _compute_recovery_through(timetable: Timetable, fca: int, window: int) -> float:
    """Return the recovery of `fca`, extended if necessary to the close of `window`."""
    area = timetable.problem.all_fcas[fca]
    if window <= _get_last_window(timetable, fca):
        return area.min_recovery_minutes
    closes = timetable.fca_start[fca] + (window + 1) * timetable.fca_window_seconds[fca]
    return float(ceil((closes - timetable.clock.seconds(area.end)) / 60))


def _compute_fifo_recovery(timetable: Timetable, fca: int) -> float:
    """Return the recovery after which `fca`, taken alone at its initial rates, has no queue."""
    start, width = int(timetable.fca_start[fca]), int(timetable.fca_window_seconds[fca])
    _, due = timetable.list_due_entries(fca)
    arrivals = np.concatenate((due, timetable.later_entries[fca] - start)) // width
    last = _get_last_window(timetable, fca)
    recovery_end = start + (last + 1) * width
    horizon = min(timetable.horizon(recovery_end), longest_horizon(timetable))
    window_count = max(-((start - horizon) // width), 1)
    if last >= window_count:
        return _compute_recovery_through(timetable, fca, last)
    initial_stage = replace(timetable.tree, parent=timetable.tree.parent[:1])
    granted = compute_fca_capacity(initial_stage, fca, width, window_count)
    reserved = count_reserved_slots(timetable, fca, window_count)
    capacity = subtract_entries(granted, owners(reserved))[:, 0]
    [drained] = queue_ends(capacity, arrivals[arrivals < window_count], np.array([last]))
    return _compute_recovery_through(timetable, fca, int(drained))


def _compute_rationed_recovery(timetable: Timetable, fcas: list[int]) -> dict[int, float]:
    """Return the recoveries within which rationing serves the flights due in them, in any stage."""
    # This loads Numba, which a single queue does not need.
    from solver.instance.discretisation import discretise

    delays = discretise(timetable, longest_horizon(timetable)).rationed_delay.max(axis=1)
    required = {}
    for fca in fcas:
        (flights, due), width = timetable.list_due_entries(fca), timetable.fca_window_seconds[fca]
        enters = due + delays[flights] * timetable.slot_seconds
        is_controlled = due // width <= _get_last_window(timetable, fca)
        last = int(enters[is_controlled].max(initial=0) // width)
        required[fca] = _compute_recovery_through(timetable, fca, last)
    return required
