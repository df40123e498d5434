"""JSON as a table: a list of flights, an object that holds such a list, or one flight a line."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import islice
from typing import Any

from afp.intake.decoding import decode_json
from afp.readers.schedules.columns.field_names import OPTIONAL_FIELDS, key_of
from afp.readers.schedules.columns.layout import MAX_COLUMNS, Row
from afp.readers.schedules.errors import ScheduleError, ScheduleTooLargeError, readable
from afp.readers.schedules.formats.delimited import undecodable
from afp.readers.schedules.formats.expansion import Quota, Quotas
from afp.schema.errors import RequestError

Record = dict[str, Any]
Path = tuple[str, ...]
Rows = Callable[[], Iterator[Row]]

_DEEPEST = 5
_MAX_LISTS = 20
_BETWEEN_RECORDS = re.compile(r"\}(?=[ \t]*[\r\n]\s*\{)")


def is_json(start: str) -> bool:
    return re.match(r'\s*((```|//).*[\r\n]\s*)?(\{\s*["\'}]|\[\s*[{\[\]])', start) is not None


def parse(
    data: bytes, encoding: str, mapped: Collection[str], quotas: Quotas
) -> list[tuple[str, Rows]]:
    """Find each list that may hold flights, and give its dotted path and its rows.

    The rows are a header of every key used, then one for each flight. The keys of nested objects
    have dotted names, such as `origin.code`. The `mapped` names may lead into lists too, as
    `legs.0.origin` does.
    """
    quotas.json_values.consume(data.count(b","))
    lists = _lists(_decode(data, encoding))
    return [
        (path, partial(_rows, flights, mapped, quotas.cells)) for path, flights in lists.items()
    ]


def cell_text(value: object) -> str:
    """Write a decoded value as a CSV file would hold it."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bytes():
            return value.decode(errors="surrogateescape")
        case dict() | list() | bool():
            return json.dumps(value, default=str)
    return str(value)


def _rows(flights: list[Record], mapped: Collection[str], cells: Quota) -> Iterator[Row]:
    paths = _paths(flights, mapped, cells)
    yield list(paths) if flights else ["id", "departure", "minutes_to_fca"]
    for flight in flights:
        cells.consume(len(paths))
        yield [cell_text(_at(flight, path)) for path in paths.values()]


def _paths(flights: list[Record], mapped: Collection[str], cells: Quota) -> dict[str, Path]:
    """Each column's name, and the keys that lead to its value."""
    top = list(dict.fromkeys(key for flight in flights for key in flight))
    if len(top) > MAX_COLUMNS:
        raise ScheduleTooLargeError(f"The flights use more than {MAX_COLUMNS} different keys.")
    paths: dict[str, Path] = {}
    for name in mapped:
        path = (name,) if name in top else tuple(name.split("."))
        if any(_at(flight, path) is not None for flight in flights):
            paths[name] = path
    leaves = (leaf for key in top for leaf in _leaves((key,), [f.get(key) for f in flights], cells))
    # Nested keys beyond the limit can still be mapped.
    found = {".".join(path): path for path in islice(leaves, MAX_COLUMNS - len(paths))}
    if len(found) + len(paths) >= MAX_COLUMNS:
        found = {key: (key,) for key in top}
    return found | paths


def _leaves(path: Path, values: list[Any], cells: Quota) -> Iterator[Path]:
    cells.consume(len(values))
    objects = [value for value in values if isinstance(value, dict)]
    # A flight's own `route` and `issued` are objects, and are read whole.
    is_whole = (
        len(path) == 1 and key_of(path[0]) in map(key_of, OPTIONAL_FIELDS) if objects else True
    )
    if is_whole or len(path) == _DEEPEST:
        yield path
        return
    if any(value is not None and not isinstance(value, dict) for value in values):
        yield path
    for key in dict.fromkeys(key for each in objects for key in each):
        yield from _leaves((*path, key), [each.get(key) for each in objects], cells)


def _at(value: Any, path: Path) -> Any:
    for step in path:
        if isinstance(value, dict):
            value = value.get(step)
        elif isinstance(value, list) and re.fullmatch("[0-9]{1,4}", step):
            value = value[int(step)] if int(step) < len(value) else None
        else:
            return None
    return value


def _decode(data: bytes, encoding: str) -> Any:
    try:
        text = data.decode(encoding)
        if text.lstrip().startswith("{") and _BETWEEN_RECORDS.search(text):
            text = "[" + _BETWEEN_RECORDS.sub("},", text) + "]"
        return decode_json(text.encode())
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise undecodable(f"Line {line}") from None
    except UnicodeError:
        raise undecodable("Some of the text") from None
    except RequestError as error:
        raise ScheduleError(error.faults[0].detail) from None


def _lists(value: Any) -> dict[str, list[Record]]:
    match value:
        case {"flights": list(flights)} | list(flights):
            pass
        case dict():
            found = dict(islice(_nested_lists(value, ()), _MAX_LISTS))
            if any(not isinstance(part, dict | list) for part in value.values()) or not value:
                # It may be one flight, or an answer with a count or a status beside its list.
                is_flight = not found or "departure" in value
                return {"": [value]} if is_flight else found | {"": [value]}
            if not found:
                raise ScheduleError(
                    "The JSON has no list of flights. Save one object for each flight (in pandas, "
                    'orient="records").'
                )
            return found
        case _:
            flights = [value]
    for number, flight in enumerate(flights, 1):
        if not isinstance(flight, dict):
            raise ScheduleError(
                f"Item {number} of the JSON must be an object that describes a flight."
            )
    return {"": flights}


def _nested_lists(value: Record, path: Path) -> Iterator[tuple[str, list[Record]]]:
    for key, part in value.items():
        if isinstance(part, list) and part and all(isinstance(each, dict) for each in part):
            yield readable(".".join((*path, key))), part
        elif isinstance(part, dict) and len(path) < _DEEPEST:
            yield from _nested_lists(part, (*path, key))
