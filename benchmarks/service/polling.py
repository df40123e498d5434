"""Status polls while large requests are uploaded and solved, against polls of an idle server."""

import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles

from benchmarks.figures import Figure
from benchmarks.service.traffic import exchange, explicit_storm
from tests.harness.process_group import ProcessGroup, Server
from tests.harness.programs import small_request

FLIGHTS = 8000
FEWEST_POLLS = 1000
PAUSE_SECONDS = 0.005


def measure(process_group: ProcessGroup) -> Iterator[Figure]:
    server, body = process_group.serve().ready(), explicit_storm(FLIGHTS, 6)
    job = server.solve(small_request())
    idle: list[float] = []
    busy: list[float] = []
    while len(busy) < FEWEST_POLLS or len(idle) < FEWEST_POLLS:
        idle += _polls_during(lambda: time.sleep(4), server, job)
        busy += _polls_during(lambda: _upload_and_solve(server, body), server, job)
    idle_p99, busy_p99 = (quantiles(times, n=100)[-1] * 1000 for times in (idle, busy))
    yield Figure("upload", len(body) / 2**20, "MB")
    yield Figure(f"p99 of {len(idle)} polls, idle", idle_p99, "ms")
    yield Figure(f"p99 of {len(busy)} polls, during upload and solve", busy_p99, "ms")
    yield Figure("busy over idle", busy_p99 / idle_p99, "x", at_most=5)


def _upload_and_solve(server: Server, body: bytes) -> None:
    status, answer = exchange(server, "/v1/jobs", body)
    assert status == 202, answer
    assert server.wait(json.loads(answer)["id"])["status"] == "succeeded"


def _polls_during(work: Callable[[], None], server: Server, job: str) -> list[float]:
    times = []
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not working.done():
            began = time.perf_counter()
            server.get(job)
            times.append(time.perf_counter() - began)
            time.sleep(PAUSE_SECONDS)
        working.result()
    return times
