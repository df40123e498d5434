"""Each general rule, with a plan written by hand that keeps it and one that breaks it."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from solver import (
    Alternate,
    Costs,
    Entry,
    FcaHolding,
    RateStep,
    Resource,
    ResourceUse,
    Unaffected,
    verify,
)
from solver.problem import with_options
from solver.verification.clock import Clock
from tests.harness.networks import area, crossing_flight, network, scenario, through, turn
from tests.harness.problems import at
from tests.solver.verification.written_plans import Flies, written_plan

AT_A = through(A=0)
HOLDING = Costs(holding_per_minute=2)


def broken(problem, initial=None, **changes):
    """What the verifier says of a plan, as one text that is empty if the plan is valid."""
    return "\n".join(verify(problem, written_plan(problem, initial, **changes)))


def queue(count, leaves=0, crossings=AT_A):
    return [crossing_flight(f"F{n}", leaves, crossings) for n in range(count)]


def test_a_flight_needs_a_slot_at_every_crossing():
    flights = [crossing_flight("X", 0, through(A=0, B=15)), crossing_flight("Y", 10, through(B=0))]
    problem = network([area("A"), area("B")], flights)
    assert not broken(problem, {"Y": 10})
    assert broken(problem) == (
        "initial plan: the slot at 2026-07-01T18:10:00Z in FCA B has capacity 1, but holds 2: X, Y"
    )


def test_windows_count_from_their_own_fcas_start():
    problem = network(
        [area("A"), area("B", 4, start=5, window_minutes=15)], queue(2, 5, through(B=0))
    )
    assert not broken(problem, {"F1": 20})
    assert "window at 2026-07-01T18:05:00Z in FCA B" in broken(problem, {"F1": 10})


def test_an_entry_before_the_start_is_listed_but_not_metered():
    problem = network([area("A", 12), area("B", 0, start=20)], queue(2, 0, through(A=0, B=19.99)))
    assert not broken(problem)
    assert "in FCA B has capacity 0" in broken(problem, {"F1": 10})


def test_only_the_first_entry_into_an_fca_counts():
    twice = crossing_flight("X", 0, (*through(A=15), *through(A=5)))
    problem = network([area("A")], [twice, crossing_flight("Y", 10, AT_A)])
    assert not broken(problem)


def test_a_flight_is_affected_by_any_crossing_of_its_primary_route():
    inside = crossing_flight("X", 0, through(A=0, B=25))
    outside = crossing_flight("Y", 0, through(A=0, B=5), Alternate("n", 1, crossings=through(B=25)))
    problem = network([area("A", start=10), area("B", start=20)], [inside, outside])
    plan = written_plan(replace(problem, flights=(inside,)))
    assert verify(problem, replace(plan, unaffected=(Unaffected("Y", ""),))) == []
    assert "unaffected does not list" in verify(problem, plan)[0]
    assert "flight Y has a disposition, but is not affected" in broken(problem)


def test_an_exempt_flight_uses_up_the_first_free_slot_at_each_fca():
    exempt = crossing_flight("X", 0, through(A=0, B=0), exempt=True)
    problem = network([area("A"), area("B", 3)], [exempt, crossing_flight("Y", 0, through(B=0))])
    assert not broken(problem, {"Y": 30})
    assert "in FCA B has capacity 0, but holds 1: Y" in broken(problem, {"Y": 10})


def test_an_alternate_needs_slots_at_its_own_crossings():
    around = Alternate("n", 1, crossings=through(B=5))
    flights = [crossing_flight(name, 0, AT_A, around) for name in "XY"]
    problem = network([area("A"), area("B")], flights)
    assert not broken(problem, {"Y": Flies(0, "n")})
    assert "in FCA B has capacity 1" in broken(problem, dict.fromkeys("XY", Flies(0, "n")))


def test_an_alternate_is_held_only_with_hold_on_alternates_and_within_the_limit():
    flight = crossing_flight("X", 0, AT_A, Alternate("n", 1), max_delay_minutes=15)
    problem = network([area("A")], [flight])
    assert "hold_on_alternates is off" in broken(problem, {"X": Flies(10, "n")})
    problem = with_options(problem, hold_on_alternates=True)
    assert not broken(problem, {"X": Flies(10, "n")})
    assert "past its max_delay_minutes" in broken(problem, {"X": Flies(20, "n")})


def test_a_scenario_that_worsens_takes_slots_away_but_not_past_ones():
    problem = network([area("A")], queue(2), scenario("worse", 10, 0.5, A=0))
    assert not broken(problem, {"F1": 10}, worse={"F1": 60})
    assert broken(problem, {"F1": 10}).startswith(
        "scenario worse: the slot at 2026-07-01T18:10:00Z in FCA A has capacity 0"
    )


def test_a_stepped_forecast_keeps_the_parents_rate_until_its_first_step():
    later = (RateStep(at(20), 12),)
    problem = network([area("A", 0)], queue(1), scenario("eases", 0, 0.5, A=later))
    assert not broken(problem, {"F0": 60}, eases={"F0": 20})
    assert "has capacity 0" in broken(problem, {"F0": 60}, eases={"F0": 10})


def test_a_scenario_keeps_its_parents_capacity_unless_it_lowers_that_fca():
    # Two an hour puts capacity in the slot from 18:20. Three an hour by itself would not.
    fcas, flights = [area("A", 2), area("B")], queue(1, 20)
    assert not broken(network(fcas, flights, scenario("s", 0, 0.5, A=3, B=0)))
    lowered = (RateStep(at(0), 3), RateStep(at(50), 1))
    assert "has capacity 0" in broken(network(fcas, flights, scenario("s", 0, 0.5, A=lowered)))


def test_a_scenario_with_no_rates_clears_every_fca():
    fcas = [area("A", 0), area("B", 0, cleared_rate=6)]
    problem = network(fcas, queue(2, 0, through(A=0, B=0)), scenario("clears", 0, 0.5))
    initial = {"F0": 60, "F1": 60}
    assert not broken(problem, initial, clears={"F0": 0, "F1": 10})
    assert "in FCA B has capacity 1" in broken(problem, initial, clears={"F0": 0, "F1": 0})


NORTH = Alternate("n", 5, (turn(15, 1, A=20), turn(35, 3, A=40)))
ROOMY = network(
    [area("A", 60)],
    [crossing_flight("X", 0, AT_A, NORTH, Alternate("s", 6))],
    scenario("first", 0, 0.3, A=70),
    scenario("second", 20, 0.3, "first", A=80),
)
WORSE = replace(ROOMY, scenarios=(scenario("first", 0, 0.3, A=50), ROOMY.scenarios[1]))
FREE, HELD = with_options(ROOMY, free_recourse=True), with_options(ROOMY, hold_on_alternates=True)
ON_NORTH, EARLY_TURN, LATE_TURN = Flies(0, "n"), Flies(0, "n", 0), Flies(0, "n", 1)
RECOURSE = [
    (ROOMY, (40, 30, 20), ""),
    (ROOMY, (40, 20, 30), "scenario second: flight X is held longer"),
    (ROOMY, (40, 10, 20), "scenario second: flight X had departed, but was changed"),
    (ROOMY, (40, 40, 10), "scenario second: flight X is given a new departure before"),
    (ROOMY, (0, ON_NORTH, ON_NORTH), "scenario first: flight X is given a new alternate"),
    (ROOMY, (ON_NORTH, Flies(0, "s"), Flies(0, "s")), "is given a new alternate"),
    (ROOMY, (ON_NORTH, 50, 50), ""),
    (ROOMY, (ON_NORTH, ON_NORTH, 50), "had departed, but was changed"),
    (ROOMY, (ON_NORTH, ON_NORTH, LATE_TURN), ""),
    (ROOMY, (ON_NORTH, LATE_TURN, ON_NORTH), ""),
    (ROOMY, (ON_NORTH, ON_NORTH, EARLY_TURN), "turns onto a hybrid before the scenario"),
    (ROOMY, (ON_NORTH, EARLY_TURN, EARLY_TURN), ""),
    (ROOMY, (ON_NORTH, EARLY_TURN, LATE_TURN), "had turned onto a hybrid, but was changed"),
    (ROOMY, (LATE_TURN, LATE_TURN, LATE_TURN), "initial plan: flight X flies a hybrid"),
    (WORSE, (0, 30, 30), ""),
    (WORSE, (0, LATE_TURN, LATE_TURN), ""),
    (WORSE, (0, 30, 40), "scenario second: flight X is held longer"),
    (WORSE, (0, Flies(10, "n"), Flies(10, "n")), "hold_on_alternates is off"),
    (FREE, (0, 30, 40), ""),
    (FREE, (ON_NORTH, Flies(0, "s"), Flies(0, "s")), ""),
    (FREE, (0, 10, 30), "had departed, but was changed"),
    (HELD, (Flies(40, "n"), Flies(30, "n"), Flies(20, "n", 0)), ""),
    (HELD, (Flies(30, "n"), Flies(40, "n"), Flies(40, "n")), "is held longer"),
    (with_options(ROOMY, notice_minutes=10), (40, 10, 10), ""),
    (with_options(ROOMY, notice_minutes=10.001), (40, 10, 10), "new departure before"),
    (with_options(ROOMY, notice_minutes=15), (ON_NORTH, EARLY_TURN, EARLY_TURN), ""),
    (with_options(ROOMY, notice_minutes=15.001), (ON_NORTH, EARLY_TURN, EARLY_TURN), "turns onto"),
]


@pytest.mark.parametrize(("problem", "moves", "words"), RECOURSE)
def test_a_scenario_is_judged_against_its_parent(problem, moves, words):
    initial, first, second = ({"X": move} for move in moves)
    found = broken(problem, initial, first=first, second=second)
    assert words in found
    assert bool(found) == bool(words)


def turning(*hybrids, fcas=None, resources=(), **fields):
    """One flight on an alternate through B, and a scenario at once in which it may turn."""
    uses = tuple(ResourceUse(resource.id, 20) for resource in resources)
    route = Alternate("n", 5, hybrids, uses=uses, crossings=through(B=10))
    flights = [crossing_flight("X", 0, AT_A, route, **fields)]
    fcas = fcas or [area("A"), area("B")]
    return network(fcas, flights, scenario("s", 0, 0.5, A=12), resources=resources)


def broken_by_turning(problem, hybrid=0):
    return broken(problem, {"X": ON_NORTH}, s={"X": Flies(0, "n", hybrid)})


def test_a_hybrid_keeps_only_the_crossings_before_its_turn():
    problem = turning(turn(10, 1, A=20), turn(11, 1, A=20))
    problem = replace(problem, scenarios=(scenario("s", 0, 0.5, B=0),))
    assert not broken_by_turning(problem, 0)
    assert "in FCA B has capacity 0" in broken_by_turning(problem, 1)


@pytest.mark.parametrize("turns_after", [5, 35])
def test_a_hybrids_own_crossing_is_limited_by_max_delay_minutes(turns_after):
    assert not broken_by_turning(turning(turn(turns_after, 1, A=29), max_delay_minutes=20))
    late = turning(turn(turns_after, 1, A=30), max_delay_minutes=29)
    assert "enters FCA A past its max_delay_minutes" in broken_by_turning(late)


def test_a_hybrids_own_crossing_may_not_precede_both_its_turn_and_the_start():
    fcas = [area("A"), area("B"), area("C", start=30)]
    assert not broken_by_turning(turning(turn(5, 1, C=5), fcas=fcas))
    assert "FCA C before both its turn and" in broken_by_turning(
        turning(turn(6, 1, C=5), fcas=fcas)
    )


@pytest.mark.parametrize("hybrid", range(4))
def test_any_of_the_hybrids_with_one_turn_and_cost_may_be_flown(hybrid):
    twins = (turn(5, 9, A=20), turn(5, 9, A=30), turn(5, 9, B=20), turn(5, 9))
    assert not broken_by_turning(turning(*twins), hybrid)


def test_a_resource_holds_in_every_stage_and_moves_with_a_held_alternate():
    around = Alternate("n", 1, (turn(4, 0.5), turn(5, 0.5)), uses=(ResourceUse("gap", 5),))
    flights = [crossing_flight(name, 0, AT_A, around) for name in "XY"]
    problem = network(
        [area("A")],
        flights,
        scenario("s", 0, 0.5),
        resources=(Resource("gap", 6, 10),),
        costs=HOLDING,
    )
    problem, initial = (
        with_options(problem, hold_on_alternates=True),
        {"X": ON_NORTH, "Y": Flies(10, "n")},
    )
    assert not broken(problem, initial, s={"Y": EARLY_TURN})
    assert broken(problem, initial, s={"Y": LATE_TURN}) == (
        "scenario s: the window at 2026-07-01T18:00:00Z in resource gap has capacity 1, "
        "but holds 2: X, Y"
    )


def test_a_queue_carries_over_until_it_drains():
    fcas = [area("A", 3), area("B", 4, window_minutes=15), area("C", 60)]
    problem = network(fcas, queue(2, 0, through(A=0, B=0, C=0)), costs=HOLDING)
    # At A the queue is 2, 1, 1, 0 in 10-minute windows. At B it is 1, 0 in 15-minute ones.
    plan = written_plan(problem, holding={"initial": {"A": 40, "B": 15}})
    assert (verify(problem, plan), plan.expected_cost) == ([], 110)
    assert "holding_minutes is 0, but should be 55" in broken(problem)
    for listed in ({"B": 15, "A": 40}, {"A": 15, "B": 40}, {"A": 40, "B": 15, "C": 0}):
        holding = tuple(FcaHolding(*each) for each in listed.items())
        [rule] = verify(problem, replace(plan, initial=replace(plan.initial, holding=holding)))
        assert rule == "initial plan: holding should list 40 minutes at A, 15 minutes at B"


def test_the_schedule_order_limit_covers_alternates_that_may_be_held():
    problem = network([area("A")], [crossing_flight("X", 0, AT_A, Alternate("n", 1))])
    problem = with_options(problem, hold_on_alternates=True, max_minutes_behind_schedule_order=19)
    assert not broken(problem, {"X": Flies(10, "n")})
    assert "X is 10 minutes past max_minutes_behind" in broken(problem, {"X": Flies(20, "n")})


def test_the_carrier_cap_does_not_count_holding():
    problem = with_options(
        network([area("A")], queue(2), costs=HOLDING), max_carrier_cost_ratio=0.5
    )
    assert not broken(problem, holding={"initial": {"A": 10}})
    assert "expected to pay 10, but max_carrier_cost_ratio allows 5" in broken(problem, {"F1": 10})


TWO_ENTRIES = network([area("B"), area("A")], [crossing_flight("X", 0, through(B=1.01, A=1.011))])


@pytest.mark.parametrize(
    "entries",
    [
        (),
        (Entry("B", at(1)),),
        (Entry("A", at(1)), Entry("B", at(1))),
        (Entry("B", at(1)), Entry("A", at(61 / 60))),
    ],
    ids=["none", "one missing", "not in order of exact time", "rounded up"],
)
def test_wrong_entries_are_found(entries):
    plan = written_plan(TWO_ENTRIES)
    [row] = plan.initial.dispositions
    assert (verify(TWO_ENTRIES, plan), row.entries) == ([], (Entry("B", at(1)), Entry("A", at(1))))
    wrong = replace(plan.initial, dispositions=(replace(row, entries=entries),))
    assert "has the wrong entries" in verify(TWO_ENTRIES, replace(plan, initial=wrong))[0]


@pytest.mark.parametrize("fields", [{"id": "third"}, {"after": None}, {"time": at(21)}])
def test_a_scenario_must_be_the_problems(fields):
    plan = written_plan(ROOMY)
    wrong = (plan.scenarios[0], replace(plan.scenarios[1], **fields))
    assert "are not the problem's" in verify(ROOMY, replace(plan, scenarios=wrong))[0]


@pytest.mark.parametrize(
    ("problem", "moves", "metrics"),
    [
        (ROOMY, (40, 30), (1, 10, 0, 0)),
        (HELD, (Flies(40, "n"), Flies(30, "n")), (1, 10, 0, 0)),
        (ROOMY, (ON_NORTH, 50), (0, 0, 1, -30)),
        (FREE, (40, ON_NORTH), (0, 0, 0, 0)),
        (FREE, (30, 40), (0, 0, 0, 0)),
    ],
)
def test_changes_are_counted_against_the_initial_plan(problem, moves, metrics):
    plan = written_plan(problem, {"X": moves[0]}, first={"X": moves[1]})
    first, second = plan.scenarios
    names = ("released_flights", "release_saving", "reverted_flights", "revert_saving")
    assert (verify(problem, plan), tuple(getattr(second, n) for n in names)) == ([], metrics)
    for name, metric in zip(names, metrics, strict=True):
        wrong = replace(plan, scenarios=(first, replace(second, **{name: metric + 1})))
        assert verify(problem, wrong)[0].startswith(f"scenario second: {name} is")


def test_a_scenario_may_list_its_flights_in_another_order_but_not_twice():
    problem = network([area("A", 12)], queue(2), scenario("s", 0, 0.5))
    plan = written_plan(problem)
    first, second = plan.initial.dispositions

    def listing(*rows):
        return verify(
            problem, replace(plan, scenarios=(replace(plan.scenarios[0], dispositions=rows),))
        )

    assert listing(second, first) == []
    assert listing(first) == ["scenario s: flight F1 has no disposition"]
    assert listing(first, second, first) == ["scenario s: flight F0 has more than one disposition"]


def test_the_repeated_hour_when_clocks_go_back_is_two_different_times():
    first = datetime(2026, 11, 1, 1, 30, tzinfo=ZoneInfo("America/New_York"))
    clock = Clock(first)
    assert (clock[first], clock[first.replace(fold=1)]) == (0, 3600)
