"""Collecting the errors and warnings that are found while a request is completed."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from afp.schema.errors import Location, pointer_to
from afp.schema.flight import Flight
from afp.schema.request import PlanRequest
from solver.errors import Fault, abbreviate_list, nest_error

if TYPE_CHECKING:
    from afp.navigation.route import Note, NoteKind

_MAX_IDS_SHOWN = 3


class Diagnostics:
    """A request's errors and warnings. An added error's pointer is relative to its owner."""

    def __init__(self) -> None:
        self.errors: list[Fault] = []
        self._notes: list[str] = []
        self._by_flight: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._assumed: dict[NoteKind, tuple[dict[str, None], dict[str, None]]] = {}

    def add_fca_error(self, request: PlanRequest, index: int, error: Fault) -> None:
        fca_id = request.all_fcas[index].id
        owner, location = "" if request.fca else f"FCA {fca_id}", fca_location(request, index)
        self.errors.append(nest_error(error, pointer_to(location), owner, fca_id=fca_id))

    def add_flight_error(self, index: int, flight: Flight, error: Fault) -> None:
        owner = f"Flight {flight.id}"
        self.errors.append(nest_error(error, f"/flights/{index}", owner, flight_id=flight.id))

    def add_alternate_error(
        self, index: int, flight: Flight, alternate_index: int, error: Fault
    ) -> None:
        name = (flight.alternates or [])[alternate_index].id
        pointer = f"/flights/{index}/alternates/{alternate_index}"
        owner = f"Flight {flight.id}, alternate {name}"
        self.errors.append(
            nest_error(error, pointer, owner, flight_id=flight.id, alternate_id=name)
        )

    def warn(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def warn_about(self, flight: Flight, text: str) -> None:
        """A warning about a flight. Flights with the same text share one warning."""
        self._by_flight[text][flight.id] = None

    def note(self, flight: Flight, notes: Iterable["Note"]) -> None:
        """What was assumed in reading a flight's route. Each kind of note gives one warning."""
        for kind, name in notes:
            ids, names = self._assumed.setdefault(kind, ({}, {}))
            ids[flight.id] = names[name] = None

    @property
    def warnings(self) -> list[str]:
        return [
            *self._notes,
            *(f"{_format_flights(list(ids))}: {text}." for text, ids in self._by_flight.items()),
            *(
                f"In the routes of {len(ids):,} flight{'s' if len(ids) > 1 else ''} "
                f"({abbreviate_list(list(ids), _MAX_IDS_SHOWN)}), {kind.describe(names)}."
                for kind, (ids, names) in self._assumed.items()
            ),
        ]


def fca_location(request: PlanRequest, index: int) -> Location:
    return ("fca",) if request.fca else ("fcas", index)


def field_name(location: Location) -> str:
    """A field as a message names it, such as `fcas[1].scope`."""
    return "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in location).lstrip(".")


def _format_flights(ids: list[str]) -> str:
    return f"Flight{'s' if len(ids) > 1 else ''} {abbreviate_list(ids, _MAX_IDS_SHOWN)}"
