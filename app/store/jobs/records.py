"""Reading jobs and their requests."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from afp.intake.upgrade import upgrade_document
from afp.program.amendment import Amendment, parse_amendment
from app.runtime.caller import Caller
from app.schema.job import Kind, Status
from app.store.jobs.conflicts import NoRequestError
from app.store.jobs.tables import jobs, requests
from app.store.jobs.work import LIVE, Failure
from app.store.plans.tables import plans

ID_LENGTH = 36
MATCHES_LISTED = 10

_other = jobs.alias("other")
_in_force_key = (
    sa.select(_other.c.job_key)
    .where(_other.c.root_id == jobs.c.root_id, _other.c.status == "succeeded")
    .where(_other.c.in_force_rank.is_not(None))
    .order_by(_other.c.in_force_rank.desc())
    .limit(1)
    .scalar_subquery()
)
_planning_time = sa.select(requests.c.planning_time).where(requests.c.job_key == jobs.c.job_key)
_plan_status = sa.select(plans.c.status).where(plans.c.job_key == jobs.c.job_key)
JOBS = sa.select(
    jobs,
    _plan_status.scalar_subquery().label("plan_status"),
    _planning_time.scalar_subquery().label("planning_time"),
    sa.case((jobs.c.status == "succeeded", _in_force_key)).label("in_force_key"),
)
"""The rows that `job_of` reads."""
# Every poll runs one of these, so they are built once.
_BY_ID = JOBS.where(jobs.c.id == sa.bindparam("id"), jobs.c.owner == sa.bindparam("owner"))
_BY_KEYS = JOBS.where(jobs.c.job_key.in_(sa.bindparam("keys", expanding=True)))


class JobGoneError(LookupError):
    """The job was deleted after it was looked up."""


@dataclass(frozen=True)
class Job:
    job_key: int
    id: str
    name: str | None
    kind: Kind
    parent_id: str | None
    status: Status
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    progress: dict[str, Any]
    error: Failure | None
    warnings: list[str]
    general_fields: list[str]
    root_id: str
    number: int
    planning_time: datetime | None
    in_force: bool
    what_if: bool
    time_limit_reached: bool
    created_by: str | None
    comment: str | None
    summary: str | None

    @property
    def ended(self) -> bool:
        return self.status not in LIVE

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "job_key"}


_DERIVED = ("progress", "error", "in_force", "what_if", "time_limit_reached")
_STORED = [each.name for each in fields(Job) if each.name not in _DERIVED]


def failure_of(row: sa.RowMapping) -> Failure | None:
    if row["error_code"] is None:
        return None
    lists = ("flight_ids", "limits", "fca_ids", "scenario_ids")
    named = (tuple(row[f"error_{name}"] or ()) for name in lists)
    errors = tuple(row["validation_errors"] or ())
    return replace(Failure(row["error_code"], row["error_detail"], *named), errors=errors)


def job_of(row: sa.RowMapping) -> Job:
    metrics = {name: row[name] for name in ("expected_cost", "lower_bound", "gap")}
    if row["status"] in ("cancelled", "failed"):
        # The row keeps the last progress report, but that plan was never verified or stored.
        metrics = dict.fromkeys(metrics)
    return Job(
        **{name: row[name] for name in _STORED},
        progress={"phase": row["phase"], **metrics},
        error=failure_of(row),
        in_force=row["in_force_key"] == row["job_key"],
        what_if=row["in_force_rank"] is None,
        time_limit_reached=row["plan_status"] == "feasible",
    )


def find_job(connection: sa.Connection, owner: str, job_id: str) -> Job | None:
    row = connection.execute(_BY_ID, {"id": job_id, "owner": owner}).mappings().first()
    return None if row is None else job_of(row)


def jobs_with_prefix(connection: sa.Connection, owner: str, prefix: str) -> list[Job]:
    """The newest MATCHES_LISTED jobs whose ids start with `prefix`, in any letter case."""
    prefix = prefix.lower()
    if job := find_job(connection, owner, prefix):
        return [job]
    if not 0 < len(prefix) < ID_LENGTH:
        return []
    query = JOBS.where(jobs.c.owner == owner, jobs.c.id.startswith(prefix, autoescape=True))
    rows = connection.execute(query.order_by(jobs.c.job_key.desc()).limit(MATCHES_LISTED))
    return [job_of(row) for row in rows.mappings()]


def jobs_by_key(connection: sa.Connection, keys: Collection[int]) -> dict[int, Job]:
    rows = connection.execute(_BY_KEYS, {"keys": list(keys)}).mappings()
    return {row["job_key"]: job_of(row) for row in rows}


def list_jobs(
    connection: sa.Connection,
    caller: Caller,
    before: int | None,
    limit: int,
    search: str = "",
    **equal: str | None,
) -> list[Job]:
    """Newest first. `equal` filters on columns; None means any value.

    Each word of `search` must be in the name or the comment, or be a prefix of the id. A carrier
    key searches only the text that it may read: that of its own jobs and of posted requests.
    """
    wanted = {column: value for column, value in equal.items() if value is not None}
    query = JOBS.where(jobs.c.owner == caller.owner, *(jobs.c[n] == v for n, v in wanted.items()))
    is_readable: sa.ColumnElement[bool] = sa.true()
    if caller.carrier is not None:
        is_request = (jobs.c.kind == "plan") & jobs.c.in_force_rank.is_not(None)
        is_readable = is_request | (jobs.c.created_by == caller.name)
    for word in search.split():
        in_text = (jobs.c[name].icontains(word, autoescape=True) for name in ("name", "comment"))
        query = query.where(
            jobs.c.id.istartswith(word, autoescape=True) | (is_readable & sa.or_(*in_text))
        )
    if before is not None:
        query = query.where(jobs.c.job_key < before)
    rows = connection.execute(query.order_by(jobs.c.job_key.desc()).limit(limit)).mappings()
    return [job_of(row) for row in rows]


def request_field(connection: sa.Connection, job_key: int, column: str) -> Any:
    query = sa.select(requests.c[column]).where(requests.c.job_key == job_key)
    row = connection.execute(query).first()
    if row is not None:
        return row[0]
    if (job_id := connection.scalar(sa.select(jobs.c.id).filter_by(job_key=job_key))) is None:
        raise JobGoneError
    detail = f"Job {job_id} is a queued change, which has no request until it has succeeded."
    raise NoRequestError(detail, job_id)


def load_document(connection: sa.Connection, job_key: int) -> bytes:
    """The request in explicit form, as JSON."""
    return upgrade_document(str(request_field(connection, job_key, "document")).encode())


def load_amendment(connection: sa.Connection, job_key: int) -> Amendment:
    """A job's amendment. It is empty if the job was not made from another."""
    stored, fca_id = (request_field(connection, job_key, name) for name in ("amendment", "fca_id"))
    return parse_amendment(stored, fca_id)
