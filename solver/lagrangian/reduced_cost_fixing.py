"""Reduced-cost fixing: list the choices that belong to some policy under a flight's ceiling.

The subproblem's tables give the best value below each choice. Going down the tree adds the best
value of the rest of the policy.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.compilation import inlined, int64, kernel, subroutine
from solver.instance.instance import Instance
from solver.lagrangian.path_values import airborne_value, choose_paths, may_turn
from solver.lagrangian.subproblem import fill_tables, first_child_after, waiting_value
from solver.lagrangian.workspace import Workspace


class Listing(NamedTuple):
    """Where choices are written. Their count runs on past the end if they do not all fit."""

    choices: Ints  # [n, (flight, stage, source, path, delay)], as in solver.mip.choices
    written: Ints
    ceiling: Floats  # by flight
    total: Floats  # beside `Workspace.value`: the best whole policy that has the choice


@inlined
def _write(out: Listing, flight: int, stage: int, source: int, path: int, delay: int) -> None:
    row = out.written[0]
    out.written[0] += 1
    if row < len(out.choices):
        out.choices[row, 0], out.choices[row, 1], out.choices[row, 2] = flight, stage, source
        out.choices[row, 3], out.choices[row, 4] = path, delay


@subroutine
def _list_hybrids(
    instance: Instance, work: Workspace, out: Listing, flight: int, stage: int, source: int,
    route: int, delay: int, slack: float,
) -> None:  # fmt: skip
    """List the paths within `slack` of the best, here and in the stages that act in flight."""
    child = first_child_after(instance, flight, stage, delay)
    choose_paths(instance, work, flight, stage, child, route, delay)
    for later in range(child - 1, instance.subtree_end[stage]):
        at, first_child = (later, later + 1) if later >= child else (stage, child)
        first = instance.path_start[route] if at else instance.initial_path[route]
        for path in range(first, instance.path_start[route + 1] if at else first + 1):
            if path == first or may_turn(instance, flight, at, path, delay):
                value = airborne_value(instance, work, flight, at, first_child, path, delay)
                if value - work.airborne_value[at] < slack:
                    _write(out, flight, at, source if at == stage else route, path, delay)


@inlined
def _list_choice(
    instance: Instance, work: Workspace, out: Listing, flight: int, stage: int, source: int,
    route: int, delay: int, rest: float,
) -> None:  # fmt: skip
    """List a route and delay, if with `rest` for the other stages it comes under the ceiling."""
    index, primary = work.offset[stage, route] + delay, instance.first_route[flight]
    total, path = rest + work.value[index], instance.path_start[primary + route]
    if total < out.ceiling[flight]:
        out.total[index] = min(out.total[index], total)
        if instance.path_start[primary + route + 1] == path + 1:
            _write(out, flight, stage, primary + source, path, delay)
        else:
            _list_hybrids(
                instance, work, out, flight, stage, primary + source, primary + route, delay,
                out.ceiling[flight] - total,
            )  # fmt: skip


@inlined
def _list_stage(instance: Instance, work: Workspace, out: Listing, flight: int, stage: int) -> None:
    routes = instance.end_route[flight] - instance.first_route[flight]
    parent = instance.parent[stage]
    is_protected, primary = instance.protected[stage], int64(0)
    for route in range(routes):
        for delay in range(work.first[stage, route], work.stop[stage, route]):
            out.total[work.offset[stage, route] + delay] = np.inf
    best_rest = np.inf if stage else 0.0
    for route in range(routes if stage else 0):
        rest = np.inf
        for delay in range(work.stop[parent, route] - 1, work.first[stage, route] - 1, -1):
            if delay >= work.first[parent, route]:
                total = out.total[work.offset[parent, route] + delay]
                if total < np.inf:
                    rest = min(rest, total - waiting_value(work, stage, route, delay))
            if is_protected and delay < work.stop[stage, route]:
                _list_choice(instance, work, out, flight, stage, route, route, delay, rest)
        if is_protected and route > 0 and rest < np.inf:
            for delay in range(work.first[stage, 0], work.stop[stage, 0]):
                _list_choice(instance, work, out, flight, stage, route, primary, delay, rest)
        best_rest = min(best_rest, rest)
    for route in range(0 if is_protected else routes):
        for delay in range(work.first[stage, route], work.stop[stage, route]):
            _list_choice(instance, work, out, flight, stage, primary, route, delay, best_rest)


@kernel
def list_choices(instance: Instance, work: Workspace, out: Listing, margin: float) -> None:
    """`margin` is at least the distance from each flight's best value to its ceiling."""
    for flight in range(len(instance.weight)):
        if out.written[0] > len(out.choices):
            return
        fill_tables(instance, work, flight, out.ceiling[flight], margin)
        for stage in range(len(instance.parent)):
            if work.waiting_floor[stage] < out.ceiling[flight]:
                _list_stage(instance, work, out, flight, stage)
