"""The checks on the fields that the paper's model lacks."""

from dataclasses import replace
from math import inf, nan

import pytest

from solver import (
    Alternate,
    Clearance,
    Costs,
    Crossing,
    Fca,
    Hybrid,
    Issued,
    Problem,
    RateStep,
    Scenario,
    find_faults,
)
from solver.problem import with_options
from solver.validation.rounds import find_contradictions, find_value_errors
from tests.harness.errors import ErrorLike
from tests.harness.general_problems import FEATURES, random_features, random_general_problem
from tests.harness.problems import at, flight, program

WEST = Fca(at(0), at(60), 6, 12, id="WEST")
EAST = Fca(at(20), at(90), 6, 12, id="EAST")
NAIVE = at(30).replace(tzinfo=None)
THROUGH_WEST, NOWHERE = (Crossing("WEST", 5),), (Crossing("WEST", 5), Crossing("MARS", 9))
BOTH = Problem(fcas=(WEST, EAST), slot_minutes=10)


def find_errors(problem):
    """What the rounds before the limits on size find."""
    return find_value_errors(problem) or find_contradictions(problem)


def east(**fields):
    return replace(BOTH, fcas=(WEST, replace(EAST, **fields)))


def tree(*scenarios, **fields):
    return replace(BOTH, scenarios=scenarios, **fields)


def news(minute, name=None, after=None, probability=0.1, **rates):
    return Scenario(at(minute), probability, name, after, rates)


def steps(*minutes):
    return tuple(RateStep(at(minute), 3) for minute in minutes)


def one(problem=BOTH, en_route=None, **fields):
    return replace(problem, flights=(flight("A", 0, en_route, **fields),))


def route(problem=BOTH, **fields):
    return one(problem, alternates=(Alternate("north", 5, **fields),))


def hybrid(minutes_to_fca=None, crossings=(), problem=BOTH):
    return route(problem, hybrids=(Hybrid(1, minutes_to_fca, 2, crossings),))


HYBRID = "/flights/0/alternates/0/hybrids/0"
ONLY_WEST = replace(BOTH, fcas=(WEST,))
INVALID = [
    ("/fcas", ErrorLike("conflict"), replace(BOTH, fca=WEST)),
    ("/fca", ErrorLike("required"), Problem()),
    ("/fcas/1/id", ErrorLike("required"), east(id=None)),
    ("/fcas/1/id", ErrorLike("required"), east(id="")),
    ("/fcas/1/id", ErrorLike("duplicate", first_pointer="/fcas/0"), east(id="WEST")),
    ("/fcas/1/end", ErrorLike("out_of_order"), east(end=at(20))),
    ("/fcas/1/start", ErrorLike("no_utc_offset"), east(start=NAIVE)),
    ("/fcas/1/nominal_rate", ErrorLike("out_of_range", above=0), east(nominal_rate=0)),
    ("/fcas/1/cleared_rate", ErrorLike("out_of_range", min=0), east(cleared_rate=nan)),
    ("/fcas/1/reduced_rate", ErrorLike("required"), east(reduced_rate=())),
    ("/fcas/1/reduced_rate/0/from", ErrorLike("out_of_range"), east(reduced_rate=steps(0))),
    ("/fcas/1/reduced_rate/1/from", ErrorLike("out_of_range"), east(reduced_rate=steps(20, 90))),
    (
        "/fcas/1/reduced_rate/0/from",
        ErrorLike("no_utc_offset"),
        east(reduced_rate=(RateStep(NAIVE, 1),)),
    ),
    ("/fcas/1/window_minutes", ErrorLike("invalid_value", value=0.123), east(window_minutes=0.123)),
    ("/fcas/1/window_minutes", ErrorLike("out_of_range", value=0), east(window_minutes=0)),
    ("/fcas/1/window_minutes", ErrorLike("out_of_range", min=0), east(window_minutes=inf)),
    (
        "/fca/window_minutes",
        ErrorLike("invalid_value"),
        Problem(replace(WEST, window_minutes=1.001)),
    ),
    (
        "/costs/holding_per_minute",
        ErrorLike("out_of_range", above=0),
        replace(BOTH, costs=Costs(1, 4, 0)),
    ),
    (
        "/costs/holding_per_minute",
        ErrorLike("out_of_range", min=0),
        replace(BOTH, costs=Costs(1, 4, -1)),
    ),
    (
        "/options/notice_minutes",
        ErrorLike("out_of_range", min=0),
        with_options(BOTH, notice_minutes=nan),
    ),
    ("/scenarios/0/time", ErrorLike("no_utc_offset"), tree(Scenario(NAIVE, 0.1))),
    ("/scenarios/0/time", ErrorLike("out_of_range"), tree(news(90))),
    ("/scenarios/0/time", ErrorLike("out_of_order"), tree(news(5), planning_time=at(6))),
    ("/clearance/0/time", ErrorLike("out_of_range"), tree(clearance=(Clearance(at(90), 0.1),))),
    ("/scenarios/0/probability", ErrorLike("out_of_range", min=0), tree(news(5, probability=-0.1))),
    ("/scenarios", ErrorLike("out_of_range", value=1.1), tree(news(5), news(6, probability=1))),
    (
        "/scenarios",
        ErrorLike("out_of_range", value=1.05),
        tree(news(5), clearance=(Clearance(at(9), 0.95),)),
    ),
    ("/scenarios/1/id", ErrorLike("duplicate", value="a"), tree(news(5, "a"), news(6, "a"))),
    ("/scenarios/0/id", ErrorLike("invalid_value"), tree(news(5, ""))),
    (
        "/scenarios/1/after",
        ErrorLike("unknown_scenario", value="b"),
        tree(news(5, "a"), news(6, after="b")),
    ),
    ("/scenarios/0/after", ErrorLike("conflict"), tree(news(5, "a", "a"))),
    (
        "/scenarios/0/time",
        ErrorLike("out_of_order", parent_id="a"),
        tree(news(5, "b", "a"), news(5, "a")),
    ),
    ("/scenarios/0/rates/MARS", ErrorLike("unknown_fca", fca_id="MARS"), tree(news(5, MARS=1))),
    ("/scenarios/0/rates/a~1b~0c", ErrorLike("unknown_fca"), tree(news(5, **{"a/b~c": 1}))),
    (
        "/scenarios/0/rates/A",
        ErrorLike("unknown_fca", fca_ids=[]),
        program(scenarios=(news(5, A=1),)),
    ),
    ("/scenarios/0/rates/WEST", ErrorLike("out_of_range", min=0), tree(news(5, WEST=nan))),
    ("/scenarios/0/rates/WEST", ErrorLike("required"), tree(news(5, WEST=()))),
    (
        "/scenarios/0/rates/WEST/0/rate",
        ErrorLike("out_of_range", min=0),
        tree(news(5, WEST=(RateStep(at(9), -1),))),
    ),
    (
        "/scenarios/0/rates/WEST/0/from",
        ErrorLike("no_utc_offset"),
        tree(news(5, WEST=(RateStep(NAIVE, 1),))),
    ),
    ("/scenarios/0/rates/WEST/0/from", ErrorLike("out_of_order"), tree(news(5, WEST=steps(4, 9)))),
    (
        "/scenarios/0/rates/EAST/0/from",
        ErrorLike("out_of_range", fca_id="EAST"),
        tree(news(5, EAST=steps(19))),
    ),
    ("/scenarios/0/rates/WEST/1/from", ErrorLike("out_of_order"), tree(news(5, WEST=steps(9, 9)))),
    (
        "/flights/0/crossings/1/fca_id",
        ErrorLike("unknown_fca", fca_id="MARS"),
        one(crossings=NOWHERE),
    ),
    (
        "/flights/0/crossings/0/minutes_to_fca",
        ErrorLike("out_of_range", max=2880),
        one(crossings=(Crossing("WEST", 2881),)),
    ),
    ("/flights/0/minutes_to_fca", ErrorLike("conflict"), one(en_route=5)),
    ("/flights/0/minutes_to_fca", ErrorLike("conflict"), one(ONLY_WEST, 5, crossings=THROUGH_WEST)),
    (
        "/flights/0/issued/hybrid_index",
        ErrorLike("required"),
        one(issued=Issued(at(0), hybrid_index=0)),
    ),
    (
        "/flights/0/issued/branch_cost",
        ErrorLike("out_of_range"),
        one(issued=Issued(at(0), branch_cost=-1)),
    ),
    (
        "/fca/reserve_rate",
        ErrorLike("out_of_range", min=0),
        Problem(replace(WEST, reserve_rate=-1)),
    ),
    (
        "/fca/reserve_rate/0/from",
        ErrorLike("out_of_range"),
        Problem(replace(WEST, reserve_rate=(RateStep(at(5), 1),))),
    ),
    (
        "/flights/0/alternates/0/crossings/1/fca_id",
        ErrorLike("unknown_fca", fca_ids=["WEST", "EAST"]),
        route(crossings=NOWHERE),
    ),
    (
        "/flights/0/alternates/0/crossings/0/minutes_to_fca",
        ErrorLike("out_of_range", min=0),
        route(crossings=(Crossing("WEST", nan),)),
    ),
    (
        f"{HYBRID}/crossings/1/fca_id",
        ErrorLike("unknown_fca", fca_ids=["WEST", "EAST"]),
        hybrid(crossings=NOWHERE),
    ),
    (
        f"{HYBRID}/crossings/0/minutes_to_fca",
        ErrorLike("out_of_range", min=0),
        hybrid(crossings=(Crossing("WEST", -1),)),
    ),
    (f"{HYBRID}/minutes_to_fca", ErrorLike("conflict"), hybrid(5)),
    (f"{HYBRID}/minutes_to_fca", ErrorLike("conflict"), hybrid(5, THROUGH_WEST, ONLY_WEST)),
]


@pytest.mark.parametrize(("pointer", "expected", "problem"), INVALID, ids=[f[0] for f in INVALID])
def test_error_has_its_pointer_code_and_params(pointer, expected, problem):
    [error] = find_errors(problem)
    assert error.pointer == pointer
    assert expected == error
    assert (error.params.get("flight_id") == "A") == pointer.startswith("/flights/")
    assert error.detail.startswith("Flight A: ") == pointer.startswith("/flights/")


ALLOWED = {
    "a cleared rate below the reduced one": east(cleared_rate=1),
    "clearances before the start, at one time": tree(clearance=(Clearance(at(-5), 0.1),) * 2),
    "clearance beside scenarios": tree(news(5), clearance=(Clearance(at(5), 0.9),)),
    "scenarios with no ids": tree(news(-5), news(-5)),
    "a scenario after one FCA's end": tree(news(70, WEST=1)),
    "a child listed before its parent": tree(news(9, "b", "a"), news(5, "a")),
    "a step after the FCA's end": tree(news(5, WEST=steps(5, 60, 200))),
    "the short form with one of fcas": one(ONLY_WEST, 5),
    "an FCA listed twice": one(crossings=THROUGH_WEST * 2),
    "a flight with no crossing": one(),
    "a hybrid with no crossing": hybrid(),
    "a hybrid with no crossing and one FCA": hybrid(problem=ONLY_WEST),
}


@pytest.mark.parametrize("problem", ALLOWED.values(), ids=ALLOWED)
def test_what_the_general_model_allows_has_no_error(problem):
    assert find_errors(problem) == []


def test_a_loop_is_blamed_on_its_members_alone():
    problem = tree(news(9, "leaf", "b"), news(5, "a", "b"), news(6, "b", "a"), news(9, "c", "a"))
    assert [f.pointer for f in find_errors(problem)] == ["/scenarios/1/after", "/scenarios/2/after"]


def test_a_very_long_loop_is_found_without_recursion():
    count = 20_000
    ring = (news(5, f"s{n}", f"s{(n + 1) % count}", probability=0) for n in range(count))
    assert len(find_errors(tree(*ring))) == count


def test_a_problem_with_no_fca_gets_no_further_than_the_first_round():
    assert [error.pointer for error in find_faults(Problem(flights=(flight("A"),)))] == ["/fca"]


def test_generated_problems_have_no_error():
    for seed in range(40):
        for features in (FEATURES, random_features(seed), FEATURES[seed % len(FEATURES) :][:1]):
            assert find_errors(random_general_problem(seed, features)) == [], (seed, features)
        assert find_errors(random_general_problem(seed, flights=40, slots=24, scenarios=6)) == [], (
            seed
        )
