"""An outage loses nothing and needs no restart. Any other database error fails the job."""

from functools import partial

import psutil
import pytest

from app.store.migrate import migrate
from tests.harness.postgres import Cluster, execute
from tests.harness.process_group import ProcessGroup
from tests.harness.programs import hard_request, small_request
from tests.harness.waiting import until

pytestmark = pytest.mark.deployment


def test_a_database_restart_gives_503_and_then_recovery(tmp_path, postgres_binaries):
    with (
        Cluster(postgres_binaries) as cluster,
        ProcessGroup(tmp_path, cluster.create_database()) as process_group,
    ):
        server = process_group.serve()
        running, queued = server.submit(hard_request(3)), server.submit(small_request())
        server.await_solving(running)
        cluster.stop()
        refused = [
            server.http.post("/v1/jobs", json=small_request()),
            server.http.get(f"/v1/jobs/{running}?wait=5"),
            server.http.get("/readyz"),
        ]
        assert {(a.status_code, "Retry-After" in a.headers) for a in refused} == {(503, True)}
        assert server.get("/healthz") == {"status": "ok"}
        assert "afp_database_up 0.0" in server.http.get("/metrics").text
        cluster.start()
        assert [server.wait(job_id)["status"] for job_id in (running, queued)] == ["succeeded"] * 2
        server.solve(small_request())
        until(lambda: server.http.get("/readyz").status_code == 200, "readiness")
        assert cluster.PASSWORD not in server.log


def assert_refused_for_room(server):
    answer = server.http.post("/v1/jobs", json=small_request())
    assert (answer.status_code, answer.json()["code"]) == (503, "storage_full")
    assert "Retry-After" in answer.headers


def assert_fails_for_room(process_group, server):
    plans = process_group.sql("SELECT count(*) FROM plans")
    assert server.wait(server.submit(small_request()))["error"]["code"] == "storage_full"
    assert process_group.sql("SELECT count(*) FROM plans") == plans


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux can limit a running process's files")
def test_a_full_disk_under_sqlite(process_group):
    def allow(process, size):
        process.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    server = process_group.serve()
    earlier = server.solve(small_request())
    api = psutil.Process(server.popen.pid)
    solver = psutil.Process(server.await_event("job started")["solver_pid"])
    allow(api, 1)
    assert_refused_for_room(server)
    assert server.get(f"{earlier}/plan")["status"] == "optimal"
    allow(api, psutil.RLIM_INFINITY)
    allow(solver, 1)
    assert_fails_for_room(process_group, server)
    allow(solver, psutil.RLIM_INFINITY)
    server.solve(small_request())
    assert process_group.sql("PRAGMA integrity_check") == [("ok",)]


def test_a_full_disk_under_postgres(postgres_process_group):
    """A trigger raises the error that PostgreSQL gives when its disk is full."""

    run = partial(execute, postgres_process_group.database_url)
    server = postgres_process_group.serve().ready()
    run(
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'"
    )
    run("CREATE TRIGGER no_room BEFORE INSERT ON requests EXECUTE FUNCTION no_room()")
    assert_refused_for_room(server)
    assert server.get("/v1/jobs")["items"] == []
    run("DROP TRIGGER no_room ON requests")
    run("CREATE TRIGGER no_room BEFORE INSERT ON scenarios EXECUTE FUNCTION no_room()")
    assert_fails_for_room(postgres_process_group, server)
    run("DROP TRIGGER no_room ON scenarios")
    server.solve(small_request())


def before_storing_a_plan(process_group, statements):
    """Run PL/pgSQL whenever a worker stores a plan. `tries` counts the times."""
    execute(
        process_group.database_url,
        "CREATE SEQUENCE IF NOT EXISTS tries; ALTER SEQUENCE tries RESTART;"
        "CREATE OR REPLACE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$BEGIN PERFORM nextval('tries'); {statements}; RETURN NULL; END$$;"
        "CREATE OR REPLACE TRIGGER interfere BEFORE INSERT ON plans EXECUTE FUNCTION interfere()",
    )


def test_an_error_that_will_never_pass_fails_the_job_at_once_with_its_cause(postgres_process_group):
    migrate(postgres_process_group.database)
    before_storing_a_plan(postgres_process_group, "PERFORM pg_sleep(600)")
    url = f"{postgres_process_group.database_url}?options=-c%20statement_timeout=2s"
    server = postgres_process_group.serve(database_url=url)
    error = server.wait(server.submit(small_request()))["error"]
    assert error["code"] == "database_error"
    assert "statement timeout (SQLSTATE 57014)" in error["detail"]
    assert postgres_process_group.sql("SELECT last_value FROM tries") == [(1,)]
    assert server.await_event("job failed")["cause"] == error["detail"]


def test_an_error_that_may_pass_is_logged_and_tried_again_but_not_forever(postgres_process_group):
    server = postgres_process_group.serve(database_retry_seconds=2).ready()
    before_storing_a_plan(
        postgres_process_group, "IF currval('tries') = 1 THEN RAISE deadlock_detected; END IF"
    )
    job = server.solve(small_request())
    logged = server.await_event("waiting for the database", job_id=job.rpartition("/")[2])
    assert "40P01" in logged["cause"]

    before_storing_a_plan(postgres_process_group, "RAISE deadlock_detected")
    error = server.wait(server.submit(small_request()))["error"]
    assert error["code"] == "database_error"
    assert "still failing after 2 s: deadlock_detected (SQLSTATE 40P01)" in error["detail"]


def test_a_missing_table_or_column_under_sqlite_fails_the_job_with_its_cause(process_group):
    def failure_after(statement, job_id):
        with process_group.database.write() as connection:
            connection.exec_driver_sql(statement)
        worker = process_group.worker()
        error = server.wait(job_id)["error"]
        worker.kill()
        assert error["code"] == "database_error"
        return error["detail"]

    server = process_group.serve("--no-worker")
    storing = failure_after("DROP TABLE scenario_rates", server.submit(small_request()))
    assert "no such table: scenario_rates" in storing
    # This one is met as the worker claims the job, before there is an attempt to fail.
    renaming = "ALTER TABLE requests RENAME time_limit_seconds TO other"
    assert "no such column" in failure_after(renaming, server.submit(small_request()))
