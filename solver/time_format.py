"""The text formats of timestamps. Each is in UTC, and needs a timestamp with a UTC offset."""

from datetime import UTC, datetime


def format_timestamp(timestamp: datetime, timespec: str = "auto") -> str:
    """Return the ISO 8601 form, as in 2026-07-01T18:05:00Z. `timespec` is that of `isoformat`."""
    return timestamp.astimezone(UTC).isoformat(timespec=timespec).replace("+00:00", "Z")


def format_date_and_time(timestamp: datetime) -> str:
    """Return the form for messages, as in 2026-07-01 18:05Z."""
    return f"{timestamp.astimezone(UTC):%Y-%m-%d} {format_time_of_day(timestamp)}"


def format_time_of_day(timestamp: datetime) -> str:
    """Return the hour and minute, as in 18:05Z."""
    return f"{timestamp.astimezone(UTC):%H:%M}Z"
