"""Comparing a plan with baselines, and with perfect foresight."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from solver.deadline import Deadline, TimeoutExpiredError, enforce_timeout
from solver.errors import InfeasibleError, InvalidProblemError, TimeLimitError
from solver.instance.timetable import is_committed
from solver.operations.evaluation.baselines import (
    LABELS,
    MAX_HEADLINE_SECONDS,
    Baseline,
    estimate_reporting_seconds,
    rationed_with_reroutes,
    rounded,
    score_baseline,
)
from solver.operations.evaluation.comparison_results import (
    Comparison,
    Contender,
    Status,
    build_comparison,
)
from solver.operations.evaluation.scoring import (
    as_assignments,
    ration_by_distance,
    ration_by_schedule,
)
from solver.operations.issued_plan import find_mismatch_errors
from solver.plan import Plan, Stage
from solver.planning import solve, warm_up
from solver.problem import Assignment, Problem, with_options
from solver.recovery import fill_recovery
from solver.validation.rounds import checked_timetable

MAX_TIME_LIMITS = 9
"""A whole comparison may take this many times the problem's time limit. More proves more of the
baselines optimal on a hard problem with many scenarios; fewer gives the result sooner."""

_SHARES = 8
"""Six searches take one share of the time each, and the scenarios of perfect foresight two in all.
Planning each FCA alone adds two more."""
_MIN_SECONDS = 0.05


def compare(
    problem: Problem, plan: Plan, on_start: Callable[[str], None] | None = None
) -> Comparison:
    """Compare a plan with rationing, with simpler models and with perfect foresight.

    It solves one problem for each scenario, one for each FCA if there are several, and three more.
    Each has at most the problem's time limit, and the whole call has nine times that. A baseline
    for which the time does not suffice is "unsolved".

    Args:
        problem: The problem that was planned.
        plan: Its plan.
        on_start: Called with each baseline's label as work on it begins.

    Returns:
        The comparison. A baseline that has no plan raises no error: its `status` and `note` say
        what happened.

    Raises:
        InvalidProblemError: The plan has flights that the problem lacks.
        VerificationError: A baseline breaks a rule, which is a bug in the solver.
    """
    if faults := list(find_mismatch_errors("/plan", problem, plan.initial.dispositions)):
        raise InvalidProblemError(faults)
    problem = fill_recovery(problem)
    warm_up()
    reporting_seconds = estimate_reporting_seconds(problem, len(plan.initial.dispositions))
    deadline = Deadline(MAX_TIME_LIMITS * problem.options.time_limit_seconds - reporting_seconds)
    rows = {"this_plan": _summarise_plan("this_plan", plan.status, plan)}
    for name, make in _makers(problem, plan).items():
        if on_start:
            on_start(LABELS[name])
        rows[name] = _attempted(name, make, deadline)
    no_hybrids_baseline = None
    if any(route.hybrids for flight in problem.flights for route in flight.alternates):
        no_hybrids_baseline = _attempted(
            "ration_by_schedule_with_reroutes",
            lambda name: _scored(name, rationed_with_reroutes(with_options(problem, hybrid=False))),
            deadline,
        )
    committed_count = sum(is_committed(flight, problem) for flight in problem.flights)
    return build_comparison(rows, no_hybrids_baseline, committed_count)


class _TimeShares:
    """Divides a comparison's time among its searches. What one does not use goes to the rest."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._limit = problem, problem.options.time_limit_seconds
        # The last step, finding the parts of the saving, scores the headline's baseline once more.
        kept = min(self._limit, MAX_HEADLINE_SECONDS)
        self._deadline = Deadline(MAX_TIME_LIMITS * self._limit - kept)
        self._left = _SHARES + 2.0 * (len(problem.all_fcas) > 1)

    def take(self, share: float = 1, searches: int = 1) -> Problem:
        """The problem, with the time limit for each of some searches that have this share."""
        seconds = self._deadline.left() * share / max(self._left, share) / searches
        self._left -= share
        seconds = min(self._limit, max(seconds, _MIN_SECONDS))
        return with_options(self._problem, method="auto", time_limit_seconds=seconds)


def _makers(problem: Problem, plan: Plan) -> dict[str, Callable[[str], Contender]]:
    """How to make each baseline from its name, in the order of `LABELS`."""
    time, fcas = _TimeShares(problem), len(problem.all_fcas)
    possible = sum(stage.probability > 0 for stage in plan.scenarios)

    @cache
    def best_if_certain(number: int | None) -> Plan:
        return _best_if_certain(time.take(1 if number is None else 2 / possible), number)

    def rationed(name: str, ration: Callable[[Problem], Sequence[Assignment]]) -> Contender:
        return _scored(name, score_baseline(time.take(), lambda: ration(problem)))

    def weather_lasts(name: str) -> Contender:
        best = best_if_certain(None)
        initial = as_assignments(problem, best.initial.dispositions)
        row = _scored(name, score_baseline(time.take(), lambda: initial))
        return replace(row if best.status == "optimal" else _drop_bound(row), status=best.status)

    def each_fca_alone(name: str) -> Contender:
        from solver.operations.evaluation.rationing import separately_planned

        initial, is_proven = separately_planned(checked_timetable(time.take(searches=fcas)))
        row = _scored(name, score_baseline(time.take(), lambda: initial))
        return row if is_proven else _drop_bound(row)

    makers: dict[str, Callable[[str], Contender]] = {
        "ration_by_schedule": lambda name: rationed(name, ration_by_schedule),
        # It has a time limit of its own, so that it is the same as in `saving`.
        "ration_by_schedule_with_reroutes": lambda name: _scored(
            name, rationed_with_reroutes(problem)
        ),
        "weather_lasts": weather_lasts,
        "no_hybrids": lambda name: _solved(name, with_options(time.take(), hybrid=False)),
        "no_reroutes": lambda name: _solved(name, _without_reroutes(time.take())),
        "ration_by_distance": lambda name: rationed(name, ration_by_distance),
        "each_fca_alone": each_fca_alone,
        "perfect_foresight": lambda name: _perfect_foresight(name, plan, best_if_certain),
    }
    return {name: make for name, make in makers.items() if fcas > 1 or name != "each_fca_alone"}


def _attempted(name: str, make: Callable[[str], Contender], deadline: Deadline) -> Contender:
    try:
        with enforce_timeout(deadline.left()):
            return make(name)
    except InfeasibleError as error:
        return Contender(name, LABELS[name], "infeasible", note=str(error))
    except (TimeLimitError, TimeoutExpiredError, InvalidProblemError) as error:
        return Contender(name, LABELS[name], "unsolved", note=str(error))


def _drop_bound(row: Contender) -> Contender:
    """For a row whose initial plan is unfinished: its recourse's bound holds for no other plan."""
    note = (
        "Time ran out before its initial plan was proven optimal, so no value is derived from it."
    )
    return replace(row, lower_bound=None, note=" ".join(filter(None, (note, row.note))))


def _without_reroutes(problem: Problem) -> Problem:
    flights = (
        f if is_committed(f, problem) else replace(f, alternates=()) for f in problem.flights
    )
    return replace(problem, flights=tuple(flights))


def _compute_metrics(
    name: str, status: Status, outcomes: Sequence[tuple[Stage, Stage]]
) -> Contender:
    """Expected metrics over outcomes, each an initial stage and the stage that is then flown."""

    def expected(metric: Callable[[Stage, Stage], float]) -> float:
        return rounded(sum(flown.probability * metric(first, flown) for first, flown in outcomes))

    return Contender(
        name,
        LABELS[name],
        status,
        expected_cost=expected(lambda _, flown: flown.cost),
        expected_ground_delay_minutes=expected(lambda _, flown: flown.ground_delay_minutes),
        expected_extra_air_minutes=expected(lambda _, flown: flown.extra_air_minutes),
        reroutes=expected(lambda first, _: first.secondary_flights),
        expected_reroutes=expected(lambda _, flown: flown.secondary_flights + flown.hybrid_flights),
        expected_holding_minutes=expected(lambda _, flown: flown.holding_minutes),
    )


def _summarise_plan(name: str, status: Status, plan: Plan) -> Contender:
    outcomes = [(plan.initial, stage) for stage in (plan.initial, *plan.scenarios)]
    metrics = _compute_metrics(name, status, outcomes)
    return replace(
        metrics,
        expected_cost=plan.expected_cost,
        reroutes=plan.initial.secondary_flights,
        lower_bound=plan.lower_bound,
    )


def _solved(name: str, problem: Problem) -> Contender:
    plan = solve(problem)
    return _summarise_plan(name, plan.status, plan)


def _scored(name: str, baseline: Baseline) -> Contender:
    row = _summarise_plan(name, "scored", baseline.plan)
    return replace(
        row,
        keeps_limits=baseline.keeps_limits,
        note=baseline.note,
        lower_bound=baseline.lower_bound,
    )


def _best_if_certain(problem: Problem, number: int | None) -> Plan:
    """The best plan if a scenario, by its number, is sure to be the last; with None, if none comes.

    The scenarios that lead to it come first, and the others never. The carrier cap limits an
    expectation over all outcomes, so it is not applied to a single one.
    """
    listed = problem.all_scenarios
    branch = [] if number is None else [replace(listed[number], probability=1.0)]
    while branch and branch[-1].after is not None:
        parent = next(each for each in listed if each.id == branch[-1].after)
        branch.append(replace(parent, probability=0.0))
    certain = replace(problem, clearance=(), scenarios=tuple(branch))
    return solve(with_options(certain, max_carrier_cost_ratio=None))


def _perfect_foresight(
    name: str, plan: Plan, best_if_certain: Callable[[int | None], Plan]
) -> Contender:
    outcomes, proven, lower_bound = [], True, 0.0
    for number, stage in ((None, plan.initial), *enumerate(plan.scenarios)):
        if not stage.probability:
            continue
        best = best_if_certain(number)
        first, flown = best.initial, (best.initial, *best.scenarios)[-1]
        proven &= best.status == "optimal"
        # A solve may stop short of the optimum, so use this plan's stage if that is cheaper.
        if stage.cost <= flown.cost:
            first, flown = plan.initial, stage
        lower_bound += stage.probability * min(best.lower_bound, flown.cost)
        outcomes.append((first, replace(flown, probability=stage.probability)))
    metrics = _compute_metrics(name, "optimal" if proven else "feasible", outcomes)
    return replace(metrics, lower_bound=rounded(lower_bound))
