"""Puts paths, windows and the scenario tree together as an instance of all affected flights."""

import numpy as np

from solver.arrays import Bools, Ints, starts
from solver.instance.fixed_flights import with_issued
from solver.instance.instance import NEVER, NONE, STEP, Instance
from solver.instance.issued import IssuedChoices
from solver.instance.paths import Paths
from solver.instance.timetable import Timetable
from solver.instance.windows import Windows


def first_horizon(timetable: Timetable, paths: Paths, issued: IssuedChoices) -> int:
    """A horizon in seconds with capacity after every path's earliest or committed entries."""
    delay = np.maximum(paths.min_delay, (issued.delay * issued.committed)[paths.flight])
    leaves = timetable.scheduled[paths.flight] + delay * timetable.slot_seconds
    enters = leaves[paths.crossings.owner] + paths.crossing_seconds
    return timetable.horizon(int(enters.max(initial=0)) + 1)


def instance_of_all_flights(
    timetable: Timetable, paths: Paths, windows: Windows, issued: IssuedChoices, closed: bool
) -> Instance:
    """The instance before any flight is set aside, and with no fairness limits."""
    problem, tree, count = timetable.problem, timetable.tree, len(timetable.flights)
    whole = np.flatnonzero(paths.hybrid == NONE)
    route_start = starts(np.bincount(paths.flight[whole], minlength=count))
    max_delay = _delay_limits(timetable, paths, windows, issued, closed)
    path_route, initial_path = np.cumsum(paths.hybrid == NONE) - 1, whole.copy()
    given = np.flatnonzero(paths.is_issued & (paths.hybrid == issued.hybrid[paths.flight]))
    initial_path[path_route[given]] = given
    subtree_end = np.arange(1, len(tree.parent) + 1)
    for stage in range(len(tree.parent) - 1, 0, -1):
        subtree_end[tree.parent[stage]] = max(subtree_end[tree.parent[stage]], subtree_end[stage])
    lowers = np.asarray(tree.lowers.any(axis=1))
    protected = ~lowers & (not problem.options.free_recourse)
    protected[0] = False
    acts = (None, *tree.acts_from[1:].tolist())
    first_delay = np.stack([timetable.first_delay_from(second) for second in acts], axis=1)
    first_delay[:, 0] = 0  # No flight has left before the initial plan acts.
    at_fca = windows.metered & (windows.element < len(timetable.fca_start))
    longest = max(max_delay.max(initial=1), first_delay.max(initial=1))
    instance = Instance(
        probability=tree.probability,
        parent=tree.parent,
        subtree_end=subtree_end,
        acts_from=np.append(-NEVER, tree.acts_from[1:]),
        protected=protected,
        lowers_rate=lowers,
        capacity=windows.capacity,
        enforced=np.zeros(windows.capacity.shape, bool),
        holding_cost=at_fca * (problem.costs.holding_per_minute or 0.0) * (windows.seconds / 60),
        past_horizon=windows.past_horizon,
        weight=timetable.weight,
        scheduled=timetable.scheduled,
        first_delay=first_delay,
        first_route=route_start[:-1].copy(),
        end_route=route_start[1:].copy(),
        issued_route=np.full(count, NONE),
        issued_delay=np.full(count, NONE),
        carrier=np.full(count, NONE),
        path_start=np.append(whole, len(paths.flight)),
        initial_path=initial_path,
        min_initial_delay=paths.min_delay[whole],
        max_initial_delay=max_delay[whole],
        path_route=path_route,
        path_cost=paths.cost,
        min_delay=paths.min_delay,
        max_delay=max_delay,
        turn_seconds=paths.turn_for_notice,
        crossing_start=starts(np.bincount(paths.crossings.owner, minlength=len(paths.flight))),
        crossing=windows.crossing,
        direct_window=np.zeros(0, np.int64),
        slot_seconds=timetable.slot_seconds,
        delay_cost=timetable.delay_cost(np.arange(longest + 2) * (timetable.slot_seconds / 60)),
        carrier_budget=np.zeros(0),
        fixed_cost=0.0,
        single_queue=_is_single_queue(timetable, paths, protected)
        and not _may_leave_a_hybrid(issued),
    )
    return with_issued(instance._replace(direct_window=_direct_windows(instance)), paths, issued)


def _may_leave_a_hybrid(issued: IssuedChoices) -> bool:
    """Whether a scenario may take a flight off its initial hybrid, and back onto the alternate."""
    return bool(((issued.hybrid != NONE) & ~issued.immovable).any())


def _delay_limits(
    timetable: Timetable, paths: Paths, windows: Windows, issued: IssuedChoices, closed: bool
) -> Ints:
    """Each path's longest delay, cut off where a longer one could only cost more.

    That is where all the flight's entries are past the horizon and every scenario has had its
    turn. If the horizon is `closed`, it is also the last delay that stays inside it.
    """
    slot, owner = timetable.slot_seconds, paths.crossings.owner
    flight = paths.flight[owner]
    closes = np.zeros(windows.element[-1] + 1, np.int64)
    np.maximum.at(closes, windows.element, (windows.opens + windows.seconds) * windows.metered)
    enters = timetable.scheduled[flight] + paths.crossing_seconds
    first_past = -((enters - closes[paths.crossings.element]) // slot)
    enough = timetable.first_delay_from(int(timetable.tree.acts_from.max()))
    enough = np.maximum(enough, issued.delay * issued.committed)
    np.maximum.at(enough, flight, first_past)
    np.maximum.at(enough, paths.flight, paths.min_delay)
    max_delay = np.minimum(paths.max_delay, enough[paths.flight])
    if closed:
        np.minimum.at(max_delay, owner, first_past - 1)
    return max_delay


def _direct_windows(instance: Instance) -> Ints:
    """Most paths have one crossing, whose window moves one for one with the delay."""
    path = np.flatnonzero(np.diff(instance.crossing_start) == 1)
    crossing = instance.crossing_start[path]
    min_delay = instance.min_delay[path]
    max_delay = instance.max_delay[path]
    first, last = instance.window_of(crossing, min_delay), instance.window_of(crossing, max_delay)
    is_direct = (last - first == max_delay - min_delay) & (
        (min_delay == max_delay) | (instance.crossing[crossing, STEP] == 1)
    )
    direct = np.full(len(instance.path_cost), NEVER)
    direct[path[is_direct]] = (first - min_delay)[is_direct]
    return direct


def _is_single_queue(timetable: Timetable, paths: Paths, protected: Bools) -> bool:
    """Whether one FCA meters each slot, alternates avoid it on time, and it clears just once."""
    problem = timetable.problem
    at_fca = np.bincount(paths.crossings.owner, paths.crossings.element == 0, len(paths.flight))
    around = (paths.alternate != NONE) & (paths.hybrid == NONE)
    return bool(
        timetable.fca_window_seconds.tolist() == [timetable.slot_seconds]
        and problem.costs.holding_per_minute is None
        and not problem.options.hold_on_alternates
        and protected[1:].all()
        and not timetable.tree.parent.any()
        and np.array_equal(at_fca == 0, around)
    )


def enforced_limits(
    timetable: Timetable, paths: Paths, windows: Windows, issued: IssuedChoices, instance: Instance
) -> Bools:
    """The limits, by [window, stage], that no other limit implies."""
    problem, tree, capacity = timetable.problem, timetable.tree, instance.capacity
    at_fca = (windows.element < len(timetable.fca_start))[:, None]
    # A window that closes before a scenario can act has its parent's load. A request may state a
    # hybrid's entry before its turn, which lets the scenario act on entries that much earlier.
    changes_from = tree.acts_from - paths.lead_seconds
    settled = (windows.opens + windows.seconds)[:, None] <= changes_from
    implied = settled & (capacity >= capacity[:, tree.parent])
    if problem.costs.holding_per_minute is not None:
        implied &= ~at_fca  # Each stage pays for its own queue.
    if not problem.options.hold_on_alternates and not _may_leave_a_hybrid(issued):
        # Protected scenarios only take flights off alternates, so the initial plan has the most.
        implied |= ~at_fca & instance.follows_initial
    implied[:, 0] = False
    return np.asarray(windows.metered[:, None] & ~implied)
