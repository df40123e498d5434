"""A job and the jobs made from it, directly or not, which share a `root_id`.

The plan in force is that of the succeeded job with the highest `in_force_rank`. A what-if has no
rank. A job that has a rank and has not ended is pending. A timeline's pending jobs share one
`workflow_id`, so one worker at a time runs them, in order of `job_key`. Every transaction that
adds or ends a job, or changes the plan in force, first calls `lock_timeline`.
"""

from collections.abc import Collection
from typing import Any

import sqlalchemy as sa

from app.schema.job import Kind
from app.store.jobs.conflicts import NoPlanInForceError, PreconditionFailedError, SupersededError
from app.store.jobs.records import JOBS, Job, JobGoneError, job_of, jobs_by_key
from app.store.jobs.tables import jobs
from app.store.jobs.work import LIVE

EntityTags = Collection[str] | None
"""The job ids in an If-Match header, which may be "*". None if there is no such header."""

_RANKED = jobs.c.in_force_rank.is_not(None)


def has_timeline(connection: sa.Connection, owner: str, root_id: str) -> bool:
    query = sa.select(jobs.c.job_key).filter_by(owner=owner, root_id=root_id).limit(1)
    return connection.scalar(query) is not None


def load_timeline(connection: sa.Connection, root_id: str) -> list[Job]:
    """Oldest first."""
    query = JOBS.where(jobs.c.root_id == root_id).order_by(jobs.c.job_key)
    if found := [job_of(row) for row in connection.execute(query).mappings()]:
        return found
    raise JobGoneError


def current(connection: sa.Connection, job_key: int) -> Job:
    """The job as it is now. Raises JobGoneError."""
    if job := jobs_by_key(connection, [job_key]).get(job_key):
        return job
    raise JobGoneError


def find_in_force(connection: sa.Connection, root_id: str) -> Job | None:
    conditions = (jobs.c.root_id == root_id, jobs.c.status == "succeeded", _RANKED)
    return _find_last(connection, jobs.c.in_force_rank, *conditions)


def find_last_pending(connection: sa.Connection, root_id: str) -> Job | None:
    conditions = (jobs.c.root_id == root_id, jobs.c.status.in_(LIVE), _RANKED)
    return _find_last(connection, jobs.c.job_key, *conditions)


def assign_highest_rank(connection: sa.Connection, job: Job) -> None:
    rank = _next(connection, jobs.c.in_force_rank, root_id=job.root_id)
    connection.execute(jobs.update().filter_by(job_key=job.job_key).values(in_force_rank=rank))


def require_match(in_force: Job | None, if_match: EntityTags) -> None:
    """Raise PreconditionFailedError unless `if_match` is absent or names the job `in_force`."""
    if if_match is None or (in_force and not {"*", in_force.id}.isdisjoint(if_match)):
        return
    actual = f"job {in_force.id} is in force" if in_force else "no plan is in force"
    detail = f"If-Match does not name the plan in force: {actual}. Nothing was changed."
    raise PreconditionFailedError(detail, in_force.id if in_force else None)


def require_changeable(
    connection: sa.Connection, parent: Job, is_branch: bool, if_match: EntityTags
) -> None:
    """Check that a change can be posted to `parent`.

    Raises:
        PreconditionFailedError: `if_match` does not name the plan in force.
        SupersededError: The change would omit a later job, and `is_branch` is false.
    """
    in_force = find_in_force(connection, parent.root_id)
    require_match(in_force, if_match)
    if is_branch:
        return
    if parent.what_if:
        children = (jobs.c.parent_id == parent.id, jobs.c.status.in_((*LIVE, "succeeded")))
        latest = _find_last(connection, jobs.c.job_key, *children)
        hint = "Post the change to that job"
    else:
        latest = find_last_pending(connection, parent.root_id) or in_force
        hint = "Queue the change against the plan in force (/in-force, --in-force)"
    if latest and latest.id != parent.id:
        detail = (
            f"Job {parent.id} {'is' if latest.ended else 'is about to be'} superseded by job "
            f"{latest.id}. {hint}, or pass branch=true to make a what-if."
        )
        raise SupersededError(detail, latest.id)


def require_queueable(connection: sa.Connection, root_id: str, if_match: EntityTags) -> Job:
    """Return the job that a queued change would follow: the last pending one, or that in force.

    Raises:
        PreconditionFailedError: `if_match` does not name the plan that would be changed.
        NoPlanInForceError: There is no such job.
    """
    in_force, pending = find_in_force(connection, root_id), find_last_pending(connection, root_id)
    require_match(in_force, if_match)
    if pending and if_match and "*" not in if_match:
        detail = (
            f"The plan that If-Match names is about to be superseded by job {pending.id}. "
            "Nothing was changed."
        )
        raise PreconditionFailedError(detail, pending.id)
    if predecessor := pending or in_force:
        return predecessor
    raise NoPlanInForceError


def build_root_columns(job_id: str, is_what_if: bool) -> dict[str, Any]:
    """The columns of a job that starts a timeline."""
    return {"root_id": job_id, "number": 1, "in_force_rank": None if is_what_if else 1}


def build_child_columns(
    connection: sa.Connection, root_id: str, kind: Kind, is_what_if: bool
) -> dict[str, Any]:
    """The columns of a new job in the timeline `root_id`."""
    rank = None if is_what_if else _next(connection, jobs.c.in_force_rank, root_id=root_id)
    number = _next(connection, jobs.c.number, root_id=root_id, kind=kind)
    return {"root_id": root_id, "number": number, "in_force_rank": rank}


def _find_last(
    connection: sa.Connection, order: sa.ColumnElement[int], *conditions: sa.ColumnElement[bool]
) -> Job | None:
    # Select the key first, so that the subqueries of JOBS are evaluated for one row only.
    query = sa.select(jobs.c.job_key).where(*conditions).order_by(order.desc()).limit(1)
    job_key = connection.scalar(query)
    return None if job_key is None else current(connection, job_key)


def _next(connection: sa.Connection, column: sa.ColumnElement[int], **equal: str) -> int:
    highest = sa.select(sa.func.max(column)).select_from(jobs).filter_by(**equal)
    return (connection.scalar(highest) or 0) + 1
