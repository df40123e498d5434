"""Running totals over ended jobs.

They are kept in the database, so every API process reports the same figures for all workers,
and they never decrease when a process restarts or a job is deleted.
"""

from dataclasses import dataclass
from math import inf

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from app.store.columns import metadata, required

totals = sa.Table(
    "metric_totals",
    metadata,
    sa.Column("metric", sa.Text, primary_key=True),
    sa.Column("label", sa.Text, primary_key=True),
    required("value", sa.Double),
)

OUTCOMES = "afp_jobs_ended"
FAILURES = "afp_job_failures"


@dataclass(frozen=True)
class Histogram:
    name: str
    meaning: str
    bounds: tuple[float, ...]

    def increments(self, value: float) -> dict[tuple[str, str], float]:
        bucket = next(bound for bound in self.bounds if value <= bound)
        return {(self.name, str(bucket)): 1, (self.name, "sum"): value}


_SECONDS = (0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 60.0, 300.0, 900.0, 3600.0, inf)
WAITING = Histogram("afp_job_waiting_seconds", "Time from acceptance to start.", _SECONDS)
SOLVING = Histogram("afp_job_solving_seconds", "Time from start to end.", _SECONDS)
GAP = Histogram("afp_plan_gap", "Relative gap of each plan.", (1e-6, 1e-4, 1e-3, 0.01, 0.1, inf))


def count_ending(connection: sa.Connection, job: sa.RowMapping) -> None:
    """Add a job that has just ended, in the transaction that ends it."""
    increments: dict[tuple[str, str], float] = {(OUTCOMES, job["status"]): 1}
    if job["error_code"]:
        increments[FAILURES, job["error_code"]] = 1
    if job["started_at"]:
        increments |= WAITING.increments((job["started_at"] - job["created_at"]).total_seconds())
        increments |= SOLVING.increments((job["finished_at"] - job["started_at"]).total_seconds())
    if job["status"] == "succeeded":
        increments |= GAP.increments(job["gap"])
    is_sqlite = connection.dialect.name == "sqlite"
    insert = sqlite.insert(totals) if is_sqlite else postgresql.insert(totals)
    upsert = insert.on_conflict_do_update(
        index_elements=["metric", "label"], set_={"value": totals.c.value + insert.excluded.value}
    )
    # Always in one order, so that two workers cannot deadlock.
    rows = [
        {"metric": m, "label": label, "value": v} for (m, label), v in sorted(increments.items())
    ]
    connection.execute(upsert, rows)


def read_totals(connection: sa.Connection) -> dict[tuple[str, str], float]:
    return {(metric, label): value for metric, label, value in connection.execute(totals.select())}
