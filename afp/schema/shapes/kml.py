"""Turning KML into GeoJSON. The XML is not trusted, and nothing that it refers to is fetched."""

import html
import re
from itertools import pairwise
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from afp.schema.errors import LimitError, ShapeError, printable
from afp.schema.shapes.parts import MAX_NESTING, MAX_SHAPE_POINTS, Properties
from afp.schema.shapes.points import Geometry, Points, check_point_count

MAX_DEPTH = 50
MAX_ELEMENTS = 200_000
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_ROOTS = ("kml", "Document", "Folder", "Placemark", *_GEOMETRIES)
_UNREAD = ("NetworkLink", "GroundOverlay", "Track", "Model")
_MAX_DESCRIPTION = 20_000


def read_kml(text: str, warnings: list[str]) -> Geometry:
    """A FeatureCollection of a document's placemarks. What is left out is added to `warnings`.

    Raises:
        ValueError: The text is not KML, or is past a limit.
    """
    root = _parse(text)
    if root.tag not in _ROOTS:
        raise ShapeError(f"is XML that begins with <{printable(root.tag)}>, not KML")
    if root.tag in _GEOMETRIES:
        return _geometry(root, 0)
    features = [_feature(placemark) for placemark in root.iter("Placemark")]
    if unread := " and a ".join(tag for tag in _UNREAD if root.find(f".//{tag}") is not None):
        if not any(feature["geometry"]["geometries"] for feature in features):
            raise ShapeError(
                f"is KML with a {unread}, which is not read, and no path or polygon; save the "
                "shape itself as KML"
            )
        warnings.append(f"has a {unread}, which was left out")
    return {"type": "FeatureCollection", "name": root.findtext("*/name"), "features": features}


def _parse(text: str) -> Element:
    """The tree of elements, without their namespace prefixes, which files often fail to declare."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH:
            raise LimitError("is XML nested more than {limit} deep", MAX_DEPTH)
        if count > MAX_ELEMENTS:
            raise LimitError("is XML with more than {limit:,} elements", MAX_ELEMENTS)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def reject_doctype(*_: object) -> NoReturn:
        # Entities, internal or external, can be declared nowhere else.
        raise ShapeError("is XML with a DOCTYPE, which KML does not use; remove it")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, reject_doctype
    try:
        parser.Parse(text.encode(errors="replace").decode(), True)
    except expat.ExpatError as error:
        raise ShapeError(f"is not valid XML: {error}") from None
    return builder.close()


def _feature(placemark: Element) -> Geometry:
    return {
        "type": "Feature",
        "properties": _properties(placemark),
        "geometry": _collection(placemark, 0),
    }


def _collection(parent: Element, depth: int) -> Geometry:
    if depth > MAX_NESTING:
        raise LimitError("has collections nested more than {limit} deep", MAX_NESTING)
    members = [_geometry(child, depth + 1) for child in parent if child.tag in _GEOMETRIES]
    return {"type": "GeometryCollection", "geometries": members}


def _geometry(element: Element, depth: int) -> Geometry:
    if element.tag == "MultiGeometry":
        return _collection(element, depth)
    if element.tag == "Point":
        return {"type": "Point"}
    if element.tag == "LineString":
        return {"type": "LineString", "coordinates": _points(element)}
    if element.tag == "LinearRing":
        return {"type": "Polygon", "coordinates": [_points(element)]}
    outer = element.findall("outerBoundaryIs/LinearRing")
    if len(outer) != 1:
        raise ShapeError("is KML with a Polygon that needs one LinearRing in its outerBoundaryIs")
    rings = outer + element.findall("innerBoundaryIs/LinearRing")
    return {"type": "Polygon", "coordinates": [_points(ring) for ring in rings]}


def _points(element: Element) -> Points:
    text = " ".join(element.findtext("coordinates", "").split())
    points = text.replace(" ,", ",").replace(", ", ",").split(maxsplit=MAX_SHAPE_POINTS)
    check_point_count(len(points), MAX_SHAPE_POINTS)
    return [_point(point) for point in points]


def _point(text: str) -> list[float]:
    try:
        numbers = [float(number) for number in text.split(",", 3)]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise ShapeError(
            f'is KML with the point "{printable(text[:60])}"; write each as longitude,latitude or '
            "longitude,latitude,altitude, with decimal points, and with spaces between the points"
        )
    return numbers


def _properties(placemark: Element) -> Properties:
    """A placemark's name and ExtendedData, then what its description and its points say."""
    pairs = [("name", placemark.findtext("name", ""))]
    for data in placemark.iterfind("ExtendedData//*"):
        if data.tag == "Data":
            pairs.append((data.get("name", ""), data.findtext("value", "")))
        elif data.tag not in ("value", "displayName"):
            pairs.append((data.get("name", data.tag), data.text or ""))
    pairs += _described(placemark.findtext("description", "")[:_MAX_DESCRIPTION])
    if placemark.findtext(".//altitudeMode", "").strip() in ("absolute", "relativeToGround"):
        drawn = (each for each in placemark.iter() if each.tag in ("LineString", "LinearRing"))
        metres = [point[2] for each in drawn for point in _points(each) if len(point) == 3]
        if any(metres):
            pairs.append(("altitude of the points", f"up to {max(metres):g} m"))
    properties: Properties = {}
    for name, value in pairs:
        if value.strip():
            properties.setdefault(name, value.strip())
    return properties


def _described(description: str) -> list[tuple[str, str]]:
    """The rows of a two-column table, as ArcGIS writes attributes, and lines such as `Top: 350`."""
    pieces = re.split(r"(<t[dh]\b[^<>]*>|<tr\b[^<>]*>)", description, flags=re.IGNORECASE)
    texts = [html.unescape(re.sub(r"<[^<>]*>", "\n", piece)) for piece in pieces[::2]]
    cells = [(name.strip().rstrip(":"), value) for name, value in pairwise(texts[1:])]
    lines = re.findall(r"(?:^|[;,] )([\w ]{1,30})[:=]\s*((?:[^\n;,]|,\d)+)", "\n".join(texts), re.M)
    return cells + [(name.strip(), value) for name, value in lines]
