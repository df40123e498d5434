import json

import pytest

import solver
from afp.geography.maps.route_map import RouteMap
from afp.intake.reading import read_request_value, with_crossings_of
from tests.afp.geography.scenes import (
    TIMES,
    airport,
    entered,
    line,
    miles,
    minutes,
    network,
    scene,
)
from tests.afp.intake.samples import explicit, read_errors
from tests.harness.navdata import CODED, FIXES, tables, write_folder

pytestmark = pytest.mark.usefixtures("navdata")

PUBLISHED = {"published_routes": True}
TO_MIAMI = {"origin": "JFK", "destination": "MIA"}
TO_ORLANDO = {"origin": "JFK", "destination": "MCO"}
# The preferred route to Miami, J900, crosses the first. The CDR at sea, Y900, crosses the second.
LAND = line((-83.0, 31.0), (-79.5, 31.0))
SEA = line((-78.5, 31.0), (-74.0, 31.0))


def flight_in(shape, flight=TO_MIAMI, **routing):
    return explicit(scene(shape, flight, routing=PUBLISHED | routing))["flights"][0]


def ids(flight):
    return [alternate["id"] for alternate in flight["alternates"]]


def length(holder):
    return minutes(*holder["route"]["coordinates"])


@pytest.fixture
def with_cdrs(tmp_path, monkeypatch):
    """Navigation data with these further CDRs, each a code and a string."""

    def write(*routes):
        rows = [*CODED, *((code, text[:4], text[-4:], text) for code, text in routes)]
        text = "\n".join(["RCode,Orig,Dest,Route String", *map(",".join, rows)])
        monkeypatch.setenv("AFP_NAVDATA", str(write_folder(tmp_path, tables() | {"CDR.csv": text})))

    return write


def test_a_flight_flies_the_preferred_route_and_may_fly_the_cdrs_that_avoid_the_fca():
    flight = flight_in(LAND)
    text = "KJFK ALPHA J900 FOXXX PALMS3 KMIA"
    assert flight["filing"] == {"source": "preferred", "route_string": text}
    assert tuple(flight["route"]["coordinates"][0]) == airport("JFK")
    assert ids(flight) == ["JFKMIAWA", "JFKMIAGF"]
    gulf = flight["alternates"][1]
    text = "KJFK ALPHA J900 CHARL ATL GULFF KMIA"
    assert gulf["filing"] == {"source": "cdr", "code": "JFKMIAGF", "route_string": text}
    assert gulf["extra_minutes"] == pytest.approx(length(gulf) - length(flight), abs=0.01)


def test_a_cdr_that_is_shorter_than_the_primary_carries_the_primarys_overhead():
    flight = flight_in(LAND)
    sea, direct = flight["alternates"][0], minutes(airport("JFK"), airport("MIA"))
    assert length(sea) < length(flight)
    expected = length(sea) * length(flight) / direct - length(flight)
    assert sea["extra_minutes"] == pytest.approx(expected, abs=0.01)
    assert expected > 2


def test_a_cdr_that_enters_the_fca_or_adds_too_much_is_not_offered():
    wide = line((-83.0, 31.0), (-74.0, 31.0))
    assert ids(flight_in(wide)) == ["JFKMIAGF"]
    assert ids(flight_in(LAND, max_extra_minutes=10)) == ["JFKMIAWA"]


def test_a_cdr_that_differs_little_from_a_shorter_one_is_not_offered(with_cdrs):
    with_cdrs(("JFKMIAW2", "KJFK NORTH OCEAN Y900 REEFS KMIA"))
    assert ids(flight_in(LAND)) == ["JFKMIAWA", "JFKMIAGF"]


def test_a_flight_with_no_published_route_says_that_its_paths_are_drawn():
    flight = flight_in(SEA, {"origin": "BOS", "destination": "MIA"})
    assert "route" not in flight
    assert sorted(ids(flight)) == ["left", "right"]
    assert [each["filing"] for each in (flight, *flight["alternates"])] == [
        {"source": "geometry"}
    ] * 3


def test_with_no_preferred_route_the_shortest_cdr_through_the_same_fca_is_the_primary(with_cdrs):
    coast = line((-82.5, 30.5), (-78.5, 30.5))
    before = flight_in(coast, TO_ORLANDO)
    assert (before["filing"], ids(before)) == ({"source": "geometry"}, ["JFKMCOWA"])
    with_cdrs(("JFKMCOLD", "KJFK ALPHA J900 ECHOO KMCO"))
    after = flight_in(coast, TO_ORLANDO)
    assert (after["filing"]["code"], ids(after)) == ("JFKMCOLD", ["JFKMCOWA"])


def test_a_flights_own_route_is_kept_and_gets_cdrs():
    flight = flight_in(LAND, {"route": "KJFK BRAVO DELTA ECHOO KMIA"})
    assert (flight["filing"]["source"], ids(flight)) == ("filed", ["JFKMIAWA", "JFKMIAGF"])


def test_among_several_fcas_a_cdr_takes_a_slot_at_those_that_it_enters():
    fcas = [{"id": "LAND", "geometry": LAND}, {"id": "SEA", "geometry": SEA}]
    flight = explicit(network(fcas, TO_MIAMI, routing=PUBLISHED))["flights"][0]
    entered_fcas = {each["id"]: list(entered(each)) for each in flight["alternates"]}
    assert entered_fcas == {"JFKMIAWA": ["SEA"], "JFKMIAGF": []}
    hybrids = flight["alternates"][1]["hybrids"]
    assert hybrids
    assert all(list(entered(hybrid)) == ["LAND"] for hybrid in hybrids)


@pytest.mark.parametrize("flight", [TO_MIAMI, {"route": "KJFK..ALPHA.J900.FOXXX..KMIA/0230"}])
def test_a_hybrids_string_gives_its_times_when_it_is_filed(flight):
    flight = flight_in(LAND, flight | {"taxi_out_minutes": 12})
    gulf = flight["alternates"][1]
    assert gulf["hybrids"]
    for hybrid in gulf["hybrids"]:
        filing = hybrid["filing"]
        filed = flight_in(LAND, {"route": filing["route_string"], "taxi_out_minutes": 12})
        turn = filed["point_names"].index(filing["turn_point"])
        assert filed["point_names"][: turn + 1] == gulf["point_names"][: turn + 1]
        rejoin = flight["point_names"].index(filing["rejoin_point"])
        assert filed["point_names"][turn + 1 :] == flight["point_names"][rejoin:]
        to_turn = 12 + minutes(*filed["route"]["coordinates"][: turn + 1])
        expected = [to_turn, filed["minutes_to_fca"], length(filed) - length(flight)]
        names = ("divert_after_minutes", "minutes_to_fca", "extra_minutes")
        assert [hybrid[name] for name in names] == pytest.approx(expected, abs=0.03)
        assert 0 < hybrid["extra_minutes"] < gulf["extra_minutes"]


def test_a_hybrid_is_drawn_through_its_named_points():
    only_gulf = [{"id": "gulf", "route": "KJFK ALPHA J900 CHARL ATL GULFF KMIA"}]
    closed = {"reduced_rate": 0, "cleared_rate": 60}
    forecast = [{"time": "2026-07-01T19:00:00Z", "probability": 0.3}]
    flight = TO_MIAMI | {"alternates": only_gulf, "max_delay_minutes": 60}
    read = read_request_value(
        scene(LAND, flight, fca=closed, clearance=forecast, routing=PUBLISHED)
    )
    rows = solver.solve(read.problem).scenarios[0].dispositions
    assert (rows[0].filing.turn_point, rows[0].filing.rejoin_point) == ("ATL", "ECHOO")
    drawn = RouteMap(read.document).flights(rows)[0]["geometry"]["coordinates"]
    assert list(FIXES["ECHOO"]) in drawn
    primary = length(json.loads(read.document)["flights"][0])
    assert miles(*drawn) / 7.5 == pytest.approx(primary + rows[0].extra_air_minutes, abs=0.05)


def test_the_explicit_form_is_read_again_without_navigation_data(monkeypatch):
    other = {"origin": "BOS", "destination": "MIA"}
    first = explicit(scene(LAND, TO_MIAMI, other, routing=PUBLISHED | {"tip_rate": 10}))
    monkeypatch.delenv("AFP_NAVDATA")
    again = read_request_value(first)
    assert (json.loads(again.document), again.warnings) == (first, [])


def test_a_flight_that_becomes_affected_gets_cdrs_or_else_a_warning(monkeypatch):
    early = TO_MIAMI | {"departure": "2026-07-01T06:00:00Z"}
    request = explicit(scene(LAND, early, routing=PUBLISHED))
    request["flights"][0]["departure"] = TIMES["start"]
    assert explicit(request)["flights"][0] == flight_in(LAND)
    monkeypatch.delenv("AFP_NAVDATA")
    read = read_request_value(request)
    assert {each.filing.source for each in read.problem.flights[0].alternates} == {"geometry"}
    assert ["AFP_NAVDATA" in warning for warning in read.warnings] == [True]


def test_a_cdr_takes_a_slot_at_an_fca_that_is_added():
    gulf = {"id": "GULF", "geometry": line((-86.0, 31.0), (-83.5, 31.0))}
    fcas = [{"id": "LAND", "geometry": line((-83.0, 31.0), (-74.0, 31.0))}]
    request = explicit(network(fcas, TO_MIAMI, routing=PUBLISHED))
    request["fcas"].append(TIMES | gulf)
    (alternate,) = explicit(with_crossings_of(request, ["GULF"]))["flights"][0]["alternates"]
    assert (alternate["id"], list(entered(alternate))) == ("JFKMIAGF", ["GULF"])


@pytest.mark.parametrize("flight", [TO_MIAMI, {"route": "KJFK ALPHA KMIA"}])
def test_without_navigation_data_one_error_says_what_to_do(flight, monkeypatch):
    monkeypatch.delenv("AFP_NAVDATA")
    (error,) = read_errors(scene(LAND, flight, flight, routing=PUBLISHED)).values()
    assert error.code == "navdata_unavailable"
    assert "AFP_NAVDATA" in error.detail
