"""Editing a program: undoing a removal, steps at the nominal rate, Enter, and folded FCAs."""

from playwright.sync_api import expect

from afp.examples.network import network_request
from tests.app.web.console.test_scenario_tree import one_fca
from tests.harness.programs import at, general_request


def test_undo_restores_a_removed_fca_with_its_scenarios_and_crossings(user):
    request = general_request()
    user.open()
    user.upload(request_json=request)
    user.button("Remove this FCA").first.click()
    expect(user.text("Removed WEST, and 2 scenarios that changed only it.")).to_be_visible()
    user.scenario("clears").get_by_label("Probability").fill("25")
    user.button("Undo").click()
    request["scenarios"][2]["probability"] = 0.25
    assert user.saved() == request
    expect(user.text("Removed WEST")).to_have_count(0)


def test_a_restored_fca_gets_a_new_id_if_its_own_is_in_use(user):
    user.open()
    user.upload(request_json=general_request())
    user.button("Remove this FCA").first.click()
    user.field("FCA").fill("WEST")
    user.button("Undo").click()
    user.await_ready()
    request = user.saved()
    assert request["scenarios"][0]["rates"] == {"WEST 2": 2}
    assert [each["fca_id"] for each in request["flights"][0]["crossings"]] == ["WEST 2", "WEST"]


def test_the_maps_undo_and_redo_include_a_removal(user):
    request = network_request(flights=60)
    user.open()
    user.upload(request_json=request)
    user.button("Remove this FCA").first.click()
    without_fca = user.saved()
    user.page.keyboard.press("Control+z")
    assert user.saved() == request
    user.button("Redo").click()
    assert user.saved() == without_fca


def test_steps_back_to_the_nominal_rate_follow_it(user):
    request = one_fca(id="A")
    typed_steps = [{"from": at("19:30"), "rate": 5}, {"from": at("20:00"), "rate": 8}]
    request["scenarios"] = [{"time": at("19:30"), "probability": 0.1, "rates": {"A": typed_steps}}]
    user.open()
    user.upload(request_json=request)
    user.add_scenario("Eases", time="19:00", rate="35")
    until = user.scenario("eases").get_by_label("Until")
    until.fill("20:00")
    user.button("Lasts longer than forecast").click()
    user.button("Add the scenario").click()
    # The intermediate value 8 equals a typed step's rate, which must not follow.
    user.field("After the program").select_text()
    user.page.keyboard.type("80")
    expect(until).to_have_value("20:00")
    saved = user.saved()
    rates = [each["rates"]["A"] for each in saved["scenarios"][:2]] + [saved["fca"]["reduced_rate"]]
    assert [[step["rate"] for step in steps] for steps in rates] == [[5, 8, 80], [35, 80], [20, 80]]


def solve_with_until_scenario(server):
    steps = [{"from": at("19:00"), "rate": 35}, {"from": at("20:00"), "rate": 60}]
    scenario = {"id": "eases", "time": at("19:00"), "probability": 0.2, "rates": {"A": steps}}
    return server.solve(one_fca(id="A") | {"scenarios": [scenario]})


def get_eases_rates(server, job):
    scenarios = server.get(f"{job}/request")["scenarios"]
    return [
        step["rate"] for each in scenarios if each["id"] == "eases" for step in each["rates"]["A"]
    ]


def test_a_revisions_forecast_follows_its_nominal_rate_and_enter_does_not_send_it(user, server):
    job = solve_with_until_scenario(server)
    user.open(job)
    user.button("Revise").click()
    user.field("Time now").fill("1810")
    user.button("Give a new forecast").click()
    user.text("Other rates").click()
    user.field("Rate after the program").fill("70")
    user.page.keyboard.press("Enter")
    user.field("Rate after the program").fill("80")
    user.button("Plan the revision").click()
    expect(user.tab("Changes")).to_be_visible()
    assert get_eases_rates(server, user.await_plan()) == [35, 80]
    assert len(server.get(f"{job}/timeline")["items"]) == 2


def test_a_what_ifs_scenarios_follow_its_nominal_rate(user, server):
    user.open(solve_with_until_scenario(server))
    user.button("What if").click()
    user.field("After the program").fill("80")
    with user.page.expect_response("**/what-if") as response:
        user.button("Run").click()
    assert get_eases_rates(server, f"/v1/jobs/{response.value.json()['id']}") == [35, 80]


def test_enter_in_a_field_does_not_plan_the_program(user):
    urls = []
    user.page.on("request", lambda request: urls.append(request.url))
    user.open("/setup?example=paper")
    user.field("While the weather lasts").fill("20")
    user.page.keyboard.press("Enter")
    expect(user.text("with room for 100")).to_be_visible()
    assert f"{user.url}/v1/jobs" not in urls


def test_one_click_opens_a_folded_fca(user):
    user.open()
    user.upload(request_json=general_request())
    user.await_ready()
    user.fca("EWR").locator("summary strong").click()
    expect(user.fca("EWR").get_by_label("While the weather lasts")).to_be_visible()
