import pytest

from tests.afp.readers.schedules.samples import departures, read, reasons, rows

BTS = "FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,{}\n2026-03-12,LAX,SFO,1905,2035,{}\n"


@pytest.mark.parametrize(
    ("name", "cell"), [("STD (UTC)", "2026-03-13 02:05"), ("DepZulu", "0205"), ("dep_gmt", "2:05")]
)
@pytest.mark.parametrize("zone", [None, "UTC"])
def test_a_column_named_as_utc_is_utc_beside_local_ones(name, cell, zone):
    schedule = read(BTS.format(name, cell), column=[f"departure={name}"], time_zone=zone)
    (flight,) = schedule.flights
    assert (flight["departure"], flight["arrival"], schedule.warnings) == (
        "2026-03-13T02:05:00Z",
        "2026-03-13T03:35:00Z",
        [],
    )


def test_a_zone_that_contradicts_the_columns_name_is_pointed_out():
    content = "id,departure_utc,minutes_to_fca\nA,2026-03-12 09:00,5\n"
    assert departures(content) == ["2026-03-12T09:00:00Z"]
    assert "named as UTC" in read(content, time_zone="Asia/Tokyo").warnings[0]


def test_an_added_column_is_not_taken_as_local_in_silence():
    schedule = read(BTS.format("DEP_EASTERN", "2205"), column=["departure=DEP_EASTERN"])
    assert "DEP_EASTERN is not a BTS column" in schedule.warnings[0]


def test_a_column_of_zones_is_used():
    cells = "Europe/Paris", "-05:00", "UTC+5:30", "local", "CST"
    content = rows("Time Zone", *cells, departure="2026-03-12 09:00")
    assert [time[11:16] for time in departures(content)] == ["08:00", "14:00", "03:30", "15:00"]
    assert "'CST' is not a zone" in reasons(content)[6]


def test_an_unread_column_of_zones_is_named_and_can_be_mapped():
    content = rows("Vyöhyke", "Europe/Helsinki", departure="2026-03-12 09:00")
    assert "--column time_zone=5" in read(content, time_zone="UTC").warnings[0]
    assert departures(content, column=["time_zone=5"]) == ["2026-03-12T07:00:00Z"]


def test_false_offsets_are_pointed_out_and_can_be_ignored():
    content = rows("tz", "America/Denver", departure="2026-03-12T09:00:00+00:00")
    for options in ({}, {"time_zone": "origin"}, {"column": ["time_zone=tz"]}):
        assert read(content, **options).warnings[-1].endswith("--ignore-offsets")
    for options in ({}, {"time_zone": "origin"}):
        schedule = read(content, ignore_offsets=True, **options)
        assert (schedule.flights[0]["departure"], schedule.warnings) == ("2026-03-12T15:00:00Z", [])
