"""A problem's input form changes nothing that is derived from its plan."""

import pytest

import solver
from tests.harness.problems import random_program, seeds
from tests.solver.validation.test_input_forms import build_long_form


def derive_results(problem):
    plan = solver.solve(problem)
    explanations = [
        solver.explain(problem, plan, row.flight_id, scenario=scenario)
        for row in plan.initial.dispositions
        for scenario in (None, *range(len(plan.scenarios)))
    ]
    return plan, explanations, solver.compare(problem, plan), solver.demand(problem)


@pytest.mark.parametrize("seed", seeds(4))
def test_long_form_has_the_same_plan_explanations_comparison_and_demand(seed):
    problem = random_program(seed, flights=5)
    assert derive_results(build_long_form(problem)) == derive_results(problem)
