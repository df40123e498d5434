"""A carrier key reads and changes its own flights, and no route shows it any other."""

import io
import re
from itertools import product
from types import SimpleNamespace

import httpx
import pytest
from openpyxl import load_workbook

from tests.harness.process_group import ProcessGroup
from tests.harness.programs import at

SECRETS = {"faa": "faa-secret", "faa/DL": "dl-secret", "faa/UA": "ua-secret", "lab/DL": "lab-dl"}
OWN_TRACE = re.compile(r"\bDL\d")
OTHER_TRACE = re.compile(r"\b(UAL?\d+|N77|ORD|LGA|DEN|BOS)\b|-87\.9|-104\.6")
"""The other flights' ids and airports, and the longitudes at which their paths start."""
FLIGHT_OPERATIONS = {
    *("get_request", "get_plan", "get_scenario", "get_recourse", "get_summary"),
    *("list_flights", "get_flight", "list_unaffected", "get_fixed_flights"),
    *("get_changes", "list_changed_flights", "get_changes_csv", "get_routes", "get_flows"),
    *("get_slot_list", "get_plan_csv", "get_plan_workbook"),
    *("preview_substitution", "stream_timeline_events", "get_timeline", "list_jobs", "get_job"),
    "stream_job_events",
}
"""The operations whose responses must name the carrier's own flights."""
OPEN_OPERATIONS = FLIGHT_OPERATIONS | {
    *("identify_key", "locate_airports", "get_figures", "get_demand", "get_program"),
    *("get_saving", "get_replan_saving", "get_job_in_force", "revise_job", "substitute_flights"),
    *("queue_revision", "queue_substitution"),
    *("check_health", "check_readiness", "get_metrics"),
}
QUERIES = [
    {},
    {"scenario": "0", "code": "MSP"},
    {"cleared_at": at("18:50"), "planning_time": at("19:00")},
    {"carrier": "dl", "bundle": True, "sort": "-flight_id", "limit": 2},
    {"carrier": "UA"},
    {"search": "UA", "show": "held", "why": False},
    {"flight_id": "UA14", "changed_only": True, "scenario": "0"},
]
"""Each is cut down to the parameters that an operation has."""


def create_request():
    def create_flight(flight_id, carrier, origin, destination, clock):
        airports = {"origin": origin, "destination": destination}
        return {"id": flight_id, "carrier": carrier, "departure": at(clock), **airports}

    line = {"type": "LineString", "coordinates": [[-80.1, 44.3], [-83.6, 37.3]]}
    flights = [create_flight(f"DL1{n}", "DL", "MSP", "EWR", f"17:{n}2") for n in range(6)]
    flights += [create_flight(f"UA1{n}", "UA", "ORD", "LGA", f"18:{n}0") for n in range(6)]
    flights += [create_flight(f"UA2{n}", "UA", "ORD", "LGA", f"19:{n}0") for n in range(2)]
    flights += [
        create_flight("N77", None, "DEN", "BOS", "16:30"),
        create_flight("DL90", "DL", "MSP", "SEA", "18:00"),
        create_flight("UA90", "UA", "ORD", "DEN", "18:00"),
    ]
    period = {"start": at("18:00"), "end": at("23:00")}
    return {
        "name": "Storm",
        "fca": {"id": "A", **period, "reduced_rate": 6, "nominal_rate": 60, "geometry": line},
        "slot_minutes": 10,
        "planning_time": at("15:00"),
        "clearance": [{"time": at("18:30"), "probability": 0.3}],
        "costs": {"air_per_minute": 100},
        "flights": flights,
    }


@pytest.fixture(scope="module")
def clients(tmp_path_factory):
    """An HTTP client for each key, by its name."""
    carrier_keys = ",".join(f"{name}:{secret}" for name, secret in SECRETS.items() if "/" in name)
    with ProcessGroup(tmp_path_factory.mktemp("carrier_keys")) as process_group:
        server = process_group.serve(api_keys="faa:faa-secret,lab:lab", carrier_keys=carrier_keys)
        clients = {
            name: httpx.Client(
                base_url=server.ready().url,
                headers={"Authorization": f"Bearer {secret}"},
                timeout=server.http.timeout,
                trust_env=False,
            )
            for name, secret in SECRETS.items()
        }
        yield clients
        for client in clients.values():
            client.close()
        assert not any(secret in server.log for secret in SECRETS.values())


def wait_for_job(client, response):
    assert response.status_code == 202, response.text
    job = response.json()
    while not job["finished_at"]:
        job = client.get(f"/v1/jobs/{job['id']}?wait=60").json()
    return job


def run_job(client, path, body, status="succeeded"):
    job = wait_for_job(client, client.post(path, json=body))
    assert job["status"] == status, job
    return f"/v1/jobs/{job['id']}"


@pytest.fixture(scope="module")
def timeline(clients):
    """The paths of a timeline's jobs, in which every party has named its flights in free text."""
    faa, dl, ua = (clients[name] for name in ("faa", "faa/DL", "faa/UA"))
    root = run_job(faa, "/v1/jobs", create_request())
    labels = {"name": "UA21 is out", "comment": "UA21 is out", "planning_time": at("15:05")}
    replan = labels | {"cancelled": ["UA21", "DL90"], "fca": {"reduced_rate": 5}}
    replan["flights"] = [
        {"id": f"{carrier}91", "carrier": carrier, "departure": at("18:00"), "crossings": []}
        for carrier in ("DL", "UA")
    ]
    replanned = run_job(faa, f"{root}/revisions", replan)
    limits = [{"id": each, "max_delay_minutes": 0, "alternates": []} for each in ("UA12", "DL12")]
    closure = labels | {"flights": limits, "fca": {"reduced_rate": 0}}
    failed = run_job(faa, f"{replanned}/revisions", closure, "failed")
    note = {"name": "UA11 is out", "comment": "UA11 is out"}
    opened = run_job(ua, f"{root}/in-force/substitutions", note | {"cancelled": ["UA11"]})
    note = {"name": "DL14 is out", "comment": "DL14 is out", "compress": True}
    compressed = run_job(dl, f"{opened}/substitutions", note | {"cancelled": ["DL14"]})
    late = {"flights": [{"id": "UA11", "earliest_departure": at("21:00")}]}
    rejected = run_job(ua, f"{root}/in-force/revisions", late, "failed")
    left = [{"id": each, "actual_departure": at("15:50")} for each in ("UA10", "DL10")]
    report = {"planning_time": at("16:00"), "flights": left}
    reported = run_job(faa, f"{compressed}/revisions?branch=true", report)
    return SimpleNamespace(
        root=root,
        replanned=replanned,
        failed=failed,
        opened=opened,
        compressed=compressed,
        rejected=rejected,
        reported=reported,
    )


def read_text(client, method, path, **options):
    """Return a response's status and text: a workbook's cells, or a stream's events so far."""
    with client.stream(method, path, **options) as response:
        content_type = response.headers.get("content-type", "")
        if path.endswith("/timeline/events") and response.status_code == 200:
            last_id = client.get(path.removesuffix("/events")).json()["last_event_id"]
            lines = []
            for line in response.iter_lines():
                lines.append(line)
                if not line and f"id: {last_id}" in lines:
                    break
            text = "\n".join(lines)
        elif "spreadsheetml" in content_type:
            sheets = load_workbook(io.BytesIO(response.read()), read_only=True)
            text = str([(sheet.title, list(sheet.values)) for sheet in sheets])
        else:
            text = response.read().decode()
    return response.status_code, f"{response.headers}\n{text}"


def list_calls(document, timeline):
    """Yield each operation's id with each of its varied calls, as arguments of `read_text`."""
    for template, methods in document["paths"].items():
        for method, operation in methods.items():
            names = {each["name"] for each in operation.get("parameters", ())}
            queries = {
                tuple((name, value) for name, value in query.items() if name in names)
                for query in QUERIES
            }
            calls = {}
            for job_path, query in product(vars(timeline).values(), queries):
                # The parameters vary on one job only, since a clearance takes a solve.
                if query and job_path != timeline.compressed:
                    continue
                path = template.replace("/v1/jobs/{job_id}", job_path)
                path = path.replace("{other_id}", timeline.root.rpartition("/")[2])
                path = re.sub(r"{\w+}", "0", path.replace("{flight_id}", "DL13"))
                calls[path, query] = {"params": dict(query)}
            for (path, _), options in calls.items():
                if "requestBody" in operation:
                    # A change may be applied only once, and must leave the plan in force alone.
                    flight_id = "DL99" if "/in-force/" in path else "DL15"
                    if not path.startswith(timeline.compressed) and "{job_id}" in template:
                        continue
                    body = {"planning_time": at("15:10"), "cancelled": [flight_id]}
                    body |= {"compress": True} if "substitutions" in path else {}
                    options = {
                        "json": body,
                        "params": {"branch": True} if "branch" in names else {},
                    }
                yield operation["operationId"], (method, path), options


def test_no_operation_shows_a_carrier_another_flight(clients, timeline):
    document = clients["faa"].get("/openapi.json").json()
    answered, with_own_flights, restricted = set(), set(), set()
    for operation_id, call, options in list_calls(document, timeline):
        # The owner goes first, so that a cache that ignored the carrier would leak.
        is_compared = call[0] == "get" and operation_id in FLIGHT_OPERATIONS - restricted
        if is_compared and OTHER_TRACE.search(read_text(clients["faa"], *call, **options)[1]):
            restricted.add(operation_id)
        status, text = read_text(clients["faa/DL"], *call, **options)
        assert status < 500 and not OTHER_TRACE.search(text), (call, options, text)
        if operation_id not in OPEN_OPERATIONS:
            assert status == 403 and '"code":"forbidden"' in text, call
        elif status < 300:
            answered.add(operation_id)
            if OWN_TRACE.search(text):
                with_own_flights.add(operation_id)
    assert answered == OPEN_OPERATIONS
    assert with_own_flights >= FLIGHT_OPERATIONS
    # The pattern does find the other flights where they are not withheld.
    assert restricted == FLIGHT_OPERATIONS - {"preview_substitution"}


def test_a_key_says_which_carrier_it_is_for(clients):
    assert clients["faa/DL"].get("/v1/key").json() == {"name": "faa/DL", "carrier": "DL"}
    assert clients["faa"].get("/v1/key").json() == {"name": "faa", "carrier": None}


def test_a_carrier_key_opens_only_its_owners_jobs(clients, timeline):
    assert clients["lab/DL"].get(f"{timeline.root}/plan").status_code == 404
    assert clients["lab/DL"].get("/v1/jobs").json()["items"] == []


def test_a_search_of_the_jobs_finds_only_text_that_the_carrier_may_read(clients, timeline):
    def search(name, text):
        items = clients[name].get("/v1/jobs", params={"search": text}).json()["items"]
        return [f"/v1/jobs/{job['id']}" for job in items]

    assert search("faa", "UA11") == search("faa/UA", "UA11") == [timeline.opened]
    assert search("faa/DL", "UA11") == []
    assert search("faa/DL", "Storm") == [timeline.root]


def test_a_carrier_reads_all_of_its_own_rows_and_the_totals(clients, timeline):
    whole, own = (clients[n].get(f"{timeline.compressed}/plan").json() for n in ("faa", "faa/DL"))
    for full, restricted in [
        (whole["changes"], own["changes"]),
        (whole["unaffected"], own["unaffected"]),
        (whole["initial"]["dispositions"], own["initial"]["dispositions"]),
        (whole["scenarios"][0]["dispositions"], own["scenarios"][0]["dispositions"]),
    ]:
        assert restricted == [row for row in full if row["flight_id"].startswith("DL")] != []
    assert own["expected_cost"] == whole["expected_cost"]
    for shares in (own["fairness"], clients["faa/DL"].get(f"{timeline.root}/saving").json()):
        assert [share["carrier"] for share in shares["carriers"]] == ["DL"]


@pytest.mark.parametrize(
    ("suffix", "body"),
    [
        ("/flights/ID", None),
        ("/flights?search=ID", None),
        ("/revisions", {"cancelled": ["ID"]}),
        ("/revisions", {"not_departed": ["ID"]}),
        ("/revisions", {"flights": [{"id": "ID", "earliest_departure": at("21:00")}]}),
        ("/revisions", {"flights": [{"id": "ID", "departure": at("21:00"), "crossings": []}]}),
        ("/substitutions", {"swaps": [["DL13", "ID"]]}),
        ("/substitutions/preview", {"moves": [{"flight_id": "DL13", "slot_of": "ID"}]}),
    ],
)
def test_another_carriers_flight_is_like_one_that_does_not_exist(clients, timeline, suffix, body):
    def call(flight_id):
        path = timeline.compressed + suffix.replace("ID", flight_id)
        if body is None:
            response = clients["faa/DL"].get(path)
        else:
            content = str(body | {"planning_time": at("15:10")}).replace("'", '"')
            response = clients["faa/DL"].post(path, content=content.replace("ID", flight_id))
            assert response.json()["errors"][0]["code"] == "unknown_flight"
        return response.status_code, response.text.replace(flight_id, "ID")

    assert call("UA14") == call("UAL14") == call("UA11") == call("UA999")


@pytest.mark.parametrize("prefix", ["", "/in-force"])
@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("revisions", {"replan": True}),
        ("revisions", {"fca": {"reduced_rate": 60}}),
        ("revisions", {"flights": [{"id": "DL13", "carrier": "UA"}]}),
        ("substitutions", {"carrier": "UA", "compress": True}),
    ],
)
def test_a_carrier_cannot_replan_or_act_for_another(clients, timeline, prefix, route, body):
    path = f"{timeline.compressed}{prefix}/{route}"
    response = clients["faa/DL"].post(path, json=body | {"planning_time": at("15:10")})
    assert (response.status_code, response.json()["code"]) == (403, "forbidden")


def test_only_the_sender_and_the_owner_read_why_a_queued_change_failed(clients, timeline):
    for name in ("faa", "faa/UA"):
        job = clients[name].get(timeline.rejected).json()
        assert job["created_by"] == "faa/UA"
        assert "has no flight UA11" in job["error"]["detail"]
    assert clients["faa/DL"].get(timeline.rejected).json()["error"]["code"] == job["error"]["code"]


def test_a_queued_change_cannot_touch_another_carriers_flight(clients, timeline):
    path = f"{timeline.root}/in-force/revisions"
    run_job(clients["faa/DL"], path, {"cancelled": ["UA14"]}, "failed")


def test_a_carrier_takes_its_open_slot_that_another_carriers_flight_gave_up(clients, timeline):
    dl = clients["faa/DL"]
    slots = clients["faa"].get(f"{timeline.compressed}/changes").json()["open_slots"]
    assert {slot["carrier"] for slot in slots} == {"DL", "UA"}
    (slot,) = dl.get(f"{timeline.compressed}/changes").json()["open_slots"]
    assert slot["given_up_by"] == "(withheld)"
    move = {"flight_id": "DL13", "slot_of": slot["given_up_by"], "open_at": slot["time"]}
    moved = run_job(dl, f"{timeline.compressed}/substitutions?branch=true", {"moves": [move]})
    assert dl.get(f"{moved}/flights/DL13").json()["initial"]["fca_time"] >= slot["time"]


def test_each_carrier_has_its_own_idempotency_keys(clients, timeline):
    path, body = f"{timeline.compressed}/substitutions?branch=true", {"compress": True}
    jobs = [
        wait_for_job(client, client.post(path, json=body, headers={"Idempotency-Key": "1"}))
        for client in map(clients.get, ("faa", "faa/DL", "faa/UA", "faa/DL"))
    ]
    assert [job["created_by"] for job in jobs] == ["faa", "faa/DL", "faa/UA", "faa/DL"]
    assert jobs[1]["id"] == jobs[3]["id"]
