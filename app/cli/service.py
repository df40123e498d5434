"""Connecting the commands to a running service, and following a job on it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.progress import ProgressDisplay
from app.cli.terminal import CommandError, say

if TYPE_CHECKING:
    from afp_client import Client

DEFAULT_URL = "http://127.0.0.1:8000"

Url = Annotated[
    str | None,
    typer.Option(
        envvar="AFP_URL",
        help="The address of a running service. Its API key, if any, is read from AFP_API_KEY.",
    ),
]


class NoPlanError(CommandError):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(f"No plan ({code}): {detail}")
        self.code = code


@contextmanager
def connect(url: str | None) -> Iterator["Client"]:
    """Open a client whose errors end the command. The default URL is that of `afp serve`."""
    from afp_client import Client, ServiceError

    told: set[str | None] = set()

    def tell_of_wait(refusal: ServiceError) -> None:
        if refusal.code not in told:
            told.add(refusal.code)
            say(f"Waiting to try again. The service said: {refusal}")

    key = os.environ.get("AFP_API_KEY")
    try:
        with Client(url or DEFAULT_URL, key, on_wait=tell_of_wait) as client:
            yield client
    except ServiceError as error:
        hint = "\nPut the key's secret in AFP_API_KEY." if error.status == 401 else ""
        # A pointer is of use in a file that the user wrote, but the user wrote no query.
        message = re.sub(r"(?m)^/query/\S+: ", "", str(error))
        raise CommandError(f"{message}{hint}") from error


def follow_to_plan(client: "Client", job: dict[str, Any]) -> dict[str, Any]:
    """Show a job's progress until it ends, and return its plan. Ctrl-C cancels the job."""
    from afp_client import ServiceError

    def show(state: dict[str, Any]) -> None:
        if state["status"] in ("queued", "running"):
            display.show_progress(state.get("progress") or {"phase": state["status"]})

    about_request = job["warnings"]
    try:
        say(f"Job {job['id']} at {client.url}")
        for warning in about_request:
            say(f"Warning: {warning}")
        with ProgressDisplay() as display:
            job = client.follow(job["id"], show)
    except KeyboardInterrupt:
        try:
            say(f"Job {job['id']} is {client.cancel(job['id'])['status']}.")
        except ServiceError as error:
            say(f"Job {job['id']} was not cancelled: {error}")
        raise
    if job["status"] != "succeeded":
        error_of_job = job.get("error") or {"code": job["status"], "detail": "The job was stopped."}
        described = ServiceError(error_of_job["detail"], faults=error_of_job.get("errors", ()))
        raise NoPlanError(error_of_job["code"], str(described))
    for about_plan in job["warnings"][len(about_request) :]:
        say(f"Warning: {about_plan}")
    return client.plan(job["id"])
