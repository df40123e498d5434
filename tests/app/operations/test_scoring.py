import pytest

from tests.harness.programs import at, general_request, small_request

AROUND = {"flight_id": "DL3", "alternate_id": "north"}
HELD = {"flight_id": "UA2", "departure": at("18:42")}


def scored(server, **body):
    return server.http.post("/v1/score", json={"request": small_request(), **body}).json()


def test_our_own_plan_scores_its_cost_in_any_of_its_forms(server, small):
    plan = server.get(f"{small}/plan")
    forms = [
        {"plan": plan},
        {"initial": plan["initial"]},
        {"initial": plan["initial"]["dispositions"]},
        {"initial": server.get(f"{small}/flights")},
        {"dispositions": [AROUND, HELD]},
        {"initial": [AROUND, {"flight_id": "UA2", "ground_delay_minutes": 22}]},
        {"initial": [AROUND, {"flight_id": "UA2", "fca_time": at("18:58")}]},
        {"initial": [{"flight_id": "DL3", "route": "secondary"}, HELD]},
    ]
    for form in forms:
        answer = scored(server, **form)
        assert (answer["valid"], answer["broken_rules"], answer["warnings"]) == (True, [], [])
        assert answer["expected_cost"] == plan["expected_cost"]
        assert answer["scenarios"] == plan["scenarios"]


def test_a_plan_edited_in_one_field_is_scored_with_a_warning(server):
    edited = HELD | {"departure": at("19:12"), "ground_delay_minutes": 22}
    answer = scored(server, initial=[AROUND, edited])
    assert answer["expected_cost"] == 46
    assert "UA2" in answer["warnings"][0]


@pytest.mark.parametrize(
    ("initial", "words"),
    [
        ([AROUND], "UA2 has no disposition"),
        ([AROUND, {"flight_id": "UA2"}], "has capacity 0, but holds 1: UA2"),
        ([AROUND, HELD | {"departure": at("18:00")}], "UA2 departs before its scheduled time"),
        ([AROUND, HELD, {"flight_id": "XX"}], "XX is not in the request"),
        ([AROUND | {"route": "hybrid"}, HELD], "DL3 flies a hybrid"),
        ([AROUND | {"route": "primary"}, HELD], "DL3 is on its primary route, but names"),
        ([AROUND, HELD | {"route": "secondary"}], "UA2 is rerouted, but names no alternate"),
    ],
)
def test_broken_rules_are_listed_and_there_is_no_cost(server, initial, words):
    answer = scored(server, initial=initial)
    assert (answer["valid"], answer["expected_cost"]) == (False, None)
    assert words in answer["broken_rules"][0]


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({}, "/initial"),
        ({"plan": {"initial": {"dispositions": [{}]}}}, "/plan/initial/dispositions/0/flight_id"),
        ({"initial": [HELD | {"departs": 1}]}, "/initial/0/departs"),
        ({"initial": [], "request": small_request(slot_minutes=0)}, "/request/slot_minutes"),
    ],
)
def test_a_fault_points_into_the_body(server, body, pointer):
    assert [fault["pointer"] for fault in scored(server, **body)["errors"]] == [pointer]


def test_a_general_plan_scores_its_cost_from_any_of_its_times(server):
    request = general_request(costs={"air_per_minute": 1, "holding_per_minute": 9})
    plan = server.get(f"{server.solve(request)}/plan")
    rows = plan["initial"]["dispositions"]
    assert any(row["alternate_id"] for row in rows)
    assert any(row["ground_delay_minutes"] for row in rows)
    forms = [
        rows,
        [{name: row[name] for name in ("flight_id", "alternate_id", "fca_time")} for row in rows],
        [
            {"flight_id": row["flight_id"], "route": row["route"], "entries": row["entries"][-1:]}
            for row in rows
        ],
    ]
    for initial in forms:
        answer = scored(server, request=request, initial=initial)
        assert (answer["broken_rules"], answer["warnings"]) == ([], [])
        assert (answer["initial"], answer["recourse_proven"]) == (plan["initial"], True)
        assert answer["expected_cost"] == pytest.approx(plan["expected_cost"], rel=2e-4)


def test_an_entry_into_an_fca_that_the_route_avoids_is_a_broken_rule(server):
    entries = [{"fca_id": "WEST", "time": at("18:20")}]
    order = {"flight_id": "DL1", "alternate_id": "north", "entries": entries}
    [rule, *_] = scored(server, request=general_request(), initial=[order])["broken_rules"]
    assert rule == "flight DL1 has a time of entry, but its route enters no FCA WEST"
