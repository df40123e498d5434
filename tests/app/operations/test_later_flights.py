"""Flights due after the recovery, through the service."""

import json

import sqlalchemy as sa

from tests.afp.geography.scenes import EASTBOUND, WALL, scene
from tests.harness.programs import at, stream_request


def post_job(server, path, body):
    response = server.http.post(path, json=body)
    assert response.status_code == 202, response.text
    job = server.wait(response.json()["id"])
    assert job["status"] == "succeeded", job
    return f"/v1/jobs/{job['id']}"


def get_recovery(server, job):
    return server.get(f"{job}/request")["fca"]["recovery_minutes"]


def get_cost(server, job):
    return server.get(f"{job}/summary")["expected_cost"]


def build_short_recovery_request(**fields):
    request = stream_request(**fields)
    request["fca"]["recovery_minutes"] = 0
    return request


def test_demand_counts_later_flights_among_the_entries(server):
    demand = server.get(f"{server.solve(build_short_recovery_request())}/demand")
    [fca] = demand["fcas"]
    # From the end, 6 later flights and 6 delayed ones fill each hour of the three that follow.
    assert sum(fca["load"]["entries"][12:16]) == 12 and not any(fca["load"]["over_capacity"])
    assert sum(each["exempt"] for each in fca["items"][12:16]) == 6


def test_a_what_if_computes_the_recovery_again_as_a_new_request_would(server):
    job, request = server.solve(stream_request()), stream_request()
    request["fca"]["reduced_rate"] = 6
    what_if = post_job(server, f"{job}/what-if", {"fca": {"reduced_rate": 6}})
    assert get_recovery(server, what_if) == get_recovery(server, server.solve(request)) == 120
    back = post_job(server, f"{what_if}/what-if", {"fca": {"reduced_rate": 0}})
    assert (get_recovery(server, back), get_cost(server, back)) == (180, get_cost(server, job))
    given = post_job(server, f"{job}/what-if", {"fca": {"recovery_minutes": 180}})
    eased = post_job(server, f"{given}/what-if", {"fca": {"reduced_rate": 6}})
    assert get_recovery(server, eased) == 180


def test_a_revision_extends_a_computed_recovery_and_never_shortens_it(server):
    job, now = server.solve(stream_request()), {"planning_time": at("17:00")}
    longer = post_job(server, f"{job}/revisions", now | {"fca": {"end": at("22:00")}})
    eased = post_job(server, f"{longer}/revisions", now | {"fca": {"reduced_rate": 6}})
    assert get_recovery(server, longer) == get_recovery(server, eased) == 240


def store_as_released(process_group, server, request):
    """Plan `request`, and remove from its stored form what the last release did not record."""
    job = server.solve(request | {"options": {"ignore_later_flights": True}})
    document = server.get(f"{job}/request")
    del document["options"]["ignore_later_flights"], document["routing"]["tip_rate"]
    document["fca"].pop("computed_recovery_minutes", None)
    update = "UPDATE requests SET document = :document WHERE job_key = "
    update += "(SELECT job_key FROM jobs WHERE id = :id)"
    with process_group.database.write() as connection:
        values = {"document": json.dumps(document), "id": job.rpartition("/")[2]}
        connection.execute(sa.text(update), values)
    return job


def test_a_job_of_the_last_release_keeps_its_meaning(process_group):
    server = process_group.serve()
    job = store_as_released(process_group, server, build_short_recovery_request())
    assert get_cost(server, server.solve(server.get(f"{job}/request"))) == get_cost(server, job)
    assert any(server.get(f"{job}/demand")["fcas"][0]["load"]["over_capacity"])
    assert server.get(f"{job}/recourse", cleared_at=at("19:00"))["cost"] < get_cost(server, job)
    unchanged = post_job(server, f"{job}/revisions", {"planning_time": at("17:00")})
    assert server.get(f"{unchanged}/changes")["changes"] == []
    safe = post_job(server, f"{job}/what-if", {})
    assert get_cost(server, safe) == get_cost(server, server.solve(build_short_recovery_request()))

    job = store_as_released(
        process_group, server, scene(WALL, EASTBOUND, routing={"tip_rate": None})
    )
    for each in (job, post_job(server, f"{job}/what-if", {"costs": {"air_per_minute": 3}})):
        request = server.get(f"{each}/request")
        assert (request["routing"]["tip_rate"], request["resources"]) == (None, [])
        assert not request["options"]["ignore_later_flights"]
