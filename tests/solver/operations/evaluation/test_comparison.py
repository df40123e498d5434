import random
from dataclasses import astuple, replace

import pytest

import solver
from solver import Alternate, Clearance, Hybrid, Issued, amend, compare, revise
from solver.operations.evaluation.baselines import LABELS
from solver.operations.evaluation.savings import saving
from solver.operations.evaluation.scoring import as_assignments
from solver.problem import with_options
from tests.harness.days import SEEDS, flight, planned_day, queue
from tests.harness.errors import ErrorLike
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.networks import area, crossing_flight, network, scenario, through
from tests.harness.problems import at
from tests.solver.brute_force import BruteForce

ROUNDING = 1e-5


def compared(problem):
    comparison = compare(problem, solver.solve(problem))
    return comparison, {each.name: each for each in comparison.plans}


def assert_ranked(comparison):
    ours, *baselines, floor = comparison.plans
    slack = ROUNDING * (1 + ours.expected_cost)
    assert floor.expected_cost <= ours.expected_cost + slack
    for baseline in baselines:
        if baseline.expected_cost is None or not baseline.keeps_limits:
            assert baseline.note
        else:
            assert ours.expected_cost <= baseline.expected_cost + slack
    if parts := comparison.saving_parts:
        assert parts.total == pytest.approx(baselines[1].expected_cost - ours.expected_cost)
        assert parts.total == pytest.approx(sum(astuple(parts)[1:]), abs=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_plan_lies_between_foresight_and_every_baseline(seed):
    assert_ranked(compare(*planned_day(seed)))


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_a_revised_plan_lies_between_foresight_and_every_baseline(seed):
    (problem, plan), now = planned_day(seed), at(20)
    amended = replace(amend(problem, now), options=solver.Options(relative_gap=0))
    revised = revise(problem, plan, amended, freeze_minutes=10).problem
    plan = solver.solve(revised)
    comparison = compare(revised, plan)
    assert saving(revised, plan).rival_expected_cost == comparison.plans[2].expected_cost
    assert_ranked(comparison)
    assert comparison.bound_flights > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_scoring_our_own_plan_returns_its_cost(seed):
    problem, plan = planned_day(seed)
    rows = plan.initial.dispositions
    orders = [solver.Assignment(row.flight_id, row.departure, row.alternate_id) for row in rows]
    assert solver.score(problem, orders).plan.expected_cost == pytest.approx(plan.expected_cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_recourse_at_any_time_passes_the_verifier(seed):
    draw, (problem, plan) = random.Random(seed), planned_day(seed)
    cleared_at, rate = at(draw.randrange(5400) / 60), draw.choice([12, 40])
    stage = solver.recourse_at(problem, plan.initial.dispositions, cleared_at, rate)
    certain = replace(
        problem,
        fca=replace(problem.fca, cleared_rate=rate),
        clearance=(Clearance(cleared_at, 1),),
        options=replace(problem.options, max_carrier_cost_ratio=None),
    )
    outcome = replace(
        plan,
        initial=replace(plan.initial, probability=0),
        scenarios=(replace(stage, probability=1),),
        expected_cost=stage.cost,
        expected_ground_delay_minutes=stage.ground_delay_minutes,
        expected_extra_air_minutes=stage.extra_air_minutes,
        lower_bound=stage.cost,
        gap=0,
    )
    assert solver.verify(certain, outcome) == []


def test_the_metrics_of_a_case_worked_by_hand():
    """UA1 waits 10 minutes unless the weather clears first, which it does with a chance of 0.6."""
    around = Alternate("north", 2, hybrids=(Hybrid(5, 12, 1),))
    problem = queue(
        flight("UA0", 0),
        flight("UA1", 0, alternates=(around,)),
        clearance=(Clearance(at(0), 0.6),),
    )
    _, plans = compared(problem)
    assert list(plans) == [name for name in LABELS if name != "each_fca_alone"]
    assert plans["ration_by_schedule"].expected_ground_delay_minutes == pytest.approx(4)
    assert plans["ration_by_schedule_with_reroutes"].expected_cost == pytest.approx(3.2)
    assert (plans["this_plan"].reroutes, plans["this_plan"].expected_reroutes) == (1, 0.4)


def test_each_baseline_is_announced_as_work_on_it_begins():
    problem, labels = queue(flight("UA0", 0)), []
    comparison = compare(problem, solver.solve(problem), labels.append)
    assert labels == [each.label for each in comparison.plans[1:]]


def test_the_plan_of_another_problem_is_refused():
    with pytest.raises(solver.InvalidProblemError) as caught:
        compare(queue(flight("DL1", 0)), solver.solve(queue(flight("UA0", 0))))
    assert caught.value.faults[0] == ErrorLike("plan_mismatch", flight_id="UA0")


def test_the_two_values_of_a_case_worked_by_hand():
    """Going around costs 32. A hold costs 120 if the FCA stays closed, and otherwise 10."""
    problem = queue(
        flight("UA0", -10, alternates=(Alternate("north", 8),)),
        clearance=(Clearance(at(0), 0.9),),
    )
    comparison, plans = compared(replace(problem, fca=replace(problem.fca, reduced_rate=0)))
    costs = [
        plans[name].expected_cost for name in ("weather_lasts", "this_plan", "perfect_foresight")
    ]
    assert costs == pytest.approx([32, 21, 12.2])
    assert comparison.value_of_planning_for_uncertainty == pytest.approx(11)
    assert comparison.value_of_perfect_forecast == pytest.approx(8.8)


def test_a_baseline_that_breaks_a_limit_says_so_and_one_with_no_plan_too():
    hurried = {"max_delay_minutes": 0, "alternates": (Alternate("north", 9),)}
    _, plans = compared(queue(flight("UA0", 0, **hurried), flight("UA1", 0, **hurried)))
    rationed = plans["ration_by_schedule"]
    assert (plans["this_plan"].expected_cost, rationed.expected_cost) == (36, 10)
    assert not rationed.keeps_limits
    assert "max_delay_minutes" in rationed.note
    assert (plans["no_reroutes"].status, plans["no_reroutes"].expected_cost) == ("infeasible", None)
    assert plans["ration_by_schedule_with_reroutes"].keeps_limits


def planned_network(seed, **sizes):
    problem = random_general_problem(seed, (*random_features(seed), "several_fcas"), **sizes)
    problem = with_options(problem, relative_gap=0)
    try:
        return problem, solver.solve(problem)
    except solver.InfeasibleError:
        return planned_network(seed + 10_000, **sizes)


@pytest.mark.parametrize("seed", range(20))
def test_a_general_plan_lies_between_foresight_and_every_baseline(seed):
    problem, plan = planned_network(seed, flights=7, slots=6)
    comparison, headline = compare(problem, plan), saving(problem, plan)
    assert_ranked(comparison)
    plans = {each.name: each for each in comparison.plans}
    rival = plans[headline.rival]
    assert (headline.rival_expected_cost, headline.note) == (rival.expected_cost, rival.note)
    assert [name for name, each in plans.items() if each.expected_cost is None] == [
        name for name in ("no_hybrids", "no_reroutes") if plans[name].status == "infeasible"
    ]


@pytest.mark.parametrize("seed", range(10))
def test_foresight_is_the_mean_of_the_optima_with_each_outcome_certain(seed):
    problem, plan = planned_network(seed, flights=3)
    free = with_options(problem, max_carrier_cost_ratio=None)
    by_id = {each.id: each for each in problem.scenarios}

    def branch(name, probability):
        if name is None:
            return ()
        return (*branch(by_id[name].after, 0), replace(by_id[name], probability=probability))

    mean = sum(
        stage.probability * BruteForce(replace(free, scenarios=branch(stage.id, 1))).best()[0]
        for stage in (plan.initial, *plan.scenarios)
        if stage.probability
    )
    assert compare(problem, plan).plans[-1].expected_cost == pytest.approx(mean, rel=ROUNDING)


def test_foresight_stays_a_lower_bound_when_its_solves_stop_early():
    problem, plan = planned_network(3, flights=30, slots=16)
    exact = compare(problem, plan).plans[-1]
    rough = compare(with_options(problem, relative_gap=0.5), plan).plans[-1]
    assert rough.expected_cost <= exact.expected_cost + ROUNDING
    assert "lower bound" in rough.note


def test_the_searches_of_128_scenarios_share_nine_time_limits(monkeypatch):
    """On a clock by which every solve takes all the time that it is given."""
    clock, limits = [0.0], []

    def slow_solve(problem):
        limits.append(problem.options.time_limit_seconds)
        clock[0] += limits[-1]
        return solver.solve(problem)

    scenarios = [scenario(str(n), n / 4, 1 / 200, X=9) for n in range(128)]
    problem = network([area("X")], [crossing_flight("A", 0, through(X=0))], *scenarios)
    plan = solver.solve(problem)
    monkeypatch.setattr("solver.deadline.monotonic", lambda: clock[0])
    monkeypatch.setattr("solver.operations.evaluation.comparison.solve", slow_solve)
    compare(problem, plan)
    assert len(limits) == 131
    assert limits[:3] == [60, 60, 60]
    assert 8 * 60 < sum(limits) <= 9 * 60


def test_a_baseline_that_needs_holding_does_not_pay_for_flights_already_over_capacity():
    """A and B left together, and fly over capacity. Rationed, C leaves before the FCA closes."""
    gone = [crossing_flight(name, -10, through(X=10), issued=Issued(at(-10))) for name in "AB"]
    flights = [*gone, crossing_flight("C", 0, through(X=30))]
    problem = network([area("X")], flights, scenario("closes", 20, 0.5, X=0), planning_time=at(-5))
    found = saving(problem, solver.solve(problem))
    assert (found.rival_expected_cost, found.keeps_limits) == (0.5 * 30 * 4, False)


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_further_down_the_tree_is_scored_and_compared(seed):
    problem, plan = planned_network(seed, flights=7, scenarios=4)
    first = next(each for each in problem.all_scenarios if each.after is None)
    branch = solver.follow(problem, plan, first.id)
    problem = revise(branch.problem, branch, amend(branch.problem, first.time), (), 5).problem
    plan = solver.solve(problem)
    own = solver.score(problem, as_assignments(problem, plan.initial.dispositions)).plan
    assert own.expected_cost == pytest.approx(plan.expected_cost, rel=ROUNDING)
    comparison = compare(problem, plan)
    assert_ranked(comparison)
    assert saving(problem, plan).rival_expected_cost == comparison.plans[2].expected_cost


def test_rationing_that_a_worsening_would_break_is_scored_with_holding():
    """Rationed, it has left when the FCA closes, and holds from 18:30 to 19:00 at 4 a minute."""
    flights = [crossing_flight("A", 0, through(X=30))]
    problem = network([area("X")], flights, scenario("closes", 10, 0.5, X=0))
    comparison, plans = compared(problem)
    rationed = plans["ration_by_schedule"]
    assert (rationed.expected_cost, rationed.expected_holding_minutes) == (60, 15)
    assert not rationed.keeps_limits
    assert "airborne holding at 4 a minute" in rationed.note
    assert plans["this_plan"].expected_cost == (10 + 30) / 2
    assert comparison.value_of_planning_together is None


def test_fcas_planned_alone_send_flights_into_each_other():
    """Alone, X sends its second flight through Y, whose one slot has a flight with no detour.

    That flight, being due later, then waits an hour. Together, the second flight goes round both.
    """
    through_y, round_both = Alternate("y", 1, crossings=through(Y=0)), Alternate("far", 5)
    flights = [
        crossing_flight("first", 0, through(X=0)),
        crossing_flight("second", 0, through(X=1), through_y, round_both),
        crossing_flight("third", 0, through(Y=2)),
    ]
    one_slot = (solver.RateStep(at(0), 6), solver.RateStep(at(10), 0))
    comparison, plans = compared(network([area("X", one_slot), area("Y", one_slot)], flights))
    assert (plans["this_plan"].expected_cost, plans["each_fca_alone"].expected_cost) == (20, 64)
    assert plans["each_fca_alone"].keeps_limits
    assert comparison.value_of_planning_together == 44


def test_fcas_that_share_no_flight_gain_nothing_from_being_planned_together():
    flights = [
        crossing_flight(f"{name}{n}", 0, through(**{name: n}), cost_weight=n + 1)
        for name in "XY"
        for n in range(3)
    ]
    comparison, plans = compared(network([area("X"), area("Y")], flights, scenario("c", 10, 0.5)))
    assert comparison.value_of_planning_together == 0
    assert plans["ration_by_schedule"].expected_cost > plans["this_plan"].expected_cost


def test_the_saving_and_its_parts_in_a_case_worked_by_hand():
    """Rationing sends DL1 round for 8, or 4 on its hybrid. Sending UA0 costs 4, with no hybrid."""
    dear = Alternate("north", 2, hybrids=(Hybrid(5, 12, 1),))
    problem = queue(
        flight("UA0", 0, alternates=(Alternate("south", 1),)),
        replace(flight("DL1", 0, alternates=(dear,)), minutes_to_fca=11),
        clearance=(Clearance(at(1), 0.5),),
    )
    plan = solver.solve(problem)
    found = saving(problem, plan)
    assert (found.expected_cost, found.rival_expected_cost, found.saving) == (4, 6, 2)
    assert found.share == pytest.approx(1 / 3)
    assert list(map(astuple, found.carriers)) == [("DL", 0, 6, 0), ("UA", 4, 0, None)]
    assert astuple(compare(problem, plan).saving_parts) == (2, 4, -2, 0)
