"""From a solution to the plan that users read."""

from collections import defaultdict
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, spans, starts
from solver.instance.discretised import Discretised
from solver.instance.instance import NONE
from solver.instance.solution import Solution, holding_queues, loads
from solver.plan import (
    CarrierShare,
    Disposition,
    Entry,
    Fairness,
    FcaHolding,
    Plan,
    ResourceLoad,
    Route,
    Setback,
    Stage,
    WindowLoad,
    gap_between,
    proves,
    rounded,
)
from solver.problem import Alternate, Filing, Hybrid

WORST_OFF_LISTED = 10


class Metrics(NamedTuple):
    """By [flight, stage], with the stages in the scenario tree's order."""

    path: Ints
    wait: Ints  # the ground delay, in seconds
    alternate: Ints  # index in the flight's own alternates, or NONE
    cost: Floats
    load: Ints  # [window, stage], without the flights that cannot be moved


def read_metrics(discretised: Discretised, solution: Solution) -> Metrics:
    timetable, paths, instance = discretised.timetable, discretised.paths, discretised.instance
    path, delay = discretised.for_all_flights(solution)
    held = timetable.delay_cost(np.asarray(delay * (timetable.slot_seconds / 60)))
    cost = timetable.weight[:, None] * held + paths.cost[path]
    is_read = instance.has_holding or bool(timetable.problem.resources)
    load = loads(instance, solution) if is_read else np.zeros_like(instance.capacity)
    wait = delay * timetable.slot_seconds + paths.late_seconds[path]
    return Metrics(path, wait, paths.alternate[path], cost, load)


def resource_loads(discretised: Discretised, metrics: Metrics) -> tuple[ResourceLoad, ...]:
    timetable, windows = discretised.timetable, discretised.windows
    fixed = np.delete(np.arange(len(timetable.flights)), discretised.movable)
    entered = discretised.instance.entries(*(column[fixed] for column in discretised.issued))[1]
    load = metrics.load + np.bincount(entered, minlength=len(metrics.load))[:, None]
    used, loads = load.any(axis=1), []
    for element, resource in enumerate(timetable.problem.resources, len(timetable.fca_start)):
        rows = (
            WindowLoad(
                start=timetable.clock.to_timestamp(int(windows.opens[window])),
                capacity=int(windows.capacity[window, 0]),
                initial=int(load[window, 0]),
                scenarios=tuple(load[window, timetable.tree.plan_order[1:]].tolist()),
            )
            for window in np.flatnonzero(used & (windows.element == element))
        )
        loads.append(ResourceLoad(resource.id, tuple(rows)))
    return tuple(loads)


def holding_minutes(discretised: Discretised, metrics: Metrics) -> Floats:
    """By [FCA, stage]."""
    instance, windows = discretised.instance, discretised.windows
    seconds = np.zeros((windows.element[-1] + 1, instance.stages), np.int64)
    if instance.has_holding:
        queues = holding_queues(instance, metrics.load)
        np.add.at(seconds, windows.element, queues * windows.seconds[:, None])
    return np.asarray(seconds[: len(discretised.timetable.fca_start)] / 60)


def fairness(discretised: Discretised, metrics: Metrics) -> Fairness:
    timetable, probability = discretised.timetable, discretised.timetable.tree.probability
    delay = metrics.wait / 60
    rerouted = metrics.alternate[:, 0] != NONE
    by_carrier = defaultdict(list)
    for index, flight in enumerate(timetable.flights):
        by_carrier[flight.carrier].append(index)

    def share(carrier: str | None) -> CarrierShare:
        flights = np.array(by_carrier[carrier])
        cost = (metrics.cost[flights] * probability).sum()
        rationed = discretised.rationed_cost[flights].sum()
        return CarrierShare(
            carrier=carrier,
            flights=len(flights),
            ground_delay_minutes=rounded(delay[flights, 0].sum()),
            expected_ground_delay_minutes=rounded((delay[flights] * probability).sum()),
            reroutes=int(rerouted[flights].sum()),
            expected_cost=rounded(cost),
            schedule_order_cost=rounded(rationed),
            cost_ratio=rounded(cost / rationed) if rationed > 1e-100 else None,
        )

    behind = (metrics.wait - discretised.rationed_delay * timetable.slot_seconds)[:, 0] / 60
    behind *= ~rerouted | timetable.problem.options.hold_on_alternates
    worst = np.argsort(-behind, kind="stable")[:WORST_OFF_LISTED]
    initial_delays = delay[:, 0] if len(delay) else np.zeros(1)
    return Fairness(
        schedule_order_cost=rounded(discretised.rationed_cost.sum()),
        longest_delay_minutes=float(initial_delays.max()),
        p95_delay_minutes=float(np.percentile(initial_delays, 95, method="inverted_cdf")),
        carriers=tuple(map(share, sorted(by_carrier, key=lambda name: (name is None, name)))),
        worst_off=tuple(
            Setback(timetable.flights[n].id, timetable.flights[n].carrier, float(behind[n]))
            for n in worst[behind[worst] > 0]
        ),
    )


def _get_hybrid_filing(alternate: Alternate, hybrid: Hybrid) -> Filing | None:
    """A hybrid's own filing, or else its alternate's if that has no string to contradict it."""
    inherited = alternate.filing
    return hybrid.filing or (None if inherited and inherited.route_string else inherited)


def _entries(discretised: Discretised, path: Ints, leaves: Ints) -> list[tuple[Entry, ...]]:
    """The entries into FCAs of each path, for its departure time."""
    timetable = discretised.timetable
    paths = discretised.paths
    start = discretised.instance.crossing_start
    names = [fca.id for fca in timetable.problem.all_fcas]
    to_timestamp = timetable.clock.to_timestamp
    index, crossing = spans(start[path], start[path + 1])
    fca = paths.crossings.element[crossing]
    key = ((leaves[index] + paths.crossing_seconds[crossing]) * len(names) + fca)[fca < len(names)]
    distinct, which = np.unique(key, return_inverse=True)
    made = [Entry(names[k % len(names)], to_timestamp(k // len(names))) for k in distinct.tolist()]
    listed = tuple([made[n] for n in which.tolist()])
    edges = starts(np.bincount(index[fca < len(names)], minlength=len(path))).tolist()
    return [listed[first:end] for first, end in pairwise(edges)]


def _dispositions(discretised: Discretised, metrics: Metrics, cells: Ints) -> list[Disposition]:
    """One for each of some cells of the flattened [flight, stage]."""
    timetable, paths = discretised.timetable, discretised.paths
    owner, path = cells // metrics.path.shape[1], metrics.path.ravel()[cells]
    wait = metrics.wait.ravel()[cells]
    leaves = timetable.scheduled[owner] + wait
    columns = (
        owner,
        paths.alternate[path],
        paths.hybrid[path],
        leaves,
        leaves + paths.turn_seconds[path],
        wait / 60,
        paths.extra_minutes[path],
        metrics.cost.ravel()[cells],
        timetable.exempt[owner],
    )
    to_timestamp, tidy, made = cache(timetable.clock.to_timestamp), cache(rounded), []
    rows = zip(_entries(discretised, path, leaves), *(c.tolist() for c in columns), strict=True)
    for entries, index, alternate, hybrid, departs, turn, delay, extra, cost, exempt in rows:
        flight, turns = timetable.flights[index], hybrid != NONE
        rerouted_on = None if alternate == NONE else flight.alternates[alternate]
        route: Route = "primary" if alternate == NONE else "hybrid" if turns else "secondary"
        made.append(
            Disposition(
                flight.id,
                route,
                rerouted_on.id if rerouted_on else None,
                to_timestamp(departs),
                entries[0].time if entries else None,
                to_timestamp(turn) if turns else None,
                delay,
                extra,
                tidy(cost),
                exempt,
                entries,
                _get_hybrid_filing(rerouted_on, rerouted_on.hybrids[hybrid])
                if rerouted_on and turns
                else (rerouted_on or flight).filing,
            )
        )
    return made


def _stage(
    discretised: Discretised,
    metrics: Metrics,
    stage: int,
    dispositions: tuple[Disposition, ...],
    holding: Floats,
) -> Stage:
    timetable, paths, path = discretised.timetable, discretised.paths, metrics.path[:, stage]
    problem, tree, scenario = timetable.problem, timetable.tree, timetable.tree.scenarios[stage]
    around, hybrid = metrics.alternate[:, stage] != NONE, paths.hybrid[path] != NONE
    reverted = (metrics.alternate[:, 0] != NONE) & ~around
    same_route = metrics.alternate[:, stage] == metrics.alternate[:, 0]
    released = same_route & ~hybrid & (metrics.wait[:, stage] < metrics.wait[:, 0])
    saving = metrics.cost[:, 0] - metrics.cost[:, stage]
    holding_cost = (problem.costs.holding_per_minute or 0.0) * holding.sum()
    return Stage(
        time=timetable.clock.to_timestamp(int(tree.time[stage])) if scenario else None,
        probability=float(tree.probability[stage]),
        cost=rounded(metrics.cost[:, stage].sum() + holding_cost),
        ground_delay_minutes=int(metrics.wait[:, stage].sum()) / 60,
        extra_air_minutes=rounded(paths.extra_minutes[path].sum()),
        primary_flights=int((~around).sum()),
        secondary_flights=int((around & ~hybrid).sum()),
        hybrid_flights=int(hybrid.sum()),
        released_flights=int(released.sum()),
        reverted_flights=int(reverted.sum()),
        release_saving=rounded(saving[released].sum()),
        revert_saving=rounded(saving[reverted].sum()),
        hybrid_saving=rounded(saving[hybrid].sum()),
        dispositions=dispositions,
        id=scenario.id if scenario else None,
        after=scenario.after if scenario else None,
        holding_minutes=rounded(holding.sum()),
        holding=tuple(
            FcaHolding(fca.id, rounded(minutes))
            for fca, minutes in zip(problem.all_fcas, holding.tolist(), strict=True)
            if minutes
        ),
    )


def _stages(discretised: Discretised, metrics: Metrics) -> list[Stage]:
    """In the plan's order. A flight that does the same in two stages has one object for both."""
    key = metrics.path * (metrics.wait.max(initial=0) + 1) + metrics.wait
    _, cells, which = np.unique(key.ravel(), return_index=True, return_inverse=True)
    made, picks = _dispositions(discretised, metrics, cells), which.reshape(key.shape)
    holding = holding_minutes(discretised, metrics)
    return [
        _stage(
            discretised, metrics, n, tuple([made[k] for k in picks[:, n].tolist()]), holding[:, n]
        )
        for n in discretised.timetable.tree.plan_order.tolist()
    ]


def render(discretised: Discretised, solution: Solution, bound: float) -> Plan:
    """The plan that a solution stands for, called optimal only if `bound` proves it."""
    timetable, metrics = discretised.timetable, read_metrics(discretised, solution)
    initial, *scenarios = stages = _stages(discretised, metrics)
    holding = sum(stage.probability * stage.holding_minutes for stage in stages)
    holding_cost = (timetable.problem.costs.holding_per_minute or 0.0) * holding
    cost = rounded((metrics.cost * timetable.tree.probability).sum() + holding_cost)
    proven = proves(bound, cost, timetable.problem.options.relative_gap)
    bound = cost if gap_between(cost, bound) < 1e-10 else rounded(bound)
    return Plan(
        status="optimal" if proven else "feasible",
        expected_cost=cost,
        lower_bound=bound,
        gap=gap_between(cost, bound),
        expected_ground_delay_minutes=rounded(
            sum(stage.probability * stage.ground_delay_minutes for stage in stages)
        ),
        expected_extra_air_minutes=rounded(
            sum(stage.probability * stage.extra_air_minutes for stage in stages)
        ),
        initial=initial,
        scenarios=tuple(scenarios),
        unaffected=timetable.unaffected,
        fairness=fairness(discretised, metrics),
        resources=resource_loads(discretised, metrics),
    )
