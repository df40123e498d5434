"""`afp plan`, and the planning and reporting that other commands share with it."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import orjson
import typer

from afp.schema.explicit_form import Json
from app.cli import schedules
from app.cli.files import (
    Navdata,
    RequestFile,
    check_output,
    is_standard,
    is_waiting_on_pipe,
    use_navdata,
    write_output,
)
from app.cli.operations.jobs import job_path
from app.cli.service import Url, connect, follow_to_plan
from app.cli.summary import print_saving, print_summary
from app.cli.terminal import say

if TYPE_CHECKING:
    from afp_client import Client

PlanFile = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PLAN.json",
        help="Also save the whole plan as JSON. With -, print it instead of the summary.",
    ),
]


class Planned(NamedTuple):
    """A plan, and a function that computes its saving, both in the service's JSON form."""

    plan: Json
    compute_saving: Callable[[], Json | None]


@schedules.with_reading_options
def plan(
    file: RequestFile,
    url: Url = None,
    output: PlanFile = None,
    schedule: schedules.ScheduleFile = None,
    navdata: Navdata = None,
    **reading: Any,
) -> None:
    """Plan a request and print a summary. Without --url, no service is needed."""
    use_navdata(navdata, url)
    check_output(output, file, schedule)
    if not url:
        from app.cli.in_process import load_solver

        if is_waiting_on_pipe(file):
            load_solver()
    request = schedules.load_request(file, schedule, **reading)
    report_plan(make_plan(request, url), output, request)


def make_plan(request: Any, url: str | None) -> Planned:
    """Plan a decoded request, showing progress: on the service at `url`, or else here."""
    if not url:
        from app.cli.in_process import plan_in_process

        return Planned(*plan_in_process(request))
    with connect(url) as client:
        job = client.submit(encode(request))
        plan = follow_to_plan(client, job)

    def compute_saving() -> Json | None:
        with connect(url) as client:
            return fetch_saving(client, job["id"])

    return Planned(plan, compute_saving)


def fetch_saving(client: "Client", job_id: str) -> dict[str, Any] | None:
    """A planned job's saving. If the service gives none, its plan is still worth reporting."""
    from afp_client import ServiceError

    try:
        return dict(client.json("GET", job_path(job_id, "saving")))
    except ServiceError as error:
        say(f"Warning: The service did not give the plan's saving. {error}")
        return None


def encode(body: Any) -> bytes:
    """Encode a user's JSON again. orjson is not used, because it would hide a NaN as null."""
    return json.dumps(body, separators=(",", ":")).encode()


def report_plan(planned: Planned, output: Path | None, request: Any = None) -> None:
    """Save and summarise a plan. Its saving takes a search, so it is computed only after that."""
    if output:
        write_output(output, orjson.dumps(planned.plan, option=orjson.OPT_APPEND_NEWLINE))
    if not is_standard(output):
        print_summary(planned.plan, request or {})
        print_saving(planned.plan, planned.compute_saving())
