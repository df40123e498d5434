"""A plan's rows. Columns have the names of the solver's fields. Rows are written in their order."""

from typing import Any

import sqlalchemy as sa

from app.store.columns import UtcTime, belongs_to, defaulted, metadata, ordinal, required
from app.store.jobs.tables import jobs

Rows = dict[sa.Table, list[tuple[Any, ...]]]
"""Rows to insert, by table."""


def _stage_columns(prefix: str = "") -> list[sa.Column[Any]]:
    figures = ("probability", "cost", "ground_delay_minutes", "extra_air_minutes")
    counts = ("primary", "secondary", "hybrid", "released", "reverted")
    savings = ("release", "revert", "hybrid")
    return [
        *(required(f"{prefix}{name}", sa.Double) for name in figures),
        *(required(f"{prefix}{name}_flights", sa.Integer) for name in counts),
        *(required(f"{prefix}{name}_saving", sa.Double) for name in savings),
        defaulted(f"{prefix}holding_minutes", sa.Double, "0"),
    ]


def _disposition_columns() -> list[sa.Column[Any]]:
    return [
        required("flight_id", sa.Text),
        required("route", sa.Text),
        sa.Column("alternate_id", sa.Text),
        required("departure", UtcTime),
        sa.Column("fca_time", UtcTime),
        sa.Column("divert_time", UtcTime),
        required("ground_delay_minutes", sa.Double),
        required("extra_air_minutes", sa.Double),
        required("cost", sa.Double),
        required("exempt", sa.Boolean),
    ]


def _step_columns() -> list[sa.Column[Any]]:
    return [
        ordinal("fca"),
        ordinal("step"),
        required("start", UtcTime),
        required("rate", sa.Double),
    ]


def _entry_columns() -> list[sa.Column[Any]]:
    entry_key = (ordinal("position"), ordinal("entry"))
    return [*entry_key, required("fca", sa.Integer), required("time", UtcTime)]


def _filing_columns() -> list[sa.Column[Any]]:
    texts = ("code", "route_string", "turn_point", "rejoin_point")
    return [
        ordinal("position"),
        required("source", sa.Text),
        *(sa.Column(n, sa.Text) for n in texts),
    ]


def _plan_table(name: str, *columns: sa.Column[Any]) -> sa.Table:
    return sa.Table(name, metadata, belongs_to("plans"), *columns, sqlite_with_rowid=False)


plans = sa.Table(
    "plans",
    metadata,
    belongs_to(jobs.name),
    required("status", sa.Text),
    required("expected_cost", sa.Double),
    required("lower_bound", sa.Double),
    required("gap", sa.Double),
    required("expected_ground_delay_minutes", sa.Double),
    required("expected_extra_air_minutes", sa.Double),
    required("schedule_order_cost", sa.Double),
    required("longest_delay_minutes", sa.Double),
    required("p95_delay_minutes", sa.Double),
    *_stage_columns("initial_"),
)

# Affected flights come first, in the plan's order; `position` joins them to their dispositions.
flights = _plan_table(
    "flights",
    ordinal("position"),
    required("flight_id", sa.Text),
    sa.Column("carrier", sa.Text),
    sa.Column("origin", sa.Text),
    sa.Column("destination", sa.Text),
    required("scheduled_departure", UtcTime),
    sa.Column("minutes_to_fca", sa.Double),
    required("cost_weight", sa.Double),
    sa.Column("unaffected_reason", sa.Text),
)

initial_dispositions = _plan_table(
    "initial_dispositions", ordinal("position"), *_disposition_columns()
)

scenarios = _plan_table(
    "scenarios",
    ordinal("scenario"),
    required("time", UtcTime),
    *_stage_columns(),
    sa.Column("id", sa.Text),
    sa.Column("after", sa.Text),
    sa.Column("parent", sa.Integer),
)

# Only what differs from the initial plan, however deep in the tree the scenario is. The view
# `scenario_dispositions` fills in the other flights.
recourse_dispositions = _plan_table(
    "recourse_dispositions", ordinal("scenario"), ordinal("position"), *_disposition_columns()
)

fcas = _plan_table(
    "fcas",
    ordinal("fca"),
    sa.Column("fca_id", sa.Text),
    required("fca_start", UtcTime),
    required("fca_end", UtcTime),
    required("cleared_rate", sa.Double),
    required("nominal_rate", sa.Double),
    required("recovery_minutes", sa.Double),
    required("window_minutes", sa.Double),
)

reduced_rates = _plan_table("reduced_rates", *_step_columns())
scenario_rates = _plan_table("scenario_rates", ordinal("scenario"), *_step_columns())

# With one FCA, a disposition's `fca_time` is its only entry, and these two have no rows. The views
# `initial_entries` and `scenario_entries` list the entries of every plan.
multi_fca_initial_entries = _plan_table("multi_fca_initial_entries", *_entry_columns())
multi_fca_recourse_entries = _plan_table(
    "multi_fca_recourse_entries", ordinal("scenario"), *_entry_columns()
)

# One row for each stored disposition that has a `filing`.
initial_filings = _plan_table("initial_filings", *_filing_columns())
recourse_filings = _plan_table("recourse_filings", ordinal("scenario"), *_filing_columns())

initial_holding = _plan_table(
    "initial_holding", ordinal("fca"), required("holding_minutes", sa.Double)
)
scenario_holding = _plan_table(
    "scenario_holding", ordinal("scenario"), ordinal("fca"), required("holding_minutes", sa.Double)
)

carrier_shares = _plan_table(
    "carrier_shares",
    ordinal("position"),
    sa.Column("carrier", sa.Text),
    required("flights", sa.Integer),
    required("ground_delay_minutes", sa.Double),
    required("expected_ground_delay_minutes", sa.Double),
    required("reroutes", sa.Integer),
    required("expected_cost", sa.Double),
    required("schedule_order_cost", sa.Double),
    sa.Column("cost_ratio", sa.Double),
)

setbacks = _plan_table(
    "setbacks",
    ordinal("position"),
    required("flight_id", sa.Text),
    sa.Column("carrier", sa.Text),
    required("minutes_behind_schedule_order", sa.Double),
)

resources = _plan_table("resources", ordinal("resource"), required("resource_id", sa.Text))

resource_windows = _plan_table(
    "resource_windows",
    ordinal("resource"),
    ordinal("position"),
    required("start", UtcTime),
    required("capacity", sa.BigInteger),
    required("initial_entries", sa.Integer),
)

resource_loads = _plan_table(
    "resource_loads",
    ordinal("resource"),
    ordinal("position"),
    ordinal("scenario"),
    required("entries", sa.Integer),
)
