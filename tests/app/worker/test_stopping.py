import signal

import psutil
import pytest

from tests.harness.programs import hard_request, small_request
from tests.harness.waiting import until, until_ended

pytestmark = pytest.mark.deployment


def stop(process, number):
    """Signal the whole group, as a terminal or a service manager does."""
    children = process.children()
    process.signal_group(number)
    assert process.popen.wait(120) == 0
    until_ended(*children)
    assert "Traceback" not in process.log


def test_sigterm_lets_the_present_job_finish_and_takes_no_other(process_group):
    server = process_group.serve(drain_seconds=600)
    running = server.submit(hard_request(3))
    server.submit(small_request())
    server.await_solving(running)
    stop(server, signal.SIGTERM)
    assert process_group.sql("SELECT status FROM jobs ORDER BY job_key") == [
        ("succeeded",),
        ("queued",),
    ]


def test_sigterm_hands_back_a_job_that_cannot_finish_in_time(postgres_process_group):
    process_group = postgres_process_group
    server, leaving = process_group.serve("--no-worker"), process_group.worker(drain_seconds=0)
    job_id = server.submit(hard_request())
    server.await_solving(job_id)
    stop(leaving, signal.SIGTERM)
    assert server.get(f"/v1/jobs/{job_id}")["status"] == "queued"
    assert server.get("/readyz")["workers"] == 0
    assert process_group.worker().await_event("job started", job_id=job_id)["attempt"] == 1


def test_ctrl_c_stops_a_server_that_is_still_warming_up(process_group):
    server = process_group.serve(preload_solver=True)
    server.get("/healthz")
    stop(server, signal.SIGINT)


def test_a_worker_applies_retention(process_group):
    server = process_group.serve(retention_days=1e-6, worker_timeout_seconds=2)
    job_id = server.submit(small_request())
    server.await_event("job expired", job_id=job_id)
    until(
        lambda: process_group.sql("SELECT count(*) FROM workflow_status") == [(0,)],
        "an empty queue",
    )
    assert server.http.get(f"/v1/jobs/{job_id}").status_code == 404


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_sigterm_ends_a_process_that_waits_for_the_database(process_group, command):
    """SQLite would keep it waiting for a minute, with no chance to handle a signal."""
    process_group.serve("--no-worker").get("/healthz")
    with process_group.database.write():
        process = getattr(process_group, command)(drain_seconds=0)
        opened = psutil.Process(process.popen.pid).open_files
        until(lambda: any(file.path.endswith("afp.db") for file in opened()), "it to connect")
        stop(process, signal.SIGTERM)
    assert process.events("the orderly stop ran out of time")
