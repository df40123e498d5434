"""Finding one stage of a job's plan: a scenario, or the recourse for a clearance at any time."""

from dataclasses import replace
from datetime import datetime
from functools import lru_cache

import solver
from afp.analysis.stages import SelectedStage, StageChoice
from afp.schema.errors import RequestError
from app.operations.plan_cache import CachedPlan, cached_plan
from app.store.connection import Database
from app.store.jobs.records import Job
from app.store.plans.reading import NotInPlanError
from solver.operations.clearing import find_stage_selection_errors, forecast_clearances
from solver.operations.evaluation.periods import scenario_number
from solver.problem import cap_time_limit

# The console asks for one stage several times: for its table, its map and its chart.
CACHED_STAGES = 8


def stage_at(database: Database, job: Job, choice: StageChoice) -> solver.Stage:
    """The stage that was asked for.

    A clearance that the forecast lists gives the stored scenario. Any other is solved now.
    Raises NotInPlanError for an unknown scenario, and RequestError for any other fault.
    """
    selected = select_stage(database, job, choice)
    return selected.stage if selected else cached_plan(database, job).initial


def select_stage(database: Database, job: Job, choice: StageChoice) -> SelectedStage | None:
    """As `stage_at`, but return None if `choice` selects the initial plan."""
    cached = cached_plan(database, job)
    if (number := find_scenario_number(cached, choice)) is not None:
        return SelectedStage(cached.scenario(number), number, choice)
    if choice.cleared_at is None:
        return None
    stage = solve_clearance(cached, choice.cleared_at, choice.cleared_rate, choice.fca_ids)
    return SelectedStage(stage, None, choice)


def find_scenario_number(cached: CachedPlan, choice: StageChoice) -> int | None:
    """Validate `choice` as `stage_at` does, and return its stored scenario's number, if any."""
    clearance = (choice.cleared_rate, choice.fca_ids)
    if errors := find_stage_selection_errors(
        lambda: cached.problem, choice.scenario, choice.cleared_at, *clearance
    ):
        raise RequestError([replace(each, pointer=f"/query{each.pointer}") for each in errors])
    if choice.scenario is not None:
        return _number(cached, choice.scenario)
    if choice.cleared_at is None:
        return None
    return next(iter(forecast_clearances(cached.problem, choice.cleared_at, *clearance)), None)


def _number(cached: CachedPlan, scenario: str) -> int:
    # The problem is slow to load, and is needed only for an unusual spelling or a fault.
    ids = cached.scenario_ids
    for names in (ids, [str(number) for number in range(len(ids))]):
        if scenario in names:
            return names.index(scenario)
    try:
        return scenario_number(cached.problem, scenario)
    except solver.InvalidProblemError as error:
        raise NotInPlanError(error.faults[0].detail) from None


@lru_cache(CACHED_STAGES)
def solve_clearance(
    cached: CachedPlan, cleared_at: datetime, cleared_rate: float | None, fca_ids: tuple[str, ...]
) -> solver.Stage:
    """Return the recourse for a valid clearance that the forecast does not list."""
    problem = cap_time_limit(cached.problem)
    return solver.recourse_at(problem, cached.plan, cleared_at, cleared_rate, fca_ids)
