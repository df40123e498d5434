import random

import pytest

import afp
from afp.examples.storm import storm_request
from tests.afp.intake.samples import explicit
from tests.harness.changes import generate_request
from tests.harness.programs import at, small_request


@pytest.mark.parametrize("seed", range(8))
def test_a_what_if_is_as_if_the_request_had_been_sent_so(seed):
    request = generate_request(random.Random(seed))
    program = afp.read_program(request)
    before, fca = afp.serialize_program(program), (request.get("fcas") or [request["fca"]])[0]
    change = {"reduced_rate": 1}
    fca |= change
    changes = {"fca": change} if "fca" in request else {"fcas": [change | {"id": fca["id"]}]}
    changed = afp.apply_changes(program, changes)
    assert afp.serialize_program(changed) == explicit(request)
    assert afp.serialize_program(program) == before


def test_a_new_tip_rate_reaches_the_alternates_that_were_worked_out_without_one():
    unlimited = afp.read_program(storm_request(flights=30) | {"routing": {"tip_rate": None}})
    limited = afp.apply_changes(unlimited, {"routing": {"tip_rate": 3}})
    assert any(each.uses for flight in limited.flights for each in flight.alternates)
    assert limited == afp.read_program(storm_request(flights=30) | {"routing": {"tip_rate": 3}})


def test_a_substitution_inherits_the_freeze_of_the_revision_before_it():
    first = afp.plan(small_request())
    updates = {"planning_time": at("17:00"), "freeze_minutes": 5}
    revised = afp.plan(afp.apply_changes(first.program, updates, first.plan, "revision"))
    assert revised.plan is first.plan
    traded = afp.apply_changes(revised.program, {"compress": True}, revised.plan, "substitution")
    assert traded.amendment.freeze_minutes == 5


def test_a_missing_plan_and_an_unknown_kind_are_named():
    program = afp.read_program(small_request())
    with pytest.raises(ValueError, match="requires the plan"):
        afp.apply_changes(program, {"planning_time": at("17:00")}, kind="revision")
    with pytest.raises(ValueError, match="what_if, revision, substitution"):
        afp.apply_changes(program, {}, kind="replan")
