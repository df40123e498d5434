"""`afp sweep`: one request, planned over ranges of rates, costs and fairness limits."""

from decimal import Decimal, InvalidOperation
from itertools import count
from math import prod
from typing import Annotated, Any

import typer

from afp.readers.schedules.errors import as_flag
from afp.schema.explicit_form import Json
from app.cli import schedules
from app.cli.files import Navdata, RequestFile, use_navdata
from app.cli.planning import make_plan
from app.cli.service import NoPlanError, Url
from app.cli.terminal import Cell, CommandError, print_bytes, print_table, say

MAX_PLANS = 200
NEUTRAL: dict[str, float | None] = {
    "max_minutes_behind_schedule_order": None,
    "delay_exponent": 1.0,
    "max_carrier_cost_ratio": None,
}
"""The fairness options, each with the value at which it does nothing."""

_HEADERS = {
    "reduced_rate": "Reduced\nrate",
    "cost_ratio": "Air to\nground",
    "max_minutes_behind_schedule_order": "Limit\nbehind",
    "delay_exponent": "Delay\nexponent",
    "max_carrier_cost_ratio": "Carrier\ncap",
    "status": "Status",
    "expected_cost": "Expected\ncost",
    "expected_ground_delay_minutes": "Ground\nminutes",
    "expected_extra_air_minutes": "Air\nminutes",
    "expected_holding_minutes": "Holding\nminutes",
    "reroutes": "Reroutes",
    "longest_delay_minutes": "Longest\nhold",
    "most_minutes_behind_schedule_order": "Most\nbehind",
    "highest_carrier_cost_ratio": "Highest\nratio",
    "price": "Price",
    "price_percent": "Price\n%",
    "gap": "Gap",
    "time_limit_reached": "Time limit\nreached",
}


def _values(what: str) -> Any:
    return typer.Option(metavar="VALUES", help=what)


@schedules.with_reading_options
def sweep(
    file: RequestFile,
    reduced_rate: Annotated[str | None, _values("Entries an hour while the weather lasts.")] = None,
    fca: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="The FCA whose --reduced-rate is swept, if there are several."
        ),
    ] = None,
    cost_ratio: Annotated[
        str | None, _values("The cost of a minute in the air, in minutes on the ground.")
    ] = None,
    max_minutes_behind_schedule_order: Annotated[
        str | None,
        _values("The most minutes that a slot may be later than under ration by schedule."),
    ] = None,
    delay_exponent: Annotated[
        str | None, _values("The power of ground delay in its cost, from 1 to 2.")
    ] = None,
    max_carrier_cost_ratio: Annotated[
        str | None,
        _values("The cap on a carrier's cost, as a multiple of its ration-by-schedule cost."),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV in place of the table.")] = False,
    url: Url = None,
    schedule: schedules.ScheduleFile = None,
    navdata: Navdata = None,
    **reading: Any,
) -> None:
    """Plan a request over ranges of values, and show the price of each fairness option.

    VALUES is a list such as 10,20,40, or a range FIRST:LAST:STEP.
    With several options, every combination is planned.
    """
    use_navdata(navdata, url)
    given = {
        "reduced_rate": reduced_rate,
        "cost_ratio": cost_ratio,
        "max_minutes_behind_schedule_order": max_minutes_behind_schedule_order,
        "delay_exponent": delay_exponent,
        "max_carrier_cost_ratio": max_carrier_cost_ratio,
    }
    axes = {name: _axis(name, text) for name, text in given.items() if text is not None}
    if not axes:
        raise CommandError(f"Say what to sweep, with one of: {', '.join(map(as_flag, given))}.")
    if fca and reduced_rate is None:
        raise CommandError("--fca says whose --reduced-rate to sweep, so give that too.")
    if (plan_count := prod(map(len, axes.values()))) > MAX_PLANS:
        raise CommandError(f"That would be {plan_count:,} plans; the limit is {MAX_PLANS}.")

    from afp.exports.spreadsheet import csv_bytes

    request = schedules.load_request(file, schedule, **reading)
    rows = _plan_rows(request, axes, fca or [], url)
    if csv:
        print_bytes(csv_bytes(list(rows[0]), (row.values() for row in rows)))
    else:
        cells = (
            [_label(v) if name in axes else _format_cell(name, v) for name, v in row.items()]
            for row in rows
        )
        title = f"Sweep, with the reduced rate at {', '.join(fca)}" if fca else "Sweep"
        print_table(title, [_HEADERS[name] for name in rows[0]], cells)
    if all(row["expected_cost"] is None for row in rows):
        raise CommandError("No combination has a plan.")


def _plan_rows(
    request: Any, axes: dict[str, list[float | None]], fca_ids: list[str], url: str | None
) -> list[Json]:
    from pydantic import TypeAdapter

    import afp
    import solver
    from afp.analysis.sweep import Point, format_point, run_sweep
    from afp.program.serialization import parse_program
    from app.cli.in_process import read_here, with_solver

    program = parse_program(read_here(request).document)
    if "cost_ratio" in axes and not program.costs.ground_per_minute:
        raise CommandError("--cost-ratio needs a request whose ground_per_minute is above 0.")
    if "reduced_rate" in axes:
        _check_fca_ids([fca.id for fca in program.fcas], fca_ids)
    numbers, plan_count = count(1), prod(map(len, axes.values()))

    def plan_point(point: Point, variant: afp.Program) -> solver.Plan | str:
        say(f"Plan {next(numbers)} of {plan_count}: {format_point(point)}")
        try:
            if not url:
                return with_solver(lambda _: solver.solve(variant))
            planned = make_plan(afp.serialize_program(variant), url)
        except NoPlanError as error:
            say(str(error))
            return error.code
        return TypeAdapter(solver.Plan).validate_python(planned.plan)

    try:
        return run_sweep(program, axes, NEUTRAL, fca_ids, plan_point)
    except afp.RequestError as error:
        raise CommandError(str(error)) from error


def _check_fca_ids(known: list[str | None], fca_ids: list[str]) -> None:
    """Refuse a sweep of `reduced_rate` unless it is clear whose rate that is."""
    hint = (
        f"The request has {', '.join(map(str, known))}."
        if all(known)
        else "Its only FCA has no id."
    )
    if len(known) > 1 and not fca_ids:
        raise CommandError(f"Say whose --reduced-rate to sweep, with --fca ID. {hint}")
    for name in fca_ids:
        if name not in known:
            raise CommandError(f"--fca: the request has no FCA {name!r}. {hint}")


def _format_cell(column: str, value: Cell) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.3%}" if column == "gap" and value is not None else value


def _label(value: float | None) -> str:
    return "none" if value is None else f"{value:g}"


def _axis(name: str, text: str) -> list[float | None]:
    """An option's values. A fairness option starts with its neutral value, as the baseline."""
    try:
        values = [float(value) for part in text.split(",") for value in _range(part)]
    except (ArithmeticError, ValueError):
        raise CommandError(
            f"{as_flag(name)} takes numbers such as 10,20,40, or a rising range of at most "
            f"{MAX_PLANS} such as 10:40:5 (first:last:step), not {text!r}."
        ) from None
    return list(dict.fromkeys([NEUTRAL[name], *values] if name in NEUTRAL else [*values]))


def _range(text: str) -> list[Decimal]:
    """In decimals, so that steps of 0.1 arrive at the last value."""
    numbers = [Decimal(number) for number in text.split(":")]
    if not all(number.is_finite() for number in numbers):
        raise InvalidOperation
    if len(numbers) == 1:
        return numbers
    first, last, step = numbers
    if step <= 0 or not first <= last < first + step * MAX_PLANS:
        raise InvalidOperation
    return [first + step * n for n in range(int((last - first) // step) + 1)]
