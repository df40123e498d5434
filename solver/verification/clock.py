"""Exact time arithmetic. In the verifier, a time is whole seconds after the earliest FCA start.

Windows open on whole seconds, so rounding a duration down to the second never changes the window
in which it ends.
"""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache


@lru_cache(maxsize=4096)
def exact_seconds(minutes: float) -> Decimal:
    """A duration in seconds, reading the minutes as the decimal that was written."""
    return Decimal(str(minutes)) * 60


def whole_seconds(minutes: float) -> int:
    """A duration rounded down to the second. Binary rounding can mislead only near a second."""
    seconds = minutes * 60
    return int(seconds if 1e-6 < seconds % 1 < 1 - 1e-6 else exact_seconds(minutes))


class Clock(dict[datetime, int]):
    """Maps a timestamp to its seconds after `origin`, with a cache since plans repeat them."""

    def __init__(self, origin: datetime) -> None:
        self._origin = origin.astimezone(UTC)

    def __missing__(self, timestamp: datetime) -> int:
        second = round((timestamp - self._origin).total_seconds())
        # In a zone whose clocks go back, two timestamps an hour apart can be equal as keys.
        if timestamp.tzinfo is UTC:
            self[timestamp] = second
        return second

    def to_timestamp(self, second: int) -> datetime:
        """The timestamp, in UTC, that is this many seconds after the origin."""
        return self._origin + timedelta(seconds=second)

    def text(self, second: int) -> str:
        """A time as messages show it."""
        return f"{self.to_timestamp(second):%Y-%m-%dT%H:%M:%SZ}"
