import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness.programs import small_request

pytestmark = pytest.mark.deployment


def test_cancel_and_delete_racing_with_completion_leave_one_outcome(each_process_group):
    """Two servers write at once, each with its API, its worker and its solver."""
    servers = [each_process_group.serve(), each_process_group.serve()]
    for server in servers:
        server.ready()

    def race(number):
        here, there = servers[number % 2], servers[1 - number % 2]
        job_id = here.submit(small_request())
        job = f"/v1/jobs/{job_id}"
        if number % 3 == 0:
            return job_id, there.wait(job_id)["status"]
        while there.get(job)["status"] == "queued":
            time.sleep(0.03)
        time.sleep(number % 4 * 0.005)
        if number % 3 == 1:
            assert there.http.delete(job).status_code == 204
            return job_id, None
        cancelled = there.http.post(f"{job}/cancel").status_code
        return job_id, {200: "cancelled", 409: "succeeded"}[cancelled]

    with ThreadPoolExecutor(4) as pool:
        told = {job_id: status for job_id, status in pool.map(race, range(24)) if status}
    for server in servers:
        server.popen.terminate()
    for server in servers:
        assert server.popen.wait(120) == 0
        assert "locked" not in server.log
        assert "Traceback" not in server.log
    assert dict(each_process_group.sql("SELECT id, status FROM jobs")) == told
    planned = "SELECT id, count(*) FROM initial_dispositions JOIN jobs USING (job_key) GROUP BY id"
    assert dict(each_process_group.sql(planned)) == {
        key: 3 for key in told if told[key] == "succeeded"
    }
