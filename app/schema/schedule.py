"""The response to reading a schedule file."""

from pydantic import Field

from afp.schema.flight import Flight
from afp.schema.request import Airport
from afp.schema.response import ResponseModel


class SkippedRow(ResponseModel):
    row: int = Field(
        description="The row's number in a spreadsheet, or the item's in JSON, from 1."
    )
    reason: str


class ScheduleColumn(ResponseModel):
    number: int = Field(description="From 1.")
    name: str = Field(description="Empty if the file has no header. In JSON it is a dotted path.")
    examples: list[str] = Field(description="Up to three different values from the first rows.")


class FieldReading(ResponseModel):
    field: str = Field(description="Its name in the option `column`.")
    column: int | None = Field(description="The number of its column; null if it was not read.")
    format: str | None = Field(description="For a time, a date or an altitude: how it was read.")
    zone: str | None = Field(description="For a time: the zone that it was read in, in words.")


class SkippedCount(ResponseModel):
    reason: str = Field(description="The first row's. The others may quote another cell.")
    rows: int
    first_row: int


class ScheduleReading(ResponseModel):
    """What was understood of the file. To correct it, send the file again with options."""

    format: str = Field(description="`csv`, `xlsx`, `json`, `parquet` or `slot list`.")
    encoding: str | None = Field(description="That of a text file.")
    table: str | None = Field(description="The sheet, the file in a zip or the list in JSON.")
    header_row: int | None = Field(description="The row that names the columns, if one does.")
    columns: list[ScheduleColumn] = Field(description="Every column, read or not.")
    fields: list[FieldReading] = Field(description="Every field that a column can hold.")
    skipped_by_reason: list[SkippedCount] = Field(description="The commonest reason is first.")
    rows_on_other_days: int


class Schedule(ResponseModel):
    """A schedule file's flights. Each row on the chosen days is in `flights` or in `skipped`."""

    flights: list[Flight] = Field(description="In a request's format, with times in UTC.")
    skipped: list[SkippedRow]
    warnings: list[str] = Field(description="Things that were accepted but may be mistakes.")
    notes: list[str] = Field(description="Defaults that were applied, such as no time for taxiing.")
    airports: dict[str, Airport] = Field(
        description="Unknown airports that the file gives a position for. A request with these "
        "flights needs them in its `airports`."
    )
    reading: ScheduleReading
