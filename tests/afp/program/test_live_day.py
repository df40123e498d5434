"""A seeded day of reports, trades, scenarios and replans by several parties."""

import os
import random
from collections import Counter
from datetime import timedelta

import pytest

import afp
import solver
from solver.problem import with_options
from tests.harness.live_days import generate_day, generate_step

SEEDS = range(int(os.environ.get("AFP_TEST_LIVE_DAYS", 12)))


def get_rows(result):
    return {row.flight_id: row for row in result.plan.initial.dispositions}


def check_departed_flights(before, after, body, now):
    reported = {f["id"] for f in body.get("flights", ()) if "actual_departure" in f}
    rows = get_rows(after)
    for flight_id, row in get_rows(before).items():
        if row.departure < now and flight_id not in {*reported, *body.get("not_departed", ())}:
            assert flight_id in rows or row.exempt
            new = rows.get(flight_id, row)
            assert (new.departure, new.alternate_id) == (row.departure, row.alternate_id)
            assert new.divert_time == row.divert_time or (new.divert_time or now) >= now


def check_change_is_in_plan(after, body):
    rows, flights = get_rows(after), {flight.id: flight for flight in after.program.flights}
    assert flights.keys().isdisjoint(body.get("cancelled", ()))
    assert flights.keys() >= {each["id"] for each in body.get("flights", ())}
    for flight_id, row in rows.items():
        flight = flights[flight_id]
        assert row.departure == (flight.actual_departure or row.departure)
        assert flight.actual_departure or row.departure >= flight.ready_time
    for each in body.get("flights", ()):
        for name in each.keys() & {"earliest_departure", "actual_departure"}:
            assert getattr(flights[each["id"]], name) == each[name]


def check_others_only_gain(before, after, body, now):
    named = {f["id"] for f in body.get("flights", ())}
    named.update(body.get("cancelled", ()), body.get("not_departed", ()))
    rows, freeze_end = (
        get_rows(after),
        now + timedelta(minutes=after.program.amendment.freeze_minutes),
    )
    for flight_id, old in get_rows(before).items():
        if flight_id not in named:
            new = rows[flight_id]
            assert new.alternate_id == old.alternate_id
            assert new.departure == old.departure or freeze_end <= new.departure < old.departure
    assert [s.time for s in after.plan.scenarios] == [s.time for s in before.plan.scenarios]


def check_open_slots_are_kept(before, after, body, now):
    """A slot that is gone has passed, was taken by its owner, or was about to expire."""
    flights = {flight.id: flight for flight in after.program.flights}
    reporters = {flights[each["id"]].carrier for each in body.get("flights", ())}
    reporters |= {flights[name].carrier for name in body.get("not_departed", ())}
    lost = Counter(before.program.amendment.open_slots) - Counter(
        after.program.amendment.open_slots
    )
    old, soon = (
        get_rows(before),
        now + timedelta(minutes=after.program.amendment.freeze_minutes + 10),
    )
    moved_up = [
        row
        for name, row in get_rows(after).items()
        if name in old and row.departure < old[name].departure
    ]
    for slot in lost:
        was_expiring = any(row.departure < soon for row in moved_up)
        assert slot.time < now or slot.carrier in reporters or was_expiring


@pytest.mark.parametrize("seed", SEEDS)
def test_a_day_keeps_every_promise(seed):
    rng, applied_count = random.Random(seed), 0
    result = afp.plan(generate_day(rng))
    now = result.program.fcas[0].start - timedelta(minutes=100)
    for _ in range(14):
        now += timedelta(minutes=rng.choice([0, 1, 7, 15, 25]))
        kind, body = generate_step(rng, result, now)
        try:
            program = afp.apply_changes(result.program, body, result.plan, kind)
        except afp.RequestError as error:
            assert kind == "substitution", error
            continue
        before, result = result, afp.plan(program)
        assert solver.verify(afp.read_problem(afp.serialize_program(program)), result.plan) == []
        check_departed_flights(before, result, body, now)
        check_change_is_in_plan(result, body)
        if program.amendment.is_flight_update:
            check_others_only_gain(before, result, body, now)
            check_open_slots_are_kept(before, result, body, now)
        applied_count += 1
    assert applied_count >= 8
    plain = solver.solve(with_options(result.program, method="cp-sat"))
    assert plain.expected_cost == pytest.approx(result.expected_cost, rel=1e-6)
