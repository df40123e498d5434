"""The routes that the console brought to the API, and how its files are served."""

from bisect import bisect

import pytest

from tests.harness.errors import ErrorLike
from tests.harness.programs import at, general_request, small_request


@pytest.fixture(scope="module")
def job(server):
    return server.solve(small_request())


def test_airports_are_found_by_either_code(server):
    items = server.get("/v1/airports", code=["ord", "KEWR", "nowhere"])["items"]
    positions = {
        each["code"]: (round(each["longitude"]), round(each["latitude"])) for each in items
    }
    assert positions == {"ord": (-88, 42), "KEWR": (-74, 41)}


def test_demand_comes_with_each_scenarios_capacity(server, job):
    periods = server.get(f"{job}/demand")["items"]
    assert [each["start"] for each in periods[:2]] == [at("18:00"), at("18:15")]
    assert [(each["demand"], each["exempt"]) for each in periods[:3]] == [(0, 0), (1, 1), (2, 0)]
    assert [each["capacity"] for each in periods] == [0, 1] * 4 + [15] * 8
    assert [each["scenario_capacities"] for each in periods[:2]] == [[1, 0], [15, 1]]


def test_capacity_follows_a_clearance_at_any_time_and_rate(server, job):
    periods = server.get(f"{job}/demand", cleared_at=at("19:00"), cleared_rate=20)["items"]
    assert [each["capacity"] for each in periods[:9]] == [0, 1, 0, 1, 5, 5, 5, 5, 15]


def test_periods_run_on_to_the_last_entry(server):
    fca = {"start": at("18:00"), "end": at("19:00"), "reduced_rate": 0, "nominal_rate": 1}
    flights = [{"id": "A", "departure": at("18:00"), "minutes_to_fca": 10}]
    job = server.solve({"fca": fca | {"recovery_minutes": 0}, "flights": flights})
    periods = server.get(f"{job}/demand")["items"]
    assert (periods[-1]["start"], periods[-1]["capacity"]) == (at("19:45"), 1)


@pytest.mark.parametrize("query", [{"cleared_at": at("23:00")}, {"cleared_rate": 20}])
def test_a_clearance_that_cannot_be_is_refused_by_name(server, job, query):
    response = server.http.get(f"{job}/demand", params=query)
    assert response.status_code == 422
    assert [fault["pointer"] for fault in response.json()["errors"]] == [
        f"/query/{name}" for name in query
    ]


@pytest.fixture(scope="module")
def network(server):
    """EWR starts at 18:05, counts by the hour and keeps 4 places an hour. One id is a number."""
    request = general_request()
    request["fcas"][1] |= {"start": at("18:05"), "window_minutes": 60, "reserve_rate": 4}
    request["scenarios"][0]["id"] = "2"
    return server.solve(request)


def test_each_fca_has_its_own_periods_and_each_scenario_its_capacity(server, network):
    answer = server.get(f"{network}/demand")
    west, ewr = (each["items"] for each in answer["fcas"])
    assert [each["fca_id"] for each in answer["fcas"]] == ["WEST", "EWR"]
    assert answer["items"] == west
    assert (west[0]["start"], ewr[0]["start"]) == (at("18:00"), at("18:05"))
    assert [each["demand"] for each in ewr[:6]] == [0, 0, 0, 4, 2, 2]
    assert [(each["capacity"], each["reserved"]) for each in ewr[:7]] == [(3, 1)] * 7
    assert sum(each["reserved"] for each in ewr) == 7
    # 1.5 by 18:15; then 2 an hour, 9 an hour, or 9 an hour until 18:25 and 30 after that.
    by_scenario = zip(*(each["scenario_capacities"] for each in west[:8]), strict=True)
    assert list(map(sum, by_scenario)) == [5, 17, 50]


def test_only_the_chosen_fcas_clear(server, network):
    def hourly(**query):
        fcas = server.get(f"{network}/demand", **query)["fcas"]
        return [sum(period["capacity"] for period in each["items"][3:7]) for each in fcas]

    assert hourly() == [6, 12]
    assert hourly(scenario="eases") == [9, 12]
    assert hourly(cleared_at=at("18:20")) == [30, 30]
    assert hourly(cleared_at=at("18:20"), fca_id="EWR", cleared_rate=20) == [6, 20]
    everywhere = server.get(f"{network}/recourse", cleared_at=at("18:05"))
    assert everywhere == server.get(
        f"{network}/recourse", cleared_at=at("18:05"), fca_id=["WEST", "EWR"]
    )
    at_ewr = server.get(f"{network}/recourse", cleared_at=at("18:05"), fca_id="EWR")
    assert everywhere["cost"] < at_ewr["cost"]


def steps(rates):
    return [(each["from"][11:16], each["rate"]) for each in rates]


def test_rates_are_given_as_steps_for_each_stage(server, network):
    west, ewr = server.get(f"{network}/demand")["fcas"]
    assert steps(west["load"]["rates"]) == [("18:00", 6), ("20:00", 30)]
    assert [steps(load["rates"])[1:-1] for load in west["scenario_loads"]] == [
        [("18:15", 2)],
        [("18:15", 9)],
        [("18:15", 9), ("18:25", 30)],
    ]
    assert (west["reserve_rates"], steps(ewr["reserve_rates"])) == (
        [],
        [("18:05", 4), ("20:00", 0)],
    )
    cleared = server.get(f"{network}/demand", cleared_at=at("18:20"), fca_id="EWR", cleared_rate=20)
    assert [steps(each["load"]["rates"])[1] for each in cleared["fcas"]] == [
        ("20:00", 30),
        ("18:20", 20),
    ]


@pytest.mark.parametrize("query", [{"scenario": "eases"}, {"cleared_at": at("18:05")}])
def test_planned_entries_are_those_of_the_stages_dispositions(server, network, query):
    rows = server.get(f"{network}/recourse", **query)["dispositions"]
    for fca in server.get(f"{network}/demand", **query)["fcas"]:
        starts = [period["start"] for period in fca["items"]]
        entries, hybrid = [0] * len(starts), [0] * len(starts)
        for row in rows:
            for each in row["entries"]:
                if each["fca_id"] == fca["fca_id"]:
                    period = bisect(starts, each["time"]) - 1
                    entries[period] += 1
                    hybrid[period] += row["route"] == "hybrid"
        assert (fca["load"]["entries"], fca["load"]["hybrid_entries"]) == (entries, hybrid)
        if "scenario" in query:
            assert fca["load"] == fca["scenario_loads"][1]


def load_of(server, minutes, exempt=False, costs=None, **fca):
    """The initial plan's load, with a flight due at each of these minutes after the start."""
    flights = [
        {"id": f"F{n}", "departure": at("18:00"), "minutes_to_fca": due, "exempt": exempt}
        for n, due in enumerate(minutes)
    ]
    fca |= {"start": at("18:00"), "end": at("20:00"), "nominal_rate": 120}
    job = server.solve({"fca": fca, "flights": flights, "costs": costs or {}})
    return server.get(f"{job}/demand")["fcas"][0]["load"]


@pytest.mark.parametrize(
    ("fca", "busiest"),
    [
        ({"reduced_rate": 10}, 3),
        ({"reduced_rate": 60}, 16),
        ({"reduced_rate": 20, "window_minutes": 60}, 20),
    ],
)
def test_rounding_and_wide_windows_put_no_bar_over_capacity(server, fca, busiest):
    load = load_of(server, [0] * 20, **fca)
    assert max(load["entries"]) == busiest > fca["reduced_rate"] / 4
    assert not any(load["over_capacity"])


def test_exempt_flights_are_over_capacity_but_not_one_alone(server):
    load = load_of(server, [1, 61, 62, 63], exempt=True, reduced_rate=2)
    assert (load["entries"][:5], load["over_capacity"][:5]) == ([1, 0, 0, 0, 3], [0, 0, 0, 0, 2])


def test_entries_before_holding_are_over_capacity(server):
    load = load_of(server, [1] * 5, costs={"holding_per_minute": 0.01}, reduced_rate=8)
    assert (load["entries"][0], load["over_capacity"][0]) == (5, 3)


@pytest.mark.parametrize(("name", "number"), [("clears", 2), ("1", 1), ("2", 0)])
def test_a_scenario_is_chosen_by_id_or_else_by_number(server, network, name, number):
    stored = server.get(f"{network}/scenarios/{number}")
    assert server.get(f"{network}/recourse", scenario=name) == stored
    assert server.get(f"{network}/routes", scenario=name)["type"] == "FeatureCollection"


@pytest.mark.parametrize("route", ["recourse", "demand", "routes", "slots.txt"])
@pytest.mark.parametrize(
    ("query", "status", "expected"),
    [
        ({"scenario": "3"}, 404, None),
        ({"scenario": "eases", "cleared_at": at("18:20")}, 422, ErrorLike("conflict")),
        ({"scenario": "eases", "fca_id": "EWR"}, 422, ErrorLike("required", field="fca_id")),
        ({"cleared_at": at("18:20"), "fca_id": "JFK"}, 422, ErrorLike("unknown_fca", fca_id="JFK")),
        (
            {"cleared_at": at("18:20"), "cleared_rate": 9},
            422,
            ErrorLike("out_of_range", min=12, fca_id="EWR"),
        ),
    ],
)
def test_every_route_refuses_a_stage_alike(server, network, route, query, status, expected):
    response = server.http.get(f"{network}/{route}", params=query)
    assert response.status_code == status
    assert response.json().get("errors", [None]) == [expected]


@pytest.mark.parametrize("path", ["/", "/console/index.html", "/console/leaflet/leaflet.css"])
def test_every_file_carries_the_policy(server, path):
    response = server.http.get(path)
    assert response.status_code == 200
    policy = response.headers["content-security-policy"]
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in policy


@pytest.mark.parametrize("path", ["missing.js", "%2e%2e/site.py", "%00", "x" * 300])
def test_only_the_consoles_files_are_served(server, path):
    assert server.http.get(f"/console/{path}").status_code == 404
