"""`afp flights` and `afp shape`, and the schedule options of the commands that take a request."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from afp.readers.schedules.errors import ScheduleError, as_flag, shortened, some_of
from afp.readers.schedules.option_help import HELP, AltitudeUnit, DateOrder, TimeFormat
from app.cli.files import is_standard, name_of, open_seekable, read_bytes, read_json
from app.cli.terminal import CommandError, print_json, say

if TYPE_CHECKING:
    from afp.readers.schedules.checks.summary import Reading
    from afp.readers.schedules.reading import Schedule

Command = TypeVar("Command", bound=Callable[..., None])

REASONS_SHOWN = 10
FLIGHTS_SHOWN = 3
UNREAD_SHOWN = 12


def _option(name: str, metavar: str, *flags: str) -> Any:
    return typer.Option(
        *flags, help=HELP[name], metavar=metavar, rich_help_panel="Reading the schedule"
    )


ScheduleFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Add this schedule file's flights.")
]
_READING_OPTIONS = {
    "date": Annotated[list[str] | None, _option("date", "DAY")],
    "column": Annotated[list[str] | None, _option("column", "FIELD=NAME")],
    "time_zone": Annotated[str | None, _option("time_zone", "ZONE")],
    "date_order": Annotated[DateOrder | None, _option("date_order", "ORDER")],
    "time_format": Annotated[TimeFormat | None, _option("time_format", "FORMAT")],
    "ignore_offsets": Annotated[bool | None, _option("ignore_offsets", "", "--ignore-offsets")],
    "altitude_unit": Annotated[AltitudeUnit | None, _option("altitude_unit", "UNIT")],
    "cancelled_status": Annotated[list[str] | None, _option("cancelled_status", "WORD")],
    "encoding": Annotated[str | None, _option("encoding", "NAME")],
    "sheet": Annotated[str | None, _option("sheet", "NAME")],
    "airport": Annotated[list[str] | None, _option("airport", "CODE=ZONE")],
    "origin": Annotated[str | None, _option("origin", "CODE")],
    "destination": Annotated[str | None, _option("destination", "CODE")],
    "taxi_out_minutes": Annotated[float | None, _option("taxi_out_minutes", "MINUTES")],
    "taxi_in_minutes": Annotated[float | None, _option("taxi_in_minutes", "MINUTES")],
}


def with_reading_options(command: Command) -> Command:
    """Make Typer see a command's `**reading` as the options for reading a schedule."""
    *own, _ = inspect.signature(command).parameters.values()
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _READING_OPTIONS.items()
    ]
    vars(command)["__signature__"] = inspect.Signature([*own, *added])
    command.__annotations__ |= _READING_OPTIONS
    return command


@with_reading_options
def flights(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="CSV, TSV, xlsx, JSON or Parquet, plain or in gzip or zip; - for standard input.",
        ),
    ],
    **reading: Any,
) -> None:
    """Convert a schedule file to a request's flights, and say how it was read."""
    print_json(_read(file, {}, reading))


def load_request(file: Path, schedule: Path | None = None, **reading: Any) -> Any:
    """Decode a request and add a schedule's flights. `reading` is as for `parse_options`.

    If a flight is in both, the request's fields override the schedule's.
    """
    if is_standard(file) and is_standard(schedule):
        raise CommandError("Only one of the request and the schedule can be standard input.")
    if schedule is None and (given := _given(reading)):
        flag = as_flag(next(iter(given)))
        raise CommandError(f"{flag} applies to a schedule file; give --schedule too.")
    request = read_json(file)
    if schedule is None:
        return request
    own = (request.get("flights") or []) if isinstance(request, dict) else None
    if not isinstance(own, list):
        raise CommandError("The request must be a JSON object, and its flights, if any, a list.")
    added = _read(schedule, request, reading)
    if not added.flights:
        raise CommandError(f"{schedule} gives no flight to plan.")
    by_id = {flight["id"]: flight for flight in added.flights}
    merged = [
        by_id.pop(flight["id"], {}) | flight
        if isinstance(flight, dict) and isinstance(flight.get("id"), str)
        else flight
        for flight in own
    ]
    if own:
        shared = len(added.flights) - len(by_id)
        say(f"The request's own {len(own):,} flights are kept; {shared:,} are in the schedule too.")
    airports = request.get("airports") or {}
    if added.airports and isinstance(airports, dict):
        request["airports"] = added.airports | airports
    return request | {"flights": merged + list(by_id.values())}


def _given(reading: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in reading.items() if value or isinstance(value, float)}


def _read(file: Path, request: dict[str, Any], reading: dict[str, Any]) -> "Schedule":
    from afp.readers.schedules.options import options_for_request
    from afp.readers.schedules.reading import read_schedule

    try:
        options = options_for_request(request, _given(reading))
        with open_seekable(file) as opened:
            schedule = read_schedule(opened, options)
    except ScheduleError as error:
        raise CommandError(error.explain(as_flag)) from error
    _report(schedule)
    return schedule


def _report(schedule: "Schedule") -> None:
    say(f"Flights read: {len(schedule.flights):,}. Rows skipped: {len(schedule.skipped):,}.")
    counts = schedule.reading.skipped_by_reason
    for count in counts[:REASONS_SHOWN]:
        several = f"{count.rows:,} rows, from " if count.rows > 1 else ""
        say(f"  {count.reason} ({several}row {count.first_row})")
    if rest := sum(count.rows for count in counts[REASONS_SHOWN:]):
        say(f"  and {rest:,} more, which `afp flights` lists under skipped")
    _report_columns(schedule.reading)
    if schedule.flights:
        say("First flights:")
    for flight in schedule.flights[:FLIGHTS_SHOWN]:
        trip = " to ".join(flight[end] for end in ("origin", "destination") if end in flight)
        arrives = f", arrives {flight['arrival']}" if "arrival" in flight else ""
        say(f"  {flight['id']}: {trip}{', ' * bool(trip)}departs {flight['departure']}{arrives}")
    for warning in schedule.warnings:
        say(f"Warning: {warning}")
    for note in schedule.notes:
        say(f"Note: {note}")


def _report_columns(reading: "Reading") -> None:
    """Say which column became which field, in which format and zone."""
    names = {c.number: shortened(c.name) or f"column {c.number}" for c in reading.columns}
    source = ", ".join(filter(None, [reading.format, reading.encoding, reading.table]))
    say(f"Columns ({source}):")
    for each in reading.fields:
        if each.column:
            how = ", ".join(filter(None, [each.format, each.zone]))
            say(f"  {each.field}: {names.get(each.column, each.column)}{f' ({how})' * bool(how)}")
    read = {each.column for each in reading.fields}
    if unread := [name for number, name in names.items() if number not in read]:
        say(f"  Not read: {some_of(unread, UNREAD_SHOWN)}")


def shape(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="GeoJSON, KML, KMZ or WKT; - for standard input."),
    ],
) -> None:
    """Print a shape file as JSON: an FCA's geometry, floor_ft and ceiling_ft."""
    from afp.readers.shape_files import read_shape_file
    from afp.schema.errors import RequestError

    try:
        answer = read_shape_file(read_bytes(file))
    except RequestError as error:
        raise CommandError(f"{name_of(file)}: {error}") from error
    for warning in answer.warnings:
        say(f"Warning: {warning}")
    print_json(answer.model_dump())
