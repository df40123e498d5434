"""Which flights a plan puts in each window, and the capacity that remains for one flight."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Ints, ints, owners
from solver.instance.capacity import compute_fca_capacity, subtract_withheld_capacity
from solver.instance.clock import whole_seconds
from solver.instance.instance import NONE
from solver.instance.solution import holding_queues
from solver.instance.timetable import read_timetable
from solver.operations.explanation.why import ChoiceKind, Contest
from solver.operations.plan_windows import PlanWindows
from solver.plan import Disposition, Plan
from solver.problem import Problem, with_options


class ResidualCapacity(NamedTuple):
    """What one more entry would meet, by [window, stage].

    Attributes:
        wait: How many windows later the first free slot is. 0 if the window itself has one.
        is_closed: Whether the window has no free slot, and no queue may form there.
    """

    wait: Ints
    is_closed: Bools


class Occupancy:
    """A plan's entries by window and stage. It does not change once it is made.

    Attributes:
        layout: The windows and their capacity.
        position: Each affected flight's index in the timetable, by id.
        rows: The dispositions by stage of the scenario tree, then by that index.
        capacity: By [window, stage], less any reserve, and before any flight is counted.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        stages = (plan.initial, *plan.scenarios)
        distinct = {id(row): row for stage in stages for row in stage.dispositions}
        layout = self.layout = PlanWindows(read_timetable(problem), distinct.values())
        timetable = layout.timetable
        self.position = {flight.id: index for index, flight in enumerate(timetable.flights)}
        self.rows = [
            sorted(stages[listed].dispositions, key=lambda row: self.position[row.flight_id])
            for listed in np.argsort(timetable.tree.plan_order).tolist()
        ]
        self._entered = [self._windows_of(row) for row in distinct.values()]
        index_by_id = {key: index for index, key in enumerate(distinct)}
        # By [stage, flight]: the index of its disposition among the distinct ones.
        self._row_index = np.array(
            [[index_by_id[id(row)] for row in rows] for rows in self.rows], dtype=np.int64
        )
        counts = (
            np.bincount(
                ints(window for index in indices.tolist() for window in self._entered[index]),
                minlength=layout.instance.windows,
            )
            for indices in self._row_index[:, ~layout.fixed]
        )
        self._load = np.stack(list(counts), axis=1)
        # By [distinct disposition, FCA or resource]: the window that it enters, or NONE.
        self._held = np.full((len(distinct), layout.windows.element[-1] + 1), NONE, np.int32)
        window = ints(chain.from_iterable(self._entered))
        self._held[owners(ints(map(len, self._entered))), layout.windows.element[window]] = window
        self._due = self._find_due_windows()
        self._later_flights = self._find_later_flights()
        self.capacity = self._compute_capacity()

    def entered(self, flight: int, stage: int) -> list[int]:
        """The windows that a flight enters in a stage."""
        return self._entered[self._row_index[stage, flight]]

    def compute_residual_capacity(self, flight: int) -> ResidualCapacity:
        """Return the capacity left by every flight but `flight`, which must not be a fixed one."""
        instance, load = self.layout.instance, self._load.copy()
        for stage in range(instance.stages):
            load[self.entered(flight, stage), stage] -= 1
        free = instance.capacity - load
        if instance.has_holding:
            free[1:] -= holding_queues(instance, load)[:-1]
        number = np.arange(instance.windows)[:, None]
        is_free = (free > 0) | ~self.layout.windows.metered[:, None]
        first_free = np.minimum.accumulate(np.where(is_free, number, len(number))[::-1])[::-1]
        is_closed = ~is_free & (instance.holding_cost == 0)[:, None]
        return ResidualCapacity(first_free - number, is_closed)

    def get_resource_id(self, window: int) -> str | None:
        """Return the id of the resource that owns `window`, or None if an FCA owns it."""
        index = int(self.layout.windows.element[window]) - self.layout.fca_count
        return self.layout.timetable.problem.resources[index].id if index >= 0 else None

    def build_contest(self, kind: ChoiceKind, window: int, stage: int) -> Contest:
        """Return the demand in `stage` for one window of an FCA or a resource."""
        layout, rows = self.layout, self.rows[stage]
        owner = layout.windows.element[window]
        due, held = self._due[:, owner], self._held[self._row_index[stage], owner]
        waits_through = (due != NONE) & (due <= window) & (window <= held)
        opens, closes = map(layout.to_timestamp, layout.span(window))
        later = self._later_flights.get(window, [])
        return Contest(
            kind,
            start=opens,
            capacity=int(self.capacity[window, stage]),
            due=int((due == window).sum()) + len(later),
            wanted_by=int((waits_through | (due == window) | (held == window)).sum()) + len(later),
            held_by=(*(rows[n].flight_id for n in np.flatnonzero(held == window)), *later),
            fca_id=layout.fca_id(window),
            end=closes,
            resource_id=self.get_resource_id(window),
        )

    def _windows_of(self, row: Disposition) -> list[int]:
        layout = self.layout
        passages = layout.passages(layout.timetable.flights[self.position[row.flight_id]], row)
        return layout.entered(passages, layout.timetable.clock.seconds(row.departure))

    def _find_later_flights(self) -> dict[int, list[str]]:
        """Return the ids of the unaffected flights that use each FCA window's capacity."""
        layout, problem = self.layout, self.layout.timetable.problem
        flight_ids = defaultdict[int, list[str]](list)
        for flight in () if problem.options.ignore_later_flights else problem.flights:
            if flight.id not in self.position:
                departure = layout.timetable.clock.seconds(flight.ready_time)
                windows = layout.entered(layout.route_passages(flight, None), departure)
                for window in filter(layout.is_at_fca, windows):
                    flight_ids[window].append(flight.id)
        return {window: sorted(ids) for window, ids in flight_ids.items()}

    def _compute_capacity(self) -> Ints:
        """Return the windows' capacity with the share of the later flights added back."""
        timetable, windows = self.layout.timetable, self.layout.windows
        problem = with_options(timetable.problem, ignore_later_flights=True)
        capacity, without_later = windows.capacity.copy(), replace(timetable, problem=problem)
        for fca, width in enumerate(timetable.fca_window_seconds.tolist()):
            mask = windows.metered & (windows.element == fca)
            granted = compute_fca_capacity(timetable.tree, fca, width, int(mask.sum()))
            capacity[mask] = subtract_withheld_capacity(without_later, fca, granted)
        return capacity

    def _find_due_windows(self) -> Ints:
        """Return the window in which each flight is due, or NONE, by [flight, FCA or resource]."""
        layout, timetable = self.layout, self.layout.timetable
        due = np.full((len(timetable.flights), self._held.shape[1]), NONE)
        owner, fca, minutes = timetable.crossings
        seconds = timetable.scheduled[owner] + whole_seconds(minutes)
        due[owner, fca] = ints(map(layout.window_at, fca.tolist(), seconds.tolist()))
        return due
