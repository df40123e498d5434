"""The errors and the warning about a request, and safe ways to quote a user's text in them."""

from collections.abc import Iterable, Sequence
from typing import Any

from solver.errors import Fault, build_error, nest_error

MAX_ERRORS = 1000
_MAX_QUOTED = 128
_OWNERS = {
    "flights": "flight",
    "alternates": "alternate",
    "resources": "resource",
    "fcas": "FCA",
    "scenarios": "scenario",
}

Location = tuple[str | int, ...]


class RequestError(Exception):
    """A request, or another body, is not valid. `str(error)` has one line for each error.

    Attributes:
        faults: A `solver.Fault` for each error. Its `pointer` is a JSON pointer to the field, or
            empty for the body as a whole. `code` and `params` are for programs, and `detail` for
            people. If there are more than 1,000, a last one says that the list was truncated.
    """

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = list(faults[:MAX_ERRORS])
        if len(faults) > MAX_ERRORS:
            template = "There are more errors; only the first {limit:,} are listed."
            self.faults.append(build_error("", "too_many_errors", template, limit=MAX_ERRORS))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{f.pointer}: {f.detail}" if f.pointer else f.detail for f in self.faults)


class RequestWarning(UserWarning):
    """Something in a request is allowed, but may be a mistake. `str(warning)` says what."""


class InvalidValueError(ValueError):
    """A value is invalid. `predicate` is the part of the template that follows the value's name."""

    def __init__(self, code: str, predicate: str, /, **params: object) -> None:
        self._error = build_error("", code, predicate, **params)
        super().__init__(self._error.detail)

    def locate(self, pointer: str, subject: str, /, **params: object) -> Fault:
        """Return the error of the value at `pointer`, which the template `subject` names."""
        template = f"{subject} {self._error.template}."
        return build_error(pointer, self._error.code, template, **{**params, **self._error.params})


class LimitError(InvalidValueError):
    """A value exceeds `limit`."""

    def __init__(self, predicate: str, limit: int, /, **params: object) -> None:
        super().__init__("limit_exceeded", predicate, limit=limit, **params)


class ShapeError(InvalidValueError):
    """A geometry cannot be used. `reason` is written to follow the word "geometry"."""

    def __init__(self, reason: str) -> None:
        super().__init__("invalid_geometry", "{reason}", reason=reason)


def add_owner(error: Fault, location: Location, document: Any) -> Fault:
    """Return `error`, which names the flight, FCA or other object of `document` that it lies in."""
    owners, ids, value = [], {}, document
    for parent, step in zip((None, *location), location, strict=False):
        try:
            value = value[step]
        except (LookupError, TypeError):
            break
        if parent in _OWNERS and isinstance(step, int):
            noun, label = _OWNERS[parent], f"at index {step}"
            if isinstance(value, dict) and isinstance(name := value.get("id"), str) and name:
                label = ids[f"{noun.lower()}_id"] = printable(name)
            owners.append(f"{noun} {label}")
    owner = ", ".join(owners)
    return nest_error(error, "", owner[:1].upper() + owner[1:], **ids)


def printable(text: str) -> str:
    """A user's text, cut short, with control characters and lone surrogates spelled out."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:_MAX_QUOTED])
    return shown + "..." if len(text) > _MAX_QUOTED else shown


def pointer_to(location: Iterable[str | int]) -> str:
    """The JSON pointer (RFC 6901) of a location."""
    steps = (printable(str(step)).replace("~", "~0").replace("/", "~1") for step in location)
    return "".join(f"/{step}" for step in steps)
