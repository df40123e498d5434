"""The steps of a solve, from a problem to a verified plan, and the public checks of each.

The engine is imported on first use, so that importing the library loads neither Numba nor OR-Tools.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

from solver.deadline import Deadline
from solver.errors import Fault, InvalidProblemError, VerificationError
from solver.garbage_collection import collector_paused
from solver.instance.discretised import Discretised, solution_of
from solver.instance.instance import NONE
from solver.instance.solution import Solution, passes_horizon
from solver.parameters import SolveParameters
from solver.plan import FINEST_GAP, Plan, Progress, Stage
from solver.problem import Clearance, Fca, Flight, Problem
from solver.recovery import extend_recovery, fill_recovery
from solver.report.rendering import render
from solver.validation.rounds import check_size, checked_timetable
from solver.validation.size import longest_horizon
from solver.verification.plans import verify_plan

MAX_RULES_QUOTED = 5


def solve(
    problem: Problem,
    on_progress: Callable[[Progress], None] | None = None,
    parameters: SolveParameters | None = None,
    start: Sequence[Stage] = (),
) -> Plan:
    """Find the plan of least expected cost.

    Args:
        problem: What to plan. Its `options` hold the time limit and the gap to prove.
        on_progress: Called as the search advances.
        parameters: Tunes the search. None is the defaults.
        start: The stages of a plan to start from, the initial one first, such as a revision's
            `branch`. If they are a valid plan for this problem, the result costs no more than
            they do. If not, they are ignored.

    Returns:
        A verified plan: an optimal one, or the best that was found within the time limit.

    Raises:
        InvalidProblemError: The problem contradicts itself or is past a limit.
        InfeasibleError: It is proven that no plan exists.
        TimeLimitError: Time ran out with neither a plan nor such a proof.
        VerificationError: The plan broke a rule and was withheld, which is a bug in the solver.
    """
    from solver.search.driver import find_optimum, on_long_enough_horizon

    load_kernels()
    report = on_progress or (lambda _: None)
    deadline = Deadline(problem.options.time_limit_seconds)
    report(Progress("lattice"))
    with collector_paused():
        timetable = checked_timetable(problem)
        if (extended := extend_recovery(timetable)) is not timetable:
            timetable = check_size(extended)

    def search(discretised: Discretised) -> Plan:
        known, tuning = _valid_solution(discretised, start), parameters or SolveParameters()
        solution, bound = find_optimum(discretised, deadline, report, tuning, known)
        plan = verified_plan(discretised, solution, bound, report)
        return replace(plan, time_limit_reached=plan.status == "feasible")

    return on_long_enough_horizon(timetable, 0, search)


def _valid_solution(discretised: Discretised, stages: Sequence[Stage]) -> Solution | None:
    """The solution that some stages of an earlier plan stand for, if it breaks no rule."""
    timetable, instance = discretised.timetable, discretised.instance
    if len(stages) != instance.stages:
        return None
    solution = solution_of(timetable, discretised.paths, instance, stages)
    if (solution.path == NONE).any() or passes_horizon(instance, solution):
        return None
    with collector_paused():
        plan = render(discretised, solution, 0.0)
        return None if verify_plan(timetable.problem, plan) else solution


def verified_plan(
    discretised: Discretised, solution: Solution, bound: float, report: Callable[[Progress], None]
) -> Plan:
    """The plan for a solution. Raises VerificationError if it breaks a rule or beats its bound."""
    with collector_paused():
        plan = render(discretised, solution, bound)
        report(Progress("verify", plan.expected_cost, plan.lower_bound, plan.gap))
        broken = verify_plan(discretised.timetable.problem, plan)
    if bound > plan.expected_cost * (1 + FINEST_GAP) + FINEST_GAP / 10:
        broken.append(f"it costs {plan.expected_cost}, which is less than its bound of {bound}")
    if broken:
        raise VerificationError(f"The plan was withheld: {'; '.join(broken[:MAX_RULES_QUOTED])}.")
    return plan


@cache
def load_kernels() -> None:
    """Run every compiled kernel once, so that no time limit pays for compiling or loading them."""
    from solver.heuristics.polishing import polished
    from solver.instance.discretisation import discretise
    from solver.lagrangian.augmented import AugmentedLagrangian
    from solver.lagrangian.duals import Lagrangian

    start, parameters = datetime(2000, 1, 1, tzinfo=UTC), SolveParameters()
    problem = Problem(
        Fca(start, start + timedelta(hours=1), reduced_rate=10, nominal_rate=60),
        flights=(Flight("1", start, 0),),
        clearance=(Clearance(start, 0.5),),
    )
    timetable = checked_timetable(problem)
    lagrangian = Lagrangian(discretise(timetable, longest_horizon(timetable)).instance)
    lagrangian.choices_within(lagrangian.zero_prices, 1.0, 1)
    method = AugmentedLagrangian(lagrangian, parameters)
    method.run_pass(1.0, 0.0, 1.0, recording=False)
    polished(lagrangian.instance, method.choices, Deadline(float("inf")), parameters.finishing)


def warm_up() -> None:
    """Load the compiled kernels and OR-Tools now, so that the first solve does not wait for them.

    The first call on a machine compiles the kernels and keeps them on disk.
    """
    import solver.search.driver  # noqa: F401

    load_kernels()


def find_faults(problem: Problem) -> list[Fault]:
    """Find what would make `solve` reject a problem. It is quick, even on a huge one.

    Args:
        problem: The problem to check.

    Returns:
        The errors, each with a JSON pointer into the request, or an empty list if there are none.
        Checks run in rounds: single values, then contradictions and counts, then the model's size.
        The errors are those of the first round that finds any. An invalid problem raises nothing.
    """
    try:
        checked_timetable(fill_recovery(problem))
    except InvalidProblemError as error:
        return list(error.faults)
    return []


def verify(problem: Problem, plan: Plan) -> list[str]:
    """Check a plan against every rule of the model, in exact arithmetic.

    It checks that the plan is valid and that its stages' metrics and its expectations are true. It
    cannot check that `lower_bound` holds for other plans, and does not read the `fairness` and
    `resources` reports.

    Args:
        problem: The problem that was planned. `find_faults` must find nothing in it.
        plan: The plan to check.

    Returns:
        The rules that the plan breaks, in words, or an empty list if it is valid. Each names its
        stage, and its flight or window. A stage with an invalid disposition is checked no further,
        and neither are the scenarios that follow it. A broken plan raises no error.
    """
    return verify_plan(fill_recovery(problem), plan)
