"""Programs with several FCAs: set up, read and revised."""

import re

import pytest
from playwright.sync_api import expect

from afp.examples.network import network_request
from tests.app.web.console.visitor import written
from tests.harness.programs import at, general_request, small_request

LINES = {
    "type": "FeatureCollection",
    "features": [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "LineString", "coordinates": [[x, 43], [x, 39]]},
        }
        for name, x in (("WEST", -84), ("EAST", -79))
    ],
}
SCHEDULE = """id,origin,destination,departure
UA1,ORD,EWR,2026-07-01T18:00:00Z
UA2,ORD,CLE,2026-07-01T18:05:00Z
UA3,CLE,EWR,2026-07-01T18:10:00Z
"""


@pytest.fixture(scope="module")
def general(server):
    return server.solve(general_request())


def test_an_uploaded_request_opens_in_the_form_and_loses_nothing(user):
    both = general_request(clearance=[{"time": at("19:00"), "probability": 0.1}])
    both["scenarios"][0]["rates"]["EWR"] = [{"from": at("19:00"), "rate": 3}]
    for request in (both, small_request(options={"notice_minutes": 5}), network_request()):
        user.open("/")
        user.upload(request_json=request)
        user.await_ready()
        expect(user.page.locator(".load-chart")).to_have_count(len(request.get("fcas", "1")))
        assert user.saved() == request


def test_scenarios_and_flights_follow_an_fca_that_is_renamed_or_removed(user, server):
    user.expects_status(422)
    user.open("/")
    user.upload(request_json=general_request())
    # On the way it has the other FCA's name, whose crossings must not be taken over.
    name = user.fca("WEST").get_by_label("FCA", exact=True)
    name.clear()
    name.press_sequentially("EWR/<b>")
    expect(user.page.get_by_role("heading", name="Demand at EWR/<b>")).to_be_visible()
    renamed = user.saved()
    assert renamed["scenarios"][0]["rates"] == {"EWR/<b>": 2}
    assert [each["fca_id"] for each in renamed["flights"][0]["crossings"]] == ["EWR/<b>", "EWR"]

    rate = user.scenario("worsens").get_by_label("Entries an hour")
    rate.fill("-1")
    expect(rate).to_have_attribute("aria-invalid", "true")

    user.button("Remove this FCA").first.click()
    user.await_ready()
    request = user.saved()
    assert (request["fca"]["id"], "fcas" in request) == ("EWR", False)
    assert request["scenarios"] == [{"id": "clears", "time": at("18:25"), "probability": 0.3}]
    assert server.http.post("/v1/validate", json=request).status_code == 200


def test_a_fault_in_a_folded_fca_or_a_scenario_is_shown_beside_its_field(user):
    request = general_request()
    request["fcas"][1]["window_minutes"] = -1
    request["scenarios"].append(None)
    user.expects_status(422)
    user.open("/")
    user.upload(request_json=request)
    window = user.fca("EWR").get_by_label("Count entries in windows of")
    expect(window).to_be_visible()
    expect(window).to_have_attribute("aria-invalid", "true")

    request = general_request()
    request["scenarios"][2]["after"] = "<i>lifts</i>"
    user.upload(request_json=request)
    expect(user.text("There is no scenario with the id <i>lifts</i>.")).to_be_visible()
    user.scenario("clears").get_by_label("It follows").select_option("worsens")
    user.await_ready()
    assert user.saved()["scenarios"][2]["after"] == "worsens"


def test_each_shape_of_a_file_is_an_fca_with_its_own_scope(user):
    user.expects_status(422)  # The lines cannot be one shape.
    user.open("/")
    user.upload(day_csv=SCHEDULE, lines_geojson=LINES)
    expect(user.figure("Due during the program at EAST")).to_have_text("2")
    expect(user.page.locator("path.fca.edge")).to_have_count(2)
    east = user.fca("EAST")
    east.get_by_text("Scope, window and reserve").click()
    east.get_by_label("Only flights from").fill("CLE")
    expect(user.figure("Due during the program at EAST")).to_have_text("1")

    east.get_by_label("While the weather lasts").fill("10")
    east.get_by_label("Kept for unscheduled flights").fill("4")
    expect(user.text("with room for 36")).to_be_visible()

    user.field("FCA to edit").select_option("WEST")
    expect(user.figure("Due during the program at WEST")).to_have_text("2")
    user.text("Exemptions").click()
    user.field("Flights longer than").fill("500")
    expect(user.text("1 exempt at WEST")).to_be_visible()


def test_the_tree_chooses_the_flights_the_charts_and_the_holding(user, server, general):
    plan = server.get(f"{general}/plan")
    stage = next(each for each in plan["scenarios"] if each["id"] == "worsens")
    user.open(general)
    expect(user.page.get_by_role("radiogroup", name="Scenarios").locator(".words")).to_have_text(
        [
            "Nothing changes: the initial plan",
            "At 18:15 WEST eases to 9",
            "Clears at 18:25",
            "At 18:15 WEST worsens to 2",
        ]
    )
    user.page.get_by_role("radio", name="worsens").check()
    user.page.wait_for_url(re.compile("scenario=worsens"))
    user.page.reload()
    expect(user.text(f"WEST worsens to 2: costs {written(stage['cost'])}")).to_be_visible()
    entries = [
        "".join(f"{each['fca_id']} {each['time'][11:16]}" for each in disposition["entries"])
        for disposition in stage["dispositions"]
    ]
    expect(user.column("Flights", 4)).to_have_text(entries)

    holding = {each["fca_id"]: each["holding_minutes"] for each in stage["holding"]}
    assert holding
    for fca in server.get(f"{general}/demand")["fcas"]:
        name, (period, following) = fca["fca_id"], fca["items"][3:5]
        chart = user.page.get_by_role("region", name=f"Entries at {name}")
        expect(chart).to_contain_text(f"Holding: {holding.get(name, 0):.0f} min")
        routes = [
            disposition["route"]
            for disposition in stage["dispositions"]
            for each in disposition["entries"]
            if each["fca_id"] == name and period["start"] <= each["time"] < following["start"]
        ]
        hybrids = routes.count("hybrid")
        figures = [period["demand"], len(routes) - hybrids, hybrids]
        figures += {"WEST": ["2 an hour", "0.5"], "EWR": ["12 an hour", "3"]}[name]
        reading = user.chart_reading(3, chart).locator("b")
        expect(reading).to_contain_text([str(n) for n in figures])

    slots = server.http.get(f"{general}/slots.txt", params={"scenario": "worsens"}).content
    assert user.export("Slot list") == slots
    user.button("DL1").click()
    why = server.get(f"{general}/flights/DL1", scenario="worsens")["why"]
    expect(user.text(why["summary"])).to_be_visible()


def test_one_fca_clears_at_any_time_and_a_revision_records_it(user, server, general):
    user.open(general)
    user.page.get_by_role("checkbox", name="EWR").uncheck()
    user.page.get_by_role("slider").fill("1")
    recourse = server.get(f"{general}/recourse", cleared_at=at("18:05"), fca_id="WEST")
    outcome = user.text(f"WEST clears at 18:05: costs {written(recourse['cost'])}")
    expect(outcome).to_be_visible()
    user.page.wait_for_url(re.compile("fca_id=WEST"))
    user.page.reload()
    expect(outcome).to_be_visible()

    user.button("Revise").click()
    expect(user.field("Time now")).to_have_value("2026-07-01 18:05")
    user.fca("EWR").get_by_text("EWR").click()
    user.fca("EWR").get_by_label("Rate while the weather lasts").fill("6")
    user.fca("EWR").get_by_label("End", exact=True).fill("21:00")
    user.button("Plan the revision").click()
    expect(user.tab("Changes")).to_be_visible()
    child = user.await_plan()
    west, newark = (each["items"] for each in server.get(f"{child}/demand")["fcas"])
    assert sum(period["capacity"] for period in west[4:8]) == 30
    assert sum(period["capacity"] for period in newark[4:12]) == 12


def test_the_comparison_shows_the_parts_of_the_saving(user, server, general):
    user.open(f"{general}?tab=comparison")
    user.button("Compare").click()
    expect(user.rows("Comparison").first).to_be_visible()
    comparison = server.get(f"{general}/comparison")
    expect(user.rows("Comparison")).to_have_count(len(comparison["plans"]))
    parts = comparison["saving_parts"]
    shown = {
        "Choosing who reroutes": parts["choosing_who_reroutes"],
        "Hybrids": parts["hybrids"],
        "Planning for uncertainty": parts["planning_for_uncertainty"],
        "Value of planning the FCAs together": comparison["value_of_planning_together"],
    }
    for label, value in shown.items():
        expect(user.figure(label)).to_have_text(written(value))
