"""Finding where paths first enter an FCA or a resource."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from afp.geography.geometry.legs import Legs, advance, distance
from afp.geography.geometry.projection import EARTH_RADIUS_NM, Plane, join_shapes, project_shape
from afp.schema.geojson import Geometry
from afp.schema.request import Headings
from solver.arrays import Bools, Floats

# Shapes are this much thicker than given, so that rounding cannot decide whether a path that
# touches a vertex or runs along an edge enters.
TOUCH_NM = 0.01
# The projection shows great circles. Over this length, a geodesic is within TOUCH_NM of one.
PIECE_NM = 250
_HORIZON = EARTH_RADIUS_NM * np.tan(np.radians(80))
_LEGS_AT_ONCE = 20_000


@dataclass(frozen=True, slots=True)
class Entries:
    """For each path, the miles flown to its first entry and the position there, or NaN.

    `touched` is true for a path that enters on any track, even one outside the area's headings.
    """

    flown: Floats
    position: Floats
    touched: Bools


class Area:
    """A line or polygons, with the headings that count as entering it. Raises ShapeError."""

    def __init__(self, geometry: Geometry, headings: Headings | None = None) -> None:
        self._headings = headings
        self._take_shape(*project_shape(geometry))

    def _take_shape(self, plane: Plane, shape: BaseGeometry, radius: float) -> None:
        self.plane, self.bare_shape, self.radius = plane, shape, radius
        self.shape = self.bare_shape.buffer(TOUCH_NM, quad_segs=2)
        shapely.prepare(self.shape)
        rings = shapely.get_rings(shapely.get_parts(self.shape))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        edges = np.stack((corners[:-1], corners[1:]), axis=1)[ring[:-1] == ring[1:]]
        self._edges = shapely.STRtree(shapely.linestrings(edges))

    def entries(self, legs: Legs, beyond: Floats | None = None) -> Entries:
        """Each path's first entry or, with `beyond`, its first after so many miles."""
        flown = np.full(legs.path_count, np.nan)
        position = np.full((legs.path_count, 2), np.nan)
        touched = np.zeros(legs.path_count, np.bool_)
        for pieces, ends in self._pieces_meeting(legs, self.shape):
            touched[pieces.path] = True
            piece, points = self._find_entry_points(pieces, ends)
            along = distance(pieces.start[piece], self.plane.unproject(points))
            where, track = advance(pieces.start[piece], pieces.track[piece], along)
            counts = self._covers(track)
            path, miles = pieces.path[piece], pieces.flown[piece] + along
            if beyond is not None:
                counts &= miles > beyond[path] + TOUCH_NM / 100
            path, miles = path[counts], miles[counts]
            np.fmin.at(flown, path, miles)
            first = miles == flown[path]
            position[path[first]] = where[counts][first]
        return Entries(flown, position, touched)

    def contains(self, positions: Floats) -> Bools:
        return np.asarray(shapely.intersects_xy(self.shape, self.plane.project(positions)))

    def meets(self, legs: Legs, obstacle: BaseGeometry) -> Bools:
        """Whether each path touches a shape that lies in this area's plane."""
        met = np.zeros(legs.path_count, np.bool_)
        for pieces, _ in self._pieces_meeting(legs, obstacle):
            met[pieces.path] = True
        return met

    def _pieces_meeting(self, legs: Legs, shape: BaseGeometry) -> Iterator[tuple[Legs, Floats]]:
        """The short pieces of the legs that touch a shape, with their two ends in the plane."""
        shapely.prepare(shape)
        low, high = np.reshape(shape.bounds, (2, 2))
        legs = legs.select(self._may_reach(legs, float(np.hypot(*np.maximum(-low, high)))))
        for begin in range(0, len(legs.path), _LEGS_AT_ONCE):
            pieces = legs.select(slice(begin, begin + _LEGS_AT_ONCE)).split(PIECE_NM)
            ends = np.stack((self.plane.project(pieces.start), self.plane.project(pieces.end)), 1)
            near = (np.abs(ends) < _HORIZON).all((1, 2)) & (pieces.length > 0)
            near &= ((ends.min(1) <= high) & (ends.max(1) >= low)).all(1)
            near[near] = shapely.intersects(shape, shapely.linestrings(ends[near]))
            if near.any():
                yield pieces.select(near), ends[near]

    def _may_reach(self, legs: Legs, radius: float) -> Bools:
        """A quick test, on a sphere, for the legs that might come within a circle in the plane."""
        longitude, latitude = np.radians(legs.start.T)
        east, north = np.radians(self.plane.centre)
        level = np.cos(latitude) * np.cos(north) * np.cos(longitude - east)
        apart = np.arccos(np.clip(np.sin(latitude) * np.sin(north) + level, -1, 1))
        reach = np.arctan(radius / EARTH_RADIUS_NM) + (1.02 * legs.length + 1) / EARTH_RADIUS_NM
        return np.asarray(apart <= reach)

    def _find_entry_points(self, pieces: Legs, ends: Floats) -> tuple[np.ndarray, Floats]:
        """Each point at which a piece passes from outside to inside, or a path starts inside."""
        lines = np.asarray(shapely.linestrings(ends))
        line, edge = self._edges.query(lines, predicate="intersects")
        contacts = shapely.intersection(lines[line], self._edges.geometries[edge])
        points, contact = shapely.get_coordinates(contacts, return_index=True)
        piece = line[contact]
        step = ends[piece, 1] - ends[piece, 0]
        just_before = points - step * (TOUCH_NM / 100 / np.hypot(*step.T))[:, None]
        inward = ~shapely.contains_xy(self.shape, just_before)
        inside = np.flatnonzero((pieces.flown < 1e-6) & shapely.contains_xy(self.shape, ends[:, 0]))
        return np.append(piece[inward], inside), np.vstack((points[inward], ends[inside, 0]))

    def _covers(self, track: Floats) -> Bools:
        if self._headings is None:
            return np.ones(len(track), np.bool_)
        first, last = self._headings.first, self._headings.last
        span = last - first if last >= first else last - first + 360
        return np.round(track - first, 6) % 360 <= span


class JoinedAreas(Area):
    """Several areas as one obstacle, on every heading. Raises ShapeError if they lie far apart."""

    def __init__(self, areas: Sequence[Area]) -> None:
        self._headings = None
        self._take_shape(*join_shapes([(area.plane, area.bare_shape) for area in areas]))
