"""An analyst asks what if, and lays jobs side by side."""

import re

from playwright.sync_api import expect

from tests.app.web.console.accessibility import violations
from tests.app.web.console.visitor import written
from tests.harness.programs import at, general_request, small_request

RATE = "While the weather lasts"


def shown_pair(user):
    """The API's path of the diff on show, once both jobs have plans."""
    expect(user.figure("Change in expected cost")).to_be_visible()
    a, b = re.search(r"/jobs/([\w-]+)/diff\?with=([\w-]+)", user.page.url).groups()
    return f"/v1/jobs/{a}/diff/{b}"


def row(user, table, first):
    return user.rows(table).filter(has_text=first).first.locator("td")


def what_if_from(user, side):
    card = user.page.get_by_role("region", name=f"Job {side}")
    card.get_by_role("button", name="What if…").click()


def test_from_an_example_to_a_what_if_and_on_to_another_job(user, server):
    user.open("/setup?example=paper")
    user.await_ready()
    user.button("Plan this program").click()
    job = user.await_plan()
    request, plan = server.get(f"{job}/request"), server.get(f"{job}/plan")
    rate = request["fca"]["reduced_rate"]

    user.button("What if…").click()
    expect(user.field(RATE)).to_have_value(f"{rate:g}")
    user.button("Run").click()
    expect(user.text("Nothing has changed yet")).to_be_visible()
    user.expects_status(422)
    for label, text in (("Delay exponent", "3"), (RATE, "fast")):
        user.field(label).fill(text)
        user.button("Run").click()
        expect(user.field(label)).to_have_attribute("aria-invalid", "true")
    assert violations(user.page) == []
    user.field("Delay exponent").fill("1")
    user.field(RATE).fill(f"{rate + 5:g}")
    user.page.keyboard.press("Enter")

    path = shown_pair(user)
    what_if = f"/v1/jobs/{path.rpartition('/')[2]}"
    assert path.startswith(job)
    assert server.get(what_if)["name"].endswith(f"what if reduced rate = {rate + 5:g}")
    expect(user.rows("Inputs that differ").locator("td")).to_have_text(
        ["Reduced rate", f"{rate:g}", f"{rate + 5:g}"]
    )
    costs = [plan["expected_cost"], server.get(f"{what_if}/plan")["expected_cost"]]
    assert costs[1] < costs[0]
    expect(row(user, "Figures", "Expected cost")).to_contain_text(
        [*map(written, costs), written(costs[1] - costs[0])]
    )
    diff = server.get(path)
    delayed = [diff[side]["figures"]["advisory"]["delayed_flights"] for side in "ab"]
    expect(row(user, "Figures", "Flights delayed")).to_contain_text(list(map(str, delayed)))
    expect(user.figure("Flights that change")).to_have_text(str(diff["flights"]["total"]))
    names = [each["flight_id"] for each in diff["flights"]["items"]]
    expect(user.column("Flights that change", 1)).to_have_text(names[:25])
    user.page.get_by_role("region", name="Flights that change").get_by_role(
        "button", name="Next"
    ).click()
    expect(user.column("Flights that change", 1)).to_have_text(names[25:50])
    assert violations(user.page) == []

    what_if_from(user, "B")
    expect(user.field(RATE)).to_have_value(f"{rate + 5:g}")
    user.page.get_by_label(re.compile("^Clears at")).first.fill("5")
    user.button("Run").click()
    expect(user.column("Inputs that differ", 3)).to_have_text([f"{rate + 5:g}", "5%"])
    expect(user.text("The two costs are not comparable")).to_be_visible()
    assert shown_pair(user).startswith(job)

    user.page.go_back()
    expect(user.rows("Inputs that differ")).to_have_count(1)
    user.page.go_back()
    assert user.await_plan() == job
    user.page.get_by_role("link", name="Compare with…").click()
    user.field("Search jobs").fill(what_if[9:17])
    assert violations(user.page) == []
    user.rows("Jobs to compare with").get_by_role("link").click()
    assert shown_pair(user) == path
    user.page.get_by_role("link", name="Swap sides").click()
    expect(user.column("Inputs that differ", 3)).to_have_text([f"{rate:g}"])


def test_hourly_rates_at_one_of_several_fcas_of_a_revision(user, server):
    request = general_request(name="<b>Tree</b>")
    request["fcas"][1]["reduced_rate"] = [
        {"from": at("18:00"), "rate": 12},
        {"from": at("18:30"), "rate": 18},
    ]
    parent = server.solve(request)
    made = server.http.post(f"{parent}/revisions", json={"planning_time": at("18:05")})
    job = f"/v1/jobs/{server.wait(made.json()['id'])['id']}"
    user.open(job)
    user.button("What if…").click()
    ewr = user.page.get_by_role("group", name="Rates at EWR")
    last_hour = ewr.get_by_label("Rate from 19:00 to 20:00")
    expect(last_hour).to_have_value("18")
    last_hour.fill("0")
    user.page.keyboard.press("Escape")
    user.button("What if…").click()
    expect(last_hour).to_have_value("0")
    user.button("Run").click()

    diff = server.get(shown_pair(user), carrier="UA")
    expect(user.rows("Inputs that differ").locator("td")).to_have_text(
        [
            "Reduced rate at EWR",
            "12 from 18:00Z, 18 from 18:30Z",
            "12 from 18:00Z, 18 from 18:30Z, 0 from 19:00Z",
        ]
    )
    expect(user.page.get_by_role("region", name="Job B")).to_contain_text("<b>Tree</b>, revision 1")
    expect(user.column("By carrier", 1)).to_have_text(["DL", "UA"])
    user.field("Carrier").select_option("UA")
    user.page.reload()
    names = [each["flight_id"] for each in diff["flights"]["items"]]
    assert names
    expect(user.column("Flights that change", 1)).to_have_text(names)
    assert server.get(job)["in_force"]


def test_a_what_if_that_fails_shows_why_and_can_be_mended(user, server):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 60
    user.open(server.solve(request))
    user.button("What if…").click()
    user.field(RATE).fill("0")
    user.button("Run").click()
    expect(user.page.get_by_role("alert")).to_contain_text("B has no plan")
    expect(user.rows("Inputs that differ").locator("td")).to_have_text(["Reduced rate", "2", "0"])
    what_if_from(user, "B")
    expect(user.field(RATE)).to_have_value("0")
    user.field("Rate from 19:00 to 20:00").fill("30")
    user.button("Run").click()
    shown_pair(user)
    expect(user.column("Inputs that differ", 3)).to_have_text(["0 from 18:00Z, 30 from 19:00Z"])
