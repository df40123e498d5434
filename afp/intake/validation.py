"""Checking a JSON value against a Pydantic model, with errors that name the flight and field."""

import json
from collections import Counter
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from afp.intake.decoding import decode_json
from afp.schema.errors import (
    MAX_ERRORS,
    InvalidValueError,
    Location,
    RequestError,
    add_owner,
    pointer_to,
    printable,
)
from afp.schema.introspection import fields_at, fields_within
from solver.errors import Fault, build_error

Model = TypeVar("Model", bound=BaseModel)

# Listing Pydantic's errors takes about a kilobyte each.
_MAX_LISTABLE = 20_000
_MAX_JSON_INTEGER = 2**53
PREDICATES = {
    "missing": ("required", "is required"),
    "bool_type": ("invalid_type", "must be true or false, not {given}"),
    "float_type": ("invalid_type", "must be a number, not {given}"),
    "int_type": ("invalid_type", "must be a whole number, not {given}"),
    "string_type": ("invalid_type", "must be text in quotes, not {given}"),
    "list_type": ("invalid_type", "must be a list, not {given}"),
    "dict_type": ("invalid_type", "must be an object, not {given}"),
    "model_type": ("invalid_type", "must be an object, not {given}"),
    "finite_number": ("out_of_range", "must be a finite number, not {given}"),
    "greater_than": ("out_of_range", "must be above {above:,.15g}, not {given}"),
    "greater_than_equal": ("out_of_range", "must be at least {min:,.15g}, not {given}"),
    "less_than": ("out_of_range", "must be below {below:,.15g}, not {given}"),
    "less_than_equal": ("out_of_range", "must be at most {max:,.15g}, not {given}"),
    "literal_error": ("invalid_value", "must be {expected}, not {given}"),
    "string_pattern_mismatch": ("invalid_value", "must not contain control characters"),
    "string_unicode": ("invalid_value", "contains half of a surrogate pair, which is not Unicode"),
    "string_too_short": ("invalid_value", "must not be empty"),
    "string_too_long": ("limit_exceeded", "must be at most {limit:,} characters long"),
    "too_short": ("required", "must have at least {min:,} item(s)"),
    "too_long": ("limit_exceeded", "must have at most {limit:,} items"),
}
"""By Pydantic's type of error: the code, and the template that follows the field's name."""
_PARAM_NAMES = {"gt": "above", "ge": "min", "lt": "below", "le": "max", "expected": "expected"}
_PARAM_NAMES |= {"min_length": "min", "max_length": "limit"}


def read_model(body: bytes, model: type[Model]) -> Model:
    """Decode and validate a body. Raises RequestError."""
    return validate_model(decode_json(body), model)


def validate_model(document: Any, model: type[Model]) -> Model:
    """Validate a decoded body. Raises RequestError."""
    try:
        return model.model_validate(document)
    except ValidationError as failure:
        errors = list_errors(failure, (), document)
    raise RequestError([convert_error(error, locate(error), model, document) for error in errors])


def list_errors(failure: ValidationError, location: Location, document: Any) -> list[ErrorDetails]:
    """Return the errors in `document` at `location`, up to one more than is reported."""
    if (count := failure.error_count()) > _MAX_LISTABLE:
        template = "{value:,} values are wrong or unknown, too many to list."
        error = build_error(pointer_to(location), "too_many_errors", template, value=count)
        raise RequestError([add_owner(error, location, document)])
    return failure.errors(include_url=False)[: MAX_ERRORS + 1]


def locate(error: ErrorDetails) -> Location:
    """An error's location in the document, without the labels that Pydantic adds for unions."""
    steps = error["loc"]
    named_by_user = {len(steps) - 1} if error["type"] == "extra_forbidden" else set()
    if steps[:1] == ("scenarios",):
        named_by_user.add(3)  # /scenarios/0/rates/FCA_ID
    return tuple(
        step
        for n, step in enumerate(steps)
        if n in named_by_user or step not in ("<number>", "<steps>", "[key]")
    )


def convert_error(
    error: ErrorDetails, location: Location, model: type[BaseModel], document: Any
) -> Fault:
    """Convert Pydantic's `error` at `location` of a `document` that `model` describes."""
    if error["type"] != "extra_forbidden":
        return add_owner(convert_value_error(error, location), location, document)
    name, template = str(location[-1]), 'unknown field "{value}"'
    params = {"value": printable(name)}
    if nearest := _find_nearest(name[:64].lower(), tuple(fields_at(model, location[:-1]))):
        template += '; the nearest known name is "{suggestion}"'
        params["suggestion"] = nearest
    if parent := _map_field_parents(model).get(name):
        template += ', but "{value}" belongs ' + parent
    unknown = build_error(pointer_to(location), "unknown_field", f"{template}.", **params)
    return add_owner(unknown, location, document)


def convert_value_error(error: ErrorDetails, location: Location) -> Fault:
    """Convert Pydantic's `error` in the value at `location` of a body or a query."""
    context, value = error.get("ctx", {}), error["input"]
    # A query's values are text, which Pydantic parses.
    code, predicate = PREDICATES.get(error["type"].replace("_parsing", "_type"), ("", ""))
    if code:
        params = {_PARAM_NAMES[name]: context[name] for name in context if name in _PARAM_NAMES}
        if "{given}" in predicate:
            is_parsed = code == "out_of_range" and isinstance(value, str)
            params["given"] = printable(value) if is_parsed else _format_value(value)
            if isinstance(value, str):
                params["value"] = printable(value)
            elif isinstance(value, int | float) and abs(value) < _MAX_JSON_INTEGER:
                params["value"] = value
        cause = InvalidValueError(code, predicate, **params)
    elif isinstance(context.get("error"), InvalidValueError):
        cause = context["error"]
    else:
        reason = str(context.get("error") or f"is invalid: {printable(error['msg'])}")
        cause = InvalidValueError("invalid_value", "{reason}", reason=reason)
    subject, names, steps = "", dict[str, object](), list(location)
    while steps and isinstance(steps[-1], int):
        name = "outer_" * len(names) + "item_index"
        subject, names[name] = f"{subject}item {{{name}}} of ", steps.pop()
    if steps:
        names["field"] = printable(str(steps[-1]))
    return cause.locate(
        pointer_to(location), subject + ("{field}" if steps else "The body"), **names
    )


def _format_value(value: object) -> str:
    if isinstance(value, str):
        return f'the text "{printable(value)}"'
    if value is None or isinstance(value, int | float):
        return printable(json.dumps(value))
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return f"a Python {type(value).__name__}"


@lru_cache
def _find_nearest(name: str, known: tuple[str, ...]) -> str | None:
    return next(iter(get_close_matches(name, known, n=1, cutoff=0)), None)


@cache
def _map_field_parents(model: type[BaseModel]) -> dict[str, str]:
    """Return, for each field name that only one object has, where that object is, in words."""
    fields = fields_within(model)
    parents = [(name, "at the top level") for name in fields]
    parents += [
        (name, f"in {part}")
        for part in fields.keys() - {"fcas"}  # Each of fcas has the fields of fca.
        for name in fields_within(fields[part].annotation)
    ]
    count = Counter(name for name, _ in parents)
    return {name: parent for name, parent in parents if count[name] == 1}
