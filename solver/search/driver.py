"""From an instance to a proven, polished solution, over a horizon that is long enough for it."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from solver.arrays import Floats, Ints
from solver.deadline import Deadline, check_timeout
from solver.errors import InvalidProblemError, PlanningError, TimeLimitError, build_error
from solver.garbage_collection import collector_paused
from solver.heuristics.fewest_changes import (
    count_changes,
    nearest_to_issued,
    tied_choices,
    with_fewest_changes,
)
from solver.heuristics.greedy import initial_choices
from solver.heuristics.issued_order import in_issued_order
from solver.heuristics.polishing import polished, pulled_in, with_polished_recourse
from solver.heuristics.working_plan import WorkingPlan
from solver.instance.discretisation import HORIZON_GROWTH, discretise
from solver.instance.discretised import Discretised
from solver.instance.instance import NONE, Instance
from solver.instance.solution import (
    Solution,
    compute_budget_slack,
    disposition_costs,
    expected_cost,
    passes_horizon,
    within_budgets,
)
from solver.instance.timetable import Timetable
from solver.lagrangian.duals import Lagrangian
from solver.lagrangian.workspace import with_own_prices
from solver.mip.choices import table_of
from solver.parameters import FinishingParameters, SolveParameters
from solver.plan import Progress
from solver.search.first_plan import first_plan, rationed_plan
from solver.search.incumbent import HorizonTooShortError, Incumbent
from solver.search.infeasibility import over_budget
from solver.search.rounds import Search
from solver.validation.size import longest_horizon

Result = TypeVar("Result")


def find_optimum(
    discretised: Discretised,
    deadline: Deadline,
    report: Callable[[Progress], None],
    parameters: SolveParameters,
    known: Solution | None = None,
) -> tuple[Solution, float]:
    """The best solution found in the time, and a lower bound on the cost of every plan.

    `known` is a valid solution to start from. The result costs no more.

    Raises InfeasibleError, TimeLimitError or HorizonTooShortError.
    """
    whole, options = discretised.instance, discretised.timetable.problem.options
    if not whole.flights:
        return Solution.empty(whole), whole.fixed_cost
    finishing = parameters.finishing
    pace = max(deadline.spent(), whole.first_delay.size * finishing.least_seconds_per_disposition)
    searching = deadline.moved(-(finishing.polishing_time + finishing.reporting_time) * pace)
    polishing = deadline.moved(finishing.grace_seconds - finishing.reporting_time * pace)

    stages = _stages_to_search(whole)
    instance = whole.with_stages(stages)
    lagrangian = Lagrangian(instance)
    incumbent = Incumbent(
        instance, options.relative_gap, report, lambda plan: pulled_in(instance, plan, finishing)
    )
    if known is not None:
        known = Solution(known.path.take(stages, axis=1), known.delay.take(stages, axis=1))
    is_as_issued = known is not None and not count_changes(instance, known)
    nearest = known if is_as_issued else nearest_to_issued(instance, polishing) or known
    first = first_plan(discretised, stages, deadline, parameters, nearest)
    first = _improved(lagrangian, first, _select_flights_to_improve(whole, deadline, finishing))
    incumbent.offer(first)
    for plan in _plans_within_budgets(discretised, stages):
        incumbent.offer(plan)
    incumbent.offer(nearest)
    incumbent.offer(known)
    if nearest and not count_changes(instance, nearest) and within_budgets(instance, nearest):
        cost = expected_cost(instance, nearest)
        if known is None or cost <= expected_cost(instance, known):
            incumbent.unchanged_cost = cost

    search = Search(lagrangian, incumbent, searching, parameters, first)
    search.solve_whole_model() if options.method == "cp-sat" else search.solve_by_prices()
    best, duals = incumbent.best, search.pricing.duals
    window_prices, carrier_prices = lagrangian.split(duals.prices)
    if best is None:
        raise _no_plan_within_budgets(discretised, incumbent, carrier_prices, first)

    incumbent.enter("settle")
    if nearest and incumbent.unchanged_is_optimal:
        best = nearest
    elif count_changes(instance, best) and not searching.passed():
        likely = [*search.pricing.promising, *([table_of(instance, nearest)] if nearest else [])]
        tables = tied_choices(lagrangian, duals, incumbent.cost, likely, searching, parameters)
        best = with_fewest_changes(instance, best, tables, searching, parameters)
    best = polished(instance, best, polishing, finishing, window_prices)
    best = in_issued_order(instance, best, polishing, finishing)
    if instance.stages < whole.stages:
        best = with_polished_recourse(whole, best.extended(whole, stages), polishing, finishing)
    if passes_horizon(whole, best):
        raise HorizonTooShortError
    return best, incumbent.bound


def _stages_to_search(instance: Instance) -> Ints:
    """A stage of probability 0 that can always keep its parent's plan gets its recourse last."""
    can_strand = instance.lowers_rate & (not instance.has_holding)
    return instance.with_ancestors((instance.probability > 0) | can_strand)


def _select_flights_to_improve(
    instance: Instance, deadline: Deadline, finishing: FinishingParameters
) -> Ints:
    """Return all flights, or an even sample if their recourse cannot be verified by `deadline`."""
    seconds = finishing.estimate_reporting_seconds(instance.first_delay.size)
    available, fixed = deadline.left() + finishing.grace_seconds, finishing.fixed_reporting_share
    if seconds <= available or instance.stages == 1:
        return np.arange(instance.flights)
    flight_count = int(instance.flights * max(available / seconds - fixed, 0) / (1 - fixed))
    return np.linspace(0, instance.flights, flight_count, endpoint=False).astype(np.int64)


def _improved(lagrangian: Lagrangian, plan: Solution, flights: Ints) -> Solution:
    """Each of `flights` in turn takes its best policy among the free slots."""
    working = WorkingPlan(lagrangian.instance, plan, with_own_prices(lagrangian.workspace))
    working.assign(flights)
    return working.solution


def _plans_within_budgets(discretised: Discretised, stages: Ints) -> Iterator[Solution | None]:
    """Plain plans that are likely to keep the carriers' budgets, if there are any."""
    instance = discretised.instance.with_stages(stages)
    if instance.has_budgets:
        yield rationed_plan(discretised, stages)
    if instance.has_budgets and instance.has_holding:
        # Holding counts against no carrier, so leaving on time keeps every budget.
        # A revision may no longer offer that to every flight.
        on_time = initial_choices(
            instance, instance.first_route, np.zeros_like(instance.first_route)
        )
        yield None if (on_time.path == NONE).any() else on_time.extended(instance)


def _no_plan_within_budgets(
    discretised: Discretised, incumbent: Incumbent, carrier_prices: Floats, first: Solution
) -> PlanningError:
    if not incumbent.is_infeasible:
        return TimeLimitError(
            "Time ran out before any plan kept max_carrier_cost_ratio. "
            "Raise that limit, or time_limit_seconds."
        )
    instance, priced = incumbent.instance, carrier_prices > 0
    overspent = compute_budget_slack(instance, disposition_costs(instance, first)) < 0
    return over_budget(discretised, np.flatnonzero(priced if priced.any() else overspent))


def on_long_enough_horizon(
    timetable: Timetable, min_horizon: int, work: Callable[[Discretised], Result]
) -> Result:
    """Do some work on the instance, with a longer horizon whenever it raises HorizonTooShortError.

    Raises InvalidProblemError if even the longest is too short.
    """
    longest = longest_horizon(timetable)
    while True:
        check_timeout()
        with collector_paused():
            discretised = discretise(timetable, longest, min_horizon)
        check_timeout()
        try:
            return work(discretised)
        except HorizonTooShortError:
            if discretised.horizon == longest:
                template = (
                    "The holding queue is too long to plan. Raise this cost, or the nominal rates."
                )
                error = build_error("/costs/holding_per_minute", "limit_exceeded", template)
                raise InvalidProblemError([error]) from None
            min_horizon = HORIZON_GROWTH * discretised.horizon
