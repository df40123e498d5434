"""Recording what came true: one of the forecast's scenarios, or a clearance at any time."""

from dataclasses import replace
from datetime import datetime, timedelta

import solver
from afp.program.amendment import ClearedFca
from afp.program.model import Program
from afp.schema.errors import RequestError
from afp.schema.revision import RevisionRequest
from solver.errors import build_error
from solver.operations.clearing import cleared_rates, find_clearance_errors
from solver.operations.evaluation.periods import scenario_number
from solver.operations.issued_plan import find_time_errors
from solver.operations.revision.amendment import get_pending_forecast_time
from solver.operations.revision.branches import list_path_to
from solver.operations.substitution.flight_updates import update_flights
from solver.problem import cap_time_limit
from solver.time_format import format_timestamp


def list_recorded_scenarios(program: Program, changes: RevisionRequest) -> list[solver.Scenario]:
    """Return what `changes` records, after the scenarios that lead to it. Raises RequestError."""
    cleared_at, rate, fca_ids = changes.cleared_at, changes.cleared_rate, changes.cleared_fcas
    if cleared_at is not None and changes.scenario is not None:
        template = "Give scenario or cleared_at, not both. To record both, revise twice."
        raise RequestError([build_error("/scenario", "conflict", template)])
    if cleared_at is not None:
        if errors := find_clearance_errors(program, cleared_at, rate, fca_ids):
            pointers = (each.pointer.replace("/fca_id", "/cleared_fcas") for each in errors)
            raise RequestError(
                [replace(e, pointer=p) for e, p in zip(errors, pointers, strict=True)]
            )
        return [solver.Scenario(cleared_at, 1.0)]
    given = {"cleared_rate": rate is not None, "cleared_fcas": bool(fca_ids)}
    if fields := [name for name in given if given[name]]:
        template = "{field} needs cleared_at."
        raise RequestError([build_error(f"/{n}", "required", template, field=n) for n in fields])
    if changes.scenario is None:
        return []
    return list_path_to(program, scenario_number(program, changes.scenario))


def get_planning_time(
    program: Program, changes: RevisionRequest, recorded: list[solver.Scenario]
) -> datetime:
    """Return the revision's planning time. By default it is that of what is `recorded`."""
    if (now := changes.planning_time) is None:
        if not recorded:
            template = "planning_time is required, unless scenario or cleared_at gives the time."
            raise RequestError([build_error("/planning_time", "required", template)])
        return max(recorded[-1].time, program.planning_time or recorded[-1].time)
    if errors := list(find_time_errors(program, now)):
        raise RequestError(errors)
    if recorded and now < recorded[-1].time:
        event = "the scenario's time" if changes.cleared_at is None else "cleared_at"
        template = "planning_time must not be before " + event + ", {min}."
        earliest = format_timestamp(recorded[-1].time)
        raise RequestError([build_error("/planning_time", "out_of_order", template, min=earliest)])
    return now


def follow_branch(
    program: Program, plan: solver.Plan, changes: RevisionRequest, since: datetime, now: datetime
) -> solver.Branch:
    """Return the branch that `changes` records at `now`, and that began at `since`."""
    problem: solver.Problem = cap_time_limit(program)
    acts_from = since + timedelta(minutes=program.options.notice_minutes)
    if max(acts_from, program.planning_time or acts_from) < now:
        # Flights have flown the initial plan meanwhile, so the plan's recourse is out of date.
        forecast_time = min(get_pending_forecast_time(program, now) or since, since)
        later = replace(problem, planning_time=now, forecast_time=forecast_time)
        problem, _ = update_flights(problem, plan, later, (), (), 0, ())
        plan = solver.solve(problem)
    if changes.cleared_at is not None:
        cleared = changes.cleared_at, changes.cleared_rate, changes.cleared_fcas
        branch = solver.follow_clearance(problem, plan, *cleared)
    else:
        branch = solver.follow(problem, plan, changes.scenario or 0)
    return replace(branch, problem=replace(branch.problem, options=program.options))


def list_cleared_fcas(
    program: Program,
    changes: RevisionRequest,
    recorded: list[solver.Scenario],
    changed_ids: set[str | None],
) -> tuple[ClearedFca, ...]:
    """Return the FCAs that stand cleared after `changes`, which gives `changed_ids` new rates."""
    cleared = {each.fca_id: each for each in program.amendment.cleared}
    for scenario in recorded:
        if scenario.rates:
            cleared = {name: each for name, each in cleared.items() if name not in scenario.rates}
            continue
        for name, rate in cleared_rates(
            program, changes.cleared_rate, changes.cleared_fcas
        ).items():
            cleared[name or None] = ClearedFca(name or None, scenario.time, rate)
    return tuple(each for name, each in cleared.items() if name not in changed_ids)
