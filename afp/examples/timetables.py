"""A made-up airline network over real US airports, and its services as the flights of a request."""

import random
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

from afp.schema.explicit_form import Json

# How busy each airport is, on an arbitrary scale.
_TRAFFIC = {
    code: size
    for size, codes in {
        10: "ATL ORD DFW LGA EWR",
        7: "JFK BOS DCA PHL CLT DEN DTW MSP IAH BWI IAD",
        4: "LAX SFO SEA LAS PHX MCO MIA MDW STL BNA SLC FLL",
        2: "MCI IND CMH CVG PIT MKE AUS MSY RDU TPA SAN DAL HOU BDL",
        1: "MEM SDF BUF RIC ORF PVD ALB SYR OMA SAT GRR PWM",
    }.items()
    for code in codes.split()
}
_HUBS = {
    "AA": "DFW ORD CLT PHL DCA MIA LGA",
    "DL": "ATL DTW MSP LGA JFK BOS",
    "UA": "ORD EWR IAH DEN IAD SFO",
    "WN": "MDW BWI BNA STL DAL",
    "B6": "JFK BOS",
    "AS": "SEA",
}
_SAME_CITY = ("LGA JFK EWR PHL", "DCA IAD BWI", "ORD MDW", "DFW DAL", "IAH HOU", "MIA FLL")

_TAXI_OUT_MINUTES = 15
_SPEED_KNOTS = 450


class Service(NamedTuple):
    """A carrier's flights between two airports. `frequency` is relative to other services."""

    carrier: str
    origin: str
    destination: str
    frequency: int


@cache
def services() -> list[Service]:
    """Every carrier flies from each of its hubs to every other city, and back."""
    return sorted(
        {
            Service(carrier, origin, destination, _TRAFFIC[hub] * _TRAFFIC[spoke])
            for carrier, hubs in _HUBS.items()
            for hub in hubs.split()
            for spoke in _TRAFFIC
            if hub != spoke and not any(hub in city and spoke in city for city in _SAME_CITY)
            for origin, destination in ((hub, spoke), (spoke, hub))
        }
    )


class Timing(NamedTuple):
    """Minutes from a service's departure to each FCA that it enters, by index, and to landing."""

    to_fcas: dict[int, float]
    to_landing: float


def format_time_after(start: datetime, minutes: int) -> str:
    return f"{start + timedelta(minutes=minutes):%Y-%m-%dT%H:%M:%SZ}"


def draw(rng: random.Random, among: Sequence[Service], count: int) -> list[Service]:
    return rng.choices(among, [service.frequency for service in among], k=count)


def timings(fcas: Sequence[Json]) -> dict[Service, Timing]:
    """Each service's times, for FCAs that have a `geometry` and perhaps `headings`."""
    # Shapely and PROJ take a while to load, and listing the examples does not need them.
    from afp.geography.airports import Airports
    from afp.geography.crossings.primaries import primary_path, trace
    from afp.geography.geometry.area import Area
    from afp.schema.request import Headings

    def minutes(miles: float) -> float:
        return _TAXI_OUT_MINUTES + 60 * miles / _SPEED_KNOTS

    airports = Airports({})
    areas = {
        index: Area(fca["geometry"], Headings(**fca["headings"]) if "headings" in fca else None)
        for index, fca in enumerate(fcas)
    }
    paths = [primary_path(None, s.origin, s.destination, airports) for s in services()]
    return {
        service: Timing(
            {index: minutes(entry.miles) for index, entry in primary.entries.items()},
            minutes(primary.length_nm),
        )
        for service, primary in zip(services(), trace(paths, areas), strict=True)
        if primary
    }


def numbered(start: datetime, schedule: Sequence[tuple[int, Service]]) -> list[Json]:
    """A flight for each service and its departure, which is in minutes after `start`."""
    flown: Counter[str] = Counter()
    flights = []
    for departure, (carrier, origin, destination, _) in schedule:
        flown[carrier] += 1
        flights.append(
            {
                "id": f"{carrier}{100 + flown[carrier]}-{origin}",
                "carrier": carrier,
                "origin": origin,
                "destination": destination,
                "departure": format_time_after(start, departure),
                "taxi_out_minutes": _TAXI_OUT_MINUTES,
            }
        )
    return flights
