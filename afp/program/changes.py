"""`apply_changes`: the one way to change a program."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, cast

import solver
from afp.intake.validation import validate_model
from afp.program.amendment import Amendment
from afp.program.carriers import matching_carriers
from afp.program.completion import complete_program
from afp.program.editing import edit_program, match_fca_updates
from afp.program.flight_ids import resolve_flight_ids
from afp.program.model import Program
from afp.program.revision import apply_revision, release_commitments
from afp.program.summaries import summarize_substitution
from afp.program.tips import set_tip_rate
from afp.program.validation import (
    check_changes,
    drop_flight_pointer,
    translate_pointers,
)
from afp.schema.errors import RequestError
from afp.schema.revision import RevisionRequest, SubstitutionRequest
from afp.schema.what_if import WhatIfRequest
from solver.garbage_collection import collector_paused

Changes = WhatIfRequest | RevisionRequest | SubstitutionRequest
ChangeKind = Literal["what_if", "revision", "substitution"]
MODELS: dict[ChangeKind, type[Changes]] = {
    "what_if": WhatIfRequest,
    "revision": RevisionRequest,
    "substitution": SubstitutionRequest,
}


@collector_paused()
def apply_changes(
    program: Program,
    changes: Mapping[str, Any] | Changes,
    plan: solver.Plan | None = None,
    kind: ChangeKind = "what_if",
) -> Program:
    """Return the program that results from a what-if, a revision or a substitution.

    Args:
        program: The program to start from. It is not modified.
        changes: The body of `POST /v1/jobs/{id}/what-if`, `/revisions` or `/substitutions`.
        plan: The plan of `program`. A revision or a substitution requires it. A what-if of a
            revised program uses it to tell which flights are frozen.
        kind: Which of the three `changes` is.

    Returns:
        The changed program, for `afp.plan`.

    Raises:
        RequestError: `changes` is not valid, or does not apply. The pointers lead into it.
        ValueError: `kind` is unknown, or requires a `plan` that is not given.
    """
    if isinstance(changes, Mapping):
        if kind not in MODELS:
            raise ValueError(f"kind must be one of {', '.join(MODELS)}, not {kind!r}.")
        changes = validate_model(dict(changes), MODELS[kind])
    try:
        if isinstance(changes, WhatIfRequest):
            changed = _apply_what_if(program, changes, plan)
        elif plan is None:
            raise ValueError("A revision or a substitution requires the plan of the program.")
        elif isinstance(changes, RevisionRequest):
            changed = apply_revision(program, resolve_flight_ids(program, changes), plan)
        else:
            changed = _apply_substitution(program, resolve_flight_ids(program, changes), plan)
    except solver.InvalidProblemError as error:
        raise RequestError(error.faults) from None
    # A flight update has checked its problem already, and must be quick.
    if not changed.amendment.is_flight_update and (errors := solver.find_faults(changed)):
        raise RequestError(list(map(drop_flight_pointer, errors)))
    return changed


def _apply_what_if(program: Program, asked: WhatIfRequest, plan: solver.Plan | None) -> Program:
    """Edit `program` as a revision does, but with no time passing."""
    given = asked.model_dump(by_alias=True, exclude_unset=True, exclude={"routing"})
    changes = RevisionRequest.model_validate(given)
    updates = match_fca_updates(program, changes)
    check_changes(program, changes, updates, can_add_fcas=False)
    edited = program
    if "tip_rate" in asked.routing.model_fields_set:
        edited = set_tip_rate(edited, asked.routing.tip_rate)
    edited = edit_program(edited, changes, updates, program.planning_time, program.forecast_time)
    has_commitments = any(flight.issued for flight in program.flights)
    if not has_commitments:
        # No flight has been controlled yet, so a computed recovery may also get shorter.
        fcas = (
            replace(fca, recovery_minutes=None, computed_recovery_minutes=None)
            if fca.computed_recovery_minutes is not None
            else fca
            for fca in edited.fcas
        )
        edited = replace(edited, fcas=tuple(fcas))
    with translate_pointers(edited, changes, updates):
        changed = complete_program(program, edited, [])
    return release_commitments(changed, program, plan) if has_commitments else changed


def _apply_substitution(program: Program, given: SubstitutionRequest, plan: solver.Plan) -> Program:
    freeze_minutes = given.freeze_minutes
    asked = solver.Substitution(
        carrier=_find_carrier(program, given),
        swaps=tuple((first, second) for first, second in given.swaps),
        moves=tuple(solver.Move(m.flight_id, m.slot_of, m.open_at) for m in given.moves),
        cancelled=tuple(given.cancelled),
        compress=given.compress,
        own_slots_only=given.own_slots_only,
        planning_time=given.planning_time,
        freeze_minutes=program.amendment.freeze_minutes
        if freeze_minutes is None
        else freeze_minutes,
    )
    traded, open_slots = solver.substitute(program, plan, asked, program.amendment.open_slots)
    amendment = Amendment(
        plan.initial.dispositions,
        asked.cancelled,
        asked.freeze_minutes,
        open_slots,
        summary=summarize_substitution(asked),
        cleared=program.amendment.cleared,
        is_substitution=True,
        carrier=asked.carrier,
    )
    name = given.name or program.name
    return replace(
        cast(Program, traded), name=name, warnings=(), amendment=amendment, parent_plan=plan
    )


def _find_carrier(program: Program, given: SubstitutionRequest) -> str | None:
    """Return the carrier's name as its flights give it, preferring the first flight named."""
    if given.carrier is None:
        return None
    owners = {flight.id: flight.carrier for flight in program.flights}
    known = (*owners.values(), *(slot.carrier for slot in program.amendment.open_slots))
    names = matching_carriers(known, given.carrier, "/carrier")
    flight_ids = (*(pair[0] for pair in given.swaps), *(m.flight_id for m in given.moves))
    named_owners = (owners.get(flight_id) for flight_id in (*flight_ids, *given.cancelled))
    return next((owner for owner in named_owners if owner in names), min(names))
