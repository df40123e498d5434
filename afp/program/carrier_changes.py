"""Applying a change that a carrier makes, so that it learns nothing of other carriers' flights."""

from collections.abc import Iterator, Set
from contextlib import contextmanager
from dataclasses import replace

import solver
from afp.program.carriers import CarrierChanges, is_same_carrier, require_own_flights
from afp.program.changes import apply_changes
from afp.program.model import Program
from afp.schema.errors import RequestError
from afp.schema.revision import SubstitutionRequest
from solver.errors import build_error

_CONFLICT = "The change conflicts with another carrier's flight."


def apply_carrier_changes(
    program: Program, changes: CarrierChanges, plan: solver.Plan | None, carrier: str | None
) -> Program:
    """Return what `apply_changes` does, for a revision or a substitution that `carrier` makes.

    The program keeps its name and its freeze, which later changes by any party inherit.
    If `carrier` is None, the program's owner makes the change, and nothing is restricted.

    Raises:
        RequestError: As `require_own_flights` and `apply_changes` do, with no other's flight in it.
    """
    if carrier is None:
        return apply_changes(program, changes, plan)
    allowed = require_own_flights(program, changes, carrier)  # type: ignore[type-var]
    freeze_minutes = program.amendment.freeze_minutes
    update = {"name": None, "freeze_minutes": max(freeze_minutes, changes.freeze_minutes or 0)}
    with restrict_errors(program, changes, carrier):
        changed = apply_changes(program, allowed.model_copy(update=update), plan)
    return replace(changed, amendment=replace(changed.amendment, freeze_minutes=freeze_minutes))


@contextmanager
def restrict_errors(
    program: Program, changes: CarrierChanges, carrier: str | None
) -> Iterator[None]:
    """Raise the errors of applying or solving `changes` again, with no other carrier's flight."""
    if carrier is None:
        yield
        return
    try:
        yield
    except (RequestError, solver.InvalidProblemError) as error:
        other_ids = _list_other_ids(program, changes, carrier)
        errors = (_restrict_error(each, other_ids) for each in error.faults)
        raise RequestError(list(dict.fromkeys(errors))) from None
    except solver.InfeasibleError as error:
        other_ids = _list_other_ids(program, changes, carrier)
        own_ids = [each for each in error.flight_ids if each not in other_ids]
        detail = "With this change, the flights cannot all fit within the program's limits."
        raise solver.InfeasibleError(
            detail, own_ids, (), error.fca_ids, error.scenario_ids
        ) from None


def _list_other_ids(program: Program, changes: CarrierChanges, carrier: str) -> set[str]:
    """Return the flight ids in `program` that are not known to be `carrier`'s."""
    flight_ids = {slot.given_up_by for slot in program.amendment.open_slots}
    if isinstance(changes, SubstitutionRequest):
        flight_ids -= {move.slot_of for move in changes.moves}
    for flight in program.flights:
        if is_same_carrier(flight.carrier, carrier):
            flight_ids.discard(flight.id)
        else:
            flight_ids.add(flight.id)
    return flight_ids


def _restrict_error(error: solver.Fault, other_ids: Set[str]) -> solver.Fault:
    """An error about another flight is replaced whole, since its other params describe it too."""
    lists = (value if isinstance(value, list) else [value] for value in error.params.values())
    if any(isinstance(item, str) and item in other_ids for items in lists for item in items):
        return build_error(error.pointer, "conflict", _CONFLICT)
    return error
