import random
from dataclasses import replace
from math import inf

import pytest

from solver import (
    Alternate,
    Assignment,
    Clearance,
    Costs,
    InfeasibleError,
    InvalidProblemError,
    Scenario,
    ration_by_schedule,
    recourse_at,
    score,
    solve,
)
from solver.operations.evaluation.scoring import ration_by_distance
from solver.problem import with_options
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.networks import area, crossing_flight, network, scenario, through
from tests.harness.problems import EXTENSIONS, at, flight, program, random_program
from tests.solver.brute_force import BruteForce
from tests.solver.plain_rules import PlainRules, instant


def orders(plan):
    return [Assignment(r.flight_id, r.departure, r.alternate_id) for r in plan.initial.dispositions]


def planned(extensions, count=15):
    for seed in range(count):
        problem = random_program(seed, extensions, flights=7, slots=6)
        try:
            yield problem, solve(problem)
        except InfeasibleError:
            continue


@pytest.mark.parametrize("extensions", [(), ("cap",), EXTENSIONS])
def test_our_own_plan_scores_its_own_cost(extensions):
    pairs = list(planned(extensions, 25))
    assert len(pairs) >= 5
    for problem, plan in pairs:
        scored = score(problem, orders(plan)).plan
        assert scored.expected_cost == pytest.approx(plan.expected_cost, rel=2e-6)
        assert scored.initial == plan.initial


def test_every_broken_rule_is_listed_by_flight():
    problem = program(*(flight(name) for name in "ABCDE"), flight("outside", 999))
    given = [("A", 0), ("B", 0), ("C", 5), ("D", 10**7), ("ghost", 0), ("outside", 0)]
    result = score(problem, [Assignment(name, at(minute)) for name, minute in given])
    assert result.plan is None
    assert result.broken_rules == (
        "flight C has a ground delay that is not a whole number of slots",
        "flight D enters after the first 50,000 slots",
        "flight ghost is not in the request",
        "flight outside is not affected by the program, but was moved",
        "flight E has no disposition",
        "the slot at 2026-07-01T18:00:00Z has capacity 1, but holds 2: A, B",
    )


def test_a_hold_far_past_any_optimum_is_scored_with_its_recourse():
    problem = program(flight("A"), flight("exempt", 30, exempt=True), clears=[(20, 0.5)])
    plan = score(problem, [Assignment("A", at(5000))]).plan
    assert (plan.expected_cost, plan.status) == ((5000 + 20) / 2, "feasible")


def test_recourse_is_found_within_the_carrier_caps_or_else_the_cap_is_named():
    flights = [
        flight("light", 0, 1, carrier="AA"),
        flight("heavy", 0, 2, carrier="UA", cost_weight=3),
    ]
    problem = program(*flights, rate=0, nominal=6, clears=[(0, 1)])
    given = [Assignment("light", at(60)), Assignment("heavy", at(70))]
    assert score(problem, given).plan.expected_cost == 10
    assert score(with_options(problem, max_carrier_cost_ratio=1), given).plan.expected_cost == 30
    [broken] = score(with_options(problem, max_carrier_cost_ratio=0.9), given).broken_rules
    assert "max_carrier_cost_ratio" in broken


def test_recourse_at_any_time_costs_what_a_scenario_at_that_time_would():
    draw = random.Random(1)
    pairs = list(planned(()))
    assert len(pairs) >= 5
    for problem, plan in pairs:
        time = problem.fca.start + (problem.fca.end - problem.fca.start) * draw.randrange(10) / 10
        listed = score(replace(problem, clearance=(Clearance(time, 0.5),)), orders(plan)).plan
        stage = recourse_at(problem, plan.initial.dispositions, time)
        assert stage.cost == pytest.approx(listed.scenarios[0].cost)
        assert stage.cost <= plan.initial.cost


def test_a_partial_clearance_frees_fewer_flights():
    problem = program(*(flight(name) for name in "ABCD"), rate=0)
    rows = solve(problem).initial.dispositions
    assert [recourse_at(problem, rows, at(0), rate).cost for rate in (None, 6, 0)] == [20, 60, 260]
    assert recourse_at(problem, rows, at(60)).cost == 260


@pytest.mark.parametrize(
    ("pointer", "minute", "rate"),
    [("/cleared_at", 61, None), ("/cleared_at", 4, None), ("/cleared_rate", 10, 5)],
)
def test_a_clearance_that_cannot_be_is_refused(pointer, minute, rate):
    with pytest.raises(InvalidProblemError) as caught:
        recourse_at(program(planning_time=at(5)), (), at(minute), rate)
    assert [fault.pointer for fault in caught.value.faults] == [pointer]


def test_ration_by_schedule_goes_by_due_time_whatever_the_weights_and_limits():
    around = (Alternate("north", 3),)
    problem = program(
        flight("third", 0, 3, cost_weight=9, alternates=around, max_delay_minutes=0),
        flight("second", 0, 2, alternates=around),
        flight("first", 0, 1),
    )
    first, second = Assignment("first", at(0)), Assignment("second", at(10))
    assert ration_by_schedule(problem) == (first, second, Assignment("third", at(20)))
    assert ration_by_schedule(problem, True) == (first, second, Assignment("third", at(0), "north"))


def general(seed, *without, **sizes):
    features = [name for name in random_features(seed) if name not in without]
    return with_options(random_general_problem(seed, features, **sizes), relative_gap=0)


def is_ordered(option, order):
    return (option.alternate, option.departs) == (order.alternate_id, instant(order.departure))


def find_min_cost_from(problem, initial):
    """By brute force, with each flight's initial options cut down to the given one."""
    search, given = BruteForce(problem), {order.flight_id: order for order in initial}
    offered = search.rules.initial_options
    search.rules.initial_options = lambda flight, options: [
        option for option in offered(flight, options) if is_ordered(option, given[flight.id])
    ]
    return search.best()[0]


def test_a_general_plans_recourse_is_the_best_that_brute_force_finds():
    verdicts = set()
    for seed in range(60):
        problem = general(seed)
        initial = ration_by_schedule(problem, reroute=bool(seed % 2))
        result = score(problem, initial)
        broken, plan = result.broken_rules, result.plan
        cost = plan.expected_cost if plan else inf
        assert cost == pytest.approx(find_min_cost_from(problem, initial), rel=1e-5), seed
        assert broken or result.recourse_proven, seed
        verdicts.add(broken[0].split(":")[0] if broken else "valid")
    assert {"valid", "no recourse is valid"} <= verdicts


@pytest.mark.parametrize("ration", [ration_by_schedule, ration_by_distance])
@pytest.mark.parametrize("reroute", [False, True])
def test_each_rationed_flight_has_the_cheapest_choice_that_was_free_at_its_turn(ration, reroute):
    checked = 0
    for seed in range(25):
        problem = general(seed, "holding", "schedule_order_limit", flights=6)
        rules, given = PlainRules(problem), {o.flight_id: o for o in ration(problem, reroute)}
        flights, taken = list(rules.flights), ()
        if ration is ration_by_distance:
            flights.sort(key=lambda each: -min(rules._crossings(each).values()))
        for each in flights:
            free = [
                option
                for option in rules.initial_options(each, rules.all_options(each))
                if (reroute or not option.alternate)
                and rules.holding_cost(rules.nodes[0], taken + option.needs) < inf
            ]
            if not free:
                break
            [chosen] = [option for option in free if is_ordered(option, given[each.id])]
            assert chosen.cost == pytest.approx(min(option.cost for option in free)), seed
            taken, checked = taken + chosen.needs, checked + 1
    assert checked > 60


def test_ration_by_distance_is_the_best_plan_for_one_queue_that_may_clear_early():
    draw = random.Random(2)
    flights = [flight(str(n), -10 * (k := draw.randrange(6)), 10 * k + n) for n in range(12)]
    problem = program(*flights, end=150, clears=[(10, 0.3), (40, 0.3)], nominal=60)
    by_distance, by_schedule = (
        score(problem, ration(problem)).plan.expected_cost
        for ration in (ration_by_distance, ration_by_schedule)
    )
    assert by_distance == pytest.approx(solve(problem).expected_cost)
    assert by_distance < by_schedule


def test_rationing_waits_for_a_slot_even_where_holding_would_be_cheaper():
    flights = [crossing_flight(name, 0, through(X=0)) for name in "AB"]
    problem = network([area("X")], flights, costs=Costs(holding_per_minute=0.1))
    assert ration_by_schedule(problem) == (Assignment("A", at(0)), Assignment("B", at(10)))


def test_a_plan_that_a_worsening_strands_is_invalid_and_the_scenario_and_fca_are_named():
    flights = [crossing_flight("A", 0, through(X=5, Y=30))]
    problem = network([area("X"), area("Y")], flights, scenario("closes", 10, 0, Y=0))
    assert score(problem, [Assignment("A", at(0))]).broken_rules == (
        "no recourse is valid: flight A has no slot that it can take at FCA Y in scenario closes",
    )
    assert score(problem, [Assignment("A", at(10))]).plan.scenarios[0].cost == 30


def test_a_hold_on_an_alternate_is_scored_however_long_or_else_refused():
    flights = [crossing_flight("A", 0, through(X=5), Alternate("north", 1))]
    problem = network([area("X")], flights, scenario("clears", 10, 0.5))
    problem = with_options(problem, hold_on_alternates=True)
    assert score(problem, [Assignment("A", at(9000), "north")]).plan.expected_cost == 4507
    [broken] = score(problem, [Assignment("A", at(10**9), "north")]).broken_rules
    assert broken == "flight A is held for too long to be scored"


def test_recourse_for_some_fcas_is_the_best_that_brute_force_finds():
    checked = 0
    for seed in range(30):
        features = {*random_features(seed), "several_fcas"} - {"carrier_cap"}
        problem = with_options(random_general_problem(seed, features), relative_gap=0)
        try:
            plan = solve(problem)
        except InfeasibleError:
            continue
        fca = problem.fcas[seed % len(problem.fcas)]
        time = max(fca.start + (fca.end - fca.start) / 4, problem.planning_time or fca.start)
        only = Scenario(time, 1, rates={fca.id: fca.rate_once_cleared})
        minimum = find_min_cost_from(replace(problem, scenarios=(only,)), orders(plan))
        assert recourse_at(problem, plan, time, None, [fca.id]).cost == pytest.approx(minimum), seed
        checked += 1
    assert checked > 15
