"""The best plan and the best lower bound so far."""

from collections.abc import Callable
from math import inf

import numpy as np

from solver.arrays import spans
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution, expected_cost, passes_horizon, within_budgets
from solver.plan import FINEST_GAP, Phase, Progress, gap_between, proves


class HorizonTooShortError(Exception):
    """A solution that passes the horizon is cheaper than every plan found inside it."""


class Incumbent:
    """Only solutions that fit every window, and bounds on the whole instance, may be offered."""

    def __init__(
        self,
        instance: Instance,
        relative_gap: float,
        report: Callable[[Progress], None],
        pull_in: Callable[[Solution], Solution],
    ) -> None:
        """`pull_in` moves flights from past the horizon to free slots that cost no more."""
        self.instance = instance
        self.best: Solution | None = None
        self.cost = inf
        self.bound = instance.fixed_cost
        self.unchanged_cost = inf
        """In a revision, the cost of changing nothing."""
        self._relative_gap = max(relative_gap, FINEST_GAP)
        self._report, self._pull_in = report, pull_in
        self._phase: Phase = "lattice"

    @property
    def relative_gap(self) -> float:
        """The gap to reach: the finest, while changing nothing may yet prove good enough."""
        in_reach = proves(self.cost, self.unchanged_cost, self._relative_gap)
        undecided = self.unchanged_cost < inf and in_reach and not self.unchanged_is_optimal
        return FINEST_GAP if undecided else self._relative_gap

    @property
    def unchanged_is_optimal(self) -> bool:
        return proves(self.bound, self.unchanged_cost, self._relative_gap)

    @property
    def is_infeasible(self) -> bool:
        """Whether the bound is above all that the budgets allow, so that there is no plan."""
        instance = self.instance
        if self.best is not None or self.bound == inf or instance.has_holding:
            return self.best is None and self.bound == inf
        # Only committed flights are under no budget.
        flight, route = instance.with_flights(np.flatnonzero(instance.carrier == NONE)).routes()
        path, delay = instance.initial_path[route], instance.max_initial_delay[route]
        is_open = instance.min_initial_delay[route] <= delay
        if not instance.single_queue:
            # Recourse may then cost more than it saves, up to the flight's dearest choice.
            owner, path = spans(instance.path_start[route], instance.path_start[route + 1])
            flight, delay = flight[owner], instance.max_delay[path]
            is_open = instance.min_delay[path] <= delay
        flight = np.flatnonzero(instance.carrier == NONE)[flight[is_open]]
        dearest = np.zeros(instance.flights)
        np.maximum.at(dearest, flight, instance.cost_of(flight, path[is_open], delay[is_open]))
        max_cost = instance.fixed_cost + instance.carrier_budget.sum() + dearest.sum()
        return bool(self.bound > max_cost + 10 * FINEST_GAP * (1 + abs(max_cost)))

    @property
    def is_decided(self) -> bool:
        if self.best is None:
            return self.is_infeasible
        return proves(self.bound, self.cost, self.relative_gap)

    def reaches(self, floor: float) -> bool:
        """Whether the best plan is so near a lower bound that there is little left to gain."""
        return self.cost <= floor * (1 + self.relative_gap / 2) < inf

    def offer(self, solution: Solution | None) -> None:
        """Keep a solution if it is within the budgets and the cheapest so far."""
        instance = self.instance
        if solution is None or not within_budgets(instance, solution):
            return
        cost = expected_cost(instance, solution)
        if cost >= self.cost * (1 - 1e-12):
            return
        if passes_horizon(instance, solution):
            solution = self._pull_in(solution)
            if passes_horizon(instance, solution):
                raise HorizonTooShortError
            cost = expected_cost(instance, solution)
        self.best, self.cost = solution, cost
        self._announce()

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._announce()

    def enter(self, phase: Phase) -> None:
        self._phase = phase
        self._announce()

    def _announce(self) -> None:
        if self.best is None:
            self._report(Progress(self._phase))
        else:
            bound = min(self.bound, self.cost)
            self._report(Progress(self._phase, self.cost, bound, gap_between(self.cost, bound)))
