"""From rates to each window's capacity, less what an FCA withholds, and the queues that form."""

from math import lcm

import numpy as np

from solver.arrays import Ints, ints, owners
from solver.instance.clock import exact
from solver.instance.scenario_tree import ScenarioTree, Steps, is_ever_lower, reserve_rates
from solver.instance.timetable import Timetable


def entries_allowed(steps: Steps, width: int, windows: int) -> Ints:
    """The floor of the rate's integral from its first step to the end of each window, exactly."""
    rates = [exact(rate) for _, rate in steps]
    unit = lcm(*(rate.denominator for rate in rates))
    since = ints(second - steps[0][0] for second, _ in steps)
    largest = (max(rates) + 3600) * unit * (width * windows + int(since[-1]) + 1)
    kind = np.int64 if largest < 2**62 else object
    per_second = np.array([int(rate * unit) for rate in rates], dtype=kind)
    before = np.array([0, *np.cumsum(per_second[:-1] * np.diff(since))], dtype=kind)
    closes = width * np.arange(1, windows + 1)
    step = np.searchsorted(since, closes, side="right") - 1
    integral = before[step] + per_second[step] * (closes - since[step])
    return np.asarray(integral // (3600 * unit), dtype=np.int64)


def entries_given(inherited: Ints, allowed: Ints, past: int, lowers: bool) -> Ints:
    """A scenario's capacity, summed up to each window, from its parent's sums and its own rates.

    The first `past` windows have closed, and keep the parent's capacity.
    """
    given = inherited.copy()
    if lowers:
        already = inherited[past - 1] if 0 < past <= len(inherited) else 0
        given[past:] = np.maximum(allowed[past:], already)
    else:
        # The scenario keeps every slot of its parent, so its lead never shrinks.
        given[past:] += np.maximum.accumulate(np.maximum(allowed - inherited, 0)[past:])
    return given


def compute_fca_capacity(tree: ScenarioTree, fca: int, width: int, windows: int) -> Ints:
    """One FCA's capacity by [window, stage], in windows of `width` seconds from its start."""

    def after_change(inherited: Ints, old: Steps, new: Steps, time: int) -> Ints:
        if new is old:
            return inherited
        past = max((time - new[0][0]) // width, 0)
        allowed = entries_allowed(new, width, windows)
        return entries_given(inherited, allowed, past, is_ever_lower(new, old))

    history = [*(steps for steps, _ in tree.superseded[fca]), tree.rates[0][fca]]
    given = [entries_allowed(history[0], width, windows)]
    for (old, until), new in zip(tree.superseded[fca], history[1:], strict=True):
        given[0] = after_change(given[0], old, new, until)
    for stage, parent in enumerate(tree.parent.tolist()[1:], start=1):
        old, new = tree.rates[parent][fca], tree.rates[stage][fca]
        given.append(after_change(given[parent], old, new, int(tree.time[stage])))
    return np.asarray(np.diff(np.stack(given, axis=1), axis=0, prepend=0), dtype=np.int64)


def compute_resource_capacity(rate: float, width: int, numbers: Ints) -> Ints:
    """A resource's capacity in the numbered windows. Those before the origin are negative."""
    per_window = exact(rate) * width / 3600
    top, bottom, windows = per_window.numerator, per_window.denominator, numbers.astype(object)
    return np.asarray((windows + 1) * top // bottom - windows * top // bottom, dtype=np.int64)


def queue_lengths(capacity: Ints, arrivals: Ints) -> Ints:
    """The queue after each window, if each arrival takes the first free slot.

    Both arguments are by [window, stage], and one column serves for all stages.
    """
    excess = np.cumsum(arrivals - capacity, axis=0)
    return np.asarray(excess - np.minimum(np.minimum.accumulate(excess, axis=0), 0))


def queue_ends(capacity: Ints, arriving_in: Ints, windows: Ints) -> Ints:
    """Where the queue next empties from each of `windows`, given each arrival's window."""
    queue = queue_lengths(capacity, np.bincount(arriving_in, minlength=len(capacity)))
    empty = np.append(np.flatnonzero(queue == 0), len(capacity))
    return np.asarray(empty[np.searchsorted(empty, windows)])


def subtract_entries(capacity: Ints, arriving_in: Ints) -> Ints:
    """What remains, by [window, stage], once each arrival has the first free slot from its own."""
    if not len(arriving_in):
        return capacity
    arrivals = np.bincount(arriving_in, minlength=len(capacity))[:, None]
    taken = arrivals - np.diff(queue_lengths(capacity, arrivals), axis=0, prepend=0)
    return np.asarray(capacity - taken)


def count_reserved_slots(timetable: Timetable, fca: int, windows: int) -> Ints:
    """How many slots are kept from each of an FCA's first windows on.

    Each is then taken as an exempt flight takes its slot. An unscheduled flight frees the first
    that is kept from its own window on.
    """
    area, width = timetable.problem.all_fcas[fca], int(timetable.fca_window_seconds[fca])
    if not area.reserve_rate:
        return np.zeros(windows, np.int64)
    kept = np.diff(entries_allowed(reserve_rates(area, timetable.clock), width, windows), prepend=0)
    unscheduled = np.array([bool(flight.unscheduled) for flight in timetable.flights], dtype=bool)
    flights, due = timetable.list_due_entries(fca)
    own = due[unscheduled[flights]] // width
    return subtract_entries(kept[:, None], own[own < windows])[:, 0]


def subtract_withheld_capacity(timetable: Timetable, fca: int, capacity: Ints) -> Ints:
    """Return an FCA's `capacity` by [window, stage], less its reserve and its later flights."""
    count = len(capacity)
    reserved = owners(count_reserved_slots(timetable, fca, count))
    elapsed = timetable.get_later_load(fca) - timetable.fca_start[fca]
    later = elapsed // timetable.fca_window_seconds[fca]
    return subtract_entries(capacity, np.concatenate((reserved, later[later < count])))
