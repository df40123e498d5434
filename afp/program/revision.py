"""The two kinds of revision: a flight update, which moves only what it must, and a replan."""

from dataclasses import replace
from typing import cast

import solver
from afp.program.amendment import Amendment
from afp.program.completion import complete_flights, complete_program
from afp.program.editing import edit_program, match_fca_updates
from afp.program.flight_updates import divert_flights
from afp.program.model import Program
from afp.program.recording import (
    follow_branch,
    get_planning_time,
    list_cleared_fcas,
    list_recorded_scenarios,
)
from afp.program.summaries import (
    find_off_schedule_flights,
    find_replan_warnings,
    find_report_warnings,
    summarize_revision,
)
from afp.program.validation import check_changes, check_departures, translate_pointers
from afp.schema.revision import RevisionRequest
from afp.schema.shapes.diagnostics import added_shape_warnings
from solver.operations.revision.allowances import has_tighter_limits, set_allowances
from solver.operations.revision.amendment import get_pending_forecast_time
from solver.operations.revision.branches import branch_stages, stages_for
from solver.operations.revision.commitments import with_feasible_commitments
from solver.operations.revision.replanning import is_inside_freeze
from solver.operations.substitution.flight_updates import update_flights
from solver.operations.substitution.substituting import compress_plan


def apply_revision(program: Program, changes: RevisionRequest, plan: solver.Plan) -> Program:
    """Return `program`, whose plan is `plan`, as `changes` revises it."""
    recorded = list_recorded_scenarios(program, changes)
    now, updates = (
        get_planning_time(program, changes, recorded),
        match_fca_updates(program, changes),
    )
    check_changes(program, changes, updates, can_add_fcas=True)
    check_departures(program, changes, plan, now)
    branch = follow_branch(program, plan, changes, recorded[0].time, now) if recorded else None
    parent = cast(Program, branch.problem) if branch else program
    # A revision's forecast replaces the whole of the parent's.
    kept = parent.scenarios if changes.clearance is None and changes.scenarios is None else ()
    forecast_time = get_pending_forecast_time(parent, now) if changes.is_flight_update else None
    edited = edit_program(replace(parent, scenarios=kept), changes, updates, now, forecast_time)
    freeze_minutes, open_slots = changes.freeze_minutes, program.amendment.open_slots
    freeze_minutes = program.amendment.freeze_minutes if freeze_minutes is None else freeze_minutes
    cancelled, missed = tuple(changes.cancelled), changes.not_departed
    with translate_pointers(edited, changes, updates):
        complete = complete_flights if changes.is_flight_update else complete_program
        completed = complete(parent, edited, changes.flights)
        if any(each.destination for each in changes.flights):
            completed = divert_flights(completed, parent, plan, missed)
        warnings = list(completed.warnings)
        if changes.is_flight_update:
            problem, open_slots = update_flights(
                parent, plan, completed, cancelled, missed, freeze_minutes, open_slots
            )
        else:
            # A scenario's own recourse has already used the open slots.
            start = branch or compress_plan(parent, plan, now, freeze_minutes, open_slots)
            revision = solver.revise(
                parent, start, completed, cancelled, freeze_minutes, missed, True
            )
            problem, open_slots = revision.problem, ()
            warnings += find_replan_warnings(parent, revision, changes)
    off_schedule_ids = find_off_schedule_flights(changes, plan)
    warnings += find_report_warnings(problem, off_schedule_ids)
    warnings += added_shape_warnings(changes, [u.given.id for u in updates if u.index is None])
    indices = {flight.id: index for index, flight in enumerate(program.flights)}
    changed_ids = {
        program.fcas[u.index].id
        for u in updates
        if u.index is not None and u.given.reduced_rate is not None
    }
    has_reports = bool(changes.flights or cancelled or missed)
    amendment = Amendment(
        plan.initial.dispositions,
        cancelled,
        freeze_minutes,
        open_slots,
        has_updates=has_reports or not changes.is_flight_update,
        scenario=branch.scenario if branch else None,
        is_flight_update=changes.is_flight_update,
        summary=summarize_revision(program, changes, recorded),
        cleared=list_cleared_fcas(program, changes, recorded, changed_ids),
        off_schedule_flights=off_schedule_ids,
    )
    revised = cast(Program, problem)
    return replace(
        revised,
        flights=tuple(sorted(revised.flights, key=lambda f: indices.get(f.id, len(indices)))),
        warnings=tuple(warnings),
        amendment=amendment,
        parent_plan=plan,
    )


def release_commitments(changed: Program, parent: Program, plan: solver.Plan | None) -> Program:
    """Return a what-if of `parent` in which only departed and frozen flights are committed.

    A substitution or a flight update locks every flight, and then no change could have an effect.
    `plan` is the parent's, if it has one.
    """
    amendment, freed_ids = parent.amendment, set[str]()
    if plan and amendment.has_locked_all:
        freeze = changed.planning_time, amendment.freeze_minutes
        freed_ids = {
            row.flight_id for row in plan.initial.dispositions if not is_inside_freeze(row, *freeze)
        }
    flights = tuple(
        replace(f, issued=replace(f.issued, locked=False)) if f.issued and f.id in freed_ids else f
        for f in changed.flights
    )
    branch = stages_for(changed, branch_stages(plan, None)) if plan else ()
    problem = with_feasible_commitments(replace(changed, flights=flights), branch)
    is_tightened = has_tighter_limits(changed.options, parent.options)
    prices = [(each.costs, each.options.delay_exponent) for each in (changed, parent)]
    if is_tightened or freed_ids or prices[0] != prices[1]:
        problem = set_allowances(problem, branch, is_tightened)
    return cast(Program, problem)
