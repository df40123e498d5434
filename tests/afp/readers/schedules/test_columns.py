import pytest

from afp.readers.schedules.errors import ScheduleError
from tests.afp.readers.schedules.samples import OWN, OWN_FLIGHTS, read, reasons, rows

LEG = {
    "id": "UA512-ORD",
    "carrier": "UA",
    "origin": "ORD",
    "destination": "EWR",
    "departure": "2019-07-02T13:55:00Z",
}
BTS_LAYOUTS = {
    "selected fields, older names": (
        "FL_DATE,UNIQUE_CARRIER,AIRLINE_ID,FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,DEP_TIME,TAXI_OUT,"
        "CANCELLED\n2019-07-02,UA,19977,512,ORD,EWR,0855,0931,17.00,0.00\n"
    ),
    "selected fields, trailing comma": (
        '"FL_DATE","OP_UNIQUE_CARRIER","OP_CARRIER_FL_NUM","ORIGIN","ORIGIN_CITY_NAME","DEST",'
        '"CRS_DEP_TIME","CANCELLED",\n2019-07-02,"UA","512","ORD","Chicago, IL","EWR","0855",0.00,'
    ),
    "selected fields, US dates": (
        "FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CANCELLED\r\n"
        "7/2/2019 12:00:00 AM,UA,512,ORD,EWR,855,0.00\r\n"
    ),
    "prezipped": (
        "Year,Month,DayofMonth,FlightDate,Reporting_Airline,Flight_Number_Reporting_Airline,"
        "Origin,Dest,CRSDepTime,TaxiOut,Cancelled,\n2019,7,2,2019-07-02,UA,512,ORD,EWR,0855,9,0,\n"
    ),
    "re-saved with an index": (
        ",YEAR,MONTH,DAY,AIRLINE,FLIGHT_NUMBER,ORIGIN_AIRPORT,DESTINATION_AIRPORT,"
        "SCHEDULED_DEPARTURE,TAXI_OUT,CANCELLED\n0,2019,7,2,UA,512.0,ORD,EWR,855.0,21.0,0\n"
    ),
    "from a database": (
        "id,Year,Month,DayofMonth,CRSDepTime,UniqueCarrier,FlightNum,Origin,Dest,route,Cancelled\n"
        "1,2019,7,2,855,UA,512,ORD,EWR,ORD-EWR,\\N\n"
    ),
}
HEADLESS = "2019,7,2,2,901,855,UA,512,ORD,EWR,\\N,NA\n"


@pytest.mark.parametrize("content", BTS_LAYOUTS.values(), ids=BTS_LAYOUTS)
def test_every_bts_layout_gives_the_scheduled_flight_and_no_actual(content):
    schedule = read(content)
    assert (schedule.flights, schedule.skipped, schedule.warnings) == ([LEG], [], [])


def test_own_columns_are_named_as_a_requests_fields():
    assert read(OWN).flights == OWN_FLIGHTS


def test_names_are_matched_whatever_their_case_and_spacing():
    respelt = OWN.replace("minutes_to_fca", " Minutes to FCA").replace("id,", "Flight ID,", 1)
    assert read(respelt).flights == OWN_FLIGHTS


def test_the_header_is_found_below_a_title_and_rows_keep_their_numbers():
    content = "Schedule of 1 July\n\n" + OWN + "\nTotal,,,,,96.5,\n"
    assert read(content).flights == OWN_FLIGHTS
    assert reasons(content) == {7: "departure is empty"}


def test_another_layout_is_read_by_a_mapping_and_a_zone():
    content = "Op,No,From,To,STD\nUA,512,KORD,KEWR,2019-07-02 09:55\n"
    columns = ["carrier=Op", "flight_number=no", "origin=From", "destination=4", "departure=STD"]
    (flight,) = read(content, column=columns, time_zone="america/new_york").flights
    assert flight == LEG | {"id": "UA512-KORD", "origin": "KORD", "destination": "KEWR"}


def test_a_file_with_no_header_is_refused_with_the_way_out():
    with pytest.raises(ScheduleError, match="no header row") as refusal:
        read(HEADLESS)
    assert refusal.value.remedy.option == "column"


def test_a_file_with_no_header_is_read_by_column_numbers():
    columns = "year=1 month=2 day=3 departure=6 carrier=7 flight_number=8 origin=9 destination=10"
    schedule = read(HEADLESS, column=[*columns.split(), "cancelled=11"], time_zone="origin")
    assert schedule.flights == [LEG]


def test_a_column_can_be_ignored():
    assert "exempt" not in read(OWN, column=["exempt="]).flights[0]


def test_a_misspelt_limit_is_pointed_out():
    content = "id,departure,minutes_to_fca,max_dealy_minutes\nA,2026-07-01T18:00Z,5,60\n"
    (warning,) = read(content).warnings
    assert "'max_dealy_minutes'" in warning
    assert "max_delay_minutes" in warning


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "empty"),
        ("FL_DATE,ORIGIN,DEST,DEP_TIME\n2019-07-02,ORD,EWR,0931\n", {}, "CRS_DEP_TIME"),
        ("id,departure\nA,2026-07-01T18:00Z\n", {}, "no column for the origin"),
        ("id,departure,departure,minutes_to_fca\n", {}, "Columns 2 and 3"),
        ("Op,From,To\nUA,ORD,EWR\n", {}, "No header row with known column names"),
        (OWN, {"column": ["departure=STD"]}, "no column 'STD'"),
        (OWN, {"column": ["takeoff=5"]}, "does not name a field"),
    ],
)
def test_a_refusal_names_its_cause(content, options, cause):
    with pytest.raises(ScheduleError, match=cause):
        read(content, **options)


@pytest.mark.parametrize("name", ["route", "Filed Route", "ROUTE_STRING"])
@pytest.mark.parametrize("route", ["KORD..ELX.J584.FQM..KEWR/0149", "N0450F350 ELX J584 FQM"])
def test_a_route_string_is_passed_on_as_text(name, route):
    day = f"FL_DATE,OP_CARRIER,FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,{name}\n"
    day += f"2019-07-02,UA,512,ORD,EWR,855,{route}\n2019-07-02,UA,514,ORD,QQQ,855,{route}\n"
    assert read(day).flights == [LEG | {"route": route}]
    assert read(day, column=["route="]).flights == [LEG]
    assert read(f"id,departure,{name}\nA,2019-07-02T13:55Z,{route}").flights[0]["route"] == route


def test_a_pair_of_airports_is_no_route():
    assert "route" not in read(rows("route", "DEN-SEA")).flights[0]


def test_one_name_among_numbers_finds_a_header_in_any_language():
    content = "Lennot\nYhtiö;Mistä;Minne;Lähtö\nAY;HEL;OUL;2026-03-12T09:00Z\n"
    schedule = read(content, column=["carrier=1", "origin=2", "destination=3", "departure=lähtö"])
    assert ([flight["id"] for flight in schedule.flights], schedule.skipped) == (
        ["AY-HEL-OUL-0900Z"],
        [],
    )


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Départ", "cp1252"), ("Čas", "cp1250"), ("Вылет", "cp1251"), ("出発", "cp932")],
)
def test_a_mapped_name_shows_the_code_page(name, encoding):
    content = OWN.replace("departure", name).replace("ü", "u").encode(encoding)
    schedule = read(content, column=[f"departure={name}"])
    assert (len(schedule.flights), schedule.reading.encoding) == (2, encoding)
    with pytest.raises(ScheduleError, match="not UTF-8") as refusal:
        read(content)
    assert refusal.value.remedy.option == "encoding"
