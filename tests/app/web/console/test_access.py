"""The console by keyboard, behind an API key, and with users' text that looks like markup."""

import re

import pytest
from playwright.sync_api import Error, expect

from tests.harness.programs import small_request

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_program_is_planned_and_read_by_keyboard_alone(user):
    keys = user.page.keyboard
    user.open()
    user.tab_to(user.page.get_by_role("link", name="three clearance times"))
    keys.press("Enter")
    user.tab_to(user.field("Name"))
    keys.type("By keyboard")
    user.tab_to(user.button("Plan this program"))
    keys.press("Enter")
    expect(user.page.get_by_role("heading", level=1, name="By keyboard")).to_be_visible()

    slider = user.page.get_by_role("slider")
    user.tab_to(slider)
    keys.press("ArrowLeft")
    expect(slider).to_have_attribute("aria-valuetext", "Clears at 17:40")
    first = user.rows("Flights").first.get_by_role("button")
    user.tab_to(first)
    keys.press("Enter")
    expect(user.rows("This flight in every outcome")).to_have_count(4)
    keys.press("Escape")
    expect(first).to_be_focused()

    user.tab_to(user.tab("Flights"))
    keys.press("ArrowRight")
    expect(user.column("Carriers", 2)).to_have_text("200")
    user.tab_to(user.button("The weather has cleared now"))
    keys.press("Enter")
    keys.press("ControlOrMeta+a")
    keys.type("15:30")
    keys.press("Enter")
    expect(slider).to_have_attribute("aria-valuetext", "Clears at 15:30")


def test_the_theme_follows_the_system_until_one_is_chosen(user):
    dark, light = "rgb(13, 18, 24)", "rgb(241, 243, 246)"
    user.page.emulate_media(color_scheme="dark")
    user.open()
    expect(user.page.locator("body")).to_have_css("background-color", dark)
    user.button("Light theme").click()
    user.page.reload()
    expect(user.page.locator("body")).to_have_css("background-color", light)


def test_the_key_is_asked_for_and_sent_with_every_call(visit, process_group):
    secret = "a-long-enough-secret-for-a-test"
    user = visit(process_group.serve(api_keys=f"analyst:{secret}"))
    user.expects_status(401)
    user.open()
    user.field("API key").fill("wrong")
    user.button("Continue").click()
    expect(user.text("That key is not known")).to_be_visible()
    user.field("API key").fill(secret)
    user.button("Continue").click()

    user.upload(request_json=small_request())
    user.button("Plan this program").click()
    expect(user.figure("Initial plan")).to_have_text("3 flights")
    user.button("Download…").click()
    assert b"UA2" in user.download(user.page.get_by_role("button", name="Download", exact=True))
    assert secret not in user.page.url

    user.button("Forget key").click()
    user.button("Cancel").click()
    expect(user.page.get_by_role("alert")).to_contain_text("needs an API key")


def test_users_text_stays_text(user):
    hostile = f"{MARKUP} a/b?c#d"
    request = small_request(name=MARKUP, airports={MARKUP: [-100, 35]})
    request["fca"]["id"] = MARKUP
    request["flights"][1] |= {"id": hostile, "carrier": MARKUP, "origin": MARKUP}
    images = user.page.locator("main img")
    user.open()
    user.upload(request_json=request)
    expect(user.page.locator(".airport", has_text=MARKUP)).to_have_count(1)
    user.button("Plan this program").click()

    user.await_plan()
    expect(user.page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    user.button(hostile).click()
    expect(user.rows("Its choices").first).to_be_visible()
    user.page.wait_for_url(re.compile("flight="))
    user.page.reload()
    expect(user.page.get_by_role("heading", name=hostile)).to_be_visible()
    user.button("Back to the list").click()
    user.tab("Carriers").click()
    expect(user.column("Carriers", 1)).to_contain_text([MARKUP])
    expect(images).to_have_count(0)
    user.open("/jobs")
    expect(user.column("Jobs", 1).first).to_have_text(MARKUP)
    expect(images).to_have_count(0)


def test_the_page_refuses_to_parse_markup_and_the_visitor_notices(user):
    user.open()
    user.text("Start here").wait_for()
    with (
        user.page.expect_console_message(),
        pytest.raises(Error, match="TrustedHTML"),
    ):
        user.page.evaluate("markup => { document.body.innerHTML = markup }", MARKUP)
    assert "TrustedHTML" in user.troubles.pop()


def test_the_docs_page_needs_nothing_from_outside(user):
    user.open()
    user.page.get_by_role("link", name="API", exact=True).click()
    expect(user.page.get_by_text("/v1/validate", exact=True)).to_be_visible()
