"""The tuned path against CP-SAT alone and HiGHS, each on the whole model."""

from collections.abc import Iterator
from math import isfinite
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.planning.instances import load
from benchmarks.planning.runs import Run, alone, on_highs, once, typical
from solver.problem import with_options


def _contradicts(a: Run, b: Run) -> bool:
    """Two proven runs that pass this agree to within the gap. An unproven one must pass it too."""
    return a.cost < b.bound * (1 - 1e-6) - 1e-6 or b.cost < a.bound * (1 - 1e-6) - 1e-6


def measure(files: list[Path], limit: float) -> Iterator[Figure]:
    for file in files:
        name, problem = file.stem, load(file)
        tuned = alone(typical, with_options(problem, method="auto"))
        yield Figure(f"{name}: expected cost", tuned.cost)
        yield Figure(f"{name}: proven optimal", tuned.proven, at_least=1)
        yield Figure(f"{name}: tuned", tuned.seconds * 1000, "ms")
        for phase, seconds in tuned.phases.items():
            yield Figure(f"{name}:   {phase}", seconds * 1000, "ms")
        yield Figure(f"{name}:   peak memory", tuned.peak_megabytes, "MB")
        whole = with_options(problem, method="cp-sat", time_limit_seconds=limit)
        for label, method in (("CP-SAT alone", once), ("HiGHS", on_highs)):
            try:
                # On a large model HiGHS can overrun its limit by minutes.
                rival = alone(method, whole, at_most=2 * limit + 20)
            except TimeoutError:
                name_of_floor = f"{name}: {label} over tuned (stopped, so a floor)"
                yield Figure(name_of_floor, limit / tuned.seconds, "x")
                continue
            if rival.seconds < limit / 2 and not rival.proven:
                print(f"  {name}: the whole model is too large for {label}")
                continue
            floor = "" if rival.proven else " (unproven, so a floor)"
            yield Figure(f"{name}: {label} over tuned{floor}", rival.seconds / tuned.seconds, "x")
            if isfinite(rival.cost):
                yield Figure(f"{name}:   expected cost", rival.cost)
            yield Figure(f"{name}:   peak memory", rival.peak_megabytes, "MB")
            yield Figure(
                f"{name}:   costs that contradict a bound", _contradicts(tuned, rival), at_most=0
            )
