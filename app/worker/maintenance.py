"""Periodic tasks of every worker: recovering abandoned work, and deleting what has expired."""

import logging
import time
from contextvars import Context
from typing import Any
from uuid import uuid4

import sqlalchemy as sa
from dbos import DBOS, WorkflowStatus

from app.store import heartbeats
from app.store.connection import Database
from app.store.jobs import work
from app.store.jobs.removal import delete_one_expired
from app.store.queue import WORKFLOW, Queue

log = logging.getLogger(__name__)
_ENDED = ["SUCCESS", "ERROR", "CANCELLED", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]


def recover_from_silent_workers(database: Database, queue: Queue) -> None:
    """Requeue the work of workers whose heartbeats have stopped. DBOS does not notice those."""
    # Read the holders before the heartbeats. A worker sends one before it takes work, so a new
    # worker cannot look silent.
    holders = {each.executor_id for each in _workflows(queue, ["PENDING"]) if each.executor_id}
    with database.write() as connection:
        heartbeats.forget_silent_workers(connection)
        silent = sorted(holders - heartbeats.live_workers(connection))
    if silent and DBOS.recover_workflows(silent):
        log.warning("took back the work of silent workers", extra={"workers": silent})
        queue.wake()


def holds(queue: Queue, worker_id: str, workflow_id: str) -> bool:
    """Whether the queue still assigns this workflow to this worker."""
    found = _workflows(queue, ["PENDING"], workflow_ids=[workflow_id])
    return any(each.executor_id == worker_id for each in found)


def requeue_stranded(database: Database, queue: Queue) -> None:
    """Enqueue live work whose workflow has ended or is missing, as after restoring a dump.

    Work that has spent its attempts is then failed by the worker that takes it.
    """
    for task, table in work.TABLES.items():
        live = table.c.status.in_(work.LIVE)
        with database.read() as connection:
            query = sa.select(sa.func.min(table.c.job_key).label("key"), table.c.workflow_id)
            query = query.where(live).group_by(table.c.workflow_id).order_by("key")
            rows = connection.execute(query).all()
        if not rows:
            continue
        active = {each.workflow_id for each in _workflows(queue, ["ENQUEUED", "PENDING"])}
        for job_key, workflow_id in rows:
            if workflow_id not in active and _replace_workflow(queue, task, job_key, workflow_id):
                log.warning("requeued stranded work", extra={"job_key": job_key, "task": task})


def take_next_job(queue: Queue, workflow_id: str) -> int | None:
    """Return the key of the next pending job of this workflow's timeline, if it may run at once.

    If other work is waiting for a worker, the timeline goes to the back of the queue instead.
    """
    with queue.database.read() as connection:
        job_key = work.find_next_job_key(connection, workflow_id)
    if job_key is None or not _workflows(queue, ["ENQUEUED"], limit=1):
        return job_key
    _replace_workflow(queue, "plan", job_key, workflow_id)
    return None


def _replace_workflow(queue: Queue, task: work.Task, job_key: int, workflow_id: str) -> bool:
    """Move a workflow's live work, of which `job_key` is the oldest, to a new workflow."""
    table, new_id = work.TABLES[task], str(uuid4())
    statement = table.update().filter_by(workflow_id=workflow_id).values(workflow_id=new_id)
    statement = statement.where(table.c.status.in_(work.LIVE))
    with queue.database.write() as connection:
        if not work.lock_timeline(connection, job_key):
            return False  # It has just been deleted. Any other work is found as stranded.
        if job_keys := connection.scalars(statement.returning(table.c.job_key)).all():
            queue.enqueue(connection, task, min(job_keys), new_id)
    return bool(job_keys)


def forget_ended_workflows(queue: Queue) -> None:
    if ended := [each.workflow_id for each in _workflows(queue, _ENDED, limit=500)]:
        queue.client.delete_workflows(ended)


def apply_retention(database: Database, days: float, seconds: float) -> None:
    """Delete expired jobs, each in its own transaction, for at most `seconds`."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with database.write() as connection:
            job_id = delete_one_expired(connection, days)
        if job_id is None:
            return
        log.info("job expired", extra={"job_id": job_id})


def _workflows(queue: Queue, statuses: list[str], **filters: Any) -> list[WorkflowStatus]:
    # Use a fresh context. In a workflow's own, DBOS would treat the query as one of its steps,
    # which only the holder may run.
    options = {"name": WORKFLOW, "load_input": False, "load_output": False, **filters}
    return Context().run(queue.client.list_workflows, status=statuses, **options)
