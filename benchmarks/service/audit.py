"""Checking that every accepted job ended exactly once, with a valid plan."""

from collections import Counter
from collections.abc import Iterator, Mapping

import sqlalchemy as sa

import solver
from afp.intake.reading import read_request_value
from app.store import totals
from app.store.jobs.tables import jobs
from app.store.plans.reading import load_plan
from benchmarks.figures import Figure
from tests.harness.process_group import Json, ProcessGroup


def audit(process_group: ProcessGroup, accepted: Mapping[str, Json]) -> Iterator[Figure]:
    """`accepted` has, by job id, every request that got a 202. No two have the same name."""
    with process_group.database.read() as connection:
        rows = connection.execute(sa.select(jobs.c.id, jobs.c.job_key, jobs.c.name, jobs.c.status))
        stored = rows.all()
        counted = totals.read_totals(connection).items()
    planned = {row.id: row.job_key for row in stored if row.status == "succeeded"}
    yield Figure("jobs that got a 202", len(accepted), at_least=1)
    yield Figure("lost, or ended without a plan", len(accepted.keys() - planned), at_most=0)
    names = Counter(row.name for row in stored)
    yield Figure("stored twice", names.total() - len(names), at_most=0)
    # Endings are counted in the transaction that ends a job, so a second one would show.
    endings = sum(count for (metric, _), count in counted if metric == totals.OUTCOMES)
    ended = sum(row.status not in ("queued", "running") for row in stored)
    yield Figure("ended twice", abs(endings - ended), at_most=0)
    invalid = 0
    for job_id in accepted.keys() & planned:
        with process_group.database.read() as connection:
            plan = load_plan(connection, planned[job_id])
        invalid += bool(solver.verify(read_request_value(accepted[job_id]).problem, plan))
    yield Figure("plans that fail the verifier", invalid, at_most=0)
