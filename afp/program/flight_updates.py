"""Applying a flight's updates, and dropping the derived fields that they make stale."""

from collections.abc import Sequence
from dataclasses import replace

import solver
from afp.geography.airports import is_same_airport
from afp.program.model import Flight, Program
from afp.schema.explicit_form import Json, compute_block_time
from afp.schema.revision import FlightNews
from solver.instance.timetable import is_airborne
from solver.time_format import format_timestamp

_ENDS = {"origin", "destination"}
_TIMES = {"taxi_out_minutes", "arrival", "taxi_in_minutes"}
_NAMING = {"filing", "point_names"}
_CROSSING = {"minutes_to_fca", "crossings", "miss_reason"}
# For each field of a flight, the fields of its alternates that are derived from it.
_STALE_IN_ALTERNATE = {
    "route": {"extra_minutes", "hybrids", "crossings"},
    "speed_knots": {"extra_minutes", "hybrids", "uses", "crossings"},
    "taxi_out_minutes": {"hybrids", "uses", "crossings"},
    "altitude_ft": {"hybrids", "crossings"},
    "arrival": {"hybrids", "crossings"},
    "taxi_in_minutes": {"hybrids", "crossings"},
}


def apply_flight_update(known: Json, updates: FlightNews, fcas: Sequence[Json]) -> Json:
    """The updated flight. `known` is the flight in the parent's explicit form, or {} if new."""
    given = _given(known, updates)
    changed = _find_changed_fields(known, given)
    kept = _without_stale_fields(known, _causes(known, given, fcas), fcas)
    stale = _stale_in_primary(known, changed)
    kept = {name: value for name, value in kept.items() if name not in stale}
    # A flight that is sent whole repeats what was worked out for it.
    given = {name: value for name, value in given.items() if name not in stale - changed}
    if "exempt" in given:
        kept.pop("exempt_by_rule", None)
    if any(given.get(name) is not None for name in _CROSSING):
        kept = {name: value for name, value in kept.items() if name not in _CROSSING}
    if not known and any(fca.get("reserve_rate") for fca in fcas):
        kept = {"unscheduled": True}
    return {k: v for k, v in (kept | given).items() if v is not None and k != "issued"}


def divert_flights(
    completed: Program, parent: Program, plan: solver.Plan, not_departed: Sequence[str]
) -> Program:
    """Return `completed` with the entries that are left to each flight diverted in the air.

    Its new path is not known, so it keeps only the FCAs that it was entering, and its new airport.
    """
    before, now = {flight.id: flight for flight in parent.flights}, completed.planning_time
    rows = {row.flight_id: row for row in plan.initial.dispositions}
    airport_ids = {fca.id for fca in completed.fcas if fca.airport}

    def divert(flight: Flight) -> Flight:
        old, row = before.get(flight.id), rows.get(flight.id)
        if not old or not row or old.destination == flight.destination or flight.id in not_departed:
            return flight
        if is_same_airport(old.destination, flight.destination) or not is_airborne(
            flight, row.departure, now
        ):
            return flight
        fca_ids = airport_ids | {entry.fca_id for entry in row.entries}
        crossings = tuple(each for each in flight.crossings if each.fca_id in fca_ids)
        return replace(
            flight,
            crossings=crossings,
            miss_reason=None if crossings else "diverted in the air",
            alternates=(),
            omitted_fields=flight.omitted_fields - {"alternates"},
        )

    return replace(completed, flights=tuple(map(divert, completed.flights)))


def _given(known: Json, updates: FlightNews) -> Json:
    """The fields that an update sets. A new departure moves the arrival; a new airport drops it."""
    given = updates.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if _repeats_route_string(known, given):
        given["route"] = known["route"]
    if "destination" in _find_changed_fields(known, given):
        given.setdefault("arrival", None)
    if updates.departure and "arrival" not in given and (block_time := compute_block_time(known)):
        given["arrival"] = format_timestamp(updates.departure + block_time)
    return given


def _find_changed_fields(known: Json, given: Json) -> set[str]:
    """Return the fields whose values differ. Another code for the same airport is no change."""
    same_airports = {n for n in _ENDS & given.keys() if is_same_airport(given[n], known.get(n))}
    return {name for name, value in given.items() if value != known.get(name)} - same_airports


def _repeats_route_string(known: Json, given: Json) -> bool:
    text = known.get("filing", {}).get("route_string") if "route" in known else None
    has_same_ends = _ENDS.isdisjoint(_find_changed_fields(known, given))
    return text is not None and given.get("route") == text and has_same_ends


def _stale_in_primary(known: Json, changed: set[str]) -> set[str]:
    """The fields that followed from a flight's route or airports, if those change."""
    if not changed & {*_ENDS, "route"}:
        return set()
    stale = set(_NAMING)
    if changed & _ENDS and known.get("filing", {}).get("source") in ("preferred", "cdr"):
        stale.add("route")
    if changed & _ENDS and known.get("exempt_by_rule"):
        stale |= {"exempt", "exempt_by_rule"}
    return stale


def _causes(known: Json, given: Json, fcas: Sequence[Json]) -> set[str]:
    """The changed fields from which this flight's crossings were worked out."""
    fields = {name for fca in fcas for name in fca}
    if not fields & {"geometry", "airport"}:
        return set()
    read = {*_ENDS, "route", "speed_knots", "taxi_out_minutes"}
    if fields & {"floor_ft", "ceiling_ft"}:
        read.add("altitude_ft")
    if "airport" in fields:
        read.add("taxi_in_minutes")
    causes = read & _find_changed_fields(known, given)
    if "airport" in fields and compute_block_time(known | given) != compute_block_time(known):
        causes.add("arrival")
    return causes


def _without_stale_fields(known: Json, causes: set[str], fcas: Sequence[Json]) -> Json:
    if not causes:
        return known
    kept = {name: value for name, value in known.items() if name not in _CROSSING}
    if (alternates := kept.pop("alternates", None)) is None or causes & _ENDS:
        return kept
    own = [each for each in alternates if "source" not in each]
    # Coded departure routes stay if they can, since finding them again needs navigation data.
    keeps_coded = causes <= _TIMES and any(each.get("source") == "cdr" for each in alternates)
    if own or keeps_coded or not alternates:
        alternates = own if "route" in causes else alternates
        stale = {name for cause in causes for name in _STALE_IN_ALTERNATE[cause]}
        kept["alternates"] = [_without(each, stale, fcas) for each in alternates]
    return kept


def _without(alternate: Json, stale: set[str], fcas: Sequence[Json]) -> Json:
    """Drop an alternate's stale fields. With no route, only its landing can be worked out again."""
    if "route" in alternate:
        return {name: value for name, value in alternate.items() if name not in stale}
    airports = {fca.get("id") for fca in fcas if "airport" in fca}

    def without_landing(route: Json) -> Json:
        if not route.get("crossings"):
            return route
        return route | {"crossings": [c for c in route["crossings"] if c["fca_id"] not in airports]}

    hybrids = list(map(without_landing, alternate.get("hybrids", ())))
    return without_landing(alternate) | ({"hybrids": hybrids} if hybrids else {})
