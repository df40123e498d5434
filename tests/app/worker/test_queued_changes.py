"""The order of a timeline's pending jobs, with the worker's steps called in this process."""

from unittest.mock import patch

import pytest
import sqlalchemy as sa

from app.operations.child_jobs import build_change_draft
from app.runtime.serialisation import to_json
from app.store.in_force import put_in_force
from app.store.jobs import timelines, work
from app.store.jobs.conflicts import PreconditionFailedError, SupersededError
from app.store.jobs.drafts import read_draft
from app.store.jobs.queued_changes import QueuedChange
from app.store.jobs.records import load_amendment, load_document
from app.store.jobs.removal import delete_job
from app.store.jobs.submission import submit, submit_queued_change
from app.store.jobs.tables import jobs
from app.worker import maintenance, tasks
from app.worker.changes import TimelineCache
from tests.harness.programs import at, queue_request


class Driver:
    def __init__(self, service):
        self.queue, self.database = service.queue, service.database
        self.root = self.run(self.submit_root())

    def submit_root(self):
        return submit(self.queue, "", read_draft(to_json(queue_request())))

    def submit_direct(self, parent, **body):
        body = to_json({"planning_time": at("16:00"), **body})
        draft = build_change_draft(self.database, parent, "revision", body, None)
        return submit(self.queue, "", draft, parent=parent, kind="revision")

    def submit_queued(self, if_match=None, **body):
        options = {"root_id": self.root.id, "kind": "revision", "labels": {}, "if_match": if_match}
        return submit_queued_change(self.queue, "", QueuedChange(to_json(body)), **options)

    def get_workflow_id(self, job):
        with self.database.read() as connection:
            return connection.scalar(sa.select(jobs.c.workflow_id).filter_by(id=job.id))

    def list_enqueued(self):
        listed = self.queue.client.list_workflows(status="ENQUEUED", load_input=False)
        return [each.workflow_id for each in listed]

    def run(self, job):
        """Take the job from the queue and run it, as a worker does. Returns the ended job."""
        workflow_id = self.get_workflow_id(job)
        self.queue.client.delete_workflows([workflow_id])
        with self.database.write() as connection:
            lease = work.claim(connection, "plan", job.job_key, workflow_id, job.id)
        outcome = tasks.perform(lease)
        with self.database.write() as connection:
            if isinstance(outcome, work.Failure):
                work.fail(connection, lease, outcome)
            return timelines.current(connection, job.job_key)


@pytest.fixture
def driver(service, monkeypatch):
    monkeypatch.setattr(tasks, "_database", lambda: service.database)
    monkeypatch.setattr(tasks, "tell_parent", lambda note: None)
    return Driver(service)


def test_direct_and_queued_changes_share_one_order(driver):
    direct = driver.submit_direct(driver.root, cancelled=["DL7"])
    cancelled, deleted, queued = (driver.submit_queued(cancelled=["UA6"]) for _ in range(3))
    with pytest.raises(SupersededError, match="about to be superseded"):
        driver.submit_direct(driver.root)
    with pytest.raises(PreconditionFailedError):
        driver.submit_queued(if_match={driver.root.id})
    [workflow_id] = driver.list_enqueued()
    driver.run(direct)
    with driver.database.write() as connection:
        work.cancel(connection, "plan", cancelled.job_key)
        delete_job(connection, deleted.job_key)
    assert maintenance.take_next_job(driver.queue, workflow_id) == queued.job_key
    assert driver.run(queued).parent_id == direct.id
    assert maintenance.take_next_job(driver.queue, workflow_id) is None


def test_a_busy_timeline_goes_behind_other_work_and_keeps_one_workflow(driver):
    first, second, third = (driver.submit_queued() for _ in range(3))
    other = driver.submit_root()
    driver.run(first)
    assert maintenance.take_next_job(driver.queue, driver.get_workflow_id(first)) is None
    assert driver.list_enqueued() == [driver.get_workflow_id(job) for job in (other, second)]

    driver.queue.client.delete_workflows(driver.list_enqueued())
    maintenance.requeue_stranded(driver.database, driver.queue)
    assert len(driver.list_enqueued()) == 2
    assert driver.get_workflow_id(second) == driver.get_workflow_id(third)


def test_a_change_that_is_running_at_a_put_in_force_is_applied_to_that_plan(driver):
    driver.run(driver.submit_queued(cancelled=["DL7"]))
    job, solve = driver.submit_queued(cancelled=["UA6"]), tasks.solve_problem

    def solve_during_put_in_force(*args):
        put_in_force(driver.database, driver.root, None, force=True)
        return solve(*args)

    with patch.object(tasks, "solve_problem", solve_during_put_in_force):
        job = driver.run(job)
    assert (job.in_force, job.parent_id) == (True, driver.root.id)


def test_a_change_for_one_plan_fails_if_another_is_put_in_force_first(driver):
    latest = driver.run(driver.submit_queued())
    for submit_change, code in (
        (lambda: driver.submit_direct(latest), "superseded"),
        (lambda: driver.submit_queued(if_match={latest.id}), "precondition_failed"),
    ):
        job = submit_change()
        put_in_force(driver.database, driver.root, None)
        assert driver.run(job).error.code == code
        put_in_force(driver.database, latest, None)


def test_a_cached_parent_gives_the_same_job_as_a_loaded_one(driver, monkeypatch):
    parent = driver.run(driver.submit_queued(cancelled=["UA2"], freeze_minutes=5))
    with patch.object(tasks, "load_program", side_effect=AssertionError):
        cached = driver.run(driver.submit_queued(cancelled=["DL3"]))
    put_in_force(driver.database, parent, None, force=True)
    monkeypatch.setattr(tasks, "_timeline_cache", TimelineCache())
    loaded = driver.run(driver.submit_queued(cancelled=["DL3"]))
    with driver.database.read() as connection:
        for load in (load_document, load_amendment):
            assert load(connection, cached.job_key) == load(connection, loaded.job_key)
