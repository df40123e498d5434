"""The third journey: the figures on a plan's page are those of the API."""

import re

from playwright.sync_api import expect

from afp.examples.paper import paper_request
from afp.examples.storm import storm_request
from tests.app.web.console.accessibility import violations
from tests.app.web.console.visitor import written
from tests.harness.programs import at, general_request

# Counts the pixels of the routes' canvas that are nearly the colour of a CSS variable.
INKED = """(canvas, name) => {
  canvas.style.color = `var(--${name})`;
  const wanted = getComputedStyle(canvas).color.match(/\\d+/g);
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let found = 0;
  for (let at = 0; at < data.length; at += 4) {
    found += data[at + 3] > 40 && wanted.every((part, n) => Math.abs(data[at + n] - part) < 12);
  }
  return found;
}"""


def settled(user):
    expect(user.page.locator(".plan")).to_be_visible()
    expect(user.page.locator("[aria-busy=true]")).to_have_count(0)


def colours_on_map(user):
    settled(user)
    layers = user.page.locator("canvas").all()
    names = ("primary", "secondary", "reverted", "hybrid")
    return {name for name in names if any(layer.evaluate(INKED, name) > 10 for layer in layers)}


def test_the_slider_redraws_the_figures_the_chart_and_the_map(user, server, storm):
    plan = server.get(f"{storm}/plan")
    user.open(storm)
    expect(user.figure("Expected cost")).to_have_text(written(plan["expected_cost"]))
    expect(user.figure("Gap")).to_have_text(f"{plan['gap']:.3%}")
    saving = user.figure("Saving against ration by schedule with reroutes")
    expect(saving).to_have_text(f"{server.get(f'{storm}/saving')['share']:.1%}")
    expect(
        user.text(f"The weather lasts: costs {written(plan['initial']['cost'])}")
    ).to_be_visible()
    assert colours_on_map(user) == {"primary", "secondary"}
    expect(user.page.locator("path.fca.edge")).to_have_count(1)

    number, scenario = max(enumerate(plan["scenarios"]), key=lambda each: each[1]["hybrid_flights"])
    user.page.get_by_role("slider").fill(str(number))
    headline = f"Clears at {scenario['time'][11:16]}: costs {written(scenario['cost'])}"
    expect(user.text(headline)).to_be_visible()
    advisory = server.get(f"{storm}/scenarios/{number}")["advisory"]
    delays = (
        "longest {longest_delay_minutes:.0f} min · {delayed_flights} delayed, {rerouted_flights}"
    )
    expect(user.text(delays.format(**advisory))).to_be_visible()
    assert colours_on_map(user) >= {"primary", "secondary", "reverted"}

    rate = server.get(f"{storm}/request")["fca"]["cleared_rate"]
    periods = server.get(f"{storm}/demand")["items"]
    period = next(n for n, each in enumerate(periods) if each["start"] > scenario["time"])
    start, end = periods[period]["start"], periods[period + 1]["start"]
    entering = [
        d["route"] for d in scenario["dispositions"] if start <= (d["fca_time"] or "") < end
    ]
    expect(user.chart_reading(period).locator("b")).to_have_text(
        [
            str(periods[period]["demand"]),
            str(entering.count("primary")),
            str(entering.count("hybrid")),
            f"{rate:g} an hour",
            f"{rate / 4:g}",
        ]
    )

    marked = server.get(f"{storm}/scenarios/{number}")["dispositions"]
    words = {"released": "released", "reverted": "reverted", "diverted": "hybrid"}
    for change, word in words.items():
        flights = [each["flight_id"] for each in marked if each["change"] == change]
        user.button(f"{len(flights)} {word}").click()
        expect(user.column("Flights", 1)).to_have_text(flights[:40])
    assert colours_on_map(user) == {"hybrid"}
    expect(user.page.locator("body")).not_to_contain_text("diverted", ignore_case=True)


def test_flights_are_searched_sorted_and_explained_at_a_url_of_their_own(user, server, storm):
    delta = server.get(f"{storm}/flights", carrier="DL")["items"]
    dearest = max(delta, key=lambda flight: flight["cost"])
    user.open(storm)
    user.field("Search flights").fill("dl")
    expect(user.page.get_by_text(f"{len(delta)} flights", exact=True)).to_be_visible()
    user.page.get_by_role("button", name="Cost", exact=True).click()
    expect(user.column("Flights", 1).first).to_have_text(dearest["flight_id"])
    user.rows("Flights").first.click()

    user.page.wait_for_url(re.compile(f"search=dl&flight={dearest['flight_id']}"))
    user.page.reload()
    flight = server.get(f"{storm}/flights/{dearest['flight_id']}")
    stages = [*flight["recourse"], flight["initial"]]
    departures = user.column("This flight in every outcome", 3)
    expect(departures).to_contain_text([stage["departure"][11:16] for stage in stages])
    expect(user.text(flight["why"]["summary"])).to_be_visible()
    expect(user.rows("Its choices")).to_have_count(len(flight["why"]["choices"]))

    user.button("Back to the list").click()
    expect(user.field("Search flights")).to_have_value("dl")
    user.tab("Carriers").click()
    shares = server.get(f"{storm}/saving")["carriers"]
    share = next(each for each in shares if each["carrier"] == "DL")
    cells = user.rows("Carriers").filter(has_text="DL").locator("td")
    expect(cells).to_contain_text(["DL", str(len(delta)), f"{share['cost_ratio']:.3f}"])
    link = user.page.get_by_role("link", name="DL", exact=True)
    expect(link).to_have_attribute("href", f"#{storm.removeprefix('/v1')}/carrier?carrier=DL")
    user.tab("Unaffected").click()
    expect(user.rows("Unaffected flights")).to_have_count(20)


def test_a_request_with_no_geography_gets_everything_but_the_map(user, server):
    job = server.solve(paper_request())
    user.open(job)
    expect(user.figure("Expected cost")).to_have_text("2,292.19")
    expect(user.page.get_by_role("application")).to_have_count(0)
    expect(user.chart_reading(2)).to_contain_text("14:30\N{EN DASH}14:45 UTCDemand5")
    user.button("Next").click()
    expect(user.text("41\N{EN DASH}80 of 200")).to_be_visible()
    user.tab("Scenarios").click()
    weather = ["Clears at 15:00", "Clears at 16:20", "Clears at 17:40", "The weather lasts"]
    expect(user.column("Scenarios", 1)).to_have_text(weather)

    user.tab("Comparison").click()
    expect(user.text("Compare this plan with")).to_be_visible()
    assert server.http.get(f"{job}/comparison?start=false").status_code == 204
    user.page.get_by_role("button", name="Compare", exact=True).click()
    expect(user.rows("Comparison").filter(has_text="No hybrids")).to_contain_text("2,524")
    expect(user.rows("Comparison").filter(has_text="No reroutes")).to_contain_text("6,476")
    user.page.reload()
    expect(user.rows("Comparison").filter(has_text="No hybrids")).to_contain_text("2,524")


def test_back_undoes_each_step_without_loading_the_plan_again(user, server, storm):
    flight = server.get(f"{storm}/flights", show="held", carrier="DL")["items"][0]["flight_id"]
    summaries = []
    user.page.on("request", lambda call: "/summary" in call.url and summaries.append(call))
    user.open(storm)
    search, slider = user.field("Search flights"), user.page.get_by_role("slider")
    user.await_plan()
    entries = user.page.evaluate("history.length")
    for stop in "0123":
        slider.fill(stop)
    search.press_sequentially("dl zz")
    expect(user.text("No flight, carrier or airport matches “zz”.")).to_be_visible()
    search.fill("dl")
    user.field("Show").select_option("held")
    user.page.get_by_role("button", name=flight, exact=True).click()
    expect(user.rows("Its choices").first).to_be_visible()
    assert violations(user.page) == []
    assert user.page.evaluate("history.length") == entries + 3

    user.page.go_back()
    expect(user.field("Show")).to_have_value("held")
    expect(user.page.get_by_role("button", name=flight, exact=True)).to_be_focused()
    user.tab("Scenarios").click()
    user.page.go_back()
    expect(user.tab("Flights")).to_have_attribute("aria-selected", "true")
    user.page.go_back()
    expect(user.field("Show")).to_have_value("all")
    user.page.go_back()
    expect(search).to_have_value("")
    expect(user.text("200 flights").last).to_be_visible()
    user.page.go_forward()
    expect(search).to_have_value("dl")
    assert len(summaries) == 1


def test_a_slow_answer_is_marked_and_a_failed_one_is_asked_for_again(user, server, storm):
    user.expects_no_answer()
    user.open(f"{storm}?show=changed")
    settled(user)
    held = []
    user.page.route(re.compile(r"/flights\?"), lambda route: held.append(route))
    for stop in "012":
        user.page.get_by_role("slider").fill(stop)
    expect(user.page.locator(".table[aria-busy=true]")).to_be_visible()
    with user.page.expect_request(re.compile(r"/flights\?scenario=2")):
        held[0].continue_()
    expect(user.page.locator(".table[aria-busy=true]")).to_be_visible()
    assert len(held) == 2
    held[1].abort()
    expect(user.rows("Flights")).to_contain_text("The service does not answer")
    user.page.unroute(re.compile(r"/flights\?"))
    user.button("Try again").click()
    changed = server.get(f"{storm}/flights", scenario=2, show="changed", limit=40)["items"]
    expect(user.column("Flights", 1)).to_have_text([each["flight_id"] for each in changed])


def test_the_saving_of_a_very_large_plan_waits_for_a_click(user, server, storm):
    summary, asked = server.get(f"{storm}/summary"), []
    summary["initial"]["advisory"]["flights"] = 60_000
    user.page.route("**/summary", lambda route: route.fulfill(json=summary))
    user.page.on("request", lambda call: "/saving" in call.url and asked.append(call))
    user.open(f"{storm}?tab=carriers")
    settled(user)
    assert asked == []
    user.button("Work it out").click()
    saving = server.get(f"{storm}/saving")
    expect(user.text(f"{saving['share']:.1%}")).to_be_visible()
    expect(user.text(f"{saving['carriers'][0]['cost_ratio']:.3f}")).to_be_visible()


def test_the_map_shows_flows_then_selected_flights_then_every_route(user, server, storm):
    user.open(storm)
    settled(user)
    flows = [each["properties"] for each in server.get(f"{storm}/flows")["features"]]
    listed = user.page.locator(".flow-list li")
    user.page.locator(".flow-list summary").press("Enter")
    expect(listed).to_have_count(len(flows))
    expect(listed.first).to_contain_text(f"{flows[0]['flights']} flights, {flows[0]['kind']}")
    assert violations(user.page) == []
    user.page.keyboard.press("Escape")

    flight = server.get(f"{storm}/flights", origin="DFW")["items"][0]["flight_id"]
    user.field("Search flights").fill(flight)
    expect(user.rows("Flights")).to_have_count(1)
    settled(user)
    airport = user.airport_on_screen("DFW")
    user.page.mouse.move(airport["x"], airport["y"])
    expect(user.page.locator(".flow-reading")).to_contain_text(flight)

    user.field("Search flights").fill("")
    with user.page.expect_request(re.compile(r"/flows\?bundle=false$")):
        user.field("Every route").check()
    settled(user)
    expect(user.page.locator(".width-key")).to_have_count(0)


def test_the_page_says_what_the_plan_was_made_with_on_a_phone(user, server):
    request = general_request()
    start = request["fcas"][0]["start"]
    request["fcas"][0]["reduced_rate"] = [
        {"from": start, "rate": 3},
        {"from": at("18:30"), "rate": 4.5},
    ]
    request["options"] = {"max_minutes_behind_schedule_order": 95}
    user.page.set_viewport_size({"width": 390, "height": 800})
    user.open(server.solve(request))
    expect(user.page.locator("header.title")).to_contain_text("WEST at 3\N{EN DASH}4.5")
    user.button("All inputs").click()
    inputs = user.page.get_by_role("group", name="Inputs")
    expect(inputs).to_be_in_viewport()
    expect(inputs).to_contain_text(f"3 from {start[11:16]}, 4.5 from 18:30")
    expect(inputs).to_contain_text("Behind schedule order95 min at most")
    expect(user.rows("Forecast").filter(has_text="WEST: 9")).to_have_count(1)
    settled(user)
    assert user.page.locator("main").evaluate("node => node.scrollWidth") <= 390
    assert violations(user.page) == []


def test_the_bytes_that_a_page_loads_do_not_grow_with_its_flights(visit, server, storm):
    def api_bytes(job):
        user, answers = visit(server), []
        user.page.on("response", lambda answer: "/v1/" in answer.url and answers.append(answer))
        user.open(job)
        settled(user)
        expect(user.text("which costs")).to_be_visible()
        # The timeline's event stream never ends, so it has no body to wait for.
        return sum(len(each.body()) for each in answers if "/timeline/events" not in each.url)

    request = storm_request(flights=1000, scenarios=3)
    request["options"] = {"relative_gap": 0.5}
    assert api_bytes(server.solve(request)) < 1.2 * api_bytes(storm) < 100_000
