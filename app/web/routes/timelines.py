"""Routes about a timeline: its history, its plan in force, and changes queued against that plan."""

import logging
from typing import Annotated, Any, Literal

from fastapi import Depends, Header, Query, Response
from fastapi.responses import StreamingResponse

from afp.schema.revision import RevisionRequest, SubstitutionRequest
from app.operations.carrier_views import restrict_event, restrict_job
from app.operations.child_jobs import read_change_labels
from app.schema import job as job_schema
from app.schema.timeline import Timeline, TimelineEvent
from app.store import events, in_force
from app.store.jobs import timelines
from app.store.jobs.conflicts import NoPlanInForceError, UnknownEventError
from app.store.jobs.queued_changes import QueuedChange
from app.store.jobs.records import Job, JobGoneError
from app.store.jobs.submission import earlier_job, submit_queued_change
from app.web.access import CurrentCaller, KeyName
from app.web.event_streams import (
    EVENT_STREAM,
    build_stream_response,
    stream_timeline,
)
from app.web.light_requests import is_light
from app.web.lookup import IdempotencyKey, PlannedJob, RootId
from app.web.middleware.body import RawBody
from app.web.offloading import Offload
from app.web.openapi import json_body, problems, reference_schema
from app.web.parameters import IfMatch
from app.web.pools import Work
from app.web.responses import json_response
from app.web.routes.jobs import accepted, create_job_router
from app.web.service import CurrentService

log = logging.getLogger(__name__)
router = create_job_router("Timelines")

_QUEUED: dict[str, Any] = {
    "status_code": 202,
    "response_model": job_schema.Job,
    "response_description": "The new job. It gets its `parent_id` and its request at its turn.",
    "responses": problems(412),
}
_EVENT_SCHEMA = {
    "type": "object",
    "properties": {
        "id": {"type": "string"},
        "event": {"enum": ["in_force", "deleted"]},
        "data": {
            "type": "string",
            "contentMediaType": "application/json",
            "contentSchema": reference_schema(TimelineEvent),
        },
    },
}


@router.get("/timeline", response_model=Timeline)
async def get_timeline(root_id: RootId, caller: CurrentCaller, service: CurrentService) -> Response:
    """The first job that this one comes from, all that were made from it, and which is in force."""

    def load_timeline() -> dict[str, Any]:
        with service.database.read() as connection:
            jobs = timelines.load_timeline(connection, root_id)
            history = events.load_history(connection, root_id)
        return {
            "in_force_id": next((each.id for each in jobs if each.in_force), None),
            "items": [restrict_job(each, caller).as_json() for each in jobs],
            "history": [restrict_event(each, caller) for each in history],
            "last_event_id": len(history),
        }

    return json_response(await service.upkeep_threads.run(load_timeline))


@router.get(
    "/timeline/events",
    response_class=StreamingResponse,
    responses={200: {"content": {EVENT_STREAM: {"itemSchema": _EVENT_SCHEMA}}}},
)
async def stream_timeline_events(
    root_id: RootId,
    caller: CurrentCaller,
    service: CurrentService,
    last_event_id: Annotated[
        int, Query(ge=0, description="Start after this event, unless the header is sent.")
    ] = 0,
    header_id: Annotated[
        int | None, Header(alias="Last-Event-ID", ge=0, description="Resume after this event.")
    ] = None,
) -> Response:
    """Server-sent events named `in_force`, one for each change of the plan in force.

    The stream starts at the timeline's first event, unless it is told where to resume. If the
    timeline's last job is deleted, it ends with an event named `deleted`.
    """

    def load_last_id() -> int | None:
        with service.database.read() as connection:
            return events.load_last_event_ids(connection, [root_id]).get(root_id)

    after_id = last_event_id if header_id is None else header_id
    if (last_id := await service.poll_threads.run(load_last_id)) is None:
        raise JobGoneError
    if after_id > last_id:
        detail = (
            f"The timeline has no event {after_id}: its last is {last_id}. Read /timeline and the "
            "plan in force again, and resume from last_event_id."
        )
        raise UnknownEventError(detail, None)
    return build_stream_response(stream_timeline(service, root_id, after_id, last_id, caller))


@router.get("/in-force", response_model=job_schema.Job)
async def get_job_in_force(
    root_id: RootId, caller: CurrentCaller, service: CurrentService
) -> Response:
    """The job in force of this job's timeline. The `ETag` is its id, for use in `If-Match`."""

    def find_in_force() -> Job | None:
        with service.database.read() as connection:
            return timelines.find_in_force(connection, root_id)

    if (found := await service.poll_threads.run(find_in_force)) is None:
        raise NoPlanInForceError
    return _respond_with_etag(restrict_job(found, caller))


class QueuedChangeRequest:
    """The parameters that a queued revision and substitution share, and the steps to store one."""

    def __init__(
        self,
        root_id: RootId,
        body: RawBody,
        caller: CurrentCaller,
        service: CurrentService,
        offload: Offload,
        if_match: IfMatch,
        key: IdempotencyKey = None,
    ) -> None:
        self._root_id, self._body, self._caller = root_id, body, caller
        self._service, self._offload, self._if_match, self._key = service, offload, if_match, key

    async def submit(self, kind: Literal["revision", "substitution"]) -> Response:
        service, body, caller = self._service, self._body, self._caller
        threads, target = service.submission_threads, f"{kind} of timeline {self._root_id}"
        idempotency, job = await threads.run(
            earlier_job, service.queue, caller.owner, self._key, body, target, caller.name
        )
        if job is None:
            arguments = kind, body, service.settings.max_time_limit_seconds, caller.carrier
            if is_light(body):
                labels = await service.parsing_thread.run(read_change_labels, *arguments)
            else:
                labels = await self._offload.run(Work.SUBMISSION, read_change_labels, *arguments)
            job = await threads.run(
                submit_queued_change,
                *(service.queue, caller.owner, QueuedChange(body, caller.carrier), idempotency),
                root_id=self._root_id,
                kind=kind,
                labels=labels,
                created_by=caller.name,
                if_match=self._if_match,
            )
        return accepted(restrict_job(job, caller))


@router.post("/in-force/revisions", **_QUEUED, openapi_extra=json_body(RevisionRequest))
async def queue_revision(change: Annotated[QueuedChangeRequest, Depends()]) -> Response:
    """Queue a revision of whichever plan is in force when its turn comes, in order of receipt.

    A `planning_time` that is omitted, or is before that plan's, is raised to that plan's. If the
    revision does not apply to that plan, the job fails.
    """
    return await change.submit("revision")


@router.post("/in-force/substitutions", **_QUEUED, openapi_extra=json_body(SubstitutionRequest))
async def queue_substitution(change: Annotated[QueuedChangeRequest, Depends()]) -> Response:
    """Queue a substitution, in the same order and on the same terms as `/in-force/revisions`."""
    return await change.submit("substitution")


@router.post("/put-in-force", response_model=job_schema.Job, responses=problems(412))
async def put_in_force(
    job: PlannedJob,
    service: CurrentService,
    key_name: KeyName,
    if_match: IfMatch,
    force: Annotated[bool, Query(description="Allow it to restore cancelled flights.")] = False,
) -> Response:
    """Mark this job's plan as the one of its timeline to fly. No plan is changed.

    A plan that would move a departed flight, or restore a cancelled one, gets 409 and `flight_ids`.
    """
    arguments = service.database, job, key_name, if_match, force
    marked = await service.upkeep_threads.run(in_force.put_in_force, *arguments)
    log.info("job put in force", extra={"job_id": job.id})
    return _respond_with_etag(marked)


def _respond_with_etag(job: Job) -> Response:
    return json_response(job.as_json(), headers={"ETag": f'"{job.id}"'})
