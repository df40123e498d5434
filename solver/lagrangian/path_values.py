"""What a path is worth at given prices, and which hybrid a flight on an alternate should take.

A *value* is an expected cost plus the prices of the slots used, over a stage and its descendants.
"""

from solver.compilation import inlined, unsigned
from solver.instance.instance import NEVER, NONE, Instance
from solver.instance.lookups import cost_at, window_at
from solver.lagrangian.workspace import Workspace


@inlined
def cost_scale(instance: Instance, work: Workspace, flight: int) -> float:
    """A price on a carrier's budget makes each of its flights count for more."""
    carrier = instance.carrier[unsigned(flight)]
    return 1.0 if carrier == NONE else 1.0 + float(work.carrier_price[carrier])


@inlined
def path_price(instance: Instance, work: Workspace, path: int, delay: int, column: int) -> float:
    """The prices, in one column, of the windows that a path enters."""
    direct = instance.direct_window[unsigned(path)]
    if direct != NEVER:
        return float(work.price[unsigned(direct + delay), unsigned(column)])
    total, start = 0.0, instance.crossing_start
    for crossing in range(start[unsigned(path)], start[unsigned(path + 1)]):
        total += work.price[unsigned(window_at(instance, crossing, delay)), unsigned(column)]
    return total


@inlined
def shared_column(instance: Instance, stage: int, child: int) -> int:
    """The column for a disposition that `stage` shares with `child` and its later children."""
    return len(instance.parent) + child if child < instance.subtree_end[unsigned(stage)] else stage


@inlined
def airborne_value(
    instance: Instance, work: Workspace, flight: int, stage: int, child: int, path: int, delay: int
) -> float:
    """The value of flying a path of an alternate, over a stage and its children from `child` on.

    The flight has left before those children act. Each that acts before the turn chooses again.
    """
    turns = instance.scheduled[unsigned(flight)] + instance.turn_seconds[unsigned(path)]
    turns += delay * instance.slot_seconds
    total, end = 0.0, instance.subtree_end[unsigned(stage)]
    while child < end and instance.acts_from[unsigned(child)] <= turns:
        total += work.airborne_value[unsigned(child)]
        child = instance.subtree_end[unsigned(child)]
    column = shared_column(instance, stage, child)
    probability = cost_scale(instance, work, flight) * work.column_probability[unsigned(column)]
    total += probability * cost_at(instance, flight, path, delay)
    return float(total + path_price(instance, work, path, delay, column))


@inlined
def may_turn(instance: Instance, flight: int, stage: int, path: int, delay: int) -> bool:
    """Whether a scenario can still send a flight that leaves at this delay along a path."""
    row = unsigned(path)
    turns = instance.scheduled[unsigned(flight)] + delay * instance.slot_seconds
    return bool(
        turns + instance.turn_seconds[row] >= instance.acts_from[unsigned(stage)]
        and instance.min_delay[row] <= delay <= instance.max_delay[row]
    )


@inlined
def _choose_path(
    instance: Instance, work: Workspace, flight: int, stage: int, child: int, route: int, delay: int
) -> None:
    """Find the best path in a stage whose children from `child` on already have theirs."""
    best_path = (instance.path_start if stage else instance.initial_path)[unsigned(route)]
    probability = cost_scale(instance, work, flight) * instance.probability[unsigned(stage)]
    held = instance.weight[unsigned(flight)] * instance.delay_cost[unsigned(delay)]
    is_last = child == instance.subtree_end[unsigned(stage)]
    if is_last:
        best = probability * (held + instance.path_cost[unsigned(best_path)])
        best += path_price(instance, work, best_path, delay, stage)
    else:
        best = airborne_value(instance, work, flight, stage, child, best_path, delay)
    end = instance.path_start[unsigned(route + 1)] if stage else 0
    for path in range(work.first_hybrid[unsigned(route), unsigned(stage)], end):
        value = probability * (held + instance.path_cost[unsigned(path)])
        if value >= best:
            break
        if not instance.min_delay[unsigned(path)] <= delay <= instance.max_delay[unsigned(path)]:
            continue
        if is_last:
            value += path_price(instance, work, path, delay, stage)
        else:
            value = airborne_value(instance, work, flight, stage, child, path, delay)
        if value < best and may_turn(instance, flight, stage, path, delay):
            best, best_path = value, path
    work.airborne_value[unsigned(stage)], work.airborne_path[unsigned(stage)] = best, best_path


@inlined
def choose_paths(
    instance: Instance, work: Workspace, flight: int, stage: int, child: int, route: int, delay: int
) -> None:
    """Fill in the best path and its value, for a stage and for all stages from `child` under it.

    The flight is given the route and delay in `stage`, and leaves before `child` acts.
    """
    for later in range(instance.subtree_end[unsigned(stage)] - 1, child - 2, -1):
        at, first_child = (later, later + 1) if later >= child else (stage, child)
        _choose_path(instance, work, flight, at, first_child, route, delay)
    work.airborne_for[0], work.airborne_for[1], work.airborne_for[2] = stage, route, delay
