"""What is wrong with a request of the general model, and what is doubtful."""

from functools import reduce
from operator import getitem

import orjson
import pytest

from afp.intake.reading import read_request_value
from tests.harness.errors import ErrorLike, catch_errors
from tests.harness.programs import at, crossings, general_request, small_request

STEP = {"from": at("19:00"), "rate": 1}
HYBRID = "/flights/1/alternates/0/hybrids/0"


def changed(**values):
    """The general request, with a value at each pointer. None removes one."""
    request = orjson.loads(orjson.dumps(general_request()))
    for pointer, value in values.items():
        *path, last = (int(step) if step.isdigit() else step for step in pointer.split("/")[1:])
        holder = reduce(getitem, path, request)
        holder.pop(last) if value is None else holder.__setitem__(last, value)
    return request


def find_errors(request):
    errors = catch_errors(read_request_value, request)
    assert all(error.detail.endswith(".") for error in errors.values())
    return errors


# A pointer, a value for it, the error, and its pointer if it is another.
WRONG = [
    ("/fcas", None, ErrorLike("required"), "/fca"),
    ("/fcas", [], ErrorLike("required"), "/fca"),
    ("/fcas", 5, ErrorLike("invalid_type"), None),
    ("/fca", small_request()["fca"], ErrorLike("conflict"), "/fcas"),
    ("/fcas", [{}] * 65, ErrorLike("limit_exceeded", limit=64), None),
    ("/fcas/0/id", None, ErrorLike("required"), None),
    ("/fcas/0/start", "soon", ErrorLike("invalid_time", fca_id="WEST"), None),
    ("/fcas/1/end", at("17:00"), ErrorLike("out_of_order"), None),
    ("/fcas/1/window_minutes", 0.001, ErrorLike("invalid_value"), None),
    ("/fcas/1/airport", "QQQQ", ErrorLike("unknown_airport", fca_id="EWR", value="QQQQ"), None),
    ("/fcas/1/scope", {"origins": []}, ErrorLike("required", min=1), "/fcas/1/scope/origins"),
    ("/fcas/1/floor_ft", -1, ErrorLike("out_of_range", fca_id="EWR", min=0), None),
    ("/scenarios", [{}] * 129, ErrorLike("limit_exceeded", limit=128), None),
    (
        "/scenarios/0/rates",
        {"WEST": [STEP] * 50_001},
        ErrorLike("limit_exceeded", field="scenarios"),
        "/scenarios",
    ),
    ("/scenarios/0/rates/EAST", 5, ErrorLike("unknown_fca", fca_id="EAST"), None),
    ("/scenarios/0/rates/WEST", -1, ErrorLike("out_of_range", scenario_id="worsens"), None),
    (
        "/scenarios/0/rates/<steps>",
        [{}],
        ErrorLike("required"),
        "/scenarios/0/rates/<steps>/0/from",
    ),
    (
        "/scenarios/0/rates/WEST",
        [STEP, STEP],
        ErrorLike("out_of_order"),
        "/scenarios/0/rates/WEST/1/from",
    ),
    ("/scenarios/0/probability", 0.9, ErrorLike("out_of_range", max=1), "/scenarios"),
    ("/scenarios/1/id", 7, ErrorLike("invalid_type"), None),
    ("/scenarios/1/time", "soon", ErrorLike("invalid_time"), None),
    ("/scenarios/2/after", "lifts", ErrorLike("unknown_scenario", value="lifts"), None),
    ("/scenarios/2/after", "clears", ErrorLike("conflict"), None),
    ("/scenarios/2/time", at("18:10"), ErrorLike("out_of_order"), None),
    ("/costs/holding_per_minute", 0, ErrorLike("out_of_range", above=0), None),
    ("/flights/0/crossings", None, ErrorLike("required", flight_id="UA0"), None),
    ("/flights/0/crossings", "WEST", ErrorLike("invalid_type"), None),
    ("/flights/0/crossings", crossings(WEST=1) * 65, ErrorLike("limit_exceeded", limit=64), None),
    ("/flights/0/crossings/0/fca_id", "EAST", ErrorLike("unknown_fca", flight_id="UA0"), None),
    ("/flights/0/crossings/0/minutes_to_fca", -1, ErrorLike("out_of_range", min=0), None),
    ("/flights/0/minutes_to_fca", 5, ErrorLike("conflict"), None),
    ("/flights/0/arrival", at("03:00"), ErrorLike("out_of_order"), None),
    (f"{HYBRID}/crossings/0/fca_id", "EAST", ErrorLike("unknown_fca", fca_id="EAST"), None),
    (f"{HYBRID}/crossings", None, ErrorLike("required"), None),
]


@pytest.mark.parametrize(
    ("pointer", "value", "expected", "where"), WRONG, ids=[w[0] for w in WRONG]
)
def test_one_mistake_is_reported_where_it_is_and_nowhere_else(pointer, value, expected, where):
    found = find_errors(changed(**{pointer: value}))
    assert expected == found.pop(where or pointer)
    assert [other for other in found if not other.startswith(f"{pointer}/")] == []


def test_several_mistakes_are_reported_together():
    wrong = {
        "/fcas/0/nominal_rate": "many",
        "/scenarios/0/probability": 2,
        "/scenarios/2/after": "lifts",
        "/flights/0/crossings/1/fca_id": "JFK",
        "/flights/2/id": "UA0",
        "/flights/3/departure": "18:00",
    }
    assert find_errors(changed(**wrong)).keys() == wrong.keys()


def test_too_many_affected_flights_are_refused_before_they_are_validated():
    flight = {"departure": at("18:00"), "crossings": crossings(EWR=5), "unknown": 1}
    assert find_errors(general_request(flights=[flight] * 20_001))["/flights"] == ErrorLike(
        "limit_exceeded", value=20_001
    )


def test_flights_that_a_scope_may_leave_out_are_not_counted_toward_that_limit():
    flight = {"departure": at("18:00"), "crossings": crossings(EWR=5), "unknown": 1}
    request = changed(**{"/fcas/1/scope": {"origins": ["ORD"]}, "/flights": [flight] * 20_001})
    assert "/flights" not in find_errors(request)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (
            {"/flights": [{"id": "1", "departure": at("18:00"), "crossings": crossings(WEST=5)}]},
            "No flight crosses FCA EWR.",
        ),
        ({"/flights/0/crossings": crossings(WEST=5) * 2}, "Flight UA0: a route lists an FCA twice"),
        ({"/fcas/0/end": at("18:15")}, "Scenario worsens: its rate for WEST does nothing"),
        (
            {
                "/flights": [
                    {"id": "1", "departure": at("03:00"), "crossings": crossings(WEST=5, EWR=9)}
                ]
            },
            "No flight is due at an FCA",
        ),
    ],
)
def test_what_may_be_a_mistake_is_warned_of(values, words):
    assert read_request_value(changed(**values)).warnings[0].startswith(words)
