"""The fourth journey: the weather clears, the plan is revised, and it is taken away."""

import csv
import io
import json
import re

import openpyxl
from playwright.sync_api import expect

from tests.app.web.console.visitor import written
from tests.harness.programs import at, small_request


def test_the_weather_clears_at_a_time_that_nobody_listed(user, server, storm):
    user.expects_status(422)
    user.open(storm)
    user.button("The weather has cleared now").click()
    expect(user.field("Cleared at")).to_be_empty()
    user.field("Cleared at").fill("09:00")
    user.button("Show the recourse").click()
    expect(user.field("Cleared at")).to_have_attribute("aria-invalid", "true")

    user.field("Cleared at").fill("1907z")
    user.field("Entries allowed from then").fill("24")
    user.button("Show the recourse").click()
    query = {"cleared_at": at("19:07"), "cleared_rate": 24}
    recourse = server.get(f"{storm}/recourse", **query)
    outcome = user.text(f"Clears at 19:07, to 24 an hour: costs {written(recourse['cost'])}")
    expect(outcome).to_be_visible()
    changed = [each["flight_id"] for each in recourse["dispositions"] if each["changed"]]
    expect(user.column("Flights", 1)).to_have_text(changed[:40])
    slots = server.http.get(f"{storm}/slots.txt", params=query).content
    assert user.export("Slot list") == slots != server.http.get(f"{storm}/slots.txt").content

    user.page.wait_for_url(re.compile("cleared_rate=24"))
    user.page.reload()
    expect(outcome).to_be_visible()


def test_a_revision_lists_what_changed_and_links_to_its_parent(user, server):
    user.expects_status(422)
    parent = server.solve(small_request())
    user.open(parent)
    user.button("Revise").click()
    user.field("Time now").fill("17:55")
    user.field("Rate while the weather lasts").fill("30")
    user.field("Cancelled flights").fill("XX9")
    user.button("Plan the revision").click()
    expect(user.field("Cancelled flights")).to_have_accessible_description(re.compile("XX9"))

    user.field("Cancelled flights").fill("DL3")
    user.button("Give a new forecast").click()
    user.field("Probability 1").fill("60")
    user.button("Plan the revision").click()
    expect(user.column("Changes", 2)).to_contain_text(["Cancelled"])
    child = user.await_plan()
    plan = server.get(f"{child}/plan")
    assert [scenario["probability"] for scenario in plan["scenarios"]] == [0.6, 0.2]
    expect(user.figure("Expected cost")).to_have_text(written(plan["expected_cost"]))
    expect(user.column("Changes", 1)).to_have_text([each["flight_id"] for each in plan["changes"]])
    expect(user.rows("Changes").filter(has_text="UA2")).to_contain_text("Earlier")

    user.page.get_by_role("link", name="its parent").click()
    successor = user.page.get_by_role("link", name="Open the plan in force")
    expect(successor).to_have_attribute("href", "#" + child.removeprefix("/v1"))


def test_a_flight_that_missed_its_slot_is_planned_again(user, server):
    user.expects_status(422)
    formula = '=LEN("é")'
    request = small_request()
    request["flights"][1]["id"] = formula
    user.open(server.solve(request))
    user.button("Revise").click()
    user.field("Time now").fill("18:50")
    user.field("Late flights").fill(formula)
    user.button("Plan the revision").click()
    user.field(f"{formula} is ready at").fill("19:20")
    user.button("Plan the revision").click()
    expect(user.text("list it in “Missed their slots”")).to_be_visible()
    user.field("Missed their slots").fill(formula)
    user.button("Plan the revision").click()

    expect(user.tab("Changes")).to_be_visible()
    [change] = server.get(f"{user.await_plan()}/changes")["changes"]
    assert change["after"]["departure"] >= at("19:20")
    [row] = csv.DictReader(io.StringIO(user.export("Changes as CSV").decode("utf-8-sig")))
    assert (row["flight_id"], row["after_departure"]) == (
        f"'{formula}",
        change["after"]["departure"],
    )


def test_each_download_is_what_the_api_gives(user, server, storm):
    user.open(storm)
    assert user.export("CSV") == server.http.get(f"{storm}/plan.csv").content
    assert json.loads(user.export("JSON")) == server.get(f"{storm}/plan")
    assert json.loads(user.export("Request")) == server.get(f"{storm}/request")
    assert len(openpyxl.load_workbook(io.BytesIO(user.export("Workbook"))).sheetnames) > 3

    for choice, file in (("Slot list", "slots.txt"), ("CSV", "plan.csv")):
        user.button("Download…").click()
        user.page.get_by_role("radio", name=re.compile(f"^{choice}")).check()
        user.page.get_by_role("combobox", name="Carrier").select_option("UA")
        saved = user.download(user.page.get_by_role("button", name="Download", exact=True))
        assert saved == server.http.get(f"{storm}/{file}", params={"carrier": "UA"}).content
