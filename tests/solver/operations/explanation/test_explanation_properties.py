"""Explanations of every stage, against the plan and against brute force under the verifier."""

import random
import re
from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import inf

import pytest

import solver
from solver.operations.clearing import forecast_clearances, with_certain_clearance
from solver.operations.explanation.explainer import Explainer
from solver.problem import with_options
from solver.verification.clock import whole_seconds
from solver.verification.constraints import Constraints
from solver.verification.fairness import carrier_faults, schedule_order_faults
from solver.verification.loads import Load, StageCapacity, resource_faults
from solver.verification.moves import (
    BrokenRuleError,
    check_initial,
    check_recourse,
    read_disposition,
    read_move,
)
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.problems import at
from tests.harness.revised_problems import after_first_scenario
from tests.solver.test_recovery import add_later_flights

MAX_DELAY_SLOTS = 30
FULL = ("slot_full", "resource_full")


def get_move_key(move):
    turn_seconds = None if move.turn is None else whole_seconds(move.turn)
    return move.departure, move.alternate_id, turn_seconds, move.extra_minutes


class BruteForce:
    """Evaluates every move of one flight in every stage, with the verifier's constraints."""

    def __init__(self, rules, planned_moves, flight_id):
        self.rules, self.planned_moves, self.flight_id = rules, planned_moves, flight_id
        self.flight = rules.affected[flight_id]
        self.moves = list(self.generate_moves())
        self.compute_holding = cache(self.compute_holding)
        self.find_best_policy = cache(self.find_best_policy)

    def generate_moves(self):
        rules, flight = self.rules, self.flight
        for delay in range(MAX_DELAY_SLOTS):
            departure = flight.scheduled + delay * rules.slot
            for route in (None, *flight.flight.alternates):
                with suppress(BrokenRuleError):
                    yield read_move(rules, flight, departure, route and route.id)
                for hybrid in route.hybrids if route else ():
                    with suppress(BrokenRuleError):
                        row = self.build_hybrid_row(departure, route, hybrid)
                        yield read_disposition(rules, flight, row)

    def build_hybrid_row(self, departure, route, hybrid):
        rules = self.rules

        def get_time(minutes):
            return rules.clock.to_timestamp(departure + whole_seconds(minutes))

        entries = tuple(
            solver.Entry(rules.fcas[index].fca.id, get_time(minutes))
            for minutes, index in rules.hybrid_crossings(route, hybrid)[1]
        )
        delay, extra = (departure - self.flight.scheduled) / 60, hybrid.extra_minutes
        cost = rules.delay_cost(delay) + rules.route_cost(route, extra)
        return solver.Disposition(
            *(self.flight_id, "hybrid", route.id, get_time(0)),
            *(entries[0].time if entries else None, get_time(hybrid.divert_after_minutes)),
            *(delay, extra, cost * self.flight.flight.cost_weight, False, entries),
        )

    def compute_holding(self, stage, index):
        """Return the stage's holding minutes with move `index`, or with none; inf if overfull."""
        rules, moves = self.rules, dict(self.planned_moves[stage])
        del moves[self.flight_id]
        if index is not None:
            moves[self.flight_id] = self.moves[index]
        load = Load([{} for _ in rules.fcas])
        for flight_id, move in moves.items():
            load.add(rules, rules.affected[flight_id], move)
        capacity = StageCapacity(rules, stage, rules.reservations(rules.affected.values()))
        if [*capacity.fca_faults(load, moves), *resource_faults(rules, load, moves)]:
            return inf
        return sum(capacity.holding_minutes(load))

    def compute_added_holding(self, stage, index):
        return self.compute_holding(stage, index) - self.compute_holding(stage, None)

    def find_best_policy(self, stage, index):
        """Return the probability-weighted cost of move `index`, and its best moves by stage."""
        if (holding := self.compute_added_holding(stage, index)) == inf:
            return inf, {}
        move, policy = self.moves[index], {stage: self.moves[index]}
        price = self.rules.problem.costs.holding_per_minute or 0
        total = stage.probability * (move.cost + price * holding)
        for child in self.list_children(stage):
            results = (self.find_best_policy(child, n) for n in self.list_allowed(child, move))
            cost, moves = min(results, key=lambda result: result[0])
            total, policy = total + cost, policy | moves
        return total, policy

    def list_children(self, stage):
        return [child for child in self.rules.stages if child.parent is stage]

    def list_allowed(self, stage, previous):
        """Yield the index of each move that `stage` may give, ignoring capacity."""
        for index, move in enumerate(self.moves):
            with suppress(BrokenRuleError):
                if stage.parent:
                    check_recourse(self.rules, stage, self.flight, previous, move)
                else:
                    check_initial(self.rules, self.flight, move)
                yield index

    def compute_reach_probability(self, stage):
        children = self.list_children(stage)
        return stage.probability + sum(map(self.compute_reach_probability, children))

    def compute_expected_costs(self, stage):
        """Return the expected cost, given `stage` and with holding, of each feasible move."""
        rules, costs = self.rules, {}
        previous = stage.parent and self.planned_moves[stage.parent][self.flight_id]
        probability = self.compute_reach_probability(stage)
        price = rules.problem.costs.holding_per_minute or 0
        for index in self.list_allowed(stage, previous):
            total, policy = self.find_best_policy(stage, index)
            if total < inf and self.is_fair(stage, policy):
                stage_cost = self.moves[index].cost + price * self.compute_added_holding(
                    stage, index
                )
                costs[index] = total / probability if probability else stage_cost
        return costs

    def is_fair(self, stage, policy):
        rules = self.rules
        moves = [
            planned | {self.flight_id: policy.get(each, planned[self.flight_id])}
            for each, planned in self.planned_moves.items()
        ]
        late = () if stage.parent else schedule_order_faults(rules, moves[0])
        return not [*late, *carrier_faults(rules, moves)]

    def find_index(self, choice):
        """Return the index of the move that `choice` describes, or None if it is never valid."""
        departure = self.rules.clock[choice.departure]
        turn_seconds = choice.divert_time and self.rules.clock[choice.divert_time] - departure
        key = (departure, choice.alternate_id, turn_seconds, choice.extra_air_minutes)
        entries = [(e.fca_id, self.rules.clock[e.time] - departure) for e in choice.entries]
        for index, move in enumerate(self.moves):
            crossings = [(self.rules.fcas[n].fca.id, whole_seconds(m)) for m, n in move.crossings]
            if (get_move_key(move), crossings) == (key, entries):
                return index
        return None

    def is_unprofitable_hybrid(self, index):
        """Return True for a hybrid that is no shorter than its alternate. It may be left out."""
        move = self.moves[index]
        route = self.flight.alternate(move.alternate_id)
        return move.turn is not None and move.extra_minutes >= route.extra_minutes


def check_given_choice(why, row, brute_force, stage):
    given = why.choices[0]
    for field in ("alternate_id", "departure", "divert_time", "entries", "cost"):
        assert getattr(given, field) == getattr(row, field)

    def sum_costs(each):
        cost = brute_force.planned_moves[each][row.flight_id].cost
        return each.probability * cost + sum(map(sum_costs, brute_force.list_children(each)))

    probability = brute_force.compute_reach_probability(stage)
    expected_cost = sum_costs(stage) / probability if probability else row.cost
    assert (why.cost, why.expected_cost) == pytest.approx((row.cost, expected_cost))
    if given.holding_minutes is not None:
        first_sentence = re.split(r", where |, as in |\. ", why.summary)[0]
        hold = f"a hold of {row.ground_delay_minutes:g} minutes"
        assert (hold in first_sentence) == (row.ground_delay_minutes > 0)
        assert ("alternate" in first_sentence) == (row.alternate_id is not None)


def check_other_choices(why, brute_force, stage):
    costs = brute_force.compute_expected_costs(stage)
    for choice in why.choices[1:]:
        index = brute_force.find_index(choice)
        assert (index in costs) == (choice.obstacle is None)
        if choice.obstacle in (None, "slot_needed_in_recourse", *FULL):
            holding = brute_force.compute_added_holding(stage, index)
            assert (holding == inf) == (choice.obstacle in FULL)
            assert choice.cost == pytest.approx(brute_force.moves[index].cost)
        if choice.obstacle is None:
            total = choice.expected_cost + choice.expected_holding_cost
            assert (choice.holding_minutes, total) == pytest.approx((holding, costs[index]))
        elif choice.obstacle == "resource_full":
            assert f"resource {choice.resource_id}'s" in choice.detail
            assert choice.resource_id in {window.resource_id for window in why.resource_slots}

    del costs[brute_force.find_index(why.choices[0])]
    best = [choice for choice in why.choices if choice.is_best_other]
    stated = min((c.expected_cost + c.expected_holding_cost for c in best), default=inf)
    useful_costs = [
        cost for index, cost in costs.items() if not brute_force.is_unprofitable_hybrid(index)
    ]
    assert stated <= min(useful_costs, default=inf) + 1e-6
    if match := re.search(r"best other choice, .* is expected to cost ([\d,]+\.\d\d)", why.summary):
        assert [f"{choice.expected_cost:,.2f}" for choice in best] == [match[1]]
    assert not (best and "Every other choice" in why.summary)


def check_windows(why, rules, stage, moves):
    """Check the occupants of each window against the times at which all flights enter it."""
    entries = {
        flight.id: rules.windows(rules.crossings(flight.crossings), rules.clock[flight.departure])
        for flight in rules.problem.flights
    } | {flight_id: move.windows for flight_id, move in moves.items()}
    for window in why.slots:
        index = [area.fca.id for area in rules.fcas].index(window.fca_id)
        area = rules.fcas[index]
        key = (index, (rules.clock[window.start] - area.start) // area.width)
        assert set(window.held_by) == {name for name in entries if key in entries[name]}
        if not area.fca.reserve_rate:
            assert window.capacity == stage.granted[index][key[1]]
    for window in why.resource_slots:
        index = [resource.id for resource in rules.problem.resources].index(window.resource_id)
        key = (index, rules.clock[window.start] // rules.resource_widths[index])
        assert set(window.held_by) == {n for n in moves if key in moves[n].resource_windows}
        assert len(window.held_by) >= window.capacity


def check_stages(problem, plan, explain, first_stage=0):
    """Check `explain(flight_id, scenario)`, and return the obstacles and kinds that it gave."""
    rules, stages, observed = Constraints(problem), (plan.initial, *plan.scenarios), set()
    planned_moves = {
        stage: {
            row.flight_id: read_disposition(rules, rules.affected[row.flight_id], row)
            for row in stated.dispositions
        }
        for stage, stated in zip(rules.stages, stages, strict=True)
    }
    for index, flight_id in enumerate(planned_moves[rules.stages[0]]):
        brute_force = BruteForce(rules, planned_moves, flight_id)
        for number, stage in list(enumerate(rules.stages))[first_stage:]:
            why = explain(flight_id, number - 1 if number else None)
            assert (why.scenario_id, why.scenario_time) == (stages[number].id, stages[number].time)
            check_given_choice(why, stages[number].dispositions[index], brute_force, stage)
            check_windows(why, rules, stage, planned_moves[stage])
            if why.choices[0].holding_minutes is not None:
                check_other_choices(why, brute_force, stage)
            observed |= {label for c in why.choices for label in (c.obstacle, c.kind)}
    return observed


def generate_problem(seed, required_features=(), **sizes):
    features = {*random_features(seed), *required_features}
    if "holding" in features:
        # Recourses of equal total cost may then differ in whether they keep the cap.
        features.discard("carrier_cap")
    problem = random_general_problem(seed, features, **sizes)
    # With no recovery, the added flights that are due after an FCA's end are unaffected.
    return add_later_flights(problem, seed, 3, recovery_minutes=0) if seed % 2 else problem


def test_each_stage_is_explained_as_brute_force_finds_it():
    observed = set()
    for seed in range(30):
        with suppress(solver.InfeasibleError):
            plan = solver.solve(problem := generate_problem(seed, flights=5))
            observed |= check_stages(problem, plan, Explainer(problem, plan).why)
    assert observed >= {*FULL, "slot_needed_in_recourse", "max_carrier_cost_ratio"}
    assert observed >= {
        "protected_scenario",
        "before_scenario",
        "unchanged",
        "hybrid",
        "best_other",
    }


def test_each_stage_of_a_revision_is_explained_as_brute_force_finds_it():
    observed = set()
    for seed in range(40, 60):
        problem = generate_problem(seed, ["tree"], flights=7, slots=7)
        fcas = tuple(replace(fca, reserve_rate=seed % 2 * 4) for fca in problem.fcas)
        problem = replace(problem, fcas=fcas)
        with suppress(solver.InfeasibleError):
            revised = after_first_scenario(problem, solver.solve(problem), freeze_minutes=2)
            plan = solver.solve(revised)
            observed |= check_stages(revised, plan, Explainer(revised, plan).why)
    assert observed >= {"slot_full", "departed", "locked", "unchanged"}


def check_random_clearance(problem, plan, rng):
    fca = rng.choice(problem.fcas)
    clearance = {
        "cleared_at": at(rng.randint(1, 8)),
        "cleared_rate": rng.choice([None, 2 * fca.nominal_rate * len(problem.fcas)]),
        "fca_ids": rng.choice([None, [fca.id]]),
    }
    if forecast_clearances(problem, *clearance.values()):
        return set()
    stage = solver.recourse_at(problem, plan, **clearance)
    certain = with_certain_clearance(problem, *clearance.values())
    return check_stages(
        with_options(certain, max_carrier_cost_ratio=None),
        replace(plan, scenarios=(stage,)),
        lambda flight_id, _: solver.explain(problem, plan, flight_id, **clearance),
        first_stage=1,
    )


def test_a_clearance_at_any_time_is_explained_as_brute_force_finds_it():
    observed = set()
    for seed in range(60, 80):
        with suppress(solver.InfeasibleError):
            plan = solver.solve(problem := generate_problem(seed, flights=5))
            observed |= check_random_clearance(problem, plan, random.Random(seed))
    assert observed >= {"slot_full", "unchanged", "best_other"}
