from dataclasses import replace
from math import inf, nan

import pytest

from solver import (
    Alternate,
    Costs,
    Hybrid,
    InvalidProblemError,
    Issued,
    RateStep,
    Resource,
    ResourceUse,
    find_faults,
    solve,
)
from solver.problem import with_options
from tests.harness.problems import at, flight, program

A, NORTH = flight("A"), Alternate("north", 5)
TIP = (Resource("tip", 4),)


def one(**fields):
    return program(replace(A, **fields), resources=TIP)


def route(**fields):
    return one(alternates=(replace(NORTH, **fields),))


def steps(*minutes):
    return program(rate=tuple(RateStep(at(minute), 1) for minute in minutes))


def crowd(count, **fields):
    return program(*(flight(f"F{n}") for n in range(count)), slot=2, **fields)


INVALID = [
    ("/fca/end", "out_of_order", program(end=0)),
    ("/fca/end", "limit_exceeded", program(end=5762, slot=2)),
    ("/fca/nominal_rate", "out_of_range", program(nominal=0, rate=0)),
    ("/fca/nominal_rate", "limit_exceeded", program(A, nominal=0.001, rate=0, slot=2)),
    ("/fca/nominal_rate", "limit_exceeded", crowd(9000, nominal=30, clears=[(5, 0.5)])),
    ("/fca/reduced_rate", "out_of_range", program(rate=-1)),
    ("/fca/reduced_rate", "required", steps()),
    ("/fca/reduced_rate/0/from", "out_of_range", steps(5)),
    ("/fca/reduced_rate/2/from", "out_of_order", steps(0, 20, 10)),
    ("/fca/reduced_rate/1/from", "out_of_range", steps(0, 60)),
    ("/slot_minutes", "invalid_value", program(slot=0.123)),
    ("/costs/air_per_minute", "out_of_range", program(costs=Costs(1, inf))),
    ("/clearance/0/time", "out_of_range", program(clears=[(60, 0.1)])),
    ("/clearance/0/time", "out_of_order", program(clears=[(5, 0.1)], planning_time=at(6))),
    ("/clearance", "out_of_range", program(clears=[(5, 0.6), (6, 0.41)])),
    ("/clearance", "limit_exceeded", program(clears=[(n / 4, 0) for n in range(129)])),
    ("/planning_time", "limit_exceeded", program(A, planning_time=at(10**7))),
    (
        "/options/time_limit_seconds",
        "out_of_range",
        with_options(program(), time_limit_seconds=3601),
    ),
    ("/options/delay_exponent", "out_of_range", with_options(program(), delay_exponent=2.5)),
    ("/options/method", "invalid_value", with_options(program(), method="simplex")),
    ("/resources/1/id", "duplicate", program(resources=TIP * 2)),
    ("/flights", "limit_exceeded", crowd(20_001, nominal=10_000)),
    ("/flights/1/id", "duplicate", program(A, A)),
    ("/flights/0", "limit_exceeded", one(issued=Issued(at(10**7), locked=True))),
    ("/flights/0/departure", "no_utc_offset", one(departure=at(0).replace(tzinfo=None))),
    ("/flights/0/minutes_to_fca", "out_of_range", one(minutes_to_fca=10**6)),
    ("/flights/0/cost_weight", "out_of_range", one(cost_weight=nan)),
    ("/flights/0/max_delay_minutes", "out_of_range", one(max_delay_minutes=-1)),
    ("/flights/0/issued", "conflict", one(exempt=True, issued=Issued(at(0)))),
    ("/flights/0/issued/departure", "out_of_order", one(issued=Issued(at(-5), locked=True))),
    (
        "/flights/0/issued/alternate_id",
        "unknown_alternate",
        one(issued=Issued(at(0), "gone", locked=True)),
    ),
    (
        "/flights/0/alternates",
        "limit_exceeded",
        one(alternates=tuple(Alternate(str(n), 1) for n in range(9))),
    ),
    ("/flights/0/alternates/1/id", "duplicate", one(alternates=(NORTH, NORTH))),
    ("/flights/0/alternates/0/extra_minutes", "out_of_range", route(extra_minutes=nan)),
    ("/flights/0/alternates/0/hybrids", "limit_exceeded", route(hybrids=(Hybrid(1, 2, 3),) * 201)),
    (
        "/flights/0/alternates/0/hybrids/0/minutes_to_fca",
        "out_of_range",
        route(hybrids=(Hybrid(1, -2, 3),)),
    ),
    (
        "/flights/0/alternates/0/uses/0/resource_id",
        "unknown_resource",
        route(uses=(ResourceUse("top", 1),)),
    ),
    (
        "/flights/0/alternates/0/uses/1/resource_id",
        "duplicate",
        route(uses=(ResourceUse("tip", 1),) * 2),
    ),
]


@pytest.mark.parametrize(("pointer", "code", "problem"), INVALID, ids=[row[0] for row in INVALID])
def test_error_has_its_pointer_code_and_flight(pointer, code, problem):
    [error] = find_faults(problem)
    assert (error.pointer, error.code) == (pointer, code)
    assert error.detail.endswith(".")
    assert error.detail.startswith("Flight A") == pointer.startswith("/flights/")
    with pytest.raises(InvalidProblemError) as caught:
        solve(problem)
    assert caught.value.faults == (error,)


def test_every_contradiction_is_listed():
    faults = find_faults(program(A, A, nominal=0, clears=[(70, 0.5)]))
    assert [f.pointer for f in faults] == [
        "/fca/nominal_rate",
        "/clearance/0/time",
        "/flights/1/id",
    ]


@pytest.mark.parametrize("probabilities", [[0.1] * 10, [1 / 3] * 3, [0.3333334] * 3])
def test_probabilities_that_sum_to_one_but_for_rounding_are_planned(probabilities):
    plan = solve(program(A, flight("B"), clears=list(enumerate(probabilities))))
    assert (plan.status, plan.initial.probability) == ("optimal", 0)


def test_the_stated_limits_themselves_are_allowed():
    routes = tuple(Alternate(str(n), 5, (Hybrid(1, 2, 3),) * 200) for n in range(8))
    widest = program(
        flight("A", alternates=routes), end=5760, slot=2, clears=[(n, 0) for n in range(48)]
    )
    assert find_faults(widest) == find_faults(crowd(20_000, nominal=10_000)) == []
