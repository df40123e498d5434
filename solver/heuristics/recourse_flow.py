"""The best recourse for a fixed initial plan at a single queue: a minimum-cost flow by scenario.

There each flight takes at most one slot in a scenario, so recourse is an assignment problem.
"""

from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from solver.arrays import Bools, Floats, Ints, spans
from solver.instance.capacity import queue_ends
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution
from solver.mip.program import ROUNDING

LARGEST_COST = 1e10
"""Costs are scaled to whole numbers of about this size."""


class _Options(NamedTuple):
    flight: Ints
    path: Ints
    delay: Ints
    window: Ints  # NONE around the FCA


def fca_window(instance: Instance, path: Ints, delay: Ints) -> Ints:
    """The window in which each path enters the only FCA; NONE for an alternate flown whole."""
    route = instance.path_route[path]
    is_primary = np.zeros(len(instance.path_start), bool)
    is_primary[instance.first_route] = True
    enters = is_primary[route] | (path != instance.path_start[route])
    return np.where(enters, instance.window_of(instance.crossing_start[path] * enters, delay), NONE)


class RecourseFlows:
    """The scenarios' assignment problems for one initial plan."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance = instance
        self._path, self._delay = path, delay = solution.path[:, 0], solution.delay[:, 0]
        self._window = fca_window(instance, path, delay)
        self._primary = instance.path_start[instance.first_route]
        self._own_window = fca_window(instance, self._primary, np.zeros_like(delay))

        rerouted = np.flatnonzero(path != self._primary)
        owner, hybrid = spans(
            path[rerouted] + 1, instance.path_start[instance.path_route[path[rerouted]] + 1]
        )
        flight = rerouted[owner]
        held = delay[flight]
        self._hybrids = _Options(flight, hybrid, held, fca_window(instance, hybrid, held))
        leaves = instance.scheduled[flight] + held * instance.slot_seconds
        self._turns = leaves + instance.turn_seconds[hybrid]

        self._last_delay = delay.copy()
        around = instance.cost_of(rerouted, path[rerouted], delay[rerouted])
        weight = np.maximum(instance.weight[rerouted], 1e-300)
        worth_waiting = np.searchsorted(instance.delay_cost, around / weight) - 1
        self._last_delay[rerouted] = np.minimum(
            worth_waiting, instance.max_delay[self._primary[rerouted]]
        )

    def _options(self, stage: int) -> _Options:
        """Every move that a flight may make, staying included, for the flights that have one."""
        instance = self._instance
        own = self._own_window
        first = self._instance.first_delay[:, stage]
        hybrids = _Options(*(c[self._turns >= instance.acts_from[stage]] for c in self._hybrids))
        last = np.where(first <= self._delay, self._last_delay, NONE)

        # Nobody need wait past the end of the queue that would form if all who could came at once.
        waits = first <= last
        gone = self._window[~waits & (self._window != NONE)]
        soonest = fca_window(instance, self._primary[waits], first[waits])
        comers = np.concatenate((gone, soonest, hybrids.window))
        ends = queue_ends(instance.capacity[:, stage], comers, soonest)
        last[waits] = np.minimum(last[waits], np.maximum(ends - own[waits], first[waits]))

        flight, delay = spans(first, last + 1)
        past_horizon = np.argmax(instance.past_horizon)
        window = np.minimum(own[flight] + delay, past_horizon)
        waits[hybrids.flight] = True
        stays = np.flatnonzero(waits & (self._window == NONE))
        parts = (
            _Options(flight, self._primary[flight], delay, window),
            hybrids,
            _Options(stays, self._path[stays], self._delay[stays], self._window[stays]),
        )
        return _Options(*map(np.concatenate, zip(*parts, strict=True)))

    def _compute_residual(self, stage: int, options: _Options) -> tuple[Bools, Ints]:
        """Which flights have options, and the capacity that the others leave in each window."""
        instance = self._instance
        moves = np.bincount(options.flight, minlength=instance.flights) > 0
        unmoved = self._window[~moves & (self._window != NONE)]
        return moves, instance.capacity[:, stage] - np.bincount(unmoved, minlength=instance.windows)

    def best(self, stage: int, prices: Floats | None, ceiling: float) -> tuple[Ints, Ints]:
        """Each flight's path and delay in a scenario, for which some recourse costs `ceiling`.

        With `prices` on the windows, the options that cannot beat that recourse are left out.
        """
        instance, options = self._instance, self._options(stage)
        cost = instance.cost_of(options.flight, options.path, options.delay)
        moves, residual = self._compute_residual(stage, options)
        if prices is not None and len(cost):
            value = cost + np.append(prices, 0)[options.window]
            min_value = np.full(len(moves), np.inf)
            np.minimum.at(min_value, options.flight, value)
            staying = np.flatnonzero(~moves)
            unmoved = instance.cost_of(staying, self._path[staying], self._delay[staying]).sum()
            is_wanted = np.bincount(options.window + 1, minlength=instance.windows + 1)[1:] > 0
            bound = unmoved + min_value[moves].sum() - (prices * residual)[is_wanted].sum()
            margin = ceiling - bound + ROUNDING * (ceiling + min_value[moves].sum())
            kept = value - min_value[options.flight] <= margin
            options, cost = _Options(*(column[kept] for column in options)), cost[kept]
        return self._assign(options, cost, moves, residual)

    def nearest(self, stage: int, favoured: Solution, loyalty: float) -> tuple[Ints, Ints]:
        """As `best`, with a charge of `loyalty` on each flight that differs from `favoured`."""
        options = self._options(stage)
        differs = options.path != favoured.path[options.flight, stage]
        differs |= options.delay != favoured.delay[options.flight, stage]
        cost = self._instance.cost_of(options.flight, options.path, options.delay)
        moves, residual = self._compute_residual(stage, options)
        return self._assign(options, cost + loyalty * differs, moves, residual)

    def _assign(
        self, options: _Options, cost: Floats, moves: Bools, residual: Ints
    ) -> tuple[Ints, Ints]:
        path, delay = self._path.copy(), self._delay.copy()
        flight, window, windows = options.flight, options.window, self._instance.windows
        if not len(flight):
            return path, delay
        used = np.flatnonzero(np.bincount(window + 1, minlength=windows + 1)[1:])

        # Node 0 is the sink, which a flight with no window enters. Windows and flights follow.
        node = windows + np.cumsum(moves)
        scale = 10.0 ** np.floor(np.log10(LARGEST_COST / max(float(cost.max()), 1e-200)))
        network = SimpleMinCostFlow()
        arcs = network.add_arcs_with_capacity_and_unit_cost(
            node[flight], window + 1, np.ones_like(window), np.rint(cost * scale).astype(np.int64)
        )
        zeros = np.zeros_like(used)
        network.add_arcs_with_capacity_and_unit_cost(used + 1, zeros, residual[used], zeros)
        network.set_nodes_supplies(node[moves], np.ones_like(node[moves]))
        network.set_node_supply(0, -int(moves.sum()))
        if network.solve() != network.OPTIMAL:
            raise RuntimeError("an initial plan that fits has no recourse")
        taken = network.flows(arcs) > 0
        path[flight[taken]], delay[flight[taken]] = options.path[taken], options.delay[taken]
        return path, delay
