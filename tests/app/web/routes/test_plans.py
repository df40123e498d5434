import csv
import io
from urllib.parse import quote

import pytest

from app.schema import plan as plan_schema
from tests.harness.programs import at, small_request


@pytest.fixture
def job(each_server):
    return each_server.solve(small_request())


def ids(page):
    return [flight["flight_id"] for flight in page["items"]]


def test_the_plan_is_as_the_openapi_document_describes_it(each_server, job):
    plan = each_server.get(f"{job}/plan")
    assert plan_schema.Plan.model_validate(plan).model_dump(mode="json", exclude_unset=True) == plan
    routes = {each["flight_id"]: each["route"] for each in plan["initial"]["dispositions"]}
    assert routes == {"UA1": "primary", "DL3": "secondary", "UA2": "primary"}
    assert [each["flight_id"] for each in plan["unaffected"]] == ["DL4"]
    # UA2 waits 22 minutes unless it clears at 18:14; DL3 then flies 1 extra minute, not 3.
    assert plan["expected_cost"] == pytest.approx(0.7 * (22 + 3 * 4) + 0.3 * 1 * 4)


def test_a_scenario_marks_what_changed(each_server, job):
    early, late = (each_server.get(f"{job}/scenarios/{number}") for number in (0, 1))
    changes = {each["flight_id"]: each["change"] for each in early["dispositions"]}
    assert changes == {"UA1": None, "DL3": "diverted", "UA2": "released"}
    assert (early["time"], early["changed_flights"], late["changed_flights"]) == (at("18:14"), 2, 0)
    for number in (2, -1, 10**30):
        answer = each_server.http.get(f"{job}/scenarios/{number}")
        assert answer.status_code == 404
        assert "scenarios 0 to 1" in answer.json()["detail"]


def test_a_flight_agrees_with_the_plan(each_server, job):
    plan, flight = each_server.get(f"{job}/plan"), each_server.get(f"{job}/flights/DL3")
    assert flight["initial"] == plan["initial"]["dispositions"][1]
    for recourse, scenario in zip(flight["recourse"], plan["scenarios"], strict=True):
        assert recourse["time"] == scenario["time"]
        assert recourse.items() >= scenario["dispositions"][1].items()


@pytest.mark.parametrize(
    ("name", "cause"), [("DL4", "unaffected"), ("XX", "no flight"), ("%00", "no flight")]
)
def test_a_flight_without_a_disposition_gives_404_and_the_cause(each_server, job, name, cause):
    answer = each_server.http.get(f"{job}/flights/{name}")
    assert answer.status_code == 404
    assert cause in answer.json()["detail"]


def test_any_id_finds_its_flight(each_server):
    names = ["UA 1/2", "/a//b/", "50%2F?#", "Zürich ✈", "'; DROP TABLE jobs; --", "\\N", "=1+1"]
    flights = [{"id": name, "departure": at("18:00"), "minutes_to_fca": 9} for name in names]
    job = each_server.solve(small_request(flights=flights))
    for name in names:
        flight = each_server.get(f"{job}/flights/{quote(name, safe='')}")
        assert flight["flight_id"] == flight["initial"]["flight_id"] == name
    table = each_server.http.get(f"{job}/flights", headers={"Accept": "text/csv"})
    rows = csv.DictReader(io.StringIO(table.content.decode("utf-8-sig")))
    assert {row["flight_id"] for row in rows} == {*names[:-1], "'=1+1"}


def test_flights_are_filtered_and_paged(each_server, job):
    def listed(**query):
        return each_server.get(f"{job}/flights", **query)

    assert ids(listed(carrier="UA")) == ["UA1", "UA2"]
    assert ids(listed(origin="MSP", destination="EWR")) == ids(listed(route="secondary")) == ["DL3"]
    none = {"items": [], "next": None, "total": 0}
    assert listed(carrier="UA", route="secondary").items() >= none.items()
    first = listed(carrier="UA", limit=1)
    second = listed(carrier="UA", limit=1, cursor=first["next"])
    assert (ids(first), ids(second), second["next"]) == (["UA1"], ["UA2"], None)
    assert listed(cursor="9" * 18)["items"] == []


def test_csv_holds_the_same_flights_and_links_its_next_page(each_server, job):
    def page(path):
        answer = each_server.http.get(path, headers={"Accept": "text/csv"})
        return list(csv.DictReader(io.StringIO(answer.text))), answer.links

    (first,), links = page(f"{job}/flights?carrier=UA&limit=1")
    (second,), no_links = page(links["next"]["url"])
    assert first.keys() == each_server.get(f"{job}/flights")["items"][0].keys()
    assert (first["exempt"], second["departure"], no_links) == ("true", at("18:42"), {})
