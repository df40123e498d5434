"""A problem and its long form are valid together, and have the same plan."""

import random
from dataclasses import replace

import pytest

import solver
from solver import Clearance, Crossing, Scenario
from solver.problem import with_options
from tests.harness.problems import at, flight, program, random_program, seeds


def build_long_form(problem):
    """Return `problem` with `fcas`, `scenarios`, `crossings` and rate steps."""

    def expand_route(route):
        minutes = route.minutes_to_fca
        crossings = () if minutes is None else (Crossing(None, minutes),)
        return replace(route, minutes_to_fca=None, crossings=crossings)

    def expand_flight(short):
        alternates = tuple(
            replace(each, hybrids=tuple(map(expand_route, each.hybrids)))
            for each in short.alternates
        )
        return replace(expand_route(short), alternates=alternates)

    return replace(
        problem,
        fca=None,
        fcas=(replace(problem.fca, reduced_rate=problem.fca.reduced_steps),),
        clearance=(),
        scenarios=tuple(Scenario(each.time, each.probability) for each in problem.clearance),
        flights=tuple(map(expand_flight, problem.flights)),
    )


def generate_short_form(seed):
    """Return a problem that may be invalid, or have values that the paper does not consider."""
    rng, problem = random.Random(seed), random_program(seed, flights=5)
    fca = replace(
        problem.fca,
        id=rng.choice([None, "A05"]),
        cleared_rate=rng.choice([None, 0, problem.fca.nominal_rate / 5]),
    )
    minutes = [rng.choice([-3, 2, 2, 5, 5, 7, 7, 500]) for _ in range(2)]
    clearance = tuple(Clearance(at(minute), rng.choice([0.2, 0.3, 0.55])) for minute in minutes)
    flights = list(problem.flights)
    if rng.random() < 0.3:
        hybrid = solver.Hybrid(1, None, 0.5)
        flights[0] = replace(flights[0], alternates=(solver.Alternate("N", 2, (hybrid,)),))
    return replace(problem, fca=fca, clearance=clearance, flights=tuple(flights))


def run_operations(problem):
    """Return the costs of a plan and of its revisions, up to the first error, and that error."""
    results = []
    try:
        plan = solver.solve(problem)
        results.append(plan.expected_cost)
        assert solver.verify(problem, plan) == []
        for branch in (
            solver.follow(problem, plan, 0),
            solver.follow_clearance(problem, plan, at(-1)),
            solver.follow_clearance(problem, plan, at(3), problem.all_fcas[0].nominal_rate),
        ):
            amended = solver.amend(branch.problem, branch.problem.planning_time)
            revision = solver.revise(branch.problem, branch, amended)
            results.append(solver.solve(revision.problem).expected_cost)
    except solver.InvalidProblemError as error:
        results.append([each.code for each in error.faults])
    except solver.InfeasibleError as error:
        results.append(error.detail)
    return results


@pytest.mark.parametrize("seed", seeds(24))
def test_long_form_has_the_same_errors_and_costs(seed):
    problem = generate_short_form(seed)
    assert run_operations(build_long_form(problem)) == run_operations(problem)


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_clearance_may_lower_the_rate(method):
    # If the rate halves at minute 10, B and C enter at minutes 20 and 40, not 10 and 20.
    problem = program(flight("A"), flight("B"), flight("C"), clears=[(10, 1)])
    problem = replace(problem, fca=replace(problem.fca, cleared_rate=3))
    assert solver.solve(with_options(problem, method=method)).expected_cost == 60
