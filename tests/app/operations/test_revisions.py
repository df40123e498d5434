from concurrent.futures import ThreadPoolExecutor

import pytest

import solver
from afp.intake.reading import read_request_value
from afp.program.amendment import Amendment
from app.store.jobs.drafts import draft_of
from app.store.jobs.records import load_amendment
from app.store.jobs.submission import submit
from tests.harness.errors import ErrorLike, get_response_errors
from tests.harness.programs import at, small_request


def child(server, parent, route, body, **params):
    response = server.http.post(f"{parent}/{route}", json=body, params=params)
    assert response.status_code == 202, response.text
    job = server.wait(response.json()["id"])
    assert job["status"] == "succeeded", job
    return response.headers["Location"]


def changes(server, job):
    return {each["flight_id"]: each["change"] for each in server.get(f"{job}/changes")["changes"]}


def test_a_revision_links_to_its_parent_and_lists_what_changed(each_server, line):
    server, parent = each_server, each_server.solve(line)
    added = {"id": "AA4", "departure": at("19:00"), "minutes_to_fca": 5}
    updates = {"planning_time": at("18:05"), "cancelled": ["DL1"], "flights": [added]}
    updates["freeze_minutes"] = 0
    revision = child(server, parent, "revisions", updates)
    job, request = server.get(revision), server.get(f"{revision}/request")
    assert (job["kind"], job["name"], f"/v1/jobs/{job['parent_id']}") == (
        "revision",
        "Line, revision 1 at 1805Z",
        parent,
    )
    assert changes(server, revision) == {"DL1": "cancelled", "DL3": "earlier", "AA4": "added"}
    assert request["clearance"] == line["clearance"]
    assert [flight["id"] for flight in request["flights"]] == ["UA0", "UA2", "DL3", "AA4"]
    assert server.http.get(f"{parent}/changes").json()["code"] == "not_a_revision"

    server.http.delete(parent)
    plan = server.get(f"{revision}/plan")
    assert plan["changes"] == server.get(f"{revision}/changes")["changes"]
    assert server.get(f"{server.solve(request)}/plan")["initial"] == plan["initial"]


def test_fixed_flights_are_those_that_a_substitution_cannot_move(server):
    flights = [
        {"id": f"UA{n}", "carrier": "UA", "departure": at(time), "minutes_to_fca": 30}
        for n, time in enumerate(["18:00", "18:20", "18:30", "18:40", "19:00", "19:20"])
    ]
    flights[4]["exempt"] = True
    request = small_request(flights=flights)
    request["fca"] |= {"reduced_rate": 60, "cleared_rate": 60, "nominal_rate": 60}
    job = server.solve(request)
    query = {"carrier": "ua", "planning_time": at("18:20"), "freeze_minutes": 10}
    reasons = server.http.get(f"{job}/fixed-flights", params=query).json()["reasons"]
    assert reasons == {"UA0": "departed", "UA1": "frozen", "UA2": "frozen", "UA4": "exempt"}
    assert server.get(f"{job}/fixed-flights")["reasons"] == {"UA4": "exempt"}
    for flight_id in ("UA0", "UA1", "UA2", "UA3", "UA4"):
        body = query | {"moves": [{"flight_id": flight_id, "slot_of": "UA5"}], "cancelled": ["UA5"]}
        response = server.http.post(f"{job}/substitutions/preview", json=body)
        assert response.status_code == (422 if flight_id in reasons else 200), response.text
    for invalid in ({"freeze_minutes": -1}, {"freeze_minutes": "nan"}, {"carrier": "XX"}):
        assert server.http.get(f"{job}/fixed-flights", params=invalid).status_code == 422
    assert server.http.get(f"{job}/changes.csv").json()["code"] == "not_a_revision"


def test_sending_the_same_program_again_is_no_update(server, small):
    request = small_request()
    updates = {name: request[name] for name in ("fca", "clearance", "flights")}
    revision = child(
        server, small, "revisions", updates | {"planning_time": at("18:10")}, branch=True
    )
    plan, before = server.get(f"{revision}/plan"), server.get(f"{small}/plan")
    assert plan["changes"] == []
    assert (plan["initial"], plan["scenarios"]) == (before["initial"], before["scenarios"])


def test_with_no_updates_the_recourse_keeps_to_a_carrier_cap(server, line):
    """Uncapped, the one place that the clearance adds would go to the heavier flight."""
    line["fca"] |= {"reduced_rate": 0, "cleared_rate": 6, "end": at("18:30")}
    line["clearance"] = [{"time": at("18:00"), "probability": 0.5}]
    line["options"] = {"max_carrier_cost_ratio": 1}
    line["flights"][2:] = []
    line["flights"][1]["cost_weight"] = 5
    parent = server.solve(line)
    revision = child(server, parent, "revisions", {"planning_time": at("18:00")})
    plan = server.get(f"{revision}/plan")
    assert plan == server.get(f"{parent}/plan") | {"changes": []}
    assert [row["ground_delay_minutes"] for row in plan["scenarios"][0]["dispositions"]] == [0, 10]


def test_updates_change_only_the_fields_that_they_give(server, line):
    line["options"] = {"max_minutes_behind_schedule_order": 0, "hybrid": False}
    line["flights"][3]["max_delay_minutes"] = 45
    line["resources"] = [{"id": "gap", "rate": 4}]
    updates = {
        "planning_time": at("18:05"),
        "fca": {"reduced_rate": 3, "nominal_rate": 90, "end": at("19:00")},
        "options": {"max_minutes_behind_schedule_order": None},
        "resources": [{"id": "gap", "rate": 8}],
        "flights": [{"id": "DL3", "cost_weight": 9, "max_delay_minutes": None}],
    }
    revision = child(server, server.solve(line), "revisions", updates)
    request = server.get(f"{revision}/request")
    steps = [{"from": at("18:00"), "rate": 6}, {"from": at("18:05"), "rate": 3}]
    assert (request["fca"]["reduced_rate"], request["fca"]["cleared_rate"]) == (steps, 90)
    assert request["options"]["hybrid"] is False
    assert "max_minutes_behind_schedule_order" not in request["options"]
    assert request["resources"][0]["rate"] == 8
    changed = request["flights"][3]
    assert (changed["minutes_to_fca"], changed["cost_weight"]) == (13, 9)
    assert "max_delay_minutes" not in changed
    assert request["clearance"] == []
    assert "assumed to hold" in server.get(revision)["warnings"][1]


@pytest.mark.parametrize(
    ("updates", "pointer", "code"),
    [
        ({"planning_time": "2026-07-01T18:05:00"}, "/planning_time", "no_utc_offset"),
        ({"canceled": []}, "/canceled", "unknown_field"),
        ({"cancelled": ["UA2", "DL3"]}, "/cancelled/1", "departed"),
        ({"flights": [{"id": "UA2"}, {"id": "new"}]}, "/flights/1/departure", "required"),
        (
            {"flights": [{"id": "DL3", "minutes_to_fca": 5}]},
            "/flights/0/minutes_to_fca",
            "departed",
        ),
        ({"flights": [{"id": "UA2"}], "cancelled": ["UA2"]}, "/flights/0/id", "conflict"),
        ({"flights": [{"id": "UA2"}, {"id": "UA2"}]}, "/flights/1/id", "duplicate"),
        (
            {"flights": [{"id": "UA2", "issued": {"departure": at("18:20")}}]},
            "/flights/0/issued",
            "immutable",
        ),
        ({"fca": {"start": at("17:00")}}, "/fca/start", "immutable"),
        ({"fca": {"floor_ft": 18_000}}, "/fca/floor_ft", "immutable"),
        ({"fca": {"end": at("17:00")}}, "/fca/end", "out_of_order"),
        (
            {"fca": {"reduced_rate": [{"from": at("21:00"), "rate": 1}]}},
            "/fca/reduced_rate/0/from",
            "out_of_range",
        ),
        (
            {"clearance": [{"time": at("18:01"), "probability": 1}]},
            "/clearance/0/time",
            "out_of_order",
        ),
        ({"resources": [{"id": "gap", "rate": 1}]}, "/resources/0/id", "unknown_resource"),
    ],
)
def test_a_bad_update_is_refused_with_a_pointer_into_the_body(
    server, small, updates, pointer, code
):
    response = server.http.post(
        f"{small}/revisions", json={"planning_time": at("18:05"), **updates}
    )
    assert get_response_errors(response)[pointer]["code"] == code


def test_a_geographic_request_stays_revisable(server, line):
    line["fca"]["geometry"] = {"type": "LineString", "coordinates": [[-82, 39], [-82, 43]]}
    line["fca"]["headings"] = {"from": 0, "to": 180}
    eastbound = {"origin": "ORD", "destination": "EWR", "departure": at("18:30")}
    line["flights"] = [{"id": name, **eastbound} for name in ("UA0", "UA1")]
    updates = [{"id": "UA1", "destination": "DEN"}, {"id": "AA2", **eastbound, "origin": "MSP"}]
    body = {"planning_time": at("18:05"), "flights": updates, "fca": line["fca"]}
    revision = child(server, server.solve(line), "revisions", body)
    assert changes(server, revision).items() >= {("UA1", "unaffected"), ("AA2", "added")}
    assert server.get(f"{revision}/request")["flights"][2]["alternates"]
    features = server.get(f"{revision}/routes")["features"]
    drawn = {each["properties"].get("flight_id") for each in features if each["geometry"]}
    assert drawn == {None, "UA0", "AA2"}


def test_a_cancelled_slot_is_kept_and_later_compressed(server, line):
    cancelled = child(
        server, server.solve(line), "substitutions", {"carrier": "UA", "cancelled": ["UA0"]}
    )
    assert server.get(cancelled)["kind"] == "substitution"
    assert changes(server, cancelled) == {"UA0": "cancelled"}
    kept = {"time": at("18:10"), "carrier": "UA", "given_up_by": "UA0", "fca_id": None}
    assert server.get(f"{cancelled}/changes")["open_slots"] == [kept]
    compressed = child(server, cancelled, "substitutions", {"compress": True})
    assert changes(server, compressed) == {"UA2": "earlier", "DL3": "earlier"}
    assert server.get(f"{compressed}/flights/DL3")["recourse"][0]["change"] == "released"


def test_a_substitution_is_all_or_nothing_and_keeps_the_parents_freeze(server, line):
    updates = {"planning_time": at("17:55"), "freeze_minutes": 10}
    parent = child(server, server.solve(line), "revisions", updates)
    body = {"carrier": "UA", "swaps": [["UA0", "UA2"]], "cancelled": ["DL1"]}
    errors = server.http.post(f"{parent}/substitutions", json=body).json()["errors"]
    assert [fault["pointer"] for fault in errors] == ["/cancelled/0", "/swaps/0/0"]
    assert server.get("/v1/jobs", parent_id=parent.rpartition("/")[2])["items"] == []
    swapped = child(server, parent, "substitutions", body | {"cancelled": [], "freeze_minutes": 0})
    assert changes(server, swapped) == {"UA0": "later", "UA2": "earlier"}


def test_a_preview_gives_the_changes_of_the_substitution_and_stores_nothing(server, line):
    parent = server.solve(line)
    body = {"carrier": "ua", "cancelled": ["UA0"], "compress": True}
    preview = server.http.post(f"{parent}/substitutions/preview", json=body).json()
    assert len(server.get(f"{parent}/timeline")["items"]) == 1
    made = child(server, parent, "substitutions", body)
    assert preview.pop("carriers") == {"UA0": "UA", "UA2": "UA", "DL3": "DL"}
    assert preview == server.get(f"{made}/changes")
    assert changes(server, made) == {"UA0": "cancelled", "UA2": "earlier", "DL3": "earlier"}
    assert [slot["carrier"] for slot in preview["open_slots"]] == ["UA"]
    for route in ("substitutions", "substitutions/preview"):
        refusal = server.http.post(f"{made}/{route}", json=body | {"carrier": "XX"}).json()
        assert refusal["errors"] == [
            ErrorLike("unknown_carrier", carrier="XX", carriers=["DL", "UA"])
        ]


def test_of_two_changes_against_one_parent_only_one_is_taken(each_server, line):
    server, parent = each_server, each_server.solve(line)

    def swap(pair):
        body = {"carrier": pair[0][:2], "swaps": [pair]}
        headers = {"Idempotency-Key": f"{parent}/{pair[0]}"}
        return server.http.post(f"{parent}/substitutions", json=body, headers=headers)

    pairs = [["UA0", "UA2"], ["DL1", "DL3"]]
    with ThreadPoolExecutor(2) as threads:
        answers = list(threads.map(swap, pairs))
    taken, refused = sorted(answers, key=lambda answer: answer.status_code)
    assert (taken.status_code, refused.status_code) == (202, 409)
    assert refused.json()["job_id"] == taken.json()["id"]
    assert swap(pairs[answers.index(taken)]).json()["id"] == taken.json()["id"]
    server.wait(taken.json()["id"])


def test_an_amendment_stored_without_entries_is_given_them(service):
    read = read_request_value(small_request())
    before = solver.solve(read.problem).initial.dispositions
    stored = Amendment(before).as_json()
    for row in stored["before"]:
        del row["entries"]
    key = submit(service.queue, "", draft_of(read, stored)).job_key
    with service.database.read() as connection:
        assert load_amendment(connection, key).before == before
