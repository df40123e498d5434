"""Take some flights out of a plan and put each back at its best policy that still fits.

The best policy comes from the Lagrangian subproblem, at prices that state the truth about the rest
of the plan: a full window costs an infinite price or, with holding, what the longer queue costs.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.compilation import inlined, int64, kernel, subroutine, unsigned
from solver.instance.instance import NONE, Instance
from solver.instance.lookups import window_at
from solver.lagrangian.subproblem import charge_for_change, find_policy, policy_value
from solver.lagrangian.workspace import Policies, Workspace, set_price, sum_changed_prices

TIE = 1e-11


class Occupancy(NamedTuple):
    """What the flights that are in the plan use."""

    residual: Ints  # [window, stage]: capacity less entries
    queue: Ints  # [window, stage]
    holding_cost: Floats  # one number: the change so far in the expected cost of all the queues
    budget_slack: Floats  # with an unlimited last entry, which the carrier NONE reads


class Moves(NamedTuple):
    """Groups of flights to take out together, each in the order in which they go back."""

    flights: Ints
    start: Ints
    saved: Policies  # a buffer for the largest group


@inlined
def _price_of(
    instance: Instance, work: Workspace, use: Occupancy, window: int, stage: int
) -> float:
    at = unsigned(window), unsigned(stage)
    if instance.holding_cost[unsigned(window)] == 0:
        return 0.0 if use.residual[at] > 0 else np.inf
    if use.residual[at] > use.queue[window - 1, stage]:
        return 0.0
    waiting = instance.probability[stage] * instance.holding_cost[window]
    return float(waiting + work.price[window + 1, stage])


@inlined
def _update_queue(
    instance: Instance, work: Workspace, use: Occupancy, window: int, stage: int
) -> None:
    """After a change of load, follow the queue forward and its prices back while they change."""
    last = window
    while True:
        change = (
            max(use.queue[last - 1, stage] - use.residual[last, stage], 0) - use.queue[last, stage]
        )
        use.queue[last, stage] += change
        use.holding_cost[0] += change * instance.probability[stage] * instance.holding_cost[last]
        if change == 0 or instance.holding_cost[last + 1] == 0:
            break
        last += 1
    while instance.holding_cost[last] > 0:
        price = _price_of(instance, work, use, last, stage)
        if last < window and price == work.price[last, stage]:
            break
        set_price(work, last, stage, price)
        last -= 1


@subroutine
def _occupy(
    instance: Instance, work: Workspace, use: Occupancy, plan: Policies, flight: int, sign: int
) -> None:
    """Put a flight's policy into the plan, or take it out."""
    row, start = unsigned(flight), instance.crossing_start
    if plan.path[row, 0] == NONE:
        return
    for stage in range(len(instance.parent)):
        path, delay = plan.path[row, unsigned(stage)], plan.delay[row, unsigned(stage)]
        for crossing in range(start[unsigned(path)], start[unsigned(path + 1)]):
            window = window_at(instance, crossing, delay)
            if instance.enforced[unsigned(window), unsigned(stage)]:
                use.residual[unsigned(window), unsigned(stage)] -= sign
                if instance.holding_cost[unsigned(window)] > 0:
                    _update_queue(instance, work, use, window, stage)
                else:
                    set_price(work, window, stage, _price_of(instance, work, use, window, stage))
    use.budget_slack[instance.carrier[row]] -= sign * plan.cost[row]


@inlined
def _copy_policy(source: Policies, row: int, target: Policies, target_row: int) -> None:
    for stage in range(source.path.shape[1]):
        target.path[target_row, stage] = source.path[row, stage]
        target.delay[target_row, stage] = source.delay[row, stage]
    target.cost[target_row] = source.cost[row]


@inlined
def _same_policy(one: Policies, row: int, other: Policies, other_row: int) -> bool:
    for stage in range(one.path.shape[1]):
        if one.path[row, stage] != other.path[other_row, stage]:
            return False
        if one.delay[row, stage] != other.delay[other_row, stage]:
            return False
    return True


@inlined
def _measure_group(
    instance: Instance, work: Workspace, use: Occupancy, plan: Policies, moves: Moves, group: int
) -> tuple[float, float]:
    """What a group's flights cost, and by how much their carriers are over budget."""
    cost = overspent = 0.0
    for index in range(moves.start[group], moves.start[group + 1]):
        flight = moves.flights[index]
        if plan.path[flight, 0] == NONE:
            return np.inf, np.inf
        cost += plan.cost[flight] + charge_for_change(instance, work, flight, plan)
        overspent += max(-use.budget_slack[instance.carrier[flight]], 0.0)
    return cost, overspent


@inlined
def _try_group(
    instance: Instance, work: Workspace, use: Occupancy, plan: Policies, moves: Moves, group: int
) -> bool:
    first, end, holding = moves.start[group], moves.start[group + 1], use.holding_cost[0]
    cost, overspent = _measure_group(instance, work, use, plan, moves, group)
    for index in range(first, end):
        _copy_policy(plan, moves.flights[index], moves.saved, index - first)
        _occupy(instance, work, use, plan, moves.flights[index], int64(-1))
    assigned, changed = first, False
    while assigned < end:
        flight = moves.flights[assigned]
        sum_changed_prices(work)
        ceiling = policy_value(instance, work, flight, plan)
        if not find_policy(instance, work, flight, plan, ceiling):
            break
        changed = changed or not _same_policy(plan, flight, moves.saved, assigned - first)
        _occupy(instance, work, use, plan, flight, int64(1))
        assigned += 1
    if assigned == end:
        new_cost, new_overspent = _measure_group(instance, work, use, plan, moves, group)
        rise = new_cost - cost + (use.holding_cost[0] - holding)
        if not changed or (rise <= TIE * new_cost and new_overspent <= overspent):
            return changed
    for index in range(first, assigned):
        _occupy(instance, work, use, plan, moves.flights[index], int64(-1))
    for index in range(first, end):
        _copy_policy(moves.saved, index - first, plan, moves.flights[index])
        _occupy(instance, work, use, plan, moves.flights[index], int64(1))
    return False


@kernel
def reinsert(
    instance: Instance, work: Workspace, use: Occupancy, plan: Policies, moves: Moves
) -> int:
    """Try each group in turn, and undo those that make the plan dearer. Return how many changed."""
    for window in range(len(instance.capacity) - 1, -1, -1):
        for stage in range(len(instance.parent)):
            if instance.enforced[window, stage]:
                set_price(work, window, stage, _price_of(instance, work, use, window, stage))
    changed = 0
    for group in range(len(moves.start) - 1):
        changed += _try_group(instance, work, use, plan, moves, group)
    sum_changed_prices(work)
    return changed
