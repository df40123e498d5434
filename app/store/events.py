"""A timeline's events: one for each change of the plan in force, numbered from 1.

Each is inserted in the transaction that makes the change, under the timeline's lock. So the ids
have no gap, and become visible in order.
"""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

import orjson
import sqlalchemy as sa

from afp.analysis.replacement import IssuedPlan, list_changes
from app.runtime.serialisation import to_json
from app.schema.timeline import Cause
from app.store.connection import now
from app.store.jobs.records import Job
from app.store.jobs.tables import jobs, timeline_events
from app.store.plans.dispositions import DispositionReader
from app.store.plans.tables import flights
from solver.operations.revision.changes import Change

Event = dict[str, Any]
MAX_IDS_PER_QUERY = 1000

_columns = timeline_events.c
_HEADER = [c for c in _columns if c.name not in ("cancelled_flight_ids", "changes")]


def insert_event(
    connection: sa.Connection,
    cause: Cause,
    previous: Job | None,
    job: Job | None,
    created_by: str | None,
    changes: Sequence[Change] | None = None,
) -> None:
    """Record that `job` replaces `previous` in force. Both plans must be stored.

    `changes` is the difference between the two plans, if the caller already has it.
    """
    root_id = next(each.root_id for each in (job, previous) if each)
    rows = []
    if previous and job:
        rows = _serialize_changes(connection, previous.job_key, job.job_key, changes)
    values = {
        "root_id": root_id,
        "id": load_last_event_ids(connection, [root_id])[root_id] + 1,
        "cause": cause,
        "time": now(connection),
        "job_id": job and job.id,
        "previous_job_id": previous and previous.id,
        "created_by": created_by,
        "cancelled_flight_ids": [row["flight_id"] for row in rows if row["change"] == "cancelled"],
        "changes": rows,
    }
    if job and cause == "succeeded":
        values |= {"summary": job.summary, "comment": job.comment}
    connection.execute(timeline_events.insert(), values)


def load_last_event_ids(connection: sa.Connection, root_ids: Collection[str]) -> dict[str, int]:
    """Return each timeline's last event id, or 0. A timeline that has no job left is omitted."""
    roots = sa.select(jobs.c.root_id).where(jobs.c.root_id.in_(root_ids)).distinct().subquery()
    last_id = sa.select(sa.func.max(_columns.id)).where(_columns.root_id == roots.c.root_id)
    query = sa.select(roots.c.root_id, sa.func.coalesce(last_id.scalar_subquery(), 0))
    return dict(connection.execute(query).all())


def load_events(connection: sa.Connection, root_id: str, after_id: int, limit: int) -> list[Event]:
    """Return the first `limit` events whose ids are above `after_id`."""
    query = sa.select(*_HEADER, _columns.changes).filter_by(root_id=root_id)
    query = query.where(_columns.id > after_id).order_by(_columns.id).limit(limit)
    events = _fetch_events(connection, query)
    for event in events:
        if event["changes"] is None:  # The migration to format 5 inserted it.
            job_ids = event["previous_job_id"], event["job_id"]
            keys = [connection.scalar(sa.select(jobs.c.job_key).filter_by(id=i)) for i in job_ids]
            previous_key, job_key = keys
            event["changes"] = []
            if previous_key and job_key:
                event["changes"] = _serialize_changes(connection, previous_key, job_key, None)
    return events


def load_history(connection: sa.Connection, root_id: str) -> list[Event]:
    """Return every event without its flights, and with the time of the next one as `until`."""
    until = sa.func.lead(_columns.time, type_=_columns.time.type).over(order_by=_columns.id)
    query = sa.select(*_HEADER, until.label("until")).filter_by(root_id=root_id)
    return _fetch_events(connection, query.order_by(_columns.id))


def load_issue_time(connection: sa.Connection, job: Job) -> datetime | None:
    """Return when the job's plan last came into force, or None if it never has."""
    query = sa.select(sa.func.max(_columns.time)).filter_by(root_id=job.root_id, job_id=job.id)
    time: datetime | None = connection.scalar(query)
    return time


def load_cancelled_flight_ids(connection: sa.Connection, root_id: str) -> set[str]:
    """Return the ids of the flights that any of the timeline's events has cancelled."""
    query = sa.select(_columns.cancelled_flight_ids).filter_by(root_id=root_id)
    return set().union(*connection.scalars(query))


def load_issued_plan(connection: sa.Connection, job_key: int) -> IssuedPlan:
    query = sa.select(flights.c.flight_id, flights.c.scheduled_departure).filter_by(job_key=job_key)
    departures = dict(connection.execute(query.order_by(flights.c.position)).all())
    return IssuedPlan(list(DispositionReader(connection, job_key).initial().values()), departures)


def _fetch_events(connection: sa.Connection, query: sa.Executable) -> list[Event]:
    # A column's name is a subclass of str, which orjson rejects as a key.
    rows = connection.execute(query).mappings()
    return [{str(name): value for name, value in row.items()} for row in rows]


def _serialize_changes(
    connection: sa.Connection, previous_key: int, job_key: int, changes: Sequence[Change] | None
) -> list[dict[str, Any]]:
    """Return `changes`, or else the two plans' difference, as JSON values with each `carrier`."""
    if changes is None:
        plans = [load_issued_plan(connection, key) for key in (previous_key, job_key)]
        changes = list_changes(*plans)
    flight_ids = [change.flight_id for change in changes]
    carriers: dict[str, str | None] = {}
    for start in range(0, len(flight_ids), MAX_IDS_PER_QUERY):
        query = (
            sa.select(flights.c.flight_id, flights.c.carrier)
            .where(flights.c.job_key.in_((previous_key, job_key)))
            .where(flights.c.flight_id.in_(flight_ids[start : start + MAX_IDS_PER_QUERY]))
            .order_by(flights.c.job_key == job_key)  # The new plan's carrier takes precedence.
        )
        carriers.update(dict(connection.execute(query).all()))
    return [
        row | {"carrier": carriers.get(row["flight_id"])} for row in orjson.loads(to_json(changes))
    ]
