"""Turning well-known text (WKT) into GeoJSON."""

import csv
import io
import re
from itertools import islice

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from afp.schema.errors import LimitError, ShapeError, printable
from afp.schema.shapes.parts import MAX_MEMBERS, MAX_NESTING, MAX_SHAPE_POINTS
from afp.schema.shapes.points import Geometry, Points, check_point_count

_KINDS = "POINT|LINESTRING|LINEARRING|POLYGON|GEOMETRYCOLLECTION"
_CURVES = "CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE"
_START = re.compile(
    rf"(?:SRID ?= ?(\d{{1,6}}) ?;\s*)?((?:MULTI)?(?:{_KINDS})|{_CURVES})(?: ?(?:ZM|Z|M))?"
    r"\s*(?:\(|EMPTY)",
    re.IGNORECASE,
)
_COLUMNS = ("wkt", "wkt_geom", "geometry", "geom", "the_geom")
_BETWEEN = re.compile(r"""[\s;,"']*""")


def read_wkt(text: str) -> Geometry | None:
    """A FeatureCollection of one or more geometries, or of a table's rows as QGIS writes them.

    Returns:
        None if the text is not WKT.

    Raises:
        ValueError: It is WKT, but cannot be read.
    """
    if _START.match(text.lstrip("\"'")):
        _check_size(text)
        features = _features(text, {})
    elif (rows := _rows(text)) is not None:
        _check_size("".join(cell for cell, _ in rows))
        features = [each for cell, row in rows for each in _features(cell, row)]
    else:
        return None
    return {"type": "FeatureCollection", "features": features}


def _check_size(text: str) -> None:
    """Reject far too many points before time is spent on parsing them."""
    marks = text.count(",") + text.count("(") + text.upper().count("EMPTY")
    check_point_count(marks // 3, MAX_SHAPE_POINTS)


def _rows(text: str) -> list[tuple[str, dict[str, str]]] | None:
    """Each row's WKT and its other cells, if the text is a table with a column of WKT."""
    for delimiter in "\t;,":
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        try:
            header = [name.strip() for name in next(rows, [])]
            if column := next((name for name in header if name.lower() in _COLUMNS), None):
                records = [
                    dict(zip(header, r, strict=False)) for r in islice(rows, MAX_MEMBERS + 1)
                ]
                if len(records) > MAX_MEMBERS:
                    raise LimitError("is a table of more than {limit:,} rows", MAX_MEMBERS)
                return [(record.pop(column, ""), record) for record in records]
        except csv.Error as error:
            raise ShapeError(f"cannot be read as a table of WKT: {error}") from None
    return None


def _features(text: str, properties: dict[str, str]) -> list[Geometry]:
    text = text.replace("\xa0", " ").replace("\u2212", "-")
    features: list[Geometry] = []
    position = 0
    while (position := _skip_separators(text, position)) < len(text):
        if not (start := _START.match(text, position)):
            raise ShapeError(f'is not valid WKT at "{printable(text[position : position + 20])}"')
        position = _end_of(text, start)
        geometry = _parse(text[start.start(2) : position])
        crs = f"EPSG:{start[1]}" if start[1] and int(start[1]) else None
        features.append(
            {"type": "Feature", "crs": crs, "properties": properties, "geometry": geometry}
        )
    return features


def _skip_separators(text: str, position: int) -> int:
    between = _BETWEEN.match(text, position)
    return between.end() if between else position


def _end_of(text: str, start: re.Match[str]) -> int:
    """Where a geometry's brackets close. Deep nesting is refused, as it is read by recursion."""
    if not start[0].endswith("("):
        return start.end()
    depth = 0
    for bracket in re.compile("[()]").finditer(text, start.end() - 1):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.end()
        if depth > MAX_NESTING:
            raise LimitError("is WKT with brackets nested more than {limit} deep", MAX_NESTING)
    raise ShapeError("is not valid WKT: it ends before its brackets close")


def _parse(text: str) -> Geometry:
    if curve := re.search(_CURVES, text, re.IGNORECASE):
        raise ShapeError(f"is WKT with a {curve[0].upper()}; convert its curves to straight edges")
    if odd := re.search(r"[^\t-\r -~]", text):
        raise ShapeError(f'is not valid WKT: it has the character "{printable(odd[0])}"')
    # GEOS refuses an unclosed ring, or closes it without saying where. So polygons are parsed as
    # sets of lines, which have the same syntax, and their rings are checked as GeoJSON's are.
    head = re.match(r"(MULTIPOLYGON|POLYGON|GEOMETRYCOLLECTION)([ZM\s]*)\(", text, re.IGNORECASE)
    if head is None:
        return _as_geojson(_parse_with_geos(text))
    kind, dimensions = head[1].upper(), head[2]
    if kind == "GEOMETRYCOLLECTION":
        return {"type": "FeatureCollection", "features": _features(text[head.end() : -1], {})}
    body = text[head.end() - 1 :]
    polygons = [body] if kind == "POLYGON" else re.split(r"(?<=\))\s*,(?=\s*\(\s*\()", body[1:-1])
    rings = [_coordinates(_parse_with_geos(f"MULTILINESTRING {dimensions} {p}")) for p in polygons]
    if kind == "POLYGON":
        return {"type": "Polygon", "coordinates": rings[0]}
    return {"type": "MultiPolygon", "coordinates": rings}


def _parse_with_geos(text: str) -> BaseGeometry:
    try:
        with np.errstate(all="ignore"):
            return shapely.from_wkt(text)
    except shapely.errors.ShapelyError as error:
        cause = printable(str(error).rpartition("Exception: ")[2].strip())
        raise ShapeError(
            f'is not valid WKT: {cause}; write each point as "longitude latitude", with decimal '
            "points, and with commas between the points"
        ) from None


def _as_geojson(shape: BaseGeometry) -> Geometry:
    """Points, lines or an empty geometry."""
    if shape.is_empty:
        return {"type": "Feature", "geometry": None}
    if shape.geom_type.endswith("Point"):
        return {"type": "Point"}
    return {"type": "MultiLineString", "coordinates": _coordinates(shape)}


def _coordinates(lines: BaseGeometry) -> list[Points]:
    return [shapely.get_coordinates(line).tolist() for line in shapely.get_parts(lines)]
