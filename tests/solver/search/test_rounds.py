"""Progress, time limits, and programs large enough to need every part of the search."""

import subprocess
import sys
import threading
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import solver.deadline
from solver import Costs, TimeLimitError, solve
from tests.harness.problems import rush_hour


@pytest.mark.parametrize("alternates", [False, True])
def test_a_long_queue_is_planned_to_a_proven_optimum(alternates):
    plan = solve(rush_hour(alternates))
    assert plan.status == "optimal"
    assert plan.expected_cost < 0.98 * plan.fairness.schedule_order_cost


def test_a_binding_carrier_cap_is_kept_at_a_proven_cost():
    free = solve(rush_hour())
    cap = 0.97 * max(share.cost_ratio for share in free.fairness.carriers)
    capped = solve(rush_hour(max_carrier_cost_ratio=cap, relative_gap=2e-3))
    assert capped.status == "optimal"
    assert max(share.cost_ratio for share in capped.fairness.carriers) <= cap * (1 + 1e-7)
    assert capped.expected_cost >= free.lower_bound


def test_progress_has_a_plan_before_pricing_and_only_improves():
    seen = []
    plan = solve(rush_hour(), seen.append)
    assert (seen[0].phase, seen[-1].phase) == ("lattice", "verify")
    known = [step for step in seen if step.expected_cost is not None]
    assert known[0].phase == "lattice"
    costs, bounds = [s.expected_cost for s in known], [s.lower_bound for s in known]
    assert costs[0] > costs[-1] == plan.expected_cost
    assert max(np.diff(costs)) < 1e-6 and min(np.diff(bounds)) > -1e-6


@pytest.fixture
def quick_clock(monkeypatch):
    """Each look at the clock takes 10 ms, so a time limit ends at the same step on any machine."""
    ticks = count()
    monkeypatch.setattr(solver.deadline, "monotonic", lambda: next(ticks) / 100)


@pytest.mark.parametrize(("method", "seconds"), [("auto", 0.01), ("auto", 0.4), ("cp-sat", 0.01)])
def test_a_time_limit_gives_the_best_plan_so_far_with_a_true_gap(method, seconds, request):
    optimum = solve(rush_hour()).expected_cost
    request.getfixturevalue("quick_clock")
    plan = solve(rush_hour(time_limit_seconds=seconds, method=method))
    assert plan.status == "feasible"
    assert plan.lower_bound <= optimum < plan.expected_cost
    assert plan.gap == pytest.approx(1 - plan.lower_bound / plan.expected_cost)


def test_running_out_of_time_before_a_cap_is_met_is_not_called_infeasible(quick_clock):
    with pytest.raises(TimeLimitError, match="max_carrier_cost_ratio"):
        solve(rush_hour(max_carrier_cost_ratio=0.5, time_limit_seconds=0.01))


def test_importing_the_library_loads_no_heavy_package():
    code = "import solver, sys; print(*{'numba', 'ortools', 'scipy'} & sys.modules.keys())"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert loaded.stdout.strip() == ""


@pytest.mark.parametrize("scale", [1e-12, 1e5])
def test_the_unit_of_cost_does_not_matter(scale):
    plain = solve(rush_hour())
    scaled = solve(replace(rush_hour(), costs=Costs(scale, 4 * scale)))
    assert scaled.status == "optimal"
    assert scaled.expected_cost / scale == pytest.approx(plain.expected_cost, rel=1e-4)
    assert scaled.lower_bound / scale <= plain.expected_cost * (1 + 1e-9)


def test_a_solve_that_runs_out_of_time_in_cp_sat_leaves_no_thread_running():
    before = set(threading.enumerate())
    plan = solve(rush_hour(alternates=False, method="cp-sat", time_limit_seconds=1))
    assert plan.status == "feasible"
    assert set(threading.enumerate()) <= before


def test_an_error_in_a_progress_callback_reaches_the_caller_from_inside_cp_sat():
    phases = []

    def listen(progress):
        phases.append(progress.phase)
        if phases.count("integer") == 2:
            raise KeyError("stop")

    with pytest.raises(KeyError, match="stop"):
        solve(rush_hour(method="cp-sat"), listen)
