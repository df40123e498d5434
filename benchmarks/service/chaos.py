"""Many small jobs from many clients, while workers, the API and PostgreSQL are killed at random."""

import random
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from itertools import cycle

from afp.examples.paper import paper_request
from afp_client import POLL_SECONDS, Client, ServiceError
from benchmarks.figures import Figure
from benchmarks.service.audit import audit
from tests.harness.postgres import Cluster, free_port
from tests.harness.process_group import Json, ProcessGroup
from tests.harness.waiting import PATIENCE_SECONDS

JOBS, SHORT_JOBS = 2000, 200
CLIENTS, WORKERS = 20, 3
MEAN_SECONDS_BETWEEN_FAILURES = 4
KEYS = {name: f"{name}-secret" for name in ("first", "second", "third", "fourth")}


class _Service:
    """An API and its workers. Whatever is killed is started again at once."""

    def __init__(
        self, process_group: ProcessGroup, cluster: Cluster | None, rng: random.Random
    ) -> None:
        self._process_group, self._cluster, self._rng = process_group, cluster, rng
        keys = ",".join(f"{name}:{secret}" for name, secret in KEYS.items())
        self._serve = partial(process_group.serve, "--no-worker", port=free_port(), api_keys=keys)
        self._api = self._serve()
        self._workers = [process_group.worker() for _ in range(WORKERS)]
        self.url = self._api.url
        for worker in self._workers:
            worker.ready()

    def kill_a_worker(self) -> None:
        while len(ready := [each for each in self._workers if each.events("worker ready")]) < 2:
            time.sleep(POLL_SECONDS)
        victim = self._rng.choice(ready)
        victim.kill()
        self._workers[self._workers.index(victim)] = self._process_group.worker()

    def kill_the_api(self) -> None:
        self._api.kill()
        self._api = self._serve()
        self._api.await_event("serving")

    def restart_postgres(self) -> None:
        assert self._cluster is not None
        # A process that starts while the database is away ends, as it should, with a message.
        for worker in self._workers:
            worker.ready()
        self._cluster.stop()
        self._cluster.start()


def measure(
    process_group: ProcessGroup, cluster: Cluster | None, is_short: bool
) -> Iterator[Figure]:
    rng, paper = random.Random(1), paper_request()
    requests = [
        paper | {"name": str(number), "flights": rng.sample(paper["flights"], 30)}
        for number in range(SHORT_JOBS if is_short else JOBS)
    ]
    service = _Service(process_group, cluster, rng)
    failures = [("workers killed", service.kill_a_worker), ("APIs killed", service.kill_the_api)]
    if cluster:
        failures.append(("restarts of PostgreSQL", service.restart_postgres))
    began, caused = time.perf_counter(), Counter[str]()
    with ThreadPoolExecutor(CLIENTS) as clients:
        ending = [clients.submit(_plan, service.url, request) for request in requests]
        for name, cause in cycle([*failures, failures[0]]):
            time.sleep(rng.uniform(0, 2 * MEAN_SECONDS_BETWEEN_FAILURES))
            if all(each.done() for each in ending):
                break
            cause()
            caused[name] += 1
    seconds = time.perf_counter() - began
    yield Figure(f"{len(requests)} jobs from {CLIENTS} clients", seconds, "s")
    yield from (Figure(name, caused[name], at_least=1) for name, _ in failures)
    jobs = [each.result() for each in ending]
    retried = {job_id for (job_id,) in process_group.sql("SELECT id FROM jobs WHERE attempts > 1")}
    yield Figure("jobs taken over", len(retried))
    slowest = max((_seconds_running(job) for job in jobs if job["id"] in retried), default=0)
    yield Figure("longest from first start to plan, among those", slowest, "s", at_most=30)
    yield from audit(process_group, {job["id"]: r for job, r in zip(jobs, requests, strict=True)})


def _plan(url: str, request: Json) -> Json:
    """Submit as a careful client does, again with the same key until answered. Then wait."""
    secret = list(KEYS.values())[int(request["name"]) % len(KEYS)]
    give_up_at = time.monotonic() + PATIENCE_SECONDS
    with Client(url, secret, PATIENCE_SECONDS) as client:
        job: Json = {}
        while not job.get("finished_at") and time.monotonic() < give_up_at:
            try:
                if job:
                    job = client.json("GET", f"/v1/jobs/{job['id']}", params={"wait": 10})
                else:
                    job = client.submit(request, idempotency_key=request["name"])
            except ServiceError as error:
                if error.status == 404:
                    break  # The audit counts it as lost.
                if not error.is_passing:
                    raise
                time.sleep(POLL_SECONDS)
        return job


def _seconds_running(job: Json) -> float:
    if job["finished_at"] is None:
        return PATIENCE_SECONDS
    started, finished = (datetime.fromisoformat(job[t]) for t in ("started_at", "finished_at"))
    return (finished - started).total_seconds()
