"""Values that are wrong by themselves: NaN, a negative or huge amount, a time with no offset."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from datetime import datetime
from math import inf

from solver.errors import Fault, build_error
from solver.problem import Crossing, Flight, Issued, Problem, RateStep
from solver.validation.context import build_rate_pointer, nest_flight_error

LARGEST_AMOUNT = 1_000_000
LONGEST_FLIGHT_MINUTES = 2880
_IN_FLIGHT = ("minutes_to", "extra_minutes", "divert_after")
_FAST_FLIGHT_FIELDS = (
    "departure",
    "issued",
    "minutes_to_fca",
    "max_delay_minutes",
    "cost_weight",
    "crossings",
    "filing",
    "alternates",
)
_OTHER_FLIGHT_FIELDS = [
    field.name
    for field in fields(Flight)
    if field.name not in _FAST_FLIGHT_FIELDS
    and field.type not in (str, str | None, bool, bool | None)
]
"""Those that `_is_in_range` has no quick test for, so that a new field is checked without one."""


def find_range_errors(problem: Problem) -> list[Fault]:
    """Return an error for each number that is out of range, and each time with no UTC offset."""
    errors = [
        error
        for field in fields(Problem)
        if field.name != "flights"
        for error in _find_errors(getattr(problem, field.name), f"/{field.name}", field.name)
    ]
    for index, scenario in enumerate(problem.scenarios):
        for name, rate in (scenario.rates or {}).items():
            errors += _find_errors(rate, build_rate_pointer(index, name), "rate")
    for index, flight in enumerate(problem.flights):
        if not _is_in_range(flight):
            errors += (nest_flight_error(e, index, flight) for e in _find_errors(flight, "", ""))
    return errors


def find_offset_errors(pointer: str, time: datetime | None) -> Iterator[Fault]:
    """Yield an error if `time` has no UTC offset."""
    if time is not None and time.utcoffset() is None:
        params = {"field": pointer.rpartition("/")[2], "value": time.isoformat()}
        yield build_error(pointer, "no_utc_offset", "{field} has no UTC offset.", **params)


def _find_errors(value: object, pointer: str, name: str) -> Iterator[Fault]:
    """Yield the errors in a field's value, and in the dataclasses and sequences that it holds."""
    if isinstance(value, int | float):
        maximum = LONGEST_FLIGHT_MINUTES if name.startswith(_IN_FLIGHT) else LARGEST_AMOUNT
        if name == "branch_cost":
            if not 0 <= value < inf:
                template = "branch_cost must be a finite number, 0 or more."
                yield build_error(pointer, "out_of_range", template, min=0)
        elif not 0 <= value <= maximum:
            template = "{field} must be from {min} to {max:,}."
            yield build_error(pointer, "out_of_range", template, field=name, min=0, max=maximum)
    elif isinstance(value, datetime):
        yield from find_offset_errors(pointer, value)
    elif isinstance(value, tuple | list):
        for index, item in enumerate(value):
            yield from _find_errors(item, f"{pointer}/{index}", name)
    elif is_dataclass(value):
        for field in fields(value):
            key = "from" if isinstance(value, RateStep) and field.name == "start" else field.name
            yield from _find_errors(getattr(value, field.name), f"{pointer}/{key}", key)


def _is_issued_in_range(issued: Issued) -> bool:
    return (
        issued.departure.utcoffset() is not None
        and 0 <= (issued.hybrid_index or 0) <= LARGEST_AMOUNT
        and 0 <= (issued.branch_cost or 0) < inf
    )


def _is_in_range(flight: Flight) -> bool:
    """Whether `_find_errors` would find nothing in a flight. This is many times faster."""
    largest, longest = LARGEST_AMOUNT, LONGEST_FLIGHT_MINUTES
    if not (
        flight.departure.utcoffset() is not None
        and (flight.issued is None or _is_issued_in_range(flight.issued))
        and 0 <= (flight.minutes_to_fca or 0) <= longest
        and 0 <= (flight.max_delay_minutes or 0) <= largest
        and 0 <= flight.cost_weight <= largest
    ):
        return False
    for name in _OTHER_FLIGHT_FIELDS:
        if (value := getattr(flight, name)) is not None and any(_find_errors(value, "", name)):
            return False
    crossings: list[Crossing] = [*flight.crossings]
    for route in flight.alternates:
        if not (
            0 <= route.extra_minutes <= longest
            and 0 <= (route.relative_cost_minutes or 0) <= largest
        ):
            return False
        crossings += route.crossings
        for use in route.uses:
            if not 0 <= use.minutes_to_resource <= longest:
                return False
        for hybrid in route.hybrids:
            if not (
                0 <= hybrid.divert_after_minutes <= longest
                and 0 <= (hybrid.minutes_to_fca or 0) <= longest
                and 0 <= hybrid.extra_minutes <= longest
            ):
                return False
            if hybrid.crossings:
                crossings += hybrid.crossings
    return not crossings or all(0 <= each.minutes_to_fca <= longest for each in crossings)
