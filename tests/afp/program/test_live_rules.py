"""The rules of a live program, each on the smallest case that shows it."""

import random

import pytest

import afp
import solver
from tests.harness.programs import at

PERIOD = {"start": at("18:00"), "end": at("23:00"), "reduced_rate": 6, "nominal_rate": 60}
QUEUE = ("AS1", "UA1", "DL1", "UA2", "AS2", "DL2")


def plan_queue(flight_ids=QUEUE, **fields):
    """Six flights that are due together, and leave every 10 minutes from 18:00 in this order."""
    flights = [
        {"id": name, "carrier": name[:2], "departure": at("18:00"), "minutes_to_fca": 10 + n / 100}
        for n, name in enumerate(flight_ids)
    ]
    return afp.plan({"fca": PERIOD, "slot_minutes": 10, "flights": flights} | fields)


def change(result, time, kind="revision", **body):
    body["planning_time"] = at(time)
    return afp.plan(afp.apply_changes(result.program, body, result.plan, kind))


def report(result, time, flight_id, **times):
    update = {"id": flight_id} | {name: at(value) for name, value in times.items()}
    return change(result, time, flights=[update])


def get_times(result):
    return {row.flight_id: f"{row.departure:%H:%M}" for row in result.plan.initial.dispositions}


def get_moves(before, after):
    return dict(get_times(after).items() - get_times(before).items())


def get_error(result, time, **body):
    with pytest.raises(afp.RequestError) as raised:
        change(result, time, **body)
    (error,) = raised.value.faults
    return error.pointer, error.code


@pytest.fixture(scope="module")
def queue():
    result = plan_queue()
    assert list(get_times(result).items())[:2] == [("AS1", "18:00"), ("UA1", "18:10")]
    return result


@pytest.mark.parametrize("ready", ["17:16", "18:02", "18:30"])
def test_a_late_flight_that_still_makes_its_slot_moves_nothing(queue, ready):
    updated = report(queue, "16:00", "UA2", earliest_departure=ready)
    assert (get_moves(queue, updated), updated.expected_cost) == ({}, queue.expected_cost)


def test_a_late_flight_takes_the_first_slot_of_the_chain_that_it_can_reach(queue):
    updated = report(queue, "16:00", "DL1", earliest_departure="18:45")
    assert get_moves(queue, updated) == {"DL2": "18:20", "DL1": "18:50"}
    updated = report(queue, "16:00", "UA2", earliest_departure="18:32")
    assert get_moves(queue, updated) == {"AS2": "18:30", "UA2": "18:40"}
    assert updated.program.amendment.open_slots == ()
    assert "not ready until" not in solver.explain(updated.program, updated.plan, "AS2").summary


def test_an_open_slot_outlasts_another_carriers_report_and_its_new_flight(queue):
    traded = change(queue, "16:00", "substitution", carrier="AS", cancelled=["AS1"])
    updated = report(traded, "16:05", "UA1", earliest_departure="18:12")
    assert get_moves(traded, updated) == {"UA2": "18:10", "UA1": "18:30"}
    added = {"id": "DL3", "carrier": "DL", "departure": at("18:00"), "minutes_to_fca": 10}
    updated = change(updated, "16:10", flights=[added])
    assert get_times(updated)["DL3"] == "19:00"
    assert updated.program.amendment.open_slots == traded.program.amendment.open_slots != ()
    assert 60 <= updated.max_replan_saving < 60.2


@pytest.mark.parametrize(("time", "body"), [("17:25", {}), ("16:30", {"replan": True})])
def test_the_owner_has_the_first_use_of_a_slot_that_expires_or_is_replanned(queue, time, body):
    traded = change(queue, "16:00", "substitution", carrier="AS", cancelled=["AS1"])
    assert get_moves(traded, change(traded, time, **body)) == {"AS2": "18:00", "DL2": "18:40"}


@pytest.mark.parametrize("seed", range(8))
def test_a_trade_survives_updates_and_replans(seed):
    rng = random.Random(seed)
    flight_ids = [f"{rng.choice(['UA', 'DL'])}{n}" for n in range(14)]
    first, second = sorted(
        rng.sample([n for n in flight_ids if "UA" in n], 2), key=flight_ids.index
    )
    result = change(
        plan_queue(flight_ids), "16:00", "substitution", carrier="UA", swaps=[[first, second]]
    )
    cancelled = rng.sample([name for name in flight_ids if "DL" in name], 2)
    for body in (
        {"cancelled": cancelled[:1]},
        {"cancelled": cancelled[1:], "replan": True},
        {"fca": {"reduced_rate": rng.choice([3, 12])}},
    ):
        before, result = get_times(result), change(result, "16:00", **body)
        times = get_times(result)
        assert times[second] <= times[first]
        if "replan" in body or "fca" in body:
            assert sorted(times.values()) == [
                times[n] for n in sorted(times, key=lambda n: (before[n], times[n]))
            ]


def test_an_actual_departure_holds_even_over_capacity_and_is_listed_if_it_is_off_time(queue):
    updated = report(queue, "18:12", "DL2", actual_departure="18:11")
    assert get_times(updated)["DL2"] == "18:11" and get_times(updated)["UA1"] == "18:10"
    assert updated.program.amendment.off_schedule_flights == ("DL2",)
    punctual = report(updated, "18:14", "UA1", actual_departure="18:14")
    assert punctual.program.amendment.off_schedule_flights == ()
    assert (
        report(queue, "18:25", "AS1", actual_departure="18:20").program.amendment.open_slots == ()
    )
    assert get_times(change(punctual, "18:14", replan=True))["UA1"] == "18:14"
    assert get_error(punctual, "18:14", cancelled=["UA1"]) == ("/cancelled/0", "departed")


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ({"id": "DL2", "departure": at("18:04")}, ("/flights/0/departure", "out_of_order")),
        (
            {"id": "DL2", "actual_departure": at("18:06")},
            ("/flights/0/actual_departure", "out_of_order"),
        ),
        (
            {"id": "AS1", "earliest_departure": at("18:30")},
            ("/flights/0/earliest_departure", "departed"),
        ),
    ],
)
def test_an_impossible_report_names_its_field(queue, update, expected):
    assert get_error(queue, "18:05", flights=[update]) == expected


def test_a_call_sign_names_the_one_flight_that_it_fits():
    result = plan_queue(("UA512-ORD", "DL88-MSP", "DL88-ATL"))
    updated = report(result, "16:00", "UAL512", earliest_departure="19:00")
    assert get_times(updated).keys() == get_times(result).keys()
    assert get_times(updated)["UA512-ORD"] == "19:00"
    assert get_error(result, "16:00", cancelled=["DAL88"]) == ("/cancelled/0", "conflict")


def test_the_freeze_is_30_minutes_at_first_and_then_the_parents(queue):
    slower = {"fca": {"reduced_rate": 2}}
    assert get_moves(queue, change(queue, "17:45", **slower)).keys() == set(QUEUE[2:])
    unfrozen = change(queue, "17:00", freeze_minutes=0)
    assert "UA1" in get_moves(queue, change(unfrozen, "17:45", **slower))


CLEARS = {"clearance": [{"time": at("18:05"), "probability": 0.5}]}


@pytest.mark.parametrize("recorded", [{"scenario": 0}, {"cleared_at": at("18:05")}])
def test_a_scenario_that_is_recorded_late_changes_only_what_is_still_on_the_ground(recorded):
    first = plan_queue(**CLEARS)
    updated = report(first, "18:06", "DL2", earliest_departure="18:35")
    assert len(updated.plan.scenarios) == 1
    late = change(updated, "18:25", **recorded)
    assert get_moves(updated, late) == {"AS2": "18:30", "DL2": "18:40"}
    assert [f"{step.start:%H:%M}" for step in late.program.fcas[0].reduced_rate] == [
        "18:00",
        "18:05",
    ]
    assert [(f"{each.time:%H:%M}", each.rate) for each in late.program.amendment.cleared] == [
        ("18:05", 60)
    ]
    assert (
        solver.compare(updated.program, updated.plan).plans[0].expected_cost
        == updated.expected_cost
    )


def test_only_a_replan_rules_out_a_scenario_and_it_says_so():
    traded = change(plan_queue(**CLEARS), "18:06", "substitution", carrier="DL", cancelled=["DL2"])
    assert len(traded.plan.scenarios) == 1
    replanned = change(traded, "18:07", replan=True)
    assert replanned.plan.scenarios == () and "rules out" in replanned.warnings[0]
    assert get_error(replanned, "18:08", cleared_at=at("18:05")) == ("/cleared_at", "out_of_order")


def plan_arrivals(first, **fields):
    second = {"id": "XA2", "origin": "BOS", "departure": at("19:00")}
    flights = [{"destination": "LGA", "arrival": at("20:00")} | each for each in (first, second)]
    request = {"fca": PERIOD | {"airport": "LGA"}, "slot_minutes": 10, "flights": flights}
    return afp.plan(request | fields)


def test_a_new_destination_drops_the_old_arrival_time():
    first = plan_arrivals(
        {"id": "XA1", "origin": "DEN", "destination": "ORD", "departure": at("18:00")}
    )
    refiled = change(first, "17:00", flights=[{"id": "XA1", "destination": "LGA"}])
    row = next(each for each in refiled.plan.initial.dispositions if each.flight_id == "XA1")
    assert row.fca_time.hour == 21 and refiled.expected_cost == 0


def test_a_flight_that_is_diverted_in_the_air_frees_its_slot():
    inbound = {"id": "XA1", "origin": "ORD", "departure": at("18:00")}
    first = plan_arrivals(inbound, planning_time=at("18:05"))
    assert get_times(first)["XA2"] == "19:10"
    diverted = change(first, "18:30", flights=[{"id": "XA1", "destination": "PIT"}])
    assert get_times(diverted) == {"XA2": "19:00"}
