"""A plan to start from, which keeps every limit but the carriers' budgets."""

import numpy as np

from solver.arrays import Ints
from solver.deadline import Deadline
from solver.errors import TimeLimitError
from solver.heuristics.greedy import (
    can_be_stranded,
    initial_choices,
    reduce_to_min_capacity,
    repaired,
    sort_by_urgency,
)
from solver.heuristics.working_plan import WorkingPlan
from solver.instance.discretised import Discretised
from solver.instance.instance import NONE
from solver.instance.solution import Solution
from solver.parameters import SolveParameters
from solver.search.infeasibility import explain_conflict
from solver.search.packing import Conflict, pack


def rationed_plan(discretised: Discretised, stages: Ints) -> Solution | None:
    """Ration by schedule over some stages, or as near to it as the limits allow.

    Where it is allowed whole, it keeps any carrier's budget of a ratio of 1 or more.
    """
    instance = discretised.instance.with_stages(stages).without_budgets()
    delay = discretised.rationed_delay[discretised.movable].take(stages, axis=1)
    primary = instance.path_start[instance.first_route, None]
    path = initial_choices(instance, instance.first_route, delay[:, 0]).path
    is_barred = (delay < instance.min_delay[primary]) | (delay > instance.max_delay[primary])
    # A flight that rationing gave no slot may be later in a scenario than is allowed.
    is_barred |= (delay > delay[:, instance.parent]) & instance.protected
    path[is_barred.any(axis=1)] = NONE
    choices = Solution(path.repeat(len(stages), axis=1), delay * (path != NONE))
    plan = repaired(instance, choices)
    return None if len(plan.unassigned) else plan.solution


def first_plan(
    discretised: Discretised,
    stages: Ints,
    deadline: Deadline,
    parameters: SolveParameters,
    fallback: Solution | None = None,
) -> Solution:
    """A plan over some stages, which include all that can strand a flight.

    `fallback` is such a plan, to use if the quick construction leaves a flight out.

    Raises InfeasibleError, or TimeLimitError if neither a plan nor a proof was found in time.
    """
    instance = discretised.instance.with_stages(stages).without_budgets()
    steady = reduce_to_min_capacity(instance)
    plan = WorkingPlan(steady)
    plan.assign(sort_by_urgency(steady))
    if not len(plan.unassigned):
        return plan.solution.extended(instance)
    if simple := rationed_plan(discretised, stages) or fallback:
        return simple

    # Only a lower rate can undo a plan, and only some flights can be left with no choice at all.
    binding = instance.with_ancestors(instance.lowers_rate & (not instance.has_holding))
    hard = instance.with_stages(binding)
    at_risk = np.flatnonzero(can_be_stranded(hard))
    found = pack(hard.with_flights(at_risk), deadline, parameters)
    if found is None:
        raise TimeLimitError(
            "Time ran out before any plan fitted every flight within its limits on delay. Raise "
            "time_limit_seconds or max_delay_minutes, or allow holding with holding_per_minute."
        )
    if isinstance(found, Conflict):
        conflict = found._replace(flights=at_risk[found.flights])
        raise explain_conflict(discretised, stages[binding], conflict, deadline, parameters)
    choices = Solution.empty(hard)
    choices.path[at_risk], choices.delay[at_risk] = found
    return repaired(hard, choices).solution.extended(instance, binding)
