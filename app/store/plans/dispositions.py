"""Reading a plan's dispositions, each with its entries into FCAs and its filing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from typing import Any

import sqlalchemy as sa

import solver
from afp.schema.plan_fields import DISPOSITION_FIELDS
from app.store.plans import tables

Changes = dict[int, solver.Disposition]
"""What a scenario changes from the initial plan, by the flight's position."""
Entries = tuple[solver.Entry, ...]

_FCA_TIME = DISPOSITION_FIELDS.index("fca_time")


class DispositionReader:
    """Reads one plan. `fca_ids` are the ids of its FCAs, by their numbers."""

    def __init__(self, connection: sa.Connection, job_key: int) -> None:
        self._connection, self._job_key = connection, job_key
        self.fca_ids = [row.fca_id for row in self._rows(tables.fcas)]

    def initial(self, *conditions: sa.ColumnElement[bool]) -> Changes:
        """The initial dispositions. Conditions are on `sa.column("position")`."""
        kinds = (
            tables.initial_dispositions,
            tables.multi_fca_initial_entries,
            tables.initial_filings,
        )
        return {position: row for (position,), row in self._read(*kinds, conditions)}

    def changes(self, *conditions: sa.ColumnElement[bool]) -> defaultdict[int, Changes]:
        """Each scenario's changes, by its number. Conditions may be on `scenario` too."""
        kinds = (
            tables.recourse_dispositions,
            tables.multi_fca_recourse_entries,
            tables.recourse_filings,
        )
        changes: defaultdict[int, Changes] = defaultdict(dict)
        for (scenario, position), row in self._read(*kinds, conditions):
            changes[scenario][position] = row
        return changes

    def _rows(
        self, table: sa.Table, conditions: Sequence[sa.ColumnElement[bool]] = ()
    ) -> Sequence[sa.Row[*tuple[Any, ...]]]:
        query = table.select().where(table.c.job_key == self._job_key, *conditions)
        return self._connection.execute(query.order_by(*table.primary_key)).all()

    def _read(
        self,
        table: sa.Table,
        entry_table: sa.Table,
        filing_table: sa.Table,
        conditions: Sequence[sa.ColumnElement[bool]],
    ) -> Iterable[tuple[tuple[int, ...], solver.Disposition]]:
        """Each disposition, with its primary key less the `job_key`."""
        width, ids = len(table.primary_key), self.fca_ids
        listed: defaultdict[tuple[int, ...], Entries] = defaultdict(tuple)
        if len(ids) > 1:
            for row in self._rows(entry_table, conditions):
                listed[row[1:width]] += (solver.Entry(ids[row[-2]], row[-1]),)
        filing = cache(solver.Filing)
        filings = {
            row[1:width]: filing(*row[width:]) for row in self._rows(filing_table, conditions)
        }

        @cache
        def only_entry(time: datetime | None) -> Entries:
            return () if time is None else (solver.Entry(ids[0], time),)

        for row in self._rows(table, conditions):
            key, values = row[1:width], row[width:]
            entries = listed[key] if len(ids) > 1 else only_entry(values[_FCA_TIME])
            fields: Sequence[Any] = (*values, entries, filings.get(key))
            yield key, solver.Disposition(*fields)
