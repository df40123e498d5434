"""Planning again at a later time, without moving the flights that have departed or are frozen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from solver.errors import Fault, InvalidProblemError
from solver.instance.timetable import is_airborne
from solver.operations.issued_plan import (
    InitialPlan,
    find_argument_errors,
    find_time_errors,
    has_departed,
    is_frozen,
    issued_as,
)
from solver.operations.revision.allowances import has_tighter_limits, set_allowances
from solver.operations.revision.branches import Branch, branch_stages, stages_for
from solver.operations.revision.checks import find_departed_flight_errors, find_listing_errors
from solver.operations.revision.commitments import with_feasible_commitments
from solver.plan import Disposition, Plan, Stage
from solver.problem import Fca, Flight, Issued, Problem, replace_fcas
from solver.recovery import fill_recovery
from solver.validation.ranges import find_offset_errors


@dataclass(frozen=True, slots=True)
class Revision:
    """A program that is ready to be planned again.

    Attributes:
        problem: The problem to `solve`. Each flight carries what the earlier plan `issued` it.
        has_news: Whether a scenario came true, or anything but the planning time differs from the
            parent problem. If not, every flight is locked, and the earlier plan still stands.
        thawed: The ids of the flights that are inside the freeze but are planned afresh, because
            an update leaves them unable to keep their dispositions.
        branch: What the earlier plan has for each stage of `problem`, to pass to `solve` as its
            `start`. It is empty if the forecast is new, or only dispositions were given.
    """

    problem: Problem
    has_news: bool
    thawed: tuple[str, ...]
    branch: tuple[Stage, ...] = field(default=(), compare=False, repr=False)


def revise(
    parent: Problem,
    initial: InitialPlan | Branch,
    amended: Problem,
    cancelled: Sequence[str] = (),
    freeze_minutes: float = 0,
    not_departed: Sequence[str] = (),
    replan: bool = False,
) -> Revision:
    """Prepare to plan a program again, given that its plan has been flown until now.

    Flights that have departed or are frozen keep their dispositions. The others may be changed,
    but not to a departure in the past.

    Args:
        parent: The problem that was last planned or, if a scenario came true, the branch's.
        initial: Its plan, or that plan's initial dispositions, or the `Branch` that came true.
        amended: The program as it is now known, usually from `amend`. Its `planning_time` is the
            time now.
        cancelled: The ids of the flights that will not fly.
        freeze_minutes: Flights whose controlled departure is at most this far ahead are frozen.
        not_departed: The ids of the flights that missed their departures, and are still on the
            ground. They can be updated or cancelled, and are planned again.
        replan: Whether to plan again even if nothing but the planning time has changed.

    Returns:
        The revision. Pass its `problem` to `solve`, with its `branch` as the `start`, for the
        revised plan. Pass both plans to `changes_between` for what changed.

    Raises:
        InvalidProblemError: The planning time moves backwards, a listed flight is unknown, an
            update would move or remove a flight that has departed, or the plan is not `parent`'s.
            Pointers lead into `amended`, or name one of the other arguments.
    """
    (rows, stages), now = _rows_and_stages(initial), amended.planning_time
    parent, amended = issue_dispositions(
        parent, rows, amended, cancelled, freeze_minutes, not_departed
    )
    flights, missed = list(amended.flights), set(not_departed)
    issued = {row.flight_id: row for row in rows if row.flight_id not in missed}
    without_updates = {f.id: _with_issued(f, issued.get(f.id), now) for f in parent.flights}
    has_updates = (
        replan
        or isinstance(initial, Branch)
        or bool(missed)
        or _comparable(parent) != _comparable(amended)
        or {f.id: f for f in flights} != without_updates
    )
    branch, thawed = stages_for(amended, stages), []
    for index, flight in enumerate(flights):
        row, kept = issued.get(flight.id), flight.issued
        # With no updates, every flight is locked. Otherwise the passing of time alone could change
        # the plan: a held flight may now leave late on an alternate, which it could not do before.
        if row and (not has_updates or is_inside_freeze(row, now, freeze_minutes)):
            if not _can_keep(flight, row):
                thawed.append(flight.id)
            elif kept:
                flights[index] = replace(flight, issued=replace(kept, locked=True))
    problem = with_feasible_commitments(replace(amended, flights=tuple(flights)), branch)
    if has_updates:
        is_tightened = has_tighter_limits(amended.options, parent.options)
        problem = set_allowances(problem, branch, is_tightened)
    return Revision(problem, has_updates, tuple(thawed), branch)


def issue_dispositions(
    parent: Problem,
    rows: Sequence[Disposition],
    amended: Problem,
    cancelled: Sequence[str],
    freeze_minutes: float,
    not_departed: Sequence[str],
) -> tuple[Problem, Problem]:
    """Check the arguments of `revise`, and return both problems with their recoveries filled in.

    In the amended one, each flight that is not cancelled has its row as its `issued`, not locked.
    """
    now = amended.planning_time
    if errors := [
        *find_argument_errors(parent, rows, now, freeze_minutes),
        *_find_departure_errors(amended),
    ]:
        raise InvalidProblemError(errors)
    parent, amended = _fill_recoveries(parent, amended)
    missed, dropped = set(not_departed), set(cancelled)
    issued = {row.flight_id: row for row in rows if row.flight_id not in missed}
    if errors := [
        *find_time_errors(parent, now),
        *find_listing_errors("cancelled", cancelled, parent),
        *find_listing_errors("not_departed", not_departed, parent),
        *find_departed_flight_errors(parent, issued, amended, cancelled, freeze_minutes),
    ]:
        raise InvalidProblemError(errors)
    given = {row.flight_id: row.departure for row in rows}
    flights = (
        _as_missed(flight, given.get(flight.id, flight.departure), now)
        if flight.id in missed
        else _with_issued(flight, issued.get(flight.id), now)
        for flight in amended.flights
        if flight.id not in dropped
    )
    return parent, replace(amended, flights=tuple(flights))


def _rows_and_stages(
    initial: InitialPlan | Branch,
) -> tuple[Sequence[Disposition], Sequence[Stage]]:
    """The dispositions that have been flown until now, and any stages that go with them."""
    if isinstance(initial, Branch):
        return initial.stages[0].dispositions, initial.stages
    if isinstance(initial, Plan):
        return initial.initial.dispositions, branch_stages(initial, None)
    return initial, ()


def _fill_recoveries(parent: Problem, amended: Problem) -> tuple[Problem, Problem]:
    """Fill in each omitted `recovery_minutes`. Only new rates make it longer than the parent's."""
    filled, known_rates = fill_recovery(parent), [each.rates for each in parent.scenarios]
    has_new_forecast = any(each.rates not in known_rates for each in amended.scenarios)
    if amended.all_fcas == parent.all_fcas and not has_new_forecast:
        return filled, replace_fcas(amended, filled.all_fcas)
    computed = {fca.id: fca.computed_recovery_minutes for fca in filled.all_fcas}
    fcas = (
        replace(fca, computed_recovery_minutes=computed.get(fca.id))
        if fca.recovery_minutes is None
        else fca
        for fca in amended.all_fcas
    )
    return filled, fill_recovery(replace_fcas(amended, fcas))


def _comparable(problem: Problem) -> object:
    """The problem without its flights and planning time, and with one spelling of each field."""

    def spelled(fca: Fca) -> Fca:
        return replace(
            fca,
            reduced_rate=fca.reduced_steps,
            cleared_rate=fca.rate_once_cleared,
            window_minutes=fca.window_minutes or problem.slot_minutes,
            reserve_rate=fca.reserve_steps,
            computed_recovery_minutes=None,
        )

    scenarios = [s for s in problem.all_scenarios if s.probability or s.rates or s.after]
    return replace(
        problem,
        fca=None,
        fcas=tuple(map(spelled, problem.all_fcas)),
        flights=(),
        clearance=(),
        scenarios=tuple(replace(each, rates=each.rates or None) for each in scenarios),
        planning_time=None,
        forecast_time=None,
        options=replace(problem.options, ignore_later_flights=False),
    )


def _with_issued(flight: Flight, row: Disposition | None, now: datetime | None) -> Flight:
    """The flight with its disposition in the parent plan as its `issued`, not locked."""
    if row is None:
        return replace(flight, issued=None) if flight.issued else flight
    if row.exempt if is_airborne(flight, row.departure, now) else flight.exempt:
        return replace(flight, exempt=True, issued=None)
    issued = issued_as(flight, row)
    if flight.actual_departure:
        issued = replace(issued, departure=flight.actual_departure)
    is_diverted = not flight.alternates and is_airborne(flight, row.departure, now)
    return replace(flight, exempt=False, issued=Issued(issued.departure) if is_diverted else issued)


def _as_missed(flight: Flight, departure: datetime, now: datetime | None) -> Flight:
    """An exempt flight stays so only if it can still leave on time."""
    flight = replace(flight, issued=None, actual_departure=None)
    if flight.exempt and (now is None or flight.ready_time >= now):
        return flight
    return replace(flight, exempt=False, issued=Issued(departure, missed=True))


def is_inside_freeze(row: Disposition, now: datetime | None, freeze_minutes: float) -> bool:
    """Whether a flight's departure, or else its turn onto a hybrid, is too near to be changed."""
    if now is not None and freeze_minutes and row.divert_time and has_departed(row, now):
        return now <= row.divert_time <= now + timedelta(minutes=freeze_minutes)
    return is_frozen(row, now, freeze_minutes)


def _can_keep(flight: Flight, row: Disposition) -> bool:
    """Whether a flight, as updated, could still be given its earlier disposition."""
    if flight.actual_departure:
        return True
    wait = round((row.departure - flight.ready_time).total_seconds())
    if flight.exempt:
        return wait == 0 and row.alternate_id is None
    return wait >= 0 and row.alternate_id in (None, *(route.id for route in flight.alternates))


def _find_departure_errors(amended: Problem) -> Iterator[Fault]:
    for index, flight in enumerate(amended.flights):
        yield from find_offset_errors(f"/flights/{index}/departure", flight.departure)
