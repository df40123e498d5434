"""Revisions of jobs with several FCAs and a tree of scenarios, through the API."""

import pytest

from afp.schema.introspection import fields_within
from afp.schema.request import Fca
from afp.schema.revision import FcaNews
from tests.app.operations.test_revisions import changes, child
from tests.harness.errors import get_response_errors
from tests.harness.programs import at, crossings, general_request, small_request

LINE = {"type": "LineString", "coordinates": [[-82, 39], [-82, 43]]}
SPAN = {"start": at("18:00"), "end": at("22:00"), "nominal_rate": 60}


@pytest.fixture(scope="module")
def general(server):
    return server.solve(general_request())


def revised(server, parent, **body):
    job = child(server, parent, "revisions", body, branch=True)
    return job, server.get(f"{job}/request"), server.get(f"{job}/plan")


def test_a_revision_can_name_every_field_of_an_fca():
    assert fields_within(FcaNews).keys() == fields_within(Fca).keys()


def test_a_job_follows_its_tree_to_a_leaf(each_server):
    server, parent = each_server, each_server.solve(general_request())
    stages = {stage["id"]: stage for stage in server.get(f"{parent}/plan")["scenarios"]}
    job, request, plan = revised(server, parent, scenario="eases")
    assert request["planning_time"] == at("18:15")
    assert request["fcas"][0]["reduced_rate"][1] == {"from": at("18:15"), "rate": 9}
    assert request["scenarios"] == [{"id": "clears", "time": at("18:25"), "probability": 0.6}]
    promised = 0.4 * stages["eases"]["cost"] + 0.6 * stages["clears"]["cost"]
    assert plan["expected_cost"] <= promised + 1e-9

    leaf, request, last = revised(server, job, scenario=0, planning_time=at("18:25"))
    assert (request["scenarios"], last["scenarios"]) == ([], [])
    assert last["expected_cost"] <= plan["scenarios"][0]["cost"] + 1e-9
    assert server.get(f"{server.solve(request)}/plan")["initial"] == last["initial"]
    assert changes(server, leaf)


@pytest.mark.parametrize("clock", ["18:14", "18:11"])
def test_a_clearance_is_recorded_and_the_next_revision_knows_of_it(server, clock):
    parent = server.solve(small_request())
    recourse = server.get(f"{parent}/recourse", cleared_at=at(clock))
    job, request, plan = revised(server, parent, cleared_at=at(clock))
    assert (plan["expected_cost"], request["clearance"]) == (recourse["cost"], [])
    assert changes(server, job) == {"DL3": "hybrid", "UA2": "earlier"}
    later = {"id": "AA5", "departure": at("18:40"), "minutes_to_fca": 10}
    assert revised(server, job, planning_time=at("18:30"), flights=[later])[2][
        "expected_cost"
    ] == pytest.approx(recourse["cost"])


def test_one_fca_clears_while_the_other_keeps_its_forecast(server, general):
    _, request, _ = revised(server, general, cleared_at=at("18:05"), cleared_fcas=["EWR"])
    west, airport = request["fcas"]
    assert (west["reduced_rate"], airport["reduced_rate"][1]["rate"]) == (6, 30)
    assert request["scenarios"] == general_request()["scenarios"]


def test_any_fcas_rate_and_end_change_and_a_new_tree_comes(server, general):
    tree = [{"id": "lifts", "time": at("20:30"), "probability": 0.5, "rates": {"EWR": 20}}]
    fcas = [{"id": "EWR", "reduced_rate": 4, "end": at("21:00")}]
    _, request, plan = revised(
        server, general, planning_time=at("18:05"), fcas=fcas, scenarios=tree
    )
    assert [fca["end"] for fca in request["fcas"]] == [at("20:00"), at("21:00")]
    assert request["fcas"][1]["reduced_rate"][1] == {"from": at("18:05"), "rate": 4}
    assert [stage["id"] for stage in plan["scenarios"]] == ["lifts"]


def test_an_added_fca_meters_the_flights_that_are_given_crossings_of_it(server):
    parent = server.solve(small_request())
    job, request, plan = revised(
        server,
        parent,
        planning_time=at("18:05"),
        fcas=[{"id": "EAST", "reduced_rate": 0, **SPAN}],
        flights=[{"id": "UA2", "crossings": crossings(FCA=16, EAST=30)}],
    )
    assert [fca["id"] for fca in request["fcas"]] == ["FCA", "EAST"]
    assert changes(server, job) == {"UA2": "later"}
    [row] = [row for row in plan["initial"]["dispositions"] if row["flight_id"] == "UA2"]
    assert row["entries"][1] == {"fca_id": "EAST", "time": at("22:00")}


def test_an_airport_program_is_added_behind_a_line_with_flights_in_the_air(server):
    flights = [
        {"id": f"UA{n}", "origin": "ORD", "destination": "EWR", "departure": at(f"18:{n}0")}
        for n in range(5)
    ]
    west = {"id": "WEST", "reduced_rate": 2, "geometry": LINE, **SPAN}
    parent = server.solve({"fca": west, "flights": flights})
    new = {"id": "N1", "origin": "FARM", "destination": "EWR", "departure": at("19:00")}
    job, _, plan = revised(
        server,
        parent,
        planning_time=at("18:15"),
        fcas=[{"id": "EWR", "airport": "EWR", "reduced_rate": 2, **SPAN}],
        airports={"FARM": {"latitude": 41, "longitude": -78}},
        flights=[new],
    )
    rows = plan["initial"]["dispositions"]
    assert len(rows) == 6 and all(row["entries"][-1]["fca_id"] == "EWR" for row in rows)
    assert not {"UA0", "UA1"} & changes(server, job).keys()


def test_a_reserved_place_goes_to_a_new_flight(server):
    fca = {"reduced_rate": 6, "reserve_rate": 2, **SPAN}
    flights = [{"id": f"UA{n}", "departure": at("18:00"), "minutes_to_fca": 10} for n in range(4)]
    parent = server.solve({"fca": fca, "slot_minutes": 10, "flights": flights})
    new = {"id": "N1", "departure": at("18:10"), "minutes_to_fca": 10}
    job, request, plan = revised(server, parent, planning_time=at("18:05"), flights=[new])
    assert request["flights"][-1]["unscheduled"] and changes(server, job) == {"N1": "added"}
    assert plan["expected_cost"] == server.get(f"{parent}/plan")["expected_cost"]


def test_flights_in_the_air_that_a_new_scenario_has_no_room_for_are_named(server):
    request = general_request(costs={}, scenarios=[])
    closes = [{"id": "closes", "time": at("18:20"), "probability": 0.5, "rates": {"EWR": 0}}]
    job, _, _ = revised(server, server.solve(request), planning_time=at("18:15"), scenarios=closes)
    [warning] = server.get(job)["warnings"]
    assert "over capacity: DL1" in warning


@pytest.mark.parametrize(
    ("updates", "pointer", "code"),
    [
        ({"planning_time": None}, "/planning_time", "required"),
        ({"scenario": "snows"}, "/scenario", "unknown_scenario"),
        ({"scenario": "eases"}, "/planning_time", "out_of_order"),
        ({"scenario": "eases", "cleared_at": at("18:01")}, "/scenario", "conflict"),
        ({"cleared_rate": 9}, "/cleared_rate", "required"),
        ({"cleared_at": at("18:01"), "cleared_fcas": ["X"]}, "/cleared_fcas", "unknown_fca"),
        ({"cleared_at": at("23:00")}, "/cleared_at", "out_of_range"),
        ({"fca": {"reduced_rate": 1}}, "/fca", "required"),
        ({"fcas": [{"id": "west", "reduced_rate": 1}]}, "/fcas/0/id", "unknown_fca"),
        ({"fcas": [{"id": "EWR"}, {"id": "EWR"}]}, "/fcas/1/id", "duplicate"),
        ({"fcas": [{"id": "EWR", "end": at("17:00")}]}, "/fcas/0/end", "out_of_order"),
        ({"fcas": [{"id": "EWR", "window_minutes": 5}]}, "/fcas/0/window_minutes", "immutable"),
        ({"fcas": [{"id": "EWR", "airport": "EWR"}]}, "/fcas/0/airport", "immutable"),
        (
            {"fcas": [{"id": "X", "reduced_rate": 1, **SPAN, "end": at("17:00")}]},
            "/fcas/0/end",
            "out_of_order",
        ),
        (
            {"fcas": [{"id": "X", "reduced_rate": 1, **SPAN, "airport": "QQQQQ"}]},
            "/fcas/0/airport",
            "unknown_airport",
        ),
        (
            {"scenarios": [{"time": at("19:00"), "probability": 0.1, "rates": {"X": 1}}]},
            "/scenarios/0/rates/X",
            "unknown_fca",
        ),
        (
            {"flights": [{"id": "UA0", "crossings": crossings(WEST=20)}]},
            "/flights/0/crossings",
            "departed",
        ),
    ],
)
def test_a_bad_update_is_refused_with_a_pointer_into_the_body(
    server, general, updates, pointer, code
):
    body = {"planning_time": at("18:12"), **updates}
    response = server.http.post(f"{general}/revisions", json=body)
    assert get_response_errors(response)[pointer]["code"] == code


def test_a_flight_that_missed_its_slot_is_planned_again_and_stays_in_control(server):
    far = {"origin": "SEA", "destination": "EWR", "departure": at("18:00"), "minutes_to_fca": 10}
    fca = {"reduced_rate": 6, **SPAN}
    request = {"fca": fca, "exemptions": {"beyond_nm": 1000}, "flights": [{"id": "AS1", **far}]}
    job, _, plan = revised(
        server, server.solve(request), planning_time=at("18:21"), not_departed=["AS1"]
    )
    [row] = plan["initial"]["dispositions"]
    assert (row["departure"], row["exempt"]) == (at("18:28"), False)
    again = revised(
        server, job, planning_time=at("18:22"), freeze_minutes=0, fca={"reduced_rate": 60}
    )[2]
    assert again["initial"]["dispositions"][0]["departure"] == at("18:22")
