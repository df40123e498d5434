"""A floor and a ceiling, under the names and in the units that publishers use."""

import pytest

from afp.schema.shapes.reading import read_shape
from tests.afp.schema.shapes.samples import (
    LEVELS_KML,
    SQUARE,
    SQUARE_KML,
    collection,
    feature,
    kml,
)


def limits(shape):
    feet = read_shape(shape).altitudes.feet
    return feet.get("floor_ft"), feet.get("ceiling_ft")


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        ({"floor": 240, "ceiling": "450"}, (24_000, 45_000)),
        ({"FLOOR": 500, "CEILING": 18_000.0}, (500, 18_000)),
        ({"floor": "1.80E+04", "ceiling": "45 000"}, (18_000, 45_000)),
        ({"floor": 500, "ceiling": "FL180"}, (500, 18_000)),
        ({"floor_ft": 500, "ceiling_ft": 900}, (500, 900)),
        ({"base": "SFC", "tops": "FL 350"}, (0, 35_000)),
        ({"lowerLimit": "10,000 ft MSL", "upperLimit": "UNL"}, (10_000, None)),
        ({"minAltM": 3048, "max_fl": 390}, (10_000, 39_000)),
        ({"LOWER_VAL": 700, "LOWER_UOM": "FT", "UPPER_VAL": 90, "UPPER_UOM": "FL"}, (700, 9000)),
        (
            {"lowerLimit": {"value": 800, "unit": 1}, "upperLimit": {"value": 95, "unit": 6}},
            (800, 9500),
        ),
        ({"altitudeLow1": 12_000, "altitudeHi1": 41_000}, (12_000, 41_000)),
        ({"altitude": "FL180 - FL600"}, (18_000, 60_000)),
        ({"altitudes": [180, 600]}, (18_000, 60_000)),
        ({"altitude": {"min": 180, "max": 600}}, (18_000, 60_000)),
    ],
)
def test_names_and_units(properties, expected):
    assert limits(feature(SQUARE, **properties)) == expected


def test_other_properties_are_not_taken_for_altitudes():
    others = {"max": 5, "from": "ORD", "to": "EWR", "stroke": 2, "top_speed": 9, "floor": None}
    assert read_shape(feature(SQUARE, **others)).altitudes.found == ""


@pytest.mark.parametrize(
    ("properties", "words"),
    [
        ({"ceiling": "by NOTAM"}, "ceiling by NOTAM was not understood"),
        ({"ceiling": "18.000"}, "not understood"),
        ({"storm_ceiling_now": 300}, "not understood"),
        ({"floor": 600, "ceiling": 180}, "the floor is above the ceiling"),
    ],
)
def test_what_cannot_be_read_is_said(properties, words):
    altitudes = read_shape(feature(SQUARE, **properties)).altitudes
    assert altitudes.feet == {}
    assert words in altitudes.doubts[-1]


def test_features_that_differ_give_the_widest_limits():
    low, high = feature(SQUARE, floor=100, ceiling=200), feature(SQUARE, floor=180, ceiling=600)
    assert limits(collection(low, high)) == (10_000, 60_000)
    assert "differ" in read_shape(collection(low, high)).altitudes.doubts[-1]
    assert limits(collection(low, SQUARE)) == (None, None)


@pytest.mark.parametrize(
    "source",
    [
        LEVELS_KML,
        "<description>Floor: FL240, Ceiling: 45,000 ft</description>",
        "<description><![CDATA[<table><tr><td>FLOOR</td><td>240</td></tr>\n"
        "<tr><th>CEILING</th><td>450</td></tr></table>]]></description>",
    ],
)
def test_kml_has_them_in_its_data_or_its_description(source):
    assert limits(kml(source + SQUARE_KML)) == (24_000, 45_000)


def test_the_height_at_which_kml_is_drawn_is_mentioned():
    raised = SQUARE_KML.replace(",0", ",9000").replace(
        "<Polygon>", "<Polygon><altitudeMode>absolute</altitudeMode>"
    )
    assert "9000 m" in read_shape(raised.join(("<Placemark>", "</Placemark>"))).altitudes.found
