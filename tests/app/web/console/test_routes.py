"""Published routes, the limit at an FCA's tips, and what to file."""

import re

from playwright.sync_api import expect

from tests.harness.navdata import write_folder
from tests.harness.programs import at


def southbound(flights, east_end):
    line = {"type": "LineString", "coordinates": [[-82.5, 31], [east_end, 31]]}
    fca = {"start": at("18:00"), "end": at("23:00"), "reduced_rate": 1, "nominal_rate": 60}
    trip = {"origin": "JFK", "destination": "MIA"}
    return {
        "fca": fca | {"geometry": line},
        "flights": [{"id": f"B{n}", "departure": at(f"18:{n:02}"), **trip} for n in range(flights)],
    }


def test_published_routes_and_tips_are_planned_and_undone_in_a_copy(visit, process_group, tmp_path):
    navdata = write_folder(tmp_path / "navdata")
    server = process_group.serve(navdata=navdata, cache_dir=tmp_path / "cache", root_path="/afp")
    # Any address that is not under the prefix fails the test, as an outside request.
    user = visit(server, "/afp")
    request = southbound(4, -79.5) | {"clearance": [{"time": at("19:00"), "probability": 0.3}]}
    request["fca"] |= {"reduced_rate": 0, "cleared_rate": 60}
    gulf = {"id": "gulf", "route": "KJFK ALPHA J900 CHARL ATL GULFF KMIA"}
    request["flights"][0] |= {"alternates": [gulf], "max_delay_minutes": 60}
    tips = user.page.locator("path.resource.edge")
    user.open()
    user.upload(request_json=request)
    user.page.locator("summary", has_text="Routes").click()
    user.field("Fly the FAA's published routes").check()
    user.field("Reroutes past each tip").fill("20")
    expect(tips).to_have_count(2)
    user.button("Plan this program").click()

    job = user.await_plan()
    expect(tips).to_have_count(2)
    rows = server.get(f"{job}/plan")["initial"]["dispositions"]
    rerouted = next(row for row in rows if row["filing"]["source"] == "cdr")
    filing = "CDR {code} {route_string}".format(**rerouted["filing"])
    expect(user.rows("Flights").filter(has_text=filing).first).to_be_visible()
    user.button(rerouted["flight_id"]).click()
    expect(user.page.locator(".filing")).to_have_text(filing)
    user.button("Back to the list").click()
    user.page.get_by_role("slider").fill("0")
    user.text("As filed, turns at ATL, rejoins at").click()
    expect(user.page.get_by_role("heading", name="B0")).to_be_visible()
    assert b"B0" in user.export("Slot list")

    user.page.get_by_role("link", name="Edit a copy").click()
    user.page.locator("summary", has_text="Routes").click()
    user.field("Reroutes past each tip").fill("8")
    checked = server.http.post("/v1/validate", json=user.saved()).json()["request"]
    assert [tip["rate"] for tip in checked["resources"]] == [8, 8]
    user.field("No limit at the tips").check()
    user.field("Fly the FAA's published routes").uncheck()
    expect(tips).to_have_count(0)
    user.await_ready()
    assert not any({"route", "filing"} & flight.keys() for flight in user.saved()["flights"])


def test_a_crowded_tip_and_a_lack_of_navigation_data_say_what_to_do(user, server):
    user.expects_status(422)
    user.open(server.solve(southbound(45, -78) | {"routing": {"tip_rate": None}}))
    expect(user.text("Set “Reroutes past each tip” to")).to_be_visible()
    user.page.get_by_role("link", name="Set it in a copy").click()
    expect(user.field("Reroutes past each tip")).to_be_focused()
    published = user.field("Fly the FAA's published routes")
    published.check()
    expect(published).to_have_accessible_description(re.compile("AFP_NAVDATA"))
