"""One key's polls and small submissions while other keys overload the service, against idle.

Idle and loaded spells alternate, so that a change in the machine's own load affects both.
"""

import http.client
import json
import multiprocessing
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from itertools import count
from statistics import median, quantiles

from benchmarks.figures import Figure
from benchmarks.service.audit import audit
from benchmarks.service.heavy_traffic import KEYS, Outcome, overload, prepare_jobs
from tests.harness.process_group import Json, ProcessGroup, Server
from tests.harness.programs import small_request
from tests.harness.waiting import until

LOADED_SECONDS, SHORT_LOADED_SECONDS = 300, 30
SPELL_SECONDS, IDLE_SPELL_SECONDS = 60, 15
POLLS_PER_SUBMISSION, PAUSE_SECONDS = 4, 0.03
MEASURED_KEY = "measured"

Times = dict[str, list[float]]


def measure(process_group: ProcessGroup, is_short: bool) -> Iterator[Figure]:
    keys = ",".join(f"{name}:{name}" for name in (MEASURED_KEY, *KEYS))
    server = process_group.serve(api_keys=keys, preload_solver=True).ready()
    until(lambda: server.http.get("/readyz").status_code == 200, "readiness")
    total, jobs = SHORT_LOADED_SECONDS if is_short else LOADED_SECONDS, prepare_jobs(server.url)
    spell, outcome = min(total, SPELL_SECONDS), Outcome()
    idle: Times = defaultdict(list)
    loaded: Times = defaultdict(list)
    # The other keys' clients have a process of their own, so that they do not share this GIL.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as others:
        others.submit(overload, server.url, jobs, 0, 0).result()
        for number in range(total // spell):
            _time_calls(server, IDLE_SPELL_SECONDS, idle, outcome)
            overloading = others.submit(overload, server.url, jobs, spell, number)
            _time_calls(server, spell, loaded, outcome)
            outcome.add(overloading.result())
            live = "SELECT 1 FROM jobs WHERE finished_at IS NULL"
            until(lambda: not process_group.sql(live), "the queue to empty", 1200)  # noqa: B023
    for (kind, status), calls in sorted(outcome.answers.items()):
        yield Figure(f"{kind}: {status or 'the client left'}", calls)
    yield Figure("errors, other than refusals with Retry-After", outcome.errors, at_most=0)
    for kind in idle:
        p99 = {}
        for state, times in (("idle", idle[kind]), ("loaded", loaded[kind])):
            p99[state] = quantiles(times, n=100)[-1]
            yield Figure(f"{len(times)} {kind}, {state}: median", median(times) * 1000, "ms")
            yield Figure(f"{len(times)} {kind}, {state}: p99", p99[state] * 1000, "ms")
        yield Figure(
            f"p99 of {kind}, loaded over idle", p99["loaded"] / p99["idle"], "x", at_most=5
        )
    yield from audit(process_group, outcome.accepted)


def _time_calls(server: Server, seconds: float, times: Times, outcome: Outcome) -> None:
    """Submit a small request and poll its job, again and again."""
    address, end = server.http.base_url, time.monotonic() + seconds
    headers = {"Authorization": f"Bearer {MEASURED_KEY}"}

    def timed(kind: str, path: str, body: str | None = None) -> Json | None:
        time.sleep(PAUSE_SECONDS)
        began = time.perf_counter()
        connection.request("POST" if body else "GET", path, body and body.encode(), headers)
        answer = connection.getresponse()
        content = answer.read()
        times[kind].append(time.perf_counter() - began)
        outcome.answers[kind, answer.status] += 1
        outcome.errors += answer.status >= 300  # This key asks too little to be refused.
        return json.loads(content) if answer.status < 300 else None

    with closing(http.client.HTTPConnection(address.host, address.port)) as connection:
        for number in count():
            if time.monotonic() > end:
                return
            request = small_request(name=f"measured {end} {number}")
            if job := timed("small submissions", "/v1/jobs", json.dumps(request)):
                outcome.accepted[job["id"]] = request
                for _ in range(POLLS_PER_SUBMISSION):
                    timed("polls", f"/v1/jobs/{job['id']}")
