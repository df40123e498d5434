"""The errors in a change: those that stop it from being applied, and pointers for the others."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

import solver
from afp.program.editing import FcaUpdate, convert_rate
from afp.program.model import Program
from afp.schema.errors import RequestError
from afp.schema.request import DEFAULT_FCA_ID
from afp.schema.revision import RevisionRequest
from solver.errors import build_error, nest_error
from solver.instance.timetable import is_airborne
from solver.problem import as_steps
from solver.time_format import format_timestamp

_IMMUTABLE_FIELDS = ("geometry", "airport", "scope", "headings", "floor_ft", "ceiling_ft")
_TIMINGS = {"minutes_to_fca", "crossings"}
_REQUIRED_IF_NEW = ("start", "end", "reduced_rate", "nominal_rate")


def check_changes(
    program: Program, changes: RevisionRequest, updates: Sequence[FcaUpdate], can_add_fcas: bool
) -> None:
    """Raise RequestError if `changes`, whose FCA updates are `updates`, cannot be applied."""
    errors = _find_fca_errors(program, updates, can_add_fcas)
    if found := [*errors, *_find_reference_errors(program, changes)]:
        raise RequestError(found)


def check_departures(
    program: Program, changes: RevisionRequest, plan: solver.Plan, now: datetime
) -> None:
    """Raise RequestError if a flight on the ground is given a schedule in the past, or has left."""
    flights, errors = {flight.id: flight for flight in program.flights}, []
    planned = {row.flight_id: row.departure for row in plan.initial.dispositions}
    for index, update in enumerate(changes.flights):
        flight, is_missed = flights.get(update.id), update.id in changes.not_departed
        params = {"flight_id": update.id, "min": format_timestamp(now)}
        if update.actual_departure and is_missed:
            template = "Flight {flight_id} has an actual_departure, but is in not_departed."
            errors += [
                build_error(f"/flights/{index}/actual_departure", "conflict", template, **params)
            ]
        if not flight or update.actual_departure or update.departure in (None, flight.departure):
            continue
        is_on_ground = is_missed or not is_airborne(
            flight, planned.get(flight.id, flight.ready_time), now
        )
        if is_on_ground and update.departure and update.departure < now:
            template = (
                "Flight {flight_id} is on the ground, so its departure must not be before "
                "planning_time, {min}. If it has left, give actual_departure."
            )
            errors += [
                build_error(f"/flights/{index}/departure", "out_of_order", template, **params)
            ]
    if errors:
        raise RequestError(errors)


def _find_fca_errors(
    program: Program, updates: Sequence[FcaUpdate], can_add_fcas: bool
) -> Iterator[solver.Fault]:
    """Yield an error for each update that names no FCA or one twice, or changes a fixed field."""
    fca_ids, seen = [fca.id or DEFAULT_FCA_ID for fca in program.fcas], set()
    for update in updates:
        pointer, given, index = f"{update.pointer}/id", update.given, update.index
        if index is None and update.pointer == "/fca":
            template = "The job has several FCAs ({fca_ids}), so name the one to change."
            yield build_error("/fca", "required", template, fca_ids=fca_ids)
            continue
        missing = [name for name in _REQUIRED_IF_NEW if getattr(given, name) is None]
        if (key := given.id if index is None else index) in seen:
            yield build_error(pointer, "duplicate", "FCA {fca_id} is given twice.", fca_id=given.id)
        elif index is not None:
            yield from _find_immutable_field_errors(program, update, index)
        elif missing or not can_add_fcas:
            template = "The job has no FCA {fca_id} (it has {fca_ids})."
            template += " To add one, give its {missing} too." * can_add_fcas
            params = {"fca_id": given.id, "fca_ids": fca_ids, "missing": missing}
            yield build_error(pointer, "unknown_fca", template, **params)
        seen.add(key)


def _find_immutable_field_errors(
    program: Program, update: FcaUpdate, index: int
) -> Iterator[solver.Fault]:
    fca, given = program.fcas[index], update.given

    def build(field: str, template: str, **params: object) -> solver.Fault:
        return build_error(
            f"{update.pointer}/{field}", "immutable", template, field=field, **params
        )

    if given.start not in (None, fca.start):
        template = "{field} must stay {value}, because slots are counted from it."
        yield build("start", template, value=format_timestamp(fca.start))
    if given.window_minutes not in (None, width := fca.window_minutes or program.slot_minutes):
        template = "{field} must stay {value:g}, because flights have slots in its windows."
        yield build("window_minutes", template, value=width)
    is_referenced = len(program.fcas) > 1 or any(each.rates for each in program.scenarios)
    if given.id not in (None, fca.id) and fca.id and is_referenced:
        yield build("id", "{field} must stay {value}, because the job refers to it.", value=fca.id)
    changed = [n for n in _IMMUTABLE_FIELDS if getattr(given, n) not in (None, getattr(fca, n))]
    if given.superseded_rates is not None and fca.superseded_rates != tuple(
        solver.SupersededRate(old.until, as_steps(convert_rate(old.reduced_rate) or 0, fca.start))
        for old in given.superseded_rates
    ):
        changed.append("superseded_rates")
    for name in changed:
        yield build(name, "{field} cannot change in a revision; add an FCA, or send a new request.")


def _find_reference_errors(program: Program, changes: RevisionRequest) -> Iterator[solver.Fault]:
    """Yield the errors in the changes to resources, airports and flights."""
    resource_ids = {resource.id for resource in program.resources}
    for index, resource in enumerate(changes.resources):
        if resource.id not in resource_ids:
            template = "Resource {resource_id} is not in the parent job's request."
            pointer = f"/resources/{index}/id"
            yield build_error(pointer, "unknown_resource", template, resource_id=resource.id)
    for code, airport in changes.airports.items():
        if program.airports.get(code) not in (None, airport):
            template = (
                "Airport {airport} cannot move, because routes were worked out from its position."
            )
            yield build_error("/airports", "immutable", template, airport=code)
    issued = {flight.id: flight.issued for flight in program.flights}
    cancelled, seen = set(changes.cancelled), set()
    for index, flight in enumerate(changes.flights):
        pointer, params = f"/flights/{index}", {"flight_id": flight.id}
        stated = flight.issued and solver.Issued(**flight.issued.model_dump(exclude_none=True))
        if flight.id in cancelled:
            template = "Flight {flight_id} is also cancelled."
            yield build_error(f"{pointer}/id", "conflict", template, **params)
        elif flight.id in seen:
            template = "Flight {flight_id} is given twice."
            yield build_error(f"{pointer}/id", "duplicate", template, **params)
        elif stated and stated != issued.get(flight.id):
            template = "Flight {flight_id}: issued comes from the parent's plan, and cannot be set."
            yield build_error(f"{pointer}/issued", "immutable", template, **params)
        seen.add(flight.id)


def drop_flight_pointer(error: solver.Fault) -> solver.Fault:
    """Drop a pointer to a flight that is not in the changes. The detail still names the flight."""
    return replace(error, pointer="") if error.pointer.startswith("/flights/") else error


@contextmanager
def translate_pointers(
    edited: Program, changes: RevisionRequest, updates: Sequence[FcaUpdate]
) -> Iterator[None]:
    """Raise the errors in a changed request again, with pointers into `changes` or with none.

    That request lists the updated flights first, so that their indices are the same in both.
    """
    try:
        yield
    except (RequestError, solver.InvalidProblemError) as error:
        errors = [_translate_pointer(each, edited, changes, updates) for each in error.faults]
        raise RequestError(errors) from None


def _translate_pointer(
    error: solver.Fault, edited: Program, changes: RevisionRequest, updates: Sequence[FcaUpdate]
) -> solver.Fault:
    if flight := re.match(r"/flights/(\d+)", error.pointer):
        if int(flight[1]) >= len(changes.flights):
            return replace(error, pointer="")
        given = changes.flights[int(flight[1])].model_fields_set
        if error.pointer == f"{flight[0]}/crossings" and given & _TIMINGS == {"minutes_to_fca"}:
            params = {**error.params, "field": "minutes_to_fca"}
            return build_error(f"{flight[0]}/minutes_to_fca", error.code, error.template, **params)
    if error.pointer.startswith("/scenarios/") and changes.scenarios is None:
        return nest_error(replace(error, pointer=""), "", "In the parent's scenarios")
    fca = re.fullmatch(r"/fca(?:s/(\d+))?(/.*)?", error.pointer)
    if fca is None:
        return error
    index, field = int(fca[1] or 0), fca[2] or ""
    added = [update for update in updates if update.index is None]
    by_index = {u.index: u for u in updates} | dict(enumerate(added, len(edited.fcas) - len(added)))
    if (update := by_index.get(index)) is None:
        return error if fca[1] is None else replace(error, pointer="")
    step = re.fullmatch(r"/(reduced_rate|reserve_rate)/(\d+)(.*)", field)
    if step and isinstance(steps := getattr(update.given, step[1]), list):
        inherited_count = len(getattr(edited.fcas[index], step[1])) - len(steps)
        field = f"/{step[1]}/{max(int(step[2]) - inherited_count, 0)}{step[3]}"
    return replace(error, pointer=update.pointer + field)
