"""One job's cached plan, shared among threads."""

import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

import solver
from afp import read_problem
from afp.examples.storm import storm_request
from app.operations import plan_cache
from app.store.jobs.records import jobs_by_key
from tests.harness.programs import at, general_request, small_request

THREADS = 12


def at_once(call, arguments):
    barrier = Barrier(len(arguments))

    def together(argument):
        barrier.wait()
        return call(argument)

    with ThreadPoolExecutor(len(arguments)) as pool:
        return list(pool.map(together, arguments))


def test_twelve_calls_at_once_on_a_fresh_job_agree_with_single_calls(server):
    job = server.solve(storm_request(flights=150))
    names = [row["flight_id"] for row in server.get(f"{job}/flights")["items"]][-THREADS:]

    def why(name):
        return server.get(f"{job}/flights/{name}")["why"]

    assert at_once(why, names) == list(map(why, names))


@pytest.fixture
def restless_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


def test_threads_share_one_load_and_compute_outside_transactions(
    process_group, monkeypatch, restless_threads
):
    process_group.serve().solve(general_request())
    database, open_connections = process_group.database, []
    [(key,)] = process_group.sql("SELECT job_key FROM jobs")
    with database.read() as connection:
        job = jobs_by_key(connection, [key])[key]

    def watched(work):
        def call(*arguments):
            open_connections.append(database.engine.pool.checkedout())
            return work(*arguments)

        return call

    for name in ("parse_problem", "Explainer"):
        monkeypatch.setattr(plan_cache, name, watched(getattr(plan_cache, name)))
    problem = read_problem(general_request())
    plan = solver.solve(problem)
    names = ([row.flight_id for row in plan.initial.dispositions] * 2)[:THREADS]
    answers = at_once(lambda name: plan_cache.cached_plan(database, job).explainer.why(name), names)
    assert answers == [solver.explain(problem, plan, name) for name in names]
    assert open_connections == [0, 0]


@pytest.mark.parametrize(
    ("route", "body", "words"),
    [
        ("revisions", {"replan": True}, "that is inside the freeze"),
        ("revisions", {"cancelled": ["DL4"]}, "from a flight update"),
        ("revisions", {}, "this revision has no updates"),
        ("substitutions", {"compress": True}, "from a substitution"),
    ],
)
def test_a_locked_flight_is_told_what_locked_it(server, route, body, words):
    parent = server.solve(small_request())
    answer = server.http.post(f"{parent}/{route}", json=body | {"planning_time": at("18:13")})
    job = answer.headers["Location"]
    server.wait(answer.json()["id"])
    summary = server.get(f"{job}/flights/UA2")["why"]["summary"]
    assert "its 18:42Z departure" in summary
    assert words in summary
