"""Trades and compression with several FCAs, wide windows, holding and scenarios that worsen."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from itertools import combinations

import pytest

import solver
from solver import (
    Alternate,
    Costs,
    Crossing,
    Fca,
    Flight,
    Issued,
    Move,
    OpenSlot,
    Options,
    Problem,
    RateStep,
    Scenario,
    Substitution,
    substitute,
)
from solver.problem import with_options
from solver.verification.constraints import Constraints
from tests.harness.days import departures
from tests.harness.errors import ErrorLike, catch_errors
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.problems import at
from tests.harness.revised_problems import after_first_scenario


def route(**minutes):
    return tuple(Crossing(name, after) for name, after in minutes.items())


def flight(name, leaves, crossings, around=None, **more):
    """Scheduled at 18:00, and locked to a later departure and, if given, to a way around."""
    return Flight(
        name,
        at(0),
        carrier=name[:2],
        crossings=crossings,
        alternates=(Alternate("north", 5, crossings=around),) if around else (),
        issued=Issued(at(leaves), "north" if around else None, locked=True),
        **more,
    )


def network(*flights, west=6, ewr=6, **more):
    """Windows and slots of 10 minutes, so that a rate of 6 is one place in each."""
    rates = {"WEST": west, "EWR": ewr}
    fcas = tuple(Fca(at(0), at(180), rate, 60, id=name) for name, rate in rates.items())
    return Problem(flights=flights, fcas=fcas, **{"slot_minutes": 10, **more})


def applied(problem, asked, open_slots=()):
    revised, left_open = substitute(problem, solver.solve(problem), asked, open_slots)
    return revised, solver.solve(revised), left_open


def find_errors(problem, asked, open_slots=()):
    return catch_errors(substitute, problem, solver.solve(problem), asked, open_slots)


BOTH = route(WEST=10, EWR=40)
SWAP = Substitution("UA", swaps=(("UA0", "UA1"),))


def test_flights_on_one_route_trade_their_places_at_every_fca():
    _, plan, left_open = applied(network(flight("UA0", 0, BOTH), flight("UA1", 20, BOTH)), SWAP)
    assert (departures(plan), left_open) == ({"UA0": 20, "UA1": 0}, ())


@pytest.mark.parametrize(
    ("rates", "traded"),
    [({"ewr": 60}, {"UA0": 30, "UA1": 10}), ({"west": 60}, {"UA0": 40, "UA1": 0})],
)
def test_the_window_that_is_traded_is_at_the_most_constrained_fca(rates, traded):
    others = (flight(f"DL{n}", 90 + 10 * n, BOTH) for n in range(2))
    pair = (flight("UA0", 10, BOTH), flight("UA1", 30, route(WEST=10, EWR=50)))
    _, plan, _ = applied(network(*pair, *others, **rates), SWAP)
    assert departures(plan).items() >= traded.items()


@pytest.mark.parametrize(("holding", "ending"), [(None, "none free."), (3, "queue would grow.")])
def test_a_trade_that_overfills_another_fca_is_refused_by_name(holding, ending):
    flights = (
        flight("UA0", 0, BOTH),
        flight("UA1", 20, route(WEST=10)),
        flight("DL2", 20, route(EWR=40)),
    )
    errors = find_errors(network(*flights, costs=Costs(holding_per_minute=holding)), SWAP)
    window = "EWR's 19:00\N{EN DASH}19:10Z window"
    expected = ErrorLike("over_capacity", departure="2026-07-01T18:20:00Z", window=window)
    assert errors == {"/swaps/0/0": expected}


def test_a_trade_cannot_use_another_carriers_open_slot():
    problem = network(flight("UA0", 0, BOTH), flight("UA1", 20, route(WEST=10)))
    theirs = [OpenSlot(at(60), "DL", "DL2", "EWR")]
    assert "another carrier's open slot" in find_errors(problem, SWAP, theirs)["/swaps/0/0"].detail
    left_open = applied(problem, SWAP, [replace(theirs[0], carrier="UA")])[2]
    assert left_open == (OpenSlot(at(40), "UA", "UA0", "EWR"),)


def test_flights_that_share_no_fca_cannot_trade():
    problem = network(flight("UA0", 0, route(EWR=10)), flight("UA1", 20, route(WEST=10)))
    assert find_errors(problem, SWAP)["/swaps/0/0"] == ErrorLike("unreachable_slot", slot_of="UA1")


def test_a_later_departure_into_a_wide_window_is_taken_if_only_that_fits():
    flights = (
        flight("UA0", 0, route(WEST=0, EWR=40)),
        flight("UA1", 30, route(WEST=0)),
        flight("DL2", 30, route(EWR=40)),
    )
    problem = network(*flights, west=2)
    wide = (replace(problem.fcas[0], window_minutes=30), problem.fcas[1])
    _, plan, _ = applied(replace(problem, fcas=wide), SWAP)
    assert departures(plan) == {"UA0": 40, "UA1": 0, "DL2": 30}


def test_a_flight_keeps_an_alternate_that_enters_the_fca_of_the_slot():
    problem = network(flight("UA0", 0, BOTH, around=route(EWR=50)), flight("UA1", 30, BOTH))
    assert find_errors(problem, SWAP)["/swaps/0/0"] == ErrorLike(
        "unreachable_slot", field="hold_on_alternates"
    )
    _, plan, _ = applied(replace(problem, options=Options(hold_on_alternates=True)), SWAP)
    assert [(r.alternate_id, r.departure) for r in plan.initial.dispositions] == [
        ("north", at(20)),
        (None, at(10)),
    ]


def test_a_cancelled_flight_leaves_an_open_slot_at_each_fca_for_a_later_move():
    problem = network(flight("UA0", 0, BOTH), flight("UA1", 20, BOTH))
    revised, _, kept = applied(problem, Substitution("UA", cancelled=("UA0",)))
    assert kept == (OpenSlot(at(10), "UA", "UA0", "WEST"), OpenSlot(at(40), "UA", "UA0", "EWR"))
    for asked in (Substitution("UA", moves=(Move("UA1", "UA0"),)), Substitution(compress=True)):
        _, plan, left_open = applied(revised, asked, kept)
        assert departures(plan) == {"UA1": 0}
        assert [(s.fca_id, s.time) for s in left_open] == [("WEST", at(30)), ("EWR", at(60))]


def test_an_open_slot_that_names_no_fca_is_at_the_only_one():
    problem = network(flight("UA1", 20, route(WEST=10)))
    problem = replace(problem, fcas=problem.fcas[:1])
    _, plan, left_open = applied(
        problem, Substitution(compress=True), [OpenSlot(at(10), "UA", "X")]
    )
    assert (departures(plan), left_open) == ({"UA1": 0}, (OpenSlot(at(30), "UA", "UA1", "WEST"),))


def test_compression_fills_each_fca_and_passes_over_a_flight_that_another_has_no_place_for():
    flights = (
        flight("UA0", 0, route(WEST=10, EWR=80)),
        flight("UA1", 10, BOTH),
        flight("DL2", 0, route(EWR=40)),
        flight("DL3", 20, route(WEST=10)),
        flight("DL4", 30, route(EWR=80)),
    )
    _, plan, _ = applied(network(*flights), Substitution("UA", cancelled=("UA0",), compress=True))
    assert departures(plan) == {"UA1": 10, "DL2": 0, "DL3": 0, "DL4": 0}


def closes(*flights):
    """At 18:25 WEST may close until 21:00. UA0 is short enough to be held back then."""
    scenario = Scenario(at(25), 0.1, "closes", rates={"WEST": 0})
    return network(flight("UA0", 30, route(WEST=10)), *flights, scenarios=(scenario,))


def test_a_long_flight_is_not_put_in_a_place_that_a_scenario_removes():
    problem = closes(flight("UA1", 30, route(WEST=40)))
    assert find_errors(problem, SWAP)["/swaps/0/1"] == ErrorLike(
        "over_capacity", scenario='scenario "closes"'
    )
    _, plan, _ = applied(problem, Substitution("UA", cancelled=("UA0",), compress=True))
    assert departures(plan) == {"UA1": 30}


def test_a_place_that_a_waiting_flight_needs_in_a_scenario_is_not_given_away():
    """The scenario leaves one place, at 18:40. DL2 cannot wait for a later one."""
    steps = tuple(RateStep(at(since), rate) for since, rate in ((20, 0), (40, 6), (50, 0)))
    problem = network(
        flight("UA0", 30, route(WEST=10)),
        flight("UA1", 30, route(WEST=40)),
        flight("DL2", 30, route(WEST=0), max_delay_minutes=40),
        flight("DL3", 80, route(WEST=0)),
        scenarios=(Scenario(at(20), 0.1, "closes", rates={"WEST": steps}),),
    )
    _, plan, _ = applied(problem, Substitution("UA", cancelled=("UA0",), compress=True))
    assert departures(plan) == {"UA1": 30, "DL2": 30, "DL3": 40}
    with pytest.raises(solver.InfeasibleError) as caught:
        applied(problem, SWAP)
    assert caught.value.scenario_ids == ("closes",)


def planned_networks(seeds):
    for seed in seeds:
        features = {*random_features(seed), "several_fcas", *["worsening"] * (seed % 2)}
        problem = random_general_problem(seed, features, flights=12, slots=10)
        problem = with_options(problem, relative_gap=0.05)
        with suppress(solver.InfeasibleError):
            yield seed, problem, solver.solve(problem)


def windows(problem, plan, *names):
    """The initial entries by (FCA id, window): of the named flights, or else of all."""
    fcas = {fca.id: fca for fca in problem.fcas}
    return Counter(
        (fca.id, (entry.time - fca.start) // timedelta(minutes=minutes))
        for row in plan.initial.dispositions
        if row.flight_id in names or not names
        for entry in row.entries
        for fca in [fcas[entry.fca_id]]
        for minutes in [fca.window_minutes or problem.slot_minutes]
    )


def queues(problem, plan):
    """By (FCA id, window), counted from the dispositions and the verifier's places."""
    load, found = windows(problem, plan), Counter()
    for fca, places in zip(problem.fcas, Constraints(problem).stages[0].capacity, strict=True):
        for window in range(200):
            waiting = found[fca.id, window - 1] + load[fca.id, window] - places[window]
            found[fca.id, window] = max(waiting, 0)
    return found


def check_substitution(problem, plan, asked):
    """The flights that moved."""
    revised, _ = substitute(problem, plan.initial.dispositions, asked)
    after = solver.solve(revised)
    assert solver.verify(revised, after) == []
    assert not any(f.issued.over_capacity for f in revised.flights if f.issued) or any(
        f.issued.over_capacity for f in problem.flights if f.issued
    )
    assert queues(problem, after) <= queues(problem, plan)
    for first, second in asked.swaps:
        for taker, giver in ((first, second), (second, first)):
            assert windows(problem, after, taker) & windows(problem, plan, giver)
    traded = {name for pair in asked.swaps for name in pair}
    before = {row.flight_id: row for row in plan.initial.dispositions}
    moved = [
        row for row in after.initial.dispositions if row.entries != before[row.flight_id].entries
    ]
    assert {r.flight_id for r in after.initial.dispositions} == before.keys() - {*asked.cancelled}
    for row in after.initial.dispositions:
        if (old := before[row.flight_id]).flight_id not in traded:
            assert (row.route, row.alternate_id) == (old.route, old.alternate_id)
            assert row.departure == old.departure or (
                asked.compress and row.departure < old.departure
            )
    return moved


def check_random_substitutions(seed, problem, plan):
    """How many flights were swapped and compressed, and how many swaps were refused."""
    draw, rows, tally = random.Random(seed), plan.initial.dispositions, Counter()
    owner, now = {f.id: f.carrier for f in problem.flights}, problem.planning_time or at(-99)
    for carrier in ("AA", "UA"):
        own = [r.flight_id for r in rows if owner[r.flight_id] == carrier and r.departure >= now]
        asked = Substitution(carrier, cancelled=tuple(own[:2]), compress=True)
        tally["compressed"] += len(check_substitution(problem, plan, asked))
        holders = {row.flight_id for row in rows if row.entries and not row.exempt}
        pairs = list(combinations([name for name in own if name in holders], 2))
        for pair in draw.sample(pairs, min(len(pairs), 4)):
            try:
                tally["swapped"] += len(
                    check_substitution(problem, plan, Substitution(carrier, (pair,)))
                )
            except solver.InvalidProblemError:
                tally["refused"] += 1
            except solver.InfeasibleError as error:
                tally["infeasible"] += 1
                tally["unnamed scenario"] += not error.scenario_ids
    return tally


def test_a_substitution_has_a_valid_plan_and_moves_others_only_earlier():
    tally = sum(
        (check_random_substitutions(*each) for each in planned_networks(range(20))), Counter()
    )
    assert min(tally["swapped"], tally["compressed"], tally["refused"]) >= 6
    assert not tally["unnamed scenario"]


def test_a_substitution_in_a_revised_plan_does_so_too():
    tally = Counter()
    for seed, problem, plan in planned_networks(range(30, 40)):
        revised = after_first_scenario(problem, plan)
        tally += check_random_substitutions(seed, revised, solver.solve(revised))
    assert min(tally["swapped"], tally["compressed"]) >= 3
