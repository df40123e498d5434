"""Make the README's picture of the storm example: `python -m scripts.screenshot`."""

import tempfile
from pathlib import Path

from playwright.sync_api import expect

from afp.examples.storm import storm_request
from tests.harness.browser import chromium
from tests.harness.process_group import ProcessGroup

OUTPUT = Path(__file__).parents[1] / "docs/console.png"
SCENARIO = 2
# As far as the flights due soon after the weather clears, where the recourse shows.
PAGES_TURNED = 12
PATIENCE_MS = 60_000


def main() -> None:
    request = storm_request()
    with tempfile.TemporaryDirectory() as folder, ProcessGroup(Path(folder)) as process_group:
        server = process_group.serve().ready()
        job = server.solve(request).removeprefix("/v1")
        with chromium() as browser:
            page = browser.new_page(
                viewport={"width": 1440, "height": 900}, device_scale_factor=1.5
            )
            page.clock.set_fixed_time(request["planning_time"])
            page.goto(f"{server.url}/#{job}")
            page.get_by_role("slider").fill(str(SCENARIO))
            for _ in range(PAGES_TURNED):
                page.get_by_role("button", name="Next").click()
            page.get_by_text("which costs").wait_for()
            expect(page.locator("[aria-busy=true]")).to_have_count(0, timeout=PATIENCE_MS)
            page.mouse.move(0, 0)
            page.screenshot(path=OUTPUT)


if __name__ == "__main__":
    main()
