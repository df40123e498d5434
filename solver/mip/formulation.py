"""The model over any set of choices, as a sparse integer program.

Numbers in brackets are the paper's equations. A *state* is a flight's path and delay in a stage,
and is a linear expression in the variables. A flight that can only continue keeps its parent's
expression, (6)-(8).

The choices that follow from one source in one scenario form a *group*. Its first choice is the
default, whose expression is the parent's states less the group's other choices. Those others have
variables. So (16) needs no row, and a group of one choice adds nothing to the program.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from solver.arrays import Bools, Floats, Ints, spans
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution, holding_queues, loads
from solver.mip.choices import (
    DELAY,
    FLIGHT,
    PATH,
    STAGE,
    Choices,
    can_still_turn,
    is_waiting,
    keys_of,
    source_of,
    table_of,
)
from solver.mip.program import Program, fractional


class _States(NamedTuple):
    flight: Ints
    stage: Ints
    path: Ints
    delay: Ints
    expression: csr_matrix


def _matrix(row: Ints, column: Ints, value: float | Floats, shape: tuple[int, int]) -> csr_matrix:
    return csr_matrix((np.broadcast_to(value, row.shape), (row, column)), shape, dtype=np.float64)


class Formulation:
    """A program, and what its variables mean.

    The variables are the initial choices, the other choices that are not defaults, the carries of
    `_recourse_follows_parent`, and the holding queues.
    """

    def __init__(self, instance: Instance, choices: Choices) -> None:
        self.instance, self.choices = instance, choices
        self._group_choices()
        self._rows: list[csr_matrix] = []
        self._limits: list[Floats] = []
        self._carry_rows: list[Ints] = []
        self._row_count = 0

        levels = [self._one_initial_disposition()]
        while np.isin(instance.parent[1:], levels[-1].stage).any():
            levels.append(self._recourse_follows_parent(levels[-1]))
        columns = list(zip(*levels, strict=True))
        expression = vstack(columns.pop(), format="csr")
        self._states = _States._make((*map(np.concatenate, columns), expression))
        self._first_shared_row = self._row_count
        self._capacity()
        cost = self._expected_cost()
        self._carrier_budgets(cost)
        self.program = self._assemble(cost)

    def _group_key(self, stage: Ints, source: Ints, waiting: Bools, delay: Ints) -> Ints:
        """A flight in the air has a group for each delay, since that can no longer change."""
        instance = self.instance
        key = (stage * len(instance.path_start) + source) * (len(instance.delay_cost) + 1)
        return np.asarray(key + np.where(waiting, 0, delay + 1))

    def _group_choices(self) -> None:
        instance, table = self.instance, self.choices.table
        flight, stage, source, path, delay = table.T
        waiting = is_waiting(instance, flight, stage, delay)
        limited = waiting & instance.protected[stage] & (instance.path_route[path] == source)
        group = self._group_key(stage, source, waiting, delay)
        needs = np.where(limited, delay, NONE)
        order = np.lexsort((needs, group))
        self._table, self._keys, self._group = table[order], self.choices.keys[order], group[order]
        self._needs: Ints = needs[order]
        """The least delay in the parent stage from which each choice may follow."""
        self._has_variable = (np.diff(self._group, prepend=-1) == 0) | (self._table[:, STAGE] == 0)
        self._variable: Ints = np.cumsum(self._has_variable) - 1
        self.integers = int(self._has_variable.sum())
        self.initial: Ints = self._table[self._table[:, STAGE] == 0]
        """The choices of the first variables."""
        self.owner: Ints = self._table[self._has_variable, FLIGHT]

    def _add_rows(self, matrix: csr_matrix, limit: Floats | Ints | float) -> int:
        self._rows.append(matrix)
        self._limits.append(np.broadcast_to(limit, matrix.shape[:1]).astype(np.float64))
        self._row_count += matrix.shape[0]
        return int(self._row_count - matrix.shape[0])

    def _one_initial_disposition(self) -> _States:
        """(1)."""
        flight, stage, _, path, delay = self.initial.T
        each = np.arange(len(flight))
        self._add_rows(_matrix(flight, each, 1.0, (self.instance.flights, self.integers)), 1.0)
        expression = _matrix(each, each, 1.0, (len(each), self.integers))
        return _States(flight, stage, path, delay, expression)

    def _recourse_follows_parent(self, above: _States) -> _States:
        """(9), (10), (13), (14): the states of the children of the stages `above`.

        Going down a group's delays, the parent's states supply flights and its variables consume
        them. There is one row for each run of suppliers and the consumers after it, and a *carry*
        passes what is left to the next row.
        """
        instance, parents = self.instance, len(above.flight)
        children = 1 + np.argsort(instance.parent[1:], kind="stable")
        bounds = (np.searchsorted(instance.parent[children], above.stage + n) for n in (0, 1))
        state, child = spans(*bounds)
        stage = children[child]
        flight, path, delay = above.flight[state], above.path[state], above.delay[state]
        waiting = is_waiting(instance, flight, stage, delay)
        chooses = waiting | can_still_turn(instance, flight, stage, path, delay)
        group = self._group_key(
            stage, source_of(instance, flight, stage, waiting, path), waiting, delay
        )

        # Each state of the parent flows to its group's default, if it may take that.
        default = np.minimum(np.searchsorted(self._group, group[chooses]), len(self._group) - 1)
        served = (self._group[default] == group[chooses]) & (self._needs[default] <= delay[chooses])
        if not served.all():
            self._add_rows(above.expression[np.unique(state[chooses][~served])], 0.0)
        supplier, default = state[chooses][served], default[served]
        is_child = np.isin(instance.parent, above.stage)
        is_child[0] = False
        own = np.flatnonzero(is_child[self._table[:, STAGE]])
        consumer = own[self._has_variable[own]]
        replaced = np.searchsorted(self._group, self._group[consumer])
        self._limit_consumers(above, supplier, default, consumer, replaced)

        position = np.empty(len(self._group), np.int64)
        kept = np.flatnonzero(~chooses)
        position[own] = len(kept) + np.arange(len(own))
        count, variable = len(kept) + len(own), self._variable[consumer]
        rows = np.concatenate((np.arange(len(kept)), position[default]))
        inherited = _matrix(rows, np.concatenate((state[kept], supplier)), 1.0, (count, parents))
        swapped = _matrix(
            position[np.concatenate((consumer, replaced))],
            np.tile(variable, 2),
            np.repeat((1.0, -1.0), len(consumer)),
            (count, self.integers),
        )
        columns = zip((flight, stage, path, delay), (FLIGHT, STAGE, PATH, DELAY), strict=True)
        joined = (np.concatenate((column[kept], self._table[own, n])) for column, n in columns)
        return _States._make((*joined, inherited @ above.expression + swapped))

    def _limit_consumers(
        self, above: _States, supplier: Ints, default: Ints, consumer: Ints, replaced: Ints
    ) -> None:
        has_consumers = np.zeros(len(self._group), bool)
        has_consumers[replaced] = True
        supplier, default = supplier[has_consumers[default]], default[has_consumers[default]]
        group = np.concatenate((default, replaced))
        delay = np.concatenate((above.delay[supplier], self._needs[consumer]))
        order = np.lexsort((-delay, group))
        item = np.concatenate((supplier, self._variable[consumer]))[order]
        consumes, new_group = order >= len(supplier), np.diff(group[order], prepend=-1) != 0
        begins = new_group | (~consumes & np.roll(consumes, 1))
        run = np.cumsum(begins) - 1
        needed = np.bincount(run, consumes) > 0
        row, count = (np.cumsum(needed) - 1)[run], int(needed.sum())
        supplies = ~consumes & needed[run]
        supply = _matrix(row[supplies], item[supplies], 1.0, (count, len(above.flight)))
        demand = _matrix(row[consumes], item[consumes], 1.0, (count, self.integers))
        first = self._add_rows(demand - supply @ above.expression, 0.0)
        self._carry_rows.append(first + np.flatnonzero(~new_group[begins][needed]))

    def _capacity(self) -> None:
        """(4), (17): a row for each enforced window and stage that some state enters."""
        instance, states = self.instance, self._states
        state, window = instance.entries(states.path, states.delay)
        cell = window * instance.stages + states.stage[state]
        enforced = instance.enforced.ravel()[cell]
        state, cell = state[enforced], cell[enforced]
        has_row = np.bincount(cell, minlength=instance.capacity.size) > 0
        self._holding_queues(states.flight[state], cell)
        has_row[self._queue_cells] = has_row[self._queue_cells + instance.stages] = True
        has_row &= instance.enforced.ravel()
        row = np.cumsum(has_row) - 1
        entering = _matrix(row[cell], state, 1.0, (int(has_row.sum()), len(states.flight)))
        first = self._add_rows(entering @ states.expression, instance.capacity.ravel()[has_row])
        self._row_of_cell: Ints = np.where(has_row, first + row, NONE)

    def _holding_queues(self, flight: Ints, cell: Ints) -> None:
        """Find the windows and stages after which a queue can form, and how long it can be."""
        instance = self.instance
        longest = np.zeros(0, np.int64)
        if instance.has_holding:
            entrants = np.unique(cell * instance.flights + flight) // instance.flights
            max_load = np.bincount(entrants, minlength=instance.capacity.size).reshape(
                instance.capacity.shape
            )
            longest = np.minimum(holding_queues(instance, max_load), instance.flights)
            longest = (longest * (instance.holding_cost[:, None] > 0)).ravel()
        self._queue_cells: Ints = np.flatnonzero(longest)
        self._longest_queue: Ints = longest[self._queue_cells]

    def _expected_cost(self) -> Floats:
        """(18)-(24), for the choices' variables."""
        instance, states = self.instance, self._states
        cost = instance.cost_of(states.flight, states.path, states.delay)
        return np.asarray(states.expression.T @ (instance.probability[states.stage] * cost))

    def _carrier_budgets(self, cost: Floats) -> None:
        budget, carrier = self.instance.carrier_budget, self.instance.carrier[self.owner]
        column = np.flatnonzero(carrier != NONE)
        if len(budget):
            shape = (len(budget), self.integers)
            self._add_rows(_matrix(carrier[column], column, cost[column], shape), budget)

    def _assemble(self, cost: Floats) -> Program:
        """Add the carries and the queues, each of which moves flights from a row to the next."""
        instance, cells = self.instance, self._queue_cells
        self._carried_into = np.concatenate((np.zeros(0, np.int64), *self._carry_rows))
        taken_from = np.concatenate((self._carried_into, self._row_of_cell[cells]))
        added_to = np.concatenate(
            (self._carried_into - 1, self._row_of_cell[cells + instance.stages])
        )
        column = self.integers + np.arange(len(taken_from))
        shape, has_row = (self._row_count, self.integers + len(column)), added_to != NONE
        matrix = vstack(self._rows, format="csr")
        matrix.resize(shape)
        matrix += _matrix(
            np.concatenate((taken_from, added_to[has_row])),
            np.concatenate((column, column[has_row])),
            np.repeat((-1.0, 1.0), (len(column), has_row.sum())),
            shape,
        )
        matrix.eliminate_zeros()
        window, stage = np.divmod(cells, instance.stages)
        holding = instance.holding_cost[window] * instance.probability[stage]
        return Program(
            cost=np.concatenate((cost, np.zeros(len(self._carried_into)), holding)),
            offset=instance.fixed_cost,
            matrix=matrix,
            limit=np.concatenate(self._limits),
            exactly=np.arange(self._row_count) < instance.flights,
            upper=np.concatenate((np.ones(shape[1] - len(cells)), self._longest_queue)),
        )

    def values(self, solution: Solution) -> Floats:
        """The variables' values for a plan whose choices are all in the set."""
        instance, carried = self.instance, self._carried_into
        taken = np.isin(self._keys, keys_of(instance, table_of(instance, solution)))
        values = np.zeros(len(self.program.cost))
        values[: self.integers] = taken[self._has_variable]
        # A carry is what all the rows above it in its group have left over.
        spare = np.cumsum(-(self.program.matrix[: self._first_shared_row] @ values))
        heads = np.arange(self._first_shared_row)
        heads[carried] = 0
        head = np.maximum.accumulate(heads)[carried]
        first_queue = self.integers + len(carried)
        values[self.integers : first_queue] = np.maximum(spare[carried - 1] - spare[head - 1], 0)
        if len(self._queue_cells):
            queues = holding_queues(instance, loads(instance, solution))
            values[first_queue:] = queues.ravel()[self._queue_cells]
        return values

    def whole_flights(self, values: Floats) -> Bools:
        """The initial variables of the flights that a relaxed solution does not split."""
        split = np.bincount(self.owner, fractional(values[: self.integers]), self.instance.flights)
        whole = np.zeros(len(values), bool)
        whole[: len(self.initial)] = split[self.initial[:, FLIGHT]] == 0
        return whole

    def solution(self, values: Floats) -> Solution:
        """The plan that whole values of the variables stand for."""
        states, solution = self._states, Solution.empty(self.instance)
        taken = states.expression @ values[: self.integers] > 0.5
        at = states.flight[taken], states.stage[taken]
        solution.path[at], solution.delay[at] = states.path[taken], states.delay[taken]
        return solution
