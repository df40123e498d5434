"""What any prices on capacity prove: a lower bound, and which choices can still matter."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.instance.instance import Instance
from solver.instance.solution import Solution
from solver.lagrangian.reduced_cost_fixing import Listing, list_choices
from solver.lagrangian.subproblem import CEILING_ROUNDING, find_policies
from solver.lagrangian.workspace import fill_prices, new_workspace, policies_of


class Lagrangian:
    """The instance with its shared limits replaced by prices.

    A price vector holds each window's stages in turn, and then the carriers' budgets.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.closed = instance.enforced & (instance.capacity == 0)
        """By [window, stage]: where no flight may enter, at any price."""
        self.closed &= instance.holding_cost[:, None] == 0
        self.limits: Floats = np.concatenate((instance.capacity.ravel(), instance.carrier_budget))
        self.zero_prices = np.zeros(len(self.limits))
        self.workspace = new_workspace(instance)
        self.policies = policies_of(instance, *Solution.empty(instance))
        """Each flight's best, at the prices that were last evaluated."""

    def split(self, prices: Floats) -> tuple[Floats, Floats]:
        """Views of a price vector: by [window, stage], and by carrier."""
        capacity = self.instance.capacity
        return prices[: capacity.size].reshape(capacity.shape), prices[capacity.size :]

    def _within_holding_cost(self, prices: Floats) -> Floats:
        """Lower each price to the next window's plus the cost of holding for it.

        At higher prices an endless queue would pay, and the bound would be false.
        """
        instance = self.instance
        if not instance.has_holding:
            return prices
        prices = prices.copy()
        by_window, may_hold = self.split(prices)[0], instance.holding_cost > 0
        edges = np.flatnonzero(np.diff(may_hold, prepend=False))
        for first, end in zip(edges[::2], edges[1::2], strict=True):
            step = instance.holding_cost[first] * instance.probability
            waited = np.arange(end - first + 1)[:, None] * step
            later = (by_window[first : end + 1] + waited)[::-1]
            min_price = np.minimum.accumulate(later, axis=0)[::-1] - waited
            by_window[first:end] = np.clip(min_price[:-1], 0, by_window[first:end])
        return prices

    def bound(self, prices: Floats) -> float:
        """No plan costs less: each flight at its best, less what the capacity would earn.

        The prices may be any that are not negative, and are 0 where no limit is enforced. The
        bound is infinite if some flight has no policy at all.
        """
        instance, prices = self.instance, self._within_holding_cost(prices)
        by_window, self.workspace.carrier_price[:] = self.split(prices)
        fill_prices(self.workspace, np.where(self.closed, np.inf, by_window))
        find_policies(instance, self.workspace, self.policies)
        revenue = (prices * self.limits).sum()
        return instance.fixed_cost + float(self.policies.value.sum() - revenue)

    def choices_within(self, prices: Floats, margin: float, max_choices: int) -> Ints | None:
        """Every choice of every plan that costs at most `margin` above the bound at `prices`.

        None if there are more than `max_choices`.
        """
        self.bound(prices)
        value = self.policies.value
        ceiling = value + margin
        if not prices.any():
            ceiling = np.minimum(ceiling, self._cost_of_going_around())
        rounding = (
            CEILING_ROUNDING * (np.where(ceiling < np.inf, ceiling, 0) + value.mean()) + 1e-300
        )
        listing = Listing(
            choices=np.empty((max_choices, 5), np.int64),
            written=np.zeros(1, np.int64),
            ceiling=ceiling + rounding,
            total=np.empty_like(self.workspace.value),
        )
        list_choices(self.instance, self.workspace, listing, margin + float(rounding.max()))
        return listing.choices[: listing.written[0]] if listing.written[0] <= max_choices else None

    def _cost_of_going_around(self) -> Floats:
        """An alternate that uses nothing shared beats any policy that is expected to cost more."""
        instance = self.instance
        flight, route = instance.routes()
        path, delay = instance.initial_path[route], instance.min_initial_delay[route]
        unshared = instance.crossing_start[path] == instance.crossing_start[path + 1]
        unshared &= delay <= instance.max_initial_delay[route]
        flight, cheapest = flight[unshared], np.full(instance.flights, np.inf)
        np.minimum.at(cheapest, flight, instance.cost_of(flight, path[unshared], delay[unshared]))
        return np.asarray(cheapest * (instance.probability.sum() or 1.0))
