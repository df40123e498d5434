import json
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import psutil
import pytest

from tests.harness.programs import at, hard_request, small_request
from tests.harness.waiting import until_ended


def test_a_job_goes_from_accepted_to_succeeded(each_server):
    answer = each_server.http.post("/v1/jobs", json=small_request())
    queued = answer.json()
    assert answer.status_code == 202
    assert answer.headers["Location"] == f"/v1/jobs/{queued['id']}"
    assert (queued["status"], queued["name"], queued["kind"]) == ("queued", "Small", "plan")
    job = each_server.wait(queued["id"])
    plan = each_server.get(answer.headers["Location"] + "/plan")
    assert (job["status"], job["error"]) == ("succeeded", None)
    assert None not in (job["created_at"], job["started_at"], job["finished_at"])
    figures = {name: plan[name] for name in ("expected_cost", "lower_bound", "gap")}
    assert job["progress"] == {"phase": "done", **figures}


@pytest.mark.parametrize(
    ("changes", "dispositions", "scenarios"),
    [
        ({"flights": []}, 0, 2),
        ({"clearance": []}, 3, 0),
        ({"planning_time": at("19:00"), "clearance": []}, 3, 0),
    ],
    ids=["no flights", "no scenarios", "only exempt flights"],
)
def test_an_empty_request_succeeds(each_server, changes, dispositions, scenarios):
    job = each_server.solve(small_request(**changes))
    plan = each_server.get(f"{job}/plan")
    assert plan["status"] == "optimal"
    assert len(plan["initial"]["dispositions"]) == dispositions
    assert len(plan["scenarios"]) == scenarios
    assert len(each_server.get(f"{job}/flights")["items"]) == dispositions
    assert (plan["expected_cost"] > 0) == (changes == {"clearance": []})


def test_a_request_with_no_plan_fails_and_names_the_flights(each_server):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 0
    job = each_server.wait(each_server.submit(request))
    assert (job["status"], job["error"]["code"]) == ("failed", "infeasible")
    assert job["error"]["flight_ids"] == ["UA2"]
    answer = each_server.http.get(f"/v1/jobs/{job['id']}/plan")
    assert answer.status_code == 409
    assert job["error"]["detail"] in answer.json()["detail"]


def test_the_stored_request_can_be_posted_again(each_server):
    first = each_server.solve(small_request())
    request = each_server.get(f"{first}/request")
    second = each_server.solve(request)
    assert request["slot_minutes"] == 2
    assert each_server.get(f"{second}/request") == request
    assert each_server.get(f"{second}/plan") == each_server.get(f"{first}/plan")


def test_jobs_are_listed_newest_first_by_cursor(each_server):
    ids = [each_server.solve(small_request()).rpartition("/")[2] for _ in range(3)]
    first = each_server.get("/v1/jobs", limit=2, status="succeeded")
    each_server.solve(small_request())
    second = each_server.get("/v1/jobs", limit=1, cursor=first["next"])
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    failed = each_server.get("/v1/jobs", status="failed", limit=1000)
    assert failed["next"] is None
    assert not {job["id"] for job in failed["items"]} & set(ids)


def test_twenty_posts_with_one_key_make_one_job(each_server):
    headers, request = {"Idempotency-Key": str(uuid4())}, small_request(name=str(uuid4()))

    def post(body):
        return each_server.http.post("/v1/jobs", json=body, headers=headers)

    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(post, [request] * 20))
    listed = each_server.get("/v1/jobs")["items"]
    (job,) = [job for job in listed if job["name"] == request["name"]]
    assert {(answer.status_code, answer.json()["id"]) for answer in answers} == {(202, job["id"])}
    conflict = post(small_request())
    assert (conflict.status_code, conflict.json()["job_id"]) == (409, job["id"])


def test_a_running_job_shows_progress_and_can_be_cancelled(each_server):
    running, behind = each_server.submit(hard_request()), each_server.submit(small_request())
    each_server.await_solving(running)
    solving = psutil.Process(each_server.await_event("job started", job_id=running)["solver_pid"])
    assert each_server.get(f"/v1/jobs/{running}", wait=0.1)["status"] == "running"
    no_plan = each_server.http.get(f"/v1/jobs/{running}/plan")
    assert (no_plan.status_code, no_plan.json()["code"]) == (409, "no_plan")
    for _ in range(2):
        assert each_server.http.post(f"/v1/jobs/{running}/cancel").json()["status"] == "cancelled"
    until_ended(solving)
    assert each_server.wait(behind)["status"] == "succeeded"
    assert each_server.http.post(f"/v1/jobs/{behind}/cancel").status_code == 409


def test_a_deleted_job_is_gone(each_server):
    job = each_server.solve(small_request())
    assert each_server.http.delete(job).status_code == 204
    for part in ("", "/plan", "/request", "/flights", "/events"):
        assert each_server.http.get(job + part).status_code == 404


def test_events_stream_progress_and_then_the_ending(server):
    job_id = server.submit(hard_request())
    events = []
    with server.http.stream("GET", f"/v1/jobs/{job_id}/events") as stream:
        assert stream.headers["Content-Type"].startswith("text/event-stream")
        for line in stream.iter_lines():
            field, _, value = line.partition(": ")
            if field == "event":
                events.append(value)
            elif field == "data" and json.loads(value)["progress"]["expected_cost"]:
                server.http.post(f"/v1/jobs/{job_id}/cancel")
    assert set(events[:-1]) == {"progress"}
    assert events[-1] == "cancelled"


def test_events_of_an_ended_job_are_its_ending(server):
    job = server.solve(small_request())
    name, data = server.http.get(f"{job}/events").text.strip().split("\n")
    assert name == "event: succeeded"
    assert json.loads(data.removeprefix("data: ")) == server.get(job)
