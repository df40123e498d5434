"""Plans made one flight at a time: the greedy construction, and the repair of clashes."""

import numpy as np

from solver.arrays import Bools, Ints
from solver.heuristics.working_plan import WorkingPlan
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution
from solver.lagrangian.workspace import Workspace


def can_be_stranded(instance: Instance) -> Bools:
    """The flights with no initial choice that is sure to fit, whatever the others do."""
    flight, route = instance.routes()
    last = instance.max_initial_delay[route]
    offered = np.flatnonzero(instance.min_initial_delay[route] <= last)
    index, window = instance.entries(instance.initial_path[route[offered]], last[offered])
    can_fill = ~instance.past_horizon[window] & (instance.holding_cost[window] == 0)
    is_sure = np.bincount(index[can_fill], minlength=len(offered)) == 0
    return np.asarray(np.bincount(flight[offered[is_sure]], minlength=instance.flights) == 0)


def sort_by_urgency(instance: Instance) -> Ints:
    """The order in which to assign flights: first those with one route, by how soon they must go.

    At a single queue that is by their last window, which finds them all a slot if it can be done.
    Elsewhere it is by their range of delays. Flights that cannot be stranded follow, by due time.
    """
    primary, stranded = instance.first_route, can_be_stranded(instance)
    last = instance.max_initial_delay[primary]
    has_choice = (instance.end_route > primary + 1) & (instance.min_initial_delay[primary] <= last)
    deadline = last - instance.min_initial_delay[primary]
    if instance.single_queue:
        deadline = instance.window_of(instance.crossing_start[instance.path_start[primary]], last)
    return np.lexsort((np.where(stranded, deadline, 0), np.where(stranded, has_choice, 2)))


def reduce_to_min_capacity(instance: Instance) -> Instance:
    """One stage whose plans fit every scenario unchanged: it has their minimum capacity."""
    alone = instance.initial_stage_alone()
    if instance.has_holding:
        return alone
    return alone._replace(capacity=instance.capacity.min(axis=1, keepdims=True))


def without_clashes(instance: Instance, choices: Solution, order: Ints) -> Solution:
    """Take away the policies of the flights, last in `order`, that overfill a window."""
    assigned = order[choices.path[order, 0] != NONE]
    index, window = instance.entries(*(column[assigned].ravel() for column in choices))
    rank, stage = np.divmod(index, instance.stages)
    hard = instance.enforced[window, stage] & (instance.holding_cost[window] == 0)
    cell, rank = (window * instance.stages + stage)[hard], rank[hard]
    by_cell = np.argsort(cell, kind="stable")
    cell, rank = cell[by_cell], rank[by_cell]
    ahead = np.arange(len(cell)) - np.searchsorted(cell, cell)
    kept = choices.copy()
    kept.path[assigned[rank[ahead >= instance.capacity.ravel()[cell]]]] = NONE
    return kept


def repaired(
    instance: Instance,
    choices: Solution,
    workspace: Workspace | None = None,
) -> WorkingPlan:
    """Keep as many of the choices as fit, and assign the other flights greedily where they can."""
    order = sort_by_urgency(instance)
    kept = without_clashes(instance, choices, order)
    plan = WorkingPlan(instance, kept, workspace)
    plan.assign(order[kept.path[order, 0] == NONE])
    return plan


def initial_choices(instance: Instance, route: Ints, delay: Ints) -> Solution:
    """One stage with each flight's route and delay, or no policy where that is not offered."""
    min_delay, max_delay = instance.min_initial_delay[route], instance.max_initial_delay[route]
    offered = (route != NONE) & (min_delay <= delay) & (delay <= max_delay)
    path = np.where(offered, instance.initial_path[route], NONE)
    return Solution(path[:, None], (delay * offered)[:, None])
