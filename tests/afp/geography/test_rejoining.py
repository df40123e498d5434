import random

import pytest

from tests.afp.geography.scenes import WALL, box, line, minutes, polygon, resolved, walk


def distance_to(points, others):
    """The least distance in miles between two paths, near the equator."""
    a, b = walk(points, 2)[0], walk(others, 2)[0]
    return 60 * min(((b - point) ** 2).sum(axis=1).min() for point in a) ** 0.5


def test_a_detour_does_not_straighten_a_route_whose_great_circle_is_clear():
    bent = [(-8, 3), (-3, 0), (3, 0), (8, 3)]
    flight = resolved(WALL, line(*bent))
    assert len(flight["alternates"]) == 2
    for alternate in flight["alternates"]:
        points = [tuple(point) for point in alternate["route"]["coordinates"]]
        assert (points[0], points[-1]) == (bent[0], bent[-1])
        assert alternate["extra_minutes"] == pytest.approx(
            minutes(*points) - minutes(*bent), abs=0.01
        )
        assert alternate["extra_minutes"] > 3


def test_a_route_that_turns_at_the_fca_pays_its_overhead_for_cutting_the_corner():
    bent = [(-3, 6), (0, 0.9), (3, 6)]
    shortest = resolved(WALL, line(*bent), routing={"max_extra_minutes": 200})["alternates"]
    assert shortest
    assert min(alternate["extra_minutes"] for alternate in shortest) > 1


@pytest.mark.parametrize("seed", range(12))
def test_on_any_winding_route_no_detour_is_free_or_nears_the_fca(seed):
    rng = random.Random(seed)
    outline = box(-0.5, -2, 0.5, 2) if seed % 2 else [(0, -2), (0, 2)]
    shape = polygon(outline) if seed % 2 else line(*outline)
    points = [(x, rng.uniform(-1.5, 1.5) * (1 + abs(x) / 4)) for x in (-9, -6, -3, -1, 1, 4, 9)]
    flight = resolved(shape, line(*points), routing={"max_extra_minutes": 120})
    assert len(flight["alternates"]) == 2
    for alternate in flight["alternates"]:
        path = alternate["route"]["coordinates"]
        assert distance_to([*outline, outline[0]], path) > 19.5
        assert alternate["extra_minutes"] >= minutes(*path) - minutes(*points) - 0.01
        assert alternate["extra_minutes"] > 0.5
        assert all(
            0 < h["extra_minutes"] < alternate["extra_minutes"] for h in alternate["hybrids"]
        )
