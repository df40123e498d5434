"""Turning an exception into an error response."""

import logging
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic_core import ErrorDetails
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

import solver
from afp.intake.validation import convert_value_error
from afp.program.carriers import CarrierAccessError
from afp.readers.schedules.errors import ScheduleError, ScheduleTooLargeError
from afp.schema.errors import RequestError, pointer_to
from app.runtime.child import ChildDiedError
from app.runtime.waiting_calls import BusyError, TooManyCallsError
from app.store.jobs.conflicts import FlightConflictError, JobConflictError, PreconditionFailedError
from app.store.jobs.records import JobGoneError
from app.store.jobs.submission import QueueFullError
from app.store.outages import cause_of, is_database_error, is_disk_full, is_outage
from app.store.plans.reading import NotInPlanError
from app.web.errors import ApiError, build_invalid_response
from solver.errors import build_error

log = logging.getLogger(__name__)
_RETRY = {"Retry-After": "2"}


def replace_default_handlers(app: FastAPI) -> None:
    async def handle_error(_: Request, error: Exception) -> Response:
        return translate(error).response()

    app.add_exception_handler(HTTPException, handle_error)
    app.add_exception_handler(RequestValidationError, handle_error)


def translate(error: BaseException) -> ApiError:
    """The response for any exception. One that is not expected is logged, and gives a 500."""
    match error:
        case ApiError():
            return error
        case CarrierAccessError():
            return build_invalid_response(error.faults, 403)
        case RequestError() | solver.InvalidProblemError():
            return build_invalid_response(error.faults)
        case ScheduleError():
            return _convert_schedule_error(error)
        case RequestValidationError():
            return build_invalid_response(
                [_convert_parameter_error(each) for each in error.errors()]
            )
        case solver.InfeasibleError():
            lists = ("flight_ids", "limits", "fca_ids", "scenario_ids")
            named = {name: getattr(error, name) for name in lists}
            return ApiError(409, error.detail, error.code, None, **named)
        case solver.TimeLimitError():
            return ApiError(409, str(error), error.code)
        case QueueFullError():
            return ApiError(429, str(error), "queue_full", {"Retry-After": "5"})
        case PreconditionFailedError():
            return ApiError(412, str(error), error.code, job_id=error.job_id)
        case FlightConflictError():
            named = {"job_id": error.job_id, "flight_ids": error.flight_ids}
            return ApiError(409, str(error), error.code, None, **named)
        case JobConflictError():
            return ApiError(409, str(error), error.code, job_id=error.job_id)
        case JobGoneError():
            return ApiError(404, "The job has been deleted.")
        case NotInPlanError():
            return ApiError(404, str(error))
        case HTTPException(__cause__=ApiError() as cause):  # raised while FastAPI read the body
            return cause
        case HTTPException():
            return ApiError(error.status_code, str(error.detail), headers=error.headers)
        case ClientDisconnect():
            return ApiError(400, "The connection closed before the call was answered.")
        case TooManyCallsError():
            return ApiError(429, f"{error} Try again shortly.", "too_many_calls", _RETRY)
        case BusyError():
            return ApiError(503, f"{error} Try again shortly.", "busy", _RETRY)
        case ChildDiedError():
            log.warning("a helper process died", extra={"cause": str(error)})
            return ApiError(503, "A helper process died. Try again.", "unavailable", _RETRY)
    if is_outage(error):
        log.warning("the database is unavailable", extra={"cause": cause_of(error)})
        if is_disk_full(error):
            detail = "The database's disk is full. Nothing was changed."
            return ApiError(503, detail, "storage_full", {"Retry-After": "30"})
        return ApiError(503, "The database is unavailable. Try again.", "unavailable", _RETRY)
    if is_database_error(error):
        log.error("the database refused a statement", exc_info=error)
        detail = f"The database refused a statement: {cause_of(error).rstrip('.')}."
        return ApiError(503, detail, "database_error")  # No Retry-After: it would be refused again.
    log.error("unexpected error", exc_info=error)
    return ApiError(500, "The service hit a bug. Look for this X-Request-ID in its log.")


def _convert_schedule_error(error: ScheduleError) -> ApiError:
    template, params = "{reason}", {"reason": error.cause, **error.position}
    if remedy := error.remedy:
        template += " {advice}, as in ?{option}={example}"
        params |= remedy._replace(example=remedy.example or "true")._asdict()
    extra: dict[str, Any] = {"option": remedy and remedy.option, "columns": error.columns}
    if isinstance(error, ScheduleTooLargeError):
        too_large = build_error("", "limit_exceeded", template, **params)
        return build_invalid_response([too_large], 413, **extra)
    return build_invalid_response(
        [build_error("", "invalid_schedule", template, **params)], **extra
    )


def _convert_parameter_error(error: ErrorDetails) -> solver.Fault:
    """Return the error whose pointer is into the body or, for a parameter, such as /query/NAME."""
    location = error["loc"][1:] if error["loc"][0] == "body" else error["loc"]
    if error["type"] != "extra_forbidden":
        return convert_value_error(error, location)
    template = "{value} is not a parameter of this route; see /docs."
    return build_error(pointer_to(location), "unknown_field", template, value=location[-1])
