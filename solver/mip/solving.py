"""Solving a program: its linear relaxation on GLOP, or in whole numbers on CP-SAT."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as glop

from solver.arrays import Bools, Floats
from solver.deadline import Deadline
from solver.mip.program import Limits, Outcome, Program


def relax(program: Program, deadline: Deadline, work: float) -> Floats | None:
    """An optimal vertex; None if there is none, or none within `work` deterministic seconds."""
    forced = program.forced()
    values = forced.astype(np.float64)
    rest = program.fix(forced, values)
    if rest is None or deadline.passed():
        return None
    if not len(rest.cost):
        return values
    model: Any = glop.ModelBuilderHelper()
    zeros = np.zeros(len(rest.cost))
    floor = np.where(rest.exactly, rest.limit, -np.inf)
    cost = rest.cost / (np.abs(rest.cost).mean() or 1)
    model.fill_model_from_sparse_data(zeros, rest.upper, cost, floor, rest.limit, rest.matrix)
    solver = glop.ModelSolverHelper("glop")
    solver.set_solver_specific_parameters(
        f"max_time_in_seconds:{deadline.left()} max_deterministic_time:{work}"
    )
    solver.solve(model)
    if solver.status() != glop.SolveStatus.OPTIMAL:
        return None
    values[~forced] = solver.variable_values()
    return values


def optimise(
    program: Program,
    limits: Limits,
    hint: Floats | None = None,
    fixed: Bools | None = None,
    watch: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Solve, with the variables in `fixed` held at the hint. `watch` sees each improvement."""
    forced = program.forced()
    start = np.where(forced, 1.0, 0.0 if hint is None else np.rint(hint))
    fixed = forced if fixed is None else fixed | forced
    rest = program.fix(fixed, start)
    if rest is None:
        return Outcome(None, inf)
    if not len(rest.cost):
        return Outcome(start, rest.offset)

    # CP-SAT's Python layer imports pandas, which takes longer than many solves that never need it.
    from solver.mip.cpsat import run_cp_sat

    def completed(outcome: Outcome) -> Outcome:
        if outcome.values is None:
            return outcome
        values = start.copy()
        values[~fixed] = outcome.values
        return Outcome(values, outcome.bound)

    tell = watch and (lambda outcome: watch(completed(outcome)))
    return completed(run_cp_sat(rest, limits, None if hint is None else start[~fixed], tell))
