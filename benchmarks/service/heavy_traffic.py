"""Clients of several keys that ask for more than the service can do. They obey Retry-After."""

import http.client
import json
import random
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from urllib.parse import quote, urlencode, urlsplit

from afp.examples.paper import paper_request
from afp.examples.storm import storm_request
from afp_client import Client
from tests.harness.process_group import Json
from tests.harness.runaways import runaway_score
from tests.harness.waiting import PATIENCE_SECONDS

KEYS = ("first", "second", "third")
"""Each is both a key's name and its secret."""
FLIGHTS = 1000
THINKING_SECONDS = 0.5
LEAVES_AFTER_SECONDS = 5


@dataclass
class Outcome:
    """What some clients were answered.

    Attributes:
        answers: Counts by kind of call and status. The status is 0 if the client left first.
        errors: The answers that were neither a success nor a refusal with Retry-After.
        accepted: By job id, each request that got a 202.
    """

    answers: Counter[tuple[str, int]] = field(default_factory=Counter)
    errors: int = 0
    accepted: dict[str, Json] = field(default_factory=dict)

    def add(self, other: "Outcome") -> None:
        self.answers += other.answers
        self.errors += other.errors
        self.accepted |= other.accepted


@dataclass(frozen=True)
class PlannedJob:
    """What a key's clients ask about."""

    path: str
    start: datetime
    flight_ids: list[str]
    score_body: bytes


def prepare_jobs(url: str) -> dict[str, PlannedJob]:
    """Plan the storm example once for each key."""
    jobs = {}
    for seed, key in enumerate(KEYS):
        request: Json = storm_request(seed=seed, flights=FLIGHTS) | {"name": key}
        with Client(url, key) as client:
            job_id = client.follow(client.submit(request)["id"])["id"]
            initial = client.plan(job_id)["initial"]
            explicit = client.json("GET", f"/v1/jobs/{job_id}/request")
        jobs[key] = PlannedJob(
            f"/v1/jobs/{job_id}",
            datetime.fromisoformat(request["fca"]["start"]),
            [row["flight_id"] for row in initial["dispositions"]],
            json.dumps({"request": explicit, "initial": initial}).encode(),
        )
    return jobs


def overload(url: str, jobs: dict[str, PlannedJob], seconds: float, seed: int) -> Outcome:
    """Run every key's clients for `seconds`, and wait for their last answers."""
    end, outcome = time.monotonic() + seconds, Outcome()
    habits = [(key, habit) for key in KEYS for habit in _HABITS]
    # One key also asks for more workbooks at once than there is room for.
    habits += [(KEYS[0], _Client.download_a_workbook)] * 40 + [(KEYS[1], _Client.abandon_a_score)]

    def repeat(number: int, key: str, habit: Callable[["_Client"], None]) -> Outcome:
        client = _Client(url, key, jobs[key], random.Random(f"{seed} {number}"), end)
        client.think(THINKING_SECONDS * 4)
        while time.monotonic() < end:
            habit(client)
            client.think(THINKING_SECONDS)
        return client.outcome

    with ThreadPoolExecutor(len(habits)) as threads:
        for each in [threads.submit(repeat, n, *habit) for n, habit in enumerate(habits)]:
            outcome.add(each.result())
    return outcome


class _Client:
    def __init__(self, url: str, key: str, job: PlannedJob, rng: random.Random, end: float) -> None:
        self._address, self._job, self._rng, self._end = urlsplit(url).netloc, job, rng, end
        self._headers = {"Authorization": f"Bearer {key}", "Accept-Encoding": "gzip"}
        self.outcome = Outcome()

    def think(self, mean_seconds: float) -> None:
        self._sleep(self._rng.uniform(0, 2 * mean_seconds))

    def download_a_workbook(self) -> None:
        self._call("downloads", f"{self._job.path}/plan.xlsx", patience=self._time_left())

    def download(self) -> None:
        name = self._rng.choice(["plan", "plan.csv", "slots.txt", "request"])
        self._call("downloads", f"{self._job.path}/{name}")

    def move_the_slider(self) -> None:
        cleared_at = self._job.start + timedelta(minutes=self._rng.randrange(180))
        query = urlencode({"cleared_at": cleared_at.isoformat()})
        for route in ("recourse", "routes", "demand"):
            self._call("recourse", f"{self._job.path}/{route}?{query}")

    def ask_why(self) -> None:
        flight_id = quote(self._rng.choice(self._job.flight_ids), safe="")
        self._call("why", f"{self._job.path}/flights/{flight_id}")

    def score(self) -> None:
        self._call("scores", "/v1/score", self._job.score_body)

    def abandon_a_score(self) -> None:
        body = json.dumps(runaway_score()).encode()
        self._call("runaway scores", "/v1/score", body, patience=LEAVES_AFTER_SECONDS)

    def submit(self) -> None:
        seed = self._rng.getrandbits(64)
        request = paper_request() if seed % 2 else storm_request(seed=seed, flights=200)
        request["name"] = str(seed)
        if place := self._call("large submissions", "/v1/jobs", json.dumps(request).encode()):
            self.outcome.accepted[place.rpartition("/")[2]] = request
            self._call("long polls", f"{place}?wait=30")
            self.think(THINKING_SECONDS * 4)

    def _call(
        self, kind: str, path: str, body: bytes | None = None, patience: float | None = None
    ) -> str | None:
        """Count the answer, and return its Location. With `patience`, leave after that long."""
        timeout = patience or PATIENCE_SECONDS
        with closing(http.client.HTTPConnection(self._address, timeout=timeout)) as connection:
            try:
                connection.request("POST" if body else "GET", path, body, self._headers)
                answer = connection.getresponse()
                answer.read()
            except TimeoutError:
                self.outcome.answers[kind, 0] += 1
                self.outcome.errors += patience is None
                return None
        self.outcome.answers[kind, answer.status] += 1
        if answer.status in (429, 503) and (wait := answer.getheader("Retry-After")):
            self._sleep(float(wait))
        else:
            self.outcome.errors += answer.status >= 300
        return answer.getheader("Location")

    def _time_left(self) -> float:
        return max(0.01, self._end - time.monotonic())

    def _sleep(self, seconds: float) -> None:
        time.sleep(min(seconds, self._time_left()))


_HABITS = (
    *(_Client.download_a_workbook, _Client.download, _Client.move_the_slider),
    *(_Client.ask_why, _Client.score, _Client.submit),
)
