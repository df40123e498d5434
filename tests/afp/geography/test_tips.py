from datetime import UTC, datetime, timedelta

import pytest

import solver
from afp.geography.alternates.tip_loads import tip_warnings
from afp.intake.reading import read_request_value, with_crossings_of
from tests.afp.geography.scenes import (
    EASTBOUND,
    NO_TIP_LIMIT,
    TIMES,
    WALL,
    box,
    line,
    miles,
    network,
    polygon,
    scene,
)
from tests.afp.intake.samples import explicit, read_errors
from tests.app.operations.test_general_revisions import revised
from tests.harness.errors import ErrorLike

LIMITED = {"tip_rate": 8}
CLOSED = {"id": "W", "reduced_rate": 0}


def names(request):
    return [resource["id"] for resource in request["resources"]]


def uses(flight):
    return {a["id"]: [use["resource_id"] for use in a["uses"]] for a in flight["alternates"]}


def stream(count, minutes_apart):
    start = datetime(2026, 7, 1, 18, tzinfo=UTC)
    return [
        {"route": EASTBOUND, "departure": start + timedelta(minutes=n * minutes_apart)}
        for n in range(count)
    ]


def test_each_end_of_a_line_is_a_resource_that_the_detour_around_it_uses():
    request = explicit(scene(WALL, EASTBOUND, fca={"id": "W"}, routing=LIMITED))
    north, south = request["resources"]
    assert (north["id"], south["id"], north["rate"]) == ("W north tip", "W south tip", 8)
    assert north["geometry"]["coordinates"][0] == [0, 1]
    assert miles(*north["geometry"]["coordinates"]) == pytest.approx(120, abs=0.1)
    assert uses(request["flights"][0]) == {"left": ["W north tip"], "right": ["W south tip"]}


def test_an_alternate_of_your_own_uses_a_tip_only_if_it_passes_near():
    near, far = (line((-5, 0), (0, latitude), (5, 0)) for latitude in (2, 4))
    own = [{"id": "near", "route": near, "uses": []}, {"id": "far", "route": far}]
    request = explicit(scene(WALL, {"route": EASTBOUND, "alternates": own}, routing=LIMITED))
    assert uses(request["flights"][0]) == {"near": ["FCA north tip"], "far": []}


@pytest.mark.parametrize(("half_width", "tips"), [(0.2, 2), (1.5, 4)])
def test_every_detour_around_a_polygon_passes_a_tip(half_width, tips):
    shape = polygon(box(-half_width, -1.5, half_width, 1.5))
    routes = [EASTBOUND, line((0, -6), (0, 6)), line((-5, -5), (5, 5))]
    request = explicit(scene(shape, *routes, routing=LIMITED))
    assert len(request["resources"]) == tips
    assert all(used for flight in request["flights"] for used in uses(flight).values())


def test_where_one_fca_carries_on_from_another_there_is_no_tip():
    fcas = [{"id": "A", "geometry": WALL}, {"id": "B", "geometry": line((0, 1), (0.2, 4))}]
    assert names(explicit(network(fcas, EASTBOUND, routing=LIMITED))) == [
        "A south tip",
        "B north tip",
    ]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_fca_that_is_tiny_or_across_the_world_has_its_tips():
    shapes = {"A": line((0, 0), (0, 1e-5)), "B": line((170, 0), (170, 2))}
    fcas = [{"id": name, "geometry": shape} for name, shape in shapes.items()]
    expected = ["A north tip", "A south tip", "B north tip", "B south tip"]
    assert names(explicit(network(fcas, EASTBOUND, routing=LIMITED))) == expected


def test_tips_are_added_once_and_keep_a_rate_that_is_changed():
    own = {"id": "FCA north tip", "rate": 3}
    request = explicit(scene(WALL, EASTBOUND, routing=LIMITED, resources=[own]))
    assert names(request) == ["FCA north tip", "FCA north tip-2", "FCA south tip"]
    request["resources"][1]["rate"], request["fca"]["id"] = 2, "RENAMED"
    assert explicit(request) == request


def test_tips_follow_an_fca_that_moves_once_the_flights_are_worked_out_afresh():
    moved = scene(line((1, -1), (1, 2)), EASTBOUND, routing={"tip_rate": 5})
    stale = explicit(scene(WALL, EASTBOUND, routing=LIMITED))["resources"]
    assert explicit(moved | {"resources": stale}) == explicit(moved)


def test_an_added_fca_gets_tips_that_the_old_alternates_use():
    request = explicit(network([{"id": "A", "geometry": WALL}], EASTBOUND, routing=LIMITED))
    request["fcas"].append(TIMES | {"id": "B", "geometry": line((2, -0.5), (2, 0.3))})
    flight = explicit(with_crossings_of(request, ["B"]))["flights"][0]
    assert uses(flight)["left"] == ["A north tip", "B north tip"]


def test_an_airborne_flight_takes_a_slot_at_the_tip_of_an_fca_that_is_added(server):
    job = server.solve(scene(WALL, EASTBOUND, fca=CLOSED, routing=LIMITED))
    added = TIMES | {"id": "B", "geometry": line((2, -0.5), (2, 0.3))}
    plan = revised(server, job, planning_time="2026-07-01T18:10:00Z", fcas=[added])[2]
    loaded = [each["resource_id"] for each in plan["resources"] if each["windows"]]
    assert loaded == ["W north tip", "B north tip"]


def test_too_many_parts_share_their_tips():
    cells = [polygon(box(0, y / 2, 0.2, y / 2 + 0.2))["coordinates"] for y in range(-10, 10)]
    shape = {"type": "MultiPolygon", "coordinates": cells}
    read = read_request_value(scene(shape, EASTBOUND, routing=LIMITED))
    assert len(read.problem.resources) == 2
    assert "more than 64 tips" in read.warnings[0]


def test_tips_do_not_count_toward_the_limit_on_resources():
    own = [{"id": f"R{n}", "rate": 1} for n in range(65)]
    request = explicit(scene(WALL, EASTBOUND, resources=own[:64]))
    assert len(request["resources"]) == 66 and explicit(request) == request
    assert read_errors(scene(WALL, EASTBOUND, resources=own))["/resources"] == ErrorLike(
        "limit_exceeded", field="resources"
    )


def test_an_omitted_tip_rate_is_30_and_null_is_no_limit():
    limited = explicit(scene(WALL, EASTBOUND))
    assert [limited["routing"]["tip_rate"], *(r["rate"] for r in limited["resources"])] == [30] * 3
    unlimited = explicit(scene(WALL, EASTBOUND, routing=NO_TIP_LIMIT))
    assert (unlimited["routing"]["tip_rate"], unlimited["resources"]) == (None, [])
    assert explicit(unlimited) == unlimited


def test_by_default_30_flights_an_hour_pass_a_tip():
    read = read_request_value(scene(WALL, *stream(130, 1), fca=CLOSED))
    north = solver.solve(read.problem).resources[0]
    assert sum(window.initial for window in north.windows[1:5]) == 30


def test_a_plan_keeps_to_the_tip_rate():
    read = read_request_value(scene(WALL, *stream(15, 0), fca=CLOSED, routing=LIMITED))
    plan = solver.solve(read.problem)
    # They come at once, and each of the two tips has two slots in a window of 15 minutes.
    assert plan.initial.secondary_flights == 4
    assert tip_warnings(read.document, plan) == []


@pytest.mark.parametrize(("minutes_apart", "load"), [(1.5, 40), (2, None)])
def test_with_no_limit_a_plan_that_crowds_a_tip_gets_a_warning(minutes_apart, load):
    flights = stream(50, minutes_apart)
    read = read_request_value(scene(WALL, *flights, fca=CLOSED, routing=NO_TIP_LIMIT))
    warnings = tip_warnings(read.document, solver.solve(read.problem))
    assert len(warnings) == (load is not None)
    for warning in warnings:
        assert f"sends {load} rerouted flights past the W north tip" in warning
        assert "routing.tip_rate" in warning
