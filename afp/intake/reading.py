"""Reading a request: from its JSON to its explicit form and its problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import orjson

import solver
from afp.geography.diagnostics import Diagnostics
from afp.intake.completion import complete
from afp.intake.decoding import decode_json
from afp.intake.error_collection import ErrorCollector
from afp.intake.validation import validate_model
from afp.schema.conversion import parse_problem
from afp.schema.errors import MAX_ERRORS, RequestError
from afp.schema.explicit_form import Json
from afp.schema.request import MAX_AIRPORTS, PlanRequest
from solver.errors import build_error
from solver.garbage_collection import collector_paused

_MAX_KEYS_PER_OBJECT = 30


@dataclass(frozen=True, slots=True)
class ReadRequest:
    """A valid request.

    `document` is its explicit form as JSON: the request with its defaults filled in and its
    geography worked out.
    """

    problem: solver.Problem
    name: str | None
    document: bytes
    warnings: list[str]


@collector_paused()
def read_request(body: bytes) -> ReadRequest:
    """Read and check a request. Raises RequestError with every fault that can be found."""
    if body.count(b'":') > _MAX_KEYS_PER_OBJECT * body.count(b"{") + 2 * MAX_AIRPORTS:
        template = "The JSON has far more fields than any request."
        raise RequestError([build_error("", "limit_exceeded", template)])
    return read_request_value(decode_json(body))


@collector_paused()
def read_request_value(value: Any) -> ReadRequest:
    """Like `read_request`, for JSON that is already decoded. `value` is not changed."""
    collector = ErrorCollector(value)
    request = collector.request
    diagnostics = complete(request)
    faults = collector.errors + list(filter(collector.is_real_completion_error, diagnostics.errors))
    if len(faults) > MAX_ERRORS:
        raise RequestError(faults)
    document = request.as_document()
    problem = parse_problem(document)
    faults += filter(collector.is_real_solver_error, solver.find_faults(problem))
    if faults:
        raise RequestError(faults)
    return ReadRequest(problem, request.name, document, diagnostics.warnings)


def with_crossings_of(request: Json, added_ids: Sequence[str]) -> Json:
    """Add the crossings of new FCAs to every primary route, alternate and hybrid.

    Alternates and hybrids keep their ids, order and figures, since flights may be flying them.
    A flight that meets a new shape gets more ways around, unless the user gave its alternates.
    A flight that has no route and names no airport keeps its `crossings`. An alternate that has
    no route is taken to enter the new FCAs that the primary route enters.

    Args:
        request: An explicit request with `fcas`, whose flights list only the old FCAs. If there
            was one, they may do so with `minutes_to_fca`. Flights may be yet to be worked out.
        added_ids: The ids of the new FCAs.

    Returns:
        The request for `read_request_value`, which completes the new flights and alternates.

    Raises:
        RequestError: A field is not valid, or a flight's path cannot be worked out.
    """
    # Shapely, PROJ and SciPy take a while to load, and most revisions never need them.
    from afp.geography.added_fcas import add_crossings

    model, diagnostics = validate_model(request, PlanRequest), Diagnostics()
    added = {index for index, fca in enumerate(model.fcas or ()) if fca.id in added_ids}
    add_crossings(model, added, diagnostics)
    if diagnostics.errors:
        raise RequestError(diagnostics.errors)
    completed: Json = orjson.loads(model.as_document())
    return completed
