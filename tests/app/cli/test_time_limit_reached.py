"""A plan that ran out of time says so in every interface, and a job with no plan has no cost."""

import io
import json
import zipfile

import pytest

import solver
from afp.intake.reading import read_request_value
from solver.operations.evaluation.scoring import as_assignments
from tests.harness.programs import general_request, hard_request

TIMEOUT_TEXT = "time limit reached"


def build_request():
    request = general_request()
    return request | {"options": request["options"] | {"time_limit_seconds": 1e-6}}


@pytest.fixture(scope="module")
def jobs(server):
    """The paths of a job that ran out of time, and of one that did not."""
    return server.solve(build_request()), server.solve(general_request())


def test_only_a_search_that_ran_out_of_time_is_marked():
    problem = read_request_value(general_request()).problem
    plan = solver.solve(problem)
    scored = solver.score(problem, as_assignments(problem, plan.initial.dispositions)).plan
    assert (plan.time_limit_reached, scored.time_limit_reached) == (False, False)
    assert scored.status == "feasible"
    assert solver.solve(read_request_value(build_request()).problem).time_limit_reached


@pytest.mark.parametrize("suffix", ["", "/plan", "/summary"])
def test_the_api_reports_the_timeout(server, jobs, suffix):
    assert [server.get(job + suffix)["time_limit_reached"] for job in jobs] == [True, False]


def test_the_workbook_reports_the_timeout(server, jobs):
    with zipfile.ZipFile(io.BytesIO(server.http.get(f"{jobs[0]}/plan.xlsx").content)) as book:
        assert any(b"time_limit_reached" in book.read(name) for name in book.namelist())


def test_the_commands_report_the_timeout(afp, save, server, jobs):
    file = save("request.json", build_request())
    timed_out_id, proven_id = (job.rsplit("/", 1)[1] for job in jobs)
    assert f"%; {TIMEOUT_TEXT})" in afp("plan", file).out
    assert f"feasible, {TIMEOUT_TEXT}" in afp("compare", file).out
    assert afp("diff", timed_out_id, proven_id, "--url", server.url).out.count(TIMEOUT_TEXT) == 1
    assert f"{TIMEOUT_TEXT}, gap" in afp("timeline", timed_out_id, "--url", server.url).out
    assert TIMEOUT_TEXT not in afp("timeline", proven_id, "--url", server.url).out
    sweep = ("sweep", file, "--delay-exponent", "2")
    header, *rows = afp(*sweep, "--csv").out.splitlines()
    assert header.endswith("price,price_percent,gap,time_limit_reached")
    assert [row.split(",")[-4] for row in rows] == ["", ""]
    assert afp(*sweep).out.rstrip().endswith("yes")


def test_a_cancelled_job_has_no_cost(afp, server):
    job_id = server.submit(hard_request())
    server.await_solving(job_id)
    job = f"/v1/jobs/{job_id}"
    server.http.post(f"{job}/cancel")
    listing = afp("jobs", "--status", "cancelled", "--limit", 1, "--json", "--url", server.url)
    for state in (server.get(job), *json.loads(listing.out)["items"]):
        assert state["status"] == "cancelled"
        assert [state["progress"][name] for name in ("expected_cost", "lower_bound", "gap")] == [
            None
        ] * 3
