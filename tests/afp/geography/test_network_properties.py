"""Several random FCAs anywhere on Earth, judged by walking each path in small steps."""

import random
from functools import cached_property
from itertools import permutations

import numpy as np
import pytest
import shapely

from afp.intake.reading import with_crossings_of
from tests.afp.geography.scenes import (
    EARTH,
    NM_A_MINUTE,
    TIMES,
    entered,
    line,
    miles,
    network,
    polygon,
    walk,
)
from tests.afp.intake.samples import explicit

STEP_NM = 0.5
TAXI_MINUTES = 10
MARGIN_NM = 15


class Front:
    """Two lines that meet end to end, two polygons that may overlap them, and an airport.

    With an odd seed, the request begins with one FCA, and the others are added to it.
    """

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.is_revised = seed % 2 == 1
        self.centre = (rng.choice([179.0, rng.uniform(-180, 180)]), rng.uniform(-55, 55))
        track = rng.uniform(0, 360)
        arms = [
            [self.toward(t + rng.uniform(-30, 30), d) for d in (70, 140)]
            for t in (track, track + 180)
        ]
        shapes = [line(self.centre, *arm) for arm in arms]
        for _ in range(2):
            hub = self.toward(rng.uniform(0, 360), rng.uniform(60, 220))
            shapes.append(
                polygon([self.toward(60 * n, rng.uniform(25, 80), hub) for n in range(6)])
            )
        self.fcas = [
            {"id": id, "geometry": shape} for id, shape in zip("ABCD", shapes, strict=True)
        ]
        self.fcas[1]["headings"] = {
            "from": (first := rng.uniform(0, 360)),
            "to": (first + 200) % 360,
        }
        self.fcas[3]["ceiling_ft"] = 30_000
        self.shapes = {
            fca["id"]: shapely.transform(shapely.geometry.shape(fca["geometry"]), self.unwrapped)
            for fca in self.fcas
        }
        self.airports = {
            f"P{n}": self.toward(45 * n + rng.uniform(-15, 15), rng.uniform(150, 450))
            for n in range(8)
        }
        flights = [
            {"origin": a, "destination": b, "taxi_out_minutes": TAXI_MINUTES}
            | {"altitude_ft": rng.choice([25_000, 35_000])}
            for a, b in rng.sample(list(permutations(self.airports, 2)), 14)
        ]
        self.metered = flights[0]["destination"]
        self.request = network(
            [*self.fcas, {"id": "PORT", "airport": self.metered}],
            *flights,
            airports={code: list(at) for code, at in self.airports.items()},
            routing={"margin_nm": MARGIN_NM, "max_extra_minutes": 60},
            slot_minutes=3,
        )

    @cached_property
    def form(self):
        if not self.is_revised:
            return explicit(self.request)
        first, *added = self.request["fcas"]
        before = explicit(self.request | {"fcas": [first]})
        before["fcas"] += [TIMES | fca for fca in added]
        return explicit(with_crossings_of(before, [fca["id"] for fca in added]))

    def toward(self, track, distance, start=None):
        return EARTH.fwd(*(start or self.centre), track, distance * 1852)[:2]

    def unwrapped(self, positions):
        east = (positions[:, 0] - self.centre[0] + 180) % 360 - 180
        return np.column_stack((east, positions[:, 1]))

    def ends(self, flight):
        return [self.airports[flight["origin"]], self.airports[flight["destination"]]]

    def counting(self, flight):
        return [fca for fca in self.fcas if flight["altitude_ft"] <= fca.get("ceiling_ft", np.inf)]

    def entries(self, flight, points):
        """The minutes to each FCA that counts a flight which flies through these points."""
        positions, flown = walk(points, STEP_NM)
        flat = self.unwrapped(positions)
        steps = shapely.linestrings(np.stack((flat[:-1], flat[1:]), axis=1))
        found = {}
        for fca in self.counting(flight):
            shapely.prepare(shape := self.shapes[fca["id"]])
            for n in np.flatnonzero(shapely.intersects(shape, steps)):
                track = EARTH.inv(*positions[n], *positions[n + 1])[0]
                if "headings" not in fca or (track - fca["headings"]["from"]) % 360 <= 200:
                    found[fca["id"]] = flown[n]
                    break
        if flight["destination"] == self.metered:
            found["PORT"] = flown[-1]
        return {name: TAXI_MINUTES + at / NM_A_MINUTE for name, at in found.items()}


def position_at(points, minutes):
    """Where a flight is so many minutes after departure, and the points that it has passed."""
    left = (minutes - TAXI_MINUTES) * NM_A_MINUTE
    for n in range(1, len(points)):
        if left <= (leg := miles(points[n - 1], points[n])) or n == len(points) - 1:
            track = EARTH.inv(*points[n - 1], *points[n])[0]
            return [*points[:n], EARTH.fwd(*points[n - 1], track, left * 1852)[:2]]
        left -= leg


def close_to(minutes):
    return pytest.approx(minutes, abs=3 * STEP_NM / NM_A_MINUTE)


@pytest.fixture(scope="module", params=range(1, 5))
def front(request):
    return Front(request.param)


def alternates_of(front):
    return [(f, a) for f in front.form["flights"] for a in f.get("alternates", ())]


def test_primaries_and_alternates_enter_what_a_walk_finds(front):
    for flight in front.form["flights"]:
        assert entered(flight) == close_to(front.entries(flight, front.ends(flight)))
    assert alternates_of(front)
    for flight, alternate in alternates_of(front):
        points = alternate["route"]["coordinates"]
        assert entered(alternate) == close_to(front.entries(flight, points))
        assert entered(flight).keys() - entered(alternate).keys()
        extra = (miles(*points) - miles(*front.ends(flight))) / NM_A_MINUTE
        assert alternate["extra_minutes"] == pytest.approx(extra, abs=0.006)


def test_a_hybrid_enters_what_a_walk_finds_after_its_turn(front):
    checked = 0
    for flight, alternate in alternates_of(front):
        ends, due = front.ends(flight), entered(flight)
        for hybrid in alternate["hybrids"][::2]:
            turn = hybrid["divert_after_minutes"]
            flown = position_at(alternate["route"]["coordinates"], turn)
            aims = {name: position_at(ends, due[name])[-1] for name in due.keys() - {"PORT"}}
            paths = {name: [*flown, aim, ends[1]] for name, aim in aims.items()}
            length = miles(*ends) + hybrid["extra_minutes"] * NM_A_MINUTE
            aim = min(paths, key=lambda name: abs(miles(*paths[name]) - length))
            assert miles(*paths[aim]) == pytest.approx(length, abs=0.3)
            assert hybrid["extra_minutes"] < alternate["extra_minutes"]
            kept = {name: at for name, at in entered(alternate).items() if at < turn}
            assert kept.keys().isdisjoint(entered(hybrid))
            listed, walked = kept | entered(hybrid), front.entries(flight, paths[aim])
            # The FCA at which it rejoins counts on any track, and may only be grazed there.
            rejoins = TAXI_MINUTES + miles(*paths[aim][:-1]) / NM_A_MINUTE
            assert listed.pop(aim) in (close_to(walked.pop(aim, rejoins)), close_to(rejoins))
            assert listed == close_to(walked)
            checked += 1
    assert checked


def test_proposals_keep_the_margin_and_none_is_beaten_by_another(front):
    routing = front.request.get("routing", {}) | {"tip_rate": None}
    for flight in explicit(front.request | {"routing": routing})["flights"]:
        alternates = flight.get("alternates", ())
        assert len(alternates) <= 4
        for a, b in permutations(alternates, 2):
            assert a["extra_minutes"] > b["extra_minutes"] or entered(a).keys() - entered(b).keys()
        for alternate in alternates:
            path = front.unwrapped(walk(alternate["route"]["coordinates"], 2)[0])
            shapes = [front.shapes[fca["id"]] for fca in front.counting(flight)]
            ends = shapely.MultiPoint(path[[0, -1]])
            minimum = min(
                MARGIN_NM - 0.1, *(0.8 * measure_clearance_nm(shape, ends) for shape in shapes)
            )
            for shape in shapes:
                assert not 0 < measure_clearance_nm(shape, shapely.LineString(path)) < minimum


def measure_clearance_nm(shape, other):
    """The distance between two shapes, at the points that are nearest on a local flat map."""
    scale = np.array([np.cos(np.radians(shape.centroid.y)), 1])
    flat = shapely.transform([shape, other], lambda points: points * scale)
    return miles(*shapely.get_coordinates(shapely.shortest_line(*flat)) / scale)


def test_neither_order_nor_a_second_reading_changes_anything(front):
    assert explicit(front.form) == front.form
    backward = explicit(front.request | {"flights": front.request["flights"][::-1]})
    assert backward["flights"][::-1] == explicit(front.request)["flights"]
