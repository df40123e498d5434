"""What the reading options mean. The command's help imports this, so it must stay quick to load."""

from typing import Literal

DateOrder = Literal["month-first", "day-first"]
TimeFormat = Literal[
    "hhmm", "hhmmss", "hh.mm", "ddhhmm", "minutes", "seconds", "hours", "day-fraction"
]
AltitudeUnit = Literal["feet", "flight-levels", "metres"]

HELP = {
    "date": "Keep only this day, as YYYY-MM-DD. May be repeated.",
    "column": "The column that holds a field, as FIELD=NAME or FIELD=NUMBER. FIELD= alone leaves "
    "the field unread. May be repeated.",
    "time_zone": "The zone of times with no offset: UTC, a name such as America/Chicago, or "
    "`origin` for local time at each flight's airports, the default for BTS files.",
    "date_order": "month-first or day-first: how to read a date such as 1/2/2015, if the file "
    "does not show it.",
    "time_format": "How to read times that are bare numbers: hhmm, hhmmss, hh.mm, ddhhmm, minutes "
    "or seconds (after midnight), hours (decimal) or day-fraction.",
    "ignore_offsets": "Ignore the UTC offsets that times are written with, for a file that writes "
    "local times with +00:00. Give the time zone too.",
    "altitude_unit": "feet, flight-levels or metres: the unit of altitudes that are bare numbers.",
    "cancelled_status": "A value of the status column that means cancelled, beyond the usual "
    "words. May be repeated.",
    "encoding": "The file's code page, such as cp1251, if it is not Unicode or cp1252.",
    "sheet": "The sheet of a workbook, the file in a zip archive or the list in JSON, if "
    "several hold flights.",
    "airport": "CODE or CODE=ZONE: an airport that the request adds, with its time zone if "
    "times are local to it. CODE=OTHER: read a code as another airport's, as in SAW=KSAW. "
    "May be repeated.",
    "origin": "The airport of a departure board: the origin of the rows that give none.",
    "destination": "The airport of an arrival board: the destination of the rows that give none.",
    "taxi_out_minutes": "Minutes from the gate to take-off, for the flights that give none. "
    "0 by default; the median in BTS data is 15.",
    "taxi_in_minutes": "Minutes from landing to the gate, for the flights that give none. "
    "0 by default.",
}
