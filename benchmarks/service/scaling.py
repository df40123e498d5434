"""Two workers against one, on jobs that spend their time in the solver."""

import json
import time
from collections.abc import Iterator
from datetime import datetime

from benchmarks.figures import Figure
from benchmarks.service.traffic import exchange, explicit_storm
from tests.harness.process_group import ProcessGroup, Server

JOBS = 12


def measure(process_group: ProcessGroup) -> Iterator[Figure]:
    # With no reroutes the queue is long, and the solve dwarfs reading and storing.
    request = json.loads(explicit_storm(1000, 6))
    request["options"]["reroute"] = False
    server, body = process_group.serve("--no-worker"), json.dumps(request).encode()
    one = _seconds_to_solve(process_group, server, body, workers=1)
    yield Figure(f"{JOBS} jobs, one worker", one, "s")
    two = _seconds_to_solve(process_group, server, body, workers=2)
    yield Figure(f"{JOBS} jobs, two workers", two, "s")
    yield Figure("two against one", one / two, "x", at_least=1.7)


def _seconds_to_solve(
    process_group: ProcessGroup, server: Server, body: bytes, workers: int
) -> float:
    """From the first start to the last end. The queue is filled first, to leave the cores free."""
    ids = [json.loads(exchange(server, "/v1/jobs", body)[1])["id"] for _ in range(JOBS)]
    started = [process_group.worker() for _ in range(workers)]
    # A waiting client makes the API query 20 times a second, on the cores that are being measured.
    while server.get(f"/v1/jobs/{ids[-1]}")["status"] in ("queued", "running"):
        time.sleep(1)
    jobs = [server.wait(job_id) for job_id in ids]
    for worker in started:
        worker.kill()
    assert {job["status"] for job in jobs} == {"succeeded"}
    first = min(datetime.fromisoformat(job["started_at"]) for job in jobs)
    return (max(datetime.fromisoformat(job["finished_at"]) for job in jobs) - first).total_seconds()
