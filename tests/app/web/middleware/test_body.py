import json
import socket

import pytest

from app.web.middleware.body import MAX_BODY_BYTES
from tests.harness.errors import ErrorLike, get_response_errors
from tests.harness.programs import small_request


def padded(size):
    return json.dumps(small_request()).encode().ljust(size)


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/validate", "/v1/schedules"])
@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_over_the_limit_gives_413(server, path, chunked):
    body = padded(MAX_BODY_BYTES + 1)
    answer = server.http.post(path, content=iter([body]) if chunked else body)
    assert (answer.status_code, answer.json()["code"]) == (413, "too_large")


def test_a_body_at_the_limit_is_read(server):
    assert server.http.post("/v1/jobs", content=padded(MAX_BODY_BYTES)).status_code == 202


def test_a_declared_length_is_refused_before_the_body_is_sent(server):
    address = (server.http.base_url.host, server.http.base_url.port)
    with socket.create_connection(address, timeout=60) as connection:
        connection.sendall(
            b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999999999\r\n\r\n"
        )
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize(
    "body",
    [b"", b'{"fca":', b"[" * 100_000 + b"]" * 100_000, b'{"a":' * 100_000, b"\xff\xfe\xfd", b"7"],
    ids=["empty", "cut", "deep lists", "deep objects", "binary", "number"],
)
def test_a_body_that_is_no_request_gives_422(server, body):
    answer = server.http.post("/v1/jobs", content=body)
    assert answer.status_code == 422
    assert answer.json()["errors"][0]["pointer"] == ""


@pytest.mark.parametrize("size", [0, 100_000], ids=["read in the API", "read in a helper"])
def test_a_422_lists_every_fault_and_names_the_flight(server, size):
    request = small_request(slot_minutes=-1)
    request["flights"][1]["minutes_to_fca"] = -5
    answer = server.http.post("/v1/jobs", content=json.dumps(request).ljust(size))
    errors = get_response_errors(answer)
    assert answer.headers["Content-Type"] == "application/problem+json"
    assert errors.keys() == {"/slot_minutes", "/flights/1/minutes_to_fca"}
    assert errors["/flights/1/minutes_to_fca"] == ErrorLike(
        "out_of_range", flight_id="UA2", min=0, value=-5
    )


def test_a_request_that_would_explode_the_model_is_refused_by_name(server):
    request = small_request()
    request["fca"] |= {"reduced_rate": 0, "nominal_rate": 0.001}
    answer = server.http.post("/v1/jobs", json=request)
    assert answer.status_code == 422
    assert "/fca/nominal_rate" in [fault["pointer"] for fault in answer.json()["errors"]]
