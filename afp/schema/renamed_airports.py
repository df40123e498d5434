"""The airports whose codes have changed. Each source of airports may have the old or the new."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple


class RenamedAirport(NamedTuple):
    """One airport's codes of each kind, oldest first."""

    icao: list[str]
    iata: list[str]
    faa: list[str]


@cache
def load_renamed_airports() -> list[RenamedAirport]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return [
            RenamedAirport(*(row[kind].split() for kind in RenamedAirport._fields))
            for row in csv.DictReader(file)
        ]
