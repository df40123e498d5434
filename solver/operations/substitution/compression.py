"""Compression: moving later flights up into the slots that others have given up."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from itertools import count

import numpy as np

from solver.arrays import Ints
from solver.instance.instance import NONE
from solver.operations.substitution.slot_allocation import OpenSlot, Slot, SlotAllocation

Offer = tuple[int, int, int, int, OpenSlot]
"""An open slot after what orders it: when it opens, its turn, a serial number, and its window."""


def compress(allocation: SlotAllocation, left_alone: Collection[str] = ()) -> set[str]:
    """Fill each open slot, earliest first, with the next flight that can make it.

    Flights of the slot's owner are preferred. The slots that the chosen flight leaves go to that
    owner, and are offered in the same way. Return the ids of the flights that moved.
    """
    return Compression(allocation, left_alone).fill_open_slots()


class Compression:
    """The flights that may move up, in order of due time, and the slots that are on offer."""

    def __init__(self, allocation: SlotAllocation, left_alone: Collection[str]) -> None:
        layout = self._layout = allocation.layout
        self._allocation, timetable = allocation, layout.timetable
        may_wait = timetable.problem.options.hold_on_alternates
        self.moved: set[str] = set()
        self._names = [
            name
            for name in (flight.id for flight in timetable.flights)
            if name in allocation.held and name not in left_alone
            if (may_wait or allocation.held[name].alternate_id is None)
            and not allocation.find_immovable_error(name)
        ]
        self._carriers = np.array([allocation.flights[n].carrier for n in self._names], object)
        self._soonest = list(map(self._first_departure_after_freeze, self._names))
        self._first, self._held = np.full((2, layout.fca_count, len(self._names)), NONE)
        for index, name in enumerate(self._names):
            passages = allocation.held[name].passages
            self._note(self._first, index, layout.entered(passages, self._soonest[index]))
            self._note(self._held, index, allocation.held[name].windows)
        tree, may_hold = timetable.tree, layout.instance.has_holding
        # For each scenario that lowers capacity: when it acts, and the flights gone by then.
        self._scenarios = [
            (
                acts,
                allocation.queues_of(
                    n, (s for s in allocation.held.values() if s.departure < acts)
                ),
            )
            for n in np.flatnonzero(tree.lowers.any(axis=1) & (not may_hold)).tolist()
            for acts in [int(tree.acts_from[n])]
        ]
        self._serial = count()
        self._offers: list[Offer] = []

    def fill_open_slots(self) -> set[str]:
        """Compress, and return the ids of the flights that moved."""
        # A move can free, at another FCA, the slot that a flight lacked for an earlier offer.
        while self._offer_each_slot():
            pass
        return self.moved

    def claim(self, window: int, offered: OpenSlot) -> bool:
        """Return True if a flight that holds no slot has taken `offered`. A subclass may say so."""
        return False

    def _offer_each_slot(self) -> bool:
        """Return whether any flight moved."""
        allocation, has_moved = self._allocation, False
        for turn, entry in enumerate(allocation.open):
            self._offer(turn, *entry)
        while self._offers:
            _, turn, _, window, offered = heapq.heappop(self._offers)
            position = next((n for n, p in enumerate(allocation.open) if p[1] is offered), None)
            if position is None:
                continue  # A flight that moved up at another FCA has filled it.
            if self.claim(window, offered):
                continue
            if found := next(self.find_targets(window, offered.carrier), None):
                self._move(*found, turn, offered)
                has_moved = True
            else:
                allocation.open.append(allocation.open.pop(position))
        return has_moved

    def _offer(self, turn: int, window: int, slot: OpenSlot) -> None:
        opens = self._layout.span(window)[0]
        heapq.heappush(self._offers, (opens, turn, next(self._serial), window, slot))

    def find_targets(self, window: int, owner: str | None) -> Iterator[tuple[int, Slot]]:
        """Each flight that can move up into a window, the owner's first, with its new slot."""
        allocation, fca = self._allocation, int(self._layout.windows.element[window])
        held = self._held[fca]
        able = np.flatnonzero((self._first[fca] <= window) & (window < held))
        for index in able[np.lexsort((held[able], self._carriers[able] != owner))].tolist():
            name = self._names[index]
            old = allocation.held[name]
            passage = next(each for each in old.passages if each[0] == fca)
            for departure in allocation.departures_into(name, passage, window):
                if departure >= self._soonest[index]:
                    new = allocation.slot(old.alternate_id, departure, old.passages)
                    if self._has_capacity(old, new):
                        yield index, new

    def _has_capacity(self, old: Slot, new: Slot) -> bool:
        added = (window for window in new.windows if window not in old.windows)
        return all(
            map(self._allocation.queues.get_residual_capacity, added)
        ) and self.fits_scenarios(old, new)

    def fits_scenarios(self, old: Slot, new: Slot) -> bool:
        """Return True if `new` has capacity in each scenario that could not hold its flight."""
        added = [window for window in new.windows if window not in old.windows]
        return all(
            all(map(queues.get_residual_capacity, added if old.departure < acts else new.windows))
            for acts, queues in self._scenarios
            if new.departure < acts
        )

    def count_in_scenarios(self, old: Slot, new: Slot) -> None:
        """Record a flight's move in each scenario that could not hold it."""
        for acts, queues in self._scenarios:
            for window in old.windows if old.departure < acts else ():
                queues.remove(window)
            for window in new.windows if new.departure < acts else ():
                queues.add(window)

    def _move(self, index: int, new: Slot, turn: int, offered: OpenSlot) -> None:
        allocation, name = self._allocation, self._names[index]
        old, allocation.held[name] = allocation.held[name], new
        for left, entered in zip(old.windows, new.windows, strict=True):
            if left == entered:
                continue
            owner = self._fill(entered, offered)
            if self._layout.is_at_fca(left):
                allocation.open.append(allocation.vacate(left, name, owner))
                self._offer(turn, *allocation.open[-1])
            else:
                allocation.queues.remove(left)
        self.count_in_scenarios(old, new)
        self._note(self._held, index, new.windows)
        self.moved.add(name)

    def _fill(self, window: int, offered: OpenSlot) -> str | None:
        """Take a free slot in a window. Return the carrier that is owed one in exchange.

        A slot of the offering carrier is taken first, then one of nobody's, then another's.
        """
        allocation = self._allocation
        here = sorted(
            (n for n, (other, _) in enumerate(allocation.open) if other == window),
            key=lambda n: (
                allocation.open[n][1] is not offered,
                allocation.open[n][1].carrier != offered.carrier,
            ),
        )
        allocation.queues.add(window)
        is_own = bool(here) and allocation.open[here[0]][1].carrier == offered.carrier
        if is_own or len(here) > allocation.queues.get_residual_capacity(window):
            return allocation.open.pop(here[0])[1].carrier
        return offered.carrier

    def _note(self, table: Ints, index: int, windows: Sequence[int]) -> None:
        """Write a flight's windows into a table by [FCA, flight]."""
        for window in windows:
            if (element := self._layout.windows.element[window]) < self._layout.fca_count:
                table[element, index] = window

    def _first_departure_after_freeze(self, name: str) -> int:
        timetable, allocation = self._layout.timetable, self._allocation
        time = allocation.flights[name].ready_time
        if now := timetable.problem.planning_time:
            time = max(time, now + timedelta(minutes=allocation.freeze_minutes))
        second = timetable.clock.seconds(time)
        return second + (allocation.scheduled(name) - second) % timetable.slot_seconds
