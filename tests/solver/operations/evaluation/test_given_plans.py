"""Given plans whose times would make the model very large."""

from dataclasses import replace

import pytest

from solver import Alternate, Assignment, InvalidProblemError, recourse_at, score, solve
from solver.operations.evaluation import given_plans
from solver.operations.evaluation.scoring import ration_by_schedule
from solver.problem import with_options
from tests.harness.networks import area, crossing_flight, network, scenario, through
from tests.harness.problems import at, random_program

DAY_MINUTES = 1440


def build_problem(scenario_count):
    flights = [crossing_flight("A", 0, through(X=5), Alternate("north", 1))]
    scenarios = [scenario(f"s{index}", 10, 0.5 / scenario_count) for index in range(scenario_count)]
    return network([area("X")], flights, *scenarios)


def test_a_departure_in_the_wrong_month_is_rejected_if_the_model_would_be_large():
    initial = [Assignment("A", at(60 * DAY_MINUTES))]
    expected = ("flight A is held for too long to be scored",)
    assert score(build_problem(128), initial).broken_rules == expected
    # With probability 0.5 it waits 60 days, and otherwise 10 minutes.
    assert score(build_problem(1), initial).plan.expected_cost == 30 * DAY_MINUTES + 5


def test_a_delay_of_one_day_is_scored_with_the_maximum_number_of_scenarios():
    plan = score(build_problem(128), [Assignment("A", at(DAY_MINUTES))]).plan
    assert plan.expected_cost == pytest.approx(DAY_MINUTES / 2 + 5)


def test_recourse_at_names_a_flight_that_is_held_too_long():
    problem = with_options(build_problem(1), hold_on_alternates=True)
    [row] = solve(problem).initial.dispositions
    held = replace(row, route="secondary", alternate_id="north", departure=at(10**9))
    with pytest.raises(InvalidProblemError, match="flight A is held for too long"):
        recourse_at(problem, [held], at(10))


@pytest.mark.parametrize("limit", ["MAX_FLOW_ARCS", "FLOW_ARCS_PER_SECOND", "MAX_ADDED_WINDOWS"])
def test_a_rationed_plan_has_the_same_cost_past_each_limit(monkeypatch, limit):
    problems = [random_program(seed, (), flights=7, slots=6) for seed in range(8)]
    problems = [with_options(problem, relative_gap=0) for problem in problems]

    def compute_costs():
        plans = [score(each, ration_by_schedule(each)).plan for each in problems]
        return [plan.expected_cost for plan in plans if plan]

    expected = compute_costs()
    monkeypatch.setattr(given_plans, limit, 0)
    assert any(expected)
    assert compute_costs() == pytest.approx(expected)
