"""The flows of some flights in one stage of a plan, or each one's path, as GeoJSON."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import solver
from afp.analysis.flights.filtering import StagedFlight
from afp.geography.airports import identity

if TYPE_CHECKING:
    from afp.geography.maps.route_map import RouteMap

MAX_UNBUNDLED = 40
"""Unless the caller says otherwise, so few distinct paths are each drawn."""
AIRPORTS_AT_AN_END = 3
AIRPORTS_LISTED = 150


def build_flow_collection(
    chart: "RouteMap", flights: Sequence[StagedFlight], bundle: bool | None
) -> dict[str, Any]:
    """Return a FeatureCollection with a line for each flow of `flights`."""
    rows = [row for row in flights if chart.planned_path(row.now)]
    flows = _group_by_path(chart, rows)
    bundled = len(flows) > MAX_UNBUNDLED if bundle is None else bundle
    if bundled:
        flows = _bundle_flights(chart, rows)
    lines = chart.lines([flow[0].now for flow in flows])
    features = [
        {"type": "Feature", "geometry": line, "properties": _build_properties(chart, flow)}
        for line, flow in zip(lines, flows, strict=True)
    ]
    return {
        "type": "FeatureCollection",
        "features": features,
        "bundled": bundled,
        "undrawn_flights": len(flights) - len(rows),
        "airports": _list_airports(chart, rows),
    }


def build_path_collection(
    chart: "RouteMap", initial: solver.Stage, stage: solver.Stage, changed_only: bool
) -> dict[str, Any]:
    """Return a FeatureCollection of the FCAs and the paths flown in `stage`."""
    shown = [
        later
        for first, later in zip(initial.dispositions, stage.dispositions, strict=True)
        if not changed_only or _get_path_key(later) != _get_path_key(first)
    ]
    return {"type": "FeatureCollection", "features": chart.shapes + chart.flights(shown)}


def _get_path_key(row: solver.Disposition) -> tuple[str | None, timedelta | None]:
    """Return what distinguishes a flight's paths, independent of its departure time."""
    return row.alternate_id, None if row.divert_time is None else row.divert_time - row.departure


def _get_kind(row: StagedFlight) -> str:
    return "reverted" if row.change == "reverted" else row.now.route


def _get_entered_fcas(row: StagedFlight) -> frozenset[str | None]:
    return frozenset(entry.fca_id for entry in row.now.entries)


def _bundle_flights(chart: "RouteMap", rows: Sequence[StagedFlight]) -> list[list[StagedFlight]]:
    flows = chart.corridors.bundle(
        [chart.number_of(row.now) for row in rows],
        [row.now.alternate_id for row in rows],
        list(map(_get_kind, rows)),
        list(map(_get_entered_fcas, rows)),
    )
    return [[rows[index] for index in flow] for flow in flows]


def _group_by_path(chart: "RouteMap", rows: Iterable[StagedFlight]) -> list[list[StagedFlight]]:
    flows: defaultdict[Hashable, list[StagedFlight]] = defaultdict(list)
    for row in rows:
        # Where a hybrid turns depends on its flight's speed, so each has a path of its own.
        turn = row.now.divert_time and row.now.flight_id
        flows[_get_kind(row), chart.planned_path(row.now), turn].append(row)
    return sorted(flows.values(), key=len, reverse=True)


def _build_properties(chart: "RouteMap", flow: Sequence[StagedFlight]) -> dict[str, Any]:
    """The flow's line runs the way that its first flight does."""
    backward = [chart.corridors.runs_backward(chart.number_of(row.now)) for row in flow]
    opposite = [each != backward[0] for each in backward]
    ends = [
        (row.flight.origin, row.flight.destination)[:: -1 if is_opposite else 1]
        for row, is_opposite in zip(flow, opposite, strict=True)
    ]
    starts, finishes = (_count_airports(filter(None, end)) for end in zip(*ends, strict=True))
    return {
        "kind": _get_kind(flow[0]),
        "flights": len(flow),
        "opposite_flights": sum(opposite),
        "flight_id": flow[0].now.flight_id,
        "from_airports": [code for code, _ in starts.most_common(AIRPORTS_AT_AN_END)],
        "from_airport_count": len(starts),
        "to_airports": [code for code, _ in finishes.most_common(AIRPORTS_AT_AN_END)],
        "to_airport_count": len(finishes),
        "fca_ids": [entry.fca_id for entry in flow[0].now.entries],
        "average_delay_minutes": solver.advisory_figures(r.now for r in flow).average_delay_minutes,
    }


def _count_airports(codes: Iterable[str]) -> Counter[str]:
    """Count each airport under the first of its codes that occurs."""
    first_codes: dict[str, str] = {}
    return Counter(first_codes.setdefault(identity(code), code) for code in codes)


def _list_airports(chart: "RouteMap", rows: Iterable[StagedFlight]) -> list[dict[str, Any]]:
    visits = []
    positions = {}
    for row in rows:
        path = chart.planned_path(row.now) or ()
        for code, end in ((row.flight.origin, 0), (row.flight.destination, -1)):
            if code:
                visits.append(code)
                positions[code] = path[end]
    return [
        {"code": code, "longitude": positions[code][0], "latitude": positions[code][1]}
        | {"flights": flights}
        for code, flights in _count_airports(visits).most_common(AIRPORTS_LISTED)
    ]
