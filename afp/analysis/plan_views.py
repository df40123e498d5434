"""What a reader may see of a plan: all of it, or the totals and one carrier's flights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import solver
from afp.analysis.flights.filtering import PlanListing, ScheduledFlight
from afp.program.carriers import WITHHELD_FLIGHT_ID, is_same_carrier
from solver.operations.explanation.why import Contest, Why


class _FlightRow(Protocol):
    @property
    def flight_id(self) -> str: ...


Row = TypeVar("Row", bound=_FlightRow)


@dataclass(frozen=True)
class _Listing:
    initial: solver.Stage
    affected: Sequence[ScheduledFlight]
    unaffected: Sequence[ScheduledFlight]
    carriers: Sequence[str]
    fca_ids: Sequence[str | None]


@dataclass(frozen=True)
class PlanView:
    """Removes other carriers' flights from the parts of a plan.

    Attributes:
        carrier: The reader's carrier. With None, every method returns its argument's whole value.
        flight_ids: The ids of that carrier's flights, with cancelled ones that the plan refers to.
    """

    carrier: str | None = None
    flight_ids: frozenset[str] = frozenset()

    def is_flight_visible(self, flight_id: str) -> bool:
        return self.carrier is None or flight_id in self.flight_ids

    def is_carrier_visible(self, name: str | None) -> bool:
        return self.carrier is None or is_same_carrier(name, self.carrier)

    def filter_ids(self, flight_ids: Sequence[str]) -> tuple[str, ...]:
        return tuple(filter(self.is_flight_visible, flight_ids))

    def filter_rows(self, rows: Sequence[Row]) -> tuple[Row, ...]:
        return tuple(row for row in rows if self.is_flight_visible(row.flight_id))

    def restrict_stage(self, stage: solver.Stage) -> solver.Stage:
        """The totals stay those of all flights, but `advisory` follows the dispositions."""
        if self.carrier is None:
            return stage
        return replace(stage, dispositions=self.filter_rows(stage.dispositions))

    def restrict_plan(self, plan: solver.Plan) -> solver.Plan:
        return replace(
            plan,
            initial=self.restrict_stage(plan.initial),
            scenarios=tuple(map(self.restrict_stage, plan.scenarios)),
            unaffected=self.filter_rows(plan.unaffected),
            fairness=self.restrict_fairness(plan.fairness),
        )

    def restrict_fairness(self, fairness: solver.Fairness) -> solver.Fairness:
        """Other carriers' shares are removed, since a small carrier's total is one flight's."""
        shares = tuple(each for each in fairness.carriers if self.is_carrier_visible(each.carrier))
        return replace(fairness, carriers=shares, worst_off=self.filter_rows(fairness.worst_off))

    def restrict_saving(self, saving: solver.Saving) -> solver.Saving:
        """`note` is free text, which may name the flights for which the baseline fails."""
        shares = tuple(each for each in saving.carriers if self.is_carrier_visible(each.carrier))
        return replace(saving, carriers=shares, note=None if self.carrier else saving.note)

    def restrict_listing(self, listing: PlanListing) -> PlanListing:
        if self.carrier is None:
            return listing
        return _Listing(
            self.restrict_stage(listing.initial),
            self.filter_rows(listing.affected),
            self.filter_rows(listing.unaffected),
            [self.carrier],
            listing.fca_ids,
        )

    def restrict_open_slots(self, slots: Sequence[solver.OpenSlot]) -> list[solver.OpenSlot]:
        """After a compression, a carrier may own a slot that another carrier's flight gave up."""
        return [
            slot
            if self.is_flight_visible(slot.given_up_by)
            else replace(slot, given_up_by=WITHHELD_FLIGHT_ID)
            for slot in slots
            if self.is_carrier_visible(slot.carrier)
        ]

    def restrict_why(self, why: Why) -> Why:
        def restrict_contests(contests: Sequence[Contest]) -> tuple[Contest, ...]:
            return tuple(replace(each, held_by=self.filter_ids(each.held_by)) for each in contests)

        return replace(
            why,
            slots=restrict_contests(why.slots),
            resource_slots=restrict_contests(why.resource_slots),
        )
