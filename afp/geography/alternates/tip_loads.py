"""Warning of a plan that sends more flights past the end of an FCA than could fly there."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import orjson

import solver
from afp.schema.explicit_form import written_fcas
from afp.schema.request import DEFAULT_TIP_RATE
from solver.time_format import format_date_and_time

_Passing = tuple[solver.Disposition, dict[str, Any], dict[str, Any]]
"""A rerouted flight's disposition, the flight, and its alternate."""


def tip_warnings(document: bytes, plan: solver.Plan) -> list[str]:
    """Warn of each tip that the initial plan loads with over `DEFAULT_TIP_RATE` in 60 minutes.

    A flight does not count if its alternate uses a resource, since that limits it already.

    Args:
        document: The request in explicit form, as JSON.
        plan: Its plan.

    Returns:
        A warning for each such tip. There are none unless `routing.tip_rate` is null.
    """
    rerouted = {d.flight_id: d for d in plan.initial.dispositions if d.alternate_id is not None}
    if len(rerouted) <= DEFAULT_TIP_RATE or b'"tip_rate":null' not in document:
        return []
    request = orjson.loads(document)
    if request["routing"].get("tip_rate") is not None:
        return []
    passing = [
        (disposition, flight, alternate)
        for flight in request["flights"]
        if (disposition := rerouted.get(flight["id"]))
        for alternate in flight["alternates"]
        if alternate["id"] == disposition.alternate_id
        if "route" in alternate and not alternate.get("uses")
    ]
    fcas = [fca for fca in written_fcas(request) if "geometry" in fca]
    if len(passing) <= DEFAULT_TIP_RATE or not fcas:
        return []
    warnings = []
    for name, times in _times_at_tips(fcas, request["routing"]["margin_nm"], passing):
        loads = [bisect_left(times, time + timedelta(hours=1)) - n for n, time in enumerate(times)]
        if (load := max(loads, default=0)) > DEFAULT_TIP_RATE:
            warnings.append(
                f"The plan sends {load:,} rerouted flights past the {name} in the hour from "
                f"{format_date_and_time(times[loads.index(load)])}. More than "
                f"{DEFAULT_TIP_RATE:g} is not plausible, so its cost is too low. Set "
                "routing.tip_rate to the flights an hour that can pass there."
            )
    return warnings


def _times_at_tips(
    fcas: list[dict[str, Any]], margin_nm: float, passing: list[_Passing]
) -> Iterator[tuple[str, list[datetime]]]:
    # Shapely and PROJ take a while to load, and most plans never get this far.
    from afp.geography.alternates.tips import find_tips
    from afp.geography.crossings.primaries import path_of
    from afp.geography.geometry.area import Area
    from afp.geography.geometry.legs import Legs

    paths = [path_of(alternate["route"]) for _, _, alternate in passing]
    distinct = list(dict.fromkeys(paths))
    legs = Legs.of(distinct)
    for tip in find_tips([(fca.get("id"), Area(fca["geometry"])) for fca in fcas], margin_nm):
        flown = Area(tip.geometry).entries(legs).flown.tolist()
        miles = {path: at for path, at in zip(distinct, flown, strict=True) if at >= 0}
        times = []
        for (disposition, flight, _), path in zip(passing, paths, strict=True):
            if path in miles:
                minutes = flight["taxi_out_minutes"] + 60 * miles[path] / flight["speed_knots"]
                time = disposition.departure + timedelta(minutes=minutes)
                if disposition.divert_time is None or time <= disposition.divert_time:
                    times.append(time)
        yield tip.name, sorted(times)
