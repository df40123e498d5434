import dataclasses
import random

import pytest

import afp
from tests.afp.intake.samples import explicit
from tests.harness.changes import generate_request
from tests.harness.programs import at, crossings, small_request


@pytest.mark.parametrize("seed", range(12))
def test_a_program_is_written_in_the_form_in_which_it_was_read(seed):
    request = generate_request(random.Random(seed))
    assert afp.serialize_program(afp.read_program(request)) == explicit(request)


def test_the_short_forms_and_the_long_ones_give_one_program():
    short = small_request()
    short["fca"]["id"] = "A"
    long = small_request(scenarios=short["clearance"])
    del long["clearance"]
    steps = [{"from": at("18:00"), "rate": 2}]
    long["fcas"] = [long.pop("fca") | {"id": "A", "reduced_rate": steps}]
    for route in (*long["flights"], *long["flights"][2]["alternates"][0]["hybrids"]):
        route["crossings"] = crossings(A=route.pop("minutes_to_fca"))
    program = afp.read_program(short)
    assert program == afp.read_program(long)
    assert (program.fca, program.clearance, program.flights[0].minutes_to_fca) == (None, (), None)


def test_a_program_is_immutable():
    program = afp.read_program(small_request())
    for part, name in ((program, "name"), (program.flights[0], "route"), (program.fcas[0], "end")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(part, name, None)
