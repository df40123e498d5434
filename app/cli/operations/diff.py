"""`afp diff`: two jobs side by side."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import orjson
import typer

from afp.schema.explicit_form import Json
from app.cli.files import check_output, is_standard, write_output
from app.cli.operations.jobs import AsJson, describe_disposition, job_path
from app.cli.progress import append_timeout
from app.cli.service import Url, connect
from app.cli.terminal import Cell, print_json, print_table, print_text

FLIGHTS_SHOWN = 20
INPUTS_OF_FLIGHTS_SHOWN = 10
ALL_FLIGHTS = 40_000

_EXPECTED = {
    "expected_cost": "Expected cost",
    "lower_bound": "Lower bound",
    "expected_ground_delay_minutes": "Expected ground minutes",
    "expected_extra_air_minutes": "Expected extra air minutes",
    "expected_holding_minutes": "Expected holding minutes",
    "expected_reroutes": "Expected reroutes",
}
_ADVISORY = {
    "flights": "Flights affected",
    "delayed_flights": "Flights delayed",
    "rerouted_flights": "Flights rerouted",
    "average_delay_minutes": "Average delay, minutes",
    "longest_delay_minutes": "Longest delay, minutes",
}


def diff(
    a: Annotated[str, typer.Argument(metavar="A", help="A job's id, or a unique prefix of it.")],
    b: Annotated[str, typer.Argument(metavar="B", help="The job to lay beside it.")],
    carrier: Annotated[
        str | None, typer.Option(metavar="NAME", help="List only this carrier's changed flights.")
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help=f"The changed flights to list. Default: {FLIGHTS_SHOWN}, or all of them in JSON.",
        ),
    ] = None,
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIFF.json",
            help="Also save the whole response as JSON. With -, print it instead of the tables.",
        ),
    ] = None,
    url: Url = None,
) -> None:
    """Lay two jobs side by side: the inputs that differ, the figures, and the changed flights."""
    check_output(output)
    row_limit = min(limit or (ALL_FLIGHTS if as_json or output else FLIGHTS_SHOWN), ALL_FLIGHTS)
    with connect(url) as client:
        query = {"carrier": carrier, "limit": row_limit}
        response = client.json("GET", job_path(a, "diff", b), params=query)
    if output and not is_standard(output):
        write_output(output, orjson.dumps(response, option=orjson.OPT_APPEND_NEWLINE))
    if as_json or is_standard(output):
        return print_json(response)
    for side in "ab":
        job = response[side]["job"]
        print_text(f"{side.upper()}: {job['id']}  {job['name'] or ''}".rstrip())
    _print_inputs(response["inputs"])
    _print_metrics(response)
    if response["flights"] is not None:
        _print_carriers(response["carriers"])
        _print_flights(response["flights"], limit or FLIGHTS_SHOWN, carrier)


def _print_inputs(inputs: Json) -> None:
    flights = inputs["flights"]
    rows = [
        [each["label"], each["a_text"], each["b_text"], each["pointer"]]
        for each in inputs["items"]
        if not each["derived"]
    ]
    listed = flights["items"][:INPUTS_OF_FLIGHTS_SHOWN]
    rows += (row for flight in listed for row in _flight_inputs(flight))
    if rows:
        print_table("Inputs that differ", ["Input", "A", "B", "Pointer"], rows)
    if (unlisted := inputs["total"] - len(inputs["items"])) > 0:
        print_text(f"{unlisted:,} more inputs differ.")
    counts = {kind: flights[kind] for kind in ("added", "removed", "changed") if flights[kind]}
    if counts:
        shown = (
            f" The first {len(listed)} are listed." if sum(counts.values()) > len(listed) else ""
        )
        print_text(f"Flights in the request: {_counted(counts)}.{shown}")
    following = [each["label"] for each in inputs["items"] if each["derived"]]
    if flights["derived"]:
        following.append(f"What was worked out or issued for {flights['derived']:,} flight(s)")
    if following:
        print_text(f"\n{'Following from these' if rows else 'Only these differ'}:")
        print_text("\n".join(f"  {line}" for line in following))
    elif not rows:
        print_text("\nThe inputs are the same.")


def _flight_inputs(flight: Json) -> Iterator[list[str]]:
    name, change = f"Flight {flight['flight_id']}", flight["change"]
    if change != "changed":
        sides = ["none", "added"] if change == "added" else ["given", "removed"]
        yield [name, *sides, flight["pointer"]]
    for each in flight["differences"]:
        yield [f"{name}: {each['label']}", each["a_text"], each["b_text"], each["pointer"]]


def _print_metrics(response: Json) -> None:
    a, b = (response[side]["figures"] or {} for side in "ab")
    if a or b:
        advisories = a.get("advisory", {}), b.get("advisory", {})
        statuses = (
            append_timeout(metrics["status"], response[side]["job"]) if metrics else None
            for side, metrics in (("a", a), ("b", b))
        )
        rows: list[list[Cell]] = [
            ["Status", *statuses, None],
            *([label, *_beside(a.get(n), b.get(n))] for n, label in _EXPECTED.items()),
            *([label, *_beside(*(s.get(n) for s in advisories))] for n, label in _ADVISORY.items()),
        ]
        print_table("Figures", ["", "A", "B", "B - A"], rows)
    for side in "ab":
        job = response[side]["job"]
        if error := job["error"]:
            print_text(f"\n{side.upper()} has no plan ({error['code']}): {error['detail']}")
        elif job["status"] != "succeeded":
            print_text(f"\n{side.upper()} has no plan: it is {job['status']}.")
    if a and b and response["notes"]:
        print_text("" if response["comparable"] else "\nThe costs are not comparable.")
        print_text("\n".join(note["detail"] for note in response["notes"]))


def _beside(a: float | None, b: float | None) -> list[Cell]:
    """Two values and their difference."""
    return [a, b, None if a is None or b is None else b - a]


def _print_carriers(carriers: list[Json]) -> None:
    def row(carrier: Json) -> list[Cell]:
        sides: list[Json] = [s | s["advisory"] if s else {} for s in (carrier["a"], carrier["b"])]
        others = ("average_delay_minutes", "delayed_flights", "rerouted_flights")
        return [
            carrier["carrier"] or "(none)",
            *_beside(*(side.get("expected_cost") for side in sides)),
            *(side.get(name) for name in others for side in sides),
        ]

    if any(each["carrier"] for each in carriers):
        pairs = [
            f"{name}\n{side}" for name in ("Avg delay", "Delayed", "Rerouted") for side in "AB"
        ]
        headers = ["Carrier", "Cost\nA", "Cost\nB", "Cost\nB - A", *pairs]
        print_table("By carrier", headers, map(row, carriers))


def _print_flights(flights: Json, limit: int, carrier: str | None) -> None:
    whose = f" of {carrier}" if carrier else ""
    if not flights["total"]:
        return print_text(f"\nNo flight{whose} changes.")
    shown = flights["items"][:limit]
    print_table(
        f"Flights{whose} that change: {flights['total']:,} ({_counted(flights['by_change'])})",
        ["Flight", "Change", "A", "B", "Delay A", "Delay B"],
        (
            [
                each["flight_id"],
                each["change"],
                *(describe_disposition(each[side]) for side in "ab"),
                *(each[side] and float(each[side]["ground_delay_minutes"]) for side in "ab"),
            ]
            for each in shown
        ),
    )
    if len(shown) < flights["total"]:
        print_text(f"These are the {len(shown):,} largest changes. For more, give --limit.")


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items())
