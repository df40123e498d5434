"""Changing a program that other parties change too."""

import json
import re

from playwright.sync_api import expect

from tests.app.web.console.accessibility import violations
from tests.app.web.console.test_dispatcher_story import (
    evening,
    job_on_show,
    link,
    pick,
    steps,
    waiting_flights,
)
from tests.app.web.console.visitor import written
from tests.harness.programs import at


def post_change(server, job, kind="revisions", **body):
    """Queue a change to the plan in force, and return the path of its succeeded job."""
    response = server.http.post(f"{job}/in-force/{kind}", json=body)
    assert response.status_code == 202, response.text
    child = server.wait(response.json()["id"])
    assert child["status"] == "succeeded", child
    return f"/v1/jobs/{child['id']}"


def expect_job(user, job):
    expect(user.page).to_have_url(re.compile(job.removeprefix("/v1")))


def record_requests(user, path):
    """Return a list that collects each POST to a URL that contains `path`."""
    requests = []

    def record_request(request):
        if request.method == "POST" and path in request.url:
            requests.append(request)

    user.page.on("request", record_request)
    return requests


def test_a_flight_update_reports_late_departed_and_new_flights(user, server):
    first = server.solve(evening())
    user.open(first)
    user.button("Revise").click()
    expect(user.field("Freeze departures within")).to_have_attribute("placeholder", "30")
    user.field("Time now").fill("1937")
    user.field("End").fill("0900Z")
    expect(user.text("This is a replan.")).to_be_visible()
    user.field("End").blur()
    expect(user.field("End")).to_have_value("2026-07-02 09:00")
    user.field("End").fill("")
    user.field("Plan every flight again").check()
    expect(user.text("This is a replan.")).to_be_visible()
    user.field("Plan every flight again").uncheck()
    expect(user.text("This is a flight update.")).to_be_visible()

    pick(user, "Late flights", "dl21")
    user.field("DL21-EWR is ready at").fill("0910Z")
    user.field("DL21-EWR is ready at").blur()
    expect(user.field("DL21-EWR is ready at")).to_have_value("2026-07-02 09:10")
    user.field("DL21-EWR is ready at").fill("2026-07-01 22:40")
    pick(user, "Departed flights", "dl1")
    user.field("DL1-EWR left at").fill("1930")
    user.button("Add a flight").click()
    new_flight = user.page.get_by_role("group", name="New flight")
    values = {
        "Flight": "UA2",
        "Carrier": "UA",
        "Scheduled departure": "2100",
        "Minutes to FCA": "30",
    }
    for label, value in values.items():
        new_flight.get_by_label(label, exact=True).fill(value)
    user.field("Comment").fill("<b>Crew</b> timed out")
    user.button("Plan the revision").click()
    expect(user.text("UA2-EWR is already a flight of this plan.")).to_be_visible()
    assert violations(user.page) == []
    user.field("Flight").fill("UA900")
    user.button("Plan the revision").click()

    expect(user.tab("Changes")).to_be_visible()
    child = user.await_plan()
    flights = {each["id"]: each for each in server.get(f"{child}/request")["flights"]}
    late = flights["DL21-EWR"]
    assert (late["departure"], late["earliest_departure"]) == (at("20:36"), at("22:40"))
    assert flights["DL1-EWR"]["actual_departure"] == at("19:30")
    assert (flights["UA900"]["departure"], flights["UA900"]["carrier"]) == (at("21:00"), "UA")
    expect(user.page.get_by_role("status").filter(has_text="minutes off")).to_have_text(
        re.compile("departuresDL1-EWR$")
    )
    max_saving = server.get(f"{child}/replan-saving")["max_saving"]
    saving_text = f"at most {written(max_saving)}:" if max_saving else "would save nothing"
    expect(user.page.locator(".replan-saving")).to_contain_text(saving_text)
    expect(user.page.locator(".recorded")).to_contain_text(
        f"{server.get(child)['summary']} <b>Crew</b> timed out In force since"
    )
    user.button("History").click()
    expect(user.column("History", 6)).to_have_text(
        [re.compile("^Since "), re.compile("^From .* to ")]
    )
    assert violations(user.page) == []

    link(user, "Edit a copy").click()
    user.await_ready()
    copied = {each["id"]: each for each in user.saved()["flights"]}
    assert copied["DL21-EWR"]["earliest_departure"] == at("22:40")
    assert flights["DL19-EWR"]["issued"]["locked"]
    assert not copied["DL19-EWR"]["issued"]["locked"]


def test_a_clearance_is_recorded_late_on_the_plan_that_replaced_the_open_one(user, server):
    user.expects_status(412)
    first = server.solve(evening())
    requests = record_requests(user, "/revisions")
    what_came_true = user.page.get_by_label("What came true")
    user.open(f"{first}?scenario=0")
    user.button("Revise").click()
    expect(what_came_true).to_have_value("0")
    user.field("Comment").fill("Line has moved east")
    user.page.get_by_role("button", name="Cancel", exact=True).click()
    user.open(first)
    expect(user.text("under the initial plan")).to_be_visible()
    user.button("Revise").click()
    expect(user.field("Comment")).to_have_value("Line has moved east")
    expect(what_came_true).to_have_value("nothing")
    expect(user.field("Time now")).to_be_empty()
    user.page.keyboard.press("Escape")

    user.open(f"{first}?scenario=0")
    expect(user.text("Clears at 20:30: costs")).to_be_visible()
    user.button("Revise").click()
    expect(what_came_true).to_have_value("0")
    update = post_change(server, first, planning_time=at("20:40"), cancelled=["DL22-EWR"])
    expect(link(user, "Continue in Revision 1")).to_be_visible()
    user.button("Plan the revision").click()
    expect(user.text("Revision 1 has replaced this plan meanwhile")).to_be_visible()
    link(user, "Continue in Revision 1").click()
    expect_job(user, update)
    expect(user.field("Time now")).to_have_value("2026-07-01 20:40")
    expect(what_came_true).to_have_value("0")
    user.button("Plan the revision").click()

    expect(user.text("FCA cleared at 20:30, now at 60 an hour")).to_be_visible()
    expect(user.page.locator(".recorded")).to_contain_text(re.compile("cleared at 20:?30.*east"))
    assert server.get(job_on_show(user))["in_force"]
    assert [each.headers["if-match"] for each in requests] == [
        f'"{job.removeprefix("/v1/jobs/")}"' for job in (first, update)
    ]
    assert len({each.headers["idempotency-key"] for each in requests}) == 1


def test_a_swap_whose_response_is_lost_is_applied_once(user, server):
    def drop_response(route):
        route.fetch()
        route.abort()

    def apply_swap(job, lost_count):
        flight_ids = waiting_flights(server, job, "UA", at("20:10"))
        pick(user, "Flights to change", " ".join(flight_ids[-3:-1]))
        user.button("Swap").click()
        user.field("Time now").fill("1937")
        user.button("Preview").click()
        user.page.route("**/substitutions?*", drop_response, times=lost_count)
        user.button("Apply").click()

    user.expects_no_answer()
    first = server.solve(evening())
    pending = user.page.get_by_role("list", name="Changes to make")
    user.open(f"{first}/carrier?carrier=UA")
    apply_swap(first, lost_count=1)
    expect(steps(user).last).to_have_attribute("aria-current", "page")
    expect(pending).to_have_text("None yet.")

    apply_swap(job_on_show(user), lost_count=2)
    expect(user.text("may or may not have accepted this")).to_be_visible()
    user.page.reload()
    expect(pending).to_have_text("None yet.")
    assert len(server.get(f"{first}/timeline")["items"]) == 3


def test_a_page_follows_the_plan_in_force_and_put_in_force_reports_conflicts(user, server):
    user.expects_status(409)
    user.expects_status(412)
    first = server.solve(evening() | {"name": "Followed evening"})
    user.open(f"{first}?tab=carriers")
    user.await_plan()
    now = at("18:00")
    second = post_change(server, first, planning_time=now, cancelled=["DL22-EWR"], comment="Hail")
    expect_job(user, second)
    expect(user.tab("Carriers")).to_have_attribute("aria-selected", "true")

    steps(user).first.click()
    user.button("Put in force…").click()
    third = post_change(server, first, planning_time=now, cancelled=["DL21-EWR"])
    dialog = user.page.get_by_role("dialog")
    confirm = dialog.get_by_role("button", name="Put in force")
    confirm.click()
    expect(dialog).to_contain_text(re.compile("revision 2 .*has changed meanwhile"))
    confirm.click()
    expect(dialog).to_contain_text("DL21-EWR, DL22-EWR. To restore them, tick")
    assert server.get(third)["in_force"]
    user.field("Restore the cancelled flights").check()
    confirm.click()
    expect(steps(user).first).to_contain_text("In force")

    user.open("/jobs")
    user.field("Search jobs").fill("followed hail")
    expect(user.column("Jobs", 1)).to_have_text(["Followed evening, revision 1 at 1800Z"])
    assert violations(user.page) == []
    user.field("Search jobs").fill("no such program")
    expect(user.rows("Jobs")).to_have_text(["No job matches this search."])


def test_a_carrier_key_opens_its_own_view_and_makes_no_forbidden_call(visit, process_group):
    owner_secret, carrier_secret = "a-long-enough-secret-for-faa", "a-long-enough-secret-for-ua"
    server = process_group.serve(
        api_keys=f"faa:{owner_secret}", carrier_keys=f"faa/UA:{carrier_secret}"
    )
    server.http.headers["Authorization"] = f"Bearer {owner_secret}"
    first = server.solve(evening())
    user = visit(server)
    user.page.add_init_script(
        f"sessionStorage.setItem('afp-api-key', '{json.dumps(carrier_secret)}')"
    )
    user.open()
    expect(user.page.get_by_role("heading", name="UA · Evening")).to_be_visible()
    second = post_change(server, first, planning_time=at("19:30"), cancelled=["DL22-EWR"])
    expect_job(user, second)

    swapped_ids = waiting_flights(server, second, "UA", at("20:10"))[-3:-1]
    pick(user, "Flights to change", " ".join(swapped_ids))
    user.button("Swap").click()
    post_change(server, first, cancelled=["DL21-EWR"])
    link(user, "Continue in Revision 2").click()
    expect(user.text("This is as you left it")).to_be_visible()
    user.field("Time now").fill("1937")
    user.button("Preview").click()
    user.button("Apply").click()
    expect(user.page.locator(".recorded")).to_contain_text("2 flights moved. By faa/UA.")

    user.button("Report flights").click()
    for label in ("Plan every flight again", "What came true", "Rate while the weather lasts"):
        expect(user.page.get_by_label(label)).to_have_count(0)
    user.page.get_by_role("dialog").get_by_label("Time now").fill("1940")
    pick(user, "Departed flights", "ua2")
    user.field("UA2-EWR left at").fill("1935")
    user.button("Send the report").click()
    expect(user.page.get_by_role("status").filter(has_text="minutes off")).to_contain_text(
        "UA2-EWR"
    )
    assert violations(user.page) == []

    forbidden = re.compile(
        "Start|Set-up|Whole plan|Another carrier|Put in force|side by side|Delete|New"
    )
    controls = user.page.locator("a:visible, button:visible").filter(has_text=forbidden)
    user.open(first)
    expect(user.text("Not in force.")).to_be_visible()
    expect(user.figure("Flights")).to_be_visible()
    expect(controls).to_have_count(0)
    expect(user.page.locator(".between")).to_have_count(0)
    link(user, "Jobs").click()
    expect(user.rows("Jobs")).to_have_count(5)
    expect(controls).to_have_count(0)
