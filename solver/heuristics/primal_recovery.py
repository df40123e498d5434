"""Primal recovery: plans from the flights' own choices, as the penalty on clashes rises.

Flights that have a slot keep it, and the rest move among slots that they value alike until they
find a free one. The plans keep every limit, except perhaps the carriers' budgets.

Budget tightening keeps those too. The best prices spend a binding budget to the last fraction, and
whole flights overshoot it. So it prices a smaller budget, by more each time that one is overspent.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from solver.arrays import Floats, Ints
from solver.deadline import Deadline
from solver.heuristics.greedy import repaired
from solver.heuristics.polishing import with_best_recourse
from solver.heuristics.recourse_flow import RecourseFlows
from solver.instance.instance import Instance
from solver.instance.solution import (
    Solution,
    compute_budget_slack,
    disposition_costs,
    expected_cost,
    loads,
)
from solver.lagrangian.augmented import AugmentedLagrangian, Duals, price_level, price_unit
from solver.lagrangian.duals import Lagrangian
from solver.lagrangian.workspace import with_own_prices
from solver.mip.choices import table_of
from solver.parameters import SolveParameters


def recovered_plans(
    method: AugmentedLagrangian, duals: Duals, effort: float, deadline: Deadline
) -> Iterator[Solution]:
    """Yield the choices whenever they fit at a lower cost, and then the best of them improved.

    It starts from the prices of `duals`, and scales its penalties by their bound.
    """
    instance, tuning = method.instance, method.parameters.recovery
    passes = round(min(tuning.passes * effort, tuning.max_passes))
    has_holding = instance.has_holding
    level = max(price_level(instance, duals.bound, method.parameters.multipliers), 1)
    penalty = tuning.first_penalty * level
    growth = (tuning.expected_penalty / tuning.first_penalty) ** (1 / passes)
    step = max(tuning.step / effort**tuning.step_decay, tuning.least_step)
    nearest, nearest_rank, fitted = method.choices, (inf, inf, inf), 0
    method.resume_from(duals.prices)
    method.begin_run()
    for done in range(1, int(tuning.max_overrun * passes)):
        if done % tuning.passes_per_record == 0:
            method.begin_epoch()
        method.run_pass(penalty, 0.0, step, recording=True)
        if done <= passes:
            method.pull_toward(duals.prices, min(tuning.pull / passes, 1))
        initial, overflow = method.overflow
        cost = expected_cost(instance, method.choices) if has_holding else method.cost
        # At a single queue, initial choices that fit are enough: their recourse is then a flow.
        rank = (initial * instance.single_queue, overflow, cost)
        if rank < nearest_rank:
            nearest, nearest_rank = method.choices.copy(), rank
            if not overflow:
                yield nearest
        # Choices that still fit from the last run need a lower penalty to move at all.
        is_stuck = (
            effort > 1 and done < tuning.early_share * passes and not (overflow or has_holding)
        )
        fitted += not (overflow or is_stuck) and (done >= passes or not has_holding)
        is_enough = instance.single_queue and done >= passes and not nearest_rank[0]
        if fitted >= tuning.fitting_passes or is_enough or deadline.passed():
            break
        if is_stuck:
            penalty = max(penalty * tuning.early_decay, method.parameters.pricing.last_penalty)
        else:
            penalty *= growth if done <= passes else growth**tuning.late_growth

    if instance.single_queue and not nearest_rank[0] and nearest_rank[1]:
        nearest = _with_fitting_recourse(method, nearest, deadline)
    if plan := repaired_choices(method, nearest):
        yield plan
        if instance.single_queue:
            prices = method.lagrangian.split(duals.prices)[0]
            yield with_best_recourse(instance, plan, deadline, prices)


def repaired_choices(method: AugmentedLagrangian, choices: Solution) -> Solution | None:
    """A quick plan that keeps most of some choices, however far they are from fitting."""
    instance = method.instance
    plan = repaired(instance, choices, with_own_prices(method.lagrangian.workspace))
    if len(plan.unassigned):
        return None
    plan.assign(np.arange(instance.flights))
    return plan.solution


def _with_fitting_recourse(
    method: AugmentedLagrangian, choices: Solution, deadline: Deadline
) -> Solution:
    """At a single queue, recourse for initial choices that fit, near the choices in each scenario.

    Those share out the cost as any carriers' budgets ask, which the cheapest recourse might undo.
    """
    instance, parameters, plan = method.instance, method.parameters, choices.copy()
    unit = price_unit(instance, parameters.multipliers)
    loyalty = parameters.recovery.loyalty * unit * instance.has_budgets
    flows, is_over = RecourseFlows(instance, plan), loads(instance, plan) > instance.capacity
    for stage in np.flatnonzero(is_over.any(axis=0)).tolist():
        if not deadline.passed():
            plan.path[:, stage], plan.delay[:, stage] = flows.nearest(stage, choices, loyalty)
    return plan


def plans_under_tighter_budgets(
    instance: Instance,
    prices: Floats,
    effort: float,
    deadline: Deadline,
    parameters: SolveParameters,
    choices: list[Ints],
) -> Iterator[Solution]:
    """Yield plans, not all within budget, and add the choices made meanwhile to `choices`."""
    # With the same random orders, a later round would only repeat an earlier one.
    parameters = replace(parameters, seed=parameters.seed + int(effort))
    tuning, budget = parameters.budgets, instance.carrier_budget
    cheap = prices[-len(budget) :] < tuning.cheap_price
    reserve = np.where(cheap, tuning.cheap_reserve, tuning.reserve) * budget / effort
    penalties = tuning.first_penalty, tuning.max_penalty, tuning.last_penalty
    for _ in range(tuning.attempts + int(effort)):
        tightened = Lagrangian(instance._replace(carrier_budget=budget - reserve))
        method = AugmentedLagrangian(tightened, parameters, prices)
        for _ in method.find_prices(parameters.multipliers.passes_per_epoch, *penalties):
            if deadline.passed():
                return
        prices = method.prices
        choices += method.recent_choices
        plans = list(recovered_plans(method, Duals(prices, method.cost), 1, deadline))
        overspent = []
        for plan in plans:
            yield plan
            choices.append(table_of(instance, plan))
            overspent.append(
                np.maximum(-compute_budget_slack(instance, disposition_costs(instance, plan)), 0)
            )
        excess = min(overspent, key=np.sum, default=np.zeros_like(budget))
        if overspent and not excess.any():
            return
        grown = np.where(excess > 0, tuning.reserve_growth * reserve + excess, reserve)
        reserve = np.minimum(grown, tuning.max_reserve * budget)
