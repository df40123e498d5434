"""A flight's explanation and the downloads follow the outcome on show."""

import csv
import io
import json

import openpyxl
from playwright.sync_api import expect

from tests.harness.programs import at, general_request


def test_why_and_the_downloads_follow_the_any_time_slider(user, server):
    parent = server.solve(general_request())
    response = server.http.post(f"{parent}/revisions", json={"planning_time": at("18:00")})
    server.wait(response.json()["id"])
    job, query = response.headers["Location"], {"cleared_at": at("18:05"), "fca_id": "WEST"}

    def expect_explanation(**selection):
        summary = server.get(f"{job}/flights/UA6", **selection)["why"]["summary"]
        expect(user.page.get_by_text(summary, exact=True)).to_be_visible()

    user.open(f"{job}?flight=UA6")
    expect_explanation()
    user.page.get_by_role("checkbox", name="EWR").uncheck()
    user.page.get_by_role("slider").fill("1")
    expect_explanation(**query)

    assert user.export("CSV") == server.http.get(f"{job}/plan.csv", params=query).content
    assert json.loads(user.export("JSON"))["selected_stage"]["time"] == at("18:05")
    assert openpyxl.load_workbook(io.BytesIO(user.export("Workbook"))).active.title == "Clearance"
    changes = server.get(f"{job}/changes", **query)["changes"]
    rows = csv.DictReader(io.StringIO(user.export("Changes as CSV").decode()))
    assert [row["flight_id"] for row in rows] == [change["flight_id"] for change in changes] != []
