"""What a change says of itself: a sentence for the timeline, and its warnings."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import solver
from afp.program.model import Program
from afp.schema.revision import RevisionRequest
from solver.operations.plan_windows import counted
from solver.time_format import format_time_of_day

MAX_LISTED_FLIGHTS = 10
DEPARTURE_TOLERANCE_MINUTES = 5
"""The FAA's window for compliance with a controlled departure time."""


def summarize_revision(
    program: Program, changes: RevisionRequest, recorded: Sequence[solver.Scenario]
) -> str:
    """Return what `changes` records, in a sentence that names no flight."""
    known_ids = {flight.id for flight in program.flights}
    added_count = sum(each.id not in known_ids for each in changes.flights)
    parts = []
    if recorded and (recorded[-1].id or recorded[-1].rates):
        parts.append(f"{_name_scenario(recorded[-1])} came true")
    elif recorded:
        rate = "" if changes.cleared_rate is None else f", to {changes.cleared_rate:g} an hour"
        subject = ", ".join(changes.cleared_fcas) or "the weather"
        parts.append(f"{subject} cleared at {format_time_of_day(recorded[-1].time)}{rate}")
    for fca in (changes.fca, *changes.fcas):
        prefix = f"{fca.id} " if fca.id else ""
        if isinstance(fca.reduced_rate, float):
            parts.append(f"{prefix}rate {fca.reduced_rate:g} an hour")
        if fca.end:
            parts.append(f"{prefix}end {format_time_of_day(fca.end)}")
        if isinstance(fca.reduced_rate, list) or fca.model_fields_set - {
            "id",
            "end",
            "reduced_rate",
        }:
            parts.append(f"new {prefix}rates")
    is_given = {
        "new forecast": changes.clearance is not None or changes.scenarios is not None,
        "new costs": changes.costs.model_fields_set,
        "new options": changes.options.model_fields_set,
        "new resource rates": changes.resources,
    }
    parts += (label for label in is_given if is_given[label])
    parts += _format_counts(
        updated=len(changes.flights) - added_count,
        added=added_count,
        cancelled=len(changes.cancelled),
        not_departed=len(changes.not_departed),
    )
    return _join("Flight update" if changes.is_flight_update else "Replan", parts)


def summarize_substitution(asked: solver.Substitution) -> str:
    """Return what `asked` does, in a sentence that names no flight."""
    moved_count = 2 * len(asked.swaps) + len(asked.moves)
    parts = [*_format_counts(moved=moved_count, cancelled=len(asked.cancelled))]
    heading = f"{asked.carrier} substitution" if asked.carrier else "Substitution"
    return _join(heading, parts + ["open slots compressed"] * asked.compress)


def find_off_schedule_flights(changes: RevisionRequest, plan: solver.Plan) -> tuple[str, ...]:
    """Return the ids of the flights that are reported to have missed their controlled times."""
    planned = {row.flight_id: row.departure for row in plan.initial.dispositions if not row.exempt}
    tolerance = timedelta(minutes=DEPARTURE_TOLERANCE_MINUTES)
    return tuple(
        each.id
        for each in changes.flights
        if each.actual_departure and each.id in planned
        if abs(each.actual_departure - planned[each.id]) > tolerance
    )


def find_report_warnings(problem: solver.Problem, off_schedule_ids: Sequence[str]) -> Iterator[str]:
    """Yield a warning of the flights that left at other times, and of those that have no slot."""
    if off_schedule_ids:
        yield (
            f"These flights left more than {DEPARTURE_TOLERANCE_MINUTES} minutes off their "
            f"controlled departures: {_format_ids(off_schedule_ids)}."
        )
    flights = problem.flights
    if stranded := [each.id for each in flights if each.issued and each.issued.over_capacity]:
        yield (
            "A scenario has no capacity for these flights, and comes too late to hold them, so "
            f"they fly as issued and over capacity: {_format_ids(stranded)}. To put a price on "
            "that, give costs.holding_per_minute."
        )


def find_replan_warnings(
    parent: Program, revision: solver.Revision, changes: RevisionRequest
) -> Iterator[str]:
    """Yield what the sender may not expect. `parent` includes any scenario that came true."""
    if revision.thawed:
        yield (
            "These flights are inside the freeze, but are planned again because their updates rule "
            f"out their dispositions: {_format_ids(revision.thawed)}."
        )
    if changes.clearance is not None or changes.scenarios is not None:
        return
    now = revision.problem.planning_time
    if past := [_name_scenario(each) for each in parent.scenarios if now and each.time < now]:
        yield (
            "This replan rules out the scenarios whose time has passed, and those that follow "
            f"them: {_format_ids(past)}. They can no longer be recorded."
        )
    has_forecast = any(each.probability for each in revision.problem.scenarios)
    if not has_forecast and any(each.probability for each in parent.scenarios):
        yield (
            "None of the forecast is left, so the rates are assumed to hold until each FCA's end. "
            "If the weather has changed, record that, or give a new forecast."
        )


def _format_ids(flight_ids: Sequence[str]) -> str:
    suffix = " and more" if len(flight_ids) > MAX_LISTED_FLIGHTS else ""
    return ", ".join(flight_ids[:MAX_LISTED_FLIGHTS]) + suffix


def _name_scenario(scenario: solver.Scenario) -> str:
    kind = "scenario" if scenario.rates else "clearance"
    return (
        f"scenario {scenario.id}"
        if scenario.id
        else f"the {kind} at {format_time_of_day(scenario.time)}"
    )


def _format_counts(**counts: int) -> Iterator[str]:
    return (f"{counted(n, 'flight')} {name.replace('_', ' ')}" for name, n in counts.items() if n)


def _join(heading: str, parts: Sequence[str]) -> str:
    return f"{heading}: {'; '.join(parts) or 'no other change'}."
