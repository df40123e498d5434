"""The stress run: seeded random what-ifs, each of which must end in a plan or a proof of none."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

import solver
from benchmarks.figures import Figure
from benchmarks.planning.instances import load
from benchmarks.planning.what_ifs import what_if

QUICK_SECONDS = 5


def _outcome(problem: solver.Problem) -> str:
    """A VerificationError is not caught: a wrong plan must end the benchmark."""
    try:
        plan = solver.solve(problem)
    except (solver.InfeasibleError, solver.TimeLimitError, solver.InvalidProblemError) as error:
        return error.code
    return "optimal" if plan.status == "optimal" else f"feasible, with a gap of {plan.gap:.3%}"


def measure(files: list[Path], count: int) -> Iterator[Figure]:
    """The what-ifs take the files in turn, at the time limit and the gap of each."""
    solver.warm_up()
    problems, times, quick, unanswered = [load(file) for file in files], [], 0, 0
    for seed in range(count):
        problem = what_if(problems[seed % len(files)], seed)
        began = perf_counter()
        outcome = _outcome(problem)
        times.append(perf_counter() - began)
        unanswered += outcome in ("time_limit", "invalid")
        if outcome in ("optimal", "infeasible") and times[-1] <= QUICK_SECONDS:
            quick += 1
        else:
            name = files[seed % len(files)].stem
            shape = f"{problem.slot_minutes:g}-minute slots, {len(problem.all_scenarios)} scenarios"
            print(f"  seed {seed}, {name}, {shape}: {outcome} in {times[-1]:.1f} s")
    yield Figure(f"of {count} what-ifs, with neither a plan nor a proof", unanswered, at_most=0)
    yield Figure(f"proven within {QUICK_SECONDS} s", 100 * quick / count, "%", at_least=95)
    yield Figure("median", median(times), "s")
    yield Figure("slowest", max(times), "s")
