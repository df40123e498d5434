"""One order of changes: queued changes, If-Match, put-in-force and the timeline's events."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness.event_streams import fetch_events, read_events
from tests.harness.programs import at, queue_request


def create_root(server):
    return server.solve(queue_request()).removeprefix("/v1/jobs/")


def post(server, job_id, route, headers=None, **body):
    return server.http.post(f"/v1/jobs/{job_id}/{route}", json=body, headers=headers)


def apply_change(server, job_id, route="in-force/revisions", **body):
    response = post(server, job_id, route, **body)
    assert response.status_code == 202, response.text
    return server.wait(response.json()["id"])


def get_id_in_force(server, job_id):
    return server.get(f"/v1/jobs/{job_id}/in-force")["id"]


def list_flight_ids(server, job_id):
    return {flight["id"] for flight in server.get(f"/v1/jobs/{job_id}/request")["flights"]}


def test_reports_posted_together_all_take_effect(each_server):
    root = create_root(each_server)
    cancelled = ["DL1", "UA2", "DL3", "UA4"]
    with (
        each_server.http.stream("GET", f"/v1/jobs/{root}/timeline/events") as stream,
        ThreadPoolExecutor(4) as pool,
    ):
        jobs = list(
            pool.map(lambda id_: apply_change(each_server, root, cancelled=[id_]), cancelled)
        )
        first, *events = read_events(stream, 5)
    assert {job["status"] for job in jobs} == {"succeeded"}
    response = each_server.http.get(f"/v1/jobs/{root}/in-force")
    assert response.headers["ETag"] == f'"{events[-1]["job_id"]}"'
    assert list_flight_ids(each_server, response.json()["id"]) == {"UA0", "DL5", "UA6", "DL7"}

    items = each_server.get(f"/v1/jobs/{root}/timeline")["items"]
    assert [job["parent_id"] for job in items[1:]] == [job["id"] for job in items[:-1]]
    assert [(e["id"], e["job_id"]) for e in (first, *events)] == list(
        enumerate((job["id"] for job in items), 1)
    )
    assert (first["previous_job_id"], first["changes"]) == (None, [])
    for event in events:
        expected = each_server.get(f"/v1/jobs/{event['job_id']}/changes")["changes"]
        assert event["changes"] == [row | {"carrier": row["flight_id"][:2]} for row in expected]
    assert fetch_events(each_server.http, root, after_id=3) == events[2:]


def test_a_change_that_no_longer_applies_fails_and_the_next_proceeds(each_server):
    root = create_root(each_server)
    changes = [
        ("revisions", {"cancelled": ["UA2"], "comment": "Crew"}),
        ("substitutions", {"carrier": "UA", "cancelled": ["UA2"]}),
        ("substitutions", {"carrier": "DL", "swaps": [["DL3", "DL5"]]}),
    ]
    ids = [post(each_server, root, f"in-force/{r}", **body).json()["id"] for r, body in changes]
    first, failed, last = map(each_server.wait, ids)
    assert (first["name"], first["comment"]) == ("Queue, revision 1 at 1600Z", "Crew")
    assert (failed["error"]["code"], failed["parent_id"]) == ("invalid", first["id"])
    assert [each["pointer"] for each in failed["error"]["errors"]] == ["/cancelled/0"]
    assert (last["in_force"], last["parent_id"]) == (True, first["id"])
    for route in ("request", "program", f"diff/{root}"):
        response = each_server.http.get(f"/v1/jobs/{failed['id']}/{route}")
        assert (response.status_code, response.json()["code"]) == (409, "no_request")


def test_a_malformed_change_is_refused_at_once(server):
    root = create_root(server)
    response = post(server, root, "in-force/revisions", cancelled="UA2")
    assert (response.status_code, response.json()["errors"][0]["pointer"]) == (422, "/cancelled")
    assert len(server.get(f"/v1/jobs/{root}/timeline")["items"]) == 1


def test_planning_time_is_raised_to_that_of_the_plan_in_force(server):
    root = create_root(server)
    bodies = [
        {"planning_time": at("16:30"), "cancelled": ["DL7"]},
        {"planning_time": at("16:29"), "cancelled": ["UA6"]},
        {"cancelled": ["DL5"]},
        {"cleared_at": at("18:30")},
    ]
    times = [apply_change(server, root, **body)["planning_time"] for body in bodies]
    assert times == [at("16:30"), at("16:30"), at("16:30"), at("18:30")]


def test_a_change_to_a_superseded_job_is_refused_unless_it_is_a_branch(server):
    root = create_root(server)
    latest = apply_change(server, root, cancelled=["DL7"])
    for route in ("revisions", "substitutions"):
        problem = post(server, root, route, planning_time=at("16:05")).json()
        assert (problem["status"], problem["code"]) == (409, "superseded")
        assert problem["job_id"] == latest["id"]
    what_if = apply_change(server, root, "revisions?branch=true", planning_time=at("16:05"))
    assert (what_if["what_if"], get_id_in_force(server, what_if["id"])) == (True, latest["id"])


@pytest.mark.parametrize(
    "route",
    ["in-force/revisions", "in-force/substitutions", "revisions", "substitutions", "put-in-force"],
)
def test_if_match_must_name_the_plan_in_force(server, route):
    root = create_root(server)
    latest = apply_change(server, root, cancelled=["DL7"])["id"]
    body = {"planning_time": at("16:05")} | ({"compress": True} if "subst" in route else {})
    problem = post(server, latest, route, {"If-Match": f'"{root}"'}, **body).json()
    assert (problem["status"], problem["job_id"]) == (412, latest)
    response = post(server, latest, route, {"If-Match": f'"{root}", W/"{latest}"'}, **body)
    assert server.wait(response.json()["id"])["in_force"]


def test_a_retry_returns_the_same_job_through_any_job_of_the_timeline(server):
    root = create_root(server)
    headers = {"Idempotency-Key": root, "If-Match": f'"{root}"'}
    job = apply_change(server, root, headers=headers, cancelled=["DL7"])
    retry = post(server, job["id"], "in-force/revisions", headers, cancelled=["DL7"])
    assert (retry.status_code, retry.json()["id"]) == (202, job["id"])


def test_put_in_force_restores_a_cancelled_flight_only_with_force(each_server):
    root = create_root(each_server)
    latest = apply_change(each_server, root, cancelled=["DL7"])["id"]
    problem = post(each_server, root, "put-in-force").json()
    assert (problem["code"], problem["flight_ids"]) == ("restores_cancelled_flights", ["DL7"])
    assert get_id_in_force(each_server, root) == latest
    assert post(each_server, root, "put-in-force?force=true").json()["in_force"]
    [event] = fetch_events(each_server.http, root, after_id=2)
    assert (event["cause"], event["previous_job_id"]) == ("put_in_force", latest)
    assert [(c["flight_id"], c["carrier"], c["change"]) for c in event["changes"]] == [
        ("DL7", "DL", "added")
    ]
    assert apply_change(each_server, root, cancelled=["UA6"])["parent_id"] == root


def test_put_in_force_never_moves_a_departed_flight(server):
    root = create_root(server)
    apply_change(server, root, "in-force/substitutions", carrier="UA", swaps=[["UA0", "UA2"]])
    apply_change(server, root, planning_time=at("18:05"))
    problem = post(server, root, "put-in-force?force=true").json()
    assert (problem["status"], problem["code"]) == (409, "moves_departed_flights")
    assert sorted(problem["flight_ids"]) == ["UA0", "UA2"]


def test_deleting_the_job_in_force_is_an_event(each_server):
    root = create_root(each_server)
    latest = apply_change(each_server, root, cancelled=["DL7"], comment="Mistake")
    each_server.http.delete(f"/v1/jobs/{latest['id']}")
    history = each_server.get(f"/v1/jobs/{root}/timeline")["history"]
    assert [(each["cause"], each["job_id"], each["comment"]) for each in history] == [
        ("succeeded", root, None),
        ("succeeded", latest["id"], "Mistake"),
        ("deleted", root, None),
    ]
    assert [each["until"] for each in history] == [history[1]["time"], history[2]["time"], None]
    path = f"/v1/jobs/{root}/timeline/events"
    assert each_server.http.get(f"{path}?last_event_id=4").json()["code"] == "unknown_event_id"
    [event] = fetch_events(each_server.http, root, after_id=2)
    assert [(c["flight_id"], c["change"]) for c in event["changes"]] == [("DL7", "added")]
    with each_server.http.stream("GET", f"{path}?last_event_id=3") as stream:
        each_server.http.delete(f"/v1/jobs/{root}")
        assert b"event: deleted" in stream.read()


def test_root_id_addresses_the_timeline_after_its_job_is_deleted(server):
    root = create_root(server)
    latest = apply_change(server, root)["id"]
    server.http.delete(f"/v1/jobs/{root}")
    assert apply_change(server, root, cancelled=["DL7"])["parent_id"] == latest
    assert [event["root_id"] for event in fetch_events(server.http, root)] == [root] * 3


def test_a_timeline_with_no_plan_in_force_takes_no_change(server):
    what_if = apply_change(server, create_root(server), "what-if", fca={"reduced_rate": 4})["id"]
    assert server.http.get(f"/v1/jobs/{what_if}/in-force").json()["code"] == "no_plan"
    assert post(server, what_if, "in-force/revisions").json()["code"] == "no_plan"


def test_search_matches_names_comments_and_id_prefixes_literally(each_server):
    root = create_root(each_server)
    token = root[-12:]
    named = apply_change(each_server, root, name=f"{token} 50% cut")["id"]
    commented = apply_change(each_server, root, name="Other", comment=f"{token} 500 ft")["id"]

    def search(text):
        return [job["id"] for job in each_server.get("/v1/jobs", search=text)["items"]]

    assert search(token.upper()) == [commented, named]
    assert search(f"50% {token}") == [named]
    assert search(f"5_0 {token}") == []
    assert search(root[:13]) == [root]


def test_a_slot_list_identifies_its_plan_and_outcome(server):
    def get_slot_list(job_id, **params):
        response = server.http.get(f"/v1/jobs/{job_id}/slots.txt", params=params)
        return response.text.splitlines()[1:6], response.headers["Content-Disposition"]

    root = create_root(server)
    heading, disposition = get_slot_list(
        root, cleared_at=at("18:30"), cleared_rate=20, carrier="UA"
    )
    assert heading[3].startswith("STATUS: CONTINGENCY") and heading[4] == "CLEARED: NONE"
    assert f'"slots-{root[:8]}-revision-0-cleared-011830Z-rate-20-UA.txt"' in disposition
    job = apply_change(server, root, cleared_at=at("18:30"), cleared_rate=20)
    issue_time = server.get(f"/v1/jobs/{root}/timeline")["history"][-1]["time"]
    assert get_slot_list(job["id"])[0] == [
        f"JOB: {job['id']}",
        "REVISION: 1",
        f"ISSUED: {issue_time[:10]} {issue_time[11:19]}Z",
        "STATUS: IN FORCE",
        "CLEARED: THE FCA AT 011830, 20 AN HOUR",
    ]
    assert get_slot_list(root)[0][3] == f"STATUS: SUPERSEDED BY JOB {job['id']}"
