"""A job's plan as a file, for every carrier or for one. These functions run in a pool worker."""

from datetime import UTC
from urllib.parse import quote

import solver
from afp.analysis.stages import StageChoice
from afp.exports import sheets
from afp.exports.slot_list import PlanIdentity, slot_list
from afp.exports.spreadsheet import write_changes_csv
from app.operations.carrier_views import load_view
from app.operations.plan_cache import cached_plan
from app.operations.recourse import select_stage, stage_at
from app.store.connection import Database
from app.store.events import load_issue_time
from app.store.jobs.records import Job, load_amendment, load_document
from app.store.jobs.timelines import find_in_force
from app.store.plans.reading import load_plan

MAX_LABEL_LENGTH = 40


def export_slot_list(
    database: Database, job: Job, choice: StageChoice, carrier: str | None
) -> bytes:
    stage = stage_at(database, job, choice)
    problem = cached_plan(database, job).problem
    with database.read() as connection:
        in_force = find_in_force(connection, job.root_id)
        issue_time = load_issue_time(connection, job)
        cleared = load_amendment(connection, job.job_key).cleared
    identity = PlanIdentity(
        job_id=job.id,
        kind=job.kind,
        number=job.number,
        issued_at=issue_time or job.finished_at or job.created_at,
        is_what_if=issue_time is None,
        in_force_id=in_force.id if in_force else None,
        cleared=cleared,
    )
    return slot_list(problem, stage, carrier, choice, identity).encode()


def build_slot_list_name(job: Job, choice: StageChoice, carrier: str | None) -> str:
    """Return a file name that differs for each job, outcome and carrier. It needs no escaping."""
    labels = [
        "slots",
        job.id[:8],
        "revision-0" if job.kind == "plan" else f"{job.kind}-{job.number}",
    ]
    if choice.scenario is not None:
        labels += ["scenario", choice.scenario]
    if choice.cleared_at is not None:
        labels += ["cleared", f"{choice.cleared_at.astimezone(UTC):%d%H%M}Z", *choice.fca_ids]
    if choice.cleared_rate is not None:
        labels += ["rate", f"{choice.cleared_rate:g}"]
    if carrier is not None:
        labels.append(carrier)
    encoded = (quote(each, safe="").replace("%", "_")[:MAX_LABEL_LENGTH] for each in labels)
    return "-".join(encoded) + ".txt"


def export_plan_csv(
    database: Database, job: Job, choice: StageChoice, carrier: str | None
) -> bytes:
    selected = select_stage(database, job, choice)
    return sheets.plan_csv(*_load_request_and_plan(database, job), carrier, selected)


def export_workbook(
    database: Database, job: Job, choice: StageChoice, carrier: str | None
) -> bytes:
    selected = select_stage(database, job, choice)
    return sheets.plan_workbook(*_load_request_and_plan(database, job), carrier, selected)


def export_changes(database: Database, job: Job, choice: StageChoice) -> bytes:
    stage = stage_at(database, job, choice)
    with database.read() as connection:
        amendment = load_amendment(connection, job.job_key)
    return write_changes_csv(load_view(database, job).filter_rows(amendment.changes_to(stage)))


def _load_request_and_plan(database: Database, job: Job) -> tuple[bytes, solver.Plan]:
    with database.read() as connection:
        return load_document(connection, job.job_key), load_plan(connection, job.job_key)
