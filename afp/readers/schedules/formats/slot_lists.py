"""The slot list that `afp export` writes, as a table of the flights' scheduled departures."""

import io
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import ScheduleError
from afp.readers.schedules.formats.delimited import MAX_ROW_CHARACTERS, Opener, undecodable
from afp.readers.schedules.times.dates import nearest_day
from afp.readers.schedules.times.formats import read_number
from solver.time_format import format_timestamp

TITLE = "ADVISORY-STYLE SLOT LIST"

_HEADER = ("flight_id", "origin", "destination", "scheduled_departure", "ground_delay_minutes")
_NEEDED = {"ACID", "DEP", "ARR", "CTD", "DELAY", "EX"}
_BLANK = "-"


def rows(reopen: Opener, encoding: str) -> Iterator[Row]:
    """Stream a row for each line, with the columns of an exported CSV file."""
    text = io.TextIOWrapper(reopen(), encoding, "surrogateescape")
    day, spans = None, {}
    try:
        while line := text.readline(MAX_ROW_CHARACTERS):
            if day and spans:
                cells = {name: line[span].strip() for name, span in spans.items()}
                yield _row(cells, day) if line.strip() else []
            elif set(line.split()) >= _NEEDED:
                names = list(re.finditer(r"\S+", line))
                ends = [name.start() for name in names[1:]] + [None]
                spans = {n[0]: slice(n.start(), end) for n, end in zip(names, ends, strict=True)}
                spans = {name: spans[name] for name in _NEEDED}
                yield [*_HEADER, "exempt"]
            else:
                if match := re.match(r"PROGRAM: ((19|2[01])\d\d-\d\d-\d\d)", line):
                    with suppress(ValueError):
                        day = day or date.fromisoformat(match[1])
                yield []
    except UnicodeError:
        raise undecodable("Some of the text") from None
    if not (day and spans):
        raise ScheduleError(
            "The slot list has lost its PROGRAM line or its header. Export it again."
        )


def _row(cells: dict[str, str], program_day: date) -> Row:
    origin, destination = ("" if cells[name] == _BLANK else cells[name] for name in ("DEP", "ARR"))
    scheduled = f"{cells['CTD']} less {cells['DELAY']}"  # shown if it cannot be worked out
    with suppress(ValueError, OverflowError):
        _, clock, day_of_month = read_number(cells["CTD"], "ddhhmm")
        assert clock and day_of_month
        midnight = datetime.combine(nearest_day(program_day, day_of_month), time(), UTC)
        # The list drops the seconds of a controlled departure, and so those of the delay.
        delay = timedelta(minutes=math.floor(float(cells["DELAY"])))
        scheduled = format_timestamp(midnight + clock.since_midnight - delay)
    exempt = "true" if cells["EX"] == "Y" else "false"
    return [cells["ACID"], origin, destination, scheduled, cells["DELAY"], exempt]
