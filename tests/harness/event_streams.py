"""Reading a timeline's server-sent events."""

import json
from itertools import islice
from typing import Any

import httpx

Json = dict[str, Any]


def read_events(response: httpx.Response, count: int) -> list[Json]:
    """Return the data of the next `count` events of an open stream."""
    assert response.status_code == 200, response.read()
    lines = (line for line in response.iter_lines() if line.startswith("data: "))
    return [json.loads(line.removeprefix("data: ")) for line in islice(lines, count)]


def fetch_events(http: httpx.Client, job_id: str, after_id: int = 0) -> list[Json]:
    """Return the events after `after_id` that the job's timeline has so far."""
    count = http.get(f"/v1/jobs/{job_id}/timeline").json()["last_event_id"] - after_id
    headers = {"Last-Event-ID": str(after_id)}
    with http.stream("GET", f"/v1/jobs/{job_id}/timeline/events", headers=headers) as response:
        return read_events(response, count)
