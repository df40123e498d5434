"""An integer linear program, in the form that both GLOP and CP-SAT are given."""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.sparse import csr_matrix, vstack

from solver.arrays import Bools, Floats
from solver.deadline import Deadline

ROUNDING = 1e-9


def fractional(values: Floats) -> Bools:
    return np.asarray(np.abs(values - np.rint(values)) > 1e-6)


@dataclass(frozen=True)
class Outcome:
    """The best values found, if any, and a bound on the program: infinite if it has no solution."""

    values: Floats | None
    bound: float


@dataclass(frozen=True)
class Limits:
    """When to stop. `work` is in deterministic seconds, so that runs repeat."""

    deadline: Deadline
    relative_gap: float = 0.0
    work: float = inf


@dataclass(frozen=True)
class Program:
    """Minimise `offset + cost @ v`, with `matrix @ v` at most `limit`, or `exactly` that.

    Each variable is a whole number from 0 to its `upper`.
    """

    cost: Floats
    offset: float
    matrix: csr_matrix
    limit: Floats
    exactly: Bools
    upper: Floats

    def value(self, values: Floats) -> float:
        return self.offset + float((self.cost * values).sum())

    def forced(self) -> Bools:
        """The variables that are a flight's only initial choice."""
        alone = self.exactly & (np.diff(self.matrix.indptr) == 1)
        forced = np.zeros(len(self.cost), bool)
        forced[self.matrix.indices[self.matrix.indptr[:-1][alone]]] = True
        return forced

    def fix(self, fixed: Bools, values: Floats) -> "Program | None":
        """The program over the other variables, less the rows that can no longer be broken.

        None if the fixed values alone break a row.
        """
        settled = np.where(fixed, values, 0.0)
        matrix, limit = self.matrix[:, ~fixed], self.limit - self.matrix @ settled
        slack = ROUNDING * (1 + np.abs(self.limit))
        empty = np.diff(matrix.indptr) == 0
        if (empty & (np.where(self.exactly, -np.abs(limit), limit) < -slack)).any():
            return None
        max_activity = matrix.maximum(0) @ self.upper[~fixed]
        kept = ~empty & (self.exactly | (max_activity > limit))
        offset = self.value(settled)
        rows = matrix[kept], limit[kept], self.exactly[kept]
        return Program(self.cost[~fixed], offset, *rows, self.upper[~fixed])

    def then_minimise(self, second: Floats, ceiling: float) -> "Program":
        """Another objective, over the solutions whose value here is at most `ceiling`."""
        matrix = vstack((self.matrix, csr_matrix(self.cost[None, :])), format="csr")
        limit = np.append(self.limit, ceiling - self.offset)
        return Program(second, 0.0, matrix, limit, np.append(self.exactly, False), self.upper)
