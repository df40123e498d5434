import json
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from afp_client import Client, ServiceError

DOWN = (503, {"detail": "The database is unavailable."})
SOON = {"Retry-After": "0"}


@pytest.fixture
def scripted():
    """Give the URL of a server that answers as listed; None drops the connection."""
    answers = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if answer := answers.pop(0):
                self.send_response(answer[0])
                for name, value in (answer[2] if len(answer) > 2 else {}).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(json.dumps(answer[1]).encode())

        do_POST = do_GET  # noqa: N815

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.01,)).start()

        def script(*listed):
            answers.extend(listed)
            return f"127.0.0.1:{server.server_port}"

        yield script
        server.shutdown()


def test_following_a_job_outlasts_a_restart_and_reports_each_change(scripted):
    running, done = {"status": "running"}, {"status": "succeeded"}
    seen = []
    with Client(scripted((200, running), None, DOWN, (200, running), (200, done))) as client:
        assert client.follow("job", seen.append) == done
    assert seen == [running, done]


def test_patience_ends(scripted):
    with Client(scripted(DOWN), patience=-1) as client, pytest.raises(ServiceError, match="data"):
        client.follow("job")


def test_a_call_is_sent_again_when_the_service_asks_for_that(scripted):
    full, busy = ({"detail": "No room.", "code": code} for code in ("queue_full", "busy"))
    url, waits = scripted((429, full, SOON), (503, busy, SOON), (202, {"id": "job"})), []
    with Client(url, on_wait=waits.append) as client:
        assert client.json("POST", "/v1/jobs") == {"id": "job"}
    assert [(each.code, each.retry_after) for each in waits] == [("queue_full", 0), ("busy", 0)]


@pytest.mark.parametrize(
    ("method", "answer"),
    [("GET", (*DOWN, {"Retry-After": "61"})), ("GET", DOWN), ("POST", DOWN)],
    ids=["past the timeout", "GET without Retry-After", "POST without Retry-After"],
)
def test_a_call_is_not_always_sent_again(scripted, method, answer):
    with Client(scripted(answer, (200, {}))) as client, pytest.raises(ServiceError) as refusal:
        client.call(method, "/v1/jobs")
    assert refusal.value.status == 503


@pytest.mark.parametrize("answer", [(200, "Welcome"), (404, {"message": "no"})])
def test_another_kind_of_server_is_recognised(scripted, answer):
    with Client(scripted(answer)) as client, pytest.raises(ServiceError, match="Is the URL right"):
        client.plan("job")


def test_a_refusal_keeps_its_status_and_faults(server):
    with Client(server.url) as client, pytest.raises(ServiceError) as refusal:
        client.submit(b'{"flights": []}')
    assert refusal.value.status == 422
    assert [(e["pointer"], e["code"], e["params"]) for e in refusal.value.faults] == [
        ("/fca", "required", {})
    ]
