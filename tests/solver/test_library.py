"""The library's operations give what the service gives, through public names alone."""

import subprocess
import sys
from dataclasses import replace
from datetime import datetime

import orjson
import pytest

import solver
from afp.intake.reading import read_request
from tests.harness.errors import ErrorLike, catch_errors
from tests.harness.programs import at, small_request
from tests.harness.waiting import until

REQUEST = small_request()
REQUEST["flights"].append(
    {"id": "UA5", "carrier": "UA", "departure": at("18:20"), "minutes_to_fca": 17, "cost_weight": 2}
)


def to_timestamp(clock):
    return datetime.fromisoformat(at(clock))


def as_json(value):
    return orjson.loads(orjson.dumps(value, option=orjson.OPT_UTC_Z))


def outline(changes):
    """Each change's flight, kind and new departure, from the changes as JSON."""
    return [(c["flight_id"], c["change"], c["after"] and c["after"]["departure"]) for c in changes]


@pytest.fixture(scope="module")
def problem():
    return read_request(orjson.dumps(REQUEST)).problem


@pytest.fixture(scope="module")
def plan(problem):
    return solver.solve(problem)


@pytest.fixture
def job(server):
    return server.solve(REQUEST)


def child_of(server, job, kind, body):
    response = server.http.post(f"{job}/{kind}", json=body)
    assert response.status_code == 202, response.text
    assert server.wait(response.json()["id"])["status"] == "succeeded"
    return f"/v1/jobs/{response.json()['id']}"


@pytest.mark.parametrize(
    ("body", "updates"),
    [
        ({}, {}),
        ({"fca": {"reduced_rate": 12}}, {"reduced_rate": 12}),
        ({"fca": {"reduced_rate": 12}, "freeze_minutes": 30}, {"reduced_rate": 12}),
        (
            {"fca": {"end": at("19:00"), "nominal_rate": 30}},
            {"end": to_timestamp("19:00"), "nominal_rate": 30},
        ),
        (
            {"clearance": [{"time": at("18:40"), "probability": 0.9}], "cancelled": ["UA5"]},
            {"clearance": [solver.Clearance(to_timestamp("18:40"), 0.9)]},
        ),
        (
            {"flights": [{"id": "N6", "departure": at("19:00"), "minutes_to_fca": 10}]},
            {"flights": [solver.Flight("N6", to_timestamp("19:00"), 10)]},
        ),
    ],
)
def test_a_revision_is_the_services(server, job, problem, plan, body, updates):
    body = {"planning_time": at("18:16"), "replan": True, "freeze_minutes": 0} | body
    child = child_of(server, job, "revisions", body)
    amended = solver.amend(problem, to_timestamp("18:16"), **updates)
    cancelled, freeze = body.get("cancelled", ()), body["freeze_minutes"]
    revision = solver.revise(problem, plan, amended, cancelled, freeze, replan=True)
    revised = solver.solve(revision.problem)
    assert revision.problem == read_request(orjson.dumps(server.get(f"{child}/request"))).problem
    served = server.get(f"{child}/plan")
    assert revised.expected_cost == pytest.approx(served["expected_cost"])
    assert outline(as_json(solver.changes_between(plan, revised))) == outline(served["changes"])


def test_a_substitution_is_the_services(server, job, problem, plan):
    body = {"carrier": "UA", "cancelled": ["UA5"], "compress": True}
    served = server.get(f"{child_of(server, job, 'substitutions', body)}/changes")
    traded, open_slots = solver.substitute(problem, plan, solver.Substitution(**body))
    changes = solver.changes_between(plan, solver.solve(traded))
    assert outline(as_json(changes)) == outline(served["changes"])
    assert as_json(open_slots) == served["open_slots"] != []


def test_a_comparison_is_the_services(server, job, problem, plan):
    until(lambda: server.http.get(f"{job}/comparison").status_code != 202, "the comparison")
    served = server.get(f"{job}/comparison")
    assert as_json(solver.compare(problem, plan)) | {"status": "succeeded"} == served


def test_an_explanation_is_the_services(server, job, problem, plan):
    for row in plan.initial.dispositions:
        served = server.get(f"{job}/flights/{row.flight_id}")["why"]
        assert as_json(solver.explain(problem, plan, row.flight_id)) == served


@pytest.mark.parametrize(
    ("flight_id", "code"), [("XX9", "unknown_flight"), ("DL4", "unaffected_flight")]
)
def test_only_an_affected_flight_can_be_explained(problem, plan, flight_id, code):
    errors = catch_errors(solver.explain, problem, plan, flight_id)
    assert errors == {"/flight_id": ErrorLike(code, flight_id=flight_id)}


def test_the_plan_of_another_problem_is_not_explained(problem, plan):
    errors = catch_errors(
        solver.explain, replace(problem, flights=problem.flights[1:]), plan, "UA2"
    )
    assert errors == {"/plan": ErrorLike("plan_mismatch")}


def test_a_plan_can_stand_for_its_initial_dispositions(problem, plan):
    amended, compress = (
        solver.amend(problem, to_timestamp("18:16")),
        solver.Substitution(compress=True),
    )
    for operation, argument in (
        (solver.revise, amended),
        (solver.substitute, compress),
        (solver.recourse_at, to_timestamp("18:30")),
    ):
        expected = operation(problem, plan.initial.dispositions, argument)
        assert operation(problem, plan, argument) == expected


def test_importing_the_operations_loads_no_heavy_package():
    code = "import sys, solver\nprint(*{'numba', 'ortools', 'scipy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
