"""The parameters change how the search goes, and never whether its answer is right."""

from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest

import solver
from solver import SolveParameters, solve
from solver.parameters import MultiplierParameters, PricingParameters, RoundingParameters
from tests.harness.problems import rush_hour

DEFAULTS = SolveParameters()
GROUPS = [DEFAULTS, *filter(is_dataclass, (getattr(DEFAULTS, f.name) for f in fields(DEFAULTS)))]
POOR = SolveParameters(
    multipliers=MultiplierParameters(passes_per_epoch=2, momentum=0.1, step=0.3),
    pricing=PricingParameters(last_penalty=1),
    rounding=RoundingParameters(max_extra_choices=1),
)


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: type(group).__name__)
def test_each_parameter_is_explained_and_read(group):
    files = Path(solver.__file__).parent.rglob("*.py")
    engine = "".join(file.read_text() for file in files if file.name != "parameters.py")
    for field in fields(group):
        assert f" {field.name}: " in type(group).__doc__
        assert f".{field.name}" in engine


@pytest.mark.parametrize("parameters", [replace(DEFAULTS, seed=5), POOR], ids=["seed", "poor"])
def test_other_parameters_take_another_path_to_the_same_cost(parameters):
    usual_steps, other_steps = [], []
    usual = solve(rush_hour(), usual_steps.append)
    other = solve(rush_hour(), other_steps.append, parameters)
    assert other.status == "optimal"
    assert other.expected_cost == pytest.approx(usual.expected_cost, rel=1e-4)
    assert other_steps != usual_steps
