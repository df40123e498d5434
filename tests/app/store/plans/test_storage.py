import json
from dataclasses import replace
from datetime import datetime

import pytest
import sqlalchemy as sa

import solver
from afp.examples.paper import paper_request
from afp.intake.reading import read_request_value
from afp.planning import solve_problem
from afp.schema.conversion import parse_problem
from app.operations.child_jobs import build_change_draft
from app.store.columns import metadata
from app.store.jobs.drafts import draft_of
from app.store.jobs.records import JobGoneError, jobs_by_key, load_amendment, load_document
from app.store.jobs.removal import delete_job
from app.store.jobs.submission import submit
from app.store.plans.reading import load_plan, load_stage
from app.store.plans.writing import plan_rows, write_plan
from tests.harness.programs import at, general_request, small_request


def with_a_resource():
    request = small_request(resources=[{"id": "tip", "rate": 8}, {"id": "unused", "rate": 4}])
    uses = [{"resource_id": "tip", "minutes_to_resource": 20}]
    request["flights"][2]["alternates"][0]["uses"] = uses
    return request


def as_time(value):
    """SQLite gives a time as text."""
    return datetime.fromisoformat(value) if isinstance(value, str) else value


def store(service, request):
    read = read_request_value(request)
    key = submit(service.queue, "", draft_of(read)).job_key
    plan = solver.solve(read.problem)
    with service.database.write() as connection:
        write_plan(connection, plan_rows(key, read.problem, plan))
    return key, read.problem, plan


@pytest.mark.parametrize("make_request", [paper_request, with_a_resource, general_request])
def test_a_plan_comes_back_from_its_rows_as_it_went_in(service, make_request):
    key, problem, plan = store(service, make_request())
    assert plan.fairness.carriers
    assert any(load.windows for load in plan.resources) == bool(problem.resources)
    with service.database.read() as connection:
        assert parse_problem(load_document(connection, key)) == problem
        assert load_plan(connection, key) == plan
        assert load_stage(connection, key, 1) == plan.scenarios[1]


def test_an_analyst_can_total_each_scenario_in_sql(service, each_process_group):
    _, _, plan = store(service, small_request())
    totals = each_process_group.sql(
        "SELECT count(*), sum(cost), count(fca_time) FROM scenario_dispositions"
        " GROUP BY scenario ORDER BY scenario"
    )
    assert totals == [(3, s.cost, s.primary_flights + s.hybrid_flights) for s in plan.scenarios]


@pytest.mark.parametrize("make_request", [with_a_resource, general_request])
def test_deleting_a_job_takes_every_row_but_not_from_under_a_reader(service, make_request):
    key, _, plan = store(service, make_request())
    with service.database.read() as reader:
        load_stage(reader, key, None)
        with service.database.write() as connection:
            delete_job(connection, key)
        assert load_plan(reader, key) == plan
    with service.database.read() as connection:
        for table in metadata.tables.values():
            if "job_key" in table.columns:
                assert connection.scalar(sa.select(sa.func.count()).select_from(table)) == 0
        with pytest.raises(JobGoneError):
            load_plan(connection, key)


@pytest.mark.parametrize("make_request", [small_request, general_request])
def test_sql_lists_the_entries_of_every_stage(service, each_process_group, make_request):
    _, _, plan = store(service, make_request())

    def stored(view, condition=""):
        query = f"SELECT flight_id, fca_id, time FROM {view} {condition} ORDER BY position, entry"
        return [(*row[:2], as_time(row[2])) for row in each_process_group.sql(query)]

    def planned(stage):
        return [(d.flight_id, e.fca_id, e.time) for d in stage.dispositions for e in d.entries]

    assert stored("initial_entries") == planned(plan.initial) != []
    assert any(planned(stage) != planned(plan.initial) for stage in plan.scenarios)
    for number, stage in enumerate(plan.scenarios):
        assert stored("scenario_entries", f"WHERE scenario = {number}") == planned(stage)


def test_sql_has_the_fcas_the_tree_and_the_holding(service, each_process_group):
    request = general_request()
    request["scenarios"][1]["rates"]["EWR"] = [{"from": at("19:00"), "rate": 20}]
    _, _, plan = store(service, request)
    sql = each_process_group.sql
    assert sql("SELECT fca, fca_id, window_minutes FROM fcas ORDER BY fca") == [
        (0, "WEST", 10),
        (1, "EWR", 10),
    ]
    assert sql("SELECT rate FROM reduced_rates ORDER BY fca") == [(6,), (12,)]
    assert sql("SELECT id, after, parent FROM scenarios ORDER BY scenario") == [
        ("eases", None, None),
        ("worsens", None, None),
        ("clears", "eases", 0),
    ]
    rates = sql("SELECT scenario, fca, rate, start FROM scenario_rates ORDER BY scenario, fca")
    assert [(*row[:3], f"{as_time(row[3]):%H:%M}") for row in rates] == [
        (0, 0, 9, "18:15"),
        (0, 1, 20, "19:00"),
        (1, 0, 2, "18:15"),
        (2, 0, 30, "18:25"),
        (2, 1, 30, "18:25"),
    ]
    held = sql(
        "SELECT fca_id, holding_minutes FROM scenario_holding JOIN fcas USING (job_key, fca)"
        " WHERE scenario = 1 ORDER BY fca"
    )
    assert held == [(each.fca_id, each.holding_minutes) for each in plan.scenarios[1].holding] != []


def test_a_revision_with_no_updates_reuses_the_stored_plan(service):
    key, problem, plan = store(service, small_request())
    with service.database.read() as connection:
        job = jobs_by_key(connection, [key])[key]
    body = json.dumps({"planning_time": at("17:00")}).encode()
    draft = build_change_draft(
        service.database, replace(job, status="succeeded"), "revision", body, None
    )
    child = submit(service.queue, "", draft, parent=job, kind="revision").job_key
    with service.database.read() as connection:
        revised = parse_problem(load_document(connection, child))
        amendment, stored = load_amendment(connection, child), load_plan(connection, key)
    assert revised != problem
    assert solve_problem(revised, amendment, stored, None) is stored == plan
