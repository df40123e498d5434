"""All that differs between two jobs' requests, and what that means for comparing their costs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from afp.analysis.diff.differences import Difference
from afp.analysis.diff.flight_inputs import FlightInputDifferences, flight_differences
from afp.analysis.diff.program_inputs import program_differences
from afp.schema.explicit_form import Json

NoteCode = Literal[
    "other_costs",
    "other_flights",
    "other_odds",
    "other_time",
    "other_locks",
    "other_affected",
    "within_gaps",
]

_PROBABILITIES = re.compile(r"/(clearance|scenarios)/\d+(/(probability|time|after))?")


@dataclass(frozen=True)
class Note:
    """Something to know before drawing a conclusion from the two costs."""

    code: NoteCode
    detail: str


@dataclass(frozen=True)
class InputDiff:
    """How two requests differ.

    Attributes:
        program: The differences outside the flights.
        flights: Those in the flights.
        obstacles: Why the two costs are not comparable, if they are not.
        remarks: What else helps to explain a difference in cost.
    """

    program: list[Difference]
    flights: FlightInputDifferences
    obstacles: list[Note]
    remarks: list[Note]


def input_diff(a: Json, b: Json) -> InputDiff:
    """Compare two explicit requests."""
    program = program_differences(a, b)
    flights = flight_differences(a, b, program)
    return InputDiff(program, flights, list(_obstacles(program, flights)), list(_remarks(a, b)))


def _obstacles(program: Sequence[Difference], flights: FlightInputDifferences) -> Iterator[Note]:
    # To allow airborne holding is to lift a limit, and changes the price of nothing.
    priced = {each.pointer for each in program if None not in (each.a, each.b)}
    if any(each.startswith("/costs/") or each == "/options/delay_exponent" for each in priced):
        detail = "The jobs put different costs on a minute, so compare minutes rather than costs."
        yield Note("other_costs", detail)
    if flights.added or flights.removed or flights.changed:
        yield Note("other_flights", "The jobs have different flights.")
    if any(_PROBABILITIES.fullmatch(each.pointer) for each in program):
        detail = "The jobs have different odds, so their expected figures are different averages."
        yield Note("other_odds", detail)
    if any(each.pointer == "/planning_time" for each in program):
        detail = "The jobs have different planning times, so other flights had already left."
        yield Note("other_time", detail)


def _remarks(a: Json, b: Json) -> Iterator[Note]:
    if (locked := _locked_flights(a)) != (others := _locked_flights(b)):
        detail = (
            f"Flights on the ground that had to keep their slots: {locked:,} in A and {others:,} "
            "in B. Some of the difference may come from planning the others afresh."
        )
        yield Note("other_locks", detail)


def _locked_flights(request: Json) -> int:
    now = request.get("planning_time") or ""
    issued = (flight.get("issued") for flight in request["flights"])
    return sum(bool(each and each.get("locked") and each["departure"] >= now) for each in issued)
