"""What a plan saves on ration by schedule with reroutes, in all and for each carrier."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from solver.deadline import TimeoutExpiredError
from solver.errors import InvalidProblemError, TimeLimitError
from solver.operations.evaluation.baselines import (
    LABELS,
    get_proven_cost,
    rationed_with_reroutes,
    rounded,
)
from solver.operations.issued_plan import find_mismatch_errors
from solver.plan import CarrierShare, Plan, proves
from solver.problem import Problem
from solver.recovery import fill_recovery

BASELINE = "ration_by_schedule_with_reroutes"


@dataclass(frozen=True, slots=True)
class CarrierSaving:
    """One carrier's cost in a plan and under its baseline. Neither includes airborne holding.

    Attributes:
        carrier: Its name, or None for the flights that name no carrier.
        expected_cost: In the plan.
        rival_expected_cost: Under the baseline. None if that could not be scored, or if its
            recourse is not proven to within `relative_gap`: its bound cannot be split by carrier.
        cost_ratio: The first cost over the second. None where the second is 0 or None.
    """

    carrier: str | None
    expected_cost: float
    rival_expected_cost: float | None
    cost_ratio: float | None


@dataclass(frozen=True, slots=True)
class Saving:
    """A plan against ration by schedule with reroutes, which is given its best recourse.

    Attributes:
        rival: "ration_by_schedule_with_reroutes", its name in a comparison.
        label: That name in words, for display.
        expected_cost: The plan's.
        rival_expected_cost: The baseline's, with the best recourse found. None if it could not be
            scored, and `note` says why.
        saving: The baseline's cost less the plan's. It can be negative if the baseline breaks a
            limit. If `is_lower_bound`, it is `rival_lower_bound` less the plan's cost, or None if
            that is not positive.
        share: `saving` as a share of the cost or bound that it is measured from. None where that
            is 0, or `saving` is None.
        keeps_limits: False if the baseline breaks a limit, and is scored without it.
        note: Which limits it breaks, and whether its recourse is short of a proof.
        carriers: In the order of the plan's `fairness.carriers`.
        rival_lower_bound: No recourse gives the baseline a lower expected cost.
        is_lower_bound: True if the baseline's recourse is not proven optimal to within 0.01%, so
            that the true saving may be above `saving`.
    """

    rival: str
    label: str
    expected_cost: float
    rival_expected_cost: float | None
    saving: float | None
    share: float | None
    keeps_limits: bool
    note: str | None
    carriers: tuple[CarrierSaving, ...]
    rival_lower_bound: float | None = None
    is_lower_bound: bool = False


def saving(problem: Problem, plan: Plan) -> Saving:
    """Find what a plan saves on ration by schedule with reroutes, under the same limits.

    The baseline is the row of that name in `compare`. In a revision it keeps the committed flights
    as they are. The call keeps the problem's time limit, of which the search for the baseline's
    recourse takes at most five seconds. If time runs out, `saving` is None and `note` says so.

    Args:
        problem: The problem that was planned.
        plan: Its plan.

    Returns:
        The saving that is proven, in all and by carrier.

    Raises:
        InvalidProblemError: The plan has flights that the problem lacks.
    """
    if faults := list(find_mismatch_errors("/plan", problem, plan.initial.dispositions)):
        raise InvalidProblemError(faults)
    carriers, label = _compare_carriers(plan), LABELS[BASELINE]
    unknown = Saving(BASELINE, label, plan.expected_cost, None, None, None, True, None, carriers)
    try:
        baseline = rationed_with_reroutes(fill_recovery(problem))
    except (TimeLimitError, TimeoutExpiredError, InvalidProblemError) as error:
        return replace(unknown, note=str(error))
    cost, lower_bound = baseline.plan.expected_cost, baseline.lower_bound
    proven_cost = get_proven_cost(cost, lower_bound)
    is_lower_bound, difference = proven_cost < cost, rounded(proven_cost - plan.expected_cost)
    proven_saving = None if is_lower_bound and difference <= 0 else difference
    is_within_gap = not is_lower_bound or proves(lower_bound, cost, problem.options.relative_gap)
    return replace(
        unknown,
        rival_expected_cost=cost,
        saving=proven_saving,
        share=_ratio(proven_saving, proven_cost),
        keeps_limits=baseline.keeps_limits,
        note=baseline.note,
        carriers=_compare_carriers(plan, baseline.plan.fairness.carriers if is_within_gap else ()),
        rival_lower_bound=lower_bound,
        is_lower_bound=is_lower_bound,
    )


def _compare_carriers(
    plan: Plan, baseline_shares: Sequence[CarrierShare] = ()
) -> tuple[CarrierSaving, ...]:
    baseline_costs = {share.carrier: share.expected_cost for share in baseline_shares}
    return tuple(
        CarrierSaving(each.carrier, each.expected_cost, other, _ratio(each.expected_cost, other))
        for each in plan.fairness.carriers
        for other in [baseline_costs.get(each.carrier)]
    )


def _ratio(top: float | None, bottom: float | None) -> float | None:
    return None if top is None or not bottom else rounded(top / bottom)
