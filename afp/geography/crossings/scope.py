"""Which flights each FCA counts, by their origins, destinations and due times."""

from collections.abc import Sequence

from afp.geography.airport_lists import AirportLists, AirportSet
from afp.geography.diagnostics import Diagnostics, fca_location
from afp.schema.flight import Crossing, Flight
from afp.schema.request import Fca, PlanRequest


def name_of(fca: Fca, request: PlanRequest) -> str:
    """An FCA as a flight's `miss_reason` names it."""
    return "the FCA" if request.fca else f"FCA {fca.id}"


def outside_scope(fca: Fca, request: PlanRequest) -> str:
    return f"is outside the scope of {name_of(fca, request)}"


class Scopes:
    """The `scope` of each of a request's FCAs. A flight that names no airport is within it."""

    def __init__(self, request: PlanRequest, diagnostics: Diagnostics) -> None:
        self._request, self._diagnostics = request, diagnostics
        self._lists: dict[int, tuple[AirportSet | None, AirportSet | None]] = {}
        self._excluding: dict[tuple[str | None, str | None], frozenset[int]] = {}
        scopes = {index: fca.scope for index, fca in enumerate(request.all_fcas) if fca.scope}
        if scopes:
            lists = AirportLists(request, diagnostics)
            for index, scope in scopes.items():
                location = (*fca_location(request, index), "scope")
                self._lists[index] = (
                    lists.read(scope.origins, (*location, "origins")),
                    lists.read(scope.destinations, (*location, "destinations")),
                )

    def excluding(self, flight: Flight) -> frozenset[int]:
        """The indices of the FCAs whose scope leaves a flight out."""
        ends = flight.origin, flight.destination
        if ends not in self._excluding:
            self._excluding[ends] = frozenset(
                index
                for index, lists in self._lists.items()
                for code, listed in zip(ends, lists, strict=True)
                if code and listed is not None and code not in listed
            )
        return self._excluding[ends]

    def drop_given_crossings(self) -> None:
        """Remove from every route the crossings of FCAs that do not count its flight."""
        fcas = self._request.all_fcas
        for flight in self._request.flights if self._lists else ():
            if not (excluding := [fcas[index] for index in sorted(self.excluding(flight))]):
                continue
            ids = {fca.id for fca in excluding}
            left = [fca for fca in excluding if _enters(flight, fca, len(fcas))]
            if len(fcas) == 1:
                flight.minutes_to_fca = None
            flight.crossings = _without(flight.crossings, ids)
            if left and not flight.enters_an_fca:
                flight.miss_reason = outside_scope(left[0], self._request)
            for alternate in flight.alternates or ():
                alternate.crossings = _without(alternate.crossings, ids)
                for hybrid in alternate.hybrids or ():
                    if "crossings" in hybrid:
                        hybrid["crossings"] = _without(hybrid["crossings"], ids)

    def warn_of_unnamed_airports(self) -> None:
        """Warn of flights that an FCA counts only because they do not say where they fly."""
        fcas = self._request.all_fcas
        for index, lists in self._lists.items():
            for field, listed in zip(("origin", "destination"), lists, strict=True):
                text = f"no {field}, so counted as within the scope of "
                text += name_of(fcas[index], self._request)
                for flight in self._request.flights if listed is not None else ():
                    if not getattr(flight, field) and _enters(flight, fcas[index], len(fcas)):
                        self._diagnostics.warn_about(flight, text)


def _enters(flight: Flight, fca: Fca, fca_count: int) -> bool:
    if flight.minutes_to_fca is not None:
        return fca_count == 1
    return any(crossing["fca_id"] == fca.id for crossing in flight.crossings or ())


def _without(crossings: list[Crossing] | None, ids: set[str | None]) -> list[Crossing] | None:
    return crossings and [crossing for crossing in crossings if crossing["fca_id"] not in ids]


def may_be_affected(flight: Flight, fcas: Sequence[Fca]) -> bool:
    """Whether a flight is due at any FCA during its program or recovery, erring towards yes.

    The solver decides, in exact arithmetic, about flights that are due at the very start or end.
    """
    if flight.minutes_to_fca is not None:
        return _is_due(flight, fcas[0], flight.minutes_to_fca)
    return any(
        _is_due(flight, fca, crossing["minutes_to_fca"])
        for crossing in flight.crossings or ()
        for fca in fcas
        if fca.id == crossing["fca_id"]
    )


def _is_due(flight: Flight, fca: Fca, minutes: float) -> bool:
    due = (flight.departure - fca.start).total_seconds() + 60 * minutes
    duration = (fca.end - fca.start).total_seconds() + 60 * fca.min_recovery_minutes
    return -1e-3 < due < duration + 1e-3
