"""The tuned path on harder, larger and more constrained problems, against the plain one."""

from collections.abc import Iterator
from pathlib import Path

import solver
from benchmarks.figures import Figure
from benchmarks.planning import instances
from benchmarks.planning.runs import alone, once, typical
from solver.problem import with_options

RESOURCE_RATE = 12
"""Entries an hour at each end of the storm's line: about half of what a free plan sends there."""


def variants(file: Path) -> Iterator[Figure]:
    problem = instances.load(file)
    plain = typical(problem).seconds
    for name, harder in instances.VARIANTS.items():
        try:
            run = once(harder(problem))
        except (solver.InfeasibleError, solver.InvalidProblemError) as error:
            print(f"  {file.stem}, {name}: {error.code}")
            continue
        yield Figure(f"{file.stem}, {name}: over the plain time", run.seconds / plain, "x")
        yield Figure("  proven optimal", run.proven, at_least=1)


def tenfold(file: Path) -> Iterator[Figure]:
    problem = instances.load(file)
    small, large = alone(typical, problem), alone(typical, instances.times_ten(problem))
    yield Figure(f"ten times {file.stem}", large.seconds, "s")
    yield Figure("  proven optimal", large.proven, at_least=1)
    yield Figure("  over the plain time", large.seconds / small.seconds, "x", at_most=15)
    yield Figure("  peak memory", large.peak_megabytes, "MB", at_most=2048)


def fairness() -> Iterator[Figure]:
    """Each limit is set tighter than the plan with resources alone would keep."""
    free = typical(with_options(instances.storm(), relative_gap=1e-3))
    crowded = with_options(instances.storm_with_resources(RESOURCE_RATE), relative_gap=1e-3)
    plan = solver.solve(crowded)
    yield Figure("storm, unconstrained, to 0.1%", free.seconds * 1000, "ms")
    for load in plan.resources:
        full = sum(window.initial == window.capacity for window in load.windows)
        yield Figure(f"full windows of resource {load.resource_id}", full, at_least=1)
    behind = max((s.minutes_behind_schedule_order for s in plan.fairness.worst_off), default=0)
    ratio = max(share.cost_ratio or 0 for share in plan.fairness.carriers)
    limits: dict[str, float] = {
        "max_minutes_behind_schedule_order": round(behind / 4),
        "delay_exponent": 1.5,
        "max_carrier_cost_ratio": round(0.95 * ratio, 3),
    }
    for name, value in limits.items():
        run = typical(with_options(crowded, **{name: value}))
        yield Figure(f"two resources, {name} {value:g}", run.seconds / free.seconds, "x", at_most=5)
        yield Figure("  within 0.1%", run.proven, at_least=1)


def time_limit() -> Iterator[Figure]:
    large = instances.storm(flights=8000, scenarios=12)
    cases = {
        "8,000 flights": large,
        "8,000 flights, no reroutes": with_options(large, reroute=False),
        "1,000 flights, CP-SAT alone": with_options(instances.storm(), method="cp-sat"),
    }
    for name, problem in cases.items():
        for limit in (1, 5):
            run = alone(once, with_options(problem, time_limit_seconds=limit))
            yield Figure(
                f"{name}: past a limit of {limit} s", max(run.seconds - limit, 0), "s", at_most=1
            )
