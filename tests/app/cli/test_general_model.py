"""The command line, with a request of the general model."""

import csv
import json

import pytest

from tests.harness.programs import at, general_request


def test_the_summary_names_scenarios_fcas_and_holding_here_and_on_a_service(afp, save, server):
    file = save("request.json", general_request())
    here = afp("plan", file)
    assert here.code == 0
    assert here.out == afp("plan", file, "--url", server.url).out
    plan = json.loads(afp("plan", file, "-o", "-").out)
    rows = [line.split() for line in here.out.splitlines()]
    assert ["clears", "18:25Z", "eases", "0.30"] in [row[:4] for row in rows]
    worsens = next(row for row in rows if row[:1] == ["worsens"])
    assert float(worsens[-3]) == plan["scenarios"][1]["holding_minutes"] > 0
    assert ["EWR", "8"] in [row[:2] for row in rows]


def test_the_summary_of_a_tree_fits_in_100_columns(afp):
    request = json.loads(afp("example", "network").out)
    request["flights"] = request["flights"][::10]
    assert max(map(len, afp("plan", "-", stdin=json.dumps(request)).out.splitlines())) <= 100


def test_the_headline_saving_is_that_of_the_comparison(afp, save, server):
    file = save("request.json", general_request())
    comparison = json.loads(afp("compare", file, "--json").out)
    assert comparison == json.loads(afp("compare", file, "--json", "--url", server.url).out)
    costs = {each["name"]: each["expected_cost"] for each in comparison["plans"]}
    rival, saved = costs["ration_by_schedule_with_reroutes"], comparison["saving_parts"]["total"]
    assert saved > 0
    assert (
        f"Saving: {saved:,.2f} ({saved / rival:.1%}) on ration by schedule with reroutes, "
        f"which costs {rival:,.2f}"
    ) in afp("plan", file).out
    together = costs["each_fca_alone"] - costs["this_plan"]
    assert f"Value of planning the FCAs together: {together:,.2f}" in afp("compare", file).out


def test_recourse_and_export_take_a_scenario_or_some_fcas(afp, server):
    path = server.solve(general_request())
    job, plan = (path.split("/")[-1], "--url", server.url), server.get(f"{path}/plan")
    rise = plan["scenarios"][1]["cost"] - plan["initial"]["cost"]
    assert (
        f"{rise:,.2f} more than the initial" in afp("recourse", *job, "--scenario", "worsens").out
    )
    cleared = afp("recourse", *job, "--cleared-at", at("18:05"), "--fca", "WEST", "--json")
    asked = {"cleared_at": at("18:05"), "fca_id": "WEST"}
    assert json.loads(cleared.out) == server.get(f"{path}/recourse", **asked)
    slots = server.http.get(f"{path}/slots.txt", params={"scenario": 1}).text
    assert afp("export", *job, "--scenario", "worsens").out == slots != afp("export", *job).out
    assert "--cleared-at or --scenario" in afp("recourse", *job).err
    assert "need --cleared-at" in afp("export", *job, "--fca", "WEST").err


def test_a_sweep_changes_the_rate_of_the_named_fca_alone(afp, save):
    file, request = save("request.json", general_request()), general_request()
    [row] = csv.DictReader(afp("sweep", file, "--reduced-rate=3", "--fca=EWR", "--csv").out.split())
    request["fcas"][1]["reduced_rate"] = 3
    plan = json.loads(afp("plan", "-", "-o", "-", stdin=json.dumps(request)).out)
    assert float(row["expected_cost"]) == plan["expected_cost"]
    assert "expected_holding_minutes" in row
    assert "--fca ID. The request has WEST, EWR." in afp("sweep", file, "--reduced-rate=3").err
    assert "no FCA 'JFK'" in afp("sweep", file, "--reduced-rate=3", "--fca=JFK").err


def test_the_price_of_fairness_counts_airborne_holding(afp, save):
    swept = afp("sweep", save("r.json", general_request()), "--max-carrier-cost-ratio=0.1", "--csv")
    free, capped = csv.DictReader(swept.out.split())
    rise = float(capped["expected_cost"]) - float(free["expected_cost"])
    assert float(capped["price"]) == pytest.approx(rise)
    assert rise > 0
