"""The baselines' initial plans: flights rationed in an order, or each FCA planned alone."""

from dataclasses import replace
from typing import Literal

import numpy as np

from solver.arrays import Bools, Ints
from solver.deadline import Deadline, check_timeout
from solver.heuristics.greedy import repaired
from solver.heuristics.working_plan import WorkingPlan
from solver.instance.capacity import subtract_entries
from solver.instance.discretised import Discretised
from solver.instance.instance import NONE, Instance
from solver.instance.issued import read_issued
from solver.instance.paths import read_paths, whole_slots
from solver.instance.solution import Solution, disposition_costs, expected_cost, passes_horizon
from solver.instance.timetable import Timetable, is_committed
from solver.operations.evaluation.given_plans import initial_assignments
from solver.parameters import SolveParameters
from solver.plan import proves
from solver.planning import load_kernels
from solver.problem import Assignment
from solver.search.driver import find_optimum, on_long_enough_horizon
from solver.search.incumbent import HorizonTooShortError

Priority = Literal["schedule", "distance"]


def rationed_assignments(
    timetable: Timetable, priority: Priority, reroute: bool
) -> tuple[Assignment, ...]:
    """Committed flights keep their slots, and then each other flight takes its turn."""

    def work(discretised: Discretised) -> tuple[Assignment, ...]:
        instance, movable = discretised.instance.initial_stage_alone(), discretised.movable
        flights = [timetable.flights[index] for index in movable]
        committed = np.array([is_committed(f, timetable.problem) for f in flights], dtype=bool)
        limit = whole_slots([f.max_delay_minutes for f in flights], timetable.slot_seconds)
        max_delay = _compute_max_delays(timetable, instance, committed, limit, reroute)
        is_barred = ~committed & _is_hybrid_past_limit(timetable)[movable]
        max_delay[instance.end_route[is_barred] - 1] = NONE
        order = np.arange(instance.flights)
        if priority == "distance":
            order = np.argsort((timetable.scheduled - timetable.due)[movable], kind="stable")
        issued = Solution(*(column[movable] for column in discretised.issued))
        plan = _assign_in_order(instance, max_delay, issued, order[~committed[order]])
        if passes_horizon(instance, plan):
            raise HorizonTooShortError
        return initial_assignments(discretised, plan)

    # Without limits on delay, the instance can hold a flight that must be held past its own.
    unlimited = tuple(replace(flight, max_delay_minutes=None) for flight in timetable.flights)
    return on_long_enough_horizon(replace(timetable, flights=unlimited), 0, work)


def _compute_max_delays(
    timetable: Timetable, instance: Instance, committed: Bools, limit: Ints, reroute: bool
) -> Ints:
    """By route, the longest delay within its flight's `limit`, or NONE if it may not be flown."""
    owner, route = instance.routes()
    free, is_primary = ~committed[owner], route == instance.first_route[owner]
    held = free & (is_primary | timetable.problem.options.hold_on_alternates)
    max_delay = instance.max_initial_delay.copy()
    max_delay[route[held]] = np.minimum(max_delay[route[held]], limit[owner[held]])
    max_delay[route[free & ~is_primary & (not reroute)]] = NONE
    return max_delay


def _is_hybrid_past_limit(timetable: Timetable) -> Bools:
    """By flight: whether `max_delay_minutes` bars its issued hybrid, which is its last route."""
    issued, barred = read_issued(timetable), np.zeros(len(timetable.flights), bool)
    if (issued.hybrid != NONE).any():
        paths = read_paths(timetable, issued)
        own = paths.is_issued & (paths.hybrid == issued.hybrid[paths.flight])
        barred[paths.flight[own]] = paths.max_delay[own] < issued.delay[paths.flight[own]]
    return barred


def _assign_in_order(
    instance: Instance, max_delay: Ints, issued: Solution, order: Ints
) -> Solution:
    """Assign the flights of `order` where they need no holding. The others stay as `issued`.

    A flight with no choice within each route's `max_delay` is held for longer on its primary
    route. If its FCAs never have slots at times that it can make, it leaves at once.
    """
    path, delay = issued.copy()
    _, taken = instance.entries(np.delete(path, order), np.delete(delay, order))
    rest = instance._replace(
        capacity=subtract_entries(instance.capacity, taken),
        holding_cost=np.zeros_like(instance.holding_cost),
        max_initial_delay=max_delay,
    )
    plan = WorkingPlan(rest)
    plan.assign(order)
    if np.isin(plan.unassigned, order).any():
        plan = WorkingPlan(rest)
        for flight in order[:, None]:
            if not plan.assign(flight):
                primary = instance.first_route[flight]
                max_delay[primary] = instance.max_initial_delay[primary]
                plan.assign(flight)
    path[order], delay[order] = (column[order, 0] for column in plan.solution)
    primary = instance.first_route[path == NONE]
    delay[path == NONE] = instance.min_initial_delay[primary]
    path[path == NONE] = instance.path_start[primary]
    return Solution(path[:, None], delay[:, None])


def separately_planned(timetable: Timetable) -> tuple[tuple[Assignment, ...], bool]:
    """Plan each FCA alone, each within the problem's time limit, and make one plan of them.

    A flight that several FCAs control takes the dearest of their plans for it, as the most
    restrictive program prevails in practice. Those that then have no slot take their cheapest
    free choice. Last, as in a compression, each flight in turn moves to a cheaper choice that is
    free. These steps look at every scenario. A flight that finds no slot keeps what it was given.

    Returns the initial plan, and whether every FCA's own plan is proven to within `relative_gap`.
    """
    load_kernels()

    def work(discretised: Discretised) -> tuple[tuple[Assignment, ...], bool]:
        instance, all_proven = discretised.instance.without_budgets(), True
        wanted, dearest = Solution.empty(instance), np.full(instance.flights, -np.inf)
        for fca in range(len(timetable.fca_start)):
            flights, alone, is_proven = _planned_alone(discretised, fca)
            all_proven &= is_proven
            cost = disposition_costs(instance.with_flights(flights), alone) @ instance.probability
            prevails = cost > dearest[flights]
            for ours, theirs in ((wanted.path, alone.path), (wanted.delay, alone.delay)):
                ours[flights[prevails]] = theirs[prevails]
            dearest[flights[prevails]] = cost[prevails]
        working = repaired(instance, wanted)
        working.assign(np.arange(instance.flights))
        path, delay = working.solution
        settled = Solution(*np.where(path == NONE, wanted, (path, delay)))
        if passes_horizon(instance, settled):
            raise HorizonTooShortError
        return initial_assignments(discretised, settled), all_proven

    return on_long_enough_horizon(timetable, 0, work)


def _planned_alone(discretised: Discretised, fca: int) -> tuple[Ints, Solution, bool]:
    """Plan the flights whose primary routes enter `fca`, as if no other FCA had limits.

    Returns those flights, their best plan, and whether it is proven to within `relative_gap`.
    """
    check_timeout()
    instance, timetable = discretised.instance.without_budgets(), discretised.timetable
    crossings, element = timetable.crossings, discretised.windows.element
    flights = np.flatnonzero(
        np.isin(discretised.movable, crossings.owner[crossings.element == fca])
    )
    elsewhere = ((element != fca) & (element < len(timetable.fca_start)))[:, None]
    alone = instance.with_flights(flights)._replace(
        capacity=np.where(elsewhere, instance.flights + 1, instance.capacity)
    )
    best, lower_bound = find_optimum(
        replace(discretised, instance=alone, movable=discretised.movable[flights]),
        Deadline(timetable.problem.options.time_limit_seconds),
        lambda _: None,
        SolveParameters(),
    )
    relative_gap = timetable.problem.options.relative_gap
    return flights, best, proves(lower_bound, expected_cost(alone, best), relative_gap)
