"""A PostgreSQL database whose settings and other schemas are outside the planner's control."""

from contextlib import closing
from datetime import UTC, datetime
from uuid import uuid4

import pytest
import sqlalchemy as sa

from app.runtime.settings import Settings
from app.store.connection import Database, create_engine
from app.store.migrate import migrate
from tests.harness.postgres import execute
from tests.harness.process_group import ProcessGroup
from tests.harness.programs import general_request, hard_request, small_request
from tests.harness.proxies import pgbouncer

UNUSUAL_SETTINGS = {
    "DateStyle": "SQL, DMY",
    "IntervalStyle": "iso_8601",
    "TimeZone": "Asia/Kolkata",
    "extra_float_digits": "-12",
    "client_encoding": "LATIN1",
    "standard_conforming_strings": "off",
    "bytea_output": "escape",
    "array_nulls": "off",
    "quote_all_identifiers": "on",
    "default_transaction_isolation": "serializable",
}


@pytest.fixture
def unusual_url(postgres):
    url = postgres.create_database()
    alter = f"ALTER DATABASE {sa.make_url(url).database} SET"
    execute(url, ";".join(f"{alter} {name} = '{text}'" for name, text in UNUSUAL_SETTINGS.items()))
    return url


def create_planner_role(postgres, database_url, schema):
    """Return the URL of a new role that owns `schema`, and has no other privilege."""
    role = f"role_{uuid4().hex}"
    execute(
        database_url,
        f"CREATE ROLE {role} LOGIN PASSWORD '{postgres.PASSWORD}';"
        f"CREATE SCHEMA {schema} AUTHORIZATION {role};"
        f"ALTER ROLE {role} SET search_path = {schema}",
    )
    return database_url.replace("//afp:", f"//{role}:")


def test_values_are_read_exactly_whatever_the_session_settings(unusual_url):
    expected = (datetime(2026, 5, 7, 14, 30, tzinfo=UTC), 1234.567890123456, "Zürich → 東京")
    engine = create_engine(Settings(database_url=unusual_url))
    with engine.begin() as connection:
        assert connection.execute(sa.select(*map(sa.literal, expected))).one() == expected
    engine.dispose()


@pytest.mark.deployment
def test_behind_pgbouncer_the_plan_does_not_depend_on_session_settings(
    unusual_url, postgres_server, tmp_path
):
    expected = postgres_server.get(f"{postgres_server.solve(general_request())}/plan")
    with pgbouncer(unusual_url, 3) as url, ProcessGroup(tmp_path, url) as process_group:
        server = process_group.serve()
        plan = server.get(f"{server.solve(general_request())}/plan")
        for field in ("expected_cost", "initial", "scenarios"):
            assert plan[field] == expected[field]
        assert '"level": "error"' not in server.log and '"level": "warning"' not in server.log
        assert execute(url, "SHOW DateStyle") == [("SQL, DMY",)]


@pytest.mark.deployment
def test_planners_in_separate_schemas_keep_their_own_work(postgres, tmp_path_factory):
    url = postgres.create_database()
    execute(url, 'CREATE SCHEMA "Ops 2"')
    other_url = f"{url}?options=-csearch_path%3D%22Ops%5C%202%22"
    with (
        ProcessGroup(tmp_path_factory.mktemp("public"), url) as first_group,
        ProcessGroup(tmp_path_factory.mktemp("other"), other_url) as second_group,
    ):
        first, second = (
            group.serve(worker_timeout_seconds=5) for group in (first_group, second_group)
        )
        second.ready()
        long_job = first.ready().submit(hard_request())
        first.await_solving(long_job)
        waiting_job = first.submit(small_request())
        # Each beat is a fifth of the timeout, and so is each check for silent workers.
        heartbeats = set()
        while len(heartbeats) < 4:
            second.solve(small_request())
            heartbeats.update(second_group.sql("SELECT seen_at FROM workers"))
        assert first_group.sql("SELECT id, status, attempts FROM jobs ORDER BY job_key") == [
            (long_job, "running", 1),
            (waiting_job, "queued", 0),
        ]
        for server in (first, second):
            assert not server.events("took back the work of silent workers")
            assert not server.events("requeued stranded work")


def test_each_planner_needs_only_its_own_schema(postgres):
    url = postgres.create_database()
    for schema in ("east", "west"):
        settings = Settings(database_url=create_planner_role(postgres, url, schema))
        with closing(Database(settings)) as database:
            migrate(database)
    query = "SELECT schemaname FROM pg_tables WHERE tablename = 'workflow_status' ORDER BY 1"
    assert execute(url, query) == [("east",), ("west",)]


@pytest.mark.deployment
def test_work_queued_in_the_shared_queue_is_run_after_an_upgrade(postgres, tmp_path):
    url = postgres.create_database()
    with ProcessGroup(tmp_path, url) as process_group:
        api = process_group.serve("--no-worker")
        job_ids = [api.submit(small_request()) for _ in range(3)]
    # This is the earlier layout: the planner in a schema of its own, and its queue in `dbos`.
    execute(url, "ALTER SCHEMA public RENAME TO afp")
    with ProcessGroup(tmp_path, f"{url}?options=-csearch_path%3Dafp") as process_group:
        server = process_group.serve()
        jobs = [server.wait(job_id) for job_id in job_ids]
    assert [job["status"] for job in jobs] == ["succeeded"] * 3
    assert jobs == sorted(jobs, key=lambda job: job["started_at"])
