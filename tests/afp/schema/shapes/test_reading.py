"""Shapes as they are published: in several parts, with flaws, and as WKT or KML."""

import random

import pytest
import shapely

from afp.schema.shapes.reading import read_shape
from tests.afp.geography.scenes import WALL, box, line, polygon
from tests.afp.schema.shapes.samples import (
    SQUARE,
    SQUARE_KML,
    SQUARE_WKT,
    collection,
    feature,
    kml,
)

LABEL = {"type": "Point", "coordinates": [0, 0]}
METRES = polygon(box(-9e6, 4e6, -8e6, 5e6))
CAP = [(longitude, 80) for longitude in range(-180, 180, 30)]


def region(geometry):
    return shapely.geometry.shape(read_shape(geometry))


def crs(name):
    return {"type": "name", "properties": {"name": name}}


def test_polygons_are_kept_apart_or_united():
    apart = polygon(box(5, 5, 6, 6))
    both = read_shape({"type": "GeometryCollection", "geometries": [SQUARE, apart]})
    assert both["coordinates"] == [SQUARE["coordinates"], apart["coordinates"]]
    united = region(collection(SQUARE, polygon(box(0, 0, 2, 2)), apart))
    assert sorted(part.area for part in united.geoms) == [1, 7]


def test_polygons_are_united_across_the_antimeridian():
    halves = collection(polygon(box(178, 0, 180, 1)), polygon(box(-180, 0, -177, 1)))
    assert region(halves).equals(shapely.box(178, 0, 183, 1))


def test_the_limit_on_polygons_applies_once_they_are_united():
    assert region(collection(*(polygon(box(n, 0, n + 1, 1)) for n in range(60)))).area == 60


def test_a_multipolygon_stays_as_it_is_given():
    parts = [SQUARE["coordinates"], polygon(box(0, 0, 2, 2))["coordinates"]]
    for coordinates in (parts, parts[:1]):
        given = {"type": "MultiPolygon", "coordinates": coordinates}
        assert read_shape(given) == given


@pytest.mark.parametrize("seed", range(10))
def test_lines_join_in_any_order_and_direction(seed):
    chance, points = random.Random(seed), [[n, n % 3] for n in range(11)]
    pieces = [points[n : n + 3][:: chance.choice((1, -1))] for n in (0, 2, 4, 4, 6, 8)]
    chance.shuffle(pieces)
    joined = read_shape({"type": "MultiLineString", "coordinates": pieces})
    assert joined["coordinates"] in (points, points[::-1])
    assert joined.diagnostics == []


def test_lines_join_at_the_antimeridian():
    joined = read_shape(collection(line((-180, 1), (-178, 2)), line((178, 0), (180, 1))))
    assert joined["coordinates"] == [[178, 0], [-180, 1], [-178, 2]]


@pytest.mark.parametrize(
    ("given", "expected", "words"),
    [
        (collection(SQUARE, LABEL, LABEL), SQUARE, "2 points, which were left out"),
        (collection(feature(None), WALL), WALL, "1 empty feature"),
        (
            collection(WALL, line((0, 1.01), (0, 2))),
            line((0, -2), (0, 1), (0, 1.01), (0, 2)),
            "gap of 0.60 NM between two lines at (0, 1)",
        ),
        ("POLYGON ((-1 -1, 1 -1, 1 1, -1 1))", SQUARE, "ends at (-1, 1)"),
        (polygon([(-1, -1), (1, -1), (1, 1), (3, 4), (1, 1), (-1, 1)]), SQUARE, "at (3, 4)"),
        (
            polygon([(-1, -1), (1, -1), (1, 1.01), (1.01, 1), (-1, 1)]),
            SQUARE,
            "itself at (1, 1);",
        ),
        (
            polygon([(179, 0), (-179, 0), (-179, 1.01), (-178.99, 1), (179, 1)]),
            polygon(box(179, 0, 181, 1)),
            "itself at (-179, 1);",
        ),
        (
            polygon(box(-3, -3, 3, 3), [*box(-1, -1, 1, 1), (-2, 2), (-1, 1)]),
            polygon(box(-3, -3, 3, 3), box(-1, -1, 1, 1)),
            "at (-2, 2)",
        ),
        (
            polygon([(-3, -3), (-1, -1), *box(-1, -1, 1, 1)[::-1], *box(-3, -3, 3, 3)]),
            polygon(box(-3, -3, 3, 3), box(-1, -1, 1, 1)),
            "touches",
        ),
        (collection(SQUARE, crs=crs("EPSG:3857")), SQUARE, "projected"),
        (kml(SQUARE_KML, "<gx:Track/>"), SQUARE, "a Track, which was left out"),
    ],
)
def test_a_small_flaw_is_mended_with_a_warning(given, expected, words):
    assert region(given).equals(shapely.geometry.shape(expected))
    assert words in read_shape(given).diagnostics[0]
    assert read_shape(dict(read_shape(given))).diagnostics == []


def test_a_ring_around_a_pole_is_checked_there():
    assert read_shape(polygon(CAP)) == polygon(CAP)
    up_to_the_pole = read_shape(polygon([*CAP, (180, 80), (180, 90), (-180, 90)]))
    spiked = read_shape(polygon([*CAP[:7], (0, 70), *CAP[6:]]))
    for mended in (up_to_the_pole, spiked):
        assert {latitude for _, latitude in mended["coordinates"][0]} == {80}
    assert up_to_the_pole.diagnostics == []
    assert "at (0, 70)" in spiked.diagnostics[0]


@pytest.mark.parametrize(
    "given",
    [
        SQUARE_WKT,
        "\ufeffsrid=4269;polygon z((-1 -1 9,1 -1 9,\r\n1 1 9,-1 1 9,-1 -1 9))\r\n",
        "MultiPolygonZM (((-1 -1 9 0, 1 -1 9 0, 1 1 9 0, -1 1 9 0, -1 -1 9 0)))",
        "MULTIPOLYGON (((-1 -1, 1 -1, 1 1, -1 -1)), ((-1 -1, 1 1, -1 1, -1 -1)))\n" + SQUARE_WKT,
        f"GEOMETRYCOLLECTION (GEOMETRYCOLLECTION ({SQUARE_WKT}), {SQUARE_WKT})",
        f"wkt_geom\tname\n{SQUARE_WKT}\tA",
        f'name,WKT\r\nA,"{SQUARE_WKT}"\r\n',
        SQUARE_KML,
        kml(SQUARE_KML),
        kml(f"<MultiGeometry>{SQUARE_KML}</MultiGeometry>").replace("Polygon>", "k:Polygon>"),
        collection(SQUARE, crs=crs("urn:ogc:def:crs:OGC:1.3:CRS84")),
        collection(SQUARE, crs=crs("urn:ogc:def:crs:EPSG::4326")),
        {"type": "FeatureCollection", "features": feature(SQUARE)},
    ],
)
def test_each_form_gives_the_same_shape(given):
    assert region(given).equals(shapely.box(-1, -1, 1, 1))
    assert read_shape(given).diagnostics == []


def test_holes_are_read_from_wkt_and_kml():
    hole = "<LinearRing><coordinates>0,0 .5,0 0,.5 0,0</coordinates></LinearRing>"
    in_kml = SQUARE_KML.replace(
        "</Polygon>", f"<innerBoundaryIs>{hole}</innerBoundaryIs></Polygon>"
    )
    in_wkt = f"MULTIPOLYGON ({SQUARE_WKT[8:-1]}, (0 0, .5 0, 0 .5, 0 0)), ((5 5, 7 5, 5 6, 5 5)))"
    assert (region(in_kml).area, region(in_wkt).area) == (3.875, 4.875)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), "crosses itself at (1, 1)"),
        (polygon([(0, 0), (-1, 0), (0, 0), (2, 2), (2, 0), (0, 2)]), "crosses itself at (1, 1)"),
        (polygon([(179, 0), (-177, 2), (-177, 0), (179, 2)]), "crosses itself at (-179, 1)"),
        (polygon([(n % 2 * 9, n * 37 % 1999 / 99) for n in range(1999)]), "crosses itself at ("),
        (polygon([(0, 0), (1, 1), (2, 2)]), "encloses no area"),
        (collection(WALL, line((3, 1), (4, 4))), "one ends at (0, 1), and the nearest other at (3"),
        (collection(WALL, line((0, 1), (1, 2)), line((0, 1), (-1, 2))), "branch at (0, 1)"),
        (collection(WALL, SQUARE), "both a line, at (0, -2), and a polygon"),
        (collection(), "no line and no polygon"),
        (METRES, "if its coordinates are projected"),
        (
            collection(METRES, crs=crs("urn:ogc:def:crs:EPSG::3857")),
            "Mercator), which is projected",
        ),
        ("SRID=32617;LINESTRING (500000 4000000, 510000 4100000)", "UTM zone 17N"),
        ({"rings": SQUARE["coordinates"]}, "Esri JSON"),
        ({"type": "featurecollection"}, 'nearest known type is "FeatureCollection"'),
        ("storm.kml", 'not the text "storm.kml"'),
        (SQUARE_WKT[:-1], "before its brackets close"),
        (SQUARE_WKT + " and more", 'at "and more"'),
        ("LINESTRING (1,5 2,5, 3,5 4,5)", "decimal points"),
        ("LINESTRING (1 NaN, 3 4)", "not a longitude and a latitude"),
        ("CIRCULARSTRING (0 0, 1 1, 2 0)", "curves"),
        ("GEOMETRYCOLLECTION (" * 5000, "nested more than 10 deep"),
        ("<LineString><coordinates>1,5,2,5 3,4</coordinates></LineString>", 'point "1,5,2,5"'),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "DOCTYPE"),
        ("<kml>&a;</kml>", "undefined entity: line 1"),
        ("<kml>" * 100, "nested more than 50 deep"),
        ("<gpx/>", "not KML"),
        ("<kml><NetworkLink/></kml>", "NetworkLink"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_names_its_cause(given, words):
    with pytest.raises(ValueError) as refusal:
        read_shape(given)
    assert words in str(refusal.value)
