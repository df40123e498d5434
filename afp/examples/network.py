"""Two FCAs along a line of storms and an airport behind them, with a made-up schedule.

NORTH and SOUTH meter eastbound flights and lie end to end, so the short way around one often leads
through the other. EWR meters the arrivals at Newark, from whichever side they come.
"""

import math
import random
from collections import Counter
from datetime import UTC, datetime
from functools import cache

from afp.examples.timetables import Service, Timing, draw, format_time_after, numbered, timings
from afp.schema.explicit_form import Json

_START = datetime(2026, 7, 1, 17, tzinfo=UTC)
_LINES = {
    "NORTH": ((-78.6, 44.2), (-79.6, 42.2), (-80.3, 40.2)),
    "SOUTH": ((-80.3, 40.2), (-80.9, 38.2), (-82.2, 36.0)),
}
_AIRPORT = "EWR"
_SHARE_TO_AIRPORT = 0.4
_SHARE_PAST_A_TIP = 0.24
"""Of an hour's flights. With 500 flights it is 20 an hour: one stream, 22 miles in trail."""
_FORECAST_MINUTES = 240
"""When the storms are expected to go."""
_LATEST_MINUTES = 360
"""When they will certainly have gone. Flights are due until then."""
_TAXI_IN_MINUTES = 8
_APPROACH_MINUTES = 10
"""What a timetable allows for the climb and the approach, beyond the great circle at cruise."""
# Rates, as shares of each FCA's demand.
_IN_STORMS = {"NORTH": 0.6, "SOUTH": 0.9, _AIRPORT: 0.85}
_IN_CLEAR_AIR = {"NORTH": 1.5, "SOUTH": 1.5, _AIRPORT: 1.3}


def network_request(
    seed: int = 1, flights: int = 500, slot_minutes: float = 5, window_minutes: float = 15
) -> Json:
    """Generate a request with several FCAs, a tree of scenarios and airborne holding.

    The storms may clear early, ease, worsen, or outlast their forecast.

    Args:
        seed: Chooses the flights. The same arguments always give the same request.
        flights: The number of flights, all of them affected. The rates are in proportion to it.
        slot_minutes: The unit of ground delay.
        window_minutes: The width of each FCA's windows.

    Returns:
        The request, in geographic form, for `afp.read_problem` or `POST /v1/jobs`.
    """
    schedule = _schedule(random.Random(seed), flights)
    demand = Counter(name for _, service in schedule for name in _minutes_to_fcas(service))

    def rate(name: str, share: float) -> int:
        return max(round(share * demand[name] * 60 / _LATEST_MINUTES), 1)

    def spell(shares: dict[str, float], since: int, until: int = _FORECAST_MINUTES) -> Json:
        """Rates by FCA that hold between two times, and then give way to those of clear air."""
        return {
            name: [
                {"from": format_time_after(_START, since), "rate": rate(name, share)},
                {"from": format_time_after(_START, until), "rate": rate(name, _IN_CLEAR_AIR[name])},
            ]
            for name, share in shares.items()
        }

    locations = {name: _eastbound(line) for name, line in _LINES.items()}
    locations[_AIRPORT] = {"airport": _AIRPORT}
    forecast = spell(_IN_STORMS, 0)
    lasting = {name: rate(name, share) for name, share in _IN_STORMS.items()}
    return {
        "name": "A line of storms over the Appalachians, and Newark behind it",
        "fcas": [
            {
                "id": name,
                "start": format_time_after(_START, 0),
                "end": format_time_after(_START, _LATEST_MINUTES),
                "reduced_rate": forecast[name],
                "nominal_rate": rate(name, _IN_CLEAR_AIR[name]),
                "window_minutes": window_minutes,
                **location,
            }
            for name, location in locations.items()
        ],
        "slot_minutes": slot_minutes,
        "planning_time": format_time_after(_START, -120),
        "scenarios": [
            _scenario("worsens", 60, 0.1, rates=spell({"NORTH": 0.3, _AIRPORT: 0.7}, 60)),
            _scenario("eases", 60, 0.1, rates=spell({"NORTH": 0.9, "SOUTH": 1.1}, 60)),
            _scenario("clears", 120, 0.15),
            _scenario("eases, then clears", 150, 0.15, after="eases"),
            _scenario("lasts longer", 180, 0.15, rates=lasting),
        ],
        "routing": {"tip_rate": max(round(_SHARE_PAST_A_TIP * flights * 60 / _LATEST_MINUTES), 1)},
        "costs": {"ground_per_minute": 1, "air_per_minute": 3, "holding_per_minute": 4},
        "options": {"hold_on_alternates": True, "notice_minutes": 10, "relative_gap": 0.001},
        "flights": [
            flight | _arrival(departure, service)
            for flight, (departure, service) in zip(
                numbered(_START, schedule), schedule, strict=True
            )
        ],
    }


def _eastbound(line: tuple[tuple[float, float], ...]) -> Json:
    geometry = {"type": "LineString", "coordinates": [list(point) for point in line]}
    return {"geometry": geometry, "headings": {"from": 20, "to": 200}}


def _scenario(name: str, minutes: int, probability: float, **fields: object) -> Json:
    return {
        "id": name,
        "time": format_time_after(_START, minutes),
        "probability": probability,
        **fields,
    }


def _schedule(rng: random.Random, flights: int) -> list[tuple[int, Service]]:
    """Each flight's departure, in minutes after the start, and its service."""
    metered = [service for service in _timings() if _minutes_to_fcas(service)]
    arriving = round(_SHARE_TO_AIRPORT * flights)
    drawn = draw(rng, [s for s in metered if s.destination == _AIRPORT], arriving)
    drawn += draw(rng, [s for s in metered if s.destination != _AIRPORT], flights - arriving)
    schedule = []
    for service in drawn:
        # Departures are at multiples of five minutes, as in real timetables.
        to_last = max(_minutes_to_fcas(service).values())
        first, last = math.ceil((1 - to_last) / 5), math.floor((_LATEST_MINUTES - to_last) / 5)
        schedule.append((5 * rng.randint(first, last), service))
    return sorted(schedule)


def _arrival(departure: int, service: Service) -> Json:
    at_gate = departure + _minutes_to_landing(service) + _TAXI_IN_MINUTES
    return {"arrival": format_time_after(_START, at_gate), "taxi_in_minutes": _TAXI_IN_MINUTES}


def _minutes_to_landing(service: Service) -> int:
    return round(_timings()[service].to_landing) + _APPROACH_MINUTES


def _minutes_to_fcas(service: Service) -> dict[str, float]:
    to_lines = _timings()[service].to_fcas
    minutes = {name: to_lines[index] for index, name in enumerate(_LINES) if index in to_lines}
    if service.destination == _AIRPORT:
        minutes[_AIRPORT] = _minutes_to_landing(service)
    return minutes


@cache
def _timings() -> dict[Service, Timing]:
    return timings([_eastbound(line) for line in _LINES.values()])
