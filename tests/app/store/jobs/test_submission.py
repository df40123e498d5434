from concurrent.futures import ThreadPoolExecutor

import pytest

from app.runtime.caller import Caller
from app.store.jobs import work
from app.store.jobs.records import JobGoneError, list_jobs
from app.store.jobs.removal import delete_job
from app.store.jobs.submission import Idempotency, QueueFullError
from app.web.translation import translate


def test_a_full_queue_gives_429_but_still_replays(service, new_job):
    service.queue.capacity = 1
    key = Idempotency.of("key", b"body")
    first = new_job(key)
    with pytest.raises(QueueFullError) as refusal:
        new_job()
    answer = translate(refusal.value)
    assert (answer.status, answer.headers) == (429, {"Retry-After": "5"})
    assert new_job(key) == first
    with service.database.write() as connection:
        work.cancel(connection, "plan", first.job_key)
    assert new_job().status == "queued"


def test_a_job_and_its_queued_work_exist_together_or_not_at_all(service, new_job, monkeypatch):
    enqueue = service.queue.enqueue

    def enqueue_then_die(*args):
        enqueue(*args)
        raise ConnectionError

    kept = new_job()
    monkeypatch.setattr(service.queue, "enqueue", enqueue_then_die)
    with pytest.raises(ConnectionError):
        new_job()
    with service.database.read() as connection:
        assert list_jobs(connection, Caller(""), None, 10) == [kept]
    assert len(service.queue.client.list_workflows(load_input=False)) == 1


def test_of_changes_made_together_against_one_parent_only_one_is_taken(new_job):
    parent = new_job()
    with ThreadPoolExecutor(8) as pool:
        tries = [pool.submit(new_job, parent=parent, kind="revision") for _ in range(8)]
    (child,) = [each.result() for each in tries if not each.exception()]
    refusals = [translate(each.exception()) for each in tries if each.exception()]
    assert (child.parent_id, child.kind) == (parent.id, "revision")
    assert {(e.status, e.code, e.extra["job_id"]) for e in refusals} == {
        (409, "superseded", child.id)
    }


def test_a_parent_takes_another_change_after_a_cancelled_one_or_as_a_branch(service, new_job):
    parent = new_job()
    cancelled = new_job(parent=parent, kind="revision")
    with service.database.write() as connection:
        work.cancel(connection, "plan", cancelled.job_key)
    second = new_job(parent=parent, kind="substitution")
    third = new_job(parent=parent, kind="revision", branch=True)
    with service.database.read() as connection:
        assert list_jobs(connection, Caller(""), None, 2, parent_id=parent.id) == [third, second]


def test_a_deleted_parent_takes_no_change_and_leaves_its_children(service, new_job):
    parent = new_job()
    child = new_job(parent=parent, kind="revision")
    with service.database.write() as connection:
        delete_job(connection, parent.job_key)
        (left,) = list_jobs(connection, Caller(""), None, 10)
    assert (left.id, left.parent_id) == (child.id, None)
    with pytest.raises(JobGoneError):
        new_job(parent=parent, kind="revision")
