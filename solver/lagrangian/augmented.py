"""The augmented Lagrangian method: passes in which the flights choose, under a changing penalty."""

from collections.abc import Iterator
from math import exp, inf
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.instance.instance import Instance
from solver.instance.solution import Solution
from solver.lagrangian.duals import Lagrangian
from solver.lagrangian.holding import Pools, balance_queues
from solver.lagrangian.multiplier_updates import Multipliers, choose_in_turn, step_multipliers
from solver.lagrangian.workspace import fill_prices, policies_of, with_own_prices
from solver.mip.choices import table_of
from solver.parameters import MultiplierParameters, SolveParameters


class Duals(NamedTuple):
    """Prices, and the lower bound that they prove."""

    prices: Floats
    bound: float


def price_unit(instance: Instance, tuning: MultiplierParameters) -> float:
    """What a typical flight would pay to leave one slot earlier: the scale of the prices."""
    weights = instance.weight[instance.weight > 0]
    if not len(weights):
        return float(instance.holding_cost.max()) or 1.0
    weight = min(weights.mean(), tuning.heavy_weight_factor * np.median(weights))
    around = instance.path_cost[instance.path_start[:-1]].sum() / instance.flights
    unit = weight * instance.delay_cost[1] or tuning.free_delay_share * around
    return float(unit or instance.holding_cost.max() or 1.0)


def price_level(instance: Instance, cost: float, tuning: MultiplierParameters) -> float:
    """What the average flight pays in a plan of some cost, in units of `price_unit`."""
    return (cost - instance.fixed_cost) / (instance.flights * price_unit(instance, tuning))


def _penalty_scales(lagrangian: Lagrangian, tuning: MultiplierParameters) -> Floats:
    """How fast each price responds to excess: in step with the probability that rests on it."""
    instance = lagrangian.instance
    stake = np.tile(instance.probability, (instance.windows, 1))
    for stage in range(instance.stages - 1, 0, -1):
        # A limit that is not enforced is implied by the parent's, which then stands for both.
        stake[:, instance.parent[stage]] += stake[:, stage] * ~instance.enforced[:, stage]
    is_hard = instance.holding_cost[:, None] == 0
    binds_ancestors = instance.lowers_rate | (instance.subtree_end > np.arange(instance.stages) + 1)
    binds_ancestors[0] = True
    floor = is_hard * (binds_ancestors | (instance.probability == 0)) / instance.stages
    stake = np.maximum(stake, tuning.least_stake * floor) * instance.enforced * ~lagrangian.closed
    unit = price_unit(instance, tuning)
    by_window = unit * stake / np.maximum(instance.capacity, 1) ** tuning.places_exponent
    by_carrier = tuning.budget_penalty / np.maximum(instance.carrier_budget, unit)
    return np.concatenate((by_window.ravel(), by_carrier))


def _cosine(a: Floats, b: Floats | None) -> float:
    if b is None:
        return 0.0
    return float((a * b).sum() / (np.sqrt((a * a).sum() * (b * b).sum()) or 1))


class AugmentedLagrangian:
    """Multipliers and every flight's last policy, kept from one run of passes to the next."""

    def __init__(
        self,
        lagrangian: Lagrangian,
        parameters: SolveParameters,
        start: Floats | None = None,
        change_charge: float = 0.0,
    ) -> None:
        """`start` are the opening prices; `change_charge` is on not keeping what was issued."""
        self.lagrangian, self.parameters = lagrangian, parameters
        self.instance = instance = lagrangian.instance
        scale = _penalty_scales(lagrangian, parameters.multipliers)
        self._state = Multipliers(
            value=np.zeros(len(scale)) if start is None else start.copy(),
            total=np.zeros(len(scale)),
            velocity=np.zeros(len(scale)),
            scale=scale,
            excess=-lagrangian.limits,
            is_active=np.ones(instance.windows, bool),
            unchanged_for=np.zeros(instance.flights, np.int64),
        )
        self._turn_due = np.zeros(instance.flights)
        self._has_holding, self._queue = instance.has_holding, np.zeros(instance.capacity.shape)
        self._pools = Pools(np.empty(instance.windows, np.int64), *np.empty((3, instance.windows)))
        self._priced = np.flatnonzero(scale)
        self._work = with_own_prices(lagrangian.workspace, change_charge)
        fill_prices(self._work, np.where(lagrangian.closed, np.inf, 0.0))
        self._policies = policies_of(instance, *Solution.empty(instance))
        self._random = np.random.default_rng(parameters.seed)
        self._last_recorded: Solution | None = None
        self._recorded: list[list[Ints]] = [[]]

    @property
    def recent_choices(self) -> list[Ints]:
        """Tables of the choices made late in the last run. The first is a whole plan's."""
        return [table for epoch in self._recorded for table in epoch]

    @property
    def choices(self) -> Solution:
        """What each flight last chose, as a view. Together these may overfill some windows."""
        return Solution(self._policies.path, self._policies.delay)

    @property
    def cost(self) -> float:
        """The expected cost of those choices, without any holding."""
        return self.instance.fixed_cost + float(self._policies.cost.sum())

    @property
    def overflow(self) -> tuple[int, int]:
        """How many entries have no slot and may not hold: in the initial plan, and in all.

        In the second, each carrier that is over its budget counts as one.
        """
        state, split = self._state, self.lagrangian.split
        rows = np.flatnonzero(state.is_active & (self.instance.holding_cost == 0))
        over = np.maximum(split(state.excess)[0][rows], 0) * (split(state.scale)[0][rows] > 0)
        return round(over[:, 0].sum()), round(over.sum()) + int((split(state.excess)[1] > 0).sum())

    @property
    def prices(self) -> Floats:
        return self._state.value.copy()

    def resume_from(self, prices: Floats) -> None:
        self._state.value[:] = prices
        self._state.is_active[:] = True

    def pull_toward(self, prices: Floats, share: float) -> None:
        """Move the multipliers some share of the way to other prices."""
        self._state.value[:] += share * (prices - self._state.value)
        self._state.is_active[:] |= self.lagrangian.split(prices)[0].any(axis=1)

    def find_prices(
        self, passes: int, first_penalty: float, max_penalty: float, last_penalty: float
    ) -> Iterator[Duals | None]:
        """Lower the penalty epoch by epoch. Yield None after each pass, and duals after each epoch.

        The duals are the epoch's average multipliers, which are nearer the best than those of any
        one pass. The penalty stays high while successive multiplier steps point the same way and
        the bound still rises.
        """
        state, priced, tuning = self._state, self._priced, self.parameters.multipliers
        self.begin_run()
        penalty, before, last_step, bound = first_penalty, state.value[priced], None, -inf
        for epochs_left in range(tuning.max_epochs, 0, -1):
            state.total[:] = 0
            recording = penalty < tuning.recording_span * last_penalty or epochs_left == 1
            self.begin_epoch()
            for _ in range(passes):
                self.run_pass(penalty, tuning.momentum, tuning.step, recording)
                yield None
            prices, last_bound = state.total / passes, bound
            bound = self.lagrangian.bound(prices)
            yield Duals(prices, bound)

            step = (prices[priced] - before) / np.sqrt(state.scale[priced])
            max_factor = tuning.late_stalled_decay if recording else tuning.stalled_decay
            if bound - last_bound > tuning.worthwhile_gain * abs(bound):
                max_factor = tuning.max_growth
            factor = exp(_cosine(step, last_step) - tuning.steady_cosine)
            penalty = min(penalty * min(max(factor, tuning.min_decay), max_factor), max_penalty)
            before, last_step = prices[priced], step
            if penalty < last_penalty:
                break
        self.resume_from(prices)

    def begin_run(self) -> None:
        """Forget the recorded choices and the multipliers' momentum."""
        self._last_recorded, self._recorded = None, [[]]
        self._state.velocity[:] = 0

    def _turns(self, may_rest: bool) -> Ints:
        """The flights that choose in a pass, shuffled: in a fixed order they chase each other."""
        tuning, unchanged = self.parameters.multipliers, self._state.unchanged_for
        share = tuning.rest_after / np.maximum(unchanged, tuning.rest_after)
        self._turn_due += np.maximum(share, tuning.least_turn_share) if may_rest else 1
        order = self._random.permutation(np.flatnonzero(self._turn_due >= 1))
        self._turn_due[order] -= 1
        if self.instance.flights > tuning.flights_in_cache:
            run = (order + self._random.integers(tuning.run_length)) // tuning.run_length
            order = order[np.argsort(run.astype(np.int16), kind="stable")]
        return order

    def run_pass(self, penalty: float, momentum: float, step: float, recording: bool) -> None:
        """Let the flights choose, then move the multipliers.

        A pass with no momentum is one of primal recovery, in which no flight may rest.
        """
        instance, order = self.instance, self._turns(may_rest=momentum > 0)
        state, penalty = self._state, float(penalty)
        choose_in_turn(instance, self._work, state, self._policies, order, penalty)
        if self._has_holding:
            value, scale, excess = (
                self.lagrangian.split(v)[0] for v in (state.value, state.scale, state.excess)
            )
            balance_queues(
                instance, value, scale, excess, self._queue, state.is_active, self._pools, penalty
            )
        step_multipliers(state, instance.stages, float(momentum), step * penalty)
        if recording:
            self._record()

    def begin_epoch(self) -> None:
        """Begin a new record of choices, and forget the oldest."""
        records = [*self._recorded, []][-self.parameters.multipliers.recorded_epochs :]
        self._last_recorded, self._recorded = None, records

    def _record(self) -> None:
        now, last, changed = self.choices, self._last_recorded, None
        if last is not None:
            changed = (now.path != last.path) | (now.delay != last.delay)
            changed |= changed[:, self.instance.parent]
        self._recorded[-1].append(table_of(self.instance, now, changed))
        self._last_recorded = now.copy()
