"""Fields for which empty, null and a typed value differ: tip rate, recovery and planning time."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.app.web.console.test_routes import southbound
from tests.harness.programs import small_request

TIP_RATE, NO_LIMIT = "Reroutes past each tip", "No limit at the tips"


def open_section(user, title):
    user.page.locator("summary", has_text=title).click()


def run_what_if(user):
    with user.page.expect_response("**/what-if") as response:
        user.button("Run").click()
    return f"/v1/jobs/{response.value.json()['id']}"


def test_no_limit_at_the_tips_survives_a_reload_a_copy_and_a_what_if(user, server):
    user.open()
    user.upload(request_json=southbound(4, -79.5))
    open_section(user, "Routes")
    expect(user.field(TIP_RATE)).to_have_attribute("placeholder", "30")
    expect(user.page.locator("path.resource.edge")).to_have_count(2)
    user.field(NO_LIMIT).check()
    expect(user.page.locator("path.resource.edge")).to_have_count(0)
    user.page.reload()
    user.button("Plan this program").click()
    job = user.await_plan()
    assert server.get(f"{job}/request")["routing"]["tip_rate"] is None

    user.page.get_by_role("link", name="Edit a copy").click()
    open_section(user, "Routes")
    expect(user.field(NO_LIMIT)).to_be_checked()
    assert user.saved()["routing"]["tip_rate"] is None
    user.field(TIP_RATE).fill("12")
    expect(user.field(NO_LIMIT)).not_to_be_checked()
    assert user.saved()["routing"]["tip_rate"] == 12

    user.open(job)
    user.button("What if").click()
    user.field(NO_LIMIT).uncheck()
    limited_job = run_what_if(user)
    assert server.get(f"{limited_job}/request")["routing"]["tip_rate"] == 30
    user.page.wait_for_url("**/diff?*")
    user.open(limited_job)
    user.await_plan()
    user.button("What if").click()
    user.field(NO_LIMIT).check()
    assert server.get(f"{run_what_if(user)}/request")["routing"]["tip_rate"] is None


def test_a_computed_recovery_and_planning_time_stay_empty_in_a_draft_and_a_copy(user, server):
    def format_time(minutes):
        return (datetime.now(UTC) + timedelta(minutes=minutes)).strftime("%Y-%m-%dT%H:%M:00Z")

    request = small_request(clearance=[])
    request["fca"] |= {"start": format_time(-30), "end": format_time(90)}
    for flight, minutes in zip(request["flights"], (-20, -10, 20, 30), strict=True):
        flight["departure"] = format_time(minutes)
    user.open()
    user.upload(request_json=request)
    user.await_ready()
    assert user.saved() == request
    user.button("Plan this program").click()
    planned = server.get(f"{user.await_plan()}/request")
    assert planned["planning_time"] > request["fca"]["start"]
    assert planned["fca"]["recovery_minutes"] == 120

    user.page.get_by_role("link", name="Edit a copy").click()
    copy = user.saved()
    assert "planning_time" not in copy
    assert "recovery_minutes" not in copy["fca"]
    open_section(user, "Costs and options")
    user.field("No clock").check()
    assert user.saved()["planning_time"] is None


def test_a_copy_keeps_given_values_but_counts_later_flights(user, server):
    request = small_request(planning_time="2026-07-01T15:00:00Z")
    request["fca"]["recovery_minutes"] = 120
    request["options"] = {"ignore_later_flights": True}
    user.open(f"/setup?job={server.solve(request).rpartition('/')[2]}")
    copy = user.saved()
    assert copy["planning_time"] == request["planning_time"]
    assert copy["fca"]["recovery_minutes"] == 120
    assert copy["options"]["ignore_later_flights"] is False
