"""What the browser stores for one API key is never shown to another."""

import json

import pytest
from playwright.sync_api import expect

from tests.harness.programs import small_request

SECRETS = {"ana": "a-long-enough-secret-for-ana", "bob": "a-long-enough-secret-for-bob"}


@pytest.fixture
def user(visit, process_group):
    keys = ",".join(f"{name}:{secret}" for name, secret in SECRETS.items())
    user = visit(process_group.serve(api_keys=keys))
    user.expects_status(401)
    return user


def enter_key(user, name):
    user.field("API key").fill(SECRETS[name])
    user.button("Continue").click()


def switch_key(user, name):
    user.button("Forget key").click()
    enter_key(user, name)


def test_each_key_has_its_own_drafts_and_dialog_input(user):
    draft_links = user.page.locator(".drafts a")
    user.open()
    # A draft summary from before the service had keys goes to the first key, and to no other.
    summary = {"id": "old", "name": "Ownerless", "flights": 0, "time": 0}
    user.page.evaluate("text => localStorage.setItem('afp-draft old', text)", json.dumps(summary))
    enter_key(user, "ana")
    user.upload(request_json=small_request())
    expect(user.text("This draft is kept")).to_be_visible()
    draft_url = user.page.url
    user.button("Type the points").click()
    user.field("Points").fill("41, -80")
    user.page.keyboard.press("Escape")

    switch_key(user, "bob")
    expect(user.text("does not have that draft")).to_be_visible()
    user.button("Type the points").click()
    expect(user.field("Points")).to_have_value("")
    user.open()
    expect(user.text("Start from an example")).to_be_visible()
    expect(draft_links).to_have_count(0)
    user.upload(request_json=small_request(name="Other"))
    expect(user.text("This draft is kept")).to_be_visible()

    user.open()
    switch_key(user, "ana")
    expect(draft_links).to_have_text(["Small", "Ownerless"])
    draft_links.first.click()
    user.button("Type the points").click()
    expect(user.field("Points")).to_have_value("41, -80")
    assert "secret" not in user.page.evaluate("JSON.stringify(localStorage)")

    # When the service rejects the key of an open page, the next key does not get that page.
    user.page.keyboard.press("Escape")
    assert user.page.url == draft_url
    user.page.evaluate("""sessionStorage.setItem("afp-api-key", '"revoked"')""")
    user.field("Name").fill("Private")
    enter_key(user, "bob")
    expect(user.text("does not have that draft")).to_be_visible()
    expect(user.field("Name")).to_have_value("")
