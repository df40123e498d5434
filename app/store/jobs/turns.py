"""The order of the queue: API keys take turns, and each key's own work keeps its order.

The queue gives out work by priority, lowest first, and then by age. Here a priority is the number
of a round, in which each key has at most one piece of work. Work that was queued without a
priority has 0, and so goes first.
"""

from functools import cache
from typing import Any

import sqlalchemy as sa

from app.store.jobs import work
from app.store.jobs.tables import jobs


def next_round(
    connection: sa.Connection, task: work.Task, job_key: int, queue_schema: str | None
) -> int:
    """The priority for new work on this job: the first round to come that its key is not yet in."""
    key_name = connection.scalar(sa.select(work.KEY_NAMES[task]).where(jobs.c.job_key == job_key))
    rows = connection.execute(_live_rounds(queue_schema)).all()
    waiting = [row.first for row in rows if row.status == "queued"]
    running = [row.last for row in rows if row.status == "running"]
    present = min(waiting, default=0)
    if running:
        # One long solve must not hold the present round back while other workers go on.
        present = max(*running, present - 1)
    return int(max([present, *(row.last for row in rows if row.key_name == key_name)])) + 1


@cache
def _live_rounds(queue_schema: str | None) -> sa.CompoundSelect[*tuple[Any, ...]]:
    """A query for the first and the last round of live work, by task, API key and status."""
    entries = sa.table(
        "workflow_status",
        sa.column("workflow_uuid"),
        sa.column("priority"),
        schema=queue_schema,
    )

    def rounds(task: work.Task) -> sa.Select[*tuple[Any, ...]]:
        table, key_name = work.TABLES[task], work.KEY_NAMES[task]
        source = jobs if table is jobs else table.join(jobs)
        return (
            sa.select(
                key_name.label("key_name"),
                table.c.status,
                sa.func.min(entries.c.priority).label("first"),
                sa.func.max(entries.c.priority).label("last"),
            )
            .select_from(source.join(entries, entries.c.workflow_uuid == table.c.workflow_id))
            .where(table.c.status.in_(work.LIVE))
            .group_by(key_name, table.c.status)
        )

    return sa.union_all(*map(rounds, work.TABLES))
