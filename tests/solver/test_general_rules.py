"""The general model's rules, on cases small enough to work out by hand.

Slots are 10 minutes. A minute costs 1 on the ground and 4 in the air.
"""

from dataclasses import replace
from math import inf

import pytest

from solver import (
    Alternate,
    Clearance,
    Costs,
    Entry,
    FcaHolding,
    InfeasibleError,
    RateStep,
    Resource,
    ResourceUse,
    solve,
)
from solver.problem import with_options
from tests.harness.networks import area, crossing_flight, network, scenario, through, turn
from tests.harness.problems import at
from tests.solver.brute_force import BruteForce

AT_A = through(A=0)
HOLDING = Costs(holding_per_minute=2)


def flights(names, leaves=0, crossings=AT_A, *alternates, **fields):
    return [crossing_flight(name, leaves, crossings, *alternates, **fields) for name in names]


IN_SERIES = network(
    [area("A"), area("B")],
    [*flights("X", 0, through(A=0, B=15)), *flights("Y", 10, through(B=0), cost_weight=2)],
)
VIA_B = network(
    [area("A", 0), area("B")], flights("XY", 0, AT_A, Alternate("n", 1, crossings=through(B=5)))
)
TREE = network(
    [area("A", 0)],
    flights("XY"),
    scenario("eases", 10, 0.2, A=3),
    scenario("clears", 30, 0.4, "eases"),
)
HIGHER_RATES = network([area("A", 0)], flights("X"), scenario("clears", 10, 0.5))
# X is in the air before it can learn that A closes from 18:10 to 19:00.
CAUGHT = network([area("A")], flights("X", 0, through(A=20)), scenario("closes", 10, 0.1, A=0))
# Once A opens, heavy X would like the only early slot at B, which Y has been promised.
PROMISED = network(
    [area("A", 0), area("B")],
    [*flights("X", 0, through(A=0, B=0), cost_weight=3), *flights("Y", 0, through(B=0))],
    scenario("opens", 0, 0.5, A=6),
)
TURNING = network(
    [area("A", 0), area("B")],
    flights(
        "X", 0, through(A=20), Alternate("n", 5, (turn(15, 1, A=25),), crossings=through(B=10))
    ),
    scenario("clears", 10, 0.5),
)
UNEQUAL = network(
    [area("A"), area("B")],
    [
        *flights("X", 0, through(A=1, B=5), carrier="AA"),
        *flights("Y", 0, through(B=2), carrier="UA", cost_weight=3),
    ],
)
SHARED_GAP = network(
    [area("A", 0)],
    flights("XY", 0, AT_A, Alternate("n", 1, uses=(ResourceUse("gap", 5),))),
    resources=(Resource("gap", 6, 10),),
)

CASES = {
    "the lighter flight gives way at a shared FCA": (IN_SERIES, 10),
    "a wide window takes its places at any moment": (
        network([area("A", window_minutes=30)], flights("WXYZ")),
        30,
    ),
    "a narrow window's place may fall between two departures": (
        network([area("A", window_minutes=5)], flights("X")),
        60,
    ),
    "nothing is metered before an FCA's start": (
        network([area("A", 12), area("B", 0, start=20)], flights("XY", 0, through(A=0, B=15))),
        0,
    ),
    "only the first entry into an FCA counts": (
        network(
            [area("A")], [*flights("X", 0, (*through(A=15), *through(A=5))), *flights("Y", 10)]
        ),
        0,
    ),
    "an exempt flight uses up a place at each FCA": (
        network(
            [area("A"), area("B", 3)],
            [*flights("X", 0, through(A=0, B=0), exempt=True), *flights("Y", 0, through(B=0))],
        ),
        30,
    ),
    "an alternate needs a place at its own crossing": (VIA_B, 4 + 60),
    "an alternate may wait for that place": (with_options(VIA_B, hold_on_alternates=True), 4 + 14),
    "a resource has no queue": (replace(SHARED_GAP, costs=HOLDING), 4 + 60),
    "a resource's entry moves with the delay": (
        with_options(SHARED_GAP, hold_on_alternates=True),
        4 + 14,
    ),
    "each scenario of a tree improves on its parent": (TREE, 0.4 * 120 + 0.2 * 60 + 0.4 * 50),
    "a scenario releases a flight at once": (HIGHER_RATES, 0.5 * 60 + 0.5 * 10),
    "notice puts off the release": (
        with_options(HIGHER_RATES, notice_minutes=1),
        0.5 * 60 + 0.5 * 20,
    ),
    "a forecast takes effect at its step": (
        replace(HIGHER_RATES, scenarios=(scenario("s", 10, 0.5, A=(RateStep(at(30), 6),)),)),
        0.5 * 60 + 0.5 * 30,
    ),
    "siblings may share a time, and a clearance may stand beside them": (
        replace(
            HIGHER_RATES,
            scenarios=(scenario("a", 10, 0.25, A=3), scenario("b", 10, 0.25, A=2)),
            clearance=(Clearance(at(10), 0.5),),
        ),
        0.25 * 20 + 0.25 * 30 + 0.5 * 10,
    ),
    "a flight waits for news that might close its FCA": (CAUGHT, 0.9 * 10 + 0.1 * 40),
    "it waits even if that news has probability 0": (
        replace(CAUGHT, scenarios=(scenario("closes", 10, 0, A=0),)),
        10,
    ),
    "with holding it takes the risk": (replace(CAUGHT, costs=HOLDING), 0.1 * 2 * 40),
    "with neither time nor holding there is no plan": (
        replace(CAUGHT, flights=(replace(CAUGHT.flights[0], max_delay_minutes=0),)),
        inf,
    ),
    "holding has no weights": (
        network([area("A")], flights("XY", cost_weight=5), costs=HOLDING),
        2 * 10,
    ),
    "holding does not move a later crossing": (
        network(
            [area("A", 3), area("B")],
            [*flights("X", 0, through(A=0, B=5)), *flights("Y", 10, through(B=5))],
            costs=Costs(holding_per_minute=0.5),
        ),
        0.5 * 10,
    ),
    "good news delays nobody": (PROMISED, 0.5 * (180 + 10) + 0.5 * 10),
    "free recourse may delay a flight": (
        with_options(PROMISED, free_recourse=True),
        0.5 * 180 + 0.5 * 10,
    ),
    "so may a scenario that lowers any rate": (
        replace(PROMISED, scenarios=(scenario("mixed", 0, 0.5, A=6, B=(RateStep(at(50), 0),)),)),
        0.5 * 180 + 0.5 * 10,
    ),
    "a flight in the air turns onto a hybrid": (TURNING, 0.5 * 20 + 0.5 * 4),
    "notice can make it miss the turn": (with_options(TURNING, notice_minutes=6), 20),
    "a heavy flight goes first": (UNEQUAL, 10),
    "unless the other may not fall behind schedule order": (
        with_options(UNEQUAL, max_minutes_behind_schedule_order=9),
        30,
    ),
    "or its carrier's cost is capped": (with_options(UNEQUAL, max_carrier_cost_ratio=1), 30),
    "rationing may break a scenario that worsens, and so a limit can leave no plan": (
        with_options(CAUGHT, max_minutes_behind_schedule_order=0),
        inf,
    ),
    "holding is outside the carrier cap": (
        with_options(replace(CAUGHT, costs=HOLDING), max_carrier_cost_ratio=1),
        0.1 * 2 * 40,
    ),
}


@pytest.mark.parametrize(("problem", "cost"), CASES.values(), ids=CASES)
def test_brute_force_finds_the_cost_worked_by_hand(problem, cost):
    assert BruteForce(problem).best()[0] == pytest.approx(cost)


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
@pytest.mark.parametrize(("problem", "cost"), CASES.values(), ids=CASES)
def test_solve_finds_the_cost_worked_by_hand(problem, cost, method):
    problem = with_options(problem, method=method, relative_gap=0)
    if cost == inf:
        with pytest.raises(InfeasibleError):
            solve(problem)
    else:
        plan = solve(problem)
        assert (plan.status, plan.expected_cost) == ("optimal", pytest.approx(cost))


def test_a_disposition_lists_its_entries():
    row = solve(IN_SERIES).initial.dispositions[0]
    assert (row.flight_id, row.fca_time) == ("X", at(10))
    assert row.entries == (Entry("A", at(10)), Entry("B", at(25)))


def test_a_hybrid_keeps_the_entries_before_its_turn():
    [row] = solve(TURNING).scenarios[0].dispositions
    assert (row.route, row.divert_time) == ("hybrid", at(15))
    assert row.entries == (Entry("B", at(10)), Entry("A", at(25)))


def test_scenarios_come_by_time_and_name_their_parents():
    plan = solve(replace(TREE, scenarios=TREE.scenarios[::-1]))
    assert [(s.id, s.after, s.cost, s.released_flights) for s in plan.scenarios] == [
        ("eases", None, 60, 2),
        ("clears", "eases", 50, 2),
    ]


def test_a_stage_reports_its_holding_by_fca():
    plan = solve(replace(CAUGHT, fcas=(area("B"), *CAUGHT.fcas), costs=HOLDING))
    [closes] = plan.scenarios
    assert (plan.initial.holding_minutes, plan.initial.holding) == (0, ())
    assert (closes.holding_minutes, closes.holding, closes.cost) == (40, (FcaHolding("A", 40),), 80)


def test_no_plan_names_the_flight_the_scenario_and_the_fca():
    with pytest.raises(InfeasibleError, match="holding") as caught:
        solve(replace(CAUGHT, flights=(replace(CAUGHT.flights[0], max_delay_minutes=0),)))
    error = caught.value
    assert (error.flight_ids, error.scenario_ids, error.fca_ids) == (("X",), ("closes",), ("A",))
