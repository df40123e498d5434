"""The operator's cap on time_limit_seconds."""

import pytest

from tests.harness.errors import ErrorLike
from tests.harness.process_group import ProcessGroup
from tests.harness.programs import at, hard_request, small_request

OVER = {"options": {"time_limit_seconds": 2.5}}


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """A server with a cap of 2 s, and one without a cap or a worker on the same database."""
    with ProcessGroup(tmp_path_factory.mktemp("capped")) as process_group:
        yield process_group.serve(max_time_limit_seconds=2), process_group.serve("--no-worker")


def limit_of(server, job):
    return server.get(f"{job}/request")["options"]["time_limit_seconds"]


def test_a_limit_over_the_cap_is_refused_by_name(capped):
    server, _ = capped
    revisions = f"{server.solve(small_request())}/revisions"
    bodies = {
        "/v1/jobs": small_request(**OVER),
        "/v1/validate": small_request(**OVER),
        revisions: {"planning_time": at("18:00"), **OVER},
    }
    for path, body in bodies.items():
        assert server.http.post(path, json=body).json()["errors"] == [
            ErrorLike("out_of_range", max=2, value=2.5)
        ]


def test_the_default_and_a_parents_limit_are_lowered_to_the_cap(capped):
    server, uncapped = capped
    assert limit_of(server, server.solve(small_request())) == 2
    assert limit_of(server, server.solve(small_request(options={"time_limit_seconds": 1}))) == 1
    parent = uncapped.solve(small_request())
    assert limit_of(server, parent) == 60
    for route in ("revisions", "substitutions"):
        body = {"planning_time": at("18:00")} | ({"compress": True} if route[0] == "s" else {})
        child = server.http.post(f"{parent}/{route}?branch=true", json=body)
        assert limit_of(server, child.headers["Location"]) == 2


def test_a_worker_holds_work_that_was_queued_without_the_cap_to_it(capped):
    _, uncapped = capped
    job = uncapped.wait(uncapped.submit(hard_request(3600)))
    assert job["status"] == "succeeded" or job["error"]["code"] == "time_limit"
