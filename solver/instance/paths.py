"""Every path that each affected flight may fly, with its cost and the delays it allows.

The paper's constraints that only forbid a choice, (2), (3), (5), (11) and (12), hold because such
a path or delay is never offered.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Bools, Floats, Ints, floats, ints, owners, spans, starts
from solver.instance.clock import exact, whole_seconds
from solver.instance.crossings import (
    Crossings,
    fca_crossings,
    joined,
    listed_crossings,
    resource_crossings,
    without_repeats,
)
from solver.instance.instance import NEVER, NONE
from solver.instance.issued import IssuedChoices
from solver.instance.timetable import Timetable
from solver.problem import Alternate

LONGEST_LIMIT_MINUTES = 1e9


@dataclass(frozen=True)
class _Rows:
    """Arrays by path: those of one kind, before all are put in order."""

    flight: Ints
    alternate: Ints
    """The index in the flight's own alternates, or NONE."""
    hybrid: Ints
    """The index in that alternate's own hybrids, or NONE."""
    is_issued: Bools
    """Whether it is on the flight's extra route, which is there for what it was issued."""
    extra_minutes: Floats
    cost: Floats
    min_delay: Ints
    max_delay: Ints
    turn_seconds: Ints
    """From departure to the turn, rounded down; NEVER for a route flown whole."""
    turn_for_notice: Ints
    """The same, rounded so that it compares exactly with the scenario tree's `acts_from`."""

    def take(self, rows: Ints) -> "_Rows":
        return _Rows(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Paths(_Rows):
    """Arrays by path, in order of flight, then route, then cost. Each route's first is whole."""

    late_seconds: Ints
    """How long after a whole number of slots it departs. Its `cost` includes that delay."""
    crossings: Crossings
    """By path; within one, its FCAs in order of entry and then its resources."""
    crossing_seconds: Ints
    """From departure to each of `crossings`."""
    lead_seconds: int
    """The most seconds before its `acts_from` at which a scenario can change an entry."""


def whole_slots(minutes: list[float | None], slot_seconds: int) -> Ints:
    """Limits in minutes as whole slots. None is no limit."""
    limits = [
        LONGEST_LIMIT_MINUTES if m is None else min(m, LONGEST_LIMIT_MINUTES) for m in minutes
    ]
    return whole_seconds(limits) // slot_seconds


def _primaries(
    timetable: Timetable, issued: IssuedChoices, delay_limit: Ints
) -> tuple[_Rows, Crossings]:
    count, kept = len(timetable.flights), issued.committed & (issued.alternate == NONE)
    min_delay = timetable.first_delay_from(timetable.now) * ~timetable.exempt
    min_delay = np.where(kept, np.minimum(min_delay, issued.delay), min_delay)
    copied = np.flatnonzero(kept & issued.has_own_route)
    flight, row = np.append(np.arange(count), copied), np.arange(count + len(copied))
    none, zeros, no_turn = np.full(len(row), NONE), np.zeros(len(row)), np.full(len(row), NEVER)
    rows = _Rows(
        *(flight, none, none, row >= count, zeros, zeros),
        *(min_delay[flight], delay_limit[flight], no_turn, no_turn),
    )
    again = timetable.crossings.take(np.isin(timetable.crossings.owner, copied))
    again = again.owned_by(count + np.searchsorted(copied, again.owner))
    return rows, joined(timetable.crossings, again)


def _alternates(
    timetable: Timetable, issued: IssuedChoices, delay_limit: Ints
) -> tuple[list[Alternate], _Rows]:
    problem, options = timetable.problem, timetable.problem.options
    may_switch = ~issued.departed & (options.free_recourse or timetable.tree.lowers.any())
    has_all, kept = (~issued.committed | may_switch).tolist(), issued.alternate.tolist()
    may_reroute = ~timetable.exempt & options.reroute
    offered = [
        (index, position, alternate)
        for index in np.flatnonzero(may_reroute).tolist()
        for position, alternate in enumerate(timetable.flights[index].alternates)
        if has_all[index] or position == kept[index]
    ]
    ordinary = len(offered)
    copied = np.flatnonzero(may_reroute & issued.has_own_route & (issued.alternate != NONE))
    offered += [(n, kept[n], timetable.flights[n].alternates[kept[n]]) for n in copied.tolist()]
    routes = [alternate for _, _, alternate in offered]
    flight, alternate = ints(row[0] for row in offered), ints(row[1] for row in offered)
    extra = floats(route.extra_minutes for route in routes)
    relative = np.array([route.relative_cost_minutes for route in routes], dtype=np.float64)
    cost = np.where(
        np.isnan(relative), problem.costs.air_per_minute * extra, timetable.delay_cost(relative)
    )
    min_delay = timetable.first_delay_from(timetable.now)[flight]
    max_delay = delay_limit[flight] if options.hold_on_alternates else min_delay
    is_kept = issued.committed[flight] & (alternate == issued.alternate[flight])
    is_set = is_kept & (issued.departed[flight] | (not options.hold_on_alternates))
    min_delay = np.where(is_kept, np.minimum(min_delay, issued.delay[flight]), min_delay)
    return routes, _Rows(
        flight=flight,
        alternate=alternate,
        hybrid=np.full(len(routes), NONE),
        is_issued=np.arange(len(routes)) >= ordinary,
        extra_minutes=extra,
        cost=timetable.weight[flight] * cost,
        min_delay=np.where(is_set, issued.delay[flight], min_delay),
        max_delay=np.where(is_set, issued.delay[flight], max_delay),
        turn_seconds=np.full(len(routes), NEVER),
        turn_for_notice=np.full(len(routes), NEVER),
    )


def _hybrid_crossings(
    timetable: Timetable, of_alternates: Crossings, owner: Ints, turn: Floats, added: Crossings
) -> tuple[Crossings, Crossings]:
    """Those that each hybrid keeps of its alternate's, and those of its own that count."""
    if not len(of_alternates.owner):
        return of_alternates, added
    ordered = of_alternates.take(np.argsort(of_alternates.owner, kind="stable"))
    hybrid, row = spans(*(np.searchsorted(ordered.owner, owner + n) for n in (0, 1)))
    kept = ordered.take(row).owned_by(hybrid)
    is_resource = kept.element >= len(timetable.fca_start)
    at_turn = kept.minutes == turn[hybrid]
    kept = kept.take((kept.minutes < turn[hybrid]) | (is_resource & at_turn))
    size = len(timetable.fca_start) + len(timetable.problem.resources)
    entered = np.isin(added.owner * size + added.element, kept.owner * size + kept.element)
    return kept, added.take(~entered)


def _limit_hybrid_delays(
    timetable: Timetable, rows: _Rows, added: Crossings, delay_limit: Ints
) -> None:
    """Narrow each hybrid's range of delays, in place, by the entries that it adds."""
    slot, flight = timetable.slot_seconds, rows.flight[added.owner]
    seconds = whole_seconds(added.minutes)
    from_start = timetable.scheduled[flight] - timetable.fca_start[added.element]
    enters = (from_start + seconds) // slot

    primary = timetable.crossings
    own_seconds = np.full((len(timetable.flights), len(timetable.fca_start)), NEVER)
    own_seconds[primary.owner, primary.element] = whole_seconds(primary.minutes)
    own = (from_start + own_seconds[flight, added.element]) // slot
    np.minimum.at(rows.max_delay, added.owner, delay_limit[flight] + own - enters)

    before_turn = seconds < rows.turn_seconds[added.owner]
    np.maximum.at(rows.min_delay, added.owner[before_turn], -enters[before_turn])


def _hybrids(
    timetable: Timetable,
    routes: list[Alternate],
    alternates: _Rows,
    of_alternates: Crossings,
    issued: IssuedChoices,
    delay_limit: Ints,
) -> tuple[_Rows, Crossings, int]:
    """The hybrids that can be of use, their crossings, and `Paths.lead_seconds`."""
    problem, tree = timetable.problem, timetable.tree
    may_turn = problem.options.hybrid and len(tree.parent) > 1
    offered = routes if may_turn or alternates.is_issued.any() else []
    hybrids = [hybrid for route in offered for hybrid in route.hybrids]
    counts = ints(len(route.hybrids) for route in offered)
    owner = owners(counts)
    flight, whole_extra = alternates.flight[owner], alternates.extra_minutes[owner]
    extra = floats([hybrid.extra_minutes for hybrid in hybrids])
    turn = floats([hybrid.divert_after_minutes for hybrid in hybrids])
    is_relative = np.array([r.relative_cost_minutes is not None for r in offered], dtype=bool)
    share = np.divide(extra, whole_extra, out=np.ones_like(extra), where=whole_extra > 0)
    # `acts_from` is rounded up to a whole second, so turns are moved by as much.
    turn_seconds, rounding = whole_seconds(turn), -exact(problem.options.notice_minutes) * 60 % 1
    rows = _Rows(
        flight=flight,
        alternate=alternates.alternate[owner],
        hybrid=np.arange(len(owner)) - starts(counts)[owner],
        is_issued=alternates.is_issued[owner],
        extra_minutes=extra,
        cost=np.where(
            is_relative[owner],
            alternates.cost[owner] * share,
            timetable.weight[flight] * (problem.costs.air_per_minute * extra),
        ),
        min_delay=alternates.min_delay[owner],
        max_delay=alternates.max_delay[owner],
        turn_seconds=turn_seconds,
        turn_for_notice=ints(int(exact(m) * 60 + rounding) for m in turn.tolist())
        if rounding
        else turn_seconds,
    )
    own = fca_crossings(problem, hybrids)
    kept, added = _hybrid_crossings(timetable, of_alternates, owner, turn, own)
    was_issued = rows.is_issued & (rows.hybrid == issued.hybrid[flight])
    is_limited = ~(was_issued & issued.committed[flight])
    _limit_hybrid_delays(timetable, rows, added.take(is_limited[added.owner]), delay_limit)

    # A hybrid that saves nothing can still free a slot on its alternate.
    # A slot in a resource is of use to another flight only if a scenario can put one there.
    options = problem.options
    refilled = options.hold_on_alternates or options.free_recourse or tree.lowers.any()
    refilled = refilled or was_issued.any()
    wanted = (of_alternates.element < len(timetable.fca_start)) | refilled
    frees_slot = np.bincount(of_alternates.owner[wanted], minlength=len(routes))[owner] > 0
    leaves_by = timetable.scheduled[flight] + rows.max_delay * timetable.slot_seconds
    is_useful = (
        ((extra < whole_extra) | frees_slot)
        & (rows.min_delay <= rows.max_delay)
        & (leaves_by + rows.turn_for_notice >= tree.acts_from[1:].min(initial=NEVER))
    )
    useful = np.flatnonzero((is_useful & may_turn) | was_issued)
    position = np.full(len(owner), NONE)
    position[useful] = np.arange(len(useful))
    crossings = joined(kept, added)
    crossings = crossings.owned_by(position[crossings.owner])
    early = int(np.ceil(60 * (turn[added.owner] - added.minutes).max(initial=0))) + bool(rounding)
    return rows.take(useful), crossings.take(crossings.owner != NONE), early


def read_paths(timetable: Timetable, issued: IssuedChoices) -> Paths:
    problem = timetable.problem
    limits = [flight.max_delay_minutes for flight in timetable.flights]
    delay_limit = whole_slots(limits, timetable.slot_seconds)
    delay_limit = np.max([delay_limit, issued.delay * issued.committed, timetable.ready_delay], 0)
    primaries, of_primaries = _primaries(timetable, issued, delay_limit)
    routes, alternates = _alternates(timetable, issued, delay_limit)
    of_alternates = without_repeats(
        joined(listed_crossings(problem, routes), resource_crossings(problem, routes))
    )
    hybrids, of_hybrids, early = _hybrids(
        timetable, routes, alternates, of_alternates, issued, delay_limit
    )

    kinds = (vars(kind).values() for kind in (primaries, alternates, hybrids))
    rows = _Rows(*map(np.concatenate, zip(*kinds, strict=True)))
    last = rows.alternate.max(initial=0) + 1
    route = rows.flight * (last + 2) + np.where(rows.is_issued, last, rows.alternate)
    order = np.lexsort((np.where(rows.hybrid == NONE, -1.0, rows.extra_minutes), route))
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    first_alternate = len(primaries.flight)
    crossings = joined(
        of_primaries,
        of_alternates.owned_by(first_alternate + of_alternates.owner),
        of_hybrids.owned_by(first_alternate + len(routes) + of_hybrids.owner),
    )
    crossings = _in_order(timetable, crossings.owned_by(position[crossings.owner]))
    rows = rows.take(order)
    late = issued.late_seconds[rows.flight] * rows.is_issued
    if late.any():
        wait = np.maximum(issued.delay[rows.flight], 0) * timetable.slot_seconds
        more = timetable.delay_cost((wait + late) / 60) - timetable.delay_cost(wait / 60)
        rows.cost[:] += timetable.weight[rows.flight] * more
    return Paths(
        **vars(rows),
        late_seconds=late,
        crossings=crossings,
        crossing_seconds=whole_seconds(crossings.minutes),
        lead_seconds=early,
    )


def _in_order(timetable: Timetable, crossings: Crossings) -> Crossings:
    """By path, then FCAs before resources, then time, then FCA id."""
    names = [fca.id or "" for fca in timetable.problem.all_fcas]
    if len(names) == 1:
        keys = crossings.owner * (len(timetable.problem.resources) + 1) + crossings.element
        return crossings.take(np.argsort(keys, kind="stable"))
    rank = ints([*map(sorted(names).index, names), len(names)])
    name = rank[np.minimum(crossings.element, len(names))]
    return crossings.take(
        np.lexsort((name, crossings.minutes, name == len(names), crossings.owner))
    )
