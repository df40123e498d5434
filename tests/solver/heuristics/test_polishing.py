"""The rules that choose among plans of equal cost."""

import random
from dataclasses import replace
from datetime import timedelta, timezone
from itertools import combinations

import pytest

from solver import Alternate, Costs, Hybrid, InfeasibleError, recourse_at, solve
from solver.problem import with_options
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.networks import area, crossing_flight, network, scenario, through
from tests.harness.problems import EXTENSIONS, flight, program, random_program


def delays(stage):
    return {row.flight_id: row.ground_delay_minutes for row in stage.dispositions}


def roomy(problem):
    flights = tuple(replace(one, max_delay_minutes=None) for one in problem.flights)
    return replace(problem, flights=flights)


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_the_flight_due_earlier_goes_first(method):
    flights = [flight(name, 0, due) for name, due in [("C", 3), ("A", 7), ("B", 1), ("D", 5)]]
    plan = solve(with_options(program(*flights, clears=[(10, 0.5)]), method=method))
    assert delays(plan.initial) == {"B": 0, "C": 10, "D": 20, "A": 30}
    assert delays(plan.scenarios[0]) == {"B": 0, "C": 10, "D": 10, "A": 20}


def test_of_two_flights_with_one_alternate_each_the_later_flies_around():
    around = (Alternate("north", 1),)
    plan = solve(
        program(flight("late", 0, 6, alternates=around), flight("early", 0, 2, alternates=around))
    )
    routes = {row.flight_id: row.route for row in plan.initial.dispositions}
    assert routes == {"early": "primary", "late": "secondary"}


def test_a_scenario_of_probability_zero_gets_its_best_recourse():
    turn = Alternate("north", 2, (Hybrid(20, 25, 0.5),))
    flights = flight("A"), flight("B"), flight("C", alternates=(turn,))
    [scenario] = solve(program(*flights, clears=[(10, 0)])).scenarios
    assert [row.route for row in scenario.dispositions] == ["primary", "primary", "hybrid"]
    assert scenario.cost == 10 + 4 * 0.5


def test_nobody_is_held_for_nothing_when_the_weather_is_sure_to_clear():
    plan = solve(program(*(flight(name, 20) for name in "ABC"), clears=[(0, 1)]))
    assert plan.initial.probability == 0
    assert delays(plan.initial) == {"A": 0, "B": 10, "C": 20}


def test_nobody_is_held_or_rerouted_for_nothing_when_all_is_free():
    around = (Alternate("north", 5),)
    flights = [flight(name, leaves, alternates=around) for name, leaves in [("A", 0), ("B", 30)]]
    plan = solve(program(*flights, clears=[(0, 0.5)], costs=Costs(0, 0)))
    for stage in (plan.initial, *plan.scenarios):
        assert (stage.primary_flights, stage.ground_delay_minutes) == (2, 0)


@pytest.mark.parametrize("seed", range(10))
def test_each_scenario_has_the_best_recourse_even_at_a_loose_gap(seed):
    problem = roomy(random_program(seed, flights=40, slots=20, scenarios=4))
    plan = solve(with_options(problem, relative_gap=0.5))
    assert len(plan.scenarios) == len(problem.clearance)
    for stage in plan.scenarios:
        best = recourse_at(problem, plan.initial.dispositions, stage.time)
        assert stage.cost == pytest.approx(best.cost)


def disguised(problem, seed):
    """The same request in another order, with its times in another zone."""
    draw, zone = random.Random(seed), timezone(timedelta(hours=5, minutes=45))
    flights = [replace(f, departure=f.departure.astimezone(zone)) for f in problem.flights]
    clearance = [replace(c, time=c.time.astimezone(zone)) for c in problem.clearance]
    return replace(
        problem,
        fca=replace(problem.fca, start=problem.fca.start.astimezone(zone)),
        flights=tuple(draw.sample(flights, len(flights))),
        clearance=tuple(reversed(clearance)),
    )


@pytest.mark.parametrize("extensions", [(), EXTENSIONS[:2], EXTENSIONS[3:]])
def test_the_order_of_flights_and_the_offset_of_times_change_nothing(extensions):
    planned = 0
    for seed in range(8):
        problem = roomy(random_program(seed, extensions, flights=40, slots=20, scenarios=3))
        problem = with_options(problem, relative_gap=1e-4)
        try:
            plan = solve(problem)
        except InfeasibleError:
            continue
        planned += 1
        assert repr(solve(disguised(problem, seed))) == repr(plan), seed
    assert planned >= 4


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_no_two_held_flights_of_one_weight_are_out_of_order(method):
    pairs = 0
    for seed in range(8):
        problem = replace(roomy(random_program(seed, flights=20, slots=10)), clearance=())
        weight = {one.id: one.cost_weight for one in problem.flights}
        rows = solve(with_options(problem, method=method)).initial.dispositions
        width = timedelta(minutes=problem.slot_minutes)
        queue = [
            (weight[row.flight_id], (row.fca_time - problem.fca.start) // width)
            for row in rows
            if row.route == "primary" and not row.exempt
        ]
        for (first_weight, first_slot), (weight_after, slot_after) in combinations(queue, 2):
            pairs += first_weight == weight_after
            assert first_weight != weight_after or first_slot <= slot_after, seed
    assert pairs > 50


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_with_several_fcas_the_flight_due_earlier_goes_first(method):
    dues = {"C": 3, "A": 7, "B": 1, "D": 5}
    flights = [crossing_flight(name, 0, through(W=due, E=due + 10)) for name, due in dues.items()]
    plan = solve(with_options(network([area("W"), area("E")], flights), method=method))
    assert delays(plan.initial) == {"B": 0, "C": 10, "D": 20, "A": 30}


def test_nobody_is_held_for_nothing_in_a_branch_of_probability_zero():
    problem = network(
        [area("W", 0), area("E")],
        [crossing_flight("A", 0, through(W=0, E=10))],
        scenario("opens", 10, 0, W=3),
        scenario("clears", 15, 0, "opens"),
    )
    assert [delays(stage)["A"] for stage in solve(problem).scenarios] == [20, 20]


def test_the_order_of_flights_changes_no_general_plan():
    planned = 0
    for seed in range(10):
        problem = random_general_problem(seed, random_features(seed), flights=25, slots=16)
        problem = with_options(problem, relative_gap=1e-2, max_carrier_cost_ratio=None)
        try:
            plan = solve(problem)
        except InfeasibleError:
            continue
        planned += 1
        flights = tuple(random.Random(seed).sample(problem.flights, len(problem.flights)))
        assert solve(replace(problem, flights=flights)) == plan, seed
    assert planned >= 4


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_a_carrier_cap_with_holding_leaves_nobody_waiting_in_a_stage_that_cannot_happen(method):
    problem = random_general_problem(37, random_features(37), flights=12, slots=10)
    assert problem.costs.holding_per_minute and problem.options.max_carrier_cost_ratio
    plan = solve(with_options(problem, method=method))
    assert (plan.status, plan.initial.probability) == ("optimal", 0)
    last = max(row.departure for stage in plan.scenarios for row in stage.dispositions)
    assert max(row.departure for row in plan.initial.dispositions) <= last + timedelta(minutes=10)
