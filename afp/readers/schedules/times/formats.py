"""Times of day that are written as bare numbers, and whether a column's numbers are HHMM."""

import re
from collections.abc import Collection, Mapping
from datetime import UTC, date, timedelta

from afp.readers.schedules.columns.field_names import words_of
from afp.readers.schedules.errors import Remedy, ScheduleError, quoted
from afp.readers.schedules.option_help import TimeFormat
from afp.readers.schedules.times.dates import Clock, Stamp, read_clock

BARE_NUMBER = re.compile(
    r"\d{1,14}(?:[.,]\d{1,20})?(?:[Ee]-\d\d?)?|\d{6}[Zz]|\d\d/\d{4}[Zz]?", re.ASCII
)

DESCRIPTIONS: dict[TimeFormat, str] = {
    "hhmm": "HHMM",
    "hhmmss": "HHMMSS",
    "ddhhmm": "DDHHMM",
    "minutes": "minutes after midnight",
    "seconds": "seconds after midnight",
    "day-fraction": "fractions of a day",
    "hours": "decimal hours",
    "hh.mm": "HH.MM",
}
_RIVALS: tuple[TimeFormat, ...] = ("ddhhmm", "day-fraction", "hours", "hh.mm", "minutes", "seconds")
_MINUTE_WORDS = {"min", "mins", "minute", "minutes", "minutos", "minuten", "minuti"}
_SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "day-fraction": 86400}
# In a column of another format, about 40% of the values are not HHMM. Fewer are slips of the hand.
_SHARE_OF_SLIPS = 0.1


def read_number(cell: str, form: TimeFormat) -> Stamp:
    """Read a cell that matches `BARE_NUMBER` in a format, or raise ValueError."""
    if form in _SECONDS_IN:
        seconds = round(min(float(cell.replace(",", ".")) * _SECONDS_IN[form], 1e6))
        if seconds >= 2 * 86400:  # 25:10 is on the next day, as timetables write it
            raise ValueError(cell)
        return Stamp(None, Clock(timedelta(seconds=seconds), None))
    if form == "hh.mm":
        hours, _, minutes = cell.replace(",", ".").partition(".")
        return Stamp(None, read_clock(f"{hours}:{minutes:0<2}"))
    digits = re.sub(r"[.,]0+$|/|[Zz]", "", cell)
    if not digits.isdecimal() or len(digits) > (4 if form == "hhmm" else 6):
        raise ValueError(cell)
    zone = UTC if cell[-1] in "Zz" else None
    if form != "ddhhmm":
        digits = digits.zfill(6) if form == "hhmmss" else digits
        return Stamp(None, read_clock(digits)._replace(zone=zone))
    day, clock = divmod(int(digits), 10_000)
    if not 1 <= day <= 31:
        raise ValueError(cell)
    return Stamp(None, read_clock(str(clock))._replace(zone=zone), day)


def check_format(
    label: str, was_read: Mapping[str, bool], chosen_days: Collection[date], *, is_bts: bool
) -> None:
    """Refuse a column that was read as HHMM or HHMMSS if its values may be in another format.

    Args:
        label: The column's name.
        was_read: Its distinct values that are bare numbers, and whether each gave a time.
        chosen_days: The days that the user asked for.
        is_bts: Whether the file is from BTS, where 5 is known to be 00:05.
    """
    if not was_read:
        return
    total, first = len(was_read), quoted(next(iter(was_read)))
    misfits = [cell for cell, gave_time in was_read.items() if not gave_time]
    fitting = {form: sum(_suggests(cell, form) for cell in was_read) for form in _RIVALS}
    best = max(fitting.values())
    if len(misfits) > _SHARE_OF_SLIPS * total and best > total - len(misfits):
        rivals = [form for form, count in fitting.items() if count == best]
        raise _refusal(f"{label} is not HHMM: {quoted(min(misfits, key=len))} is no time.", rivals)
    # HHMMSS has 00 for its seconds throughout. DDHHMM does only if every time is on the hour.
    days = {f"{day:%d}" for day in chosen_days}
    if fitting["ddhhmm"] > total / 2 and any(
        not cell.endswith("00") or cell.zfill(6)[:2] in days
        for cell in was_read
        if _suggests(cell, "ddhhmm")
    ):
        raise _refusal(f"{label} {first} is not HHMM.", ["ddhhmm", "hhmmss"])
    # Otherwise 36000 would pass for a spreadsheet's count of days.
    if fitting["seconds"] == total and any(
        len(cell) == 5 and cell.isdecimal() for cell in was_read
    ):
        raise _refusal(f"{label} {first} is not HHMM.", ["seconds"])
    if fitting["hours"] == total > 1 and not is_bts:
        cause = f"As HHMM, every {label} would be just after midnight, like {first}."
        raise _refusal(cause, ["hours", "hhmm"])
    if fitting["minutes"] == total and words_of(label) & _MINUTE_WORDS:
        raise _refusal(f"{label} {first} is ambiguous.", ["minutes", "hhmm"])


def _suggests(cell: str, form: TimeFormat) -> bool:
    """Whether a file in this format would hold such a cell."""
    try:
        clock = read_number(cell, form).clock
    except ValueError:
        return False
    if form in _SECONDS_IN and re.match(r"0\d+$", cell):
        return False
    assert clock is not None
    is_whole = form not in ("minutes", "seconds") or clock.since_midnight.seconds % 60 == 0
    return is_whole and clock.since_midnight <= timedelta(days=1)


def _refusal(cause: str, forms: list[TimeFormat]) -> ScheduleError:
    choices = " or ".join(f"{DESCRIPTIONS[form]} ({form})" for form in forms)
    return ScheduleError(
        f"{cause} The column could hold {choices}.",
        Remedy("Give its format", "time_format", forms[0]),
    )
