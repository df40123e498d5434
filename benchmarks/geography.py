"""The processor time that working out four FCAs takes, against one, for a day of flights.

python -m benchmarks.geography
"""

import random
import sys
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from afp.examples.network import network_request
from afp.examples.timetables import draw, numbered, services
from afp.intake.reading import read_request_value
from benchmarks.figures import Figure

FLIGHTS = 15_000
REPEATS = 3
DAY_BEGINS = datetime(2026, 7, 1, 9, tzinfo=UTC)
DAY_MINUTES = 19 * 60
CELL = [[-90.5, 38.5], [-88.5, 40.5], [-86.5, 39.5], [-88.0, 37.0], [-90.5, 38.5]]


def measure() -> Iterator[Figure]:
    """The network example's two lines and airport, and a polygon, against its first line."""
    rng = random.Random(1)
    day = [(rng.randrange(0, DAY_MINUTES, 5), each) for each in draw(rng, services(), FLIGHTS)]
    flights = numbered(DAY_BEGINS, sorted(day))
    fcas = network_request(flights=FLIGHTS // 10)["fcas"]
    cell = fcas[0] | {"id": "CELL", "geometry": {"type": "Polygon", "coordinates": [CELL]}}
    one = _seconds({"fca": fcas[0], "flights": flights})
    four = _seconds({"fcas": [*fcas, cell], "flights": flights})
    yield Figure(f"one FCA, {FLIGHTS:,} flights", one, "s")
    yield Figure("four FCAs", four, "s")
    yield Figure("four FCAs against one", four / one, "x", at_most=3)


def _seconds(request: dict[str, Any]) -> float:
    seconds = []
    for _ in range(REPEATS):
        began = time.process_time()
        read_request_value(request)
        seconds.append(time.process_time() - began)
    return min(seconds)


if __name__ == "__main__":
    figures = list(measure())
    print(*figures, sep="\n")
    sys.exit(0 if all(figure.is_met for figure in figures) else 1)
