"""Finding the carrier that a caller names, and checking what a carrier may change."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import solver
from afp.program.flight_ids import AnyChanges, parse_call_sign, resolve_flight_ids, to_iata_code
from afp.program.model import Flight, Program
from afp.schema.errors import RequestError
from afp.schema.revision import FlightNews, RevisionRequest, SlotMove, SubstitutionRequest
from solver.errors import build_error
from solver.time_format import format_timestamp

CarrierChanges = RevisionRequest | SubstitutionRequest

WITHHELD_FLIGHT_ID = "(withheld)"
"""Replaces another carrier's flight as the `given_up_by` of a carrier's open slot."""
LIVE_BEFORE_START = timedelta(days=1)
"""From this long before its start until its recovery ends, a program runs on the real clock."""
MAX_CLOCK_SKEW = timedelta(minutes=1)
MAX_REPLAY_STEP = timedelta(hours=1)
"""How far one change by a carrier may advance a program that does not run on the real clock."""

_CARRIER_FIELDS = {
    *("id", "carrier", "origin", "destination", "issued"),
    *("departure", "earliest_departure", "actual_departure", "arrival"),
    *("minutes_to_fca", "crossings", "miss_reason", "route", "point_names", "filing", "alternates"),
    *("speed_knots", "taxi_out_minutes", "taxi_in_minutes", "altitude_ft"),
}
"""The facts about a flight. The other fields set its priority over other carriers' flights."""
_UNKNOWN_FLIGHT = "Carrier {carrier} has no flight {flight_id}."


class CarrierAccessError(RequestError):
    """A carrier asked for a change that only the program's owner may make."""


def is_same_carrier(name: str | None, asked: str) -> bool:
    """Return True if `name` equals `asked`, in any letter case."""
    return name is not None and name.strip().casefold() == asked.strip().casefold()


def matching_carriers(
    known: Iterable[str | None], asked: str, pointer: str = "/query/carrier"
) -> frozenset[str]:
    """Return the names among a request's carriers that equal `asked`, in any letter case.

    `known` should cover unaffected flights too, whose carriers rightly have an empty list.
    Raises RequestError, at `pointer`, if there is none.
    """
    names = sorted({name for name in known if name is not None})
    if found := frozenset(name for name in names if is_same_carrier(name, asked)):
        return found
    template = "No flight has the carrier '{carrier}'. "
    template += "The carriers are {carriers}." if names else "No flight names one."
    raise RequestError(
        [build_error(pointer, "unknown_carrier", template, carrier=asked, carriers=names)]
    )


def flights_of_carrier(problem: solver.Problem, asked: str | None) -> dict[str, solver.Flight]:
    """A carrier's flights by id, or all flights for None. Raises as `matching_carriers` does."""
    if asked is None:
        return {flight.id: flight for flight in problem.flights}
    names = matching_carriers((flight.carrier for flight in problem.flights), asked)
    return {flight.id: flight for flight in problem.flights if flight.carrier in names}


def require_own_flights(program: Program, changes: AnyChanges, carrier: str) -> AnyChanges:
    """Check that `carrier` may make `changes`, and return them as they are to be applied.

    The result has ids in place of call signs, and names `carrier` wherever a carrier is named.

    Raises:
        CarrierAccessError: `changes` asks for what only the program's owner may do.
        RequestError: It names a flight that `carrier` does not have. The error is the same whether
            another carrier has that flight or none does.
    """
    require_carrier_request(changes, carrier)
    own_flights = tuple(f for f in program.flights if is_same_carrier(f.carrier, carrier))
    changes = resolve_flight_ids(replace(program, flights=own_flights), changes)
    known: dict[str, Flight] = {flight.id: flight for flight in own_flights}
    if denied := [
        *_find_time_errors(program, changes.planning_time),
        *_find_denied_fields(changes, known),
    ]:
        raise CarrierAccessError(denied)
    if errors := [
        build_error(pointer, "unknown_flight", template, carrier=carrier, flight_id=flight_id)
        for pointer, flight_id, template in _find_unknown_flights(program, changes, carrier)
    ]:
        raise RequestError(errors)
    if isinstance(changes, SubstitutionRequest):
        moves = _restore_withheld_ids(program, changes.moves, carrier)
        update = {"carrier": carrier, "own_slots_only": True, "moves": moves}
        return changes.model_copy(update=update)
    # Slots are matched to flights by the exact name, so keep the program's form of it.
    exact_name = own_flights[0].carrier if own_flights else carrier
    flights = [
        each.model_copy(
            update={"carrier": known[each.id].carrier if each.id in known else exact_name}
        )
        for each in changes.flights
    ]
    return changes.model_copy(update={"flights": flights})


def require_carrier_request(changes: CarrierChanges, carrier: str) -> None:
    """Raise CarrierAccessError if `carrier` may not ask `changes` of any program."""
    if isinstance(changes, SubstitutionRequest):
        names = {} if changes.carrier is None else {"/carrier": changes.carrier}
    else:
        names = {
            f"/flights/{index}/carrier": flight.carrier or ""
            for index, flight in enumerate(changes.flights)
            if "carrier" in flight.model_fields_set
        }
        if not changes.is_flight_update:
            template = "A carrier cannot replan. Give only flights, cancelled or not_departed."
            raise CarrierAccessError([build_error("", "forbidden", template)])
    if errors := [
        build_error(pointer, "forbidden", "carrier must be {carrier}.", carrier=carrier)
        for pointer, name in names.items()
        if not is_same_carrier(name, carrier)
    ]:
        raise CarrierAccessError(errors)


def _find_time_errors(program: Program, asked: datetime | None) -> Iterator[solver.Fault]:
    """Every flight before `planning_time` departs for good, so a carrier's is limited."""
    now, start = datetime.now(UTC), min(fca.start for fca in program.fcas)
    end = max(fca.end + timedelta(minutes=fca.min_recovery_minutes) for fca in program.fcas)
    if start - LIVE_BEFORE_START <= now <= end:
        latest = max(now + MAX_CLOCK_SKEW, program.planning_time or now)
    else:
        latest = max(start, program.planning_time or start) + MAX_REPLAY_STEP
    if asked is not None and asked > latest:
        template = "A carrier's planning_time must not be after {max}."
        yield build_error("/planning_time", "forbidden", template, max=format_timestamp(latest))


def _find_denied_fields(
    changes: CarrierChanges, known: Mapping[str, Flight]
) -> Iterator[solver.Fault]:
    """A field that is not in _CARRIER_FIELDS may only repeat its current or default value."""
    for index, update in enumerate(changes.flights if isinstance(changes, RevisionRequest) else ()):
        current = known.get(update.id) or FlightNews(id=update.id)
        for name in sorted(update.model_fields_set - _CARRIER_FIELDS):
            if getattr(update, name) != getattr(current, name):
                template = "Flight {flight_id}: a carrier cannot change {field}."
                params = {"flight_id": update.id, "field": name}
                yield build_error(f"/flights/{index}/{name}", "forbidden", template, **params)


def _find_unknown_flights(
    program: Program, changes: CarrierChanges, carrier: str
) -> Iterator[tuple[str, str, str]]:
    """Yield a pointer, an id and a template for each flight named that is not `carrier`'s."""
    others = {f.id: f for f in program.flights if not is_same_carrier(f.carrier, carrier)}
    own_ids = {flight.id for flight in program.flights} - others.keys()
    named = {f"/cancelled/{n}": each for n, each in enumerate(changes.cancelled)}
    if isinstance(changes, RevisionRequest):
        named |= {f"/not_departed/{n}": each for n, each in enumerate(changes.not_departed)}
        is_reserved = _create_reserved_id_predicate(others.values(), carrier)
        for index, update in enumerate(changes.flights):
            if update.id not in own_ids and (update.departure is None or is_reserved(update.id)):
                hint = " To add one, give its departure, and an id that is not another carrier's."
                yield f"/flights/{index}/id", update.id, _UNKNOWN_FLIGHT + hint
    else:
        source_ids = {slot.given_up_by for slot in _list_open_slots(program, carrier)}
        source_ids = (source_ids - others.keys()) | {WITHHELD_FLIGHT_ID}
        for index, pair in enumerate(changes.swaps):
            named |= {f"/swaps/{index}/{n}": each for n, each in enumerate(pair)}
        for index, move in enumerate(changes.moves):
            named[f"/moves/{index}/flight_id"] = move.flight_id
            if move.slot_of not in source_ids:
                named[f"/moves/{index}/slot_of"] = move.slot_of
    for pointer, flight_id in named.items():
        if flight_id not in own_ids:
            yield pointer, flight_id, _UNKNOWN_FLIGHT


def _create_reserved_id_predicate(
    others: Collection[Flight], carrier: str
) -> Callable[[str], bool]:
    """Return a test for the ids that `carrier` cannot give to a new flight.

    All call signs of the other carriers are reserved, so that a refusal does not show which exist.
    """
    flight_ids = {flight.id for flight in others}
    call_signs = set(map(parse_call_sign, flight_ids))
    codes = {to_iata_code(flight.carrier) for flight in others if flight.carrier}
    codes.discard(to_iata_code(carrier))

    def is_reserved(flight_id: str) -> bool:
        if call_sign := parse_call_sign(flight_id):
            return call_sign[0] in codes or call_sign in call_signs
        return flight_id in flight_ids

    return is_reserved


def _list_open_slots(program: Program, carrier: str) -> list[solver.OpenSlot]:
    return [each for each in program.amendment.open_slots if is_same_carrier(each.carrier, carrier)]


def _restore_withheld_ids(
    program: Program, moves: Sequence[SlotMove], carrier: str
) -> list[SlotMove]:
    """Give each move from WITHHELD_FLIGHT_ID an open slot at its `open_at` that no move names."""
    named = {(move.slot_of, move.open_at) for move in moves}
    slots = [s for s in _list_open_slots(program, carrier) if (s.given_up_by, s.time) not in named]
    restored = []
    for move in moves:
        slot = next((each for each in slots if each.time == move.open_at), None)
        if slot and move.slot_of == WITHHELD_FLIGHT_ID:
            slots.remove(slot)
            restored.append(move.model_copy(update={"slot_of": slot.given_up_by}))
        else:
            restored.append(move)
    return restored
