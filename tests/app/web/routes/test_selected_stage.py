"""Explanations and downloads of the stage that `scenario` or `cleared_at` selects."""

import csv
import io
from dataclasses import replace
from datetime import datetime

import orjson
import pytest
from openpyxl import load_workbook

import solver
from afp import read_problem
from afp.analysis.stages import SelectedStage, StageChoice
from afp.exports import sheets
from app.runtime.serialisation import to_json
from tests.harness.programs import at, general_request

CLEARANCE = {"cleared_at": at("18:07"), "cleared_rate": 24, "fca_id": "WEST"}
SELECTIONS = [({"scenario": "worsens"}, "scenario 1"), (CLEARANCE, "clearance")]


@pytest.fixture(scope="module")
def job(server):
    return server.solve(general_request())


def read_csv(response):
    return list(csv.DictReader(io.StringIO(response.text)))


def get_departures(rows):
    return {row["flight_id"]: row["departure"] for row in rows}


def test_why_is_the_librarys_for_the_selected_stage(server, job):
    problem = read_problem(general_request())
    plan = solver.solve(problem)
    cleared_at = datetime.fromisoformat(CLEARANCE["cleared_at"])
    for query, arguments in (
        ({"scenario": "clears"}, {"scenario": "clears"}),
        (CLEARANCE, {"cleared_at": cleared_at, "cleared_rate": 24, "fca_ids": ["WEST"]}),
    ):
        stage = server.get(f"{job}/recourse", **query)
        row = next(row for row in stage["dispositions"] if row["changed"])
        why = server.get(f"{job}/flights/{row['flight_id']}", **query)["why"]
        assert (why["scenario_time"], why["cost"]) == (stage["time"], row["cost"])
        expected = solver.explain(problem, plan, row["flight_id"], **arguments)
        assert why == orjson.loads(to_json(expected))


@pytest.mark.parametrize(("query", "stage_name"), SELECTIONS)
def test_each_download_holds_the_selected_stage(server, job, query, stage_name):
    stage, plan = server.get(f"{job}/recourse", **query), server.get(f"{job}/plan")
    expected = get_departures(stage["dispositions"])
    assert expected != get_departures(plan["initial"]["dispositions"])

    document = server.get(f"{job}/plan", **query)
    assert get_departures(document.pop("selected_stage")["dispositions"]) == expected
    assert document == plan

    rows = read_csv(server.http.get(f"{job}/plan.csv", params=query))
    selected = [row for row in rows if row["selected"] == "true"]
    assert get_departures(selected) == expected
    assert {(row["stage"], row["cleared_fca_ids"]) for row in selected} == {
        (stage_name, query.get("fca_id", ""))
    }
    expected_cost = sum(float(row["probability"]) * float(row["cost"]) for row in rows)
    holding = sum(
        s["probability"] * s["holding_minutes"] for s in [plan["initial"], *plan["scenarios"]]
    )
    assert expected_cost + 2 * holding == pytest.approx(plan["expected_cost"])

    book = load_workbook(io.BytesIO(server.http.get(f"{job}/plan.xlsx", params=query).content))
    header, *cells = book.active.values
    assert book.active.title.startswith(stage_name.capitalize())
    assert {row[0]: f"{row[header.index('departure')]:%FT%TZ}" for row in cells} == expected
    assert [sheet for sheet in book if sheet.sheet_view.tabSelected] in ([], [book.active])
    assert ("selected stage", stage_name) in book["Summary"].values


def test_the_slot_list_states_which_fcas_clear_and_to_what_rate(server, job):
    text = server.http.get(f"{job}/slots.txt", params=CLEARANCE).text
    assert "CLEARED AT: 011807\nCLEARED FCAS: WEST\nCLEARED RATE: 24 AN HOUR\n" in text


def test_the_changes_of_a_revision_lead_to_the_selected_stage(server, job):
    response = server.http.post(f"{job}/revisions", json={"planning_time": at("18:01")})
    server.wait(response.json()["id"])
    revision = response.headers["Location"]
    assert server.get(f"{revision}/changes")["changes"] == []
    rows = server.get(f"{revision}/recourse", **CLEARANCE)["dispositions"]
    changes = server.get(f"{revision}/changes", **CLEARANCE)["changes"]
    expected = get_departures(row for row in rows if row["changed"])
    assert get_departures(change["after"] for change in changes) == expected != {}


@pytest.mark.parametrize("path", ["plan", "plan.csv", "plan.xlsx", "flights/DL1"])
def test_an_invalid_selection_is_rejected(server, job, path):
    assert server.http.get(f"{job}/{path}", params={"scenario": "unknown"}).status_code == 404
    assert server.http.get(f"{job}/{path}", params={"cleared_rate": 9}).status_code == 422


def test_a_large_workbook_lists_every_flight_of_the_selected_stage(server, job, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_WORKBOOK_ROWS", 1)
    plan = solver.solve(read_problem(general_request()))
    selected = SelectedStage(plan.scenarios[1], 1, StageChoice(scenario="worsens"))
    document = server.http.get(f"{job}/request").content
    book = load_workbook(io.BytesIO(sheets.plan_workbook(document, plan, None, selected)))
    assert book.active.max_row == book["Initial"].max_row > book["Scenario 0 eases"].max_row


@pytest.mark.parametrize("time_limit_reached", [False, True])
def test_the_workbook_states_a_timeout_below_the_gap(server, job, time_limit_reached):
    plan = replace(
        solver.solve(read_problem(general_request())), time_limit_reached=time_limit_reached
    )
    document = server.http.get(f"{job}/request").content
    rows = list(load_workbook(io.BytesIO(sheets.plan_workbook(document, plan)))["Summary"].values)
    assert rows[[name for name, _ in rows].index("gap") + 1] == (
        "time_limit_reached",
        time_limit_reached,
    )
