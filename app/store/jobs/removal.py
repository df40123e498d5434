"""Deleting jobs, by request or by age."""

from datetime import timedelta

import sqlalchemy as sa

from app.store.connection import allow_pauses, now
from app.store.events import insert_event
from app.store.jobs import timelines, work
from app.store.jobs.records import jobs_by_key
from app.store.jobs.tables import jobs, timeline_events


def delete_job(connection: sa.Connection, job_key: int, deleted_by: str | None = None) -> None:
    """Stop and delete a job. Its children have their own requests, so they stay, parentless.

    A timeline's events are deleted with its last job.
    """
    work.cancel(connection, "plan", job_key)  # This also locks the timeline.
    if (job := jobs_by_key(connection, [job_key]).get(job_key)) is None:
        return
    if job.in_force:
        # The event compares this job's plan with the previous one, so it must precede the DELETE.
        allow_pauses(connection)
        connection.execute(jobs.update().filter_by(job_key=job_key).values(in_force_rank=None))
        restored = timelines.find_in_force(connection, job.root_id)
        insert_event(connection, "deleted", job, restored, deleted_by)
    connection.execute(jobs.delete().filter_by(job_key=job_key))
    has_jobs = sa.exists().where(jobs.c.root_id == job.root_id)
    connection.execute(timeline_events.delete().filter_by(root_id=job.root_id).where(~has_jobs))


def delete_one_expired(connection: sa.Connection, retention_days: float) -> str | None:
    """Delete one job that ended too long ago and has no children, and return its id."""
    child = jobs.alias("child")
    expired = (
        sa.select(jobs.c.job_key, jobs.c.id)
        .where(jobs.c.finished_at < now(connection) - timedelta(days=retention_days))
        .where(~sa.exists().where(child.c.parent_id == jobs.c.id))
        .limit(1)
    )
    while job := connection.execute(expired).first():
        work.lock_timeline(connection, job.job_key)
        # Another worker may have deleted it, or it may have got a child, before the lock was free.
        if connection.execute(expired.where(jobs.c.job_key == job.job_key)).first():
            delete_job(connection, job.job_key)
            return str(job.id)
    return None
