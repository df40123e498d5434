"""The defaults of `planning_time` and `recovery_minutes`."""

import json
from datetime import UTC, datetime, timedelta

import pytest

import solver
from afp.analysis.scoring import score_body
from afp.intake.reading import read_request_value
from tests.afp.geography.scenes import EASTBOUND, WALL
from tests.afp.intake.samples import explicit
from tests.harness.programs import stream_request


def build_request(started_minutes_ago, **fields):
    """A three-hour program, whose first flight departs 30 minutes before it starts."""
    start = datetime.now(UTC) - timedelta(minutes=started_minutes_ago)
    return stream_request(start.replace(microsecond=0), **fields)


def format_time(minutes_from_now):
    return (datetime.now(UTC) + timedelta(minutes=minutes_from_now)).isoformat()


@pytest.mark.parametrize("started_minutes_ago", [-25, 65, 175])
def test_an_active_program_gets_no_controlled_departure_in_the_past(started_minutes_ago):
    before = datetime.now(UTC).replace(microsecond=0)
    read = read_request_value(build_request(started_minutes_ago))
    now = datetime.fromisoformat(json.loads(read.document)["planning_time"])
    assert before <= now == read.problem.planning_time <= datetime.now(UTC)
    rows = solver.solve(read.problem).initial.dispositions
    assert {row.exempt for row in rows} == {False, True}
    assert all(row.exempt or row.departure >= now for row in rows)
    assert "under way" in read.warnings[0]


@pytest.mark.parametrize("started_minutes_ago", [-35, 185])
def test_a_program_that_has_not_begun_or_has_ended_gets_no_planning_time(started_minutes_ago):
    assert "planning_time" not in explicit(build_request(started_minutes_ago))


def test_a_null_planning_time_means_that_no_flight_has_departed_and_is_recorded():
    request = explicit(build_request(65, planning_time=None))
    assert request["planning_time"] is None
    assert read_request_value(request).problem.planning_time is None


def test_scenarios_that_have_passed_are_dropped_and_the_rest_conditioned():
    clearance = [{"time": format_time(m), "probability": 0.2} for m in (-10, 30)]
    scenarios = [
        {"id": "eases", "time": format_time(-5), "probability": 0.1, "rates": {"A": 3}},
        {"id": "clears", "after": "eases", "time": format_time(40), "probability": 0.2},
        {"id": "late", "time": format_time(50), "probability": 0.1, "rates": {"A": 4}},
    ]
    read = read_request_value(build_request(65, clearance=clearance, scenarios=scenarios))
    remaining = [(each.id, each.probability) for each in read.problem.all_scenarios]
    assert remaining == [(None, 0.4), ("late", 0.2)]
    assert "(3 in all) are dropped" in read.warnings[1]


def test_the_explicit_form_records_the_recovery_and_reads_back_the_same():
    request = explicit(stream_request())
    assert request["fca"]["recovery_minutes"] == 180
    assert explicit(request) == request


def test_a_recovery_that_is_edited_in_the_explicit_form_is_kept_as_given():
    request = explicit(stream_request())
    request["fca"]["recovery_minutes"] = 30
    fca = explicit(request)["fca"]
    assert fca["recovery_minutes"] == 30 and "computed_recovery_minutes" not in fca


def test_flights_that_the_longer_recovery_affects_get_alternates():
    request = stream_request()
    request["fca"]["geometry"] = WALL
    for flight in request["flights"]:
        flight |= {"route": EASTBOUND, "minutes_to_fca": None}
    read = read_request_value(request)
    unaffected = {each.flight_id for each in solver.solve(read.problem).unaffected}
    assert read.problem.fca.recovery_minutes > 120 and unaffected
    assert all(each.alternates for each in read.problem.flights if each.id not in unaffected)


def test_a_plan_that_was_made_earlier_is_scored_without_the_clock():
    problem = read_request_value(build_request(65, planning_time=None)).problem
    start = problem.fca.start
    initial = [
        {"flight_id": each.flight_id, "departure": each.departure.isoformat()}
        for each in solver.ration_by_schedule(problem)
    ]
    assert score_body({"request": stream_request(start), "initial": initial})["valid"]
