"""Costing a baseline's initial plan, even if it breaks limits that a plan of ours must keep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import combinations
from math import inf

from solver.deadline import Deadline, check_timeout, enforce_timeout
from solver.errors import TimeLimitError, VerificationError
from solver.instance.timetable import is_committed
from solver.operations.evaluation.scoring import checked_recourse, ration_by_schedule
from solver.operations.plan_windows import PlanWindows
from solver.operations.revision.commitments import replace_issued
from solver.parameters import FinishingParameters
from solver.plan import Plan, proves
from solver.planning import warm_up
from solver.problem import Assignment, Options, Problem, with_options
from solver.validation.rounds import checked_timetable

LABELS = {
    "this_plan": "This plan",
    "ration_by_schedule": "Ration by schedule",
    "ration_by_schedule_with_reroutes": "Ration by schedule, with reroutes",
    "weather_lasts": "Best plan if the weather lasts",
    "no_hybrids": "No hybrids",
    "no_reroutes": "No reroutes",
    "ration_by_distance": "Ration by distance",
    "each_fca_alone": "Each FCA planned alone",
    "perfect_foresight": "Perfect foresight",
}

MAX_HEADLINE_SECONDS = 5.0
"""The limit on the search for the recourse of ration by schedule with reroutes. More proves a
higher bound on larger problems, and delays the saving."""

_FAIRNESS_LIMITS = ("max_carrier_cost_ratio", "max_minutes_behind_schedule_order")
_NO_HOLDING = "holding_per_minute"
_MIN_SECONDS = 0.1


@dataclass(frozen=True, slots=True)
class Baseline:
    """A baseline's initial plan with its best recourse.

    Attributes:
        plan: Verified, under the problem's rules less the limits that it breaks.
        keeps_limits: Whether it breaks none.
        note: Which it breaks, and whether its recourse is short of a proof. None if neither.
        lower_bound: No recourse gives its initial plan a lower expected cost.
    """

    plan: Plan
    keeps_limits: bool
    note: str | None
    lower_bound: float


def rounded(value: float) -> float:
    """Drop floating-point noise. Adding zero turns -0.0 into 0.0."""
    return round(value, 8) + 0.0


def get_proven_cost(expected_cost: float, lower_bound: float) -> float:
    """Return `expected_cost` if `lower_bound` proves it optimal, and otherwise `lower_bound`.

    The tolerance is the default `relative_gap`, so a request's wider one cannot inflate a saving.
    """
    is_optimal = proves(lower_bound, expected_cost, Options().relative_gap)
    return expected_cost if is_optimal else lower_bound


def estimate_reporting_seconds(problem: Problem, flight_count: int) -> float:
    """Estimate the time to render and verify a plan with `flight_count` affected flights."""
    stage_count = 1 + len(problem.all_scenarios)
    return FinishingParameters().estimate_reporting_seconds(flight_count * stage_count)


def rationed_with_reroutes(problem: Problem) -> Baseline:
    """The baseline against which a plan's one headline saving is stated."""
    problem = with_options(problem, method="auto")
    return score_baseline(
        problem, lambda: ration_by_schedule(problem, reroute=True), MAX_HEADLINE_SECONDS
    )


def score_baseline(
    problem: Problem,
    build_initial_plan: Callable[[], Sequence[Assignment]],
    max_search_seconds: float = inf,
) -> Baseline:
    """Build an initial plan, find its recourse and verify it, all within the problem's time limit.

    Raises TimeoutExpiredError or TimeLimitError if `time_limit_seconds` does not suffice.
    """
    warm_up()
    deadline = Deadline(problem.options.time_limit_seconds)
    with enforce_timeout(deadline.left()):
        initial = build_initial_plan()
    reporting_seconds = estimate_reporting_seconds(problem, len(initial))
    # The search subtracts the time for polishing and reporting from its limit, so add that here.
    finishing = FinishingParameters()
    reserve = reporting_seconds * (1 + finishing.polishing_time / finishing.reporting_time)
    seconds = min(max_search_seconds + reserve, problem.options.time_limit_seconds)
    with enforce_timeout(deadline.left() - reporting_seconds):
        return _score_with_min_relaxation(
            with_options(problem, time_limit_seconds=seconds), initial
        )


def _score_with_min_relaxation(problem: Problem, initial: Sequence[Assignment]) -> Baseline:
    """Score an initial plan, lifting as few limits as will make it valid.

    Raises VerificationError if lifting them all is not enough, which is a bug in the baseline.
    """
    relaxed = _without_broken_delay_limits(problem, initial)
    delay_limit = () if relaxed == problem else ("max_delay_minutes",)
    in_force = [limit for limit in _FAIRNESS_LIMITS if getattr(problem.options, limit) is not None]
    in_force += [_NO_HOLDING] if problem.costs.holding_per_minute is None else []
    deadline, timed_out = Deadline(problem.options.time_limit_seconds), False
    for lifted in (c for count in range(len(in_force) + 1) for c in combinations(in_force, count)):
        check_timeout()
        seconds = max(deadline.left(), _MIN_SECONDS)
        allowed = with_options(_lifted(relaxed, lifted), time_limit_seconds=seconds)
        try:
            broken, recourse = checked_recourse(allowed, initial)
        except TimeLimitError:
            if len(lifted) == len(in_force):
                raise
            timed_out = True
            continue
        if recourse is None:
            continue
        notes = _notes(allowed, [*delay_limit, *lifted])
        if timed_out:
            notes.append("Time ran out before it was proven that no recourse keeps every limit.")
        cost, lower_bound = recourse.plan.expected_cost, rounded(recourse.bound)
        if get_proven_cost(cost, lower_bound) < cost:
            notes.append(
                f"Its recourse is not proven optimal: the best found costs {cost:,.2f}, "
                f"and none can cost less than {lower_bound:,.2f}."
            )
        keeps_limits, note = not (delay_limit or lifted), " ".join(notes) or None
        return Baseline(recourse.plan, keeps_limits, note, min(lower_bound, cost))
    raise VerificationError(f"A baseline's plan breaks a rule: {broken[0]}.")


def _lifted(problem: Problem, limits: Sequence[str]) -> Problem:
    if _NO_HOLDING in limits:
        costs = problem.costs
        # Holding must have a price, even where flying has none.
        price = costs.air_per_minute or costs.ground_per_minute or 1.0
        # Committed flights that enter over capacity at no cost must not begin to pay for holding.
        timetable = checked_timetable(problem)
        problem = replace_issued(timetable, PlanWindows(timetable).fixed, over_capacity=True)
        problem = replace(problem, costs=replace(costs, holding_per_minute=price))
    return with_options(problem, **{name: None for name in limits if name != _NO_HOLDING})


def _notes(allowed: Problem, lifted: Sequence[str]) -> list[str]:
    notes = []
    if broken := " and ".join(name for name in lifted if name != _NO_HOLDING):
        notes.append(f"It breaks {broken}, and is scored as if that were allowed.")
    if _NO_HOLDING in lifted:
        notes.append(
            "It leaves some flights with no slot, so it is scored with airborne holding at "
            f"{allowed.costs.holding_per_minute:g} a minute, which this plan may not use."
        )
    return notes


def _without_broken_delay_limits(problem: Problem, initial: Sequence[Assignment]) -> Problem:
    """The problem with no `max_delay_minutes` on the flights that `initial` holds past it."""
    leaves = {order.flight_id: order.departure for order in initial if order.alternate_id is None}
    flights = list(problem.flights)
    for index, flight in enumerate(flights):
        limit = flight.max_delay_minutes
        if limit is not None and flight.id in leaves and not is_committed(flight, problem):
            held = (leaves[flight.id] - flight.departure) / timedelta(minutes=1)
            flights[index] = replace(flight, max_delay_minutes=None) if held > limit else flight
    return replace(problem, flights=tuple(flights))
