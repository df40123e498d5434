"""Damaged files and random rings give a usable shape or a refusal in our own words."""

import json
import random
import re

import pytest

from afp.readers.shape_files import read_shape_file
from afp.schema.errors import RequestError
from afp.schema.shapes.reading import read_shape
from tests.afp.geography.scenes import WALL, line, polygon
from tests.afp.schema.shapes.samples import (
    LEVELS_KML,
    SQUARE,
    SQUARE_KML,
    SQUARE_WKT,
    collection,
    feature,
    kml,
    zipped,
)

KML = kml(f"<description>Top: 350</description>{LEVELS_KML}{SQUARE_KML}", "<Point/>")
LEVELS = {"floor": 180, "upperLimit": {"value": 95.5, "unit": 6}, "altitude": [1, 2]}
SEEDS = {
    "polygons": json.dumps(collection(feature(SQUARE, **LEVELS), SQUARE, crs="EPSG:4326")),
    "lines": json.dumps(collection(WALL, line((0, 1), (2, 2), (3, 1)))),
    "wkt": f"SRID=4326;GEOMETRYCOLLECTION (POINT Z (1 2 3), MULTIPOLYGON ({SQUARE_WKT[8:]}))",
    "table": 'WKT,floor\n"MULTILINESTRING ((0 0, 1 1), (2 0, 1 1))",FL180\n',
    "kml": KML,
}
WORDS = [
    *("null", "true", "[]", "{}", '""', '"Point"', '"Feature"', '"MultiPolygon"'),
    *("0", "-0", "180", "-180", "360", "90", "-90", "1e999", "1e-320", "NaN", "9" * 400),
    *("EMPTY", "LINEARRING", "MULTIPOINT", "MultiGeometry", "LineString"),
    *"ZM(),;<>& \n\x00\ud800\u0663\u0130\u017f",
]
OUR_WORDS = re.compile(
    r"The file (is|has|must|holds|needs|cannot|crosses) |.*JSON|.*more than once"
)


def damaged(text, chance):
    tokens = re.findall(r'"\w+"|-?[\w.]+|.', text, re.DOTALL)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(tokens))
        tokens[at : at + chance.choice((0, 1, 1, 1, 3))] = [
            chance.choice(chance.choice((WORDS, tokens, [""])))
        ]
    return "".join(tokens).encode(errors="surrogatepass")


def damaged_archive(chance):
    data = bytearray(zipped({"doc.kml": KML}))
    for _ in range(chance.randint(1, 3)):
        data[chance.randrange(-90, 50)] = chance.randrange(256)
    return bytes(data)


def random_rings(chance):
    """Corners on a coarse grid, so that they often coincide, at the antimeridian and poles too."""
    west, south, step = chance.choice([(0, 0, 1), (178, 50, 1), (-180, 86, 90), (356, -90, 1)])

    def ring():
        count = chance.randint(3, 7)
        return [
            (west + step * chance.randint(0, 4), south + chance.randint(0, 4)) for _ in range(count)
        ]

    polygons = [polygon(*(ring() for _ in range(chance.choice((1, 1, 2))))) for _ in range(2)]
    return json.dumps(collection(*polygons[: chance.randint(1, 2)])).encode()


def sample(kind, chance):
    if kind in SEEDS:
        return damaged(SEEDS[kind], chance)
    return damaged_archive(chance) if kind == "kmz" else random_rings(chance)


def is_read(data):
    try:
        answer = read_shape_file(data)
    except RequestError as refusal:
        assert OUR_WORDS.match(refusal.faults[0].detail), data
        assert str(refusal).encode()
        return False
    geometry = json.loads(answer.model_dump_json())["geometry"]
    again = read_shape(geometry)
    assert (again, again.diagnostics) == (geometry, []), data
    return True


@pytest.mark.parametrize("kind", [*SEEDS, "kmz", "rings"])
def test_only_results_and_clear_refusals(kind):
    chance = random.Random(kind)
    assert {is_read(sample(kind, chance)) for _ in range(200)} == {True, False}
