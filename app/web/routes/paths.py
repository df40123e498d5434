"""Routes that draw a plan as GeoJSON: each path flown, or the flows."""

from typing import Annotated

from fastapi import Query, Response
from fastapi.responses import JSONResponse

from afp.analysis.flights.flows import MAX_UNBUNDLED
from app.operations import flight_responses
from app.schema.features import FeatureCollection, FlowCollection
from app.web.lookup import PlannedJob
from app.web.offloading import Offload
from app.web.parameters import ChosenFlights, ChosenStage
from app.web.routes.jobs import create_job_router

router = create_job_router("Plans")


class GeoJsonResponse(JSONResponse):
    media_type = "application/geo+json"


@router.get(
    "/routes",
    response_class=GeoJsonResponse,
    response_model=FeatureCollection,
)
async def get_routes(
    job: PlannedJob,
    offload: Offload,
    choice: ChosenStage,
    changed_only: Annotated[
        bool, Query(description="Only flights whose path is not that of the initial plan.")
    ] = False,
) -> Response:
    """The FCAs and the paths flown: in the initial plan, a scenario or a clearance."""
    return await offload.respond_for_stage(
        job, choice, flight_responses.get_paths, changed_only, media_type=GeoJsonResponse.media_type
    )


@router.get("/flows", response_class=GeoJsonResponse, response_model=FlowCollection)
async def get_flows(
    job: PlannedJob,
    offload: Offload,
    choice: ChosenStage,
    criteria: ChosenFlights,
    bundle: Annotated[
        bool | None,
        Query(
            description="False gives a flow for each distinct path. By default, flights are "
            f"bundled if they have more than {MAX_UNBUNDLED}."
        ),
    ] = None,
) -> Response:
    """Flights bundled into a few flows, by where they fly from and to and by the way they take."""
    return await offload.respond_for_stage(
        job,
        choice,
        flight_responses.get_flows,
        criteria,
        bundle,
        media_type=GeoJsonResponse.media_type,
    )
