import json
from dataclasses import replace
from pathlib import Path

import orjson
import pytest

import solver
from afp.intake.reading import read_request_value
from app.cli import in_process
from app.schema.comparison import with_later_fields
from solver.operations.evaluation import baselines as baselines
from tests.harness.programs import general_request, small_request


@pytest.fixture
def weak_bound(monkeypatch):
    """Every baseline's recourse has a bound 1% below its cost."""
    score = baselines.checked_recourse

    def score_with_weak_bound(*args):
        broken, recourse = score(*args)
        return broken, recourse and recourse._replace(bound=0.99 * recourse.bound, proven=False)

    monkeypatch.setattr(baselines, "checked_recourse", score_with_weak_bound)


def test_the_plan_is_printed_and_written_before_the_saving_starts(afp, save, monkeypatch, capsys):
    seen = {}

    def record_state(problem, plan):
        seen["output"] = capsys.readouterr().out
        seen["plan"] = json.loads(Path("plan.json").read_text())
        return solver.saving(problem, plan)

    monkeypatch.setattr(in_process, "saving", record_state)
    outcome = afp("plan", save("request.json", small_request()), "-o", "plan.json")
    assert "expected cost 25.00" in seen["output"] and "Outcome for each" in seen["output"]
    assert seen["plan"]["expected_cost"] == 25
    assert outcome.out.startswith("\nSaving: ")


def test_a_saving_with_no_time_is_reported_as_not_computed(afp, save):
    request = small_request() | {"options": {"time_limit_seconds": 1e-6}}
    outcome = afp("plan", save("request.json", request))
    assert outcome.code == 0
    assert "Saving: not computed" in outcome.out and "time_limit_seconds" in outcome.out


def test_an_unproven_saving_is_printed_as_a_lower_bound(afp, save, weak_bound):
    file = save("request.json", general_request())
    this_plan, _, baseline, *_ = json.loads(afp("compare", file, "--json").out)["plans"]
    proven = 0.99 * baseline["expected_cost"] - this_plan["expected_cost"]
    assert f"Saving: at least {proven:,.2f} (" in afp("plan", file).out
    assert f"with reroutes: at least {proven:,.2f}\n" in afp("compare", file).out


def test_shared_dispositions_are_converted_to_the_same_json():
    plan = solver.solve(read_request_value(general_request()).problem)
    for each in (plan, replace(plan, scenarios=())):
        expected = orjson.dumps(each, option=orjson.OPT_UTC_Z)
        assert orjson.dumps(in_process.convert_plan_to_json(each)) == expected


def test_a_stored_comparison_without_bounds_loses_only_its_unproven_values():
    note = "Its recourse is the best that was found in time."
    stored = {
        "plans": [{"name": "ration_by_schedule_with_reroutes", "status": "scored", "note": note}],
        "saving_parts": {"total": 66},
        "value_of_perfect_forecast": 5,
    }
    result = with_later_fields(stored)
    assert (result["saving_parts"], result["value_of_perfect_forecast"]) == (None, 5)
    assert result["lower_bound_fields"] == ["saving_parts"]
