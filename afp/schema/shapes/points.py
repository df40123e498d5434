"""Reading points and lines of points, and quoting a point in a message."""

import reprlib
from collections.abc import Sequence
from typing import Any

from afp.schema.errors import InvalidValueError, LimitError, ShapeError, printable

Geometry = dict[str, Any]
Position = tuple[float, float]
"""Longitude and latitude, in degrees."""
Points = list[list[float]]


class NotDegreesError(ShapeError):
    """A point's numbers are no longitude and latitude, in either order."""


def read_position(value: object) -> list[float]:
    """Read [longitude, latitude]. Longitudes may reach ±360, as maps write them past 180."""
    if not isinstance(value, list) or not 2 <= len(value) <= 4:
        raise ShapeError("must have each point as [longitude, latitude]")
    longitude, latitude = value[:2]
    if type(longitude) not in (int, float) or type(latitude) not in (int, float):
        raise ShapeError(
            "must have each point as two numbers, [longitude, latitude], not "
            + printable(reprlib.repr([longitude, latitude]))
        )
    if abs(longitude) <= 360 and abs(latitude) <= 90:
        return [float(longitude), float(latitude)]
    if abs(longitude) <= 90 and abs(latitude) <= 360:
        template = (
            "has the point [{value}], whose latitude and longitude look swapped; "
            "GeoJSON puts longitude first"
        )
        raise InvalidValueError("swapped_coordinates", template, value=[longitude, latitude])
    raise NotDegreesError(
        f"has the point {printable(str([longitude, latitude]))}, which is not a longitude and "
        "a latitude in degrees"
    )


def read_line(coordinates: list[Any], limit: int) -> Points:
    """Read a line of at most `limit` points. Raises ValueError."""
    check_point_count(len(coordinates), limit)
    points = [read_position(point) for point in coordinates]
    if all(point == points[0] for point in points):
        raise ShapeError("needs at least two different points")
    return points


def check_point_count(count: int, limit: int) -> None:
    if count > limit:
        raise LimitError("has more than {limit:,} points; simplify it", limit)


def quote_point(point: Sequence[float]) -> str:
    """A point's longitude and latitude, to about 100 metres."""
    longitude = point[0] if abs(point[0]) <= 180 else (point[0] + 180) % 360 - 180
    return f"({round(longitude, 3):zg}, {round(point[1], 3):zg})"
