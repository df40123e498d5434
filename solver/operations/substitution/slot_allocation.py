"""Which flight holds which slots of an initial plan, as trades and compression change that."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from solver.errors import Fault, build_error
from solver.instance.paths import whole_slots
from solver.instance.timetable import is_airborne
from solver.operations.issued_plan import is_frozen
from solver.operations.plan_windows import Passage, PlanWindows
from solver.operations.revision.checks import build_unknown_flight_error
from solver.operations.substitution.window_queues import WindowQueues
from solver.plan import Disposition
from solver.problem import Flight, Issued, Problem
from solver.time_format import format_timestamp


@dataclass(frozen=True, slots=True)
class OpenSlot:
    """A slot that was given up. It stays the carrier's until it is filled, compressed or past.

    A flight gives up one at each FCA on its route.

    Attributes:
        time: When its window opens.
        carrier: The carrier that owns it.
        given_up_by: The id of the flight that last held it.
        fca_id: The FCA's `id`. None stands for the problem's only FCA.
    """

    time: datetime
    carrier: str | None
    given_up_by: str
    fca_id: str | None = None


class Slot(NamedTuple):
    """A flight's route and departure, with the windows that it enters for them.

    Attributes:
        alternate_id: The alternate that it flies or turns from. None on the primary route.
        departure: In seconds.
        passages: Its entries into FCAs and resources.
        windows: The window of each.
    """

    alternate_id: str | None
    departure: int
    passages: Sequence[Passage]
    windows: Sequence[int]


def build_trade_error(flight_id: str, code: str, predicate: str, /, **params: object) -> Fault:
    """Return an error with no pointer. `predicate` is the template that follows the flight's id."""
    template = "Flight {flight_id} " + predicate + "."
    return build_error("", code, template, flight_id=flight_id, **params)


class SlotAllocation:
    """The slots that flights hold and the slots that are open.

    Each `why_*` method gives the rest of a sentence that begins with the flight, or None if nothing
    is in the way.

    Attributes:
        layout: The windows and capacities of the problem at the time of the substitution.
        flights: The parent's flights by id, with those that are being cancelled.
        held: The slot of each affected flight, by id.
        open: The open slots, each with its window.
        queues: The initial plan's entries, as in `held`.
        freeze_minutes: Flights that depart this soon after the planning time cannot move.
    """

    def __init__(
        self,
        parent: Problem,
        layout: PlanWindows,
        initial: Sequence[Disposition],
        open_slots: Sequence[OpenSlot],
        freeze_minutes: float,
    ) -> None:
        self.layout, self.freeze_minutes = layout, freeze_minutes
        self._now, seconds = layout.timetable.problem.planning_time, layout.timetable.clock.seconds
        self.flights = {flight.id: flight for flight in parent.flights}
        self._rows = {row.flight_id: row for row in initial}
        self._issued = {
            name: self.slot(row.alternate_id, seconds(row.departure), passages)
            for name, row in self._rows.items()
            for passages in [layout.passages(self.flights[name], row)]
        }
        self.held = self._issued.copy()
        self.open = [
            (layout.window_at(layout.fca_index(slot.fca_id), seconds(slot.time)), slot)
            for slot in open_slots
        ]
        self.queues = self.queues_of(0, self.held.values())

    def slot(self, alternate_id: str | None, departure: int, passages: Sequence[Passage]) -> Slot:
        return Slot(alternate_id, departure, passages, self.layout.entered(passages, departure))

    def queues_of(self, stage: int, slots: Iterable[Slot]) -> WindowQueues:
        """The entries of some slots, against a stage's capacity."""
        return WindowQueues(self.layout, stage, (w for slot in slots for w in slot.windows))

    def list_windows(self, name: str) -> list[int]:
        """The FCA windows that a flight holds or, if it was cancelled earlier, has left open."""
        if name in self.flights:
            return list(filter(self.layout.is_at_fca, self.held[name].windows))
        return [window for window, slot in self.open if slot.given_up_by == name]

    def list_open_windows(self, name: str, time: datetime, carrier: str | None) -> list[int]:
        """The windows of a carrier's open slots at one time that a flight gave up."""
        wanted = (name, time, carrier)
        return [w for w, s in self.open if (s.given_up_by, s.time, s.carrier) == wanted]

    def departures_into(self, name: str, passage: Passage, window: int) -> range:
        """The departures, whole slots from a flight's schedule, at which it enters a window."""
        step, (opens, closes) = self.layout.timetable.slot_seconds, self.layout.span(window)
        first = opens - passage[1]
        return range(first + (self.scheduled(name) - first) % step, closes - passage[1], step)

    def scheduled(self, name: str) -> int:
        """A flight's scheduled departure, in seconds."""
        return self.layout.timetable.clock.seconds(self.flights[name].departure)

    def left_open_slot(self, name: str) -> bool:
        """Whether an earlier substitution cancelled this flight, and a slot of its is open."""
        return name not in self.flights and bool(self.list_windows(name))

    def find_ownership_error(self, name: str, carrier: str | None) -> Fault | None:
        """Return an error unless `carrier` operates the flight `name`."""
        if name not in self.flights:
            return build_unknown_flight_error("", name)
        if (owner := self.flights[name].carrier) == carrier:
            return None
        template = "belongs to {operator}, not {carrier}" if owner else "belongs to no carrier"
        return build_trade_error(name, "not_owned", template, operator=owner, carrier=carrier)

    def find_immovable_error(self, name: str) -> Fault | None:
        """Return an error if the flight `name` must keep its slot."""
        if (row := self._rows.get(name)) is None:
            return build_trade_error(name, "unaffected_flight", "is not affected by the program")
        if row.exempt:
            return build_trade_error(name, "exempt", "is exempt, so its slot cannot be traded")
        if is_airborne(self.flights[name], row.departure, self._now):
            template = "left at {departure}, so its slot cannot be traded"
            departure = format_timestamp(row.departure)
            return build_trade_error(name, "departed", template, departure=departure)
        if is_frozen(row, self._now, self.freeze_minutes):
            template = (
                "is frozen: it departs at {departure}, within freeze_minutes of planning_time"
            )
            departure = format_timestamp(row.departure)
            return build_trade_error(name, "frozen", template, departure=departure)
        return None

    def find_source_error(self, name: str, carrier: str | None) -> Fault | None:
        """Return an error unless `carrier` may give the slot of `name` to another flight."""
        if self.left_open_slot(name):
            owner = next(slot.carrier for _, slot in self.open if slot.given_up_by == name)
            template = "was cancelled and left its slot to {operator}"
            if owner == carrier:
                return None
            return build_trade_error(name, "not_owned", template, operator=owner, carrier=carrier)
        if error := self.find_ownership_error(name, carrier) or self.find_immovable_error(name):
            return error
        if self.list_windows(name):
            return None
        is_rerouted = self.held[name].alternate_id is not None
        cause = "is rerouted" if is_rerouted else "enters no FCA after its start"
        return build_trade_error(name, "no_slot", f"{cause}, so it holds no slot")

    def find_departure_constraint(self, name: str, slot: Slot) -> str | None:
        """Return the field that forbids the flight `name` to depart as `slot` does, if any."""
        timetable, wait = self.layout.timetable, slot.departure - self.scheduled(name)
        if wait < 0:
            return "departure"
        if slot.departure < timetable.clock.seconds(self.flights[name].ready_time):
            return "earliest_departure"
        if timetable.now is not None and slot.departure < timetable.now:
            return "planning_time"
        if slot.alternate_id is not None and not timetable.problem.options.hold_on_alternates:
            return None if slot.departure == self._issued[name].departure else "hold_on_alternates"
        limit = whole_slots([self.flights[name].max_delay_minutes], timetable.slot_seconds)[0]
        return "max_delay_minutes" if wait // timetable.slot_seconds > limit else None

    def vacate(self, window: int, name: str, carrier: str | None) -> tuple[int, OpenSlot]:
        """Take a flight out of an FCA's window. Return the slot that opens, with its window.

        Flights in a window that is over capacity use up slots in later windows. The last of those
        slots is then the one that opens.
        """
        layout, opened = self.layout, self.queues.remove(window)
        time = layout.to_timestamp(layout.span(opened)[0])
        return opened, OpenSlot(time, carrier, name, layout.fca_id(opened))

    @contextmanager
    def withhold(self, is_withheld: Callable[[OpenSlot], bool]) -> Iterator[None]:
        """Count some open slots as taken, so that compression neither offers nor fills them."""
        withheld = [each for each in self.open if is_withheld(each[1])]
        self.open[:] = [each for each in self.open if not is_withheld(each[1])]
        for window, _ in withheld:
            self.queues.add(window)
        yield
        for window, _ in withheld:
            self.queues.remove(window)
        self.open += withheld

    def has_moved(self, name: str) -> bool:
        return self.held[name] != self._issued[name]

    def locked(self, flight: Flight) -> Flight:
        """A flight of the revised problem, locked to the slot that it now holds."""
        if flight.issued is None:
            return flight
        slot, before = self.held[flight.id], self.flights[flight.id].issued
        if not self.has_moved(flight.id):
            # A substitution excuses from a scenario's capacity only whom the parent excused.
            excused = before is not None and before.over_capacity
            return replace(
                flight, issued=replace(flight.issued, locked=True, over_capacity=excused)
            )
        hybrid = None if slot.alternate_id is None else flight.issued.hybrid_index
        departure = self.layout.to_timestamp(slot.departure)
        return replace(flight, issued=Issued(departure, slot.alternate_id, True, hybrid))

    def open_slots(self) -> tuple[OpenSlot, ...]:
        """In time order, each with the id of its FCA."""
        named = (replace(slot, fca_id=self.layout.fca_id(window)) for window, slot in self.open)
        return tuple(sorted(named, key=lambda slot: slot.time))
