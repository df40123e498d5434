"""What a flight's subproblem reads and writes: prices, precomputed tables and scratch space."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints, starts
from solver.compilation import inlined, unsigned
from solver.instance.instance import NEVER, Instance


class Workspace(NamedTuple):
    """Arrays for one caller of the subproblem. Routes are numbered within the flight at hand.

    A flight that has left uses the same windows in every later stage, so their prices are summed
    ahead of time. With S stages, column n of `price` is stage n's own. Column S + c is the sum
    over c's parent, c, its later siblings and all their descendants: the stages that share a
    disposition of the parent if the flight leaves after c's earlier siblings act and before c does.
    """

    price: Floats  # [window, column]; infinite where there is no capacity
    carrier_price: Floats
    change_charge: float  # on any initial choice but the one that was issued
    is_stale: Bools  # by window: its sums are out of date
    stale_windows: Ints  # a count, then that many windows

    column_probability: Floats
    subtree_column: Ints  # by stage: the sum over it and its descendants
    next_column: Ints  # by stage: the sum that begins at its next sibling
    follows_initial: Bools  # by stage: it and its ancestors are all protected
    route_floor: Floats  # by the instance's route: the least expected cost of starting on it
    first_hybrid: Ints  # [instance's route, stage]: the cheapest that may not yet have turned

    waiting_floor: Floats  # by stage: the least cost of any policy that waits until it acts
    first: Ints  # [stage, route]: the delays that were scanned
    stop: Ints
    offset: Ints  # [stage, route]: add a delay to get an index into the next three
    value: Floats
    running_min: Floats
    best_path: Ints
    min_value: Floats  # [stage, route]: the best value open to a flight that waits on the route
    best_delay: Ints  # [stage, route]: NONE if that is not on the route itself
    unsettled: Ints  # children whose best choice the delay at hand does not yet allow
    unsettled_offset: Ints
    free_route: Ints  # by stage that is not protected: the best choice of all
    free_delay: Ints
    airborne_value: Floats  # by stage, of a flight on an alternate that has not turned
    airborne_path: Ints
    airborne_for: Ints  # the stage, whole path and delay that those two were found for


class Policies(NamedTuple):
    """A solution that kernels change in place, with each flight's cost."""

    path: Ints  # [flight, stage]
    delay: Ints
    cost: Floats  # expected, without prices
    value: Floats  # with prices


def policies_of(instance: Instance, path: Ints, delay: Ints) -> Policies:
    costs = instance.cost_of(np.arange(instance.flights)[:, None], path, delay)
    expected = (costs * instance.probability).sum(axis=1)
    return Policies(path.copy(), delay.copy(), expected, np.zeros(instance.flights))


def fill_prices(work: Workspace, by_window: Floats) -> None:
    """Set every price, from an array by [window, stage]."""
    stages, price = by_window.shape[1], work.price
    price[:, :stages] = by_window
    for stage in range(stages - 1, 0, -1):
        below, beside = work.subtree_column[stage], work.next_column[stage]
        np.add(price[:, below], price[:, beside], out=price[:, stages + stage])


@inlined
def _sum_prices(work: Workspace, window: int) -> None:
    """Bring one window's sums up to date with its stages' own prices."""
    stages, price, row = len(work.subtree_column), work.price, unsigned(window)
    for stage in range(stages - 1, 0, -1):
        below = unsigned(work.subtree_column[unsigned(stage)])
        beside = unsigned(work.next_column[unsigned(stage)])
        price[row, unsigned(stages + stage)] = price[row, below] + price[row, beside]


@inlined
def set_price(work: Workspace, window: int, stage: int, price: float) -> None:
    """Change one price. Call `sum_changed_prices` before the subproblem next reads it."""
    row = unsigned(window)
    if work.price[row, unsigned(stage)] != price:
        work.price[row, unsigned(stage)] = price
        if not work.is_stale[row]:
            work.is_stale[row] = True
            work.stale_windows[0] += 1
            work.stale_windows[unsigned(work.stale_windows[0])] = window


@inlined
def sum_changed_prices(work: Workspace) -> None:
    for index in range(1, work.stale_windows[0] + 1):
        window = work.stale_windows[unsigned(index)]
        work.is_stale[unsigned(window)] = False
        _sum_prices(work, window)
    work.stale_windows[0] = 0


def _first_hybrids(instance: Instance, flight: Ints, route: Ints) -> Ints:
    scheduled = np.zeros(len(instance.path_start) - 1, np.int64)
    scheduled[route] = instance.scheduled[flight]
    hybrid = np.flatnonzero(instance.turn_seconds != NEVER)
    owner, by_time = instance.path_route[hybrid], np.argsort(instance.acts_from, kind="stable")
    last_turn = scheduled[owner] + instance.turn_seconds[hybrid]
    last_turn += instance.max_delay[hybrid] * instance.slot_seconds
    last_rank = np.searchsorted(instance.acts_from[by_time], last_turn, side="right") - 1
    first = np.repeat(instance.path_start[1:, None], instance.stages, axis=1)
    np.minimum.at(first.reshape(-1), owner * instance.stages + last_rank, hybrid)
    first = np.minimum.accumulate(first[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(first.take(np.argsort(by_time), axis=1))


def _route_floors(instance: Instance, flight: Ints, route: Ints, first_hybrid: Ints) -> Floats:
    """A flight that is still on the ground may revert for nothing; otherwise it pays for a path."""
    children = np.flatnonzero(instance.parent == 0)[1:]
    before = np.append(0, np.cumsum(instance.probability))
    below = np.maximum(before[instance.subtree_end[children]] - before[children], 0)
    initial = instance.path_cost[instance.initial_path[route]]
    whole = np.minimum(instance.path_cost[instance.path_start[route]], initial)
    hybrid = first_hybrid[route][:, children]
    can_turn = hybrid < instance.path_start[route + 1, None]
    min_value = np.minimum(
        whole[:, None], np.where(can_turn, instance.path_cost[hybrid - ~can_turn], np.inf)
    )
    min_value[
        instance.first_delay[flight][:, children] <= instance.max_initial_delay[route, None]
    ] = 0
    floors = np.zeros(len(first_hybrid))
    floors[route] = instance.probability[0] * initial + (min_value * below).sum(axis=1)
    return floors * (1 - 1e-12)


def new_workspace(instance: Instance) -> Workspace:
    """A workspace with every price at 0."""
    stages, (flight, route) = instance.stages, instance.routes()
    index, end, parent = np.arange(stages), instance.subtree_end, instance.parent
    subtree_column = np.where(end > index + 1, stages + index + 1, index)
    next_column = np.where(end < end[parent], stages + end, parent)
    probability = np.tile(instance.probability, 2)
    for last in range(stages - 1, 0, -1):
        probability[stages + last] = (
            probability[subtree_column[last]] + probability[next_column[last]]
        )
    first_hybrid = _first_hybrids(instance, flight, route)

    routes = instance.end_route - instance.first_route
    whole = instance.path_start[route]
    delays = np.maximum(instance.max_delay[whole] - instance.min_delay[whole] + 1, 0)
    scanned = stages * int(np.diff(starts(delays)[starts(routes)]).max(initial=0))
    by_route = (stages, int(routes.max(initial=1)))
    return Workspace(
        price=np.zeros((instance.windows, 2 * stages)),
        carrier_price=np.zeros(len(instance.carrier_budget)),
        change_charge=0.0,
        is_stale=np.zeros(instance.windows, bool),
        stale_windows=np.zeros(instance.windows + 1, np.int64),
        column_probability=probability,
        subtree_column=subtree_column,
        next_column=next_column,
        follows_initial=instance.follows_initial,
        route_floor=_route_floors(instance, flight, route, first_hybrid),
        first_hybrid=first_hybrid,
        waiting_floor=np.zeros(stages),
        first=np.zeros(by_route, np.int64),
        stop=np.zeros(by_route, np.int64),
        offset=np.zeros(by_route, np.int64),
        value=np.empty(scanned),
        running_min=np.empty(scanned),
        best_path=np.empty(scanned, np.int64),
        min_value=np.zeros(by_route),
        best_delay=np.zeros(by_route, np.int64),
        unsettled=np.zeros(stages, np.int64),
        unsettled_offset=np.zeros(stages, np.int64),
        free_route=np.zeros(stages, np.int64),
        free_delay=np.zeros(stages, np.int64),
        airborne_value=np.zeros(stages),
        airborne_path=np.zeros(stages, np.int64),
        airborne_for=np.zeros(3, np.int64),
    )


def with_own_prices(work: Workspace, change_charge: float = 0.0) -> Workspace:
    """A workspace that shares the tables and scratch space of another, with prices at 0."""
    return work._replace(
        price=np.zeros_like(work.price),
        carrier_price=np.zeros_like(work.carrier_price),
        change_charge=change_charge,
    )
