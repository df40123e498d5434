"""A what-if plans as its request would have if it had been posted with the changes."""

from datetime import datetime, timedelta

import pytest

from afp.examples.network import network_request
from afp.examples.storm import storm_request
from tests.harness.programs import at, general_request, small_request

EXACT = {"relative_gap": 0}


def child(server, job, route, body):
    """The path of the job that a POST makes, once it has a plan."""
    response = server.http.post(f"{job}/{route}", json=body)
    assert response.status_code == 202, response.text
    ended = server.wait(response.json()["id"])
    assert ended["status"] == "succeeded", ended
    return f"/v1/jobs/{ended['id']}"


def departures(server, job):
    return {row["flight_id"]: row["departure"] for row in server.get(f"{job}/flights")["items"]}


def assert_same_request(server, what_if, request):
    """The job's request is what `request` is made into, apart from its name."""
    made = server.http.post("/v1/validate", json=request).json()["request"]
    ours = server.get(f"{what_if}/request")
    for flight in (*made["flights"], *ours["flights"]):
        for alternate in flight.get("alternates", ()):
            alternate.setdefault("uses", [])
    assert ours | {"name": None} == made | {"name": None}


def test_it_is_a_job_of_its_own_named_for_what_changed(server, line):
    job = server.solve(line)
    faster = child(server, job, "what-if", {"fca": {"reduced_rate": 12}})
    assert list(departures(server, faster).values()) == [at("18:00")] * 2 + [at("18:10")] * 2
    made = server.get(faster)
    assert (made["kind"], made["parent_id"]) == ("plan", None)
    assert made["name"] == "Line, what if reduced rate = 12"
    assert [each["id"] for each in server.get(f"{job}/timeline")["items"]] == [job[9:]]
    assert server.get(job)["in_force"]

    further = {"fca": {"reduced_rate": 18}, "options": {"delay_exponent": 1.5}}
    again = child(server, faster, "what-if", further)
    last = child(server, again, "what-if", {"options": {"delay_exponent": 2}})
    assert server.get(last)["name"] == "Line, what if reduced rate = 18; delay exponent = 2"
    assert server.get(child(server, job, "what-if", {"name": "Mine"}))["name"] == "Mine"
    assert server.get(child(server, job, "what-if", {}))["name"] == "Line, planned again"


def test_a_tree_of_several_fcas_takes_rates_odds_costs_and_limits(server):
    request = general_request(clearance=[{"time": at("19:00"), "probability": 0.1}])
    job = server.solve(request)
    steps = [{"from": at("18:00"), "rate": 12}, {"from": at("19:00"), "rate": 18}]
    request["fcas"][1]["reduced_rate"] = steps
    request["scenarios"][0]["probability"] = 0.3
    request["costs"]["holding_per_minute"] = 5
    request["options"]["max_minutes_behind_schedule_order"] = 30
    changes = {
        "fcas": [{"id": "EWR", "reduced_rate": steps[1:]}],
        "scenarios": request["scenarios"],
        "costs": {"holding_per_minute": 5},
        "options": {"max_minutes_behind_schedule_order": 30},
    }
    assert_same_request(server, child(server, job, "what-if", changes), request)


@pytest.mark.parametrize("make", [storm_request, network_request])
def test_on_a_map_a_tip_rate_and_an_end_take_effect(server, make):
    request = make(flights=40)
    request["clearance"] = request["scenarios"] = []
    fca = request.get("fca") or request["fcas"][0]
    end, soon = fca["end"], datetime.fromisoformat(fca["start"]) + timedelta(hours=1)
    fca |= {"end": soon.isoformat(), "recovery_minutes": 0, "reduced_rate": 6}
    job = server.solve(request)
    affected = len(departures(server, job))

    fca["end"], request["routing"]["tip_rate"] = end, 4
    later = {"fca": {"end": end}} if "fca" in request else {"fcas": [{"id": fca["id"], "end": end}]}
    job = child(server, job, "what-if", later | {"routing": {"tip_rate": 4}})
    assert_same_request(server, job, request)
    assert len(departures(server, job)) > affected
    for rate in (None, 8):
        request["routing"]["tip_rate"] = rate
        job = child(server, job, "what-if", {"routing": {"tip_rate": rate}})
        assert_same_request(server, job, request)


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("revisions", {"fca": {"nominal_rate": 66}}),
        ("revisions", {}),
        ("substitutions", {"carrier": "DL", "compress": True}),
    ],
)
def test_after_a_change_on_the_day_only_departed_and_frozen_flights_stay(server, line, route, body):
    line["flights"] += [line["flights"][n] | {"id": f"late{n}"} for n in (2, 3)]
    job = server.solve(line | {"clearance": [], "options": EXACT})
    job = child(server, job, route, body | {"planning_time": at("18:15"), "freeze_minutes": 5})
    assert sorted(departures(server, job).values()) == [at(f"18:{n}0") for n in range(6)]
    before = departures(server, job)
    stay = {name: time for name, time in before.items() if time <= at("18:20")}

    faster = child(server, job, "what-if", {"fca": {"reduced_rate": 60}})
    assert departures(server, faster) == dict.fromkeys(before, at("18:20")) | stay
    assert server.get(f"{faster}/request")["fca"]["reduced_rate"] == [
        {"from": at("18:00"), "rate": 6},
        {"from": at("18:15"), "rate": 60},
    ]
    assert server.get(faster)["name"].endswith("1815Z, what if reduced rate = 60 from 18:15Z")
    assert server.get(job)["in_force"]
    closed = departures(server, child(server, faster, "what-if", {"fca": {"reduced_rate": 0}}))
    assert {name: time for name, time in closed.items() if time < at("19:50")} == stay


def test_a_scenario_that_now_worsens_leaves_departed_flights_a_plan(server):
    request = general_request(costs={"air_per_minute": 3})
    request["scenarios"][0] |= {"time": at("18:25"), "rates": {"WEST": 6}}
    job = child(server, server.solve(request), "revisions", {"planning_time": at("18:14")})
    before = departures(server, job)
    request["scenarios"][0]["rates"] = {"WEST": 0, "EWR": 0}
    after = departures(server, child(server, job, "what-if", {"scenarios": request["scenarios"]}))
    left = {name: time for name, time in before.items() if time < at("18:14")}
    assert left
    assert left.items() <= after.items()


def test_a_failed_job_can_be_given_what_it_lacked(server):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 0
    request["fca"]["reduced_rate"] = 0
    failed = server.wait(server.submit(request))
    assert failed["error"]["code"] == "infeasible"
    job = f"/v1/jobs/{failed['id']}"
    program, whole = server.get(f"{job}/program"), server.get(f"{job}/request")
    assert program | {"flights": whole["flights"]} == whole
    assert "flights" not in program
    opened = child(server, job, "what-if", {"fca": {"reduced_rate": 60}})
    assert departures(server, opened)["UA2"] == at("18:20")


@pytest.mark.parametrize(
    ("body", "pointer", "code"),
    [
        ({"fca": {"reduced_rate": 3}}, "/fca", "required"),
        ({"fcas": [{"id": "EAST"}]}, "/fcas/0/id", "unknown_fca"),
        ({"fcas": [{"id": "EWR"}, {"id": "EWR"}]}, "/fcas/1/id", "duplicate"),
        ({"fcas": [{"id": "EWR", "end": at("17:00")}]}, "/fcas/0/end", "out_of_order"),
        ({"fcas": [{"id": "EWR", "reduced_rate": -1}]}, "/fcas/0/reduced_rate", "out_of_range"),
        ({"clearance": [{"time": at("19:00"), "probability": 0.5}]}, "", "out_of_range"),
        ({"resources": [{"id": "gap", "rate": 1}]}, "/resources/0/id", "unknown_resource"),
        ({"planning_time": at("18:00")}, "/planning_time", "unknown_field"),
    ],
)
def test_a_fault_points_into_the_body(server, general, body, pointer, code):
    response = server.http.post(f"{general}/what-if", json=body)
    assert response.status_code == 422
    (fault,) = response.json()["errors"]
    assert fault["pointer"].startswith(pointer)
    assert fault["code"] == code


@pytest.fixture(scope="module")
def general(server):
    return server.solve(general_request())


def test_it_keeps_to_the_queue_the_cap_the_keys_and_its_idempotency_key(process_group):
    settings = {"max_queued_jobs_per_key": 2, "max_time_limit_seconds": 30}
    server = process_group.serve(
        "--no-worker", api_keys="ops:ops-secret,lab:lab-secret", **settings
    )
    lab = {"Authorization": "Bearer lab-secret"}
    theirs = server.http.post("/v1/jobs", json=small_request(), headers=lab).json()["id"]
    server.http.headers["Authorization"] = "Bearer ops-secret"
    ours = server.submit(small_request())
    for path in (f"{ours}/diff/{theirs}", f"{theirs}/diff/{ours}", f"{theirs}/program"):
        assert server.http.get(f"/v1/jobs/{path}").status_code == 404
    assert server.http.post(f"/v1/jobs/{theirs}/what-if", json={}).status_code == 404

    def ask(key, **body):
        headers = {"Idempotency-Key": key}
        return server.http.post(f"/v1/jobs/{ours}/what-if", json=body, headers=headers)

    assert "at most 30" in ask("a", options={"time_limit_seconds": 31}).json()["detail"]
    first = ask("b", name="One")
    assert first.headers["Location"] == f"/v1/jobs/{first.json()['id']}"
    assert ask("b", name="One").json()["id"] == first.json()["id"]
    assert ask("b", name="Two").json()["code"] == "idempotency_key_reused"
    assert ask("c").json()["code"] == "queue_full"
