import pytest

import solver
from afp.examples.catalogue import EXAMPLES
from afp.examples.network import network_request
from afp.examples.storm import storm_request
from afp.intake.reading import read_request_value


@pytest.mark.parametrize(
    ("name", "cost"),
    [("paper", 2292.19), ("paper-no-hybrid", 2524.03), ("paper-no-reroute", 6476.00)],
)
def test_the_papers_cases_plan_to_their_optima(name, cost):
    request = EXAMPLES[name]()
    request["options"] |= {"relative_gap": 0, "time_limit_seconds": 600}
    plan = solver.solve(read_request_value(request).problem)
    assert plan.status == "optimal"
    assert plan.expected_cost == pytest.approx(cost, abs=0.006)


@pytest.mark.parametrize(
    "size",
    [{}, {"flights": 1, "scenarios": 0}, {"flights": 90, "scenarios": 48, "slot_minutes": 5}],
)
def test_the_storm_has_the_size_asked_for_and_nothing_doubtful(size):
    read = read_request_value(storm_request(**size))
    problem = read.problem
    affected = sum(period.demand for period in solver.demand(problem))
    made = {"flights": affected, "scenarios": len(problem.clearance)}
    made["slot_minutes"] = problem.slot_minutes
    assert made == {"flights": 1000, "scenarios": 6, "slot_minutes": 2} | size
    assert read.warnings == []


def test_the_storm_depends_on_its_seed_alone():
    assert storm_request(flights=50) == storm_request(flights=50)
    assert storm_request(flights=50) != storm_request(flights=50, seed=2)


def test_the_service_lists_and_generates_the_examples(server):
    assert [item["name"] for item in server.get("/v1/examples")["items"]] == list(EXAMPLES)
    assert server.get("/v1/examples/storm") == storm_request()
    missing = server.http.get("/v1/examples/calm")
    assert missing.status_code == 404 and "storm, paper" in missing.json()["detail"]


def test_the_network_is_proven_optimal_and_holds_only_where_the_weather_is_bad():
    read = read_request_value(EXAMPLES["network"]())
    plan = solver.solve(read.problem)
    assert (read.warnings, plan.status, len(plan.initial.dispositions)) == ([], "optimal", 500)
    holding = {stage.id: stage.holding_minutes for stage in plan.scenarios}
    assert holding["worsens"] > holding["clears"]
    rerouted = [row for row in plan.initial.dispositions if row.alternate_id]
    entered = {tuple(entry.fca_id for entry in row.entries) for row in rerouted}
    assert entered >= {(), ("SOUTH",), ("EWR",)}
    cost = {stage.id: stage.cost for stage in plan.scenarios}
    assert cost["clears"] < cost["eases"] < plan.initial.cost < cost["lasts longer"]


def test_the_network_has_the_size_and_widths_asked_for():
    request = network_request(seed=2, flights=40, slot_minutes=2, window_minutes=4)
    problem = read_request_value(request).problem
    assert (len(problem.flights), problem.slot_minutes) == (40, 2)
    assert {fca.window_minutes for fca in problem.fcas} == {4}
    assert request == network_request(2, 40, 2, 4) != network_request(3, 40, 2, 4)
