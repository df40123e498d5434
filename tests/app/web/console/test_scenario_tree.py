"""Building a tree of scenarios from the ready forms, in the set-up and in a revision."""

import re

from playwright.sync_api import expect

from tests.harness.programs import at, general_request, small_request


def one_fca(**rates):
    request = small_request(clearance=[{"time": at("18:30"), "probability": 0.1}])
    span = {"start": at("18:00"), "end": at("21:00")}
    return request | {"fca": {**span, "reduced_rate": 20, "nominal_rate": 60, **rates}}


def hourly_capacities(server, request):
    """For the initial plan, then each scenario, from 18:00 to 23:00."""
    periods = server.get(f"{server.solve(request)}/demand")["items"]
    stages = zip(*([p["capacity"], *p["scenario_capacities"]] for p in periods), strict=True)
    return [[sum(stage[n : n + 4]) for n in range(0, 20, 4)] for stage in stages]


def test_the_ready_forms_make_a_tree(user):
    user.open("/")
    user.upload(request_json=one_fca())
    user.button("Other scenarios").click()
    user.add_scenario("Eases", time="19:00", probability="20", rate="35")
    expect(user.scenario("eases")).to_contain_text("eases to")
    user.add_scenario("Clears", after="eases", time="2000", probability="30")
    user.add_scenario("Worsens", time="19:30", probability="5", rate="8")
    expect(user.text("That leaves a 35.0% probability that none of these")).to_be_visible()
    user.field("FCA").fill("A05")
    user.await_ready()
    assert user.saved()["scenarios"] == [
        {"id": "eases", "time": at("19:00"), "probability": 0.2, "rates": {"A05": 35}},
        {"id": "clears", "after": "eases", "time": at("20:00"), "probability": 0.3},
        {"id": "worsens", "time": at("19:30"), "probability": 0.05, "rates": {"A05": 8}},
    ]

    user.scenario("eases").get_by_label("Entries an hour").fill("10")
    expect(user.scenario("eases")).to_contain_text("worsens to")
    user.button("Remove Scenario eases").click()
    assert [each.get("after") for each in user.saved()["scenarios"]] == [None, None]


def test_weather_that_lasts_longer_leaves_the_other_scenarios_rates_as_they_were(user, server):
    user.open("/")
    user.upload(request_json=one_fca(cleared_rate=50))
    user.button("Other scenarios").click()
    user.add_scenario("Eases", time="19:00", rate="35")
    user.button("Lasts longer than forecast").click()
    user.field("Lasts until").fill("20:30")
    user.button("Add the scenario").click()
    expect(user.field("Lasts until")).to_have_accessible_description(re.compile("after 21:00"))
    user.field("Lasts until").fill("23:00")
    user.button("Add the scenario").click()
    expect(user.field("End")).to_have_value("2026-07-01 23:00")
    user.add_scenario("Worsens", time="20:00", rate="10")
    user.await_ready()
    assert hourly_capacities(server, user.saved()) == [
        [20, 20, 20, 60, 60],
        [35, 50, 50, 60, 60],
        [20, 35, 35, 60, 60],
        [20, 20, 20, 20, 20],
        [20, 20, 10, 60, 60],
    ]

    user.button("Plan this program").click()
    lasts = "At 20:00 it lasts longer than forecast, until 23:00"
    expect(user.page.get_by_role("radio", name=lasts)).to_be_visible()


def test_a_revision_starts_its_new_forecast_from_what_is_left_of_the_tree(user, server):
    user.open(server.solve(general_request()))
    user.button("Revise").click()
    user.page.get_by_label("What came true").select_option(label="At 18:15 WEST eases to 9")
    expect(user.field("Time now")).to_have_value("2026-07-01 18:15")
    user.button("Give a new forecast").click()
    expect(user.scenario("clears").get_by_label("Probability")).to_have_value("60")
    user.page.get_by_role("group", name="Add a scenario").get_by_text("Lasts longer").click()
    dialog = user.page.get_by_role("dialog", name="It lasts longer than forecast")
    dialog.get_by_role("checkbox", name="EWR").uncheck()
    user.button("Add the scenario").click()
    expect(user.scenario("lasts longer").get_by_label("Entries an hour")).to_have_value("9")
    user.button("Plan the revision").click()
    expect(user.tab("Changes")).to_be_visible()

    child = user.await_plan()
    scenarios = server.get(f"{child}/plan")["scenarios"]
    assert {each["id"]: each["probability"] for each in scenarios} == {
        "clears": 0.6,
        "lasts longer": 0.2,
    }
    hour_after_the_old_end = server.get(f"{child}/demand")["items"][8:12]
    assert sum(period["capacity"] for period in hour_after_the_old_end) == 30
    assert sum(period["scenario_capacities"][1] for period in hour_after_the_old_end) == 9
