"""When a flight's routes are due at each FCA or airport, or why it enters none."""

from collections.abc import Collection, Iterator

from afp.geography.crossings.airspace import (
    Airspace,
    Minutes,
    build_unknown_airport_error,
    passes_clear,
)
from afp.geography.crossings.primaries import Primary, minutes_after_departure
from afp.geography.crossings.scope import name_of, outside_scope
from afp.geography.diagnostics import Diagnostics
from afp.schema.flight import Crossing, Flight
from solver.errors import Fault, build_error
from solver.validation.limits import build_limit_error
from solver.validation.ranges import LONGEST_FLIGHT_MINUTES

_NO_PATH = "its origin and destination are the same place, and it has no route"


class DueTimes:
    """Works out flights' crossings of some of the FCAs: those whose indices are in `fcas`."""

    def __init__(self, airspace: Airspace, fcas: Collection[int], diagnostics: Diagnostics) -> None:
        self._airspace, self._diagnostics = airspace, diagnostics
        self._shapes = frozenset(airspace.areas).intersection(fcas)
        self._airports = frozenset(airspace.airport_fcas).intersection(fcas)
        request = airspace.request
        self._field = "minutes_to_fca" if request.fca else "crossings"
        self._plain_miss = f"does not cross {'the' if request.fca else 'any'} FCA"
        if request.fca and request.fca.airport:
            self._plain_miss = f"does not land at {request.fca.airport}"

    def fill(self, index: int, flight: Flight, primary: Primary | None) -> None:
        """Set a flight's `minutes_to_fca` or `crossings` and, if it enters none, `miss_reason`."""
        if (found := self.find(index, flight, primary)) is None:
            return
        minutes, reason = found
        if self._airspace.request.fca is None:
            flight.crossings = self._airspace.crossings(minutes) if minutes else []
        elif minutes:
            flight.minutes_to_fca = minutes[0]
        if not minutes:
            flight.miss_reason = reason

    def find(
        self, index: int, flight: Flight, primary: Primary | None
    ) -> tuple[Minutes, str] | None:
        """The minutes to each FCA that counts a flight, and what to say if there are none.

        Returns None, and adds an error, if they cannot be worked out.
        """
        airspace, at_destination = self._airspace, self._airspace.at_destination(flight)
        # Most of a day's flights meet nothing.
        if primary and primary.length_nm and not primary.touches and not at_destination:
            return {}, self._plain_miss
        minutes: Minutes = {}
        reasons: list[str] = []
        excluding = airspace.scopes.excluding(flight)
        bound_for = [fca for fca in at_destination if fca in self._airports]
        landings = [fca for fca in bound_for if fca not in excluding]
        needs_path = not self._shapes <= excluding or (landings and flight.arrival is None)
        if primary is None:
            if needs_path or (self._airports and not flight.destination):
                for error in self._find_path_errors(flight):
                    self._diagnostics.add_flight_error(index, flight, error)
                return None
            if flight.destination and not airspace.airports.find(flight.destination):
                self._diagnostics.warn_about(flight, "the destination is not a known airport")
        elif primary.length_nm == 0 and not (landings and flight.arrival):
            self._diagnostics.warn_about(flight, f"unaffected, since {_NO_PATH}")
            return {}, _NO_PATH
        else:
            for fca in sorted((primary.touches & self._shapes) - excluding):
                if reason := self._miss(flight, primary, fca):
                    reasons.append(reason)
                else:
                    minutes[fca] = minutes_after_departure(flight, primary.entries[fca].miles)
        if landings:
            if (landing := self._landing(index, flight, primary)) is None:
                return None
            minutes |= dict.fromkeys(landings, landing)
        if (latest := max(minutes.values(), default=0)) > LONGEST_FLIGHT_MINUTES:
            template = "It would take {value:,} minutes to the FCA; the limit is {limit:,}."
            limit, value = LONGEST_FLIGHT_MINUTES, round(latest)
            error = build_limit_error(f"/{self._field}", template, limit, value=value)
            self._diagnostics.add_flight_error(index, flight, error)
            return None
        if not minutes and excluding:
            met = [*(primary.touches if primary else self._shapes), *bound_for]
            left_out = sorted(excluding.intersection(met))
            reasons += [outside_scope(airspace.fcas[n], airspace.request) for n in left_out]
        return minutes, reasons[0] if reasons else self._plain_miss

    def _landing(self, index: int, flight: Flight, primary: Primary | None) -> float | None:
        if flight.arrival is None:
            return minutes_after_departure(flight, primary.length_nm) if primary else None
        gate_to_gate = (flight.arrival - flight.departure).total_seconds() / 60
        minutes = gate_to_gate - (flight.taxi_in_minutes or 0)
        # An arrival that is not after the departure has an error already.
        if minutes <= 0 < gate_to_gate:
            template = (
                "taxi_in_minutes must be less than the {below:g} minutes from departure to arrival."
            )
            error = build_error("/taxi_in_minutes", "out_of_range", template, below=gate_to_gate)
            self._diagnostics.add_flight_error(index, flight, error)
        return round(minutes, 4) if minutes > 0 else None

    def _miss(self, flight: Flight, primary: Primary, index: int) -> str | None:
        """Why an FCA does not count a flight whose path meets its shape, or None if it does."""
        fca, altitude = self._airspace.fcas[index], flight.altitude_ft
        name = name_of(fca, self._airspace.request)
        if index not in primary.entries:
            return f"crosses {name} on a track outside its headings"
        if fca.floor_ft is None and fca.ceiling_ft is None:
            return None
        if altitude is None:
            text = f"no altitude_ft, so counted as between {name}'s floor and ceiling"
            self._diagnostics.warn_about(flight, text)
        if altitude is None or not passes_clear(altitude, fca):
            return None
        if fca.floor_ft is None or altitude >= fca.floor_ft:
            return f"passes above {name}'s ceiling of {fca.ceiling_ft:,.0f} ft"
        if 0 < altitude < 1000:
            text = "altitude_ft looks like a flight level, but is read as feet"
            self._diagnostics.warn_about(flight, text)
        return f"passes below {name}'s floor of {fca.floor_ft:,.0f} ft"

    def _find_path_errors(self, flight: Flight) -> Iterator[Fault]:
        """Yield the errors that say why a flight's path cannot be worked out."""
        if not flight.origin and not flight.destination:
            template = "Give {field}, a route, or an origin and a destination."
            yield build_error(f"/{self._field}", "required", template, field=self._field)
            return
        for field, code in (("origin", flight.origin), ("destination", flight.destination)):
            if not code:
                template = "{field} is required, unless " + self._field + " or a route is given."
                yield build_error(f"/{field}", "required", template, field=field)
            elif self._airspace.airports.find(code) is None:
                yield build_unknown_airport_error(field, code)


def add_landings(index: int, flight: Flight, airspace: Airspace, diagnostics: Diagnostics) -> None:
    """Add the airport to each alternate and hybrid that lacks it, later by its extra minutes."""
    due = {fca: at for fca, at in airspace.listed(flight).items() if fca in airspace.airport_fcas}
    for alternate_index, alternate in enumerate((flight.alternates or ()) if due else ()):
        if (extra := alternate.extra_minutes) is None:
            continue
        hybrids = alternate.hybrids or ()
        longest = max([extra, *(hybrid["extra_minutes"] for hybrid in hybrids)])
        if max(due.values()) + longest > LONGEST_FLIGHT_MINUTES:
            template = "It would land over {limit:,} minutes after departure."
            error = build_limit_error("/extra_minutes", template, LONGEST_FLIGHT_MINUTES)
            diagnostics.add_alternate_error(index, flight, alternate_index, error)
            continue
        alternate.crossings = _landed(alternate.crossings or [], due, extra, airspace)
        for hybrid in hybrids:
            if (crossings := hybrid.get("crossings")) is not None:
                hybrid["crossings"] = _landed(crossings, due, hybrid["extra_minutes"], airspace)


def warn_if_landing_is_left_out(
    flight: Flight, airspace: Airspace, diagnostics: Diagnostics
) -> None:
    """Warn of given `crossings` that leave out an FCA at the flight's destination."""
    for fca in airspace.at_destination(flight) if flight.miss_reason is None else ():
        if fca not in airspace.listed(flight) and fca not in airspace.scopes.excluding(flight):
            name = airspace.fcas[fca].id
            diagnostics.warn_about(
                flight, f"bound for FCA {name}, which its crossings leave out, so not counted there"
            )


def _landed(
    crossings: list[Crossing], due: Minutes, extra: float, airspace: Airspace
) -> list[Crossing]:
    listed = airspace.minutes(crossings)
    last = max(listed.values(), default=0.0)
    lacking = {fca: max(round(at + extra, 4), last) for fca, at in due.items() if fca not in listed}
    return crossings + airspace.crossings(lacking) if lacking else crossings
