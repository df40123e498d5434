"""Each flight's share under ration by schedule, and the two limits that are measured from it."""

import numpy as np

from solver.arrays import Bools, Floats, Ints, ints
from solver.instance.capacity import subtract_entries
from solver.instance.fixed_flights import issued_entries, primary_windows
from solver.instance.instance import NEVER, NONE, Instance
from solver.instance.issued import IssuedChoices
from solver.instance.paths import whole_slots
from solver.instance.schedule_order import rationed_delays
from solver.instance.timetable import Timetable
from solver.instance.windows import Windows


def rationed_shares(
    timetable: Timetable, windows: Windows, everyone: Instance
) -> tuple[Ints, bool]:
    """Ration by schedule. It ignores what was issued, so revisions keep a flight's share."""
    on_time, queued = np.zeros_like(timetable.scheduled), np.flatnonzero(~timetable.exempt)
    capacity = subtract_entries(
        windows.capacity, primary_windows(everyone, timetable.exempt, on_time)
    )
    queue = everyone.with_flights(queued)._replace(capacity=capacity)
    delay = np.zeros_like(everyone.first_delay)
    delay[queued], inside = rationed_delays(
        timetable, queued, queue, timetable.ready_delay[queued], windows.is_open
    )
    return delay, inside


def within_schedule_order(
    timetable: Timetable,
    windows: Windows,
    issued: IssuedChoices,
    instance: Instance,
    rationed: Ints,
) -> Instance:
    """Limit the initial delays by `max_minutes_behind_schedule_order`."""
    limit = timetable.problem.options.max_minutes_behind_schedule_order
    fair = rationed + whole_slots([limit], timetable.slot_seconds)
    fair = np.maximum(fair, issued.delay * ~np.isnan(issued.branch_cost))
    # In a revision the rationed slot may be past or taken. Waiting one's turn is then still fair.
    free = ~timetable.exempt & ~issued.committed
    taken = issued_entries(instance, ~free)[1]
    taken = taken[windows.element[taken] < len(timetable.fca_start)]
    residual = subtract_entries(windows.capacity[:, :1], taken)
    queued = np.flatnonzero(free)
    queue = instance.with_flights(queued).initial_stage_alone()._replace(capacity=residual)
    soonest = timetable.first_delay_from(timetable.now)
    turn, _ = rationed_delays(timetable, queued, queue, soonest[free], windows.is_open[:, :1])
    fair[free], fair[~free] = np.maximum(fair[free], turn[:, 0]), NEVER
    max_delay = np.minimum(instance.max_initial_delay, fair[instance.routes()[0]])
    return instance._replace(max_initial_delay=max_delay)


def carrier_budgets(
    timetable: Timetable,
    issued: IssuedChoices,
    free: Bools,
    rationed_cost: Floats,
    fixed_cost: Floats,
) -> tuple[tuple[str | None, ...], Floats, Ints]:
    """The carriers that have a limit, what is left of it, and each flight's index among them."""
    ratio = timetable.problem.options.max_carrier_cost_ratio
    if ratio is None:
        return (), np.zeros(0), np.full(len(free), NONE)
    limited = {timetable.flights[index].carrier for index in np.flatnonzero(free)}
    names = tuple(sorted(limited, key=lambda name: (name is None, name)))
    index = {name: position for position, name in enumerate(names)}
    carrier = ints(index.get(flight.carrier, NONE) for flight in timetable.flights)
    cap, promised, spent = (
        np.bincount(carrier + 1, costs, len(names) + 1)[1:]
        for costs in (ratio * rationed_cost, np.nan_to_num(issued.branch_cost), fixed_cost)
    )
    return names, (np.maximum(cap, promised) - spent).astype(np.float64), carrier
