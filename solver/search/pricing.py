"""When to look for better prices, and between which penalties."""

from functools import cached_property
from math import inf

import numpy as np

from solver.arrays import Ints
from solver.deadline import Deadline
from solver.instance.solution import Solution, disposition_costs, expected_cost
from solver.lagrangian.augmented import AugmentedLagrangian, Duals, price_level, price_unit
from solver.lagrangian.duals import Lagrangian
from solver.parameters import SolveParameters
from solver.problem import Options
from solver.search.incumbent import Incumbent


class Pricing:
    """Runs of the augmented Lagrangian method, each longer than the last and ending lower."""

    def __init__(
        self,
        lagrangian: Lagrangian,
        incumbent: Incumbent,
        deadline: Deadline,
        parameters: SolveParameters,
        first_plan: Solution,
    ) -> None:
        """`first_plan`, which may be over budget, gives the scale of the prices."""
        self._lagrangian, self._incumbent, self._deadline = lagrangian, incumbent, deadline
        self._parameters, self._tuning = parameters, parameters.pricing
        self.duals = Duals(lagrangian.zero_prices, lagrangian.bound(lagrangian.zero_prices))
        """The prices that gave the best Lagrangian bound."""
        self.promising: list[Ints] = []
        """Choices that the flights made at prices near those."""
        incumbent.raise_bound(self.duals.bound)
        self._opening = self._first = self._opening_penalty(first_plan)
        self._last = self._closing_penalty(first_plan)
        self._passes = parameters.multipliers.passes_per_epoch
        self._hoped_gain = inf
        self.is_stalled = False
        """Whether the last run gained little beside the gap."""

    @cached_property
    def method(self) -> AugmentedLagrangian:
        return AugmentedLagrangian(self._lagrangian, self._parameters)

    def _opening_penalty(self, plan: Solution) -> float:
        """High enough for prices to climb to about what the worst-off flights pay now."""
        instance, tuning = self._lagrangian.instance, self._tuning
        costs = disposition_costs(instance, plan)[:, 0]
        paid = float(np.sort(costs)[int(tuning.delayed_quantile * (len(costs) - 1))])
        share = (
            tuning.first_penalty_share * paid / price_unit(instance, self._parameters.multipliers)
        )
        return max(tuning.least_first_penalty, share)

    def _closing_penalty(self, plan: Solution) -> float:
        """The bound's error is in step with it, so a wider gap or a dearer plan allows more."""
        instance, incumbent, tuning = self._lagrangian.instance, self._incumbent, self._tuning
        gap = min(incumbent.relative_gap, tuning.near_gap)
        level = price_level(instance, expected_cost(instance, plan), self._parameters.multipliers)
        usual = tuning.last_penalty * max(gap / Options().relative_gap, 1)
        return max(usual, tuning.last_penalty_per_gap * gap * level)

    def refine_if_worthwhile(self, relaxed: float) -> bool:
        """Look for better prices, unless they promise little beside the gap. Return whether it did.

        `relaxed` is the cost of a fractional plan, which no Lagrangian bound can pass.
        """
        incumbent, tuning = self._incumbent, self._tuning
        self._hoped_gain *= tuning.hope_growth
        gap_left = incumbent.cost - self.duals.bound if incumbent.best else 0.0
        is_needed = incumbent.reaches(relaxed) and not self.is_stalled
        if self._hoped_gain < tuning.least_gain_share * gap_left and not is_needed:
            return False
        if min(relaxed, incumbent.cost) > self.duals.bound * (1 + tuning.near_gap):
            self._first = self._opening

        incumbent.enter("price")
        self.method.resume_from(self.duals.prices)
        bounds, highest = [self.duals.bound], tuning.max_penalty_factor * self._opening
        for duals in self.method.find_prices(self._passes, self._first, highest, self._last):
            if duals:
                self.duals = max(self.duals, duals, key=lambda each: each.bound)
                bounds.append(self.duals.bound)
                incumbent.raise_bound(duals.bound)
            if incumbent.is_decided or self._deadline.passed():
                break
        self.promising = self.method.recent_choices
        # What the last epochs gained is a guide to what finer prices would.
        late_gain = bounds[-1] - bounds[-tuning.gain_epochs - 1 :][0]
        self._hoped_gain = max(
            late_gain, self._parameters.multipliers.worthwhile_gain * abs(bounds[-1])
        )
        self.is_stalled = bounds[-1] - bounds[0] < tuning.least_gain_share * gap_left
        if self.is_stalled:
            self._hoped_gain *= tuning.least_gain_share
        self._last = max(self._last * tuning.last_penalty_decay, tuning.least_penalty)
        self._first = max(self._first * tuning.restart_share, self._last * tuning.restart_span)
        self._passes *= 2
        return True
