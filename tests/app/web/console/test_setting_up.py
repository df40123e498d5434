"""The first journey: from nothing to a request."""

import re

import pytest
from playwright.sync_api import expect

from afp.examples.storm import storm_request
from tests.harness.programs import at, small_request

SCHEDULE = """FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CANCELLED
2026-07-01,UA,1,ORD,EWR,1300,0.00
2026-07-01,UA,2,ORD,IAD,1305,0.00
2026-07-01,DL,3,MSP,LGA,1245,1.00
2026-07-01,AA,4,ORD,DFW,1310,0.00
2026-07-01,AA,5,ORD,QQQQ,1310,0.00
"""
OHIO = {"type": "LineString", "coordinates": [[-82, 43], [-82, 38]]}


def test_an_example_shows_demand_and_follows_each_edit(user):
    user.open()
    user.page.get_by_role("link", name="three clearance times").click()
    expect(user.figure("Flights affected")).to_have_text("200")
    expect(user.text("with room for 50")).to_be_visible()
    expect(user.field("Start")).to_have_value("2008-06-02 14:00")
    expect(user.page.get_by_role("application")).to_have_count(0)

    user.field("While the weather lasts").fill("20")
    expect(user.text("with room for 100")).to_be_visible()
    user.button("Vary it over time").click()
    user.button("Add a step").click()
    user.field("Step 2 from").fill("1800")
    user.field("Step 2 rate").fill("50")
    expect(user.text("with room for 130")).to_be_visible()
    user.button("Remove clearance time 1").click()
    user.field("Probability 1").fill("7.9")
    expect(user.text("That leaves a 67.1% probability that the weather lasts")).to_be_visible()

    request = user.saved()
    assert request["fca"]["reduced_rate"][1] == {"from": "2008-06-02T18:00:00Z", "rate": 50}
    assert [each["probability"] for each in request["clearance"]] == [0.079, 0.25]


def test_faults_appear_beside_their_fields_and_go_when_mended(user):
    user.expects_status(422)
    request = small_request()
    request["fca"]["start"] = "2026-07-01T14:00:00-04:00"
    user.open()
    user.upload(request_json=request)
    expect(user.field("Start")).to_have_value("2026-07-01 18:00")

    user.field("After the program").fill("fast")
    user.field("Clearance time 2").fill("2026-02-30 19:00")
    expect(user.field("Clearance time 2")).to_have_accessible_description(re.compile("2026-02-30"))
    expect(user.field("After the program")).to_have_accessible_description(re.compile("number"))
    expect(user.page.locator("[aria-invalid]")).to_have_count(2)
    user.button("Plan this program").click()
    expect(user.field("After the program")).to_be_focused()

    user.field("After the program").fill("60")
    user.field("Clearance time 2").fill("19:00")
    user.await_ready()
    expect(user.page.locator("[aria-invalid]")).to_have_count(0)
    assert user.saved()["clearance"][1]["time"] == at("19:00")


def test_a_bad_file_is_explained(user):
    user.expects_status(422)
    user.open()
    user.upload(request_json='{"fca": {,}}')
    expect(user.page.get_by_role("alert")).to_contain_text("request.json cannot be read")

    request = small_request(clearance="soon", resources=7)
    request["flights"][2]["minutes_to_fca"] = -5
    request["flights"].append(None)
    user.upload(request_json=request)
    expect(user.page.get_by_role("alert")).to_contain_text("DL3: minutes to the FCA must be")


def test_a_schedule_and_a_drawn_line_make_a_plan(user, server):
    user.open()
    user.upload(day_csv=SCHEDULE)
    expect(user.text("3 flights")).to_be_visible()
    user.text("2 rows skipped").click()
    expect(user.column("Skipped rows", 1)).to_have_text(["4", "6"])
    expect(user.rows("Skipped rows").last).to_contain_text("QQQQ")
    expect(user.button("Plan this program")).to_be_disabled()

    user.draw_line_between("ORD", "EWR")
    expect(user.figure("Flights affected")).to_have_text("2")
    user.await_ready()
    user.button("Plan this program").click()

    request = server.get(user.await_plan() + "/request")
    assert request["name"] == "day"
    longitudes = [longitude for longitude, _ in request["fca"]["geometry"]["coordinates"]]
    assert longitudes == pytest.approx([-81, -81], abs=0.3)
    assert request["flights"][0]["departure"] == at("18:00")
    expect(user.figure("Initial plan")).to_have_text("2 flights")


def test_dragging_the_fca_of_a_planned_job_works_its_flights_out_anew(user, server, storm):
    user.open(f"/setup?job={storm.rpartition('/')[2]}")
    expect(user.figure("Flights affected")).to_have_text("200")
    user.airport_on_screen("ORD")
    user.page.locator(".handle.whole").hover()
    handle = user.page.locator(".handle.whole").bounding_box()
    user.page.mouse.down()
    user.page.mouse.move(handle["x"] - 250, handle["y"], steps=4)
    user.page.mouse.up()
    expect(user.text("The FCA or the routing has changed")).to_be_visible()

    moved = storm_request(flights=200, scenarios=3)
    moved["fca"]["geometry"] = user.saved()["fca"]["geometry"]
    periods = server.http.post("/v1/validate", json=moved).json()["demand"]
    affected = sum(period["demand"] for period in periods)
    assert 0 < affected < 200
    expect(user.figure("Flights affected")).to_have_text(str(affected))


def test_a_schedule_of_another_day_brings_its_own_times(user):
    user.open("/setup?example=paper")
    user.await_ready()
    user.upload(day_csv=SCHEDULE, fca_geojson=OHIO)
    expect(user.field("Start")).to_have_value("2026-07-01 18:00")
    expect(user.figure("Flights affected")).to_have_text("2")
    expect(user.field("After the program")).to_have_value("120")
