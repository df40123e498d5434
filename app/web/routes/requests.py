"""Routes that need no stored job: validation, scoring, airports and examples."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from afp.examples.catalogue import EXAMPLES
from afp.geography.airports import find_airport
from afp.schema.request import EXAMPLE, PlanRequest
from afp.schema.score import ScoreRequest
from app.operations import request_responses
from app.schema.comparison import Score
from app.schema.demand import Validation
from app.schema.features import AirportList, AirportPosition
from app.schema.service import ExampleList, ExampleSummary
from app.web.errors import ApiError
from app.web.light_requests import is_light
from app.web.middleware.body import RawBody
from app.web.offloading import Offload
from app.web.openapi import json_answer, json_body, problems
from app.web.pools import Work
from app.web.service import CurrentService

MAX_CODES = 1000

router = APIRouter(prefix="/v1")


@router.post(
    "/validate",
    tags=["Requests"],
    response_class=Response,
    responses=json_answer(Validation) | problems(429),
    openapi_extra=json_body(PlanRequest, EXAMPLE),
)
async def validate_request(body: RawBody, service: CurrentService, offload: Offload) -> Response:
    """Check a request, and work out its geography. Nothing is queued or stored."""
    # The console validates a forecast at each edit, which must not wait for a large request.
    work = Work.READING if is_light(body) else Work.HEAVY
    cap = service.settings.max_time_limit_seconds
    return await offload.respond(work, request_responses.validate_request, body, cap)


@router.post(
    "/score",
    tags=["On the day"],
    response_model=Score,
    responses=problems(409, 429),
    openapi_extra=json_body(ScoreRequest),
)
async def score_plan(body: RawBody, offload: Offload) -> Response:
    """Check and cost an initial plan that was made elsewhere. Nothing is queued or stored."""
    return await offload.respond(Work.SEARCH, request_responses.score_plan, body)


@router.get("/airports", tags=["Requests"])
def locate_airports(
    code: Annotated[
        list[str], Query(max_length=MAX_CODES, description="An IATA or ICAO code. May be repeated.")
    ],
) -> AirportList:
    """The positions that the planner uses for these airports, unless a request overrides them."""
    found = {each: airport.position for each in code if (airport := find_airport(each))}
    items = [AirportPosition(code=c, longitude=x, latitude=y) for c, (x, y) in found.items()]
    return AirportList(items=items)


@router.get("/examples", tags=["Examples"])
async def list_examples() -> ExampleList:
    """The requests that the service can generate."""
    items = [ExampleSummary(name=name, description=e.description) for name, e in EXAMPLES.items()]
    return ExampleList(items=items)


@router.get(
    "/examples/{name}",
    tags=["Examples"],
    response_class=Response,
    responses=json_answer(PlanRequest) | problems(404, 429),
)
async def get_example(name: Annotated[str, Path(examples=["paper"])], offload: Offload) -> Response:
    """A generated request. It can be posted as it is to `/v1/jobs` or `/v1/validate`."""
    if name not in EXAMPLES:
        raise ApiError(404, f"There is no such example. Choose from: {', '.join(EXAMPLES)}.")
    return await offload.respond(Work.READING, request_responses.generate_example, name)
