"""Flights due after the recovery use capacity, and the default recovery outlasts the queue."""

import random
from collections import Counter
from dataclasses import replace
from math import inf

import pytest

import solver
from solver import Crossing, Fca, Flight, Problem, Scenario
from solver.problem import replace_fcas, with_options
from solver.recovery import fill_recovery
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.problems import START, at, flight, program, seeds
from tests.solver.plain_rules import PlainRules, instant, span
from tests.solver.test_optimality import assert_matches_brute_force, plan_or_none


def set_recovery(problem, minutes):
    return replace_fcas(problem, (replace(f, recovery_minutes=minutes) for f in problem.all_fcas))


def get_recoveries(problem):
    return [fca.recovery_minutes for fca in fill_recovery(problem).all_fcas]


def get_delays(plan):
    return {row.flight_id: row.ground_delay_minutes for row in plan.initial.dispositions}


def build_stream(count=40, **fields):
    """An FCA that is closed for an hour, then passes 12 an hour, and a flight every 10 minutes."""
    flights = (flight(f"F{n:02}", 10 * n, carrier="UA") for n in range(count))
    return program(*flights, **{"rate": 0, "end": 180} | fields)


def add_later_flights(problem, seed, count, recovery_minutes):
    """Add flights that are due from shortly before the latest end, where queues spill onto them."""
    draw, end = random.Random(seed), max(fca.end for fca in problem.all_fcas)
    later = [
        Flight(
            f"L{n}",
            end + (at(draw.uniform(-0.5, 1 + count / 4) * problem.slot_minutes) - START),
            max_delay_minutes=None if recovery_minutes is None else 3 * problem.slot_minutes,
            crossings=tuple(
                Crossing(fca.id, draw.randint(0, 6))
                for fca in draw.sample(problem.fcas, draw.randint(1, len(problem.fcas)))
            ),
        )
        for n in range(count)
    ]
    return set_recovery(replace(problem, flights=(*problem.flights, *later)), recovery_minutes)


def count_overfull_windows(problem, plan):
    """Count every flight of the problem, and return the overfull windows that a plan controls."""
    rules, overfull_count = PlainRules(fill_recovery(problem)), 0
    unaffected = {each.flight_id for each in plan.unaffected}

    def get_window(fca_id, time):
        return fca_id, (time - rules.start[fca_id]) // rules.width[fca_id]

    uncontrolled = Counter(
        get_window(fca_id, instant(each.departure) + span(minutes))
        for each in problem.flights
        if each.id in unaffected
        for fca_id in {crossing.fca_id for crossing in each.crossings}
        for minutes in [min(c.minutes_to_fca for c in each.crossings if c.fca_id == fca_id)]
    )
    for node, stage in zip(rules.nodes, (plan.initial, *plan.scenarios), strict=True):
        load, controlled = uncontrolled.copy(), set()
        for row in stage.dispositions:
            windows = [get_window(entry.fca_id, instant(entry.time)) for entry in row.entries]
            load.update(windows)
            controlled.update(() if row.exempt else windows)
        overfull_count += sum(
            window >= 0 and load[fca_id, window] > rules.get_capacity(node, fca_id, window)
            for fca_id, window in controlled
        )
    return overfull_count


def test_no_controlled_flight_is_in_an_overfull_window_in_any_stage():
    planned_count = overloaded_if_ignored_count = 0
    for seed in seeds(45):
        features = {*random_features(seed), "unlimited_delay"} - {"holding", "carrier_cap"}
        base = random_general_problem(seed, features, flights=14, slots=8)
        base = replace(
            base, flights=tuple(replace(f, max_delay_minutes=None) for f in base.flights)
        )
        problem = add_later_flights(base, seed, 12, [0, 5, None][seed % 3])
        problem = with_options(problem, relative_gap=0.05)
        if plan := plan_or_none(problem):
            planned_count += 1
            assert count_overfull_windows(problem, plan) == 0, seed
            unsafe = plan_or_none(with_options(problem, ignore_later_flights=True))
            if unsafe and count_overfull_windows(problem, unsafe):
                overloaded_if_ignored_count += 1
                assert solver.verify(problem, unsafe), seed
    assert planned_count >= 25 and overloaded_if_ignored_count >= 5


def test_the_cost_with_later_flights_is_the_least_that_brute_force_finds():
    changed_count = 0
    for seed in seeds(40):
        base = random_general_problem(seed, random_features(seed), flights=3)
        problem = add_later_flights(base, seed, 5, 0)
        problem = replace(
            problem,
            flights=tuple(replace(f, exempt=f.exempt or f.id[0] == "L") for f in problem.flights),
        )
        cost = assert_matches_brute_force(problem, seed)
        unsafe = plan_or_none(with_options(problem, ignore_later_flights=True))
        changed_count += cost < inf and cost > unsafe.expected_cost + 1e-6
    assert changed_count >= 3


def test_a_delayed_flight_waits_for_a_slot_that_later_flights_leave_free():
    flights = [flight("A"), *(flight(f"L{n}", 60 + 10 * (n // 2)) for n in range(5))]
    problem = set_recovery(program(*flights, rate=0), 0)
    plan = solver.solve(problem)
    assert get_delays(plan) == {"A": 80} and len(plan.unaffected) == 5
    assert [each.departure for each in solver.ration_by_schedule(problem)] == [at(80)]
    assert solver.score(problem, [solver.Assignment("A", at(60))]).plan is None


def test_a_long_run_of_later_flights_extends_the_horizon_and_the_search_for_a_slot():
    later = [flight(f"L{n}", 60 + n) for n in range(3000)]
    problem = set_recovery(program(flight("A"), *later, rate=0, slot=1, nominal=60), 0)
    plan = solver.solve(with_options(problem, max_carrier_cost_ratio=1))
    assert get_delays(plan) == {"A": 3060}


def test_the_default_recovery_is_120_if_the_queue_drains_by_then():
    assert get_recoveries(build_stream(end=60)) == [120]


def test_the_default_recovery_lasts_until_the_queue_has_drained():
    # 18 flights wait at the end, and the queue shrinks by 6 an hour.
    problem = build_stream()
    assert get_recoveries(problem) == [180]
    plan = solver.solve(problem)
    assert [each.flight_id for each in plan.unaffected] == ["F36", "F37", "F38", "F39"]
    assert max(row.fca_time for row in plan.initial.dispositions) < at(360)


def test_the_default_recovery_covers_a_scenario_that_worsens():
    problem = build_stream(rate=6)
    problem = replace(problem, fca=replace(problem.fca, id="A"))
    assert get_recoveries(problem) == [120]
    closes = Scenario(at(0), 0.1, "closes", rates={"A": 0})
    assert get_recoveries(replace(problem, scenarios=(closes,))) == [180]


def test_the_default_recovery_covers_a_queue_that_another_fca_passes_on():
    fcas = (Fca(START, at(180), 0, 60, id="A"), Fca(START, at(180), 12, 12, id="B"))
    crossings = (Crossing("A", 0), Crossing("B", 0))
    flights = tuple(Flight(f"F{n}", at(10 * n), crossings=crossings) for n in range(40))
    assert get_recoveries(Problem(fcas=fcas, flights=flights, slot_minutes=10))[1] >= 180


def test_rationing_ends_within_the_default_recovery_in_every_stage():
    extended_count = 0
    for seed in seeds(20):
        base = random_general_problem(seed, random_features(seed), flights=30, slots=40)
        slow = (replace(f, nominal_rate=60 / (f.window_minutes or 2)) for f in base.fcas)
        problem = fill_recovery(add_later_flights(replace_fcas(base, slow), seed, 150, None))
        rules = PlainRules(problem)
        extended_count += max(get_recoveries(problem)) > 120
        for fca in problem.fcas:
            end = rules.end[fca.id] + span(fca.recovery_minutes)
            last_window = (end - 1 - rules.start[fca.id]) // rules.width[fca.id]
            for each in rules.flights:
                due = [c.minutes_to_fca for c in each.crossings if c.fca_id == fca.id]
                if due and rules.start[fca.id] <= instant(each.departure) + span(min(due)) < end:
                    needs = (n for node in rules.nodes for n in rules.rationed(node)[each.id].needs)
                    assert all(w <= last_window for _, name, w in needs if name == fca.id), seed
    assert extended_count >= 5


def test_a_queue_that_outgrows_the_limits_is_refused_with_its_cause():
    flights = (flight(f"F{n}", n / 2) for n in range(21_000))
    problem = program(*flights, rate=0, nominal=120)
    [fault] = solver.find_faults(problem)
    assert (fault.pointer, fault.code) == ("/flights", "limit_exceeded")
    assert fault.params["recovery_minutes"] > 120
    with pytest.raises(solver.InvalidProblemError):
        solver.solve(problem)


def test_demand_counts_later_flights_as_exempt_within_its_periods():
    problem = set_recovery(program(flight("A", 55), flight("L", 68), flight("M", 80)), 5)
    assert [(each.demand, each.exempt) for each in solver.demand(problem)[3:]] == [(1, 0), (1, 1)]


OPERATIONS = {
    "verify": solver.verify,
    "demand": lambda problem, _: solver.demand(problem),
    "explain": lambda problem, plan: solver.explain(problem, plan, "F33"),
    "recourse_at": lambda problem, plan: solver.recourse_at(problem, plan, at(30)),
    "ration_by_schedule": lambda problem, _: solver.ration_by_schedule(problem),
    "ration_by_distance": lambda problem, _: solver.ration_by_distance(problem),
    "score": lambda problem, _: solver.score(problem, solver.ration_by_schedule(problem)),
    "saving": solver.saving,
    "compare": solver.compare,
    "follow": lambda problem, plan: solver.follow(problem, plan, 0),
    "follow_clearance": lambda problem, plan: solver.follow_clearance(problem, plan, at(30)),
    "revise": lambda problem, plan: solver.revise(
        problem, plan, replace(problem, planning_time=at(0))
    ),
    "substitute": lambda problem, plan: solver.substitute(
        problem, plan, solver.Substitution("UA", cancelled=("F01",), compress=True)
    ),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_each_operation_reads_an_omitted_recovery_as_solve_does(name):
    problem = build_stream(clears=[(60, 0.5)])
    plan, operation = solver.solve(problem), OPERATIONS[name]
    assert operation(problem, plan) == operation(fill_recovery(problem), plan)


def test_amend_extends_a_computed_recovery_but_never_shortens_it_or_changes_a_given_one():
    problem, given = fill_recovery(build_stream(60)), set_recovery(build_stream(60), 180)
    assert get_recoveries(solver.amend(problem, at(0), end=at(240))) == [240]
    assert get_recoveries(solver.amend(problem, at(0), reduced_rate=12)) == [180]
    assert get_recoveries(solver.amend(given, at(0), end=at(240))) == [180]
