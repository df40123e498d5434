"""`afp revise`, `afp substitute` and `afp what-if`: making a job from another."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from afp.schema.explicit_form import Json
from app.cli.files import check_output, is_standard, read_json
from app.cli.operations.jobs import (
    ClearedRate,
    IfMatch,
    JobId,
    ProgramClock,
    build_if_match_header,
    describe_disposition,
    job_path,
)
from app.cli.planning import PlanFile, Planned, encode, fetch_saving, report_plan
from app.cli.service import Url, connect, follow_to_plan
from app.cli.terminal import CommandError, print_table, print_text

if TYPE_CHECKING:
    from afp_client import Client

BodyFile = Annotated[
    Path | None,
    typer.Argument(metavar="FILE", help="The changes, in the API's JSON. Options add to them."),
]
PlanningTime = Annotated[
    str | None, typer.Option(metavar="TIME", help="The current time, such as 1937Z.")
]
FreezeMinutes = Annotated[
    float | None,
    typer.Option(
        help="Do not move flights that depart within this many minutes. "
        "By default JOB's, and 30 at first."
    ),
]
Cancel = Annotated[
    list[str] | None, typer.Option(metavar="FLIGHT", help="A flight that will not fly; repeatable.")
]
Branch = Annotated[
    bool,
    typer.Option(
        "--branch",
        help="Keep it as a what-if, not in force, even if JOB has been superseded.",
    ),
]
Name = Annotated[str | None, typer.Option(help="A name for the new job.")]
Comment = Annotated[str | None, typer.Option(help="Why the change is made, for the timeline.")]
InForce = Annotated[
    bool,
    typer.Option(
        "--in-force",
        help="Queue it against whichever plan of JOB's timeline is in force when its turn comes.",
    ),
]


@dataclass(frozen=True)
class _Target:
    """Where a change is posted. With --in-force, `job_id` is the job that is in force now."""

    job_id: str
    path: str
    params: Json
    headers: dict[str, str]


def revise(
    job: JobId,
    file: BodyFile = None,
    planning_time: PlanningTime = None,
    freeze_minutes: FreezeMinutes = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The scenario that came true: its id, or its number."),
    ] = None,
    cleared_at: Annotated[
        str | None, typer.Option(metavar="TIME", help="When the weather cleared, forecast or not.")
    ] = None,
    cleared_rate: ClearedRate = None,
    fca: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="The FCA that cleared or changes; repeat for more."),
    ] = None,
    reduced_rate: Annotated[
        float | None, typer.Option(help="The new reduced rate, in entries an hour.")
    ] = None,
    reserve_rate: Annotated[
        float | None, typer.Option(help="The places an hour to keep for unscheduled flights.")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="The program's new end.")] = None,
    cancel: Cancel = None,
    not_departed: Annotated[
        list[str] | None,
        typer.Option(metavar="FLIGHT", help="A flight that missed its departure; repeatable."),
    ] = None,
    late: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FLIGHT,TIME", help="A flight that is not ready until then; repeatable."
        ),
    ] = None,
    departed: Annotated[
        list[str] | None,
        typer.Option(metavar="FLIGHT,TIME", help="A flight that left at that time; repeatable."),
    ] = None,
    replan: Annotated[
        bool, typer.Option("--replan", help="Plan every free flight again, not only those named.")
    ] = False,
    name: Name = None,
    comment: Comment = None,
    in_force: InForce = False,
    if_match: IfMatch = None,
    branch: Branch = False,
    output: PlanFile = None,
    url: Url = None,
) -> None:
    """Report on flights, or plan a job again from a later time, and list what changes."""
    check_output(output, file)
    changes = _given(reduced_rate=reduced_rate, reserve_rate=reserve_rate, end=end)
    if fca and bool(changes) == (cleared_at is not None):
        raise CommandError(
            "--fca goes with --cleared-at, or else with --reduced-rate, --reserve-rate or --end. "
            "To clear some FCAs and change others, give the changes in FILE."
        )
    with connect(url) as client:
        target = _resolve_target(client, job, in_force, branch, if_match)
        whole_time = ProgramClock(client, target.job_id).whole_time
        given = _body(file, planning_time=whole_time("--planning-time", planning_time))
        now = given.get("planning_time")
        cleared_time = whole_time("--cleared-at", cleared_at, before=now)
        changes |= _given(end=whole_time("--end", end, after=now or cleared_time))
        reports = [
            {
                "id": flight,
                "earliest_departure": whole_time("--late", time, after=now or cleared_time),
            }
            for flight, time in _pairs("--late", late)
        ] + [
            {
                "id": flight,
                "actual_departure": whole_time("--departed", time, before=now or cleared_time),
            }
            for flight, time in _pairs("--departed", departed)
        ]
        body = _merge(
            given,
            replan=replan or None,
            freeze_minutes=freeze_minutes,
            scenario=scenario,
            cleared_at=cleared_time,
            cleared_rate=cleared_rate,
            cleared_fcas=fca if cleared_at else None,
            fca=None if fca else changes or None,
            fcas=[{"id": each, **changes} for each in fca] if fca and changes else None,
            cancelled=cancel,
            not_departed=not_departed,
            flights=reports or None,
            name=name,
            comment=comment,
        )
        _make_child(client, target, "revisions", body, output)


def substitute(
    job: JobId,
    file: BodyFile = None,
    carrier: Annotated[str | None, typer.Option(help="The carrier that owns the flights.")] = None,
    swap: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Flights A and B trade slots; repeatable."),
    ] = None,
    move: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Flight A takes B's slot; repeatable.")
    ] = None,
    cancel: Cancel = None,
    compress: Annotated[
        bool, typer.Option("--compress", help="Move later flights up into the open slots.")
    ] = False,
    planning_time: PlanningTime = None,
    freeze_minutes: FreezeMinutes = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="List what would change, and store nothing.")
    ] = False,
    name: Name = None,
    comment: Comment = None,
    in_force: InForce = False,
    if_match: IfMatch = None,
    branch: Branch = False,
    output: PlanFile = None,
    url: Url = None,
) -> None:
    """Swap or cancel one carrier's flights, or fill open slots, and list what changes."""
    if preview and output:
        raise CommandError("--preview makes no plan, so there is none for --output to save.")
    check_output(output, file)
    body = _body(
        file,
        carrier=carrier,
        swaps=_pairs("--swap", swap) or None,
        moves=[{"flight_id": a, "slot_of": b} for a, b in _pairs("--move", move)] or None,
        cancelled=cancel,
        compress=compress or None,
        freeze_minutes=freeze_minutes,
        name=name,
        comment=comment,
    )
    with connect(url) as client:
        target = _resolve_target(client, job, in_force, branch, if_match)
        now = ProgramClock(client, target.job_id).whole_time("--planning-time", planning_time)
        body |= _given(planning_time=now)
        if not preview:
            return _make_child(client, target, "substitutions", body, output)
        path = job_path(target.job_id, "substitutions", "preview")
        changes = client.json("POST", path, body=encode(body))["changes"]
    _print_changes("Flights that would change", changes)


def what_if(
    job: JobId,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The changes, in the API's JSON.")],
    name: Name = None,
    output: PlanFile = None,
    url: Url = None,
) -> None:
    """Plan a job again with other rates, probabilities, costs or limits, as a job of its own."""
    check_output(output, file)
    with connect(url) as client:
        made = client.json("POST", job_path(job, "what-if"), body=encode(_body(file, name=name)))
        planned = Planned(follow_to_plan(client, made), lambda: fetch_saving(client, made["id"]))
        if not is_standard(output):
            print_text(f"Job {made['id']}: {made['name'] or 'a what-if'}")
        report_plan(planned, output)


def _given(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def _pairs(option: str, texts: list[str] | None) -> list[list[str]]:
    for text in texts or ():
        if text.count(",") != 1:
            raise CommandError(
                f"{option} takes two values with a comma between, not {text!r}. "
                "If an id contains a comma, give it in FILE instead."
            )
    return [text.split(",") for text in texts or ()]


def _body(file: Path | None, **fields: Any) -> Json:
    """Return the file's JSON, merged with the options."""
    body = {} if file is None else read_json(file)
    if not isinstance(body, dict):
        raise CommandError(f"{file} must hold a JSON object.")
    return _merge(body, **fields)


def _merge(body: Json, **fields: Any) -> Json:
    """Return `body` with its lists and objects extended by `fields`, and the rest replaced."""
    for name, value in _given(**fields).items():
        if isinstance(value, list | dict) and isinstance(body.get(name), type(value)):
            value = body[name] + value if isinstance(value, list) else body[name] | value
        body[name] = value
    return body


def _resolve_target(
    client: "Client", job_id: str, in_force: bool, branch: bool, if_match: str | None
) -> _Target:
    if in_force and branch:
        raise CommandError("Give --in-force or --branch, not both: a what-if is not queued.")
    headers = build_if_match_header(client, if_match)
    if not in_force:
        return _Target(job_id, job_path(job_id), {"branch": branch}, headers)
    path = job_path(job_id, "in-force")
    return _Target(client.json("GET", path)["id"], path, {}, headers)


def _make_child(
    client: "Client", target: _Target, route: str, body: Json, output: Path | None
) -> None:
    path = f"{target.path}/{route}"
    job = client.json("POST", path, body=encode(body), params=target.params, headers=target.headers)
    plan = follow_to_plan(client, job)
    planned = Planned(plan, lambda: fetch_saving(client, job["id"]))
    if is_standard(output):
        return report_plan(planned, output)
    job = client.json("GET", job_path(job["id"]))
    state = "in force" if job["in_force"] else "applied, and already superseded"
    print_text(f"Job {job['id']}, a {job['kind']} of {job['parent_id']}")
    print_text(f"{job['name']}: {'a what-if, not in force' if job['what_if'] else state}")
    report_plan(planned, output)
    _print_changes("Flights that change", plan["changes"])
    if job["kind"] == "revision" and _is_flight_update(body):
        max_saving = client.json("GET", job_path(job["id"], "replan-saving"))["max_saving"]
        print_text(f"A replan (--replan) would save at most {max_saving:,.2f}.")


def _is_flight_update(body: Json) -> bool:
    from afp.schema.revision import RevisionRequest

    return RevisionRequest.model_validate(body).is_flight_update


def _print_changes(title: str, changes: list[Json]) -> None:
    print_table(
        f"{title}: {len(changes):,}",
        ["Flight", "Change", "Before", "After"],
        (
            [
                each["flight_id"],
                each["change"],
                describe_disposition(each["before"]),
                describe_disposition(each["after"]),
            ]
            for each in changes
        ),
    )
