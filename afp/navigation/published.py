"""The FAA's preferred routes and coded departure routes between two airports."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from afp.navigation.errors import RouteError
from afp.navigation.navdata import Airport, Navdata
from afp.navigation.reading import read_route
from afp.navigation.route import Endpoint, Route

_Strings = Callable[[Airport, Airport], list[tuple[str, str]]]


class PublishedRoute(NamedTuple):
    """A route that the FAA publishes.

    Attributes:
        code: A coded departure route's eight characters, such as JFKMIAWV, or a preferred
            route's type and number, such as H1.
        text: The string to file, from airport to airport, with spaces between its words.
        route: Its points.
    """

    code: str
    text: str
    route: Route


def preferred_route(navdata: Navdata, origin: str, destination: str) -> PublishedRoute | None:
    """The preferred route that best suits an airliner, of those that can be read.

    Args:
        navdata: The navigation data.
        origin: An IATA or ICAO code, or an FAA identifier, in any case.
        destination: Likewise.

    Returns:
        None if there is none, or an airport is unknown.

    Raises:
        NavdataError: The data lack the table of preferred routes.
    """
    return next(_read(navdata, navdata.preferred_strings, origin, destination), None)


def coded_departure_routes(navdata: Navdata, origin: str, destination: str) -> list[PublishedRoute]:
    """The coded departure routes that can be read, in the order of their codes.

    Args:
        navdata: The navigation data.
        origin: An IATA or ICAO code, or an FAA identifier, in any case.
        destination: Likewise.

    Raises:
        NavdataError: The data lack the table of coded departure routes.
    """
    return list(_read(navdata, navdata.coded_strings, origin, destination))


def _read(
    navdata: Navdata, strings: _Strings, origin: str, destination: str
) -> Iterator[PublishedRoute]:
    # One airport's IATA code may be another's FAA identifier. The pair that has routes is meant.
    pairs = product(*(navdata.airports(code.strip().upper()) for code in (origin, destination)))
    for start, end in pairs:
        routes = strings(start, end)
        ends = [Endpoint(airport.code, airport.position) for airport in (start, end)]
        for code, text in routes:
            whole = _with_airports(text, start, end, navdata)
            with suppress(RouteError):
                yield PublishedRoute(code, whole, read_route(whole, navdata, *ends))
        if routes:
            return


def _with_airports(text: str, origin: Airport, destination: Airport, navdata: Navdata) -> str:
    def is_airport(word: str, airport: Airport) -> bool:
        return navdata.filed_airport(word) == airport and not navdata.points(word)

    words = text.split()
    first = is_airport(words[0], origin)
    last = len(words) - is_airport(words[-1], destination)
    return " ".join([origin.code, *words[first:last], destination.code])
