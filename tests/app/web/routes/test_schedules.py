import gzip
import inspect
import zipfile

import pytest

from afp.readers.schedules.formats.unpacking import MAX_UNPACKED_BYTES
from afp.readers.schedules.options import parse_options
from app.cli.schedules import flights as flights_command
from app.schema.schedule import Schedule
from app.web.routes.uploads import EXAMPLE, ScheduleOptions
from tests.afp.readers.schedules.samples import OWN, OWN_FLIGHTS, bts
from tests.harness.errors import ErrorLike, get_response_errors

TWO_DAYS = bts("2015-01-02,AA,1,JFK,LAX,900,0", "2015-01-03,AA,2,JFK,LAX,900,0")


@pytest.mark.parametrize(
    "sent",
    [
        {"content": OWN, "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
        {"content": gzip.compress(OWN.encode())},
        {"json": OWN_FLIGHTS},
        {"files": {"anything": ("a.bin", OWN.encode("utf-16"))}},
        {"files": {"file": (None, OWN)}},
    ],
)
def test_the_file_is_the_body_or_part_of_a_form(server, sent):
    answer = server.http.post("/v1/schedules", **sent).json()
    assert (answer["flights"], answer["skipped"], answer["warnings"]) == (OWN_FLIGHTS, [], [])


def test_the_documented_example_gives_flights_that_a_request_takes(server):
    answer = server.http.post("/v1/schedules", content=EXAMPLE).json()
    assert answer["skipped"] == [{"row": 3, "reason": "cancelled"}]
    fca = {
        "start": "2026-07-01T18:00:00Z",
        "end": "2026-07-01T20:00:00Z",
        "reduced_rate": 10,
        "nominal_rate": 60,
        "geometry": {"type": "LineString", "coordinates": [[-81, 39], [-81, 43]]},
    }
    checked = server.http.post("/v1/validate", json={"fca": fca, "flights": answer["flights"]})
    (flight,) = checked.json()["request"]["flights"]
    assert (flight["id"], round(flight["minutes_to_fca"])) == ("UA512-ORD", 41)  # 310 NM


@pytest.mark.parametrize("place", ["params", "data"])
def test_options_are_in_the_query_or_the_form(server, place):
    sent = {"files": {"file": ("a.csv", TWO_DAYS)}, place: {"date": "2015-01-03"}}
    flights = server.http.post("/v1/schedules", **sent).json()["flights"]
    assert [flight["id"] for flight in flights] == ["AA2-JFK"]


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        ({"content": b""}, ErrorLike("invalid_schedule")),
        (
            {"content": bts("1/2/2015,AA,1,JFK,LAX,900,0")},
            ErrorLike("invalid_schedule", option="date_order", example="month-first"),
        ),
        (
            {"content": OWN, "params": {"date": "soon"}},
            ErrorLike("invalid_schedule", option="date"),
        ),
        (
            {"content": OWN, "params": {"timezone": "UTC"}},
            ErrorLike("unknown_field", value="timezone"),
        ),
        (
            {"files": {"file": ("a", OWN)}, "data": {"timezone": "UTC"}},
            ErrorLike("unknown_field", suggestion="time_zone"),
        ),
        (
            {"content": b'id,departure\nA,"2026-07-01T18:00Z"x\n'},
            ErrorLike("invalid_schedule", row=2),
        ),
        ({"files": {"a": ("a", OWN), "b": ("b", OWN)}}, ErrorLike("invalid_value", value=2)),
    ],
)
def test_error_has_its_code_and_the_option_that_fixes_it(server, sent, expected):
    response = server.http.post("/v1/schedules", **sent)
    assert list(get_response_errors(response).values()) == [expected]


@pytest.mark.parametrize("kind", ["multipart/form-data", "multipart/form-data; boundary=x"])
def test_a_broken_form_is_the_callers_fault(server, kind):
    response = server.http.post("/v1/schedules", content=OWN, headers={"Content-Type": kind})
    assert response.status_code == 400


def test_an_archive_that_unpacks_past_the_limit_gives_413(server, tmp_path):
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", OWN)
        archive.getinfo("a.csv").file_size = MAX_UNPACKED_BYTES + 1
    response = server.http.post("/v1/schedules", content=(tmp_path / "large.zip").read_bytes())
    assert response.status_code == 413
    assert response.json()["errors"] == [ErrorLike("limit_exceeded")]


def test_the_route_and_the_command_take_every_option():
    every = set(inspect.signature(parse_options).parameters)
    assert set(ScheduleOptions.model_fields) == every
    assert set(inspect.signature(flights_command).parameters) == every | {"file"}


def test_a_refusal_and_an_answer_hold_what_is_needed_to_correct_the_reading(server):
    board = "flight,origin,sta\nUA1,DEN,795\n"
    refusal = server.http.post("/v1/schedules", content=board).json()
    assert refusal["option"] == "destination"
    assert refusal["columns"][2] == {"number": 3, "name": "sta", "examples": ["795"]}
    options = {"destination": "SFO", "date": "2026-03-12", "time_zone": "UTC"}
    options |= {"time_format": "minutes", "ignore_offsets": "true", "taxi_in_minutes": "6"}
    answer = server.http.post("/v1/schedules", files={"file": ("a", board)}, data=options).json()
    Schedule.model_validate(answer)
    (flight,) = answer["flights"]
    assert (flight["arrival"], flight["taxi_in_minutes"]) == ("2026-03-12T13:15:00Z", 6)
    assert answer["warnings"][-1].startswith("?ignore_offsets=true had no effect")
    arrival = {"field": "arrival", "column": 3, "format": "minutes after midnight", "zone": "UTC"}
    assert arrival in answer["reading"]["fields"]
