"""Great circles on a spherical earth, which is exact enough to compare points."""

from functools import lru_cache

from pyproj import Geod

from afp.schema.geojson import Position

_SPHERE_NM = Geod(a=3440.065, f=0)


@lru_cache(2**16)  # Routes share most of their legs.
def distance_nm(start: Position, end: Position) -> float:
    """Return the great-circle distance between two positions, in nautical miles."""
    distance: float = _SPHERE_NM.inv(*start, *end)[2]
    return distance


def offset_position(start: Position, true_bearing: float, nautical_miles: float) -> Position:
    """Return the position along the great circle that leaves `start` on a bearing in degrees."""
    longitude, latitude, _ = _SPHERE_NM.fwd(*start, true_bearing, nautical_miles)
    return round(longitude, 6), round(latitude, 6)
