import pytest

from afp.readers.schedules.errors import ScheduleError
from afp.readers.schedules.times.days import read_weekdays
from tests.afp.readers.schedules.samples import departures, ids, read, reasons, rows

THURSDAY = {"date": ["2026-03-12"]}


def test_a_month_and_day_take_their_year_from_the_chosen_day():
    content = rows("month,day", "3,12", "Mar,13", "12,3", "3,32", departure="09:00Z")
    assert departures(content, **THURSDAY) == ["2026-03-12T09:00:00Z"]
    assert reasons(content, **THURSDAY) == {5: "month and day '3', '32' are not a date"}
    assert ids(content, date=["2026-03-13", "2027-12-03"]) == ["F1", "F2"]
    with pytest.raises(ScheduleError, match="no column for the year"):
        read(content)


def test_a_day_of_the_month_is_enough_but_a_bare_day_may_be_a_weekday():
    assert ids(rows("DayOfMonth", "11", "12", departure="09:00Z"), **THURSDAY) == ["F1"]
    schedule = read(rows("day", "3", "4", departure="09:00Z"), **THURSDAY)
    assert len(schedule.flights) == 2
    assert "Not read: 'day'" in schedule.warnings[0]


def test_a_timetable_keeps_the_rows_that_fly_on_the_day():
    content = rows(
        "Days of Operation,Valid From,Valid Until",
        "1234567,01MAR26,12MAR26",
        "12..567,01MAR26,28MAR26",
        "...4...,13MAR26,28MAR26",
        "...4...,01JAN26,11MAR26",
        "X67,12MAR26,00XXX00",
        "often,,",
        departure="09:00Z",
    )
    assert ids(content, **THURSDAY) == ["F0", "F4"]
    assert "is not days of the week" in reasons(content, **THURSDAY)[7]
    with pytest.raises(ScheduleError, match="operate on other days"):
        read(rows("operating_days", "67", departure="09:00Z"), **THURSDAY)


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("1-3-5--", "135"),
        ("1 3  6", "136"),
        ("1-5", "12345"),
        ("1030500", "135"),
        ("0000011", "67"),
        ("11", "67"),
        ("YNNNNNY", "17"),
        ("M.W...S", "137"),
        ("Mon, Thursday", "14"),
        ("Sat-Mon", "167"),
        ("X23", "14567"),
        ("Daily", "1234567"),
    ],
)
def test_spellings_of_the_days_of_the_week(cell, days):
    assert read_weekdays(cell) == set(map(int, days))


@pytest.mark.parametrize(
    ("name", "cell"), [("Päivä", "13.03.2026"), ("Liikennöi", "1.3.5.."), ("Día", "13")]
)
def test_an_unread_column_of_dates_is_named_only_when_the_day_was_assumed(name, cell):
    (warning,) = read(rows(name, cell, departure="09:00Z"), **THURSDAY).warnings
    assert repr(name) in warning
    assert read(rows(name, cell)).warnings == []


def test_an_unread_year_is_named():
    content = rows("Jahr,month,day", "2019,3,12", departure="09:00Z")
    assert "--column year=5" in read(content, **THURSDAY).warnings[0]
