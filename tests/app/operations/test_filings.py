"""A route's `filing`, from the request to every form of the plan."""

import csv
import io
import json
from dataclasses import replace

import openpyxl
import pytest

import solver
from afp import read_problem
from tests.harness.programs import small_request

BLANK = dict.fromkeys(("code", "route_string", "turn_point", "rejoin_point"))
PREFERRED = {"source": "preferred", "route_string": "KORD AAA J1 BBB KEWR"}
CDR = {"source": "cdr", "code": "MSPEWR1N", "route_string": "KMSP CCC J2 DDD KEWR"}
TURN = CDR | {"route_string": "KMSP CCC BBB KEWR", "turn_point": "CCC", "rejoin_point": "BBB"}


def filed_request():
    request = small_request()
    request["flights"][1]["filing"] = PREFERRED
    [north] = request["flights"][2]["alternates"]
    north["filing"], north["hybrids"][0]["filing"] = CDR, TURN
    return request


def filings(rows):
    return {row["flight_id"]: row["filing"] for row in rows}


def test_a_stored_plan_gives_what_to_file(each_server):
    job = each_server.solve(filed_request())
    plan = each_server.get(f"{job}/plan")
    initial = {"UA1": None, "UA2": BLANK | PREFERRED, "DL3": BLANK | CDR}
    assert filings(plan["initial"]["dispositions"]) == initial
    assert filings(each_server.get(f"{job}/flights")["items"]) == initial
    for stage in (plan["scenarios"][0], each_server.get(f"{job}/scenarios/0")):
        assert filings(stage["dispositions"]) == initial | {"DL3": TURN}
    assert each_server.get(f"{job}/flights/DL3")["recourse"][0]["filing"] == TURN


def test_every_export_gives_what_to_file(server):
    job = server.solve(filed_request())
    slots = server.http.get(f"{job}/slots.txt", params={"scenario": 0}).text
    assert "AT CCC REJOIN BBB  KMSP CCC BBB KEWR\n" in slots

    def row_of(path):
        text = server.http.get(f"{job}/{path}", headers={"Accept": "text/csv"}).text
        return next(row for row in csv.DictReader(io.StringIO(text)) if row["flight_id"] == "DL3")

    assert (row_of("plan.csv")["route_code"], row_of("plan.csv")["route_source"]) == (
        "MSPEWR1N",
        "cdr",
    )
    assert json.loads(row_of("flights")["filing"]) == BLANK | CDR
    book = openpyxl.load_workbook(io.BytesIO(server.http.get(f"{job}/plan.xlsx").content))
    assert tuple(TURN.values()) in [row[-5:] for row in book["Scenario 0"].values]


def test_the_verifier_refuses_another_routes_string():
    problem = read_problem(filed_request())
    plan = solver.solve(problem)
    rows = [replace(row, filing=solver.Filing(**PREFERRED)) for row in plan.initial.dispositions]
    wrong = replace(plan, initial=replace(plan.initial, dispositions=tuple(rows)))
    assert "initial plan: flight DL3 has the wrong filing" in solver.verify(problem, wrong)


@pytest.mark.parametrize(("given", "shown"), [({"source": "geometry"}, "geometry"), (CDR, None)])
def test_a_hybrid_with_no_filing_never_shows_its_alternates_string(given, shown):
    request = small_request()
    request["flights"][2]["alternates"][0]["filing"] = given
    rows = solver.solve(read_problem(request)).scenarios[0].dispositions
    [filing] = [row.filing for row in rows if row.route == "hybrid"]
    assert (filing and filing.source) == shown
