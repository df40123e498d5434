"""Builds the instance of a problem: whole slots, windows and capacity, up to a horizon."""

import numpy as np

from solver.instance.assembly import enforced_limits, first_horizon, instance_of_all_flights
from solver.instance.discretised import Discretised
from solver.instance.fairness_limits import carrier_budgets, rationed_shares, within_schedule_order
from solver.instance.fixed_flights import as_issued, set_aside
from solver.instance.issued import read_issued
from solver.instance.paths import read_paths
from solver.instance.timetable import Timetable
from solver.instance.windows import number_windows

HORIZON_GROWTH = 4


def discretise(timetable: Timetable, longest_horizon: int, min_horizon: int = 0) -> Discretised:
    """The instance, with a horizon that is long enough for ration by schedule.

    At `longest_horizon` no flight may enter later, so that every solution is a plan.
    """
    issued = read_issued(timetable)
    paths = read_paths(timetable, issued)
    horizon = max(first_horizon(timetable, paths, issued), min_horizon)
    while True:
        horizon = min(horizon, longest_horizon)
        windows = number_windows(timetable, paths, horizon)
        everyone = instance_of_all_flights(
            timetable, paths, windows, issued, horizon == longest_horizon
        )
        rationed, inside = rationed_shares(timetable, windows, everyone)
        if inside or horizon == longest_horizon:
            break
        horizon *= HORIZON_GROWTH

    probability, minutes = timetable.tree.probability, timetable.slot_seconds / 60
    rationed_cost = timetable.weight * (
        timetable.delay_cost(np.asarray(rationed * minutes)) * probability
    ).sum(1)
    kept = as_issued(everyone)
    fixed, capacity = set_aside(timetable, windows, everyone, issued)
    fixed_cost = fixed * everyone.cost_of(
        np.arange(everyone.flights), kept.path, kept.delay * fixed
    )
    fixed_cost *= probability.sum()
    free = ~fixed & ~issued.committed
    carriers, budget, carrier = carrier_budgets(timetable, issued, free, rationed_cost, fixed_cost)
    instance = everyone._replace(capacity=capacity, carrier=carrier, carrier_budget=budget)
    enforced = enforced_limits(timetable, paths, windows, issued, instance)
    instance = instance._replace(enforced=enforced, fixed_cost=float(fixed_cost.sum()))
    if timetable.problem.options.max_minutes_behind_schedule_order is not None:
        instance = within_schedule_order(timetable, windows, issued, instance, rationed[:, 0])
    movable = np.flatnonzero(~fixed)
    return Discretised(
        timetable=timetable,
        paths=paths,
        windows=windows,
        instance=instance.with_flights(movable),
        horizon=horizon,
        movable=movable,
        issued=kept,
        rationed_delay=rationed,
        rationed_cost=rationed_cost,
        carriers=carriers,
    )
