"""The console marks a figure that is only a lower bound."""

from playwright.sync_api import expect

from tests.harness.programs import general_request


def test_an_unproven_saving_is_shown_as_a_lower_bound(user, server, storm):
    saving = server.get(f"{storm}/saving")
    saving |= {
        "is_lower_bound": True,
        "share": 0.47,
        "rival_lower_bound": 1234,
        "note": "Unproven.",
    }
    saving["carriers"] = [
        each | {"rival_expected_cost": None, "cost_ratio": None} for each in saving["carriers"]
    ]
    user.page.route("**/saving", lambda route: route.fulfill(json=saving))
    user.open(f"{storm}?tab=carriers")
    expect(user.figure("Saving against ration by schedule with reroutes")).to_have_text("≥ 47.0%")
    expect(user.page.get_by_text("which costs at least 1,234")).to_be_visible()
    expect(user.page.get_by_text("has no proven cost by carrier")).to_be_visible()


def test_unproven_values_of_a_comparison_are_shown_as_lower_bounds(user, storm):
    comparison = {
        "status": "succeeded",
        "plans": [],
        "saving_parts": {
            "total": 900,
            "choosing_who_reroutes": 500,
            "hybrids": 200,
            "planning_for_uncertainty": 100,
        },
        "value_of_perfect_forecast": None,
        "lower_bound_fields": ["saving_parts", "value_of_perfect_forecast"],
    }
    user.page.route("**/comparison?*", lambda route: route.fulfill(json=comparison))
    user.open(f"{storm}?tab=comparison")
    expect(user.figure("Hybrids")).to_contain_text("≥ 200")
    expect(user.page.get_by_text("none is proven")).to_be_visible()


def test_a_timeout_is_shown_beside_the_gap(user, server):
    request = general_request(name="Out of time")
    request["options"] |= {"time_limit_seconds": 1e-6}
    job = server.solve(request)
    user.open(job)
    expect(user.page.locator(".headline")).to_contain_text("time limit reached")
    expect(user.page.locator(".headline")).to_contain_text("not computed")
    user.open("/v1/jobs")
    expect(user.page.get_by_role("row", name="Out of time")).to_contain_text("time limit reached")
