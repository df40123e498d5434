from datetime import datetime

import pytest

from afp.readers.schedules.errors import ScheduleError
from tests.afp.readers.schedules.samples import OWN, bts, read, reasons

HEADER = "FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,CRS_ELAPSED_TIME,ARR_TIME,TAXI_IN\n"
BOARD = """flight,origin,origin_lat,origin_lon,estimated_arrival,scheduled_arrival
B6915,JFK,1,1,2026-05-17T20:40Z,2026-05-17T20:00Z
N12AB,QQQ,40.64,-73.78,,2026-05-17T20:00Z
UA3,QQZ,,,,2026-05-17T20:00Z
"""


def minutes(flight):
    arrival, departure = (datetime.fromisoformat(flight[key]) for key in ("arrival", "departure"))
    return (arrival - departure).total_seconds() / 60


@pytest.mark.parametrize(
    ("row", "arrival"),
    [
        ("2015-01-02,JFK,LAX,0900,1230,", "2015-01-02T20:30"),
        ("2015-01-02,LAX,JFK,2230,0655,", "2015-01-03T11:55"),
        ("2015-01-02,ATL,BHM,0005,2358,", "2015-01-02T05:58"),  # lands on the day before
        ("2015-01-02,ORD,EWR,2055,2400,", "2015-01-03T05:00"),
        ("2015-01-02,HNL,GUM,1425,1840,", "2015-01-03T08:40"),
        ("2015-01-02,GUM,HNL,0655,1800,", "2015-01-02T04:00"),
        ("2021-03-13,LAX,JFK,2230,0755,", "2021-03-14T11:55"),
        ("2021-11-06,ORD,EWR,2225,0130,125", "2021-11-07T05:30"),
        ("2021-11-06,ORD,EWR,2325,0130,125", "2021-11-07T06:30"),  # the second 01:30
        ("2015-01-02,JFK,LAX,0900,NA,390.00", "2015-01-02T20:30"),
    ],
)
def test_a_bts_arrival_is_local_to_the_destination_on_the_day_that_fits(row, arrival):
    schedule = read(f"{HEADER}{row},1111,7\n")
    (flight,) = schedule.flights
    assert (flight["arrival"], schedule.warnings) == (f"{arrival}:00Z", [])
    assert "taxi_in_minutes" not in flight


def test_an_arrival_that_cannot_be_used_costs_no_flight():
    rows = (f"2015-01-02,JFK,LAX,900,{cell},,,\n" for cell in ("soon", "0700", "0555", "", "1230"))
    schedule = read(HEADER + "".join(rows))
    assert ["arrival" in flight for flight in schedule.flights] == [False] * 4 + [True]
    (warning,) = schedule.warnings
    assert "3. Row 2: CRS_ARR_TIME 'soon' is not a time" in warning


def test_an_arrival_in_an_unknown_zone_costs_no_flight():
    schedule = read("id,departure,arrival,minutes_to_fca\nA,2026-07-01T18:00Z,20:00,9\n")
    assert "arrival" not in schedule.flights[0]
    assert "time zone is unknown" in schedule.warnings[0]


def test_scheduled_times_are_preferred_to_plain_ones():
    (flight,) = read(
        "origin,destination,departure,arrival,Scheduled Departure,Scheduled Arrival\n"
        "ORD,EWR,18:40Z,20:40Z,18:10Z,20:10Z\n",
        date=["2026-07-01"],
    ).flights
    assert (flight["departure"][11:16], flight["arrival"][11:16]) == ("18:10", "20:10")


def test_an_arrival_board_gets_estimated_departures_and_says_so():
    schedule = read(BOARD, destination="sfo")
    listed, placed = schedule.flights
    assert (listed["id"], listed["carrier"], listed["destination"]) == ("B6915-JFK", "B6", "SFO")
    assert listed["arrival"] == "2026-05-17T20:00:00Z"
    assert 370 < minutes(listed) < 400  # airlines schedule about six and a half hours
    assert (minutes(placed), placed.get("carrier")) == (minutes(listed), None)
    assert schedule.airports == {"QQQ": {"latitude": 40.64, "longitude": -73.78}}
    assert reasons(BOARD, destination="SFO") == {4: "unknown airport 'QQZ'"}
    assert "2 departures were estimated" in schedule.warnings[0]


def test_an_eastbound_flight_is_quicker():
    content = "origin,destination,sta\nSFO,JFK,20:00\nJFK,SFO,20:00\n"
    east, west = read(content, date=["2026-07-01"], time_zone="local").flights
    assert (east["arrival"], west["arrival"]) == ("2026-07-02T00:00:00Z", "2026-07-02T03:00:00Z")
    assert 40 < minutes(west) - minutes(east) < 70


def test_a_boards_own_block_time_needs_no_estimate():
    schedule = read("origin,arrival,block_minutes\nJFK,2026-07-01T20:00Z,6:05\n", destination="SFO")
    assert (minutes(schedule.flights[0]), schedule.warnings) == (365, [])


@pytest.mark.parametrize(
    ("content", "option"),
    [(BOARD, "destination"), ("flight,destination,std\nUA1,JFK,2026-07-01T20:00Z\n", "origin")],
)
def test_a_board_is_refused_until_its_airport_is_named(content, option):
    with pytest.raises(ScheduleError) as refusal:
        read(content)
    assert refusal.value.remedy.option == option
    assert read(content, **{option: "SFO"}).flights[0][option] == "SFO"


@pytest.mark.parametrize("names", ["departure_time,arrival_time", "DEP_DELAY,CRS_ARR_TIME"])
def test_a_file_whose_departures_were_not_found_is_no_arrival_board(names):
    with pytest.raises(ScheduleError, match="no column for the scheduled departure"):
        read(f"origin,dest,{names}\nJFK,SFO,0900,1230\n")


def test_arrival_time_is_the_actual_time_only_in_a_bts_file():
    content = "date,origin,dest,{},arrival_time\n2026-03-12,JFK,SFO,0900,1230\n"
    assert "arrival" in read(content.format("std"), time_zone="local").flights[0]
    assert "arrival" not in read(content.format("crs_dep_time")).flights[0]


def test_taxi_time_is_zero_and_said_so_until_it_is_given():
    day = bts("2015-01-02,AA,1,JFK,LAX,900,0")
    assert "--taxi-out-minutes 15" in read(day).notes[0]
    assert read(day, taxi_out_minutes=0).notes == read(OWN).notes == []


def test_a_rows_own_taxi_time_wins_over_the_setting():
    content = HEADER + "2015-01-02,JFK,LAX,900,1230,,,7\n2015-01-02,JFK,LAX,905,1235,,,\n"
    options = {"column": ["taxi_in_minutes=TAXI_IN"], "taxi_in_minutes": 5, "taxi_out_minutes": 15}
    flights = read(content, **options).flights
    assert [(f["taxi_out_minutes"], f["taxi_in_minutes"]) for f in flights] == [(15, 7), (15, 5)]
