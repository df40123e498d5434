"""A plan that is built or improved a few flights at a time, and never overfills a window."""

import numpy as np

from solver.arrays import Ints, starts
from solver.heuristics.reinsertion import Moves, Occupancy, reinsert
from solver.instance.instance import NONE, Instance
from solver.instance.solution import (
    Solution,
    compute_budget_slack,
    disposition_costs,
    holding_queues,
    loads,
)
from solver.lagrangian.workspace import Policies, Workspace, new_workspace, policies_of


class WorkingPlan:
    """Some flights may have no policy yet."""

    def __init__(
        self,
        instance: Instance,
        start: Solution | None = None,
        workspace: Workspace | None = None,
    ) -> None:
        """`workspace` must have its prices at 0."""
        start = start or Solution.empty(instance)
        self.instance, self._work = instance, workspace or new_workspace(instance)
        self._plan = policies_of(instance, *start)
        load = loads(instance, start)
        queue = holding_queues(instance, load) if instance.has_holding else np.zeros_like(load)
        costs = disposition_costs(instance, start) * (start.path != NONE)
        self._use = Occupancy(
            residual=instance.capacity - load,
            queue=queue,
            holding_cost=np.zeros(1),
            budget_slack=np.append(compute_budget_slack(instance, costs), np.inf),
        )

    @property
    def solution(self) -> Solution:
        return Solution(self._plan.path, self._plan.delay).copy()

    @property
    def unassigned(self) -> Ints:
        return np.flatnonzero(self._plan.path[:, 0] == NONE)

    def assign(self, flights: Ints) -> int:
        """Give each flight in turn its best policy among the free slots. Count the changes."""
        return self.exchange(flights, np.ones_like(flights))

    def exchange(self, flights: Ints, sizes: Ints) -> int:
        """Take out each run of `sizes` flights, and assign them in order unless that costs more.

        Return how many runs changed the plan.
        """
        largest = int(sizes.max(initial=0))
        rows = np.empty((2, largest, self.instance.stages), np.int64)
        saved = Policies(rows[0], rows[1], np.empty(largest), np.empty(largest))
        moves = Moves(np.ascontiguousarray(flights), starts(sizes), saved)
        return reinsert(self.instance, self._work, self._use, self._plan, moves)
