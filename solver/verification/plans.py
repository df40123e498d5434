"""Checks a whole plan, or an initial plan that was made elsewhere."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import is_not

from solver.plan import Disposition, Plan, Stage
from solver.problem import Assignment, Problem
from solver.verification.constraints import Constraints
from solver.verification.fairness import carrier_faults, schedule_order_faults
from solver.verification.loads import Load, StageCapacity, resource_faults
from solver.verification.metrics import check_plan_metrics, check_stage_metrics
from solver.verification.moves import (
    BrokenRuleError,
    Move,
    check_initial,
    check_recourse,
    read_disposition,
    read_issued_move,
    read_move,
)
from solver.verification.stages import StageRules


def verify_plan(problem: Problem, plan: Plan) -> list[str]:
    """Return the rules that `plan` breaks, as `solver.verify` does, given every recovery."""
    rules = Constraints(problem)
    stated = (plan.initial, *plan.scenarios)
    if len(stated) != len(rules.stages) or not all(
        _is_stage(rules, *pair) for pair in zip(rules.stages, stated, strict=True)
    ):
        return ["the scenarios' times, ids or parents are not the problem's, by time and then id"]
    checker = _StageChecker(rules)
    broken = [
        f"{stage.name}: {rule}"
        for stage, each in zip(rules.stages, stated, strict=True)
        for rule in checker.check(stage, each)
    ]
    unaffected = [flight.id for flight in problem.flights if flight.id not in rules.affected]
    if sorted(flight.flight_id for flight in plan.unaffected) != sorted(unaffected):
        broken.append("unaffected does not list exactly the flights that the program leaves alone")
    return broken or [
        *carrier_faults(rules, [checker.read[stage].moves for stage in rules.stages]),
        *check_plan_metrics(rules, plan),
    ]


def verify_initial(problem: Problem, initial: Sequence[Assignment], max_slots: int) -> list[str]:
    """Check an initial plan that was made elsewhere.

    Args:
        problem: A problem in which `find_faults` finds nothing.
        initial: Each flight's route and departure. Flights that have no choice may be left out.
        max_slots: No flight may enter an FCA after this many slots.

    Returns:
        The rules that it breaks, in words, or an empty list if it is valid.
    """
    rules, broken = Constraints(problem), []
    schedule = {flight.id: flight.departure for flight in problem.flights}
    listed, moves = Counter(given.flight_id for given in initial), {}
    for given in initial:
        name = given.flight_id
        if name not in schedule:
            broken.append(f"flight {name} is not in the request")
        elif listed[name] > 1:
            broken.append(f"flight {name} has more than one disposition")
        elif name in rules.affected:
            try:
                moves[name] = _read_assignment(rules, given, max_slots)
            except BrokenRuleError as rule:
                broken.append(f"flight {name} {rule}")
        elif given.departure != schedule[name] or given.alternate_id is not None:
            broken.append(f"flight {name} is not affected by the program, but was moved")
    load = Load([{} for _ in rules.fcas])
    for name, flight in rules.affected.items():
        if name not in listed and flight.required is not None:
            moves[name] = read_issued_move(rules, flight, *flight.required)
        elif name not in listed:
            broken.append(f"flight {name} has no disposition")
        if name in moves:
            load.add(rules, flight, moves[name])
    capacity = StageCapacity(rules, rules.stages[0], rules.reservations(rules.affected.values()))
    return [
        *dict.fromkeys(broken),
        *capacity.fca_faults(load, moves),
        *resource_faults(rules, load, moves),
        *schedule_order_faults(rules, moves),
    ]


def _read_assignment(rules: Constraints, given: Assignment, max_slots: int) -> Move:
    flight = rules.affected[given.flight_id]
    issued, departure = flight.flight.issued, rules.clock[given.departure]
    if given.hybrid_index is not None and (
        issued is None
        or flight.issued_hybrid is None
        or (given.alternate_id, given.hybrid_index) != (issued.alternate_id, issued.hybrid_index)
    ):
        raise BrokenRuleError("flies a hybrid, which only a scenario may give it")
    read = read_move if given.hybrid_index is None else read_issued_move
    move = read(rules, flight, departure, given.alternate_id)
    check_initial(rules, flight, move)
    opens = (rules.fcas[n].start + window * rules.fcas[n].width for n, window in move.windows)
    if max(opens, default=0) >= max_slots * rules.slot:
        raise BrokenRuleError(f"enters after the first {max_slots:,} slots")
    return move


def _is_stage(rules: Constraints, stage: StageRules, stated: Stage) -> bool:
    scenario, time = stage.scenario, None if stated.time is None else rules.clock[stated.time]
    expected = (
        (rules.clock[scenario.time], scenario.id, scenario.after) if scenario else (None,) * 3
    )
    return (time, stated.id, stated.after) == expected


@dataclass(slots=True)
class _ReadStage:
    """A stage whose dispositions are valid one by one.

    Attributes:
        rows: Its dispositions.
        moves: Their meaning, by flight id.
        load: The capacity that they need.
        changed: The flights whose moves may differ from the initial plan's.
    """

    rows: Sequence[Disposition]
    moves: dict[str, Move]
    load: Load
    changed: set[str]


class _StageChecker:
    """Checks stages, parents first. In a scenario it reads only the dispositions that changed."""

    def __init__(self, rules: Constraints) -> None:
        self._rules = rules
        self._reserved = rules.reservations(rules.affected.values())
        self._moves: dict[int, Move] = {}  # By the id() of a disposition, which stages share.
        self.read: dict[StageRules, _ReadStage] = {}

    def check(self, stage: StageRules, stated: Stage) -> list[str]:
        rules = self._rules
        if stage.parent is None:
            broken = self._read_initial(stage, stated.dispositions)
        elif stage.parent in self.read:
            broken = self._read_scenario(stage, stated.dispositions, self.read[stage.parent])
        else:
            return []
        if broken:
            return broken
        read, capacity = self.read[stage], StageCapacity(rules, stage, self._reserved)
        initial = self.read[rules.stages[0]].moves
        changes = [(initial[name], read.moves[name]) for name in read.changed]
        holding = capacity.holding_minutes(read.load)
        return [
            *capacity.fca_faults(read.load, read.moves),
            *resource_faults(rules, read.load, read.moves),
            *(() if stage.parent else schedule_order_faults(rules, read.moves)),
            *check_stage_metrics(rules, stage, stated, changes, holding),
        ]

    def _read_initial(self, stage: StageRules, rows: Sequence[Disposition]) -> list[str]:
        rules = self._rules
        if broken := _roster_faults(rows, rules.affected):
            return broken
        read = _ReadStage(rows, {}, Load([{} for _ in rules.fcas]), set())
        for row in rows:
            flight = rules.affected[row.flight_id]
            try:
                move = read.moves[row.flight_id] = read_disposition(rules, flight, row)
                check_initial(rules, flight, move)
                read.load.add(rules, flight, move)
            except BrokenRuleError as rule:
                broken.append(f"flight {row.flight_id} {rule}")
        if not broken:
            self.read[stage] = read
        return broken

    def _read_scenario(
        self, stage: StageRules, rows: Sequence[Disposition], parent: _ReadStage
    ) -> list[str]:
        rules, broken = self._rules, []
        positions = list(compress(count(), map(is_not, rows, parent.rows)))
        in_step = len(rows) == len(parent.rows) and all(
            rows[n].flight_id == parent.rows[n].flight_id for n in positions
        )
        if not in_step and (broken := _roster_faults(rows, rules.affected)):
            return broken
        read = _ReadStage(rows, parent.moves.copy(), parent.load.copy(), parent.changed.copy())
        for position in positions:
            row = rows[position]
            name = row.flight_id
            flight, before = rules.affected[name], parent.moves[name]
            try:
                move = self._moves.get(id(row))
                if move is None:
                    move = self._moves[id(row)] = read_disposition(rules, flight, row)
                check_recourse(rules, stage, flight, before, move)
            except BrokenRuleError as rule:
                broken.append(f"flight {name} {rule}")
                continue
            read.load.add(rules, flight, before, -1)
            read.load.add(rules, flight, move)
            read.moves[name] = move
            read.changed.add(name)
        if not broken:
            self.read[stage] = read
        return broken


def _roster_faults(rows: Sequence[Disposition], affected: Mapping[str, object]) -> list[str]:
    """(1), (16). A stage has exactly one disposition for each affected flight."""
    listed = Counter([row.flight_id for row in rows])
    if len(rows) == len(affected) and listed.keys() == affected.keys():
        return []
    return [
        *(f"flight {name} has no disposition" for name in affected if name not in listed),
        *(f"flight {name} has more than one disposition" for name, n in listed.items() if n > 1),
        *(
            f"flight {name} has a disposition, but is not affected"
            for name in listed
            if name not in affected
        ),
    ]
