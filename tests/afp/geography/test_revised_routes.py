"""A revision's changes to a flight that has a route string or a published route."""

import pytest

from afp.program.flight_updates import apply_flight_update
from afp.schema.revision import FlightNews
from tests.afp.geography.scenes import airport, line, scene
from tests.afp.intake.samples import explicit

pytestmark = pytest.mark.usefixtures("navdata")

LAND = line((-83.0, 31.0), (-79.5, 31.0))
TO_MIAMI = {"origin": "JFK", "destination": "MIA"}
FILED = "KJFK BRAVO DELTA ECHOO KMIA"
PROGRAM = {"routing": {"published_routes": True}, "exemptions": {"beyond_nm": 900}}


def sent(flight):
    return explicit(scene(LAND, flight, **PROGRAM))


def revised(parent, updates):
    news = FlightNews(**{"id": "F0"} | updates)
    flight = apply_flight_update(parent["flights"][0], news, [parent["fca"]])
    return explicit(parent | {"flights": [flight]})


@pytest.mark.parametrize(
    ("given", "updates"),
    [
        ({}, {"route": FILED}),
        ({}, {"route": line(airport("JFK"), (-81, 31), airport("MIA"))}),
        ({}, {"destination": "MCO"}),
        ({}, {"speed_knots": 300}),
        ({}, {"taxi_out_minutes": 15}),
        ({"exempt": True}, {"destination": "MCO"}),
        ({"route": FILED}, {"route": None}),
        ({"route": line(airport("JFK"), (-81, 31), airport("MIA"))}, {"route": None}),
        ({"route": FILED}, {"route": "KJFK ALPHA J900 FOXXX KMIA"}),
        ({"route": "BRAVO DELTA"}, {"route": "BRAVO DELTA", "destination": "MCO"}),
    ],
)
def test_a_changed_flight_is_as_if_it_had_been_sent_so(given, updates):
    assert revised(sent(TO_MIAMI | given), updates) == sent(TO_MIAMI | given | updates)


def test_a_new_destination_ends_an_exemption_by_distance():
    parent = sent(TO_MIAMI)
    child = revised(parent, {"destination": "MCO"})
    assert (parent["flights"][0]["exempt"], child["flights"][0]["exempt"]) == (True, False)


def test_a_flight_that_is_sent_whole_with_a_new_line_loses_its_filing():
    parent = sent(TO_MIAMI)
    whole = {name: parent["flights"][0][name] for name in ("filing", "point_names", "origin")}
    flight = revised(parent, whole | {"route": line(airport("JFK"), airport("MIA"))})["flights"][0]
    assert flight.keys() & {"filing", "point_names"} == set()


@pytest.mark.parametrize("updates", [{"route": FILED}, {"taxi_out_minutes": 15}])
def test_the_same_string_or_a_new_taxi_time_needs_no_navigation_data(updates, monkeypatch):
    parent, expected = sent({"route": FILED}), sent({"route": FILED} | updates)
    monkeypatch.delenv("AFP_NAVDATA")
    assert revised(parent, updates) == expected
