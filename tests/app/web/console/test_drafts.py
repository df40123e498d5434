"""Nothing typed is lost: drafts through a reload, Back and other tabs, and undoing a drawing."""

import pytest
from playwright.sync_api import expect

from tests.app.web.console.test_setting_up import OHIO, SCHEDULE
from tests.app.web.console.visitor import Visitor
from tests.harness.programs import at, small_request

RATE = "While the weather lasts"


def link(user, name):
    return user.page.get_by_role("link", name=name, exact=True)


def test_a_schedule_its_options_a_drawing_and_a_half_typed_value_survive_a_reload(user):
    user.expects_status(422)
    user.open()
    user.upload(day_csv=SCHEDULE)
    user.button("Correct the columns").click()
    user.field("Taxi-out").fill("12")
    user.page.keyboard.press("Escape")
    user.button("Correct the columns").click()
    expect(user.field("Taxi-out")).to_have_value("12")
    user.button("Read again").click()
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    user.draw_line_between("ORD", "EWR")
    user.await_ready()
    user.field("Clearance time 1").fill("19:")
    before = user.saved()
    user.field("Name").fill("Typed last")

    user.page.reload()
    expect(user.field("Clearance time 1")).to_have_value("19:")
    expect(user.text("These rates are a guess")).to_be_visible()
    assert user.saved() == before | {"name": "Typed last"}
    user.button("Correct the columns").click()
    expect(user.field("Taxi-out")).to_have_value("12")
    user.field("Taxi-out").fill("20")
    user.button("Read again").click()
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    user.page.reload()
    assert user.saved()["flights"][0]["taxi_out_minutes"] == 20


def test_back_goes_back_and_no_edited_draft_is_replaced(user):
    user.open()
    user.page.get_by_role("link", name="three clearance times").click()
    user.field("Name").fill("Mine")
    user.field(RATE).fill("17")
    user.page.reload()
    link(user, "Set-up").click()
    user.button("Plan this program").click()
    user.await_plan()
    user.page.reload()
    user.page.go_back()
    expect(user.field(RATE)).to_have_value("17")
    user.page.go_back()

    user.page.get_by_role("link", name="three clearance times").click()
    expect(user.field(RATE)).to_have_value("10")
    link(user, "Mine").click()
    expect(user.field(RATE)).to_have_value("17")
    user.upload(request_json=small_request())
    expect(user.field("Name")).to_have_value("Small")
    user.page.go_back()
    expect(user.field("Name")).to_have_value("Mine")
    link(user, "Start afresh").click()
    expect(user.field(RATE)).to_have_value("10")

    link(user, "Start").click()
    user.button("Discard Mine").click()
    user.page.get_by_role("dialog").get_by_role("button", name="Discard").click()
    expect(user.page.locator(".drafts a")).to_have_text(["Small"])


def test_two_tabs_on_one_draft_each_keep_their_own_edits(user):
    user.open()
    user.upload(request_json=small_request())
    expect(user.text("This draft is kept")).to_be_visible()
    other = Visitor(user.page.context.new_page(), user.url)
    other.page.goto(user.page.url)
    other.field(RATE).fill("3")
    other.await_ready()
    user.field(RATE).fill("4")
    user.await_ready()
    for each, rate in ((other, 3), (user, 4)):
        each.page.reload()
        request = each.saved()
        assert (request["fca"]["reduced_rate"], len(request["flights"])) == (rate, 4)
    assert other.troubles == []


BLOCKED = """for (const name of ["indexedDB", "localStorage", "sessionStorage"]) {
  Object.defineProperty(window, name, {get() { throw new DOMException("", "SecurityError") }})
}"""
FULL = 'IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError") }'


@pytest.mark.parametrize("storage", [BLOCKED, FULL], ids=["blocked", "full"])
def test_without_storage_a_draft_lasts_until_a_reload_and_says_so(user, storage):
    user.page.add_init_script(storage)
    user.open("/setup?example=paper")
    user.field(RATE).fill("17")
    expect(user.text("a reload would lose this draft")).to_be_visible()
    link(user, "Start").click()
    link(user, "Set-up").click()
    expect(user.field(RATE)).to_have_value("17")
    user.page.reload()
    expect(user.text("does not have that draft")).to_be_visible()
    expect(user.field(RATE)).to_have_value("10")


def test_points_drawings_and_replaced_shapes_are_undone_and_redone(user):
    def corners():
        return user.saved()["fca"]["geometry"]["coordinates"]

    user.open()
    user.upload(day_csv=SCHEDULE, fca_geojson=OHIO)
    user.await_ready()
    west = user.airport_on_screen("ORD")
    user.button("Draw a line").click()
    for down in (-20, 40, 90):
        user.page.mouse.click(west["x"] + 90, west["y"] + down)
    user.page.keyboard.press("Control+z")
    user.button("Finish").click()
    drawn = corners()
    assert len(drawn) == 2

    user.button("Type the points").press("Enter")
    user.field("Points").fill("43, -81\n-100, 40")
    user.button("Use these points").press("Enter")
    expect(user.text("Line 2, “-100, 40”, has a latitude past 90°")).to_be_visible()
    user.field("Points").fill("43, -81\n41.5n 80.25w\n3930N/08015W\ncvg")
    user.button("Use these points").press("Enter")
    expect(user.button("Type the points")).to_be_focused()
    *typed, airport = corners()
    assert typed == [[-81, 43], [-80.25, 41.5], [-80.25, 39.5]]
    assert airport == pytest.approx([-84.67, 39.05], abs=0.01)

    user.button("Undo").click()
    assert corners() == drawn
    user.page.keyboard.press("Control+z")
    assert corners() == OHIO["coordinates"]
    user.page.keyboard.press("Control+Shift+z")
    assert corners() == drawn


def test_undoing_an_airport_brings_back_the_requests_own_entry_times(user, server, storm):
    user.open(f"/setup?job={storm.rpartition('/')[2]}")
    user.button("Pick an airport").click()
    user.field("Airport").fill("LGA")
    user.button("Use this airport").click()
    expect(user.text("Meters the arrivals at")).to_be_visible()
    user.button("Undo").click()
    expected = server.get(f"{storm}/request")
    del expected["fca"]["recovery_minutes"], expected["fca"]["computed_recovery_minutes"]
    assert user.saved() == expected


def test_bare_times_fall_on_the_programs_day_or_just_past_midnight(user):
    user.expects_status(422)
    user.open()
    user.upload(request_json=small_request())
    for label, typed, shown in [
        ("Start", "0900Z", "2026-07-01 09:00"),
        ("End", "2200", "2026-07-01 22:00"),
        ("End", "2400z", "2026-07-02 00:00"),
        ("End", "0130Z", "2026-07-02 01:30"),
        ("Start", "1937", "2026-07-01 19:37"),
        ("Clearance time 1", "2359Z", "2026-07-01 23:59"),
        ("Clearance time 2", "0005", "2026-07-02 00:05"),
        ("Planning time", "0800", "2026-07-01 08:00"),
    ]:
        if label == "Planning time":
            user.text("Costs and options").click()
        user.field(label).clear()
        user.field(label).press_sequentially(typed)
        user.field(label).blur()
        expect(user.field(label)).to_have_value(shown)
    assert user.saved()["fca"]["start"] == at("19:37")


def test_a_program_that_grows_here_asks_for_a_wider_gap_until_one_is_typed(user):
    user.open()
    user.upload(request_json=small_request())
    user.text("Costs and options").click()
    holding, gap = user.field("A minute of airborne holding"), user.field("Gap accepted")
    holding.fill("6")
    expect(gap).to_have_value("0.1")
    expect(user.text("The gap accepted is 0.1%")).to_be_visible()
    assert user.saved()["options"] == {"relative_gap": 0.001}
    holding.clear()
    assert user.saved() == small_request()
    gap.fill("0.02")
    holding.fill("6")
    assert user.saved()["options"] == {"relative_gap": 0.0002}


ROWS_DIALOG = """async () => {
  const [{ openDialog }, { el }, { Fields }, { rowsEditor }] = await Promise.all(
    ["forms/dialog", "display/dom", "forms/fields", "forms/rows-editor"]
      .map((name) => import(`./console/${name}.js`)));
  const fields = new Fields({}, {});
  const rows = rowsEditor(fields, "/rows", "row", (at, n) => fields.text(`${at}/id`, `Id ${n}`));
  const add = el("button", { onclick: () => rows.append({ other: 1 }) }, "Add");
  openDialog({ title: "Rows", action: "Send", content: [rows.node, add], onSubmit() {} });
}"""


def test_a_dialog_that_was_left_comes_back_with_its_rows_until_it_is_cancelled(user):
    ids = user.page.get_by_role("dialog").get_by_role("textbox")
    user.open()
    link(user, "Set-up").click()
    user.page.evaluate(ROWS_DIALOG)
    for text in "ABC":
        user.page.get_by_role("button", name="Add", exact=True).click()
        ids.last.fill(text)
    user.button("Remove row 2").click()
    user.page.go_back()
    expect(user.text("Start from an example")).to_be_visible()
    user.page.go_forward()
    user.page.evaluate(ROWS_DIALOG)
    assert [each.input_value() for each in ids.all()] == ["A", "C"]
    user.button("Cancel").click()
    expect(user.page.locator("dialog")).to_have_count(0)
    user.page.evaluate(ROWS_DIALOG)
    expect(ids).to_have_count(0)
