"""The windows that a plan's dispositions enter, numbered as the solver numbers them.

Nothing here loads Numba, so the service can read a plan without waiting for the compiled kernels.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime
from math import inf

import numpy as np

from solver.arrays import starts
from solver.instance.assembly import first_horizon, instance_of_all_flights
from solver.instance.clock import whole_seconds
from solver.instance.crossings import list_first_entries
from solver.instance.fixed_flights import set_aside
from solver.instance.issued import read_issued
from solver.instance.paths import read_paths
from solver.instance.timetable import Timetable
from solver.instance.windows import number_windows
from solver.plan import Disposition
from solver.problem import Flight
from solver.time_format import format_time_of_day

Passage = tuple[int, int]
"""The index of an FCA or a resource, and the seconds from a route's departure to its entry."""


class PlanWindows:
    """A problem's windows, far enough ahead for some dispositions and any change to one.

    It does not change once it is made, so threads may share it.

    Attributes:
        timetable: The problem's affected flights and its scenario tree.
        issued: What an earlier plan gave each of them.
        paths: The paths that each of them may fly.
        windows: The windows of every FCA and resource, with their capacity in each stage.
        instance: Has every affected flight, and the capacity that the `fixed` ones leave.
        fixed: By flight: whether it takes its slots whatever the capacity, as an exempt one does.
        fca_count: How many FCAs there are. Resources are numbered after them.
    """

    def __init__(self, timetable: Timetable, rows: Iterable[Disposition] = ()) -> None:
        self.timetable, problem = timetable, timetable.problem
        times = (row.entries[-1].time if row.entries else row.departure for row in rows)
        last_entry = timetable.clock.seconds(max(times, default=timetable.clock.start))
        self.fca_count = len(problem.all_fcas)
        issued = self.issued = read_issued(timetable)
        self.paths = read_paths(timetable, issued)
        horizon = max(timetable.horizon(last_entry), first_horizon(timetable, self.paths, issued))
        windows = self.windows = number_windows(timetable, self.paths, horizon)
        everyone = instance_of_all_flights(timetable, self.paths, windows, issued, closed=False)
        self.fixed, capacity = set_aside(timetable, windows, everyone, issued)
        self.instance = everyone._replace(capacity=capacity)
        self._fca_ids = [fca.id for fca in problem.all_fcas]
        self._resource_ids = [resource.id for resource in problem.resources]
        self._edges: list[int] = starts(np.bincount(windows.element)).tolist()
        self._opens: list[int] = windows.opens.tolist()
        self._seconds: list[int] = windows.seconds.tolist()

    def to_timestamp(self, second: int) -> datetime:
        return self.timetable.clock.to_timestamp(second)

    def fca_index(self, fca_id: str | None) -> int:
        """None stands for the first FCA, since a problem's only FCA needs no id."""
        return 0 if fca_id is None else self._fca_ids.index(fca_id)

    def fca_id(self, window: int) -> str | None:
        """The id of the FCA that a window belongs to. None if it has none, or is a resource."""
        element = int(self.windows.element[window])
        return self._fca_ids[element] if element < self.fca_count else None

    def is_at_fca(self, window: int) -> bool:
        """Whether a window is an FCA's and limits entries."""
        return window < self._edges[self.fca_count] and bool(self.windows.metered[window])

    def window_at(self, element: int, second: int) -> int:
        """The window of an FCA or a resource that holds a time, or else one with no limit."""
        first, last = self._edges[element], self._edges[element + 1] - 1
        window = bisect_right(self._opens, second, first, last) - 1
        is_inside = window == first or second < self._opens[window] + self._seconds[window]
        return window if is_inside else last

    def entered(self, passages: Sequence[Passage], departure: int) -> list[int]:
        """The window of each passage, for a departure in seconds."""
        return [self.window_at(element, departure + after) for element, after in passages]

    def span(self, window: int) -> tuple[int, int]:
        """The seconds at which a window opens and closes."""
        return self._opens[window], self._opens[window] + self._seconds[window]

    def route_passages(self, flight: Flight, alternate_id: str | None) -> list[Passage]:
        """Those of the primary route or of a whole alternate: FCAs in order, then resources."""
        route = next((each for each in flight.alternates if each.id == alternate_id), flight)
        entries = list_first_entries(route, self._fca_ids[0])
        at_fcas = [(self.fca_index(fca_id), seconds) for fca_id, seconds in entries]
        return at_fcas + self._resource_passages(flight, alternate_id)

    def passages(self, flight: Flight, row: Disposition) -> list[Passage]:
        """Those of the path that a disposition flies: FCAs in order, then resources."""

        def after_departure(timestamp: datetime) -> int:
            return round((timestamp - row.departure).total_seconds())

        at_fcas = [(self.fca_index(e.fca_id), after_departure(e.time)) for e in row.entries]
        if not row.entries and row.fca_time:
            at_fcas = [(0, after_departure(row.fca_time))]
        turn = after_departure(row.divert_time) if row.divert_time else inf
        used = self._resource_passages(flight, row.alternate_id)
        return at_fcas + [passage for passage in used if passage[1] <= turn]

    def _resource_passages(self, flight: Flight, alternate_id: str | None) -> list[Passage]:
        uses = next((route.uses for route in flight.alternates if route.id == alternate_id), ())
        if not uses:
            return []
        seconds = whole_seconds([use.minutes_to_resource for use in uses]).tolist()
        indices = (self.fca_count + self._resource_ids.index(use.resource_id) for use in uses)
        return list(zip(indices, seconds, strict=True))

    def get_element_name(self, element: int) -> str:
        """What a sentence calls an FCA or a resource."""
        if element >= self.fca_count:
            return f"resource {self._resource_ids[element - self.fca_count]}"
        return self._fca_ids[element] or "the FCA"

    def window_name(self, window: int) -> str:
        """What a sentence calls a window: its FCA or resource, and its times."""
        opens, closes = map(self.to_timestamp, self.span(window))
        form = "%H:%M:%S" if opens.second or closes.second else "%H:%M"
        owner = self.get_element_name(int(self.windows.element[window]))
        return f"{owner}'s {opens:{form}}\N{EN DASH}{closes:{form}}Z window"

    def scenario_name(self, stage: int) -> str:
        """What a sentence calls a scenario, given its number in the tree."""
        scenario = self.timetable.tree.scenarios[stage]
        if scenario and scenario.id:
            return f'scenario "{scenario.id}"'
        kind = "scenario" if scenario and scenario.rates else "clearance"
        time = self.to_timestamp(int(self.timetable.tree.time[stage]))
        return f"the {kind} at {format_time_of_day(time)}"


def counted(count: int, noun: str) -> str:
    """A number with its noun, in the singular or the plural."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
