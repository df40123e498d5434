import json
import os
import signal
import socket
import subprocess
import sys

import pytest

from tests.afp.geography.scenes import WALL, scene
from tests.afp.geography.test_tips import stream

# One entry every ten minutes, for two flights due together: the lighter waits ten minutes.
REQUEST = {
    "fca": {
        "start": "2026-07-01T18:00:00Z",
        "end": "2026-07-01T20:00:00Z",
        "reduced_rate": 6,
        "nominal_rate": 60,
    },
    "clearance": [{"time": "2026-07-01T18:04:00Z", "probability": 0.5}],
    "flights": [
        {"id": "A", "carrier": "[red]A", "departure": "2026-07-01T18:00:00Z", "minutes_to_fca": 28},
        {"id": "B", "departure": "2026-07-01T18:00:00Z", "minutes_to_fca": 28, "cost_weight": 2},
    ],
}
NO_PLAN = REQUEST | {"flights": [f | {"max_delay_minutes": 0} for f in REQUEST["flights"]]}
FAULTY = REQUEST | {"slot_minuts": 2, "flights": [{**REQUEST["flights"][0], "cost_weight": -1}]}


@pytest.fixture(params=["in process", "on a service"])
def where(request):
    if request.param == "in process":
        return []
    return ["--url", request.getfixturevalue("server").url]


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_the_summary_is_the_result_and_progress_goes_to_standard_error(afp, save, where):
    outcome = afp("plan", save("request.json", REQUEST), *where)
    assert outcome.code == 0
    assert outcome.out.startswith("Optimal plan: expected cost 7.00 ")
    assert ["18:04Z", "0.50", "4.00", "4", "0", "2", "0", "0"] in rows(outcome.out)
    assert ["lasts", "0.50", "10.00", "10", "0", "2", "0", "0"] in rows(outcome.out)
    assert ["18:04Z", "1", "6.00", "0", "0.00", "0", "0.00"] in rows(outcome.out)
    assert "\n[red]A " in outcome.out
    assert ("Job " if where else "cost 7.00, bound 7.00, gap 0.000%") in outcome.err


def test_the_papers_example_is_planned_through_a_pipe(afp):
    outcome = afp("plan", "-", stdin=afp("example", "paper").out)
    assert outcome.out.startswith("Optimal plan: expected cost 2292.19 ")


def test_the_plan_saved_in_process_is_the_one_that_a_service_gives(afp, save, server, tmp_path):
    save("request.json", REQUEST)
    assert afp("plan", "request.json", "--output", "plan.json").code == 0
    printed = afp("plan", "request.json", "--output", "-", "--url", server.url).out
    assert json.loads((tmp_path / "plan.json").read_text()) == json.loads(printed)


def test_a_request_saved_in_utf_16_is_read(afp, where):
    assert afp("plan", "-", *where, stdin=json.dumps(REQUEST).encode("utf-16")).code == 0


def test_a_request_with_no_flights_has_a_summary(afp, save):
    outcome = afp("plan", save("request.json", REQUEST | {"flights": [], "clearance": []}))
    assert outcome.out.startswith("Optimal plan: expected cost 0.00 ")


def test_the_summary_shows_how_full_each_resource_is(afp, save):
    use = {"resource_id": "gate", "minutes_to_resource": 5}
    alternates = [{"id": "north", "extra_minutes": 0.1, "uses": [use]}]
    request = REQUEST | {
        "resources": [{"id": "gate", "rate": 4}],
        "flights": [flight | {"alternates": alternates} for flight in REQUEST["flights"]],
    }
    assert ["gate", "1", "1", "1", "1", "1"] in rows(afp("plan", save("r.json", request)).out)


def test_every_fault_is_listed_with_its_place(afp, save, where):
    outcome = afp("plan", save("request.json", FAULTY), *where)
    assert (outcome.code, outcome.out) == (1, "")
    assert "/slot_minuts: " in outcome.err
    assert "/flights/0/cost_weight: " in outcome.err


def test_nan_reaches_the_check_that_refuses_it(afp, save, where):
    flights = [REQUEST["flights"][0] | {"max_delay_minutes": float("nan")}]
    outcome = afp("plan", save("request.json", REQUEST | {"flights": flights}), *where)
    assert (outcome.code, "/flights/0/max_delay_minutes" in outcome.err) == (1, True)


def test_a_request_with_no_plan_says_what_to_relax(afp, save, where):
    outcome = afp("plan", save("request.json", NO_PLAN), *where)
    assert (outcome.code, outcome.out) == (1, "")
    assert "No plan (infeasible)" in outcome.err
    assert "max_delay_minutes" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.json"], "absent.json: No such file"),
        (["."], "Is a directory"),
        (["broken.json"], "broken.json: Not valid JSON at line 1"),
        (["-"], "Standard input: "),
        (["request.json", "-o", "absent/plan.json"], "there is no folder absent"),
        (["request.json", "-o", "."], "it is a folder"),
        (["request.json", "-o", "./request.json"], "it is an input"),
        (["request.json", "--url", "ftp://localhost"], "must look like"),
    ],
)
def test_a_failure_is_one_line_and_comes_before_any_solving(afp, save, arguments, message):
    save("request.json", REQUEST)
    save("broken.json", '{"fca":')
    outcome = afp("plan", *arguments)
    (line,) = outcome.err.splitlines()
    assert (outcome.code, outcome.out) == (1, "")
    assert message in line


def test_a_service_that_is_not_there_is_named_without_its_password(afp, save, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("AFP_URL", f"http://me:hidden@{address}")
        outcome = afp("plan", save("request.json", REQUEST))
    assert outcome.code == 1
    assert outcome.err.startswith(f"Error: No answer from http://{address}: ")


def test_a_key_is_asked_for_and_ctrl_c_cancels_the_job(afp, save, process_group):
    server = process_group.serve("--no-worker", api_keys="ops:a-long-secret")
    arguments = ["plan", save("request.json", REQUEST), "--url", server.url]
    assert "AFP_API_KEY" in afp(*arguments).err
    with subprocess.Popen(
        [sys.executable, "-m", "app.cli", *arguments],
        env=os.environ | {"AFP_API_KEY": "a-long-secret"},
        stderr=subprocess.PIPE,
        text=True,
        # A test run in a shell's background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        assert any("Waiting for a worker" in line for line in command.stderr)
        command.send_signal(signal.SIGINT)
        assert command.stderr.read().endswith("is cancelled.\nInterrupted.\n")
    assert command.returncode == 130
    assert process_group.sql("SELECT status FROM jobs") == [("cancelled",)]


def test_a_plan_that_crowds_a_tip_is_warned_of_here_and_on_a_service(afp, save, server):
    request = scene(WALL, *stream(50, 1), fca={"id": "W", "reduced_rate": 0})
    request["routing"] = {"tip_rate": None}
    file = save("request.json", json.dumps(request, default=str))
    for where in ([], ["--url", server.url]):
        assert afp("plan", file, *where).err.count("rerouted flights past the W north tip") == 1
