"""`afp compare` and `afp score`: evaluating a plan."""

import re
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from afp.schema.explicit_form import Json
from app.cli import schedules
from app.cli.files import Navdata, RequestFile, is_standard, read_json, use_navdata
from app.cli.operations.jobs import AsJson, job_path
from app.cli.planning import encode
from app.cli.progress import ProgressDisplay
from app.cli.service import Url, connect, follow_to_plan
from app.cli.terminal import CommandError, format_cell, print_json, print_table, print_text, say

if TYPE_CHECKING:
    from afp_client import Client

POLL_SECONDS = 0.25
_PARTS = {
    "choosing_who_reroutes": "choosing who reroutes and who waits",
    "hybrids": "hybrids, beyond what they save rationing",
    "planning_for_uncertainty": "planning for uncertainty",
}
_VALUES = {
    "value_of_planning_for_uncertainty": "planning for uncertainty",
    "value_of_perfect_forecast": "a perfect forecast",
    "value_of_planning_together": "planning the FCAs together",
}
_JOB_ID_PREFIX = re.compile(r"[0-9a-f][0-9a-f-]{0,35}", re.IGNORECASE)


@schedules.with_reading_options
def compare(
    target: Annotated[
        str,
        typer.Argument(
            metavar="FILE|JOB",
            help="A request file (- for standard input) or a job's id or its prefix.",
        ),
    ],
    as_json: AsJson = False,
    url: Url = None,
    schedule: schedules.ScheduleFile = None,
    navdata: Navdata = None,
    **reading: Any,
) -> None:
    """Compare a plan with rationing, simpler models and perfect foresight."""
    is_job = bool(_JOB_ID_PREFIX.fullmatch(target)) and not Path(target).is_file()
    use_navdata(navdata, url or is_job)
    if is_job and (schedule or any(reading.values())):
        raise CommandError("A schedule can be added to a request file, but not to a job.")
    request = None if is_job else schedules.load_request(Path(target), schedule, **reading)
    if is_job or url:
        with connect(url) as client:
            if is_job:
                job = client.json("GET", job_path(target))
            else:
                job = client.submit(encode(request))
                follow_to_plan(client, job)
            comparison = _await_comparison(client, job["id"])
    else:
        comparison = _compare_here(request)
    print_json(comparison) if as_json else _print_comparison(comparison)


@schedules.with_reading_options
def score(
    file: RequestFile,
    plan: Annotated[
        Path,
        typer.Argument(metavar="PLAN", help="A JSON file with a plan or its initial dispositions."),
    ],
    as_json: AsJson = False,
    url: Url = None,
    schedule: schedules.ScheduleFile = None,
    navdata: Navdata = None,
    **reading: Any,
) -> None:
    """Check and cost an initial plan made elsewhere. Exits with 1 if it breaks a rule."""
    use_navdata(navdata, url)
    if is_standard(plan) and (is_standard(file) or is_standard(schedule)):
        raise CommandError("Only one of the files can be standard input.")
    body = {"request": schedules.load_request(file, schedule, **reading), "plan": read_json(plan)}
    if url:
        with connect(url) as client:
            response = client.json("POST", "/v1/score", body=encode(body))
    else:
        response = _score_here(body)
    for warning in response["warnings"]:
        say(f"Warning: {warning}")
    if as_json:
        print_json(response)
    elif response["valid"]:
        stages = (response["initial"], *response["scenarios"])
        holding = sum(stage["probability"] * stage["holding_minutes"] for stage in stages)
        is_best = response.get("recourse_proven", True)
        print_text(
            "The plan keeps every rule. "
            f"With {'its best recourse' if is_best else 'the best recourse found'}: "
            f"expected cost {response['expected_cost']:.2f}\n"
            f"Expected minutes: {response['expected_ground_delay_minutes']:,.0f} on the ground, "
            f"{response['expected_extra_air_minutes']:,.0f} extra in the air"
            + (f", {holding:,.0f} holding" if holding else "")
        )
    else:
        print_text("\n  ".join(["The plan breaks these rules:", *response["broken_rules"]]))
    if not response["valid"]:
        raise typer.Exit(1)


def _await_comparison(client: "Client", job_id: str) -> Json:
    with ProgressDisplay() as display:
        while "plans" not in (response := client.json("GET", job_path(job_id, "comparison"))):
            display.show("Comparing" if response["status"] == "running" else "Waiting for a worker")
            time.sleep(POLL_SECONDS)
    return response


def _compare_here(request: Any) -> Json:
    import solver
    from app.cli.in_process import read_here, with_solver
    from solver.operations.evaluation import comparison
    from solver.operations.evaluation.baselines import LABELS

    def work(display: ProgressDisplay) -> solver.Comparison:
        display.show(LABELS["this_plan"])
        return comparison.compare(problem, solver.solve(problem), display.show)

    problem = read_here(request).problem
    return {"status": "succeeded", **orjson.loads(orjson.dumps(with_solver(work)))}


def _score_here(body: Json) -> Json:
    from afp.analysis.scoring import score_body
    from afp.schema.errors import RequestError
    from app.cli.in_process import with_solver
    from app.runtime.serialisation import to_json

    try:
        return dict(orjson.loads(to_json(with_solver(lambda _: score_body(body)))))
    except RequestError as error:
        raise CommandError(str(error)) from error


def _print_comparison(comparison: Json) -> None:
    plans = comparison["plans"]
    shown = {"Cost": "expected_cost", "Ground\nminutes": "expected_ground_delay_minutes"}
    shown |= {"Air\nminutes": "expected_extra_air_minutes"}
    if any(each.get("expected_holding_minutes") for each in plans):
        shown |= {"Holding\nminutes": "expected_holding_minutes"}
    if comparison.get("lower_bound_fields"):
        shown = {"Cost": "expected_cost", "Lower\nbound": "lower_bound"} | shown
    print_table(
        "Expected figures, each plan with its best recourse",
        ["Plan", *shown, "Initial\nreroutes", "Status"],
        (
            [
                each["label"],
                *(each[name] for name in shown.values()),
                None if each["reroutes"] is None else round(each["reroutes"]),
                each["status"] + ", time limit reached" * (each["status"] == "feasible"),
            ]
            for each in plans
        ),
    )
    bounded = comparison.get("lower_bound_fields", ())

    def describe_value(field: str, value: float | None) -> str:
        if value is None:
            return "none is proven" if field in bounded else "not computed"
        return f"at least {format_cell(value)}" if field in bounded else format_cell(value)

    lines = [""]
    if parts := comparison.get("saving_parts"):
        total = describe_value("saving_parts", parts["total"])
        lines.append(f"Saving on ration by schedule with reroutes: {total}")
        lines += [
            f"  from {words}: {describe_value('saving_parts', parts[name])}"
            for name, words in _PARTS.items()
        ]
    has_several_fcas = any(each["name"] == "each_fca_alone" for each in plans)
    lines += [
        f"Value of {words}: {describe_value(field, comparison[field])}"
        for field, words in _VALUES.items()
        if has_several_fcas or field != "value_of_planning_together"
    ]
    lines += [f"{each['label']}: {each['note']}" for each in plans if each["note"]]
    if committed := comparison["bound_flights"]:
        lines.append(
            f"{committed:,} flights have departed or are locked, and are the same in every plan."
        )
    print_text("\n".join(lines))
