"""A line of storms from Ontario to Georgia, with a made-up schedule over real airports."""

import math
import random
from datetime import UTC, datetime
from functools import cache
from typing import Any

from afp.examples.timetables import Service, draw, format_time_after, numbered, services, timings

_START = datetime(2026, 7, 1, 17, tzinfo=UTC)
_PROGRAM_MINUTES = 420
_LINE = ((-79.0, 45.6), (-80.1, 42.6), (-81.3, 41.0), (-81.8, 38.8), (-82.6, 36.4), (-82.9, 33.2))
_PROBABILITY_OF_CLEARING = 0.8
_SHARE_PAST_A_TIP = 0.18
"""Of an hour's demand. With 1,000 flights it is 20 an hour: one stream, 22 miles in trail."""
# Relative demand in each hour of the program and of its two hours of recovery.
_HOURLY_DEMAND = (0.9, 1.0, 1.15, 1.25, 1.15, 1.05, 1.0, 0.85, 0.65)


def storm_request(
    *, seed: int = 1, flights: int = 1000, scenarios: int = 6, slot_minutes: float = 2
) -> dict[str, Any]:
    """Generate a request in which a line of storms blocks flights between real US airports.

    Args:
        seed: Chooses the schedule. The same arguments always give the same request.
        flights: The number of affected flights. The rates are in proportion to it. Another
            tenth as many flights do not cross the FCA.
        scenarios: The number of clearance times.
        slot_minutes: The width of a slot.

    Returns:
        The request, in geographic form, for `afp.read_problem` or `POST /v1/jobs`.
    """
    hourly = flights / sum(_HOURLY_DEMAND)
    return {
        "name": "Storms over the Ohio valley",
        "fca": {
            "id": "FCAOH1",
            "start": _after(0),
            "end": _after(_PROGRAM_MINUTES),
            "reduced_rate": round(0.65 * hourly),
            "cleared_rate": max(round(1.25 * hourly), 1),
            "nominal_rate": max(round(1.45 * hourly), 1),
            "geometry": _geometry(),
        },
        "slot_minutes": slot_minutes,
        "planning_time": _after(-120),
        "routing": {"tip_rate": max(round(_SHARE_PAST_A_TIP * hourly), 1)},
        "clearance": _forecast(scenarios),
        "flights": numbered(_START, _schedule(random.Random(seed), flights)),
    }


def _after(minutes: int) -> str:
    return format_time_after(_START, minutes)


def _geometry() -> dict[str, Any]:
    return {"type": "LineString", "coordinates": [list(point) for point in _LINE]}


def _forecast(scenarios: int) -> list[dict[str, Any]]:
    """Evenly spaced times, of which those in the middle of the program are likeliest."""
    shares = [n / (scenarios + 1) for n in range(1, scenarios + 1)]
    weights = [math.sin(math.pi * share) for share in shares]
    return [
        {
            "time": _after(5 * round(share * _PROGRAM_MINUTES / 5)),
            "probability": round(_PROBABILITY_OF_CLEARING * weight / sum(weights), 3),
        }
        for share, weight in zip(shares, weights, strict=True)
    ]


def _schedule(rng: random.Random, affected: int) -> list[tuple[int, Service]]:
    """Each flight's departure, in minutes after the start, and its service."""
    en_route = _minutes_to_line()
    schedule = []
    for service in draw(rng, list(en_route), affected):
        (hour,) = rng.choices(range(len(_HOURLY_DEMAND)), _HOURLY_DEMAND)
        # Departures are at multiples of five minutes, as in real timetables.
        first = math.ceil((60 * hour + 0.1 - en_route[service]) / 5)
        last = math.floor((60 * hour + 59.9 - en_route[service]) / 5)
        schedule.append((5 * rng.randint(first, last), service))
    for service in draw(rng, [s for s in services() if s not in en_route], affected // 10):
        schedule.append((rng.randrange(-60, _PROGRAM_MINUTES, 5), service))
    return sorted(schedule)


@cache
def _minutes_to_line() -> dict[Service, float]:
    """For each service that crosses the line, the minutes from departure to the crossing."""
    timed = timings([{"geometry": _geometry()}])
    return {service: times.to_fcas[0] for service, times in timed.items() if times.to_fcas}
