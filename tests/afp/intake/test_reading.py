import json
import pickle
import random
from copy import deepcopy
from datetime import UTC, datetime

import pytest

import solver
from afp.examples.storm import storm_request
from afp.intake.reading import read_request, read_request_value
from afp.schema.errors import MAX_ERRORS, RequestError
from afp.schema.request import EXAMPLE
from tests.afp.intake.samples import ABSENT, explicit, read_errors, sample
from tests.harness.errors import ErrorLike

ALTERNATE = "/flights/0/alternates/0"
EVERY_FIELD = {
    "/fca/id": "FCAA05",
    "/fca/reduced_rate": [
        {"from": "2026-07-01T18:00:00Z", "rate": 0},
        {"from": "2026-07-01T19:00:00Z", "rate": 7.5},
    ],
    "/fca/cleared_rate": 45,
    "/fca/recovery_minutes": 30,
    "/slot_minutes": 0.5,
    "/planning_time": "2026-07-01T17:00:00Z",
    "/costs": {"ground_per_minute": 2, "air_per_minute": 5},
    "/resources": [{"id": "gap", "rate": 12, "window_minutes": 10}],
    "/options": {
        "hybrid": False,
        "time_limit_seconds": 9,
        "relative_gap": 0,
        "method": "cp-sat",
        "max_minutes_behind_schedule_order": 40,
        "delay_exponent": 1.5,
        "max_carrier_cost_ratio": 1.2,
    },
    "/flights/0/carrier": "UA",
    "/flights/0/origin": "ORD",
    "/flights/0/destination": "EWR",
    "/flights/0/max_delay_minutes": 90,
    "/flights/0/cost_weight": 3,
    "/flights/0/issued": {
        "departure": "2026-07-01T18:10:00Z",
        "alternate_id": "north",
        "locked": True,
    },
    f"{ALTERNATE}/relative_cost_minutes": 25,
    f"{ALTERNATE}/uses": [{"resource_id": "gap", "minutes_to_resource": 33}],
    "/flights/1/exempt": True,
}


def at(hour, minute=0):
    return datetime(2026, 7, 1, hour, minute, tzinfo=UTC)


def test_every_field_reaches_the_problem():
    north = solver.Alternate(
        "north", 18, (solver.Hybrid(10, 34, 2.5),), 25, (solver.ResourceUse("gap", 33),)
    )
    issued = solver.Issued(at(18, 10), "north", True)
    steps = (solver.RateStep(at(18), 0), solver.RateStep(at(19), 7.5))
    assert read_request_value(sample(EVERY_FIELD)).problem == solver.Problem(
        fca=solver.Fca(at(18), at(20), steps, 60, 45, 30, "FCAA05"),
        flights=(
            solver.Flight(
                "UA1", at(18, 10), 31.5, (north,), 90, False, 3, "UA", "ORD", "EWR", issued
            ),
            solver.Flight("DL2", at(18), 20, exempt=True),
        ),
        clearance=(solver.Clearance(at(18, 30), 0.5),),
        slot_minutes=0.5,
        planning_time=at(17),
        costs=solver.Costs(2, 5),
        options=solver.Options(True, False, 9, 0, "cp-sat", 40, 1.5, 1.2),
        resources=(solver.Resource("gap", 12, 10),),
    )


def test_defaults_are_filled_in_and_are_the_solvers():
    read = read_request_value(sample())
    form = json.loads(read.document)
    assert (form["fca"]["cleared_rate"], form["fca"]["recovery_minutes"]) == (60, 120)
    assert (form["slot_minutes"], form["flights"][1]["alternates"]) == (2, [])
    assert (read.problem.costs, read.problem.options) == (solver.Costs(), solver.Options())
    assert (read.name, read.warnings) == ("Zürich's storms", [])


@pytest.mark.parametrize(
    "given", [sample(), sample(EVERY_FIELD), EXAMPLE, sample({"/flights": []})]
)
def test_the_explicit_form_reads_as_itself_and_the_input_is_untouched(given):
    before = deepcopy(given)
    read = read_request_value(given)
    assert read_request(read.document) == read
    assert given == before


@pytest.mark.parametrize(
    "time",
    [
        "2026-07-01T14:00:00-04:00",
        "2026-07-02T03:30+0930",
        "2026-07-01 18:00:00+00",
        "2026-07-01t17:59:59.700z",
        " 20260701T180000Z ",
    ],
)
def test_any_offset_and_spelling_gives_the_same_moment(time):
    assert explicit(sample({"/fca/start": time}))["fca"]["start"] == "2026-07-01T18:00:00Z"


@pytest.mark.parametrize(("count", "probability"), [(10, 0.1), (3, 1 / 3)])
def test_probabilities_may_sum_to_one_but_for_rounding(count, probability):
    forecast = [
        {"time": f"2026-07-01T18:0{n}:00Z", "probability": probability} for n in range(count)
    ]
    assert len(read_request_value(sample({"/clearance": forecast})).problem.clearance) == count


@pytest.mark.parametrize(
    ("pointer", "value", "expected"),
    [
        ("/fca", ABSENT, ErrorLike("required")),
        ("/fca/start", "2026-07-01T18:00:00", ErrorLike("no_utc_offset")),
        ("/fca/start", 1782928800, ErrorLike("invalid_time")),
        ("/fca/start", "0001-01-01T00:00:00+14:00", ErrorLike("out_of_range")),
        ("/fca/end", "2026-07-01T17:00:00Z", ErrorLike("out_of_order")),
        ("/fca/end", "2026-07-09T17:00:00Z", ErrorLike("limit_exceeded", limit=2880)),
        ("/fca/reduced_rte", 10, ErrorLike("unknown_field", suggestion="reduced_rate")),
        ("/time_limit_seconds", 10, ErrorLike("unknown_field", value="time_limit_seconds")),
        ("/fca/slot_minutes", 5, ErrorLike("unknown_field")),
        ("/fca/reduced_rate", "10", ErrorLike("invalid_type", value="10")),
        ("/fca/nominal_rate", 0, ErrorLike("out_of_range", above=0)),
        ("/slot_minutes", 0.333, ErrorLike("invalid_value", value=0.333)),
        ("/clearance/0/probability", 1.5, ErrorLike("out_of_range", max=1, value=1.5)),
        ("/clearance/0/time", "2026-07-01T20:00:00Z", ErrorLike("out_of_range")),
        ("/clearance", [{}] * 129, ErrorLike("limit_exceeded", limit=128)),
        ("/flights", {}, ErrorLike("invalid_type")),
        ("/flights/1", "DL2", ErrorLike("invalid_type", item_index=1)),
        ("/flights/1/id", "UA1", ErrorLike("duplicate", value="UA1")),
        ("/flights/1/id", "A\0B", ErrorLike("invalid_value", flight_id=r"A\x00B")),
        ("/flights/1/id", "A\n", ErrorLike("invalid_value")),
        ("/flights/1/id", "\ud800", ErrorLike("invalid_value")),
        ("/flights/1/id", ABSENT, ErrorLike("required", field="id")),
        ("/flights/1/minutes_to_fca", ABSENT, ErrorLike("required", flight_id="DL2")),
        ("/flights/1/minutes_to_fca", float("nan"), ErrorLike("out_of_range")),
        ("/flights/1/minutes_to_fca", float("inf"), ErrorLike("out_of_range")),
        ("/flights/1/minutes_to_fca", -5, ErrorLike("out_of_range", min=0, value=-5)),
        ("/flights/1/minutes_to_fca", 1e6, ErrorLike("out_of_range", max=2880)),
        ("/flights/1/minutes_to_fca", True, ErrorLike("invalid_type", value=True)),
        ("/flights/1/Carrier", "DL", ErrorLike("unknown_field", suggestion="carrier")),
        (
            "/flights/0/alternates",
            [{"id": "a", "extra_minutes": 1}] * 9,
            ErrorLike("limit_exceeded", limit=8),
        ),
        (f"{ALTERNATE}/extra_minutes", ABSENT, ErrorLike("required", alternate_id="north")),
        (f"{ALTERNATE}/hybrids/0/extra_minutes", ABSENT, ErrorLike("required", flight_id="UA1")),
        (f"{ALTERNATE}/hybrids/0/divert_after", 1, ErrorLike("unknown_field")),
    ],
)
def test_one_bad_value_gives_one_error_at_its_pointer(pointer, value, expected):
    assert read_errors(sample({pointer: value})) == {pointer: expected}


@pytest.mark.parametrize(
    ("pointer", "value", "ending"),
    [
        ("/time_limit_seconds", 10, '"time_limit_seconds" belongs in options.'),
        ("/fca/slot_minutes", 5, '"slot_minutes" belongs at the top level.'),
        ("/flights/1/id", ABSENT, "Flight at index 1: id is required."),
        (
            f"{ALTERNATE}/extra_minutes",
            "5",
            'Flight UA1, alternate north: extra_minutes must be a number, not the text "5".',
        ),
    ],
)
def test_detail_says_where_the_error_is(pointer, value, ending):
    assert read_errors(sample({pointer: value}))[pointer].detail.endswith(ending)


@pytest.mark.parametrize("text", ["{limit}", "{0.__class__} {"])
def test_user_text_is_a_param_and_never_in_a_template(text):
    changes = {
        "/flights/0/id": text,
        f"{ALTERNATE}/id": text,
        f"{ALTERNATE}/uses": [{"resource_id": text, "minutes_to_resource": 3}],
        "/flights/1/departure": text,
        f"/{text}": 1,
        "/exemptions": {"origins": [text]},
        "/scenarios": [{"time": "2026-07-01T19:00:00Z", "probability": 0, "rates": {text: 1}}],
    }
    errors = read_errors(sample(changes)).values()
    assert len(errors) == 5
    assert all(text in error.detail and text not in error.template for error in errors)


def test_errors_in_fields_and_between_fields_come_in_one_response():
    changes = {
        "/fca/end": "2026-07-01T17:00:00Z",
        "/fca/reduced_rate": -1,
        "/clearance/0/probability": "half",
        "/flights/0/cost_weight": None,
        "/flights/1/id": "UA1",
        "/flights/1/minutes_to_fca": ABSENT,
        "/nmae": "x",
    }
    assert read_errors(sample(changes)).keys() == changes.keys()


def test_a_resource_that_is_used_must_exist():
    uses = [{"resource_id": "gap", "minutes_to_resource": 3}]
    errors = read_errors(sample({f"{ALTERNATE}/uses": uses}))
    expected = ErrorLike(
        "unknown_resource", flight_id="UA1", alternate_id="north", resource_id="gap"
    )
    assert errors == {f"{ALTERNATE}/uses/0/resource_id": expected}


def test_a_pointer_escapes_the_users_key():
    assert list(read_errors(sample() | {"a/b~": 1})) == ["/a~1b~0"]


def test_a_flood_of_errors_is_cut_and_says_so():
    errors = read_errors(sample({"/flights": [{}] * 5000}))
    assert len(errors) == MAX_ERRORS + 1
    assert errors[""] == ErrorLike("too_many_errors", limit=1000)


def test_a_refusal_can_pass_between_processes():
    error = RequestError([solver.Fault(f"/{n}", "Wrong.") for n in range(MAX_ERRORS + 5)])
    assert pickle.loads(pickle.dumps(error)).faults == error.faults


def test_a_rate_that_would_explode_the_model_is_named():
    errors = read_errors(sample({"/fca/nominal_rate": 0.001, "/fca/cleared_rate": 10}))
    assert list(errors) == ["/fca/nominal_rate"]


def test_the_flight_limit_counts_affected_flights():
    flights = [
        {"id": str(n), "departure": "2026-07-01T18:00:00Z", "minutes_to_fca": 0 if n else 600}
        for n in range(20_001)
    ]
    request = sample({"/flights": flights, "/fca/nominal_rate": 60_000})
    assert len(read_request_value(request).problem.flights) == 20_001
    flights[0]["minutes_to_fca"] = 0
    expected = {"/flights": ErrorLike("limit_exceeded", value=20_001, limit=20_000)}
    assert read_errors(request) == expected
    crowd = [flight | {"minutes_to_fca": 5} for flight in flights] + [{}, 3, {"departure": ""}]
    assert read_errors(request | {"flights": crowd}) == expected
    assert read_errors(sample({"/flights": [{}] * 100_001}))["/flights"] == ErrorLike(
        "limit_exceeded", limit=100_000
    )


def test_a_hybrid_that_saves_nothing_is_accepted_with_a_warning():
    (warning,) = read_request_value(sample({f"{ALTERNATE}/extra_minutes": 2})).warnings
    assert warning.startswith("Flight UA1: a hybrid saves nothing")


def test_flights_of_another_day_get_a_warning():
    flight = {"id": "UA1", "departure": "2015-01-02T09:00:00-06:00", "minutes_to_fca": 30}
    (warning,) = read_request_value(sample({"/flights": [flight]})).warnings
    assert warning.startswith("No flight is due")
    assert "from 2015-01-02 15:00Z" in warning


def places(value):
    members = value.items() if isinstance(value, dict) else enumerate(value)
    for key, member in members:
        yield value, key
        if isinstance(member, dict | list):
            yield from places(member)


@pytest.mark.parametrize("geographic", [False, True])
def test_a_mangled_request_is_read_or_refused_but_never_crashes(geographic):
    junk = [None, True, -1, 0, 90, 180, 1e-9, 1e300, 10**40, "", "ORD", "\0", [], {}, [[]], [0, 0]]
    junk += ["2199-12-31T23:59:59Z", "1950-01-01T00:00:00Z", {"type": "Polygon"}]
    whole = explicit(storm_request(flights=2)) if geographic else sample(EVERY_FIELD)
    if geographic:
        whole["flights"].append({"id": "new", "departure": at(18).isoformat()})
        whole["flights"][-1] |= {"origin": "HUB", "destination": "EWR"}
        whole["airports"] = {"HUB": [-88, 42]}
        for alternate in whole["flights"][0]["alternates"]:
            del alternate["extra_minutes"], alternate["hybrids"]
    rng, refused = random.Random(5), 0
    for _ in range(rounds := 100 if geographic else 500):
        request = deepcopy(whole)
        for holder, key in rng.sample(list(places(request)), rng.randint(1, 3)):
            holder[key] = deepcopy(rng.choice(junk))
        try:
            read = read_request_value(request)
        except RequestError as error:
            assert error.faults
            json.dumps([each.params for each in error.faults], allow_nan=False)
            refused += 1
        else:
            assert read_request(read.document).problem == read.problem
    assert 0 < refused < rounds
