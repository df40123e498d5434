"""Recording which scenario came true: its rates and dispositions become the facts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from solver.errors import InvalidProblemError, build_error
from solver.operations.clearing import cleared_rates, find_clearance_errors, forecast_clearances
from solver.operations.evaluation.periods import scenario_number
from solver.operations.evaluation.scoring import recourse_at
from solver.operations.issued_plan import find_mismatch_errors
from solver.operations.revision.forecast import still_possible, with_remaining_forecast
from solver.operations.revision.rates import simplest_form
from solver.plan import Plan, Stage
from solver.problem import Fca, Problem, Rate, RateStep, Scenario, SupersededRate, as_steps
from solver.recovery import fill_recovery


@dataclass(frozen=True, slots=True)
class Branch:
    """A program and its plan, as they stand once a scenario has come true.

    Attributes:
        problem: The problem with that scenario's rates as its reduced rates, and its subtree as
            the forecast. Its `planning_time` is the scenario's time. Pass it to `amend`, and as
            the `parent` to `revise`.
        stages: That scenario's stage, then those of its subtree, as the plan has them.
        scenario: The scenario's index in the plan's `scenarios`, or None for a clearance that the
            forecast did not list.
    """

    problem: Problem
    stages: tuple[Stage, ...]
    scenario: int | None


def follow(problem: Problem, plan: Plan, scenario: str | int) -> Branch:
    """Record that one of the forecast's scenarios has come true, with those that lead to it.

    Args:
        problem: The problem that was planned.
        plan: Its plan.
        scenario: The scenario's `id`, or its index in the plan's `scenarios`.

    Returns:
        The branch, for `revise`. The probabilities of the scenario's descendants are divided by
        the chance of reaching it.

    Raises:
        InvalidProblemError: There is no such scenario, or the plan is not the problem's.
    """
    problem = fill_recovery(problem)
    _check_plan(problem, plan)
    return _followed(problem, plan, scenario_number(problem, scenario))


def list_path_to(problem: Problem, index: int) -> list[Scenario]:
    """Return the scenarios that lead to the one with this index in a plan, and then that one."""
    listed = problem.all_scenarios
    by_id, path = {each.id: each for each in listed}, [listed[index]]
    while path[0].after is not None:
        path.insert(0, by_id[path[0].after])
    return path


def _followed(problem: Problem, plan: Plan, index: int) -> Branch:
    path = list_path_to(problem, index)
    known = with_remaining_forecast(problem, None, path[-1])
    for each in path:
        known = _with_rates(known, each.rates or cleared_rates(problem, None, None), each.time)
    return Branch(known, branch_stages(plan, index), index)


def follow_clearance(
    problem: Problem,
    plan: Plan,
    cleared_at: datetime,
    cleared_rate: float | None = None,
    fca_ids: Sequence[str] | None = None,
) -> Branch:
    """Record that the weather has cleared, whether or not the forecast listed that time.

    Args:
        problem: The problem that was planned.
        plan: Its plan.
        cleared_at: When it cleared, as in `recourse_at`.
        cleared_rate: Entries an hour from then on. None is each FCA's own `cleared_rate`.
        fca_ids: The FCAs that cleared. None is all of them.

    Returns:
        The branch, for `revise`. Its dispositions are the forecast's own for that clearance, or
        else those of `recourse_at`. If some FCAs did not clear, the forecast still holds for them.

    Raises:
        InvalidProblemError: As `recourse_at` does, or if the plan is not the problem's.
    """
    problem = fill_recovery(problem)
    _check_plan(problem, plan)
    if errors := find_clearance_errors(problem, cleared_at, cleared_rate, fca_ids):
        raise InvalidProblemError(errors)
    if listed := forecast_clearances(problem, cleared_at, cleared_rate, fca_ids):
        return _followed(problem, plan, listed[0])
    rates = cleared_rates(problem, cleared_rate, fca_ids)
    stage = recourse_at(problem, plan, cleared_at, cleared_rate, fca_ids)
    if len(rates) == len(problem.all_fcas):
        known = replace(problem, clearance=(), scenarios=())
    else:
        known = _without_forecast_for(with_remaining_forecast(problem, cleared_at), rates)
    return Branch(_with_rates(known, rates, cleared_at), (stage,), None)


def branch_stages(plan: Plan, scenario: int | None) -> tuple[Stage, ...]:
    """A scenario's stage, or the initial one for None, then those of its subtree."""
    root = plan.initial if scenario is None else plan.scenarios[scenario]
    if scenario is not None and root.id is None:
        return (root,)
    later = sorted(still_possible(plan.scenarios, root.id, None))
    return (root, *(plan.scenarios[index] for index in later))


def stages_for(problem: Problem, stages: Sequence[Stage]) -> tuple[Stage, ...]:
    """Of a branch's stages, the first and one for each of a later problem's scenarios.

    It is empty if the problem has a scenario that the branch lacks.
    """
    unused, found = list(stages[1:]), list(stages[:1])
    possible = still_possible(unused, stages[0].id, problem.forecast_start) if stages else []
    unused = [unused[index] for index in sorted(possible)]
    for scenario in problem.all_scenarios:
        names = [(stage.id, stage.time) for stage in unused]
        if (scenario.id, scenario.time) not in names:
            return ()
        found.append(unused.pop(names.index((scenario.id, scenario.time))))
    return tuple(found)


def _check_plan(problem: Problem, plan: Plan) -> None:
    errors = list(find_mismatch_errors("/plan", problem, plan.initial.dispositions))
    if [s.id for s in plan.scenarios] != [s.id for s in problem.all_scenarios]:
        template = "The plan was made for a problem with other scenarios."
        errors.append(build_error("/plan", "plan_mismatch", template))
    if errors:
        raise InvalidProblemError(errors)


def _without_forecast_for(problem: Problem, cleared: Mapping[str, Rate]) -> Problem:
    """In every scenario, the FCAs that have cleared stay at the rates to which they cleared."""

    def kept(scenario: Scenario) -> Scenario:
        if not scenario.rates:
            return scenario
        return replace(scenario, rates={n: cleared.get(n, r) for n, r in scenario.rates.items()})

    fcas = tuple(
        replace(fca, cleared_rate=max(rate, fca.rate_once_cleared))
        if isinstance(rate := cleared.get(fca.id or ""), int | float)
        else fca
        for fca in problem.fcas
    )
    return replace(problem, fcas=fcas, scenarios=tuple(map(kept, problem.scenarios)))


def _with_rates(problem: Problem, rates: Mapping[str, Rate], time: datetime) -> Problem:
    """The problem at a scenario's time, with that scenario's rates in force."""

    def changed(fca: Fca) -> Fca:
        if (rate := rates.get(fca.id or "")) is None:
            return fca
        new = as_steps(rate, max(time, fca.start))
        steps: list[RateStep] = [step for step in fca.reduced_steps if step.start < new[0].start]
        steps += (step for step in new if step.start < fca.end)
        if tuple(steps) == fca.reduced_steps:
            return fca
        history = (*fca.superseded_rates, SupersededRate(time, fca.reduced_rate))
        return replace(fca, reduced_rate=simplest_form(steps, fca.start), superseded_rates=history)

    now = max(time, problem.planning_time or time)
    return replace(
        problem,
        fca=changed(problem.fca) if problem.fca else None,
        fcas=tuple(map(changed, problem.fcas)),
        planning_time=now,
        forecast_time=time if time < now else None,
    )
