"""Whether a problem's model would be too large, judged before it is built."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Floats, floats
from solver.errors import Fault, build_error
from solver.instance.capacity import entries_allowed, queue_lengths
from solver.instance.timetable import Timetable
from solver.problem import MIN_DEFAULT_RECOVERY_MINUTES, Flight, Problem
from solver.validation.context import locate_fcas, locate_forecast, nest_flight_error
from solver.validation.limits import MAX_AFFECTED_FLIGHTS, MAX_SLOTS, build_limit_error

MAX_DISPOSITIONS = 1_500_000
"""Affected flights times stages."""
MAX_WINDOW_STAGES = 8_000_000
"""The windows of all FCAs and resources up to the horizon, times stages."""
MAX_WAITING = 100_000_000
"""Slots that flights might wait through, summed over their paths' crossings and over stages."""
MIN_STAGES_COUNTED = 20
"""With any scenario at all, finding its recourse costs as much as pricing this many."""
MIN_DELAY_WEIGHT = 0.25
"""A flight is taken to weigh a delay, against an alternate, by at least this probability."""


def _fca_pointer(problem: Problem, index: int) -> str:
    return list(locate_fcas(problem))[index]


def _window_widths(timetable: Timetable) -> dict[str, int]:
    """In seconds, of each capacity that has a window for every moment, by the field's pointer."""
    problem = timetable.problem
    widths = {
        f"{_fca_pointer(problem, n)}/window_minutes": seconds
        for n, seconds in enumerate(timetable.fca_window_seconds.tolist())
    }
    for n, resource in enumerate(problem.resources if problem.options.hold_on_alternates else ()):
        widths[f"/resources/{n}/window_minutes"] = round(resource.window_minutes * 60)
    return widths


def longest_horizon(timetable: Timetable) -> int:
    """The most seconds after the earliest start that the model may cover."""
    per_second = sum(1 / width for width in _window_widths(timetable).values())
    by_windows = int(MAX_WINDOW_STAGES / (len(timetable.tree.parent) * per_second))
    return min(MAX_SLOTS * timetable.slot_seconds, by_windows)


def find_size_errors(timetable: Timetable) -> Iterator[Fault]:
    """Yield at most one error, which names the field that would help most."""
    minutes = max(fca.computed_recovery_minutes or 0 for fca in timetable.problem.all_fcas)
    for error in _find_size_errors(timetable):
        template, params = error.template, dict(error.params)
        if minutes > MIN_DEFAULT_RECOVERY_MINUTES:
            params["recovery_minutes"] = minutes
            template += (
                " The queue drains {recovery_minutes:,g} minutes after end, and flights due until "
                "then are affected; give recovery_minutes to control fewer."
            )
        yield build_error(error.pointer, error.code, template, **params)


def _find_size_errors(timetable: Timetable) -> Iterator[Fault]:
    problem, count, stages = timetable.problem, len(timetable.flights), len(timetable.tree.parent)
    last_second = MAX_SLOTS * timetable.slot_seconds
    if count > MAX_AFFECTED_FLIGHTS:
        template = "{value:,} flights are affected; the limit is {limit:,}."
        yield build_limit_error("/flights", template, MAX_AFFECTED_FLIGHTS, value=count)
    elif count * stages > MAX_DISPOSITIONS:
        template = (
            "{flight_count:,} affected flights in {stage_count} stages make {value:,} "
            "dispositions; the limit is {limit:,}."
        )
        params = {"flight_count": count, "stage_count": stages, "value": count * stages}
        yield build_limit_error(locate_forecast(problem), template, MAX_DISPOSITIONS, **params)
    elif timetable.quiet_from > last_second:
        yield _build_horizon_error(timetable)
    elif timetable.horizon() > last_second:
        slowest = int(np.argmax(timetable.compute_service_seconds(timetable.quiet_from)))
        pointer = f"{_fca_pointer(problem, slowest)}/nominal_rate"
        template = (
            "With nominal_rate at {rate:g}, {flight_count:,} affected flights need a model of "
            "more than {limit:,} slots; raise the rate or widen slot_minutes."
        )
        rate = problem.all_fcas[slowest].nominal_rate
        yield build_limit_error(pointer, template, MAX_SLOTS, rate=rate, flight_count=count)
    elif timetable.horizon() > longest_horizon(timetable):
        widths = _window_widths(timetable)
        template = (
            "The model would have more than {limit:,} windows over all its FCAs, resources and "
            "stages; widen window_minutes, or give fewer FCAs or scenarios."
        )
        yield build_limit_error(min(widths, key=widths.__getitem__), template, MAX_WINDOW_STAGES)
    else:
        yield from _find_queue_errors(timetable)


def _build_horizon_error(timetable: Timetable) -> Fault:
    """Return an error that names whatever lies furthest from the start."""
    problem, far = timetable.problem, "more than {limit:,} slots after the program starts"
    edge = MAX_SLOTS * timetable.slot_seconds
    ends = [timetable.clock.seconds(fca.end) for fca in problem.all_fcas]
    if (timetable.now or 0) >= edge:
        return build_limit_error("/planning_time", f"planning_time is {far}.", MAX_SLOTS)
    if max(ends) >= edge:
        pointer = f"{_fca_pointer(problem, int(np.argmax(ends)))}/end"
        return build_limit_error(pointer, f"end is {far}.", MAX_SLOTS)
    if timetable.tree.acts_from.max() >= edge or not timetable.flights:
        template = f"With this notice, a scenario would act {far}."
        return build_limit_error("/options/notice_minutes", template, MAX_SLOTS)
    leaves = np.array(
        [timetable.clock.seconds((f.issued or f).departure) for f in timetable.flights]
    )
    crossings = timetable.crossings
    latest = crossings.owner[np.argmax(leaves[crossings.owner] + 60 * crossings.minutes)]
    flight = timetable.flights[latest]
    index = next(n for n, other in enumerate(problem.flights) if other is flight)
    error = build_limit_error("", f"It may reach an FCA {far}; widen slot_minutes.", MAX_SLOTS)
    return nest_flight_error(error, index, flight)


def _queue_slots(timetable: Timetable) -> tuple[Floats, int]:
    """Each flight's longest wait at any FCA if none flew around, and the FCA of the longest queue.

    Each FCA is taken at the rates of its worst stage.
    """
    tree, horizon = timetable.tree, timetable.horizon()
    waits, totals = np.zeros(len(timetable.flights)), []
    for fca, width in enumerate(timetable.fca_window_seconds.tolist()):
        start = int(timetable.fca_start[fca])
        flights, due = timetable.list_due_entries(fca)
        order = np.argsort(due, kind="stable")
        own, windows = due[order] // width, (horizon - start) // width + 1
        stages = [0, *np.flatnonzero(tree.lowers[:, fca]).tolist()]
        allowed = np.min([entries_allowed(tree.rates[n][fca], width, windows) for n in stages], 0)
        arrivals = np.bincount(own, minlength=windows)
        served = np.cumsum(arrivals) - queue_lengths(np.diff(allowed, prepend=0), arrivals)
        queued = np.searchsorted(served, np.arange(len(own)), side="right") - own
        np.maximum.at(waits, flights[order], queued * width / timetable.slot_seconds)
        totals.append(queued.sum() * width)
    return waits * ~timetable.exempt, int(np.argmax(totals))


def _slots_worth_waiting(timetable: Timetable) -> Floats:
    """How long each flight would wait before it flew around or reached its limit."""
    problem, flights = timetable.problem, timetable.flights
    ratio = problem.costs.air_per_minute / max(problem.costs.ground_per_minute, 1e-9)
    around = floats(
        min((r.extra_minutes * ratio for r in flight.alternates if not r.crossings), default=np.inf)
        for flight in flights
    )
    weight = max(timetable.tree.probability[0], MIN_DELAY_WEIGHT)
    around[around > 0] /= weight if problem.options.reroute else 1e-12
    limit = floats(np.inf if f.max_delay_minutes is None else f.max_delay_minutes for f in flights)
    return np.asarray(np.minimum(around, limit) * 60 / timetable.slot_seconds)


def _lookups_per_slot(flight: Flight, problem: Problem) -> int:
    """The windows whose prices a flight reads for each slot of delay that it weighs."""
    routes = flight.alternates if problem.options.hold_on_alternates else ()
    paths = sum((1 + len(route.hybrids)) * max(len(route.crossings), 1) for route in routes)
    return max(len(flight.crossings), 1) + paths


def _find_queue_errors(timetable: Timetable) -> Iterator[Fault]:
    problem, stages = timetable.problem, len(timetable.tree.parent)
    weight = max(stages, MIN_STAGES_COUNTED) if stages > 1 else 1
    lookups = weight * floats(_lookups_per_slot(flight, problem) for flight in timetable.flights)
    waits, worst = _queue_slots(timetable)
    if (waits * lookups).sum() <= MAX_WAITING:
        return
    if (np.minimum(waits, _slots_worth_waiting(timetable)) * lookups).sum() > MAX_WAITING:
        template = (
            "The queue of {flight_count:,} affected flights is too long to plan in slots of "
            "{slot_minutes:g} minutes; raise nominal_rate or reduced_rate, widen slot_minutes, or "
            "give the flights alternates or max_delay_minutes."
        )
        pointer = f"{_fca_pointer(problem, worst)}/nominal_rate"
        params = {"flight_count": len(waits), "slot_minutes": problem.slot_minutes}
        yield build_limit_error(pointer, template, MAX_WAITING, **params)
