"""A job and its revisions: their names, the plan in force, and naming a job by a prefix."""

import pytest

from tests.harness.programs import at, small_request


def child(server, parent, route="revisions", query="", **body):
    answer = server.http.post(f"/v1/jobs/{parent['id']}/{route}{query}", json=body)
    assert answer.status_code == 202, answer.text
    return server.wait(answer.json()["id"])


def revised(server, parent, time, query="", **body):
    return child(server, parent, query=query, planning_time=at(time), **body)


def in_force(server, job):
    timeline = server.get(f"/v1/jobs/{job['id']}/timeline")
    marked = [each["id"] for each in timeline["items"] if each["in_force"]]
    assert marked == [timeline["in_force_id"]]
    return marked[0]


def first_job(server, **fields):
    return server.get(server.solve(small_request() | fields))


def test_each_change_to_the_plan_in_force_replaces_it_and_is_named(each_server):
    first = first_job(each_server, name="Storms")
    assert (first["in_force"], first["root_id"], first["number"]) == (True, first["id"], 1)
    second = revised(each_server, first, "16:05")
    third = child(each_server, second, "substitutions", carrier="ua", compress=True)
    fourth = revised(each_server, third, "16:20")
    named = revised(each_server, fourth, "16:25", name="Rate cut")
    items = each_server.get(f"/v1/jobs/{third['id']}/timeline")["items"]
    assert [(job["name"], job["planning_time"], job["in_force"]) for job in items[1:]] == [
        ("Storms, revision 1 at 1605Z", at("16:05"), False),
        ("Storms, UA substitution 1 at 1605Z", at("16:05"), False),
        ("Storms, revision 2 at 1620Z", at("16:20"), False),
        ("Rate cut", at("16:25"), True),
    ]
    assert {job["root_id"] for job in items} == {first["id"]}

    each_server.http.delete(f"/v1/jobs/{named['id']}")
    assert in_force(each_server, first) == fourth["id"]
    for gone in (first, second):
        each_server.http.delete(f"/v1/jobs/{gone['id']}")
    assert revised(each_server, fourth, "16:30")["name"] == "Storms, revision 3 at 1630Z"
    assert len(each_server.get(f"/v1/jobs/{third['id']}/timeline")["items"]) == 3


def test_a_what_if_is_not_in_force_until_it_is_put_in_force(each_server):
    first = first_job(each_server, name=None)
    what_if = revised(each_server, first, "16:05", "?branch=true")
    further = revised(each_server, what_if, "16:10")
    assert (further["name"], in_force(each_server, first)) == ("Revision 2 at 1610Z", first["id"])

    assert [job["what_if"] for job in (first, what_if, further)] == [False, True, True]

    # The what-if does not hold up the real change, but that does hold up a second one.
    real = child(each_server, first, "substitutions", compress=True)
    assert in_force(each_server, first) == real["id"]
    again = each_server.http.post(f"/v1/jobs/{first['id']}/substitutions", json={"compress": True})
    assert (again.status_code, again.json()["job_id"]) == (409, real["id"])

    for chosen in (further, first):
        assert each_server.http.post(f"/v1/jobs/{chosen['id']}/put-in-force").json()["in_force"]
        assert in_force(each_server, real) == chosen["id"]
    after_going_back = revised(each_server, first, "16:15")
    assert in_force(each_server, first) == after_going_back["id"]


def test_a_what_if_of_its_own_starts_with_no_plan_in_force(server):
    first = first_job(server)
    trial = child(server, first, "what-if", fca={"reduced_rate": 4})
    assert (trial["what_if"], trial["in_force"], trial["root_id"]) == (True, False, trial["id"])
    assert server.get(f"/v1/jobs/{trial['id']}/timeline")["in_force_id"] is None
    server.http.post(f"/v1/jobs/{trial['id']}/put-in-force")
    assert [in_force(server, job) for job in (first, trial)] == [first["id"], trial["id"]]


def test_a_job_with_no_plan_is_not_in_force(server):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 0
    job = server.wait(server.submit(request))
    assert (job["status"], job["in_force"]) == ("failed", False)
    assert server.get(f"/v1/jobs/{job['id']}/timeline")["in_force_id"] is None
    assert server.http.post(f"/v1/jobs/{job['id']}/put-in-force").json()["code"] == "no_plan"


def test_a_unique_prefix_names_a_job(each_server):
    first = first_job(each_server)
    second = revised(each_server, {"id": first["id"][:8].upper()}, "16:05")
    assert second["parent_id"] == first["id"]
    listed = each_server.get(f"/v1/jobs?parent_id={first['id'][:10]}")["items"]
    assert [job["id"] for job in listed] == [second["id"]]


@pytest.mark.parametrize("pattern", ["%25", "_", "________-"])
def test_a_prefix_is_not_a_pattern(each_server, pattern):
    first_job(each_server)
    assert each_server.http.get(f"/v1/jobs/{pattern}").status_code == 404


@pytest.mark.parametrize("length", [1, 2, 7])
def test_without_keys_a_short_prefix_names_no_job(server, length):
    job_id = first_job(server)["id"]
    for path in (f"/v1/jobs/{job_id[:length]}", f"/v1/jobs?parent_id={job_id[:length]}"):
        response = server.http.get(path)
        assert response.status_code == 404 and job_id not in response.text
        assert "at least 8 characters" in response.json()["detail"]
