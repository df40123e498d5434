"""The bodies of the responses that need no stored job. These functions run in a pool worker."""

import json

import orjson

from afp.analysis.demand import describe_demand
from afp.analysis.scoring import score_body
from afp.examples.catalogue import EXAMPLES
from afp.intake.decoding import decode_json
from afp.intake.reading import read_request
from afp.schema.errors import RequestError
from app.operations.time_limits import capped_document
from app.runtime.serialisation import to_json
from solver.errors import build_error


def generate_example(name: str) -> bytes:
    return to_json(EXAMPLES[name]())


def convert_json(body: bytes) -> bytes:
    """Return JSON in any Unicode encoding as ASCII. Raises RequestError if it is not valid."""
    try:
        return json.dumps(decode_json(body), allow_nan=False).encode()
    except (ValueError, RecursionError):
        detail = "The JSON holds NaN or an infinity, or is nested too deeply."
        raise RequestError([build_error("", "invalid_json", detail)]) from None


def score_plan(body: bytes) -> bytes:
    return to_json(score_body(decode_json(body)))


def validate_request(body: bytes, max_seconds: float | None) -> bytes:
    read = read_request(body)
    document = read.document
    if max_seconds is not None and read.problem.options.time_limit_seconds > max_seconds:
        document = capped_document(document, body, max_seconds)
    demand = describe_demand(read.problem)
    return to_json({"request": orjson.Fragment(document), "warnings": read.warnings, **demand})
