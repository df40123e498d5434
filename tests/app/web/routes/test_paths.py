from collections import Counter

import pytest
from shapely.geometry import shape

from afp.examples.network import network_request
from afp.examples.paper import paper_request
from afp.examples.storm import storm_request
from afp.geography.maps.flows import MAX_FLOWS
from app.schema.features import FlowCollection
from tests.afp.geography.scenes import NM_A_MINUTE, line, miles
from tests.afp.intake.samples import sample
from tests.harness.programs import at, small_request

RESOURCE = {"id": "south", "rate": 1000, "geometry": line((-82.9, 33.2), (-83, 32))}
STORM = storm_request(flights=150) | {"resources": [RESOURCE], "routing": {"tip_rate": None}}


@pytest.fixture(scope="module")
def job(server):
    return server.solve(STORM)


def flights_of(collection):
    features = [f for f in collection["features"] if f["properties"]["kind"] == "flight"]
    return {feature["properties"]["flight_id"]: feature for feature in features}


def test_the_shapes_come_first_in_a_geojson_answer(server, job):
    answer = server.http.get(f"{job}/routes")
    fca, resource, *flights = answer.json()["features"]
    assert answer.headers["content-type"] == "application/geo+json"
    assert (fca["geometry"], fca["properties"]["kind"]) == (STORM["fca"]["geometry"], "fca")
    assert resource["properties"] == {"kind": "resource", "id": "south"}
    assert len(flights) == 150


def test_each_path_is_as_long_as_the_plan_says_and_crosses_only_if_it_should(server, job):
    plan, fca = server.get(f"{job}/plan"), shape(STORM["fca"]["geometry"])
    request = {flight["id"]: flight for flight in server.get(f"{job}/request")["flights"]}
    stages = [({}, plan["initial"]), *(({"scenario": n}, plan["scenarios"][n]) for n in (0, 2, 3))]
    seen = set()
    for query, stage in stages:
        drawn = flights_of(server.get(f"{job}/routes", **query))
        for disposition in stage["dispositions"]:
            feature = drawn[disposition["flight_id"]]
            points = feature["geometry"]["coordinates"]
            extra = (miles(*points) - miles(points[0], points[-1])) / NM_A_MINUTE
            assert extra == pytest.approx(disposition["extra_air_minutes"], abs=0.05)
            assert shape(feature["geometry"]).intersects(fca) == bool(disposition["fca_time"])
            assert feature["properties"]["route"] == disposition["route"]
            assert feature["properties"]["origin"] == request[disposition["flight_id"]]["origin"]
            seen.add(disposition["route"])
    assert seen == {"primary", "secondary", "hybrid"}


def test_changed_only_holds_just_the_paths_that_differ_at_any_time(server, job):
    query = {"cleared_at": "2026-07-01T21:07:00+02:00"}
    initial = flights_of(server.get(f"{job}/routes"))
    later = flights_of(server.get(f"{job}/routes", **query))
    differing = {id: f for id, f in later.items() if f["geometry"] != initial[id]["geometry"]}
    assert differing
    assert flights_of(server.get(f"{job}/routes", changed_only=True, **query)) == differing
    assert flights_of(server.get(f"{job}/routes?cleared_at={query['cleared_at']}")) == later


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("scenario=6", 404, "scenarios 0 to 5"),
        ("scenario=0&cleared_at=2026-07-01T19:00:00Z", 422, "not both"),
        ("cleared_rate=50", 422, "needs cleared_at"),
        ("cleared_at=2026-07-01T19:00:00", 422, "no UTC offset"),
        ("cleared_at=2026-07-09T19:00:00Z", 422, "/query/cleared_at"),
    ],
)
def test_a_bad_query_says_what_is_wrong(server, job, query, status, words):
    answer = server.http.get(f"{job}/routes?{query}")
    assert answer.status_code == status and words in answer.text


def test_a_request_without_geography_has_features_without_geometry(server):
    features = server.get(f"{server.solve(sample())}/routes", scenario=0)["features"]
    assert [feature["geometry"] for feature in features] == [None, None]


def test_a_general_job_has_every_fca_and_paths_that_cross_where_the_plan_says(server):
    job = server.solve(network_request(flights=60))
    features = server.get(f"{job}/routes", scenario="clears")["features"]
    shapes = {feature["properties"]["id"]: shape(feature["geometry"]) for feature in features[:3]}
    assert [each.geom_type for each in shapes.values()] == ["LineString", "LineString", "Point"]
    drawn = flights_of({"features": features})
    stage = next(each for each in server.get(f"{job}/plan")["scenarios"] if each["id"] == "clears")
    assert len(drawn) == len(stage["dispositions"]) == 60
    for disposition in stage["dispositions"]:
        path = shape(drawn[disposition["flight_id"]]["geometry"])
        met = {name for name, place in shapes.items() if path.distance(place) < 0.002}
        assert {entry["fca_id"] for entry in disposition["entries"]} <= met


@pytest.mark.parametrize("stage", [{}, {"scenario": 1}])
def test_each_flight_is_in_one_flow_which_is_drawn_as_one_of_its_paths(server, job, stage):
    routes, answer = (
        flights_of(server.get(f"{job}/routes", **stage)),
        server.get(f"{job}/flows", **stage),
    )
    assert FlowCollection.model_validate(answer).model_dump(mode="json") == answer
    assert answer["bundled"]
    assert 5 < len(answer["features"]) <= MAX_FLOWS
    kinds = Counter()
    for flow in answer["features"]:
        about = flow["properties"]
        kinds[about["kind"].replace("reverted", "primary")] += about["flights"]
        assert flow["geometry"] == routes[about["flight_id"]]["geometry"]
        crosses = shape(flow["geometry"]).distance(shape(STORM["fca"]["geometry"])) < 0.05
        assert crosses == (about["kind"] != "secondary") == bool(about["fca_ids"])
    assert kinds == Counter(each["properties"]["route"] for each in routes.values())

    every = server.get(f"{job}/flows", bundle=False, **stage)["features"]
    assert sum(flow["properties"]["flights"] for flow in every) == len(routes)
    assert {str(f["geometry"]) for f in every} == {str(f["geometry"]) for f in routes.values()}


def test_flows_join_both_directions_and_keep_far_routes_apart(server):
    trips = [("ORD", "LGA")] * 3 + [("LGA", "ORD"), ("NRT", "SFO"), ("ATL", "ATL"), (None, None)]
    flights = [
        {
            "id": f"F{n}",
            "departure": at("18:00"),
            "minutes_to_fca": 9,
            "origin": a,
            "destination": b,
        }
        for n, (a, b) in enumerate(trips)
    ]
    job = server.solve(small_request(flights=flights))
    answer = server.get(f"{job}/flows", bundle=True)
    names = ("flights", "opposite_flights", "from_airports", "to_airports")
    first, *rest = ([flow["properties"][name] for name in names] for flow in answer["features"])
    assert first == [4, 1, ["ORD"], ["LGA"]]
    assert sorted(rest) == [[1, 0, ["ATL"], ["ATL"]], [1, 0, ["NRT"], ["SFO"]]]
    assert answer["undrawn_flights"] == 1
    few = server.get(f"{job}/flows", search="lga")
    assert (few["bundled"], [f["properties"]["flights"] for f in few["features"]]) == (
        False,
        [3, 1],
    )
    assert server.get(f"{job}/flows", show="changed", bundle=True)["features"] == []
    assert server.get(f"{job}/summary")["has_geography"]


def test_a_request_with_no_paths_has_no_flows(server):
    job = server.solve(paper_request())
    answer = server.get(f"{job}/flows", bundle=True)
    assert (answer["features"], answer["undrawn_flights"]) == ([], 200)
    assert not server.get(f"{job}/summary")["has_geography"]
