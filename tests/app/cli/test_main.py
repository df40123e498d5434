import json
import re
import subprocess
import sys
from importlib.metadata import version

import pytest

from afp.examples.catalogue import EXAMPLES
from app.cli import commands, planning
from tests.harness.process_group import AFP

HEAVY = {"fastapi", "httpx", "numba", "numpy", "ortools", "pydantic", "shapely", "sqlalchemy"}


def run_traced(*arguments, **how):
    """What the command prints in a process of its own, and the packages that it imports."""
    command = [sys.executable, "-X", "importtime", "-m", "app.cli", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True, **how)
    return done.stdout, set(re.findall(r"(?m)^import time:.*\| +(\w+)", done.stderr))


def test_help_lists_every_command_and_loads_nothing_heavy():
    printed, loaded = run_traced("--help")
    assert all(f" {name} " in printed for name in ("plan", "why", "example", "worker"))
    assert "typer" in loaded
    assert (HEAVY - {"pydantic"}).isdisjoint(loaded)  # Typer converts arguments with Pydantic.


def test_no_help_shows_a_python_type(afp):
    for command in ([], *([name] for name in commands._COMMANDS)):
        printed = afp(*command, "--help").out
        assert "--help" in printed and not re.search(r"<\w", printed), printed


def test_printing_an_example_does_not_even_load_typer(afp):
    printed, loaded = run_traced("example", "paper")
    assert printed == afp("example", "paper").out
    assert "orjson" in loaded
    assert (HEAVY | {"rich", "typer"}).isdisjoint(loaded)


def test_planning_without_geography_loads_neither_it_nor_the_service():
    printed, loaded = run_traced("plan", "-", input=json.dumps(EXAMPLES["paper"]()))
    assert printed.startswith("Optimal plan")
    assert loaded.isdisjoint({"fastapi", "httpx", "pyproj", "shapely", "sqlalchemy"})


def test_the_solver_loads_while_standard_input_is_awaited():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*AFP, "plan", "-"], text=True, **pipes) as command:
        assert "Loading the solver" in command.stderr.readline()
        printed, _ = command.communicate(json.dumps(EXAMPLES["paper"]()))
    assert (command.returncode, printed[:12]) == (0, "Optimal plan")


def test_the_process_exits_with_the_commands_status():
    for arguments, status in ((["example", "papre"], 1), (["plann"], 2)):
        assert subprocess.run([*AFP, *arguments], capture_output=True).returncode == status


def test_version(afp):
    assert afp("--version").out == f"afp {version('afp-planner')}\n"


def test_examples_are_listed_and_printed(afp):
    assert all(f"\n{name} " in afp("example").out for name in EXAMPLES)
    assert len(json.loads(afp("example", "paper").out)["flights"]) == 200


def test_an_unknown_example_is_refused_with_the_known_ones(afp):
    outcome = afp("example", "papre")
    assert (outcome.code, outcome.out) == (1, "")
    assert all(name in outcome.err for name in EXAMPLES)


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_a_bad_setting_is_named_in_one_line(afp, monkeypatch, command):
    monkeypatch.setenv("AFP_DATABASE_URL", "nonsense")
    outcome = afp(command)
    (line,) = outcome.err.splitlines()
    assert outcome.code == 1
    assert line.startswith("Error: AFP_DATABASE_URL: ")


def test_a_bug_shows_no_traceback_unless_asked(afp, save, monkeypatch):
    monkeypatch.setattr(planning, "make_plan", lambda *_: 1 / 0)
    outcome = afp("plan", save("request.json", {}))
    assert (outcome.code, "AFP_TRACEBACK=1" in outcome.err) == (1, True)
    monkeypatch.setenv("AFP_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        afp("plan", "request.json")


def test_control_characters_never_reach_the_terminal(afp):
    assert afp("plan", "a\x1b[2Jb").err == "Error: a\\x1b[2Jb: No such file or directory\n"


def test_a_long_list_of_faults_is_cut(afp, save):
    outcome = afp("plan", save("request.json", {"flights": [{"id": str(n)} for n in range(99)]}))
    lines = outcome.err.splitlines()
    assert len(lines) == 51
    assert lines[-1].endswith(" more")
