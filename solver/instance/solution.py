"""A plan in an instance's terms, with its loads and its cost."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.instance.capacity import queue_lengths
from solver.instance.instance import NONE, Instance

BUDGET_ROUNDING = 1e-8


class Solution(NamedTuple):
    """Each flight's path and delay, by [flight, stage]. One flight's row is its *policy*.

    While a plan is being built, the path of a flight that has no policy yet is NONE.
    """

    path: Ints
    delay: Ints

    @classmethod
    def empty(cls, instance: Instance) -> "Solution":
        shape = (instance.flights, instance.stages)
        return cls(np.full(shape, NONE), np.zeros(shape, np.int64))

    def copy(self) -> "Solution":
        return Solution(self.path.copy(), self.delay.copy())

    def same_as(self, other: "Solution") -> bool:
        return np.array_equal(self.path, other.path) and np.array_equal(self.delay, other.delay)

    def initial_stage(self) -> "Solution":
        return Solution(self.path[:, :1].copy(), self.delay[:, :1].copy())

    def extended(self, instance: Instance, stages: Ints | None = None) -> "Solution":
        """From a plan for some of an instance's stages, by default the initial one, a plan for all.

        Every other stage changes nothing from its parent.
        """
        column = np.full(instance.stages, NONE)
        column[0 if stages is None else stages] = 0 if stages is None else np.arange(len(stages))
        for stage in np.flatnonzero(column == NONE).tolist():
            column[stage] = column[instance.parent[stage]]
        return Solution(self.path.take(column, axis=1), self.delay.take(column, axis=1))


def loads(instance: Instance, solution: Solution) -> Ints:
    """The entries by [window, stage], of the flights that have a policy."""
    cells = np.flatnonzero(solution.path != NONE)
    index, window = instance.entries(solution.path.ravel()[cells], solution.delay.ravel()[cells])
    cell = window * instance.stages + cells[index] % instance.stages
    return np.bincount(cell, minlength=instance.capacity.size).reshape(instance.capacity.shape)


def holding_queues(instance: Instance, load: Ints) -> Ints:
    """The flights holding in the air after each window, by [window, stage]."""
    may_hold = instance.holding_cost[:, None] > 0
    return queue_lengths(instance.capacity, load * may_hold)


def disposition_costs(instance: Instance, solution: Solution) -> Floats:
    """By [flight, stage]."""
    return instance.cost_of(np.arange(instance.flights)[:, None], solution.path, solution.delay)


def expected_cost(instance: Instance, solution: Solution) -> float:
    by_stage = disposition_costs(instance, solution).sum(axis=0)
    if instance.has_holding:
        queues = holding_queues(instance, loads(instance, solution))
        by_stage += (queues * instance.holding_cost[:, None]).sum(axis=0)
    return instance.fixed_cost + float((by_stage * instance.probability).sum())


def compute_budget_slack(instance: Instance, costs: Floats) -> Floats:
    """What each carrier may still spend, to within rounding, given costs by [flight, stage]."""
    budget, expected = instance.carrier_budget, (costs * instance.probability).sum(axis=1)
    spent = np.bincount(instance.carrier + 1, expected, len(budget) + 1)[1:]
    return np.asarray(budget - spent + BUDGET_ROUNDING * (1 + np.abs(budget)))


def within_budgets(instance: Instance, solution: Solution) -> bool:
    return not instance.has_budgets or bool(
        (compute_budget_slack(instance, disposition_costs(instance, solution)) >= 0).all()
    )


def passes_horizon(instance: Instance, solution: Solution) -> bool:
    """Whether a flight enters, or still holds for, a window past the horizon."""
    load, past = loads(instance, solution), instance.past_horizon
    if load[past].any():
        return True
    return instance.has_holding and bool(holding_queues(instance, load)[:-1][past[1:]].any())
