"""Whatever dies, an accepted job ends once: with a whole plan or a clear error."""

import os
import signal

import psutil
import pytest

from tests.harness.programs import hard_request, small_request
from tests.harness.waiting import until, until_ended

pytestmark = pytest.mark.deployment

IMPATIENT = {"worker_timeout_seconds": 2}
SOLVE_SECONDS = 4


def assert_one_whole_plan(process_group, server, job_id):
    assert server.wait(job_id)["status"] == "succeeded"
    assert len(server.get(f"/v1/jobs/{job_id}/plan")["initial"]["dispositions"]) == 200
    assert process_group.sql("SELECT count(*) FROM initial_dispositions") == [(200,)]
    assert 'afp_jobs_ended_total{status="succeeded"} 1.0' in server.http.get("/metrics").text


def test_another_worker_finishes_the_job_of_a_killed_one(postgres_process_group):
    process_group = postgres_process_group
    server, victim = process_group.serve("--no-worker"), process_group.worker(**IMPATIENT)
    job_id = server.submit(hard_request(SOLVE_SECONDS))
    server.await_solving(job_id)
    children = victim.children()
    victim.popen.kill()
    heir = process_group.worker()
    until_ended(*children)
    assert_one_whole_plan(process_group, server, job_id)
    assert heir.await_event("job solved", job_id=job_id)["attempt"] == 2


def test_accepted_jobs_survive_a_killed_api(process_group):
    first = process_group.serve(**IMPATIENT)
    running, key = first.submit(hard_request(SOLVE_SECONDS)), {"Idempotency-Key": "once"}
    queued = first.http.post("/v1/jobs", json=small_request(), headers=key).json()["id"]
    first.await_solving(running)
    children = first.children()
    first.popen.kill()
    second = process_group.serve()
    until_ended(*children)
    assert second.http.post("/v1/jobs", json=small_request(), headers=key).json()["id"] == queued
    assert [second.wait(job_id)["status"] for job_id in (running, queued)] == ["succeeded"] * 2


def test_a_paused_worker_that_comes_back_adds_no_second_plan(each_process_group):
    server, sleeper = (
        each_process_group.serve("--no-worker"),
        each_process_group.worker(**IMPATIENT),
    )
    job_id = server.submit(hard_request(SOLVE_SECONDS))
    server.await_solving(job_id)
    with (
        each_process_group.database.write()
    ):  # Paused in a write, it would hold SQLite's only lock.
        sleeper.signal_group(signal.SIGSTOP)
    heir = each_process_group.worker()
    heir.await_event("job started", job_id=job_id)
    sleeper.signal_group(signal.SIGCONT)
    assert_one_whole_plan(each_process_group, server, job_id)
    sleeper.await_event("job stopped: it was cancelled, deleted or taken over", job_id=job_id)
    heir.popen.terminate()
    heir.popen.wait(60)
    server.solve(small_request())
    assert "no longer owned" not in sleeper.log  # The queue would have left a thread waiting.


def test_a_job_that_always_kills_its_child_fails_and_blocks_nobody(process_group):
    server = process_group.serve(max_attempts=2)
    doomed, behind = server.submit(hard_request()), server.submit(small_request())
    for attempt in (1, 2):
        started = server.await_event("job started", job_id=doomed, attempt=attempt)
        os.kill(started["solver_pid"], signal.SIGKILL)
    error = server.wait(doomed)["error"]
    assert error["code"] == "crashed"
    assert "2 tries" in error["detail"]
    assert server.wait(behind)["status"] == "succeeded"


def test_a_job_that_always_kills_its_worker_fails(process_group):
    first = process_group.serve(**IMPATIENT)
    job_id = first.submit(hard_request())
    first.await_event("job started")
    first.kill()
    error = process_group.serve(max_attempts=1).wait(job_id)["error"]
    assert error["code"] == "crashed"
    assert "worker stopped answering" in error["detail"]


def test_the_memory_cap_fails_the_job_and_not_the_service(process_group):
    server = process_group.serve(solver_memory_mb=50)
    error = server.wait(server.submit(hard_request()))["error"]
    assert error["code"] == "out_of_memory"
    assert "AFP_SOLVER_MEMORY_MB" in error["detail"]
    assert server.get("/readyz")["workers"] == 1


def test_a_child_that_died_while_idle_costs_no_job(server):
    job = server.solve(small_request())
    started = server.await_event("job started", job_id=job.rpartition("/")[2])
    server.await_event("job solved", job_id=started["job_id"])
    solver = psutil.Process(started["solver_pid"])
    solver.kill()
    until(lambda: not solver.is_running(), "the worker to notice")
    server.solve(small_request())
