"""The rules for one flight. Each check raises BrokenRuleError for the first that is broken."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isclose

from solver.plan import Disposition
from solver.problem import Alternate, Hybrid
from solver.verification.clock import exact_seconds, whole_seconds
from solver.verification.constraints import AffectedFlight, Constraints, Crossings, Window
from solver.verification.stages import StageRules


class BrokenRuleError(Exception):
    """A flight breaks a rule. The message continues a sentence that begins with the flight."""


@dataclass(slots=True)
class Move:
    """What a flight does in one stage, as the verifier works it out from the problem.

    Attributes:
        departure: The controlled departure, in seconds.
        alternate_id: The alternate that it flies or turns from. None on the primary route.
        turn: Minutes from departure to the turn onto a hybrid. None if it flies no hybrid.
        crossings: The FCAs that it enters.
        windows: The FCA windows in which it needs a slot.
        resource_windows: The resource windows in which it needs a slot.
        extra_minutes: Minutes in the air beyond the primary route's.
        cost: What the delay and the route cost, with the flight's weight.
    """

    departure: int
    alternate_id: str | None
    turn: float | None
    crossings: Crossings
    windows: Sequence[Window]
    resource_windows: Sequence[Window]
    extra_minutes: float
    cost: float


def agree(stated: float, true: float) -> bool:
    """Whether two values are equal but for floating-point rounding."""
    return stated == true or isclose(stated, true, rel_tol=1e-8, abs_tol=1e-9)


def read_move(
    rules: Constraints, flight: AffectedFlight, departure: int, alternate_id: str | None
) -> Move:
    """(2), (3), (5). The move that flies the primary route, or a whole alternate, at a time."""
    route = _checked_route(rules, flight, departure, alternate_id)
    cost = rules.delay_cost((departure - flight.scheduled) / 60)
    crossings, extra = flight.crossings, 0.0
    if route is not None:
        crossings, extra = rules.crossings(route.crossings), route.extra_minutes
        cost += rules.route_cost(route, extra)
    windows = rules.windows(crossings, departure) if crossings else ()
    resources = rules.resource_windows(route, departure) if route and route.uses else ()
    cost *= flight.flight.cost_weight
    return Move(departure, alternate_id, None, crossings, windows, resources, extra, cost)


def read_disposition(rules: Constraints, flight: AffectedFlight, stated: Disposition) -> Move:
    """The move that a disposition describes. All its fields must agree with that move."""
    departure = rules.clock[stated.departure]
    if stated.route == "hybrid":
        move = _read_hybrid(rules, flight, departure, stated)
    else:
        move = read_move(rules, flight, departure, stated.alternate_id)
        if stated.route != ("primary" if stated.alternate_id is None else "secondary"):
            raise BrokenRuleError("has the wrong route")
        if stated.divert_time is not None:
            raise BrokenRuleError("has a divert_time, but flies no hybrid")
        if stated.extra_air_minutes != move.extra_minutes:
            raise BrokenRuleError("has the wrong extra_air_minutes")
        if wrong := _misstated_entries(rules, move.crossings, departure, stated):
            raise BrokenRuleError(f"has the wrong {wrong}")
        if stated.filing != (flight.alternate(stated.alternate_id) or flight.flight).filing:
            raise BrokenRuleError("has the wrong filing")
    if not agree(stated.ground_delay_minutes, (departure - flight.scheduled) / 60):
        raise BrokenRuleError("has the wrong ground_delay_minutes")
    if not agree(stated.cost, move.cost):
        raise BrokenRuleError("has the wrong cost")
    if stated.exempt != flight.exempt:
        raise BrokenRuleError("has the wrong exempt mark")
    return move


def read_issued_move(
    rules: Constraints, flight: AffectedFlight, departure: int, name: str | None
) -> Move:
    """As `read_move`, but with the flight's issued hybrid if it has one."""
    route, hybrid = flight.alternate(name), flight.issued_hybrid
    if route is None or hybrid is None:
        return read_move(rules, flight, departure, name)
    _checked_route(rules, flight, departure, name)
    own, flown = rules.hybrid_crossings(route, hybrid)
    if fault := _hybrid_fault(rules, flight, departure, hybrid, own):
        raise BrokenRuleError(fault)
    return _hybrid_move(rules, flight, departure, route, [hybrid], flown)


def check_initial(rules: Constraints, flight: AffectedFlight, move: Move) -> None:
    """The rules that hold for a flight in the initial plan alone."""
    if move.turn is not None and not _is_issued_hybrid(rules, flight, move):
        raise BrokenRuleError("flies a hybrid, which only a scenario may give it")
    if flight.required is not None:
        skips_turn = flight.must_turn and move.turn is None
        if (move.departure, move.alternate_id) != flight.required or skips_turn:
            raise BrokenRuleError("must keep what it was issued, but was changed")
        return
    if rules.now is not None and move.departure < rules.now:
        raise BrokenRuleError("departs before planning_time")
    _check_hold_on_alternate(rules, flight, move)


def _is_issued_hybrid(rules: Constraints, flight: AffectedFlight, move: Move) -> bool:
    issued, hybrid = flight.flight.issued, flight.issued_hybrid
    route = flight.alternate(move.alternate_id)
    if issued is None or hybrid is None or route is None or move.turn is None:
        return False
    return (
        (move.departure, route.id) == (rules.clock[issued.departure], issued.alternate_id)
        and whole_seconds(move.turn) == whole_seconds(hybrid.divert_after_minutes)
        and move.extra_minutes == hybrid.extra_minutes
        and list(move.windows)
        == rules.windows(rules.hybrid_crossings(route, hybrid)[1], move.departure)
    )


def check_recourse(
    rules: Constraints, stage: StageRules, flight: AffectedFlight, before: Move, after: Move
) -> None:
    """(6) to (14). A scenario must be able to turn its parent's move into its own."""
    departed = before.departure < stage.first_departure
    if departed and (before.alternate_id is None or _turns_too_soon(before, stage)):
        if after != before:
            done = "departed" if before.turn is None else "turned onto a hybrid"
            raise BrokenRuleError(f"had {done}, but was changed")
        return
    if flight.has_no_recourse and after != before:
        raise BrokenRuleError("must keep what it was issued, but was changed")
    if _turns_too_soon(after, stage):
        raise BrokenRuleError(f"turns onto a hybrid {_too_soon(rules, stage)}")
    same_route = after.alternate_id == before.alternate_id
    if same_route and after.departure == before.departure:
        return
    if departed:
        raise BrokenRuleError("had departed, but was changed")
    if after.departure < stage.first_departure:
        raise BrokenRuleError(f"is given a new departure {_too_soon(rules, stage)}")
    if not (stage.lowers or rules.problem.options.free_recourse):
        if same_route and after.departure > before.departure:
            raise BrokenRuleError("is held longer, although the scenario lowers no rate")
        if not same_route and after.alternate_id is not None:
            raise BrokenRuleError("is given a new alternate, although the scenario lowers no rate")
    _check_hold_on_alternate(rules, flight, after)


def _check_hold_on_alternate(rules: Constraints, flight: AffectedFlight, move: Move) -> None:
    if move.alternate_id is None or rules.problem.options.hold_on_alternates:
        return
    if move.departure != rules.unheld_departure(flight, move.alternate_id):
        raise BrokenRuleError("is rerouted and held on the ground, but hold_on_alternates is off")


def _turns_too_soon(move: Move, stage: StageRules) -> bool:
    if move.turn is None or move.departure + whole_seconds(move.turn) >= stage.first_departure:
        return False
    return move.departure + exact_seconds(move.turn) < stage.acts


def _too_soon(rules: Constraints, stage: StageRules) -> str:
    return f"before the scenario takes effect, at {rules.clock.text(stage.first_departure)}"


def _checked_route(
    rules: Constraints, flight: AffectedFlight, departure: int, alternate_id: str | None
) -> Alternate | None:
    """The alternate, or None for the primary route, if the flight may depart on it at this time."""
    wait, options = departure - flight.scheduled, rules.problem.options
    if wait < 0:
        raise BrokenRuleError("departs before its scheduled time")
    if departure < flight.ready:
        raise BrokenRuleError("departs before its earliest_departure")
    if flight.exempt and (wait or alternate_id is not None):
        raise BrokenRuleError("is exempt, but was moved")
    if wait % rules.slot and (departure, alternate_id) != flight.required:
        raise BrokenRuleError("has a ground delay that is not a whole number of slots")
    # Without hold_on_alternates, an alternate is late only when a revision finds the flight still
    # on the ground. That delay is already spent, so no limit can forbid it.
    limited = alternate_id is None or options.hold_on_alternates
    if limited and wait // rules.slot > flight.max_delay:
        raise BrokenRuleError("is held past its max_delay_minutes")
    if alternate_id is None:
        return None
    if not options.reroute:
        raise BrokenRuleError("is rerouted, but reroute is off")
    route = flight.alternate(alternate_id)
    if route is None:
        raise BrokenRuleError(f"has no alternate {alternate_id}")
    return route


def _misstated_entries(
    rules: Constraints, crossings: Crossings, departure: int, stated: Disposition
) -> str | None:
    """The name of a disposition's field that does not match these crossings, if there is one."""
    clock, entries = rules.clock, stated.entries
    if not crossings:
        return "fca_time" if stated.fca_time else "entries" if entries else None
    first = departure + whole_seconds(crossings[0][0])
    if stated.fca_time is None or clock[stated.fca_time] != first:
        return "fca_time"
    if len(entries) != len(crossings):
        return "entries"
    for position, (minutes, index) in enumerate(crossings):
        entry, time = entries[position], departure + whole_seconds(minutes) if position else first
        if entry.fca_id != rules.fcas[index].fca.id or clock[entry.time] != time:
            return "entries"
    return None


def _read_hybrid(
    rules: Constraints, flight: AffectedFlight, departure: int, stated: Disposition
) -> Move:
    """A disposition does not name its hybrid, so it may be any that fits what it states."""
    route = _checked_route(rules, flight, departure, stated.alternate_id)
    if route is None or stated.divert_time is None:
        raise BrokenRuleError("flies a hybrid, but lacks its alternate_id or divert_time")
    extra, turns_after = stated.extra_air_minutes, rules.clock[stated.divert_time] - departure
    broken, fitting, crossings = "flies a hybrid that it was not offered", [], None
    for hybrid in route.hybrids:
        if (
            hybrid.extra_minutes != extra
            or whole_seconds(hybrid.divert_after_minutes) != turns_after
        ):
            continue
        own, flown = rules.hybrid_crossings(route, hybrid)
        filing = hybrid.filing
        # The alternate's route string does not describe a flight that turns off it.
        if filing is None and route.filing is not None and not route.filing.route_string:
            filing = route.filing
        if _misstated_entries(rules, flown, departure, stated) or stated.filing != filing:
            continue
        if fault := _hybrid_fault(rules, flight, departure, hybrid, own):
            broken = fault
        else:
            fitting.append(hybrid)
            crossings = flown
    if crossings is None:
        raise BrokenRuleError(broken)
    return _hybrid_move(rules, flight, departure, route, fitting, crossings)


def _hybrid_move(
    rules: Constraints,
    flight: AffectedFlight,
    departure: int,
    route: Alternate,
    hybrids: Sequence[Hybrid],
    crossings: Crossings,
) -> Move:
    """The move that flies any of some hybrids, which differ by less than a second in their turn."""
    turns, extra = [each.divert_after_minutes for each in hybrids], hybrids[0].extra_minutes
    # The last is the easiest to reach in time, and the first passes the fewest resources.
    resources = rules.resource_windows(route, departure, min(turns)) if route.uses else ()
    cost = rules.delay_cost((departure - flight.scheduled) / 60) + rules.route_cost(route, extra)
    windows, cost = rules.windows(crossings, departure), cost * flight.flight.cost_weight
    return Move(departure, route.id, max(turns), crossings, windows, resources, extra, cost)


def _hybrid_fault(
    rules: Constraints, flight: AffectedFlight, departure: int, hybrid: Hybrid, own: Crossings
) -> str | None:
    """(11), (12). What is wrong with a hybrid, or the times at which it enters its own FCAs."""
    if flight.required and hybrid is flight.issued_hybrid:
        return None
    if not rules.problem.options.hybrid:
        return "flies a hybrid, but hybrid is off"
    for minutes, index in own:
        area = rules.fcas[index]
        if minutes >= hybrid.divert_after_minutes and flight.max_delay == inf:
            continue
        name = f"FCA {area.fca.id}" if area.fca.id else "the FCA"
        elapsed = departure + whole_seconds(minutes) - area.start
        if elapsed < 0 and minutes < hybrid.divert_after_minutes:
            return f"flies a hybrid that enters {name} before both its turn and that FCA's start"
        for primary_minutes, primary_index in flight.crossings:
            due = flight.scheduled + whole_seconds(primary_minutes) - area.start
            late = elapsed // rules.slot - due // rules.slot
            if primary_index == index and late > flight.max_delay:
                return f"flies a hybrid that enters {name} past its max_delay_minutes"
    return None
