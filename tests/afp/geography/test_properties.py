"""Random shapes anywhere on Earth, judged by walking each path in small steps."""

import random

import numpy as np
import pytest
import shapely
from pyproj import Transformer
from scipy.spatial import KDTree

from tests.afp.geography.scenes import EARTH, NM_A_MINUTE, line, miles, polygon, scene, walk
from tests.afp.intake.samples import explicit

STEP_NM = 0.5
GEOCENTRIC = Transformer.from_crs("EPSG:4326", "EPSG:4978", always_xy=True)


class Storm:
    """A ragged line, a concave polygon or two of them, with flights all about it."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.centre = (rng.choice([179.0, rng.uniform(-180, 180)]), rng.uniform(-60, 60))
        self.margin = rng.choice([0, 5, 20, 40])
        if seed % 3 == 0:
            track = rng.uniform(0, 360)
            spine = [self.toward(track, 80 * n) for n in range(-2, 3)]
            geometry = line(*(self.toward(rng.uniform(0, 360), 60, point) for point in spine))
        else:
            hubs = [self.centre] if seed % 3 == 1 else [self.toward(t, 160) for t in (40, 220)]
            rings = [self.star(hub) for hub in hubs]
            geometry = {"type": "MultiPolygon", "coordinates": rings}
        self.shape = shapely.transform(shapely.geometry.shape(geometry), self.unwrapped)
        shapely.prepare(self.shape)
        outline = self.shape if seed % 3 == 0 else self.shape.boundary
        self.outline = KDTree(in_space(shapely.get_coordinates(outline.segmentize(0.005))))
        routes = [line(self.somewhere(), self.somewhere()) for _ in range(14)]
        routing = {"margin_nm": self.margin, "max_extra_minutes": 300}
        self.request = scene(geometry, *routes, routing=routing, slot_minutes=4)
        self.form = explicit(self.request)
        self.crossing = [f for f in self.form["flights"] if "minutes_to_fca" in f]

    def toward(self, track, distance, start=None):
        return EARTH.fwd(*(start or self.centre), track, distance * 1852)[:2]

    def somewhere(self):
        return self.toward(self.rng.uniform(0, 360), self.rng.uniform(30, 600))

    def star(self, hub):
        ring = [self.toward(40 * n, self.rng.uniform(30, 150), hub) for n in range(9)]
        return polygon(ring)["coordinates"]

    def unwrapped(self, positions):
        east = (positions[:, 0] - self.centre[0] + 180) % 360 - 180
        return np.column_stack((east, positions[:, 1]))

    def measure_clearance(self, positions):
        """The least distance to the outline, in miles."""
        shifted = in_space(self.unwrapped(np.array(positions)))
        return self.outline.query(shifted, distance_upper_bound=60)[0].min()

    def is_in_the_open(self, positions):
        """Whether no position is inside the shape's hull, or near it."""
        near = self.shape.convex_hull.buffer(0.1)
        return not near.intersects(shapely.MultiPoint(self.unwrapped(np.array(positions))))

    def entry(self, points):
        """The miles flown to a path's first touch of the shape, or None."""
        positions, flown = walk(points, STEP_NM)
        flat = self.unwrapped(positions)
        if not self.shape.intersects(shapely.LineString(flat)):
            return None
        steps = shapely.linestrings(np.stack((flat[:-1], flat[1:]), axis=1))
        return flown[shapely.intersects(self.shape, steps).argmax()]


def in_space(positions):
    return np.column_stack(GEOCENTRIC.transform(*positions.T, 0 * positions[:, 0])) / 1852


def at(points, distance):
    positions, flown = walk(points, 0.1)
    return tuple(positions[np.abs(flown - distance).argmin()])


# Seed 42 has an airport deep in a pocket of the line.
@pytest.fixture(scope="module", params=[*range(12), 42])
def storm(request):
    return Storm(request.param)


def test_entries_are_where_a_walk_finds_them(storm):
    assert storm.crossing
    for flight in storm.form["flights"]:
        entry = storm.entry(flight["route"]["coordinates"])
        if entry is None:
            assert "minutes_to_fca" not in flight
        else:
            assert flight["minutes_to_fca"] * NM_A_MINUTE == pytest.approx(entry, abs=2 * STEP_NM)


def test_alternates_keep_the_margin_and_cost_their_length(storm):
    for flight in storm.crossing:
        ends = flight["route"]["coordinates"]
        for alternate in flight["alternates"]:
            points = alternate["route"]["coordinates"]
            assert [points[0], points[-1]] == ends
            assert storm.entry(points) is None
            minimum = min(storm.margin - 0.02, 0.85 * storm.measure_clearance(ends) - 0.2)
            assert storm.measure_clearance(walk(points, 1)[0]) >= minimum
            extra = (miles(*points) - miles(*ends)) / NM_A_MINUTE
            assert alternate["extra_minutes"] == pytest.approx(extra, abs=0.006)


def test_the_two_alternates_pass_either_side_of_the_shape(storm):
    inside = shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(storm.shape)))
    for flight in storm.crossing:
        detours = {a["id"]: walk(a["route"]["coordinates"], 2)[0] for a in flight["alternates"]}
        ends = flight["route"]["coordinates"]
        if storm.is_in_the_open(ends):
            assert len(detours) == 2
        if len(detours) == 2:
            loop = storm.unwrapped(np.concatenate((detours["right"], detours["left"][::-1])))
            angles = [np.unwrap(np.arctan2(*(loop - point).T[::-1])) for point in inside]
            assert 1 in [round((turn[-1] - turn[0]) / (2 * np.pi)) for turn in angles]


def test_no_random_detour_is_shorter(storm):
    rng = random.Random(0)
    for flight in storm.crossing:
        origin, destination = flight["route"]["coordinates"]
        best = min((miles(*a["route"]["coordinates"]) for a in flight["alternates"]), default=2000)
        if not storm.is_in_the_open([origin, destination]):
            continue
        for _ in range(40):
            turns = [
                storm.toward(rng.uniform(0, 360), rng.uniform(0, 350))
                for _ in range(rng.randint(1, 2))
            ]
            other = [origin, *turns, destination]
            if miles(*other) < best:
                assert storm.measure_clearance(walk(other, 2)[0]) < 1.1 * storm.margin + 1


def test_a_hybrid_can_be_flown_in_its_minutes(storm):
    for flight in storm.crossing[:3]:
        due = flight["minutes_to_fca"]
        aims = [at(flight["route"]["coordinates"], due * NM_A_MINUTE + n) for n in (0, -0.3, 0.3)]
        for alternate in flight["alternates"]:
            positions, flown = walk(alternate["route"]["coordinates"], 0.1)
            for hybrid in alternate["hybrids"][::2]:
                to_turn = hybrid["divert_after_minutes"] * NM_A_MINUTE
                turn = tuple(positions[np.abs(flown - to_turn).argmin()])
                late = (to_turn + miles(turn, aims[0])) / NM_A_MINUTE - due
                assert hybrid["extra_minutes"] == pytest.approx(late, abs=0.06)
                assert hybrid["extra_minutes"] < alternate["extra_minutes"]
                # On a grazing approach, a small shift of the aim moves the first touch far.
                touches = [storm.entry([turn, aim]) or miles(turn, aim) for aim in aims]
                to_entry = hybrid["minutes_to_fca"] * NM_A_MINUTE - to_turn
                assert min(touches) - 1 <= to_entry <= max(touches) + 1


def test_neither_order_nor_a_second_reading_changes_anything(storm):
    assert explicit(storm.form) == storm.form
    backward = explicit(storm.request | {"flights": storm.request["flights"][::-1]})
    assert backward["flights"][::-1] == storm.form["flights"]
