"""/docs in a browser."""

from playwright.sync_api import expect

from tests.app.web.console.accessibility import violations


def test_the_api_page_passes_axe_and_runs_a_call_by_keyboard(user):
    user.page.goto(f"{user.url}/docs")
    keyboard, route = user.page.keyboard, user.page.locator("#operations-Jobs-list_jobs")
    user.tab_to(user.button("Authorize").first)
    keyboard.press("Enter")
    expect(user.page.get_by_role("dialog").get_by_role("textbox")).to_be_focused()
    keyboard.press("Escape")
    for name in ("GET /v1/jobs", "Try it out", "Execute"):
        user.tab_to(route.get_by_role("button", name=name).first)
        keyboard.press("Enter")
    expect(route.locator(".live-responses-table")).to_contain_text('"items"')
    assert violations(user.page) == []
