"""The first page, the set-up, its dialogs and a job on its way pass axe's checks in both themes."""

from playwright.sync_api import expect

from tests.app.web.console.accessibility import violations
from tests.app.web.console.test_opening_files import square
from tests.app.web.console.test_setting_up import OHIO, SCHEDULE
from tests.harness.programs import hard_request, small_request


def test_the_screens_up_to_a_plan_have_no_violations(user, server):
    found = []

    def check(screen):
        """Each theme is seen at one of the two widths."""
        for theme, width in (("dark", 390), ("light", 1440)):
            user.page.emulate_media(color_scheme=theme)
            user.page.set_viewport_size({"width": width, "height": 900})
            expect(user.page.locator("html")).to_have_attribute("data-theme", theme)
            found.extend(f"{screen}, {theme}: {each}" for each in violations(user.page))
            assert user.page.locator("main").evaluate("m => m.scrollWidth <= m.clientWidth"), screen

    def check_dialog(screen):
        expect(user.page.get_by_role("dialog")).to_be_visible()
        check(screen)
        user.page.keyboard.press("Escape")

    user.expects_status(422)
    user.open()
    user.upload(day_csv=SCHEDULE, fca_geojson=OHIO)
    user.await_ready()
    user.button("Add an airport").click()
    user.field("Airport").fill("EWR")
    check("airport")
    user.button("Use this airport").click()
    user.button("Other scenarios…").click()
    user.add_scenario("Eases")
    user.await_ready()
    user.button("Lasts longer than forecast").click()
    check_dialog("lasts longer")
    user.button("Correct the columns").click()
    check_dialog("reading")
    user.button("Type the points").click()
    check_dialog("points")
    user.upload(
        areas_geojson={
            "type": "FeatureCollection",
            "features": [square("A", -84), square("B", -81)],
        }
    )
    check_dialog("shapes")
    user.await_ready()
    user.page.evaluate("document.querySelectorAll('details').forEach(d => { d.open = true })")
    user.field("Start").first.fill("soon")
    expect(user.text("1 fault")).to_be_visible()
    check("set-up")

    user.open()
    expect(user.text("Or go on with a draft")).to_be_visible()
    check("start")
    user.button("Terms").click()
    check("terms")
    user.page.keyboard.press("Escape")

    infeasible = small_request()
    infeasible["flights"][1]["max_delay_minutes"] = infeasible["fca"]["reduced_rate"] = 0
    user.open(f"/jobs/{server.submit(infeasible)}")
    expect(user.text("No plan can meet every limit")).to_be_visible()
    check("failed")
    job_id = server.submit(hard_request())
    try:
        user.open(f"/jobs/{job_id}")
        expect(user.page.locator("path.best")).to_be_attached()
        check("running")
    finally:
        server.http.delete(f"/v1/jobs/{job_id}")
    assert found == []
