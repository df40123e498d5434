import pytest

from afp.readers.schedules.errors import ScheduleError
from tests.afp.readers.schedules.samples import bts, departures, ids, read, reasons


def own(*times):
    return "id,departure,minutes_to_fca\n" + "".join(f'F{n},"{t}",9\n' for n, t in enumerate(times))


@pytest.mark.parametrize(
    ("cell", "utc"),
    [
        ("5", "2015-01-02T05:05"),
        ("0005", "2015-01-02T05:05"),
        ("0", "2015-01-02T05:00"),
        ("45", "2015-01-02T05:45"),
        ("855.0", "2015-01-02T13:55"),
        ('"1,230"', "2015-01-02T17:30"),
        ("8:55 PM", "2015-01-03T01:55"),
        ("12:05 AM", "2015-01-02T05:05"),
        ("2400", "2015-01-03T05:00"),
    ],
)
def test_bts_times_of_day(cell, utc):
    assert departures(bts(f"2015-01-02,AA,1,JFK,LAX,{cell},0")) == [f"{utc}:00Z"]


@pytest.mark.parametrize("cell", ["NA", "\\N", "", "0875", "2401", "-5", "8.55", "soon"])
def test_a_time_that_is_none_skips_its_row_by_name(cell):
    schedule = read(bts(f"2015-01-02,AA,1,JFK,LAX,{cell},0", "2015-01-02,AA,2,JFK,LAX,900,0"))
    assert [flight["id"] for flight in schedule.flights] == ["AA2-JFK"]
    assert [(s.row, s.reason.split()[0]) for s in schedule.skipped] == [(2, "CRS_DEP_TIME")]


def test_bts_times_are_local_to_each_origin():
    rows = (f"2015-07-02,AA,1,{code},ORD,1200,0" for code in ("LAX", "PHX", "HNL", "SJU", "GUM"))
    assert [time[11:16] for time in departures(bts(*rows))] == [
        "19:00",
        "19:00",
        "22:00",
        "16:00",
        "02:00",
    ]


@pytest.mark.parametrize(
    ("day", "clocks", "utc"),
    [
        ("2021-03-14", ("0130", "0230", "0330"), ["06:30", "07:30", "07:30"]),
        ("2021-11-07", ("0030", "0130", "0230"), ["04:30", "05:30", "07:30"]),
    ],
)
def test_on_a_day_when_clocks_change_the_doubtful_row_is_named(day, clocks, utc):
    schedule = read(bts(*(f"{day},AA,{clock},JFK,LAX,{clock},0" for clock in clocks)))
    assert [flight["departure"][11:16] for flight in schedule.flights] == utc
    assert [warning[-6:] for warning in schedule.warnings] == ["row 3."]


@pytest.mark.parametrize(
    "cell",
    [
        "2026-07-13T18:10:00Z",
        "2026-07-13 14:10-04:00",
        "2026-07-13T23:40:00.000+0530",
        "2026/07/13 18:10",
        "7/13/2026 6:10:00 PM",
        "13.07.2026 18:10",
        "13-Jul-26 18:10",
        "July 13, 2026 6:10 pm",
        "Mon, 13 Jul 2026 18:10:00 GMT",
        "20260713T1810Z",
        "46216.7569444444",
        "1783966200",
        "1783966200000",
    ],
)
def test_spellings_of_one_instant(cell):
    assert departures(own(cell), time_zone="UTC") == ["2026-07-13T18:10:00Z"]


def test_a_time_with_no_offset_needs_a_zone():
    with pytest.raises(ScheduleError, match="has no offset") as refusal:
        read(own("2026-07-01 18:10"))
    assert refusal.value.remedy.option == "time_zone"


def test_an_offset_wins_over_the_named_zone():
    times = own("2026-07-01 18:10Z", "2026-07-01 18:10")
    assert departures(times, time_zone="America/Chicago") == [
        "2026-07-01T18:10:00Z",
        "2026-07-01T23:10:00Z",
    ]


def test_a_date_in_either_order_is_refused_until_the_order_is_named():
    content = bts("1/2/2015,AA,1,JFK,LAX,900,0")
    with pytest.raises(ScheduleError, match="day-first or month-first") as refusal:
        read(content)
    assert refusal.value.remedy.option == "date_order"
    assert departures(content, date_order="month-first") == ["2015-01-02T14:00:00Z"]
    assert departures(content, date_order="day-first") == ["2015-02-01T14:00:00Z"]


def test_a_later_row_settles_the_order():
    times = own("1/2/2015 10:00Z", "13/2/2015 10:00Z")
    assert departures(times) == ["2015-02-01T10:00:00Z", "2015-02-13T10:00:00Z"]


def test_a_month_column_settles_the_order():
    content = "MONTH,FL_DATE,ORIGIN,DEST,CRS_DEP_TIME\n1,1/2/2015,JFK,LAX,900\n"
    assert departures(content) == ["2015-01-02T14:00:00Z"]


def test_dates_in_both_orders_are_refused():
    with pytest.raises(ScheduleError, match="'2/13/2015 10:00Z' is month-first"):
        read(own("13/2/2015 10:00Z", "2/13/2015 10:00Z"))


def test_a_day_that_does_not_exist_skips_its_row():
    assert reasons(bts("2015-02-30,AA,1,JFK,LAX,900,0")) == {
        2: "FL_DATE '2015-02-30' is not a date"
    }


def test_date_keeps_the_files_own_day_and_counts_the_rest():
    content = bts(*(f"2015-01-0{day},AA,{day},LAX,JFK,2330,0" for day in (1, 2, 3)))
    schedule = read(content, date=["2015-01-02"])
    assert [(f["id"], f["departure"]) for f in schedule.flights] == [
        ("AA2-LAX", "2015-01-03T07:30:00Z")
    ]
    assert schedule.warnings == ["Rows on other days were left out: 2."]
    assert len(ids(content, date=["2015-01-02", "2015-01-03"])) == 2


def test_a_date_that_the_file_lacks_is_refused_with_the_days_it_has():
    with pytest.raises(ScheduleError, match="runs from 2015-01-02 to 2015-01-02"):
        read(bts("2015-01-02,AA,1,JFK,LAX,900,0"), date=["2015-02-01"])


def test_date_supplies_the_day_of_a_file_that_has_only_times():
    with pytest.raises(ScheduleError, match="has no date"):
        read(own("18:10Z"))
    assert departures(own("18:10Z"), date=["2026-07-01"]) == ["2026-07-01T18:10:00Z"]


def test_an_added_airport_needs_a_zone_only_as_an_origin():
    content = bts("2015-01-02,OO,1,DEN,QQQ,900,0", "2015-01-02,OO,2,QQQ,DEN,900,0")
    assert reasons(content, airport=["qqq"]) == {3: "the time zone of the airport 'QQQ' is unknown"}
    assert departures(content, airport=["QQQ=America/Chicago"]) == [
        "2015-01-02T16:00:00Z",
        "2015-01-02T15:00:00Z",
    ]


@pytest.mark.parametrize(
    "options",
    [{"date": ["2/1/2015"]}, {"time_zone": "../etc"}, {"airport": ["A=B"]}, {"encoding": "hex"}],
)
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises(ScheduleError) as refusal:
        read(own(), **options)
    assert [refusal.value.remedy.option] == list(options)


@pytest.mark.parametrize(
    "day", ["04JUL26", "4-Jul-2026", "Sat 4 July 2026", "July 4th, 2026", "Samstag, 4. Juli 2026"]
)
def test_a_date_with_a_month_name(day):
    assert departures(own(f"{day} 18:10Z")) == ["2026-07-04T18:10:00Z"]


@pytest.mark.parametrize("day", ["Mon 7 2026", "Sat 14 2026", "45 Jul 26", "00JUL26", "29 Feb 26"])
def test_no_part_of_a_textual_date_is_guessed(day):
    assert reasons(bts(f"{day},AA,1,JFK,LAX,900,0")) == {2: f"FL_DATE '{day}' is not a date"}
