"""Projecting a GeoJSON shape onto a plane in which great circles are straight lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from pyproj import Proj
from shapely.geometry.base import BaseGeometry

from afp.schema.errors import ShapeError
from afp.schema.geojson import Geometry
from solver.arrays import Floats

EARTH_RADIUS_NM = 3440.065
MAX_RADIUS_NM = 3000
MAX_OUTLINE_DEGREES = 2000
# Limits how much an outline winds. By Crofton's formula, its length over its convex hull's is half
# the average number of times that a straight path crosses it.
MAX_OUTLINE_TO_HULL = 8
MAX_TANGLED_POINTS = 100
# GeoJSON's edges are straight in longitude and latitude. Steps this short follow them to 10 m.
_STEP_DEGREES = 0.25


class Plane:
    """An azimuthal projection in nautical miles. Points that it cannot show are infinite."""

    def __init__(self, projection: str, centre: Floats) -> None:
        longitude, latitude = centre.tolist()
        self.centre = centre
        self._projection = Proj(proj=projection, lon_0=longitude, lat_0=latitude, R=EARTH_RADIUS_NM)

    def project(self, positions: Floats) -> Floats:
        return np.column_stack(self._projection(positions[:, 0], positions[:, 1]))

    def unproject(self, points: Floats) -> Floats:
        return np.column_stack(self._projection(points[:, 0], points[:, 1], inverse=True))

    def adopt(self, shape: BaseGeometry, source: "Plane") -> BaseGeometry:
        return shapely.transform(shape, lambda points: self.project(source.unproject(points)))


def project_shape(geometry: Geometry) -> tuple[Plane, BaseGeometry, float]:
    """The gnomonic plane centred on a geometry, its shape there, and its radius in miles."""
    parts = [[unwrap(line) for line in part] for part in parts_of(geometry)]
    if any(line.length == 0 for part in parts for line in part):
        raise ShapeError("has a line or a ring whose points are all the same position")
    if sum(line.length for part in parts for line in part) > MAX_OUTLINE_DEGREES:
        raise ShapeError(f"has an outline over {MAX_OUTLINE_DEGREES:,} degrees long; simplify it")
    outlines = [
        [shapely.get_coordinates(line.segmentize(_STEP_DEGREES)) for line in part] for part in parts
    ]
    centre, radius = _bounding_circle(np.concatenate([part[0] for part in outlines]))
    plane = Plane("gnom", centre)
    flat = [[plane.project(line) for line in part] for part in outlines]
    if radius > MAX_RADIUS_NM or not all(np.isfinite(line).all() for part in flat for line in part):
        raise ShapeError(f"must fit in a circle of radius {MAX_RADIUS_NM:,} NM")
    outline = shapely.MultiLineString([line for part in flat for line in part])
    if outline.length > MAX_OUTLINE_TO_HULL * outline.convex_hull.length:
        raise ShapeError(
            f"has an outline over {MAX_OUTLINE_TO_HULL} times as long as its convex hull's; "
            "simplify it"
        )
    if geometry["type"] != "LineString":
        return plane, shapely.union_all([_polygon(rings) for rings in flat]), radius
    if len(geometry["coordinates"]) > MAX_TANGLED_POINTS and not outline.is_simple:
        raise ShapeError(f"crosses itself and has over {MAX_TANGLED_POINTS} points; simplify it")
    return plane, outline.geoms[0], radius


def join_shapes(shapes: Sequence[tuple[Plane, BaseGeometry]]) -> tuple[Plane, BaseGeometry, float]:
    """Like `project_shape`, for the union of shapes that each lie in a plane of their own."""
    positions = [plane.unproject(shapely.get_coordinates(shape)) for plane, shape in shapes]
    centre, radius = _bounding_circle(np.concatenate(positions))
    if radius > MAX_RADIUS_NM:
        raise ShapeError(f"must fit in a circle of radius {MAX_RADIUS_NM:,} NM")
    common = Plane("gnom", centre)
    moved = [shapely.make_valid(common.adopt(shape, plane)) for plane, shape in shapes]
    return common, shapely.union_all(moved), radius


def parts_of(geometry: Geometry) -> list[list[Any]]:
    """Any geometry's coordinates as a MultiPolygon nests them: parts, lines, points."""
    coordinates = geometry["coordinates"]
    if geometry["type"] == "LineString":
        return [[coordinates]]
    return [coordinates] if geometry["type"] == "Polygon" else list(coordinates)


def unwrap(positions: Any) -> shapely.LineString:
    """A line whose every edge goes the short way round, past longitude 180 if need be."""
    points = np.array(positions, np.float64)
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    return shapely.LineString(points)


def _bounding_circle(positions: Floats) -> tuple[Floats, float]:
    plane = Plane("aeqd", positions[0])
    points = plane.project(positions)
    if not np.isfinite(points).all():
        return positions[0], np.inf
    circle = shapely.minimum_bounding_circle(shapely.LineString(points).convex_hull)
    middle = shapely.get_coordinates(circle.centroid) if not circle.is_empty else points[:1]
    centre = plane.unproject(middle)[0]
    return centre, float(np.hypot(*Plane("aeqd", centre).project(positions).T).max())


def _polygon(rings: list[Floats]) -> BaseGeometry:
    # A ring round a pole ends 360 degrees from its start, which is the same point but for rounding.
    closed = [np.concatenate((ring[:-1], ring[:1])) for ring in rings]
    # Rings are checked as they are read. Where two edges run close, projecting may cross them.
    return shapely.make_valid(shapely.Polygon(closed[0], closed[1:]), method="structure")
