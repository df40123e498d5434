"""The client and the command, in a folder whose own modules are named `app` and `solver`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from afp.examples.paper import paper_request
from tests.harness.programs import small_request
from tests.setup.installed import ENVIRONMENT, Installed, run

AFP = Path(sys.executable).with_name("afp")
SCRIPT = """
import json, sys

for name in ("numpy", "orjson", "pydantic"):
    sys.modules[name] = None  # Importing it now fails, as if it were not installed.

from afp_client import Client

with Client(sys.argv[1]) as client:
    job = client.follow(client.submit(json.load(sys.stdin))["id"])
    print(client.plan(job["id"])["status"])
"""


@pytest.fixture
def folder(tmp_path):
    for name in ("app", "solver"):
        (tmp_path / f"{name}.py").write_text(f"raise SystemExit('my own {name}.py was imported')")
    return tmp_path


def test_the_folder_does_hide_the_planners_packages(folder):
    command = [sys.executable, "-c", "import app.cli"]
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert "my own app.py" in done.stderr


def test_a_script_there_plans_on_a_server(folder, server):
    (folder / "script.py").write_text(SCRIPT)
    request = json.dumps(small_request())
    assert run(sys.executable, "script.py", server.url, input=request, cwd=folder) == "optimal\n"


def test_the_command_plans_there_in_its_own_process(folder):
    summary = run(AFP, "plan", "-", input=run(AFP, "example", "paper", cwd=folder), cwd=folder)
    assert summary.startswith("Optimal plan")


def test_a_server_started_there_has_working_child_processes(folder):
    with Installed([AFP, "serve", "--port", "0"], ENVIRONMENT, folder / "log", folder) as api:
        # A request this large is read in a helper process, and then solved in the worker's child.
        assert api.get(f"{api.solve(paper_request())}/plan")["status"] == "optimal"
