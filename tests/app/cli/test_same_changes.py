"""The library, the command line and the API make the same program of the same changes."""

import random
import re

import pytest

import afp as library
import solver
from tests.harness.changes import generate_change, generate_request

ROUTES = {"what_if": "what-if", "revision": "revisions", "substitution": "substitutions"}
COMMANDS = {"what_if": "what-if", "revision": "revise", "substitution": "substitute"}


@pytest.mark.parametrize("seed", range(4))
def test_random_changes_give_one_program_and_one_cost(afp, save, server, seed):
    rng = random.Random(seed)
    request = generate_request(rng)
    result = library.plan(request)
    api_job, cli_job = server.solve(request), server.solve(request).rpartition("/")[2]
    applied_count = 0
    for step in range(5):
        kind, body = generate_change(
            rng, *(server.get(f"{api_job}/{n}") for n in ("request", "plan"))
        )
        body["name"] = f"Step {step}"
        response = server.http.post(f"{api_job}/{ROUTES[kind]}", json=body)
        outcome = afp(COMMANDS[kind], cli_job, save("changes.json", body), "--url", server.url)
        try:
            program = library.apply_changes(result.program, body, result.plan, kind)
        except library.RequestError as error:
            errors = [(each["pointer"], each["detail"]) for each in response.json()["errors"]]
            assert errors == [(each.pointer, each.detail) for each in error.faults]
            assert outcome.code == 1
            continue
        job = server.wait(response.json()["id"])
        try:
            result = library.plan(program)
        except solver.InfeasibleError:
            assert job["error"]["code"] == "infeasible" and outcome.code != 0
            continue
        api_job, cli_job = f"/v1/jobs/{job['id']}", re.match(r"Job ([\w-]+)", outcome.out)[1]
        for path in (api_job, f"/v1/jobs/{cli_job}"):
            assert server.get(f"{path}/request") == library.serialize_program(program)
            assert server.get(f"{path}/plan")["expected_cost"] == result.expected_cost
        applied_count += 1
    assert applied_count >= 3
