"""The options, paths and time formats of the commands that name a job."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Annotated
from urllib.parse import quote

import typer

from afp.schema.explicit_form import Json
from app.cli.terminal import CommandError

if TYPE_CHECKING:
    from afp_client import Client
_DAY = timedelta(days=1)
_CLOCK_TIME = re.compile(r"([0-9]{1,2}):?([0-9]{2})\s*(?:Z|UTC)?", re.IGNORECASE)
JobId = Annotated[
    str, typer.Argument(metavar="JOB", help="A planned job's id, or a unique prefix.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole response, as JSON.")]
IfMatch = Annotated[
    str | None,
    typer.Option(metavar="JOB", help="Change nothing unless this job's plan is the one in force."),
]
ClearedRate = Annotated[
    float | None, typer.Option(help="Entries an hour after clearing, if not the request's rate.")
]
ClearedAt = Annotated[
    str | None, typer.Option(metavar="TIME", help="When the weather clears, such as 1937Z.")
]
ClearedFcas = Annotated[
    list[str] | None,
    typer.Option("--fca", metavar="ID", help="An FCA that clears; repeat for more. Default: all."),
]
ScenarioName = Annotated[
    str | None,
    typer.Option(metavar="ID", help="A scenario that comes true: its id, or its number."),
]


def build_stage_query(
    client: "Client",
    job_id: str,
    scenario: str | None,
    cleared_at: str | None,
    rate: float | None,
    fca_ids: list[str] | None,
) -> Json:
    """The query parameters that choose a stage. Raises CommandError if they do not go together."""
    if scenario is not None and cleared_at is not None:
        raise CommandError("Give --scenario or --cleared-at, not both.")
    if cleared_at is None and (rate is not None or fca_ids):
        raise CommandError("--cleared-rate and --fca need --cleared-at.")
    time = ProgramClock(client, job_id).whole_time("--cleared-at", cleared_at)
    query = {"scenario": scenario, "cleared_at": time, "cleared_rate": rate}
    return query | {"fca_id": fca_ids or None}


def build_if_match_header(client: "Client", job_id: str | None) -> dict[str, str]:
    """Return the header for `--if-match`, whose `job_id` may be a prefix."""
    if job_id is None:
        return {}
    return {"If-Match": f'"{client.json("GET", job_path(job_id))["id"]}"'}


def job_path(job_id: str, *steps: str) -> str:
    return "/".join(("/v1/jobs", *(quote(step, safe="") for step in (job_id, *steps))))


def clock(time: str | None) -> str:
    """The hours and minutes of one of the service's times."""
    return f"{time[11:16]}Z" if time else "-"


def describe_disposition(disposition: Json | None) -> str:
    """A disposition in a few words."""
    if disposition is None:
        return "-"
    route, leaves = disposition["route"], clock(disposition["departure"])
    if route == "hybrid":
        return f"{leaves} {disposition['alternate_id']}, turn {clock(disposition['divert_time'])}"
    return f"{leaves} {disposition['alternate_id'] or route}"


class ProgramClock:
    """Gives typed times the day of a job's program, which it fetches only if one needs it."""

    def __init__(self, client: "Client", job_id: str) -> None:
        self._client, self._job_id = client, job_id

    def whole_time(
        self, option: str, text: str | None, after: object = None, before: object = None
    ) -> str | None:
        """The time in ISO 8601. Any text but hours and minutes is left for the service to read.

        It is the first such time from `after` on, or else the last up to `before`, or else the one
        nearest the program. Each of those two counts only if it is a time in ISO 8601.
        """
        if text is None or not (typed := _CLOCK_TIME.fullmatch(text.strip())):
            return text
        hour, minute = map(int, typed.groups())
        if hour > 23 or minute > 59:
            raise CommandError(f"{option} must be a time from 0000 to 2359, not {text}.")
        with suppress(ValueError):
            anchor = datetime.fromisoformat(str(after or before)).astimezone(UTC)
            offset = anchor.replace(hour=hour, minute=minute, second=0, microsecond=0) - anchor
            # The seconds of the planning time must not put its own minute a day later.
            days = (offset + timedelta(seconds=59)) // _DAY if after else -(-offset // _DAY)
            return f"{anchor + offset - days * _DAY:%Y-%m-%dT%H:%M:%S}Z"
        start, end = self._span
        middle = start + (end - start) / 2
        time = middle.replace(hour=hour, minute=minute, second=0, microsecond=0)
        time += _DAY * round((middle - time) / _DAY)
        if start <= time - _DAY or time + _DAY <= end:
            raise CommandError(
                f"{option} {text} falls on more than one day of the program. "
                f"Give the day too, as in {time:%Y-%m-%dT%H:%M}Z."
            )
        return f"{time:%Y-%m-%dT%H:%M:%S}Z"

    @cached_property
    def _span(self) -> tuple[datetime, datetime]:
        """From the first FCA's start to the last one's end."""
        request = self._client.json("GET", job_path(self._job_id, "summary"))["request"]
        fcas = request.get("fcas") or [request["fca"]]
        return (
            min(datetime.fromisoformat(fca["start"]) for fca in fcas),
            max(datetime.fromisoformat(fca["end"]) for fca in fcas),
        )
