"""Write what later versions are held to: python -m tests.harness.snapshots openapi|dump"""

import json
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from dbos import DBOS

from app.store.migrate import known_versions
from tests.harness.postgres import Cluster, find_binaries
from tests.harness.process_group import Json, ProcessGroup
from tests.harness.programs import general_request

ROOT = Path(__file__).parents[2]
OPENAPI = ROOT / "docs/openapi.json"
DUMPS = ROOT / "tests/app/store/dumps"


def write_openapi(folder: Path) -> None:
    with ProcessGroup(folder) as process_group:
        document = process_group.serve("--no-worker").get("/openapi.json")
    OPENAPI.write_text(json.dumps(document, indent=1) + "\n")


def write_dumps(folder: Path) -> None:
    """Dump a planned job and a queued one, without the queue's own tables."""
    version, binaries = known_versions()[0], find_binaries()
    assert binaries is not None, "PostgreSQL's binaries are needed"
    with ProcessGroup(folder) as process_group:
        plan = _fill(process_group)
        (DUMPS / f"{version}.sqlite.sql").write_text(_sqlite_dump(folder / "afp.db"))
    with (
        Cluster(binaries) as cluster,
        ProcessGroup(folder, cluster.create_database()) as process_group,
    ):
        assert _fill(process_group) == plan
        options = ["--exclude-schema=dbos", "--inserts", "--no-owner", "--no-privileges"]
        command = [str(binaries / "pg_dump"), *options, process_group.database_url]
        lines = subprocess.check_output(command, text=True).splitlines(keepends=True)
        statements = (line for line in lines if not line.startswith(("--", "\\", "\n")))
        (DUMPS / f"{version}.postgresql.sql").write_text("".join(statements))
    (DUMPS / f"{version}.plan.json").write_text(json.dumps(plan, indent=1) + "\n")


def _fill(process_group: ProcessGroup) -> Json:
    server, worker = process_group.serve("--no-worker"), process_group.worker()
    plan = server.get(f"{server.solve(general_request())}/plan")
    worker.popen.terminate()
    worker.popen.wait()
    server.submit(general_request())
    server.kill()
    return plan


def _sqlite_dump(path: Path) -> str:
    bare_queue = path.with_name("queue.db")
    DBOS.migrate(f"sqlite:///{bare_queue}")
    with closing(sqlite3.connect(bare_queue)) as connection:
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name != 'sqlite_sequence'"
        queue_tables = connection.execute(query).fetchall()
    with closing(sqlite3.connect(path)) as connection:
        for (name,) in queue_tables:
            connection.execute(f'DROP TABLE "{name}"')
        return "".join(f"{statement}\n" for statement in connection.iterdump())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"openapi": write_openapi, "dump": write_dumps}[sys.argv[1]](Path(scratch))
