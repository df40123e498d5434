"""Routes that change a plan on the day: recourse, revisions and substitutions."""

from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Response

from afp.schema.errors import RequestError
from afp.schema.fields import Amount, QueryTime
from afp.schema.revision import RevisionRequest, SubstitutionRequest
from app.operations import child_jobs, flight_responses, job_responses
from app.operations.carrier_views import restrict_job
from app.operations.pool_worker import with_database
from app.schema import job as job_schema
from app.schema.plan import Changes, FixedFlights, Preview, Scenario
from app.store.jobs.submission import earlier_job, submit
from app.web.access import CurrentCaller
from app.web.lookup import ChangedJob, IdempotencyKey, PlannedJob
from app.web.middleware.body import RawBody
from app.web.offloading import Offload
from app.web.openapi import json_body, problems
from app.web.parameters import ChosenStage, IfMatch
from app.web.pools import Work
from app.web.routes.downloads import Carrier
from app.web.routes.jobs import accepted, create_job_router
from app.web.service import CurrentService
from solver.errors import build_error

router = create_job_router("On the day")

_QUEUED: dict[str, Any] = {
    "status_code": 202,
    "response_model": job_schema.Job,
    "response_description": "The new job. Once it has succeeded, its plan lists the `changes`.",
    "responses": problems(412),
}


class ChildJobRequest:
    """The parameters that a revision and a substitution share, and the steps to queue either."""

    def __init__(
        self,
        parent: PlannedJob,
        body: RawBody,
        caller: CurrentCaller,
        service: CurrentService,
        offload: Offload,
        if_match: IfMatch,
        key: IdempotencyKey = None,
        branch: Annotated[
            bool,
            Query(
                description="Keep it as a what-if: it is accepted even if this job has been "
                "superseded, and does not replace the plan in force."
            ),
        ] = False,
    ) -> None:
        self._parent, self._body, self._caller, self._service = parent, body, caller, service
        self._offload, self._key, self._branch = offload, key, branch
        self._if_match = if_match

    async def queue(self, kind: Literal["revision", "substitution"]) -> Response:
        service, parent, caller, body = self._service, self._parent, self._caller, self._body
        threads, target = service.submission_threads, f"{kind} of {parent.id}"
        idempotency, job = await threads.run(
            earlier_job, service.queue, caller.owner, self._key, body, target, caller.name
        )
        if job is None:
            conditions = parent, self._branch, self._if_match
            await threads.run(child_jobs.require_changeable, service.database, *conditions)
            asked = parent, kind, body, service.settings.max_time_limit_seconds
            draft = await self._offload.run(
                Work.SUBMISSION, with_database, child_jobs.build_change_draft, *asked
            )
            job = await threads.run(
                submit,
                *(service.queue, caller.owner, draft, idempotency),
                parent=parent,
                kind=kind,
                branch=self._branch,
                created_by=caller.name,
                if_match=self._if_match,
            )
        return accepted(restrict_job(job, caller))


@router.post(
    "/revisions",
    **_QUEUED,
    openapi_extra=json_body(RevisionRequest),
)
async def revise_job(child: Annotated[ChildJobRequest, Depends()]) -> Response:
    """Plan again from a later time, with what came true and any other updates.

    Departed and frozen flights are not moved.
    """
    return await child.queue("revision")


@router.post(
    "/substitutions",
    **_QUEUED,
    openapi_extra=json_body(SubstitutionRequest),
)
async def substitute_flights(child: Annotated[ChildJobRequest, Depends()]) -> Response:
    """Let a carrier swap its slots, or cancel a flight and keep its slot. Optionally compress."""
    return await child.queue("substitution")


@router.post(
    "/substitutions/preview", response_model=Preview, openapi_extra=json_body(SubstitutionRequest)
)
async def preview_substitution(parent: PlannedJob, body: RawBody, offload: Offload) -> Response:
    """What a substitution would change in the initial plan. Nothing is stored."""
    return await offload.respond_for_job(parent, Work.SEARCH, child_jobs.preview_substitution, body)


@router.get("/fixed-flights", response_model=FixedFlights)
async def get_fixed_flights(
    job: PlannedJob,
    offload: Offload,
    carrier: Carrier = None,
    planning_time: Annotated[
        QueryTime | None, Query(description="If absent, no flight has departed or is frozen.")
    ] = None,
    freeze_minutes: Annotated[Amount, Query(description="As in a substitution.")] = 0,
) -> Response:
    """The flights that cannot trade their slots in a substitution at `planning_time`, and why."""
    arguments = carrier, planning_time, freeze_minutes
    return await offload.respond_for_job(
        job, Work.READING, flight_responses.get_fixed_flights, *arguments
    )


@router.get("/changes", response_model=Changes)
async def get_changes(job: ChangedJob, offload: Offload, choice: ChosenStage) -> Response:
    """What a revision or a substitution changed in the initial plan.

    With `scenario` or `cleared_at`, the changes from the parent's plan to that stage.
    """
    return await offload.respond_for_stage(job, choice, job_responses.get_changes)


@router.get("/recourse", response_model=Scenario)
async def get_recourse(job: PlannedJob, offload: Offload, choice: ChosenStage) -> Response:
    """The best recourse in a scenario, or for a clearance at any time, marking what changes."""
    if choice.scenario is None and choice.cleared_at is None:
        template = "Give cleared_at or scenario."
        raise RequestError([build_error("/query/cleared_at", "required", template)])
    return await offload.respond_for_stage(job, choice, job_responses.get_recourse)
