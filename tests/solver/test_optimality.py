"""The solver against brute force, on both methods.

AFP_TEST_SEEDS multiplies the number of seeds: 20 tries about 7,000 general problems.
"""

from dataclasses import replace
from math import inf

import pytest

from solver import InfeasibleError, solve
from solver.problem import with_options
from tests.harness.general_problems import FEATURES, random_features, random_general_problem
from tests.harness.problems import EXTENSIONS, random_program, revised, seeds
from tests.solver.brute_force import BruteForce

METHODS = ("auto", "cp-sat")
MIXES = [(), *((name,) for name in EXTENSIONS), EXTENSIONS]


def plan_or_none(problem, method="auto"):
    try:
        return solve(with_options(problem, method=method))
    except InfeasibleError:
        return None


def changes(problem, plan):
    issued = {flight.id: flight.issued for flight in problem.flights if flight.issued}
    return sum(
        (row.departure, row.alternate_id) != (given.departure, given.alternate_id)
        for row in plan.initial.dispositions
        if (given := issued.get(row.flight_id))
    )


def delays_any(problem, plan):
    issued = {flight.id: flight.issued for flight in problem.flights if flight.issued}
    rows = [row for row in plan.initial.dispositions if row.flight_id in issued]
    return any(row.departure > issued[row.flight_id].departure for row in rows)


def assert_matches_brute_force(problem, seed):
    minimum, fewest = BruteForce(problem).best()
    for method in METHODS:
        plan = plan_or_none(problem, method)
        cost = plan.expected_cost if plan else inf
        assert cost == pytest.approx(minimum, rel=2e-6, abs=1e-8), (seed, method)
        if plan:
            assert plan.status == "optimal", (seed, method)
            assert plan.lower_bound <= minimum * (1 + 1e-8) + 1e-9, (seed, method)
            # Keeping delayed flights in their order may take more changes.
            assert changes(problem, plan) == fewest or delays_any(problem, plan), (seed, method)
    return minimum


@pytest.mark.parametrize("extensions", MIXES, ids=lambda names: "+".join(names) or "paper")
def test_cost_is_the_least_that_brute_force_finds(extensions):
    costs = [assert_matches_brute_force(random_program(s, extensions), s) for s in seeds(30)]
    assert sum(0 < cost < inf for cost in costs) >= 10


@pytest.mark.parametrize(
    "features",
    [(), *((name,) for name in FEATURES), FEATURES],
    ids=["none", *FEATURES, "all"],
)
def test_a_general_problem_costs_the_least_that_brute_force_finds(features):
    costs = [assert_matches_brute_force(random_general_problem(s, features), s) for s in seeds(10)]
    assert sum(0 < cost < inf for cost in costs) >= 3


@pytest.mark.parametrize("part", range(4))
def test_so_does_a_problem_with_a_random_mix_of_features(part):
    costs = [
        assert_matches_brute_force(random_general_problem(seed, random_features(seed)), seed)
        for seed in seeds(96)[part::4]
    ]
    assert sum(0 < cost < inf for cost in costs) >= 10
    assert inf in costs


@pytest.mark.parametrize("extensions", [(), EXTENSIONS], ids=["paper", "extended"])
def test_a_revision_has_the_least_cost_and_then_the_fewest_changes(extensions):
    revisions = 0
    for seed in seeds(30):
        problem = random_program(seed, extensions)
        if plan := plan_or_none(problem):
            revisions += assert_matches_brute_force(revised(problem, plan, seed), seed) < inf
    assert revisions >= 10


@pytest.mark.parametrize("extensions", [(), EXTENSIONS[:2], EXTENSIONS[3:], ("cap",)])
def test_both_methods_agree_beyond_the_reach_of_brute_force(extensions):
    planned = 0
    for seed in range(6):
        problem = random_program(seed, extensions, flights=18, slots=12, scenarios=3)
        unlimited = tuple(replace(flight, max_delay_minutes=None) for flight in problem.flights)
        auto, whole = (plan_or_none(replace(problem, flights=unlimited), m) for m in METHODS)
        assert (auto is None) == (whole is None), seed
        if auto:
            planned += 1
            assert (auto.status, whole.status) == ("optimal", "optimal"), seed
            assert auto.expected_cost == pytest.approx(whole.expected_cost, rel=3e-6), seed
    assert planned >= 2


def test_both_methods_agree_on_general_problems_beyond_the_reach_of_brute_force():
    planned = 0
    for seed in seeds(8):
        problem = random_general_problem(seed, random_features(seed), flights=12, slots=10)
        auto, whole = (plan_or_none(problem, method) for method in METHODS)
        assert (auto is None) == (whole is None), seed
        if auto:
            planned += 1
            assert (auto.status, whole.status) == ("optimal", "optimal"), seed
            assert auto.expected_cost == pytest.approx(whole.expected_cost, rel=3e-6), seed
    assert planned >= 2


def test_each_option_that_is_taken_away_costs_no_less():
    hybrids_help = reroutes_help = 0
    for seed in range(25):
        problem = random_program(seed, flights=12, slots=8)
        switches = [(True, True), (True, False), (False, False)]
        plans = [plan_or_none(with_options(problem, reroute=r, hybrid=h)) for r, h in switches]
        every, no_hybrid, no_reroute = (plan.expected_cost if plan else inf for plan in plans)
        assert every <= no_hybrid * (1 + 2e-6) and no_hybrid <= no_reroute * (1 + 2e-6), seed
        hybrids_help += every < no_hybrid
        reroutes_help += no_hybrid < no_reroute
    assert hybrids_help and reroutes_help
