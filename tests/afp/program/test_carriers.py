"""What a carrier may change."""

from datetime import UTC, datetime, timedelta

import pytest

import afp
import solver
from afp.program.carrier_changes import apply_carrier_changes, restrict_errors
from afp.program.carriers import CarrierAccessError, require_own_flights
from afp.schema.revision import RevisionRequest, SubstitutionRequest
from solver.errors import build_error
from tests.harness.programs import at, stream_request

REQUEST = {
    "fca": {"start": at("18:00"), "end": at("22:00"), "reduced_rate": 6, "nominal_rate": 60},
    "planning_time": at("16:00"),
    "slot_minutes": 10,
    "flights": [
        {"id": f"{carrier}{n}", "carrier": carrier, "minutes_to_fca": 30 + n}
        | {"departure": at("17:30")}
        for n, carrier in enumerate(["UA", "DL"] * 3)
    ],
}


@pytest.fixture(scope="module")
def program():
    return afp.read_program(REQUEST)


def substitute(program, **body):
    return afp.apply_changes(program, body, afp.plan(program).plan, "substitution")


def test_own_slots_only_leaves_another_carriers_open_slot_as_it_is(program):
    first, second = sorted(afp.plan(program).plan.initial.dispositions, key=lambda r: r.fca_time)[
        :2
    ]
    carriers = {flight.id: flight.carrier for flight in program.flights}
    other, own = carriers[first.flight_id], carriers[second.flight_id]
    assert other != own
    opened = substitute(program, carrier=other, cancelled=[first.flight_id])
    (slot,) = opened.amendment.open_slots
    body = {"carrier": own, "cancelled": [second.flight_id], "compress": True}
    assert slot not in substitute(opened, **body).amendment.open_slots
    kept, vacated = substitute(opened, **body, own_slots_only=True).amendment.open_slots
    assert kept == slot
    assert vacated.carrier == own and vacated.time > second.fca_time


def create_update(**body):
    return RevisionRequest.model_validate({"planning_time": at("16:05")} | body)


@pytest.mark.parametrize("flight", [{"id": "DL1"}, {"id": "DL9", "departure": at("19:00")}])
@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("carrier", "UA"),
        ("carrier", None),
        ("exempt", True),
        ("cost_weight", 9),
        ("max_delay_minutes", 0),
        ("unscheduled", False),
    ],
)
def test_a_carrier_cannot_give_away_a_flight_or_raise_its_priority(program, flight, field, value):
    with pytest.raises(CarrierAccessError) as error:
        require_own_flights(program, create_update(flights=[flight | {field: value}]), "DL")
    assert [each.pointer for each in error.value.faults] == [f"/flights/0/{field}"]


def test_a_carrier_may_use_call_signs_repeat_values_and_add_its_own_flights(program):
    flights = [
        {"id": "DAL1", "carrier": "dl", "exempt": False, "cost_weight": 1},
        {"id": "POPUP", "departure": at("19:00")},
    ]
    allowed = require_own_flights(program, create_update(flights=flights, cancelled=["DAL3"]), "dl")
    assert [(f.id, f.carrier) for f in allowed.flights] == [("DL1", "DL"), ("POPUP", "DL")]
    assert allowed.cancelled == ["DL3"]


def test_a_carrier_advances_a_replayed_program_by_at_most_an_hour(program):
    require_own_flights(program, create_update(planning_time=at("19:00")), "DL")
    with pytest.raises(CarrierAccessError, match="must not be after 2026-07-01T19:00"):
        require_own_flights(program, create_update(planning_time=at("19:01")), "DL")


def test_a_carrier_cannot_advance_a_live_program_past_the_present():
    now = datetime.now(UTC).replace(microsecond=0)
    program = afp.read_program(stream_request(now + timedelta(hours=1)))
    require_own_flights(program, create_update(planning_time=now.isoformat()), "DL")
    early = create_update(planning_time=(now + timedelta(minutes=20)).isoformat())
    with pytest.raises(CarrierAccessError, match="planning_time"):
        require_own_flights(program, early, "DL")


def test_a_carriers_name_and_freeze_are_not_inherited(program):
    frozen = substitute(program, compress=True, freeze_minutes=600, name="Storm")
    plan = afp.plan(frozen).plan
    swap = SubstitutionRequest(swaps=[["DL1", "DL3"]], freeze_minutes=0)
    with pytest.raises(afp.RequestError, match="is frozen"):
        apply_carrier_changes(frozen, swap, plan, "DL")
    compression = SubstitutionRequest(compress=True, freeze_minutes=900, name="Mine")
    changed = apply_carrier_changes(frozen, compression, plan, "DL")
    assert (changed.name, changed.amendment.freeze_minutes) == ("Storm", 600)


def test_errors_about_other_carriers_flights_are_replaced(program):
    errors = [
        build_error("", "departed", "{flight_id} left at {time}.", flight_id=each, time="17:30")
        for each in ("DL1", "UA0", "UA2")
    ]
    arguments = program, create_update(), "DL"
    with pytest.raises(afp.RequestError) as invalid, restrict_errors(*arguments):
        raise afp.RequestError(errors)
    own, other = invalid.value.faults
    assert own == errors[0]
    assert (other.code, other.params) == ("conflict", {})
    with pytest.raises(solver.InfeasibleError) as infeasible, restrict_errors(*arguments):
        raise solver.InfeasibleError("UA0 and DL1 do not fit.", ["UA0", "DL1"], ["UA0"])
    assert infeasible.value.flight_ids == ("DL1",)
    assert "UA0" not in repr(infeasible.value)
