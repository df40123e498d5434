"""One pass of the augmented Lagrangian method: flights choose in turn, then multipliers move.

A flight sees each multiplier plus a penalty for the excess that the others have caused. So flights
that are indifferent spread out, instead of all taking the cheapest window.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.compilation import inlined, kernel, unsigned
from solver.instance.instance import NEVER, NONE, Instance
from solver.instance.lookups import window_at
from solver.lagrangian.path_values import cost_scale
from solver.lagrangian.subproblem import CEILING_ROUNDING, charge_for_change, find_policy
from solver.lagrangian.workspace import Policies, Workspace, set_price, sum_changed_prices

OWN_SHARE = 0.5
"""The part of its own entry that a flight is charged for: a quadratic penalty's exact increase."""


class Multipliers(NamedTuple):
    """Vectors laid out as prices are: each window's stages in turn, then the carriers' budgets."""

    value: Floats
    total: Floats  # summed over passes, for an average
    velocity: Floats
    scale: Floats  # the price of one unit of excess, at penalty 1; 0 where nothing is priced
    excess: Floats  # use less limit, after any holding
    is_active: Bools  # by window: False only if its multipliers and prices are all 0
    unchanged_for: Ints  # by flight: how many times in a row it has kept its policy


@inlined
def _window_price(state: Multipliers, index: int, penalty: float) -> float:
    at = unsigned(index)
    return max(0.0, state.value[at] + penalty * state.scale[at] * (state.excess[at] + OWN_SHARE))


@inlined
def _carrier_price(state: Multipliers, index: int, penalty: float) -> float:
    return max(0.0, state.value[index] + penalty * state.scale[index] * state.excess[index])


@inlined
def _count_entry(
    work: Workspace, state: Multipliers, window: int, stage: int, sign: float, penalty: float
) -> float:
    """Add one entry to a window's use in a stage, or take it away. Return the new price."""
    index = window * len(work.subtree_column) + stage
    if state.scale[unsigned(index)] == 0:
        return 0.0
    state.excess[unsigned(index)] += sign
    price = _window_price(state, index, penalty)
    set_price(work, window, stage, price)
    if price > 0:
        state.is_active[unsigned(window)] = True
    return price


@inlined
def _count(
    instance: Instance, work: Workspace, state: Multipliers, policies: Policies, flight: int,
    sign: float, penalty: float,
) -> float:  # fmt: skip
    """Add a flight's policy to the use of every limit, or take it away. Return its new value."""
    stages, row, paid = len(instance.parent), unsigned(flight), 0.0
    if policies.path[row, 0] == NONE:
        return np.inf
    for stage in range(stages):
        path, delay = policies.path[row, unsigned(stage)], policies.delay[row, unsigned(stage)]
        direct, start = instance.direct_window[unsigned(path)], instance.crossing_start
        if direct != NEVER:
            paid += _count_entry(work, state, direct + delay, stage, sign, penalty)
            continue
        for crossing in range(start[unsigned(path)], start[unsigned(path + 1)]):
            window = window_at(instance, crossing, delay)
            paid += _count_entry(work, state, window, stage, sign, penalty)
    carrier = instance.carrier[row]
    if carrier != NONE:
        index = instance.capacity.size + carrier
        state.excess[index] += sign * policies.cost[row]
        work.carrier_price[carrier] = _carrier_price(state, index, penalty)
    paid += charge_for_change(instance, work, flight, policies)
    return float(paid + cost_scale(instance, work, flight) * policies.cost[row])


@inlined
def _step(state: Multipliers, index: int, momentum: float, size: float) -> None:
    at = unsigned(index)
    state.velocity[at] = momentum * state.velocity[at] + state.excess[at]
    state.value[at] += size * state.scale[at] * state.velocity[at]
    if state.value[at] <= 0:
        state.value[at] = state.velocity[at] = 0.0
    state.total[at] += state.value[at]


@kernel
def choose_in_turn(
    instance: Instance, work: Workspace, state: Multipliers, policies: Policies, order: Ints,
    penalty: float,
) -> None:  # fmt: skip
    """Every flight in `order` chooses again, at prices that follow the others' choices."""
    stages, budgets = len(instance.parent), instance.capacity.size
    for window in range(len(instance.capacity)):
        if state.is_active[window]:
            total = 0.0
            for stage in range(stages):
                index = window * stages + stage
                if state.scale[unsigned(index)] > 0:
                    price = _window_price(state, index, penalty)
                    set_price(work, window, stage, price)
                    total += price + state.value[unsigned(index)]
            state.is_active[window] = total > 0
    for carrier in range(len(instance.carrier_budget)):
        work.carrier_price[carrier] = _carrier_price(state, budgets + carrier, penalty)

    for flight in order:
        value = _count(instance, work, state, policies, flight, -1.0, penalty)
        if value > 0:
            sum_changed_prices(work)
            find_policy(instance, work, flight, policies, value)
        gained = value > 0 and policies.value[flight] < value * (1 - CEILING_ROUNDING)
        state.unchanged_for[flight] = 0 if gained else state.unchanged_for[flight] + 1
        _count(instance, work, state, policies, flight, 1.0, penalty)
    sum_changed_prices(work)


@kernel
def step_multipliers(state: Multipliers, stages: int, momentum: float, size: float) -> None:
    """Move each multiplier in the direction of its excess."""
    for window in range(len(state.is_active)):
        for index in range(window * stages, (window + state.is_active[window]) * stages):
            if state.scale[unsigned(index)] > 0:
                _step(state, index, momentum, size)
    for index in range(len(state.is_active) * stages, len(state.value)):
        _step(state, index, momentum, size)
