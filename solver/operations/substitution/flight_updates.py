"""A flight update: reports on some flights, which delay or reroute no other flight."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from operator import attrgetter

import numpy as np

from solver.instance.instance import NEVER, NONE
from solver.instance.timetable import is_airborne
from solver.operations.issued_plan import is_frozen
from solver.operations.plan_windows import PlanWindows
from solver.operations.revision.branches import branch_stages, stages_for
from solver.operations.revision.commitments import with_feasible_commitments
from solver.operations.revision.replanning import issue_dispositions
from solver.operations.substitution.compression import Compression
from solver.operations.substitution.slot_allocation import OpenSlot, Slot, SlotAllocation
from solver.plan import Disposition, Plan
from solver.problem import Flight, Issued, Problem
from solver.validation.rounds import checked_timetable

EXPIRY_MARGIN_SECONDS = 600
"""An open slot is compressed once the last flight that could fill it is this near to the freeze."""

_NO_SLOT = Slot(None, NEVER, (), ())
_get_timing = attrgetter(
    *("departure", "earliest_departure", "actual_departure"),
    *("minutes_to_fca", "crossings", "alternates"),
)


def update_flights(
    parent: Problem,
    plan: Plan,
    amended: Problem,
    cancelled: Sequence[str],
    not_departed: Sequence[str],
    freeze_minutes: float,
    open_slots: Sequence[OpenSlot],
) -> tuple[Problem, tuple[OpenSlot, ...]]:
    """Move only the flights that have changed, and compress the slots that they vacate.

    `amended` differs from `parent` in its flights and times alone. The other arguments are as in
    `revise` and `substitute`.

    Returns:
        A problem in which every flight is locked to its disposition, and the slots that are open.

    Raises:
        InvalidProblemError: As `revise` does, or if the updated problem is invalid.
    """
    rows = plan.initial.dispositions
    parent, issued = issue_dispositions(
        parent, rows, amended, cancelled, freeze_minutes, not_departed
    )
    layout = PlanWindows(checked_timetable(issued), rows)
    allocation = SlotAllocation(parent, layout, rows, open_slots, freeze_minutes)
    update = _Update(allocation, rows, set(not_departed))
    locked = replace(issued, flights=tuple(map(update.lock, issued.flights)))
    branch = stages_for(locked, branch_stages(plan, None))
    return with_feasible_commitments(locked, branch), allocation.open_slots()


class _Update(Compression):
    """Changes an allocation to suit the updated flights of its layout."""

    def __init__(
        self, allocation: SlotAllocation, rows: Sequence[Disposition], missed_ids: set[str]
    ) -> None:
        self._allocation, self._layout = allocation, allocation.layout
        timetable, before = allocation.layout.timetable, allocation.flights.copy()
        self._indices = {flight.id: index for index, flight in enumerate(timetable.flights)}
        self._min_departures = (
            timetable.scheduled + timetable.first_delay_from(timetable.now) * timetable.slot_seconds
        ).tolist()
        self._rows = {row.flight_id: row for row in rows}
        allocation.flights |= {flight.id: flight for flight in timetable.flights}
        changed = [
            flight
            for flight, is_exempt in zip(timetable.flights, timetable.exempt.tolist(), strict=True)
            if (row := self._rows.get(flight.id)) is None
            or row.exempt != is_exempt
            or flight.id in missed_ids
            or _get_timing(flight) != _get_timing(before[flight.id])
        ]
        self._drop_past_slots()
        inherited = [slot for _, slot in allocation.open]
        for flight_id in [name for name in allocation.held if name not in self._indices]:
            self._change_slot(before[flight_id], _NO_SLOT)
        displaced = []
        for flight in changed:
            slot = self._find_kept_slot(flight)
            self._change_slot(flight, slot or _NO_SLOT)
            displaced += [] if slot else [flight]

        self._displaced_ids = {flight.id for flight in displaced}
        super().__init__(allocation, {flight.id for flight in changed})
        self._waiting = {flight.id: self._find_free_slot(flight) for flight in displaced}
        """The first free slot of each flight that has none, which a chain's must not be after."""
        kept = {id(s) for w, s in allocation.open if s in inherited and not self._is_expiring(w)}
        with allocation.withhold(lambda slot: id(slot) in kept):
            self.fill_open_slots()
        for flight_id in list(self._waiting):
            self._assign(flight_id, self._find_free_slot(allocation.flights[flight_id]))
        self._drop_past_slots()

    def lock(self, flight: Flight) -> Flight:
        """Return `flight`, locked to the slot that it now holds."""
        index = self._indices.get(flight.id)
        if index is None or self._layout.timetable.exempt[index]:
            return flight
        slot, issued = self._allocation.held[flight.id], flight.issued
        has_same_path = issued and slot.alternate_id and slot.alternate_id == issued.alternate_id
        is_displaced = flight.id in self._displaced_ids
        hybrid_index = (
            issued.hybrid_index if issued and has_same_path and not is_displaced else None
        )
        departure = self._layout.to_timestamp(slot.departure)
        return replace(flight, issued=Issued(departure, slot.alternate_id, True, hybrid_index))

    def claim(self, window: int, offered: OpenSlot) -> bool:
        """Give `offered` to the first of its owner's displaced flights that can reach it."""
        allocation, fca = self._allocation, self._layout.windows.element[window]
        for flight_id, fallback in self._waiting.items():
            flight = allocation.flights[flight_id]
            passage = next((each for each in fallback.passages if each[0] == fca), None)
            if passage is None or flight.carrier != offered.carrier:
                continue
            min_departure = self._min_departures[self._indices[flight_id]]
            for departure in allocation.departures_into(flight_id, passage, window):
                slot = allocation.slot(fallback.alternate_id, departure, fallback.passages)
                if min_departure <= departure <= fallback.departure and self._fits(flight, slot):
                    self._assign(flight_id, slot)
                    return True
        return False

    def _drop_past_slots(self) -> None:
        now, open_slots = self._layout.timetable.now, self._allocation.open
        open_slots[:] = [e for e in open_slots if now is None or self._layout.span(e[0])[1] > now]

    def _find_kept_slot(self, flight: Flight) -> Slot | None:
        """Return the slot that `flight` must fly, or can keep. None if it needs another."""
        allocation, layout, index = self._allocation, self._layout, self._indices[flight.id]
        timetable, issued, old = layout.timetable, flight.issued, allocation.held.get(flight.id)
        if timetable.exempt[index]:
            passages = layout.route_passages(flight, None)
            return allocation.slot(None, int(timetable.scheduled[index]), passages)
        if old is None or issued is None:
            return None
        route_ids = None, *(each.id for each in flight.alternates)
        now, row = timetable.problem.planning_time, self._rows[flight.id]
        has_left = not issued.missed and is_airborne(flight, issued.departure, now)
        alternate_id = issued.alternate_id if has_left else old.alternate_id
        if alternate_id not in route_ids:
            return None
        passages = layout.route_passages(flight, alternate_id)
        if issued.hybrid_index is not None:
            passages = list(old.passages)
        if has_left:
            return allocation.slot(
                alternate_id, timetable.clock.seconds(issued.departure), passages
            )

        min_departure, departures = self._min_departures[index], [old.departure]
        if entries := [
            e for e in zip(old.passages, old.windows, strict=True) if layout.is_at_fca(e[1])
        ]:
            (fca, _), window = entries[0]
            for passage in (each for each in passages if each[0] == fca):
                departures += allocation.departures_into(flight.id, passage, window)
        # A departure between a new schedule's slots would leave it no recourse.
        if not is_frozen(row, now, allocation.freeze_minutes):
            departures.sort(key=lambda each: (each - min_departure) % timetable.slot_seconds > 0)
        ready = timetable.clock.seconds(max(flight.ready_time, now or flight.ready_time))
        slots = (
            allocation.slot(alternate_id, each, passages) for each in departures if each >= ready
        )
        return next((slot for slot in slots if self._has_free_windows(flight, slot, old)), None)

    def _change_slot(self, flight: Flight, new: Slot) -> None:
        """Move `flight` to `new`, even over capacity. The FCA slots that it leaves become open."""
        allocation = self._allocation
        old = allocation.held.pop(flight.id, _NO_SLOT)
        for window in (each for each in new.windows if each not in old.windows):
            own = [e for e in allocation.open if e[0] == window and e[1].carrier == flight.carrier]
            if own:
                allocation.open.remove(own[0])
            allocation.queues.add(window)
        for window in (each for each in old.windows if each not in new.windows):
            if self._layout.is_at_fca(window):
                allocation.open.append(allocation.vacate(window, flight.id, flight.carrier))
            else:
                allocation.queues.remove(window)
        if new is not _NO_SLOT:
            allocation.held[flight.id] = new

    def _assign(self, flight_id: str, slot: Slot) -> None:
        self._change_slot(self._allocation.flights[flight_id], slot)
        self.count_in_scenarios(_NO_SLOT, slot)
        del self._waiting[flight_id]

    def _has_free_windows(self, flight: Flight, new: Slot, old: Slot = _NO_SLOT) -> bool:
        """Another carrier's open slot is not free."""
        allocation = self._allocation
        added = [window for window in new.windows if window not in old.windows]
        if not all(map(allocation.queues.get_residual_capacity, added)):
            return False
        taken = Counter(w for w, slot in allocation.open if slot.carrier != flight.carrier)
        return all(
            allocation.queues.get_residual_capacity(window) > taken[window] for window in added
        )

    def _fits(self, flight: Flight, slot: Slot) -> bool:
        return self._has_free_windows(flight, slot) and self.fits_scenarios(_NO_SLOT, slot)

    def _find_free_slot(self, flight: Flight) -> Slot:
        """Return the first free slot on the flight's primary route, or a cheaper one on another."""
        return min(self._generate_first_slots(flight), key=lambda each: each[0])[1]

    def _generate_first_slots(self, flight: Flight) -> Iterator[tuple[float, Slot]]:
        """Yield the cost and the first free slot of each route that `flight` may be given."""
        layout, index = self._layout, self._indices[flight.id]
        timetable, paths, row = layout.timetable, layout.paths, self._rows.get(flight.id)
        first = self._min_departures[index]
        for path in np.flatnonzero((paths.flight == index) & (paths.hybrid == NONE)).tolist():
            alternate = int(paths.alternate[path])
            alternate_id = None if alternate == NONE else flight.alternates[alternate].id
            if alternate_id and row and row.alternate_id is None:
                continue  # A report of lateness is no request for a new route.
            passages = layout.route_passages(flight, alternate_id)
            may_wait = alternate_id is None or timetable.problem.options.hold_on_alternates
            for departure in count(first, timetable.slot_seconds) if may_wait else [first]:
                if self._fits(
                    flight, slot := self._allocation.slot(alternate_id, departure, passages)
                ):
                    minutes = np.array((departure - timetable.scheduled[index]) / 60)
                    delay_cost = timetable.weight[index] * timetable.delay_cost(minutes)
                    yield float(paths.cost[path] + delay_cost), slot
                    break

    def _is_expiring(self, window: int) -> bool:
        """Return True if flights could fill a slot in `window` now, but soon none can."""
        if (now := self._layout.timetable.now) is None:
            return False
        deadline = now + 60 * self._allocation.freeze_minutes + EXPIRY_MARGIN_SECONDS
        is_fillable = False
        for _, slot in self.find_targets(window, None):
            if slot.departure >= deadline:
                return False
            is_fillable = True
        return is_fillable
