"""Small geographic requests, and measurements of them that share no code with the product."""

from functools import cache
from itertools import pairwise

import airportsdata
import numpy as np
from pyproj import Geod

from tests.afp.intake.samples import explicit

START = "2026-07-01T18:00:00Z"
TIMES = {"start": START, "end": "2026-07-02T06:00:00Z", "reduced_rate": 1, "nominal_rate": 60}
EARTH = Geod(ellps="WGS84")
NM_A_MINUTE = 450 / 60


def line(*points):
    return {"type": "LineString", "coordinates": [list(point) for point in points]}


def polygon(*rings):
    return {"type": "Polygon", "coordinates": [[list(p) for p in (*r, r[0])] for r in rings]}


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


WALL = line((0, -2), (0, 1))
EASTBOUND = line((-5, 0), (5, 0))
NO_TIP_LIMIT = {"tip_rate": None}


def scene(geometry, *flights, fca=None, **fields):
    """Each flight is its fields, or just its route. Their ids are F0, F1 and so on."""
    only = TIMES | {"geometry": geometry} | (fca or {})
    return {"fca": only, "flights": _numbered(flights), **fields}


def network(fcas, *flights, **fields):
    """Like `scene`, with `fcas`. Each FCA is its fields other than times and rates."""
    return {"fcas": [TIMES | fca for fca in fcas], "flights": _numbered(flights), **fields}


def _numbered(flights):
    return [
        {"id": f"F{n}", "departure": START} | ({"route": f} if "coordinates" in f else f)
        for n, f in enumerate(flights)
    ]


def entered(route):
    return {crossing["fca_id"]: crossing["minutes_to_fca"] for crossing in route["crossings"]}


@cache
def airport(iata):
    listed = airportsdata.load("IATA")[iata]
    return listed["lon"], listed["lat"]


def resolved(geometry, flight, **fields):
    return explicit(scene(geometry, flight, **fields))["flights"][0]


def miles(*points):
    return EARTH.line_length(*zip(*points, strict=True)) / 1852


def minutes(*points):
    return miles(*points) / NM_A_MINUTE


def walk(points, step):
    """Positions about `step` miles apart along a path, and the miles flown to each."""
    positions, flown = [np.array([points[0]], float)], [np.zeros(1)]
    for start, end in pairwise(points):
        track, _, metres = EARTH.inv(*start, *end)
        along = np.linspace(0, metres, int(metres / 1852 / step) + 2)[1:]
        same = np.ones(len(along))
        lon, lat, _ = EARTH.fwd(start[0] * same, start[1] * same, track * same, along)
        positions.append(np.column_stack((lon, lat)))
        flown.append(flown[-1][-1] + along / 1852)
    return np.concatenate(positions), np.concatenate(flown)
