"""The service's messages name what is on the screen, and leave the user's own text alone."""

import re

from playwright.sync_api import expect

from afp.examples.network import network_request
from tests.harness.programs import small_request

JARGON = re.compile(r"[a-z]_[a-z]|(^|[ (])/[a-z]|\w\[\d|[a-z]\.[a-z]{3}|\?\w+=|ISO 8601|\"airports")
TYPE_EVERYWHERE = """text => {
  const inputs = () => [...document.querySelectorAll(".sections .field input")];
  for (let n = 0; n < inputs().length; n += 1) {
    const input = inputs()[n];
    if (/(id|name)$/.test(input.dataset.focus)) continue;
    input.value = text;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }
}"""
REWORD = """async messages => {
  const { labelFields } = await import("./console/forms/field-labels.js");
  return messages.map((message) => labelFields(message));
}"""
FORMAT_ERRORS = """async errors => {
  const { formatError } = await import("./console/forms/field-labels.js");
  return errors.map((error) => formatError(error));
}"""
LABELS_OF_FAULTY = """controls => controls.map((control) => [
  control.labels[0].textContent,
  document.getElementById(control.getAttribute("aria-describedby")).textContent,
])"""


def test_a_bad_value_in_any_control_is_named_by_its_label(user):
    user.expects_status(422)
    request = network_request()
    user.open()
    user.upload(request_json=request | {"flights": request["flights"][:10]})
    user.await_ready()
    for text in ("soon", "-1", "99999999"):
        user.page.evaluate(TYPE_EVERYWHERE, text)
        expect(user.page.locator("footer .fault")).to_be_visible()
        faults = user.page.locator("[aria-invalid]").evaluate_all(LABELS_OF_FAULTY)
        assert len(faults) > 50
        for label, fault in faults:
            assert f"“{label}”" in fault or fault.startswith("Give a percentage")
        shown = user.page.locator(".fault p, .notice li").all_text_contents()
        assert [each for each in shown if JARGON.search(each)] == []


def test_every_field_of_every_body_has_words(user, server):
    schemas = server.get("/openapi.json")["components"]["schemas"]
    fields, names = set(), {"PlanRequest", "RevisionRequest", "SubstitutionRequest"}
    while names:
        schema = schemas.pop(names.pop(), {})
        fields |= {name for name in schema.get("properties", ()) if "_" in name}
        names |= set(re.findall(r"schemas/([\w-]+)", str(schema)))
    assert {"tip_rate", "slot_of", "divert_after_minutes"} <= fields
    user.open()
    reworded = user.page.evaluate(REWORD, [f"Raise {field}." for field in fields])
    assert [each for each in reworded if "_" in each] == []


def test_errors_are_built_from_params_and_user_text_is_not_reworded(user, server):
    request = small_request(routing={"tip_rate": "a tip_rate b"}, planning_time="soon")
    request["flights"][0] |= {"id": "my slot_minutes", "max_delay_minutes": -1500.5}
    request["flights"][1]["id"] = request["flights"][2]["id"] = "floor_ft"
    request["exemptions"] = {"origins": ["ORD", 5]}
    errors = server.http.post("/v1/validate", json=request).json()["errors"]
    user.open()
    assert user.page.evaluate(FORMAT_ERRORS, [error | {"detail": "?"} for error in errors]) == [
        '“Planning time” must be a time, such as 1937 or 2026-07-01 19:37, not "soon".',
        '“Reroutes past each tip” must be a number, not the text "a tip_rate b".',
        "Item 2 of origins must be text in quotes, not 5.",
        "Flight my slot_minutes: longest delay allowed must be at least 0, not -1500.5.",
        "Flight floor_ft: the id is repeated (first at number 2).",
    ]


def test_warnings_name_labels_and_keep_quoted_text(user):
    cases = {
        'Set routing.tip_rate, not "tip_rate".': 'Set “Reroutes past each tip”, not "tip_rate".',
        "fcas[1].floor_ft is read as 3.5 feet.": "FCA number 2's “Floor” is read as 3.5 feet.",
        "planning_time is 2026-07-01T18:05:00Z.": "“Planning time” is 2026-07-01 18:05Z.",
        "Flight my_flight: see /v1/tip_rate.": "Flight my_flight: see /v1/tip_rate.",
    }
    user.open()
    assert user.page.evaluate(REWORD, list(cases)) == list(cases.values())


def test_a_failed_job_names_the_controls_that_would_help(user, server):
    request = small_request()
    request["flights"][1] |= {"id": "slot_minutes", "max_delay_minutes": 0}
    request["fca"]["reduced_rate"] = 0
    user.open(f"/jobs/{server.submit(request)}")
    alert = user.page.get_by_role("alert")
    expect(alert).to_contain_text("Flight slot_minutes has no slot")
    expect(alert).to_contain_text("with “A minute of airborne holding”")
    assert not JARGON.search(alert.inner_text().replace("slot_minutes", ""))
