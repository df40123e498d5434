"""Pages of a plan's flights, its unaffected flights and a revision's changes."""

import re
from bisect import bisect_left
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, TypeVar

import solver
from afp.analysis.flights.filtering import (
    FlightFilter,
    PlanListing,
    ScheduledFlight,
    StagedFlight,
    create_word_predicate,
    filter_flights,
    list_staged_flights,
)
from afp.schema.plan_fields import DISPOSITION_FIELDS
from solver.operations.revision.changes import Change

Row = TypeVar("Row")

_DIGITS = re.compile(r"[0-9]+")
_SCHEDULE = ("flight_id", "carrier", "origin", "destination", "scheduled_departure")
_DECIDED = (*(name for name in DISPOSITION_FIELDS if name not in _SCHEDULE), "entries", "filing")
FLIGHT_COLUMNS = (*_SCHEDULE, *_DECIDED)
MARKED_COLUMNS = (*FLIGHT_COLUMNS, "changed", "change")
_scheduled, _decided = attrgetter(*_SCHEDULE), attrgetter(*_DECIDED)


def _format_trip(row: StagedFlight) -> str | None:
    return " ".join(filter(None, (row.flight.origin, row.flight.destination))) or None


def _get_departure_shift(row: Change) -> float | None:
    if row.before is None or row.after is None:
        return None
    return (row.after.departure - row.before.departure).total_seconds()


FLIGHT_SORTS: dict[str, Callable[[StagedFlight], Any]] = {
    **{name: attrgetter(f"flight.{name}") for name in _SCHEDULE},
    "trip": _format_trip,
    **{
        name: attrgetter(f"now.{name}")
        for name in ("route", "departure", "fca_time", "ground_delay_minutes", "extra_air_minutes")
    },
    "cost": attrgetter("now.cost"),
    "change": attrgetter("change"),
}
UNAFFECTED_SORTS: dict[str, Callable[[ScheduledFlight], Any]] = {
    "flight_id": attrgetter("flight_id"),
    "reason": attrgetter("unaffected_reason"),
}
CHANGE_SORTS: dict[str, Callable[[Change], Any]] = {
    "flight_id": attrgetter("flight_id"),
    "change": attrgetter("change"),
    "before.route": lambda row: row.before and row.before.route,
    "before.departure": lambda row: row.before and row.before.departure,
    "after.route": lambda row: row.after and row.after.route,
    "after.departure": lambda row: row.after and row.after.departure,
    "moved": _get_departure_shift,
}


@dataclass(frozen=True)
class Paging:
    """The page to return.

    Attributes:
        limit: The maximum row count.
        cursor: The position to start at, in the whole list once it is sorted.
        offset: The matching rows to skip from there.
        sort: The name of the sort key, after a "-" to descend. None keeps the list's order.
    """

    limit: int
    cursor: int = 0
    offset: int = 0
    sort: str | None = None


def build_page(
    rows: Sequence[Row],
    indices: Container[int],
    paging: Paging,
    sort_keys: Mapping[str, Callable[[Row], Any]],
    serialize: Callable[[Row], Any] = lambda row: row,
) -> dict[str, Any]:
    """Return a page of the `rows` at `indices`. Rows whose sort key is None always go last."""
    order: Sequence[int] = range(len(rows))
    if paging.sort is not None:
        values = list(map(sort_keys[paging.sort.removeprefix("-")], rows))
        known = (n for n in order if values[n] is not None)
        descending = paging.sort.startswith("-")
        order = sorted(known, key=lambda n: _normalize_key(values[n]), reverse=descending)
        order += [n for n, value in enumerate(values) if value is None]
    positions = [position for position, index in enumerate(order) if index in indices]
    first = bisect_left(positions, paging.cursor) + paging.offset
    end = first + paging.limit
    return {
        "items": [serialize(rows[order[position]]) for position in positions[first:end]],
        "next": str(positions[end]) if end < len(positions) else None,
        "total": len(positions),
    }


def _normalize_key(value: Any) -> Any:
    """Text sorts in any letter case, and by the numbers in it: UA9 comes before UA10."""
    if not isinstance(value, str):
        return value
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), value.casefold())


def build_flight_page(
    plan: PlanListing,
    stage: solver.Stage,
    criteria: FlightFilter,
    paging: Paging,
    columns: Sequence[str],
) -> dict[str, Any]:
    """Return a page of the flights in `stage`. `columns` is FLIGHT_COLUMNS or MARKED_COLUMNS."""
    rows = list_staged_flights(plan, stage)
    indices, unknown_words = filter_flights(plan, rows, criteria)

    def serialize(row: StagedFlight) -> dict[str, Any]:
        cells = (*_scheduled(row.flight), *_decided(row.now), row.change is not None, row.change)
        return dict(zip(columns, cells, strict=False))

    advisory = solver.advisory_figures(rows[n].now for n in sorted(indices))
    page = build_page(rows, indices, paging, FLIGHT_SORTS, serialize)
    return page | {"advisory": advisory, "unknown_words": unknown_words}


def build_unaffected_page(plan: PlanListing, search: str, paging: Paging) -> dict[str, Any]:
    rows = plan.unaffected
    indices = set(range(len(rows)))
    for word in set(search.casefold().split()):
        has_word = create_word_predicate(plan, word)
        is_carrier = any(name.strip().casefold() == word for name in plan.carriers)
        reasons = {row.unaffected_reason or "" for row in rows if not is_carrier}
        reasons = {reason for reason in reasons if word in reason.casefold()}
        indices = {n for n in indices if rows[n].unaffected_reason in reasons or has_word(rows[n])}
    columns = (*_SCHEDULE, "reason")
    return build_page(
        rows, indices, paging, UNAFFECTED_SORTS, lambda row: dict(zip(columns, row, strict=True))
    )
