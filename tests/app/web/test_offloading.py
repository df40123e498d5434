"""Work in helper processes: its limits, its room, and that it leaves room for other calls."""

import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

import psutil
import pytest

from afp.examples.storm import storm_request
from afp_client import Client
from app.web import light_requests
from tests.harness.process_group import ProcessGroup
from tests.harness.programs import hard_request, small_request
from tests.harness.runaways import runaway_score
from tests.harness.waiting import until, until_ended

pytestmark = pytest.mark.deployment

KEYS = {name: {"Authorization": f"Bearer {name}-secret"} for name in ("ua", "dl")}
HEAVY_BODY = json.dumps(small_request()).ljust(light_requests.MAX_BYTES)


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """A server with two keys, one helper process of each kind, and room for four calls to wait."""
    with ProcessGroup(tmp_path_factory.mktemp("api")) as process_group:
        keys = ",".join(f"{name}:{name}-secret" for name in KEYS)
        server = process_group.serve(api_keys=keys, helper_processes=1, max_waiting_calls=4)
        server.http.headers.update(KEYS["ua"])
        yield server.ready()


def first_heavy_helper(server):
    """The process that gets the next heavy call."""
    assert server.http.post("/v1/validate", content=HEAVY_BODY).status_code == 200
    started = [event["pid"] for event in server.events("helper ready") if event["pool"] == "heavy"]
    return next(psutil.Process(pid) for pid in started if psutil.pid_exists(pid))


def sent(server, path, body, withheld=0):
    """A connection on which a POST has been sent, except for its last `withheld` bytes."""
    connection = socket.create_connection((server.http.base_url.host, server.http.base_url.port))
    content = json.dumps(body).encode()
    head = (
        f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(content) + withheld}\r\n"
    )
    connection.sendall(f"{head}Authorization: Bearer ua-secret\r\n\r\n".encode() + content)
    return connection


def test_a_score_stops_when_its_client_has_gone(api):
    helper = first_heavy_helper(api)
    assert helper.nice() == min(psutil.Process(api.popen.pid).nice() + 10, 19)
    idle = helper.cpu_times().user
    with sent(api, "/v1/score", runaway_score()):
        until(lambda: helper.cpu_times().user > idle + 0.1, "the score to begin")
    until_ended(helper)
    assert api.http.post("/v1/validate", content=HEAVY_BODY).status_code == 200


def test_heavy_calls_past_a_keys_share_are_refused_and_hold_up_nothing_else(api):
    job = api.solve(small_request())
    helper, waits = first_heavy_helper(api), []
    helper.suspend()

    def on_wait(refusal):
        waits.append(refusal.code)
        helper.resume()

    with ThreadPoolExecutor(4) as pool:
        # One runs and two wait, which is the key's half of the room.
        calls = [pool.submit(api.http.get, f"{job}/plan.xlsx") for _ in range(4)]
        refused = next(as_completed(calls)).result()
        try:
            assert api.get(f"{api.solve(storm_request(flights=5))}/plan")["initial"]
            assert api.get(f"{job}/flights/UA2")["why"]
            assert api.get("/readyz")["status"] == "ready"
            other = api.http.post("/v1/validate", content=HEAVY_BODY, headers=KEYS["dl"])
            assert other.status_code == 200
            assert sum(call.done() for call in calls) == 1
            with Client(api.url, "ua-secret", on_wait=on_wait) as client:
                assert "UA2" in client.call("GET", f"{job}/plan.csv").text
        finally:
            helper.resume()
    assert (refused.json()["code"], refused.headers["Retry-After"]) == ("too_many_calls", "2")
    assert sorted(call.result().status_code for call in calls) == [200, 200, 200, 429]
    assert waits[0] == "too_many_calls"


def test_the_api_process_loads_neither_the_solver_nor_geography(api):
    request = storm_request(flights=5)
    assert len(json.dumps(request)) < 16_000
    job = api.solve(request)
    score = {"request": small_request(), "plan": api.get(f"{api.solve(small_request())}/plan")}
    assert api.http.post("/v1/score", json=score).json()["valid"]
    api.get(f"{job}/saving")
    for route in ("recourse", "routes", "demand"):
        api.get(f"{job}/{route}", cleared_at=request["fca"]["start"])
    loaded = [mapping.path for mapping in psutil.Process(api.popen.pid).memory_maps()]
    assert not [p for p in loaded if any(f"/{n}/" in p for n in ("numba", "ortools", "shapely"))]


def test_a_search_past_its_time_limit_is_killed(process_group):
    server = process_group.serve("--no-worker", search_seconds=0.2)
    response = server.http.post("/v1/score", json=runaway_score())
    assert (response.status_code, response.json()["code"]) == (409, "time_limit")
    assert "0.2 s" in response.json()["detail"]


def test_work_past_the_memory_limit_is_killed(process_group):
    server = process_group.serve("--no-worker", helper_memory_mb=1)
    response = server.http.post("/v1/score", json=runaway_score())
    assert (response.status_code, response.json()["code"]) == (413, "too_large")
    assert server.submit(small_request())


def test_sigterm_answers_a_runaway_score_and_ends_a_stream_an_upload_and_a_solve(process_group):
    server = process_group.serve(drain_seconds=0.5)
    job_id = server.submit(hard_request())
    server.await_solving(job_id)
    helper = first_heavy_helper(server)
    idle, children = helper.cpu_times().user, server.children()
    with (
        server.http.stream("GET", f"/v1/jobs/{job_id}/events") as stream,
        sent(server, "/v1/score", runaway_score()) as scoring,
        sent(server, "/v1/jobs", {}, withheld=1) as uploading,
    ):
        until(lambda: helper.cpu_times().user > idle + 0.1, "the score to begin")
        server.popen.send_signal(signal.SIGTERM)
        assert scoring.recv(100).startswith(b"HTTP/1.1 503")
        assert b"event: progress" in stream.read()
        with suppress(ConnectionResetError):
            assert uploading.recv(100) == b""
    assert server.popen.wait(60) == 0
    until_ended(*children)
    assert process_group.sql("SELECT status, attempts FROM jobs") == [("queued", 0)]
    assert "Traceback" not in server.log
