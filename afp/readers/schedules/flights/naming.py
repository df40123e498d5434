"""Flight ids that are unique, and do not depend on the order of the rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from afp.geography.airports import identity


@dataclass(slots=True)
class Leg:
    """One row's flight, before it has an id. `fields` are those of a request's flight.

    `name` is the file's own id if `is_given`, and otherwise one made from the row. `lacks_number`
    means that the row has neither an id nor a flight number, so two equal rows may be two flights.
    `tail_number` is its aircraft's registration, if the row gives one.
    """

    row: int
    day: date
    name: str
    fields: dict[str, Any]
    is_given: bool
    lacks_number: bool
    tail_number: str = ""

    def identify_airports(self) -> tuple[str | None, ...]:
        """Return the origin and the destination, each the same whichever code the row has."""
        codes = (self.fields.get("origin"), self.fields.get("destination"))
        return tuple(code and identity(code) for code in codes)


def name_by_number(carrier: str, number: str, origin: str) -> str:
    """Such as UA512-ORD. The number may already have the carrier in it."""
    has_carrier = number.startswith(carrier) and not number.isdecimal()
    return "-".join(filter(None, [number if has_carrier else carrier + number, origin]))


def name_by_trip(carrier: str, origin: str, destination: str, departure: str) -> str:
    """Such as UA-ORD-EWR-1810Z, for a row with no flight number."""
    return "-".join(filter(None, [carrier, origin, destination, _time_of_day(departure)]))


def assign_ids(legs: Sequence[Leg], skipped: Iterable[tuple[str, date]]) -> list[str]:
    """Give each leg a unique id. If several share a name, every one of them gets a suffix.

    The names and days of `skipped` legs count too, so that a cancellation renames no other flight.
    """
    absent = Counter(skipped)
    is_dated = len({leg.day for leg in legs} | {day for _, day in absent}) > 1
    ids = [
        f"{leg.name}-{leg.day:%Y%m%d}" if is_dated and not leg.is_given else leg.name
        for leg in legs
    ]
    sharing = defaultdict(list)
    for index, name in enumerate(ids):
        sharing[name].append(index)
    for indices in sharing.values():
        first = legs[indices[0]]
        if len(indices) + absent[first.name, first.day] > 1:
            for index in indices:
                ids[index] += _distinction(legs[index], is_dated)
    _number_repeats(ids, legs)
    return ids


def _distinction(leg: Leg, is_dated: bool) -> str:
    if leg.lacks_number:
        return ""
    day = f"-{leg.day:%Y%m%d}" if is_dated and leg.is_given else ""
    return f"{day}-{_time_of_day(leg.fields['departure'])}"


def _number_repeats(ids: list[str], legs: Sequence[Leg]) -> None:
    taken = Counter(ids)
    repeats = [index for index, name in enumerate(ids) if taken[name] > 1]
    last_number: Counter[str] = Counter()
    for index in sorted(repeats, key=lambda index: repr(legs[index].fields)):
        name = ids[index]
        while ids[index] in taken:
            last_number[name] += 1
            ids[index] = f"{name}-{last_number[name]}"
        taken[ids[index]] = 1


def _time_of_day(departure: str) -> str:
    return f"{departure[11:13]}{departure[14:16]}Z"
