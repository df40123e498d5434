"""Jobs, their requests and their plans."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TIME = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")

Columns = list[sa.Column[Any]]


def upgrade() -> None:
    _create_jobs()
    _create_plans()
    _create_scenario_view()
    _create_reports()
    _create_fleet()


def _required(kind: Any, *names: str) -> Columns:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> Columns:
    return [sa.Column(name, kind) for name in names]


def _create_part(name: str, owner: str, ordinals: list[str], *columns: sa.Column[Any]) -> None:
    """A table whose rows go when their job's row in `owner` does."""
    op.create_table(
        name,
        sa.Column("job_key", KEY, nullable=False, autoincrement=False),
        *_required(sa.Integer, *ordinals),
        *columns,
        sa.PrimaryKeyConstraint("job_key", *ordinals),
        sa.ForeignKeyConstraint(["job_key"], [f"{owner}.job_key"], ondelete="CASCADE"),
        sqlite_with_rowid=not ordinals,
    )


def _work() -> Columns:
    return [
        *_required(sa.Text, "status"),
        *_required(TIME, "created_at"),
        *_optional(TIME, "started_at", "finished_at"),
        *_required(sa.Text, "phase"),
        *_optional(sa.Double, "expected_cost", "lower_bound", "gap"),
        *_optional(sa.Text, "error_code", "error_detail"),
        *_optional(sa.JSON, "error_flight_ids", "error_limits"),
        *_required(sa.Integer, "attempts"),
        *_required(sa.Text, "workflow_id"),
        *_optional(sa.Text, "lease"),
    ]


def _stage(prefix: str = "") -> Columns:
    figures = ("probability", "cost", "ground_delay_minutes", "extra_air_minutes")
    counts = ("primary", "secondary", "hybrid", "released", "reverted")
    savings = ("release", "revert", "hybrid")
    return [
        *_required(sa.Double, *(f"{prefix}{name}" for name in figures)),
        *_required(sa.Integer, *(f"{prefix}{name}_flights" for name in counts)),
        *_required(sa.Double, *(f"{prefix}{name}_saving" for name in savings)),
    ]


def _disposition() -> Columns:
    return [
        *_required(sa.Text, "flight_id", "route"),
        *_optional(sa.Text, "alternate_id"),
        *_required(TIME, "departure"),
        *_optional(TIME, "fca_time", "divert_time"),
        *_required(sa.Double, "ground_delay_minutes", "extra_air_minutes", "cost"),
        *_required(sa.Boolean, "exempt"),
    ]


def _create_jobs() -> None:
    op.create_table(
        "jobs",
        sa.Column("job_key", KEY, primary_key=True),
        *_required(sa.Text, "id", "owner"),
        *_optional(sa.Text, "name"),
        *_required(sa.Text, "kind"),
        *_optional(sa.Text, "parent_id", "idempotency_key", "body_digest"),
        *_required(sa.JSON, "warnings"),
        *_work(),
        sa.UniqueConstraint("id"),
        sa.UniqueConstraint("owner", "idempotency_key"),
        sa.ForeignKeyConstraint(["parent_id"], ["jobs.id"], ondelete="SET NULL"),
        sqlite_autoincrement=True,
    )
    for columns in (["parent_id"], ["owner", "job_key"], ["status", "job_key"], ["finished_at"]):
        op.create_index(f"ix_jobs_{'_'.join(columns)}", "jobs", columns)
    _create_part(
        "requests",
        "jobs",
        [],
        *_optional(sa.Text, "fca_id"),
        *_required(TIME, "fca_start", "fca_end"),
        *_required(sa.Double, "lowest_reduced_rate", "cleared_rate", "nominal_rate"),
        *_required(sa.Double, "recovery_minutes", "slot_minutes"),
        *_optional(TIME, "planning_time"),
        *_required(sa.Double, "ground_per_minute", "air_per_minute"),
        *_required(sa.Integer, "flight_count", "scenario_count"),
        *_required(sa.Text, "method"),
        *_required(sa.Double, "time_limit_seconds"),
        *_optional(sa.JSON, "amendment"),
        *_required(sa.Text, "document"),
    )
    _create_part("comparisons", "jobs", [], *_work(), *_optional(sa.JSON, "result"))
    op.create_index("ix_comparisons_status", "comparisons", ["status"])


def _create_plans() -> None:
    _create_part(
        "plans",
        "jobs",
        [],
        *_required(sa.Text, "status"),
        *_required(sa.Double, "expected_cost", "lower_bound", "gap"),
        *_required(sa.Double, "expected_ground_delay_minutes", "expected_extra_air_minutes"),
        *_required(sa.Double, "schedule_order_cost", "longest_delay_minutes", "p95_delay_minutes"),
        *_stage("initial_"),
    )
    _create_part(
        "flights",
        "plans",
        ["position"],
        *_required(sa.Text, "flight_id"),
        *_optional(sa.Text, "carrier", "origin", "destination"),
        *_required(TIME, "scheduled_departure"),
        *_optional(sa.Double, "minutes_to_fca"),
        *_required(sa.Double, "cost_weight"),
        *_optional(sa.Text, "unaffected_reason"),
    )
    _create_part("initial_dispositions", "plans", ["position"], *_disposition())
    _create_part("scenarios", "plans", ["scenario"], *_required(TIME, "time"), *_stage())
    _create_part("recourse_dispositions", "plans", ["scenario", "position"], *_disposition())


def _create_scenario_view() -> None:
    """Every flight in every scenario: what recourse changes, and the initial plan for the rest."""
    columns = ", ".join(
        f"CASE WHEN r.position IS NULL THEN i.{column.name} ELSE r.{column.name} END"
        f" AS {column.name}"
        for column in _disposition()
    )
    op.execute(
        "CREATE VIEW scenario_dispositions AS"
        f" SELECT s.job_key, s.scenario, i.position, {columns}, r.position IS NOT NULL AS changed"
        " FROM scenarios s JOIN initial_dispositions i ON i.job_key = s.job_key"
        " LEFT JOIN recourse_dispositions r"
        " ON r.job_key = s.job_key AND r.scenario = s.scenario AND r.position = i.position"
    )


def _create_reports() -> None:
    _create_part(
        "carrier_shares",
        "plans",
        ["position"],
        *_optional(sa.Text, "carrier"),
        *_required(sa.Integer, "flights"),
        *_required(sa.Double, "ground_delay_minutes", "expected_ground_delay_minutes"),
        *_required(sa.Integer, "reroutes"),
        *_required(sa.Double, "expected_cost", "schedule_order_cost"),
        *_optional(sa.Double, "cost_ratio"),
    )
    _create_part(
        "setbacks",
        "plans",
        ["position"],
        *_required(sa.Text, "flight_id"),
        *_optional(sa.Text, "carrier"),
        *_required(sa.Double, "minutes_behind_schedule_order"),
    )
    _create_part("resources", "plans", ["resource"], *_required(sa.Text, "resource_id"))
    _create_part(
        "resource_windows",
        "plans",
        ["resource", "position"],
        *_required(TIME, "start"),
        *_required(sa.BigInteger, "capacity"),
        *_required(sa.Integer, "initial_entries"),
    )
    _create_part(
        "resource_loads",
        "plans",
        ["resource", "position", "scenario"],
        *_required(sa.Integer, "entries"),
    )


def _create_fleet() -> None:
    op.create_table(
        "workers",
        sa.Column("id", sa.Text, primary_key=True),
        *_required(sa.Text, "host"),
        *_required(sa.Integer, "pid"),
        *_required(TIME, "seen_at", "alive_until"),
    )
    op.create_table(
        "metric_totals",
        sa.Column("metric", sa.Text, primary_key=True),
        sa.Column("label", sa.Text, primary_key=True),
        *_required(sa.Double, "value"),
    )
