"""Marking how each flight's disposition in a scenario differs from the initial plan."""

from typing import Any, Literal

import solver
from afp.schema.plan_fields import DISPOSITION_FIELDS, STAGE_FIGURES

Change = Literal["released", "reverted", "diverted", "rerouted", "delayed"]

_HEADING = ("id", "after", "time", *STAGE_FIGURES, "holding", "advisory")


def change_between(initial: solver.Disposition, later: solver.Disposition) -> Change | None:
    if later is initial or later == initial:
        return None
    if later.route == "hybrid":
        return "diverted"
    # A revision's initial plan may hold a hybrid, which a scenario can take away.
    if later.alternate_id != initial.alternate_id or initial.route == "hybrid":
        return "reverted" if later.alternate_id is None else "rerouted"
    return "released" if later.departure < initial.departure else "delayed"


def disposition_with_change(
    initial: solver.Disposition, later: solver.Disposition
) -> dict[str, Any]:
    change = change_between(initial, later)
    values = {name: getattr(later, name) for name in (*DISPOSITION_FIELDS, "entries", "filing")}
    return values | {"changed": change is not None, "change": change}


def get_stage_metrics(stage: solver.Stage) -> dict[str, Any]:
    """All of a stage but its dispositions."""
    return {name: getattr(stage, name) for name in _HEADING}


def scenario_with_changes(initial: solver.Stage, scenario: solver.Stage) -> dict[str, Any]:
    """A scenario as the API gives it. Both stages list the same flights in one order."""
    pairs = zip(initial.dispositions, scenario.dispositions, strict=True)
    dispositions = [disposition_with_change(before, after) for before, after in pairs]
    return {
        **get_stage_metrics(scenario),
        "changed_flights": sum(each["changed"] for each in dispositions),
        "dispositions": dispositions,
    }
