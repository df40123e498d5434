"""Reading a request's explicit form as plain JSON, without building its models."""

from datetime import datetime, timedelta
from typing import Any

Json = dict[str, Any]


def written_fcas(request: Json) -> list[Json]:
    """A request's FCAs, whether it has `fca` or `fcas`."""
    return request.get("fcas") or [request["fca"]]


def compute_block_time(flight: Json) -> timedelta | None:
    """Return the scheduled time from gate to gate, if `flight` has both times."""
    if not (flight.get("arrival") and flight.get("departure")):
        return None
    return datetime.fromisoformat(flight["arrival"]) - datetime.fromisoformat(flight["departure"])
