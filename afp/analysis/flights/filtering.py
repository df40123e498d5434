"""Filtering the flights in one stage of a plan: by carrier, airport, words, or what they do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, Protocol

import solver
from afp.analysis.changes import Change, change_between
from afp.geography.airports import is_same_airport
from afp.program.carriers import matching_carriers
from afp.schema.errors import RequestError
from solver.operations.issued_plan import has_departed, is_frozen
from solver.validation.context import build_unknown_fca_error

Route = Literal["primary", "secondary", "hybrid"]
FixedReason = Literal["departed", "exempt", "frozen"]
Show = Literal[
    "all",
    "held",
    "rerouted",
    "exempt",
    "changed",
    "released",
    "reverted",
    "hybrid",
    "delayed",
    "newly-rerouted",
]


class ScheduledFlight(NamedTuple):
    flight_id: str
    carrier: str | None
    origin: str | None
    destination: str | None
    scheduled_departure: datetime
    unaffected_reason: str | None


class PlanListing(Protocol):
    """A plan's flights and names. `affected` is in the order of every stage's dispositions."""

    @property
    def initial(self) -> solver.Stage: ...
    @property
    def affected(self) -> Sequence[ScheduledFlight]: ...
    @property
    def unaffected(self) -> Sequence[ScheduledFlight]: ...
    @property
    def carriers(self) -> Sequence[str]: ...
    @property
    def fca_ids(self) -> Sequence[str | None]: ...


class StagedFlight(NamedTuple):
    """A flight, with its disposition in the initial plan and in one stage."""

    flight: ScheduledFlight
    initial: solver.Disposition
    now: solver.Disposition

    @property
    def change(self) -> Change | None:
        return change_between(self.initial, self.now)


Predicate = Callable[[StagedFlight], bool]

_PREDICATES: dict[Show, Predicate] = {
    "all": lambda _: True,
    "held": lambda row: row.now.ground_delay_minutes > 0,
    "rerouted": lambda row: row.now.alternate_id is not None,
    "exempt": lambda row: row.now.exempt,
    "changed": lambda row: row.change is not None,
    "released": lambda row: row.change == "released",
    "reverted": lambda row: row.change == "reverted",
    "hybrid": lambda row: row.change == "diverted",
    "delayed": lambda row: row.change == "delayed",
    "newly-rerouted": lambda row: row.change == "rerouted",
}


@dataclass(frozen=True)
class FlightFilter:
    """A flight must pass every part that is given. The route's parameters describe them."""

    carrier: str | None = None
    origin: str | None = None
    destination: str | None = None
    route: Route | None = None
    flight_id: str | None = None
    enters: str | None = None
    show: Show = "all"
    search: str = ""
    departs_from: datetime | None = None


class FilterResult(NamedTuple):
    """The `indices` of the flights that pass, and the words of the search that no flight has."""

    indices: set[int]
    unknown_words: list[str]


def list_staged_flights(plan: PlanListing, stage: solver.Stage) -> list[StagedFlight]:
    return list(map(StagedFlight, plan.affected, plan.initial.dispositions, stage.dispositions))


def filter_flights(
    plan: PlanListing, rows: Sequence[StagedFlight], criteria: FlightFilter
) -> FilterResult:
    """Raises RequestError for a carrier or an FCA that the request does not have."""
    indices = set(range(len(rows)))
    for predicate in _create_predicates(plan, criteria):
        indices = {n for n in indices if predicate(rows[n])}
    unknown = []
    for word in dict.fromkeys(criteria.search.split()):
        has_word, code = create_word_predicate(plan, word), word.casefold()
        found = {
            n for n, row in enumerate(rows) if has_word(row.flight) or _get_route_code(row) == code
        }
        if not found and not any(map(has_word, plan.unaffected)):
            unknown.append(word)
        indices &= found
    return FilterResult(indices, unknown)


def find_fixed_flights(
    plan: PlanListing, carrier: str | None, planning_time: datetime | None, freeze_minutes: float
) -> dict[str, FixedReason]:
    """Return, by id, why each flight of `carrier` that cannot trade its slot cannot."""
    rows = list_staged_flights(plan, plan.initial)
    reasons: dict[str, FixedReason] = {}
    for index in sorted(filter_flights(plan, rows, FlightFilter(carrier)).indices):
        row = rows[index].initial
        if has_departed(row, planning_time):
            reasons[row.flight_id] = "departed"
        elif row.exempt:
            reasons[row.flight_id] = "exempt"
        elif is_frozen(row, planning_time, freeze_minutes):
            reasons[row.flight_id] = "frozen"
    return reasons


def create_word_predicate(plan: PlanListing, word: str) -> Callable[[ScheduledFlight], bool]:
    """Whether a flight's id, carrier or airports hold the word, in any letter case.

    A word that is a carrier finds only that carrier's flights, so that DL does not find BDL.
    An airport's code also finds the flights that use another of its codes.
    """
    word = word.casefold()
    if carrier_names := {name for name in plan.carriers if name.strip().casefold() == word}:
        return lambda flight: flight.carrier in carrier_names

    def has_word(flight: ScheduledFlight) -> bool:
        airports = (flight.origin, flight.destination)
        text = " ".join(filter(None, (flight.flight_id, flight.carrier, *airports)))
        return word in text.casefold() or any(is_same_airport(word, code) for code in airports)

    return has_word


def _get_route_code(row: StagedFlight) -> str:
    return ((row.now.filing and row.now.filing.code) or "").casefold()


def _create_predicates(plan: PlanListing, criteria: FlightFilter) -> list[Predicate]:
    predicates = [_PREDICATES[criteria.show]]
    if criteria.carrier is not None:
        carrier_names = matching_carriers(plan.carriers, criteria.carrier)
        predicates.append(lambda row: row.flight.carrier in carrier_names)
    if criteria.enters is not None:
        _require_fca(plan, criteria.enters)
        predicates.append(
            lambda row: any(each.fca_id == criteria.enters for each in row.now.entries)
        )
    if criteria.origin is not None:
        predicates.append(lambda row: is_same_airport(row.flight.origin, criteria.origin))
    if criteria.destination is not None:
        predicates.append(lambda row: is_same_airport(row.flight.destination, criteria.destination))
    if criteria.flight_id is not None:
        predicates.append(lambda row: row.flight.flight_id == criteria.flight_id)
    if criteria.route is not None:
        predicates.append(lambda row: row.now.route == criteria.route)
    if (earliest := criteria.departs_from) is not None:
        predicates.append(lambda row: row.now.departure >= earliest)
    return predicates


def _require_fca(plan: PlanListing, fca_id: str) -> None:
    if fca_id not in plan.fca_ids:
        raise RequestError([build_unknown_fca_error("/query/enters", fca_id, plan.fca_ids)])
