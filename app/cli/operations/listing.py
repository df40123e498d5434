"""`afp jobs`, `afp timeline` and `afp put-in-force`: which jobs there are, and which to fly."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated

import typer

from afp.schema.explicit_form import Json
from app.cli.operations.jobs import (
    AsJson,
    IfMatch,
    JobId,
    build_if_match_header,
    describe_disposition,
    job_path,
)
from app.cli.progress import append_timeout
from app.cli.service import Url, connect
from app.cli.terminal import CommandError, print_json, print_table, print_text, say

SHORT_ID_LENGTH = 8
LARGEST_PAGE = 1000


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


def jobs(
    status: Annotated[
        Status | None,
        typer.Option(help=f"Only jobs in this state: {', '.join(Status)}."),
    ] = None,
    search: Annotated[
        str | None,
        typer.Option(metavar="WORDS", help="Only jobs with these in the name, comment or id."),
    ] = None,
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="The most jobs to list.")] = 50,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """List a service's jobs, newest first. The short ids serve wherever a job is named."""
    found: list[Json] = []
    cursor = None
    with connect(url) as client:
        while True:
            size = min(limit - len(found), LARGEST_PAGE)
            asked = {"status": status and status.value, "limit": size, "cursor": cursor}
            page = client.json("GET", "/v1/jobs", params=asked | {"search": search})
            found, cursor = found + page["items"], page["next"]
            if cursor is None or len(found) == limit:
                break
    if as_json:
        return print_json({"items": found, "next": cursor})
    if not found and search:
        return print_text(f"No job matches {search!r}.")
    if not found:
        return print_text(f"There are no {status} jobs." if status else "There are no jobs.")
    _print_jobs("Jobs, newest first", found)
    if cursor:
        say("There are older jobs. Raise --limit to list them.")


def timeline(
    job: Annotated[str, typer.Argument(metavar="JOB", help="Any job of the timeline.")],
    follow: Annotated[
        bool, typer.Option("--follow", help="Then print each change of the plan in force.")
    ] = False,
    last_event_id: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="With --follow, resume after this event instead."),
    ] = None,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """List a job with its revisions and substitutions, who made each, and when it was in force."""
    if last_event_id is not None and not follow:
        raise CommandError("--last-event-id needs --follow.")
    with connect(url) as client:
        response = client.json("GET", job_path(job, "timeline"))
        if as_json and not follow:
            return print_json(response)
        if not as_json and last_event_id is None:
            _print_audit_trail(response)
        if follow:
            start_id = response["last_event_id"] if last_event_id is None else last_event_id
            for event in client.follow_timeline(response["items"][0]["root_id"], start_id):
                (print_json if as_json else _print_event)(event)
            say("The timeline has been deleted.")


def put_in_force(
    job: JobId,
    force: Annotated[
        bool, typer.Option("--force", help="Allow it to restore flights that were cancelled.")
    ] = False,
    if_match: IfMatch = None,
    url: Url = None,
) -> None:
    """Mark a job's plan as the one of its timeline to fly."""
    with connect(url) as client:
        path, headers = job_path(job, "put-in-force"), build_if_match_header(client, if_match)
        marked = client.json("POST", path, params={"force": force}, headers=headers)
    print_text(f"Job {marked['id']} is in force" + (f": {marked['name']}" * bool(marked["name"])))


def _print_audit_trail(timeline: Json) -> None:
    _print_jobs("Timeline, oldest first", timeline["items"])
    print_table(
        "Plans in force",
        ["Event", "From\n(UTC)", "Until", "Job", "By", "Recorded"],
        (
            [
                period["id"],
                period["time"][:19].replace("T", " "),
                (period["until"] or "")[11:19],
                (period["job_id"] or "none")[:SHORT_ID_LENGTH],
                period["created_by"] or "",
                _describe_event(period),
            ]
            for period in timeline["history"]
        ),
    )
    for job in timeline["items"]:
        if job["error"]:
            sender = f" by {job['created_by']}" if job["created_by"] else ""
            print_text(
                f"Job {job['id'][:SHORT_ID_LENGTH]}{sender} failed: {job['error']['detail']}"
            )


def _describe_event(event: Json) -> str:
    previous_id = (event["previous_job_id"] or "")[:SHORT_ID_LENGTH]
    default = {
        "succeeded": f"A change to job {previous_id}." if previous_id else "The first plan.",
        "put_in_force": "Put in force.",
        "deleted": f"Job {previous_id} was deleted.",
    }[event["cause"]]
    return (event["summary"] or default) + (f' "{event["comment"]}"' if event["comment"] else "")


def _print_event(event: Json) -> None:
    sender = f" by {event['created_by']}" if event["created_by"] else ""
    job_id = (event["job_id"] or "none")[:SHORT_ID_LENGTH]
    heading = f"Event {event['id']} at {event['time'][11:19]}Z{sender}, job {job_id}"
    print_text(f"{heading}: {_describe_event(event)}")
    for change in event["changes"]:
        before, after = (describe_disposition(change[name]) for name in ("before", "after"))
        print_text(f"  {change['flight_id']} {change['change']}: {before} to {after}")


def _describe_status(job: Json) -> str:
    status = job["status"] + ", in force" * job["in_force"] + ", what-if" * job["what_if"]
    return append_timeout(status, job)


def _print_jobs(title: str, listed: Sequence[Json]) -> None:
    print_table(
        title,
        ["Job", "Name", "Status", "Expected\ncost", "Made\nfrom", "Submitted\n(UTC)"],
        (
            [
                job["id"][:SHORT_ID_LENGTH],
                job["name"] or "(no name)",
                _describe_status(job),
                None if (cost := job["progress"]["expected_cost"]) is None else float(cost),
                (job["parent_id"] or "")[:SHORT_ID_LENGTH],
                job["created_at"][:16].replace("T", " "),
            ]
            for job in listed
        ),
    )
