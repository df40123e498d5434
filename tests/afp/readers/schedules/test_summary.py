import pytest

from afp.readers.schedules.checks.summary import FieldReading, SkippedCount
from afp.readers.schedules.errors import ScheduleError
from tests.afp.readers.schedules.samples import OWN, bts, read, rows, workbook


def test_the_reading_gives_each_fields_column_format_and_zone():
    sheet = [["Vols"], ["Jour", "De", "Vers", "Heure", "Porte"], ["13/03/2026", "CDG", "NCE", 905]]
    mapping = ["date=Jour", "origin=2", "destination=3", "departure=Heure"]
    reading = read(workbook(Mars=sheet), column=mapping, time_zone="origin").reading
    assert (reading.format, reading.table, reading.header_row) == ("xlsx", "Mars", 2)
    assert [(c.number, c.name, c.examples) for c in reading.columns[3:]] == [
        (4, "Heure", ["905"]),
        (5, "Porte", []),
    ]
    assert [each for each in reading.fields if each.column] == [
        FieldReading("origin", 2, None, None),
        FieldReading("destination", 3, None, None),
        FieldReading("departure", 4, "HHMM", "local to the origin"),
        FieldReading("date", 1, "day-first date", None),
    ]


def test_skipped_rows_are_counted_by_the_kind_of_reason():
    cells = ("JFK,LAX,900,1", "QQQ,LAX,900,0", "QQZ,LAX,900,0")
    reading = read(bts(*(f"2015-01-02,AA,1,{each}" for each in cells))).reading
    assert reading.skipped_by_reason == [
        SkippedCount("unknown airport 'QQQ', and the like", 2, 3),
        SkippedCount("cancelled", 1, 2),
    ]


@pytest.mark.parametrize("content", ["Von,Nach\nFRA,MUC\n", "id,origin\nA,MUC\n"])
def test_a_refusal_lists_the_columns_to_choose_from(content):
    with pytest.raises(ScheduleError) as refusal:
        read(content)
    assert refusal.value.columns[1].examples == ["MUC"]


@pytest.mark.parametrize(
    ("options", "typed"),
    [
        ({"time_zone": "UTC"}, "--time-zone UTC"),
        ({"date_order": "day-first"}, "--date-order day-first"),
        ({"time_format": "minutes"}, "--time-format minutes"),
        ({"altitude_unit": "feet"}, "--altitude-unit feet"),
        ({"encoding": "cp1252"}, "--encoding cp1252"),
        ({"sheet": "July"}, "--sheet July"),
        ({"origin": "SFO"}, "--origin SFO"),
        ({"taxi_out_minutes": 0.0}, "--taxi-out-minutes 0"),
        ({"cancelled_status": ["x"]}, "--cancelled-status x"),
        ({"airport": ["QQQ=UTC"]}, "--airport QQQ"),
        ({"column": ["date=1"]}, "--column date=1"),
    ],
)
def test_an_option_that_had_no_effect_is_named(options, typed):
    (warning,) = read(OWN.encode("utf-8-sig"), **options).warnings
    assert warning.startswith(f"{typed} had no effect")


def test_options_that_had_an_effect_are_not_named():
    content = rows("remark", "é", departure="1/2/2026 09:00").encode("cp1252")
    options = {"time_zone": "UTC", "date_order": "day-first", "encoding": "cp1252"}
    assert read(content, taxi_out_minutes=9, airport=["DEN=KDEN"], **options).warnings == []
