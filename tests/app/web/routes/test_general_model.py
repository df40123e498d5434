"""Requests of the general model, through a real server."""

import csv
import io
import json

import orjson
import pytest

import solver
from afp import read_problem
from afp.examples.storm import storm_request
from app.runtime.serialisation import to_json
from solver.operations.explanation.explainer import Explainer
from tests.harness.programs import at, crossings, general_request, small_request


@pytest.fixture(scope="module")
def job(server):
    return server.solve(general_request())


def planned_here(request):
    return orjson.loads(to_json(solver.solve(read_problem(request))))


def test_the_stored_plan_is_the_solvers(each_server):
    plan = each_server.get(f"{each_server.solve(general_request())}/plan")
    assert plan == planned_here(general_request())
    assert [(s["id"], s["after"]) for s in plan["scenarios"]] == [
        ("eases", None),
        ("worsens", None),
        ("clears", "eases"),
    ]
    assert plan["scenarios"][1]["holding"][0]["fca_id"] == "WEST"
    assert [each["flight_id"] for each in plan["unaffected"]] == ["AA9"]


NAMED = small_request()["fca"] | {"id": "A"}
ALONE = {
    "/fcas": {"fca": None, "fcas": [NAMED]},
    "/scenarios": {"scenarios": [{"time": at("18:14"), "probability": 0.1}]},
    "/fca/window_minutes": {"fca": NAMED | {"window_minutes": 30}},
    "/costs/holding_per_minute": {"costs": {"holding_per_minute": 0.5}},
    "/options/hold_on_alternates": {"options": {"hold_on_alternates": True}},
    "/options/free_recourse": {"options": {"free_recourse": True}},
    "/options/notice_minutes": {"options": {"notice_minutes": 5}},
    "/flights/0": {
        "fca": NAMED,
        "flights": [{"id": "1", "departure": at("18:00"), "crossings": crossings(A=5)}],
    },
}


@pytest.mark.parametrize("pointer", ALONE)
def test_each_field_works_alone(server, pointer):
    request = small_request(**ALONE[pointer])
    path = server.solve(request)
    assert server.get(path)["general_fields"] == [pointer]
    assert server.get(f"{path}/plan") == planned_here(request)


def test_one_fca_with_geography_takes_the_other_fields(server):
    request = storm_request(flights=40, scenarios=1)
    request["fca"]["window_minutes"] = 10
    worsens = {"time": at("18:00"), "probability": 0.1, "rates": {"FCAOH1": 1}}
    request |= {"scenarios": [worsens], "costs": {"holding_per_minute": 5}}
    plan = server.get(f"{server.solve(request)}/plan")
    assert plan["initial"]["secondary_flights"] > 0
    assert len(plan["scenarios"]) == 2


def test_the_explicit_form_is_stable_and_gives_the_same_plan(server, job):
    first = server.http.post("/v1/validate", json=general_request()).json()
    assert first["warnings"] == []
    assert [each["fca_id"] for each in first["demand_by_fca"]] == ["WEST", "EWR"]
    assert server.http.post("/v1/validate", json=first["request"]).json() == first
    assert server.get(f"{job}/request") == first["request"]
    assert server.get(f"{server.solve(first['request'])}/plan") == server.get(f"{job}/plan")


def test_flights_are_listed_with_their_entries(server, job):
    rows = server.get(f"{job}/plan")["initial"]["dispositions"]
    wanted = [row for row in rows if row["flight_id"].startswith("DL")]
    page = server.get(f"{job}/flights", carrier="DL", limit=3)
    items = page["items"] + server.get(f"{job}/flights", carrier="DL", cursor=page["next"])["items"]
    assert [{name: item[name] for name in rows[0]} for item in items] == wanted
    text = server.http.get(f"{job}/flights?carrier=DL", headers={"Accept": "text/csv"}).text
    cells = [json.loads(line["entries"]) for line in csv.DictReader(io.StringIO(text))]
    assert cells == [row["entries"] for row in wanted]


def test_a_flight_and_a_scenario_agree_with_the_plan(server, job):
    plan, kinds = server.get(f"{job}/plan"), set()
    problem = read_problem(general_request())
    explainer = Explainer(problem, solver.solve(problem))
    for position, first in enumerate(plan["initial"]["dispositions"]):
        flight = server.get(f"{job}/flights/{first['flight_id']}")
        assert (flight["initial"], flight["why_unavailable"]) == (first, None)
        assert flight["why"] == orjson.loads(to_json(explainer.why(first["flight_id"])))
        for stage, later in zip(plan["scenarios"], flight["recourse"], strict=True):
            assert (later["id"], later["after"]) == (stage["id"], stage["after"])
            assert stage["dispositions"][position].items() <= later.items()
            if later["change"] in ("released", "delayed"):
                assert (later["departure"] > first["departure"]) == (later["change"] == "delayed")
            kinds.add(later["change"])
    assert {"released", "delayed"} <= kinds
    scenario = server.get(f"{job}/scenarios/1")
    assert (scenario["id"], scenario["holding"]) == ("worsens", plan["scenarios"][1]["holding"])


def derived(server, parent, route, **body):
    answer = server.http.post(f"{parent}/{route}", json=body)
    assert answer.status_code == 202, answer.text
    assert server.wait(answer.json()["id"])["error"] is None
    return answer.headers["Location"]


def test_a_revised_plan_is_explained_exported_and_compressed(server, job):
    revised = derived(server, job, "revisions", planning_time=at("18:15"), scenario="eases")
    rows = {row["flight_id"]: row for row in server.get(f"{revised}/flights")["items"]}
    for name, row in rows.items():
        why = server.get(f"{revised}/flights/{name}")["why"]
        assert ("had already left" in why["summary"]) == (row["departure"] < at("18:15"))
        assert why["choices"][0]["entries"] == row["entries"]
    assert "FCA: EWR" in server.http.get(f"{revised}/slots.txt").text
    table = csv.DictReader(io.StringIO(server.http.get(f"{revised}/plan.csv").text))
    assert {line["scenario_id"] for line in table} == {"", "clears"}
    assert server.http.get(f"{revised}/plan.xlsx").status_code == 200

    waiting = [r for r in rows.values() if r["carrier"] == "UA" and r["departure"] >= at("18:15")]
    first = min(waiting, key=lambda row: row["departure"])["flight_id"]
    body = {"carrier": "UA", "cancelled": [first], "compress": True, "freeze_minutes": 0}
    changes = server.get(f"{derived(server, revised, 'substitutions', **body)}/changes")
    assert {each["change"] for each in changes["changes"]} == {"cancelled", "earlier"}
    assert {slot["fca_id"] for slot in changes["open_slots"]} == {"WEST", "EWR"}


def test_a_job_with_no_plan_names_the_fca_and_the_scenario(each_server):
    closes = {"id": "closes", "time": at("18:10"), "probability": 0.1, "rates": {"WEST": 0}}
    flight = {"id": "1", "departure": at("18:00"), "crossings": crossings(WEST=30)}
    request = general_request(
        scenarios=[closes], costs={}, flights=[flight | {"max_delay_minutes": 0}]
    )
    error = each_server.wait(each_server.submit(request))["error"]
    assert error["code"] == "infeasible"
    assert (error["fca_ids"], error["scenario_ids"]) == (["WEST"], ["closes"])


def test_32_fcas_and_64_scenarios_are_planned_and_their_ids_stay_text(server):
    names = [f"=FCA/{n}" for n in range(32)]
    request = general_request(
        fcas=[general_request()["fcas"][0] | {"id": name} for name in names],
        scenarios=[
            {"id": f"+{n}", "time": at("18:15"), "probability": 0.01, "rates": {names[n % 32]: 3}}
            for n in range(64)
        ],
        flights=[
            {"id": str(n), "departure": at("18:00"), "crossings": crossings(**{name: 20})}
            for n, name in enumerate(names * 2)
        ],
    )
    path = server.solve(request)
    assert {stage["id"] for stage in server.get(f"{path}/plan")["scenarios"]} == {
        f"+{n}" for n in range(64)
    }
    text = server.http.get(f"{path}/flights", headers={"Accept": "text/csv"}).text
    cells = [line["entries"] for line in csv.DictReader(io.StringIO(text))]
    assert {json.loads(cell)[0]["fca_id"] for cell in cells} == set(names)
