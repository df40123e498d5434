"""An error that a route responds with, as RFC 9457 problem details."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

import orjson
from starlette.responses import Response

from solver import Fault

PROBLEM_JSON = "application/problem+json"
_CODES = {413: "too_large", 422: "invalid", 500: "internal_error"}


class ApiError(Exception):
    """An error response.

    `code` is a stable name for programs, by default made from the status. `extra` holds further
    fields for the response's body. Its `hint`, if any, says what to call next, and ends `detail`.
    """

    def __init__(
        self,
        status: int,
        detail: str,
        code: str | None = None,
        headers: Mapping[str, str] | None = None,
        **extra: Any,
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = f"{detail} {extra['hint']}" if "hint" in extra else detail
        self.code = code or _CODES.get(status) or HTTPStatus(status).name.lower()
        self.headers = headers
        self.extra = extra

    def response(self) -> Response:
        problem = {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": _escape_surrogates(self.detail),
            **self.extra,
        }
        content = orjson.dumps(problem, option=orjson.OPT_UTC_Z)
        return Response(content, self.status, self.headers, PROBLEM_JSON)


def build_invalid_response(errors: Sequence[Fault], status: int = 422, **extra: Any) -> ApiError:
    """Return the response that lists validation `errors`."""
    listed = [_escape_surrogates(asdict(error)) for error in errors]
    more = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
    return ApiError(status, errors[0].detail + more, errors=listed, **extra)


def _escape_surrogates(value: object) -> object:
    """Escape each lone surrogate, which an error may have quoted from bad input."""
    if isinstance(value, dict):
        return {name: _escape_surrogates(each) for name, each in value.items()}
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value
