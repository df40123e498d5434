"""The responses about plans.

These models only describe them in the OpenAPI document. The routes write JSON directly from
the database's rows.
"""

from datetime import datetime

from pydantic import ConfigDict, Field

import solver
from afp.analysis.changes import Change
from afp.analysis.flights.filtering import FixedReason
from afp.schema.plan_fields import PLAN_PARTS
from afp.schema.response import ResponseModel
from app.schema.derivation import derive_from
from solver.operations.substitution.substituting import OpenSlot


@derive_from(solver.AdvisoryFigures)
class AdvisoryFigures(ResponseModel):
    """Delays and reroutes, as an FAA advisory states them."""


@derive_from(solver.Filing)
class FiledRoute(ResponseModel):
    """What to file for the route that a disposition flies."""


@derive_from(solver.Disposition)
class Disposition(ResponseModel):
    """What one flight does in one stage. A field that does not apply is null."""


@derive_from(solver.Stage, omit=["dispositions"])
class StageFigures(ResponseModel):
    """A stage's metrics. Changes are counted against the initial plan."""


class Stage(StageFigures):
    """The initial plan, or the recourse for one scenario."""

    dispositions: list[Disposition] = Field(
        description="One for each affected flight, in order of first due time at an FCA."
    )


@derive_from(solver.Unaffected)
class UnaffectedFlight(ResponseModel):
    """A flight that the program leaves alone."""


@derive_from(solver.Fairness)
class Fairness(ResponseModel):
    """How cost and delay are shared among carriers and flights."""


@derive_from(solver.WindowLoad, omit=["scenarios"])
class InitialWindowLoad(ResponseModel):
    """The initial plan's entries into a resource in one window."""


@derive_from(solver.ResourceLoad)
class ResourceLoad(ResponseModel):
    """How much of a resource a plan uses."""


@derive_from(solver.Change)
class FlightChange(ResponseModel):
    """How a flight's initial disposition differs from that in the parent's plan."""


@derive_from(solver.Plan, omit=PLAN_PARTS)
class PlanFigures(ResponseModel):
    """A plan's status and expected totals."""


class Plan(PlanFigures):
    """A verified plan. Times are in UTC."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    initial: Stage
    scenarios: list[Stage] = Field(description="In order of time, then id.")
    unaffected: list[UnaffectedFlight] = Field(description="Flights outside the program.")
    fairness: Fairness
    resources: list[ResourceLoad] = Field(
        description="The load on each of the request's resources."
    )
    changes: list[FlightChange] = Field([], description="Only in a revision or a substitution.")
    selected_stage: Stage | None = Field(None, description="Only with `scenario` or `cleared_at`.")


class MarkedDisposition(Disposition):
    changed: bool = Field(description="Whether it differs from the initial plan.")
    change: Change | None = Field(
        description="`released` to an earlier departure, `reverted` to the primary route, "
        "`diverted` onto a hybrid, `rerouted` onto another alternate, or `delayed` on its route."
    )


class Scenario(StageFigures):
    """The recourse for one scenario, marking what differs from the initial plan."""

    changed_flights: int
    dispositions: list[MarkedDisposition]


class FlightSchedule(ResponseModel):
    flight_id: str
    carrier: str | None
    origin: str | None
    destination: str | None
    scheduled_departure: datetime


class FlightRow(FlightSchedule, Disposition):
    """A flight, with its disposition in the stage asked for: by default, the initial plan."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    changed: bool = Field(False, description="Only with `scenario` or `cleared_at`.")
    change: Change | None = Field(None, description="Only with `scenario` or `cleared_at`.")


class CountedPage(ResponseModel):
    next: str | None = Field(description="Pass as `cursor` for the next page; null on the last.")
    total: int = Field(description="The items on all pages together.")


class FlightPage(CountedPage):
    items: list[FlightRow] = Field(description="Without `sort`, in order of due time at the FCA.")
    advisory: AdvisoryFigures = Field(description="For the flights on all pages together.")
    unknown_words: list[str] = Field(
        description="The words of `search` that match no flight at all, affected or not."
    )


class UnaffectedRow(FlightSchedule):
    reason: str


class UnaffectedPage(CountedPage):
    items: list[UnaffectedRow]


class ChangePage(CountedPage):
    items: list[FlightChange]


@derive_from(solver.Stage, only=["id", "after", "probability"])
class FlightRecourse(MarkedDisposition):
    time: datetime = Field(description="When the scenario becomes known.")


@derive_from(solver.Why)
class Why(ResponseModel):
    """Why one flight got its disposition in the initial plan, a scenario or a clearance."""


class FlightPlan(FlightSchedule):
    """One flight in every stage."""

    initial: Disposition
    recourse: list[FlightRecourse] = Field(description="One for each scenario, in time order.")
    why: Why | None = Field(
        description="Why it got its disposition in the selected stage, by default the initial one. "
        "Null only with `why=false`."
    )
    why_unavailable: str | None = Field(description="Always null: every flight is explained.")


class Changes(ResponseModel):
    """How a job's initial plan, or the selected stage, differs from its parent's plan."""

    parent_id: str | None = Field(description="Null if the parent has been deleted.")
    changes: list[FlightChange]
    open_slots: list[OpenSlot] = Field(
        description="Slots that carriers have vacated and not yet filled."
    )
    off_schedule_flights: list[str] = Field(
        default_factory=list,
        description="Flights reported to have left over 5 minutes off their controlled departures.",
    )


class Preview(Changes):
    """What a substitution would change in its parent's initial plan."""

    carriers: dict[str, str | None] = Field(
        description="The carrier of each changed flight, by id."
    )


class FixedFlights(ResponseModel):
    reasons: dict[str, FixedReason] = Field(description="By flight id. Other flights can trade.")
