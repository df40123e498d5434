"""Use the fields that `test_new_field.py` adds to a flight, and print what becomes of them."""

import io
import json

import afp
import solver
from afp import RequestError, read_problem
from afp.intake.reading import read_request_value
from afp.readers.schedules.options import ReadingOptions
from afp.readers.schedules.reading import read_schedule


def at(time):
    return f"2026-07-01T{time}:00Z"


def request(second_id="B", **fields):
    fca = {"start": at("18:00"), "end": at("20:00"), "reduced_rate": 60, "nominal_rate": 60}
    flight = {"departure": at("18:30"), "minutes_to_fca": 10}
    return {"fca": fca, "flights": [flight | {"id": "A"} | fields, flight | {"id": second_id}]}


def on_time(flight):
    return solver.Disposition(
        flight.id, "primary", None, flight.departure, flight.departure, None, 0, 0, 0, False
    )


def errors(bad):
    try:
        read_problem(bad)
    except RequestError as error:
        return [fault.pointer for fault in error.faults]


good = request(seats=180, curfew=at("23:00"), connections=[{"to": "B7", "leaves": at("21:00")}])
problem, document = read_problem(good), read_request_value(good).document
first, (connection,) = problem.flights[0], problem.flights[0].connections
updates = {"planning_time": at("18:00"), "flights": [{"id": "A", "seats": 90, "curfew": None}]}
initial = solver.Stage(None, *[0] * 12, tuple(map(on_time, problem.flights)))
plan = solver.Plan("optimal", *[0] * 5, initial, (), (), None, ())
revised = afp.apply_changes(afp.read_program(good), updates, plan, "revision")
table = (
    f"id,departure,minutes_to_fca,seats,curfew,connections\nC,{at('18:30')},9,50,{at('23:00')},[]"
)
seen = {
    "problem": [first.seats, first.curfew, connection.to, connection.leaves],
    "explicit": json.loads(document)["flights"],
    "revised": afp.serialize_program(revised)["flights"],
    "errors": errors(request("A", seats=-1, connections=[{"leaves": "soon"}])),
    "schedule": read_schedule(io.BytesIO(table.encode()), ReadingOptions()).flights,
}
print(json.dumps(seen, default=str))
