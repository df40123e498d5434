import orjson
import pytest

from afp.intake.reading import read_request_value
from afp.program.flight_updates import apply_flight_update
from afp.schema.revision import FlightNews
from tests.harness.programs import at

FCA = {
    "start": at("18:00"),
    "end": at("22:00"),
    "reduced_rate": 6,
    "nominal_rate": 60,
    "geometry": {"type": "LineString", "coordinates": [[-80, 39], [-80, 43]]},
}
FLIGHT = {"id": "UA1", "origin": "ORD", "destination": "EWR", "departure": at("18:00")}
NORTH = {"type": "LineString", "coordinates": [[-87.9, 41.98], [-80, 44], [-74.17, 40.69]]}
BENT = {"type": "LineString", "coordinates": [[-87.9, 41.98], [-80, 42.5], [-74.17, 40.69]]}
OWN = [
    {"id": "north", "route": NORTH, "relative_cost_minutes": 12},
    {"id": "playbook", "extra_minutes": 25},
]


def explicit(flight, fca):
    return orjson.loads(read_request_value({"fca": fca, "flights": [flight]}).document)


def revised(flight, updates, fca=FCA):
    parent = explicit(flight, fca)
    known, stated = parent["flights"][0], FlightNews(id=flight["id"], **updates)
    return explicit(apply_flight_update(known, stated, [parent["fca"]]), fca)


@pytest.mark.parametrize("given", [{}, {"alternates": []}, {"alternates": OWN}])
@pytest.mark.parametrize(
    "updates",
    [{"speed_knots": 300}, {"taxi_out_minutes": 15}, {"route": BENT}, {"altitude_ft": 30_000}],
)
def test_a_changed_flight_is_as_if_it_had_been_sent_so(given, updates):
    fca = FCA | {"floor_ft": 18_000}
    assert revised(FLIGHT | given, updates, fca) == explicit(FLIGHT | given | updates, fca)


def test_altitude_counts_only_against_a_floor_or_a_ceiling():
    timed, low = FLIGHT | {"minutes_to_fca": 50}, {"altitude_ft": 9_000}
    assert revised(timed, low)["flights"][0]["minutes_to_fca"] == 50
    assert "below" in revised(timed, low, FCA | {"floor_ft": 18_000})["flights"][0]["miss_reason"]


def test_a_new_destination_drops_the_alternates_to_the_old_one():
    updates = {"destination": "BOS"}
    assert revised(FLIGHT | {"alternates": OWN}, updates) == explicit(FLIGHT | updates, FCA)


def test_a_users_own_alternate_named_left_is_kept():
    given, updates = {"alternates": [{"id": "left", "route": NORTH}]}, {"speed_knots": 300}
    assert revised(FLIGHT | given, updates) == explicit(FLIGHT | given | updates, FCA)


def test_a_later_departure_moves_the_arrival_with_it():
    airport = {name: FCA[name] for name in FCA if name != "geometry"} | {"airport": "EWR"}
    flight, late = FLIGHT | {"arrival": at("20:00")}, {"departure": at("18:30")}
    assert revised(flight, late, airport) == explicit(
        flight | late | {"arrival": at("20:30")}, airport
    )
    slow = {"arrival": at("20:45")}
    assert revised(flight, slow, airport) == explicit(flight | slow, airport)
