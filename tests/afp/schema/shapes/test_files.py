"""Shape files, as Google Earth, QGIS and Windows editors save them."""

import json

import pytest

from afp.readers.shape_files import read_shape_file
from afp.schema.errors import RequestError
from afp.schema.shapes.parts import MAX_TEXT_BYTES
from tests.afp.schema.shapes.samples import (
    LEVELS_KML,
    SQUARE,
    SQUARE_KML,
    SQUARE_WKT,
    feature,
    kml,
    zipped,
)

KML = kml(f"<name>Orage é</name>{LEVELS_KML}{SQUARE_KML}")
FEATURE = feature(SQUARE, name="Orage é", floor="FL240", ceiling="FL450")
TEXTS = {
    "kml": KML,
    "geojson": json.dumps(FEATURE, ensure_ascii=False, indent=1),
    "list": json.dumps([FEATURE]),
    "wkt": f'WKT;name;floor;ceiling\n"{SQUARE_WKT}";Orage é;FL240;FL450\n',
}
EXPECTED = {
    "geometry": SQUARE,
    "floor_ft": 24_000,
    "ceiling_ft": 45_000,
    "name": "Orage é",
    "warnings": [],
    "altitude_warning": None,
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("form", TEXTS)
def test_every_form_in_every_encoding(form, encoding):
    data = TEXTS[form].replace("\n", "\r\n").encode(encoding)
    assert read_shape_file(data).model_dump() == EXPECTED


def test_a_declared_code_page_is_used():
    text = KML.replace("UTF-8", "windows-1251").replace("Orage é", "Гроза")
    assert read_shape_file(text.encode("cp1251")).name == "Гроза"


def test_an_unknown_declared_code_page_costs_only_the_name():
    text = KML.replace("UTF-8", "cp9999")
    assert read_shape_file(text.encode("cp1252")).geometry == EXPECTED["geometry"]


@pytest.mark.parametrize("name", ["doc.kml", "Storm/Storm.KML"])
def test_a_kmz(name):
    files = {"files/icon.png": "x", "__MACOSX/._doc.kml": "x", name: KML}
    assert read_shape_file(zipped(files)).model_dump() == EXPECTED


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b" \r\n", "is empty"),
        (b'{"type": "Polygon",}', "no comma before }"),
        (zipped({"a.shp": "x", "a.dbf": "x"}), "an Esri shapefile"),
        (zipped({"a.kml": KML, "b.kml": KML}), "archive of 2"),
        (zipped({"doc.kml": KML})[:-30], "damaged"),
        (zipped({"doc.kml": " " * (MAX_TEXT_BYTES + 1)}), "limit of 8 MB"),
        (b"LINESTRING (-80 0, 0 0, 80 0)", "must fit in a circle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(data, words):
    with pytest.raises(RequestError) as refusal:
        read_shape_file(data)
    assert words in str(refusal.value)
