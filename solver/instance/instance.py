"""A problem in whole slots and windows: the flat arrays that every step of the search reads.

A *route* is a flight's primary route or one of its alternates. A *path* is a route flown
whole, or with one of its hybrids. In each stage a flight has one path and one ground delay. An
*element* is an FCA or a resource, and the windows of all elements are numbered in one sequence.

A flight that was issued a hybrid has one more route: a copy of that alternate, on which the initial
plan flies the hybrid.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints, spans

NONE = -1
"""No route, path, window or carrier."""
NEVER = 1 << 40
"""A time or a delay later than any."""
POSITION, STEP, FIRST_WINDOW, LAST_WINDOW = range(4)
"""The columns of `Instance.crossing`."""


class Instance(NamedTuple):
    """The flights that a plan can still move, in order of due time. Delays are in slots.

    It is a tuple of arrays so that compiled kernels can take it whole. Stages are in the
    scenario tree's depth-first order.

    Each FCA has one unlimited window before its start, and each element one past the horizon.
    The second makes the instance a relaxation of the problem, which has no last window: a bound on
    it is a true bound, and a solution that stays out of those windows is a true plan.
    """

    # By stage
    probability: Floats
    parent: Ints
    subtree_end: Ints  # one past the stage's last descendant
    acts_from: Ints  # in seconds
    protected: Bools  # a waiting flight may only leave earlier, or return to its primary route
    lowers_rate: Bools

    # By window
    capacity: Ints  # [window, stage], after the flights that cannot be moved
    enforced: Bools  # [window, stage]; False where there is no limit, or another row implies it
    holding_cost: Floats  # of one flight left in the queue after the window; 0 if none may form
    past_horizon: Bools

    # By flight
    weight: Floats
    scheduled: Ints  # in seconds
    first_delay: Ints  # [flight, stage]: the minimum that departs once the stage can act
    first_route: Ints  # the primary route; its alternates follow, up to `end_route`
    end_route: Ints
    issued_route: Ints  # what an earlier plan gave, or NONE
    issued_delay: Ints
    carrier: Ints  # index into `carrier_budget`, or NONE

    # By route
    path_start: Ints  # the route flown whole; its hybrids follow, cheapest first
    initial_path: Ints  # the one that the initial plan flies
    min_initial_delay: Ints  # the initial plan's range, which may be empty
    max_initial_delay: Ints

    # By path
    path_route: Ints
    path_cost: Floats  # with the flight's weight, and without its delay
    min_delay: Ints
    max_delay: Ints
    turn_seconds: Ints  # after departure; NEVER for a route flown whole
    crossing_start: Ints  # a path's FCAs come before its resources
    crossing: Floats  # at delay k it enters window floor(POSITION + k * STEP), kept in range
    direct_window: Ints  # a shortcut: the path enters only this window plus its delay; or NEVER

    slot_seconds: int
    delay_cost: Floats  # by delay, at weight 1
    carrier_budget: Floats  # the maximum that a carrier's flights here may cost
    fixed_cost: float  # the expected cost of the flights that cannot be moved
    single_queue: bool  # the paper's structure, in which recourse is an assignment problem

    @property
    def flights(self) -> int:
        return len(self.weight)

    @property
    def windows(self) -> int:
        return len(self.capacity)

    @property
    def stages(self) -> int:
        return len(self.probability)

    @property
    def has_holding(self) -> bool:
        return bool(self.holding_cost.any())

    @property
    def has_budgets(self) -> bool:
        return len(self.carrier_budget) > 0

    def routes(self) -> tuple[Ints, Ints]:
        """Every flight's routes, as (flight, route)."""
        return spans(self.first_route, self.end_route)

    def window_of(self, crossing: Ints, delay: Ints) -> Ints:
        """The window that each crossing enters at each delay."""
        position, step, first, last = self.crossing[crossing].T
        return np.asarray(np.clip(position + delay * step, first, last), dtype=np.int64)

    def entries(self, path: Ints, delay: Ints) -> tuple[Ints, Ints]:
        """Every window that some paths enter at their delays, as (index into `path`, window)."""
        index, crossing = spans(self.crossing_start[path], self.crossing_start[path + 1])
        return index, self.window_of(crossing, delay[index])

    def cost_of(self, flight: Ints, path: Ints, delay: Ints) -> Floats:
        """What each flight pays for a path and a delay, in a stage that is certain."""
        return np.asarray(self.weight[flight] * self.delay_cost[delay] + self.path_cost[path])

    def on_path_to(self, marked: Bools) -> Bools:
        """By stage: whether it or one of its ancestors is marked."""
        found = marked.copy()
        for stage in range(1, self.stages):
            found[stage] |= found[self.parent[stage]]
        return found

    @property
    def follows_initial(self) -> Bools:
        """By stage: whether it and every scenario that leads to it are protected."""
        return ~self.on_path_to(~self.protected & (np.arange(self.stages) > 0))

    def with_ancestors(self, wanted: Bools) -> Ints:
        """The wanted stages, the initial plan and every stage between them, in order."""
        before = np.append(0, np.cumsum(wanted))
        kept = before[self.subtree_end] > before[:-1]
        kept[0] = True
        return np.flatnonzero(kept)

    def with_stages(self, stages: Ints) -> "Instance":
        """The instance with only some stages, which are in order and include their ancestors."""
        if len(stages) == self.stages:
            return self
        return self._replace(
            probability=self.probability[stages],
            parent=np.searchsorted(stages, self.parent[stages]),
            subtree_end=np.searchsorted(stages, self.subtree_end[stages]),
            acts_from=self.acts_from[stages],
            protected=self.protected[stages],
            lowers_rate=self.lowers_rate[stages],
            capacity=np.ascontiguousarray(self.capacity[:, stages]),
            enforced=np.ascontiguousarray(self.enforced[:, stages]),
            first_delay=np.ascontiguousarray(self.first_delay[:, stages]),
        )

    def initial_stage_alone(self) -> "Instance":
        """The instance with no scenarios and no budgets."""
        alone = self.with_stages(np.zeros(1, np.int64)).without_budgets()
        return alone._replace(probability=np.ones(1))

    def with_flights(self, flights: Ints) -> "Instance":
        """The instance with only some flights. The capacity is unchanged."""
        return self._replace(
            weight=self.weight[flights],
            scheduled=self.scheduled[flights],
            first_delay=self.first_delay[flights],
            first_route=self.first_route[flights],
            end_route=self.end_route[flights],
            issued_route=self.issued_route[flights],
            issued_delay=self.issued_delay[flights],
            carrier=self.carrier[flights],
        )

    def without_budgets(self) -> "Instance":
        return self._replace(carrier=np.full(self.flights, NONE), carrier_budget=np.zeros(0))

    def with_initial_plan(self, path: Ints, delay: Ints) -> "Instance":
        """The instance in which each flight has only this choice in the initial plan."""
        min_delay = np.zeros_like(self.min_initial_delay)
        max_delay = np.full(len(self.path_start) - 1, -1)
        min_delay[self.path_route[path]] = max_delay[self.path_route[path]] = delay
        initial_path = self.initial_path.copy()
        initial_path[self.path_route[path]] = path
        return self._replace(
            initial_path=initial_path,
            min_initial_delay=min_delay,
            max_initial_delay=max_delay,
            issued_route=np.full(self.flights, NONE),
        )
