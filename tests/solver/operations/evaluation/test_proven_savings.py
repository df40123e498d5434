"""Savings rest on lower bounds, and are computed within the time limit or not at all."""

from dataclasses import astuple, replace
from itertools import count

import pytest

import solver
from solver import Clearance, Contender
from solver.deadline import Deadline, TimeoutExpiredError, check_timeout, enforce_timeout
from solver.heuristics.recourse_flow import RecourseFlows
from solver.operations.evaluation import baselines as baselines
from solver.operations.evaluation.comparison_results import build_comparison
from solver.problem import with_options
from tests.harness.days import flight, queue
from tests.harness.problems import at
from tests.solver.operations.evaluation.test_comparison import planned_network

BASELINE = "ration_by_schedule_with_reroutes"


class FakeClock:
    def __init__(self, monkeypatch):
        self.seconds, self._monkeypatch = 0.0, monkeypatch
        monkeypatch.setattr("solver.deadline.monotonic", lambda: self.seconds)

    def add_call_delay(self, owner, name, seconds):
        """Make each call of `owner.name` take `seconds`. Return the list of calls."""
        function, calls = getattr(owner, name), []

        def call_slowly(*args, **kwargs):
            calls.append(args)
            self.seconds += seconds
            return function(*args, **kwargs)

        self._monkeypatch.setattr(owner, name, call_slowly)
        return calls


@pytest.fixture
def clock(monkeypatch):
    solver.warm_up()
    return FakeClock(monkeypatch)


@pytest.fixture(scope="module")
def many_scenarios():
    clearance = tuple(Clearance(at(n), 0.02) for n in range(40))
    problem = queue(*(flight(f"UA{n}", n) for n in range(4)), clearance=clearance)
    problem = with_options(problem, time_limit_seconds=10)
    return problem, solver.solve(problem)


def build_row(name, expected_cost, lower_bound):
    return Contender(name, name, "scored", expected_cost, lower_bound=lower_bound)


@pytest.mark.parametrize(("bound_ratio", "expected_share"), [(1.25, 0.2), (1.0, None), (0.5, None)])
def test_an_unproven_saving_is_measured_from_the_lower_bound(
    monkeypatch, bound_ratio, expected_share
):
    problem = queue(flight("UA0", 0), flight("UA1", 0, cost_weight=4))
    plan, score = solver.solve(problem), baselines.checked_recourse
    assert solver.saving(problem, plan).share == 0.75

    def score_with_weak_bound(*args):
        broken, recourse = score(*args)
        return broken, recourse._replace(bound=10 * bound_ratio, proven=False)

    monkeypatch.setattr(baselines, "checked_recourse", score_with_weak_bound)
    result = solver.saving(problem, plan)
    assert (result.expected_cost, result.rival_expected_cost) == (10, 40)
    assert (result.rival_lower_bound, result.is_lower_bound) == (10 * bound_ratio, True)
    assert (result.saving, result.share) == (expected_share and 2.5, expected_share)
    assert [each.cost_ratio for each in result.carriers] == [None]


def test_each_value_takes_the_least_favourable_end_of_each_cost():
    costs = {
        "this_plan": (100, 90),
        BASELINE: (300, 200),
        "weather_lasts": (130, 120),
        "no_hybrids": (150, 140),
        "each_fca_alone": (110, 95),
        "perfect_foresight": (80, 50),
    }
    rows = {name: build_row(name, *pair) for name, pair in costs.items()}
    comparison = build_comparison(rows, build_row(BASELINE, 320, 310), 0)
    assert comparison.value_of_planning_for_uncertainty == 120 - 100
    assert comparison.value_of_perfect_forecast == 90 - 80
    assert comparison.value_of_planning_together is None
    assert astuple(comparison.saving_parts) == (100, 310 - 150 - 30, 100 - (320 - 140), 20)
    assert comparison.plans[-1].expected_cost == 50
    assert len(comparison.lower_bound_fields) == 4


@pytest.mark.parametrize("seed", [3, 5])
def test_no_search_that_stops_early_overstates_a_value(seed, monkeypatch):
    problem, plan = planned_network(seed, flights=14, slots=10)
    exact, ticks = solver.compare(problem, plan), count()
    assert exact.lower_bound_fields == ()
    monkeypatch.setattr("solver.deadline.monotonic", lambda: next(ticks) / 100)
    rough = solver.compare(with_options(problem, time_limit_seconds=0.3), plan)
    assert rough.lower_bound_fields
    for field in ("value_of_planning_for_uncertainty", "value_of_perfect_forecast"):
        assert (getattr(rough, field) or 0) <= getattr(exact, field) + 1e-3
    for row, exact_row in zip(rough.plans, exact.plans, strict=True):
        if row.lower_bound is not None:
            assert row.lower_bound <= exact_row.expected_cost + 1e-3


def test_no_value_is_derived_from_an_unfinished_initial_plan(many_scenarios, monkeypatch):
    problem, plan = many_scenarios
    monkeypatch.setattr(
        "solver.operations.evaluation.comparison.solve",
        lambda *args: replace(solver.solve(*args), status="feasible"),
    )
    comparison = solver.compare(problem, plan)
    row = next(each for each in comparison.plans if each.name == "weather_lasts")
    assert (row.status, row.lower_bound) == ("feasible", None)
    assert (comparison.value_of_planning_for_uncertainty, comparison.saving_parts) == (None, None)


def test_the_saving_stops_between_flows_at_the_time_limit(many_scenarios, clock):
    flows = clock.add_call_delay(RecourseFlows, "best", 1)
    result = solver.saving(*many_scenarios)
    assert len(flows) == 10
    assert (result.saving, result.share, result.rival_expected_cost) == (None, None, None)
    assert "time limit" in result.note


def test_the_saving_solves_each_flow_once(many_scenarios, clock):
    flows = clock.add_call_delay(RecourseFlows, "best", 0)
    assert solver.saving(*many_scenarios).saving is not None
    assert len(flows) == 40


def test_rationing_counts_against_the_time_limit(many_scenarios, clock):
    clock.add_call_delay(baselines, "ration_by_schedule", 10)
    scorings = clock.add_call_delay(baselines, "checked_recourse", 0)
    assert solver.saving(*many_scenarios).saving is None
    assert scorings == []


def test_a_comparison_starts_no_step_after_nine_time_limits(many_scenarios, clock):
    clock.add_call_delay(solver.search.driver, "discretise", 4)
    comparison = solver.compare(*many_scenarios)
    assert clock.seconds <= 9 * 10 + 4
    assert (comparison.plans[-1].status, comparison.value_of_perfect_forecast) == ("unsolved", None)
    assert comparison.plans[1].status == "scored"


def test_a_timeout_caps_deadlines_and_ends_with_its_block(clock):
    with pytest.raises(TimeoutExpiredError), enforce_timeout(5), enforce_timeout(60):
        assert (Deadline(60).left(), Deadline(1).moved(60).left()) == (5, 5)
        clock.seconds = 5
        check_timeout()
    check_timeout()
    assert Deadline(60).left() == 60
