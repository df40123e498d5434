"""Each job's place in the timeline of a job and its revisions, and which plan is in force."""

from collections import Counter

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

ADDED = {"root_id": sa.Text, "number": sa.Integer, "in_force_rank": sa.Integer}


def upgrade() -> None:
    for name, kind in ADDED.items():
        op.add_column("jobs", sa.Column(name, kind))
    op.create_index("ix_jobs_root_id_in_force_rank", "jobs", ["root_id", "in_force_rank"])
    op.execute("UPDATE jobs SET root_id = id, number = 1, in_force_rank = 1")
    _place_children()


def _place_children() -> None:
    """Replay the jobs that have a parent. The first good child of the plan in force replaces it."""
    names = ("job_key", "id", "parent_id", "kind", "status", *ADDED)
    jobs, connection = sa.table("jobs", *map(sa.column, names)), op.get_bind()
    parent = jobs.alias("parent")
    children = sa.select(jobs, parent.c.kind.label("parent_kind")).join(
        parent, parent.c.id == jobs.c.parent_id
    )
    root_of: dict[str, str] = {}
    in_force: dict[str, tuple[str, int]] = {}
    counts: Counter[tuple[str, str]] = Counter()
    for job in connection.execute(children.order_by(jobs.c.job_key)).all():
        root = root_of[job.id] = root_of.get(job.parent_id, job.parent_id)
        if root not in in_force:
            in_force[root], counts[root, job.parent_kind] = (root, 1), 1
        counts[root, job.kind] += 1
        latest, latest_rank = in_force[root]
        rank = None
        if latest == job.parent_id and job.status not in ("failed", "cancelled"):
            rank = latest_rank + 1
            in_force[root] = job.id, rank
        place = {"root_id": root, "number": counts[root, job.kind], "in_force_rank": rank}
        connection.execute(jobs.update().where(jobs.c.job_key == job.job_key).values(place))
