"""A request with no plan says which flights conflict, and which limit to relax."""

import random
from dataclasses import replace

import pytest

from solver import (
    Alternate,
    Costs,
    InfeasibleError,
    RateStep,
    Resource,
    ResourceUse,
    SolveParameters,
    solve,
)
from solver.parameters import PackingParameters
from solver.problem import with_options
from tests.harness import networks
from tests.harness.general_problems import random_general_problem
from tests.harness.networks import area, crossing_flight, network, scenario
from tests.harness.problems import at, flight, program, random_program


def refusal(problem):
    with pytest.raises(InfeasibleError) as caught:
        solve(problem)
    return caught.value


def test_only_the_flights_that_compete_are_named():
    tight = [flight(name, max_delay_minutes=10) for name in "ABC"]
    error = refusal(program(*tight, flight("patient"), flight("later", 40, max_delay_minutes=0)))
    assert (error.flight_ids, error.limits) == (("A", "B", "C"), ("max_delay_minutes",))
    assert "Only 2 of these 3 flights can fit: A, B, C" in error.detail


def test_a_lone_flight_at_a_closed_fca_is_named():
    error = refusal(program(flight("A", max_delay_minutes=50), rate=0))
    assert error.flight_ids == ("A",)
    assert "max_delay_minutes" in error.detail


def test_the_schedule_order_limit_is_named():
    flights = flight("first", 0, 1), flight("urgent", 0, 2, max_delay_minutes=0)
    error = refusal(with_options(program(*flights), max_minutes_behind_schedule_order=0))
    assert error.flight_ids == ("first", "urgent")
    assert "max_minutes_behind_schedule_order" in error.limits


def through(name, *resources):
    routes = tuple(Alternate(r, n + 1, uses=(ResourceUse(r, 0),)) for n, r in enumerate(resources))
    return flight(name, max_delay_minutes=0, alternates=routes)


RESOURCES = (Resource("north", 4), Resource("south", 4))


def test_a_full_resource_is_named():
    flights = through("A", "north"), through("B", "north"), through("C", "south")
    error = refusal(program(*flights, rate=0, resources=RESOURCES))
    assert (error.flight_ids, error.limits) == (("A", "B"), ("max_delay_minutes", "resources"))


def test_a_plan_is_found_where_taking_the_cheapest_alternate_would_strand_a_flight():
    flights = through("A", "north", "south"), through("B", "north")
    plan = solve(program(*flights, rate=0, resources=RESOURCES))
    assert [row.alternate_id for row in plan.initial.dispositions] == ["south", "north"]


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_a_carrier_cap_that_cannot_hold_is_named(method):
    problem = program(*(flight(name, carrier="UA") for name in "ABC"))
    error = refusal(with_options(problem, max_carrier_cost_ratio=0.9, method=method))
    assert error.limits == ("max_carrier_cost_ratio",)
    assert "UA" in error.detail


@pytest.mark.parametrize("extensions", [(), ("resources",)])
def test_the_named_flights_have_no_plan_even_by_themselves(extensions):
    refused = 0
    for seed in range(25):
        problem = random_program(seed, extensions, flights=14, slots=8)
        problem = replace(problem, planning_time=None)
        try:
            solve(problem)
        except InfeasibleError as error:
            refused += 1
            named = tuple(f for f in problem.flights if f.id in error.flight_ids or f.exempt)
            assert refusal(replace(problem, flights=named)).flight_ids == error.flight_ids, seed
    assert refused >= 5


def airborne(names, **minutes):
    """Flights that must leave at once, and are in the air before any scenario acts."""
    return [crossing_flight(n, 0, networks.through(**minutes), max_delay_minutes=0) for n in names]


CAUGHT = network(
    [area("A"), area("B")],
    [*airborne("X", A=20), *airborne("Y", B=20)],
    scenario("eases", 5, 0.2, A=12),
    scenario("slows", 5, 0.2, A=3, B=3),
    scenario("closes", 10, 0, "eases", B=0),
)


def test_the_scenario_and_the_fca_are_named_and_holding_is_suggested():
    problem = replace(CAUGHT, scenarios=CAUGHT.scenarios[::2])
    error = refusal(problem)
    assert (error.flight_ids, error.fca_ids, error.scenario_ids) == (("Y",), ("B",), ("closes",))
    assert "at FCA B in scenario closes" in error.detail
    assert "holding_per_minute" in error.detail
    assert solve(replace(problem, costs=Costs(holding_per_minute=5))).status == "optimal"


def test_of_several_scenarios_that_lower_a_rate_one_that_is_enough_is_named():
    harmless = scenario("slows", 5, 0.2, A=5.9)
    problem = replace(
        CAUGHT, flights=CAUGHT.flights[1:], scenarios=(*CAUGHT.scenarios[::2], harmless)
    )
    assert refusal(problem).scenario_ids == ("closes",)


def test_no_scenario_is_blamed_when_the_initial_plan_is_infeasible():
    error = refusal(replace(CAUGHT, flights=tuple(airborne("XY", A=20))))
    assert (error.fca_ids, error.scenario_ids) == (("A",), ())
    assert "at FCA A in the initial plan" in error.detail


def test_a_plan_is_found_that_only_fits_because_flights_can_react():
    # No one departure suits both scenarios, but the flight is still on the ground for each.
    problem = network(
        [area("A")],
        [crossing_flight("X", 10, networks.through(A=0), max_delay_minutes=10)],
        scenario("early", 0, 0.3, A=(RateStep(at(0), 0), RateStep(at(20), 6))),
        scenario("late", 0, 0.3, A=(RateStep(at(20), 0),)),
    )
    plan = solve(problem)
    assert [stage.ground_delay_minutes for stage in plan.scenarios] == [10, 0]


BY_PRICES = SolveParameters(packing=PackingParameters(max_choices=1))


def test_prices_and_cp_sat_agree_on_which_problems_have_a_plan():
    features, outcomes = ("several_fcas", "worsening", "resources"), []
    for seed in range(30):
        problem = random_general_problem(seed, features, flights=14, slots=8)
        problem = with_options(problem, relative_gap=1)
        try:
            solve(problem)
        except InfeasibleError:
            with pytest.raises(InfeasibleError) as caught:
                solve(problem, parameters=BY_PRICES)
            named = caught.value.flight_ids
            alone = tuple(f for f in problem.flights if f.id in named or f.exempt)
            assert refusal(replace(problem, flights=alone)), seed
            outcomes.append("cannot all fit" in caught.value.detail)
        else:
            assert solve(problem, parameters=BY_PRICES).initial, seed
    assert sum(outcomes) >= 2


@pytest.mark.parametrize("behind", [0, 10])
def test_ration_by_schedule_is_the_plan_when_greedy_reroutes_strand_a_flight(behind):
    draw = random.Random(behind)
    flights = [
        flight(
            f"F{n}",
            n - (far := draw.randint(10, 90)),
            far,
            alternates=(Alternate("n", 2, uses=(ResourceUse("north", 5),)),) * (n % 2),
        )
        for n in range(300)
    ]
    problem = program(*flights, rate=20, nominal=70, end=300, slot=2, resources=RESOURCES)
    hurried = with_options(
        problem, max_minutes_behind_schedule_order=behind, time_limit_seconds=1e-6
    )
    plan = solve(hurried)
    assert plan.expected_cost <= plan.fairness.schedule_order_cost
