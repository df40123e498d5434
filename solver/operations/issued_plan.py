"""An initial plan as it stands at a later time: which flights have departed or are frozen."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from math import isfinite

from solver.errors import Fault, build_error
from solver.instance.discretised import hybrid_index
from solver.plan import Disposition, Plan
from solver.problem import Flight, Issued, Problem
from solver.time_format import format_timestamp
from solver.validation.ranges import find_offset_errors

InitialPlan = Plan | Sequence[Disposition]
"""A plan, or only the dispositions of its initial stage."""


def initial_dispositions(plan: InitialPlan) -> Sequence[Disposition]:
    return plan.initial.dispositions if isinstance(plan, Plan) else plan


def issued_as(flight: Flight, row: Disposition) -> Issued:
    """A flight's disposition in an earlier plan, as its `issued`."""
    return Issued(row.departure, row.alternate_id, hybrid_index=hybrid_index(flight, row))


def has_departed(row: Disposition, now: datetime | None) -> bool:
    return now is not None and row.departure < now


def is_frozen(row: Disposition, now: datetime | None, freeze_minutes: float) -> bool:
    """Whether a flight is still on the ground, but departs too soon to be changed."""
    if now is None or not freeze_minutes:
        return False
    return now <= row.departure <= now + timedelta(minutes=freeze_minutes)


def find_argument_errors(
    parent: Problem, rows: Sequence[Disposition], now: datetime | None, freeze_minutes: float
) -> Iterator[Fault]:
    """Yield the errors that make it impossible to say which flights have departed or are frozen."""
    yield from find_offset_errors("/planning_time", now)
    if not (isfinite(freeze_minutes) and freeze_minutes >= 0):
        template = "freeze_minutes must be a finite number, 0 or more."
        yield build_error("/freeze_minutes", "out_of_range", template, min=0)
    yield from find_mismatch_errors("/initial", parent, rows)


def find_mismatch_errors(
    pointer: str, problem: Problem, rows: Sequence[Disposition]
) -> Iterator[Fault]:
    """Yield an error if `rows` name a flight that `problem` does not have."""
    if unknown := {row.flight_id for row in rows} - {flight.id for flight in problem.flights}:
        template = "The plan was made for another problem: this one has no flight {flight_id}."
        yield build_error(pointer, "plan_mismatch", template, flight_id=min(unknown))


def find_time_errors(parent: Problem, now: datetime | None) -> Iterator[Fault]:
    """Yield an error if the planning time would move backwards."""
    if parent.planning_time and (now is None or now < parent.planning_time):
        template = "planning_time must not be before that of the parent plan, {min}."
        earliest = format_timestamp(parent.planning_time)
        yield build_error("/planning_time", "out_of_order", template, min=earliest)
