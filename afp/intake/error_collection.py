"""Collecting all of a request's errors in one pass.

Rules that involve several fields can be checked only on a request whose every field is valid. So
each invalid value is recorded as an error and replaced by a placeholder, and checking goes on.
Later errors that are due to a placeholder are left out.
"""

import re
from collections.abc import Sequence
from copy import copy
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from typing import Any

from pydantic import ValidationError

from afp.intake.validation import Model, convert_error, list_errors, locate
from afp.schema.errors import MAX_ERRORS, Location, RequestError
from afp.schema.fields import LAST_YEAR, read_time
from afp.schema.flight import Flight
from afp.schema.introspection import SchemaField, fields_at
from afp.schema.request import MAX_FLIGHTS, Fca, PlanRequest
from solver import Fault
from solver.validation.limits import MAX_AFFECTED_FLIGHTS, build_limit_error
from solver.validation.rounds import find_fca_choice_errors

_ROUNDS = 5
_FAR_FUTURE = datetime(LAST_YEAR, 1, 1, tzinfo=UTC)
# Optional fields that would be worked out from the geography if they were dropped, which could
# raise errors of its own. They get a placeholder instead.
_DERIVED_IF_ABSENT = ("minutes_to_fca", "extra_minutes")
# Required numbers for which the usual placeholder, 0, would break a rule.
_NONZERO_PLACEHOLDERS: dict[str, Any] = {"nominal_rate": 10_000}
# Optional fields that are of no use in part, so one bad value inside drops the whole field.
_ALL_OR_NOTHING = ("headings", "airports", "issued", "rates", "scope", "exemptions")
_NAMES_AIRPORT = re.compile(r".*/airport|.*(origins|destinations)/\d+")
# For the pointer of a solver's error, the fields of the FCAs and scenarios that it depends on.
_RELIES_ON = {
    re.compile(r".*/fca_id|/scenarios/\d+/rates/[^/]*"): ("fcas", "id"),
    re.compile(r"/scenarios/\d+/after"): ("scenarios", "id"),
    re.compile(r"/scenarios/\d+/(time|.*/from)"): ("scenarios", "time"),
}


class ErrorCollector:
    """Validates a decoded request.

    `errors` lists its invalid values, and `request` is the request with those replaced.
    """

    def __init__(self, document: Any) -> None:
        self.errors: list[Fault] = []
        self._document = document
        self._replaced: set[str] = set()
        self._holding_replaced: set[str] = set()
        self._placeholders = 0
        flights = document.get("flights") if isinstance(document, dict) else None
        if not isinstance(flights, list):
            self.request = self._validate(PlanRequest, document, ())
            self._choose_fcas()
            return
        self.request = self._validate(PlanRequest, {**document, "flights": []}, ())
        self._choose_fcas()
        timed = not self._is_patched_in("fcas", "start", "end", "recovery_minutes")
        if error := _find_flight_count_error(flights, self.request.all_fcas if timed else ()):
            self.errors.append(error)
            return
        # Validate one flight at a time, so as to stop early once there are too many errors.
        self.request.flights = [
            self._validate(Flight, flight, ("flights", n)) for n, flight in enumerate(flights)
        ]

    def is_real_completion_error(self, error: Fault) -> bool:
        """Whether an error from completing the request is the user's, not a placeholder's."""
        if not error.pointer.startswith("/flights/"):
            names_airport = _NAMES_AIRPORT.fullmatch(error.pointer)
            return not self._is_patched(error.pointer, *(["/airports"] if names_airport else []))
        flight, record = _ancestors(error.pointer)[2], error.pointer.rpartition("/")[0]
        names = ("origin", "destination", "route", "miss_reason", "crossings", "arrival")
        if error.pointer.endswith(("/arrival", "/taxi_in_minutes")):
            return not self._is_patched(f"{flight}/departure")
        sources = (
            "/airports",
            f"{record}/route",
            f"{record}/crossings",
            *(f"{flight}/{name}" for name in names),
        )
        return not (
            self._is_patched(error.pointer, *sources)
            or self._is_patched_in("fcas", "geometry", "airport", "scope")
        )

    def is_real_solver_error(self, error: Fault) -> bool:
        """Whether an error from `solver.find_errors` is the user's, not a placeholder's."""
        if self._is_patched(error.pointer):
            return False
        if error.pointer.endswith("/resource_id"):
            return not self._is_patched("/resources")
        if error.pointer.endswith("/id") or error.pointer in ("/clearance", "/scenarios"):
            return True
        for pattern, source in _RELIES_ON.items():
            if pattern.fullmatch(error.pointer) and self._is_patched_in(*source):
                return False
        if error.pointer.endswith("/minutes_to_fca") and self._is_patched(
            error.pointer.removesuffix("minutes_to_fca") + "crossings"
        ):
            return False
        return error.pointer.endswith(("/fca_id", "/after")) or not (
            self._is_patched("/slot_minutes") or self._is_patched_in("fcas", "start", "end")
        )

    def _choose_fcas(self) -> None:
        """Leave the request with either `fca` or `fcas`. If it has both or neither, say so."""
        request = self.request
        request.fcas = request.fcas or None
        if not (
            errors := find_fca_choice_errors(request.fca is not None, request.fcas is not None)
        ):
            return
        if request.fca is not None or not self._is_patched("/fca", "/fcas"):
            self.errors += errors
        self._replaced.add("/fca")
        end = _FAR_FUTURE + timedelta(hours=1)
        request.fca = Fca(start=_FAR_FUTURE, end=end, reduced_rate=0, **_NONZERO_PLACEHOLDERS)
        request.fcas = None

    def _is_patched_in(self, part: str, *names: str) -> bool:
        """Whether any of these fields is a placeholder, in any of the FCAs or the scenarios."""
        if not self._replaced:
            return False
        items = [f"/{part}/{n}" for n in range(len(getattr(self.request, part) or ()))]
        items += ["/fca"] if part == "fcas" else []
        return self._is_patched(*(f"{item}/{name}" for item in items for name in names))

    def _is_patched(self, *pointers: str) -> bool:
        """Whether any of these values is a placeholder, contains one, or lies inside one."""
        return bool(self._replaced) and any(
            pointer in self._holding_replaced or not self._replaced.isdisjoint(_ancestors(pointer))
            for pointer in pointers
        )

    def _validate(self, model: type[Model], value: Any, base: Location) -> Model:
        for attempt in range(_ROUNDS):
            try:
                return model.model_validate(value)
            except ValidationError as failure:
                errors = list_errors(failure, base, self._document)
            for details in errors:
                location, unknown = locate(details), details["type"] == "extra_forbidden"
                if attempt == 0:
                    error = convert_error(details, base + location, PlanRequest, self._document)
                    self.errors.append(error)
                    if not unknown:
                        self._replaced.add(error.pointer)
                        self._holding_replaced.update(_ancestors(error.pointer))
                field = None if unknown else _field_at(model, location)
                value = self._patch(value, location, field)
            if len(self.errors) > MAX_ERRORS:
                break
        raise RequestError(self.errors)

    def _patch(self, value: Any, location: Location, field: SchemaField | None) -> Any:
        """A copy of `value` in which the value at `location` is dropped, or else replaced."""
        if not location:
            return {}
        step, rest = location[0], location[1:]
        if not isinstance(value, dict | list):
            return value
        patched: Any = copy(value)
        if isinstance(step, int) or (rest and step not in _ALL_OR_NOTHING):
            patched[step] = self._patch(patched[step], rest, field)
        elif rest or field is None or not (field.required or field.name in _DERIVED_IF_ABSENT):
            patched.pop(step, None)
        else:
            patched[step] = self._placeholder(field)
        return patched

    def _placeholder(self, field: SchemaField) -> Any:
        """A valid value of the field's type. Times and names all differ, as ids must."""
        self._placeholders += 1
        if field.kind is datetime:
            return _FAR_FUTURE + timedelta(minutes=self._placeholders)
        if field.kind is str:
            return f"(unnamed {self._placeholders})"
        if field.kind in (float, int):
            return _NONZERO_PLACEHOLDERS.get(field.name, 0)
        return field.kind() if field.kind in (bool, list) else {}


def _find_flight_count_error(flights: list[Any], fcas: Sequence[Fca]) -> Fault | None:
    """Return an error if `flights`, which are not yet validated, are certainly over a limit.

    With no `fcas`, the flights that are affected are not counted. Nor are those that an FCA's
    `scope` might leave out.
    """
    if len(flights) > MAX_FLIGHTS:
        template = "There are {value:,} flights; the limit is {limit:,}."
        return build_limit_error("/flights", template, MAX_FLIGHTS, value=len(flights))
    if not fcas or len(flights) <= MAX_AFFECTED_FLIGHTS:
        return None
    spans = {
        fca.id: (fca.start.timestamp(), fca.end.timestamp() + 60 * fca.min_recovery_minutes)
        for fca in fcas
        if fca.scope is None
    }

    def is_due(leaves: float, crossing: Any) -> bool:
        start, end = spans[crossing.get("fca_id", fcas[0].id)]
        # Leave out flights due within a second of either end. The solver decides on those.
        return start + 1 < leaves + 60 * float(crossing["minutes_to_fca"]) < end - 1

    affected = 0
    for flight in flights:
        try:
            leaves = read_time(flight["departure"]).timestamp()
            affected += any(is_due(leaves, each) for each in flight.get("crossings") or [flight])
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            continue
    if affected > MAX_AFFECTED_FLIGHTS:
        template = "At least {value:,} flights are affected; the limit is {limit:,}."
        return build_limit_error("/flights", template, MAX_AFFECTED_FLIGHTS, value=affected)
    return None


def _field_at(model: type[Model], location: Location) -> SchemaField | None:
    return fields_at(model, location[:-1]).get(str(location[-1])) if location else None


def _ancestors(pointer: str) -> list[str]:
    """A JSON pointer's prefixes, from the whole document down to the pointer itself."""
    return list(accumulate(pointer.split("/"), "{}/{}".format))
