"""Changing the plan in force: when a job succeeds, and by put-in-force."""

from collections.abc import Sequence

import sqlalchemy as sa

from afp.analysis.replacement import find_moved_departures, find_restored_flights, list_changes
from app.store import events
from app.store.connection import Database, allow_pauses
from app.store.jobs import timelines, work
from app.store.jobs.conflicts import FlightConflictError, SupersededError
from app.store.jobs.records import Job
from solver.operations.revision.changes import Change
from solver.time_format import format_timestamp

MAX_LISTED_FLIGHTS = 20


def complete_job(
    connection: sa.Connection, lease: work.Lease, changes: Sequence[Change] | None
) -> None:
    """End a job whose plan is written, and put it in force unless it is a what-if.

    The caller holds the timeline's lock and the lease. `changes` are those from the parent's plan,
    if they are known.
    Raises SupersededError if another plan has replaced the parent's since the job was accepted.
    """
    job = timelines.current(connection, lease.job_key)
    if not job.what_if:
        previous = timelines.find_in_force(connection, job.root_id)
        if previous and job.parent_id not in (None, previous.id):
            detail = (
                f"Job {previous.id} was put in force while this change to job {job.parent_id} was "
                "being planned. Post the change again, against the plan in force."
            )
            raise SupersededError(detail, previous.id)
        timelines.assign_highest_rank(connection, job)
        known_changes = changes if job.parent_id else None
        events.insert_event(connection, "succeeded", previous, job, job.created_by, known_changes)
    work.succeed(connection, lease, {})


def put_in_force(
    database: Database,
    job: Job,
    created_by: str | None,
    if_match: timelines.EntityTags = None,
    force: bool = False,
) -> Job:
    """Make a succeeded job's plan the one in force, and return the job.

    Raises:
        PreconditionFailedError: `if_match` does not name the plan in force.
        FlightConflictError: The plan would move a flight that has departed or, unless `force` is
            true, restore one that was cancelled.
    """
    with database.write() as connection:
        work.lock_timeline(connection, job.job_key)
        allow_pauses(connection)
        job = timelines.current(connection, job.job_key)
        previous = timelines.find_in_force(connection, job.root_id)
        timelines.require_match(previous, if_match)
        if not job.in_force:
            changes = _require_replaceable(connection, previous, job, force) if previous else None
            timelines.assign_highest_rank(connection, job)
            events.insert_event(connection, "put_in_force", previous, job, created_by, changes)
        return timelines.current(connection, job.job_key)


def _require_replaceable(
    connection: sa.Connection, previous: Job, job: Job, force: bool
) -> list[Change]:
    """Return the changes from the plan of `previous` to that of `job`."""
    current, candidate = (events.load_issued_plan(connection, j.job_key) for j in (previous, job))
    now = previous.planning_time
    if now and (moved := find_moved_departures(current, candidate, now)):
        detail = (
            f"This plan differs from the plan in force in what these flights did before "
            f"{format_timestamp(now)}: {_format_ids(moved)}. A departure in the past cannot "
            "be changed, even with force=true. Revise the plan in force instead."
        )
        raise FlightConflictError(detail, previous.id, "moves_departed_flights", moved)
    cancelled_ids = () if force else events.load_cancelled_flight_ids(connection, job.root_id)
    if restored := find_restored_flights(current, candidate, cancelled_ids):
        detail = (
            f"This plan would restore flights that were cancelled: {_format_ids(restored)}. "
            "To restore them, pass force=true (--force)."
        )
        raise FlightConflictError(detail, previous.id, "restores_cancelled_flights", restored)
    return list_changes(current, candidate)


def _format_ids(flight_ids: Sequence[str]) -> str:
    omitted_count = len(flight_ids) - MAX_LISTED_FLIGHTS
    suffix = f" and {omitted_count:,} more" if omitted_count > 0 else ""
    return ", ".join(flight_ids[:MAX_LISTED_FLIGHTS]) + suffix
