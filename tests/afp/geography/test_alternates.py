"""Alternates that are given as routes or proposed, their hybrids, and the resources they use."""

import pytest

from afp.examples.paper import paper_request
from afp.geography.alternates import detour_search
from afp.geography.hybrids import filling as hybrids
from afp.intake.reading import read_request, read_request_value
from tests.afp.geography.scenes import (
    EARTH,
    EASTBOUND,
    NM_A_MINUTE,
    NO_TIP_LIMIT,
    START,
    WALL,
    box,
    line,
    minutes,
    network,
    polygon,
    resolved,
    scene,
)
from tests.afp.intake.samples import explicit, read_errors
from tests.harness.errors import ErrorLike

NORTH = line((-5, 0), (0, 3), (5, 0))
ROUTE = "/flights/0/alternates/0/route"


def flying(route=NORTH, **fields):
    return {"route": EASTBOUND, "alternates": [{"id": "mine", "route": route, **fields}]}


def sides(flight):
    return [alternate["id"] for alternate in flight["alternates"]]


def test_a_route_gives_extra_minutes_and_a_hybrid_for_each_slot_that_saves():
    flight = resolved(WALL, flying(), slot_minutes=3)
    (alternate,) = flight["alternates"]
    extra = minutes(*NORTH["coordinates"]) - minutes((-5, 0), (5, 0))
    assert alternate["extra_minutes"] == pytest.approx(extra, abs=0.01)
    late = [hybrid["minutes_to_fca"] - flight["minutes_to_fca"] for hybrid in alternate["hybrids"]]
    assert [hybrid["extra_minutes"] for hybrid in alternate["hybrids"]] == [3, 6, 9, 12]
    assert late == pytest.approx([3, 6, 9, 12])


def test_taxiing_puts_hybrids_later_and_costs_nothing():
    (plain,) = resolved(WALL, flying())["alternates"]
    (taxied,) = resolved(WALL, flying() | {"taxi_out_minutes": 10})["alternates"]
    assert taxied["extra_minutes"] == plain["extra_minutes"]
    for before, after in zip(plain["hybrids"], taxied["hybrids"], strict=True):
        assert [after[name] - before[name] for name in before] == pytest.approx([10, 10, 0])


def test_what_the_user_gives_wins():
    (alternate,) = resolved(WALL, flying(extra_minutes=5))["alternates"]
    assert alternate["extra_minutes"] == 5
    assert [hybrid["extra_minutes"] for hybrid in alternate["hybrids"]] == [2, 4]
    assert resolved(WALL, flying(hybrids=[]))["alternates"][0]["hybrids"] == []
    assert resolved(WALL, {"route": EASTBOUND, "alternates": []})["alternates"] == []


@pytest.mark.parametrize(
    ("route", "code"),
    [
        (line((-5, 0), (0, 3), (5, 9)), "invalid_route"),
        (line((0, -5), (3, -3), (3, 3), (0, 5)), "swapped_coordinates"),
        (line((-5, 0)), "invalid_geometry"),
    ],
)
def test_a_bad_alternate_is_refused_by_name(route, code):
    expected = ErrorLike(code, flight_id="F0", alternate_id="mine")
    assert read_errors(scene(WALL, flying(route))) == {ROUTE: expected}


@pytest.mark.parametrize("fca_id", [None, "A05"])
def test_route_through_the_fca_has_the_same_crossing_under_fca_and_fcas(fca_id):
    flight = flying(line((-5, 0), (0, 0.5), (5, 0)))
    short = read_request_value(scene(WALL, flight, fca={"id": fca_id}))
    long = read_request_value(network([{"id": fca_id or "FCA", "geometry": WALL}], flight))
    (alternate,) = short.problem.flights[0].alternates
    assert len(alternate.crossings) == 1
    assert long.problem.flights[0].alternates == (alternate,)
    assert read_request(short.document).problem == short.problem


def test_an_alternate_shorter_than_the_primary_is_free_and_gets_a_warning():
    flight = flying() | {"route": line((-5, 0), (-4, -6), (-1, 0), (5, 0))}
    read = read_request_value(scene(WALL, flight))
    assert read.problem.flights[0].alternates[0].extra_minutes == 0
    assert "shorter than the primary" in read.warnings[0]


@pytest.mark.parametrize("margin", [None, 0, 60])
def test_a_detour_is_proposed_around_each_end_at_the_margin(margin):
    flight = resolved(WALL, EASTBOUND, routing={} if margin is None else {"margin_nm": margin})
    degrees = (20 if margin is None else margin) / 59.7
    assert sides(flight) == ["left", "right"]
    for alternate, tip in zip(flight["alternates"], (1 + degrees, -2 - degrees), strict=True):
        minimum = minutes((-5, 0), (0, tip), (5, 0)) - minutes((-5, 0), (5, 0))
        assert minimum - 0.01 <= alternate["extra_minutes"] <= 1.1 * minimum + 0.01


def test_left_and_right_are_the_pilots():
    assert sides(resolved(WALL, line((5, 0), (-5, 0)))) == ["right", "left"]


def test_a_detour_that_adds_too_much_is_not_proposed():
    assert sides(resolved(WALL, EASTBOUND, routing={"max_extra_minutes": 5})) == ["left"]
    assert sides(resolved(line((0, -6), (0, 5)), EASTBOUND)) == ["left"]


def test_there_is_no_detour_from_inside_or_on_a_round_trip():
    area = polygon(box(-1, -1, 1, 1))
    for route in ([(0, 0), (5, 0)], [(5, 0), (0, 0)], [(5, 0), (0, 0), (5, 0)]):
        assert sides(resolved(area, line(*route))) == []


def test_an_airport_within_the_margin_still_has_detours():
    assert sides(resolved(WALL, line((-0.1, 0), (5, 0)))) == ["left", "right"]


def test_a_flight_gets_alternates_once_the_program_reaches_it():
    form = explicit(scene(WALL, {"route": EASTBOUND, "departure": "2026-07-02T09:00:00Z"}))
    assert "alternates" not in form["flights"][0]
    form["fca"]["end"] = "2026-07-02T12:00:00Z"
    assert sides(explicit(form)["flights"][0]) == ["left", "right"]


def test_a_flight_can_keep_an_issued_alternate_that_is_proposed_anew():
    issued = {"departure": START, "alternate_id": "left", "locked": True}
    assert "left" in sides(resolved(WALL, {"route": EASTBOUND, "issued": issued}))


def test_hybrids_are_spread_out_to_stay_within_the_limits(monkeypatch):
    (alternate,) = resolved(WALL, flying(), slot_minutes=0.05, fca={"end": "2026-07-01T20:00Z"})[
        "alternates"
    ]
    assert 100 < len(alternate["hybrids"]) <= 200
    assert alternate["hybrids"][-1]["extra_minutes"] > alternate["extra_minutes"] - 0.2
    monkeypatch.setattr(hybrids, "MAX_DERIVED_HYBRIDS", 3)
    read = read_request_value(scene(WALL, flying()))
    assert [h.extra_minutes for h in read.problem.flights[0].alternates[0].hybrids] == [4, 8, 12]
    assert "2 slots apart" in read.warnings[0]


RESOURCES = [
    {"id": "north", "rate": 4, "geometry": line((0, 1), (0, 4))},
    {"id": "south", "rate": 4, "geometry": line((0, -2), (0, -4))},
]


def test_uses_are_worked_out_from_the_routes():
    flight = resolved(
        WALL, flying() | {"taxi_out_minutes": 10}, resources=RESOURCES, routing=NO_TIP_LIMIT
    )
    expected = pytest.approx(10 + minutes((-5, 0), (0, 3)), abs=0.01)
    assert flight["alternates"][0]["uses"] == [
        {"resource_id": "north", "minutes_to_resource": expected}
    ]
    proposed = resolved(WALL, EASTBOUND, resources=RESOURCES, routing=NO_TIP_LIMIT)["alternates"]
    assert [[use["resource_id"] for use in a["uses"]] for a in proposed] == [["north"], ["south"]]


def test_given_uses_win_and_an_unused_resource_gets_a_warning():
    read = read_request_value(
        scene(WALL, flying(uses=[]), resources=RESOURCES, routing=NO_TIP_LIMIT)
    )
    assert read.problem.flights[0].alternates[0].uses == ()
    assert read.warnings == ["No alternate's route enters resource south."]


def test_uses_need_no_fca_geometry():
    flight = flying(extra_minutes=9) | {"minutes_to_fca": 40}
    (use,) = resolved(None, flight, resources=RESOURCES, routing=NO_TIP_LIMIT)["alternates"][0][
        "uses"
    ]
    assert use["resource_id"] == "north"


def test_hybrids_are_those_of_the_papers_experiment():
    (expected,) = paper_request()["flights"][0]["alternates"]
    reach = 30 * NM_A_MINUTE * 1852
    west, north, east = (EARTH.fwd(0, 0, track, reach)[:2] for track in (270, 0, 90))
    flight = flying(line(west, north, east)) | {"route": line(west, east)}
    (alternate,) = resolved(WALL, flight)["alternates"]
    # The paper's Earth is flat.
    assert alternate["extra_minutes"] == pytest.approx(expected["extra_minutes"], abs=0.1)
    assert alternate["hybrids"] == [pytest.approx(h, abs=0.1) for h in expected["hybrids"]]


@pytest.mark.parametrize("fields", [{"slot_minutes": 0.0001}, {"fca": {"nominal_rate": 0.0001}}])
def test_no_time_is_spent_on_the_alternates_of_a_request_that_is_too_large(monkeypatch, fields):
    monkeypatch.setattr(detour_search, "detours_from_routes", None)
    request = scene(WALL, EASTBOUND, **fields)
    request["fca"]["cleared_rate"] = 60
    assert read_errors(request).keys() & {"/slot_minutes", "/fca/nominal_rate"}
