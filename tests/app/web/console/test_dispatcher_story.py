"""The dispatcher's story: what do my flights do now?"""

import csv
import io
import re
from datetime import datetime

import openpyxl
from playwright.sync_api import expect

from tests.app.web.console.accessibility import violations
from tests.harness.programs import at


def evening():
    """UA and DL take turns, ten flights an hour from 18:30, through an FCA that takes six."""
    flights = [
        {
            "id": f"{carrier}{n}-EWR",
            "carrier": carrier,
            "origin": "ORD",
            "destination": "EWR",
            "departure": at(f"{18 + (30 + 6 * n) // 60}:{(30 + 6 * n) % 60:02}"),
            "minutes_to_fca": 30,
            "exempt": n == 18,
        }
        for n, carrier in enumerate(["UA", "DL"] * 10 + ["DL"] * 3)
    ]
    return {
        "name": "Evening",
        "fca": {"start": at("19:00"), "end": at("23:00"), "reduced_rate": 6, "nominal_rate": 60},
        "clearance": [{"time": at("20:30"), "probability": 0.3}],
        "flights": flights,
    }


def waiting_flights(server, job, carrier, after):
    """The ids of a carrier's flights that could trade, in order of departure."""
    rows = server.get(f"{job}/flights", carrier=carrier, sort="departure")["items"]
    return [row["flight_id"] for row in rows if row["departure"] > after and not row["exempt"]]


def steps(user):
    return user.page.get_by_role("navigation", name="Timeline").locator(".step")


def link(user, name):
    return user.page.get_by_role("link", name=name)


def pick(user, label, text):
    user.field(label).fill(text)
    user.field(label).press("Enter")


def paste(user, label, text):
    user.page.context.grant_permissions(["clipboard-write"])
    user.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    user.field(label).press("ControlOrMeta+v")


def job_on_show(user):
    return "/v1" + re.search(r"/jobs/[\w-]+", user.page.url)[0]


def test_a_dispatcher_revises_a_plan_and_trades_a_carriers_slots(user, server):
    user.expects_status(422)
    user.open()
    user.upload(request_json=evening())
    user.button("Plan this program").click()
    first = user.await_plan()
    revised = revise(user, server, first)
    see_the_timeline(user, first, revised)
    traded = trade(user, server, revised)

    slots = server.http.get(f"{traded}/slots.txt", params={"carrier": "UA"}).content
    assert user.download(user.button("Slot list")) == slots
    rows = csv.DictReader(io.StringIO(user.download(user.button("CSV")).decode()))
    assert {row["carrier"] for row in rows} == {"UA"}
    sheets = openpyxl.load_workbook(io.BytesIO(user.download(user.button("Workbook"))))
    cells = {cell for sheet in sheets for row in sheet.values for cell in row}
    assert "UA0-EWR" in cells
    assert "DL1-EWR" not in cells

    user.open("/jobs")
    expect(user.column("Jobs", 4).nth(2)).to_have_text("In force")
    for row in (0, 2):
        user.rows("Jobs").nth(row).get_by_role("checkbox").check()
    pair = f"#{first.removeprefix('/v1')}/diff?with={traded.removeprefix('/v1/jobs/')}"
    expect(link(user, "Side by side")).to_have_attribute("href", pair)
    assert violations(user.page) == []


def revise(user, server, first):
    user.button("Revise").click()
    expect(user.field("Time now")).to_be_empty()
    expect(user.button("Use the clock")).to_have_count(0)
    expect(user.text("due to leave within 30 min of the time now")).to_be_visible()
    user.field("Time now").fill("1937Z")
    user.field("Freeze departures within").fill("15")
    expect(user.text("due to leave by 19:52")).to_be_visible()

    rates = user.field("Rate while the weather lasts")
    rates.fill("4/4/5/8/9")
    paste(user, "Cancelled flights", "dl19-ewr\r\nzz9\r\n")
    unknown = "“zz9” is not a flight of this plan."
    expect(user.field("Cancelled flights")).to_have_accessible_description(unknown)
    user.button("Plan the revision").click()
    expect(rates).to_have_accessible_description(re.compile("5 rates for 4 hours"))
    rates.fill("4/4/5")
    user.field("Rate from 22:00 to 23:00").fill("8")
    expect(rates).to_have_value("4/4/5/8")
    for now, from_then in (("2005", "4/5/8"), ("1937Z", "4/4/5/8")):
        user.field("Time now").fill(now)
        expect(rates).to_have_value(from_then)
    user.field("Cancelled flights").fill("")

    user.field("Late flights").fill("dl17")
    expect(user.page.get_by_role("option", name="DL17-EWR")).to_be_visible()
    assert violations(user.page) == []
    for key in ("ArrowDown", "Enter"):
        user.page.keyboard.press(key)
    expect(user.field("DL17-EWR is ready at")).to_be_focused()
    user.page.keyboard.type("2240")
    user.field("Missed their slots").fill("dl3")

    user.page.reload()
    user.button("Revise").click()
    expect(rates).to_have_value("4/4/5/8")
    user.button("Plan the revision").click()
    expect(user.tab("Changes")).to_be_visible()

    revised = user.await_plan()
    request = server.get(f"{revised}/request")
    assert request["planning_time"] == at("19:37")
    hourly = {"19:00": 6, "19:37": 4, "21:00": 5, "22:00": 8}
    assert request["fca"]["reduced_rate"] == [{"from": at(t), "rate": r} for t, r in hourly.items()]
    before, after = (
        {row["flight_id"]: row["departure"] for row in server.get(f"{job}/flights")["items"]}
        for job in (first, revised)
    )
    assert before.keys() - after.keys() == {"DL19-EWR"}
    assert after["DL17-EWR"] >= at("22:40")
    assert before["DL3-EWR"] < at("19:37") <= after["DL3-EWR"]
    return revised


def see_the_timeline(user, first, revised):
    expect(steps(user)).to_have_text(["First plan", "Revision 1 1937Z In force"])
    pair = f"#{first.removeprefix('/v1')}/diff?with={revised.removeprefix('/v1/jobs/')}"
    expect(link(user, "First plan and Revision 1 side by side")).to_have_attribute("href", pair)
    steps(user).first.click()
    standing = user.page.get_by_role("status").filter(has_text="Not in force")
    expect(standing).to_be_visible()
    assert violations(user.page) == []
    standing.get_by_role("link").click()
    expect(user.tab("Changes")).to_be_visible()


def trade(user, server, revised):
    link(user, "Carrier's view").click()
    expect(link(user, "UA 10 flights")).to_be_visible()
    user.open(f"{revised}/carrier?carrier=zz")
    expect(user.page.get_by_role("alert")).to_contain_text("“zz”")
    expect(user.page.get_by_role("link", name=re.compile(r"\d+ flights"))).to_have_count(2)
    user.open(f"{revised}/carrier?carrier=ua")
    expect(user.figure("Flights")).to_have_text("10")
    expect(user.field("Time now")).to_be_empty()
    user.field("Time now").fill("1940")
    flights = user.rows("Flights of UA")
    rows = server.get(f"{revised}/flights", carrier="UA", sort="departure")["items"]
    to_depart = [row["flight_id"] for row in rows if row["departure"] >= at("19:40")]
    expect(user.column("Flights of UA", 1)).to_have_text(to_depart)
    user.field("Search flights").fill("ua0")
    expect(flights).to_have_text(["UA has no such flight that departs at 19:40 or later."])
    user.field("Show departed flights").check()
    expect(flights.filter(has_text="UA0-EWR")).to_contain_text("Departed")
    user.field("Search flights").fill("")
    expect(flights.filter(has_text="UA18-EWR")).to_contain_text("Exempt")

    cancelled, *_, early, late = waiting_flights(server, revised, "UA", at("19:55"))
    for name in (early, late):
        user.field(f"Choose {name}").check()
    user.button(f"Swap {early} and {late}").click()
    pick(user, "Flights to change", f"{early} {cancelled} dl1".lower())
    expect(user.text("DL1-EWR belongs to DL, not UA.")).to_be_visible()
    user.field("Flights to change").fill("")
    user.button("Cancel 2 flights").click()
    user.field("Compress: move later flights up into the open slots").check()

    user.page.reload()
    pending = user.page.get_by_role("list", name="Changes to make").get_by_role("listitem")
    expect(pending).to_have_count(3)
    user.button("Preview").click()
    expect(pending.first).to_contain_text(f"{early} is given a slot, but is also cancelled")
    assert violations(user.page) == []
    user.button(f"Remove: Cancel {early}").click()
    with user.page.expect_response("**/substitutions/preview") as answer:
        user.button("Preview").click()
    preview = answer.value.json()
    moved = [each for each in preview["changes"] if each["after"]]
    own = [each for each in moved if each["flight_id"].startswith("UA")]
    assert 2 <= len(own) < len(moved)
    saved = sum(
        e["before"]["ground_delay_minutes"] - e["after"]["ground_delay_minutes"] for e in own
    )
    expect(user.figure("Delay saved for UA")).to_have_text(f"{saved:.0f} min")
    shown = [user.column("Flights that would change", n).all_inner_texts() for n in (1, 2, 5)]
    assert violations(user.page) == []
    assert len(server.get(f"{revised}/timeline")["items"]) == 2

    user.button("Apply").click()
    expect(steps(user).last).to_have_text("UA substitution 1 1940Z In force")
    expect(user.column("Open slots", 2)).to_have_text(["UA"])
    expect(pending).to_have_text(["None yet."])
    assert user.page.url.endswith("/carrier?carrier=UA")
    traded = job_on_show(user)
    stored = server.get(f"{traded}/changes")
    assert stored == {name: preview[name] for name in stored}
    assert set(zip(*shown, strict=True)) == {
        (name, name[:2], after["departure"][11:16] if after else "\N{EN DASH}")
        for name, after in ((each["flight_id"], each["after"]) for each in stored["changes"])
    }
    return traded


def test_what_is_typed_for_a_plan_that_is_then_replaced_is_not_lost(user, server):
    def change(job, kind, **body):
        child = server.wait(server.http.post(f"{job}/{kind}", json=body).json()["id"])
        return f"/v1/jobs/{child['id']}"

    def trade_first(route):
        change(first, "substitutions", carrier="DL", cancelled=["DL19-EWR"])
        route.continue_()

    user.expects_status(412)
    first = server.solve(evening())
    user.open(first)
    user.button("Revise").click()
    user.field("Time now").fill("1937")
    user.field("Rate while the weather lasts").fill("3")
    user.page.route("**/revisions?*", trade_first, times=1)
    user.button("Plan the revision").click()
    expect(user.text("DL substitution 1 has replaced this plan meanwhile")).to_be_visible()

    link(user, "Continue in DL substitution 1").click()
    expect(user.text("This is as you left it")).to_be_visible()
    change(job_on_show(user), "revisions", planning_time=at("19:30"))
    user.button("Plan the revision").click()
    expect(user.text("Revision 1 has replaced this plan meanwhile")).to_be_visible()
    assert len(server.get(f"{first}/timeline")["items"]) == 3

    user.field("Name").fill("At 3")
    user.field("Keep it as a what-if, not in force").check()
    user.button("Plan the revision").click()
    last = ["Revision 1 1930Z In force", "At 3 1937Z from DL substitution 1 What-if"]
    expect(steps(user)).to_contain_text(last)
    what_if = user.await_plan()
    assert server.get(f"{what_if}/request")["fca"]["reduced_rate"][-1]["rate"] == 3

    user.button("Put in force…").click()
    user.page.get_by_role("dialog").get_by_role("button", name="Put in force").click()
    expect(steps(user).last).to_contain_text("In force")
    assert server.get(what_if)["in_force"]


def test_a_flight_moves_into_an_open_slot_while_the_program_is_under_way(user, server):
    first = server.solve(evening())
    *_, cancelled, giver, taker = waiting_flights(server, first, "UA", at("19:37"))
    move = {"flight_id": giver, "slot_of": cancelled}
    trade = {"carrier": "UA", "cancelled": [cancelled], "moves": [move]}
    job = server.wait(server.http.post(f"{first}/substitutions", json=trade).json()["id"])
    [slot] = server.get(f"/v1/jobs/{job['id']}/changes")["open_slots"]

    user.page.clock.set_fixed_time(datetime.fromisoformat("2026-07-01T19:37:40Z"))
    user.open(f"/jobs/{job['id'][:8]}/carrier?carrier=Ua")
    user.button("Use the clock").click()
    expect(user.field("Time now")).to_have_value("2026-07-01 19:37")
    pick(user, "Flights to change", taker)
    for words in (f"Move {taker} into the open slot at {slot['time'][11:16]}", "Preview", "Apply"):
        user.tab_to(user.button(words))
        user.page.keyboard.press("Enter")
    expect(user.column("Open slots", 3)).to_have_text([taker])
    [change] = server.get(f"{job_on_show(user)}/changes")["changes"]
    assert (change["flight_id"], change["after"]["fca_time"]) == (taker, slot["time"])
