"""Following a scenario tree by revisions.

AFP_TEST_SEEDS multiplies the number of seeds.
"""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

import solver
from solver import (
    Alternate,
    Clearance,
    Crossing,
    Fca,
    Hybrid,
    RateStep,
    Scenario,
    amend,
    changes_between,
    follow,
    follow_clearance,
    revise,
    solve,
)
from solver.verification.constraints import Constraints
from tests.harness.days import departures, flight, queue
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.problems import at, seeds
from tests.solver.brute_force import BruteForce

MINUTE = timedelta(minutes=1)


def planned_tree(seed, **size):
    features = {*random_features(seed), "tree"}
    problem = random_general_problem(seed, tuple(features), **size)
    if seed % 4 == 0:
        problem = replace(problem, fcas=tuple(replace(f, reserve_rate=4) for f in problem.fcas))
    try:
        return problem, solve(problem)
    except solver.InfeasibleError:
        return problem, None


def conditional_cost(plan, scenario, now):
    """What the plan was to cost given the scenario, and that no child of it came before `now`."""
    stages = [next(stage for stage in plan.scenarios if stage.id == scenario)]
    for stage in plan.scenarios:
        is_below = stage.after in [each.id for each in stages]
        if is_below and (stage.after != scenario or stage.time >= now):
            stages.append(stage)
    chance = sum(stage.probability for stage in stages)
    return sum(s.probability * s.cost for s in stages) / chance if chance else stages[0].cost


def next_step(draw, problem):
    """A scenario that comes true, and a time soon after it."""
    scenario = draw.choice([s for s in problem.scenarios if not s.after or draw.random() < 0.2])
    return scenario.id, scenario.time + draw.choice([0, 0, 1, 4]) * MINUTE


def assert_nobody_that_left_was_moved(flown, plan, now):
    revised = {row.flight_id: row for row in plan.initial.dispositions}
    for row in flown.dispositions:
        after = revised[row.flight_id]
        if row.departure >= now:
            assert after.departure >= now
        elif row.divert_time is None or row.divert_time < now:
            assert after == row
        else:
            assert (after.departure, after.alternate_id) == (row.departure, row.alternate_id)
            assert after.divert_time in (None, row.divert_time)


@pytest.mark.parametrize("part", range(4))
def test_a_walk_from_root_to_leaf_moves_nobody_that_has_left_and_costs_no_more(part):
    steps = hybrids = 0
    for seed in seeds(100)[part::4]:
        draw, (problem, plan) = random.Random(seed), planned_tree(seed, flights=7, scenarios=5)
        while plan and problem.scenarios:
            scenario, now = next_step(draw, problem)
            promised, branch = (
                conditional_cost(plan, scenario, now),
                follow(problem, plan, scenario),
            )
            freeze = draw.choice([0, 0, 5])
            problem = revise(branch.problem, branch, amend(branch.problem, now), (), freeze).problem
            plan = solve(problem)
            assert solver.verify(problem, plan) == [], seed
            assert plan.expected_cost <= promised * (1 + 2e-6) + 1e-9, seed
            assert not any(f.issued and f.issued.over_capacity for f in problem.flights), seed
            assert_nobody_that_left_was_moved(branch.stages[0], plan, now)
            steps, hybrids = steps + 1, hybrids + plan.initial.hybrid_flights
    assert steps >= 20 and hybrids


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_a_step_down_the_tree_costs_the_least_that_brute_force_finds(method):
    hybrids = 0
    for seed in seeds(60):
        draw, (problem, plan) = random.Random(seed), planned_tree(seed)
        if plan:
            scenario, now = next_step(draw, problem)
            branch = follow(problem, plan, scenario)
            amended = amend(branch.problem, now)
            amended = replace(amended, options=replace(amended.options, method=method))
            revised = revise(branch.problem, branch, amended, (), draw.choice([0, 5])).problem
            plan = solve(revised)
            minimum = BruteForce(revised).best()[0]
            assert plan.expected_cost == pytest.approx(minimum, rel=2e-6, abs=1e-8), seed
            hybrids += plan.initial.hybrid_flights
    assert hybrids


def worse_updates(draw, problem, now):
    fca = draw.choice(problem.fcas)
    amended = amend(problem, now, fca_id=fca.id, reduced_rate=draw.choice([0, 5, None]))
    later = now + draw.randint(0, 4) * MINUTE
    if draw.random() < 0.6 and later < max(each.end for each in problem.fcas):
        closing = Scenario(later, 0.3, "closes", rates={draw.choice(problem.fcas).id: 0})
        amended = amend(amended, now, scenarios=[closing])
    unlimited = replace(
        amended.options, max_carrier_cost_ratio=None, max_minutes_behind_schedule_order=None
    )
    flights = [
        replace(
            each, max_delay_minutes=None, departure=each.departure - draw.choice([0, 1]) * MINUTE
        )
        if each.departure > now + MINUTE
        else replace(each, max_delay_minutes=None)
        for each in amended.flights
    ]
    return replace(amended, options=unlimited, flights=tuple(flights))


@pytest.mark.parametrize("part", range(2))
def test_worse_weather_than_was_forecast_still_leaves_a_plan(part):
    over_capacity = 0
    for seed in seeds(100)[part::2]:
        draw, (problem, plan) = random.Random(seed), planned_tree(seed, flights=8)
        if plan:
            scenario, now = next_step(draw, problem)
            branch = follow(problem, plan, scenario)
            amended = worse_updates(draw, branch.problem, now)
            revision = revise(branch.problem, branch, amended, (), draw.choice([0, 5, 10]))
            plan = solve(revision.problem, start=revision.branch)
            assert plan.status == "optimal", seed
            issued = [each.issued for each in revision.problem.flights if each.issued]
            over_capacity += sum(each.over_capacity for each in issued)
            departed = [row for row in branch.stages[0].dispositions if row.departure < now]
            after = {row.flight_id: row for row in plan.initial.dispositions}
            assert all(after[row.flight_id].departure == row.departure for row in departed), seed
    assert over_capacity


def test_a_revision_has_exactly_the_capacity_that_the_scenario_had():
    differs = 0
    for seed in seeds(60):
        problem, plan = planned_tree(seed)
        for index, stage in enumerate(Constraints(problem).stages[1:] if plan else ()):
            known = follow(problem, plan, index).problem
            plain = replace(known, fcas=tuple(replace(f, superseded_rates=()) for f in known.fcas))
            wanted, revised, without_history = (
                [capacity.through(40)[:40] for capacity in each.capacity]
                for each in (stage, Constraints(known).stages[0], Constraints(plain).stages[0])
            )
            assert revised == wanted, seed
            differs += without_history != wanted
    assert differs


WEST = Fca(at(0), at(120), 6, 60, id="WEST")
TREE = (
    Scenario(at(20), 0.2, "eases", rates={"WEST": 12}),
    Scenario(at(40), 0.3, "clears", "eases"),
    Scenario(at(60), 0.1, "returns", "clears", {"WEST": 6}),
    Scenario(at(30), 0.1, "worsens", rates={"WEST": 3}),
)
DAY = replace(queue(*(flight(f"UA{n}", n) for n in range(8))), fca=WEST, scenarios=TREE)


def test_the_scenarios_rates_become_the_facts_and_its_subtree_the_forecast():
    known = follow(DAY, solve(DAY), "eases").problem
    assert known.planning_time == at(20)
    assert known.fca.reduced_rate == (RateStep(at(0), 6), RateStep(at(20), 12))
    assert [(s.id, s.after, s.probability) for s in known.scenarios] == [
        ("clears", None, 0.5),
        ("returns", "clears", 1 / 6),
    ]


def test_a_deep_scenario_brings_those_that_lead_to_it():
    known = follow(DAY, solve(DAY), "returns").problem
    assert [step.rate for step in known.fca.reduced_steps] == [6, 12, 60, 6]
    assert known.scenarios == ()


@pytest.mark.parametrize(
    ("now", "end", "left"),
    [
        (25, None, {"worsens": 0.25}),
        (20, at(50), {"eases": 0.2, "clears": 0.4, "worsens": 0.1}),
        (35, None, {}),
    ],
)
def test_a_scenario_that_has_not_come_goes_with_its_subtree(now, end, left):
    assert {s.id: s.probability for s in amend(DAY, at(now), end=end).scenarios} == left


def test_an_unknown_scenario_or_another_problems_plan_is_refused():
    for problem, scenario, pointer in [(DAY, "snows", "/scenario"), (queue(), 0, "/plan")]:
        with pytest.raises(solver.InvalidProblemError) as caught:
            follow(problem, solve(DAY), scenario)
        assert caught.value.faults[0].pointer == pointer


def test_with_several_fcas_an_update_must_name_its_own():
    both = replace(DAY, fca=None, fcas=(WEST, replace(WEST, id="EAST")), flights=())
    assert [f.end for f in amend(both, at(5), fca_id="EAST", end=at(90)).fcas] == [at(120), at(90)]
    for name in (None, "NORTH"):
        with pytest.raises(solver.InvalidProblemError, match=r"fca_id|NORTH"):
            amend(both, at(5), fca_id=name, reduced_rate=1)


AROUND = (Alternate("north", 2, hybrids=(Hybrid(20, 32, 0.25),)),)
TWO = queue(flight("UA0", 0), flight("UA1", 0, alternates=AROUND))


def cleared(now, **updates):
    plan = solve(TWO)
    branch = follow_clearance(TWO, plan, at(7))
    amended = amend(branch.problem, at(now), **updates)
    return plan, solve(revise(branch.problem, branch, amended).problem)


def test_a_recorded_clearance_keeps_its_hybrids():
    before, after = cleared(7)
    [change] = changes_between(before, after)
    assert (change.change, change.after.divert_time) == ("hybrid", at(20))
    assert after.expected_cost == 1


@pytest.mark.parametrize(("now", "route"), [(15, "secondary"), (25, "hybrid")])
def test_when_the_weather_returns_a_flight_that_has_not_turned_stays_clear(now, route):
    assert cleared(now, reduced_rate=0)[1].initial.dispositions[1].route == route


def test_a_listed_clearance_is_the_stored_scenario():
    problem = replace(TWO, clearance=(Clearance(at(7), 0.5),))
    plan = solve(problem)
    assert follow_clearance(problem, plan, at(7)).stages == plan.scenarios
    assert follow_clearance(problem, plan, at(7), 30).scenario is None


def test_an_fca_that_has_cleared_leaves_the_forecast_for_the_others():
    both = Scenario(at(50), 0.5, "both", rates={"WEST": 1, "EAST": 2})
    through = flight("UA0", 0, minutes_to_fca=None, crossings=(Crossing("EAST", 5),))
    problem = solver.Problem(
        flights=(through,), fcas=(WEST, replace(WEST, id="EAST")), scenarios=(both,)
    )
    known = follow_clearance(problem, solve(problem), at(10), fca_ids=["WEST"]).problem
    assert [fca.reduced_steps[-1].rate for fca in known.fcas] == [60, 6]
    assert known.scenarios == (replace(both, rates={"WEST": 60, "EAST": 2}),)


def test_a_start_is_kept_when_there_is_no_time_to_search():
    problem = random_general_problem(5, ("tree", "several_fcas", "unlimited_delay"), 60, 30, 6)
    plan = solve(problem)
    hurried = replace(problem, options=replace(problem.options, time_limit_seconds=1e-4))
    assert solve(hurried).expected_cost > plan.expected_cost * 1.001
    stages = (plan.initial, *plan.scenarios)
    assert solve(hurried, start=stages).expected_cost <= plan.expected_cost


def test_a_start_that_breaks_a_rule_is_ignored():
    plan, slower = solve(DAY), replace(DAY, fca=replace(WEST, reduced_rate=4))
    assert solve(slower, start=(plan.initial, *plan.scenarios)) == solve(slower)


def test_reserved_slots_go_to_flights_that_a_revision_adds():
    problem = queue(*(flight(f"UA{n}", 0) for n in range(4)))
    problem = replace(problem, fca=replace(problem.fca, reserve_rate=2))
    plan = solve(problem)
    assert sorted(departures(plan).values()) == [0, 20, 30, 50]
    for unscheduled, leaves in [(None, 10), (False, 60)]:
        new = flight("N1", 10, unscheduled=unscheduled)
        revised = solve(revise(problem, plan, amend(problem, at(5), flights=[new])).problem)
        assert departures(revised) == departures(plan) | {"N1": leaves}
