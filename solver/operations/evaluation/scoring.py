"""Initial plans that are given rather than chosen: their best recourse, and rationing.

The engine is imported on first use, so that importing the library loads neither Numba nor OR-Tools.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

from solver.errors import InfeasibleError, InvalidProblemError, TimeLimitError, build_error
from solver.instance.timetable import read_timetable
from solver.operations.clearing import (
    find_clearance_errors,
    forecast_clearances,
    with_certain_clearance,
)
from solver.operations.issued_plan import InitialPlan, initial_dispositions
from solver.plan import Disposition, Score, Stage
from solver.problem import Assignment, Problem, with_options
from solver.recovery import fill_recovery
from solver.validation.limits import MAX_SLOTS
from solver.validation.rounds import checked_timetable
from solver.verification.plans import verify_initial

if TYPE_CHECKING:
    from solver.operations.evaluation.given_plans import Recourse
    from solver.operations.evaluation.rationing import Priority


def score(problem: Problem, initial: Sequence[Assignment]) -> Score:
    """Check an initial plan that was made elsewhere, and find its best recourse.

    Outside the paper's model, under `max_carrier_cost_ratio`, and for a very large total delay, the
    recourse is a search within the problem's time limit. A plan that has no recourse, as when a
    scenario lowers a rate for flights that have already left, is not valid. Neither is one that
    holds a flight far beyond the end of any queue, if that makes the model too large.

    Args:
        problem: The problem that the plan is for.
        initial: Each flight's route and departure. Exempt, committed and unaffected flights may be
            left out.

    Returns:
        The rules that it breaks or, if there are none, the whole plan with its expected cost.

    Raises:
        InvalidProblemError: The problem contradicts itself or is past a limit.
        TimeLimitError: Time ran out with neither a recourse nor a proof that there is none.
    """
    broken, recourse = checked_recourse(fill_recovery(problem), initial)
    return Score((), recourse.plan, recourse.proven) if recourse else Score(tuple(broken), None)


def checked_recourse(
    problem: Problem, initial: Sequence[Assignment]
) -> tuple[list[str], "Recourse | None"]:
    """The rules that an initial plan breaks or else, as `score` finds it, its recourse."""
    from solver.operations.evaluation.given_plans import PastHorizonError, with_recourse

    timetable = checked_timetable(problem)
    if broken := verify_initial(problem, initial, MAX_SLOTS):
        return broken, None
    try:
        return [], with_recourse(timetable, initial)
    except PastHorizonError as error:
        return error.list_broken_rules(), None
    except InfeasibleError as error:
        if "max_carrier_cost_ratio" in error.limits:
            return ["no recourse keeps every carrier within max_carrier_cost_ratio"], None
        # The advice that follows the finding is on how to change the request, not a given plan.
        finding = error.detail.partition(". To get a plan")[0]
        return [f"no recourse is valid: {finding[0].lower()}{finding[1:]}"], None
    except TimeLimitError:
        raise TimeLimitError(
            "Time ran out before any recourse was found that keeps every limit."
        ) from None


def as_assignments(problem: Problem, rows: Sequence[Disposition]) -> list[Assignment]:
    """The dispositions of an initial plan, as `score` takes them."""
    # The only hybrid that an initial plan may hold is one that the flight was issued.
    issued = {each.id: each.issued.hybrid_index for each in problem.flights if each.issued}
    return [
        Assignment(row.flight_id, row.departure, row.alternate_id, hybrid)
        for row in rows
        for hybrid in [(issued.get(row.flight_id) or 0) if row.route == "hybrid" else None]
    ]


def recourse_at(
    problem: Problem,
    initial: InitialPlan,
    cleared_at: datetime,
    cleared_rate: float | None = None,
    fca_ids: Sequence[str] | None = None,
) -> Stage:
    """Find the best recourse for a clearance at any time, whether or not it was forecast.

    The clearance is taken to be the first update and the last: the initial plan is flown until
    then, and FCAs that do not clear keep their reduced rates. Outside the paper's model, and for a
    very large total delay, the recourse is the best that a search finds within the time limit.

    Args:
        problem: The problem that was planned.
        initial: Its plan, or that plan's initial dispositions.
        cleared_at: When the weather clears: not before `planning_time`, and not after the latest
            `end` of the FCAs that clear.
        cleared_rate: Entries an hour from then to `end` at each FCA that clears, for a partial
            clearance. None is each FCA's own `cleared_rate`.
        fca_ids: The FCAs that clear. None is all of them.

    Returns:
        A verified stage, with a disposition for every affected flight. Its `probability` is the
        forecast's for those FCAs clearing at that time, or 0 if the forecast does not list that.

    Raises:
        InvalidProblemError: The time or the rate is out of range, an FCA is unknown, or the
            initial plan breaks a rule. The pointer is `/cleared_at`, `/cleared_rate`, `/fca_id`
            or `/initial`.
        InfeasibleError: An FCA's `cleared_rate` is below a rate that it replaces, as it can be in
            a revision, and flights that have left would have no slot.
    """
    from solver.operations.evaluation.given_plans import PastHorizonError, with_recourse

    if faults := find_clearance_errors(problem, cleared_at, cleared_rate, fca_ids):
        raise InvalidProblemError(faults)
    problem = fill_recovery(problem)
    # The fairness limits apply to expected costs and to the initial plan, which cannot change now.
    certain = with_options(
        with_certain_clearance(problem, cleared_at, cleared_rate, fca_ids),
        max_carrier_cost_ratio=None,
        max_minutes_behind_schedule_order=None,
    )
    orders = as_assignments(problem, initial_dispositions(initial))
    if broken := verify_initial(certain, orders, MAX_SLOTS):
        raise _build_initial_plan_error(broken)
    try:
        [stage] = with_recourse(read_timetable(certain), orders).plan.scenarios
    except PastHorizonError as error:
        raise _build_initial_plan_error(error.list_broken_rules()) from None
    forecast = forecast_clearances(problem, cleared_at, None, fca_ids)
    probability = sum(problem.all_scenarios[number].probability for number in forecast)
    return replace(stage, probability=float(probability))


def _build_initial_plan_error(broken_rules: Sequence[str]) -> InvalidProblemError:
    template = "The initial plan breaks a rule: {reason}."
    return InvalidProblemError(
        [build_error("/initial", "broken_rule", template, reason=rule) for rule in broken_rules]
    )


def ration_by_schedule(problem: Problem, reroute: bool = False) -> tuple[Assignment, ...]:
    """Make the initial plan of today's practice: the first free slot, in order of due time.

    Each flight takes the least delay at which every FCA on its route has a slot. One with no other
    choice is held past its `max_delay_minutes`, as it would be in practice. Rationing does not look
    ahead, so `score` may find that it has no recourse in a scenario that lowers a rate.

    Args:
        problem: What to plan.
        reroute: Whether each flight takes the cheapest route and delay that has slots, as in the
            FAA's trajectory options program. Otherwise it keeps its primary route.

    Returns:
        An assignment for each affected flight, as `score` takes them.

    Raises:
        InvalidProblemError: The problem contradicts itself or is past a limit.
    """
    return _rationed(problem, "schedule", reroute)


def ration_by_distance(problem: Problem, reroute: bool = False) -> tuple[Assignment, ...]:
    """Make the initial plan in which the longest flights choose first.

    This is the rule of Ball, Hoffman and Mukherjee. Delay falls on short flights, which are still
    on the ground to be released if the weather clears early. A flight's length is the time from
    its departure to its first FCA, and equal lengths go in order of due time. In all else it is as
    `ration_by_schedule`.

    Args:
        problem: What to plan.
        reroute: Whether each flight takes the cheapest route and delay that has slots.

    Returns:
        An assignment for each affected flight, as `score` takes them.

    Raises:
        InvalidProblemError: The problem contradicts itself or is past a limit.
    """
    return _rationed(problem, "distance", reroute)


def _rationed(problem: Problem, priority: "Priority", reroute: bool) -> tuple[Assignment, ...]:
    from solver.operations.evaluation.rationing import rationed_assignments

    unlimited = with_options(fill_recovery(problem), max_minutes_behind_schedule_order=None)
    return rationed_assignments(checked_timetable(unlimited), priority, reroute)
