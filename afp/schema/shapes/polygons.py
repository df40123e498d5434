"""Mending small flaws in polygons, and uniting polygons that overlap."""

from collections import Counter
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from afp.schema.errors import ShapeError
from afp.schema.shapes.points import Points, quote_point

MAX_DOUBTFUL_SHARE = 0.01
"""A ring is mended if its crossings leave no more than this share of its area in doubt."""
# Overlaying outlines takes time and memory for each pair of edges whose bounding boxes meet.
_MAX_EDGE_PAIRS = 80_000
_EDGES_AT_ONCE = 100
_POLAR_STEP_DEGREES = 0.25
_MAX_POLAR_STEPS = 3000
_FLAWS_NAMED = 3

Rings = list[Points]
Floats = NDArray[np.float64]


class _Chart:
    """A flat map with no break at the antimeridian, on which to lay out rings near a given one.

    It is in longitude and latitude, unless that ring surrounds a pole. Then it is centred there.
    """

    def __init__(self, ring: Points) -> None:
        points = _unwrapped(ring)
        self._middle = (points[:, 0].min() + points[:, 0].max()) / 2
        winds = abs(points[-1, 0] - points[0, 0]) > 180
        self.pole = float(np.copysign(1, points[:, 1].sum())) if winds else 0.0

    def draw(self, ring: Points) -> BaseGeometry:
        points = _unwrapped(ring)
        if self.pole:
            line = shapely.LineString(points)
            step = max(_POLAR_STEP_DEGREES, line.length / _MAX_POLAR_STEPS)
            longitude, latitude = shapely.get_coordinates(line.segmentize(step)).T
            radius, angle = 90 - self.pole * latitude, np.radians(longitude % 360)
            points = np.column_stack((radius * np.cos(angle), radius * np.sin(angle)))
            points[-1] = points[0]
        elif turns := round((self._middle - points[:, 0].mean()) / 360):
            points[:, 0] += 360 * turns
        return shapely.Polygon(points)

    def positions(self, shape: BaseGeometry) -> Points:
        x, y = shapely.get_coordinates(shape).T + 0.0  # -0.0 would have another bearing than 0.0.
        if self.pole:
            x, y = np.round((np.degrees(np.arctan2(y, x)), self.pole * (90 - np.hypot(x, y))), 9)
        x = np.where(np.abs(x) > 360, np.fmod(x, 360), x)
        points: Points = np.column_stack((x, np.clip(y, -90, 90))).tolist()
        return points

    def polygons(self, region: BaseGeometry) -> list[Rings]:
        return [
            [self.positions(ring) for ring in shapely.get_rings(part)]
            for part in shapely.get_parts(region)
            if part.area > 0
        ]


def mend_polygon(given: Rings, warnings: list[str]) -> list[Rings]:
    """The polygon as it is, or else what it encloses. Each repair is added to `warnings`.

    Raises:
        ValueError: A ring has a flaw that is too large to mend.
    """
    rings = [_closed(ring, warnings) for ring in given]
    if _are_sound([rings]):
        return [rings]
    chart = _Chart(rings[0])
    drawn = [chart.draw(ring) for ring in rings]
    _check_not_tangled(drawn, chart)
    outer, *holes = (
        _mend_ring(shape, ring, chart, warnings) for shape, ring in zip(drawn, rings, strict=True)
    )
    region = outer.difference(shapely.union_all(holes)) if holes else outer
    if not (mended := chart.polygons(region)):
        raise ShapeError(f"has a polygon at {quote_point(rings[0][0])} that its holes fill")
    if not _are_sound(mended):
        raise ShapeError(f"has a polygon at {quote_point(rings[0][0])} too tangled to mend")
    return mended


def unite_polygons(polygons: list[Rings]) -> list[Rings]:
    """Polygons that cover the same ground, with those that overlap or adjoin made one.

    Very intricate polygons, and those around a pole, are returned as they are. They are united
    when they are projected.
    """
    if any(_Chart(ring).pole for rings in polygons for ring in rings):
        return polygons
    chart = _Chart(polygons[0][0])
    drawn = [[chart.draw(ring) for ring in rings] for rings in polygons]
    if _is_tangled([ring for rings in drawn for ring in rings]):
        return polygons
    regions = [
        shapely.make_valid(
            shapely.Polygon(outer.exterior, [hole.exterior for hole in holes]), method="structure"
        )
        for outer, *holes in drawn
    ]
    if _lie_apart(regions):
        return polygons
    united = chart.polygons(shapely.union_all(regions))
    return united if united and _are_sound(united) else polygons


def _are_sound(polygons: list[Rings]) -> bool:
    """Whether no ring meets itself. Holes may lie anywhere, and polygons may overlap."""
    return all(_Chart(ring).draw(ring).is_valid for rings in polygons for ring in rings)


def _lie_apart(regions: list[BaseGeometry]) -> bool:
    first, second = shapely.STRtree(regions).query(regions, predicate="intersects")
    return bool((first == second).all())


def _unwrapped(ring: Points) -> Floats:
    """Each edge goes the short way round. Whole turns are added, so equal points stay equal."""
    points = np.array(ring, np.float64)
    points[:, 0] += 360 * np.round((np.unwrap(points[:, 0], period=360) - points[:, 0]) / 360)
    return points


def _closed(ring: Points, warnings: list[str]) -> Points:
    first, last = ring[0], ring[-1]
    if first == last:
        return ring
    if first[1] != last[1] or (first[0] - last[0]) % 360:
        warnings.append(
            f"has a ring that ends at {quote_point(last)}, not where it begins; it was closed "
            f"with an edge to {quote_point(first)}"
        )
    return [*ring, first]


def _mend_ring(
    drawn: BaseGeometry, ring: Points, chart: _Chart, warnings: list[str]
) -> BaseGeometry:
    if drawn.is_valid:
        return drawn
    region = shapely.make_valid(drawn, method="structure", keep_collapsed=False)
    if region.area <= 1e-9 * drawn.length**2:
        is_wide = any(abs(a[0] - b[0]) > 180 for a, b in pairwise(ring))
        hint = ", since each edge goes the short way round; add points along it" if is_wide else ""
        raise ShapeError(f"has a ring at {quote_point(ring[0])} that encloses no area{hint}")
    edges = shapely.get_parts(shapely.union_all([drawn.exterior]))
    flaws = _flaws(edges)
    # A ring's own area counts a loop twice, or against the rest, according to how the loop winds.
    # The even-odd rule leaves out a loop that winds twice. With no large loop, all three agree.
    areas = (drawn.area, shapely.make_valid(drawn).area)
    if max(abs(region.area - area) for area in areas) > MAX_DOUBTFUL_SHARE * region.area:
        faces = sorted(shapely.polygonize(edges).geoms, key=lambda face: -face.area)
        worst = min(flaws, key=lambda flaw: sum(flaw.distance(face) for face in faces[:2]))
        raise _crosses_itself(worst, chart)
    # A flat map's polygon of a polar cap runs up to the pole and back. That is no flaw.
    if not (chart.pole and shapely.Polygon(ring).is_valid):
        points = list(dict.fromkeys(quote_point(chart.positions(flaw)[0]) for flaw in flaws))
        more = " and elsewhere" if len(points) > _FLAWS_NAMED else ""
        warnings.append(
            f"has a ring that crosses, touches or doubles back on itself at "
            f"{', '.join(points[:_FLAWS_NAMED])}{more}; it was mended, and any spike or tiny loop "
            "was left out"
        )
    parts = shapely.get_parts(region)
    sizes = shapely.area(parts)
    return shapely.MultiPolygon(list(parts[sizes >= MAX_DOUBTFUL_SHARE * sizes.max()]))


def _flaws(edges: NDArray[np.object_]) -> list[BaseGeometry]:
    """The tips of spikes and the crossings, in an outline that is cut wherever it meets itself."""
    meeting = Counter(edge.coords[end] for edge in edges for end in (0, -1))
    points = sorted((point for point in meeting if meeting[point] != 2), key=meeting.__getitem__)
    return [shapely.Point(point) for point in points or meeting]


def _check_not_tangled(rings: list[BaseGeometry], chart: _Chart) -> None:
    flawed = next((ring for ring in rings if not ring.is_valid), None)
    if flawed is not None and _is_tangled(rings):
        # The reason ends with its location, as in "Self-intersection[1.5 2]".
        x, y = shapely.is_valid_reason(flawed).rstrip("]").partition("[")[2].split()[:2]
        raise _crosses_itself(shapely.Point(float(x), float(y)), chart)


def _is_tangled(rings: list[BaseGeometry]) -> bool:
    if shapely.get_num_coordinates(rings).sum() > _MAX_EDGE_PAIRS:
        return True
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    edges = shapely.linestrings(np.stack((corners[:-1], corners[1:]), 1)[ring[:-1] == ring[1:]])
    tree, pairs = shapely.STRtree(edges), 0
    for begin in range(0, len(edges), _EDGES_AT_ONCE):
        pairs += tree.query(edges[begin : begin + _EDGES_AT_ONCE]).shape[1]
        if pairs > _MAX_EDGE_PAIRS:
            return True
    return False


def _crosses_itself(point: BaseGeometry, chart: _Chart) -> ShapeError:
    return ShapeError(
        f"has a ring that crosses itself at {quote_point(chart.positions(point)[0])}; list the "
        "corners in order around it"
    )
