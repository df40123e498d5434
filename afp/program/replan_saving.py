"""How much planning every free flight again might save on a plan that flight updates have left."""

from dataclasses import dataclass

import solver
from solver.plan import rounded
from solver.problem import cap_time_limit, with_options

MIN_RELATIVE_GAP = 1e-3
"""A bound this close is enough to decide whether to replan, and is far quicker to prove."""


@dataclass(frozen=True)
class ReplanSaving:
    """`app.schema.comparison.ReplanSaving` describes the fields."""

    expected_cost: float
    lower_bound: float
    max_saving: float


def compute_replan_saving(
    problem: solver.Problem, plan: solver.Plan, freeze_minutes: float
) -> ReplanSaving:
    """Bound the cost of every plan for `problem` that keeps the departed and frozen flights."""
    revision = solver.revise(problem, plan, problem, freeze_minutes=freeze_minutes, replan=True)
    gap = max(problem.options.relative_gap, MIN_RELATIVE_GAP)
    free = with_options(cap_time_limit(revision.problem), relative_gap=gap)
    bound = min(solver.solve(free, start=revision.branch).lower_bound, plan.expected_cost)
    return ReplanSaving(plan.expected_cost, bound, rounded(plan.expected_cost - bound))
