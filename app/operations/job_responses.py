"""The bodies of the responses about a planned job. These functions run in a pool worker."""

from collections.abc import Iterator
from dataclasses import fields
from functools import lru_cache

import orjson

import solver
from afp.analysis.changes import scenario_with_changes
from afp.analysis.demand import planned_demand
from afp.analysis.diff.differences import without
from afp.analysis.plan_views import PlanView
from afp.analysis.stages import StageChoice
from afp.analysis.summary import summarize_stage
from afp.program.replan_saving import compute_replan_saving
from app.operations.carrier_views import load_view, restrict_request
from app.operations.plan_cache import CACHED_JOBS, CachedPlan, cached_plan
from app.operations.recourse import select_stage, stage_at
from app.runtime.serialisation import to_json
from app.store.connection import Database
from app.store.jobs.records import Job, load_amendment, load_document
from app.store.plans import reading


def get_request(database: Database, job: Job) -> bytes:
    with database.read() as connection:
        return restrict_request(load_document(connection, job.job_key), job)


def get_program_json(database: Database, job: Job) -> bytes:
    """Return a job's explicit request without its flights, from which to fill in a what-if."""
    return orjson.dumps(without(orjson.loads(get_request(database, job)), "flights"))


def stream_plan(database: Database, job: Job, choice: StageChoice) -> Iterator[bytes]:
    """Yield the whole plan, with the stage that `choice` selects, if any, as `selected_stage`.

    Scenarios are serialized one at a time: in one call, the largest plan would take 200 MB.
    """
    selected, view = select_stage(database, job, choice), load_view(database, job)
    with database.read() as connection:
        stored = view.restrict_plan(reading.load_plan(connection, job.job_key))
        amendment = None if job.kind == "plan" else load_amendment(connection, job.job_key)
    parts: dict[str, object] = {}
    if selected:
        parts["selected_stage"] = view.restrict_stage(selected.stage)
    parts |= {f.name: getattr(stored, f.name) for f in fields(stored) if f.name != "scenarios"}
    if amendment is not None:
        parts["changes"] = view.filter_rows(amendment.changes_to(stored.initial))
    yield to_json(parts | {"scenarios": []}).removesuffix(b"]}")
    for number, stage in enumerate(stored.scenarios):
        yield (b"," if number else b"") + to_json(stage)
    yield b"]}"


def get_stage_summary(database: Database, job: Job, choice: StageChoice) -> bytes:
    stage = stage_at(database, job, choice)
    return to_json(summarize_stage(cached_plan(database, job).initial, stage))


def get_scenario(database: Database, job: Job, number: int) -> bytes:
    with database.read() as connection:
        initial = reading.load_stage(connection, job.job_key, None)
        stage = reading.load_scenario(connection, job.job_key, number, initial)
    return _serialize_scenario(load_view(database, job), initial, stage)


def get_recourse(database: Database, job: Job, choice: StageChoice) -> bytes:
    stage = stage_at(database, job, choice)
    return _serialize_scenario(load_view(database, job), cached_plan(database, job).initial, stage)


def _serialize_scenario(view: PlanView, initial: solver.Stage, stage: solver.Stage) -> bytes:
    return to_json(scenario_with_changes(*map(view.restrict_stage, (initial, stage))))


def get_demand(database: Database, job: Job, choice: StageChoice) -> bytes:
    chosen, cached = stage_at(database, job, choice), cached_plan(database, job)
    fcas = planned_demand(cached.problem, cached.plan, chosen, choice)
    return to_json({"items": fcas[0]["items"], "fcas": fcas})


def get_saving(database: Database, job: Job) -> bytes:
    saving = _compute_saving(cached_plan(database, job))
    return to_json(load_view(database, job).restrict_saving(saving))


@lru_cache(CACHED_JOBS)
def _compute_saving(cached: CachedPlan) -> solver.Saving:
    return solver.saving(cached.problem, cached.plan)


def get_replan_saving(database: Database, job: Job) -> bytes:
    with database.read() as connection:
        freeze_minutes = load_amendment(connection, job.job_key).freeze_minutes
    return _compute_replan_saving(cached_plan(database, job), freeze_minutes)


@lru_cache(CACHED_JOBS)
def _compute_replan_saving(cached: CachedPlan, freeze_minutes: float) -> bytes:
    return to_json(compute_replan_saving(cached.problem, cached.plan, freeze_minutes))


def get_changes(database: Database, job: Job, choice: StageChoice) -> bytes:
    """Return the changes from the parent's plan to the stage that `choice` selects, as JSON."""
    stage = stage_at(database, job, choice)
    with database.read() as connection:
        amendment = load_amendment(connection, job.job_key)
    view = load_view(database, job)
    changes, off_schedule_ids = (
        view.filter_rows(amendment.changes_to(stage)),
        amendment.off_schedule_flights,
    )
    return to_json(
        {
            "parent_id": job.parent_id,
            "changes": changes,
            "off_schedule_flights": [
                c.flight_id for c in changes if c.flight_id in off_schedule_ids
            ],
            "open_slots": view.restrict_open_slots(amendment.open_slots),
        }
    )
