"""Routes that read a job's plan."""

from dataclasses import replace
from typing import Annotated

from fastapi import Path, Query, Request, Response

from app.operations import (
    flight_responses,
    job_responses,
    plan_summary,
)
from app.operations.pool_worker import with_database
from app.schema import plan as plan_schema
from app.schema.demand import PeriodList
from app.schema.summary import StageSummary, Summary
from app.web.lookup import ChangedJob, PlannedJob
from app.web.offloading import JSON, Offload
from app.web.parameters import (
    ChangePaging,
    ChosenFlights,
    ChosenStage,
    FlightPaging,
    Search,
    UnaffectedPaging,
    prefers_csv,
)
from app.web.pools import Work
from app.web.responses import saved_as
from app.web.routes.jobs import create_job_router
from solver.validation.limits import MAX_AFFECTED_FLIGHTS

router = create_job_router("Plans")


@router.get("/summary", response_model=Summary)
async def get_summary(job: PlannedJob, offload: Offload) -> Response:
    """The plan's figures and what it was made with. No list in it grows with the flights."""
    return await offload.respond_for_job(job, Work.READING, plan_summary.get_summary)


@router.get("/figures", response_model=StageSummary)
async def get_figures(job: PlannedJob, offload: Offload, choice: ChosenStage) -> Response:
    """The figures of the initial plan, a scenario or a clearance, without its dispositions."""
    return await offload.respond_for_stage(job, choice, job_responses.get_stage_summary)


@router.get("/plan", response_model=plan_schema.Plan)
async def get_plan(job: PlannedJob, offload: Offload, choice: ChosenStage) -> Response:
    """The whole plan: each flight's initial disposition, and its recourse in each scenario.

    `scenario` or `cleared_at` adds that stage as `selected_stage`.
    """
    if choice.cleared_at is None:
        return await offload.respond_for_job(job, Work.READING, job_responses.stream_plan, choice)
    return await offload.respond_for_stage(job, choice, job_responses.stream_plan)


@router.get(
    "/flights",
    response_model=plan_schema.FlightPage,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
async def list_flights(
    job: PlannedJob,
    offload: Offload,
    request: Request,
    choice: ChosenStage,
    criteria: ChosenFlights,
    paging: FlightPaging,
) -> Response:
    """The affected flights, with their dispositions in the initial plan or any other stage.

    `Accept: text/csv` gives CSV, which holds every flight unless `limit` is given.
    """
    as_csv = prefers_csv(request.headers.get("accept", ""))
    if as_csv and "limit" not in request.query_params:
        paging = replace(paging, limit=MAX_AFFECTED_FLIGHTS)
    # A stored stage is quick to read, so it does not wait for the job's other calls.
    work, topic = (Work.READING, None) if choice.cleared_at is None else (Work.SEARCH, job.id)
    asked = job, choice, criteria, paging, as_csv
    page, rest = await offload.run(
        work, with_database, flight_responses.get_flight_page, *asked, topic=topic
    )
    headers = {"Vary": "Accept"}
    if as_csv:
        headers |= saved_as(f"flights-{job.id}.csv")
        if rest is not None:
            following = request.url.include_query_params(cursor=rest)
            headers["Link"] = f'<{following.path}?{following.query}>; rel="next"'
    return Response(page, headers=headers, media_type="text/csv" if as_csv else JSON)


@router.get("/flights/{flight_id:path}", response_model=plan_schema.FlightPlan)
async def get_flight(
    job: PlannedJob,
    offload: Offload,
    choice: ChosenStage,
    flight_id: Annotated[str, Path(description="URL-encoded. It may hold spaces and slashes.")],
    why: Annotated[bool, Query(description="False leaves out the reasons, and is quicker.")] = True,
) -> Response:
    """One flight: its initial disposition, what it does in each scenario, and why.

    `why` explains the initial plan, or the stage that `scenario` or `cleared_at` selects.
    """
    function = flight_responses.get_flight
    if why:
        return await offload.respond_for_stage(job, choice, function, flight_id, why)
    return await offload.respond_for_job(job, Work.READING, function, choice, flight_id, why)


@router.get("/unaffected", response_model=plan_schema.UnaffectedPage)
async def list_unaffected(
    job: PlannedJob, offload: Offload, paging: UnaffectedPaging, search: Search = ""
) -> Response:
    """The flights outside the program. `search` also looks in the reasons."""
    return await offload.respond_for_job(
        job, Work.READING, flight_responses.get_unaffected_page, search, paging
    )


@router.get("/changed-flights", response_model=plan_schema.ChangePage)
async def list_changed_flights(job: ChangedJob, offload: Offload, paging: ChangePaging) -> Response:
    """What a revision or a substitution changed in the initial plan, a page at a time."""
    return await offload.respond_for_job(
        job, Work.READING, flight_responses.get_change_page, paging
    )


@router.get("/scenarios/{number}", response_model=plan_schema.Scenario)
async def get_scenario(
    job: PlannedJob,
    offload: Offload,
    number: Annotated[int, Path(description="The scenario's number, from 0, in the plan's order.")],
) -> Response:
    """The recourse for one scenario, marking what changes from the initial plan."""
    return await offload.respond_for_job(job, Work.READING, job_responses.get_scenario, number)


@router.get("/demand", response_model=PeriodList)
async def get_demand(job: PlannedJob, offload: Offload, choice: ChosenStage) -> Response:
    """Demand and planned entries against capacity, by quarter hour from each FCA's start."""
    return await offload.respond_for_stage(job, choice, job_responses.get_demand)
