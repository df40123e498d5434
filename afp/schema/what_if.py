"""The body of a what-if: the inputs to change in a job's request."""

from typing import Annotated

from pydantic import ConfigDict, Field

from afp.schema.fields import Amount, Identifier, PositiveAmount, StrictModel, Text, Time
from afp.schema.flight import MAX_RESOURCES_WITH_TIPS
from afp.schema.request import Clearance, Costs, Options, ReducedRate, Scenarios
from afp.schema.revision import ResourceNews
from solver.validation.limits import MAX_FCAS, MAX_SCENARIOS


class FcaChanges(StrictModel):
    """An FCA's new rates or end. A field that is left out keeps its value."""

    end: Time | None = None
    """Rate steps at or after a new end are dropped, as are scenarios after the latest end."""
    reduced_rate: ReducedRate | None = None
    """A number applies from the job's `planning_time` on. Steps apply from the first of them."""
    cleared_rate: Amount | None = None
    """If absent, and the job's equals its `nominal_rate`, it follows `nominal_rate`."""
    nominal_rate: PositiveAmount | None = None
    """Entries an hour from `end` onward."""
    reserve_rate: ReducedRate | None = None
    """Places an hour that are kept for unscheduled flights, given as `reduced_rate` is."""
    recovery_minutes: Amount | None = None
    """Flights due up to this many minutes after `end` are still controlled."""


class NamedFcaChanges(FcaChanges):
    """New rates or a new end for the FCA with this `id`."""

    id: Identifier
    """One of the job's FCAs."""


class RoutingChanges(StrictModel):
    """A new limit at the ends of the FCAs."""

    tip_rate: Amount | None = None
    """Rerouted flights an hour that may pass each tip. Null removes the limit."""


class WhatIfRequest(StrictModel):
    """What to change in a job's request. Whatever is left out keeps its value."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"fca": {"reduced_rate": 4}, "costs": {"air_per_minute": 3}}]
        }
    )

    name: Text | None = None
    """A label for the new job. If absent, it is the job's own name followed by what changed."""
    fca: FcaChanges = Field(default_factory=FcaChanges)
    """Changes to the only FCA."""
    fcas: list[NamedFcaChanges] = Field(default_factory=list, max_length=MAX_FCAS)
    """Changes to FCAs, by `id`."""
    clearance: Annotated[list[Clearance], Field(max_length=MAX_SCENARIOS)] | None = None
    """Replaces the job's clearance times."""
    scenarios: Scenarios | None = None
    """Replaces the job's scenarios."""
    costs: Costs = Field(default_factory=Costs)
    """Only the fields given change. A null `holding_per_minute` forbids airborne holding."""
    options: Options = Field(default_factory=Options)
    """Only the fields given change. Null removes a limit."""
    routing: RoutingChanges = Field(default_factory=RoutingChanges)
    resources: list[ResourceNews] = Field(default_factory=list, max_length=MAX_RESOURCES_WITH_TIPS)
    """New rates, by `id`. For a tip, this comes before `routing.tip_rate`."""
