"""Accepting a job: once for each idempotency key, and only while the queue has room."""

import hashlib
import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Self
from uuid import uuid4

import sqlalchemy as sa

from app.runtime.waiting_calls import has_reached_share
from app.schema.job import Kind
from app.store.connection import Exclusive, acquire_lock
from app.store.jobs import timelines, work
from app.store.jobs.conflicts import KeyReusedError
from app.store.jobs.drafts import Draft
from app.store.jobs.queued_changes import QueuedChange
from app.store.jobs.records import JOBS, Job, job_of
from app.store.jobs.tables import jobs, queued_changes, requests
from app.store.queue import Queue

log = logging.getLogger(__name__)


class QueueFullError(Exception):
    """The queue holds as much waiting work as it may, in all or of one API key."""


@dataclass(frozen=True)
class Idempotency:
    """An Idempotency-Key, with a digest of the body that it came with."""

    key: str
    digest: str

    @classmethod
    def of(cls, key: str | None, body: bytes, target: str = "") -> Self | None:
        """`target` tells apart routes that could be sent the same body."""
        if key is None:
            return None
        digest = hashlib.sha256(target.encode() + b"\0")
        digest.update(body)
        return cls(key, digest.hexdigest())


def earlier_job(
    queue: Queue,
    owner: str,
    key: str | None,
    body: bytes,
    target: str = "",
    created_by: str | None = None,
) -> tuple[Idempotency | None, Job | None]:
    """The Idempotency of a key and a body, and the job that they have already made, if any.

    Call it before reading a large body: it also raises QueueFullError and KeyReusedError.
    """
    idempotency = Idempotency.of(key, body, target)
    with queue.database.read() as connection:
        return idempotency, _replay_or_require_capacity(
            queue, connection, owner, idempotency, created_by
        )


def submit(
    queue: Queue,
    owner: str,
    draft: Draft,
    idempotency: Idempotency | None = None,
    *,
    parent: Job | None = None,
    kind: Kind = "plan",
    branch: bool = False,
    created_by: str | None = None,
    if_match: timelines.EntityTags = None,
) -> Job:
    """Store and enqueue a job, or return the one that its idempotency key has already made.

    With `branch`, or if `parent` is a what-if, it is a what-if, which is not in force when it
    succeeds. `created_by` is `owner` by default.
    Raises QueueFullError, KeyReusedError, or what `timelines.require_changeable` raises.
    """
    job_id = str(uuid4())
    with queue.database.write() as connection:
        if parent is not None:
            work.lock_timeline_by_id(connection, parent.root_id)
        acquire_lock(connection, Exclusive.SUBMIT)
        if earlier := _replay_or_require_capacity(
            queue, connection, owner, idempotency, created_by
        ):
            return earlier
        if parent is None:
            columns = timelines.build_root_columns(job_id, branch)
        else:
            parent = timelines.current(connection, parent.job_key)
            timelines.require_changeable(connection, parent, branch, if_match)
            is_what_if = branch or parent.what_if
            columns = timelines.build_child_columns(connection, parent.root_id, kind, is_what_if)
        columns |= draft.build_job_columns(columns["number"])
        columns |= {"id": job_id, "kind": kind, "parent_id": parent and parent.id}
        job_key = _insert_job(queue, connection, owner, created_by, idempotency, columns)
        connection.execute(requests.insert(), {"job_key": job_key, **draft.columns})
        job = timelines.current(connection, job_key)
    queue.wake()
    log.info("job accepted", extra={"job_id": job.id, "flights": draft.columns["flight_count"]})
    return job


def submit_queued_change(
    queue: Queue,
    owner: str,
    change: QueuedChange,
    idempotency: Idempotency | None = None,
    *,
    root_id: str,
    kind: Kind,
    labels: Mapping[str, str | None],
    created_by: str | None = None,
    if_match: timelines.EntityTags = None,
) -> Job:
    """Like `submit`, for a change that follows every pending job of the timeline `root_id`.

    `labels` has its `name` and `comment`.
    Raises QueueFullError, KeyReusedError, or what `timelines.require_queueable` raises.
    """
    with queue.database.write() as connection:
        work.lock_timeline_by_id(connection, root_id)
        acquire_lock(connection, Exclusive.SUBMIT)
        if earlier := _replay_or_require_capacity(
            queue, connection, owner, idempotency, created_by
        ):
            return earlier
        predecessor = timelines.require_queueable(connection, root_id, if_match)
        if if_match and "*" not in if_match:
            change = replace(change, required_parent_id=predecessor.id)
        columns = timelines.build_child_columns(connection, root_id, kind, False)
        columns |= {"id": str(uuid4()), "kind": kind, "warnings": [], **labels}
        if not predecessor.ended:
            query = sa.select(jobs.c.workflow_id).filter_by(job_key=predecessor.job_key)
            columns["workflow_id"] = connection.scalar(query)
        job_key = _insert_job(queue, connection, owner, created_by, idempotency, columns)
        connection.execute(queued_changes.insert(), {"job_key": job_key, **asdict(change)})
        job = timelines.current(connection, job_key)
    if predecessor.ended:
        queue.wake()
    log.info("job accepted", extra={"job_id": job.id})
    return job


def require_capacity(queue: Queue, connection: sa.Connection, key_name: str) -> None:
    """Raise QueueFullError if the queue is full, or the API key `key_name` has its share of it."""
    queued = work.count_queued_by_key(connection)
    own, total = queued[key_name], queued.total()
    if total >= queue.capacity:
        raise QueueFullError(
            f"The queue is full: {queue.capacity} jobs are waiting. Try again shortly."
        )
    if queue.capacity_per_key is not None:
        is_over = own >= queue.capacity_per_key
    else:
        is_over = queue.is_shared and has_reached_share(own, total, queue.capacity)
    if is_over:
        raise QueueFullError(
            f"You have {own} job(s) waiting, which is your share of the queue. Try again shortly."
        )


def _replay_or_require_capacity(
    queue: Queue,
    connection: sa.Connection,
    owner: str,
    idempotency: Idempotency | None,
    created_by: str | None,
) -> Job | None:
    if idempotency is not None:
        query = JOBS.where(jobs.c.owner == owner, jobs.c.idempotency_key == idempotency.key)
        if row := connection.execute(query).mappings().first():
            if row["body_digest"] == idempotency.digest:
                return job_of(row)
            detail = (
                f"Job {row['id']} has this Idempotency-Key and a different body. Use a new key."
            )
            raise KeyReusedError(detail, row["id"])
    require_capacity(queue, connection, created_by or owner)
    return None


def _insert_job(
    queue: Queue,
    connection: sa.Connection,
    owner: str,
    created_by: str | None,
    idempotency: Idempotency | None,
    columns: Mapping[str, Any],
) -> int:
    """Insert a job and return its key. It gets a new workflow unless `columns` names one."""
    values: dict[str, Any] = work.newly_queued(connection) | {
        "owner": owner,
        "created_by": created_by or owner or None,
        "idempotency_key": idempotency and idempotency.key,
        "body_digest": idempotency and idempotency.digest,
        **columns,
    }
    job_key: int = connection.execute(jobs.insert().returning(jobs.c.job_key), values).scalar_one()
    if "workflow_id" not in columns:
        queue.enqueue(connection, "plan", job_key, values["workflow_id"])
    return job_key
