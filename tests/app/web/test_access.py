import re

import pytest

from tests.harness.process_group import ProcessGroup
from tests.harness.programs import small_request

OPS, LAB = ({"Authorization": f"Bearer {secret}"} for secret in ("ops-secret", "lab-secret"))
CROSS_SITE_LINK = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    with ProcessGroup(tmp_path_factory.mktemp("keyed")) as process_group:
        yield process_group.serve(
            "--no-worker", api_keys="ops:ops-secret,lab:lab-secret", log_level="debug"
        )


def routes(server, prefix, job_id="any"):
    paths = server.get("/openapi.json")["paths"]
    return [
        (method, re.sub(r"{\w+}", "0", path.replace("{job_id}", job_id)))
        for path in paths
        for method in paths[path]
        if path.startswith(prefix)
    ]


@pytest.mark.parametrize("offered", [None, "Bearer wrong", "Bearer ", "Basic ops-secret", "ops"])
def test_every_v1_route_needs_a_key(keyed, offered):
    headers = {"Authorization": offered.strip()} if offered else {}
    responses = [keyed.http.request(*route, headers=headers) for route in routes(keyed, "/v1")]
    assert len(responses) > 10
    assert {(a.status_code, a.headers["WWW-Authenticate"]) for a in responses} == {(401, "Bearer")}


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/metrics", "/docs"])
def test_monitors_and_the_docs_page_need_no_key(keyed, path):
    assert keyed.http.get(path).status_code == 200


def test_a_key_sees_only_its_own_jobs(keyed):
    job_id = keyed.http.post("/v1/jobs", json=small_request(), headers=OPS).json()["id"]
    for method, path in routes(keyed, "/v1/jobs/{job_id}", job_id):
        assert keyed.http.request(method, path, headers=LAB).status_code == 404, path
    assert job_id not in keyed.http.get("/v1/jobs", headers=LAB).text
    assert job_id in keyed.http.get("/v1/jobs", headers=OPS).text
    assert keyed.http.get(f"/v1/jobs/{job_id}", headers=OPS).json()["status"] == "queued"


def test_with_a_key_a_prefix_of_any_length_names_a_job_if_it_is_unique(keyed):
    ids_by_digit = {}
    while len(job_ids := max(ids_by_digit.values(), key=len, default=[])) < 2:
        job_id = keyed.http.post("/v1/jobs", json=small_request(), headers=OPS).json()["id"]
        ids_by_digit.setdefault(job_id[0], []).append(job_id)
    response = keyed.http.delete(f"/v1/jobs/{job_id[0]}", headers=OPS)
    assert (response.status_code, response.json()["code"]) == (409, "ambiguous_id")
    for job_id in job_ids:
        assert job_id in response.json()["job_ids"] and job_id in response.json()["detail"]
        assert keyed.http.get(f"/v1/jobs/{job_id[:7]}", headers=OPS).json()["id"] == job_id


def test_each_key_has_its_own_idempotency_keys(keyed):
    responses = [
        keyed.http.post("/v1/jobs", json=small_request(), headers=key | {"Idempotency-Key": "k"})
        for key in (OPS, LAB)
    ]
    assert len({response.json()["id"] for response in responses}) == 2


def test_no_secret_reaches_the_log(keyed):
    keyed.http.get("/v1/jobs?key=lab-secret", headers=OPS)
    keyed.http.get("/v1/jobs/lab-secret", headers=OPS | {"X-Request-ID": "ops-secret"})
    assert keyed.await_event("request", path="/v1/jobs/***")["key_name"] == "ops"
    assert "-secret" not in keyed.log


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "rebound.example"}, "unknown_host"),
        ({"Host": "localhost.example:8000"}, "unknown_host"),
        ({"Host": "[broken"}, "unknown_host"),
        ({"Origin": "https://foreign.example"}, "foreign_origin"),
        ({"Origin": "http://127.0.0.1:1"}, "foreign_origin"),
        ({"Origin": "null"}, "foreign_origin"),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, "foreign_origin"),
    ],
)
def test_without_keys_a_foreign_page_cannot_drive_the_service(server, headers, code):
    response = server.http.post("/v1/jobs", json=small_request(), headers=headers)
    assert (response.status_code, response.json()["code"]) == (403, code)


@pytest.mark.parametrize(
    "headers",
    [
        CROSS_SITE_LINK,
        CROSS_SITE_LINK | {"Sec-Fetch-Site": "same-site"},
        {"Referer": "https://foreign.example/"},
        {"Referer": "http://127.0.0.1:1/"},
    ],
)
def test_without_keys_a_link_on_another_site_reaches_no_api_route(server, headers):
    job_path = server.solve(small_request())
    for method, path in routes(server, "/v1", job_path.rpartition("/")[2]):
        response = server.http.request(method, path, headers=headers)
        assert (response.status_code, response.json()["code"]) == (403, "foreign_origin"), path
    assert server.http.head(f"{job_path}/comparison", headers=headers).status_code == 403
    assert server.http.get(f"{job_path}/comparison?start=false").status_code == 204
    for path in ("/", "/docs"):
        assert server.http.get(path, headers=headers).status_code == 200


def test_without_keys_its_own_pages_and_names_are_let_in(server):
    for headers in (
        {"Origin": server.url},
        {"Referer": f"{server.url}/docs"},
        {"Sec-Fetch-Site": "same-origin"},
        {"Sec-Fetch-Site": "none"},
        {"Host": "localhost:8000"},
        {"Host": "[::1]:8000"},
    ):
        assert server.http.get("/v1/jobs", headers=headers).status_code == 200
