"""Converting between a request's explicit form and a `Program`.

The short input forms (`fca`, `clearance`, `minutes_to_fca` and a rate as one number) are expanded
on the way in, and restored on the way out, so that a changed request reads as its sender wrote it.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import orjson
from pydantic import TypeAdapter

from afp.program.model import Program
from afp.schema.explicit_form import Json, written_fcas
from solver.garbage_collection import collector_paused
from solver.operations.revision.rates import simplest_form
from solver.problem import Rate, as_steps

_PROGRAM = TypeAdapter(Program)
_HYBRID_CROSSINGS = "hybrids/crossings"
_FLIGHT_LISTS = frozenset({"alternates", "crossings"})
_ALTERNATE_LISTS = frozenset({"crossings", "hybrids", "uses"})


@collector_paused()
def parse_program(document: bytes) -> Program:
    """Return the program in an explicit request, given as JSON."""
    return build_program(orjson.loads(document))


def build_program(request: Json) -> Program:
    """Return the program in a decoded explicit request, which is modified."""
    fcas = written_fcas(request)
    for flight in request["flights"]:
        _expand_flight(flight, fcas[0].get("id"))
    cleared = [each | {"is_clearance_entry": True} for each in request.get("clearance", ())]
    long_form = {
        "omitted_fields": {"fcas", "planning_time"} - request.keys(),
        "fca": None,
        "fcas": fcas,
        "clearance": (),
        "scenarios": [*cleared, *request.get("scenarios", ())],
    }
    return _convert_rates(_PROGRAM.validate_python(request | long_form), as_steps)


@collector_paused()
def serialize_program(program: Program) -> Json:
    """Return `program` as a request in explicit form, of JSON values.

    It can be saved, read again, or sent to `POST /v1/jobs`.
    """
    return serialize_without(program, {})


def serialize_without(program: Program, excluded: Mapping[str, Any]) -> Json:
    """Like `serialize_program`, with `excluded` as Pydantic's `exclude` argument."""
    program = _convert_rates(
        program, lambda rate, start: simplest_form(as_steps(rate, start), start)
    )
    request: Json = _PROGRAM.dump_python(
        program, mode="json", by_alias=True, exclude_none=True, exclude=excluded
    )
    omitted, scenarios = request.pop("omitted_fields"), request["scenarios"]
    for fca in request["fcas"]:
        if not fca["superseded_rates"]:
            del fca["superseded_rates"]
    if "fcas" in omitted and len(program.fcas) == 1:
        [request["fca"]] = request.pop("fcas")
    request["scenarios"] = []
    for scenario in scenarios:
        request["clearance" if scenario.pop("is_clearance_entry") else "scenarios"].append(scenario)
    # For these two, null does not mean the same as absent.
    request["routing"]["tip_rate"] = program.routing.tip_rate
    if "planning_time" not in omitted:
        request.setdefault("planning_time", None)
    for flight in request.get("flights", ()):
        _shorten_flight(flight)
    return request


def _convert_rates(program: Program, convert: Callable[[Rate, datetime], Rate]) -> Program:
    """Apply `convert` to each rate, with the time from which a single number would hold."""
    starts = {fca.id: fca.start for fca in program.fcas}
    fcas = tuple(
        replace(
            fca,
            reduced_rate=convert(fca.reduced_rate, fca.start),
            reserve_rate=None if fca.reserve_rate is None else convert(fca.reserve_rate, fca.start),
            superseded_rates=tuple(
                replace(old, reduced_rate=convert(old.reduced_rate, fca.start))
                for old in fca.superseded_rates
            ),
        )
        for fca in program.fcas
    )
    scenarios = tuple(
        replace(
            each,
            rates=each.rates
            and {
                fca_id: convert(rate, max(each.time, starts.get(fca_id, each.time)))
                for fca_id, rate in each.rates.items()
            },
        )
        for each in program.scenarios
    )
    return replace(program, fcas=fcas, scenarios=scenarios)


def _expand_flight(flight: Json, fca_id: str | None) -> None:
    flight["omitted_fields"] = _FLIGHT_LISTS - flight.keys()
    routes = [flight]
    for alternate in flight.get("alternates", ()):
        hybrids, omitted = alternate.get("hybrids", ()), _ALTERNATE_LISTS - alternate.keys()
        is_short = all("crossings" not in hybrid for hybrid in hybrids)
        alternate["omitted_fields"] = omitted | {_HYBRID_CROSSINGS} if is_short else omitted
        routes += hybrids
    for route in routes:
        if (minutes := route.pop("minutes_to_fca", None)) is not None:
            route["crossings"] = ({"fca_id": fca_id, "minutes_to_fca": minutes},)


def _shorten_flight(flight: Json) -> None:
    for alternate in flight["alternates"]:
        omitted = alternate.pop("omitted_fields")
        for hybrid in alternate.get("hybrids", ()) if _HYBRID_CROSSINGS in omitted else ():
            _shorten_crossings(hybrid)
        for name in omitted:
            alternate.pop(name, None)
    omitted = flight.pop("omitted_fields")
    if "crossings" in omitted:
        _shorten_crossings(flight)
    if "alternates" in omitted:
        del flight["alternates"]
    if issued := flight.get("issued"):
        for name in ("over_capacity", "missed"):
            if not issued[name]:
                del issued[name]


def _shorten_crossings(route: Json) -> None:
    for crossing in route.pop("crossings"):
        route["minutes_to_fca"] = crossing["minutes_to_fca"]
