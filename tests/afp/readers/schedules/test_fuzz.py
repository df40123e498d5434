"""Spoilt and jumbled schedules give flights or a refusal, and never a crash."""

import json
import random

from afp.readers.schedules.columns.field_names import NAMES_BY_FIELD
from afp.readers.schedules.errors import ScheduleError
from app.runtime.serialisation import to_json
from app.schema.schedule import Schedule
from tests.afp.readers.schedules.samples import OWN_FLIGHTS, parquet, read, workbook

USUAL = {
    "id": ["A", "B", "'=1"],
    "flight_number": ["1", "UA12", "0098"],
    "origin": ["ORD", "GUM", "SAW", "NYL", "13930", "QQQ"],
    "destination": ["EWR", "HNL", "ORD"],
    "departure": ["2026-11-01 01:30", "1310", "2400", "011810", "13.5", "2199-12-31T23:59-12:00"],
    "arrival": ["0130", "975", "31/2359Z", "2026-11-01T12:00Z", "1950-01-01 00:00"],
    "date": ["2026-11-01", "1/2/2026", "13/2/2026", "46216", "1950-01-01"],
    "altitude_ft": ["370", "FL350", "35,000", "1e300"],
    "operating_days": ["1.3....", "Mon-Fri", "X"],
    "time_zone": ["UTC", "-05:00", "local", "Pacific/Apia"],
    "route": ["KORD..ELX.J584.FQM..KEWR", '{"type": "LineString"}'],
}
ODD = [
    *("", " ", "NA", "0", "-1", "12", "1,250", "1e999", "nan", "inf", "²", "٣", "9" * 5000, "\0"),
    *("true", "cancelled", "é", "\udce9", "{}", "[]", '"', "99999999999999", "0.5", "1e-99"),
]
OPTIONS = {
    "date": [["2026-11-01"], ["2026-11-01", "2026-02-01"], ["0001-01-01"], ["2199-12-31"]],
    "time_zone": ["UTC", "origin", "America/Chicago"],
    "date_order": ["day-first", "month-first"],
    "time_format": [
        "hhmm",
        "hhmmss",
        "hh.mm",
        "ddhhmm",
        "minutes",
        "seconds",
        "hours",
        "day-fraction",
    ],
    "ignore_offsets": [True],
    "altitude_unit": ["metres", "flight-levels"],
    "destination": ["SFO"],
    "airport": [["QQQ"], ["13930=ORD"]],
    "encoding": ["cp1252", "utf-16", "cp932"],
    "column": [["departure=4"], ["cancelled=2", "day=1"], ["origin=origin.0"], ["route=5"]],
}
SLOT_LIST = """ADVISORY-STYLE SLOT LIST.
PROGRAM: 2026-07-01 011800 TO 012300

ACID  DEP  ARR  CTD     ENTRY   DELAY  EX  ROUTE
UA1   ORD  EWR  011822  011900  12.5   -   PRIMARY
"""


def jumbled_table(rng):
    fields = [f for f in ("id", "origin", "destination", "departure") if rng.random() < 0.9]
    fields += rng.sample([*NAMES_BY_FIELD, *USUAL, *USUAL], rng.randrange(6))
    fields = list(dict.fromkeys(fields))
    header = [rng.choice([f, f, *NAMES_BY_FIELD[f].split()[:2]]) for f in fields]
    usual = {f: USUAL.get(f, ["", "1"]) for f in fields}
    # Most cells of a column are alike, or hardly a row would get as far as being a flight.
    pools = {f: [rng.choice(usual[f][:3])] * 200 + usual[f] * 12 + ODD for f in fields}
    rows = [[rng.choice(pools[f]) for f in fields] for _ in range(rng.randrange(1, 5))]
    if rng.random() < 0.7:
        return "\n".join(map(";".join, [header, *rows])).encode(errors="surrogateescape")
    wrap = [lambda cell: cell] * 40 + [lambda cell: {"a": cell}, lambda cell: [cell]]
    records = [{k: rng.choice(wrap)(v) for k, v in zip(header, row, strict=True)} for row in rows]
    return json.dumps(rng.choice([records, {"data": {"list": records}, "n": 1}])).encode()


def spoilt(rng, content):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content))
        junk = rng.choice([rng.randbytes(1), rng.choice(ODD).encode(errors="surrogateescape")])
        content = content[:at] + junk + content[at + rng.choice([0, 1, len(junk)]) :]
    return content


def cases(seed, count):
    rng = random.Random(seed)
    table = [list(OWN_FLIGHTS[0]), *(list(flight.values()) for flight in OWN_FLIGHTS)]
    whole = [SLOT_LIST.encode(), SLOT_LIST.encode(), parquet(OWN_FLIGHTS), workbook(a=table)]
    for _ in range(count):
        content = jumbled_table(rng) if rng.random() < 0.85 else spoilt(rng, rng.choice(whole))
        chances = {name: 0.7 if name in ("date", "time_zone") else 0.08 for name in OPTIONS}
        yield content, {k: rng.choice(v) for k, v in OPTIONS.items() if rng.random() < chances[k]}


def count_flights(content, options):
    """Check that the outcome could be sent to a user, and give the number of flights."""
    try:
        schedule = read(content, **options)
    except ScheduleError as refusal:
        assert refusal.cause.endswith(".")
        to_json([refusal.cause, refusal.columns])
        return 0
    Schedule.model_validate(json.loads(to_json(schedule)))
    assert len({flight["id"] for flight in schedule.flights}) == len(schedule.flights)
    return len(schedule.flights)


def test_any_input_gives_flights_or_a_refusal():
    assert sum(count_flights(*case) for case in cases(seed=1, count=800)) > 100
