"""Building the OpenAPI document, including the errors that every route can give."""

from typing import Any

from pydantic import BaseModel

from afp.schema.response import ProblemDetails
from app.web.authorization import CARRIER_ACCESS
from app.web.errors import PROBLEM_JSON

Responses = dict[int | str, dict[str, Any]]

_REFERENCE = "#/components/schemas/{model}"
_MEANINGS = {
    400: "The body cannot be read.",
    401: "The service has API keys, and none of them was sent.",
    403: "A carrier key may not do this. Or, without API keys: the Host is not allowed, or the "
    "Origin is another site.",
    404: "It does not exist, or it belongs to another API key.",
    409: "It conflicts with the job's state, or with an earlier request. `code` says how.",
    412: "`If-Match` does not name the plan in force.",
    413: "The body is over 64 MB.",
    422: "The input is wrong. `errors` lists every error.",
    429: "The queue is full, or your key has its share of the jobs or calls that wait. "
    "Try again after `Retry-After` seconds.",
    503: "The service is busy, or the database is unavailable or full. "
    "Try again after `Retry-After` seconds.",
}


def problems(*statuses: int) -> Responses:
    """Error responses for a route's `responses`. `complete` adds those common to all routes."""
    schema = {"$ref": _REFERENCE.format(model=ProblemDetails.__name__)}
    return {
        status: {
            "description": _MEANINGS.get(status, "An error."),
            "content": {PROBLEM_JSON: {"schema": dict(schema)}},
        }
        for status in statuses
    }


def json_body(model: type[BaseModel], example: object = None) -> dict[str, Any]:
    """For the `openapi_extra` of a route that reads its JSON body itself.

    The example is by default the model's own.
    """
    # Repeat the example here, because the schema's copy has its keys sorted, which reads badly.
    extra: Any = model.model_config.get("json_schema_extra") or {}
    example = example or extra.get("examples", [None])[0]
    media = {"schema": reference_schema(model)} | ({} if example is None else {"example": example})
    return {"requestBody": {"required": True, "content": {"application/json": media}}}


def json_answer(model: type[BaseModel]) -> Responses:
    """For the `responses` of a route that answers with something shaped like a request."""
    return {200: {"content": {"application/json": {"schema": reference_schema(model)}}}}


def complete(document: dict[str, Any]) -> dict[str, Any]:
    """Add the errors common to all routes, and move the routes' schemas into `components`."""
    components = document.setdefault("components", {})
    schemas = components.setdefault("schemas", {})
    for path, operations in document["paths"].items():
        for operation in operations.values():
            if path.startswith("/v1"):
                _add_shared_answers(operation)
    _move_definitions([document["paths"], reference_schema(ProblemDetails)], schemas)
    schemas.pop("HTTPValidationError", None)
    schemas.pop("ValidationError", None)
    components["schemas"] = dict(sorted(schemas.items()))
    components["securitySchemes"] = {
        "apiKey": {"type": "http", "scheme": "bearer", "description": "If AFP_API_KEYS is set."}
    }
    return document


def reference_schema(model: type[BaseModel]) -> dict[str, Any]:
    schema = model.model_json_schema(ref_template=_REFERENCE)
    definitions = schema.pop("$defs", {}) | {model.__name__: schema}
    return {"$ref": _REFERENCE.format(model=model.__name__), "$defs": definitions}


def _add_shared_answers(operation: dict[str, Any]) -> None:
    statuses = [401, 403, 503]
    if "requestBody" in operation:
        statuses += [400, 413, 422]
    elif "422" in operation["responses"]:
        statuses.append(422)
    answers = {str(status): answer for status, answer in problems(*statuses).items()}
    operation["responses"] = dict(sorted((operation["responses"] | answers).items()))
    operation["security"] = [{"apiKey": []}, {}]
    operation["x-carrier-access"] = CARRIER_ACCESS.get(operation["operationId"], "denied")


def _move_definitions(node: object, schemas: dict[str, Any]) -> None:
    if isinstance(node, dict):
        for name, schema in node.pop("$defs", {}).items():
            schemas.setdefault(name, schema)
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            _move_definitions(child, schemas)
