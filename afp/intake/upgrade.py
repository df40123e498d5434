"""Upgrading a stored request as it is loaded, so that it keeps the meaning that it had."""

import re
from contextlib import suppress

import orjson

from afp.intake.validation import validate_model
from afp.schema.conversion import parse_problem
from afp.schema.errors import RequestError
from afp.schema.explicit_form import Json
from afp.schema.request import PlanRequest
from solver.instance.timetable import read_timetable

_CURRENT_MARKER = b'"ignore_later_flights":'
_TIP_NAME = re.compile(r" (north|south|east|west|(north|south)(east|west)) tip(-\d+)?$")


def upgrade_document(document: bytes) -> bytes:
    """Return `document` with the values that an earlier release implied but did not record.

    An absent `tip_rate` was no limit, flights due after the recovery used no capacity, and at first
    the tips and alternates that the planner added had no `source`.
    """
    if _CURRENT_MARKER in document:
        return document
    request = orjson.loads(document)
    primaries = [flight | {"alternates": []} for flight in request["flights"]]
    timetable = read_timetable(parse_problem(orjson.dumps(request | {"flights": primaries})))
    request["options"]["ignore_later_flights"] = any(map(len, timetable.later_entries))
    tip_rate = request["routing"].setdefault("tip_rate", None)
    for resource in request["resources"]:
        if resource["rate"] == tip_rate and _TIP_NAME.search(resource["id"]):
            resource["source"] = "tip_rate"
    # A job that today's limits would refuse must still open. Its alternates count as the user's.
    with suppress(RequestError):
        _mark_proposed_alternates(request)
    return orjson.dumps(request)


def _mark_proposed_alternates(request: Json) -> None:
    """Set `source` on each `left` and `right` that is, point for point, what would be proposed.

    An alternate that the user has priced counts as the user's.
    """
    candidates = [
        (flight, alternate)
        for flight in request["flights"]
        for alternate in flight.get("alternates", ())
        if alternate["id"] in ("left", "right") and "route" in alternate
        if not alternate.keys() & {"source", "relative_cost_minutes"}
    ]
    if not candidates:
        return
    # Shapely, PROJ and SciPy take a while to load, and most requests never need them.
    from afp.geography.alternates.proposals import find_proposals
    from afp.geography.crossings.airspace import Airspace
    from afp.geography.crossings.primaries import path_of
    from afp.geography.crossings.scope import Scopes
    from afp.geography.diagnostics import Diagnostics

    flights = [flight | {"alternates": None} for flight, _ in candidates]
    model = validate_model(request | {"flights": flights}, PlanRequest)
    airspace = Airspace(model, Scopes(model, Diagnostics()), Diagnostics())
    if len(airspace.areas) == 1:
        proposals = find_proposals(model.flights, airspace, end_to_end=True)
        for (_, alternate), paths in zip(candidates, proposals, strict=True):
            if paths and path_of(alternate["route"]) in paths:
                alternate["source"] = "geometry"
