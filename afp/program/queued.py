"""Adapting a change to a plan that its sender may not have seen."""

from contextlib import suppress

import solver
from afp.program.carriers import CarrierChanges
from afp.program.model import Program
from afp.schema.revision import RevisionRequest
from solver.operations.evaluation.periods import scenario_number


def raise_planning_time(changes: CarrierChanges, program: Program) -> CarrierChanges:
    """Return `changes` with a `planning_time` no earlier than that of `program`.

    Reports race, so one may be applied after another that has a later time.
    """
    if program.planning_time is None:
        return changes
    time = changes.planning_time
    if time is None and isinstance(changes, RevisionRequest):
        time = changes.cleared_at
        if changes.scenario is not None:
            with suppress(solver.InvalidProblemError):  # apply_changes reports an unknown scenario.
                time = program.all_scenarios[scenario_number(program, changes.scenario)].time
    if time is not None and time >= program.planning_time:
        return changes
    return changes.model_copy(update={"planning_time": program.planning_time})
