"""HEAD, `Allow` and compression."""

import pytest

from afp.examples.paper import paper_request
from tests.harness.programs import small_request


@pytest.fixture(scope="module")
def job(server):
    return server.solve(paper_request())


def lasting_headers(response):
    return {k: v for k, v in response.headers.items() if k not in ("date", "x-request-id")}


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/docs",
        "/console/main.js",
        "/v1/jobs/missing",
        "{job}",
        "{job}/plan",
        "{job}/plan.csv",
    ],
)
def test_head_gives_the_status_and_headers_of_get(server, job, path):
    head, get = (server.http.request(verb, path.format(job=job)) for verb in ("HEAD", "GET"))
    assert (head.status_code, lasting_headers(head)) == (get.status_code, lasting_headers(get))
    assert get.content and not head.content


def test_swagger_uis_redirect_page_is_still_served(server):
    assert server.http.get("/docs/oauth2-redirect").status_code == 200


def test_head_of_an_event_stream_ends_at_once_and_needs_the_key(process_group):
    server = process_group.serve("--no-worker", api_keys="ops:secret")
    assert server.http.head("/v1/jobs").status_code == 401
    server.http.headers["Authorization"] = "Bearer secret"
    job_id = server.submit(small_request())
    head = server.http.head(f"/v1/jobs/{job_id}/events")
    assert head.headers["content-type"].startswith("text/event-stream")
    server.await_event("request", method="HEAD", job_id=job_id, status=200, key_name="ops")
    # The same connection is free for the next request.
    assert server.get(f"/v1/jobs/{job_id}")["status"] == "queued"
    assert "traceback" not in server.log


def test_allow_lists_every_documented_method_of_each_path(server):
    for template, operations in server.get("/openapi.json")["paths"].items():
        wanted = {method.upper() for method in operations}
        wanted |= {"HEAD"} if "GET" in wanted else set()
        response = server.http.request("TRACE", template.replace("{", "").replace("}", ""))
        assert (response.status_code, set(response.headers["allow"].split(", "))) == (405, wanted)
    assert server.http.post("/console/main.js").headers["allow"] == "GET, HEAD"
    assert server.http.head("/v1/validate").headers["allow"] == "POST"


@pytest.mark.parametrize("part", ["plan", "plan.csv", "request"])
def test_text_is_compressed_for_clients_that_accept_it(server, job, part):
    packed = server.http.get(f"{job}/{part}", headers={"Accept-Encoding": "gzip"})
    assert packed.headers["content-encoding"] == "gzip"
    assert "Accept-Encoding" in packed.headers["vary"]
    assert packed.num_bytes_downloaded < len(packed.content) / 4
    for refusal in ("identity", "gzip;q=0, identity"):
        plain = server.http.get(f"{job}/{part}", headers={"Accept-Encoding": refusal})
        assert "content-encoding" not in plain.headers
        assert plain.content == packed.content


@pytest.mark.parametrize("part", ["plan.xlsx", "events"])
def test_workbooks_and_events_are_not_compressed(server, job, part):
    response = server.http.get(f"{job}/{part}", headers={"Accept-Encoding": "gzip"})
    assert response.status_code == 200
    assert "content-encoding" not in response.headers
