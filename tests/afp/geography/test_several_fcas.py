"""Ways around FCAs that lie side by side or in a row, and FCAs that a revision adds."""

import copy

import orjson
import pytest

import solver
from afp.geography.alternates import detour_search
from afp.geography.maps.route_map import RouteMap
from afp.intake.reading import read_request_value, with_crossings_of
from afp.schema.errors import RequestError
from tests.afp.geography.scenes import (
    EASTBOUND,
    NM_A_MINUTE,
    NO_TIP_LIMIT,
    TIMES,
    box,
    entered,
    line,
    miles,
    minutes,
    network,
    polygon,
    scene,
)
from tests.afp.intake.samples import explicit, read_errors
from tests.harness.errors import ErrorLike

MIDDLE = {"id": "MID", "geometry": line((0, -2), (0, 0.5))}
NORTH = {"id": "NORTH", "geometry": line((0, 0.5), (0, 3))}
BEHIND = {"id": "BEHIND", "geometry": line((2.5, -0.3), (2.5, 2.5))}
HOME = {"id": "HOME", "airport": "HOME"}
AIRPORTS = {"AWAY": [-5, 0], "HOME": [5, 0]}
HOMEWARD = {"origin": "AWAY", "destination": "HOME"}


def detours(fcas, flight=EASTBOUND, **fields):
    """What each alternate enters, by its id."""
    request = network(fcas, flight, **{"routing": NO_TIP_LIMIT} | fields)
    alternates = explicit(request)["flights"][0]["alternates"]
    return {alternate["id"]: list(entered(alternate)) for alternate in alternates}


def test_side_by_side_a_flight_may_take_the_next_fca_or_pass_both():
    assert detours([MIDDLE, NORTH]) == {"left-of-MID": ["NORTH"], "right-of-MID": []}
    longer = MIDDLE | {"geometry": line((0, -3.5), (0, 0.5))}
    assert detours([longer, NORTH]) == {"left-of-MID": ["NORTH"], "left-of-MID+NORTH": []}


def test_the_other_side_is_kept_if_the_shorter_detour_needs_a_resource():
    tip = {"id": "tip", "rate": 5, "geometry": line((0, -2), (0, -4))}
    assert list(detours([MIDDLE, NORTH], resources=[tip])) == [
        "left-of-MID",
        "right-of-MID",
        "left-of-MID+NORTH",
    ]


def test_in_a_row_a_flight_may_avoid_either_or_both():
    found = detours([MIDDLE, BEHIND])
    assert sorted(found.values()) == [[], ["BEHIND"], ["MID"]]


def test_a_gap_is_flown_only_if_it_leaves_the_margin_on_both_sides():
    def with_gap(degrees):
        return detours([MIDDLE, NORTH | {"geometry": line((0, 0.5 + degrees), (0, 3))}])

    assert with_gap(0.8) == {"left-of-MID": []}
    assert with_gap(0.5) == {"right-of-MID": []}


@pytest.mark.parametrize(
    "limit",
    [{"headings": {"from": 180, "to": 359}}, {"floor_ft": 35_000}, {"scope": {"origins": ["K*"]}}],
)
def test_an_alternate_takes_no_slot_at_an_fca_that_does_not_count_it(limit):
    flight = HOMEWARD | {"altitude_ft": 30_000}
    assert detours([MIDDLE, NORTH | limit], flight, airports=AIRPORTS) == {"left-of-MID": []}


def test_an_fca_around_the_origin_does_not_bar_detours_around_others():
    around_origin = {"id": "START", "geometry": polygon(box(-6, -1, -4, 1))}
    assert detours([around_origin, MIDDLE]) == {"left-of-MID": ["START"]}


def test_one_shape_in_fcas_is_worked_out_as_in_fca():
    (short,) = explicit(scene(MIDDLE["geometry"], EASTBOUND, fca={"id": "MID"}))["flights"]
    (long,) = explicit(network([MIDDLE], EASTBOUND))["flights"]
    for route in (long, *(hybrid for a in long["alternates"] for hybrid in a["hybrids"])):
        route["minutes_to_fca"] = route.pop("crossings")[0]["minutes_to_fca"]
    assert [alternate.pop("crossings") for alternate in long["alternates"]] == [[], []]
    assert long == short


def test_a_given_route_that_enters_an_fca_is_a_crossing_and_is_the_users_own():
    own = {"id": "left", "route": line((-5, 0), (0, 0.2), (5, 0))}
    request = network([MIDDLE, NORTH], {"route": EASTBOUND, "alternates": [own]})
    (alternate,) = explicit(request)["flights"][0]["alternates"]
    assert entered(alternate) == pytest.approx({"MID": minutes((-5, 0), (0, 0.2))}, abs=0.01)
    assert "source" not in alternate and alternate["hybrids"] == []


def test_given_crossings_stand_and_no_proposed_detour_escapes_an_fca_without_a_shape():
    given = [{"fca_id": "MID", "minutes_to_fca": 44}, {"fca_id": "PAPER", "minutes_to_fca": 70}]
    request = network(
        [MIDDLE, {"id": "PAPER"}], {"route": EASTBOUND, "crossings": given}, EASTBOUND
    )
    flight, worked_out = explicit(request)["flights"]
    assert (flight["crossings"], list(entered(worked_out))) == (given, ["MID"])
    for alternate in flight["alternates"]:
        assert entered(alternate) == pytest.approx({"PAPER": 70 + alternate["extra_minutes"]})
    hybrid = flight["alternates"][1]["hybrids"][0]
    assert (hybrid["extra_minutes"], entered(hybrid)) == (2, {"MID": 46, "PAPER": 72})
    (warning,) = read_request_value(request).warnings
    assert warning.startswith("Flight F1: no crossings, so not counted at FCA PAPER")


def test_errors_and_warnings_name_the_fca():
    twisted = {"id": "B", "geometry": polygon([(0, 0), (1, 1), (1, 0), (0, 1)])}
    found = read_errors(network([MIDDLE, twisted], EASTBOUND))
    assert found == {"/fcas/1/geometry": ErrorLike("invalid_geometry", fca_id="B")}
    swapped = {"id": "B", "geometry": line((41, -80), (42, -80))}
    found = read_errors(network([MIDDLE, swapped], {"origin": "ORD", "destination": "LGA"}))
    assert found["/fcas/1/geometry"].code == "swapped_coordinates"
    far = {"id": "FAR", "geometry": line((100, 50), (101, 52))}
    assert read_request_value(network([MIDDLE, far], EASTBOUND)).warnings == [
        "No flight crosses FCA FAR."
    ]


@pytest.mark.parametrize("limit", ["MAX_JOINED_OBSTACLES", "MAX_JOINED_CHECKS"])
def test_past_a_limit_the_search_goes_around_every_fca_and_says_so(monkeypatch, limit):
    monkeypatch.setattr(detour_search, limit, 0)
    fcas = [MIDDLE | {"geometry": line((0, -3.5), (0, 0.5))}, NORTH, BEHIND]
    assert detours(fcas)["left-of-MID+NORTH+BEHIND"] == []
    assert "too many FCAs" in read_request_value(network(fcas, EASTBOUND)).warnings[-1]


def test_the_map_draws_each_fca_and_paths_as_long_as_the_plan_says():
    fcas = [MIDDLE | {"reduced_rate": 0}, BEHIND | {"reduced_rate": 0}, HOME | {"reduced_rate": 60}]
    flights = [HOMEWARD | {"departure": f"2026-07-01T18:{n:02}:00Z"} for n in range(0, 60, 4)]
    clearance = [{"time": "2026-07-01T18:50:00Z", "probability": 0.5}]
    request = network(fcas, *flights, airports=AIRPORTS, clearance=clearance, routing=NO_TIP_LIMIT)
    read = read_request_value(request)
    chart, rows = RouteMap(read.document), solver.solve(read.problem).scenarios[0].dispositions
    features = orjson.loads(orjson.dumps(chart.shapes + chart.flights(rows)))
    assert [each["geometry"] for each in features[:2]] == [MIDDLE["geometry"], BEHIND["geometry"]]
    assert features[2]["geometry"] == {"type": "Point", "coordinates": [5, 0]}
    assert features[2]["properties"] == {"kind": "fca", "id": "HOME", "airport": "HOME"}
    for row, feature in zip(rows, features[3:], strict=True):
        extra = (miles(*feature["geometry"]["coordinates"]) - miles((-5, 0), (5, 0))) / NM_A_MINUTE
        assert extra == pytest.approx(row.extra_air_minutes, abs=0.05)
    assert {row.route for row in rows} >= {"primary", "hybrid"}


def stored(*flights, **fields):
    return explicit(scene(MIDDLE["geometry"], *flights, fca={"id": "MID"}, **fields))


def revised(form, *added):
    request = copy.deepcopy(form)
    request["fcas"] = [request.pop("fca"), *(TIMES | fca for fca in added)]
    untouched = copy.deepcopy(request)
    result = with_crossings_of(request, [fca["id"] for fca in added])
    assert request == untouched
    return explicit(result)["flights"]


OWN_LEFT = {"id": "left", "route": line((-5, 0), (0, 1), (5, 0))}


def test_added_fcas_keep_each_route_and_add_their_crossings_and_detours():
    form = stored(HOMEWARD, airports=AIRPORTS)
    (before,), (after,) = form["flights"], revised(form, BEHIND, HOME)
    (afresh,) = explicit(network([MIDDLE, BEHIND, HOME], HOMEWARD, airports=AIRPORTS))["flights"]
    assert after["crossings"] == afresh["crossings"]
    for old, new in zip(before["alternates"], after["alternates"], strict=False):
        assert all(old[name] == new[name] for name in ("id", "route", "extra_minutes"))
        for was, hybrid in zip(old["hybrids"], new["hybrids"], strict=True):
            later = {name: at + was["extra_minutes"] for name, at in entered(after).items()}
            assert entered(hybrid) == pytest.approx(later, abs=0.03)
            assert entered(hybrid)["MID"] == was["minutes_to_fca"]
    assert {a["id"]: list(entered(a)) for a in after["alternates"]} == {
        "left": ["BEHIND", "HOME"],
        "right": ["HOME"],
        "right-of-BEHIND": ["MID", "HOME"],
    } | {a["id"]: ["HOME"] for a in after["alternates"][3:]}


def test_only_flights_without_alternates_of_their_own_get_more():
    northern = line((-5, 2), (5, 2))
    bare = {"id": "bare", "extra_minutes": 9}
    form = stored(
        northern,
        {"route": northern, "alternates": []},
        {"route": EASTBOUND, "alternates": []},
        {"route": EASTBOUND, "alternates": [OWN_LEFT, bare]},
        {"minutes_to_fca": 30},
    )
    form["flights"].append({"id": "new", "departure": TIMES["start"], "route": EASTBOUND})
    missed, declined, declined_too, own, given, new = revised(form, BEHIND)
    assert list(entered(missed)) == ["BEHIND"] and "miss_reason" not in missed
    assert missed["alternates"] and new["alternates"]
    assert declined["alternates"] == declined_too["alternates"] == []
    assert [list(entered(alternate)) for alternate in own["alternates"]] == [["BEHIND"]] * 2
    assert (entered(given), list(entered(new))) == ({"MID": 30}, ["MID", "BEHIND"])


def test_a_flight_that_had_no_detour_around_the_old_fca_is_offered_one_around_the_new():
    form = stored(line((-5, -1), (5, -1)), routing={"max_extra_minutes": 1.5})
    assert form["flights"][0]["alternates"] == []
    (flight,) = revised(form, {"id": "SMALL", "geometry": line((2, -1.1), (2, -0.9))})
    assert [list(entered(alternate)) for alternate in flight["alternates"]] == [["MID"]]


def test_an_added_fca_that_is_wrong_is_refused():
    with pytest.raises(RequestError, match='/fcas/1/airport: FCA X: airport "QQQQ"'):
        revised(stored(EASTBOUND), {"id": "X", "airport": "QQQQ"})
