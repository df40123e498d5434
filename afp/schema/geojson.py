"""The types of a body's geometries. Each is read as bare 2D GeoJSON, or as a route string."""

import unicodedata
from typing import Annotated, Any

from pydantic import (
    PlainValidator,
    SerializeAsAny,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)

from afp.schema.errors import InvalidValueError, LimitError, ShapeError, printable
from afp.schema.shapes.points import Geometry, Position, read_line, read_position

__all__ = ["MAX_ROUTE_POINTS", "Geometry", "Position", "RouteOrString", "Shape", "read_position"]

MAX_ROUTE_POINTS = 1000
MAX_ROUTE_CHARACTERS = 4000


def _read_shape(value: object) -> Geometry:
    # Shapely and PROJ take a while to load, and most commands never need them.
    from afp.schema.shapes.reading import read_shape

    return read_shape(value)


def _read_route(value: object) -> Geometry:
    kind, coordinates = _unwrap(value)
    return {"type": kind, "coordinates": read_line(coordinates, MAX_ROUTE_POINTS)}


def _unwrap(value: object) -> tuple[str, list[Any]]:
    expected = "must be a GeoJSON LineString"
    for wrapper, member in (
        ("FeatureCollection", "features"),
        ("Feature", "geometry"),
        ("GeometryCollection", "geometries"),
    ):
        if isinstance(value, dict) and value.get("type") == wrapper:
            value = value.get(member)
            if isinstance(value, list) and wrapper != "Feature":
                if len(value) != 1:
                    raise ShapeError(f"is a collection of {len(value)} shapes; give exactly one")
                value = value[0]
    if not isinstance(value, dict) or not isinstance(kind := value.get("type"), str):
        raise ShapeError(f'{expected}: an object with "type" and "coordinates"')
    coordinates = value.get("coordinates")
    # GIS tools export a single line as a MultiLineString of one.
    if kind == "MultiLineString" and isinstance(coordinates, list) and len(coordinates) == 1:
        kind, coordinates = "LineString", coordinates[0]
    if kind != "LineString":
        raise ShapeError(f'{expected}, not "{printable(kind)}"')
    if not isinstance(coordinates, list) or not coordinates:
        raise ShapeError('has no list of "coordinates"')
    return kind, coordinates


def _schema(kinds: tuple[str, ...]) -> dict[str, Any]:
    wrappers = ("Feature", "FeatureCollection", "GeometryCollection", "MultiLineString")
    return {
        "type": "object",
        "required": ["type"],
        "properties": {
            "type": {"enum": [*kinds, *wrappers]},
            "coordinates": {
                "type": "array",
                "items": {"type": "array", "items": {}},
                "description": "Each point is [longitude, latitude] in degrees (WGS 84).",
            },
        },
    }


_SHAPE_SCHEMA = {
    "anyOf": [
        _schema(("LineString", "Polygon", "MultiPolygon")),
        {"type": "string", "description": "WKT or KML. Answers always have GeoJSON."},
    ]
}

Shape = Annotated[Geometry, PlainValidator(_read_shape), WithJsonSchema(_SHAPE_SCHEMA)]
Route = Annotated[Geometry, PlainValidator(_read_route), WithJsonSchema(_schema(("LineString",)))]


def _read_route_or_string(value: object, read_line: ValidatorFunctionWrapHandler) -> Any:
    if not isinstance(value, str):
        return read_line(value)
    if len(value) > MAX_ROUTE_CHARACTERS:
        template = "has {value:,} characters; the limit is {limit:,}"
        raise LimitError(template, MAX_ROUTE_CHARACTERS, value=len(value))
    # A route that is pasted from a flight plan has line breaks, and may have invisible marks.
    text = " ".join("".join(c for c in value if unicodedata.category(c) != "Cf").split())
    if not text:
        raise InvalidValueError("invalid_value", "must not be empty")
    if not text.isprintable():
        raise InvalidValueError("invalid_value", "must not contain control characters")
    return text


_STRING_SCHEMA = {"type": "string", "minLength": 1, "maxLength": MAX_ROUTE_CHARACTERS}

RouteOrString = Annotated[
    Route,
    WrapValidator(_read_route_or_string),
    SerializeAsAny(),
    WithJsonSchema({"anyOf": [TypeAdapter(Route).json_schema(), _STRING_SCHEMA]}),
]
"""It has the type of a line, because completing a request begins by replacing each string."""
