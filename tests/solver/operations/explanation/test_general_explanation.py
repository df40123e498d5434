"""The wording of explanations in the general model."""

from dataclasses import replace

import pytest

import solver
from solver import Alternate, Clearance, Costs, Crossing, Fca, Flight, Options, Problem, Scenario
from tests.harness.problems import at


def in_a_row(count, west=8, **more):
    """Flights that all leave at 18:00 for WEST and then EWR, which count in quarters of an hour."""
    fcas = tuple(
        Fca(at(0), at(120), rate, 60, id=name, window_minutes=15)
        for name, rate in (("WEST", west), ("EWR", 40))
    )
    route = (Crossing("WEST", 20), Crossing("EWR", 50))
    flights = tuple(Flight(f"UA{n}", at(0), crossings=route) for n in range(count))
    return Problem(flights=flights, fcas=fcas, slot_minutes=5, **more)


def why_last(problem):
    plan = solver.solve(problem)
    last = max(plan.initial.dispositions, key=lambda row: row.departure)
    return solver.explain(problem, plan, last.flight_id)


def test_the_fca_and_the_window_that_held_a_flight_are_named():
    result = why_last(in_a_row(3))
    assert "WEST's 18:15\N{EN DASH}18:30Z window has 2 slots, all taken" in result.summary
    assert [(s.fca_id, s.start, s.end, s.capacity, s.due, s.wanted_by) for s in result.slots] == [
        ("WEST", at(15), at(30), 2, 3, 3),
        ("WEST", at(30), at(45), 2, 0, 1),
        ("EWR", at(45), at(60), 10, 3, 3),
        ("EWR", at(60), at(75), 10, 0, 1),
    ]


def test_the_scenario_that_needs_the_slot_is_named():
    worsens = Scenario(at(10), 0.1, "worsens", rates={"WEST": 4})
    result = why_last(in_a_row(3, west=40, scenarios=(worsens,)))
    earliest = result.choices[1]
    assert (earliest.obstacle, earliest.fca_id) == ("slot_needed_in_recourse", "WEST")
    assert earliest.scenario_id == "worsens"
    assert 'scenario "worsens" leaves WEST\'s 18:15' in result.summary


def test_the_holding_that_an_earlier_departure_would_add_is_named():
    result = why_last(in_a_row(3, costs=Costs(holding_per_minute=2)))
    earliest = result.choices[1]
    assert (earliest.holding_minutes, earliest.expected_holding_cost) == (15, 30)
    assert "would add 15 minutes of airborne holding" in result.summary


def test_an_alternate_is_offered_with_the_hold_that_gives_it_a_slot():
    problem = in_a_row(3, options=Options(hold_on_alternates=True))
    north = (Alternate("north", 9, crossings=(Crossing("WEST", 25),)),)
    flights = tuple(replace(flight, alternates=north) for flight in problem.flights)
    choices = why_last(replace(problem, flights=flights)).choices
    assert [(c.kind, c.cost, c.obstacle) for c in choices if c.alternate_id] == [
        ("alternate", 36, "slot_full"),
        ("held_alternate", 41, None),
    ]


def test_a_scenario_explains_its_own_hold():
    worsens = Scenario(at(0), 0.1, "worsens", rates={"WEST": 4})
    problem = in_a_row(2, scenarios=(worsens,))
    plan = solver.solve(problem)
    held = max(plan.scenarios[0].dispositions, key=lambda row: row.departure).flight_id
    assert "It is given its primary route on time" in solver.explain(problem, plan, held).summary
    why = solver.explain(problem, plan, held, scenario="worsens")
    assert why == solver.explain(problem, plan, held, scenario=0)
    assert why.summary == (
        'In scenario "worsens", it is given a hold of 10 minutes, where the initial plan has its '
        "primary route on time. That costs 10.00. It cannot leave at 18:00Z on its primary route: "
        "WEST's 18:15\N{EN DASH}18:30Z window has 1 slot, which is taken, and is wanted by 2 "
        "flights. Its best other choice, a hold of 15 minutes, is expected to cost 15.00."
    )


def test_a_flight_that_left_before_a_clearance_gets_the_initial_reasons():
    problem = in_a_row(3)
    plan = solver.solve(problem)
    held = max(plan.initial.dispositions, key=lambda row: row.departure).flight_id
    summary = solver.explain(problem, plan, held, cleared_at=at(37)).summary
    assert "It leaves at 18:10Z, before the clearance takes effect at 18:37Z" in summary
    assert "In the initial plan, it cannot leave at 18:00Z on its primary route: WEST's" in summary


@pytest.mark.parametrize(
    ("selection", "pointer"),
    [
        ({"scenario": "unknown"}, "/scenario"),
        ({"scenario": 0, "cleared_at": at(5)}, "/scenario"),
        ({"cleared_at": at(500)}, "/cleared_at"),
        ({"cleared_rate": 30}, "/cleared_rate"),
        ({"cleared_at": at(5), "fca_ids": ["EAST"]}, "/fca_id"),
    ],
)
def test_an_invalid_stage_is_rejected(selection, pointer):
    problem = in_a_row(1)
    with pytest.raises(solver.InvalidProblemError) as raised:
        solver.explain(problem, solver.solve(problem), "UA0", **selection)
    assert [error.pointer for error in raised.value.faults] == [pointer]


def test_an_unaffected_flight_after_the_recovery_is_named_as_an_occupant():
    fca = Fca(at(0), at(30), 0, 4, recovery_minutes=0, window_minutes=15)
    flights = (Flight("HELD", at(0), minutes_to_fca=25), Flight("LATER", at(0), minutes_to_fca=35))
    clearance = (Clearance(at(5), 0.5),)
    problem = Problem(
        fca=replace(fca, cleared_rate=0), flights=flights, slot_minutes=5, clearance=clearance
    )
    why = solver.explain(problem, solver.solve(problem), "HELD", scenario=0)
    assert why.cost == 20
    assert "18:30\N{EN DASH}18:45Z window has 1 slot, which is taken, and" in why.summary
    assert [(s.capacity, s.wanted_by, s.held_by) for s in why.slots if s.start == at(30)] == [
        (1, 2, ("LATER",))
    ]
