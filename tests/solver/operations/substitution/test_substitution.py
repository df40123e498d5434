import random
from dataclasses import replace
from itertools import combinations

import pytest

import solver
from solver import Alternate, Issued, Move, OpenSlot, Substitution, changes_between, substitute
from tests.harness.days import CARRIERS, SEEDS, departures, flight, planned_day, queue
from tests.harness.errors import ErrorLike, catch_errors
from tests.harness.problems import at

# They leave at 0, 10, 20, 30 and 40.
LINE = queue(
    flight("UA0", 0),
    flight("DL1", 1),
    flight("UA2", 2, max_delay_minutes=30),
    flight("DL3", 3),
    flight("UA4", 14),
)


def applied(problem, asked, open_slots=()):
    revised, left_open = substitute(problem, solver.solve(problem), asked, open_slots)
    return revised, solver.solve(revised), left_open


def slots(plan):
    return {name: int(leaves // 10) for name, leaves in departures(plan).items()}


def test_a_swap_touches_nobody_else():
    _, plan, left_open = applied(LINE, Substitution("UA", swaps=(("UA0", "UA2"),)))
    assert slots(plan) == {"UA0": 2, "DL1": 1, "UA2": 0, "DL3": 3, "UA4": 4}
    assert left_open == ()


def test_a_cancelled_flights_slot_passes_down_a_chain():
    moves = (Move("UA2", "UA0"), Move("UA4", "UA2"))
    _, plan, left_open = applied(LINE, Substitution("UA", moves=moves, cancelled=("UA0",)))
    assert slots(plan) == {"DL1": 1, "UA2": 0, "DL3": 3, "UA4": 2}
    assert left_open == (OpenSlot(at(50), "UA", "UA4"),)


def test_a_carrier_keeps_an_open_slot_for_later():
    revised, _, kept = applied(LINE, Substitution("UA", cancelled=("UA0",)))
    _, plan, _ = applied(revised, Substitution("UA", moves=(Move("UA2", "UA0"),)), kept)
    assert slots(plan)["UA2"] == 0
    errors = catch_errors(applied, revised, Substitution("DL", moves=(Move("DL1", "UA0"),)), kept)
    assert errors == {"/moves/0/slot_of": ErrorLike("not_owned", operator="UA")}
    _, plan, _ = applied(revised, Substitution(compress=True), kept)
    assert slots(plan) == {"DL1": 1, "UA2": 0, "DL3": 3, "UA4": 2}


def test_a_flight_takes_the_open_slot_of_one_that_has_moved_up():
    first = Substitution("UA", moves=(Move("UA2", "UA0"),), cancelled=("UA0",))
    revised, _, kept = applied(LINE, first)
    [left] = kept
    move = Move("UA4", "UA2", left.time)
    _, plan, left_open = applied(revised, Substitution("UA", moves=(move,)), kept)
    assert slots(plan) == {"DL1": 1, "UA2": 0, "DL3": 3, "UA4": 2}
    assert left_open == (OpenSlot(at(50), "UA", "UA4"),)
    for carrier, moves, expected in [
        ("DL", [replace(move, flight_id="DL3")], ErrorLike("no_slot", carrier="DL")),
        ("UA", [replace(move, open_at=at(50))], ErrorLike("no_slot", carrier="UA")),
        ("UA", [move, replace(move, flight_id="UA2")], ErrorLike("duplicate")),
    ]:
        errors = catch_errors(applied, revised, Substitution(carrier, moves=moves), kept)
        assert expected == errors[f"/moves/{len(moves) - 1}/slot_of"]


def test_compression_offers_each_vacated_slot_to_the_owner_first():
    problem = queue(flight("UA0", 0), flight("DL1", 1), flight("DL2", 2), flight("UA3", 13))
    _, plan, left_open = applied(problem, Substitution("UA", cancelled=("UA0",), compress=True))
    assert slots(plan) == {"DL1": 0, "DL2": 2, "UA3": 1}
    assert left_open == (OpenSlot(at(40), "UA", "UA3"),)


def test_compression_respects_the_freeze():
    asked = Substitution("DL", cancelled=("DL1",), compress=True, planning_time=at(5))
    assert slots(applied(LINE, asked)[1])["DL3"] == 1
    assert slots(applied(LINE, replace(asked, freeze_minutes=10))[1])["DL3"] == 3


def test_cancelling_a_flight_over_capacity_frees_the_place_that_it_used_up():
    exempt = (flight("UA0", 0, exempt=True), flight("UA1", 0, exempt=True))
    asked = Substitution("UA", cancelled=("UA1",), compress=True)
    assert slots(applied(queue(*exempt, flight("DL2", 0)), asked)[1]) == {"UA0": 0, "DL2": 1}


def test_a_rerouted_flight_can_take_a_slot_but_has_none_to_give():
    problem = queue(flight("UA0", 0), flight("UA1", 0, alternates=(Alternate("north", 1),)))
    asked = Substitution("UA", moves=(Move("UA1", "UA0"),), cancelled=("UA0",))
    [row] = applied(problem, asked)[1].initial.dispositions
    assert (row.route, row.cost) == ("primary", 0)
    errors = catch_errors(applied, problem, Substitution("UA", swaps=(("UA0", "UA1"),)))
    assert errors["/swaps/0/1"] == ErrorLike("no_slot", flight_id="UA1")


@pytest.mark.parametrize(
    ("asked", "pointer", "expected"),
    [
        (
            {"swaps": [("UA0", "DL1")]},
            "/swaps/0/1",
            ErrorLike("not_owned", operator="DL", carrier="UA"),
        ),
        (
            {"cancelled": ["DL1"]},
            "/cancelled/0",
            ErrorLike("not_owned", operator="DL", carrier="UA"),
        ),
        ({"cancelled": ["UA9"]}, "/cancelled/0", ErrorLike("unknown_flight")),
        (
            {"swaps": [("UA0", "UA4")]},
            "/swaps/0/1",
            ErrorLike("unreachable_slot", field="departure"),
        ),
        (
            {"swaps": [("UA2", "UA4")]},
            "/swaps/0/0",
            ErrorLike("unreachable_slot", field="max_delay_minutes"),
        ),
        ({"swaps": [("UA0", "UA0")]}, "/swaps/0/0", ErrorLike("conflict")),
        ({"swaps": [("UA0", "UA2")], "planning_time": at(1)}, "/swaps/0/0", ErrorLike("departed")),
        (
            {"swaps": [("UA0", "UA2")], "planning_time": at(-5), "freeze_minutes": 5},
            "/swaps/0/0",
            ErrorLike("frozen"),
        ),
        ({"swaps": [("UA0", "UA2")], "cancelled": ["UA0"]}, "/swaps/0/0", ErrorLike("conflict")),
        ({"moves": [Move("UA2", "UA0")]}, "/moves/0/slot_of", ErrorLike("conflict")),
        (
            {"moves": [Move("UA0", "UA2"), Move("UA4", "UA2")], "cancelled": ["UA2"]},
            "/moves/1/slot_of",
            ErrorLike("duplicate"),
        ),
        (
            {"moves": [Move("UA0", "UA2"), Move("UA0", "UA4")], "cancelled": ["UA2", "UA4"]},
            "/moves/1/flight_id",
            ErrorLike("duplicate"),
        ),
        ({"carrier": None, "cancelled": ["UA0"]}, "/carrier", ErrorLike("required")),
        ({"compress": True, "freeze_minutes": -1}, "/freeze_minutes", ErrorLike("out_of_range")),
        (
            {"compress": True, "planning_time": at(1).replace(tzinfo=None)},
            "/planning_time",
            ErrorLike("no_utc_offset"),
        ),
        ({}, "", ErrorLike("required")),
    ],
)
def test_invalid_substitution_has_its_error_code(asked, pointer, expected):
    errors = catch_errors(applied, LINE, Substitution(**{"carrier": "UA", **asked}))
    assert expected == errors[pointer]


def test_nobody_is_moved_into_the_past():
    held = [
        flight("UA0", 0, minutes_to_fca=40, issued=Issued(at(20), locked=True)),
        flight("UA1", 20, issued=Issued(at(30), locked=True)),
    ]
    swap = Substitution("UA", (("UA0", "UA1"),))
    errors = catch_errors(applied, queue(*held, planning_time=at(5)), swap)
    assert errors["/swaps/0/0"] == ErrorLike("unreachable_slot", field="planning_time")


def slot_of(problem, rows, name):
    entry = next(row.fca_time for row in rows if row.flight_id == name)
    return (entry - problem.fca.start).total_seconds() // (problem.slot_minutes * 60)


def test_every_swap_that_is_allowed_trades_two_slots_and_leaves_the_rest():
    allowed = 0
    for problem, plan in map(planned_day, SEEDS):
        before, owner = plan.initial.dispositions, {f.id: f.carrier for f in problem.flights}
        for pair in combinations([row.flight_id for row in before[:8]], 2):
            try:
                revised, _ = substitute(problem, before, Substitution(owner[pair[0]], (pair,)))
            except solver.InvalidProblemError:
                continue
            allowed, after = allowed + 1, solver.solve(revised).initial.dispositions
            assert owner[pair[0]] == owner[pair[1]]
            assert {c.flight_id for c in changes_between(before, after, ())} <= set(pair)
            traded = [slot_of(problem, before, name) for name in reversed(pair)]
            assert [slot_of(problem, after, name) for name in pair] == traded
    assert allowed >= 10


@pytest.mark.parametrize("seed", SEEDS)
def test_compression_makes_nobody_later_and_leaves_no_usable_slot(seed):
    draw, (problem, plan) = random.Random(seed), planned_day(seed)
    problem = replace(problem, options=solver.Options())
    before, carrier = plan.initial.dispositions, draw.choice(CARRIERS)
    now = problem.planning_time or at(-99)
    mine = {f.id for f in problem.flights if f.carrier == carrier}
    cancelled = tuple(r.flight_id for r in before if r.flight_id in mine and r.departure >= now)[:2]
    asked = Substitution(carrier, cancelled=cancelled, compress=True)
    revised, left_open = substitute(problem, before, asked)
    after = solver.solve(revised).initial.dispositions
    assert {c.change for c in changes_between(before, after, cancelled)} <= {"earlier", "cancelled"}
    orders = [solver.Assignment(row.flight_id, row.departure, row.alternate_id) for row in after]
    kept = tuple(f for f in problem.flights if f.id not in cancelled)
    assert solver.score(replace(problem, flights=kept), orders).broken_rules == ()
    for slot in left_open:
        for row in after:
            behind = row.fca_time and (row.fca_time - slot.time).total_seconds() / 60
            if behind and behind >= problem.slot_minutes:
                assert behind - behind % problem.slot_minutes > row.ground_delay_minutes
