"""Reading, checking and costing an initial plan that was made elsewhere."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import solver
from afp.intake.reading import read_request_value
from afp.intake.validation import validate_model
from afp.schema.errors import RequestError
from afp.schema.plan_fields import PLAN_PARTS
from afp.schema.score import Order, ScoreRequest
from solver.instance.clock import exact
from solver.operations.evaluation.scoring import checked_recourse
from solver.problem import cap_time_limit
from solver.verification.constraints import Constraints

_TOTALS = ("expected_cost", "expected_ground_delay_minutes", "expected_extra_air_minutes")
# So that the service's own answers can be scored as they are: the keys that they put around a list
# of dispositions, and the fields of a disposition that are not needed.
_WRAPPERS = ("initial", "plan", "dispositions", "items")
_IGNORED_FIELDS = (
    *("divert_time", "extra_air_minutes", "cost", "exempt", "filing"),
    *("carrier", "origin", "destination", "scheduled_departure"),
)


def score_body(body: Any) -> dict[str, Any]:
    """The answer to a decoded ScoreRequest. Raises RequestError and solver.TimeLimitError."""
    body, where = _unwrapped(body)
    try:
        asked = validate_model(body, ScoreRequest)
    except RequestError as error:
        raise _rebase_pointers(error, "/initial", where) from None
    try:
        # The plan was made earlier, so the present must not exempt the flights that it delays.
        no_clock = {"planning_time": None}
        given = asked.request
        read = read_request_value(no_clock | given if isinstance(given, dict) else given)
    except RequestError as error:
        raise _rebase_pointers(error, "", "/request") from None

    problem = cap_time_limit(read.problem)
    book = Constraints(replace(problem, flights=()))
    flights = {flight.id: flight for flight in problem.flights}
    pairs = [(order, flights.get(order.flight_id)) for order in asked.initial]
    rules, recourse = checked_recourse(problem, [_assignment(book, *pair) for pair in pairs])
    broken = [
        f"flight {order.flight_id} {rule}"
        for order, flight in pairs
        if (rule := _route_rule(order, flight) or _entry_rule(book, order, flight))
    ]
    broken += rules
    found = None if broken else recourse
    warnings = list(read.warnings)
    if inconsistent := [
        o.flight_id for o, f in pairs if f and len(set(_departures(book, o, f))) > 1
    ]:
        warnings.append(
            f"The times of {len(inconsistent):,} flight(s) disagree, such as those of "
            f"{inconsistent[0]}. Of departure, ground_delay_minutes, fca_time and entries, the "
            "first that is given is used."
        )
    if found and not found.proven:
        warnings.append(
            "Time ran out before the recourse was proven the best. "
            f"No recourse would bring the expected cost below {found.bound:,.2f}."
        )
    metrics = {name: found and getattr(found.plan, name) for name in (*_TOTALS, *PLAN_PARTS)}
    verdict = {"valid": not broken, "broken_rules": broken, "warnings": warnings}
    return verdict | metrics | {"recourse_proven": found and found.proven}


def _unwrapped(body: Any) -> tuple[Any, str]:
    """The body with a bare list of dispositions as its `initial`, and where that list was."""
    inner, path = body, list[str]()
    while isinstance(inner, dict) and (key := next((k for k in _WRAPPERS if k in inner), None)):
        inner, path = inner[key], [*path, key]
    if not path:
        return body, "/initial"
    if isinstance(inner, list):
        inner = [
            {k: v for k, v in row.items() if k not in _IGNORED_FIELDS}
            if isinstance(row, dict)
            else row
            for row in inner
        ]
    rest = {name: value for name, value in body.items() if name != path[0]}
    return rest | {"initial": inner}, "/" + "/".join(path)


def _rebase_pointers(error: RequestError, old: str, new: str) -> RequestError:
    """The error with the pointer prefix `old` replaced by `new`."""
    return RequestError(
        [
            replace(each, pointer=new + each.pointer.removeprefix(old))
            if f"{each.pointer}/".startswith(f"{old}/")
            else each
            for each in error.faults
        ]
    )


def _alternate_id(order: Order, flight: solver.Flight) -> str | None:
    if order.alternate_id is None and order.route == "secondary" and flight.alternates:
        return flight.alternates[0].id
    return order.alternate_id


def _hybrid_index(order: Order, flight: solver.Flight | None) -> int | None:
    """The only hybrid that an initial plan may hold is one that the flight was issued."""
    is_hybrid = order.route == "hybrid"
    return flight.issued.hybrid_index if is_hybrid and flight and flight.issued else None


def _minutes_to_fcas(
    book: Constraints, order: Order, flight: solver.Flight
) -> dict[str | None, float]:
    """To each FCA on the ordered route, by id, and to the first of them, under None."""
    name, hybrid = _alternate_id(order, flight), _hybrid_index(order, flight)
    route = next((each for each in flight.alternates if each.id == name), None)
    if route and hybrid is not None and hybrid < len(route.hybrids):
        _, crossings = book.hybrid_crossings(route, route.hybrids[hybrid])
    else:
        crossings = book.crossings((route or flight).crossings, flight.minutes_to_fca)
    by_id = {book.fcas[number].fca.id: minutes for minutes, number in crossings}
    return by_id | {None: crossings[0][0]} if crossings else {}


def _entries(order: Order) -> list[tuple[str | None, datetime]]:
    first: list[tuple[str | None, datetime]] = [(None, order.fca_time)] if order.fca_time else []
    return first + [(entry.fca_id, entry.time) for entry in order.entries or ()]


def _departures(
    book: Constraints, order: Order, flight: solver.Flight
) -> Iterator[datetime | None]:
    """The departure that each of an order's times implies, or None if its route has no such FCA."""
    if order.departure is not None:
        yield order.departure
    if order.ground_delay_minutes is not None:
        yield flight.departure + timedelta(seconds=round(order.ground_delay_minutes * 60))
    minutes = _minutes_to_fcas(book, order, flight)
    for name, time in _entries(order):
        yield time - timedelta(0, int(exact(minutes[name]) * 60)) if name in minutes else None


def _assignment(book: Constraints, order: Order, flight: solver.Flight | None) -> solver.Assignment:
    if flight is None:
        return solver.Assignment(order.flight_id, book.fcas[0].fca.start)
    departure = next(_departures(book, order, flight), None) or flight.departure
    return solver.Assignment(
        flight.id, departure, _alternate_id(order, flight), _hybrid_index(order, flight)
    )


def _entry_rule(book: Constraints, order: Order, flight: solver.Flight | None) -> str | None:
    """An entry that its route does not make cannot say when a flight leaves."""
    is_read = flight and (flight.crossings or flight.minutes_to_fca is not None)
    if flight and is_read and next(_departures(book, order, flight), flight.departure) is None:
        name = _entries(order)[0][0]
        return f"has a time of entry, but its route enters no FCA{f' {name}' if name else ''}"
    return None


def _route_rule(order: Order, flight: solver.Flight | None) -> str | None:
    if order.route == "hybrid" and _hybrid_index(order, flight) is None:
        return "flies a hybrid before the weather has cleared"
    if order.route == "primary" and order.alternate_id is not None:
        return "is on its primary route, but names an alternate"
    if order.route == "secondary" and order.alternate_id is None and flight:
        return None if len(flight.alternates) == 1 else "is rerouted, but names no alternate"
    return None
