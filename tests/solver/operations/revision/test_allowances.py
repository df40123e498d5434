"""A fairness cap always admits the plan in force, whatever has happened since it was made."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

import solver
from solver.problem import with_options
from tests.harness.days import departures, flight, queue, random_flight
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.problems import at, seeds
from tests.solver.test_optimality import plan_or_none


def solve_revision(problem, plan, amended, **arguments):
    revision = solver.revise(problem, plan, amended, **arguments)
    return solver.solve(revision.problem, start=revision.branch)


def test_a_flight_that_misses_its_slot_takes_the_next_although_rationing_costs_nothing():
    problem = with_options(queue(flight("UA1", 0), flight("DL2", 30)), max_carrier_cost_ratio=1.5)
    amended = solver.amend(problem, at(10))
    plan = solve_revision(problem, solver.solve(problem), amended, not_departed=["UA1"])
    assert (departures(plan), plan.expected_cost) == ({"UA1": 10, "DL2": 30}, 10)


def test_a_cancellation_does_not_put_another_carrier_over_its_cap():
    flights = [flight("DL1", 0), flight("DL2", 0), flight("UA3", 0)]
    problem = with_options(queue(*flights), max_carrier_cost_ratio=1)
    amended = solver.amend(problem, at(20))
    updates = {"cancelled": ["DL2"], "not_departed": ["DL2"]}
    plan = solve_revision(problem, solver.solve(problem), amended, **updates)
    assert departures(plan) == {"DL1": 0, "UA3": 20}


def test_a_new_carrier_waits_behind_frozen_flights():
    problem = queue(*(flight(f"UA{n}", 10) for n in range(3)))
    problem = with_options(problem, max_carrier_cost_ratio=1)
    amended = solver.amend(problem, at(0), flights=[flight("AA9", 10)])
    plan = solve_revision(problem, solver.solve(problem), amended, freeze_minutes=60)
    assert departures(plan)["AA9"] == 40


def test_the_cap_still_binds_in_a_revision_and_a_lower_one_takes_effect():
    flights = [flight("DL1", 10), flight("UA2", 10, cost_weight=5), flight("AA3", 90)]
    uncapped = queue(*flights)
    capped = with_options(uncapped, max_carrier_cost_ratio=1)
    assert departures(solver.solve(uncapped))["DL1"] == 20
    for parent in (capped, uncapped):
        amended = solver.amend(capped, at(0))
        plan = solve_revision(parent, solver.solve(parent), amended, cancelled=["AA3"])
        assert departures(plan) == {"DL1": 10, "UA2": 20}


@pytest.mark.parametrize("update", ["higher_rate", "lower_rate", "missed_under_both_limits"])
def test_a_cap_of_at_least_1_admits_rationing_if_the_plan_in_force_does_not_fit(update):
    for seed in seeds(20):
        draw = random.Random(seed)
        flights = (replace(random_flight(draw, f"F{n}"), max_delay_minutes=None) for n in range(12))
        problem = with_options(
            queue(*flights, clearance=(solver.Clearance(at(70), 0.4),), slot_minutes=5),
            max_carrier_cost_ratio=draw.choice([1, 1.2]),
            max_minutes_behind_schedule_order=10 if update.startswith("missed") else None,
            relative_gap=0.2,
        )
        plan, now = solver.solve(problem), at(draw.randint(5, 60))
        rate = {"higher_rate": 7, "lower_rate": 4}.get(update)
        rows = [row for row in plan.initial.dispositions if row.departure < now and not row.exempt]
        missed = [] if rate else [row.flight_id for row in rows if draw.random() < 0.4]
        amended = solver.amend(problem, now, reduced_rate=rate)
        assert solve_revision(problem, plan, amended, freeze_minutes=15, not_departed=missed), seed


@pytest.mark.parametrize("is_general", [False, True])
def test_no_flight_update_leaves_a_capped_program_without_a_plan(is_general):
    revised_count = 0
    for seed in seeds(30):
        draw = random.Random(seed)
        features = {*random_features(seed)} - {"narrow_windows"}
        if is_general:
            problem = random_general_problem(seed, features, flights=8, slots=8)
        else:
            flights = (random_flight(draw, f"F{n}") for n in range(12))
            problem = queue(*flights, clearance=(solver.Clearance(at(50), 0.4),))
        flights = tuple(replace(each, max_delay_minutes=None) for each in problem.flights)
        problem = with_options(
            replace(problem, flights=flights),
            max_carrier_cost_ratio=draw.choice([0.9, 1, 1.2]),
            relative_gap=0.1,
        )
        if (plan := plan_or_none(problem)) is None:
            continue
        rows = [row for row in plan.initial.dispositions if not row.exempt]
        now = max(draw.choice(rows).departure + timedelta(minutes=1), at(0))
        missed = [row.flight_id for row in rows if row.departure < now and draw.random() < 0.4]
        waiting = [row.flight_id for row in rows if row.departure >= now]
        cancelled = draw.sample(waiting, min(len(waiting), draw.randint(0, 2)))
        added = replace(flights[0], id="new", carrier="ZZ", departure=now, exempt=False)
        late = [
            replace(each, departure=now + timedelta(minutes=7))
            for each in flights
            if each.id in waiting and each.id not in cancelled and draw.random() < 0.2
        ]
        amended = solver.amend(problem, now, flights=[added, *late])
        if draw.random() < 0.3:
            amended = replace(amended, costs=replace(amended.costs, air_per_minute=9))
        arguments = {"cancelled": cancelled, "not_departed": missed}
        freeze = draw.choice([0, 0, 15])
        assert solve_revision(problem, plan, amended, freeze_minutes=freeze, **arguments), seed
        revised_count += 1
    assert revised_count >= 10
