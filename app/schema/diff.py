"""Two jobs side by side, as the OpenAPI document describes the response.

`a` is always the first job in the path, and `b` the second.
"""

from typing import Literal

from pydantic import Field

import solver
from afp.analysis.diff.differences import Difference
from afp.analysis.diff.inputs import Note
from afp.schema.plan_fields import PLAN_PARTS
from afp.schema.response import ResponseModel
from app.schema.derivation import derive_from
from app.schema.job import Job
from app.schema.plan import AdvisoryFigures, Disposition
from solver.operations.revision.changes import ChangeKind


@derive_from(Difference)
class InputDifference(ResponseModel):
    """One input that differs between the two requests."""


class FlightInputs(ResponseModel):
    """A flight that is not the same in the two requests."""

    flight_id: str
    change: Literal["added", "removed", "changed"]
    pointer: str = Field(description="Where it is in `b`'s request, or in `a`'s if it is removed.")
    differences: list[InputDifference] = Field(description="Empty unless it is `changed`.")


class FlightInputDifferences(ResponseModel):
    """How the two requests' flights differ. They are matched by `id`."""

    added: int = Field(description="Only in `b`.")
    removed: int = Field(description="Only in `a`.")
    changed: int
    derived: int = Field(
        description="Flights that differ only in what follows from other inputs: crossings and "
        "alternates that were worked out, exemptions by rule, or `issued`. They are not listed."
    )
    items: list[FlightInputs] = Field(description="The first 50 of each of the other kinds.")


class InputDifferences(ResponseModel):
    """What differs between the two requests, apart from their names and the order of lists."""

    items: list[InputDifference] = Field(description="All but the flights, derived ones last.")
    total: int = Field(description="How many there are. At most 500 are listed.")
    flights: FlightInputDifferences


@derive_from(solver.Plan, omit=[*PLAN_PARTS, "time_limit_reached"])
class ComparedFigures(ResponseModel):
    """One plan's totals."""

    expected_holding_minutes: float
    expected_reroutes: float = Field(description="Flights on an alternate, once some revert.")
    advisory: AdvisoryFigures = Field(description="Of the initial plan.")


class ComparedJob(ResponseModel):
    """One of the two sides."""

    job: Job
    figures: ComparedFigures | None = Field(description="Null if the job has no plan.")


class CarrierFigures(ResponseModel):
    """One carrier's part of one plan. Airborne holding is no carrier's cost."""

    expected_cost: float
    expected_ground_delay_minutes: float
    advisory: AdvisoryFigures = Field(description="Of the initial plan.")


class ComparedCarrier(ResponseModel):
    """A carrier on both sides. A side is null if its plan affects none of the carrier's flights."""

    carrier: str | None = Field(description="Null for the flights that name none.")
    a: CarrierFigures | None
    b: CarrierFigures | None


@derive_from(Note)
class DiffNote(ResponseModel):
    """Something to know before drawing a conclusion from the two costs."""


class ChangedFlight(ResponseModel):
    """A flight whose initial disposition differs between the two plans."""

    flight_id: str
    carrier: str | None
    origin: str | None
    destination: str | None
    change: ChangeKind = Field(
        description="From `a` to `b`, as in a revision's changes. `cancelled` means that `b`'s "
        "request does not have the flight."
    )
    a: Disposition | None
    b: Disposition | None


class ChangedFlightPage(ResponseModel):
    items: list[ChangedFlight] = Field(
        description="Those whose minutes of delay and extra air time change most come first."
    )
    total: int = Field(description="The flights that pass the filters, on all pages.")
    by_change: dict[str, int] = Field(description="The count of each `change`, for the `carrier`.")
    next: str | None = Field(description="Pass as `cursor` for the next page; null on the last.")


class JobDiff(ResponseModel):
    """Two jobs side by side. What needs two plans is null or empty unless both have succeeded."""

    a: ComparedJob
    b: ComparedJob
    inputs: InputDifferences
    cost_difference: float | None = Field(description="`b`'s expected cost minus `a`'s.")
    comparable: bool = Field(
        description="Both have the same costs per minute, flights, odds and planning time, so "
        "that a lower cost means less delay. If not, `notes` says why."
    )
    within_gaps: bool | None = Field(
        description="Neither cost is below the other's `lower_bound`, so neither job is proven "
        "to have the cheaper optimum."
    )
    notes: list[DiffNote]
    carriers: list[ComparedCarrier]
    flights: ChangedFlightPage | None
