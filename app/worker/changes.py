"""Applying a queued change to the plan in force, in the solver's child process."""

from dataclasses import dataclass, replace

import solver
from afp.intake.validation import read_model
from afp.program.carrier_changes import apply_carrier_changes
from afp.program.model import Program
from afp.program.queued import raise_planning_time
from afp.schema.revision import RevisionRequest, SubstitutionRequest
from app.store.jobs.conflicts import PreconditionFailedError
from app.store.jobs.queued_changes import QueuedChange
from app.store.jobs.records import Job

MAX_CACHED_TIMELINES = 3


@dataclass(frozen=True)
class PlannedProgram:
    job_id: str
    program: Program
    plan: solver.Plan


class TimelineCache:
    """The last program and plan that this process stored, for each of a few timelines."""

    def __init__(self) -> None:
        self._by_root_id: dict[str, PlannedProgram] = {}

    def get(self, job: Job) -> PlannedProgram | None:
        cached = self._by_root_id.get(job.root_id)
        return cached if cached and cached.job_id == job.id else None

    def put(self, job: Job, program: Program, plan: solver.Plan) -> PlannedProgram:
        # Drop what is not stored, so that a hit and a miss give the same program.
        amendment = replace(program.amendment, carrier=None)
        program = replace(program, warnings=(), amendment=amendment, parent_plan=None)
        self._by_root_id.pop(job.root_id, None)
        if len(self._by_root_id) == MAX_CACHED_TIMELINES:
            del self._by_root_id[next(iter(self._by_root_id))]
        cached = self._by_root_id[job.root_id] = PlannedProgram(job.id, program, plan)
        return cached


def apply_queued_change(job: Job, change: QueuedChange, parent: PlannedProgram) -> Program:
    """Return the program that `change` makes of `parent`.

    Raises:
        PreconditionFailedError: `parent` is not the job that If-Match named.
        RequestError: The change does not apply to `parent`.
    """
    if change.required_parent_id not in (None, parent.job_id):
        detail = (
            f"If-Match named job {change.required_parent_id}, but job {parent.job_id} was in force "
            "when this change's turn came."
        )
        raise PreconditionFailedError(detail, parent.job_id)
    changes = raise_planning_time(
        read_model(change.body, RevisionRequest)
        if job.kind == "revision"
        else read_model(change.body, SubstitutionRequest),
        parent.program,
    )
    return apply_carrier_changes(parent.program, changes, parent.plan, change.carrier)
