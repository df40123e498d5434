"""The defaults that bound the period in which flights are controlled.

`planning_time` begins it, and each FCA's `recovery_minutes` ends it.
"""

from dataclasses import replace
from datetime import UTC, datetime

import solver
from afp.geography.diagnostics import Diagnostics
from afp.schema.conversion import parse_problem
from afp.schema.flight import Flight
from afp.schema.request import Clearance, PlanRequest
from solver.instance.timetable import Timetable, read_timetable
from solver.operations.revision.forecast import still_possible, with_remaining_forecast
from solver.recovery import extend_recovery
from solver.time_format import format_timestamp
from solver.validation.rounds import checked_timetable
from solver.validation.size import find_size_errors


def needs_control_period(request: PlanRequest) -> bool:
    """Return True if `fill_control_period` may have something to fill in."""
    has_no_recovery = any(fca.recovery_minutes is None for fca in request.all_fcas)
    return has_no_recovery or _get_present(request) is not None


def fill_control_period(request: PlanRequest, diagnostics: Diagnostics) -> bool:
    """Fill in `planning_time` and `recovery_minutes`, once flights have their primary crossings.

    Returns:
        False if the request will be refused, whatever alternates its flights are given.
    """
    outline = _build_outline(request)
    try:
        timetable = extend_recovery(checked_timetable(outline))
        now = _get_present(request)
        if now and _has_begun(timetable, now) and not any(find_size_errors(timetable)):
            outline = _set_planning_time(request, outline, now, diagnostics)
            timetable = extend_recovery(read_timetable(outline))
    except solver.InvalidProblemError:
        return False
    for fca, filled in zip(request.all_fcas, timetable.problem.all_fcas, strict=True):
        fca.recovery_minutes = filled.recovery_minutes
        fca.computed_recovery_minutes = filled.computed_recovery_minutes
    return not any(find_size_errors(timetable))


def _get_present(request: PlanRequest) -> datetime | None:
    """Return the present, if `planning_time` is omitted and some FCA has yet to end."""
    now = datetime.now(UTC).replace(microsecond=0)
    is_omitted = "planning_time" not in request.model_fields_set
    return now if is_omitted and any(now < fca.end for fca in request.all_fcas) else None


def _has_begun(timetable: Timetable, now: datetime) -> bool:
    return any(flight.departure < now for flight in timetable.flights)


def _build_outline(request: PlanRequest) -> solver.Problem:
    """Return the problem with only the flights' primary routes."""
    program = request.model_copy(update={"flights": [], "airports": {}})
    flights = tuple(_build_outline_flight(each) for each in request.flights if each.enters_an_fca)
    return replace(parse_problem(program.as_document()), flights=flights)


def _build_outline_flight(flight: Flight) -> solver.Flight:
    is_issued = flight.issued is not None and not flight.exempt
    return solver.Flight(
        flight.id,
        flight.departure,
        flight.minutes_to_fca,
        # Otherwise the solver might refuse a long queue that alternates would have shortened.
        max_delay_minutes=0,
        exempt=flight.exempt,
        issued=solver.Issued(flight.departure, missed=True) if is_issued else None,
        crossings=tuple(solver.Crossing(**crossing) for crossing in flight.crossings or ()),
        unscheduled=flight.unscheduled,
        earliest_departure=flight.actual_departure or flight.earliest_departure,
    )


def _set_planning_time(
    request: PlanRequest, outline: solver.Problem, now: datetime, diagnostics: Diagnostics
) -> solver.Problem:
    """Move `request` to `now`, with the forecast that is left. Return its `outline`, moved too."""
    request.planning_time = request.computed_planning_time = now
    remaining = with_remaining_forecast(outline, now)
    present = format_timestamp(now)
    diagnostics.warn(
        f"The program is under way, so planning_time is the present, {present}. Flights "
        "scheduled to depart before then are exempt."
    )
    past_count = len(request.clearance) + len(request.scenarios) - len(remaining.all_scenarios)
    if past_count:
        diagnostics.warn(
            f"The forecast's scenarios and clearance times before {present} are taken not to "
            f"have come true. They and those that follow them ({past_count} in all) are dropped, "
            "and the other probabilities are conditioned on that."
        )
    request.clearance = [
        Clearance(time=each.time, probability=each.probability) for each in remaining.clearance
    ]
    kept = sorted(still_possible(outline.scenarios, None, now))
    request.scenarios = [
        request.scenarios[index].model_copy(update={"probability": scenario.probability})
        for index, scenario in zip(kept, remaining.scenarios, strict=True)
    ]
    return replace(remaining, planning_time=now)
