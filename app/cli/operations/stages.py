"""`afp recourse`, `afp why` and `afp export`: the commands that select a stage of a plan."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from app.cli.files import check_output, write_output
from app.cli.operations.jobs import (
    AsJson,
    ClearedAt,
    ClearedFcas,
    ClearedRate,
    JobId,
    ScenarioName,
    build_stage_query,
    clock,
    describe_disposition,
    job_path,
)
from app.cli.service import Url, connect
from app.cli.summary import describe_delays
from app.cli.terminal import CommandError, print_json, print_table, print_text

Format = Literal["slots", "csv", "xlsx", "json"]
_FORMATS: dict[str, Format] = {
    "": "slots",
    ".txt": "slots",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".json": "json",
}
_FILES = {"slots": "slots.txt", "csv": "plan.csv", "xlsx": "plan.xlsx", "json": "plan"}


def recourse(
    job: JobId,
    scenario: ScenarioName = None,
    cleared_at: ClearedAt = None,
    cleared_rate: ClearedRate = None,
    fca: ClearedFcas = None,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """List the flights to change in a scenario, or if the weather clears at a given time."""
    if scenario is None and cleared_at is None:
        raise CommandError("Say what happens, with --cleared-at or --scenario.")
    with connect(url) as client:
        query = build_stage_query(client, job, scenario, cleared_at, cleared_rate, fca)
        stage = client.json("GET", job_path(job, "recourse"), params=query)
        if as_json:
            return print_json(stage)
        saving = client.json("GET", job_path(job, "summary"))["initial"]["cost"] - stage["cost"]
    if scenario is None:
        event = f"{', '.join(fca)} cleared" if fca else "Cleared"
    else:
        event = f"Scenario {stage['id'] or scenario}, known"
    holding = f"; {stage['holding_minutes']:,.0f} minutes of airborne holding"
    print_text(
        f"{event} at {stage['time']}: cost {stage['cost']:,.2f}, which is {abs(saving):,.2f} "
        f"{'less' if saving >= 0 else 'more'} than the initial plan's"
        + (holding if stage["holding_minutes"] else "")
    )
    print_text(f"Then: {describe_delays(stage['advisory'])}")
    print_table(
        f"Flights that change: {stage['changed_flights']:,}",
        ["Flight", "Change", "Now", "Enters", "Cost"],
        (
            [
                row["flight_id"],
                "hybrid" if row["change"] == "diverted" else row["change"],
                describe_disposition(row),
                clock(row["fca_time"]),
                float(row["cost"]),
            ]
            for row in stage["dispositions"]
            if row["changed"]
        ),
    )


def why(
    job: JobId,
    flight: Annotated[str, typer.Argument(metavar="FLIGHT", help="The flight's id.")],
    scenario: ScenarioName = None,
    cleared_at: ClearedAt = None,
    cleared_rate: ClearedRate = None,
    fca: ClearedFcas = None,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """Explain why a flight got its route and departure time, initially or in a scenario."""
    with connect(url) as client:
        query = build_stage_query(client, job, scenario, cleared_at, cleared_rate, fca)
        response = client.json("GET", job_path(job, "flights", flight), params=query)
    if as_json:
        return print_json(response)
    reasons = response["why"]
    print_text(f"{flight}: {reasons['summary']}")
    _print_choices(reasons["choices"])
    stage_name = "that outcome" if reasons["scenario_time"] else "the initial plan"
    _print_windows([*reasons["slots"], *reasons["resource_slots"]], stage_name)


def _print_choices(choices: list[dict[str, Any]]) -> None:
    holding = ["expected_holding_cost"] * any(c["expected_holding_cost"] for c in choices)
    print_table(
        "Its choices, if no other flight's plan changes",
        [
            *("Choice", "Route", "Departs", "Enters", "Cost if\nit lasts", "Expected\ncost"),
            *("Expected cost\nof holding" for _ in holding),
            "Obstacle",
        ],
        (
            [
                choice["kind"].replace("_", " "),
                _format_route(choice),
                clock(choice["departure"]),
                clock(choice["fca_time"]),
                *(choice[name] for name in ("cost", "expected_cost", *holding)),
                _obstacle(choice),
            ]
            for choice in choices
        ),
    )


def _format_route(choice: dict[str, Any]) -> str:
    turn = f", turn {clock(choice['divert_time'])}" if choice["divert_time"] else ""
    return f"{choice['alternate_id'] or 'primary'}{turn}"


def _obstacle(choice: dict[str, Any]) -> str:
    if not choice["obstacle"]:
        return ""
    location = choice["fca_id"] or choice["resource_id"]
    scenario = f" in {choice['scenario_id']}" if choice["scenario_id"] else ""
    return f"{choice['obstacle']}{f' at {location}' if location else ''}{scenario}"


def _print_windows(windows: list[dict[str, Any]], stage_name: str) -> None:
    print_table(
        f"The windows that they enter, in {stage_name}",
        ["Choice", "Where", "Begins", "Ends", "Capacity", "Due", "Wanted by", "Held by"],
        (
            [
                window["kind"].replace("_", " "),
                window["fca_id"] or window["resource_id"] or "",
                *(clock(window["start"]), clock(window["end"])),
                *(window["capacity"], window["due"], window["wanted_by"]),
                ", ".join(window["held_by"]),
            ]
            for window in windows
        ),
    )


def export(
    job: JobId,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The file; - for standard output."),
    ] = Path("-"),
    form: Annotated[
        Format | None,
        typer.Option(
            "--format",
            help="slots, csv, xlsx or json. By default, as FILE's extension says, or else slots.",
        ),
    ] = None,
    carrier: Annotated[str | None, typer.Option(help="List only this carrier's flights.")] = None,
    scenario: ScenarioName = None,
    cleared_at: ClearedAt = None,
    cleared_rate: ClearedRate = None,
    fca: ClearedFcas = None,
    url: Url = None,
) -> None:
    """Download a job's slot list, or its whole plan as CSV, xlsx or JSON."""
    form = form or _FORMATS.get(output.suffix.lower())
    if form is None:
        raise CommandError(
            f"{output}: end the name with .txt, .csv, .xlsx or .json, or give --format."
        )
    if form == "json" and carrier is not None:
        raise CommandError("--carrier applies to the formats slots, csv and xlsx, not to json.")
    check_output(output)
    with connect(url) as client:
        query = build_stage_query(client, job, scenario, cleared_at, cleared_rate, fca)
        response = client.call(
            "GET", job_path(job, _FILES[form]), params=query | {"carrier": carrier}
        )
    write_output(output, response.content)
