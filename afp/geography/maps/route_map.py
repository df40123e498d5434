"""Drawing a request's shapes, and the path of each flight in any stage of its plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import orjson
import shapely
from shapely.affinity import translate

from afp.geography.airports import Airports
from afp.geography.crossings.primaries import path_of, primary_path, trace
from afp.geography.geometry.area import Area
from afp.geography.geometry.legs import Legs, Path
from afp.geography.geometry.projection import parts_of, unwrap
from afp.geography.hybrids.paths import FlownHybrid, hybrid_paths, miles_to_turn, rejoin_index
from afp.geography.maps.flows import Corridors
from afp.schema.explicit_form import written_fcas
from afp.schema.geojson import Geometry
from afp.schema.request import Airport, Fca
from solver import Disposition
from solver.arrays import Floats
from solver.garbage_collection import collector_paused

Feature = dict[str, Any]

# A chord this long strays about a mile from its great circle, in middle latitudes.
_STEP_NM = 150
_DECIMALS = 3

_Line = list[list[float]]


@dataclass(frozen=True, slots=True)
class _Flight:
    labels: dict[str, str | None]
    primary: Path | None
    alternates: dict[str, Path]
    speed_knots: float
    taxi_out_minutes: float
    rejoins: dict[str, dict[float, int | None]]
    """For each alternate, by the minutes to each turn: the primary's point that it flies to."""


class RouteMap:
    """The GeoJSON features of one request, given in explicit form as JSON."""

    @collector_paused()
    def __init__(self, document: bytes) -> None:
        request = orjson.loads(document)
        fcas = written_fcas(request)
        airports = Airports({code: Airport(**at) for code, at in request["airports"].items()})
        self._flights = {
            flight["id"]: _read_flight(flight, airports)
            for flight in request["flights"]
            if "minutes_to_fca" in flight or flight.get("crossings")
        }
        self._numbers = {name: number for number, name in enumerate(self._flights)}
        areas = {
            index: Area(fca.geometry, fca.headings)
            for index, fca in enumerate(map(Fca.model_validate, fcas))
            if fca.geometry
        }
        paths = list({flight.primary for flight in self._flights.values() if flight.alternates})
        self._primaries = dict(zip(paths, trace(paths, areas), strict=True))
        self._drawn: dict[Path | None, orjson.Fragment | None] = {None: None}
        elements = [*(("fca", f) for f in fcas), *(("resource", r) for r in request["resources"])]
        self.shapes = [
            _build_element_feature(kind, element, airports)
            for kind, element in elements
            if "geometry" in element or "airport" in element
        ]

    def flights(self, dispositions: Sequence[Disposition]) -> list[Feature]:
        """A feature for each disposition. Its geometry is None if the request gives no path."""
        return [
            _feature(geometry, self._properties(disposition))
            for geometry, disposition in zip(self.lines(dispositions), dispositions, strict=True)
        ]

    def lines(self, dispositions: Sequence[Disposition]) -> list[object]:
        """The geometry of each disposition, or None if the request gives no path."""
        paths = [self.planned_path(disposition) for disposition in dispositions]
        # Primaries and alternates recur from stage to stage, so their drawings are kept.
        if new := [path for path in set(paths) if path and path not in self._drawn]:
            drawings = map(orjson.Fragment, map(orjson.dumps, draw_paths(new)))
            self._drawn.update(zip(new, drawings, strict=True))
        geometries: list[object] = [self._drawn[path] for path in paths]
        turns = {n: path for n, path in enumerate(paths) if path and dispositions[n].divert_time}
        hybrids = hybrid_paths([self._hybrid(dispositions[n], path) for n, path in turns.items()])
        for n, geometry in zip(turns, draw_paths(hybrids), strict=True):
            geometries[n] = geometry
        return geometries

    @cached_property
    def corridors(self) -> Corridors:
        """They know each flight by `number_of`."""
        flights = self._flights.values()
        return Corridors([f.primary for f in flights], [f.alternates for f in flights])

    def number_of(self, disposition: Disposition) -> int:
        return self._numbers[disposition.flight_id]

    def planned_path(self, disposition: Disposition) -> Path | None:
        """Its primary route or its alternate; for a hybrid, the alternate that it starts on."""
        flight = self._flights[disposition.flight_id]
        if disposition.alternate_id is None:
            return flight.primary
        return flight.alternates.get(disposition.alternate_id)

    def _hybrid(self, hybrid: Disposition, alternate: Path) -> FlownHybrid:
        flight = self._flights[hybrid.flight_id]
        minutes = ((hybrid.divert_time or hybrid.departure) - hybrid.departure).total_seconds() / 60
        rejoins = flight.rejoins.get(hybrid.alternate_id or "", {})
        return FlownHybrid(
            alternate,
            self._primaries[flight.primary],
            miles_to_turn(minutes, flight.taxi_out_minutes, flight.speed_knots),
            hybrid.extra_air_minutes * flight.speed_knots / 60,
            rejoins[min(rejoins, key=lambda turn: abs(turn - minutes))] if rejoins else None,
        )

    def _properties(self, disposition: Disposition) -> dict[str, Any]:
        return {
            "kind": "flight",
            "flight_id": disposition.flight_id,
            **self._flights[disposition.flight_id].labels,
            "route": disposition.route,
            "alternate_id": disposition.alternate_id,
            "exempt": disposition.exempt,
            "ground_delay_minutes": disposition.ground_delay_minutes,
            "extra_air_minutes": disposition.extra_air_minutes,
        }


def _read_flight(flight: dict[str, Any], airports: Airports) -> _Flight:
    labels = {name: flight.get(name) for name in ("carrier", "origin", "destination")}
    return _Flight(
        labels,
        primary_path(flight.get("route"), labels["origin"], labels["destination"], airports),
        {a["id"]: path_of(a["route"]) for a in flight.get("alternates", ()) if "route" in a},
        flight["speed_knots"],
        flight["taxi_out_minutes"],
        {a["id"]: _rejoins(a, flight) for a in flight.get("alternates", ()) if "point_names" in a},
    )


def _rejoins(alternate: dict[str, Any], flight: dict[str, Any]) -> dict[float, int | None]:
    return {
        hybrid["divert_after_minutes"]: rejoin_index(
            hybrid.get("filing", {}).get("rejoin_point"), flight.get("point_names")
        )
        for hybrid in alternate.get("hybrids", ())
    }


def _build_element_feature(kind: str, element: dict[str, Any], airports: Airports) -> Feature:
    properties = {"kind": kind, "id": element.get("id")}
    if "geometry" in element:
        return _feature(draw_shape(element["geometry"]), properties)
    point = {"type": "Point", "coordinates": airports.find(element["airport"])}
    return _feature(point, properties | {"airport": element["airport"]})


def _feature(geometry: object, properties: dict[str, Any]) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def draw_paths(paths: Sequence[Path]) -> list[Geometry]:
    legs = Legs.of(paths).split(_STEP_NM)
    starts, ends = _tidy(legs.start), _tidy(legs.end)
    bounds = np.searchsorted(legs.path, np.arange(len(paths) + 1)).tolist()
    return [_line([*starts[first:last], ends[last - 1]]) for first, last in pairwise(bounds)]


def draw_shape(geometry: Geometry) -> Geometry:
    """An FCA or a resource. It is returned as given unless it reaches past the antimeridian."""
    lines = [line for part in parts_of(geometry) for line in part]
    if all(abs(a[0] - b[0]) <= 180 and abs(a[0]) <= 180 >= abs(b[0]) for a, b in _edges(lines)):
        return geometry
    if geometry["type"] == "LineString":
        return _line(_tidy(np.array(geometry["coordinates"])))
    pieces = []
    for outer, *holes in parts_of(geometry):
        piece = _fill(outer)
        for hole in holes:
            piece = piece.difference(_fill(hole))
        pieces.append(piece)
    return dict(shapely.geometry.mapping(shapely.orient_polygons(shapely.union_all(pieces))))


def _edges(lines: list[_Line]) -> list[tuple[list[float], list[float]]]:
    return [edge for line in lines for edge in pairwise(line)]


def _tidy(positions: Floats) -> _Line:
    wrapped = positions.astype(np.float64)
    wrapped[:, 0] -= 360 * np.round(positions[:, 0] / 360)
    points: _Line = np.round(wrapped, _DECIMALS).tolist()
    return points


def _line(points: _Line) -> Geometry:
    lines = [[points[0]]]
    for (x0, y0), (x1, y1) in pairwise(points):
        if abs(x1 - x0) > 180:
            edge, gap = math.copysign(180, x0), 360 - abs(x1 - x0)
            latitude = round(y0 + (y1 - y0) * abs(edge - x0) / gap, _DECIMALS) if gap else y0
            lines[-1].append([edge, latitude])
            lines.append([[-edge, latitude]])
        lines[-1].append([x1, y1])
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _fill(ring: _Line) -> shapely.Geometry:
    """What a ring encloses, between longitudes -180 and 180."""
    corners = shapely.get_coordinates(unwrap(ring)).tolist()
    (first, _), (last, _) = corners[0], corners[-1]
    if abs(last - first) > 180:
        pole = math.copysign(90, sum(latitude for _, latitude in corners))
        corners += [[last, pole], [first, pole]]
    whole = shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False)
    world = shapely.box(-180, -90, 180, 90)
    copies = [translate(whole, 360 * turns) for turns in range(-2, 3)]
    # A copy that only touches the edge of the map leaves a line or a point there.
    parts = shapely.get_parts(shapely.intersection(copies, world))
    return shapely.union_all(parts[shapely.area(parts) > 0])
