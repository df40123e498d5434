"""A plan with any one rule broken fails the verifier, for that reason."""

from dataclasses import is_dataclass, replace

import pytest

import solver.planning
import solver.problem
from solver import (
    Alternate,
    Entry,
    Hybrid,
    Issued,
    Resource,
    ResourceUse,
    VerificationError,
    solve,
    verify,
)
from solver.problem import with_options
from solver.verification.plans import verify_plan
from tests.harness.problems import EXTENSIONS, at, flight, program, random_program

NORTH = Alternate(
    "north", 2, (Hybrid(15, 25, 0.25), Hybrid(25, 45, 0.5)), uses=(ResourceUse("tip", 30),)
)
SOUTH = Alternate("south", 3)
PROBLEM = program(
    flight("exempt", exempt=True),
    flight("gone", 10, cost_weight=9),
    flight("turns", 0, 5, alternates=(NORTH, SOUTH), carrier="UA"),
    flight("first", 20, 1, max_delay_minutes=100),
    flight("held", 20, 2, carrier="AA"),
    flight("outside", 500),
    clears=[(20, 0.4)],
    resources=(Resource("tip", 4),),
)


@pytest.fixture(scope="module")
def plan():
    plan = solve(PROBLEM)
    assert verify(PROBLEM, plan) == []
    routes = {
        row.flight_id: (row.route, row.ground_delay_minutes)
        for row in plan.scenarios[0].dispositions
    }
    assert (routes["turns"], routes["held"], plan.initial.cost) == (
        ("hybrid", 0),
        ("primary", 0),
        18,
    )
    return plan


def edited(plan, stage, name, **fields):
    if "fca_time" in fields:
        fields["entries"] = (Entry(None, fields["fca_time"]),) if fields["fca_time"] else ()
    stages = [plan.initial, *plan.scenarios]
    rows = (replace(r, **fields) if r.flight_id == name else r for r in stages[stage].dispositions)
    stages[stage] = replace(stages[stage], dispositions=tuple(rows))
    return replace(plan, initial=stages[0], scenarios=tuple(stages[1:]))


def held(name, minutes):
    """The fields of a primary disposition that agree with each other."""
    one = next(f for f in PROBLEM.flights if f.id == name)
    leaves = one.departure + (at(minutes) - at(0))
    return {
        "route": "primary",
        "alternate_id": None,
        "departure": leaves,
        "fca_time": leaves + (at(one.minutes_to_fca) - at(0)),
        "divert_time": None,
        "ground_delay_minutes": minutes,
        "extra_air_minutes": 0,
        "cost": minutes * one.cost_weight,
    }


def turned(diverts, enters, extra):
    fields = {"divert_time": at(diverts), "fca_time": at(enters), "extra_air_minutes": extra}
    return {**fields, "route": "hybrid", "cost": 4 * extra}


SOUTHWARD = {"route": "secondary", "alternate_id": "south", "extra_air_minutes": 3, "cost": 12}
BROKEN_DISPOSITIONS = [
    ("departs before its scheduled", 0, "held", held("held", -10)),
    ("not a whole number of slots", 0, "held", held("held", 15)),
    ("is exempt, but was moved", 0, "exempt", held("exempt", 50)),
    ("past its max_delay_minutes", 0, "first", held("first", 110)),
    ("has capacity 1, but holds 2: first, held", 0, "held", held("held", 0)),
    ("has capacity 0, but holds 1: turns", 0, "turns", held("turns", 0)),
    ("has no alternate west", 0, "turns", {"alternate_id": "west"}),
    (
        "is rerouted and held",
        0,
        "turns",
        {"departure": at(10), "ground_delay_minutes": 10, "cost": 18},
    ),
    ("only a scenario may give", 0, "turns", turned(25, 45, 0.5)),
    ("has the wrong route", 0, "turns", {"route": "primary"}),
    ("has the wrong fca_time", 0, "held", {"fca_time": at(33)}),
    ("has the wrong cost", 0, "held", {"cost": 9}),
    ("has the wrong exempt mark", 0, "held", {"exempt": True}),
    ("has the wrong ground_delay", 0, "held", {"ground_delay_minutes": 9}),
    ("has the wrong extra_air", 0, "turns", {"extra_air_minutes": 1}),
    ("has a divert_time", 0, "held", {"divert_time": at(1)}),
    ("held has no disposition", 1, "held", {"flight_id": "first"}),
    ("had departed, but was changed", 1, "gone", held("gone", 40)),
    ("had departed, but was changed", 1, "turns", held("turns", 40)),
    ("is held longer", 1, "first", held("first", 20)),
    ("turns onto a hybrid before the scenario", 1, "turns", turned(15, 25, 0.25)),
    ("was not offered", 1, "turns", turned(25, 55, 0.5)),
    (
        "had departed, but was changed",
        1,
        "turns",
        {**SOUTHWARD, "fca_time": None, "divert_time": None},
    ),
]


@pytest.mark.parametrize(("reason", "stage", "name", "fields"), BROKEN_DISPOSITIONS)
def test_a_broken_disposition_is_found(plan, reason, stage, name, fields):
    assert reason in verify(PROBLEM, edited(plan, stage, name, **fields))[0]


def changed(name, **fields):
    flights = (replace(f, **fields) if f.id == name else f for f in PROBLEM.flights)
    return replace(PROBLEM, flights=tuple(flights))


STRICTER_PROBLEMS = [
    ("reroute is off", with_options(PROBLEM, reroute=False)),
    ("hybrid is off", with_options(PROBLEM, hybrid=False)),
    ("enters the FCA past its max_delay", changed("turns", max_delay_minutes=30)),
    ("must keep what it was issued", changed("held", issued=Issued(at(60), locked=True))),
    ("has capacity 1, but holds 2", replace(PROBLEM, fca=replace(PROBLEM.fca, cleared_rate=6))),
    ("resource tip", replace(PROBLEM, resources=(Resource("tip", 1),))),
    ("max_carrier_cost_ratio", with_options(PROBLEM, max_carrier_cost_ratio=0.1)),
    ("are not the problem's", replace(PROBLEM, clearance=())),
]


@pytest.mark.parametrize(("reason", "problem"), STRICTER_PROBLEMS)
def test_a_plan_fails_against_a_stricter_problem(plan, reason, problem):
    assert reason in verify(problem, plan)[0]


def test_a_release_before_the_weather_clears_is_found():
    problem = program(flight("A"), rate=0, clears=[(15, 0.5)])
    early = {"departure": at(10), "fca_time": at(10), "ground_delay_minutes": 10, "cost": 10}
    assert "new departure before" in verify(problem, edited(solve(problem), 1, "A", **early))[0]


def test_a_departure_in_the_past_is_found():
    problem = program(flight("A", issued=Issued(at(30))))
    assert (
        "before planning_time" in verify(replace(problem, planning_time=at(5)), solve(problem))[0]
    )


def test_a_flight_too_far_behind_schedule_order_is_found():
    problem = program(flight("light", 0, 1), flight("heavy", 0, 2, cost_weight=3))
    [broken] = verify(with_options(problem, max_minutes_behind_schedule_order=9), solve(problem))
    assert "light is 10 minutes past max_minutes_behind" in broken


@pytest.mark.parametrize(
    ("reason", "fields"),
    [
        ("expected_cost is", {"expected_cost": 1}),
        ("lower_bound is above", {"lower_bound": 99}),
        ("gap is not", {"gap": 0.5}),
        ("called optimal", {"gap": 1, "lower_bound": 0}),
        ("unaffected", {"unaffected": ()}),
    ],
)
def test_a_false_claim_is_found(plan, reason, fields):
    assert reason in verify(PROBLEM, replace(plan, **fields))[0]


@pytest.mark.parametrize("metric", ["probability", "cost", "hybrid_flights", "release_saving"])
def test_a_false_metric_is_found(plan, metric):
    [scenario] = plan.scenarios
    wrong = replace(scenario, **{metric: getattr(scenario, metric) + 1})
    assert f"{metric} is" in verify(PROBLEM, replace(plan, scenarios=(wrong,)))[0]


def test_moving_any_held_flight_of_an_optimal_plan_up_a_slot_breaks_a_rule():
    moved = 0
    for seed in range(12):
        problem = random_program(seed, EXTENSIONS[1:2], flights=10, slots=6, scenarios=1)
        free = tuple(replace(f, max_delay_minutes=None, cost_weight=1) for f in problem.flights)
        problem = replace(problem, flights=free, clearance=())
        rows = solve(problem).initial.dispositions
        for late in (row for row in rows if row.ground_delay_minutes):
            sooner = late.departure - (at(problem.slot_minutes) - at(0))
            orders = [
                solver.Assignment(r.flight_id, sooner if r is late else r.departure, r.alternate_id)
                for r in rows
            ]
            assert "has capacity" in solver.score(problem, orders).broken_rules[0], seed
            moved += 1
    assert moved >= 10


def test_a_wrong_plan_is_withheld(monkeypatch):
    render = solver.planning.render
    monkeypatch.setattr(
        solver.planning, "render", lambda *a: edited(render(*a), 0, "held", **held("held", 0))
    )
    with pytest.raises(VerificationError, match="has capacity 1"):
        solve(PROBLEM)


def test_the_verifier_calls_no_method_of_the_problem(plan, monkeypatch):
    """import-linter checks its imports, but cannot see logic that is shared through a property."""
    for owner in filter(is_dataclass, vars(solver.problem).values()):
        for name, member in list(vars(owner).items()):
            if not name.startswith("__") and (isinstance(member, property) or callable(member)):
                monkeypatch.delattr(owner, name)
    assert not hasattr(PROBLEM, "all_scenarios")
    assert verify_plan(PROBLEM, plan) == []
