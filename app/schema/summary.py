"""A plan's summary, as the OpenAPI document describes it."""

from typing import Any

from pydantic import Field

from afp.analysis.changes import Change
from afp.program.amendment import ClearedFca
from afp.schema.response import ResponseModel
from app.schema.demand import StageRates
from app.schema.plan import Fairness, InitialWindowLoad, PlanFigures, StageFigures
from solver.operations.substitution.substituting import OpenSlot


class StageSummary(StageFigures):
    """The initial plan, a scenario or a clearance, without its dispositions."""

    changed_flights: int = Field(description="The flights that differ from the initial plan.")
    change_counts: dict[Change, int] = Field(description="Those flights, by their `change`.")


class InitialResourceLoad(ResponseModel):
    resource_id: str
    windows: list[InitialWindowLoad] = Field(description="Each window that some stage uses.")


class Summary(PlanFigures):
    """A plan's figures and what it was made with. No list in it grows with the flights."""

    initial: StageSummary
    scenarios: list[StageSummary] = Field(description="In order of time, then id.")
    fairness: Fairness
    resources: list[InitialResourceLoad]
    unaffected_flights: int = Field(description="The flights outside the program.")
    flights_with_airports: int = Field(
        description="The affected flights that name an origin or a destination."
    )
    has_geography: bool = Field(description="Whether `/routes` has any shape or path to draw.")
    carriers: list[str] = Field(description="Those of all flights, affected or not.")
    freeze_minutes: float = Field(
        description="That of this job, and the default for a change to it."
    )
    is_flight_update: bool = Field(description="Whether the job only reported on flights.")
    cleared: list[ClearedFca] = Field(description="The FCAs that are recorded as cleared.")
    open_slots: list[OpenSlot] = Field(description="Those that substitutions have left unfilled.")
    stage_rates: list[StageRates] = Field(description="For `initial`, then each of `scenarios`.")
    request: dict[str, Any] = Field(description="The request as planned, without `flights`.")
