"""From a good plan to a finished one: the best recourse, and the rules among equal costs."""

import numpy as np

from solver.arrays import Floats, Ints, spans
from solver.deadline import Deadline
from solver.heuristics.recourse_flow import RecourseFlows
from solver.heuristics.reinsertion import TIE
from solver.heuristics.swap_moves import SwapMoves
from solver.heuristics.working_plan import WorkingPlan
from solver.instance.instance import NEVER, NONE, Instance
from solver.instance.solution import (
    Solution,
    compute_budget_slack,
    disposition_costs,
    within_budgets,
)
from solver.lagrangian.workspace import new_workspace, with_own_prices
from solver.parameters import FinishingParameters

INITIAL_TIE_WEIGHT, SCENARIO_TIE_WEIGHT = 1e-8, 1e-10
"""Added to the stages' probabilities."""
CHANGE_TIE_WEIGHT = 1e-7
"""The charge on changing what was issued, as a share of the largest cost. It outranks those."""


def with_best_recourse(
    instance: Instance, solution: Solution, deadline: Deadline, prices: Floats | None = None
) -> Solution:
    """At a single queue, each scenario's best recourse, wherever that keeps the budgets.

    Good `prices`, by [window, stage], make it quicker.
    """
    best, costs = solution.copy(), disposition_costs(instance, solution)
    flows, flights = RecourseFlows(instance, solution), np.arange(instance.flights)
    must_keep_budgets, slowest = within_budgets(instance, solution), 0.0
    for stage in range(1, instance.stages):
        # A flow cannot be interrupted, so none is begun that would not end in time.
        if (left := deadline.left()) <= slowest:
            break
        probability = instance.probability[stage]
        given_stage = None if prices is None or not probability else prices[:, stage] / probability
        path, delay = flows.best(stage, given_stage, float(costs[:, stage].sum()))
        slowest = max(slowest, left - deadline.left())
        before = costs[:, stage].copy()
        costs[:, stage] = instance.cost_of(flights, path, delay)
        if costs[:, stage].sum() < before.sum() * (1 - TIE) and (
            not must_keep_budgets or (compute_budget_slack(instance, costs) >= 0).all()
        ):
            best.path[:, stage], best.delay[:, stage] = path, delay
        else:
            costs[:, stage] = before
    return best


def _overtaking_pairs(instance: Instance, solution: Solution, reach: int) -> Ints:
    """Pairs in which the second flight, due later at an FCA, has a slot that the first could use.

    Only the initial plan is read, and only flights that are within `reach` of each other.
    """
    primary = instance.path_start[instance.first_route]
    flight, due = instance.entries(primary, np.zeros_like(primary))
    enters = instance.entries(primary, solution.delay[:, 0])[1]
    enters[(solution.path[:, 0] != primary)[flight]] = NEVER
    order = np.lexsort((flight, due))
    flight, due, enters = flight[order], due[order], enters[order]
    fca = np.cumsum(instance.past_horizon)[due]
    first, second = spans(
        np.arange(len(due)) + 1, np.minimum(np.arange(len(due)) + 1 + reach, len(due))
    )
    overtakes = (fca[first] == fca[second]) & (enters[second] < enters[first])
    overtakes &= flight[first] < flight[second]
    return np.column_stack((flight[first[overtakes]], flight[second[overtakes]]))


def with_tie_weights(instance: Instance) -> Instance:
    """The instance in which a tie goes to the plan that is cheaper in a stage by itself."""
    weights = np.full(instance.stages, SCENARIO_TIE_WEIGHT)
    weights[0] = INITIAL_TIE_WEIGHT
    return instance._replace(probability=instance.probability + weights)


def _without_idle_waits(instance: Instance, solution: Solution) -> Solution:
    """In stages of probability 0, cut each delay to the least that leaves the children as they are.

    With holding that always fits, unless the path uses a resource. Shift moves do better, but they
    change a whole policy, and a carrier's budget can bar that for what it does in other stages.
    """
    path, delay = solution.copy()
    for stage in np.flatnonzero(instance.probability == 0)[::-1].tolist():
        route = instance.path_route[path[:, stage]]
        min_delay = np.maximum(instance.min_delay[path[:, stage]], instance.first_delay[:, stage])
        if stage == 0:
            min_delay = np.maximum(min_delay, instance.min_initial_delay[route])
        for child in np.flatnonzero(instance.parent[1:] == stage) + 1:
            on_route = instance.protected[child] & (instance.path_route[path[:, child]] == route)
            needed = np.maximum(instance.first_delay[:, child], delay[:, child] * on_route)
            min_delay = np.maximum(min_delay, needed)
        flight, window = instance.entries(path[:, stage], min_delay)
        is_hard = instance.enforced[window, 0] & (instance.holding_cost[window] == 0)
        min_delay[flight[is_hard]] = NEVER
        delay[:, stage] = np.minimum(delay[:, stage], min_delay)
    return Solution(path, delay)


class _Polisher:
    """Shift moves give a flight a better slot that is free. Swap moves reorder tied flights."""

    def __init__(
        self, instance: Instance, start: Solution, deadline: Deadline, tuning: FinishingParameters
    ) -> None:
        self._instance, self._deadline, self._tuning = instance, deadline, tuning
        self._tied = with_tie_weights(instance)
        self._charge = 0.0
        if (instance.issued_route != NONE).any():
            self._charge = CHANGE_TIE_WEIGHT * (
                float(disposition_costs(instance, start).max()) or 1
            )
        self._workspace = new_workspace(self._tied)

    def shifted(self, solution: Solution) -> Solution:
        if self._instance.has_holding and self._instance.has_budgets:
            solution = _without_idle_waits(self._instance, solution)
        plan = WorkingPlan(self._tied, solution, with_own_prices(self._workspace, self._charge))
        for _ in range(self._tuning.max_sweeps):
            if self._deadline.passed() or not plan.assign(np.arange(self._instance.flights)):
                break
        return plan.solution

    def _swapped(self, solution: Solution) -> Solution:
        swaps = SwapMoves(self._instance, solution)
        for _ in range(self._tuning.max_sweeps):
            if self._deadline.passed() or not swaps.sweep():
                break
        return swaps.solution

    def _reordered(self, solution: Solution) -> Solution:
        """Without a single queue, a swap is two flights reinserted, the one due earlier first."""
        plan = WorkingPlan(self._tied, solution, with_own_prices(self._workspace, self._charge))
        for _ in range(self._tuning.reordering_sweeps):
            pairs = _overtaking_pairs(self._instance, plan.solution, self._tuning.reordering_reach)
            if self._deadline.passed() or not plan.exchange(pairs.ravel(), np.full(len(pairs), 2)):
                break
        return plan.solution

    def tidied(self, solution: Solution) -> Solution:
        """Apply both kinds of move. At a single queue, go on until neither changes anything."""
        solution = self.shifted(solution)
        if not self._instance.single_queue:
            return self.shifted(self._reordered(solution))
        for _ in range(self._tuning.max_sweeps):
            swapped = self._swapped(solution)
            solution = swapped if swapped.same_as(solution) else self.shifted(swapped)
            if swapped.same_as(solution):
                break
        return solution


def polished(
    instance: Instance,
    solution: Solution,
    deadline: Deadline,
    tuning: FinishingParameters,
    prices: Floats | None = None,
) -> Solution:
    """Tidy the plan, and at a single queue plan its recourse again, until neither adds anything."""
    polisher = _Polisher(instance, solution, deadline, tuning)
    solution = polisher.tidied(solution)
    for _ in range(tuning.max_sweeps if instance.single_queue else 0):
        better = with_best_recourse(instance, solution, deadline, prices)
        if better.same_as(solution):
            break
        solution = polisher.tidied(better)
        if solution.initial_stage().same_as(better.initial_stage()):
            break
    return solution


def with_polished_recourse(
    instance: Instance, solution: Solution, deadline: Deadline, tuning: FinishingParameters
) -> Solution:
    """As `polished`, but the initial plan stays as it is."""
    pinned = instance.with_initial_plan(solution.path[:, 0], solution.delay[:, 0])
    if instance.single_queue:
        solution = with_best_recourse(pinned, solution, deadline)
        if not instance.has_budgets:
            # The scenarios are independent, so solving their flows again cannot lower the cost.
            return _Polisher(pinned, solution, deadline, tuning).tidied(solution)
    return polished(pinned, solution, deadline, tuning)


def pulled_in(instance: Instance, solution: Solution, tuning: FinishingParameters) -> Solution:
    """Shift moves alone. They bring in flights that wait past the horizon for nothing."""
    return _Polisher(instance, solution, Deadline(np.inf), tuning).shifted(solution)
