import subprocess

import pytest

from app.store.migrate import migrate
from app.worker.health import unhealthy_reason
from tests.harness.process_group import AFP

pytestmark = pytest.mark.deployment


def test_the_check_passes_only_while_a_worker_on_this_host_lives(process_group, monkeypatch):
    monkeypatch.setenv("AFP_DATABASE_URL", process_group.database_url)
    assert "There is no database" in unhealthy_reason()
    migrate(process_group.database)
    failed = subprocess.run([*AFP, "worker", "--check"], capture_output=True, text=True)
    assert (failed.returncode, "is sending heartbeats" in failed.stderr) == (1, True)
    worker = process_group.worker(worker_timeout_seconds=600).ready()
    assert unhealthy_reason() is None
    with monkeypatch.context() as patch:
        patch.setattr("socket.gethostname", lambda: "elsewhere")
        assert unhealthy_reason() == "No worker on elsewhere is sending heartbeats."
    worker.kill()
    assert "No worker" in unhealthy_reason()
