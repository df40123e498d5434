"""The engine's side of scoring: initial plans that are given rather than chosen."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from solver.deadline import Deadline
from solver.heuristics.polishing import with_polished_recourse
from solver.instance.discretisation import HORIZON_GROWTH, discretise
from solver.instance.discretised import Discretised
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution, expected_cost, passes_horizon, within_budgets
from solver.instance.timetable import Timetable
from solver.parameters import SolveParameters
from solver.plan import Plan, proves
from solver.planning import load_kernels, verified_plan
from solver.problem import Assignment
from solver.search.driver import find_optimum, on_long_enough_horizon
from solver.search.incumbent import HorizonTooShortError
from solver.validation.size import longest_horizon

MAX_ADDED_WINDOWS = 500_000
"""The windows that late departures in a given plan may add to the model, summed over stages."""
MAX_FLOW_ARCS = 2_000_000
"""The arcs in one scenario's minimum-cost flow. This bounds its memory."""
FLOW_ARCS_PER_SECOND = 500_000
"""Flows give no bound until all are solved, so they are used only if they fit the time limit."""


class PastHorizonError(Exception):
    """A given plan holds some flights beyond the longest model. The arguments are their ids."""

    def list_broken_rules(self) -> list[str]:
        return [f"flight {flight_id} is held for too long to be scored" for flight_id in self.args]


class Recourse(NamedTuple):
    """An initial plan with the best recourse that was found.

    Attributes:
        plan: The whole plan, verified.
        bound: No recourse gives this initial plan a lower expected cost.
        proven: Whether that bound proves the recourse the best, to within `relative_gap`.
    """

    plan: Plan
    bound: float
    proven: bool


def _check_departures(timetable: Timetable, orders: Sequence[Assignment | None]) -> None:
    """Raise PastHorizonError for departures that would enlarge the model too much.

    The size limits were checked for the problem's own horizon. A wrong month in one departure
    can multiply that, and building and pricing the model cannot be interrupted.
    """
    windows_per_second = max((1 / timetable.fca_window_seconds).sum(), 1 / timetable.slot_seconds)
    added_seconds = MAX_ADDED_WINDOWS / (windows_per_second * len(timetable.tree.parent))
    departures = {o.flight_id: timetable.clock.seconds(o.departure) for o in orders if o}
    limit = timetable.horizon() + added_seconds
    if max(departures.values(), default=0) > limit:
        # This horizon covers ration by schedule, so no plan with a real queue is rejected.
        horizon = discretise(timetable, longest_horizon(timetable)).horizon
        limit = max(limit, HORIZON_GROWTH * horizon)
    if late_ids := [flight_id for flight_id, second in departures.items() if second > limit]:
        raise PastHorizonError(*late_ids)


def _last_entry(timetable: Timetable, orders: Sequence[Assignment | None]) -> int:
    """A time by which each flight, leaving as ordered, has passed every FCA on any route."""
    flights = timetable.flights
    leaves = max((order.departure for order in orders if order), default=timetable.clock.start)
    around = (c.minutes_to_fca for f in flights for route in f.alternates for c in route.crossings)
    minutes = max(timetable.crossings.minutes.max(initial=0), max(around, default=0))
    return timetable.clock.seconds(leaves) + ceil(minutes * 60)


def _as_solution(discretised: Discretised, orders: Sequence[Assignment | None]) -> Solution:
    """A valid initial plan, as a solution in which no scenario changes anything.

    A flight with no order flies as it was issued.
    """
    timetable, instance, paths = discretised.timetable, discretised.instance, discretised.paths
    path, delay = discretised.issued.copy()
    _, route = instance.routes()
    offered = instance.initial_path[route]
    columns = (paths.flight, paths.alternate, paths.hybrid, paths.late_seconds)
    keys = zip(*(column[offered].tolist() for column in columns), strict=True)
    by_key = dict(zip(keys, offered.tolist(), strict=True))
    for index in discretised.movable.tolist():
        if order := orders[index]:
            names = [None, *(route.id for route in timetable.flights[index].alternates)]
            wait = timetable.clock.seconds(order.departure) - int(timetable.scheduled[index])
            delay[index], late = divmod(wait, timetable.slot_seconds)
            hybrid = NONE if order.hybrid_index is None else order.hybrid_index
            path[index] = by_key[index, names.index(order.alternate_id) - 1, hybrid, late]
    movable = discretised.movable
    if len(too_late := movable[(delay > instance.max_delay[path])[movable]]):
        raise PastHorizonError(*(timetable.flights[index].id for index in too_late))
    return Solution(path[movable, None], delay[movable, None]).extended(instance)


def with_recourse(timetable: Timetable, initial: Sequence[Assignment]) -> Recourse:
    """A valid initial plan with its best recourse, or the best that is found in the time limit.

    Raises InfeasibleError if it has no recourse, TimeLimitError if none was found in time, and
    PastHorizonError.
    """
    given = {assignment.flight_id: assignment for assignment in initial}
    orders = [given.get(flight.id) for flight in timetable.flights]
    _check_departures(timetable, orders)

    def work(discretised: Discretised) -> Recourse:
        best, bound = _best_recourse(discretised, _as_solution(discretised, orders))
        # The plan's own bound must hold for every initial plan, and not just for this one.
        plan = verified_plan(discretised, best, discretised.instance.fixed_cost, lambda _: None)
        proven = proves(bound, plan.expected_cost, timetable.problem.options.relative_gap)
        return Recourse(plan, min(bound, plan.expected_cost), proven)

    return on_long_enough_horizon(
        timetable, timetable.horizon(_last_entry(timetable, orders)), work
    )


def _best_recourse(discretised: Discretised, unchanged: Solution) -> tuple[Solution, float]:
    instance, parameters = discretised.instance, SolveParameters()
    # A scenario's flow has an arc for each slot by which a flight may be released early.
    arc_count = int(unchanged.delay[:, 0].sum())
    if instance.stages > 1 and arc_count > MAX_FLOW_ARCS:
        instance = instance._replace(single_queue=False)  # The search must not use flows either.
    time_limit = discretised.timetable.problem.options.time_limit_seconds
    flows_fit = arc_count * (instance.stages - 1) <= FLOW_ARCS_PER_SECOND * max(time_limit, 1)
    if not instance.flights or instance.stages == 1 or (instance.single_queue and flows_fit):
        best = unchanged
        if instance.flights:
            unhurried = Deadline(float("inf"))
            best = with_polished_recourse(
                instance.without_budgets(), unchanged, unhurried, parameters.finishing
            )
        if passes_horizon(instance, best):
            raise HorizonTooShortError
        # Carriers' budgets tie the scenarios together, so if one binds they need a search too.
        if within_budgets(instance, best):
            return best, expected_cost(instance, best)
    load_kernels()
    deadline = Deadline(time_limit)
    pinned, known = instance.with_initial_plan(unchanged.path[:, 0], unchanged.delay[:, 0]), None

    def search(searched: Instance, start: Solution | None) -> tuple[Solution, float]:
        given = replace(discretised, instance=searched)
        return find_optimum(given, deadline, lambda _: None, parameters, start)

    if pinned.has_holding and pinned.has_budgets:
        # Holding is no carrier's cost, so the budgets can be kept if they can with no FCA limits.
        may_hold = pinned.holding_cost[:, None] > 0
        unlimited = pinned._replace(
            capacity=np.where(may_hold, pinned.flights + 1, pinned.capacity),
            holding_cost=np.zeros_like(pinned.holding_cost),
        )
        known, _ = search(unlimited, None)
    return search(pinned, known)


def initial_assignments(discretised: Discretised, solution: Solution) -> tuple[Assignment, ...]:
    """A solution's initial stage, as an assignment for each affected flight."""
    timetable, paths = discretised.timetable, discretised.paths
    everywhere = solution.initial_stage().extended(discretised.instance)
    path, delay = (column[:, 0] for column in discretised.for_all_flights(everywhere))
    leaves = timetable.scheduled + delay * timetable.slot_seconds + paths.late_seconds[path]
    columns = (leaves, paths.alternate[path], paths.hybrid[path])
    return tuple(
        Assignment(
            flight.id,
            timetable.clock.to_timestamp(second),
            None if alternate == NONE else flight.alternates[alternate].id,
            None if hybrid == NONE else hybrid,
        )
        for flight, second, alternate, hybrid in zip(
            timetable.flights, *(column.tolist() for column in columns), strict=True
        )
    )
