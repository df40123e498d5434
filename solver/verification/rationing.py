"""Ration by schedule: the delays and costs against which the fairness limits are measured."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import ceil
from typing import NamedTuple

from solver.verification.capacity import Capacity
from solver.verification.clock import whole_seconds
from solver.verification.constraints import AffectedFlight, Constraints, Window
from solver.verification.stages import StageRules

SEARCH_SLOTS = 2880
"""How far past the latest FCA end to look for a delay at which all a route's windows have slots.

Periodic patterns of places at two FCAs may never line up, so the search needs a limit.
"""


class Ration(NamedTuple):
    """What rationing gives one flight.

    Attributes:
        delay: Its ground delay in slots.
        windows: The windows in which it takes a slot.
    """

    delay: int
    windows: Sequence[Window]


class _ResidualCapacity:
    """One FCA's slots as flights take and return them."""

    def __init__(self, capacity: Capacity) -> None:
        self._capacity = capacity
        self._left: list[int] = []
        self._has_slot = bytearray()

    def take(self, window: int, count: int) -> None:
        if window >= len(self._left):
            self._reach(window)
        self._left[window] -= count
        self._has_slot[window] = self._left[window] > 0

    def first_free(self, window: int, last: int) -> int:
        """The first window from this one that has a slot, or some window after `last`."""
        while (free := self._has_slot.find(1, window)) < 0:
            window = max(window, len(self._left))
            if window > last:
                return window
            self._reach(window)
        return free

    def _reach(self, window: int) -> None:
        more = self._capacity.through(window + 64)[len(self._left) :]
        self._left += more
        self._has_slot += bytes(map(bool, more))


@dataclass(slots=True)
class _Turn:
    """A flight in schedule order, with what each search for its slots needs.

    Attributes:
        name: Its id.
        flight: The flight.
        dues: For each crossing, the FCA's index, the seconds from that FCA's start until the flight
            is due there, and the width of that FCA's windows.
        delay_to_end: The least delay with which it departs at or after the latest FCA end.
    """

    name: str
    flight: AffectedFlight
    dues: list[tuple[int, int, int]]
    delay_to_end: int


class _Rationer:
    """Gives out one stage's slots, flight by flight."""

    def __init__(self, rules: Constraints, stage: StageRules, reserved: list[Counter[int]]) -> None:
        self._slot = rules.slot
        self._untouched = [_ResidualCapacity(capacity) for capacity in stage.granted]
        self.free = [
            _ResidualCapacity(capacity.after_reserving(counts))
            for capacity, counts in zip(stage.capacity, reserved, strict=True)
        ]
        spacing = max(3600 / area.fca.nominal_rate + area.width for area in rules.fcas)
        self._stretch = SEARCH_SLOTS + ceil(spacing / rules.slot)

    def ration(self, turn: _Turn, earliest: int) -> Ration:
        """Give a flight the least delay, from `earliest` on, that has a slot at every crossing.

        The search goes on, a stretch at a time, while the last stretch had a delay that would have
        fitted if no flight had taken a slot. After that, the flight gets `earliest` and no slot.
        """
        first, last = earliest, max(earliest, turn.delay_to_end) + SEARCH_SLOTS
        while (found := self._first_fit(self.free, turn, first, last)) is None:
            if self._first_fit(self._untouched, turn, first, last) is None:
                return Ration(earliest, ())
            first, last = last + 1, last + self._stretch
        for index, window in found.windows:
            self.free[index].take(window, 1)
        return found

    def _first_fit(
        self, free: list[_ResidualCapacity], turn: _Turn, delay: int, last: int
    ) -> Ration | None:
        """Each crossing in turn moves the delay on to its next free window, until none does."""
        slot = self._slot
        while delay <= last:
            windows = []
            for index, due, width in turn.dues:
                window = (due + delay * slot) // width
                if window >= 0:
                    found = free[index].first_free(window, (due + last * slot) // width)
                    if found > window:
                        delay = -((due - found * width) // slot)
                        break
                    windows.append((index, window))
            else:
                return Ration(delay, windows)
        return None


def _schedule_order(rules: Constraints) -> list[_Turn]:
    """The flights that are not exempt, by first due time and then id."""
    turns, latest_end = [], max(area.end for area in rules.fcas)
    for flight in rules.in_due_order(f for f in rules.affected.values() if not f.exempt):
        dues = [
            (index, flight.scheduled + whole_seconds(minutes) - area.start, area.width)
            for minutes, index in flight.crossings
            for area in [rules.fcas[index]]
        ]
        turns.append(_Turn(flight.flight.id, flight, dues, rules.first_delay(flight, latest_end)))
    return turns


class RationBySchedule:
    """Rations one problem. Flights that are exempt have no rations.

    Attributes:
        initial: Each flight's ration in the initial plan, by id.
    """

    def __init__(self, rules: Constraints) -> None:
        self._rules, self._turns = rules, _schedule_order(rules)
        self._exempt = rules.reservations(f for f in rules.affected.values() if f.exempt)
        rationer = _Rationer(rules, rules.stages[0], self._exempt)
        self.initial = {
            t.name: rationer.ration(t, rules.first_delay(t.flight, None)) for t in self._turns
        }

    def from_now(self) -> dict[str, Ration]:
        """In a revision: rationing from `planning_time` on, around the committed flights."""
        rules = self._rules
        rationer = _Rationer(
            rules, rules.stages[0], rules.required_entries(rules.affected.values())
        )
        return {
            turn.name: rationer.ration(turn, rules.first_delay(turn.flight, rules.now))
            for turn in self._turns
            if turn.flight.required is None
        }

    def expected_costs(self) -> dict[str, float]:
        """Each flight's expected cost when every stage is rationed."""
        rules, costs = self._rules, dict.fromkeys(self.initial, 0.0)
        rations = {rules.stages[0]: self.initial}
        delay_cost = cache(lambda delay: rules.delay_cost(delay * rules.slot / 60))
        for stage in rules.stages:
            if stage.parent:
                rations[stage] = self._ration_again(stage, rations[stage.parent])
            for name, ration in rations[stage].items():
                costs[name] += stage.probability * delay_cost(ration.delay)
        return {
            name: cost * rules.affected[name].flight.cost_weight for name, cost in costs.items()
        }

    def _ration_again(self, stage: StageRules, before: dict[str, Ration]) -> dict[str, Ration]:
        """A scenario's rations, from its parent's. Flights that have departed keep theirs.

        If the scenario lowers a rate, the other flights all return their slots first. If not, each
        holds on to its slots until its turn, so that none ends up later than before.
        """
        rules, held, waiting = self._rules, list[Window](), []
        for turn, ration in zip(self._turns, before.values(), strict=True):
            departed = turn.flight.scheduled + ration.delay * rules.slot < stage.first_departure
            if departed or not stage.lowers:
                held += ration.windows
            if not departed:
                waiting.append((turn, ration))
        rationer, after = _Rationer(rules, stage, self._exempt), before.copy()
        for (index, window), count in Counter(held).items():
            rationer.free[index].take(window, count)
        for turn, (delay, windows) in waiting:
            earliest = rules.first_delay(turn.flight, stage.first_departure)
            if not stage.lowers:
                if windows and delay == earliest:
                    continue
                for index, window in windows:
                    rationer.free[index].take(window, -1)
            after[turn.name] = rationer.ration(turn, earliest)
        return after
