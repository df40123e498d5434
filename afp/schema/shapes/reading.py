"""Reading a shape in any accepted form as one LineString, Polygon or MultiPolygon."""

import re
from collections.abc import Iterable
from functools import lru_cache

from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from afp.schema.errors import LimitError, ShapeError, printable
from afp.schema.shapes.altitudes import read_altitudes
from afp.schema.shapes.kml import read_kml
from afp.schema.shapes.lines import join_lines
from afp.schema.shapes.parts import EXPECTED, MAX_SHAPE_POINTS, MAX_TEXT_BYTES, Parts
from afp.schema.shapes.points import Geometry, NotDegreesError, check_point_count, quote_point
from afp.schema.shapes.polygons import mend_polygon, unite_polygons
from afp.schema.shapes.read_shape import ReadShape
from afp.schema.shapes.wkt import read_wkt

MAX_POLYGONS = 50
_MAX_WARNINGS = 10
_NAME_KEYS = ("name", "fca", "ident", "designator", "title", "id")
_MAX_NAME = 100

REMEDY = "export it in WGS 84 longitude and latitude (EPSG:4326)"
_LONGITUDE_LATITUDE = re.compile(r"CRS:?(84|83|27)|^WGS[ _-]?(19)?84$", re.IGNORECASE)
_CODE = re.compile(r"(?:(EPSG|ESRI)\b.*?)?(\d{1,6})$", re.IGNORECASE)
_MAX_CHECKED = 10


def read_shape(value: object) -> ReadShape:
    """Read GeoJSON, or WKT or KML text.

    Raises:
        ValueError: The shape cannot be used. The message is written to follow the word "geometry".
    """
    warnings: list[str] = []
    parts = _take_apart(_read_text(value, warnings) if isinstance(value, str) else value, warnings)
    if parts.lines and parts.polygons:
        raise ShapeError(
            f"has both a line, at {quote_point(parts.lines[0][0])}, and a polygon, at "
            f"{quote_point(parts.polygons[0][0][0])}; keep one kind, or make each an FCA of its "
            "own in fcas"
        )
    if parts.lines:
        geometry = {"type": "LineString", "coordinates": join_lines(parts.lines, warnings)}
    elif parts.polygons:
        geometry = _area(parts, warnings)
    else:
        raise ShapeError(
            f'{EXPECTED}, not "Point"' if parts.markers else "holds no line and no polygon"
        )
    for count, kind in ((parts.markers, "point"), (parts.blanks, "empty feature")):
        if count:
            counted = f"1 {kind}, which was" if count == 1 else f"{count:,} {kind}s, which were"
            warnings.append(f"has {counted} left out")
    if len(warnings) > _MAX_WARNINGS:
        warnings[_MAX_WARNINGS:] = [f"has {len(warnings) - _MAX_WARNINGS:,} more such flaws"]
    return ReadShape(geometry, _name(parts), read_altitudes(parts.properties), warnings)


def _read_text(text: str, warnings: list[str]) -> Geometry:
    if len(text) > MAX_TEXT_BYTES:
        raise LimitError("is longer than the limit of {limit} MB", MAX_TEXT_BYTES >> 20)
    text = text.strip("\ufeff\x00\x1a \t\r\n")
    if text.startswith("<"):
        return read_kml(text, warnings)
    if text.startswith("{"):
        raise ShapeError("is JSON inside quotes; give the GeoJSON object itself")
    if (features := read_wkt(text)) is None:
        hint = "; a table's first row must name a column WKT" if "\n" in text else ""
        raise ShapeError(
            f'must be GeoJSON, WKT or KML, not the text "{printable(text[:40])}"{hint}'
        )
    return features


def _take_apart(value: object, warnings: list[str]) -> Parts:
    parts = Parts()
    try:
        parts.add(value, {})
    except ValueError as error:
        if system := foreign_system(parts.systems):
            raise ShapeError(f"{error}. It declares {system}; {REMEDY}") from None
        if isinstance(error, NotDegreesError):
            raise ShapeError(f"{error}; if its coordinates are projected, {REMEDY}") from None
        raise
    if system := foreign_system(parts.systems):
        warnings.append(
            f"declares {system}, but its numbers fit degrees and were read so; if they are not, "
            f"{REMEDY}"
        )
    return parts


def _area(parts: Parts, warnings: list[str]) -> Geometry:
    try:
        polygons = [each for given in parts.polygons for each in mend_polygon(given, warnings)]
        if len(parts.geometries) > 1:
            polygons = unite_polygons(polygons)
    except GEOSException:
        raise ShapeError("has rings too tangled to mend; redraw it") from None
    if len(polygons) > MAX_POLYGONS:
        template = "has {value:,} polygons; the limit is {limit}"
        raise LimitError(template, MAX_POLYGONS, value=len(polygons))
    # The explicit form is read again later, so it must be within the limit too.
    check_point_count(sum(len(ring) for rings in polygons for ring in rings), MAX_SHAPE_POINTS)
    if len(polygons) == 1 and parts.geometries != ["MultiPolygon"]:
        return {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "MultiPolygon", "coordinates": polygons}


def _name(parts: Parts) -> str | None:
    """The name that the features share, or else their collection's."""
    names = []
    for properties in {id(each): each for each in parts.properties}.values():
        texts = {str(k).lower(): v for k, v in properties.items() if isinstance(v, str) and v}
        names.append(next((texts[key] for key in _NAME_KEYS if key in texts), None))
    for name in (names[0] if len(set(names)) == 1 else None, *parts.names[:1]):
        letters = name[:_MAX_NAME] if isinstance(name, str) else ""
        if words := "".join(c if c.isprintable() else " " for c in letters).split():
            return " ".join(words)
    return None


def foreign_system(declared: Iterable[object]) -> str | None:
    """Describe the first of GeoJSON's `crs` members that is not longitude and latitude, if any."""
    names = list(dict.fromkeys(map(_name_of, declared)))
    return next(filter(None, map(_describe, names[:_MAX_CHECKED])), None)


def _name_of(crs: object) -> str:
    if isinstance(crs, dict) and isinstance(properties := crs.get("properties"), dict):
        crs = properties.get("name") or properties.get("code") or properties.get("href")
    return str(crs)[:200].strip() if isinstance(crs, str | int) else ""


@lru_cache
def _describe(name: str) -> str | None:
    if _LONGITUDE_LATITUDE.search(name):
        return None
    unknown = f'the coordinate system "{printable(name)}", which is not known'
    # Only a code is passed to PROJ, because its other forms can name files.
    if not (code := _CODE.search(name)):
        return unknown
    authority = (code[1] or "EPSG").upper()
    try:
        crs = CRS.from_authority(authority, int(code[2]))
    except CRSError:
        return unknown
    meridian = crs.prime_meridian
    if crs.is_geographic and meridian and meridian.longitude == 0:
        return None
    return (
        f"the coordinate system {authority}:{code[2]} ({crs.name}), which is "
        f"{'projected, ' if crs.is_projected else ''}not longitude and latitude from Greenwich"
    )
