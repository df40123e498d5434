"""The flights that are exempt or committed: the capacity they use and the choices they keep."""

import numpy as np

from solver.arrays import Bools, Ints, starts
from solver.instance.capacity import subtract_entries
from solver.instance.instance import NONE, Instance
from solver.instance.issued import IssuedChoices
from solver.instance.paths import Paths
from solver.instance.solution import Solution
from solver.instance.timetable import Timetable
from solver.instance.windows import Windows


def primary_windows(instance: Instance, flights: Bools, delay: Ints) -> Ints:
    """Every window that some flights enter on their primary routes."""
    return instance.entries(instance.path_start[instance.first_route[flights]], delay[flights])[1]


def as_issued(everyone: Instance) -> Solution:
    """One path and delay for each flight: what it was issued, or else its primary route on time."""
    known = everyone.issued_route != NONE
    route = np.where(known, everyone.issued_route, everyone.first_route)
    return Solution(everyone.initial_path[route], everyone.issued_delay * known)


def issued_entries(everyone: Instance, flights: Bools) -> tuple[Ints, Ints]:
    """Every window that some flights enter as they were issued, as (flight, window)."""
    path, delay = as_issued(everyone)
    index, window = everyone.entries(path[flights], delay[flights])
    return np.flatnonzero(flights)[index], window


def mask_over_capacity(flight: Ints, window: Ints, residual: Ints, flights: int) -> Bools:
    """The flights that find some window full, when each in turn takes all its windows."""
    by_window = np.argsort(window, kind="stable")
    ahead = np.arange(len(window)) - starts(np.bincount(window))[window[by_window]]
    is_full = ahead >= residual[window[by_window]]
    return np.asarray(np.bincount(flight[by_window][is_full], minlength=flights) > 0)


def set_aside(
    timetable: Timetable, windows: Windows, everyone: Instance, issued: IssuedChoices
) -> tuple[Bools, Ints]:
    """The flights that nothing can move, and the capacity that they leave.

    Any other committed flight keeps its issued slots until a scenario lowers a rate. If the
    initial plan has no slot for it, it flies over capacity in every stage, as an exempt flight
    does. With airborne holding it joins the queue instead. A resource always has slots for the
    committed flights.
    """
    fixed = timetable.exempt | issued.immovable
    flight, window = issued_entries(everyone, fixed | issued.committed)

    def counted(rows: Bools) -> Ints:
        return np.bincount(window[rows], minlength=everyone.windows)[:, None]

    in_fca = windows.element[window] < len(timetable.fca_start)
    keeping = in_fca & ~fixed[flight] & (not everyone.has_holding)
    residual = subtract_entries(windows.capacity[:, :1], window[in_fca & fixed[flight]])[:, 0]
    fixed = fixed | mask_over_capacity(flight[keeping], window[keeping], residual, everyone.flights)
    reserving, keeping = in_fca & fixed[flight], keeping & ~fixed[flight]

    capacity = subtract_entries(windows.capacity, window[reserving | keeping]) + counted(keeping)
    lowered = everyone.on_path_to(everyone.lowers_rate)
    if lowered.any() and keeping.any():
        capacity[:, lowered] = subtract_entries(windows.capacity[:, lowered], window[reserving])
    capacity = np.maximum(capacity, counted(~in_fca)) - counted(~in_fca & fixed[flight])
    return fixed, np.minimum(capacity, everyone.flights + 1)


def with_issued(everyone: Instance, paths: Paths, issued: IssuedChoices) -> Instance:
    """Mark what each flight was issued, and leave a committed flight only that initial choice."""
    flight, route = everyone.routes()
    min_delay, max_delay = everyone.min_initial_delay, everyone.max_initial_delay
    path, delay, committed = everyone.initial_path, issued.delay[flight], issued.committed[flight]
    is_own_route = paths.is_issued[path]
    in_range = (everyone.min_delay[path] <= delay) & (delay <= everyone.max_delay[path])
    same_route = (paths.alternate[path] == issued.alternate[flight]) & (delay >= 0)
    same_route &= (issued.alternate[flight] == NONE) | in_range
    same = same_route & (is_own_route == issued.has_own_route[flight])
    issued_route = np.full(everyone.flights, NONE)
    issued_route[flight[same]] = route[same]
    is_pinned, is_offered = committed | is_own_route, same | (same_route & issued.may_stay[flight])
    return everyone._replace(
        issued_route=issued_route,
        issued_delay=issued.delay,
        min_initial_delay=np.where(is_pinned, delay, min_delay),
        max_initial_delay=np.where(is_pinned, delay - ~is_offered, max_delay),
    )
