"""Contradictions in a problem's flights: ids, crossings, alternates and issued dispositions."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from solver.errors import Fault, build_error, nest_error
from solver.instance.timetable import is_airborne, is_committed
from solver.problem import Alternate, Crossing, Flight, Hybrid, Issued
from solver.validation.context import (
    Context,
    build_unknown_fca_error,
    find_duplicate_id_errors,
    nest_flight_error,
)


def find_flight_errors(context: Context) -> Iterator[Fault]:
    """Yield the errors in `flights`. Each message begins with its flight's id."""
    flights, has_several_fcas = context.problem.flights, len(context.problem.all_fcas) > 1
    yield from find_duplicate_id_errors("/flights", "Flight", [flight.id for flight in flights])
    for index, flight in enumerate(flights):
        errors = _find_route_errors(context, flight) if flight.crossings or has_several_fcas else []
        alternate_ids = set()
        for n, route in enumerate(flight.alternates):
            if route.id in alternate_ids:
                template = "The alternate id {value} is repeated."
                errors += [
                    build_error(f"/alternates/{n}/id", "duplicate", template, value=route.id)
                ]
            alternate_ids.add(route.id)
            for error in _find_alternate_errors(context, route, has_several_fcas):
                errors.append(nest_error(error, f"/alternates/{n}", alternate_id=route.id))
        if flight.actual_departure is not None:
            errors += _find_actual_departure_errors(context, flight, flight.actual_departure)
        if flight.issued is not None:
            errors += _find_issued_errors(context, flight, flight.issued)
        for error in errors:
            yield nest_flight_error(error, index, flight)


def _find_crossing_errors(context: Context, crossings: Sequence[Crossing]) -> list[Fault]:
    return [
        build_unknown_fca_error(f"/crossings/{n}/fca_id", crossing.fca_id, context.fcas)
        for n, crossing in enumerate(crossings)
        if crossing.fca_id not in context.crossing_ids
    ]


def _find_route_errors(context: Context, route: Flight | Hybrid) -> list[Fault]:
    """Check a primary route or a hybrid that has `crossings`, or needs them for several FCAs."""
    errors = _find_crossing_errors(context, route.crossings)
    if route.minutes_to_fca is not None:
        template = "There are several FCAs, so give crossings in place of minutes_to_fca."
        if route.crossings:
            template = "Give minutes_to_fca or crossings, but not both."
        errors.append(build_error("/minutes_to_fca", "conflict", template))
    return errors


def _find_alternate_errors(
    context: Context, route: Alternate, has_several_fcas: bool
) -> list[Fault]:
    errors = _find_crossing_errors(context, route.crossings) if route.crossings else []
    for n, hybrid in enumerate(route.hybrids):
        if hybrid.crossings or has_several_fcas:
            for error in _find_route_errors(context, hybrid):
                errors.append(nest_error(error, f"/hybrids/{n}"))
    used = set()
    for n, use in enumerate(route.uses):
        if (name := use.resource_id) in used or name not in context.resource_ids:
            pointer, ids = f"/uses/{n}/resource_id", {"alternate_id": route.id, "resource_id": name}
            if name in context.resource_ids:
                template = "Alternate {alternate_id} lists resource {resource_id} twice."
                errors.append(build_error(pointer, "duplicate", template, **ids))
            else:
                template = "Alternate {alternate_id} uses {resource_id}, which is not a resource."
                errors.append(build_error(pointer, "unknown_resource", template, **ids))
        used.add(name)
    return errors


def _find_actual_departure_errors(
    context: Context, flight: Flight, time: datetime
) -> Iterator[Fault]:
    now, issued = context.problem.planning_time, flight.issued
    if now is None or time > now:
        template = "actual_departure needs a planning_time that is not before it."
        yield build_error("/actual_departure", "out_of_order", template)
    if issued and (issued.missed or issued.departure != time):
        template = "It has an actual_departure, so issued must depart then."
        yield build_error("/issued/departure", "conflict", template)


def _find_issued_errors(context: Context, flight: Flight, issued: Issued) -> Iterator[Fault]:
    """Check that a disposition to which a flight is committed is one that a plan could give it."""
    problem, alternate_id = context.problem, issued.alternate_id
    if flight.exempt:
        template = "An exempt flight flies on time, so it cannot have an issued disposition."
        yield build_error("/issued", "conflict", template)
    if issued.hybrid_index is not None and alternate_id is None:
        template = "An issued hybrid needs the alternate_id that it turns from."
        yield build_error("/issued/hybrid_index", "required", template)
    is_unaffected = flight.minutes_to_fca is None and not flight.crossings
    if is_unaffected or not is_committed(flight, problem):
        return
    has_left = is_airborne(flight, issued.departure, problem.planning_time)
    ready = min(flight.ready_time, flight.departure) if has_left else flight.ready_time
    if context.seconds(issued.departure) < context.seconds(ready):
        template = "The issued departure must not be before the scheduled or the earliest one."
        yield build_error("/issued/departure", "out_of_order", template)
    if alternate_id is None:
        return
    pointer, params = "/issued/alternate_id", {"alternate_id": alternate_id}
    route = next((each for each in flight.alternates if each.id == alternate_id), None)
    if route is None:
        template = "It is committed to alternate {alternate_id}, but has no such alternate."
        yield build_error(pointer, "unknown_alternate", template, **params)
    elif not problem.options.reroute:
        template = "It is committed to alternate {alternate_id}, but reroute is off."
        yield build_error(pointer, "conflict", template, **params)
    elif (index := issued.hybrid_index) is not None and index >= len(route.hybrids):
        template = "It is committed to alternate {alternate_id}, which has no hybrid {value}."
        yield build_error("/issued/hybrid_index", "out_of_range", template, value=index, **params)
