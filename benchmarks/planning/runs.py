"""One timed solve, by any of three methods, in this process or in a fresh one."""

import multiprocessing
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from time import perf_counter

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import solver
from solver.instance.discretisation import discretise
from solver.lagrangian.duals import Lagrangian
from solver.mip.choices import Choices
from solver.mip.formulation import Formulation
from solver.validation.rounds import checked_timetable
from solver.validation.size import longest_horizon

REPEATS = 3


@dataclass(frozen=True)
class Run:
    seconds: float
    cost: float
    bound: float
    proven: bool
    phases: dict[str, float] = field(default_factory=dict)
    peak_megabytes: float = 0.0


def once(problem: solver.Problem) -> Run:
    """From a problem to a verified plan."""
    solver.warm_up()
    marks = [(perf_counter(), "lattice")]
    plan = solver.solve(problem, lambda progress: marks.append((perf_counter(), progress.phase)))
    ends = [*(time for time, _ in marks[1:]), perf_counter()]
    phases: defaultdict[str, float] = defaultdict(float)
    for (began, phase), ended in zip(marks, ends, strict=True):
        phases[phase] += ended - began
    proven = plan.status == "optimal"
    return Run(ends[-1] - marks[0][0], plan.expected_cost, plan.lower_bound, proven, dict(phases))


def typical(problem: solver.Problem) -> Run:
    """The median of a few runs."""
    return sorted((once(problem) for _ in range(REPEATS)), key=lambda run: run.seconds)[
        REPEATS // 2
    ]


def on_highs(problem: solver.Problem) -> Run:
    """The model that CP-SAT alone is given. The time is HiGHS's, without building the model."""
    timetable = checked_timetable(problem)
    instance = discretise(timetable, longest_horizon(timetable)).instance
    if not instance.flights:
        return Run(0.0, inf, -inf, False)
    lagrangian, most = Lagrangian(instance), solver.SolveParameters().proof.max_choices_whole_model
    table = lagrangian.choices_within(lagrangian.zero_prices, inf, most)
    if table is None:
        return Run(0.0, inf, -inf, False)
    model = Formulation(instance, Choices.gather(instance, table))
    program, options = model.program, problem.options
    floor = np.where(program.exactly, program.limit, -inf)
    began = perf_counter()
    result = milp(
        program.cost,
        constraints=LinearConstraint(program.matrix, floor, program.limit),
        integrality=np.arange(len(program.cost)) < model.integers,
        bounds=Bounds(0, program.upper),
        options={"mip_rel_gap": options.relative_gap, "time_limit": options.time_limit_seconds},
    )
    cost = inf if result.x is None else program.value(result.x)
    bound = program.offset + (-inf if result.x is None else result.mip_dual_bound)
    return Run(perf_counter() - began, cost, bound, result.status == 0)


def _with_peak(method: Callable[[solver.Problem], Run], problem: solver.Problem) -> Run:
    run = method(problem)
    # getrusage would report the parent's peak too.
    [kilobytes] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return replace(run, peak_megabytes=int(kilobytes) / 1024)


def alone(
    method: Callable[[solver.Problem], Run], problem: solver.Problem, at_most: float | None = None
) -> Run:
    """In a process of its own, so that the peak memory is this run's. Raises TimeoutError."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        running = pool.apply_async(_with_peak, (method, problem))
        running.wait(at_most)
        if not running.ready():
            raise TimeoutError
        return running.get()
