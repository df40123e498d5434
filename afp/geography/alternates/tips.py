"""The airspace beside the ends of an FCA, through which the detours around it pass.

Each tip is a line that runs outward from one end of the FCA, to well beyond the margin.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from afp.geography.crossings.airspace import Airspace
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.area import Area
from afp.geography.geometry.legs import advance, course
from afp.schema.flight import MAX_RESOURCES
from afp.schema.geojson import Geometry
from afp.schema.request import Resource
from solver.arrays import Floats

BEYOND_MARGIN_NM = 100
"""How far a tip reaches past the margin: about the width of an en route sector."""
_WIDE = 0.25
"""A side has a tip too if it stands this share of the shape's length off the line of its ends."""
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
_BESIDE_NM = 20
_SAME_DEGREES = 0.01
_LONGEST_FCA_NAME = 100


class Tip(NamedTuple):
    """A name such as "FCAA05 north tip", and a LineString."""

    name: str
    geometry: Geometry


class TipIds(NamedTuple):
    """The ids of the tips' resources: those that the request had, and those just added."""

    old: set[str]
    new: set[str]


def find_tips(
    fcas: Sequence[tuple[str | None, Area]], margin_nm: float, by_part: bool = True
) -> list[Tip]:
    """The tips of FCAs, which are given by id and shape.

    With `by_part`, each separate part of a shape has its own. An end at which another FCA carries
    on has none, since that FCA's rate limits the flights there.
    """
    return [
        tip
        for fca_id, area in fcas
        for tip in _tips_of(fca_id, area, margin_nm, by_part)
        if not any(_lies_along(tip, other) for _, other in fcas if other is not area)
    ]


def _lies_along(tip: Tip, area: Area) -> bool:
    """Whether the inner half of a tip, which the detours cross, is in or beside an area."""
    points = area.plane.project(np.array(tip.geometry["coordinates"]))
    if not np.isfinite(points).all():
        return False
    inner = shapely.points([points[0], points.mean(axis=0)])
    return bool(shapely.dwithin(area.bare_shape, inner, _BESIDE_NM).all())


def _tips_of(fca_id: str | None, area: Area, margin_nm: float, by_part: bool) -> list[Tip]:
    shapes = shapely.get_parts(area.bare_shape) if by_part else [area.bare_shape]
    points, outward = np.concatenate([_ends(shape) for shape in shapes], axis=1)
    starts = area.plane.unproject(points)
    tracks = course(starts, area.plane.unproject(points + outward))[0]
    ends = advance(starts, tracks, np.full(len(starts), margin_nm + BEYOND_MARGIN_NM))[0]
    lines = np.stack((starts, ends), axis=1).round(4).tolist()
    owner = (fca_id or "FCA")[:_LONGEST_FCA_NAME]
    return [
        Tip(
            f"{owner} {_COMPASS[round(track / 45) % 8]} tip",
            {"type": "LineString", "coordinates": line},
        )
        for track, line in sorted(zip((tracks % 360).tolist(), lines, strict=True))
    ]


def _ends(shape: BaseGeometry) -> Floats:
    """A shape's two farthest points and, if it is wide, its sides; then each outward direction."""
    corners = shapely.get_coordinates(shape.convex_hull.simplify(0.1))
    # Rounded, so that the same pair wins a tie on every machine.
    apart = np.array([np.hypot(*(corners - corner).T).round(2).max() for corner in corners])
    first = corners[apart.argmax()]
    second = corners[np.hypot(*(corners - first).T).round(2).argmax()]
    length = np.hypot(*(second - first))
    along = (second - first) / length if length else np.array([0.0, 1.0])
    ends = [(first, -along), (second, along)]
    for sign in (1, -1):
        across = sign * np.array([-along[1], along[0]])
        aside = ((corners - first) @ across).round(2)
        if aside.max() > _WIDE * length:
            ends.append((corners[aside.argmax()], across))
    return np.swapaxes(np.array(ends), 0, 1)


def add_tip_resources(airspace: Airspace, diagnostics: Diagnostics) -> TipIds:
    """With `tip_rate`, make a resource of each tip, unless one has its geometry already."""
    request, areas, fcas = airspace.request, airspace.areas, airspace.fcas
    margin_nm, rate = request.routing.margin_nm, request.routing.tip_rate
    _drop_unused_tips(airspace)
    if rate is None:
        return TipIds(set(), set())
    shapes = [(fcas[n].id, area) for n, area in areas.items()]
    tips = find_tips(shapes, margin_nm)
    if len(tips) > MAX_RESOURCES and len(whole := find_tips(shapes, margin_nm, False)) < len(tips):
        tips = whole
        diagnostics.warn(
            f"The FCAs' separate parts have more than {MAX_RESOURCES} tips, so tip_rate limits "
            "only the ends of each whole FCA."
        )
    known = [_resource_at(tip, request.resources) for tip in tips]
    ids = TipIds(set(filter(None, known)), set())
    for tip, name in zip(tips, known, strict=True):
        if name is None:
            name = unused(tip.name, {resource.id for resource in request.resources})
            request.resources.append(
                Resource(id=name, rate=rate, geometry=tip.geometry, source="tip_rate")
            )
            airspace.resources[name] = Area(tip.geometry)
            ids.new.add(name)
    return ids


def _drop_unused_tips(airspace: Airspace) -> None:
    """Drop an explicit form's tips once no alternate uses any, since the FCAs may have moved."""
    request = airspace.request
    added = {resource.id for resource in request.resources if resource.source}
    if not added or any(flight.issued for flight in request.flights):
        return
    if not any(a.uses for flight in request.flights for a in flight.alternates or ()):
        request.resources = [each for each in request.resources if not each.source]
        airspace.resources = {k: v for k, v in airspace.resources.items() if k not in added}


def unused(name: str, taken: set[str]) -> str:
    """A name, with a number after it if it is taken."""
    if name not in taken:
        return name
    return next(numbered for n in count(2) if (numbered := f"{name}-{n}") not in taken)


def _resource_at(tip: Tip, resources: list[Resource]) -> str | None:
    for resource in resources:
        if (shape := resource.geometry) and shape["type"] == "LineString":
            points, own = shape["coordinates"], tip.geometry["coordinates"]
            if len(points) == 2 and np.allclose(points, own, rtol=0, atol=_SAME_DEGREES):
                return resource.id
    return None
