"""Exact time arithmetic. Inside the solver a time is whole seconds after the earliest start.

Window edges and scenario times fall on whole seconds, so rounding a duration down to the second
never changes the window that it reaches, or which side of a scenario it is on.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import numpy as np

from solver.arrays import Floats, Ints


def exact(number: float) -> Fraction:
    """The decimal that the user wrote, not the binary float nearest to it."""
    return Fraction(str(number))


def whole_seconds(minutes: Sequence[float] | Floats) -> Ints:
    """Durations rounded down to the second, exactly."""
    values = np.asarray(minutes, dtype=np.float64)
    seconds = values * 60
    whole = np.floor(seconds).astype(np.int64)
    # Only near a whole second can binary rounding mislead. Short decimals there are exact hits.
    near = np.abs(seconds - np.rint(seconds)) < 1e-6
    hit = near & (np.round(values, 4) == values)
    whole[hit] = np.rint(seconds[hit])
    for index in np.flatnonzero(near & ~hit):
        whole[index] = exact(float(values[index])) * 60 // 1
    return whole


class Clock:
    """Converts between timestamps and seconds after `start`."""

    def __init__(self, start: datetime) -> None:
        self.start = start.astimezone(UTC)

    def seconds(self, timestamp: datetime) -> int:
        return round((timestamp - self.start).total_seconds())

    def to_timestamp(self, seconds: int) -> datetime:
        return self.start + timedelta(0, seconds)
