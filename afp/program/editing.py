"""Applying changes to all of a program but its flights. Nothing is worked out here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from pydantic import BaseModel, TypeAdapter

import solver
from afp.program.model import Fca, Program, Scenario
from afp.schema.explicit_form import Json
from afp.schema.request import DEFAULT_FCA_ID, RateStep
from afp.schema.revision import FcaNews, RevisionRequest
from solver.operations.revision.amendment import advance_problem
from solver.operations.revision.rates import amended_fca
from solver.problem import Rate

_FCA, _SCENARIOS = TypeAdapter(Fca), TypeAdapter(tuple[Scenario, ...])


@dataclass(frozen=True)
class FcaUpdate:
    """An update to one FCA, whether it was given as `fca` or among `fcas`.

    Attributes:
        pointer: Where it is in the body.
        given: The update.
        index: The FCA's index in the program, or None if it is new.
    """

    pointer: str
    given: FcaNews
    index: int | None


def match_fca_updates(program: Program, changes: RevisionRequest) -> list[FcaUpdate]:
    """Match `fca` and each of `fcas` with one of the program's FCAs."""
    indices, updates = {fca.id: n for n, fca in enumerate(program.fcas)}, []
    if changes.fca.model_fields_set:
        index = 0 if len(program.fcas) == 1 else indices.get(changes.fca.id)
        updates.append(FcaUpdate("/fca", changes.fca, index))
    if len(program.fcas) == 1:
        indices = {changes.fca.id or program.fcas[0].id or DEFAULT_FCA_ID: 0}
    return updates + [
        FcaUpdate(f"/fcas/{n}", given, indices.get(given.id))
        for n, given in enumerate(changes.fcas)
    ]


def edit_program(
    program: Program,
    changes: RevisionRequest,
    updates: Sequence[FcaUpdate],
    now: datetime | None,
    forecast_time: datetime | None,
) -> Program:
    """Return `program` at the planning time `now`, with `changes` but for those to its flights.

    `clearance` and `scenarios` each replace only their own part of the forecast. Scenarios before
    `forecast_time`, or else before `now`, are ruled out.
    """
    given = {update.index: update.given for update in updates}
    fcas = [_edit_fca(fca, given.get(n, FcaNews()), now) for n, fca in enumerate(program.fcas)]
    if added := [_FCA.validate_python(_dump(u.given)) for u in updates if u.index is None]:
        fcas = [*(replace(fca, id=fca.id or DEFAULT_FCA_ID) for fca in fcas), *added]
    has_new_forecast = changes.clearance is not None or changes.scenarios is not None
    program = advance_problem(program, now, fcas, bool(updates) or has_new_forecast, forecast_time)
    rates = {resource.id: resource.rate for resource in changes.resources}
    return replace(
        program,
        name=changes.name or program.name,
        scenarios=_edit_forecast(program, changes.clearance, is_clearance_entry=True)
        + _edit_forecast(program, changes.scenarios, is_clearance_entry=False),
        costs=replace(program.costs, **changes.costs.model_dump(exclude_unset=True)),
        options=replace(program.options, **changes.options.model_dump(exclude_unset=True)),
        airports={**program.airports, **changes.airports},
        resources=tuple(replace(r, rate=rates.get(r.id, r.rate)) for r in program.resources),
    )


def _edit_fca(fca: Fca, given: FcaNews, now: datetime | None) -> Fca:
    fca = amended_fca(
        replace(fca, id=given.id or fca.id),
        now or fca.start,
        reduced_rate=convert_rate(given.reduced_rate),
        cleared_rate=given.cleared_rate,
        nominal_rate=given.nominal_rate,
        end=given.end,
        reserve_rate=convert_rate(given.reserve_rate),
    )
    if given.recovery_minutes is None:
        return fca
    return replace(fca, recovery_minutes=given.recovery_minutes, computed_recovery_minutes=None)


def convert_rate(rate: float | list[RateStep] | None) -> Rate | None:
    """Return a request's rate as the solver's type."""
    if isinstance(rate, list):
        return tuple(solver.RateStep(step.start, step.rate) for step in rate)
    return rate


def _edit_forecast(
    program: Program, given: Sequence[BaseModel] | None, is_clearance_entry: bool
) -> tuple[Scenario, ...]:
    if given is None:
        return tuple(s for s in program.scenarios if s.is_clearance_entry == is_clearance_entry)
    marker = {"is_clearance_entry": is_clearance_entry}
    return _SCENARIOS.validate_python([_dump(each) | marker for each in given])


def _dump(model: BaseModel) -> Json:
    return model.model_dump(by_alias=True, exclude_none=True)
