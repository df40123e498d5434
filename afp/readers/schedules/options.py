"""Checking the options that say how to read a schedule file."""

import codecs
from collections.abc import Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, tzinfo
from functools import cache
from typing import Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import ValidationError

from afp.geography.airports import find_airport, identity
from afp.readers.schedules.columns.field_names import NAMES_BY_FIELD
from afp.readers.schedules.errors import Remedy, ScheduleError, quoted
from afp.readers.schedules.option_help import AltitudeUnit, DateOrder, TimeFormat
from afp.readers.schedules.times.dates import calendar_day
from afp.schema.geojson import Position
from afp.schema.request import Airport

LONGEST_TAXI_MINUTES = 180


@dataclass(frozen=True, slots=True)
class ReadingOptions:
    """The options once checked. `option_help.HELP` describes those that a user types.

    Attributes:
        aliases: The airport that each of these codes stands for.
        request_airports: The codes in `airports` that come from the request.
        positions: Where the airports are that the request adds or moves.
        metered_airport: The one airport whose arrivals the request meters. It is the destination
            in a file that has none.
    """

    dates: frozenset[date] = frozenset()
    columns: Mapping[str, str] = field(default_factory=dict)
    time_zone: tzinfo | Literal["origin"] | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    airports: Mapping[str, tzinfo | None] = field(default_factory=dict)
    origin: str | None = None
    destination: str | None = None
    taxi_out_minutes: float | None = None
    taxi_in_minutes: float | None = None
    positions: Mapping[str, Position] = field(default_factory=dict)
    metered_airport: str | None = None
    request_airports: frozenset[str] = frozenset()
    aliases: Mapping[str, str] = field(default_factory=dict)
    time_format: TimeFormat | None = None
    ignore_offsets: bool = False
    altitude_unit: AltitudeUnit | None = None
    cancelled_statuses: frozenset[str] = frozenset()


def parse_options(
    *,
    date: Iterable[str] = (),
    column: Iterable[str] = (),
    time_zone: str | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    airport: Iterable[str] = (),
    origin: str | None = None,
    destination: str | None = None,
    taxi_out_minutes: float | None = None,
    taxi_in_minutes: float | None = None,
    time_format: TimeFormat | None = None,
    ignore_offsets: bool = False,
    altitude_unit: AltitudeUnit | None = None,
    cancelled_status: Iterable[str] = (),
) -> ReadingOptions:
    """Check the options as they are typed in a query or on the command line."""
    meanings = dict(map(_airport, airport))
    aliases = {code: other for code, other in meanings.items() if isinstance(other, str)}
    airports = {code: zone for code, zone in meanings.items() if not isinstance(zone, str)}
    return ReadingOptions(
        dates=frozenset(map(_day, date)),
        columns=dict(map(_mapping, column)),
        time_zone=_zone_or_origin(time_zone) if time_zone else None,
        date_order=date_order,
        encoding=_codec(encoding) if encoding else None,
        sheet=sheet or None,
        airports=airports,
        origin=_known_airport(origin, "origin", airports),
        destination=_known_airport(destination, "destination", airports),
        taxi_out_minutes=_taxi_time(taxi_out_minutes, "taxi_out_minutes"),
        taxi_in_minutes=_taxi_time(taxi_in_minutes, "taxi_in_minutes"),
        aliases=aliases,
        time_format=time_format,
        ignore_offsets=ignore_offsets,
        altitude_unit=altitude_unit,
        cancelled_statuses=frozenset(word.strip().lower() for word in cancelled_status) - {""},
    )


def options_for_request(request: Mapping[str, Any], typed: Mapping[str, Any]) -> ReadingOptions:
    """Check the `typed` options, and add what a request says about airports.

    The request has not been checked yet. Its faults are passed over here, and reported later.
    """
    own = request.get("airports")
    own = own if isinstance(own, dict) else {}
    positions = {}
    for code, written in own.items():
        with suppress(ValidationError):
            airport = Airport.model_validate(written)
            if abs(airport.latitude) <= 90:
                positions[code.strip().upper()] = (airport.longitude, airport.latitude)
    fcas = request.get("fcas")
    metered = {
        identity(fca["airport"]): fca["airport"].strip().upper()
        for fca in [request.get("fca"), *(fcas if isinstance(fcas, list) else ())]
        if isinstance(fca, dict) and isinstance(fca.get("airport"), str)
    }
    options = parse_options(**{**typed, "airport": [*own, *typed.get("airport", ())]})
    codes = frozenset(code.strip().upper() for code in own)
    only = next(iter(metered.values())) if len(metered) == 1 else None
    return replace(options, positions=positions, metered_airport=only, request_airports=codes)


def _known_airport(text: str | None, option: str, added: Container[str]) -> str | None:
    code = (text or "").strip().upper()
    if code and code not in added and not find_airport(code):
        remedy = Remedy("Give an IATA or ICAO code", option, "SFO")
        raise ScheduleError(f"The airport {quoted(code)} is unknown.", remedy)
    return code or None


def _taxi_time(minutes: float | None, option: str) -> float | None:
    if minutes is not None and not 0 <= minutes <= LONGEST_TAXI_MINUTES:
        remedy = Remedy(f"Give minutes from 0 to {LONGEST_TAXI_MINUTES}", option, "15")
        raise ScheduleError(f"{minutes:g} minutes is not a taxi time.", remedy)
    return minutes


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
        return calendar_day(day.year, day.month, day.day)
    except ValueError:
        remedy = Remedy("Write year, month and day", "date", "2015-01-02")
        raise ScheduleError(f"{quoted(text)} is not a date.", remedy) from None


def _mapping(text: str) -> tuple[str, str]:
    name, equals, column = (part.strip() for part in text.partition("="))
    if not equals or name not in NAMES_BY_FIELD:
        raise ScheduleError(
            f"{quoted(text)} does not name a field. The fields are {', '.join(NAMES_BY_FIELD)}.",
            Remedy("Give a field and its column", "column", "departure=STD"),
        )
    return name, column


def _airport(text: str) -> tuple[str, tzinfo | str | None]:
    """Read CODE, CODE=ZONE, or CODE=OTHER for the code of a known airport."""
    code, _, meaning = (part.strip() for part in text.partition("="))
    if not meaning or (zone := find_zone(meaning)):
        return code.upper(), zone if meaning else None
    if find_airport(meaning):
        return code.upper(), meaning.upper()
    raise ScheduleError(
        f"{quoted(meaning)} is not a time zone or a known airport.",
        Remedy("Give a code and a tz database name", "airport", "ISN=America/Chicago"),
    )


def _zone_or_origin(name: str) -> tzinfo | Literal["origin"]:
    if name.lower() in ("origin", "destination", "local"):
        return "origin"
    if zone := find_zone(name):
        return zone
    remedy = Remedy("Give UTC, origin or a tz database name", "time_zone", "America/Chicago")
    raise ScheduleError(f"{quoted(name)} is not a time zone.", remedy)


def find_zone(name: str) -> tzinfo | None:
    """Look a zone up in the tz database, whatever the case of its name."""
    known = _zone_names().get(name.lower())
    return ZoneInfo(known) if known else None


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def _codec(name: str) -> str:
    try:
        # Encoding a text weeds out the codecs that are no character set, such as base64.
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        remedy = Remedy("Name a code page", "encoding", "cp1252")
        raise ScheduleError(f"{quoted(name)} is not an encoding.", remedy) from None
