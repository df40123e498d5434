from unittest.mock import patch

import pytest

from app.runtime.serialisation import to_json
from app.runtime.settings import Settings
from app.store.jobs import work
from app.store.jobs.drafts import read_draft
from app.store.jobs.submission import submit
from app.store.jobs.tables import jobs
from app.worker import tasks
from tests.harness.programs import small_request


@pytest.fixture
def lease(service, monkeypatch):
    """On a job that `tasks.perform` can plan in this process."""
    job = submit(service.queue, "", read_draft(to_json(small_request())), None)
    monkeypatch.setattr(tasks, "_database", lambda: service.database)
    monkeypatch.setattr(tasks, "tell_parent", lambda note: None)
    with service.database.write() as connection:
        workflow_id = connection.execute(jobs.select()).one().workflow_id
        return work.claim(connection, "plan", job.job_key, workflow_id, "token")


def test_a_job_that_was_queued_before_a_cap_on_time_obeys_it(lease, monkeypatch):
    monkeypatch.setattr(tasks, "_settings", lambda: Settings(max_time_limit_seconds=7))
    with patch("solver.solve", wraps=tasks.solver.solve) as solve:
        tasks.perform(lease)
    assert solve.call_args.args[0].options.time_limit_seconds == 7


def test_no_transaction_is_open_while_a_request_is_parsed_or_solved(service, lease, monkeypatch):
    database, in_use = service.database, []

    def watch(module, name):
        def watched(*args, **kwargs):
            in_use.append(database.engine.pool.checkedout())
            return function(*args, **kwargs)

        function = getattr(module, name)
        monkeypatch.setattr(module, name, watched)

    watch(tasks, "parse_problem")
    watch(tasks.solver, "solve")
    watch(tasks, "plan_rows")
    assert "solve_seconds" in tasks.perform(lease)
    assert in_use == [0, 0, 0]
