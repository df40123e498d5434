"""Decoding JSON in any Unicode encoding, with errors that say how to fix the file."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import orjson

from afp.schema.errors import MAX_ERRORS, Location, RequestError, add_owner, pointer_to, printable
from solver.errors import Fault, build_error
from solver.validation.limits import build_limit_error

# These limits bound memory: once parsed, `{},` takes 25 times its size. No real request comes near
# them.
MAX_CONTAINERS = 2_000_000
MAX_VALUES = 4_000_000
_PADDING = "\ufeff\x00\x1a \t\r\n"


def decode_json(body: bytes) -> Any:
    """Parse JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    Raises RequestError for broken JSON and repeated keys. NaN and infinities are returned as
    floats, so that the schema can reject them and name their field.
    """
    text = _decode_text(body).removeprefix("\ufeff").rstrip(_PADDING)
    if not text:
        raise _build_json_error("The body is empty; expected JSON.")
    if text.count("{") + text.count("[") > MAX_CONTAINERS or text.count(",") > MAX_VALUES:
        template = "The JSON is too large: the limit is {limit:,} objects and lists, and "
        template += "{max_values:,} values."
        raise RequestError([build_limit_error("", template, MAX_CONTAINERS, max_values=MAX_VALUES)])
    with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
        value = orjson.loads(text)
        # orjson is fast, but silently drops a repeated key. That leaves fewer colons than the text
        # had, unless the text hides some as escapes.
        if orjson.dumps(value).count(b":") == text.count(":") and "\\u003" not in text:
            return value
    return _parse_with_diagnostics(text)


def _parse_with_diagnostics(text: str) -> Any:
    ambiguous: list[_AmbiguousObject] = []

    def build_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        built = dict(pairs)
        if len(built) == len(pairs) or len(ambiguous) > MAX_ERRORS:
            return built
        ambiguous.append(_AmbiguousObject(pairs))
        return ambiguous[-1]

    try:
        # Raw control characters are let through too, so that their field can be named.
        value = json.loads(text, object_pairs_hook=build_object, strict=False)
    except json.JSONDecodeError as error:
        raise _convert_syntax_error(error) from None
    except RecursionError:
        raise _build_json_error("The JSON is nested too deeply.") from None
    except ValueError:
        raise _build_json_error("The JSON holds a number with thousands of digits.") from None
    if ambiguous:
        raise RequestError(list(islice(_find_duplicate_key_errors(value), MAX_ERRORS + 1)))
    return value


class _AmbiguousObject(dict[str, Any]):
    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]


def _build_json_error(template: str, **params: object) -> RequestError:
    return RequestError([build_error("", "invalid_json", template, **params)])


def _decode_text(body: bytes) -> str:
    if body.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        raise _build_json_error("This is a gzip, zip or xlsx file; expected plain JSON.")
    encoding = json.detect_encoding(body)
    try:
        return body.decode(encoding)
    except UnicodeDecodeError as error:
        raise _build_json_error(
            "The text is not valid {encoding}: line {line} has the byte {value}. "
            "Save the file as UTF-8.",
            encoding=encoding.removesuffix("-sig").upper(),
            line=body.count(b"\n", 0, error.start) + 1,
            value=f"0x{error.object[error.start]:02X}",
        ) from None


def _convert_syntax_error(error: json.JSONDecodeError) -> RequestError:
    rest = error.doc[error.pos : error.pos + 20]
    if not rest:
        cause = "the text ends before the JSON does"
    elif rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        cause = f"JSON allows no comma before {rest[0]}"
    elif rest.startswith(("//", "/*", "#")):
        cause = "JSON allows no comments"
    elif rest[0] in "'\u2018\u2019\u201c\u201d":
        cause = 'JSON needs straight double quotes (")'
    else:
        cause = f'{error.msg.removesuffix(" at")} at "{printable(rest)}"'
    template = "Not valid JSON at line {line}, column {column}: {reason}."
    return _build_json_error(template, line=error.lineno, column=error.colno, reason=cause)


def _find_duplicate_key_errors(root: Any) -> Iterator[Fault]:
    trail: list[str | int] = []
    pending: list[tuple[int, Location, Any]] = [(0, (), root)]
    while pending:
        depth, step, value = pending.pop()
        trail[depth:] = step
        for key in value.repeated if isinstance(value, _AmbiguousObject) else ():
            template = '"{value}" is given more than once; keep one.'
            error = build_error(
                pointer_to([*trail, key]), "duplicate", template, value=printable(key)
            )
            yield add_owner(error, tuple(trail), root)
        members = value.items() if isinstance(value, dict) else enumerate(value)
        nested = [(len(trail), (k,), v) for k, v in members if isinstance(v, dict | list)]
        pending += reversed(nested)
