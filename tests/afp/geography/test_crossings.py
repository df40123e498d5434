"""Which flights enter the FCA, and when."""

import pytest

from afp.geography.airports import find_airport
from afp.intake.reading import read_request_value
from tests.afp.geography.scenes import EASTBOUND, WALL, box, line, minutes, polygon, resolved, scene
from tests.afp.intake.samples import read_errors
from tests.harness.errors import ErrorLike

U_SHAPE = polygon([(-2, -2), (2, -2), (2, 2), (1, 2), (1, -1), (-1, -1), (-1, 2), (-2, 2)])
RING = polygon(box(-3, -3, 3, 3), box(-2, -2, 2, 2))
CELLS = {
    "type": "MultiPolygon",
    "coordinates": [polygon(box(x, -1, x + 1, 1))["coordinates"] for x in (2, -1)],
}
OHIO = line((-82, 38), (-82, 43))
ORD_EWR = {"origin": "ORD", "destination": "EWR"}
MISSES = "does not cross the FCA"


@pytest.mark.parametrize(
    ("geometry", "route", "entry"),
    [
        pytest.param(WALL, [(-5, 0), (5, 0)], (0, 0), id="across"),
        pytest.param(
            line((2, 2), (1, -2), (-1, -2), (-1, 2)), [(-5, 0), (5, 0)], (-1, 0), id="twice"
        ),
        pytest.param(line((-1, 2), (0, 0), (1, 2)), [(-5, 0), (5, 0)], (0, 0), id="a vertex"),
        pytest.param(line((0, 0), (0, 2)), [(-5, 0), (5, 0)], (0, 0), id="the very end"),
        pytest.param(WALL, [(0, -6), (0, 6)], (0, -2), id="along the line"),
        pytest.param(WALL, [(0, 0), (5, 0)], (0, 0), id="from on the line"),
        pytest.param(polygon(box(-1, 0, 1, 2)), [(-5, 0), (5, 0)], (-1, 0), id="along an edge"),
        pytest.param(polygon(box(-1, -1, 1, 1)), [(0, 0), (5, 0)], (0, 0), id="from inside"),
        pytest.param(polygon(box(-1, -1, 1, 1)), [(5, 0), (0, 0)], (1, 0), id="to inside"),
        pytest.param(polygon(box(-1, -1, 1, 1)), [(0, 0), (0.5, 0)], (0, 0), id="all inside"),
        pytest.param(U_SHAPE, [(0, 5), (0, -5)], (0, -1), id="into a pocket"),
        pytest.param(U_SHAPE, [(0, 5), (0, 0)], None, id="landing in a pocket"),
        pytest.param(RING, [(0, 0), (9, 0)], (2, 0), id="out of a hole"),
        pytest.param(RING, [(-1, 0), (1, 0)], None, id="within a hole"),
        pytest.param(CELLS, [(-5, 0), (5, 0)], (-1, 0), id="the nearer part"),
        pytest.param(line((0, 0.01), (0, 2)), [(-5, 0), (5, 0)], None, id="just clear"),
        pytest.param(WALL, [(175, 0), (-175, 0)], None, id="at the antipode"),
        pytest.param(line((180, -2), (180, 2)), [(175, 0), (-175, 0)], (180, 0), id="on 180"),
        pytest.param(
            polygon(box(178, -1, -178, 1)), [(-170, 0), (170, 0)], (-178, 0), id="over 180"
        ),
        pytest.param(
            polygon(box(178, -1, 182, 1)), [(-170, 0), (170, 0)], (-178, 0), id="past 180"
        ),
        pytest.param(
            polygon(box(178, -1, -178, 1)), [(-5, 0), (5, 0)], None, id="not the long way"
        ),
        pytest.param(
            polygon([(0, 85), (120, 85), (-120, 85)]), [(10, 70), (-170, 70)], (10, 85), id="a pole"
        ),
    ],
)
def test_a_flight_is_due_at_its_first_entry(geometry, route, entry):
    flight = resolved(geometry, line(*route))
    if entry is None:
        assert (flight["miss_reason"], flight.get("minutes_to_fca")) == (MISSES, None)
    else:
        assert flight["minutes_to_fca"] == pytest.approx(minutes(route[0], entry), abs=0.01)


def test_waypoints_speed_and_taxiing_count():
    route = line((-5, 3), (-5, 0), (-5, 0), (5, 0))
    flight = resolved(WALL, {"route": route, "speed_knots": 300, "taxi_out_minutes": 12})
    expected = 12 + 1.5 * minutes((-5, 3), (-5, 0), (0, 0))
    assert flight["minutes_to_fca"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    "wrapped",
    [
        {"type": "Feature", "properties": {"name": "x"}, "geometry": WALL},
        {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": WALL}]},
        {"type": "GeometryCollection", "geometries": [WALL]},
        {"type": "MultiLineString", "coordinates": [WALL["coordinates"]]},
        line((0, -2, 9000), (0, 1, 9000)),
    ],
)
def test_geojson_is_read_as_tools_save_it(wrapped):
    assert resolved(wrapped, EASTBOUND) == resolved(WALL, EASTBOUND)


@pytest.mark.parametrize(
    ("first", "last", "covered"),
    [(0, 180, "E"), (180, 360, "W"), (300, 100, "E"), (90, 270, "EW"), (0, 360, "EW"), (0, 45, "")],
)
@pytest.mark.parametrize("geometry", [WALL, polygon(box(-1, -1, 1, 1))])
def test_headings_choose_a_direction_of_traffic(geometry, first, last, covered):
    fca = {"headings": {"from": first, "to": last}}
    request = scene(geometry, EASTBOUND, line((5, 0), (-5, 0)), fca=fca)
    for heading, flight in zip("EW", read_request_value(request).problem.flights, strict=True):
        reason = None if heading in covered else "crosses the FCA on a track outside its headings"
        assert flight.miss_reason == reason


def test_the_first_entry_within_the_headings_counts():
    route = line((2, 0.5), (-2, 0.5), (-2, 0), (2, 0))
    flight = resolved(WALL, route, fca={"headings": {"from": 0, "to": 180}})
    expected = minutes(*route["coordinates"][:3], (0, 0))
    assert flight["minutes_to_fca"] == pytest.approx(expected, abs=0.01)


def test_floor_and_ceiling_are_included_and_no_altitude_counts_as_between():
    altitudes = (17_999, 18_000, 40_000, 40_001, None)
    flights = [{"route": EASTBOUND, "altitude_ft": feet} for feet in altitudes]
    read = read_request_value(scene(WALL, *flights, fca={"floor_ft": 18_000, "ceiling_ft": 40_000}))
    assert [flight.miss_reason for flight in read.problem.flights] == [
        "passes below the FCA's floor of 18,000 ft",
        None,
        None,
        "passes above the FCA's ceiling of 40,000 ft",
        None,
    ]
    assert [warning[:25] for warning in read.warnings] == ["Flight F4: no altitude_ft"]


def test_a_flight_level_given_as_feet_gets_a_warning():
    warnings = read_request_value(scene(WALL, EASTBOUND, fca={"floor_ft": 180})).warnings
    assert "looks like a flight level" in warnings[0]


def test_airports_go_by_iata_or_icao_code_along_the_great_circle():
    route = line(find_airport("ORD").position, find_airport("EWR").position)
    expected = resolved(OHIO, route)["minutes_to_fca"]
    assert 34 < expected < 37
    for codes in (ORD_EWR, {"origin": "KORD", "destination": " kewr"}):
        assert resolved(OHIO, codes)["minutes_to_fca"] == expected


def test_a_renamed_airport_keeps_its_old_code():
    assert find_airport("KPBI") == find_airport("PBI")
    assert find_airport("PBI").time_zone == "America/New_York"


@pytest.mark.parametrize("form", [{"latitude": 0, "longitude": -5}, {"lat": 0, "lon": -5}, [-5, 0]])
def test_a_request_adds_and_moves_airports(form):
    airports = {"ORD": form, "Base": [5, 0]}
    flight = resolved(WALL, {"origin": "ORD", "destination": "BASE"}, airports=airports)
    assert flight["minutes_to_fca"] == pytest.approx(minutes((-5, 0), (0, 0)), abs=0.01)


def test_the_users_minutes_win_over_the_geometry():
    assert resolved(WALL, {"route": EASTBOUND, "minutes_to_fca": 7})["minutes_to_fca"] == 7
    assert resolved(WALL, {"origin": "nowhere", "minutes_to_fca": 7})["minutes_to_fca"] == 7


def test_a_flight_with_no_path_is_refused_by_name():
    errors = read_errors(
        scene(OHIO, {"origin": "ORD", "destination": "QQQQ"}, {"origin": "ORD"}, {})
    )
    assert errors.pop("/flights/0/destination") == ErrorLike("unknown_airport", value="QQQQ")
    assert list(errors) == ["/flights/1/destination", "/flights/2/minutes_to_fca"]


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"type": "Point", "coordinates": [0, 0]}, 'not "Point"'),
        ({"type": "FeatureCollection", "features": [WALL, EASTBOUND]}, "do not join"),
        (line((1, 1), (1, 1)), "two different points"),
        (line((180, 1), (-180, 1)), "the same position"),
        (line((500_000, 4_000_000), (1, 1)), "not a longitude and a latitude"),
        (polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), "crosses itself"),
        (line((-80, 0), (0, 0), (80, 0)), "must fit in a circle"),
        (line(*((n / 1000, n % 2) for n in range(1000))), "simplify it"),
        (line(*((n / 1000, 0) for n in range(5001))), "more than 5,000 points"),
    ],
)
def test_a_bad_geometry_is_the_only_error(geometry, words):
    errors = read_errors(scene(geometry, ORD_EWR))
    assert list(errors) == ["/fca/geometry"]
    assert errors["/fca/geometry"].code in ("invalid_geometry", "limit_exceeded")
    assert words in errors["/fca/geometry"].detail


@pytest.mark.parametrize(
    ("given", "pointer"),
    [
        (scene(line((38, -100), (43, -100)), ORD_EWR), "/fca/geometry"),
        (scene(line((38, -82), (43, -82)), ORD_EWR), "/fca/geometry"),
        (scene(OHIO, line((42, -100), (41, -74))), "/flights/0/route"),
        (
            scene(OHIO, ORD_EWR | {"route": line((42, -88), (40.7, -74))}, ORD_EWR),
            "/flights/0/route",
        ),
        (scene(OHIO, ORD_EWR, airports={"DEN": [39.9, -104.7]}), "/airports/DEN"),
        (scene(OHIO, ORD_EWR, airports={"BOS": [42.4, -71]}), "/airports/BOS"),
    ],
)
def test_swapped_coordinates_are_refused_as_such(given, pointer):
    errors = read_errors(given)
    assert list(errors) == [pointer]
    assert errors[pointer].code == "swapped_coordinates"


def test_one_swapped_route_among_good_ones_gets_a_warning():
    (warning,) = read_request_value(scene(OHIO, ORD_EWR, line((42, -88), (41, -74)))).warnings
    assert warning.startswith("Flight F1:") and "look swapped" in warning


def test_an_fca_that_nobody_crosses_gets_a_warning():
    assert read_request_value(scene(WALL, ORD_EWR)).warnings == ["No flight crosses fca.geometry."]


def test_routes_too_long_to_follow_are_refused():
    routes = [line(*((170 * (n % 2), k / 10) for n in range(1000))) for k in range(32)]
    assert read_errors(scene(WALL, *routes))["/flights"].code == "limit_exceeded"
