"""How soon, and in how much memory, input past the limits is refused."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import psutil

from afp.examples.network import network_request
from afp.intake.reading import read_request_value
from app.web.middleware.body import MAX_BODY_BYTES
from benchmarks.figures import Figure
from benchmarks.service.traffic import Body, exchange
from tests.harness.process_group import Json, ProcessGroup, Server
from tests.harness.programs import at, small_request

MEGABYTE = 2**20


def measure(process_group: ProcessGroup) -> Iterator[Figure]:
    server = process_group.serve("--no-worker")
    exchange(server, "/v1/validate", json.dumps(small_request()).encode().ljust(MEGABYTE))
    flights = [{"id": str(n), "departure": at("18:00"), "minutes_to_fca": 9} for n in range(5000)]
    trickle = small_request()["fca"] | {"reduced_rate": 0, "nominal_rate": 0.001}
    bodies: dict[str, tuple[Body, int]] = {
        "a body over the limit": (bytes(MAX_BODY_BYTES + 1), 413),
        "the same, chunked": ([bytes(MEGABYTE)] * (MAX_BODY_BYTES // MEGABYTE + 1), 413),
        "100,000 levels of nesting": (b"[" * 100_000 + b"]" * 100_000, 422),
        "5,000 flights at 0.001 an hour": (
            json.dumps(small_request(fca=trickle, flights=flights)).encode(),
            422,
        ),
    }
    bodies |= {name: (json.dumps(each).encode(), 422) for name, each in _general_requests().items()}
    for name, (body, status) in bodies.items():
        seconds, growth = _refuse(server, body, status)
        yield Figure(f"{name}: time", seconds * 1000, "ms", at_most=1000)
        yield Figure(f"{name}: memory added", growth / MEGABYTE, "MB", at_most=128)


def _general_requests() -> dict[str, Json]:
    """The network example, taken just past each limit of the general model."""
    base = json.loads(read_request_value(network_request()).document)
    on_map = ("geometry", "headings", "airport")
    base["fcas"] = [{k: v for k, v in fca.items() if k not in on_map} for fca in base["fcas"]]
    fca, flight = base["fcas"][0], base["flights"][0]
    fcas = base["fcas"] + [fca | {"id": f"FCA{n}"} for n in range(61)]
    clears = {"time": at("18:00"), "probability": 0}
    steps = [{"from": at("19:00"), "rate": 1}] * 400
    bare = [flight | {"id": str(n), "alternates": []} for n in range(20_001)]
    return {
        "65 FCAs": base | {"fcas": [*fcas, fca]},
        "129 scenarios": base | {"scenarios": [clears] * 129},
        "65 crossings": base | {"flights": [flight | {"crossings": flight["crossings"][:1] * 65}]},
        "51,200 rate steps": base | {"scenarios": [clears | {"rates": {"NORTH": steps}}] * 128},
        "20,001 affected flights with crossings": base | {"flights": bare},
        "12,000 flights in 129 stages": base
        | {"flights": bare[:12_000], "scenarios": [clears] * 128},
        "64 FCAs with 1-second windows": base
        | {"fcas": [each | {"window_minutes": 1 / 60} for each in fcas], "scenarios": [clears] * 9},
    }


def _refuse(server: Server, body: Body, status: int) -> tuple[float, int]:
    processes = [psutil.Process(server.popen.pid), *server.children()]

    def resident() -> int:
        return sum(process.memory_info().rss for process in processes)

    before = peak = resident()
    began = time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(exchange, server, "/v1/jobs", body)
        while not sending.done():
            time.sleep(0.002)
            peak = max(peak, resident())
    assert sending.result()[0] == status, sending.result()
    return time.perf_counter() - began, peak - before
