"""The solver's benchmark must report a wrong plan, and its what-ifs must be valid problems."""

import json

import pytest

import solver
from afp import read_problem
from afp.examples.network import network_request
from afp.examples.paper import paper_request
from benchmarks.planning import harder, stress
from benchmarks.planning.what_ifs import what_if


@pytest.mark.parametrize(
    "measure", [harder.variants, lambda file: stress.measure([file], 1)], ids=["variants", "stress"]
)
def test_a_plan_that_fails_verification_ends_the_benchmark(measure, tmp_path, monkeypatch):
    file, solve = tmp_path / "paper.json", solver.solve
    file.write_text(json.dumps(paper_request()))
    plain = read_problem(file)

    def wrong_unless_plain(problem, *arguments):
        if problem != plain:
            raise solver.VerificationError("The plan was withheld.")
        return solve(problem, *arguments)

    monkeypatch.setattr(solver, "solve", wrong_unless_plain)
    with pytest.raises(solver.VerificationError):
        list(measure(file))


@pytest.mark.parametrize("make", [paper_request, lambda: network_request(flights=60)])
def test_what_ifs_are_valid_varied_and_repeatable(make):
    problem = read_problem(make())
    drawn = [what_if(problem, seed) for seed in range(20)]
    assert [solver.find_faults(each) for each in drawn] == [[]] * 20
    assert len({(each.slot_minutes, len(each.all_scenarios)) for each in drawn}) > 10
    assert what_if(problem, 7) == drawn[7]
