"""Ration by schedule, which the fairness limits are measured from."""

import pytest

from solver import RateStep
from solver.problem import with_options
from solver.verification.constraints import Constraints
from solver.verification.rationing import RationBySchedule
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.networks import area, crossing_flight, network, scenario, through
from tests.harness.problems import at
from tests.solver.plain_rules import PlainRules


def delays(problem):
    rations = RationBySchedule(Constraints(problem)).initial
    return {name: 10 * each.delay for name, each in rations.items()}


def costs(problem):
    return RationBySchedule(Constraints(problem)).expected_costs()


def test_flights_go_by_first_due_time_and_need_all_their_slots_at_once():
    flights = [
        crossing_flight("late", 0, through(A=2, B=12), max_delay_minutes=0),
        crossing_flight("early", 0, through(A=1, B=31)),
        crossing_flight("exempt", 20, through(B=0), exempt=True),
    ]
    assert delays(network([area("A"), area("B")], flights)) == {"early": 0, "late": 30}


def test_when_a_scenario_worsens_departed_flights_stay_and_no_queue_carries_over():
    flights = [crossing_flight("gone", 0, through(A=20)), crossing_flight("held", 20, through(A=1))]
    closed = (RateStep(at(10), 0), RateStep(at(40), 6))
    problem = network([area("A")], flights, scenario("worse", 10, 1, A=closed))
    assert costs(problem) == {"gone": 0, "held": 20}
    assert costs(with_options(problem, notice_minutes=21)) == {"gone": 0, "held": 10}


def test_a_flight_keeps_its_slots_until_its_turn_unless_a_rate_is_lowered():
    fcas = [area("A", 0), area("B"), area("C")]
    flights = [crossing_flight("X", 0, through(A=0, B=5)), crossing_flight("Y", 0, through(B=6))]
    eases = network(fcas, flights, scenario("s", 0, 1, A=6))
    assert costs(eases) == costs(with_options(eases, free_recourse=True)) == {"X": 10, "Y": 0}
    assert costs(network(fcas, flights, scenario("s", 0, 1, A=6, C=0))) == {"X": 0, "Y": 10}


def test_a_flight_whose_slots_never_line_up_is_not_delayed_and_takes_none():
    fcas = [area(name, 3, nominal=3) for name in "AB"]
    flights = [crossing_flight("X", 10, through(A=0, B=10)), crossing_flight("Y", 10, through(A=1))]
    assert delays(network(fcas, flights)) == {"X": 0, "Y": 0}


def test_the_search_ends_when_the_only_slots_that_line_up_are_taken():
    # From the end on, only every second 5-minute window has a slot, and these flights miss it.
    fcas = [area("A", 12, end=20, nominal=6, window_minutes=5)]
    flights = [crossing_flight(name, 0, through(A=0)) for name in "XYZ"]
    assert delays(network(fcas, flights)) == {"X": 0, "Y": 10, "Z": 0}


def test_the_search_has_no_last_slot_while_slots_keep_coming():
    flights = [crossing_flight(name, 0, through(A=0)) for name in "XYZ"]
    problem = network([area("A", 0, end=10, nominal=0.003)], flights)
    assert delays(problem) == {"X": 20_000, "Y": 40_000, "Z": 60_000}


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_the_plain_rules_on_mid_sized_problems(seed):
    problem = random_general_problem(seed, random_features(seed), flights=40, slots=24, scenarios=5)
    plain = PlainRules(problem)
    expected = {
        flight.id: sum(n.probability * plain.rationed(n)[flight.id].cost for n in plain.nodes)
        for flight in plain.flights
    }
    assert costs(problem) == pytest.approx(expected)
