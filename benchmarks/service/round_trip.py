"""From POST to fetched plan: what the service adds to the solver's time."""

import json
import timeit
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.figures import Figure
from benchmarks.service.traffic import exchange, explicit_storm
from tests.harness.process_group import ProcessGroup, Server

REPEATS = 5


def measure(process_group: ProcessGroup, files: list[Path]) -> Iterator[Figure]:
    server = process_group.serve().ready()
    bodies = {file.stem: file.read_bytes() for file in files}
    for name, body in (bodies or {"storm": explicit_storm(2500, 12)}).items():
        trips = [_trip(server, body) for _ in range(REPEATS)]
        for step in trips[0]:
            yield Figure(f"{name}: {step}", median(trip[step] for trip in trips) * 1000, "ms")
        added = median((trip["whole"] - trip["solve"]) / trip["json.loads"] for trip in trips)
        yield Figure(f"{name}: added to the solve, over json.loads", added, "x", at_most=15)


def _trip(server: Server, body: bytes) -> dict[str, float]:
    began = perf_counter()
    status, answer = exchange(server, "/v1/jobs", body)
    assert status == 202, answer
    accepted, job_id = perf_counter(), json.loads(answer)["id"]
    assert server.wait(job_id)["status"] == "succeeded"
    ended = perf_counter()
    _, plan = exchange(server, f"/v1/jobs/{job_id}/plan")
    fetched = perf_counter()
    logged = server.await_event("job solved", job_id=job_id)
    in_child = {step: logged[f"{step}_seconds"] for step in ("load", "solve", "store")}
    return {
        "parse and accept": accepted - began,
        "queue": ended - accepted - sum(in_child.values()),
        **in_child,
        "serialise and fetch": fetched - ended,
        "whole": fetched - began,
        "json.loads": timeit.timeit(lambda: (json.loads(body), json.loads(plan)), number=1),
    }
