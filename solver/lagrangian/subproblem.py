"""One flight's subproblem: its best whole policy at given prices, by dynamic programming.

Stages are taken children first. For each stage, route and delay, the value of being given that
choice there is the stage's own cost and prices, plus for each child the best that the rules of
recourse leave open. docs/algorithm.md has the recursion.
"""

import numpy as np

from solver.compilation import inlined, int64, kernel, lesser, unsigned
from solver.instance.instance import NEVER, NONE, Instance
from solver.instance.lookups import cost_at
from solver.lagrangian.path_values import choose_paths, cost_scale, path_price, shared_column
from solver.lagrangian.workspace import Policies, Workspace

CEILING_ROUNDING = 1e-10


@inlined
def waiting_value(work: Workspace, child: int, route: int, delay: int) -> float:
    """The best value in a child, for a flight still waiting on its parent's route and delay."""
    at = unsigned(child), unsigned(route)
    if work.best_delay[at] <= delay:
        return float(work.min_value[at])
    return float(work.running_min[unsigned(work.offset[at] + delay)])


@inlined
def _best_delay(work: Workspace, offset: int, first: int, stop: int, best: float) -> int:
    """The first scanned delay at which the running minimum is `best`, by bisection."""
    while first < stop - 1:
        middle = (first + stop - 1) >> 1
        is_reached = work.running_min[unsigned(offset + middle)] == best
        first, stop = (first, middle + 1) if is_reached else (middle + 1, stop)
    return first


@inlined
def _scan_last_stage(
    instance: Instance, work: Workspace, flight: int, stage: int, path: int, first: int, last: int,
    offset: int, best: float, ceiling: float, margin: float,
) -> tuple[float, int]:  # fmt: skip
    """`_scan` for the commonest case: a scenario with no children and a route with no hybrids."""
    probability = cost_scale(instance, work, flight) * instance.probability[unsigned(stage)]
    weight, route_cost = instance.weight[unsigned(flight)], instance.path_cost[unsigned(path)]
    direct, delay = instance.direct_window[unsigned(path)], first
    while delay <= last:
        value = probability * (weight * instance.delay_cost[unsigned(delay)] + route_cost)
        if value >= lesser(best + margin, ceiling):
            break
        if direct != NEVER:
            value += work.price[unsigned(direct + delay), unsigned(stage)]
        else:
            value += path_price(instance, work, path, delay, stage)
        best, index = lesser(value, best), unsigned(offset + delay)
        work.value[index], work.running_min[index] = value, best
        delay += 1
    return best, delay


@inlined
def _scan(
    instance: Instance, work: Workspace, flight: int, stage: int, route: int, first: int, last: int,
    offset: int, best: float, ceiling: float, margin: float,
) -> tuple[float, int]:  # fmt: skip
    """Value a route's delays in one stage, from `first` to at most `last`.

    Stop once no later delay can come under `ceiling`, or within `margin` of the best. Return the
    best value, and where the scan stopped.
    """
    row, own_route = unsigned(flight), unsigned(route)
    number = instance.first_route[row] + route
    path, end = instance.path_start[unsigned(number)], instance.subtree_end[unsigned(stage)]
    has_hybrids = instance.path_start[unsigned(number + 1)] > path + 1
    scale, direct = cost_scale(instance, work, flight), instance.direct_window[unsigned(path)]
    weight, route_cost = scale * instance.weight[row], scale * instance.path_cost[unsigned(path)]
    cheapest, charge = route_cost, work.change_charge * (stage == 0)
    if has_hybrids:
        other = path + 1 if stage else instance.initial_path[unsigned(number)]
        cheapest = min(cheapest, scale * instance.path_cost[unsigned(other)])
    own_floor = instance.probability[unsigned(stage)] * cheapest
    issued = instance.issued_delay[row] if instance.issued_route[row] == number else NONE

    # The flight waits for the children before `child`. For the first `unsettled` of those in
    # `work.unsettled`, a longer delay still opens better choices; the rest have their best.
    child, unsettled, waiting_floor, settled_value = stage + 1, 0, 0.0, 0.0
    delay, limit = first, min(best + margin, ceiling)
    while delay <= last:
        while child < end and instance.first_delay[row, unsigned(child)] <= delay:
            waiting_floor += work.min_value[unsigned(child), own_route]
            work.unsettled[unsigned(unsettled)] = child
            child, unsettled = instance.subtree_end[unsigned(child)], unsettled + 1
        if waiting_floor >= limit:
            break
        # Until the next child acts or one settles, only the delay's own cost and prices change.
        until = min(last, instance.first_delay[row, unsigned(child)] - 1) if child < end else last
        before, unsettled = unsettled, 0
        for index in range(before):
            waiting = work.unsettled[unsigned(index)]
            settles_at = work.best_delay[unsigned(waiting), own_route]
            if settles_at <= delay:
                settled_value += work.min_value[unsigned(waiting), own_route]
            else:
                work.unsettled[unsigned(unsettled)] = waiting
                work.unsettled_offset[unsigned(unsettled)] = work.offset[
                    unsigned(waiting), own_route
                ]
                until, unsettled = min(until, settles_at - 1), unsettled + 1
        if unsettled == 0:
            waiting_floor = settled_value
        column = shared_column(instance, stage, child)
        probability = work.column_probability[unsigned(column)]
        while delay <= until:
            held = probability * (weight * instance.delay_cost[unsigned(delay)])
            if waiting_floor + (held + own_floor) >= limit:
                return best, delay
            value, index = settled_value, unsigned(offset + delay)
            for waiting in range(unsettled):
                value += work.running_min[
                    unsigned(work.unsettled_offset[unsigned(waiting)] + delay)
                ]
            if has_hybrids:
                choose_paths(instance, work, flight, stage, child, number, delay)
                value += work.airborne_value[unsigned(stage)]
                work.best_path[index] = work.airborne_path[unsigned(stage)]
            else:
                value += held + probability * route_cost
                if direct != NEVER:
                    value += work.price[unsigned(direct + delay), unsigned(column)]
                else:
                    value += path_price(instance, work, path, delay, column)
            if delay != issued:
                value += charge
            best = lesser(value, best)
            limit = lesser(best + margin, ceiling)
            work.value[index], work.running_min[index] = value, best
            delay += 1
    return best, delay


@inlined
def _fill_waiting_floors(instance: Instance, work: Workspace, flight: int) -> None:
    """A flight that waits for a stage has paid that delay in every stage not yet ruled out."""
    stages, delays = len(instance.parent), instance.first_delay
    weight, row = cost_scale(instance, work, flight) * instance.weight[flight], unsigned(flight)
    for stage in range(stages):
        end = instance.subtree_end[unsigned(stage)]
        floor = work.waiting_floor[unsigned(stage)]
        paid = instance.delay_cost[unsigned(delays[row, unsigned(stage)])]
        child = stage + 1
        while child < end:
            cost = instance.delay_cost[unsigned(delays[row, unsigned(child)])]
            floor += weight * work.column_probability[unsigned(stages + child)] * (cost - paid)
            work.waiting_floor[unsigned(child)], paid = floor, cost
            child = instance.subtree_end[unsigned(child)]


@inlined
def fill_tables(
    instance: Instance, work: Workspace, flight: int, ceiling: float, margin: float
) -> float:
    """Value every choice that a policy under `ceiling`, and within `margin` of the best, can use.

    Return the best policy's value: at least `ceiling` if there is no such policy.
    """
    _fill_waiting_floors(instance, work, flight)
    row, scale = unsigned(flight), cost_scale(instance, work, flight)
    primary, used = instance.first_route[row], 0
    routes = instance.end_route[row] - primary
    for stage in range(len(instance.parent) - 1, -1, -1):
        column, best = unsigned(stage), np.inf
        if work.waiting_floor[column] >= ceiling:
            for route in range(routes):
                work.min_value[column, unsigned(route)] = np.inf
            continue
        is_protected = instance.protected[column]
        is_last = stage > 0 and instance.subtree_end[column] == stage + 1
        for route in range(routes):
            at, number = (column, unsigned(route)), unsigned(primary + route)
            path = instance.path_start[number]
            first = max(instance.min_delay[unsigned(path)], instance.first_delay[row, column])
            last, limit = instance.max_delay[unsigned(path)], ceiling
            if stage == 0:
                first = instance.min_initial_delay[number]
                last = instance.max_initial_delay[number]
                limit = min(best + margin, ceiling)
            elif routes == 1 and work.follows_initial[column]:
                last = min(last, instance.max_initial_delay[number])
            min_value, best_delay, stop = best, int64(NONE), first
            if work.follows_initial[column] and scale * work.route_floor[number] >= limit:
                pass
            elif is_last and instance.path_start[unsigned(primary + route + 1)] == path + 1:
                min_value, stop = _scan_last_stage(
                    instance, work, flight, stage, path, first, last, used - first, best, ceiling,
                    margin,
                )  # fmt: skip
            elif first <= last:
                min_value, stop = _scan(
                    instance, work, flight, stage, route, first, last, used - first, best, ceiling,
                    margin,
                )  # fmt: skip
            if min_value < best:
                best_delay = _best_delay(work, used - first, first, stop, min_value)
            work.first[at], work.stop[at], work.offset[at] = first, stop, used - first
            work.min_value[at], work.best_delay[at] = min_value, best_delay
            used += stop - first
            # In a protected stage an alternate competes only with a return to the primary route.
            if min_value < best and (route == 0 or not is_protected):
                best = min_value
                work.free_route[column] = route
                work.free_delay[column] = best_delay
        for route in range(0 if is_protected else routes):
            at = column, unsigned(route)
            work.min_value[at], work.best_delay[at] = best, NONE
    return float(work.min_value[0, 0])


@inlined
def _choice_when_waiting(work: Workspace, stage: int, route: int, delay: int) -> tuple[int, int]:
    """The route and delay whose value `waiting_value` gives. Ties go to the primary, then early."""
    at = unsigned(stage), unsigned(route)
    if work.best_delay[at] > delay:
        min_value = work.running_min[unsigned(work.offset[at] + delay)]
        if route == 0 or min_value < work.min_value[unsigned(stage), 0]:
            delay = work.first[at]
            while work.value[unsigned(work.offset[at] + delay)] != min_value:
                delay += 1
            return route, delay
    elif work.best_delay[at] != NONE:
        return route, work.best_delay[at]
    return work.free_route[unsigned(stage)], work.free_delay[unsigned(stage)]


@inlined
def first_child_after(instance: Instance, flight: int, stage: int, delay: int) -> int:
    """The first child of a stage that acts after the flight leaves, or the end of its subtree."""
    child, end = stage + 1, instance.subtree_end[unsigned(stage)]
    while child < end and instance.first_delay[unsigned(flight), unsigned(child)] <= delay:
        child = instance.subtree_end[unsigned(child)]
    return child


@inlined
def _read_policy(instance: Instance, work: Workspace, flight: int, found: Policies) -> None:
    """Follow the best choices down the tree."""
    row, primary, expected = unsigned(flight), instance.first_route[unsigned(flight)], 0.0
    path, delay, number = instance.path_start[unsigned(primary)], int64(0), primary
    for stage in range(len(instance.parent)):
        if stage:
            above = unsigned(instance.parent[unsigned(stage)])
            path, delay = found.path[row, above], found.delay[row, above]
            number = instance.path_route[unsigned(path)]
        if delay >= instance.first_delay[row, unsigned(stage)]:
            route, delay = _choice_when_waiting(work, stage, number - primary, delay)
            number = primary + route
            path = instance.path_start[unsigned(number)]
            if instance.path_start[unsigned(number + 1)] > path + 1:
                path = work.best_path[work.offset[stage, route] + delay]
                child, last = first_child_after(instance, flight, stage, delay), work.airborne_for
                is_known = last[0] == stage and last[1] == number and last[2] == delay
                if child < instance.subtree_end[stage] and not is_known:
                    choose_paths(instance, work, flight, stage, child, number, delay)
        elif (
            number > primary
            and instance.path_start[unsigned(number + 1)]
            > instance.path_start[unsigned(number)] + 1
        ):
            leaves = instance.scheduled[row] + delay * instance.slot_seconds
            if leaves + instance.turn_seconds[unsigned(path)] >= instance.acts_from[stage]:
                path = work.airborne_path[unsigned(stage)]
        found.path[row, unsigned(stage)], found.delay[row, unsigned(stage)] = path, delay
        expected += instance.probability[unsigned(stage)] * cost_at(instance, flight, path, delay)
    found.cost[row] = expected


@inlined
def charge_for_change(instance: Instance, work: Workspace, flight: int, found: Policies) -> float:
    is_kept = (
        instance.path_route[found.path[flight, 0]] == instance.issued_route[flight]
        and found.delay[flight, 0] == instance.issued_delay[flight]
    )
    return 0.0 if is_kept else work.change_charge


@inlined
def policy_value(instance: Instance, work: Workspace, flight: int, found: Policies) -> float:
    """What the policy that a flight has is worth at today's prices. Infinite if it has none."""
    row = unsigned(flight)
    if found.path[row, 0] == NONE:
        return np.inf
    total = cost_scale(instance, work, flight) * found.cost[row]
    for stage in range(len(instance.parent)):
        at = row, unsigned(stage)
        total += path_price(instance, work, found.path[at], found.delay[at], stage)
    return float(total + charge_for_change(instance, work, flight, found))


@inlined
def _value_of_going_around(instance: Instance, work: Workspace, flight: int) -> float:
    """The best value of taking an alternate at once and never changing it."""
    best, column = np.inf, work.subtree_column[0]
    for route in range(instance.first_route[flight] + 1, instance.end_route[flight]):
        path, delay = instance.initial_path[route], instance.min_initial_delay[route]
        if delay <= instance.max_initial_delay[route]:
            value = cost_scale(instance, work, flight) * cost_at(instance, flight, path, delay)
            value *= work.column_probability[column]
            best = min(best, value + path_price(instance, work, path, delay, column))
    return best + work.change_charge


@inlined
def find_policy(
    instance: Instance, work: Workspace, flight: int, found: Policies, ceiling: float
) -> bool:
    """Give a flight its best policy, if that is worth at most `ceiling`. Return whether it is.

    The nearer the ceiling, the fewer choices are looked at.
    """
    ceiling = min(ceiling, _value_of_going_around(instance, work, flight))
    ceiling = ceiling * (1 + CEILING_ROUNDING) + 1e-300
    value = fill_tables(instance, work, flight, ceiling, 0.0)
    if value >= ceiling:
        return False
    found.value[flight] = value
    _read_policy(instance, work, flight, found)
    return True


@kernel
def find_policies(instance: Instance, work: Workspace, found: Policies) -> None:
    """Solve every flight's subproblem. A flight with no policy at all gets an infinite value."""
    for flight in range(len(instance.weight)):
        ceiling = policy_value(instance, work, flight, found)
        if not find_policy(instance, work, flight, found, ceiling):
            found.value[flight] = np.inf
