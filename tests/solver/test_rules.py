"""The model's rules, on cases small enough to work out by hand."""

from dataclasses import replace

import pytest

from solver import (
    Alternate,
    Hybrid,
    Issued,
    RateStep,
    Resource,
    ResourceUse,
    capacity_by_period,
    demand,
    solve,
)
from solver.problem import with_options
from tests.harness.problems import at, flight, program


def row(stage, name):
    return next(one for one in stage.dispositions if one.flight_id == name)


def test_ten_an_hour_gives_the_papers_pattern():
    assert capacity_by_period(program(rate=10), None, None, 6, minutes=2) == (0, 0, 1, 0, 0, 1)


def test_stepped_and_fractional_rates_carry_their_remainder():
    steps = (RateStep(at(0), 1.5), RateStep(at(20), 0), RateStep(at(30), 9))
    assert capacity_by_period(program(rate=steps), None, None, 7, 10) == (0, 0, 0, 2, 1, 2, 2)


def test_a_scenario_keeps_every_initial_slot():
    problem = program(rate=10)
    initial = capacity_by_period(problem, None, None, 30, minutes=2)
    cleared = capacity_by_period(problem, at(1), 11, 30, minutes=2)
    assert all(later >= first for first, later in zip(initial, cleared, strict=True))


def test_decimal_minutes_are_exact_at_a_slots_edge():
    # In binary, 8.2 minutes is a hair under 492 seconds, which is the first of slot 1.
    problem = program(flight("A", 0, 0), flight("B", 0, 8.2), slot=8.2, rate=7.5)
    assert solve(problem).expected_cost == 0


def test_flights_due_outside_the_program_are_listed_with_the_reason():
    flights = (
        flight("early", -10, 9.9),
        flight("last", 179, 0.9),
        flight("late", 180),
        flight("wide", 0, None),
    )
    plan = solve(program(*flights))
    assert [one.flight_id for one in plan.initial.dispositions] == ["last"]
    assert {one.flight_id: one.reason for one in plan.unaffected} == {
        "early": "due before the program starts",
        "late": "due after the program and its recovery end",
        "wide": "does not cross the FCA",
    }


def test_exempt_flights_fly_on_time_and_use_up_the_next_slots():
    flights = flight("marked", exempt=True), flight("airborne", -30, 30), flight("held")
    plan = solve(program(*flights, planning_time=at(-10)))
    assert {
        one.flight_id: (one.exempt, one.ground_delay_minutes) for one in plan.initial.dispositions
    } == {
        "marked": (True, 0),
        "airborne": (True, 0),
        "held": (False, 20),
    }


@pytest.mark.parametrize("flights", [(), (flight("A", exempt=True), flight("B", exempt=True))])
def test_a_program_with_nothing_to_decide_is_optimal(flights):
    plan = solve(program(*flights, clears=[(10, 0.5)]))
    assert (plan.status, plan.expected_cost, plan.gap) == ("optimal", 0, 0)
    assert len(plan.scenarios[0].dispositions) == len(flights)


def test_each_kind_of_recourse_is_reported_with_its_saving():
    turn = Alternate("north", 5, (Hybrid(25, 40, 1),))
    flights = (
        flight("released", 30),
        flight("reverted", 20, alternates=(Alternate("south", 2),)),
        flight("diverted", 0, 10, alternates=(turn,)),
    )
    plan = solve(program(*flights, rate=0, clears=[(20, 0.5)]))
    initial, [scenario] = plan.initial, plan.scenarios
    assert (initial.cost, initial.ground_delay_minutes, initial.extra_air_minutes) == (58, 30, 7)
    assert (scenario.release_saving, scenario.revert_saving, scenario.hybrid_saving) == (30, 8, 16)
    assert (scenario.released_flights, scenario.reverted_flights, scenario.hybrid_flights) == (
        1,
        1,
        1,
    )
    diverted = row(scenario, "diverted")
    assert (diverted.divert_time, diverted.fca_time, diverted.alternate_id) == (
        at(25),
        at(40),
        "north",
    )
    assert plan.expected_cost == (58 + 4) / 2


def test_a_long_hold_beats_an_alternate_if_the_weather_will_probably_clear():
    waiter = flight("A", 10, alternates=(Alternate("north", 5),))
    plan = solve(program(waiter, rate=0, clears=[(20, 0.9)]))
    assert row(plan.initial, "A").ground_delay_minutes == 50
    assert plan.expected_cost == pytest.approx(0.1 * 50 + 0.9 * 10)


def test_a_preference_replaces_an_alternates_cost_and_scales_its_hybrids():
    route = Alternate("north", 20, (Hybrid(15, 20, 5),), relative_cost_minutes=8)
    plan = solve(program(flight("A", alternates=(route,)), rate=0, clears=[(10, 0.5)]))
    assert (plan.initial.cost, plan.scenarios[0].cost) == (8, 2)


def test_an_exponent_prefers_two_short_holds_to_one_long_one():
    flights = flight("first"), flight("second"), flight("heavy", 10, cost_weight=1.5)
    linear = solve(program(*flights))
    squared = solve(with_options(program(*flights), delay_exponent=2))
    assert (linear.fairness.longest_delay_minutes, linear.expected_cost) == (20, 20)
    assert (squared.fairness.longest_delay_minutes, squared.expected_cost) == (10, 250)


def test_fairness_is_measured_against_ration_by_schedule_and_can_be_enforced():
    problem = program(
        flight("light", 0, 1, carrier="AA"), flight("heavy", 0, 2, carrier="UA", cost_weight=3)
    )
    report = solve(problem).fairness
    assert report.schedule_order_cost == 30
    shares = [
        (c.carrier, c.expected_cost, c.schedule_order_cost, c.cost_ratio) for c in report.carriers
    ]
    assert shares == [("AA", 10, 0, None), ("UA", 0, 30, 0)]
    assert [(s.flight_id, s.minutes_behind_schedule_order) for s in report.worst_off] == [
        ("light", 10)
    ]
    for limit in ({"max_minutes_behind_schedule_order": 9}, {"max_carrier_cost_ratio": 1}):
        fair = solve(with_options(problem, **limit))
        assert (fair.expected_cost, fair.fairness.worst_off) == (30, ())


def test_a_resource_limits_reroutes_and_a_turn_before_it_frees_the_slot():
    def around(name, turns_after):
        route = Alternate("north", 2, (Hybrid(turns_after, 40, 1),), uses=(ResourceUse("tip", 20),))
        return flight(name, alternates=(route,), cost_weight=1 if name == "C" else 2)

    flights = around("A", 15), around("B", 20), around("C", 15)
    plan = solve(program(*flights, rate=0, clears=[(10, 0.1)], resources=(Resource("tip", 8),)))
    assert (plan.initial.secondary_flights, plan.scenarios[0].hybrid_flights) == (2, 2)
    [window] = plan.resources[0].windows
    assert (window.start, window.capacity, window.initial, window.scenarios) == (at(15), 2, 2, (1,))


def test_a_held_flight_has_paid_its_delay_whatever_it_does_next():
    held = flight("A", alternates=(Alternate("north", 1),), issued=Issued(at(60)))
    [now] = solve(program(held, rate=0, planning_time=at(15))).initial.dispositions
    assert (now.route, now.departure, now.exempt, now.cost) == ("secondary", at(20), False, 24)


def test_a_locked_flight_keeps_its_slot_although_the_rate_has_fallen():
    locked = flight("locked", issued=Issued(at(10), locked=True))
    plan = solve(
        program(locked, replace(locked, id="free", issued=Issued(at(20))), rate=0, nominal=6)
    )
    assert [row(plan.initial, name).departure for name in ("locked", "free")] == [at(10), at(70)]


def test_demand_is_counted_against_capacity_by_quarter_hour():
    bins = demand(program(flight("A", 14), flight("B", 15), flight("C", 29, exempt=True)))
    assert [(b.demand, b.exempt, b.capacity) for b in bins[:3]] == [(1, 0, 1), (2, 1, 2), (0, 0, 1)]
    assert len(bins) == 12


def test_a_higher_rate_cannot_put_a_held_flight_behind_schedule_order():
    held = [flight(f"F{n}", 0, 40, issued=Issued(at(10 * n))) for n in range(6)]
    problem = program(*held, rate=30, nominal=30, planning_time=at(15))
    plan = solve(with_options(problem, max_minutes_behind_schedule_order=0))
    assert [one.ground_delay_minutes for one in plan.initial.dispositions] == [
        0,
        10,
        20,
        20,
        20,
        20,
    ]
