from dataclasses import replace

import pytest

import solver
from solver import Clearance, SolveParameters
from solver.problem import with_options
from tests.harness.days import flight, queue
from tests.harness.problems import at


@pytest.fixture(autouse=True)
def frozen_clock(monkeypatch):
    monkeypatch.setattr("solver.deadline.monotonic", lambda: 0.0)


def build_problem(**options):
    flights = (flight(f"UA{n:02}", n) for n in range(20))
    return with_options(queue(*flights, clearance=(Clearance(at(0), 0.5),)), **options)


def test_recourse_is_limited_to_what_can_be_verified_in_time():
    """The 40 dispositions are estimated to take 100 s to report."""
    defaults = SolveParameters()
    finishing = replace(defaults.finishing, least_seconds_per_disposition=1)
    parameters = replace(defaults, finishing=finishing)
    plans = [
        solver.solve(build_problem(time_limit_seconds=seconds), parameters=parameters)
        for seconds in (10, 65, 99.5)
    ]
    none, some, maximum = (plan.scenarios[0].released_flights for plan in plans)
    assert 0 == none < some < maximum


def test_a_model_too_large_for_cp_sat_alone_is_still_proven():
    defaults = SolveParameters()
    parameters = replace(defaults, proof=replace(defaults.proof, max_choices_whole_model=1))
    assert solver.solve(build_problem(method="cp-sat"), parameters=parameters).status == "optimal"
