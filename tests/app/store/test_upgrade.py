"""Each schema version has a dump. `python -m tests.harness.snapshots dump` writes the newest."""

import json
import sqlite3
from contextlib import closing
from datetime import datetime

import psycopg
import pytest
import sqlalchemy as sa
from alembic import command

from app.store.events import load_cancelled_flight_ids, load_events, load_history
from app.store.jobs.timelines import load_timeline
from app.store.migrate import alembic_config, known_versions, migrate
from app.store.plans.tables import reduced_rates
from tests.harness.programs import at, queue_request, small_request
from tests.harness.snapshots import DUMPS


def restore(process_group, version):
    dialect = process_group.database.engine.dialect.name
    script = (DUMPS / f"{version}.{dialect}.sql").read_text()
    if dialect == "sqlite":
        with closing(sqlite3.connect(process_group.database.engine.url.database)) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(process_group.database_url) as connection:
            connection.execute(script)


def cut_to(shape, value):
    """`value` without the fields that were added after `shape` was written."""
    if isinstance(shape, dict):
        return {name: cut_to(part, value[name]) for name, part in shape.items()}
    if isinstance(shape, list):
        return [cut_to(*pair) for pair in zip(shape, value, strict=True)]
    return value


@pytest.mark.parametrize("version", known_versions())
def test_a_dump_migrates_gives_back_its_plan_and_finishes_its_queued_job(
    each_process_group, version
):
    restore(each_process_group, version)
    (planned,), (queued,) = each_process_group.sql("SELECT id FROM jobs ORDER BY job_key")
    server = each_process_group.serve()
    plan = json.loads((DUMPS / f"{version}.plan.json").read_text())
    assert cut_to(plan, server.get(f"/v1/jobs/{planned}/plan")) == plan
    assert server.wait(queued)["progress"]["expected_cost"] == pytest.approx(plan["expected_cost"])
    server.solve(small_request())

    job = f"/v1/jobs/{planned}"
    assert server.get(f"{job}/summary")["expected_cost"] == plan["expected_cost"]
    asked = server.http.post(f"{job}/what-if", json={"costs": {"air_per_minute": 77}})
    inputs = server.get(f"{job}/diff/{server.wait(asked.json()['id'])['id']}")["inputs"]
    assert [each["pointer"] for each in inputs["items"]] == ["/costs/air_per_minute"]
    assert inputs["flights"]["changed"] == 0


def test_a_plan_of_format_1_gets_the_rows_that_it_would_be_stored_with_today(each_process_group):
    restore(each_process_group, "0001")
    (planned,), (queued,) = each_process_group.sql("SELECT id FROM jobs ORDER BY job_key")
    server = each_process_group.serve()
    server.wait(queued)
    for table in ("fcas", "reduced_rates", "scenario_rates", "initial_entries", "scenario_entries"):
        rows = each_process_group.sql(f"SELECT * FROM {table}")
        old, new = ({row[1:] for row in rows if row[0] == key} for key in (1, 2))
        assert old == new != set(), table
    assert server.get(f"/v1/jobs/{planned}/plan") == server.get(f"/v1/jobs/{queued}/plan")
    assert server.get(f"/v1/jobs/{planned}")["general_fields"] == []
    revision = server.http.post(
        f"/v1/jobs/{planned}/revisions", json={"planning_time": at("17:00")}
    )
    assert server.wait(revision.json()["id"])["status"] == "succeeded"


def test_the_steps_of_a_reduced_rate_in_format_1_become_rows(each_process_group):
    restore(each_process_group, "0001")
    steps = [{"from": at("18:00"), "rate": 2.5}, {"from": at("19:00"), "rate": 4}]
    request = small_request()
    request["fca"]["reduced_rate"] = steps
    with each_process_group.database.write() as connection:
        update = sa.text("UPDATE requests SET document = :document")
        connection.execute(update, {"document": json.dumps(request)})
    migrate(each_process_group.database)
    with each_process_group.database.read() as connection:
        rows = connection.execute(reduced_rates.select().order_by("step")).all()
    assert [{"from": f"{row.start:%FT%TZ}", "rate": row.rate} for row in rows] == steps


def test_jobs_of_format_3_are_placed_in_timelines(each_process_group):
    restore(each_process_group, "0003")
    [(first,)] = each_process_group.sql("SELECT id FROM jobs WHERE job_key = 1")
    children = [
        ("failed", first, "revision", "failed"),
        ("good", first, "revision", "succeeded"),
        ("beside", first, "revision", "succeeded"),
        ("traded", "good", "substitution", "succeeded"),
        ("after-beside", "beside", "revision", "succeeded"),
    ]
    insert = sa.text(
        "INSERT INTO jobs (id, parent_id, kind, status, owner, warnings, created_at, phase,"
        " attempts, workflow_id, finished_at) SELECT :id, :parent, :kind, :status, owner, warnings,"
        " created_at, phase, attempts, workflow_id, finished_at FROM jobs WHERE job_key = 1"
    )
    with each_process_group.database.write() as connection:
        for child in children:
            values = zip(("id", "parent", "kind", "status"), child, strict=True)
            connection.execute(insert, dict(values))
    migrate(each_process_group.database)
    with each_process_group.database.read() as connection:
        timeline = load_timeline(connection, first)
    assert [(job.id, job.number, job.in_force) for job in timeline] == [
        (first, 1, False),
        ("failed", 1, False),
        ("good", 2, False),
        ("beside", 3, False),
        ("traded", 1, True),
        ("after-beside", 4, False),
    ]
    with each_process_group.database.read() as connection:
        history = load_history(connection, first)
    assert [(each["cause"], each["previous_job_id"], each["job_id"]) for each in history] == [
        ("succeeded", None, first),
        ("succeeded", first, "good"),
        ("succeeded", "good", "traded"),
    ]


def test_a_timeline_of_format_4_gets_events_with_their_flights(each_process_group):
    server = each_process_group.serve()
    root = server.solve(queue_request())
    body = {"planning_time": at("16:05"), "cancelled": ["UA2"]}
    job = server.wait(server.http.post(f"{root}/revisions", json=body).json()["id"])
    server.kill()
    database = each_process_group.database
    with database.write() as connection:
        expected = load_events(connection, job["root_id"], 0, 10)
        added = [("jobs", name) for name in ("created_by", "comment", "summary")]
        added += [(table, "validation_errors") for table in ("jobs", "comparisons")]
        for table, column in added:
            connection.exec_driver_sql(f"ALTER TABLE {table} DROP COLUMN {column}")
        for table in ("queued_changes", "timeline_events"):
            connection.exec_driver_sql(f"DROP TABLE {table}")
        connection.exec_driver_sql("UPDATE afp_schema_version SET version_num = '0004'")
    with database.write() as connection:
        command.upgrade(alembic_config(connection), "0005")
        migrated = load_events(connection, job["root_id"], 0, 10)
        assert load_cancelled_flight_ids(connection, job["root_id"]) == {"UA2"}
    unrecorded = {"time": None, "summary": None}
    assert [each | unrecorded for each in migrated] == [each | unrecorded for each in expected]
    assert migrated[1]["time"] == datetime.fromisoformat(job["finished_at"])
