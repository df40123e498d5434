"""Several FCAs, scenarios as a tree, each disposition's entries, and airborne holding."""

import json
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TIME = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")


def upgrade() -> None:
    _add_columns()
    _create_tables()
    _create_entry_views()
    _describe_stored_plans()


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _add_columns() -> None:
    """Each has a default that is true of the rows already there, so no table is rewritten."""

    def add(table: str, name: str, kind: Any, default: str | None = None) -> None:
        op.add_column(
            table, sa.Column(name, kind, nullable=default is None, server_default=default)
        )

    for table in ("jobs", "comparisons"):
        add(table, "error_fca_ids", sa.JSON)
        add(table, "error_scenario_ids", sa.JSON)
    add("jobs", "general_fields", sa.JSON, "[]")
    add("requests", "fca_count", sa.Integer, "1")
    add("requests", "holding_per_minute", sa.Double)
    add("plans", "initial_holding_minutes", sa.Double, "0")
    add("scenarios", "holding_minutes", sa.Double, "0")
    add("scenarios", "id", sa.Text)
    add("scenarios", "after", sa.Text)
    add("scenarios", "parent", sa.Integer)


def _create_part(name: str, ordinals: list[str], *columns: sa.Column[Any]) -> None:
    """A table whose rows go when their plan does."""
    op.create_table(
        name,
        sa.Column("job_key", KEY, nullable=False, autoincrement=False),
        *_required(sa.Integer, *ordinals),
        *columns,
        sa.PrimaryKeyConstraint("job_key", *ordinals),
        sa.ForeignKeyConstraint(["job_key"], ["plans.job_key"], ondelete="CASCADE"),
        sqlite_with_rowid=False,
    )


def _create_tables() -> None:
    _create_part(
        "fcas",
        ["fca"],
        sa.Column("fca_id", sa.Text),
        *_required(TIME, "fca_start", "fca_end"),
        *_required(sa.Double, "cleared_rate", "nominal_rate", "recovery_minutes", "window_minutes"),
    )
    for name, stage in (("reduced_rates", []), ("scenario_rates", ["scenario"])):
        step = [*_required(TIME, "start"), *_required(sa.Double, "rate")]
        _create_part(name, [*stage, "fca", "step"], *step)
    for name, stage in (("initial_holding", []), ("scenario_holding", ["scenario"])):
        _create_part(name, [*stage, "fca"], *_required(sa.Double, "holding_minutes"))
    for name, stage in (
        ("multi_fca_initial_entries", []),
        ("multi_fca_recourse_entries", ["scenario"]),
    ):
        entry = [*_required(sa.Integer, "fca"), *_required(TIME, "time")]
        _create_part(name, [*stage, "position", "entry"], *entry)


def _create_entry_views() -> None:
    """Every entry of every plan. With one FCA, a disposition's only entry is at its `fca_time`."""

    def only(dispositions: str, stage: str) -> str:
        return (
            f"SELECT d.job_key, {stage}d.position, d.flight_id, 0 AS entry, f.fca, f.fca_id,"
            f" d.fca_time AS time FROM {dispositions} d"
            " JOIN requests r ON r.job_key = d.job_key JOIN fcas f ON f.job_key = d.job_key"
            " WHERE r.fca_count = 1 AND d.fca_time IS NOT NULL"
        )

    def several(dispositions: str, stage: str, entries: str, condition: str = "") -> str:
        return (
            f"SELECT d.job_key, {stage}d.position, d.flight_id, e.entry, f.fca, f.fca_id, e.time"
            f" FROM {dispositions} d"
            f" JOIN {entries} e ON e.job_key = d.job_key AND e.position = d.position{condition}"
            " JOIN fcas f ON f.job_key = e.job_key AND f.fca = e.fca"
        )

    initial, later = ("initial_dispositions", ""), ("scenario_dispositions", "d.scenario, ")
    changed = ("recourse_dispositions", "d.scenario, ")
    views = {
        "initial_entries": [only(*initial), several(*initial, "multi_fca_initial_entries")],
        "scenario_entries": [
            only(*later),
            several(*later, "multi_fca_initial_entries", " AND NOT d.changed"),
            several(*changed, "multi_fca_recourse_entries", " AND e.scenario = d.scenario"),
        ],
    }
    for name, parts in views.items():
        op.execute(f"CREATE VIEW {name} AS {' UNION ALL '.join(parts)}")


def _describe_stored_plans() -> None:
    """Each plan so far has one FCA, with windows of one slot, and each scenario is a clearance."""
    op.execute(
        "INSERT INTO fcas SELECT r.job_key, 0, r.fca_id, r.fca_start, r.fca_end, r.cleared_rate,"
        " r.nominal_rate, r.recovery_minutes, r.slot_minutes"
        " FROM requests r JOIN plans p ON p.job_key = r.job_key"
    )
    op.execute(
        "INSERT INTO scenario_rates SELECT s.job_key, s.scenario, 0, 0, s.time, r.cleared_rate"
        " FROM scenarios s JOIN requests r ON r.job_key = s.job_key"
    )
    connection = op.get_bind()
    is_sqlite = connection.dialect.name == "sqlite"
    # Only the request's document has the steps of its reduced rate.
    fca = "json_extract(r.document, '$.fca')" if is_sqlite else "CAST(r.document AS json) ->> 'fca'"
    query = f"SELECT r.job_key, {fca} FROM requests r JOIN plans p ON p.job_key = r.job_key"
    rows = [
        {"job_key": job_key, "step": number, "start": _time(start, is_sqlite), "rate": rate}
        for job_key, text in connection.execute(sa.text(query)).all()
        for number, (start, rate) in enumerate(_reduced_steps(json.loads(text)))
    ]
    if rows:
        insert = "INSERT INTO reduced_rates VALUES (:job_key, 0, :step, :start, :rate)"
        connection.execute(sa.text(insert), rows)


def _reduced_steps(fca: dict[str, Any]) -> list[tuple[str, float]]:
    rate = fca["reduced_rate"]
    if isinstance(rate, list):
        return [(step["from"], step["rate"]) for step in rate]
    return [(fca["start"], rate)]


def _time(text: str, is_sqlite: bool) -> object:
    time = datetime.fromisoformat(text).astimezone(UTC)
    return f"{time:%Y-%m-%dT%H:%M:%S.%fZ}" if is_sqlite else time
