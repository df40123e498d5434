"""The second journey: a job on its way, and the list of jobs."""

import re

from playwright.sync_api import expect

from tests.app.web.console.visitor import written
from tests.harness.programs import at, general_request, hard_request, small_request


def test_a_running_job_shows_its_cost_and_bound_and_can_be_cancelled(user, server):
    job_id = server.submit(hard_request())
    try:
        user.open(f"/jobs/{job_id}")
        expect(user.figure("Best plan so far")).to_have_text(re.compile(r"\d"))
        expect(user.page.locator("path.best")).to_be_attached()
        shown = user.page.get_by_role("group").locator("strong").all_inner_texts()
        best, bound = (float(text.replace(",", "")) for text in shown[:2])
        assert bound <= 6476 <= best

        user.button("Cancel").click()
        expect(user.text("This job was cancelled")).to_be_visible()
        assert server.get(f"/v1/jobs/{job_id}")["status"] == "cancelled"
    finally:
        server.http.delete(f"/v1/jobs/{job_id}")


def test_a_job_with_no_plan_names_the_flights(user, server):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 0
    request["fca"]["reduced_rate"] = 0
    user.open(f"/jobs/{server.submit(request)}")
    expect(user.page.get_by_role("alert")).to_contain_text("No plan can meet every limit")
    expect(user.page.get_by_role("alert")).to_contain_text("Flights: UA2")
    user.page.get_by_role("link", name="Edit a copy").click()
    expect(user.field("While the weather lasts")).to_have_value("0")


def test_the_list_shows_revisions_under_their_parents_and_deletes(user, server):
    user.expects_status(404)
    parent = server.solve(small_request(name="Parent"))
    other = server.solve(small_request(name="Submitted between"))
    revision = {"planning_time": at("18:05"), "name": "Child"}
    child = server.wait(server.http.post(f"{parent}/revisions", json=revision).json()["id"])

    user.open("/jobs")
    rows = user.rows("Jobs")
    expect(rows.nth(0)).to_contain_text("ParentPlanSucceeded")
    expect(rows.nth(1)).to_contain_text("ChildRevisionSucceeded")
    expect(rows.nth(1)).to_contain_text(written(child["progress"]["expected_cost"]))
    expect(rows.nth(2)).to_contain_text("Submitted between")

    user.button("Delete Submitted between").click()
    user.page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(user.page.get_by_role("link", name="Submitted between")).to_have_count(0)
    user.open(other)
    expect(user.page.get_by_role("alert")).to_have_text(server.http.get(other).json()["detail"])


def test_a_job_is_followed_through_a_break_in_the_connection(user, server):
    job_id = server.submit(hard_request())
    try:
        user.expects_no_answer()
        user.page.route("**/events", lambda route: route.abort())
        user.open(f"/jobs/{job_id}")
        expect(user.text("The service does not answer")).to_be_visible()
        server.http.post(f"/v1/jobs/{job_id}/cancel")
        user.page.unroute("**/events")
        expect(user.text("This job was cancelled")).to_be_visible()
    finally:
        server.http.delete(f"/v1/jobs/{job_id}")


def test_a_busy_service_is_asked_again_and_a_needless_call_is_dropped(user):
    user.expects_status(429)
    keys = []

    def busy_at_first(route):
        keys.append(route.request.headers["idempotency-key"])
        if len(keys) > 1:
            return route.continue_()
        return route.fulfill(status=429, headers={"Retry-After": "1"}, json={"detail": "Full."})

    user.page.route("**/v1/jobs", busy_at_first)
    user.open()
    user.upload(request_json=general_request())
    user.button("Plan this program").click()
    expect(user.text("The service is busy")).to_be_visible()
    user.await_plan()
    expect(user.text("The service is busy")).to_be_hidden()
    assert keys == [keys[0]] * 2

    user.page.route("**/figures?*", lambda _: None)  # It is never answered.
    with user.page.expect_request("**/figures?*") as asked:
        user.field("Clearance time").fill("3")
    with user.page.expect_event("requestfailed") as dropped:
        user.field("Clearance time").fill("4")
    assert dropped.value == asked.value
