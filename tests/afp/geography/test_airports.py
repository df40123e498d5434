"""FCAs at airports, an FCA's scope, and a program's exemptions."""

import pytest

import solver
from afp.intake.reading import read_request_value
from tests.afp.geography.scenes import (
    START,
    TIMES,
    airport,
    entered,
    line,
    miles,
    minutes,
    network,
)
from tests.afp.intake.samples import explicit, read_errors
from tests.harness.errors import ErrorLike

STORM = {"id": "STORM", "geometry": line((-80, 42.5), (-80, 40.5))}
LGA = {"id": "LGA", "airport": "LGA"}
ORD_LGA = {"origin": "ORD", "destination": "LGA"}
BY_DISTANCE = minutes(airport("ORD"), airport("LGA"))


def alone(fca, *flights, **fields):
    request = network([], *flights, **fields)
    del request["fcas"]
    return request | {"fca": TIMES | fca}


def settled(request):
    """The explicit flights, having checked that a second reading changes nothing."""
    form = explicit(request)
    assert explicit(form) == form
    return form["flights"]


@pytest.mark.parametrize("code", ["LGA", "klga"])
def test_an_airport_meters_its_arrivals_by_schedule_or_else_by_distance(code):
    scheduled = {"destination": "KLGA", "arrival": "2026-07-01T20:10:00Z", "taxi_in_minutes": 7}
    request = alone(
        {"airport": code},
        scheduled,
        ORD_LGA | {"taxi_out_minutes": 15},
        {"origin": "LGA", "destination": "JFK"},
        line(airport("ORD"), airport("LGA")),
        line(airport("ORD"), airport("JFK")),
    )
    flights = settled(request)
    due = [flight.get("minutes_to_fca") for flight in flights]
    assert due == pytest.approx([123, 15 + BY_DISTANCE, None, BY_DISTANCE, None], abs=0.006)
    assert flights[2]["miss_reason"] == f"does not land at {code}"
    assert not any(flight.get("alternates") for flight in flights)


def test_a_ground_delay_program_spaces_the_landings():
    read = read_request_value(alone({"airport": "LGA", "reduced_rate": 6}, *[ORD_LGA] * 3))
    times = sorted(row.fca_time for row in solver.solve(read.problem).initial.dispositions)
    assert [(time - times[0]).total_seconds() / 60 for time in times] == [0, 10, 20]
    assert read.warnings == []


def test_an_airport_of_the_requests_own_can_be_metered():
    flight = {"origin": "ORD", "destination": "HOME"}
    request = alone({"airport": "home"}, flight, airports={"Home": [-80, 40]})
    expected = minutes(airport("ORD"), (-80, 40))
    assert settled(request)[0]["minutes_to_fca"] == pytest.approx(expected, abs=0.006)


def test_every_detour_and_hybrid_lands_later_by_its_extra_minutes():
    own = {"id": "own", "extra_minutes": 9}
    own["hybrids"] = [{"divert_after_minutes": 5, "extra_minutes": 4, "crossings": []}]
    timed = ORD_LGA | {"arrival": "2026-07-01T20:00:00Z"}
    flights = settled(network([STORM, LGA], timed, timed | {"alternates": [own]}))
    for flight in flights:
        assert entered(flight)["LGA"] == 120
        assert any(alternate["hybrids"] for alternate in flight["alternates"])
        for alternate in flight["alternates"]:
            assert entered(alternate).keys() == {"LGA"}
            for route in (alternate, *alternate["hybrids"]):
                assert entered(route)["LGA"] == pytest.approx(120 + route["extra_minutes"])


def test_no_crossing_comes_after_a_landing_that_is_too_soon_for_the_speed():
    (flight,) = settled(network([STORM, LGA], ORD_LGA | {"arrival": "2026-07-01T18:40:00Z"}))
    assert list(entered(flight).items()) == [("STORM", 40), ("LGA", 40)]
    hybrids = [hybrid for alternate in flight["alternates"] for hybrid in alternate["hybrids"]]
    assert hybrids
    for hybrid in hybrids:
        assert hybrid["divert_after_minutes"] <= entered(hybrid)["STORM"] <= entered(hybrid)["LGA"]


def test_given_crossings_that_leave_the_airport_out_are_kept_with_a_warning():
    given = ORD_LGA | {"crossings": [{"fca_id": "STORM", "minutes_to_fca": 50}]}
    request = network([STORM, LGA], given, ORD_LGA)
    assert entered(settled(request)[0]) == {"STORM": 50}
    assert read_request_value(request).warnings == [
        "Flight F0: bound for FCA LGA, which its crossings leave out, so not counted there."
    ]


@pytest.mark.parametrize(
    ("fca", "flight", "pointer", "expected"),
    [
        ({"airport": "QQQQ"}, ORD_LGA, "/fca/airport", ErrorLike("unknown_airport", value="QQQQ")),
        ({"airport": 7}, ORD_LGA, "/fca/airport", ErrorLike("invalid_type")),
        (LGA | STORM, ORD_LGA, "/fca/airport", ErrorLike("conflict")),
        (LGA, ORD_LGA | {"arrival": START}, "/flights/0/arrival", ErrorLike("out_of_order")),
        (LGA, {"destination": "LGA"}, "/flights/0/origin", ErrorLike("required")),
        (LGA, {"origin": "ORD"}, "/flights/0/destination", ErrorLike("required")),
        (
            LGA,
            ORD_LGA | {"arrival": "2026-07-01T18:30:00Z", "taxi_in_minutes": 30},
            "/flights/0/taxi_in_minutes",
            ErrorLike("out_of_range", below=30),
        ),
        (
            LGA,
            ORD_LGA | {"arrival": "2026-07-09T18:00:00Z"},
            "/flights/0/minutes_to_fca",
            ErrorLike("limit_exceeded", limit=2880),
        ),
        (
            LGA,
            ORD_LGA | {"departure": "soon", "arrival": "2026-07-01T20:00:00Z"},
            "/flights/0/departure",
            ErrorLike("invalid_time"),
        ),
        (
            LGA | {"scope": {"origins": ["ORD", "0RD"]}},
            ORD_LGA,
            "/fca/scope/origins/1",
            ErrorLike("unknown_airport", value="0RD"),
        ),
        (
            LGA | {"scope": {"destinations": ["QQ*"]}},
            ORD_LGA,
            "/fca/scope/destinations/0",
            ErrorLike("unknown_airport", value="QQ*"),
        ),
    ],
)
def test_one_mistake_gets_one_error(fca, flight, pointer, expected):
    found = read_errors(alone(fca, flight))
    assert found == {pointer: expected}


def test_flights_outside_the_scope_pass_freely_on_every_route():
    scoped = STORM | {"scope": {"origins": ["kord", "CY*"], "destinations": ["KLGA", "EWR"]}}
    pairs = [("ORD", "LGA"), ("KORD", "kewr"), ("MDW", "LGA"), ("ORD", "JFK")]
    flights = settled(network([scoped, LGA], *({"origin": a, "destination": b} for a, b in pairs)))
    assert [list(entered(flight)) for flight in flights] == [
        ["STORM", "LGA"],
        ["STORM"],
        ["LGA"],
        [],
    ]
    assert "alternates" not in flights[2]
    assert flights[3]["miss_reason"] == "is outside the scope of FCA STORM"


def test_scope_applies_to_given_minutes_and_crossings():
    scope = {"scope": {"origins": ["K*", "MADE-UP"]}}
    origins = ({"origin": "ORD"}, {"origin": "YYZ"}, {"origin": "made-up"}, {})
    request = alone(scope, *(origin | {"minutes_to_fca": 30} for origin in origins))
    flights = settled(request)
    assert [flight.get("minutes_to_fca") for flight in flights] == [30, None, 30, 30]
    assert flights[1]["miss_reason"] == "is outside the scope of the FCA"
    assert read_request_value(request).warnings == [
        "Flight F3: no origin, so counted as within the scope of the FCA."
    ]

    both = [{"fca_id": name, "minutes_to_fca": 30} for name in "AB"]
    hybrid = {"divert_after_minutes": 5, "extra_minutes": 4, "crossings": both}
    alternate = {"id": "own", "extra_minutes": 9, "crossings": both, "hybrids": [hybrid]}
    given = {"origin": "YYZ", "crossings": both, "alternates": [alternate]}
    (flight,) = settled(network([{"id": "A", "scope": {"origins": ["K*"]}}, {"id": "B"}], given))
    routes = (flight, flight["alternates"][0], flight["alternates"][0]["hybrids"][0])
    assert list(map(entered, routes)) == [{"B": 30}] * 3


DEN_SFO_NM = miles(airport("DEN"), airport("SFO"))


@pytest.mark.parametrize("given", [{}, {"minutes_to_fca": 100}])
@pytest.mark.parametrize(
    ("rules", "exempt"),
    [
        ({}, ""),
        ({"except_origins": ["K*", "CYEG", "CYVR", "CYYC"]}, "HNL KOA YYZ"),
        ({"origins": ["klax", "P*"]}, "LAX HNL KOA"),
        ({"beyond_nm": DEN_SFO_NM - 1}, "KDEN HNL KOA YYZ"),
        ({"beyond_nm": DEN_SFO_NM + 1, "origins": ["YVR"]}, "yvr HNL KOA YYZ"),
    ],
)
def test_exemptions_go_by_origin_and_by_distance(given, rules, exempt):
    origins = ["LAX", "KDEN", "yvr", "HNL", "KOA", "YYZ"]
    flights = ({"origin": origin, "destination": "SFO"} | given for origin in origins)
    request = alone({} if given else {"airport": "SFO"}, *flights, exemptions=rules)
    assert [flight["origin"] for flight in settled(request) if flight["exempt"]] == exempt.split()


def test_exemptions_say_which_flights_they_cannot_judge_and_spare_issued_ones():
    rules = {"beyond_nm": 100, "except_origins": ["K*"]}
    issued = {"origin": "YYZ", "destination": "SFO", "issued": {"departure": START}}
    request = alone({}, {"minutes_to_fca": 30}, issued | {"minutes_to_fca": 30}, exemptions=rules)
    assert [flight["exempt"] for flight in settled(request)] == [False, False]
    assert read_request_value(request).warnings == [
        "Flight F0: its airports are not known, so not exempted by distance.",
        "Flight F0: no origin, so not exempted by origin.",
    ]
    request["exemptions"] = {"origins": ["Toronto"]}
    assert read_errors(request).keys() == {"/exemptions/origins/0"}
