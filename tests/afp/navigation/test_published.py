import pytest

from afp.navigation.index import PreferredRow, suitable_in_order
from afp.navigation.published import coded_departure_routes, preferred_route
from afp.navigation.reading import read_route


@pytest.mark.parametrize("pair", [("JFK", "MIA"), ("kjfk", " KMIA")])
def test_an_airliner_gets_the_high_route_over_land(navdata, pair):
    code, text, route = preferred_route(navdata, *pair)
    assert (code, text) == ("H3", "KJFK ALPHA J900 FOXXX PALMS3 KMIA")
    assert route == read_route(text, navdata)


def test_low_routes_serve_only_short_flights_and_parts_of_routes_serve_none(navdata):
    assert preferred_route(navdata, "JFK", "BOS").text == "KJFK NORTH KBOS"
    for pair in ("JFK", "MCO"), ("JFK", "ATL"), ("MIA", "JFK"), ("JFK", "NOWHERE"), ("", ""):
        assert preferred_route(navdata, *pair) is None


def test_a_canadian_airport_is_found_by_its_last_three_letters(navdata):
    assert preferred_route(navdata, "KJFK", "CYYZ").text == "KJFK TWN LAKES-STAR CYYZ"


def test_coded_routes_come_in_order_without_those_that_cannot_be_read(navdata):
    gulf, water = coded_departure_routes(navdata, "JFK", "MIA")
    assert (gulf.code, water.code) == ("JFKMIAGF", "JFKMIAWA")
    assert water.text == "KJFK OCEAN Y900 REEFS SURFS2 KMIA"
    assert [p.name for p in water.route.points[1:-1]] == ["OCEAN", "WAVES", "SHARK", "REEFS"]
    assert coded_departure_routes(navdata, "MIA", "JFK") == []


@pytest.mark.parametrize("code", ["AZA", "IWA", "KIWA"])
def test_an_airport_is_found_by_any_of_its_codes(navdata, code):
    assert [route.code for route in coded_departure_routes(navdata, code, "ORD")] == ["IWAORD1N"]


@pytest.mark.parametrize(
    ("altitude", "aircraft", "suits"),
    [
        ("", "RNAV 1 - DME/DME/IRU OR GPS. 250 KTS OR GREATER", True),
        ("", "TURBOJETS & TURBOPROPS", True),
        ("J110M90", "", True),
        ("MPQ80", "", False),
        ("", "NON-TURBOJET (RNAV)", False),
        ("", "NON JET ACFT ONLY", False),
        ("", "RNAV ONLY. 250K OR LESS", False),
        ("", "SINGLE ENGINE ONLY", False),
    ],
)
def test_routes_for_other_aircraft_are_left_out(altitude, aircraft, suits):
    row = PreferredRow("TEC", "ALPHA", "1", altitude, aircraft, "", "")
    assert suitable_in_order([row], 100) == [row] * suits


def test_the_route_with_the_fewest_conditions_comes_first():
    plain = PreferredRow("H", "ALPHA", "9", "", "", "", "")
    ranked = [
        plain,
        plain._replace(number="10"),
        plain._replace(number="4", hours="1100-0300"),
        plain._replace(number="3", direction="DEEP OCEAN"),
        plain._replace(number="2", aircraft="NON-ADVANCED NAV ONLY"),
        plain._replace(number="1", altitude="AOB FL220"),
        plain._replace(number="1", kind="L"),
    ]
    assert suitable_in_order(reversed(ranked), 100) == ranked
