import csv
import io
import json

import pytest

from tests.afp.readers.schedules.samples import bts, read, reasons


def table(field, *cells):
    text = io.StringIO()
    rows = ([f"F{n}", "2026-07-01T18:00Z", "ORD", "EWR", cell] for n, cell in enumerate(cells))
    csv.writer(text).writerows([["id", "departure", "origin", "destination", field], *rows])
    return text.getvalue()


def values(field, *cells):
    return [flight.get(field) for flight in read(table(field, *cells)).flights]


@pytest.mark.parametrize(
    ("field", "cells", "expected"),
    [
        ("minutes_to_fca", ["31.5", "3.15E+01", " 31 ", "NA", ""], [31.5, 31.5, 31, None, None]),
        ("minutes_to_fca", ["31 min", "31.5 minutes"], [31, 31.5]),
        ("cost_weight", ["1.250"], [1.25]),
        ("cost_weight", ["1,250", "0.5"], [1250, 0.5]),
        ("cost_weight", ["1,250", "1.250", "0,5"], [1.25, 1250, 0.5]),
        ("cost_weight", ["1,250.5", "1.250,5", "1 250"], [1250.5, 1250.5, 1250]),
        ("speed_knots", ["450kt"], [450]),
        ("altitude_ft", ["35,000", "35.000", "35000 ft", "FL350"], [35000] * 4),
        ("exempt", ["TRUE", "no", "1.0", "0", ""], [True, False, True, False, None]),
    ],
)
def test_amounts_and_flags(field, cells, expected):
    assert values(field, *cells) == expected


@pytest.mark.parametrize(
    ("field", "cell", "reason"),
    [
        ("cost_weight", "1,250", "thousands comma or a decimal comma"),
        ("cost_weight", "inf", "is not a number"),
        ("cost_weight", "#DIV/0!", "is not a number"),
        ("minutes_to_fca", "2 h", "is not a number"),
        ("minutes_to_fca", "-5", "minutes_to_fca"),
        ("exempt", "maybe", "is not true or false"),
        ("alternates", "north", "is not valid JSON"),
        ("alternates", '[{"id": "n", "extra_minuts": 3}]', "extra_minuts"),
        ("carrier", "U\x1b[31mA", "control character"),
    ],
)
def test_a_bad_cell_skips_its_row_and_says_why(field, cell, reason):
    schedule = read(table(field, cell))
    (skipped,) = schedule.skipped
    assert (schedule.flights, skipped.row) == ([], 2)
    assert reason in skipped.reason


def test_alternates_are_json_in_a_cell():
    alternates = [{"id": "north", "extra_minutes": 18}]
    assert values("alternates", json.dumps(alternates), "[]", "") == [alternates, [], None]


def test_codes_are_tidied_and_na_may_be_a_carrier():
    assert values("carrier", "ua", "UA.", "NA", "\\N") == ["UA", "UA", "NA", None]


def test_every_row_is_a_flight_or_is_counted():
    content = bts(
        "2015-01-02,AA,1,JFK,LAX,0900,1.00",
        "2015-01-02,AA,2,QQQ,LAX,0900,0.00",
        "2015-01-02,AA,3,JFK,NA,0900,0.00",
        "2015-01-02,AA,4,jfk,NAN,0900,NA",
        "2015-01-02,AA,5,JFK,Los Angeles, CA,0900,0.00",
        bts().strip(),
        "2015-01-02,AA,6,JFK,LAX,09",
    )
    assert [flight["id"] for flight in read(content).flights] == ["AA4-JFK"]
    assert {row: reason.split(";")[0] for row, reason in reasons(content).items()} == {
        2: "cancelled",
        3: "unknown airport 'QQQ'",
        4: "DEST 'NA' is not an airport",
        6: "the row has 8 cells and the header 7",
        7: "the row repeats the header",
        8: "the row is cut short: it has 6 of 7 cells",
    }


def test_a_cancellation_code_stands_in_for_the_flag():
    header = "FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,CANCELLATION_CODE\n"
    content = header + "2015-01-02,JFK,LAX,900,B\n2015-01-02,JFK,LAX,905,\n"
    assert reasons(content) == {2: "cancelled"}


def test_a_flight_that_gives_its_minutes_needs_no_known_airport():
    content = "id,origin,destination,departure,minutes_to_fca\nA,Here,There,2026-07-01T18:00Z,9\n"
    assert read(content).flights[0]["origin"] == "Here"


@pytest.mark.parametrize(
    ("name", "cells", "unit", "feet", "warning"),
    [
        ("RFL", ["90", "410"], None, [9000, 41000], ""),
        ("Nível", ["350", "F360"], None, [35000, 36000], ""),
        ("Flight level", ["35000"], None, [35000], ""),
        ("alt_m", ["10668"], None, [35000], ""),
        ("Cruise", ["350"], "flight-levels", [35000], ""),
        ("Cruise", ["350"], None, [35000], "read as flight levels"),
        ("Cruise", ["350", "35000"], None, [350, 35000], "such as 350 ft"),
        ("altitude_ft", ["350"], None, [350], "such as 350 ft"),
    ],
)
def test_an_altitudes_unit_is_decided_for_the_whole_column(name, cells, unit, feet, warning):
    schedule = read(table(name, *cells), column=[f"altitude_ft={name}"], altitude_unit=unit)
    assert [flight["altitude_ft"] for flight in schedule.flights] == feet
    assert [warning in each for each in schedule.warnings] == [True] * bool(warning)


def test_a_column_named_in_another_unit_is_pointed_out():
    schedule = read(table("Speed (km/h)", "830"), column=["speed_knots=5"])
    assert "another unit" in schedule.warnings[0]
