"""Sets of choices. A choice is one thing that one flight might be told to do in one stage.

It is a row of (flight, stage, source, path, delay). `source` is the route that the flight had in
the parent stage, where that limits the choice; where it does not, it is the primary route. A flight
that can only continue has no choice in that stage.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Bools, Ints
from solver.instance.instance import Instance
from solver.instance.solution import Solution

FLIGHT, STAGE, SOURCE, PATH, DELAY = range(5)


def is_waiting(instance: Instance, flight: Ints, stage: Ints, delay: Ints) -> Bools:
    """Whether each flight is still on the ground when the stage can act."""
    return np.asarray(delay >= instance.first_delay[flight, stage])


def can_still_turn(instance: Instance, flight: Ints, stage: Ints, path: Ints, delay: Ints) -> Bools:
    """Whether each flight is on an alternate with hybrids, unturned when the stage acts."""
    route = instance.path_route[path]
    turns = instance.scheduled[flight] + delay * instance.slot_seconds + instance.turn_seconds[path]
    has_hybrids = instance.path_start[route + 1] > instance.path_start[route] + 1
    return np.asarray(has_hybrids & (turns >= instance.acts_from[stage]))


def source_of(instance: Instance, flight: Ints, stage: Ints, waiting: Bools, before: Ints) -> Ints:
    """The source of each choice, from the path that the flight had in the parent stage."""
    is_free = waiting & ~instance.protected[stage]
    return np.where(is_free, instance.first_route[flight], instance.path_route[before])


def table_of(instance: Instance, solution: Solution, cells: Bools | None = None) -> Ints:
    """The choices that a solution makes: all, or those in some cells of [flight, stage]."""
    flight, stage = np.nonzero(solution.path >= 0 if cells is None else cells)
    path, delay = solution.path[flight, stage], solution.delay[flight, stage]
    waiting = is_waiting(instance, flight, stage, delay)
    before = solution.path[flight, instance.parent[stage]]
    table = np.column_stack(
        (flight, stage, source_of(instance, flight, stage, waiting, before), path, delay)
    )
    return np.asarray(table[waiting | can_still_turn(instance, flight, stage, path, delay)])


def keys_of(instance: Instance, table: Ints) -> Ints:
    """A number for each choice, which orders them by stage, source, delay and path."""
    flight, stage, source, path, delay = table.T
    own_path = path - instance.path_start[instance.first_route[flight]]
    paths = (
        instance.path_start[instance.end_route] - instance.path_start[instance.first_route]
    ).max()
    key = (stage * len(instance.path_start) + source) * len(instance.delay_cost) + delay
    return np.asarray(key * paths + own_path)


@dataclass(frozen=True)
class Choices:
    """Distinct choices, in the order of their keys."""

    table: Ints
    keys: Ints

    @classmethod
    def gather(cls, instance: Instance, *tables: Ints) -> "Choices":
        table = np.concatenate(tables)
        keys, first = np.unique(keys_of(instance, table), return_index=True)
        return cls(table[first], keys)

    def __len__(self) -> int:
        return len(self.keys)
