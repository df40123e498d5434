"""How many flights fit in each window of an FCA, and in each window of a resource."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import count, islice, repeat
from math import lcm

Steps = Sequence[tuple[int, float]]
"""An FCA's rates in one stage, as (time, entries an hour from then on), the first at its start."""

_BATCH = 32


class Capacity:
    """The capacity of each of an FCA's windows. There is no last window, so it is lazy."""

    def __init__(self, source: Iterator[int]) -> None:
        self._source = source
        self._known: list[int] = []

    def through(self, window: int) -> list[int]:
        """The capacity by window, as far as this window at least. Do not change the list."""
        if window >= len(self._known):
            self._known += islice(self._source, window + 1 - len(self._known))
        return self._known

    def __getitem__(self, window: int) -> int:
        return self.through(window)[window]

    def __iter__(self) -> Iterator[int]:
        for first in count(0, _BATCH):
            yield from self.through(first + _BATCH - 1)[first : first + _BATCH]

    def after_reserving(self, reserved: Mapping[int, int]) -> "Capacity":
        """What is left when `reserved[w]` flights each take the first free slot from window w."""
        return Capacity(self._unreserved(reserved)) if reserved else self

    def _unreserved(self, reserved: Mapping[int, int]) -> Iterator[int]:
        waiting = 0
        for window, capacity in enumerate(self):
            waiting += reserved.get(window, 0)
            yield capacity - waiting if capacity > waiting else 0
            waiting = waiting - capacity if waiting > capacity else 0


@lru_cache(maxsize=1024)
def _exact(rate: float) -> Fraction:
    return Fraction(str(rate))


def _allowed(steps: Steps, width: int) -> Iterator[int]:
    """The whole entries that the rates allow from the FCA's start to the close of each window."""
    exact = [(since, _exact(rate)) for since, rate in steps]
    scale = lcm(*(rate.denominator for _, rate in exact))
    hour, closes, accrued = 3600 * scale, steps[0][0] + width, 0
    for index, (since, fraction) in enumerate(exact):
        rate = fraction.numerator * scale // fraction.denominator
        until = exact[index + 1][0] if index + 1 < len(exact) else None
        while until is None or closes <= until:
            yield (accrued + rate * (closes - since)) // hour
            closes += width
        accrued += rate * (until - since)


def _granted(allowed: Iterator[int], past: Iterator[int], minimums: Iterator[int]) -> Iterator[int]:
    """After the `past` windows, each gets what is allowed and not yet given, or its minimum."""
    given = 0
    for capacity in past:
        next(allowed)
        given += capacity
        yield capacity
    for total, capacity in zip(allowed, minimums, strict=True):
        if total - given > capacity:
            capacity = total - given
        given += capacity
        yield capacity


def compute_initial_capacity(steps: Steps, width: int) -> Capacity:
    """The initial plan's capacity, in windows of `width` seconds."""
    return Capacity(_granted(_allowed(steps, width), iter(()), repeat(0)))


def compute_scenario_capacity(
    steps: Steps, width: int, time: int, parent: Capacity, lowered: bool
) -> Capacity:
    """A scenario's capacity. A window that closes by `time` has the parent's.

    A later one has at least the parent's too, unless the scenario has `lowered` this FCA's rate.
    """
    inherited = iter(parent)
    past = islice(inherited, max(0, (time - steps[0][0]) // width))
    return Capacity(_granted(_allowed(steps, width), past, repeat(0) if lowered else inherited))


def reserve_windows(steps: Steps, width: int, unscheduled: Mapping[int, int]) -> dict[int, int]:
    """How many slots are kept from each window on, once unscheduled flights have had theirs.

    `steps` is the reserve's rate, and ends in 0. `unscheduled` counts those flights by due window.
    """
    kept = compute_initial_capacity(steps, width).after_reserving(unscheduled)
    last = (steps[-1][0] - steps[0][0]) // width
    return {window: kept[window] for window in range(last + 1) if kept[window]}


def compute_resource_capacity(rate: float, width: int, window: int) -> int:
    """The capacity in one window of a resource, whose windows are `width` seconds long."""
    top, bottom = _exact(rate).as_integer_ratio()
    hour = 3600 * bottom
    return top * width * (window + 1) // hour - top * width * window // hour
