import pytest
import shapely

from afp.geography.maps.route_map import draw_paths, draw_shape
from tests.afp.geography.scenes import WALL, box, line, miles, polygon


def test_a_long_leg_is_drawn_along_its_great_circle():
    ends = ((-122.0, 47.0), (-71.0, 42.0))
    (drawn,) = draw_paths([ends])
    assert max(latitude for _, latitude in drawn["coordinates"]) > 47.9
    assert miles(*drawn["coordinates"]) == pytest.approx(miles(*ends), abs=0.1)


@pytest.mark.parametrize("ends", [((170, 50), (-170, 52)), ((-170, 52), (170, 50))])
def test_a_path_is_cut_at_the_antimeridian(ends):
    (drawn,) = draw_paths([ends])
    before, after = drawn["coordinates"]
    assert drawn["type"] == "MultiLineString"
    assert abs(before[-1][0]) == 180 and after[0] == [-before[-1][0], before[-1][1]]
    assert miles(*before) + miles(*after) == pytest.approx(miles(*ends), abs=0.1)


def test_a_shape_is_as_given_unless_it_reaches_past_the_antimeridian():
    assert draw_shape(WALL) == WALL
    assert draw_shape(line((179, 0), (181, 2)))["coordinates"] == [
        [[179, 0], [180, 1]],
        [[-180, 1], [-179, 2]],
    ]
    holed = polygon(box(178, 0, -178, 4), box(-179, 1, 179, 2))
    halves = shapely.geometry.shape(draw_shape(holed))
    assert (len(halves.geoms), halves.area, halves.bounds) == (2, 14, (-180, 0, 180, 4))


def test_a_ring_around_a_pole_is_drawn_as_its_cap():
    cap = shapely.geometry.shape(draw_shape(polygon([(0, 85), (120, 85), (-120, 85)])))
    assert cap.equals(shapely.box(-180, 85, 180, 90))
