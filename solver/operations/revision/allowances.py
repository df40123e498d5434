"""The cost that the fairness limits allow each flight in a revision.

Ration by schedule knows nothing of what has happened, so a multiple of it can be out of reach. The
limits therefore admit the plan in force, in which each flight that has lost its disposition takes
the first free slot. If that plan is not valid, they also admit rationing from the planning time.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.instance.instance import NONE
from solver.instance.solution import Solution, loads
from solver.instance.timetable import read_timetable
from solver.operations.plan_windows import PlanWindows
from solver.operations.revision.commitments import build_issued_policy
from solver.plan import Stage
from solver.planning import find_faults
from solver.problem import Issued, Options, Problem


def has_tighter_limits(options: Options, previous: Options) -> bool:
    """Return True if `options` adds a fairness limit to `previous`, or lowers one."""
    pairs = zip(_get_limits(options), _get_limits(previous), strict=True)
    return any(new is not None and (old is None or new < old) for new, old in pairs)


def _get_limits(options: Options) -> tuple[float | None, float | None]:
    return options.max_carrier_cost_ratio, options.max_minutes_behind_schedule_order


def set_allowances(problem: Problem, branch: Sequence[Stage], is_tightened: bool) -> Problem:
    """Return the revised `problem` with each flight's allowed cost as its `issued.branch_cost`.

    Args:
        problem: The revised problem. It is returned unchanged if it has no limit, or is invalid.
        branch: The earlier plan's stages for `problem`. If empty, that plan has no recourse.
        is_tightened: Whether the limits are meant to change the plan in force. A flight that could
            keep its disposition, but is not committed to it, then has no allowance.
    """
    if _get_limits(problem.options) == (None, None) or find_faults(problem):
        return problem
    layout = PlanWindows(read_timetable(problem), branch[0].dispositions if branch else ())
    timetable, instance = layout.timetable, layout.instance
    policy = build_issued_policy(layout, branch)
    route, delay = instance.issued_route, instance.issued_delay
    is_offered = (route != NONE) & (instance.min_initial_delay[route] <= delay)
    is_displaced = ~layout.fixed & ~(is_offered & (delay <= instance.max_initial_delay[route]))
    policy = _ration_around(layout, policy, is_displaced)
    costs = _compute_expected_costs(layout, policy)
    ratio, max_minutes_behind = _get_limits(problem.options)
    if not is_tightened and _is_overfull(layout, policy):
        # New rates call for a new plan, of which a ratio below 1 still asks for a saving.
        costs = _allow_for_rationing(layout, policy, costs, min(ratio or 1, 1))
    elif not is_tightened and is_displaced.any() and max_minutes_behind is not None:
        # That limit may bar the first free slot, but never the rationed one.
        costs = _allow_for_rationing(layout, policy, costs, 1)
    has_allowance = is_displaced | layout.issued.committed | (not is_tightened)

    issued = {}
    for n, flight in enumerate(timetable.flights):
        cost = float(costs[n]) if has_allowance[n] else None
        if flight.issued:
            issued[flight.id] = replace(flight.issued, branch_cost=cost)
        elif is_displaced[n] and ratio is not None:
            departure = timetable.scheduled[n] + policy.delay[n, 0] * timetable.slot_seconds
            issued[flight.id] = Issued(layout.to_timestamp(int(departure)), branch_cost=cost)
    flights = (replace(f, issued=issued.get(f.id, f.issued)) for f in problem.flights)
    return replace(problem, flights=tuple(flights))


def _ration_around(layout: PlanWindows, policy: Solution, is_rationed: Bools) -> Solution:
    """Return `policy` with some flights rationed into the capacity that the others leave free."""
    # This loads Numba, which importing the library must not.
    from solver.instance.schedule_order import rationed_delays

    timetable, instance = layout.timetable, layout.instance
    rationed, result = np.flatnonzero(is_rationed), policy.copy()
    residual_capacity = np.maximum(_compute_residual_capacity(layout, policy, ~is_rationed), 0)
    residual_capacity[~layout.windows.metered] = instance.flights
    # Rationing does not look ahead, so offer it only the slots that no later scenario removes.
    for stage in range(instance.stages - 1, 0, -1):
        parent_capacity = residual_capacity[:, instance.parent[stage]]
        np.minimum(parent_capacity, residual_capacity[:, stage], out=parent_capacity)
    queue = instance.with_flights(rationed)._replace(capacity=residual_capacity)
    min_delays = timetable.first_delay_from(timetable.now)[rationed]
    delays, _ = rationed_delays(timetable, rationed, queue, min_delays, layout.windows.is_open)
    result.path[rationed] = instance.path_start[instance.first_route[rationed], None]
    result.delay[rationed] = np.minimum(delays, len(instance.delay_cost) - 1)
    return result


def _compute_residual_capacity(layout: PlanWindows, policy: Solution, flights: Bools) -> Ints:
    """Return the capacity by [window, stage] that `flights` leave. It is negative if overfull."""
    counted = flights & ~layout.fixed
    load = loads(layout.instance, Solution(policy.path[counted], policy.delay[counted]))
    return np.asarray(layout.instance.capacity - load)


def _compute_expected_costs(layout: PlanWindows, policy: Solution) -> Floats:
    instance = layout.instance
    stage_costs = instance.cost_of(np.arange(instance.flights)[:, None], *policy)
    return np.asarray(stage_costs @ instance.probability)


def _is_overfull(layout: PlanWindows, policy: Solution) -> bool:
    """Return True if `policy` exceeds the capacity of a window that allows no holding."""
    is_overfull = _compute_residual_capacity(layout, policy, ~layout.fixed).min(axis=1) < 0
    return bool((is_overfull & layout.windows.metered & (layout.instance.holding_cost == 0)).any())


def _allow_for_rationing(
    layout: PlanWindows, policy: Solution, costs: Floats, scale: float
) -> Floats:
    """Return `costs`, or `scale` times those of rationing for each carrier whose sum is higher."""
    is_free = ~layout.fixed & ~layout.issued.committed
    rationed_costs = _compute_expected_costs(layout, _ration_around(layout, policy, is_free))
    rationed_costs[is_free] *= scale
    names = [flight.carrier or "" for flight in layout.timetable.flights]
    carrier = np.unique(names, return_inverse=True)[1]
    is_higher = np.bincount(carrier, rationed_costs) > np.bincount(carrier, costs)
    return np.where(is_higher[carrier], rationed_costs, costs)
