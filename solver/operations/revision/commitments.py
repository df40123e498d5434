"""Committed flights for which a revision's updates have left no slot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Bools, Ints
from solver.errors import InvalidProblemError
from solver.instance.discretised import solution_of
from solver.instance.fixed_flights import as_issued, mask_over_capacity, set_aside
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution
from solver.instance.timetable import Timetable, read_timetable
from solver.operations.plan_windows import PlanWindows
from solver.plan import Stage
from solver.problem import Problem
from solver.validation.rounds import checked_timetable


def build_issued_policy(layout: PlanWindows, branch: Sequence[Stage]) -> Solution:
    """Return each flight's issued disposition, with any recourse that `branch` gives it."""
    kept = as_issued(layout.instance)
    policy = Solution(kept.path[:, None], kept.delay[:, None]).extended(layout.instance)
    if branch:
        planned = solution_of(layout.timetable, layout.paths, layout.instance, branch)
        same = (planned.path[:, 0] == kept.path) & (planned.delay[:, 0] == kept.delay)
        policy.path[same], policy.delay[same] = planned.path[same], planned.delay[same]
    return policy


def _find_over_capacity(layout: PlanWindows, branch: Sequence[Stage]) -> Bools:
    """Return a mask of the flights that some scenario has no slot for, and cannot delay.

    Each is tried with the recourse that the earlier plan gave it, and then with none.
    """
    everyone, flagged = layout.instance, np.zeros_like(layout.fixed)
    unchanged, policy = build_issued_policy(layout, ()), build_issued_policy(layout, branch)
    while True:
        issued = layout.issued._replace(immovable=layout.issued.immovable | flagged)
        fixed, capacity = set_aside(layout.timetable, layout.windows, everyone, issued)
        lacking = _mask_without_capacity(everyone, policy, issued.committed & ~fixed, capacity)
        differs = (policy.path != unchanged.path) | (policy.delay != unchanged.delay)
        if (retry := lacking & differs.any(axis=1)).any():
            policy.path[retry], policy.delay[retry] = (part[retry] for part in unchanged)
        elif lacking.any():
            flagged |= lacking
        else:
            return flagged


def _mask_without_capacity(
    everyone: Instance, policy: Solution, flights: Bools, capacity: Ints
) -> Bools:
    """Return a mask of `flights` whose policy exceeds capacity in a stage that fixes its delay."""
    lacking, settled = np.zeros_like(flights), [flights]
    for stage in range(1, everyone.stages):
        parent = everyone.parent[stage]
        waiting = policy.delay[:, parent] >= everyone.first_delay[:, stage]
        settled.append(settled[parent] & (everyone.protected[stage] | ~waiting))
        ours = np.flatnonzero(settled[stage])
        index, window = everyone.entries(policy.path[ours, stage], policy.delay[ours, stage])
        lacking |= mask_over_capacity(ours[index], window, capacity[:, stage], everyone.flights)
    return lacking


def replace_issued(timetable: Timetable, flights: Bools, **changes: Any) -> Problem:
    """Return the problem with `changes` made to the `issued` of the masked `flights`."""
    names = {timetable.flights[index].id for index in np.flatnonzero(flights)}
    changed = tuple(
        replace(each, issued=replace(each.issued, **changes))
        if each.issued and each.id in names
        else each
        for each in timetable.problem.flights
    )
    return replace(timetable.problem, flights=changed)


def has_past_scenario(problem: Problem) -> bool:
    """Return True if some scenario's time is before the planning time."""
    now = problem.planning_time
    return now is not None and any(each.time < now for each in problem.all_scenarios)


def with_feasible_commitments(problem: Problem, branch: Sequence[Stage]) -> Problem:
    """The revised problem, in which no committed flight can leave it without a plan.

    A flight that has not yet turned onto its hybrid stays on its alternate if the hybrid has no
    slot. One that a scenario has no slot for is marked `over_capacity`. `branch` has the earlier
    plan's stages for this problem, or is empty. A problem with faults is returned as it is.
    """
    has_hybrids = any(f.issued and f.issued.hybrid_index is not None for f in problem.flights)
    may_lower = any(scenario.rates for scenario in problem.scenarios) or any(
        step.rate > fca.rate_once_cleared for fca in problem.all_fcas for step in fca.reduced_steps
    )
    may_hold = problem.costs.holding_per_minute is not None
    if may_hold or not (has_hybrids or may_lower):
        return problem
    try:
        layout = PlanWindows(checked_timetable(problem))
    except InvalidProblemError:
        return problem
    unturned = (layout.issued.hybrid != NONE) & layout.issued.may_stay
    if (crowded := unturned & layout.fixed).any():
        problem = replace_issued(layout.timetable, crowded, hybrid_index=None)
        layout = PlanWindows(read_timetable(problem))
    if not layout.timetable.tree.lowers.any():
        return problem
    return replace_issued(layout.timetable, _find_over_capacity(layout, branch), over_capacity=True)
