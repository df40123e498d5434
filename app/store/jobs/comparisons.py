"""A job's comparison, which is queued when first asked for and then stored with the job."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from app.schema.job import Status
from app.store.connection import Database, Exclusive
from app.store.jobs import work
from app.store.jobs.records import Job, JobGoneError, failure_of
from app.store.jobs.submission import require_capacity
from app.store.jobs.tables import comparisons, jobs
from app.store.queue import Queue


@dataclass(frozen=True)
class Comparison:
    status: Status
    result: dict[str, Any] | None = None
    error: work.Failure | None = None


def find_comparison(database: Database, job: Job) -> Comparison | None:
    """The comparison's current state, or None if it has not been asked for."""
    with database.read() as connection:
        return _find(connection, job)


def ensure_comparison(queue: Queue, job: Job) -> Comparison:
    """The comparison's current state. If there is none yet, it is queued."""
    if found := find_comparison(queue.database, job):
        return found
    with queue.database.write(Exclusive.SUBMIT) as connection:
        if found := _find(connection, job):
            return found
        held = sa.select(jobs.c.owner).filter_by(job_key=job.job_key).with_for_update(read=True)
        if (owner := connection.scalar(held)) is None:
            raise JobGoneError
        require_capacity(queue, connection, owner)
        values = work.newly_queued(connection)
        connection.execute(comparisons.insert(), {"job_key": job.job_key, **values})
        queue.enqueue(connection, "comparison", job.job_key, values["workflow_id"])
    queue.wake()
    return Comparison("queued")


def discard_comparison(database: Database, job: Job) -> None:
    """Stop the comparison or delete its result, so that the next request starts it again."""
    with database.write() as connection:
        connection.execute(comparisons.delete().filter_by(job_key=job.job_key))


def _find(connection: sa.Connection, job: Job) -> Comparison | None:
    row = connection.execute(comparisons.select().filter_by(job_key=job.job_key)).mappings().first()
    return None if row is None else Comparison(row["status"], row["result"], failure_of(row))
