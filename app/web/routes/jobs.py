"""Routes that accept, follow, stop and remove jobs."""

import logging
import time
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from afp.schema.request import PlanRequest
from app.operations import job_responses
from app.operations.carrier_views import restrict_job
from app.operations.time_limits import read_capped_draft
from app.schema import job as job_schema
from app.store.connection import Database
from app.store.jobs import records, work
from app.store.jobs.removal import delete_job
from app.store.jobs.submission import earlier_job, submit
from app.web.access import CurrentCaller, KeyName, Owner
from app.web.errors import ApiError
from app.web.event_streams import EVENT_STREAM, build_stream_response, stream_job
from app.web.light_requests import is_light
from app.web.lookup import FoundJob, IdempotencyKey, named_job_or_none
from app.web.middleware.body import RawBody
from app.web.offloading import Offload
from app.web.openapi import json_answer, json_body, problems
from app.web.parameters import MAX_SEARCH_LENGTH, Cursor, Text
from app.web.pools import Work
from app.web.responses import json_response
from app.web.service import CurrentService

log = logging.getLogger(__name__)
router = APIRouter(prefix="/v1/jobs", tags=["Jobs"])


def create_job_router(tag: str) -> APIRouter:
    """Return a router for routes about one job, under `tag` in the OpenAPI document."""
    return APIRouter(prefix="/v1/jobs/{job_id}", tags=[tag], responses=problems(404, 409, 429))


def accepted(job: records.Job) -> Response:
    return json_response(job.as_json(), 202, {"Location": f"/v1/jobs/{job.id}"})


@router.post(
    "",
    status_code=202,
    response_model=job_schema.Job,
    response_description="The job is stored and queued. `Location` is its address.",
    responses=problems(409, 429),
    openapi_extra=json_body(PlanRequest),
)
async def submit_job(
    body: RawBody,
    owner: Owner,
    service: CurrentService,
    offload: Offload,
    key: IdempotencyKey = None,
) -> Response:
    """Queue a request for planning. Then wait on the job, and fetch its plan."""
    threads = service.submission_threads
    idempotency, earlier = await threads.run(earlier_job, service.queue, owner, key, body)
    if earlier is not None:
        return accepted(earlier)
    began, asked = time.perf_counter(), (body, service.settings.max_time_limit_seconds)
    if is_light(body):
        draft = await service.parsing_thread.run(read_capped_draft, *asked)
    else:
        draft = await offload.run(Work.SUBMISSION, read_capped_draft, *asked)
    read = time.perf_counter()
    response = accepted(await threads.run(submit, service.queue, owner, draft, idempotency))
    parse_ms, store_ms = (read - began) * 1000, (time.perf_counter() - read) * 1000
    response.headers["Server-Timing"] = f"parse;dur={parse_ms:.1f}, store;dur={store_ms:.1f}"
    return response


@router.get("", response_model=job_schema.JobPage, responses=problems(409))
async def list_jobs(
    caller: CurrentCaller,
    service: CurrentService,
    status: Annotated[
        job_schema.Status | None, Query(description="Only jobs in this state.")
    ] = None,
    parent_id: Annotated[Text | None, Query(description="Only jobs made from this one.")] = None,
    search: Annotated[
        Text,
        Query(
            max_length=MAX_SEARCH_LENGTH,
            description="Words, each of which must be in the name or comment, or start the id.",
        ),
    ] = "",
    cursor: Cursor = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="Jobs per page.")] = 100,
) -> Response:
    """Your jobs, newest first."""
    before = None if cursor is None else int(cursor)
    if parent_id and (parent := await named_job_or_none(service, caller.owner, parent_id)):
        parent_id = parent.id

    def read() -> list[records.Job]:
        with service.database.read() as connection:
            return records.list_jobs(
                connection, caller, before, limit + 1, search, status=status, parent_id=parent_id
            )

    found = await service.upkeep_threads.run(read)
    following = str(found[limit - 1].job_key) if len(found) > limit else None
    items = [restrict_job(job, caller).as_json() for job in found[:limit]]
    return json_response({"items": items, "next": following})


@router.get("/{job_id}", response_model=job_schema.Job, responses=problems(404, 409))
async def get_job(
    job: FoundJob,
    caller: CurrentCaller,
    service: CurrentService,
    wait: Annotated[float, Query(ge=0, le=60, description="Seconds to wait for it to end.")] = 0,
) -> Response:
    """A job, with its progress. With `wait`, the answer comes as soon as the job ends."""
    if wait and not job.ended:
        job = restrict_job(await service.watcher.wait_for_end(job, wait), caller)
    return json_response(job.as_json())


@router.get(
    "/{job_id}/events",
    response_class=StreamingResponse,
    responses=problems(404, 409)
    | {200: {"content": {EVENT_STREAM: {"itemSchema": job_schema.EVENT}}}},
)
async def stream_job_events(
    job: FoundJob, caller: CurrentCaller, service: CurrentService
) -> Response:
    """Server-sent events, each with the job as its data.

    They are named `progress` until the job ends. The last is named `succeeded`, `failed` or
    `cancelled`. If the job is deleted, the last is named `deleted` and has only the `id`.
    """
    return build_stream_response(stream_job(service.watcher, job, caller))


@router.post("/{job_id}/cancel", response_model=job_schema.Job, responses=problems(404, 409))
async def cancel_job(job: FoundJob, owner: Owner, service: CurrentService) -> Response:
    """Stop a job. Cancelling again is harmless. A job that has succeeded or failed gives 409."""
    current = await service.upkeep_threads.run(_cancel, service.database, owner, job)
    if current is None:
        raise records.JobGoneError
    if current.status != "cancelled":
        detail = f"The job has already {current.status}."
        raise ApiError(409, detail, "already_ended", job_status=current.status)
    return json_response(current.as_json())


@router.delete("/{job_id}", status_code=204, responses=problems(404, 409))
async def remove_job(job: FoundJob, key_name: KeyName, service: CurrentService) -> None:
    """Delete a job and its plan, stopping it first if need be. Jobs made from it are kept."""
    await service.upkeep_threads.run(_delete, service.database, job, key_name)


@router.get("/{job_id}/request", responses=problems(404, 409, 429) | json_answer(PlanRequest))
async def get_request(job: FoundJob, offload: Offload) -> Response:
    """The job's request, with defaults filled in and geography worked out. It can be reposted."""
    return await offload.respond_for_job(job, Work.READING, job_responses.get_request)


def _cancel(database: Database, owner: str, job: records.Job) -> records.Job | None:
    with database.write() as connection:
        if work.cancel(connection, "plan", job.job_key):
            log.info("job cancelled", extra={"job_id": job.id})
        return records.find_job(connection, owner, job.id)


def _delete(database: Database, job: records.Job, key_name: str | None) -> None:
    with database.write() as connection:
        delete_job(connection, job.job_key, key_name)
