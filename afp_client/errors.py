"""The client's exception, and reading one from a response."""

from typing import Any

import httpx

Json = dict[str, Any]
"""A decoded JSON object."""


class ServiceError(Exception):
    """The service refused a call, or could not be reached.

    Attributes:
        detail: What went wrong, in words.
        status: The HTTP status, or None if there was no answer.
        faults: For an invalid body, a dict for each error: a JSON `pointer` into the body, a stable
            `code`, its `params`, and a `detail` in words.
        code: The service's name for the cause, such as "queue_full", if it gave one.
        retry_after: The seconds after which the service asked to be called again, if it did.
    """

    def __init__(
        self,
        detail: str,
        status: int | None = None,
        faults: tuple[Json, ...] = (),
        code: str | None = None,
        retry_after: float | None = None,
    ) -> None:
        super().__init__(detail)
        self.detail = detail
        self.status = status
        self.faults = faults
        self.code = code
        self.retry_after = retry_after

    @property
    def is_passing(self) -> bool:
        """Whether the failure may be temporary: no answer, or the status 502, 503 or 504."""
        return self.status in (None, 502, 503, 504)

    def __str__(self) -> str:
        lines = (": ".join(filter(None, (f.get("pointer"), f.get("detail")))) for f in self.faults)
        return "\n".join(lines) or self.detail


def parse_error(url: str, response: httpx.Response) -> ServiceError:
    """Return the error that the service at `url` describes in `response`."""
    status, problem = response.status_code, parse_json_object(response) or {}
    asked = response.headers.get("Retry-After", "")
    wait = float(asked) if asked.isascii() and asked.isdigit() else None
    if not isinstance(problem.get("detail"), str):
        return ServiceError(
            f"{url} answered {status} {response.reason_phrase}, but the answer is not in "
            "AFP Planner's format. Is the URL right?",
            status,
            retry_after=wait,
        )
    errors = problem.get("errors")
    faults = [e for e in errors if isinstance(e, dict)] if isinstance(errors, list) else []
    return ServiceError(problem["detail"], status, tuple(faults), problem.get("code"), wait)


def parse_json_object(response: httpx.Response) -> Json | None:
    try:
        value = response.json()
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None
