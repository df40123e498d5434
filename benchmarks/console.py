"""python -m benchmarks.console [CASE ...]: what a plan's page loads, and its frame times.

A case is a request's JSON file, or one of the names in CASES; by default, all of those. Each is
opened in a new browser on a service that has not read the plan before, and then opened again.
"""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from playwright.sync_api import Browser, Page, expect

from afp.examples.storm import storm_request
from afp.schema.explicit_form import Json
from tests.harness.browser import chromium
from tests.harness.process_group import ProcessGroup, Server

SOLVING_SECONDS = 20
PATIENCE_MS = 300_000
STEPS = 200
# Gives each frame's milliseconds, moving the slider one stop in each or leaving it still.
SWEEP = """async (slider, [steps, moving]) => {
  const nextFrame = () => new Promise(requestAnimationFrame);
  const frames = [];
  await nextFrame();
  for (let step = 0; step < steps; step += 1) {
    const began = performance.now();
    if (moving) {
      slider.value = step % (Number(slider.max) + 1);
      slider.dispatchEvent(new Event("input"));
    }
    await nextFrame();
    frames.push(performance.now() - began);
  }
  return frames;
}"""
# Notes the seconds and the decoded bytes so far, in the frame that first shows each thing.
WATCH = """{
  performance.setResourceTimingBufferSize(10000);
  window.loaded = () => ["navigation", "resource"]
    .flatMap((type) => performance.getEntriesByType(type))
    .reduce((sum, entry) => sum + entry.decodedBodySize, 0);
  window.seen = {};
  const has = (selector) => document.querySelector(selector);
  const signs = {
    "first paint": () => has(".plan"),
    "first rows": () => has(".side tbody td"),
    "map and charts": () => has(".plan") && !has("[aria-busy=true]"),
  };
  const look = () => {
    const due = Object.keys(signs).filter((name) => !seen[name]);
    for (const name of due) if (signs[name]()) seen[name] = [performance.now() / 1000, loaded()];
    if (due.length) requestAnimationFrame(look);
    else window.hasSeenAll = true;
  };
  requestAnimationFrame(look);
}"""


def storm(flights: int, scenarios: int) -> Json:
    request = storm_request(flights=flights, scenarios=scenarios)
    return request | {"options": {"time_limit_seconds": SOLVING_SECONDS}}


def explicit(server: Server) -> str:
    """The limit with no geography, and with 80,000 unaffected flights."""
    request: Json = server.http.post("/v1/validate", json=storm(20_000, 48)).json()["request"]
    flights = [flight for flight in request["flights"] if "minutes_to_fca" in flight]
    for flight in flights:
        del flight["origin"], flight["destination"]
        for alternate in flight.get("alternates", ()):
            alternate.pop("route", None)
    for place in (request["fca"], *request["resources"]):
        del place["geometry"]
    missing = {"departure": request["fca"]["start"], "miss_reason": "it does not enter the FCA"}
    flights += [{"id": f"N{number}", **missing} for number in range(80_000)]
    return server.solve(request | {"flights": flights, "routing": {"tip_rate": None}})


def revision(server: Server) -> str:
    """The limit, planned again at a lower rate."""
    request = storm(20_000, 48)
    later = datetime.fromisoformat(request["planning_time"]) + timedelta(minutes=30)
    lower = {"reduced_rate": round(0.8 * request["fca"]["reduced_rate"])}
    body = {"planning_time": later.isoformat(), "fca": lower}
    answer = server.http.post(f"{server.solve(request)}/revisions", json=body).raise_for_status()
    return f"/v1/jobs/{server.wait(answer.json()['id'])['id']}"


CASES: dict[str, Callable[[Server], str]] = {
    "2500x8": lambda server: server.solve(storm(2500, 8)),
    "8000x8": lambda server: server.solve(storm(8000, 8)),
    "limit": lambda server: server.solve(storm(20_000, 48)),
    "limit-explicit": explicit,
    "limit-revision": revision,
}


def open_page(browser: Browser, url: str, label: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script(WATCH)
    page.goto(url)
    while not page.evaluate("window.hasSeenAll"):
        time.sleep(0.2)
    seen = page.evaluate("seen").items()
    print(f"  {label}:", "; ".join(f"{n} {s:.1f} s, {size / 1e6:.2f} MB" for n, (s, size) in seen))
    expect(page.get_by_text("working it out")).to_have_count(0, timeout=PATIENCE_MS)
    return page


def measure_frames(page: Page) -> None:
    slider = page.get_by_role("slider")
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def cpu_ms() -> float:
        metrics = devtools.send("Performance.getMetrics")["metrics"]
        return 1000 * float(next(m["value"] for m in metrics if m["name"] == "TaskDuration"))

    def sweep(name: str, moving: bool) -> None:
        began = cpu_ms()
        frames = slider.evaluate(SWEEP, [STEPS, moving])
        median, slow = statistics.median(frames), statistics.quantiles(frames, n=20)[-1]
        print(
            f"  {name:23} frame: median {median:5.1f} ms, 95th percentile {slow:5.1f} ms; "
            f"CPU time of the page's thread {(cpu_ms() - began) / STEPS:5.1f} ms"
        )

    sweep("Slider still", False)
    sweep("A new stop a frame", True)
    for stop in range(int(slider.get_attribute("max") or 0) + 1):
        slider.fill(str(stop))
        expect(page.locator("[aria-busy=true]")).to_have_count(0, timeout=PATIENCE_MS)
    sweep("A fetched stop a frame", True)
    print(f"  After every stop: {page.evaluate('loaded()') / 1e6:.2f} MB")


def main(names: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder, ProcessGroup(Path(folder)) as process_group:
        server = process_group.serve(preload_solver=True).ready()
        for name in names:
            if name in CASES:
                job = CASES[name](server)
            else:
                job = server.solve(json.loads(Path(name).read_bytes()))
            print(name, flush=True)
            url = f"{server.url}/#{job.removeprefix('/v1')}"
            with chromium() as browser:
                open_page(browser, url, "First visit").close()
                measure_frames(open_page(browser, url, "Second visit"))


if __name__ == "__main__":
    main(sys.argv[1:] or list(CASES))
