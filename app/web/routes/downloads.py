"""Routes that give a plan as a file."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import Depends, Query, Response
from fastapi.responses import PlainTextResponse

from afp.analysis.stages import StageChoice
from afp.schema.fields import Text
from app.operations import downloads
from app.store.jobs.records import Job
from app.web.access import CurrentCaller
from app.web.lookup import ChangedJob, PlannedJob
from app.web.middleware.compression import WORKBOOK
from app.web.offloading import Offload
from app.web.parameters import ChosenStage
from app.web.pools import Work
from app.web.responses import saved_as
from app.web.routes.jobs import create_job_router

router = create_job_router("On the day")
Carrier = Annotated[
    Text | None, Query(description="Only this carrier's flights. Letter case does not matter.")
]


async def _choose_carrier(caller: CurrentCaller, carrier: Carrier = None) -> str | None:
    """A carrier key always gets its own carrier's file."""
    return caller.carrier or carrier


ExportedCarrier = Annotated[str | None, Depends(_choose_carrier)]


def _file_of(media_type: str) -> dict[str, Any]:
    content = {media_type: {"schema": {"type": "string"}}}
    return {"response_class": Response, "responses": {200: {"content": content}}}


async def _respond_with_file(
    offload: Offload,
    job: Job,
    choice: StageChoice,
    name: str,
    export: Callable[..., bytes],
    *args: Any,
) -> Response:
    """Respond with the result of `export`, as an attachment named after `name` and the job."""
    stem, extension = name.split(".")
    return await offload.respond_for_job(
        job,
        Work.HEAVY,
        export,
        choice,
        *args,
        # A clearance goes to the process in which its recourse is cached.
        topic=None if choice.cleared_at is None else job.id,
        media_type=WORKBOOK if extension == "xlsx" else "text/csv",
        headers=saved_as(f"{stem}-{job.id}.{extension}"),
    )


@router.get("/slots.txt", response_class=PlainTextResponse)
async def get_slot_list(
    job: PlannedJob,
    offload: Offload,
    choice: ChosenStage,
    carrier: ExportedCarrier,
) -> Response:
    """One stage as a slot list in the style of an advisory. It is not an FAA format."""
    response = await offload.respond_for_stage(
        job, choice, downloads.export_slot_list, carrier, media_type="text/plain"
    )
    name = downloads.build_slot_list_name(job, choice, carrier)
    response.headers["Content-Disposition"] = f'inline; filename="{name}"'
    return response


@router.get("/plan.csv", **_file_of("text/csv"))
async def get_plan_csv(
    job: PlannedJob, offload: Offload, choice: ChosenStage, carrier: ExportedCarrier
) -> Response:
    """The whole plan, with a row for each flight in each stage.

    `scenario` or `cleared_at` marks one stage as selected, and adds it if the forecast lacks it.
    """
    return await _respond_with_file(
        offload, job, choice, "plan.csv", downloads.export_plan_csv, carrier
    )


@router.get("/plan.xlsx", **_file_of(WORKBOOK))
async def get_plan_workbook(
    job: PlannedJob, offload: Offload, choice: ChosenStage, carrier: ExportedCarrier
) -> Response:
    """The whole plan as a workbook, with a sheet for each stage.

    `scenario` or `cleared_at` marks one stage as selected, and adds it if the forecast lacks it.
    """
    return await _respond_with_file(
        offload, job, choice, "plan.xlsx", downloads.export_workbook, carrier
    )


@router.get("/changes.csv", **_file_of("text/csv"))
async def get_changes_csv(job: ChangedJob, offload: Offload, choice: ChosenStage) -> Response:
    """The `changes` of `/changes`, with a row for each flight."""
    return await _respond_with_file(offload, job, choice, "changes.csv", downloads.export_changes)
