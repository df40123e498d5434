"""Ration by schedule with no reroutes: the share that fairness is measured against."""

from math import ceil
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Ints
from solver.compilation import inlined, kernel
from solver.instance.instance import LAST_WINDOW, POSITION, STEP, Instance
from solver.instance.lookups import window_at
from solver.instance.timetable import Timetable

ALIGNMENT_SLOTS = 2880
"""How far past the latest `end` a flight looks for a delay at which all its FCAs are open."""
BLOCK = 64


class Rationing(NamedTuple):
    """The flights' delays in each stage, and what finding them needs."""

    delay: Ints  # [flight, stage]
    has_slot: Bools  # [flight, stage]
    min_delay: Ints
    end_delay: Ints  # the first that departs at or after the latest `end`
    spacing: int  # the max delay from one FCA slot to the next, at the nominal rates
    is_open: Bools  # [window, stage]: whether it has any capacity before flights are counted
    residual: Ints  # by window, in the stage at hand
    block_residual: Ints  # summed over BLOCK windows, so that a long queue is passed quickly


@inlined
def _count(instance: Instance, state: Rationing, flight: int, delay: int, sign: int) -> None:
    path = instance.path_start[instance.first_route[flight]]
    for crossing in range(instance.crossing_start[path], instance.crossing_start[path + 1]):
        window = window_at(instance, crossing, delay)
        state.block_residual[window // BLOCK] -= max(state.residual[window], 0)
        state.residual[window] -= sign
        state.block_residual[window // BLOCK] += max(state.residual[window], 0)


@inlined
def _first_free_delay(instance: Instance, state: Rationing, path: int, delay: int) -> int:
    first, end = instance.crossing_start[path], instance.crossing_start[path + 1]
    crossing = first
    while crossing < end:
        free = window = window_at(instance, crossing, delay)
        while state.residual[free] <= 0:
            free += 1 if state.block_residual[free // BLOCK] else BLOCK - free % BLOCK
        if free == window:
            crossing += 1
        else:
            distance = free - instance.crossing[crossing, POSITION]
            delay = max(delay + 1, int(distance / instance.crossing[crossing, STEP]) + 1)
            crossing = first
    return delay


@inlined
def _passes_horizon(instance: Instance, path: int, delay: int) -> bool:
    for crossing in range(instance.crossing_start[path], instance.crossing_start[path + 1]):
        if window_at(instance, crossing, delay) == instance.crossing[crossing, LAST_WINDOW]:
            return True
    return False


@inlined
def _is_ever_open(
    instance: Instance, state: Rationing, path: int, stage: int, first: int, last: int
) -> bool:
    for delay in range(first, last + 1):
        is_open = True
        for crossing in range(instance.crossing_start[path], instance.crossing_start[path + 1]):
            is_open = is_open and state.is_open[window_at(instance, crossing, delay), stage]
        if is_open:
            return True
    return False


@inlined
def _is_within_search(
    instance: Instance, state: Rationing, flight: int, stage: int, first: int, delay: int
) -> bool:
    """The search goes on, a stretch at a time, while the FCAs were open together in the last."""
    path = instance.path_start[instance.first_route[flight]]
    last = max(first, state.end_delay[flight]) + ALIGNMENT_SLOTS
    while last < delay:
        if not _is_ever_open(instance, state, path, stage, first, last):
            return False
        first, last = last + 1, last + ALIGNMENT_SLOTS + state.spacing
    return True


@kernel
def _ration(instance: Instance, state: Rationing) -> bool:
    """Fill in the delays. Return whether they all stay inside the horizon."""
    inside = True
    for stage in range(len(instance.probability)):
        parent, keeps_slots = instance.parent[stage], not instance.lowers_rate[stage]
        for block in range(len(state.block_residual)):
            state.block_residual[block] = 0
        for window in range(len(state.residual)):
            state.residual[window] = instance.capacity[window, stage]
            state.block_residual[window // BLOCK] += state.residual[window]
        for flight in range(len(instance.weight) if stage else 0):
            before = state.delay[flight, stage] = state.delay[flight, parent]
            state.has_slot[flight, stage] = state.has_slot[flight, parent] and (
                keeps_slots or before < instance.first_delay[flight, stage]
            )
            if state.has_slot[flight, stage]:
                _count(instance, state, flight, before, 1)
        for flight in range(len(instance.weight)):
            first = max(state.min_delay[flight], instance.first_delay[flight, stage])
            if stage and state.delay[flight, stage] < first:
                continue
            if state.has_slot[flight, stage]:
                _count(instance, state, flight, state.delay[flight, stage], -1)
            path = instance.path_start[instance.first_route[flight]]
            delay = _first_free_delay(instance, state, path, first)
            assigned = _is_within_search(instance, state, flight, stage, first, delay)
            state.delay[flight, stage] = delay if assigned else first
            state.has_slot[flight, stage] = assigned
            if assigned:
                _count(instance, state, flight, delay, 1)
                inside = inside and not _passes_horizon(instance, path, delay)
    return inside


def rationed_delays(
    timetable: Timetable, flights: Ints, instance: Instance, min_delay: Ints, is_open: Bools
) -> tuple[Ints, bool]:
    """Each flight's delay by [flight, stage], and whether they all stay inside the horizon.

    In order of due time, each flight takes the least delay at which its primary route has a slot
    at every FCA. In a scenario those still on the ground do so again. Unless the scenario lowers
    a rate, each keeps its slots until its turn, so that none is made later. Limits on delay are
    ignored. A flight whose FCAs are never open together leaves at once and takes no slot.

    `flights` are the timetable's indices of the instance's flights.
    """
    shape, fcas = (instance.flights, instance.stages), timetable.problem.all_fcas
    ends = (timetable.clock.seconds(fca.end) for fca in fcas)
    widths = zip(fcas, timetable.fca_window_seconds.tolist(), strict=True)
    state = Rationing(
        delay=np.zeros(shape, np.int64),
        has_slot=np.zeros(shape, bool),
        min_delay=min_delay,
        end_delay=timetable.first_delay_from(max(ends))[flights],
        spacing=ceil(
            max(3600 / fca.nominal_rate + width for fca, width in widths) / instance.slot_seconds
        ),
        is_open=np.ascontiguousarray(is_open),
        residual=np.empty(instance.windows, np.int64),
        block_residual=np.empty(instance.windows // BLOCK + 1, np.int64),
    )
    inside = _ration(instance, state)
    return state.delay, inside
