from afp.examples.storm import storm_request
from tests.afp.intake.samples import sample
from tests.harness.programs import general_request


def test_validate_gives_defaults_and_demand_against_capacity(server):
    request = sample({"/flights/1/exempt": True, "/fca/recovery_minutes": 15})
    answer = server.http.post("/v1/validate", json=request).json()
    assert (answer["request"]["slot_minutes"], answer["warnings"]) == (2, [])
    assert answer["demand"][1]["start"] == "2026-07-01T18:15:00Z"
    assert [(each["demand"], each["exempt"], each["capacity"]) for each in answer["demand"]] == [
        (0, 0, 2),
        (1, 1, 3),
        (1, 0, 2),
        *[(0, 0, 3), (0, 0, 2)] * 2,
        (0, 0, 3),
        (0, 0, 15),
    ]


def test_validate_gives_demand_for_each_fca(server):
    answer = server.http.post("/v1/validate", json=general_request()).json()
    west, ewr = answer["demand_by_fca"]
    assert (west["fca_id"], ewr["fca_id"], answer["demand"]) == ("WEST", "EWR", west["items"])
    assert [each["demand"] for each in west["items"][:6]] == [0, 2, 4, 2, 0, 0]
    assert [each["demand"] for each in ewr["items"][:6]] == [0, 0, 0, 2, 4, 2]


def test_validate_lists_every_fault(server):
    changes = {"/fca/start": "2026-07-01T18:00:00", "/flights/1/id": "UA1"}
    answer = server.http.post("/v1/validate", json=sample(changes))
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    assert [error["pointer"] for error in answer.json()["errors"]] == list(changes)


def test_the_explicit_form_plans_to_the_same_cost_even_without_its_geometry(server):
    request = storm_request(flights=150)
    form = server.http.post("/v1/validate", json=request).json()["request"]
    del form["fca"]["geometry"]
    plan, again = (server.get(f"{server.solve(each)}/plan") for each in (request, form))
    assert plan["expected_cost"] > 0
    assert again == plan
    affected_ids = server.http.post("/v1/validate", json=request).json()["affected_flight_ids"]
    assert affected_ids == [row["flight_id"] for row in plan["initial"]["dispositions"]]
    assert [flight["reason"] for flight in plan["unaffected"]] == ["does not cross the FCA"] * 15


def test_validate_and_summary_give_the_rates_that_the_plan_is_made_with(server):
    job = server.solve(general_request())
    fcas = server.get(f"{job}/demand")["fcas"]
    loads_by_stage = zip(*([fca["load"], *fca["scenario_loads"]] for fca in fcas), strict=True)
    ids = [None, *(each["id"] for each in server.get(f"{job}/plan")["scenarios"])]
    expected = [
        {"id": stage_id, "rates": [load["rates"] for load in loads]}
        for stage_id, loads in zip(ids, loads_by_stage, strict=True)
    ]
    assert expected[0]["rates"] != expected[1]["rates"]
    assert server.get(f"{job}/summary")["stage_rates"] == expected
    response = server.http.post("/v1/validate", json=general_request(flights=[]))
    assert response.json()["stage_rates"] == expected


def test_json_is_decoded_and_never_altered(server):
    response = server.http.post("/v1/json", content='{"name": "Zürich"}'.encode("utf-16"))
    assert response.json() == {"name": "Zürich"}
    too_deep = b"[" * 500_000 + b"]" * 500_000  # Python 3.14 parses thousands of levels.
    for content in (b'{"rate": NaN}', b'{"rate": 1, "rate": 2}', too_deep, b"{"):
        assert server.http.post("/v1/json", content=content).status_code == 422
