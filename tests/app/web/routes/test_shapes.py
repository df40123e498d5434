"""Published shapes, from a file to a plan: by the API, the command and the library."""

import json
import subprocess
import sys

import pytest

import afp
from afp.intake.reading import read_request_value
from tests.afp.geography.scenes import EASTBOUND, START, TIMES, minutes, polygon, scene
from tests.afp.intake.samples import explicit
from tests.afp.schema.shapes.samples import SQUARE, SQUARE_WKT, feature, zipped
from tests.afp.schema.shapes.test_files import EXPECTED, KML
from tests.harness.errors import ErrorLike, get_response_errors

LAYERED = feature(SQUARE, floor=240, ceiling=450)
KMZ = zipped({"doc.kml": KML})


@pytest.mark.parametrize("sent", [{"content": KMZ}, {"files": {"file": ("a.kmz", KMZ)}}])
def test_the_file_is_the_body_or_part_of_a_form(server, sent):
    assert server.http.post("/v1/shapes", **sent).json() == EXPECTED


def test_a_refusal_is_a_422(server):
    answer = server.http.post("/v1/shapes", content="POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))")
    assert get_response_errors(answer) == {"": ErrorLike("invalid_geometry")}
    assert "crosses itself at (1, 1)" in answer.json()["detail"]


def test_the_command_prints_the_same():
    command = [sys.executable, "-m", "app.cli", "shape", "-"]
    done = subprocess.run(command, input=KMZ, capture_output=True, check=True)
    assert json.loads(done.stdout) == EXPECTED


@pytest.mark.parametrize("text", [SQUARE_WKT, KML], ids=["wkt", "kml"])
def test_the_explicit_form_holds_geojson(text):
    assert explicit(scene(text, EASTBOUND)) == explicit(scene(SQUARE, EASTBOUND))


def test_a_valid_ring_is_accepted_however_close_its_edges_run():
    sliver = polygon(
        [(-3, 45), (0, 45), (0, 43), (3, 43), (3, 46), (-0.1, 45.000001), (-2.9, 45.000001)]
    )
    route = {"type": "LineString", "coordinates": [[1, 40], [1, 50]]}
    (flight,) = afp.read_problem(scene(sliver, route)).flights
    assert flight.minutes_to_fca == pytest.approx(minutes((1, 40), (1, 43)), abs=0.02)


def test_a_features_altitudes_are_warned_of_and_not_applied():
    with pytest.warns(afp.RequestWarning, match="floor_ft to 24000 and fca.ceiling_ft to 45000"):
        problem = afp.read_problem(scene(LAYERED, {"route": EASTBOUND, "altitude_ft": 9000}))
    assert problem.flights[0].minutes_to_fca is not None


def test_limits_that_the_fca_sets_are_not_warned_of():
    def warnings(**limits):
        flight = {"route": EASTBOUND, "altitude_ft": 30_000}
        return read_request_value(scene(LAYERED, flight, fca=limits)).warnings

    assert "set fca.ceiling_ft to 45000 (" in warnings(floor_ft=20_000)[0]
    assert warnings(floor_ft=20_000, ceiling_ft=40_000) == []


def test_a_resources_shape_is_warned_of():
    resources = [{"id": "R", "rate": 9, "geometry": LAYERED}]
    warnings = read_request_value(scene(SQUARE, EASTBOUND, resources=resources)).warnings
    assert warnings[0].startswith("resources[0].geometry gives altitudes (floor 240, ceiling 450)")


def test_a_revision_may_repeat_a_shape_and_is_warned_of_a_new_one(server):
    request = scene(SQUARE_WKT, EASTBOUND, fca={"id": "A", "reduced_rate": 30})
    job = server.http.post("/v1/jobs", json=request).json()["id"]
    server.http.get(f"/v1/jobs/{job}", params={"wait": 60})
    fcas = [{"id": "A", "geometry": LAYERED}, TIMES | {"id": "B", "geometry": LAYERED}]
    body = {"planning_time": START, "fcas": fcas}
    (warning,) = server.http.post(f"/v1/jobs/{job}/revisions", json=body).json()["warnings"]
    assert "set fcas[1].floor_ft to 24000" in warning
