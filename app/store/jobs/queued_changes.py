"""Changes that are applied to whichever plan is in force when their turn comes."""

from dataclasses import dataclass

import sqlalchemy as sa

from app.store.jobs.drafts import Draft
from app.store.jobs.records import Job
from app.store.jobs.tables import jobs, queued_changes, requests


@dataclass(frozen=True)
class QueuedChange:
    """A revision or a substitution whose shape has been validated.

    Attributes:
        body: The body as it was posted.
        carrier: If a carrier's key posted it, the carrier to whose flights it is restricted.
        required_parent_id: If it was posted with If-Match, the job that must still be in force.
    """

    body: bytes
    carrier: str | None = None
    required_parent_id: str | None = None


def find_queued_change(connection: sa.Connection, job_key: int) -> QueuedChange | None:
    row = connection.execute(queued_changes.select().filter_by(job_key=job_key)).first()
    return None if row is None else QueuedChange(row.body, row.carrier, row.required_parent_id)


def store_applied_change(connection: sa.Connection, job: Job, draft: Draft) -> None:
    """Give a queued change's `job` the request that resulted from applying it."""
    values = draft.build_job_columns(job.number)
    connection.execute(jobs.update().filter_by(job_key=job.job_key).values(values))
    connection.execute(requests.insert(), {"job_key": job.job_key, **draft.columns})
