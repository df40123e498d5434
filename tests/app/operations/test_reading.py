"""Recourse, why, comparison and downloads."""

import csv
import io
from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook

import solver
from afp.analysis.changes import change_between
from afp.exports import sheets
from afp.intake.reading import read_request_value
from app.schema.comparison import with_later_fields
from tests.harness.programs import at, small_request
from tests.harness.waiting import until


def test_recourse_at_a_listed_time_is_that_scenario(server, small):
    recourse = server.get(f"{small}/recourse", cleared_at="2026-07-01T14:14:00-04:00")
    assert recourse == server.get(f"{small}/scenarios/0")


@pytest.mark.parametrize(
    ("asked", "cost", "changes"),
    [
        ({"cleared_at": at("18:16")}, 4, [None, "diverted", "released"]),
        ({"cleared_at": at("18:30")}, 22, [None, None, "released"]),
        ({"cleared_at": at("18:14"), "cleared_rate": 2}, 34, [None, None, None]),
    ],
)
def test_recourse_at_any_time_and_rate(server, small, asked, cost, changes):
    recourse = server.get(f"{small}/recourse", **asked)
    assert (recourse["time"], recourse["cost"]) == (asked["cleared_at"], cost)
    assert [row["change"] for row in recourse["dispositions"]] == changes


@pytest.mark.parametrize(
    "wrong",
    [
        {"cleared_at": at("20:01")},
        {"cleared_at": "18:30"},
        {"cleared_rate": 1},
        {"cleared_rate": "nan"},
    ],
)
def test_a_clearance_that_cannot_be_is_refused(server, small, wrong):
    response = server.http.get(f"{small}/recourse", params={"cleared_at": at("18:30")} | wrong)
    assert [fault["pointer"] for fault in response.json()["errors"]] == [
        f"/query/{n}" for n in wrong
    ]


def test_a_flights_answer_says_why(server, small):
    why = server.get(f"{small}/flights/DL3")["why"]
    assert (why["cost"], why["expected_cost"]) == (12, 9.6)
    assert [(c["kind"], c["cost"], c["obstacle"]) for c in why["choices"]][1:] == [
        ("earliest_slot", 0, "slot_full"),
        ("schedule_order_slot", 26, "slot_full"),
        ("first_free_slot", 56, None),
    ]


def test_a_comparison_is_queued_and_then_kept(each_server):
    path = f"{each_server.solve(small_request())}/comparison"
    assert each_server.http.get(path).status_code == 202
    until(lambda: each_server.http.get(path).status_code != 202, "the comparison")
    comparison = each_server.get(path)
    costs = {each["name"]: each["expected_cost"] for each in comparison["plans"]}
    assert costs.items() >= {("this_plan", 25), ("no_hybrids", 27.4), ("no_reroutes", 58.8)}
    assert comparison["value_of_perfect_forecast"] == 25 - costs["perfect_foresight"]
    assert each_server.http.delete(path).status_code == 204
    assert each_server.http.get(path).status_code == 202
    each_server.http.delete(path)


def test_the_saving_is_against_rationing_with_reroutes(server, small):
    saving, plan = server.get(f"{small}/saving"), server.get(f"{small}/plan")
    assert (saving["rival"], saving["note"]) == ("ration_by_schedule_with_reroutes", None)
    assert saving["expected_cost"] == plan["expected_cost"] == 25
    assert saving["rival_expected_cost"] == 25 + saving["saving"]
    assert saving["rival_expected_cost"] < plan["fairness"]["schedule_order_cost"]
    assert [each["carrier"] for each in saving["carriers"]] == ["DL", "UA"]
    rivals = [each["rival_expected_cost"] for each in saving["carriers"]]
    assert sum(rivals) == pytest.approx(saving["rival_expected_cost"])


def test_a_comparison_of_an_earlier_release_gets_null_for_the_newer_fields():
    stored = {"plans": [{"name": "this_plan"}], "bound_flights": 0}
    assert with_later_fields(stored) == {
        "plans": [{"name": "this_plan", "expected_holding_minutes": None, "lower_bound": None}],
        "bound_flights": 0,
        "value_of_planning_together": None,
        "saving_parts": None,
        "lower_bound_fields": [],
    }


def test_taking_an_issued_hybrid_away_is_a_reroute_and_no_delay():
    [around] = solver.solve(read_request_value(small_request()).problem).initial.dispositions[1:2]
    turning = replace(around, route="hybrid", divert_time=around.departure)
    assert (around.alternate_id, change_between(turning, around)) == ("north", "rerouted")


def test_the_slot_list(server, small):
    def listed(**params):
        response = server.http.get(f"{small}/slots.txt", params=params)
        assert response.headers["Content-Type"] == "text/plain; charset=utf-8"
        assert response.text.startswith("ADVISORY-STYLE")
        return [" ".join(line.split()) for line in response.text.split("\n\n")[1].splitlines()[1:]]

    assert listed() == [
        "UA1 ORD EWR 011750 011820 0 Y PRIMARY",
        "UA2 ORD EWR 011842 011858 22 - PRIMARY",
        "DL3 MSP EWR 011800 - 0 - ALT north",
    ]
    assert listed(carrier="ua") == listed()[:2]
    figures = "FLIGHTS: 3\nDELAYED: 1\nREROUTED: 1\nMAXIMUM DELAY: 22\nAVERAGE DELAY: 11.0\n"
    assert figures in server.http.get(f"{small}/slots.txt").text
    assert listed(carrier="DL", cleared_at=at("18:15")) == [
        "DL3 MSP EWR 011800 011834 0 - ALT north TURN 011816"
    ]


def test_a_carrier_downloads_its_own_flights_and_an_unknown_one_is_named(server, small):
    def download(name, carrier):
        return server.http.get(f"{small}/{name}", params={"carrier": carrier})

    rows = list(csv.DictReader(io.StringIO(download("plan.csv", "dl").text)))
    assert [(row["flight_id"], row["change"]) for row in rows] == [
        ("DL3", ""),
        ("DL3", "diverted"),
        ("DL3", ""),
    ]
    book = load_workbook(io.BytesIO(download("plan.xlsx", "dl").content))
    listed = {sheet.title: list(sheet.values)[1:] for sheet in book}
    assert [(row[0], row[-1]) for row in listed["Scenario 0"]] == [("DL3", "hybrid")]
    assert [row[0] for row in listed["Carriers"] + listed["Unaffected"]] == ["DL", "DL4"]
    assert dict(listed["Summary"])["average_delay_minutes"] == 11
    for name in ("slots.txt", "plan.csv", "plan.xlsx"):
        refusal = download(name, "XX")
        assert (refusal.status_code, "'XX'" in refusal.json()["detail"]) == (422, True)


def test_downloads_hold_the_whole_plan_and_ids_stay_text(server):
    request, ids = small_request(), ["=1+1", "#N/A", "007"]
    for flight, name in zip(request["flights"], ids, strict=False):
        flight["id"] = name
    job = server.solve(request)
    plan = server.get(f"{job}/plan")
    stages = [plan["initial"], *plan["scenarios"]]
    costs = [row["cost"] for stage in stages for row in stage["dispositions"]]

    rows = list(csv.DictReader(io.StringIO(server.http.get(f"{job}/plan.csv").text)))
    assert [float(row["cost"]) for row in rows] == costs
    assert {row["flight_id"] for row in rows} == {"'=1+1", "#N/A", "007"}

    book = load_workbook(io.BytesIO(server.http.get(f"{job}/plan.xlsx").content))
    assert book.sheetnames[:3] == ["Initial", "Scenario 0", "Scenario 1"]
    cells = [row for sheet in book.worksheets[:3] for row in sheet.iter_rows(min_row=2)]
    assert {(row[0].value, row[0].data_type) for row in cells} == {(name, "s") for name in ids}
    assert [row[sheets.FLIGHT_COLUMNS.index("cost")].value for row in cells] == costs
    assert book["Initial"]["E2"].value == datetime.fromisoformat("2026-07-01T17:50")


def test_a_huge_workbook_lists_only_what_its_scenarios_change(monkeypatch):
    monkeypatch.setattr(sheets, "MAX_WORKBOOK_ROWS", 8)
    read = read_request_value(small_request())
    book = load_workbook(
        io.BytesIO(sheets.plan_workbook(read.document, solver.solve(read.problem)))
    )
    assert [sheet.max_row - 1 for sheet in book.worksheets[:3]] == [3, 2, 0]
    assert ("scenario sheets", "only the flights that change") in book["Summary"].values
