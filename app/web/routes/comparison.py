"""Routes that compare a plan with other ways of planning."""

from typing import Annotated

from fastapi import Query, Response

from app.operations import job_responses
from app.schema.comparison import (
    Comparison,
    PendingComparison,
    ReplanSaving,
    Saving,
    with_later_fields,
)
from app.store.jobs.comparisons import discard_comparison, ensure_comparison, find_comparison
from app.web.errors import ApiError
from app.web.lookup import FoundJob, PlannedJob
from app.web.offloading import Offload
from app.web.pools import Work
from app.web.responses import json_response
from app.web.routes.jobs import create_job_router
from app.web.service import CurrentService

router = create_job_router("On the day")


@router.get("/saving", response_model=Saving)
async def get_saving(job: PlannedJob, offload: Offload) -> Response:
    """What the plan saves on ration by schedule with reroutes, in all and by carrier."""
    return await offload.respond_for_job(job, Work.SEARCH, job_responses.get_saving, topic=job.id)


@router.get("/replan-saving", response_model=ReplanSaving)
async def get_replan_saving(job: PlannedJob, offload: Offload) -> Response:
    """How much a replan might save at most, after flight updates or substitutions."""
    work = job_responses.get_replan_saving
    return await offload.respond_for_job(job, Work.SEARCH, work, topic=job.id)


@router.get(
    "/comparison",
    response_model=Comparison,
    responses={
        202: {"model": PendingComparison, "description": "Not ready yet. Ask again."},
        204: {"description": "With `start=false`: no comparison has been asked for."},
    },
)
async def get_comparison(
    job: PlannedJob,
    service: CurrentService,
    start: Annotated[bool, Query(description="False only looks, and queues nothing.")] = True,
) -> Response:
    """Compare the plan with other ways of planning.

    The first call queues the work. The answer is 202 until the result is ready, and the result is
    then kept.
    """
    comparison = await (
        service.upkeep_threads.run(ensure_comparison, service.queue, job)
        if start
        else service.upkeep_threads.run(find_comparison, service.database, job)
    )
    if comparison is None:
        return Response(status_code=204)
    if comparison.result is not None:
        return json_response({"status": comparison.status, **with_later_fields(comparison.result)})
    if comparison.error is not None:
        detail = f"The comparison failed: {comparison.error.detail}"
        raise ApiError(409, detail, comparison.error.code, hint="DELETE it to try again.")
    return json_response({"status": comparison.status}, 202, {"Retry-After": "1"})


@router.delete("/comparison", status_code=204)
async def remove_comparison(job: FoundJob, service: CurrentService) -> None:
    """Stop the comparison, or delete its result."""
    await service.upkeep_threads.run(discard_comparison, service.database, job)
