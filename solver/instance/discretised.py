"""An instance with what it stands for: the mapping between its solutions and dispositions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Ints
from solver.instance.clock import whole_seconds
from solver.instance.crossings import list_first_entries
from solver.instance.instance import NONE, Instance
from solver.instance.paths import Paths
from solver.instance.solution import Solution
from solver.instance.timetable import Timetable
from solver.instance.windows import Windows
from solver.plan import Disposition, Stage
from solver.problem import Alternate, Flight


@dataclass(frozen=True)
class Discretised:
    """Arrays by flight here run over all affected flights, also those that cannot be moved."""

    timetable: Timetable
    paths: Paths
    windows: Windows
    instance: Instance
    horizon: int
    """In seconds. The instance does not limit entries from then on."""
    movable: Ints
    """The timetable index of each of the instance's flights."""
    issued: Solution
    """By flight alone: the choice in every stage of a flight that is not in the instance."""
    rationed_delay: Ints
    """By [flight, stage], under ration by schedule."""
    rationed_cost: Floats
    """Each flight's expected cost under ration by schedule."""
    carriers: tuple[str | None, ...]
    """The carrier of each of the instance's budgets."""

    def for_all_flights(self, solution: Solution) -> Solution:
        """A solution with the flights that cannot be moved filled in."""
        path, delay = (np.repeat(c[:, None], self.instance.stages, axis=1) for c in self.issued)
        path[self.movable], delay[self.movable] = solution
        return Solution(path, delay)


def hybrid_index(flight: Flight, row: Disposition) -> int | None:
    """The index, in its alternate's `hybrids`, of the hybrid that a disposition flies.

    A disposition does not name its hybrid. Of those with its turn and extra minutes, the one whose
    crossings agree best with its entries is taken. None if it flies no hybrid that the flight has.
    """
    route = next((each for each in flight.alternates if each.id == row.alternate_id), None)
    if row.divert_time is None or route is None:
        return None
    turns = whole_seconds([hybrid.divert_after_minutes for hybrid in route.hybrids])
    turn = round((row.divert_time - row.departure).total_seconds())
    fitting = [
        index
        for index in np.flatnonzero(turns == turn).tolist()
        if route.hybrids[index].extra_minutes == row.extra_air_minutes
    ]
    if len(fitting) > 1:
        return min(fitting, key=lambda index: _entries_unlike(route, index, row))
    return fitting[0] if fitting else None


def _entries_unlike(route: Alternate, index: int, row: Disposition) -> int:
    """How many entries a hybrid and a disposition do not have in common."""
    hybrid, default_id = route.hybrids[index], row.entries[0].fca_id if row.entries else None
    kept = [each for each in route.crossings if each.minutes_to_fca < hybrid.divert_after_minutes]
    stated = {(e.fca_id, round((e.time - row.departure).total_seconds())) for e in row.entries}
    return len(stated ^ set(list_first_entries(hybrid, default_id, kept)))


def solution_of(
    timetable: Timetable, paths: Paths, instance: Instance, stages: Sequence[Stage]
) -> Solution:
    """The path and delay of each of an instance's flights, in each of the given stages.

    `stages` are in a plan's order, and the result's columns in the scenario tree's. A flight gets
    no policy (the path NONE throughout) if some stage lacks it, or gives it a path or a delay that
    the instance does not have. The rules of recourse and the capacity limits are not checked.
    """
    solution, order = Solution.empty(instance), np.argsort(timetable.tree.plan_order)
    rows = [{row.flight_id: row for row in stages[n].dispositions} for n in order]
    first_path = instance.path_start[instance.first_route].tolist()
    end_path = instance.path_start[instance.end_route].tolist()
    for index, (first, end) in enumerate(zip(first_path, end_path, strict=True)):
        number, offered = paths.flight[first], np.arange(first, end)
        flight, found = timetable.flights[number], dict[int, tuple[int, int]]()
        names = [None, *(route.id for route in flight.alternates)]
        # In a scenario a flight stays on the route that it began on, if that has the path.
        preferred = instance.initial_path[instance.path_route[offered]] == offered
        for stage, by_id in enumerate(rows):
            row = by_id.get(flight.id)
            if row is None or row.alternate_id not in names:
                break
            if id(row) not in found:
                hybrid = hybrid_index(flight, row)
                wait = timetable.clock.seconds(row.departure) - timetable.scheduled[number]
                delay, late = divmod(int(wait), timetable.slot_seconds)
                fits = (
                    (paths.alternate[offered] == names.index(row.alternate_id) - 1)
                    & (paths.hybrid[offered] == (NONE if hybrid is None else hybrid))
                    & (paths.late_seconds[offered] == late)
                    & (instance.min_delay[offered] <= delay)
                    & (delay <= instance.max_delay[offered])
                    & (preferred | (stage > 0))
                )
                if not fits.any() or (hybrid is None and row.divert_time is not None):
                    break
                found[id(row)] = int(offered[np.argmax(fits * (1 + preferred))]), delay
            solution.path[index, stage], solution.delay[index, stage] = found[id(row)]
            preferred = instance.path_route[offered] == instance.path_route[solution.path[index, 0]]
    solution.path[(solution.path == NONE).any(axis=1)] = NONE
    solution.delay[solution.path == NONE] = 0
    return solution
