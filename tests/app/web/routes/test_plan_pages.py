"""The summary and the pages of flights say what the whole plan says."""

from collections import Counter
from dataclasses import asdict
from types import SimpleNamespace

import pytest

import solver
from afp.examples.network import network_request
from app.schema.plan import FlightPage
from app.schema.summary import Summary
from tests.harness.errors import ErrorLike, get_response_errors
from tests.harness.programs import at, general_request, small_request


def ids(page):
    return [flight["flight_id"] for flight in page["items"]]


def without_dispositions(stage):
    return {name: value for name, value in stage.items() if name != "dispositions"}


@pytest.mark.parametrize(
    "make",
    [small_request, general_request, lambda: small_request(flights=[]), "network"],
    ids=["small", "general", "empty", "network"],
)
def test_the_summary_has_the_figures_of_the_whole_plan(each_server, make):
    job = each_server.solve(network_request(flights=60) if make == "network" else make())
    summary, plan, request = (each_server.get(f"{job}/{n}") for n in ("summary", "plan", "request"))
    assert Summary.model_validate(summary).model_dump(mode="json", by_alias=True) == summary
    assert summary["request"] | {"flights": request["flights"]} == request
    assert "flights" not in summary["request"]
    assert summary["unaffected_flights"] == len(plan["unaffected"])
    assert all(summary[name] == plan[name] for name in ("expected_cost", "status", "fairness"))
    assert summary["initial"] == each_server.get(f"{job}/figures")
    for stage, whole in zip(
        [summary["initial"], *summary["scenarios"]],
        [plan["initial"], *plan["scenarios"]],
        strict=True,
    ):
        rows = [SimpleNamespace(**row) for row in whole["dispositions"]]
        assert stage["advisory"] == asdict(solver.advisory_figures(rows))
        assert stage.items() >= without_dispositions(whole).items()
    for number, stage in enumerate(summary["scenarios"]):
        marked = each_server.get(f"{job}/scenarios/{number}")
        assert stage.items() >= without_dispositions(marked).items()
        changes = Counter(row["change"] for row in marked["dispositions"] if row["changed"])
        assert Counter(stage["change_counts"]) == changes
        assert stage == each_server.get(f"{job}/figures", scenario=number)
        listed = each_server.get(f"{job}/flights", scenario=number)["items"]
        pairs = zip(listed, marked["dispositions"], strict=True)
        assert all(row.items() >= disposition.items() for row, disposition in pairs)


def test_the_advisory_figures_of_a_plan_that_is_worked_out_by_hand(server):
    job = server.solve(small_request())
    initial = server.get(f"{job}/summary")["initial"]["advisory"]
    assert initial == {
        "flights": 3,
        "controlled_flights": 2,
        "delayed_flights": 1,
        "rerouted_flights": 1,
        "average_delay_minutes": 11,
        "longest_delay_minutes": 22,
    }
    cleared = server.get(f"{job}/recourse", cleared_at=at("18:13"))
    assert cleared["advisory"] == initial | dict.fromkeys(
        ("delayed_flights", "average_delay_minutes", "longest_delay_minutes"), 0
    )
    figures = server.get(f"{job}/figures", cleared_at=at("18:13"))
    assert figures.items() >= without_dispositions(cleared).items()


def test_flights_are_searched_filtered_and_sorted_in_any_stage(each_server):
    job = each_server.solve(small_request())

    def listed(**query):
        page = each_server.get(f"{job}/flights", **query)
        assert FlightPage.model_validate(page).model_dump(mode="json", exclude_unset=True) == page
        return page

    assert ids(listed(carrier="ua")) == ids(listed(search=" uA ")) == ["UA1", "UA2"]
    assert ids(listed(search="msp ewr")) == ids(listed(show="rerouted")) == ["DL3"]
    assert ids(listed(show="held")) == ids(listed(scenario=0, show="released")) == ["UA2"]
    assert ids(listed(scenario=0, show="held")) == ids(listed(show="changed")) == []
    assert ids(listed(scenario=0, route="hybrid")) == ids(listed(flight_id="DL3")) == ["DL3"]
    assert ids(listed(cleared_at=at("18:13"), show="hybrid")) == ["DL3"]
    held = listed(flight_id="UA2")["items"][0]["departure"]
    assert ids(listed(departs_from=held, carrier="UA")) == ["UA2"]
    assert ids(listed(departs_from=held, carrier="UA", scenario=0)) == []
    assert listed(carrier="DL", limit=1)["advisory"]["rerouted_flights"] == 1
    assert listed(carrier="UA", limit=1)["advisory"]["longest_delay_minutes"] == 22
    assert "change" not in listed()["items"][0]
    assert listed(search="ua Zz dl4")["unknown_words"] == ["Zz"]

    assert ids(listed(sort="-cost")) == ["UA2", "DL3", "UA1"]
    assert ids(listed(sort="fca_time"))[-1] == ids(listed(sort="-fca_time"))[-1] == "DL3"
    first = listed(sort="-cost", carrier="UA", limit=1)
    second = listed(sort="-cost", carrier="UA", limit=1, cursor=first["next"])
    assert (ids(first), ids(second), second["next"], second["total"]) == (["UA2"], ["UA1"], None, 2)
    assert listed(sort="-cost", carrier="UA", offset=1) == second


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("carrier", "ZZ", ErrorLike("unknown_carrier")),
        ("enters", "NORTH", ErrorLike("unknown_fca", fca_id="NORTH")),
        ("sort", "price", ErrorLike("invalid_value", field="sort")),
        ("departs_from", "soon", ErrorLike("invalid_time", value="soon")),
        ("show", "late", ErrorLike("invalid_value", value="late")),
        ("limit", "0", ErrorLike("out_of_range", min=1)),
        ("limit", "few", ErrorLike("invalid_type", value="few")),
    ],
)
def test_an_unknown_filter_is_named(server, name, value, expected):
    response = server.http.get(f"{server.solve(small_request())}/flights", params={name: value})
    assert get_response_errors(response) == {f"/query/{name}": expected}


def test_unaffected_flights_and_changes_are_paged(server):
    request = small_request()
    request["flights"] += [
        {"id": f"N{n}", "carrier": "NK", "departure": at("18:00"), "miss_reason": "goes north"}
        for n in (10, 9)
    ]
    job = server.solve(request)
    assert server.get(f"{job}/flights", carrier="nk")["items"] == []
    assert ids(server.get(f"{job}/unaffected", search="NORTH", sort="flight_id")) == ["N9", "N10"]
    page = server.get(f"{job}/unaffected", search="nk", sort="flight_id", offset=1)
    assert (page["total"], page["items"][0]["reason"]) == (2, "goes north")

    assert server.http.get(f"{job}/changed-flights").json()["code"] == "not_a_revision"
    body = {"planning_time": at("17:00"), "cancelled": ["UA1"], "freeze_minutes": 5}
    answer = server.http.post(f"{job}/revisions", json=body)
    assert answer.status_code == 202, answer.text
    child = f"/v1/jobs/{server.wait(answer.json()['id'])['id']}"
    summary = server.get(f"{child}/summary")
    assert (summary["freeze_minutes"], summary["carriers"]) == (5, ["DL", "NK", "UA"])
    changes = server.get(f"{child}/changes")["changes"]
    assert server.get(f"{child}/changed-flights")["items"] == changes
    last = server.get(f"{child}/changed-flights", sort="moved", offset=len(changes) - 1)
    assert (ids(last), last["total"]) == (["UA1"], len(changes))


def test_a_comparison_is_looked_for_without_being_started(server):
    path = f"{server.solve(small_request())}/comparison"
    assert [server.http.get(f"{path}?start=false").status_code for _ in range(2)] == [204, 204]
    assert server.http.get(path).status_code == 202
    assert server.http.get(f"{path}?start=false").status_code in (200, 202)
