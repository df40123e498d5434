"""Demand against capacity, and the response to validating a request."""

from datetime import datetime

from pydantic import BaseModel, Field

import solver
from afp.schema.request import PlanRequest
from afp.schema.response import ResponseModel
from app.schema.derivation import derive_from


@derive_from(solver.DemandBin)
class DemandBin(ResponseModel):
    """One quarter hour."""

    capacity: int = Field(description="Entries allowed if the weather lasts.")


class HourlyRate(BaseModel):
    """A rate that holds until the next one. The last has no end."""

    start: datetime = Field(alias="from")
    rate: float = Field(description="Entries an hour.")


_RESERVE_RATES = "The part of the rate that is kept for unscheduled flights. Empty if none is."


class FcaDemand(BaseModel):
    """One FCA's demand against its capacity."""

    fca_id: str | None
    items: list[DemandBin] = Field(description="By quarter hour, from this FCA's start.")
    rates: list[HourlyRate] = Field(description="The FCA's rate if the weather lasts.")
    reserve_rates: list[HourlyRate] = Field(description=_RESERVE_RATES)


class StageRates(BaseModel):
    """Every FCA's rate in the initial plan, or once one scenario has come true."""

    id: str | None = Field(description="The scenario's `id`, if it has one.")
    rates: list[list[HourlyRate]] = Field(description="For each FCA, in the request's order.")


class Validation(BaseModel):
    """A request that can be planned."""

    request: PlanRequest = Field(
        description="The request with its defaults filled in and its geography worked out. "
        "Posting it gives a plan of the same cost."
    )
    warnings: list[str] = Field(description="Things that are allowed but may be mistakes.")
    demand: list[DemandBin] = Field(description="The first FCA's `items` in `demand_by_fca`.")
    demand_by_fca: list[FcaDemand] = Field(description="In the request's order.")
    stage_rates: list[StageRates] = Field(
        description="The initial plan's, then each scenario's in order of time, then id."
    )
    affected_flight_ids: list[str] = Field(description="In order of first due time at an FCA.")


class Period(DemandBin):
    """One quarter hour."""

    capacity: int = Field(
        description="Entries allowed in the chosen stage: by default, if the weather lasts."
    )
    scenario_capacities: list[int] = Field(description="Entries allowed in each scenario.")


class StageLoad(BaseModel):
    """One stage's rate at an FCA, and its entries there: a number for each of the FCA's `items`."""

    rates: list[HourlyRate] = Field(description="The FCA's rate in this stage.")
    entries: list[int] = Field(
        description="Planned entries, before any airborne holding, with those of unaffected "
        "flights that are due after the recovery."
    )
    hybrid_entries: list[int] = Field(description="How many of those are by a hybrid.")
    over_capacity: list[int] = Field(
        description="How many of those are over capacity, which only exempt, committed and "
        "later flights and airborne holding can cause. Entries that pass the rate only because "
        "places are whole, or because a window spans two quarter hours, are not counted."
    )


class FcaPeriods(BaseModel):
    """One FCA's demand against its capacity in each stage."""

    fca_id: str | None
    items: list[Period] = Field(description="From this FCA's start to its last planned entry.")
    reserve_rates: list[HourlyRate] = Field(description=_RESERVE_RATES)
    load: StageLoad = Field(description="In the chosen stage: by default, the initial plan.")
    scenario_loads: list[StageLoad] = Field(description="In each scenario, in the plan's order.")


class PeriodList(ResponseModel):
    items: list[Period] = Field(description="The first FCA's `items` in `fcas`.")
    fcas: list[FcaPeriods] = Field(description="In the request's order.")
