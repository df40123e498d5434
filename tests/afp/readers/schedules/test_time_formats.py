import pytest

from afp.readers.schedules.errors import ScheduleError
from tests.afp.readers.schedules.samples import bts, departures, read, reasons

DAY = {"date": ["2026-03-31"], "time_zone": "UTC"}


def column(*cells, name="departure"):
    return f"id;{name};minutes_to_fca\n" + "".join(f"F{n};{c};9\n" for n, c in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "form", "times"),
    [
        (["610", "795", "1289.9999999"], "minutes", ["10:10", "13:15", "21:30"]),
        (["9,75", "18", "13,5"], "hours", ["09:45", "18:00", "13:30"]),
        (["36000", "65400"], "seconds", ["10:00", "18:10"]),
        (["9", "18"], "hours", ["09:00", "18:00"]),
        (["0.25", "0.756944444"], "day-fraction", ["06:00", "18:10"]),
        (["310905", "312200Z"], "ddhhmm", ["09:05", "22:00"]),
    ],
)
def test_a_column_that_is_not_hhmm_is_refused_with_the_format_that_reads_it(cells, form, times):
    with pytest.raises(ScheduleError) as refusal:
        read(column(*cells), **DAY)
    assert refusal.value.remedy[1:] == ("time_format", form)
    read_back = departures(column(*cells), time_format=form, **DAY)
    assert read_back == [f"2026-03-31T{time}:00Z" for time in times]


@pytest.mark.parametrize("cells", [["051420"], ["51420"], ["051400", "051500"]])
def test_ddhhmm_that_could_be_hhmmss_is_refused(cells):
    with pytest.raises(ScheduleError, match="DDHHMM"):
        read(column(*cells), date=["2026-03-05"], time_zone="UTC")


def test_ddhhmm_runs_over_the_end_of_a_month():
    options = DAY | {"date": ["2026-03-31", "2026-04-01"], "time_format": "ddhhmm"}
    assert departures(column("312350", "01/0010", "020010"), **options) == [
        "2026-03-31T23:50:00Z",
        "2026-04-01T00:10:00Z",
    ]


def test_hours_and_minutes_with_a_point_are_offered_beside_decimal_hours():
    with pytest.raises(ScheduleError, match=r"decimal hours \(hours\) or HH.MM"):
        read(column("9.05", "14.3"), **DAY)
    assert departures(column("14.3"), time_format="hh.mm", **DAY) == ["2026-03-31T14:30:00Z"]


def test_a_name_in_minutes_makes_numbers_that_fit_hhmm_ambiguous():
    with pytest.raises(ScheduleError, match="ambiguous"):
        read(column("610", name="dep_min"), column=["departure=dep_min"], **DAY)


def test_hhmmss_and_a_slip_among_hhmm_need_no_option():
    assert departures(column("181000", "194500"), **DAY)[0] == "2026-03-31T18:10:00Z"
    assert list(reasons(column(*range(900, 930), "975"), **DAY)) == [32]


def test_arrivals_in_a_doubtful_format_are_all_left_out():
    content = "id,departure,arrival,minutes_to_fca\nA,09:00,610,9\nB,09:00,795,9\n"
    schedule = read(content, **DAY)
    assert ["arrival" in flight for flight in schedule.flights] == [False, False]
    assert "--time-format minutes" in schedule.warnings[0]


@pytest.mark.parametrize(
    ("cells", "times"),
    [(["5", "10"], ["05:05", "05:10"]), (['"1,230"', "1.405"], ["17:30", "19:05"])],
)
def test_bts_times_are_hhmm_even_if_they_look_like_hours(cells, times):
    content = bts(*(f"2015-01-02,AA,1,JFK,LAX,{cell},0" for cell in cells))
    assert [time[11:16] for time in departures(content)] == times
