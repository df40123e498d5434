"""Schedules and shapes as other programs write them: what was understood, and correcting it."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest
from playwright.sync_api import expect

import app.web.console
from afp.readers.schedules.columns.field_names import NAMES_BY_FIELD
from afp.readers.schedules.option_help import HELP, AltitudeUnit, DateOrder, TimeFormat
from tests.harness.programs import at, small_request

TIMETABLE = """Ref;From;To;Off;State
A1;ORD;EWR;790;ok
A2;ORD;ZZZZ;845;ok
A3;MSP;DCA;875;pulled
"""
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>OHIO</name>
<ExtendedData><Data name="floor"><value>FL180</value></Data></ExtendedData>
<LineString><coordinates>-82,43 -82,38</coordinates></LineString></Placemark></kml>"""


def program(**more):
    fca = {"start": at("18:00"), "end": at("22:00"), "reduced_rate": 10, "nominal_rate": 60}
    return {"fca": fca | {"geometry": "LINESTRING (-83 44, -83 37)"}, **more}


def square(name, west):
    ring = [[west, 39], [west + 1, 39], [west + 1, 43], [west, 43], [west, 39]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def test_the_form_offers_every_option_and_format():
    static = Path(app.web.console.__file__).with_name("static")
    options = set(re.findall(r"[\w.-]+", (static / "schedule/reading-options.js").read_text()))
    assert {*HELP, *get_args(TimeFormat), *get_args(DateOrder), *get_args(AltitudeUnit)} <= options


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32-be"])
def test_the_service_decodes_a_request_file(user, encoding):
    def upload(content):
        file = {"name": "day.json", "mimeType": "application/json", "buffer": content}
        user.page.locator("input[type=file]").set_input_files(file)

    user.expects_status(422)
    text = json.dumps(small_request(name="Zürich"), ensure_ascii=False)
    user.open()
    upload(text.encode("cp1252"))
    expect(user.text(re.compile("day.json cannot be read.*0xFC"))).to_be_visible()
    upload(text.encode(encoding))
    expect(user.field("Name")).to_have_value("Zürich")


def test_a_refused_schedule_is_mapped_and_corrected_and_given_shapes(user):
    user.expects_status(422)
    dialog = user.page.get_by_role("dialog")
    user.open()
    user.upload(request_json=program(airports={"ZZZZ": [-75, 40]}), day_csv=TIMETABLE)
    for number, field in enumerate(["Flight id", "Origin", "Destination", "Departure"], 1):
        user.field(field).select_option(str(number))
    user.field("Only these days").fill("2026-07-01")
    user.field("Time zone").fill("origin")
    dialog.get_by_role("button", name="Read", exact=True).click()
    expect(user.field("Times are written as")).to_be_focused()
    expect(dialog.get_by_role("alert")).not_to_contain_text("?time_format")
    user.field("Times are written as").select_option("minutes")
    dialog.get_by_role("button", name="Read", exact=True).click()

    expect(user.field("Columns read")).to_contain_text("Departure: Off (minutes")
    expect(user.field("First flights")).to_contain_text("A1 ORD to EWR, departs 2026-07-01 18:10")
    expect(user.figure("Flights affected")).to_have_text("3")
    expect(user.page.locator("path.fca.edge")).to_have_count(1)

    user.button("Taxi-out").click()
    user.page.keyboard.type("15")
    choices = user.page.get_by_role("group", name="Columns", exact=True).get_by_role("combobox")
    other_count = user.field("Another field").locator("option").count() - 1
    assert choices.count() - 1 + other_count == len(NAMES_BY_FIELD)
    user.field("Another field").select_option("status")
    user.field("Status").select_option("5")
    user.field("Statuses that mean cancelled").fill("pulled")
    user.field("Date order").select_option("day-first")
    user.button("Read again").click()
    expect(user.text("1 \N{MULTIPLICATION SIGN} cancelled")).to_be_visible()
    expect(user.text("Date order (Day first) had no effect")).to_be_visible()

    user.upload(ohio_kml=KML)
    expect(user.text("a floor of 18,000 ft")).to_be_visible()
    user.button("Apply it").click()
    request = user.saved()
    assert (request["fca"]["id"], request["fca"]["floor_ft"]) == ("OHIO", 18000)
    taxi_times = {flight["id"]: flight["taxi_out_minutes"] for flight in request["flights"]}
    assert taxi_times == {"A1": 15, "A2": 15}

    cells = {"type": "FeatureCollection", "features": [square("A", -85), square("B", -81)]}
    user.upload(cells_geojson=cells)
    user.button("Continue").click()
    expect(user.page.locator("path.fca.edge.area")).to_have_count(1)
    assert user.saved()["fca"]["geometry"]["type"] == "MultiPolygon"
    user.upload(dot_wkt="POINT (-82 40)")
    expect(user.page.get_by_role("alert")).to_contain_text("dot.wkt")
