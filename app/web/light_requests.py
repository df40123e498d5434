"""Telling whether a request is certain to take only milliseconds to read."""

from typing import Any

import orjson

MAX_BYTES = 16_000
MAX_STAGES_TIMES_FCAS = 64
# With any of these, reading works out geography or opens navigation data.
_GEOGRAPHY = frozenset({"geometry", "airport", "route"})


def is_light(body: bytes) -> bool:
    """Whether the body is small, has nothing to work out, and makes a small model.

    Size alone does not tell: one polygon and a few flights can take minutes.
    """
    if len(body) >= MAX_BYTES:
        return False
    try:
        request = orjson.loads(body)
    except orjson.JSONDecodeError:
        return False  # The full reader also takes other encodings.
    if not isinstance(request, dict):
        return True
    stages = 1 + _length(request.get("clearance")) + _length(request.get("scenarios"))
    fcas = max(1, _length(request.get("fcas"))) + _length(request.get("resources"))
    return stages * fcas <= MAX_STAGES_TIMES_FCAS and not (
        _has_geography(request) or _is_rationing_needed(request)
    )


def _is_rationing_needed(request: dict[str, Any]) -> bool:
    """Return True if the default `recovery_minutes` can need the solver's compiled kernels."""
    listed = request.get("fcas")
    fcas = listed if isinstance(listed, list) else [request.get("fca")]
    has_several_queues = len(fcas) > 1 or request.get("scenarios")
    return any(
        has_several_queues or fca.keys() & {"window_minutes", "cleared_rate"}
        for fca in fcas
        if isinstance(fca, dict) and fca.get("recovery_minutes") is None
    )


def _length(value: object) -> int:
    return len(value) if isinstance(value, list) else 0


def _has_geography(request: dict[str, Any]) -> bool:
    pending: list[Any] = [request]
    while pending:
        value = pending.pop()
        if isinstance(value, list):
            pending += value
        elif isinstance(value, dict):
            if any(value.get(name) is not None for name in _GEOGRAPHY):
                return True
            pending += value.values()
    return False
