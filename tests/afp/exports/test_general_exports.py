"""The slot list, the CSV and the workbook of a plan with several FCAs and a scenario tree."""

import csv
import io
from datetime import datetime
from functools import cache

from openpyxl import load_workbook

import solver
from afp.exports.sheets import FLIGHT_COLUMNS, plan_csv, plan_workbook
from afp.exports.slot_list import slot_list
from afp.intake.reading import read_request_value
from tests.harness.programs import at, general_request


def planned(request):
    read = read_request_value(request)
    return read, solver.solve(read.problem)


@cache
def general():
    return planned(general_request())


def test_the_slot_list_names_each_fca_and_the_scenario():
    read, plan = general()
    _, worsens, clears = plan.scenarios
    heading, table = slot_list(read.problem, worsens, "UA").split("\n\n")
    assert heading.splitlines()[1:-5] == [
        "FCA: WEST",
        "PROGRAM: 2026-07-01 011800 TO 012000",
        f"AIRBORNE HOLDING: {worsens.holding_minutes:g} MINUTES, ALL CARRIERS",
        "FCA: EWR",
        "PROGRAM: 2026-07-01 011800 TO 012000",
        "SCENARIO: worsens",
        "KNOWN AT: 011815",
        "CARRIER: UA",
        "FLIGHTS: 4",
    ]
    assert table.splitlines()[1].split()[3:5] == ["011800", "WEST/011820,EWR/011850"]
    cleared = "SCENARIO: clears\nAFTER SCENARIO: eases\nCLEARED AT: 011825"
    assert cleared in slot_list(read.problem, clears, None)
    assert "SCENARIO" not in slot_list(read.problem, plan.initial, None)


def test_the_csv_has_each_scenario_entry_and_queue():
    read, plan = general()
    lines = csv.DictReader(io.StringIO(plan_csv(read.document, plan).decode()))
    assert lines.fieldnames[:18] == ["stage", "cleared_at", "probability", *FLIGHT_COLUMNS]
    cells = [(s, row) for s in (plan.initial, *plan.scenarios) for row in s.dispositions]
    for line, (stage, row) in zip(lines, cells, strict=True):
        assert (line["scenario_id"], line["after"]) == (stage.id or "", stage.after or "")
        times = {name: line[f"entry_{name}"] for name in ("WEST", "EWR")}
        entered = {name: datetime.fromisoformat(time) for name, time in times.items() if time}
        assert entered == {entry.fca_id: entry.time for entry in row.entries}
        held = {name: float(line[f"stage_holding_minutes_{name}"]) for name in times}
        assert held == dict.fromkeys(times, 0) | {
            h.fca_id: h.holding_minutes for h in stage.holding
        }


def test_the_workbook_has_each_scenario_entry_and_queue():
    read, plan = general()
    book = load_workbook(io.BytesIO(plan_workbook(read.document, plan)))
    header, *rows = book["Stages"].values
    stages = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(s["sheet"], s["scenario_id"], s["after"]) for s in stages] == [
        ("Initial", None, None),
        ("Scenario 0 eases", "eases", None),
        ("Scenario 1 worsens", "worsens", None),
        ("Scenario 2 clears", "clears", "eases"),
    ]
    assert stages[2]["stage_holding_minutes_WEST"] == plan.scenarios[1].holding_minutes > 0
    header, first, *_ = book["Initial"].values
    assert header == (*FLIGHT_COLUMNS, "entry_WEST", "entry_EWR")
    assert first[-1] == plan.initial.dispositions[0].entries[-1].time.replace(tzinfo=None)
    assert book["Initial"].auto_filter.ref == "A1:Q9"


def test_any_scenario_ids_give_valid_and_distinct_sheet_names():
    ids = ["a/b:[c]*?\\", "'quoted'", "x" * 99, "x" * 98, "X" * 99, "\N{CYCLONE}" * 30, "=1", " "]
    scenarios = [{"id": name, "time": at("18:15"), "probability": 0.1} for name in ids]
    read, plan = planned(general_request(scenarios=scenarios))
    book = load_workbook(io.BytesIO(plan_workbook(read.document, plan)))
    assert len({name.casefold() for name in book.sheetnames}) == len(ids) + 5
    for name in book.sheetnames:
        assert len(name.encode("utf-16-le")) <= 62
        assert not set(name) & set("[]:*?/\\'")
    header, _, *rows = book["Stages"].values
    assert {row[header.index("scenario_id")] for row in rows} == set(ids)
