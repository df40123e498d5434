"""Holding requests to the operator's cap on `time_limit_seconds`."""

from dataclasses import replace

import orjson

from afp.intake.decoding import decode_json
from afp.schema.errors import RequestError
from app.store.jobs.drafts import Draft, read_draft
from solver.errors import build_error


def read_capped_draft(body: bytes, max_seconds: float | None) -> Draft:
    """Return the draft of the request in `body`, as `cap_draft` leaves it."""
    return cap_draft(read_draft(body), body, max_seconds)


def cap_draft(draft: Draft, body: bytes, max_seconds: float | None) -> Draft:
    """Return `draft`, which was made from `body`, with a time limit of at most `max_seconds`.

    Raises RequestError if `body` itself asks for more time.
    """
    if max_seconds is None or draft.columns["time_limit_seconds"] <= max_seconds:
        return draft
    document = capped_document(draft.columns["document"], body, max_seconds).decode()
    lowered = {"document": document, "time_limit_seconds": max_seconds}
    return replace(draft, columns=draft.columns | lowered)


def capped_document(document: bytes | str, body: bytes, max_seconds: float) -> bytes:
    """Lower the time limit of an explicit request that is over the cap.

    That suits a limit that is the default, or a parent job's. If `body`, the valid body from which
    the request was made, asks for it, this raises RequestError instead.
    """
    request = orjson.loads(document)
    require_time_limit(
        (decode_json(body).get("options") or {}).get("time_limit_seconds"), max_seconds
    )
    request["options"]["time_limit_seconds"] = max_seconds
    return orjson.dumps(request)


def require_time_limit(seconds: float | None, max_seconds: float | None) -> None:
    """Raise RequestError if a body's `time_limit_seconds`, `seconds`, is above `max_seconds`."""
    if seconds is not None and max_seconds is not None and seconds > max_seconds:
        template = "time_limit_seconds must be at most {max:g} on this service, not {value:g}."
        params = {"max": max_seconds, "value": float(seconds)}
        raise RequestError(
            [build_error("/options/time_limit_seconds", "out_of_range", template, **params)]
        )
