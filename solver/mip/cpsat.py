"""A program in whole numbers, on CP-SAT."""

from collections.abc import Callable
from math import floor, inf

import numpy as np
from ortools.sat.python import cp_model

from solver.arrays import Floats, Ints
from solver.deadline import Deadline
from solver.mip.program import ROUNDING, Limits, Outcome, Program

LARGEST_SUM = 1e17
COST_ROUNDING_SHARE = 0.01
"""The share of the allowed gap that rounding the costs to whole numbers may take."""


def _scaled(coefficients: Floats, upper: Floats, tolerance: float) -> tuple[Ints, float, float]:
    """Whole coefficients, their scale, and the most that rounding can move any sum."""
    size = float((np.abs(coefficients) * upper).sum())
    scale = 1.0
    while size * scale > LARGEST_SUM:
        scale /= 10
    while True:
        whole = np.rint(coefficients * scale)
        error = float((np.abs(whole / scale - coefficients) * upper).sum())
        if error <= tolerance or size * scale * 10 > LARGEST_SUM:
            return whole.astype(np.int64), scale, error
        scale *= 10


def _add_rows(model: cp_model.CpModel, program: Program, deadline: Deadline) -> None:
    matrix = program.matrix
    starts, columns = matrix.indptr.tolist(), matrix.indices.tolist()
    whole = matrix.data.astype(np.int64)
    broken = np.searchsorted(matrix.indptr, np.flatnonzero(whole != matrix.data), side="right") - 1
    inexact = {*broken.tolist(), *np.flatnonzero(program.limit % 1).tolist()}
    coefficients, exactly = whole.tolist(), program.exactly.tolist()
    for row, limit in enumerate(program.limit.tolist()):
        if row % 1024 == 0 and deadline.passed():
            return
        span = slice(starts[row], starts[row + 1])
        terms = coefficients[span]
        if row in inexact:
            slack = ROUNDING * (1 + abs(limit))
            scaled, scale, error = _scaled(matrix.data[span], program.upper[columns[span]], slack)
            terms, limit = scaled.tolist(), (limit + slack + error) * scale
        linear = model.proto.constraints.add().linear
        linear.vars.extend(columns[span])
        linear.coeffs.extend(terms)
        linear.domain.extend([floor(limit) if exactly[row] else cp_model.INT_MIN, floor(limit)])


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, found: Callable[[Floats], None]) -> None:
        super().__init__()
        self._found = found

    def on_solution_callback(self) -> None:
        self._found(np.array(list(self.response_proto.solution), dtype=np.float64))


def _solver(limits: Limits) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    # One worker with the full LP: the relaxation is what proves these models, and runs repeat.
    parameters.num_workers = 1
    parameters.linearization_level = 2
    parameters.add_lp_constraints_lazily = False
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.max_presolve_iterations = 1
    parameters.catch_sigint_signal = False
    parameters.relative_gap_limit = limits.relative_gap
    parameters.absolute_gap_limit = 0
    parameters.max_deterministic_time = limits.work
    parameters.max_time_in_seconds = limits.deadline.left()
    return solver


def run_cp_sat(
    program: Program, limits: Limits, hint: Floats | None, watch: Callable[[Outcome], None] | None
) -> Outcome:
    """Solve on the calling thread, which CP-SAT gives back when its time or work is up."""
    size = float(np.abs(program.cost).mean()) if hint is None else abs(program.value(hint))
    tolerance = size * max(limits.relative_gap * COST_ROUNDING_SHARE, ROUNDING)
    cost, scale, error = _scaled(program.cost, program.upper, tolerance)
    model, variables = cp_model.CpModel(), range(len(cost))
    for variable, upper in enumerate(program.upper.astype(np.int64).tolist()):
        if variable % 4096 == 0 and limits.deadline.passed():
            return Outcome(None, -inf)
        model.proto.variables.add().domain.extend((0, upper))
    _add_rows(model, program, limits.deadline)
    objective = model.proto.objective
    objective.vars.extend(variables)
    objective.coeffs.extend(cost.tolist())
    objective.offset, objective.scaling_factor = program.offset * scale, 1 / scale
    if hint is not None:
        model.proto.solution_hint.vars.extend(variables)
        model.proto.solution_hint.values.extend(hint.astype(np.int64).tolist())

    solver, watcher = _solver(limits), None
    raised: list[Exception] = []

    def tell(outcome: Outcome) -> None:
        """An exception must not unwind through CP-SAT, so it is raised once that has stopped."""
        try:
            if watch and not raised:
                watch(outcome)
        except Exception as exception:
            raised.append(exception)
            solver.stop_search()

    if watch:
        watcher = _Watcher(lambda free: tell(Outcome(free, -inf)))
        solver.best_bound_callback = lambda bound: tell(Outcome(None, bound - error))
    if limits.deadline.passed():
        return Outcome(None, -inf)
    status = solver.solve(model, watcher)
    if raised:
        raise raised[0]
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
    if status == cp_model.INFEASIBLE:
        return Outcome(None, inf)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(None, -inf)
    found = np.array(list(solver.response_proto.solution), dtype=np.float64)
    return Outcome(found, solver.best_objective_bound - error)
