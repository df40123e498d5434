"""The two fairness limits, which compare a plan with ration by schedule."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from solver.verification.clock import whole_seconds
from solver.verification.constraints import Constraints
from solver.verification.moves import Move
from solver.verification.rationing import RationBySchedule

BUDGET_ROUNDING = 1e-7


def longest_fair_delays(rules: Constraints) -> dict[str, int]:
    """The longest initial delay, in slots, that `max_minutes_behind_schedule_order` allows.

    It lists no flight that is exempt or committed, and none at all if there is no such limit. In a
    revision, the delay that rationing from `planning_time` on would give is always allowed.
    """
    limit = rules.problem.options.max_minutes_behind_schedule_order
    if limit is None:
        return {}
    behind, rationing = whole_seconds(limit) // rules.slot, RationBySchedule(rules)
    rations = rationing.initial
    is_revision = any(flight.flight.issued for flight in rules.affected.values())
    from_now = rationing.from_now() if is_revision else rations
    return {
        name: max(rations[name].delay + behind, now.delay, _promised_delay(rules, name))
        for name, now in from_now.items()
    }


def _promised_delay(rules: Constraints, name: str) -> int:
    """The delay, in slots, that a flight has from a scenario that came true; or else 0."""
    flight = rules.affected[name]
    issued = flight.flight.issued
    if issued is None or issued.branch_cost is None or issued.missed:
        return 0
    delay, late = divmod(rules.clock[issued.departure] - flight.scheduled, rules.slot)
    has_route = issued.alternate_id is None or flight.alternate(issued.alternate_id)
    return delay if has_route and not late else 0


def schedule_order_faults(rules: Constraints, initial: Mapping[str, Move]) -> Iterator[str]:
    """The flights that the initial plan holds past `max_minutes_behind_schedule_order`."""
    on_any_route = rules.problem.options.hold_on_alternates
    for name, longest in longest_fair_delays(rules).items():
        move = initial.get(name)
        if move and (move.alternate_id is None or on_any_route):
            minutes = (move.departure - rules.affected[name].scheduled - longest * rules.slot) / 60
            if minutes > 0:
                yield f"flight {name} is {minutes:g} minutes past max_minutes_behind_schedule_order"


def carrier_faults(rules: Constraints, moves: Sequence[Mapping[str, Move]]) -> Iterator[str]:
    """The carriers whose expected cost, given each stage's moves, is over their cap.

    A carrier whose flights are all exempt or committed has no cap.
    """
    ratio = rules.problem.options.max_carrier_cost_ratio
    if ratio is None:
        return
    rationed = RationBySchedule(rules).expected_costs()
    expected = dict.fromkeys(rules.affected, 0.0)
    for stage, stage_moves in zip(rules.stages, moves, strict=True):
        for name, move in stage_moves.items():
            expected[name] += stage.probability * move.cost
    spent: defaultdict[str | None, float] = defaultdict(float)
    allowed: defaultdict[str | None, float] = defaultdict(float)
    promised: defaultdict[str | None, float] = defaultdict(float)
    for name, flight in rules.affected.items():
        if issued := flight.flight.issued:
            promised[flight.flight.carrier] += issued.branch_cost or 0.0
        spent[flight.flight.carrier] += expected[name]
        allowed[flight.flight.carrier] += ratio * rationed.get(name, 0.0)
    capped = {flight.flight.carrier for flight in rules.affected.values() if not flight.required}
    for carrier, cost in spent.items():
        cap = max(allowed[carrier], promised[carrier])
        if carrier in capped and cost > cap + BUDGET_ROUNDING * (1 + cost):
            yield (
                f"carrier {carrier or '(none)'} is expected to pay {cost:g}, "
                f"but max_carrier_cost_ratio allows {cap:g}"
            )
