"""Warnings about flights that were read without fault, but that cannot all be right."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from afp.readers.schedules.errors import Notice, Remedy, row_list
from afp.readers.schedules.flights.naming import Leg

# Rivals do schedule the same trip at the same minute, but under 2% of a BTS day's flights do.
_SHARE_OF_COINCIDENCES = 0.15
_FEWEST_SUSPECTS = 3
_SKIP_CODESHARES = Remedy(
    "Remove the codeshares, or map a column that marks them", "column", "duplicate=NAME"
)


def implausible_flights(legs: Sequence[Leg]) -> Iterator[Notice]:
    by_trip = defaultdict(list)
    for leg in legs:
        fields = leg.fields
        if "origin" in fields and "destination" in fields:
            by_trip[(*leg.identify_airports(), fields["departure"])].append(leg)
    same_aircraft, other_carrier = [], []
    for group in by_trip.values():
        tails, first = set(), group[0]
        for leg in group:
            if leg.tail_number in tails:
                same_aircraft.append(leg.row)
            elif leg.tail_number:
                tails.add(leg.tail_number)
            elif _may_be_codeshare(leg, first):
                other_carrier.append(leg.row)
    if same_aircraft:
        yield Notice(
            "Flights have the same airports, time and aircraft as an earlier row, so one aircraft "
            f"would take two slots: {row_list(sorted(same_aircraft))}.",
            _SKIP_CODESHARES,
        )
    if len(other_carrier) >= max(_FEWEST_SUSPECTS, _SHARE_OF_COINCIDENCES * len(legs)):
        yield Notice(
            "Many flights have the same airports and times as another carrier's, as codeshares "
            f"do: {row_list(sorted(other_carrier))}.",
            _SKIP_CODESHARES,
        )
    if rows := [leg.row for trip, group in by_trip.items() if trip[0] == trip[1] for leg in group]:
        yield Notice(f"Flights have their origin as their destination: {row_list(sorted(rows))}.")


def _may_be_codeshare(leg: Leg, first: Leg) -> bool:
    arrives_together = leg.fields.get("arrival") == first.fields.get("arrival")
    return bool(arrives_together and _carrier(leg) != _carrier(first))


def _carrier(leg: Leg) -> str:
    in_name = re.match(r"[A-Z]{2,3}(?=\d)", leg.name)
    return leg.fields.get("carrier") or (in_name[0] if in_name else "")
