"""Checking an edited program, and working out what its changes have made stale.

That is done by reading it as a request, so a change is valid exactly if the request would be.
"""

from collections.abc import Sequence
from dataclasses import replace

import orjson

from afp.intake.reading import read_request_value, with_crossings_of
from afp.program.flight_updates import apply_flight_update
from afp.program.model import Program
from afp.program.serialization import build_program, serialize_program, serialize_without
from afp.program.validation import drop_flight_pointer
from afp.schema.errors import RequestError
from afp.schema.explicit_form import Json, written_fcas
from afp.schema.revision import FlightNews

_ALTERNATE_PATHS = {"alternates": {"__all__": {"route", "point_names", "filing", "hybrids"}}}


def complete_program(parent: Program, edited: Program, updates: Sequence[FlightNews]) -> Program:
    """Return `edited`, which was made from `parent`, with `updates` applied to its flights.

    The updated flights come first, so that each has the same index as in `updates`.

    Raises:
        RequestError: With pointers into the changed request.
    """
    if [fca.id for fca in edited.fcas] == [fca.id for fca in parent.fcas]:
        updated_ids = {update.id for update in updates}
        resolved_ids = {f.id for f in edited.flights if "alternates" not in f.omitted_fields}
        program = _read(edited, updates, [], resolved_ids - updated_ids)
        # Any alternate may pass a new tip.
        if {r.id for r in program.resources} <= {r.id for r in edited.resources}:
            return program
    return _read(edited, updates, [fca.id or "" for fca in edited.fcas[len(parent.fcas) :]], set())


def complete_flights(parent: Program, edited: Program, updates: Sequence[FlightNews]) -> Program:
    """Like `complete_program`, where only flights and times change. It reads few of the flights."""
    updated_ids = {update.id for update in updates}
    sample_ids = updated_ids | _select_representative_flights(edited)
    sample = replace(edited, flights=tuple(f for f in edited.flights if f.id in sample_ids))
    program = _read(sample, updates, [], sample_ids - updated_ids)
    if program.resources != edited.resources or program.fcas[0].id != edited.fcas[0].id:
        return complete_program(parent, edited, updates)
    others = (flight for flight in edited.flights if flight.id not in updated_ids)
    # The other warnings are either the parent's, or true only of the sample.
    warnings = tuple(w for w in program.warnings if any(name in w for name in updated_ids))
    return replace(program, flights=(*program.flights[: len(updates)], *others), warnings=warnings)


def _select_representative_flights(program: Program) -> set[str]:
    """Return a flight for each FCA and resource, so that no shape seems to be drawn wrongly."""
    flight_ids: dict[object, str] = {}
    first_start = min(fca.start for fca in program.fcas)
    entering = (flight for flight in program.flights if flight.crossings)
    # The last to be assigned win: those that leave as the program starts, and so are affected.
    for flight in sorted(entering, key=lambda f: -abs(f.departure - first_start)):
        flight_ids.update((each.fca_id, flight.id) for each in flight.crossings)
        for alternate in flight.alternates:
            flight_ids.update(((use.resource_id,), flight.id) for use in alternate.uses)
    return set(flight_ids.values())


def _read(
    edited: Program, updates: Sequence[FlightNews], added_fca_ids: list[str], reused_ids: set[str]
) -> Program:
    """Flights in `reused_ids` are kept as they are.

    They are read without their alternates' paths and hybrids, which are most of a request.
    """
    reused = tuple(flight for flight in edited.flights if flight.id in reused_ids)
    others = tuple(flight for flight in edited.flights if flight.id not in reused_ids)
    request = serialize_program(replace(edited, flights=others))
    request["flights"] += serialize_without(
        replace(edited, flights=reused), {"flights": {"__all__": _ALTERNATE_PATHS}}
    )["flights"]
    # With null, reading does not take the present for the planning time.
    request.setdefault("planning_time", None)
    if added_fca_ids:
        try:
            request = with_crossings_of(request, added_fca_ids)
        except RequestError as error:
            raise RequestError(list(map(drop_flight_pointer, error.faults))) from None
    known = {flight["id"]: flight for flight in request["flights"]}
    flights = [apply_flight_update(known.pop(u.id, {}), u, written_fcas(request)) for u in updates]
    order = [update.id for update in updates] + [f.id for f in edited.flights if f.id in known]
    flights += (_reduce_issued(known[flight_id]) for flight_id in order[len(updates) :])
    read = read_request_value(request | {"flights": flights})

    explicit = orjson.loads(read.document)
    explicit["flights"] = [each for each in explicit["flights"] if each["id"] not in reused_ids]
    program = build_program(explicit)
    issued = {flight.id: flight.issued for flight in others if flight.id in known}
    by_id = {f.id: replace(f, issued=issued[f.id]) if f.issued else f for f in program.flights}
    by_id |= {flight.id: flight for flight in reused}
    return replace(
        program,
        flights=tuple(by_id[flight_id] for flight_id in order),
        omitted_fields=edited.omitted_fields,
        warnings=tuple(read.warnings),
    )


def _reduce_issued(flight: Json) -> Json:
    """Keep only enough of `issued` to keep `exemptions` off the flight. It is restored later."""
    if "issued" not in flight:
        return flight
    departure = flight["issued"]["departure"]
    return flight | {"issued": {"departure": departure, "missed": "actual_departure" not in flight}}
