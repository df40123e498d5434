"""The responses that score a plan, or compare it with other ways of planning."""

import re
from typing import Any, Literal

from pydantic import Field

import solver
from afp.schema.response import ResponseModel
from app.schema.derivation import derive_from
from app.schema.plan import Fairness, ResourceLoad, Stage, UnaffectedFlight

_UNPROVEN_NOTE = re.compile("best that was found in time|proven lower bound")
_SOURCE_ROWS = {
    "value_of_planning_for_uncertainty": {"weather_lasts"},
    "value_of_perfect_forecast": {"this_plan", "perfect_foresight"},
    "value_of_planning_together": {"each_fca_alone"},
    "saving_parts": {"ration_by_schedule_with_reroutes", "weather_lasts", "no_hybrids"},
}


class PendingComparison(ResponseModel):
    status: Literal["queued", "running"]


@derive_from(solver.Comparison)
class Comparison(ResponseModel):
    """This plan, other ways of planning with their best recourse, and perfect foresight."""

    status: Literal["succeeded"]
    saving_parts: solver.SavingParts | None = Field(
        description="The saving on `ration_by_schedule_with_reroutes`, by its source. Null if a "
        "plan that it needs is missing, or if an earlier release made the comparison."
    )


@derive_from(solver.Saving)
class Saving(ResponseModel):
    """The plan against ration by schedule with reroutes, under the same limits."""


class Score(ResponseModel):
    """The rules that an initial plan breaks or, if it breaks none, its costs and recourse."""

    valid: bool = Field(description="If false, only `broken_rules` and `warnings` are filled in.")
    broken_rules: list[str] = Field(description="Each broken rule, with the flights concerned.")
    warnings: list[str] = Field(description="Things that are allowed but may be mistakes.")
    expected_cost: float | None = Field(description="Under the best recourse in each scenario.")
    recourse_proven: bool | None = Field(
        description="False if time ran out before that recourse was proven the best."
    )
    expected_ground_delay_minutes: float | None
    expected_extra_air_minutes: float | None
    initial: Stage | None
    scenarios: list[Stage] | None
    unaffected: list[UnaffectedFlight] | None
    fairness: Fairness | None
    resources: list[ResourceLoad] | None


def with_later_fields(result: dict[str, Any]) -> dict[str, Any]:
    """A stored comparison, with null for each field that the release that made it lacked."""
    if "lower_bound_fields" in result:
        return result
    # It has no lower bounds, so a value that depends on an unproven row cannot be corrected.
    unproven_rows = {
        row["name"]
        for row in result["plans"]
        if row.get("status") == "feasible" or _UNPROVEN_NOTE.search(row.get("note") or "")
    }
    unproven = [name for name, rows in _SOURCE_ROWS.items() if rows & unproven_rows]
    plans = [_filled(row, "expected_holding_minutes", "lower_bound") for row in result["plans"]]
    corrections = {"plans": plans, "lower_bound_fields": unproven, **dict.fromkeys(unproven)}
    return _filled(result, "value_of_planning_together", "saving_parts") | corrections


def _filled(values: dict[str, Any], *names: str) -> dict[str, Any]:
    return values | {name: values.get(name) for name in names}


class ReplanSaving(ResponseModel):
    """The most that a replan could save, with the same forecast, planning time and freeze."""

    expected_cost: float
    lower_bound: float = Field(description="No replan would cost less.")
    max_saving: float = Field(description="`expected_cost` less `lower_bound`.")
