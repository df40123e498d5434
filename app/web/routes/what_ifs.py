"""Routes that plan a job again with other inputs, and lay two jobs side by side."""

from typing import Annotated

from fastapi import Path, Query, Response

from afp.analysis.diff.plans import FlightQuery
from afp.schema.what_if import WhatIfRequest
from app.operations.child_jobs import build_change_draft
from app.operations.job_diff import diff_jobs
from app.operations.job_responses import get_program_json
from app.operations.pool_worker import with_database
from app.schema import job as job_schema
from app.schema.diff import JobDiff
from app.store.jobs.submission import earlier_job, submit
from app.web.access import Owner
from app.web.lookup import FoundJob, IdempotencyKey, find_named_job
from app.web.middleware.body import RawBody
from app.web.offloading import Offload
from app.web.openapi import json_body
from app.web.parameters import Cursor, Text
from app.web.pools import Work
from app.web.routes.jobs import accepted, create_job_router
from app.web.service import CurrentService
from solver.operations.revision.changes import ChangeKind
from solver.validation.limits import MAX_AFFECTED_FLIGHTS

router = create_job_router("On the day")


@router.post(
    "/what-if",
    status_code=202,
    response_model=job_schema.Job,
    response_description="The new job. It has no parent, and is in no other job's timeline.",
    openapi_extra=json_body(WhatIfRequest),
)
async def ask_what_if(
    job: FoundJob,
    body: RawBody,
    owner: Owner,
    service: CurrentService,
    offload: Offload,
    key: IdempotencyKey = None,
) -> Response:
    """Plan the job's request again with other rates, odds, costs or limits.

    The planning time stays the same, and flights that had departed or were frozen are not moved.
    The job need not have a plan.
    """
    threads, queue = service.submission_threads, service.queue
    target = f"what-if of {job.id}"
    idempotency, earlier = await threads.run(earlier_job, queue, owner, key, body, target)
    if earlier is not None:
        return accepted(earlier)
    asked = job, "what_if", body, service.settings.max_time_limit_seconds
    draft = await offload.run(Work.SUBMISSION, with_database, build_change_draft, *asked)
    return accepted(await threads.run(submit, queue, owner, draft, idempotency, branch=True))


@router.get("/program", response_model=dict[str, object])
async def get_program(job: FoundJob, offload: Offload) -> Response:
    """The job's request without `flights`: the values that a what-if starts from."""
    return await offload.respond_for_job(job, Work.READING, get_program_json)


@router.get("/diff/{other_id}", response_model=JobDiff)
async def get_diff(
    job: FoundJob,
    other_id: Annotated[str, Path(description="Job `b`'s `id`, or a unique prefix of it.")],
    owner: Owner,
    service: CurrentService,
    offload: Offload,
    carrier: Annotated[
        Text | None, Query(description="List only this carrier's flights, in any letter case.")
    ] = None,
    change: Annotated[ChangeKind | None, Query(description="List only such changes.")] = None,
    cursor: Cursor = None,
    limit: Annotated[
        int, Query(ge=1, le=2 * MAX_AFFECTED_FLIGHTS, description="Changed flights per page.")
    ] = 100,
) -> Response:
    """Two jobs side by side: the inputs that differ, the figures, and the flights that changed.

    `a` is this job and `b` the other. If either has no plan, the answer still has the inputs.
    The parameters bear only on `flights`.
    """
    other = await find_named_job(service, owner, other_id)
    query = FlightQuery(carrier, change, int(cursor or 0), limit)
    topic = f"{job.id} {other.id}"
    return await offload.respond_for_job(job, Work.READING, diff_jobs, other, query, topic=topic)
