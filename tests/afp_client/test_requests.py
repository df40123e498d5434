"""What the client sends to a real service: queries, links and retries."""

import json

import httpx
import pytest

from afp_client import Client
from tests.harness.programs import at, small_request

CSV = {"Accept": "text/csv"}


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


@pytest.fixture
def job_path(client):
    return f"/v1/jobs/{client.follow(client.submit(small_request())['id'])['id']}"


def list_flight_ids(client, path):
    """Return the flight id on each page of one row, following the Link headers."""
    flight_ids = []
    while path and len(flight_ids) < 10:
        response = client.call("GET", path, headers=CSV)
        _, row = response.text.splitlines()
        flight_ids.append(row.split(",")[0])
        path = response.links.get("next", {}).get("url")
    return flight_ids


def test_params_are_merged_into_the_query_of_the_path(client, job_path):
    path = f"{job_path}/flights?limit=1&carrier=UA"
    assert len(client.json("GET", path)["items"]) == 1
    items = client.json("GET", path, params={"limit": 5, "carrier": None})["items"]
    assert [item["flight_id"] for item in items] == ["UA1", "UA2"]


def test_next_links_lead_through_every_page(client, job_path):
    expected = [item["flight_id"] for item in client.json("GET", f"{job_path}/flights")["items"]]
    assert len(expected) > 1
    assert list_flight_ids(client, f"{job_path}/flights?limit=1") == expected


@pytest.mark.parametrize("path", ["/v1/jobs?limit=1", "/afp/v1/jobs?limit=1"])
def test_the_root_path_is_sent_once(monkeypatch, path):
    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", lambda *_: httpx.Response(200))
    with Client("http://127.0.0.1/afp") as client:
        assert client.call("GET", path).url == "http://127.0.0.1/afp/v1/jobs?limit=1"


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("/v1/jobs", small_request()),
        ("{job}/what-if", {"fca": {"reduced_rate": 4}}),
        ("{job}/revisions", {"planning_time": at("16:15")}),
        ("{job}/substitutions", {"compress": True}),
    ],
    ids=["jobs", "what-if", "revisions", "substitutions"],
)
def test_a_retried_post_creates_one_job(client, job_path, monkeypatch, route, body):
    send, job_ids = httpx.HTTPTransport.handle_request, []

    def drop_first_response(transport, request):
        response = send(transport, request)
        job_ids.append(json.loads(response.read())["id"])
        return response if job_ids[1:] else httpx.Response(503, headers={"Retry-After": "0"})

    with monkeypatch.context() as patch:
        patch.setattr(httpx.HTTPTransport, "handle_request", drop_first_response)
        job = client.json("POST", route.format(job=job_path), body=json.dumps(body).encode())
    assert job_ids == [job["id"], job["id"]]
    assert client.follow(job["id"])["status"] == "succeeded"
