"""Each flight's primary path, and where it enters each FCA's shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from afp.geography.airports import Airports
from afp.geography.geometry.area import PIECE_NM, Area
from afp.geography.geometry.legs import Legs, Path, distance
from afp.schema.errors import RequestError
from afp.schema.flight import Flight
from afp.schema.geojson import Geometry, Position
from solver.validation.limits import build_limit_error

MAX_TOTAL_NM = 300_000_000
MIN_DETOUR_NM = 1
"""A route that adds less than this to the primary route adds nothing."""


class Entry(NamedTuple):
    """Where a path first enters a shape, and the miles flown to there."""

    miles: float
    position: Position


@dataclass(frozen=True, slots=True)
class Primary:
    """A primary path, shared by all flights that fly it.

    Attributes:
        path: Its points.
        length_nm: Its length.
        direct_nm: The length of the great circle between its ends.
        entries: Its first entry into each shape that it enters, by the index of the FCA.
        touches: The FCAs whose shapes it meets, even on a track outside their headings.
    """

    path: Path
    length_nm: float
    direct_nm: float
    entries: dict[int, Entry]
    touches: set[int]


def path_of(route: Geometry) -> Path:
    return tuple(map(tuple, route["coordinates"]))


def primary_path(
    route: Geometry | None, origin: str | None, destination: str | None, airports: Airports
) -> Path | None:
    if route is not None:
        return path_of(route)
    start, end = airports.find(origin), airports.find(destination)
    return (start, end) if start and end else None


def measure(paths: list[Path]) -> Legs:
    """The paths' legs. Raises RequestError if it would take too long to follow them all."""
    legs = Legs.of(paths)
    if (total := legs.length.sum()) > MAX_TOTAL_NM:
        template = "The routes add up to {value:,} NM; the limit is {limit:,}."
        raise RequestError(
            [build_limit_error("/flights", template, MAX_TOTAL_NM, value=round(total))]
        )
    return legs


def trace(paths: Sequence[Path | None], areas: Mapping[int, Area]) -> list[Primary | None]:
    """Measure each path, and find its entries. Equal paths are worked out once."""
    distinct = [path for path in dict.fromkeys(paths) if path]
    legs = measure(distinct)
    ends = np.reshape([(path[0], path[-1]) for path in distinct], (-1, 2, 2))
    lengths = legs.path_length.tolist(), distance(ends[:, 0], ends[:, 1]).tolist()
    primaries = [
        Primary(path, length, direct, {}, set())
        for path, length, direct in zip(distinct, *lengths, strict=True)
    ]
    pieces = legs.split(PIECE_NM) if areas else legs
    for fca, area in areas.items():
        entries = area.entries(pieces)
        for n in np.flatnonzero(entries.touched).tolist():
            primaries[n].touches.add(fca)
        for n in np.flatnonzero(~np.isnan(entries.flown)).tolist():
            position = entries.position.item(n, 0), entries.position.item(n, 1)
            primaries[n].entries[fca] = Entry(entries.flown.item(n), position)
    traced: dict[Path | None, Primary] = {primary.path: primary for primary in primaries}
    return [traced.get(path) for path in paths]


def charged_nm(length_nm: float, primary_nm: float, direct_nm: float) -> float:
    """The length at which a proposed alternate is compared with the primary route.

    If an alternate adds nothing, the operator would have filed it but for winds or restrictions
    that the planner does not know. So it carries the primary's overhead over the great circle.
    """
    if length_nm >= primary_nm + MIN_DETOUR_NM or not direct_nm:
        return length_nm
    return length_nm * primary_nm / direct_nm


def minutes_after_departure(flight: Flight, miles: float) -> float:
    return round(flight.taxi_out_minutes + 60 * miles / flight.speed_knots, 2)
