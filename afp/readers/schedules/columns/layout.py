"""Which column holds which field, by the column's name or the user's mapping."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import islice

from afp.readers.schedules.columns.field_names import (
    KEYS_BY_FIELD,
    KNOWN_KEYS,
    SIDE_FIELDS,
    key_of,
    words_of,
)
from afp.readers.schedules.errors import Column, Remedy, ScheduleError, quoted, readable, shortened
from afp.readers.schedules.options import ReadingOptions

Row = Sequence[str]

ROWS_SEARCHED_FOR_HEADER = 50
MAX_COLUMNS = 500
EXAMPLES_SHOWN = 3

_BTS_SIGNATURES = (
    {"crsdeptime"},
    {"scheddeptime", "origin", "dest"},
    {"scheduleddeparture", "originairport", "year", "month", "day"},
)
_REGISTRATION = re.compile(r"N\d{1,5}[A-Z]{0,2}|(?:[A-Z]{1,2}|\d[A-Z]|[A-Z]\d)-[A-Z]{3,4}")
_AIRPORT_PAIR = re.compile(r"\w{3,4} ?(?:-|\u2013|_|/|-?>|→|to) ?\w{3,4}")
_FILED_ROUTE = re.compile(r"\w\.\.\w|[ .](?:DCT|U?[A-Z]\d{1,3})[ .]")
_EXPORT_SIGNATURE = {"flightid", "origin", "scheduleddeparture", "grounddelayminutes", "exempt"}
# An export's other columns, such as `route`, hold what the plan decided.
_EXPORTED_FIELDS = {"id", "carrier", "origin", "destination", "departure", "exempt"}

BTS_IDS_ADVICE = (
    "Download the file again with the columns ORIGIN and DEST, or give each id's code from "
    "the BTS lookup tables"
)


@dataclass(frozen=True, slots=True)
class Layout:
    """Where a table's fields are.

    Attributes:
        header_row: Counts from 1, and is 0 if there is no header.
        header: The columns' names.
        positions: Each field's column, from 0.
        is_bts: Whether the columns are those of a BTS on-time file.
        is_export: Whether they are those of a plan that `afp export` wrote.
        constants: The `origin` or the `destination` of the rows that give none.
        columns: Every column, with some values from the first rows.
    """

    header_row: int
    header: Row
    positions: Mapping[str, int]
    is_bts: bool
    is_export: bool
    constants: Mapping[str, str]
    columns: list[Column]

    @property
    def main_time(self) -> str:
        """The field that places a row in time. It is `arrival` only on an arrival board."""
        return "departure" if "departure" in self.positions else "arrival"

    def label(self, field: str) -> str:
        """The field's column, as a message names it."""
        position = self.positions[field]
        name = readable(self.header[position].strip()) if position < len(self.header) else ""
        return name if name and name.isprintable() else f"column {position + 1}"


def find_layout(rows: Iterable[Row], options: ReadingOptions) -> Layout:
    """Find the header, which may follow some title rows, and each field's column in it.

    Raises ScheduleError, which lists the columns if the table has any.
    """
    top = list(islice(rows, ROWS_SEARCHED_FOR_HEADER))
    if not any(cell.strip() for row in top for cell in row):
        raise ScheduleError("The file is empty.")
    header_row = _header_row(top, options.columns)
    try:
        if not header_row and not any(name.isdecimal() for name in options.columns.values()):
            fullest = max(top, key=lambda row: sum(map(bool, row)))
            header_row = 0 if _has_figures(fullest) else top.index(fullest) + 1
            raise _no_header(fullest)
        layout = _layout(top, header_row, options)
        _require_fields(layout)
    except ScheduleError as error:
        error.columns = _columns(top, header_row)
        raise
    return layout


def _header_row(top: Sequence[Row], mapping: Mapping[str, str]) -> int:
    named = {key_of(name) for name in mapping.values() if not name.isdecimal()} - {""}
    keys = [set(map(key_of, row[:MAX_COLUMNS])) for row in top]
    # One name that the user gave marks the header as surely as two usual ones.
    matches = [len(row & KNOWN_KEYS - named) + 2 * len(row & named) for row in keys]
    return matches.index(max(matches)) + 1 if max(matches) >= 2 else 0


def _layout(top: Sequence[Row], header_row: int, options: ReadingOptions) -> Layout:
    header, mapping = top[header_row - 1] if header_row else [], options.columns
    keys, width = [key_of(name) for name in header], max(map(len, top))
    is_bts = any(signature <= set(keys) for signature in _BTS_SIGNATURES)
    is_export = set(keys) >= _EXPORT_SIGNATURE
    mapped = {field: _locate(field, name, header, width) for field, name in mapping.items() if name}
    columns = _columns(top, header_row)
    for at, column in enumerate(columns[: len(keys)]):
        if keys[at] == "route" and not _holds_routes(column, is_bts):
            keys[at] = ""
        if keys[at] == "arrivaltime" and is_bts:  # there it is the actual time
            keys[at] = ""
    # In a re-saved BTS file, `id` is a database's row number.
    unread = {*mapping, "id"} if is_bts else set(mapping)
    if is_export:
        unread |= KEYS_BY_FIELD.keys() - _EXPORTED_FIELDS
    positions = _recognise(keys, unread, set(mapped.values())) | mapped
    if "departure" not in positions and "arrival" not in mapping and _has_departures(columns):
        positions.pop("arrival", None)
    # Only in these files is SCHEDULED_TIME a length of time, and not a time of day.
    if is_bts and "scheduledtime" in keys and "elapsed_minutes" not in mapping:
        positions.setdefault("elapsed_minutes", keys.index("scheduledtime"))
    constants = {"origin": options.origin, "destination": options.destination}
    if "destination" not in positions and _needs_airports(positions.keys(), is_bts):
        constants["destination"] = options.destination or options.metered_airport
    given = {field: code for field, code in constants.items() if code}
    for column in columns if "tail_number" not in unread else ():
        is_free = column.examples and column.number - 1 not in positions.values()
        if is_free and all(map(_REGISTRATION.fullmatch, column.examples)):
            positions.setdefault("tail_number", column.number - 1)
    return Layout(header_row, header, positions, is_bts, is_export, given, columns)


def _has_departures(columns: Sequence[Column]) -> bool:
    """Whether a table is no arrival board, although no column was recognised as its departure."""
    return any(
        key_of(column.name) == "crsarrtime"
        or (
            (words := words_of(column.name)) & {"dep", "departure", "departs", "etd"}
            and not words & {"actual", "estimated", "date", "delay", "gate", "terminal"}
            and any(re.search(r"\d:\d\d|^\d{3,4}$", cell) for cell in column.examples)
        )
        for column in columns
    )


def _holds_routes(column: Column, is_bts: bool) -> bool:
    """Whether a column named `route` says which way to fly, and is no label such as JFK-LAX."""
    if is_bts:
        return any(map(_FILED_ROUTE.search, column.examples))
    return not column.examples or not all(map(_AIRPORT_PAIR.fullmatch, column.examples))


def _recognise(keys: list[str], unread: Set[str], taken: Set[int]) -> dict[str, int]:
    positions, present = {}, set(keys)
    for field, aliases in KEYS_BY_FIELD.items():
        key = next((alias for alias in aliases if alias in present), None)
        if key is None or field in unread or keys.index(key) in taken:
            continue
        if field not in SIDE_FIELDS or keys.count(key) == 1:
            positions[field] = _only_position(field, key, keys)
    return positions


def _locate(field: str, column: str, header: Row, width: int) -> int:
    keys = [key_of(name) for name in header]
    if header.count(column) == 1:
        return header.index(column)
    if key_of(column) and key_of(column) in keys:
        return _only_position(field, key_of(column), keys)
    if column.isdecimal() and len(column) < 6 and 1 <= int(column) <= width:
        return int(column) - 1
    raise ScheduleError(
        f"The file has no column {quoted(column)} for {field}.{_listed(header)}",
        Remedy(f"Give a column's name, or its number from 1 to {width}", "column", f"{field}=1"),
    )


def _only_position(field: str, key: str, keys: list[str]) -> int:
    first, *others = (position for position, other in enumerate(keys) if other == key)
    if others:
        raise ScheduleError(
            f"Columns {first + 1} and {others[0] + 1} are both named as {field}.",
            Remedy("Choose one by its number", "column", f"{field}={first + 1}"),
            column=others[0] + 1,
        )
    return first


def _columns(top: Sequence[Row], header_row: int) -> list[Column]:
    header, columns = top[header_row - 1] if header_row else [], []
    for at in range(min(max(map(len, top)), MAX_COLUMNS)):
        name = readable(header[at].strip()) if at < len(header) else ""
        cells = (row[at].strip() for row in top[header_row:] if at < len(row))
        examples = list(dict.fromkeys(filter(None, cells)))[:EXAMPLES_SHOWN]
        columns.append(Column(at + 1, name[:200], [readable(shortened(e)) for e in examples]))
    return columns


def _has_figures(row: Row) -> bool:
    return any(re.match(r"\s*\d", cell) for cell in row)


def _no_header(row: Row) -> ScheduleError:
    if _has_figures(row):
        return ScheduleError(
            f"The file has no header row: it starts with data ({_list(row)}).",
            Remedy(
                "Add a row of column names, or map each field to its column's number",
                "column",
                "departure=6",
            ),
        )
    return ScheduleError(
        f"No header row with known column names was found; the file starts {_list(row, 30)}.",
        Remedy("Map id, departure, origin and destination to columns", "column", "departure=STD"),
    )


def _needs_airports(has: Set[str], is_bts: bool) -> bool:
    return is_bts or "departure" not in has or not has & {"minutes_to_fca", "crossings", "route"}


def _require_fields(layout: Layout) -> None:
    has = layout.positions.keys() | layout.constants.keys()
    if not has & {"departure", "arrival"}:
        raise _missing(layout, "departure", "the scheduled departure (CRS_DEP_TIME")
    if _needs_airports(has, layout.is_bts):
        if "origin" not in has:
            raise _missing(layout, "origin", "the origin's airport code (ORIGIN")
        if "destination" not in has:
            raise _missing(layout, "destination", "the destination's airport code (DEST")
    if not has & {"id", "flight_number", "origin"}:
        raise ScheduleError(
            "The file has no column for an id, a flight number or an origin to name the flights "
            f"by.{_listed(layout.header)}",
            Remedy("Add one, or say which it is", "column", "id=NAME"),
        )


def _missing(layout: Layout, field: str, meaning: str) -> ScheduleError:
    cause = f"The file has no column for {meaning} in a BTS download)."
    remedy = Remedy("Add one, or say which it is", "column", f"{field}=NAME")
    if field == "departure":
        remedy = remedy._replace(
            advice="Say which it is or, on an arrival board, map arrival instead"
        )
    else:
        ids = [n for n in layout.header if re.fullmatch("(origin|dest)airport(seq)?id", key_of(n))]
        if ids:
            cause += f" {quoted(ids[0])} holds BTS airport ids, which are not codes."
            advice = f"{BTS_IDS_ADVICE} and map the columns of ids"
            return ScheduleError(cause, Remedy(advice, "airport", "13930=ORD"))
        if {"origin", "destination"} & (layout.positions.keys() | layout.constants.keys()):
            advice = f"Map one as {field}=NAME or, if the file is one airport's board, name that"
            remedy = Remedy(f"{advice} airport", field, "SFO")
    return ScheduleError(cause + _listed(layout.header), remedy)


def _listed(header: Row) -> str:
    return f" Its columns are {_list(header, 30)}." if header else ""


def _list(cells: Row, most: int = 6) -> str:
    filled = [cell for cell in cells if cell.strip()]
    return ", ".join(map(quoted, filled[:most])) + (", …" if len(filled) > most else "")
