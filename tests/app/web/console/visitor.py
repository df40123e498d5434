"""Someone at the console, who finds things by their roles and names as a screen reader does."""

import json
import re
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

from playwright.sync_api import expect


class Visitor:
    def __init__(self, page, url):
        self.page = page
        self.url = url
        self.troubles = []
        self._refusals = set()
        page.on("console", self._note_message)
        page.on("pageerror", lambda error: self.troubles.append(error.stack or error.message))
        page.on("dialog", lambda dialog: self.troubles.append(f"alert: {dialog.message}"))
        page.route(re.compile(f"^(?!{re.escape(url)}/)"), self._stop_outside_request)

    def expects_status(self, status):
        """Chromium logs each answer of 400 and up as an error, even one that the test is after."""
        self._refusals.add(f"the server responded with a status of {status} ")

    def expects_no_answer(self):
        self._refusals.add("net::ERR_FAILED")

    def open(self, path=""):
        """`path` is a view's, or a job's in the API."""
        self.page.goto(f"{self.url}/#{path.removeprefix('/v1')}")

    def button(self, name):
        return self.page.get_by_role("button", name=name)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def text(self, text):
        return self.page.get_by_text(text)

    def tab(self, name):
        return self.page.get_by_role("tab", name=name)

    def figure(self, label):
        return self.page.get_by_role("group", name=label, exact=True).locator("strong")

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def column(self, table, number):
        return self.rows(table).locator(f"td:nth-child({number})")

    def fca(self, name):
        """The fields of one of several FCAs."""
        return self.page.get_by_role("group", name=f"FCA {name}", exact=True)

    def scenario(self, name):
        return self.page.get_by_role("group", name=f"Scenario {name}", exact=True)

    def add_scenario(self, kind, after=None, **values):
        """`values` may give its time, probability and rate."""
        buttons = self.page.get_by_role("group", name="Add a scenario")
        if after:
            self.scenario(after).get_by_role("button", name="Then…").click()
            buttons = self.scenario(after)
        buttons.get_by_role("button", name=kind, exact=True).click()
        labels = {"time": "Time", "probability": "Probability", "rate": "Entries an hour"}
        for name, value in values.items():
            self.scenario(kind.lower()).get_by_label(labels[name]).fill(value)

    def airport_on_screen(self, code):
        marker = self.page.locator(".airport", has_text=code)
        marker.wait_for(state="attached")
        return marker.bounding_box()

    def draw_line_between(self, west, east):
        """From a little north of the western airport, southward."""
        first, second = self.airport_on_screen(west), self.airport_on_screen(east)
        between = (first["x"] + second["x"]) / 2
        self.button("Draw a line").click()
        self.page.mouse.click(between, first["y"] - 25)
        self.page.mouse.dblclick(between, first["y"] + 120)

    def chart_reading(self, period, within=None):
        chart = (within or self.page).locator(".plot")
        chart.focus()
        for _ in range(period + 1):
            chart.press("ArrowRight")
        return chart.get_by_role("status")

    def upload(self, **files):
        """A name's underscore is its dot. Content is text, or a value to write as JSON."""
        payloads = [
            {
                "name": name.replace("_", "."),
                "mimeType": "application/octet-stream",
                "buffer": (content if isinstance(content, str) else json.dumps(content)).encode(),
            }
            for name, content in files.items()
        ]
        self.page.locator("input[type=file]").set_input_files(payloads)

    def await_ready(self):
        expect(self.page.get_by_text("Ready", exact=True)).to_be_visible()

    def await_plan(self):
        """The API path of the job whose plan is shown."""
        expect(self.figure("Expected cost")).to_be_visible()
        return "/v1" + re.search(r"/jobs/[\w-]+", self.page.url)[0]

    def tab_to(self, target):
        """Reach a control by the Tab key alone."""
        target.wait_for()
        for _ in range(80):
            if target.evaluate("node => node === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"The Tab key never reaches {target}")

    def download(self, button):
        with self.page.expect_download() as started:
            button.click()
        return Path(started.value.path()).read_bytes()

    def saved(self):
        """The request that is being set up."""
        return json.loads(self.download(self.button("Save")))

    def export(self, choice):
        self.button("Download…").click()
        self.page.get_by_role("radio", name=re.compile(f"^{choice}")).check()
        return self.download(self.page.get_by_role("button", name="Download", exact=True))

    def _note_message(self, message):
        if message.type == "error" and not any(each in message.text for each in self._refusals):
            self.troubles.append(f"{message.text} at {message.location['url']}")

    def _stop_outside_request(self, route):
        self.troubles.append(f"outside request: {route.request.url}")
        route.abort()


def written(cost):
    """A cost under 10,000, as the console writes it."""
    unit = Decimal(1 if cost == round(cost) else "0.01")
    figure = Decimal(str(cost)).quantize(unit, ROUND_HALF_UP) + 0
    return f"{figure:,}".replace("-", "\N{MINUS SIGN}")
