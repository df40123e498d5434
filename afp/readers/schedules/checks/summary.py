"""What was understood of a schedule file, for the user to check and correct."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from afp.readers.schedules.checks.unread import fields_read
from afp.readers.schedules.columns.cells import Cells
from afp.readers.schedules.columns.field_names import NAMES_BY_FIELD
from afp.readers.schedules.errors import Column
from afp.readers.schedules.flights.legs import LegReader

_PARTICULARS = re.compile(r""" (?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"),?|(?<= row) \d+""")


@dataclass(frozen=True, slots=True)
class Skipped:
    row: int
    reason: str


@dataclass(frozen=True, slots=True)
class SkippedCount:
    reason: str
    rows: int
    first_row: int


@dataclass(frozen=True, slots=True)
class FieldReading:
    field: str
    column: int | None
    format: str | None
    zone: str | None


@dataclass(frozen=True, slots=True)
class Reading:
    """`app.schema.schedule.ScheduleReading` describes each attribute."""

    format: str
    encoding: str | None
    table: str | None
    header_row: int | None
    columns: list[Column]
    fields: list[FieldReading]
    skipped_by_reason: list[SkippedCount]
    rows_on_other_days: int


def summarise(
    cells: Cells, reader: LegReader, skipped: Iterable[Skipped], rows_on_other_days: int
) -> Reading:
    table, layout, read = cells.table, cells.layout, fields_read(cells)
    formats = {times.field: times.format_description() for times in reader.trips.readers}
    zones = {times.field: times.zone_description() for times in reader.trips.readers}
    for field in {"date", "valid_from", "valid_to"} & read.keys():
        if read[field] < len(layout.columns) and (examples := layout.columns[read[field]].examples):
            formats[field] = reader.trips.main.dates.describe(examples[0])
    if reader.altitudes:
        formats["altitude_ft"] = reader.altitudes.description()
    fields = [
        FieldReading(
            field,
            read[field] + 1 if field in read else None,
            formats.get(field) or None,
            zones.get(field) or None,
        )
        for field in NAMES_BY_FIELD
    ]
    header_row = layout.header_row + table.first_row - 1
    return Reading(
        table.format,
        table.encoding,
        table.name or None,
        header_row if layout.header_row and header_row > 0 else None,
        layout.columns,
        fields,
        _count(skipped),
        rows_on_other_days,
    )


def _count(skipped: Iterable[Skipped]) -> list[SkippedCount]:
    """Count the rows by reason. Reasons that differ only in the cell that they quote are one."""
    groups = defaultdict(list)
    for each in skipped:
        groups[_PARTICULARS.sub("", each.reason)].append(each)
    counts = []
    for first, *others in groups.values():
        varies = any(other.reason != first.reason for other in others)
        reason = first.reason + ", and the like" * varies
        counts.append(SkippedCount(reason, len(others) + 1, first.row))
    return sorted(counts, key=lambda count: -count.rows)
