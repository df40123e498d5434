import json
import subprocess
import sys

import pytest

import afp
from afp import process
from afp.intake.reading import read_request_value
from tests.afp.geography.scenes import airport, line, minutes, scene
from tests.afp.intake.samples import explicit, read_errors
from tests.harness.errors import ErrorLike
from tests.harness.navdata import FIXES

pytestmark = pytest.mark.usefixtures("navdata")

# Across J900 in Georgia. Y900 passes east of it.
WALL = line((-83.0, 31.0), (-79.5, 31.0))
OVER_LAND = "KJFK..ALPHA.J900.FOXXX.PALMS3.KMIA/0230"
AT_SEA = "N0450F350 OCEAN Y900 REEFS"


def test_a_string_becomes_a_line_with_names_a_filing_and_the_flights_airports():
    flight = explicit(scene(WALL, {"route": OVER_LAND}))["flights"][0]
    names = ["KJFK", "ALPHA", "BRAVO", "MID", "CHARL", "TWN", "DELTA", "ECHOO", "FOXXX", "KMIA"]
    points = flight["route"]["coordinates"]
    assert flight["point_names"] == names
    assert tuple(points[1]) == FIXES["ALPHA"]
    assert flight["filing"] == {"source": "filed", "route_string": OVER_LAND}
    assert (flight["origin"], flight["destination"]) == ("KJFK", "KMIA")
    assert flight["minutes_to_fca"] == pytest.approx(minutes(*points[:7], (-81.5, 31)), abs=0.05)


def test_an_alternates_string_runs_between_the_airports_of_the_primarys():
    given = {"route": OVER_LAND, "alternates": [{"id": "sea", "route": AT_SEA}]}
    (alternate,) = explicit(scene(WALL, given))["flights"][0]["alternates"]
    assert alternate["point_names"] == ["KJFK", "OCEAN", "WAVES", "SHARK", "REEFS", "KMIA"]
    assert alternate["route"]["coordinates"][0] == pytest.approx(airport("JFK"), abs=0.01)
    assert alternate["filing"] == {"source": "filed", "route_string": AT_SEA}


def test_a_string_that_starts_at_a_fix_gives_no_origin():
    flight = explicit(scene(WALL, {"route": "ALPHA J900\nFOXXX KMIA"}))["flights"][0]
    assert ("origin" in flight, flight["destination"]) == (False, "KMIA")


def test_the_explicit_form_is_read_again_without_navigation_data(monkeypatch):
    given = {"route": OVER_LAND, "alternates": [{"id": "sea", "route": AT_SEA}]}
    first = explicit(scene(WALL, given))
    monkeypatch.delenv("AFP_NAVDATA")
    assert explicit(first) == first


def test_each_kind_of_assumption_is_one_warning_with_a_count():
    skipping = {"route": "KJFK NOWAY ALPHA J900 FOXXX KMIA"}
    flights = [each | {"alternates": []} for each in [*[{"route": OVER_LAND}] * 5, skipping]]
    found = read_request_value(scene(WALL, *flights)).warnings
    assert found == [
        "In the routes of 5 flights (F0, F1, F2 and 2 more), departure and arrival procedures "
        "are flown direct (PALMS3).",
        "In the routes of 1 flight (F5), points that the navigation data lack are skipped (NOWAY).",
    ]


def test_a_string_that_cannot_be_read_is_one_error_that_names_the_flight_and_the_point():
    bad = "KJFK NOWAY KMIA"
    around = {"route": OVER_LAND, "alternates": [{"id": "sea", "route": bad}]}
    found = read_errors(scene(WALL, {"route": bad}, around, {"route": " "}, {"route": "A\x00"}))
    assert sorted(found) == [
        "/flights/0/route",
        "/flights/1/alternates/0/route",
        "/flights/2/route",
        "/flights/3/route",
    ]
    assert found["/flights/0/route"] == ErrorLike("invalid_route", flight_id="F0")
    assert "NOWAY" in found["/flights/0/route"].params["reason"]
    assert found["/flights/2/route"] == ErrorLike("invalid_value", flight_id="F2")


def test_without_navigation_data_one_error_says_what_to_do(monkeypatch):
    monkeypatch.delenv("AFP_NAVDATA")
    (error,) = read_errors(scene(WALL, *[{"route": OVER_LAND}] * 3)).values()
    assert error.code == "navdata_unavailable"
    assert "Download the FAA's" in error.detail
    assert "AFP_NAVDATA" in error.detail


@pytest.mark.parametrize("is_server", [True, False])
def test_a_server_logs_its_path_and_a_command_shows_it(is_server, monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("AFP_NAVDATA", str(tmp_path / "gone"))
    monkeypatch.setattr(process, "may_serve_api", is_server)
    (error,) = read_errors(scene(WALL, {"route": OVER_LAND})).values()
    assert error.code == "navdata_unavailable"
    assert (str(tmp_path) in caplog.text, str(tmp_path) in error.detail) == (
        is_server,
        not is_server,
    )


def test_the_library_reads_strings():
    problem = afp.read_problem(scene(WALL, {"route": "KJFK ALPHA J900 FOXXX KMIA"}))
    assert problem.flights[0].minutes_to_fca > 60


def test_a_request_without_strings_loads_no_navigation_code():
    request = json.dumps(scene(WALL, {"origin": "JFK", "destination": "MIA"}))
    script = (
        f"import afp, json, sys; afp.read_problem(json.loads({request!r}));"
        "print([name for name in sys.modules if name.startswith('afp.navigation')])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "[]"
