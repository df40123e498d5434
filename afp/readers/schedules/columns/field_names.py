"""The fields that a schedule's columns can hold, and the names that files give them."""

import re
import unicodedata

from afp.schema.flight import Flight
from afp.schema.introspection import fields_within

# These are put together from several columns. Each other field of a flight is read from the column
# of its own name, according to its type in the schema.
_CORE_FIELDS = ("id", "carrier", "origin", "destination", "departure", "arrival")
OPTIONAL_FIELDS = {
    key: field.kind
    for key, field in fields_within(Flight).items()
    # A past day's schedule is planned as it was known beforehand.
    if key not in (*_CORE_FIELDS, "actual_departure")
}
NUMBER_FIELDS = tuple(key for key, kind in OPTIONAL_FIELDS.items() if kind in (float, int))

# A field's other names, in order of preference. Its own name comes first unless it is listed.
# DEP_TIME, ARR_TIME, TAXI_OUT and TAXI_IN are left out on purpose: they record what happened, which
# is not known when planning.
_MAIN_NAMES = {
    "id": "flight_id",
    "carrier": "op_unique_carrier unique_carrier reporting_airline operating_airline op_carrier "
    "iata_code_reporting_airline iata_code_operating_airline mkt_unique_carrier mkt_carrier "
    "marketing_airline_network airline_code carrier_code airline",
    "flight_number": "op_carrier_fl_num flight_number_reporting_airline fl_num flight_num "
    "flight_number_operating_airline mkt_carrier_fl_num flight_number_marketing_airline "
    "fl_number flight flight_no",
    "origin": "origin_airport",
    "destination": "dest destination_airport dest_airport",
    # A plain `departure` or `arrival` beside a scheduled one is the actual or the controlled time.
    "departure": "crs_dep_time scheduled_departure sched_dep_time scheduled_departure_time "
    "scheduled_gate_departure scheduled_out sched_dep planned_departure std sobt departure",
    "date": "fl_date flight_date",
    "year": "",
    "month": "",
    "day": "day_of_month",
    "cancelled": "canceled is_cancelled is_canceled",
    "cancellation_code": "cancellation_reason",
    **dict.fromkeys(OPTIONAL_FIELDS, ""),
    "route": "filed_route route_string route_text filed_route_string flight_plan_route fp_route "
    "route_of_flight",
}
# A file is read without these, so two columns with one of their names are no reason to refuse it.
SIDE_FIELDS = {
    "arrival": "crs_arr_time scheduled_arrival sched_arr_time scheduled_arrival_time "
    "scheduled_gate_arrival scheduled_in sched_arr planned_arrival sta sibt arrival "
    "arrival_time",
    "elapsed_minutes": "crs_elapsed_time scheduled_elapsed_time block_minutes",
    "origin_latitude": "origin_lat",
    "origin_longitude": "origin_lon origin_lng origin_long",
    "destination_latitude": "destination_lat dest_lat dest_latitude",
    "destination_longitude": "destination_lon destination_lng dest_lon dest_longitude",
    "time_zone": "tz",
    "departure_time_zone": "origin_time_zone dep_time_zone origin_tz departure_tz dep_tz",
    "arrival_time_zone": "destination_time_zone arr_time_zone destination_tz dest_tz arrival_tz",
    "operating_days": "days_of_operation days_of_op local_days_of_op days_of_week op_days weekdays",
    "valid_from": "effective_from effective_date eff_from eff_date period_from",
    "valid_to": "valid_until effective_to effective_until eff_to discontinue_date "
    "discontinued_date disc_date period_to",
    "status": "flight_status statut estado stato situação situação_voo flugstatus",
    "duplicate": "is_duplicate",
    "tail_number": "tail_num tail registration aircraft_registration reg matrícula immatriculation "
    "kennzeichen",
}
NAMES_BY_FIELD = _MAIN_NAMES | SIDE_FIELDS


def key_of(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name[:200]).casefold())


def words_of(name: str) -> set[str]:
    """The words of a name such as CRSDepTime_UTC or Situação, in lower case with no accents."""
    parted = unicodedata.normalize("NFKD", name[:200])
    bare = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parted))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", bare)
    return set(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _keys(field: str) -> list[str]:
    names = NAMES_BY_FIELD[field].split()
    endings = ("", "utc", "z", "local") if field in ("departure", "arrival") else ("",)
    ordered = names if field in names else [field, *names]
    return [key_of(name) + ending for name in ordered for ending in endings]


KEYS_BY_FIELD = {field: _keys(field) for field in NAMES_BY_FIELD}
KNOWN_KEYS = {key for keys in KEYS_BY_FIELD.values() for key in keys}
