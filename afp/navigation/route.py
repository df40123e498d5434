"""A route that has been worked out from a string, and what had to be assumed on the way."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from afp.navigation.sphere import distance_nm
from afp.schema.geojson import Position
from solver.errors import abbreviate_list

_NAMED = 5


class Endpoint(NamedTuple):
    """A flight's origin or destination, as far as it is known.

    Attributes:
        code: Its IATA or ICAO code, its FAA identifier, or a request's own name for it.
        position: Its longitude and latitude. Without one, the code is looked up.
    """

    code: str | None = None
    position: Position | None = None


class RoutePoint(NamedTuple):
    """A point of a route.

    Attributes:
        name: The fix, navaid, airport or coordinates, as they are filed.
        position: Its longitude and latitude.
        airway: The airway that leads to it from the point before, or None for a direct leg.
    """

    name: str
    position: Position
    airway: str | None = None


class NoteKind(Enum):
    """A way in which a route's points may differ from what is flown. The value describes it."""

    PROCEDURE = "departure and arrival procedures are flown direct"
    AIRWAY = "airways that the navigation data lack between the points given are flown direct"
    UNKNOWN_POINT = "points that the navigation data lack are skipped"
    DISTANT_POINT = "points whose only namesakes in the navigation data are far away are skipped"
    LEFT_OUT = "parts that a route marks as left out are flown direct"
    TRUE_RADIAL = "radials are taken as true where the navigation data give no magnetic variation"

    def describe(self, names: Iterable[str]) -> str:
        """A clause for a warning, which gives the first few names and counts the others."""
        return f"{self.value} ({name_some(names)})"


class Note(NamedTuple):
    """Something assumed about the word `name` of a route string."""

    kind: NoteKind
    name: str


@dataclass(frozen=True, slots=True)
class Route:
    """The points of a route string.

    Attributes:
        points: Two or more, in the order flown, with the airports if they are known. No two in
            a row are at one position.
        notes: What was assumed, with each word once for each kind.
    """

    points: tuple[RoutePoint, ...]
    notes: tuple[Note, ...]

    @property
    def positions(self) -> list[Position]:
        """The longitude and latitude of each point."""
        return [point.position for point in self.points]

    @property
    def length_nm(self) -> float:
        """The length along great circles, in nautical miles."""
        return sum(distance_nm(start, end) for start, end in pairwise(self.positions))


def name_some(names: Iterable[str]) -> str:
    """The first few distinct names, and how many more there are."""
    return abbreviate_list(list(dict.fromkeys(names)), _NAMED)
