from datetime import timedelta

import pytest
import sqlalchemy as sa

from app.store.connection import now
from app.store.jobs import work
from app.store.jobs.comparisons import Comparison, discard_comparison, ensure_comparison
from app.store.jobs.records import find_job
from app.store.jobs.removal import delete_one_expired
from app.store.jobs.tables import jobs

FIGURES = {"expected_cost": 1.0, "lower_bound": 1.0, "gap": 0.0}


def claim(connection, job, token, task="plan"):
    query = sa.select(work.TABLES[task].c.workflow_id).filter_by(job_key=job.job_key)
    return work.claim(connection, task, job.job_key, connection.scalar(query), token)


def test_only_the_latest_lease_ends_a_job_and_only_once(service, new_job):
    job = new_job()
    with service.database.write() as connection:
        stale, latest = claim(connection, job, "a"), claim(connection, job, "b")
        with pytest.raises(work.LeaseLostError):
            work.require_held(connection, stale)
        assert not work.succeed(connection, stale, FIGURES)
        assert not work.fail(connection, stale, work.Failure("crashed", "Stale."))
        assert work.succeed(connection, latest, FIGURES)
        assert not work.succeed(connection, latest, FIGURES)
        assert not work.cancel(connection, "plan", job.job_key)
        assert claim(connection, job, "c") is None


def test_a_cancelled_job_cannot_succeed(service, new_job):
    job = new_job()
    with service.database.write() as connection:
        lease = claim(connection, job, "a")
        assert work.cancel(connection, "plan", job.job_key)
        assert not work.succeed(connection, lease, FIGURES)
        assert find_job(connection, "", job.id).status == "cancelled"


def test_a_repeated_or_handed_back_claim_is_not_an_attempt(service, new_job):
    job = new_job()
    with service.database.write() as connection:
        claim(connection, job, "a")
        work.hand_back(connection, claim(connection, job, "a"))
        assert find_job(connection, "", job.id) == job
        assert [claim(connection, job, token).attempt for token in "bc"] == [1, 2]


def test_a_comparison_is_queued_once_and_kept_until_discarded(service, new_job):
    job = new_job()
    assert [ensure_comparison(service.queue, job).status for _ in range(2)] == ["queued", "queued"]
    assert len(service.queue.client.list_workflows(load_input=False)) == 2
    with service.database.write() as connection:
        work.succeed(connection, claim(connection, job, "a", "comparison"), {"result": {"n": 1}})
    assert ensure_comparison(service.queue, job) == Comparison("succeeded", {"n": 1})
    discard_comparison(service.database, job)
    assert ensure_comparison(service.queue, job) == Comparison("queued")


@pytest.mark.parametrize("child_age", [1, 40])
def test_retention_takes_old_jobs_but_not_live_ones_or_parents_of_kept_ones(
    service, new_job, child_age
):
    old, recent, parent, _live = (new_job() for _ in range(4))
    child = new_job(parent=parent, kind="revision")
    with service.database.write() as connection:
        for job, days in ((old, 31), (recent, 29), (parent, 50), (child, child_age)):
            ended = {"status": "failed", "finished_at": now(connection) - timedelta(days=days)}
            connection.execute(jobs.update().filter_by(id=job.id), ended)
        deleted = set(iter(lambda: delete_one_expired(connection, 30), None))
    assert deleted == ({old.id} if child_age < 30 else {old.id, parent.id, child.id})
