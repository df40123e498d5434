"""Schemathesis finds no 500 and no answer outside the OpenAPI document."""

import subprocess
import sys

import pytest

from tests.harness.programs import small_request

pytestmark = pytest.mark.deployment

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
# Most calls name a job that has a plan, or they would all end at 404. None may delete it.
CONFIGURATION = """
[parameters]
"path.job_id" = "{job_id}"
"path.flight_id" = "DL3"
"query.wait" = 0

[[operations]]
include-method = "DELETE"
parameters = {{ "path.job_id" = "{spare_id}" }}
"""


def test_no_answer_is_a_500_or_outside_the_schema(postgres_process_group):
    """On PostgreSQL, which refuses more values than SQLite does."""
    server, folder = postgres_process_group.serve(), postgres_process_group.folder
    job_id, spare_id = (server.solve(small_request()).rpartition("/")[2] for _ in range(2))
    (folder / "schemathesis.toml").write_text(
        CONFIGURATION.format(job_id=job_id, spare_id=spare_id)
    )
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
    command += ["--checks", ",".join(CHECKS), "--phases", "examples,fuzzing", "--seed", "1"]
    command += ["--max-examples", "5", "--suppress-health-check", "all", "--no-color"]
    command += ["--request-timeout", "120", "--generation-database", "none"]
    command += ["--exclude-operation-id", "stream_timeline_events"]  # Its response never ends.
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert server.await_event("request", path=f"/v1/jobs/{job_id}/plan")["status"] == 200
