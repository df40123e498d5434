"""The parts of a plan's summary, in which no list grows with the flights."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, get_args

import orjson

import solver
from afp.analysis.changes import Change, change_between, get_stage_metrics
from afp.analysis.demand import list_stage_rates
from afp.geography.airports import Airports
from afp.schema.conversion import parse_problem
from afp.schema.explicit_form import written_fcas
from afp.schema.request import Airport
from solver.garbage_collection import collector_paused


def summarize_stage(initial: solver.Stage, stage: solver.Stage) -> dict[str, Any]:
    """One stage as a summary has it, counted from its dispositions."""
    changes = Counter(map(change_between, initial.dispositions, stage.dispositions))
    return build_stage_summary(stage, stage.advisory, changes)


@collector_paused()
def summarize_request(document: bytes) -> dict[str, Any]:
    """Return the request without its flights, its rates, and whether it has anything to draw."""
    request = orjson.loads(document)
    flights = request.pop("flights")
    holders = [*written_fcas(request), *request["resources"]]
    airports = Airports({code: Airport(**at) for code, at in request["airports"].items()})

    def has_path(flight: dict[str, Any]) -> bool:
        if any("route" in each for each in (flight, *flight.get("alternates", ()))):
            return True
        return all(airports.find(flight.get(end)) for end in ("origin", "destination"))

    has_shape = any("geometry" in holder or "airport" in holder for holder in holders)
    return {
        "request": request,
        "has_geography": has_shape or any(map(has_path, flights)),
        "stage_rates": list_stage_rates(parse_problem(orjson.dumps(request | {"flights": []}))),
    }


def build_stage_summary(
    stage: solver.Stage, advisory: solver.AdvisoryFigures, changes: Mapping[Any, int]
) -> dict[str, Any]:
    counts = {change: changes.get(change, 0) for change in get_args(Change)}
    counted = {"changed_flights": sum(counts.values()), "change_counts": counts}
    return get_stage_metrics(stage) | {"advisory": advisory} | counted


def summarize_resource(resource: solver.ResourceLoad) -> dict[str, Any]:
    windows = [
        {"start": window.start, "capacity": window.capacity, "initial": window.initial}
        for window in resource.windows
    ]
    return {"resource_id": resource.resource_id, "windows": windows}
