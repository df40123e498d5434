"""Making a job from a stored one: a revision, a substitution or a what-if."""

from dataclasses import replace

import sqlalchemy as sa

import solver
from afp.analysis.what_if import name_what_if
from afp.intake.validation import read_model
from afp.program.carrier_changes import apply_carrier_changes, restrict_errors
from afp.program.carriers import require_carrier_request
from afp.program.changes import MODELS, ChangeKind, apply_changes
from afp.program.model import Program
from afp.program.serialization import parse_program
from afp.schema.revision import RevisionRequest, SubstitutionRequest
from afp.schema.what_if import WhatIfRequest
from app.operations.carrier_views import get_viewing_carrier, load_view
from app.operations.time_limits import cap_draft, require_time_limit
from app.runtime.serialisation import to_json
from app.store.connection import Database
from app.store.jobs import timelines
from app.store.jobs.drafts import Draft, build_program_draft
from app.store.jobs.records import Job, load_amendment, load_document
from app.store.plans.reading import load_plan
from solver.garbage_collection import collector_paused
from solver.problem import cap_time_limit, with_options


def load_program(connection: sa.Connection, job: Job) -> Program:
    program = parse_program(load_document(connection, job.job_key))
    amendment = load_amendment(connection, job.job_key)
    amendment = replace(amendment, is_substitution=job.kind == "substitution")
    return replace(program, amendment=amendment)


def _load_job(database: Database, job: Job, kind: ChangeKind) -> tuple[Program, solver.Plan | None]:
    """Return the job's program, and its plan if it has one that a change of this `kind` reads."""
    with database.read() as connection:
        program = load_program(connection, job)
        is_plan_read = kind != "what_if" or any(flight.issued for flight in program.flights)
        has_plan = is_plan_read and job.status == "succeeded"
        return program, load_plan(connection, job.job_key) if has_plan else None


def require_changeable(
    database: Database, parent: Job, is_branch: bool, if_match: timelines.EntityTags
) -> None:
    """Raise what submitting a change to `parent` would, before the change is applied."""
    with database.read() as connection:
        timelines.require_changeable(connection, parent, is_branch, if_match)


def read_change_labels(
    kind: ChangeKind, body: bytes, max_seconds: float | None, carrier: str | None
) -> dict[str, str | None]:
    """Validate the shape of a change to queue, and return its `name` and `comment`."""
    changes = read_model(body, MODELS[kind])
    if carrier and not isinstance(changes, WhatIfRequest):
        require_carrier_request(changes, carrier)
    if isinstance(changes, RevisionRequest) and (
        "time_limit_seconds" in changes.options.model_fields_set
    ):
        require_time_limit(changes.options.time_limit_seconds, max_seconds)
    return changes.model_dump(include={"name", "comment"})


def build_child_draft(
    changed: Program, name: str | None, comment: str | None, carrier: str | None
) -> Draft:
    """Return the draft of a revision or a substitution that was given `name` and `comment`.

    If `carrier`'s key made it, its name leaves out the program's, which that key may not read.
    """
    amendment = changed.amendment
    kind = "substitution" if amendment.is_substitution else "revision"
    step = " ".join(filter(None, (amendment.carrier or carrier, kind)))
    draft = build_program_draft(changed, amendment.as_json())
    if carrier is not None:
        draft = replace(draft, name=name)
    summary = amendment.summary or None
    return replace(draft, step=None if name else step, comment=comment, summary=summary)


@collector_paused()
def build_change_draft(
    database: Database, job: Job, kind: ChangeKind, body: bytes, max_seconds: float | None
) -> Draft:
    """Return the job that `body` makes of `job`, with a time limit of at most `max_seconds`.

    Raises RequestError, with pointers into `body`.
    """
    changes = read_model(body, MODELS[kind])
    program, plan = _load_job(database, job, kind)
    if isinstance(changes, WhatIfRequest):
        changed = apply_changes(program, changes, plan)
        name = changes.name or name_what_if(job.name, program, changed)
        draft = build_program_draft(replace(changed, name=name), None)
    else:
        carrier = get_viewing_carrier(job)
        changed = apply_carrier_changes(program, changes, plan, carrier)
        draft = build_child_draft(changed, changes.name, changes.comment, carrier)
    return cap_draft(draft, body, max_seconds)


def preview_substitution(database: Database, job: Job, body: bytes) -> bytes:
    """Return what a substitution would change. Raises what making it, or planning it, would."""
    asked = read_model(body, SubstitutionRequest)
    program, parent_plan = _load_job(database, job, "substitution")
    carrier = get_viewing_carrier(job)
    traded = apply_carrier_changes(program, asked, parent_plan, carrier)
    # Every flight is locked, so any plan has the same initial stage, and shows that one exists.
    with restrict_errors(program, asked, carrier):
        plan = solver.solve(with_options(cap_time_limit(traded), relative_gap=1))
    view = load_view(database, job)
    changes = view.filter_rows(traded.amendment.changes_to(plan.initial))
    owners = {flight.id: flight.carrier for flight in program.flights}
    return to_json(
        {
            "parent_id": job.id,
            "changes": changes,
            "off_schedule_flights": [],
            "open_slots": view.restrict_open_slots(traded.amendment.open_slots),
            "carriers": {change.flight_id: owners[change.flight_id] for change in changes},
        }
    )
