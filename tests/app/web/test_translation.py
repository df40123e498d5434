import pickle

import pytest

from afp.readers.schedules.errors import Remedy, ScheduleError
from app.web.translation import translate
from tests.harness.errors import ErrorLike, get_response_errors
from tests.harness.programs import small_request


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [("GET", "/v1/nothing", 404), ("PUT", "/v1/jobs", 405), ("GET", "/v1/jobs/%00%ff", 404)],
)
def test_every_error_is_a_problem_document(each_server, method, path, status):
    answer = each_server.http.request(method, path)
    assert answer.headers["Content-Type"] == "application/problem+json"
    assert answer.status_code == answer.json()["status"] == status


@pytest.mark.parametrize("query", ["status=done", "limit=0", "cursor=-1", "parent_id=%00"])
def test_a_bad_parameter_is_named(server, query):
    answer = server.http.get(f"/v1/jobs?{query}")
    assert answer.status_code == 422
    assert answer.json()["errors"][0]["pointer"] == f"/query/{query.partition('=')[0]}"


def test_invalid_parameter_has_a_code(server):
    unknown = server.http.post("/v1/schedules?timezone=UTC", content="id\n")
    assert get_response_errors(unknown) == {"/query/timezone": ErrorLike("unknown_field")}
    naive = server.http.get(f"{server.solve(small_request())}/recourse?cleared_at=2026-07-01T19:00")
    assert get_response_errors(naive) == {"/query/cleared_at": ErrorLike("no_utc_offset")}


def test_values_that_json_cannot_hold_are_reported(server):
    body = r'{"slot_minutes": NaN, "name": 1%s, "flights": [{"id": "\ud800"}]}' % ("0" * 40)
    errors = get_response_errors(server.http.post("/v1/validate", content=body))
    assert {"/slot_minutes", "/name", "/flights/0/id"} <= errors.keys()


def test_a_bug_is_logged_and_not_shown(caplog):
    error = translate(KeyError("internals"))
    assert error.status == 500
    assert b"internals" not in error.response().body
    assert "internals" in caplog.text


def test_an_error_crosses_from_a_helper_process_whole():
    error = ScheduleError("No.", Remedy("Name a sheet", "sheet", "July"))
    assert (
        translate(pickle.loads(pickle.dumps(error))).detail == "No. Name a sheet, as in ?sheet=July"
    )
