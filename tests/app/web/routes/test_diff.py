"""Two jobs side by side, checked against their whole plans."""

import pytest

from afp.examples.paper import paper_request
from tests.harness.programs import at, general_request, hard_request, small_request


def beside(server, a, b, **query):
    return server.get(f"{a}/diff/{b.rpartition('/')[2]}", **query)


def advisory(rows):
    delays = [row["ground_delay_minutes"] for row in rows if not row["exempt"]]
    return {
        "flights": len(rows),
        "controlled_flights": len(delays),
        "delayed_flights": sum(map(bool, delays)),
        "rerouted_flights": sum(row["route"] != "primary" for row in rows),
        "average_delay_minutes": pytest.approx(sum(delays) / len(delays)),
        "longest_delay_minutes": max(delays),
    }


def rerouted(stage):
    return sum(row["alternate_id"] is not None for row in stage["dispositions"])


def expected(plan, figure):
    stages = (plan["initial"], *plan["scenarios"])
    return pytest.approx(sum(stage["probability"] * figure(stage) for stage in stages))


def test_the_figures_and_flights_are_those_of_the_two_plans(each_server):
    server, tighter = each_server, general_request()
    tighter["fcas"][1]["reduced_rate"] = 6
    jobs = {"a": server.solve(general_request()), "b": server.solve(tighter)}
    answer = beside(server, *jobs.values())
    plans = {side: server.get(f"{job}/plan") for side, job in jobs.items()}
    assert [(d["pointer"], d["a"], d["b"]) for d in answer["inputs"]["items"]] == [
        ("/fcas/1/reduced_rate", 12, 6)
    ]
    rise = plans["b"]["expected_cost"] - plans["a"]["expected_cost"]
    assert answer["cost_difference"] == pytest.approx(rise)
    assert rise > 0
    assert (answer["comparable"], answer["within_gaps"], answer["notes"]) == (True, False, [])
    assert [each["carrier"] for each in answer["carriers"]] == ["DL", "UA"]
    for side, plan in plans.items():
        rows = plan["initial"]["dispositions"]
        assert answer[side]["job"] == server.get(jobs[side])
        assert answer[side]["figures"] == {
            **{name: plan[name] for name in plan if name.startswith("expected_")},
            **{name: plan[name] for name in ("status", "lower_bound", "gap")},
            "expected_holding_minutes": expected(plan, lambda stage: stage["holding_minutes"]),
            "expected_reroutes": expected(plan, rerouted),
            "advisory": advisory(rows),
        }

        def of_dl(stage, name=None):
            own = [row for row in stage["dispositions"] if row["flight_id"].startswith("DL")]
            return sum(row[name] for row in own) if name else own

        assert answer["carriers"][0][side] == {
            "expected_cost": expected(plan, lambda stage: of_dl(stage, "cost")),
            "expected_ground_delay_minutes": expected(
                plan, lambda stage: of_dl(stage, "ground_delay_minutes")
            ),
            "advisory": advisory(of_dl(plan["initial"])),
        }

    pairs = zip(*(plan["initial"]["dispositions"] for plan in plans.values()), strict=True)
    changed = {old["flight_id"]: (old, new) for old, new in pairs if old != new}
    flights = answer["flights"]
    assert {each["flight_id"]: (each["a"], each["b"]) for each in flights["items"]} == changed
    assert flights["total"] == sum(flights["by_change"].values()) == len(changed) > 2

    first = beside(server, *jobs.values(), limit=2)["flights"]
    rest = beside(server, *jobs.values(), cursor=first["next"])["flights"]
    assert (first["items"] + rest["items"], rest["next"]) == (flights["items"], None)
    kind = flights["items"][0]["change"]
    own = beside(server, *jobs.values(), carrier="ua", change=kind)["flights"]["items"]
    assert own == [f for f in flights["items"] if (f["carrier"], f["change"]) == ("UA", kind)]
    refused = server.http.get(f"{jobs['a']}/diff/{jobs['b'][9:17]}?carrier=ZZ")
    assert refused.json()["errors"][0]["pointer"] == "/query/carrier"


def test_a_revision_differs_in_its_updates_and_a_job_from_itself_in_nothing(server):
    job = server.solve(small_request())
    same = beside(server, job, job)
    assert (same["inputs"]["items"], same["flights"]["total"], same["notes"]) == ([], 0, [])
    assert (same["cost_difference"], same["comparable"]) == (0, True)

    updates = {"planning_time": at("18:16"), "cancelled": ["UA2"], "replan": True}
    revision = server.wait(server.http.post(f"{job}/revisions", json=updates).json()["id"])["id"]
    answer = beside(server, job, revision)
    inputs = answer["inputs"]
    assert [(each["label"], each["derived"]) for each in inputs["items"]] == [
        ("Planning time", False),
        ("Probability of the clearance at 19:50Z", True),
        ("Clearance at 18:14Z", True),
    ]
    assert [(f["flight_id"], f["change"]) for f in inputs["flights"]["items"]] == [
        ("UA2", "removed")
    ]
    assert inputs["flights"]["derived"] == 1
    assert [note["code"] for note in answer["notes"]] == [
        *("other_flights", "other_odds", "other_time")
    ]
    changes = server.get(f"/v1/jobs/{revision}/changes")["changes"]
    assert {f["flight_id"]: f["change"] for f in answer["flights"]["items"]} == {
        each["flight_id"]: each["change"] for each in changes
    }
    assert beside(server, f"/v1/jobs/{revision}", job)["flights"]["by_change"] == {"added": 1}


def test_a_job_with_no_plan_still_shows_its_inputs(server):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 0
    request["fca"]["reduced_rate"] = 0
    job, failed = server.solve(small_request()), server.wait(server.submit(request))
    answer = beside(server, job, failed["id"])
    assert answer["b"] == {"job": failed, "figures": None}
    assert answer["a"]["figures"]["expected_cost"] == server.get(f"{job}/plan")["expected_cost"]
    assert [each["b"] for each in answer["inputs"]["items"]] == [0]
    assert answer["inputs"]["flights"]["changed"] == 1
    assert (answer["flights"], answer["cost_difference"], answer["carriers"]) == (None, None, [])

    running = server.submit(hard_request())
    try:
        unrelated = beside(server, job, running)
    finally:
        server.http.post(f"/v1/jobs/{running}/cancel")
    assert unrelated["b"]["job"]["status"] in ("queued", "running")
    flights = unrelated["inputs"]["flights"]
    assert (flights["added"], flights["removed"], unrelated["comparable"]) == (200, 4, False)


def test_a_difference_that_the_gaps_allow_is_called_unproven(server):
    rough, exact = (
        server.solve(paper_request() | {"options": {"relative_gap": gap}}) for gap in (0.5, 1e-4)
    )
    answer = beside(server, rough, exact)
    a, b = answer["a"]["figures"], answer["b"]["figures"]
    assert a["lower_bound"] <= b["expected_cost"] < a["expected_cost"]
    assert (answer["within_gaps"], [n["code"] for n in answer["notes"]]) == (True, ["within_gaps"])
