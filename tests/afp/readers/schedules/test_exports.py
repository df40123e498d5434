import pytest

import solver
from afp.examples.storm import storm_request
from afp.exports.sheets import plan_csv, plan_workbook
from afp.exports.slot_list import slot_list
from afp.intake.reading import read_request_value
from tests.afp.readers.schedules.samples import read

SLOT_LIST_FIELDS = ("id", "origin", "destination", "departure", "exempt")


def airportless_request():
    start, end = "2026-07-31T23:00:00Z", "2026-08-01T02:00:00Z"
    flights = [
        {"id": name, "carrier": "Air One", "departure": "2026-07-31T23:50:00Z", "minutes_to_fca": 9}
        for name in ("=1+1", "Zürich 7", "007", "B")
    ]
    fca = {"start": start, "end": end, "reduced_rate": 8, "nominal_rate": 60}
    return {"fca": fca, "flights": flights, "slot_minutes": 0.5}


@pytest.mark.parametrize("make", [airportless_request, lambda: storm_request(flights=120)])
def test_every_export_gives_back_the_flights_as_scheduled(make):
    request = read_request_value(make())
    plan = solver.solve(request.problem)
    assert any(row.ground_delay_minutes for row in plan.initial.dispositions)
    affected = {row.flight_id: row for row in plan.initial.dispositions}
    expected = {
        flight.id: {
            "id": flight.id,
            "carrier": flight.carrier,
            "origin": flight.origin,
            "destination": flight.destination,
            "departure": f"{flight.departure:%Y-%m-%dT%H:%M:%SZ}",
            "exempt": affected[flight.id].exempt,
        }
        for flight in request.problem.flights
        if flight.id in affected
    }
    for content, fields in (
        (plan_csv(request.document, plan), (*SLOT_LIST_FIELDS, "carrier")),
        (plan_workbook(request.document, plan), (*SLOT_LIST_FIELDS, "carrier")),
        (slot_list(request.problem, plan.initial, None), SLOT_LIST_FIELDS),
    ):
        schedule = read(content)
        assert schedule.skipped == []
        assert {flight["id"]: flight for flight in schedule.flights} == {
            name: {field: flight[field] for field in fields if flight[field] is not None}
            for name, flight in expected.items()
        }
