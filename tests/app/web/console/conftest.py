"""A real browser on a real server. Any console error or outside request fails the test."""

import pytest
from playwright.sync_api import expect

from afp.examples.storm import storm_request
from tests.app.web.console.visitor import Visitor
from tests.harness.browser import chromium, find_chromium
from tests.harness.requirements import require
from tests.harness.waiting import PATIENCE_SECONDS

PATIENCE_MS = PATIENCE_SECONDS * 1000


# Playwright keeps an event loop running in this thread, which other folders' tests must not meet.
@pytest.fixture(scope="package")
def browser():
    require(find_chromium(), "chromium is not installed")
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Gives a new visitor to a server."""
    visitors = []

    def visit(server, prefix=""):
        # Far from UTC, so that a time shown in the browser's own zone is a wrong one.
        context = browser.new_context(
            viewport={"width": 1440, "height": 900}, timezone_id="Asia/Kolkata", locale="de-DE"
        )
        context.set_default_timeout(PATIENCE_MS)
        visitors.append(Visitor(context.new_page(), server.url + prefix))
        return visitors[-1]

    yield visit
    troubles = [trouble for visitor in visitors for trouble in visitor.troubles]
    for visitor in visitors:
        visitor.page.context.close()
    assert troubles == []


@pytest.fixture
def user(visit, server):
    return visit(server)


@pytest.fixture(scope="session")
def storm(server):
    """The path of a planned job with geography, and every kind of recourse."""
    return server.solve(storm_request(flights=200, scenarios=3))
