"""Changing `routing.tip_rate`, and with it the resources at the FCAs' tips."""

from dataclasses import replace

from afp.program.model import Flight, Program


def set_tip_rate(program: Program, rate: float | None) -> Program:
    """Return `program` with `rate` at its tips, or with no tips if it is None.

    Completing a program adds the tips that it lacks, but leaves those that it has as they are.
    """
    tip_ids = {resource.id for resource in program.resources if resource.source}
    flights = program.flights
    if bool(tip_ids) != (rate is not None) and _do_proposals_depend_on_tips(program):
        flights = tuple(map(_drop_proposals, flights))
    if rate is None:
        resources = tuple(each for each in program.resources if not each.source)
        flights = tuple(_drop_uses(flight, tip_ids) for flight in flights)
    else:
        resources = tuple(replace(r, rate=rate) if r.source else r for r in program.resources)
    routing = program.routing.model_copy(update={"tip_rate": rate})
    return replace(program, routing=routing, resources=resources, flights=flights)


def _do_proposals_depend_on_tips(program: Program) -> bool:
    """Among many detours, a longer one is proposed only if it avoids an FCA or a tip."""
    shape_count = sum(fca.geometry is not None for fca in program.fcas)
    return shape_count > 1 or bool(shape_count and program.routing.published_routes)


def _drop_proposals(flight: Flight) -> Flight:
    """Omit the flight's `alternates`, if the planner chose them all and none has been issued."""
    has_own = any(not a.source or a.relative_cost_minutes is not None for a in flight.alternates)
    if flight.issued or has_own or not flight.alternates:
        return flight
    return replace(flight, alternates=(), omitted_fields=flight.omitted_fields | {"alternates"})


def _drop_uses(flight: Flight, resource_ids: set[str]) -> Flight:
    alternates = (
        replace(each, uses=tuple(use for use in each.uses if use.resource_id not in resource_ids))
        for each in flight.alternates
    )
    return replace(flight, alternates=tuple(alternates))
