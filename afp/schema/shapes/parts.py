"""Taking GeoJSON apart into lines and polygons, through any features and collections."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from afp.schema.errors import LimitError, ShapeError, printable
from afp.schema.shapes.points import Points, check_point_count, read_line, read_position

MAX_SHAPE_POINTS = 5000
MAX_MEMBERS = 20_000
MAX_NESTING = 10
MAX_TEXT_BYTES = 8 * 2**20

Properties = dict[str, Any]
EXPECTED = "must be a GeoJSON LineString or Polygon or MultiPolygon"
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
_TYPES = (*_SHAPES, *_MEMBERS, "Feature", "Point", "MultiPoint")
_RINGS = "must have each polygon as a list of rings, each a list of points"


@dataclass
class Parts:
    """What a GeoJSON object holds.

    Attributes:
        lines: Its lines.
        polygons: Its polygons, each a list of rings as they were given, closed or not.
        geometries: The type of each geometry that gave lines or polygons.
        properties: For each of those geometries, the properties of the features around it.
        names: The names of the collections.
        systems: Each `crs` member.
        markers: The number of Point and MultiPoint geometries, which are left out.
        blanks: The number of features and geometries with no coordinates, which are left out.
    """

    lines: list[Points] = field(default_factory=list)
    polygons: list[list[Points]] = field(default_factory=list)
    geometries: list[str] = field(default_factory=list)
    properties: list[Properties] = field(default_factory=list)
    names: list[object] = field(default_factory=list)
    systems: list[object] = field(default_factory=list)
    markers: int = 0
    blanks: int = 0
    _members: int = 0
    _points: int = 0

    def add(self, value: object, properties: Properties, depth: int = 0) -> None:
        """Add a GeoJSON object that lies in a feature with these properties. Raises ValueError."""
        self._members += 1
        if self._members > MAX_MEMBERS:
            raise LimitError("has more than {limit:,} features and geometries", MAX_MEMBERS)
        if depth > MAX_NESTING:
            raise LimitError("has collections nested more than {limit} deep", MAX_NESTING)
        if not isinstance(value, dict) or not isinstance(kind := value.get("type"), str):
            raise ShapeError(_describe_other(value))
        if value.get("crs") is not None:
            self.systems.append(value["crs"])
        if isinstance(own := value.get("properties"), dict) and own:
            properties = own
        if kind in _MEMBERS:
            members = value.get(_MEMBERS[kind])
            if isinstance(members, dict):  # PowerShell writes a list of one as its item.
                members = [members]
            if not isinstance(members, list):
                raise ShapeError(f'is a {kind} with no list of "{_MEMBERS[kind]}"')
            self.names.append(value.get("name"))
            for member in members:
                self.add(member, properties, depth + 1)
        elif kind == "Feature" and value.get("geometry") is not None:
            self.add(value["geometry"], properties, depth + 1)
        elif kind == "Feature" or (depth and value.get("coordinates") == []):
            self.blanks += 1
        elif kind in ("Point", "MultiPoint"):
            self.markers += 1
        else:
            self._add_geometry(kind, value.get("coordinates"))
            self.geometries.append(kind)
            self.properties.append(properties)

    def _add_geometry(self, kind: str, coordinates: object) -> None:
        if kind == "Topology":
            raise ShapeError("is TopoJSON, which is not read; export it as GeoJSON")
        if kind not in _SHAPES:
            near = get_close_matches(kind[:40].strip().title(), _TYPES, n=1)
            hint = f'; the nearest known type is "{near[0]}"' if near else ""
            raise ShapeError(f'{EXPECTED}, not "{printable(kind)}"{hint}')
        if not isinstance(coordinates, list) or not coordinates:
            raise ShapeError('has no list of "coordinates"')
        for part in coordinates if kind.startswith("Multi") else [coordinates]:
            if kind.endswith("Polygon"):
                if not isinstance(part, list) or not part:
                    raise ShapeError(_RINGS)
                self.polygons.append([self._read_ring(ring) for ring in part])
            elif isinstance(part, list):
                self._count(part)
                self.lines.append(read_line(part, MAX_SHAPE_POINTS))
            else:
                raise ShapeError("must have each line as a list of points")

    def _read_ring(self, ring: object) -> Points:
        if not isinstance(ring, list) or any(not isinstance(point, list) for point in ring):
            raise ShapeError(_RINGS)
        self._count(ring)
        points = [read_position(point) for point in ring]
        if len(set(map(tuple, points))) < 3:
            raise ShapeError("has a ring with fewer than three different points")
        return points

    def _count(self, points: list[Any]) -> None:
        self._points += len(points)
        check_point_count(self._points, MAX_SHAPE_POINTS)


def _describe_other(value: object) -> str:
    inner = value.get("geometry", value) if isinstance(value, dict) else None
    if isinstance(inner, dict) and inner.keys() & {"rings", "paths", "spatialReference"}:
        return "is Esri JSON, which is not read; export it as GeoJSON, or query with f=geojson"
    return f'{EXPECTED}: an object with "type" and "coordinates"'
