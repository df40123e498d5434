"""The errors raised when the state of a job or of its timeline rules out a call."""

from collections.abc import Sequence


class JobConflictError(Exception):
    """The job `job_id` rules out the call. `code` is the API's name for the cause."""

    code: str

    def __init__(self, detail: str, job_id: str | None) -> None:
        super().__init__(detail, job_id)  # All arguments, so that the error can be unpickled.
        self.detail = detail
        self.job_id = job_id

    def __str__(self) -> str:
        return self.detail


class KeyReusedError(JobConflictError):
    """The idempotency key was used before, with a different body."""

    code = "idempotency_key_reused"


class SupersededError(JobConflictError):
    """A change to the parent would omit the job `job_id`."""

    code = "superseded"


class PreconditionFailedError(JobConflictError):
    """If-Match does not name `job_id`, which is in force or is about to be."""

    code = "precondition_failed"


class NoPlanInForceError(JobConflictError):
    """The timeline has no plan in force."""

    code = "no_plan"

    def __init__(self, detail: str = "", job_id: str | None = None) -> None:
        super().__init__(detail or "No plan of this timeline is in force.", job_id)


class NoRequestError(JobConflictError):
    """The job is a queued change that has not succeeded, so it has no request."""

    code = "no_request"


class UnknownEventError(JobConflictError):
    """Last-Event-ID is above the id of the timeline's last event."""

    code = "unknown_event_id"


class FlightConflictError(JobConflictError):
    """A plan contradicts what the plan in force, that of `job_id`, records of `flight_ids`."""

    def __init__(self, detail: str, job_id: str, code: str, flight_ids: Sequence[str]) -> None:
        super().__init__(detail, job_id)
        self.code = code
        self.flight_ids = flight_ids
