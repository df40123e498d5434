"""The horizon: the problem has no last window, so none may cut off a plan or falsify a bound."""

from dataclasses import replace

import pytest

from solver import Alternate, InfeasibleError, solve
from solver.problem import with_options
from tests.harness.networks import area, crossing_flight, network, scenario, through

METHODS = ["auto", "cp-sat"]


def out_of_step(*flights, rates=(3, 3)):
    """At 3 an hour each FCA has capacity in every other slot. These flights need adjacent ones."""
    fcas = [area(name, rate, nominal=rate) for name, rate in zip("AB", rates, strict=True)]
    return network(fcas, flights)


@pytest.mark.parametrize("method", METHODS)
def test_a_flight_whose_fcas_are_never_open_together_has_no_plan(method):
    problem = out_of_step(crossing_flight("X", 0, through(A=0, B=10)))
    with pytest.raises(InfeasibleError) as caught:
        solve(with_options(problem, method=method))
    assert (caught.value.fca_ids, caught.value.limits) == (("A", "B"), ("window_minutes",))


@pytest.mark.parametrize("method", METHODS)
def test_it_takes_an_alternate_that_costs_more_than_waiting_past_the_first_horizon(method):
    problem = out_of_step(crossing_flight("X", 0, through(A=0, B=10), Alternate("far", 500)))
    plan = solve(with_options(problem, method=method))
    assert (plan.status, plan.expected_cost) == ("optimal", 2000)


@pytest.mark.parametrize("method", METHODS)
def test_a_flight_waits_as_long_as_it_takes_for_its_fcas_to_line_up(method):
    # A has capacity in the odd slots. B drifts from the even to the odd ones only after hours.
    problem = out_of_step(crossing_flight("X", 0, through(A=0, B=10)), rates=(3, 3.1))
    [row] = solve(with_options(problem, method=method)).initial.dispositions
    b_capacity = [(slot + 1) * 31 // 60 - slot * 31 // 60 for slot in range(100)]
    first = next(slot for slot in range(1, 99, 2) if b_capacity[slot + 1])
    assert first > 20
    assert row.ground_delay_minutes == 10 * first


def test_a_stage_that_cannot_happen_still_needs_a_real_slot():
    flight = crossing_flight("X", 0, through(A=0, B=10), Alternate("around", 5))
    problem = replace(out_of_step(flight), scenarios=(scenario("opens", 0, 1, A=6, B=6),))
    plan = solve(problem)
    assert plan.initial.dispositions[0].route == "secondary"
    assert plan.expected_cost == 0
