"""`afp diff`."""

import json
import re

from tests.harness.programs import at, small_request


def cells(output, first):
    (line,) = (line for line in output.splitlines() if line.startswith(first))
    return re.split(r"\s{2,}", line.strip())


def test_it_prints_the_inputs_that_differ_and_then_the_plans(afp, server, tmp_path):
    changed = small_request(name="[bold]Wider[/bold]")
    changed["fca"]["reduced_rate"] = 60
    changed["flights"].append({"id": "[red]N1", "departure": at("19:00"), "minutes_to_fca": 9})
    jobs = [server.solve(request) for request in (small_request(), changed)]
    a, b = (job.rpartition("/")[2] for job in jobs)
    code, out, _ = afp("diff", a[:8], b[:8], "--url", server.url, "-o", "diff.json", "--limit", 3)
    assert code == 0
    assert out.startswith(f"A: {a}  Small\nB: {b}  [bold]Wider[/bold]\n\nInputs that differ\n")
    assert cells(out, "Reduced rate") == ["Reduced rate", "2", "60", "/fca/reduced_rate"]
    assert cells(out, "Flight [red]N1") == ["Flight [red]N1", "none", "added", "/flights/4"]
    cost = server.get(f"{jobs[0]}/plan")["expected_cost"]
    assert cells(out, "Expected cost")[1:] == [f"{cost:.2f}", "0.00", f"-{cost:.2f}"]
    assert cells(out, "Flights affected")[1:] == ["3", "4", "1"]
    assert "The costs are not comparable.\nThe jobs have different flights." in out
    assert cells(out, "DL3")[:4] == ["DL3", "reverted", "18:00Z north", "18:00Z primary"]
    assert json.loads((tmp_path / "diff.json").read_text()) == server.get(f"{jobs[0]}/diff/{b}")

    own = json.loads(afp("diff", a, b, "--url", server.url, "--json", "--carrier", "dl").out)
    assert [each["flight_id"] for each in own["flights"]["items"]] == ["DL3"]
    with_carrier = ("diff", a, b, "--url", server.url, "--carrier")
    assert "Flights of DL that change: 1 (1 reverted)" in afp(*with_carrier, "DL").out
    assert afp(*with_carrier, "XX").err.startswith("Error: No flight has the carrier 'XX'.")
    assert "The inputs are the same." in afp("diff", a, a, "--url", server.url).out
    unknown = afp("diff", a, "nothing", "--url", server.url)
    assert (unknown.code, unknown.out) == (1, "")
    assert "There is no job 'nothing'" in unknown.err


def test_it_says_why_a_job_has_no_plan(afp, server):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 0
    request["fca"]["reduced_rate"] = 0
    a, failed = server.solve(small_request())[9:], server.wait(server.submit(request))
    code, out, _ = afp("diff", a, failed["id"], "--url", server.url)
    assert code == 0
    assert cells(out, "Flight UA2")[:3] == [
        "Flight UA2: Longest delay allowed in minutes",
        "none",
        "0",
    ]
    assert f"B has no plan (infeasible): {failed['error']['detail']}" in out
