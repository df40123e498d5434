"""The margin that alternates keep from an area, and the corners at which they may turn."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from afp.geography.geometry.area import TOUCH_NM, Area
from afp.geography.geometry.legs import course
from afp.geography.geometry.projection import EARTH_RADIUS_NM, Plane
from solver.arrays import Bools, Floats

_MAX_CORNERS = 300
_ARC_STEPS = 4
_FLATTENING = 1 / 298
_TANGENT_DEGREES = 0.5


@dataclass(frozen=True, slots=True)
class Margin:
    """An area, widened by the margin.

    Attributes:
        keep_out: The widened area, which no leg may touch.
        perimeter: A simpler polygon that lies just outside `keep_out`.
        corners: The positions of the perimeter's convex corners.
        sides: For each corner, the tracks to its two neighbours on the perimeter.
    """

    keep_out: BaseGeometry
    perimeter: BaseGeometry
    corners: Floats
    sides: Floats

    def is_tangent(self, track: Floats) -> Bools:
        """Whether a line on this track from each corner has the perimeter all to one side.

        A shortest path turns only at such corners. The last axis of `track` is the corner.
        """
        turn = np.sin(np.radians(self.sides - track[..., None]))
        slack = np.radians(_TANGENT_DEGREES)
        return np.asarray((turn > -slack).all(-1) | (turn < slack).all(-1))


def margin_around(area: Area, miles: float) -> Margin:
    # Only the equidistant plane has true distances, and even it stretches them sideways.
    equidistant = Plane("aeqd", area.plane.centre)
    shape = equidistant.adopt(area.bare_shape, area.plane)
    stretch = 1 / np.sinc((area.radius + miles) / EARTH_RADIUS_NM / np.pi)
    miles = max(miles, 10 * TOUCH_NM) * stretch

    def grown(by: float, arc_steps: int) -> BaseGeometry:
        chord = np.cos(np.pi / 4 / arc_steps)
        outline = shape.buffer(by / chord, quad_segs=arc_steps).segmentize(25)
        return area.plane.adopt(outline, equidistant)

    # How far a geodesic along the whole perimeter can sag from the straight line in the plane.
    sag = _FLATTENING * area.radius**2 / (2 * EARTH_RADIUS_NM)
    detail = 0.01 * miles
    while True:
        perimeter = grown(1.02 * miles + sag + detail + 2 * TOUCH_NM, _ARC_STEPS).simplify(detail)
        corners = _convex_corners(perimeter)
        if len(corners) <= _MAX_CORNERS:
            break
        detail *= 2
    here, behind, ahead = (area.plane.unproject(corners[:, n]).round(4) for n in range(3))
    sides = np.column_stack((course(here, behind)[0], course(here, ahead)[0]))
    shapely.prepare(perimeter)
    return Margin(grown(miles, 4 * _ARC_STEPS), perimeter, here, sides)


def _convex_corners(perimeter: BaseGeometry) -> Floats:
    """Each convex corner with its two neighbours."""
    found = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(perimeter))):
        here = shapely.get_coordinates(ring)[:-1]
        behind, ahead = np.roll(here, 1, axis=0), np.roll(here, -1, axis=0)
        turns_left = np.linalg.det(np.stack((here - behind, ahead - here), axis=1)) > 0
        found.append(np.stack((here, behind, ahead), axis=1)[turns_left])
    return np.concatenate(found)
