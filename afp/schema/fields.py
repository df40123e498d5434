"""The types of value that request bodies are made of, each with its limits."""

import re
import reprlib
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from afp import process
from afp.schema.errors import InvalidValueError, printable
from solver.validation.ranges import LARGEST_AMOUNT, LONGEST_FLIGHT_MINUTES

FIRST_YEAR, LAST_YEAR = 1950, 2199

STRICT = ConfigDict(
    strict=True,
    extra="forbid",
    allow_inf_nan=False,
    # Reading the docstrings parses each model's source, which slows a command's start.
    use_attribute_docstrings=process.may_serve_api,
)
# Line separators and direction overrides garble a terminal or a table as control characters do.
_NO_CONTROLS = r"^[^\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]*$"
_LOST_PLUS = re.compile(r"(:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$")
_NOT_A_TIME = 'must be a time in ISO 8601, such as 2026-07-01T18:00:00Z, not "{value}"'


class StrictModel(BaseModel):
    """Rejects unknown fields, NaN, and values of the wrong type instead of converting them."""

    model_config = STRICT


def read_time(value: object) -> datetime:
    """An ISO 8601 time with an offset, in UTC to the nearest second. Raises ValueError."""
    if isinstance(value, datetime):
        value = value.isoformat()
    if not isinstance(value, str) or len(value) > 64:
        raise InvalidValueError("invalid_time", _NOT_A_TIME, value=printable(reprlib.repr(value)))
    return _parse_time(value)


@lru_cache(maxsize=8192)
def _parse_time(text: str) -> datetime:
    shown = printable(text)
    try:
        time = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        time = None
    if time is None or not text.strip().isprintable():
        raise InvalidValueError("invalid_time", _NOT_A_TIME, value=shown)
    if time.tzinfo is None:
        template = (
            'has no UTC offset ("{value}"); end the time with Z for UTC, or with an offset such '
            "as -04:00"
        )
        raise InvalidValueError("no_utc_offset", template, value=shown)
    if not FIRST_YEAR < time.year < LAST_YEAR and not (
        datetime(FIRST_YEAR, 1, 1, tzinfo=UTC) <= time < datetime(LAST_YEAR + 1, 1, 1, tzinfo=UTC)
    ):
        template = f'must be in the years {FIRST_YEAR} to {LAST_YEAR}, not "{{value}}"'
        raise InvalidValueError("out_of_range", template, value=shown)
    return (time.astimezone(UTC) + timedelta(milliseconds=500)).replace(microsecond=0)


def _read_query_time(value: object) -> datetime:
    """Read a time from a URL, where the plus of an offset such as +02:00 arrives as a space."""
    return read_time(_LOST_PLUS.sub(r"\1+\2", value) if isinstance(value, str) else value)


Time = Annotated[datetime, BeforeValidator(read_time)]
QueryTime = Annotated[datetime, BeforeValidator(_read_query_time)]
Text = Annotated[str, Field(max_length=200, pattern=_NO_CONTROLS)]
Identifier = Annotated[str, Field(min_length=1, max_length=128, pattern=_NO_CONTROLS)]
RouteString = Annotated[str, Field(min_length=1, max_length=4000, pattern=_NO_CONTROLS)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT)]
PositiveAmount = Annotated[float, Field(gt=0, le=LARGEST_AMOUNT)]
FlightMinutes = Annotated[float, Field(ge=0, le=LONGEST_FLIGHT_MINUTES)]
Feet = Annotated[float, Field(ge=0, le=100_000)]
