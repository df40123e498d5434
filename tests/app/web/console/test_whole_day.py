"""From a schedule to a line, an airport and a tree; then down the tree, and away as files."""

import json
import re

from playwright.sync_api import expect

from afp.examples.storm import storm_request
from tests.app.web.console.visitor import written
from tests.harness.programs import at

TRIPS = ("ORD,LGA", "MSP,LGA", "ORD,BOS", "ATL,LGA")


def schedule(flights=48):
    rows = (
        f"UA{n},UA,{TRIPS[n % len(TRIPS)]},{at(f'{17 + n // 12}:{n % 12 * 5:02}')}"
        for n in range(flights)
    )
    return "\n".join(["id,carrier,origin,destination,departure", *rows])


def test_a_line_and_an_airport_are_planned_revised_and_exported(user, server):
    user.open()
    user.upload(day_csv=schedule())
    user.draw_line_between("ORD", "LGA")
    user.await_ready()
    user.field("While the weather lasts").fill("4")
    user.button("Add an airport").click()
    user.field("Airport").fill("qqqq")
    user.button("Use this airport").click()
    expect(user.text("No airport has the code QQQQ.")).to_be_visible()
    user.field("Airport").fill("lga")
    user.button("Use this airport").click()
    expect(user.page.get_by_role("heading", name="Demand at LGA")).to_be_visible()
    user.fca("LGA").get_by_label("While the weather lasts").fill("5")

    user.button("Other scenarios").click()
    user.add_scenario("Eases", time="19:00", probability="20", rate="8")
    user.scenario("eases").get_by_role("button", name="And another FCA").click()
    user.scenario("eases").get_by_label("Entries an hour at LGA").fill("7")
    user.add_scenario("Clears", after="eases", time="20:00", probability="30")
    user.await_ready()
    user.button("Plan this program").click()

    parent = user.await_plan()
    request = server.get(f"{parent}/request")
    assert [fca.get("airport") for fca in request["fcas"]] == [None, "LGA"]
    assert request["clearance"] == []
    expect(user.page.locator(".fca-name")).to_have_text(["FCA1", "LGA"])
    eases = "At 19:00 FCA1 eases to 8 and LGA eases to 7"
    user.page.get_by_role("radio", name=eases).check()
    user.button("Revise").click()
    user.button("Plan the revision").click()

    expect(user.tab("Changes")).to_be_visible()
    child = user.await_plan()
    plan = server.get(f"{child}/plan")
    assert [(each["id"], each["probability"]) for each in plan["scenarios"]] == [("clears", 0.6)]
    expect(user.figure("Expected cost")).to_have_text(written(plan["expected_cost"]))
    changed = [each["flight_id"] for each in plan["changes"]]
    assert changed
    expect(user.column("Changes", 1)).to_have_text(changed)
    assert json.loads(user.export("Changes as JSON")) == server.get(f"{child}/changes")
    assert user.export("CSV") == server.http.get(f"{child}/plan.csv").content


def test_an_arrival_board_makes_a_ground_delay_program(user):
    user.expects_status(422)
    rows = (f"UA{n},LAX,{at(f'18:{n}0')}" for n in range(6))
    user.open()
    user.upload(board_csv="\n".join(["id,origin,arrival", *rows]))
    expect(user.page.get_by_label("All arrive at")).to_be_focused()
    user.page.keyboard.type("SFO")
    user.page.get_by_label("Taxi-in", exact=True).fill("7")
    user.page.keyboard.press("Enter")
    user.button("Pick an airport").click()
    expect(user.field("Airport")).to_have_value("SFO")
    user.button("Use this airport").click()
    expect(user.figure("Flights affected")).to_have_text("6")
    request = user.saved()
    assert (request["fca"]["airport"], request["flights"][0]["taxi_in_minutes"]) == ("SFO", 7)
    assert request["clearance"]
    assert not {"fcas", "scenarios"} & request.keys()


def test_a_revision_adds_an_airport_to_a_program_of_one_fca(user, server):
    user.expects_status(422)
    request = storm_request(flights=40, scenarios=2)
    del request["fca"]["id"]
    user.open(server.solve(request))
    user.button("Revise").click()
    user.field("Time now").fill("1900Z")
    user.button("Add an airport or an FCA").click()
    added = user.page.get_by_role("group", name="New FCA")
    added.get_by_label("Airport").fill("QQQQ")
    added.get_by_label("Rate while the weather lasts").fill("2")
    added.get_by_label("Rate after the program").fill("30")
    user.button("Plan the revision").click()
    expect(added.get_by_label("Airport")).to_have_accessible_description(re.compile("QQQQ"))
    added.get_by_label("Airport").fill("LGA")
    user.button("Plan the revision").click()
    expect(user.page.locator(".fca-name")).to_have_text(["FCA", "FCA1"])
    fcas = server.get(f"{user.await_plan()}/request")["fcas"]
    assert [fca.get("airport") for fca in fcas] == [None, "LGA"]
