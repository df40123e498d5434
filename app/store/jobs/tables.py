"""Jobs, their requests and comparisons, queued changes, and the events of timelines."""

from typing import Any

import sqlalchemy as sa

from app.store.columns import Key, UtcTime, belongs_to, defaulted, metadata, ordinal, required


def _work_columns() -> list[sa.Column[Any]]:
    """The state of one piece of queued work."""
    return [
        required("status", sa.Text),
        required("created_at", UtcTime),
        sa.Column("started_at", UtcTime),
        sa.Column("finished_at", UtcTime),
        required("phase", sa.Text),
        sa.Column("expected_cost", sa.Double),
        sa.Column("lower_bound", sa.Double),
        sa.Column("gap", sa.Double),
        sa.Column("error_code", sa.Text),
        sa.Column("error_detail", sa.Text),
        sa.Column("error_flight_ids", sa.JSON(none_as_null=True)),
        sa.Column("error_limits", sa.JSON(none_as_null=True)),
        required("attempts", sa.Integer),
        required("workflow_id", sa.Text),
        sa.Column("lease", sa.Text),
        sa.Column("error_fca_ids", sa.JSON(none_as_null=True)),
        sa.Column("error_scenario_ids", sa.JSON(none_as_null=True)),
        sa.Column("validation_errors", sa.JSON(none_as_null=True)),
    ]


jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("job_key", Key, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    required("owner", sa.Text),
    sa.Column("name", sa.Text),
    required("kind", sa.Text),
    sa.Column("parent_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="SET NULL"), index=True),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("body_digest", sa.Text),
    required("warnings", sa.JSON),
    *_work_columns(),
    defaulted("general_fields", sa.JSON, "[]"),
    # See `timelines.py`. Every job has the first two, but SQLite cannot add a required column.
    sa.Column("root_id", sa.Text),
    sa.Column("number", sa.Integer),
    sa.Column("in_force_rank", sa.Integer),
    sa.Column("created_by", sa.Text),
    sa.Column("comment", sa.Text),
    sa.Column("summary", sa.Text),
    sa.UniqueConstraint("owner", "idempotency_key"),
    sa.Index(None, "owner", "job_key"),
    sa.Index(None, "status", "job_key"),
    sa.Index(None, "finished_at"),
    sa.Index(None, "root_id", "in_force_rank"),
    # The queue refers to jobs by key, so a deleted job's key must never come back.
    sqlite_autoincrement=True,
)

requests = sa.Table(
    "requests",
    metadata,
    belongs_to("jobs"),
    sa.Column("fca_id", sa.Text),
    required("fca_start", UtcTime),
    required("fca_end", UtcTime),
    required("lowest_reduced_rate", sa.Double),
    required("cleared_rate", sa.Double),
    required("nominal_rate", sa.Double),
    required("recovery_minutes", sa.Double),
    required("slot_minutes", sa.Double),
    sa.Column("planning_time", UtcTime),
    required("ground_per_minute", sa.Double),
    required("air_per_minute", sa.Double),
    required("flight_count", sa.Integer),
    required("scenario_count", sa.Integer),
    required("method", sa.Text),
    required("time_limit_seconds", sa.Double),
    sa.Column("amendment", sa.JSON(none_as_null=True)),
    required("document", sa.Text),
    defaulted("fca_count", sa.Integer, "1"),
    sa.Column("holding_per_minute", sa.Double),
)

comparisons = sa.Table(
    "comparisons",
    metadata,
    belongs_to("jobs"),
    *_work_columns(),
    sa.Column("result", sa.JSON(none_as_null=True)),
    sa.Index(None, "status"),
)

queued_changes = sa.Table(
    "queued_changes",
    metadata,
    belongs_to("jobs"),
    required("body", sa.LargeBinary),
    sa.Column("carrier", sa.Text),
    sa.Column("required_parent_id", sa.Text),
)

# It has no foreign key, because an event outlives its job.
timeline_events = sa.Table(
    "timeline_events",
    metadata,
    sa.Column("root_id", sa.Text, primary_key=True),
    ordinal("id"),
    required("cause", sa.Text),
    required("time", UtcTime),
    sa.Column("job_id", sa.Text),
    sa.Column("previous_job_id", sa.Text),
    sa.Column("created_by", sa.Text),
    sa.Column("summary", sa.Text),
    sa.Column("comment", sa.Text),
    required("cancelled_flight_ids", sa.JSON),
    sa.Column("changes", sa.JSON(none_as_null=True)),
)
