"""Who made each job, changes that wait for their turn, and the history of the plan in force."""

from itertools import groupby

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TIME = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")


def upgrade() -> None:
    for name in ("created_by", "comment", "summary"):
        op.add_column("jobs", sa.Column(name, sa.Text))
    for table in ("jobs", "comparisons"):
        op.add_column(table, sa.Column("validation_errors", sa.JSON))
    op.execute("UPDATE jobs SET created_by = NULLIF(owner, '')")
    op.create_table(
        "queued_changes",
        sa.Column("job_key", KEY, autoincrement=False),
        sa.Column("body", sa.LargeBinary, nullable=False),
        sa.Column("carrier", sa.Text),
        sa.Column("required_parent_id", sa.Text),
        sa.PrimaryKeyConstraint("job_key", name="pk_queued_changes"),
        sa.ForeignKeyConstraint(
            ["job_key"], ["jobs.job_key"], name="fk_queued_changes_job_key", ondelete="CASCADE"
        ),
    )
    events = op.create_table(
        "timeline_events",
        sa.Column("root_id", sa.Text),
        sa.Column("id", sa.Integer, autoincrement=False),
        sa.Column("cause", sa.Text, nullable=False),
        sa.Column("time", TIME, nullable=False),
        sa.Column("job_id", sa.Text),
        sa.Column("previous_job_id", sa.Text),
        sa.Column("created_by", sa.Text),
        sa.Column("summary", sa.Text),
        sa.Column("comment", sa.Text),
        sa.Column("cancelled_flight_ids", sa.JSON, nullable=False),
        sa.Column("changes", sa.JSON),
        sa.PrimaryKeyConstraint("root_id", "id", name="pk_timeline_events"),
    )
    _backfill_events(events)


def _backfill_events(events: sa.Table) -> None:
    """Insert an event for each plan that has been in force, in order of `in_force_rank`.

    The time of a put-in-force was not stored, so it gets the earliest time that is possible.
    `changes` stays null, and is computed from the two plans when the event is read.
    """
    names = ("job_key", "id", "root_id", "parent_id", "created_by", "status", "in_force_rank")
    jobs = sa.table("jobs", *map(sa.column, (*names, "finished_at")))
    requests = sa.table("requests", sa.column("job_key"), sa.column("amendment", sa.JSON))
    query = (
        sa.select(jobs, requests.c.amendment["cancelled"].label("cancelled"))
        .select_from(jobs.outerjoin(requests, requests.c.job_key == jobs.c.job_key))
        .where(jobs.c.status == "succeeded", jobs.c.in_force_rank.is_not(None))
        .order_by(jobs.c.root_id, jobs.c.in_force_rank)
    )
    rows = []
    for root_id, timeline in groupby(op.get_bind().execute(query).all(), lambda job: job.root_id):
        previous_id = time = None
        for event_id, job in enumerate(timeline, 1):
            time = max(filter(None, (time, job.finished_at)))
            is_successor = previous_id in (None, job.parent_id)
            is_successor |= job.parent_id is None and job.id != root_id  # The parent was deleted.
            rows.append(
                {
                    "root_id": root_id,
                    "id": event_id,
                    "cause": "succeeded" if is_successor else "put_in_force",
                    "time": time,
                    "job_id": job.id,
                    "previous_job_id": previous_id,
                    "created_by": job.created_by,
                    "cancelled_flight_ids": job.cancelled or [],
                }
            )
            previous_id = job.id
    op.bulk_insert(events, rows)
