"""Eight carriers post updates to one timeline at once, while its worker is killed."""

import json
import random
import threading
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median, quantiles
from time import perf_counter

import orjson

import afp
from afp.examples.storm import storm_request
from afp.program.model import Flight
from afp.readers.schedules.options import options_for_request
from afp.readers.schedules.reading import read_schedule
from afp_client import Client
from benchmarks.figures import Figure
from tests.harness.postgres import free_port
from tests.harness.process_group import Json, ProcessGroup
from tests.harness.waiting import PATIENCE_SECONDS, until

UPDATE_COUNT, SHORT_UPDATE_COUNT = 500, 50
SINGLE_UPDATE_COUNT = 5
CARRIER_COUNT = 8
WORKER_COUNT = 2
OWNER = "faa"


@dataclass(frozen=True)
class Update:
    """A report that a flight is cancelled or, if it has an `earliest_departure`, late."""

    carrier: str
    flight_id: str
    earliest_departure: datetime | None

    def build_body(self) -> Json:
        if self.earliest_departure is None:
            return {"cancelled": [self.flight_id]}
        time = self.earliest_departure.isoformat()
        return {"flights": [{"id": self.flight_id, "earliest_departure": time}]}

    def is_applied(self, flights: dict[str, Json]) -> bool:
        if self.earliest_departure is None:
            return self.flight_id not in flights
        stored = flights[self.flight_id].get("earliest_departure")
        return stored is not None and datetime.fromisoformat(stored) == self.earliest_departure


class Subscriber(threading.Thread):
    """Follows a timeline until it has `event_count` events, and records when each arrives."""

    def __init__(self, client: Client, job_id: str, event_count: int) -> None:
        super().__init__(daemon=True)
        self._client, self._job_id, self._event_count = client, job_id, event_count
        self.events: list[Json] = []
        self.arrival_times: dict[str, float] = {}
        self.start()

    def run(self) -> None:
        for event in self._client.follow_timeline(self._job_id):
            self.arrival_times[event["job_id"]] = perf_counter()
            self.events.append(event)
            if len(self.events) == self._event_count:
                return


def build_request(request_file: Path | None, schedule_file: Path | None) -> Json:
    """Return the request in `request_file`, or else the storm example on the schedule's day."""
    if request_file is not None:
        return dict(json.loads(request_file.read_bytes()))
    if schedule_file is None:
        return storm_request()
    with schedule_file.open("rb") as file:
        flights = read_schedule(file, options_for_request({}, {})).flights
    flights = orjson.loads(orjson.dumps(flights))
    day = Counter(flight["departure"][:10] for flight in flights).most_common(1)[0][0]

    def build_storm(affected_count: int) -> Json:
        storm: Json = storm_request(flights=affected_count) | {"flights": []}
        text = json.dumps(storm).replace("2026-07-01", day)
        next_day = (datetime.fromisoformat(day) + timedelta(days=1)).date().isoformat()
        return dict(json.loads(text.replace("2026-07-02", next_day))) | {"flights": flights}

    # The example's rates are in proportion to the number of flights that it affects.
    return build_storm(len(_list_crossing_flights(afp.read_program(build_storm(1000)))))


def measure(process_group: ProcessGroup, request: Json, update_count: int) -> Iterator[Figure]:
    updates = _draw_updates(request, update_count + SINGLE_UPDATE_COUNT)
    carriers = sorted({update.carrier for update in updates})
    serve = partial(
        process_group.serve,
        "--no-worker",
        port=free_port(),
        api_keys=f"{OWNER}:{OWNER}-secret",
        carrier_keys=",".join(f"{OWNER}/{name}:{name}-secret" for name in carriers),
        max_queued_jobs=2 * len(updates),
    )
    server, workers = serve(), [process_group.worker() for _ in range(WORKER_COUNT)]
    for worker in workers:
        worker.ready()
    with ExitStack() as stack:
        clients = {
            name: stack.enter_context(Client(server.url, f"{name}-secret", PATIENCE_SECONDS))
            for name in (OWNER, *carriers)
        }
        owner, began = clients[OWNER], perf_counter()
        root_id = owner.follow(owner.submit(request)["id"])["id"]
        first_plan_seconds = perf_counter() - began
        subscribers = {
            name: Subscriber(client, root_id, 1 + len(updates)) for name, client in clients.items()
        }
        arrival_times, post_times = subscribers[OWNER].arrival_times, dict[str, float]()

        def post_update(update: Update) -> str:
            post_time = perf_counter()
            job_id = str(clients[update.carrier].queue_change(root_id, update.build_body())["id"])
            post_times[job_id] = post_time
            return job_id

        began = perf_counter()
        with ThreadPoolExecutor(CARRIER_COUNT) as pool:
            posts = [pool.submit(post_update, update) for update in updates[:update_count]]
            until(lambda: len(arrival_times) > update_count // 4, "a quarter of the updates", 3600)
            max(workers, key=lambda worker: len(worker.events("job started"))).kill()
        burst_ids = [post.result() for post in posts]
        for job_id in burst_ids:
            owner.follow(job_id)
        burst_seconds = perf_counter() - began
        until(lambda: owner.in_force(root_id)["id"] in arrival_times, "the last event")

        server.kill()  # The subscribers must resume by themselves.
        serve().await_event("serving")
        single_ids = [owner.follow(post_update(each))["id"] for each in updates[update_count:]]
        timeline = owner.json("GET", f"/v1/jobs/{root_id}/timeline")
        for subscriber in subscribers.values():
            subscriber.join(30)
        final_request = owner.json("GET", f"/v1/jobs/{timeline['in_force_id']}/request")

    def list_latencies(job_ids: list[str]) -> list[float]:
        return [arrival_times[i] - post_times[i] for i in job_ids if i in arrival_times]

    yield Figure("flights", len(request["flights"]))
    yield Figure(f"updates posted at once by {len(carriers)} carriers", update_count)
    yield Figure("updates a second, with a worker killed", update_count / burst_seconds)
    percentiles = quantiles(list_latencies(burst_ids), n=20)
    yield Figure("POST to event in the burst, median", percentiles[9], "s")
    yield Figure("POST to event in the burst, 95th percentile", percentiles[18], "s")
    single_seconds = median(list_latencies(single_ids))
    yield Figure("POST to event, one update at a time, median", single_seconds, "s")
    yield Figure("POST to plan, the first plan", first_plan_seconds, "s")
    yield Figure("one update over the first plan", single_seconds / first_plan_seconds, "x")
    yield from _audit_timeline(updates, timeline["items"], final_request, subscribers)


def _audit_timeline(
    updates: list[Update], jobs: list[Json], final_request: Json, subscribers: dict[str, Subscriber]
) -> Iterator[Figure]:
    flights = {flight["id"]: flight for flight in final_request["flights"]}
    lost_count = sum(not update.is_applied(flights) for update in updates)
    yield Figure("updates missing from the plan in force", lost_count, at_most=0)
    yield Figure("failed jobs", sum(job["status"] != "succeeded" for job in jobs), at_most=0)
    yield Figure("updates stored twice", len(jobs) - 1 - len(updates), at_most=0)
    job_ids = [job["id"] for job in jobs]
    unordered_count = sum(job["parent_id"] != job_ids[n] for n, job in enumerate(jobs[1:]))
    yield Figure("updates applied out of order", unordered_count, at_most=0)
    wrong_count = sum(
        [(event["id"], event["job_id"]) for event in each.events] != list(enumerate(job_ids, 1))
        for each in subscribers.values()
    )
    yield Figure("subscribers with an event lost, repeated or reordered", wrong_count, at_most=0)


def _list_crossing_flights(program: afp.Program) -> list[Flight]:
    """Return the flights that are due at an FCA before its end."""
    fcas = {fca.id: fca for fca in program.fcas}
    return [
        flight
        for flight in program.flights
        if any(
            fca.start <= flight.departure + timedelta(minutes=crossing.minutes_to_fca) < fca.end
            for crossing in flight.crossings
            for fca in [fcas[crossing.fca_id]]
        )
    ]


def _draw_updates(request: Json, count: int) -> list[Update]:
    """Return an update for each of `count` flights of the largest carriers. A fifth cancel."""
    program, rng = afp.read_program(request), random.Random(1)
    now = program.planning_time
    flights = [
        (flight.carrier, flight)
        for flight in _list_crossing_flights(program)
        if flight.carrier and not flight.exempt and (now is None or flight.departure > now)
    ]
    largest = dict(Counter(carrier for carrier, _ in flights).most_common(CARRIER_COUNT))
    flights = [each for each in flights if each[0] in largest]
    if len(flights) < count:
        raise SystemExit(f"{count} updates need as many flights, but {len(flights)} qualify.")
    return [
        Update(carrier, flight.id, flight.departure + delay if rng.random() > 0.2 else None)
        for carrier, flight in rng.sample(flights, count)
        for delay in [timedelta(minutes=rng.randint(5, 60))]
    ]
