"""How API keys share the queue."""

import json

import pytest

from app.store.jobs import work
from app.store.jobs.comparisons import ensure_comparison
from app.store.jobs.drafts import read_draft
from app.store.jobs.submission import QueueFullError, submit
from tests.harness.programs import small_request


@pytest.fixture
def queue_for(service):
    draft = read_draft(json.dumps(small_request()).encode())
    return lambda owner, **options: submit(service.queue, owner, draft, **options)


def test_a_worker_takes_keys_in_turn_after_what_an_earlier_release_queued(
    each_process_group, queue_for, monkeypatch
):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("app.store.queue.next_round", lambda *_: None)
        queue_for("o")
    for owner in "aaaabbc":
        queue_for(owner)
    worker = each_process_group.worker()
    worker.await_event("job solved", job_id=queue_for("a").id)
    order = each_process_group.sql("SELECT owner FROM jobs ORDER BY started_at")
    assert "".join(owner for (owner,) in order) == "oabcabaaa"


def test_keys_that_send_one_job_at_a_time_do_not_starve_a_backlog(service, queue_for):
    def take_next():
        waiting = service.queue.client.list_workflows(status="ENQUEUED")
        with service.database.write() as connection:
            for entry in sorted(waiting, key=lambda each: (each.priority, each.created_at)):
                task, key = entry.input["args"]
                if lease := work.claim(connection, task, key, entry.workflow_id, "token"):
                    return lease
        raise AssertionError("Nothing is queued.")

    owners = {queue_for(owner).job_key: owner for owner in "aaaaabcd"}
    served = ""
    for _ in range(16):
        lease = take_next()
        with service.database.write() as connection:
            work.succeed(connection, lease, {"gap": 0})
        served += (owner := owners[lease.job_key])
        if owner != "a":
            owners[queue_for(owner).job_key] = owner
    assert served.count("a") >= 4, served


def test_by_default_no_key_of_several_can_fill_the_queue(service, queue_for):
    service.queue.capacity, service.queue.is_shared = 8, True
    jobs = [queue_for("a") for _ in range(4)]
    with pytest.raises(QueueFullError, match=r"4 job.* your share"):
        queue_for("a")
    with pytest.raises(QueueFullError, match="your share"):
        ensure_comparison(service.queue, jobs[0])
    assert queue_for("b").status == "queued"
    service.queue.is_shared = False
    assert queue_for("a").status == "queued"


def test_a_carrier_key_has_its_own_share_and_its_own_turns(service, queue_for):
    service.queue.capacity, service.queue.is_shared = 8, True
    jobs = [queue_for("faa", created_by="faa/DL") for _ in range(4)]
    with pytest.raises(QueueFullError, match="your share"):
        queue_for("faa", created_by="faa/DL")
    jobs += [queue_for("faa"), queue_for("faa", created_by="faa/UA")]
    waiting = service.queue.client.list_workflows(status="ENQUEUED")
    rounds = {entry.input["args"][1]: entry.priority for entry in waiting}
    assert [rounds[job.job_key] for job in jobs] == [1, 2, 3, 4, 2, 2]


def test_the_operator_may_set_each_keys_limit_which_counts_comparisons(service, queue_for):
    service.queue.capacity_per_key = 2
    ensure_comparison(service.queue, queue_for("a"))
    with pytest.raises(QueueFullError, match="2 job"):
        queue_for("a")
    assert queue_for("b").status == "queued"
