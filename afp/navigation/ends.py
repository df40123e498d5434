"""Where a route starts and ends: the flight's airports, the string's, and whether they agree."""

from typing import NamedTuple

from afp.navigation.errors import RouteError
from afp.navigation.navdata import Airport, Navdata
from afp.navigation.route import Endpoint
from afp.navigation.sphere import distance_nm
from afp.navigation.words import Form, Word
from afp.schema.geojson import Position

_SAME_AIRPORT_NM = 2
# A first or last navaid may be this much farther from its airport than the other airport is.
_OVERSHOOT_NM = 250


class End(NamedTuple):
    """An airport at which a route starts or ends.

    Attributes:
        name: The code to file, or "" if only its position is known.
        position: Where it is.
        code: The code by which the flight or the string names it.
        listed: The airport in the navigation data, if they have it.
    """

    name: str
    position: Position
    code: str
    listed: Airport | None


def find_end(endpoint: Endpoint | None, navdata: Navdata) -> End | None:
    """The airport that a flight names, or None if its position is unknown."""
    if endpoint is None:
        return None
    code = (endpoint.code or "").strip().upper()
    airports = navdata.airports(code)
    if endpoint.position is None:
        return End(airports[0].code, airports[0].position, code, airports[0]) if airports else None
    position = endpoint.position[0], endpoint.position[1]
    if not airports:
        return End(code, position, code, None)
    nearest = min(airports, key=lambda airport: distance_nm(airport.position, position))
    return End(nearest.code, position, code, nearest)


def take_ends(
    words: list[Word], origin: End | None, destination: End | None, navdata: Navdata
) -> tuple[End | None, list[Word], End | None]:
    """Take the airports off the ends of settled words.

    Returns:
        The origin, the other words, and the destination. An end is None if neither the flight
        nor the string gives an airport there.

    Raises:
        RouteError: The string starts or ends at another airport than the flight does.
    """
    if origin and destination and len(words) > 1 and origin.position != destination.position:
        is_reversed = _names(words[0], destination, navdata) and _names(words[-1], origin, navdata)
        if is_reversed and not _names(words[0], origin, navdata):
            raise _contradiction(words[0], origin, "starts")
    # A string of one word that names the destination has left out the origin.
    if not (len(words) == 1 and destination and _names(words[0], destination, navdata)):
        origin, words = _take_first(words, origin, destination, navdata, "starts")
    destination, backwards = _take_first(words[::-1], destination, origin, navdata, "ends")
    return origin, backwards[::-1], destination


def _take_first(
    words: list[Word], own: End | None, other: End | None, navdata: Navdata, verb: str
) -> tuple[End | None, list[Word]]:
    if not words or words[0].form is not Form.NAME:
        return own, words
    word, text = words[0], words[0].text
    airport, navaids = navdata.filed_airport(text), navdata.points(text)
    # Three letters beside an airway are a navaid, even one that the data lack.
    is_on_airway = len(text) <= 3 and len(words) > 1 and words[1].form is Form.AIRWAY
    if own is None:
        if not airport and not navaids:
            airport = next(iter(navdata.airports(text)), None)
        if not airport or (navaids and is_on_airway):
            return None, words
        return End(airport.code, airport.position, text, airport), words[1:]
    if _names(word, own, navdata):
        return own._replace(name=own.name or text), words if navaids and is_on_airway else words[1:]
    if airport and navaids and other:
        span = distance_nm(own.position, other.position)
        if min(distance_nm(own.position, navaid) for navaid in navaids) > span + _OVERSHOOT_NM:
            raise _contradiction(word, own, verb)
    elif airport and not navaids and not is_on_airway:
        raise _contradiction(word, own, verb)
    return own, words


def _names(word: Word, end: End, navdata: Navdata) -> bool:
    return word.text == end.code or any(
        airport == end.listed or distance_nm(airport.position, end.position) < _SAME_AIRPORT_NM
        for airport in navdata.airports(word.text)
    )


def _contradiction(word: Word, own: End, verb: str) -> RouteError:
    role = "origin" if verb == "starts" else "destination"
    return RouteError(
        f"the route {verb} at {word.text}, but the flight's {role} is {own.code or 'elsewhere'}"
    )
