import json
import logging
import sys

import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.runtime.logs import LineFormatter, logging_with
from tests.harness.programs import small_request
from tests.harness.waiting import until


def samples(server):
    families = text_string_to_metric_families(server.http.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_metrics_count_outcomes_and_outlast_a_deleted_job(each_server):
    impossible = small_request()
    impossible["flights"][1]["max_delay_minutes"] = 0
    each_server.solve(small_request())  # Whatever was queued before has now ended.
    before = samples(each_server)
    each_server.http.delete(each_server.solve(small_request()))
    each_server.wait(each_server.submit(impossible))
    after = samples(each_server)
    rises = {
        ("afp_jobs_ended_total", "succeeded"): 1,
        ("afp_jobs_ended_total", "failed"): 1,
        ("afp_jobs_ended_total", "cancelled"): 0,
        ("afp_job_failures_total", "infeasible"): 1,
        ("afp_job_waiting_seconds_count",): 2,
        ("afp_job_solving_seconds_count",): 2,
        ("afp_plan_gap_bucket", "0.0001"): 1,
    }
    assert {key: after[key] - before.get(key, 0) for key in rises} == rises
    assert (after["afp_workers_live",], after["afp_queue_depth",]) == (1, 0)


@pytest.mark.parametrize("path", ["/healthz", "/readyz"])
def test_probes_also_answer_head(server, path):
    assert server.http.head(path).status_code == 200


def test_an_api_without_workers_says_so(process_group):
    server = process_group.serve("--no-worker", preload_solver=True)
    until(lambda: server.http.get("/readyz").status_code == 200, "readiness")
    server.submit(small_request())
    assert server.get("/readyz") == {"status": "ready", "workers": 0}
    assert samples(server)["afp_queue_depth",] == 1
    with process_group.database.write() as connection:
        connection.exec_driver_sql("UPDATE afp_schema_version SET version_num = 'later'")
    assert server.http.get("/readyz").status_code == 503


def test_the_log_follows_a_job_from_its_request_to_its_plan(server):
    answer = server.http.post("/v1/jobs", json=small_request(), headers={"X-Request-ID": "mine-1"})
    accepted = server.await_event("job accepted", request_id="mine-1")
    assert answer.headers["X-Request-ID"] == "mine-1"
    assert accepted["job_id"] == answer.json()["id"]
    assert server.await_event("job solved", job_id=accepted["job_id"])["attempt"] == 1


@pytest.mark.parametrize("as_json", [True, False])
def test_a_log_line_masks_secrets_and_escapes_a_users_text(as_json):
    try:
        raise ValueError("hunter2")
    except ValueError:
        fields = {"msg": "got hunter2\n\x1b[2J", "path": "/\nhunter2", "exc_info": sys.exc_info()}
    with logging_with(job_id="7"):
        text = LineFormatter(as_json, ["hunter2"]).format(
            logging.makeLogRecord(fields | {"levelname": "INFO"})
        )
    line = text.partition("\n")[0]
    assert "hunter2" not in text
    assert r"got ***\n\u001b[2J" in line
    assert json.loads(line)["job_id"] == "7" if as_json else 'job_id="7"' in line
