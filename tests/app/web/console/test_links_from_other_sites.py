"""Links from another site to a service without keys, followed in a real browser."""

from playwright.sync_api import expect

from tests.harness.programs import small_request


def follow_link(page, server, path):
    """Return the response to a link. For a browser, localhost and 127.0.0.1 are different sites."""
    page.goto(f"{server.url.replace('127.0.0.1', 'localhost')}/healthz")
    page.set_content(f'<a href="{server.url}{path}" rel="noreferrer">Link</a>')
    with page.expect_navigation() as navigation:
        page.get_by_role("link").click()
    return navigation.value


def test_a_link_opens_the_console_but_starts_no_comparison(browser, server):
    job_path = server.solve(small_request(name="Linked program"))
    with browser.new_context() as context:
        page = context.new_page()
        assert follow_link(page, server, f"{job_path}/comparison").status == 403
        assert follow_link(page, server, f"/#{job_path.removeprefix('/v1')}").status == 200
        expect(page.get_by_role("heading", level=1)).to_have_text("Linked program")
        assert server.http.get(f"{job_path}/comparison?start=false").status_code == 204
        # As when the URL is pasted into the address bar.
        assert page.goto(f"{server.url}{job_path}/plan").status == 200
