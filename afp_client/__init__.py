"""A client for AFP Planner's HTTP API.

It imports only HTTPX and the standard library, so it works beside an `app.py` or a `solver.py` of
your own.

    with Client("http://127.0.0.1:8000") as client:
        job = client.follow(client.submit(request)["id"])
        plan = client.plan(job["id"])
"""

import json
import random
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from types import TracebackType
from typing import Any, Literal, Self

import httpx

from afp_client.errors import Json, ServiceError, parse_error, parse_json_object

__all__ = ["ENDED", "POLL_SECONDS", "Client", "Json", "ServiceError"]

ENDED = ("succeeded", "failed", "cancelled")
"""The values of a job's `status` after which it no longer changes."""
POLL_SECONDS = 0.25
"""The seconds between two polls by `Client.follow`."""
_TRANSPORT_ERRORS = (httpx.HTTPError, httpx.InvalidURL, OverflowError, UnicodeError)


class Client:
    """A connection to one service. Use it in a `with` block, or call `close`.

    Args:
        url: The service's address, such as `http://127.0.0.1:8000`. The scheme may be left out.
        api_key: The secret of one of the service's API keys, if it has any.
        patience: For how many seconds a call is sent again while the service answers 429 or 503
            with `Retry-After`, and `follow` keeps trying while the service is unavailable.
        on_wait: Called with each such refusal, before waiting to send the call again.

    Attributes:
        url: The service's address, without any user name or password.

    Raises:
        ServiceError: The URL is not an HTTP address, or the key is not printable ASCII.
    """

    def __init__(
        self,
        url: str,
        api_key: str | None = None,
        patience: float = 60,
        on_wait: Callable[[ServiceError], None] | None = None,
    ) -> None:
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
        except (httpx.InvalidURL, ValueError):
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise ServiceError("The service's URL must look like http://127.0.0.1:8000.")
        key = (api_key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise ServiceError("The API key must be printable ASCII.")
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._patience = patience
        self._on_wait = on_wait
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {key}"} if key else None,
            timeout=httpx.Timeout(120, connect=10),
            # A proxy named in the environment cannot reach this machine's loopback.
            trust_env=address.host not in ("localhost", "127.0.0.1", "::1"),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Leaving a `with` block does this too."""
        self._http.close()

    def call(
        self,
        method: str,
        path: str,
        *,
        body: bytes | None = None,
        params: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> httpx.Response:
        """Call any route. If the service is busy, wait as long as it asks, within `patience`.

        Args:
            method: The HTTP method, such as "GET".
            path: The route, such as "/v1/jobs", or the target of a `Link` header. It may have a
                query.
            body: The body. It is labelled as JSON unless `headers` has a Content-Type.
            params: Query parameters, which replace those of the same name in `path`. Those that
                are None are ignored.
            headers: Further headers. A POST gets a new Idempotency-Key unless they have one, so
                that a retry cannot create a second job.

        Returns:
            The response, whose status is 2xx.

        Raises:
            ServiceError: There was no answer, or it had another status.
        """
        query = {name: value for name, value in (params or {}).items() if value is not None}
        sent = {name.title(): value for name, value in (headers or {}).items()}
        if body:
            sent.setdefault("Content-Type", "application/json")
        if method.upper() == "POST":
            sent.setdefault("Idempotency-Key", str(uuid.uuid4()))
        # Behind a proxy, a Link header includes the base URL's path, which HTTPX prepends again.
        if path.startswith(f"{self._http.base_url.path}v1/"):
            path = path.removeprefix(self._http.base_url.path)
        give_up_at = time.monotonic() + self._patience
        while True:
            try:
                # HTTPX's own `params` argument would replace the query in `path`.
                url = httpx.URL(path).copy_merge_params(query)
                response = self._http.request(method, url, content=body, headers=sent)
            except _TRANSPORT_ERRORS as error:
                raise self._convert_transport_error(error) from error
            if response.is_success:
                return response
            refusal, left = parse_error(self.url, response), give_up_at - time.monotonic()
            wait = refusal.retry_after
            if wait is None or wait > left or not _is_retryable(refusal):
                raise refusal
            if self._on_wait:
                self._on_wait(refusal)
            # A little longer, by chance, so that clients refused together do not return together.
            time.sleep(min(left, max(wait, POLL_SECONDS) * random.uniform(1, 1.25)))

    def json(self, method: str, path: str, **arguments: Any) -> Json:
        """Call a route that answers with a JSON object.

        Args:
            method: The HTTP method, such as "GET".
            path: The route, such as "/v1/jobs".
            **arguments: `body`, `params` and `headers`, as for `call`.

        Returns:
            The decoded answer.

        Raises:
            ServiceError: The call failed, or the answer is not a JSON object.
        """
        response = self.call(method, path, **arguments)
        if (answer := parse_json_object(response)) is None:
            raise parse_error(self.url, response)
        return answer

    def submit(self, request: bytes | Json, idempotency_key: str | None = None) -> Json:
        """Queue a request for planning, without waiting for its plan.

        Args:
            request: The request, as a dict or as the bytes of its JSON.
            idempotency_key: Sending the same request with the same key again returns the first
                job instead of making a second. By default each call has a new key.

        Returns:
            The job. Pass its `id` to `follow`, `plan` and `cancel`.

        Raises:
            ServiceError: The request is invalid (status 422, with `faults`), the queue stayed
                full (429), or the call failed.
            TypeError: The dict holds a value that JSON cannot represent, such as a datetime.
        """
        headers = {"Idempotency-Key": idempotency_key} if idempotency_key else None
        body = json.dumps(request).encode() if isinstance(request, dict) else request
        return self.json("POST", "/v1/jobs", body=body, headers=headers)

    def follow(self, job_id: str, on_change: Callable[[Json], None] | None = None) -> Json:
        """Wait for a job to end.

        Args:
            job_id: The job's `id`, or a unique prefix of it.
            on_change: Called with the job each time that its status or progress changes.

        Returns:
            The job, with the `status` "succeeded", "failed" or "cancelled". A failed job raises
            nothing here; its `error` says why it failed.

        Raises:
            ServiceError: There is no such job (status 404), or the service was unavailable for
                longer than `patience`.
        """
        job: Json = {}
        last_heard = time.monotonic()
        while job.get("status") not in ENDED:
            try:
                latest = self.json("GET", f"/v1/jobs/{job_id}", params={"wait": POLL_SECONDS})
            except ServiceError as error:
                if not error.is_passing or time.monotonic() - last_heard > self._patience:
                    raise
                time.sleep(POLL_SECONDS)
                continue
            job_id = latest.get("id", job_id)  # A prefix might stop being unique.
            if on_change and latest != job:
                on_change(latest)
            job, last_heard = latest, time.monotonic()
        return job

    def cancel(self, job_id: str) -> Json:
        """Stop a job that is queued or running. Cancelling it again has no effect.

        Args:
            job_id: The job's `id`, or a unique prefix of it.

        Returns:
            The job, with the `status` "cancelled".

        Raises:
            ServiceError: The job has already succeeded or failed (status 409), there is no such
                job (404), or the call failed.
        """
        return self.json("POST", f"/v1/jobs/{job_id}/cancel")

    def plan(self, job_id: str) -> Json:
        """Fetch the plan of a job that has succeeded.

        Args:
            job_id: The job's `id`, or a unique prefix of it.

        Returns:
            The whole plan, as `GET /v1/jobs/{id}/plan` gives it.

        Raises:
            ServiceError: The job has no plan (status 409), there is no such job (404), or the
                call failed.
        """
        return self.json("GET", f"/v1/jobs/{job_id}/plan")

    def in_force(self, job_id: str) -> Json:
        """Fetch the job whose plan is in force.

        Args:
            job_id: The `id` of any job of the timeline, or a unique prefix of it.

        Raises:
            ServiceError: No plan is in force (status 409), there is no such job (404), or the
                call failed.
        """
        return self.json("GET", f"/v1/jobs/{job_id}/in-force")

    def queue_change(
        self,
        job_id: str,
        changes: bytes | Json,
        kind: Literal["revision", "substitution"] = "revision",
        if_match: str | None = None,
        idempotency_key: str | None = None,
    ) -> Json:
        """Queue a change against whichever plan is in force when its turn comes.

        Args:
            job_id: The `id` of any job of the timeline, or a unique prefix of it.
            changes: The body, as a dict or as the bytes of its JSON.
            kind: Which of the two `changes` is.
            if_match: The whole `id` of the only job to which the change may be applied.
            idempotency_key: As in `submit`.

        Returns:
            The new job. Pass its `id` to `follow`: it fails if the change no longer applies.

        Raises:
            ServiceError: The body is malformed (status 422, with `faults`), `if_match` is not in
                force (412), or the call failed.
        """
        headers = {"Idempotency-Key": idempotency_key} if idempotency_key else {}
        if if_match is not None:
            headers["If-Match"] = f'"{if_match}"'
        body = json.dumps(changes).encode() if isinstance(changes, dict) else changes
        return self.json("POST", f"/v1/jobs/{job_id}/in-force/{kind}s", body=body, headers=headers)

    def follow_timeline(self, job_id: str, last_event_id: int = 0) -> Iterator[Json]:
        """Yield each change of the plan in force, once and in order, until the timeline is deleted.

        If the connection breaks, it reconnects and resumes after the last event that it yielded.

        Args:
            job_id: The `id` of any job of the timeline, or a unique prefix of it.
            last_event_id: The `id` of the event after which to start.

        Raises:
            ServiceError: There is no such job (status 404) or event (409), or the service was
                unavailable for longer than `patience`.
        """
        deadline = time.monotonic() + self._patience
        while True:
            try:
                name = ""
                for line in self._stream_lines(f"/v1/jobs/{job_id}/timeline/events", last_event_id):
                    field, _, value = line.partition(": ")
                    name = value if field == "event" else name
                    if field == "data" and name == "deleted":
                        return
                    if field == "data" and name == "in_force":
                        event = json.loads(value)
                        # The job `job_id` may be deleted, but `root_id` stays valid.
                        job_id, last_event_id = event["root_id"], event["id"]
                        yield event
                    deadline = time.monotonic() + self._patience
            except ServiceError as error:
                if not error.is_passing or time.monotonic() > deadline:
                    raise
            time.sleep(POLL_SECONDS)

    def _stream_lines(self, path: str, last_event_id: int) -> Iterator[str]:
        """Yield the complete lines of an event stream."""
        headers = {"Last-Event-ID": str(last_event_id)}
        try:
            with self._http.stream("GET", path, headers=headers) as response:
                if not response.headers.get("Content-Type", "").startswith("text/event-stream"):
                    response.read()
                    raise parse_error(self.url, response)
                # HTTPX's iter_lines also splits at U+2028, which a JSON string may contain, and
                # yields a truncated last line.
                unterminated = b""
                for chunk in response.iter_bytes():
                    *lines, unterminated = (unterminated + chunk).split(b"\n")
                    yield from map(bytes.decode, lines)
        except _TRANSPORT_ERRORS as error:
            raise self._convert_transport_error(error) from error

    def _convert_transport_error(self, error: Exception) -> ServiceError:
        return ServiceError(f"No answer from {self.url}: {str(error) or type(error).__name__}")


def _is_retryable(error: ServiceError) -> bool:
    """Return True for a 429 or 503, except from the readiness probe, which reports the present."""
    return error.status in (429, 503) and error.code != "not_ready"
