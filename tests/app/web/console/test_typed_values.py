"""A guess never replaces a value that the user typed, or gave in a request file."""

import json

from playwright.sync_api import expect

from tests.app.web.console.test_opening_files import KML, TIMETABLE
from tests.app.web.console.test_setting_up import OHIO, SCHEDULE
from tests.harness.programs import at, small_request

LATER_SCHEDULE = SCHEDULE.replace("2026-07-01", "2026-07-04")


def read_again(user, label, value):
    user.button("Correct the columns").click()
    user.field(label).fill(value)
    user.button("Read again").click()
    expect(user.page.get_by_role("dialog")).to_have_count(0)


def get_program(user):
    return {name: value for name, value in user.saved().items() if name != "flights"}


def test_reading_a_schedule_again_keeps_the_forecast_steps_and_planning_time(user):
    user.open()
    user.upload(day_csv=SCHEDULE, fca_geojson=OHIO)
    user.await_ready()
    read_again(user, "Time zone", "UTC")
    expect(user.field("Start")).to_have_value("2026-07-01 13:00")

    user.field("While the weather lasts").fill("2")
    user.field("After the program").fill("40")
    user.button("Vary it over time").click()
    user.button("Add a step").click()
    user.field("Probability 1").fill("7")
    user.button("Other scenarios").click()
    user.add_scenario("Eases", rate="9", probability="5")
    user.text("Costs and options").click()
    user.field("Planning time").fill("1200")
    expected = get_program(user)
    read_again(user, "Time zone", "origin")
    expect(user.field("First flights")).to_contain_text("departs 2026-07-01 18:00")
    assert get_program(user) == expected


def test_a_schedule_of_another_day_keeps_a_request_and_offers_to_move_it(user):
    request = small_request(planning_time=at("16:00"))
    steps = [{"from": at("18:00"), "rate": 2}, {"from": at("19:00"), "rate": 4}]
    request["fca"] |= {"id": "A", "geometry": OHIO, "reduced_rate": steps}
    eases = [{"from": at("18:30"), "rate": 9}, {"from": at("19:30"), "rate": 60}]
    request["scenarios"] = [{"time": at("18:30"), "probability": 0.1, "rates": {"A": eases}}]
    user.open()
    user.upload(request_json=request, day_csv=LATER_SCHEDULE)
    del request["flights"]
    expect(user.text("No flight of day.csv departs")).to_be_visible()
    assert get_program(user) == request

    user.button("Move the program to 2026-07-04").click()
    expect(user.figure("Flights affected")).to_have_text("2")
    expect(user.text("No flight of day.csv departs")).to_have_count(0)
    assert get_program(user) == json.loads(json.dumps(request).replace("07-01", "07-04"))


def test_a_schedule_keeps_what_was_typed_into_an_example(user):
    user.open("/setup?example=paper")
    user.field("Probability 1").fill("7")
    expected = user.saved()["clearance"]
    user.upload(day_csv=SCHEDULE, fca_geojson=OHIO)
    expect(user.button("Move the program to 2026-07-01")).to_be_visible()
    assert user.saved()["clearance"] == expected


def test_a_schedule_fills_in_only_the_time_that_is_missing(user):
    user.open("/setup")
    user.field("Start").fill("2026-07-01 17:30")
    user.upload(day_csv=SCHEDULE)
    expect(user.field("End")).to_have_value("2026-07-01 23:30")
    expect(user.field("Start")).to_have_value("2026-07-01 17:30")


def test_a_first_step_follows_the_start_only_while_they_are_equal(user):
    user.expects_status(422)
    user.open()
    user.upload(request_json=small_request())
    user.button("Vary it over time").click()
    user.field("Start").fill("1750")
    expect(user.field("Step 1 from")).to_have_value("2026-07-01 17:50")
    user.field("Step 1 from").fill("1700")
    user.field("Start").fill("1740")
    expect(user.field("Step 1 from")).to_have_value("2026-07-01 17:00")


def test_a_shape_or_an_airport_names_only_an_fca_that_the_user_has_not_named(user):
    user.open()
    user.upload(day_csv=SCHEDULE, ohio_kml=KML)
    expect(user.field("FCA")).to_have_value("OHIO")
    user.upload(erie_kml=KML.replace("OHIO", "ERIE"))
    expect(user.field("FCA")).to_have_value("ERIE")
    user.field("FCA").fill("FCA7")
    user.button("Pick an airport").click()
    user.field("Airport").fill("EWR")
    user.button("Use this airport").click()
    expect(user.text("Meters the arrivals at")).to_be_visible()
    expect(user.field("FCA")).to_have_value("FCA7")
    user.upload(ohio_kml=KML)
    expect(user.text("a floor of 18,000 ft")).to_be_visible()
    expect(user.field("FCA")).to_have_value("FCA7")


def test_opening_a_schedule_again_offers_its_reading_options(user):
    user.open()
    user.upload(day_csv=SCHEDULE)
    read_again(user, "Taxi-out", "12")
    user.upload(day_csv=SCHEDULE + "2026-07-01,AA,6,ORD,BOS,1320,0.00\n")
    user.button("Read again").click()
    expect(user.text("4 flights").first).to_be_visible()
    assert [flight["taxi_out_minutes"] for flight in user.saved()["flights"]] == [12] * 4


def test_chosen_columns_survive_a_reload(user):
    user.expects_status(422)
    columns = {"Flight id": "1", "Departure": "4", "Status": "5", "Tail number": "1"}
    user.open()
    user.upload(day_csv=TIMETABLE)
    user.field("Another field").select_option("status")
    user.field("Another field").select_option("tail_number")
    for label, number in columns.items():
        user.field(label).select_option(number)
    user.page.reload()
    user.upload(day_csv=TIMETABLE)
    for label, number in columns.items():
        expect(user.field(label)).to_have_value(number)


def test_an_edited_forecast_stays_when_a_revision_changes_what_came_true(user, server):
    user.open(server.solve(small_request()))
    user.button("Revise").click()
    what_came_true = user.page.get_by_label("What came true")
    user.button("Give a new forecast").click()
    what_came_true.select_option(label="Clears at 18:14")
    expect(user.field("Probability 1")).to_have_count(0)
    what_came_true.select_option("nothing")
    user.button("Give a new forecast").click()
    user.field("Probability 1").fill("7")
    what_came_true.select_option(label="Clears at 18:14")
    expect(user.field("Probability 1")).to_have_value("7")
