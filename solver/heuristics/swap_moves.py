"""Swap moves: of two flights that can swap windows at no cost, the one due earlier goes first.

They apply at a single queue. A flight's window in a stage is NONE if it flies around the FCA.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.compilation import inlined, int64, kernel, subroutine
from solver.heuristics.recourse_flow import fca_window
from solver.heuristics.reinsertion import TIE
from solver.instance.instance import NEVER, NONE, Instance
from solver.instance.lookups import cost_at, window_at
from solver.instance.solution import Solution, compute_budget_slack, disposition_costs, loads
from solver.lagrangian.path_values import may_turn


class _Plan(NamedTuple):
    """A plan that is changed in place. Flights are numbered in order of due time."""

    path: Ints  # [flight, stage]
    delay: Ints
    window: Ints
    cost: Floats
    own_window: Ints  # by flight, with no delay
    hybrid_window: Ints  # by path
    initial_residual: Ints  # by window; only the resources' is read
    budget_slack: Floats  # with an unlimited last entry, which the carrier NONE reads
    trial_window: Ints  # [2, stage]


@inlined
def _no_dearer(new: float, old: float) -> bool:
    return new <= old + TIE * old


@inlined
def _rank(window: int) -> int:
    return NEVER if window == NONE else window


@inlined
def _may_turn(instance: Instance, flight: int, stage: int, hybrid: int) -> bool:
    return stage > 0 and may_turn(instance, flight, stage, hybrid, instance.min_delay[hybrid])


@inlined
def _find_path_into(
    instance: Instance, plan: _Plan, flight: int, stage: int, route: int, initial: int, window: int
) -> tuple[float, int, int]:
    """The cost, path and delay by which a flight enters `window`. The cost may be infinite.

    `route` and `initial` are its route and its window in the initial plan.
    """
    primary, whole = instance.path_start[instance.first_route[flight]], instance.path_start[route]
    delay, first = window - plan.own_window[flight], instance.first_delay[flight, stage]
    if whole == primary:
        is_release = stage > 0 and first <= delay and window < initial
        allowed = window != NONE and (window == initial or is_release)
        return cost_at(instance, flight, primary, delay) if allowed else np.inf, primary, delay
    held = instance.min_delay[whole]
    around = cost_at(instance, flight, whole, held)
    if window == NONE:
        return around, whole, held
    cost = np.inf
    if stage > 0 and first <= held and first <= delay <= instance.max_delay[primary]:
        cost = cost_at(instance, flight, primary, delay)
    for hybrid in range(whole + 1, instance.path_start[route + 1]):
        if plan.hybrid_window[hybrid] == window and _may_turn(instance, flight, stage, hybrid):
            if cost_at(instance, flight, hybrid, held) < cost:
                return cost_at(instance, flight, hybrid, held), hybrid, held
            break
    return cost if cost <= around else np.inf, primary, delay


@inlined
def _move(
    instance: Instance, plan: _Plan, flight: int, stage: int, route: int, initial: int, window: int
) -> None:
    cost, path, delay = _find_path_into(instance, plan, flight, stage, route, initial, window)
    rise = instance.probability[stage] * (cost - plan.cost[flight, stage])
    plan.budget_slack[instance.carrier[flight]] -= rise
    plan.path[flight, stage], plan.delay[flight, stage] = path, delay
    plan.window[flight, stage], plan.cost[flight, stage] = window, cost


@inlined
def _affordable(
    instance: Instance, plan: _Plan, a: int, a_rise: float, b: int, b_rise: float
) -> bool:
    first, second = instance.carrier[a], instance.carrier[b]
    return bool(first == second) or (
        a_rise <= max(plan.budget_slack[first], 0) and b_rise <= max(plan.budget_slack[second], 0)
    )


@inlined
def _out_of_reach(instance: Instance, plan: _Plan, a: int, b: int, stage: int) -> bool:
    """Whether `b`, and so every later flight, is due too late to have a window that `a` wants."""
    if plan.window[a, stage] != NONE:
        return bool(plan.own_window[b] > plan.window[a, stage])
    slots = plan.own_window[b] - plan.own_window[a]
    if slots >= len(instance.delay_cost):
        return True
    wait = instance.delay_cost[slots]
    return bool(instance.weight[a] * wait > plan.cost[a, stage] or wait > 0 == instance.weight[a])


@inlined
def _end_of_reach(instance: Instance, plan: _Plan, a: int, stage: int) -> int:
    """The first flight after `a` that is out of its reach."""
    within, beyond = a, len(instance.weight)
    while beyond - within > 1:
        middle = (within + beyond) // 2
        if _out_of_reach(instance, plan, a, middle, stage):
            beyond = middle
        else:
            within = middle
    return beyond


@inlined
def _first_open_window(instance: Instance, plan: _Plan, flight: int, stage: int, route: int) -> int:
    """The earliest window that recourse could give a flight; NEVER if there is none."""
    first: int = plan.own_window[flight] + instance.first_delay[flight, stage]
    if instance.first_delay[flight, stage] > plan.delay[flight, 0]:
        first = NEVER
    for hybrid in range(instance.path_start[route] + 1, instance.path_start[route + 1]):
        if _may_turn(instance, flight, stage, hybrid):
            first = min(first, plan.hybrid_window[hybrid])
    return first


@inlined
def _swap_in_scenario(instance: Instance, plan: _Plan, a: int, stage: int) -> int:
    window, cost, swaps = plan.window, plan.cost, 0
    a_route = instance.path_route[plan.path[a, 0]]
    first = _first_open_window(instance, plan, a, stage, a_route)
    if _rank(window[a, stage]) <= first:
        return swaps
    for b in range(a + 1, _end_of_reach(instance, plan, a, stage)):
        early, late = window[b, stage], window[a, stage]
        if not first <= early < _rank(late) or 0 <= window[b, 0] < _rank(late):
            continue
        b_route = instance.path_route[plan.path[b, 0]]
        a_cost = _find_path_into(instance, plan, a, stage, a_route, window[a, 0], early)[0]
        b_cost = _find_path_into(instance, plan, b, stage, b_route, window[b, 0], late)[0]
        if _no_dearer(a_cost + b_cost, cost[a, stage] + cost[b, stage]):
            a_rise = instance.probability[stage] * (a_cost - cost[a, stage])
            b_rise = instance.probability[stage] * (b_cost - cost[b, stage])
            if _affordable(instance, plan, a, a_rise, b, b_rise):
                _move(instance, plan, a, stage, a_route, window[a, 0], early)
                _move(instance, plan, b, stage, b_route, window[b, 0], late)
                swaps += 1
    return swaps


@inlined
def _is_kept(instance: Instance, flight: int, route: int, delay: int) -> int:
    return int(route == instance.issued_route[flight] and delay == instance.issued_delay[flight])


@inlined
def _worth_trying(instance: Instance, plan: _Plan, a: int, b: int, b_route: int) -> bool:
    """Whether a swap is allowed, leaves the initial plan no dearer, and changes no more flights."""
    a_route, a_delay = instance.first_route[a], plan.window[b, 0] - plan.own_window[a]
    b_delay = plan.window[a, 0] - plan.own_window[b]
    if plan.window[a, 0] == NONE:
        b_delay = instance.min_initial_delay[b_route]
    if not instance.min_initial_delay[b_route] <= b_delay <= instance.max_initial_delay[b_route]:
        return False
    cost = cost_at(instance, a, instance.path_start[a_route], a_delay)
    cost += cost_at(instance, b, instance.path_start[b_route], b_delay)
    if not _no_dearer(cost, plan.cost[a, 0] + plan.cost[b, 0]):
        return False
    kept = _is_kept(instance, a, instance.path_route[plan.path[a, 0]], plan.delay[a, 0])
    kept += _is_kept(instance, b, instance.first_route[b], plan.delay[b, 0])
    return _is_kept(instance, a, a_route, a_delay) + _is_kept(instance, b, b_route, b_delay) >= kept


@inlined
def _use_resources(instance: Instance, plan: _Plan, route: int, sign: int) -> bool:
    """Count an alternate into its resources, or out. Return whether none is then overfull."""
    path, fits = instance.path_start[route], True
    for crossing in range(instance.crossing_start[path], instance.crossing_start[path + 1]):
        window = window_at(instance, crossing, instance.min_delay[path])
        plan.initial_residual[window] -= sign
        fits = fits and plan.initial_residual[window] >= 0
    return fits


@subroutine
def _try_initial_swap(instance: Instance, plan: _Plan, a: int, b: int, b_route: int) -> bool:
    """Give `a` the initial window of `b`, and `b` the window of `a` or else an alternate.

    In each scenario they share the two windows that they had there, in the cheaper order.
    """
    early, late, a_route = plan.window[b, 0], plan.window[a, 0], instance.first_route[a]
    a_rise = b_rise = before = 0.0
    for stage in range(len(instance.parent)):
        a_best = b_best = np.inf
        for flip in range(2 if stage else 1):
            a_window = plan.window[a if flip else b, stage]
            b_window = plan.window[b if flip else a, stage]
            a_cost = _find_path_into(instance, plan, a, stage, a_route, early, a_window)[0]
            b_cost = _find_path_into(instance, plan, b, stage, b_route, late, b_window)[0]
            if a_cost + b_cost < a_best + b_best:
                a_best, b_best = a_cost, b_cost
                plan.trial_window[0, stage], plan.trial_window[1, stage] = a_window, b_window
        if a_best == np.inf:
            return False
        a_rise += instance.probability[stage] * (a_best - plan.cost[a, stage])
        b_rise += instance.probability[stage] * (b_best - plan.cost[b, stage])
        before += instance.probability[stage] * (plan.cost[a, stage] + plan.cost[b, stage])
    if a_rise + b_rise > TIE * before or not _affordable(instance, plan, a, a_rise, b, b_rise):
        return False
    if late == NONE:
        one, left = int64(1), instance.path_route[plan.path[a, 0]]
        _use_resources(instance, plan, left, -one)
        if not _use_resources(instance, plan, b_route, one):
            _use_resources(instance, plan, b_route, -one)
            _use_resources(instance, plan, left, one)
            return False
    for stage in range(len(instance.parent)):
        _move(instance, plan, a, stage, a_route, early, plan.trial_window[0, stage])
        _move(instance, plan, b, stage, b_route, late, plan.trial_window[1, stage])
    return True


@inlined
def _swap_in_initial_plan(instance: Instance, plan: _Plan, a: int) -> int:
    swaps, primary, own = 0, instance.first_route[a], plan.own_window[a]
    for b in range(a + 1, _end_of_reach(instance, plan, a, int64(0))):
        early, late = plan.window[b, 0], plan.window[a, 0]
        latest = min(_rank(late) - 1, own + instance.max_initial_delay[primary])
        if not own + instance.min_initial_delay[primary] <= early <= latest:
            continue
        first = instance.first_route[b]
        for route in (
            range(first + 1, instance.end_route[b]) if late == NONE else range(first, first + 1)
        ):
            if _worth_trying(instance, plan, a, b, route) and _try_initial_swap(
                instance, plan, a, b, route
            ):
                swaps += 1
                break
    return swaps


@kernel
def _sweep(instance: Instance, plan: _Plan) -> int:
    swaps = 0
    for stage in range(1, len(instance.parent)):
        for flight in range(len(instance.weight)):
            swaps += _swap_in_scenario(instance, plan, flight, stage)
    for flight in range(len(instance.weight)):
        swaps += _swap_in_initial_plan(instance, plan, flight)
    return swaps


class SwapMoves:
    """Sweeps of swaps over one plan, which must stay inside the horizon."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance, self.solution = instance, solution.copy()
        primary = instance.path_start[instance.first_route]
        costs = disposition_costs(instance, solution)
        paths = np.arange(len(instance.path_cost))
        alone = instance.initial_stage_alone()
        self._plan = _Plan(
            path=self.solution.path,
            delay=self.solution.delay,
            window=fca_window(instance, *(c.ravel() for c in solution)).reshape(costs.shape),
            cost=costs,
            own_window=fca_window(instance, primary, np.zeros_like(primary)),
            hybrid_window=fca_window(instance, paths, instance.min_delay),
            initial_residual=(alone.capacity - loads(alone, solution.initial_stage()))[:, 0].copy(),
            budget_slack=np.append(compute_budget_slack(instance, costs), np.inf),
            trial_window=np.empty((2, instance.stages), np.int64),
        )

    def sweep(self) -> int:
        """Try each flight against the later ones, in each stage. Return how many swapped."""
        return _sweep(self._instance, self._plan)
