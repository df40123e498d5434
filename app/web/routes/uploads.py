"""Routes that read a user's file: a schedule, a shape, or JSON in any encoding."""

import io
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field
from starlette.datastructures import UploadFile

from afp.intake.validation import validate_model
from afp.readers.schedules.errors import as_query
from afp.readers.schedules.option_help import HELP, AltitudeUnit, DateOrder, TimeFormat
from afp.readers.schedules.options import parse_options
from afp.readers.schedules.reading import read_schedule
from afp.schema.errors import RequestError
from afp.schema.response import ShapeFile
from app.operations.request_responses import convert_json
from app.runtime.serialisation import to_json
from app.schema.schedule import Schedule
from app.web.middleware.body import MAX_BODY_BYTES, RawBody
from app.web.offloading import Offload
from app.web.openapi import json_answer, problems
from app.web.pools import Work
from solver.errors import build_error

router = APIRouter(prefix="/v1")

EXAMPLE = """FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CANCELLED
2026-07-01,UA,512,ORD,EWR,1310,0.00
2026-07-01,DL,88,MSP,LGA,1245,1.00
"""
_FILE = {"type": "string", "format": "binary"}
_BODY = {
    "required": True,
    "description": "CSV, TSV, xlsx, JSON or Parquet, plain or in gzip or zip. It is detected.",
    "content": {
        "text/csv": {"schema": {"type": "string"}, "example": EXAMPLE},
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
        },
    },
}
SHAPE_EXAMPLE = "LINESTRING (-80.1 43.3, -83.6 37.3)"
_SHAPE_BODY = {
    "required": True,
    "description": "GeoJSON, KML, KMZ or WKT, up to 8 MB. The format is detected.",
    "content": {
        "text/plain": {"schema": {"type": "string"}, "example": SHAPE_EXAMPLE},
        "application/octet-stream": {"schema": _FILE},
    },
}
_JSON_BODY = {
    "required": True,
    "description": "JSON in UTF-8, UTF-16 or UTF-32. The encoding is detected.",
    "content": {"application/json": {"schema": {}}},
}


class ScheduleOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    date: list[str] = Field([], description=HELP["date"])
    column: list[str] = Field([], description=HELP["column"])
    time_zone: str | None = Field(None, description=HELP["time_zone"])
    date_order: DateOrder | None = Field(None, description=HELP["date_order"])
    time_format: TimeFormat | None = Field(None, description=HELP["time_format"])
    ignore_offsets: bool = Field(False, description=HELP["ignore_offsets"])
    altitude_unit: AltitudeUnit | None = Field(None, description=HELP["altitude_unit"])
    cancelled_status: list[str] = Field([], description=HELP["cancelled_status"])
    encoding: str | None = Field(None, description=HELP["encoding"])
    sheet: str | None = Field(None, description=HELP["sheet"])
    airport: list[str] = Field([], description=HELP["airport"])
    origin: str | None = Field(None, description=HELP["origin"])
    destination: str | None = Field(None, description=HELP["destination"])
    taxi_out_minutes: float | None = Field(None, description=HELP["taxi_out_minutes"])
    taxi_in_minutes: float | None = Field(None, description=HELP["taxi_in_minutes"])


@router.post(
    "/schedules",
    tags=["Schedules"],
    summary="Read a schedule file",
    responses=json_answer(Schedule) | problems(429),
    openapi_extra={"requestBody": _BODY},
)
async def read_schedule_file(
    request: Request, offload: Offload, options: Annotated[ScheduleOptions, Query()]
) -> Response:
    """Turn a schedule file into a request's flights. Nothing is stored.

    Send the file as the body, or as the field `file` of a form. A form may hold the options too.

    A refusal with status 422 also has `option`, the option that gets past it, and `columns`, as in
    the answer's `reading`, where they are known.
    """
    if _is_form(request):
        data, options = await _read_form(request, options)
    else:
        data = await request.body()
    return await offload.respond(Work.HEAVY, _read_schedule, data, options.model_dump())


async def _read_form(request: Request, options: ScheduleOptions) -> tuple[bytes, ScheduleOptions]:
    files, given = [], options.model_dump()
    async with request.form(max_part_size=MAX_BODY_BYTES) as form:
        for name, value in form.multi_items():
            if isinstance(value, UploadFile):
                files.append(await value.read())
            elif name == "file":
                files.append(value.encode())
            else:
                given[name] = [*given[name], value] if isinstance(given.get(name), list) else value
    return _get_only_file(files), validate_model(given, ScheduleOptions)


def _is_form(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


def _get_only_file(files: list[bytes]) -> bytes:
    if len(files) != 1:
        template = "The form must hold one file, not {value}."
        raise RequestError([build_error("", "invalid_value", template, value=len(files))])
    return files[0]


def _read_schedule(data: bytes, options: dict[str, Any]) -> bytes:
    return to_json(read_schedule(io.BytesIO(data), parse_options(**options), as_query))


@router.post(
    "/shapes",
    tags=["Requests"],
    summary="Read a shape file",
    response_class=Response,
    responses=json_answer(ShapeFile) | problems(429),
    openapi_extra={"requestBody": _SHAPE_BODY},
)
async def read_shape_file(request: Request, offload: Offload) -> Response:
    """Turn a shape file into an FCA's `geometry`, `floor_ft` and `ceiling_ft`. Nothing is stored.

    Send the file as the body, or as the one file of a form.
    """
    if _is_form(request):
        async with request.form() as form:
            files = [await v.read() for _, v in form.multi_items() if isinstance(v, UploadFile)]
        body = _get_only_file(files)
    else:
        body = await request.body()
    return await offload.respond(Work.HEAVY, _read_shape, body)


def _read_shape(body: bytes) -> bytes:
    # Shapely and PROJ take a while to load, and the API's own process never needs them here.
    from afp.readers import shape_files

    return shape_files.read_shape_file(body).model_dump_json().encode()


@router.post(
    "/json",
    tags=["Requests"],
    summary="Read a JSON file",
    response_model=Any,
    responses=problems(429),
    openapi_extra={"requestBody": _JSON_BODY},
)
async def read_json_file(body: RawBody, offload: Offload) -> Response:
    """Return the value of a JSON file, decoded as a request's body is. Nothing is stored."""
    return await offload.respond(Work.HEAVY, convert_json, body)
