"""A carrier's trades: the departure that each flight gets, and whether they all fit together."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property

import numpy as np

from solver.errors import Fault
from solver.instance.capacity import queue_lengths
from solver.instance.clock import whole_seconds
from solver.operations.plan_windows import Passage
from solver.operations.substitution.slot_allocation import Slot, SlotAllocation, build_trade_error
from solver.operations.substitution.window_queues import WindowQueues
from solver.time_format import format_timestamp

REPAIR_PASSES = 3
"""How often each flight that does not fit may try its other departures into the same window."""
_VIOLATIONS = {
    "departure": "before its scheduled time",
    "earliest_departure": "before its earliest_departure",
    "planning_time": "before planning_time",
    "hold_on_alternates": "on alternate {alternate_id}, but hold_on_alternates is off",
    "max_delay_minutes": "past its max_delay_minutes",
}


class Trade:
    """One carrier's moves and cancellations, which happen together.

    Call `ask` for each move, then `carry_out` once.
    """

    def __init__(self, allocation: SlotAllocation, carrier: str | None) -> None:
        self._allocation, self._layout, self._carrier = allocation, allocation.layout, carrier
        self._sources: dict[str, str] = {}
        self._options: dict[str, list[Slot]] = {}
        self._traded: set[int] = set()

    def ask(self, target: str, source: str, open_at: datetime | None = None) -> Fault | None:
        """Record that a flight is to take a slot, as a Move says, or else return the error."""
        allocation, layout = self._allocation, self._layout
        if open_at:
            offered = allocation.list_open_windows(source, open_at, self._carrier)
        else:
            offered = allocation.list_windows(source)
        if (shared := self._find_shared_window(target, offered)) is None:
            template = "enters no FCA at which {slot_of} has a slot"
            return build_trade_error(target, "unreachable_slot", template, slot_of=source)
        alternate_id, passages, passage, window = shared
        params: dict[str, object] = {"window": layout.window_name(window)}
        departures = allocation.departures_into(target, passage, window)
        if not (slots := [allocation.slot(alternate_id, each, passages) for each in departures]):
            template = "cannot make {window}: no delay of whole slots brings it there"
            return build_trade_error(target, "unreachable_slot", template, **params)
        constraints = [allocation.find_departure_constraint(target, slot) for slot in slots]
        if not (allowed := [s for s, field in zip(slots, constraints, strict=True) if not field]):
            nearest = min(slots, key=lambda s: abs(s.departure - allocation.held[target].departure))
            field = str(constraints[slots.index(nearest)])
            template = "cannot make {window}: it would depart at {departure}, " + _VIOLATIONS[field]
            departure = format_timestamp(layout.to_timestamp(nearest.departure))
            params |= {"departure": departure, "field": field, "alternate_id": alternate_id}
            return build_trade_error(target, "unreachable_slot", template, **params)
        self._sources[target] = source
        self._traded.update(offered, allocation.list_windows(target))
        self._options[target] = sorted(allowed, key=lambda s: -len({*s.windows} & {*offered}))
        return None

    def carry_out(self, cancelled: Sequence[str]) -> dict[str, Fault]:
        """Make all the changes. Return the error of each flight that does not fit, by its id.

        If there is any such flight, the allocation is of no further use.
        """
        allocation = self._allocation
        leaving = [name for name in (*cancelled, *self._sources) if name in allocation.held]
        left = [(window, name) for name in leaving for window in allocation.list_windows(name)]
        fit = _Fit(allocation, self._carrier, self._traded)
        for name in leaving:
            fit.take_out(name)
        for name, options in self._options.items():
            fit.put_in(name, options[0])
        for _ in range(REPAIR_PASSES):
            for name in filter(fit.find_error, self._options):
                for slot in (*self._options[name][1:], self._options[name][0]):
                    fit.take_out(name)
                    fit.put_in(name, slot)
                    if not fit.find_error(name):
                        break
        errors = {name: error for name in self._options if (error := fit.find_error(name))}
        fit.finish()
        self._open_unused(left)
        return errors

    def _find_shared_window(
        self, target: str, offered: Sequence[int]
    ) -> tuple[str | None, Sequence[Passage], Passage, int] | None:
        """Return the target's route and passages, and its passage and window at the busiest FCA."""
        allocation, layout = self._allocation, self._layout
        held, by_fca = allocation.held[target], {layout.windows.element[w]: w for w in offered}
        primary = layout.route_passages(allocation.flights[target], None)
        for alternate_id, passages in ((held.alternate_id, held.passages), (None, primary)):
            if shared := [passage for passage in passages if passage[0] in by_fca]:
                passage = max(shared, key=lambda each: self._average_waits[each[0]])
                return alternate_id, passages, passage, by_fca[passage[0]]
        return None

    @cached_property
    def _average_waits(self) -> list[float]:
        """By FCA: the seconds that a flight would wait there on average, if all came on time."""
        layout, timetable = self._layout, self._layout.timetable
        windows, (owner, fca, minutes) = layout.windows, timetable.crossings
        due = timetable.scheduled[owner] + whole_seconds(minutes)
        entered = [layout.window_at(*each) for each in zip(fca.tolist(), due.tolist(), strict=True)]
        demand = np.bincount(entered, minlength=len(windows.opens)) * windows.metered
        waits = queue_lengths(windows.capacity[:, 0], demand) * windows.seconds
        total, flights = (np.bincount(windows.element, each) for each in (waits, demand))
        return [float(each) for each in total / np.maximum(flights, 1)]

    def _open_unused(self, left: list[tuple[int, str]]) -> None:
        """Open the slots that flights have left and no target uses. Close those that one fills."""
        allocation = self._allocation
        for target, source in self._sources.items():
            for window in allocation.list_windows(target):
                vacated = [entry for entry in left if entry[0] == window]
                kept = [
                    p for p in allocation.open if p[0] == window and p[1].carrier == self._carrier
                ]
                if given := [entry for entry in kept if entry[1].given_up_by == source]:
                    allocation.open.remove(given[0])
                elif vacated:
                    left.remove(min(vacated, key=lambda p: (p[1] != source, p[1] != target)))
                elif kept:
                    allocation.open.remove(kept[0])
        # Which slot opens depends on the queue, so these flights leave it one at a time.
        for window, _ in left:
            allocation.queues.add(window)
        allocation.open += [allocation.vacate(*entry, self._carrier) for entry in left]


class _Fit:
    """Whether the flights of a trade have slots, while their departures are being chosen."""

    def __init__(self, allocation: SlotAllocation, carrier: str | None, traded: set[int]) -> None:
        self._allocation, self._layout = allocation, allocation.layout
        self._may_hold = self._layout.instance.has_holding
        self._traded = traded
        self._others = [window for window, slot in allocation.open if slot.carrier != carrier]
        for window in self._others:
            allocation.queues.add(window)
        self._before = allocation.queues.waiting.copy()
        self._scenarios: dict[int, tuple[int, WindowQueues]] = {}
        tree = self._layout.timetable.tree
        for stage in np.flatnonzero(tree.lowers.any(axis=1) & (not self._may_hold)).tolist():
            first = stage
            while tree.parent[first]:
                first = tree.parent[first]
            acts = int(tree.acts_from[first])
            gone = (slot for slot in allocation.held.values() if _has_no_recourse(slot, acts))
            self._scenarios[stage] = acts, allocation.queues_of(stage, gone)

    def take_out(self, name: str) -> None:
        slot = self._allocation.held.pop(name)
        for queues in self._counting(slot):
            for window in slot.windows:
                queues.remove(window)

    def put_in(self, name: str, slot: Slot) -> None:
        self._allocation.held[name] = slot
        for queues in self._counting(slot):
            for window in slot.windows:
                queues.add(window)

    def finish(self) -> None:
        """Stop counting other carriers' open slots as taken."""
        for window in self._others:
            self._allocation.queues.remove(window)

    def find_error(self, name: str) -> Fault | None:
        """Return an error if the flight `name` enters a window that has no residual capacity."""
        slot = self._allocation.held[name]
        for window in filter(self._is_overfilled, slot.windows):
            suffix = ", counting another carrier's open slot" * (window in self._others)
            if self._may_hold and self._layout.is_at_fca(window):
                suffix += ", so the holding queue would grow"
            return self._build_capacity_error(name, window, 0, suffix)
        for stage, (acts, queues) in self._scenarios.items():
            for window in slot.windows if _has_no_recourse(slot, acts) else ():
                if queues.waiting[window]:
                    suffix = " in {scenario}; it would have left before that is known"
                    return self._build_capacity_error(name, window, stage, suffix)
        return None

    def _is_overfilled(self, window: int) -> bool:
        """A window that was over capacity already may stay so, for a flight that trades into it."""
        queues = self._allocation.queues
        if self._layout.is_at_fca(window) and (self._may_hold or window in self._traded):
            return any(queues.waiting[w] > self._before[w] for w in queues.queue_from(window))
        return queues.waiting[window] > 0

    def _build_capacity_error(self, name: str, window: int, stage: int, suffix: str) -> Fault:
        layout, departure = self._layout, self._allocation.held[name].departure
        capacity = int(layout.windows.capacity[window, stage])
        template = "would depart at {departure} and enter {window}, which has {capacity} place"
        return build_trade_error(
            name,
            "over_capacity",
            f"{template}{'s' * (capacity != 1)} and none free{suffix}",
            departure=format_timestamp(layout.to_timestamp(departure)),
            window=layout.window_name(window),
            capacity=capacity,
            scenario=layout.scenario_name(stage) if stage else None,
        )

    def _counting(self, slot: Slot) -> list[WindowQueues]:
        stuck = (q for acts, q in self._scenarios.values() if _has_no_recourse(slot, acts))
        return [self._allocation.queues, *stuck]


def _has_no_recourse(slot: Slot, acts: int) -> bool:
    """Whether a flight is on its way by its primary route when a scenario can first act."""
    return slot.alternate_id is None and slot.departure < acts
