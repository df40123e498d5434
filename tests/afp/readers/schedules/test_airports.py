import pytest

from afp.readers.schedules.errors import ScheduleError
from tests.afp.readers.schedules.samples import bts, read


def trips(*pairs):
    return "origin,destination,departure\n" + "".join(f"{p},2026-03-12T09:00Z\n" for p in pairs)


@pytest.mark.parametrize("content", [trips("IWA,BLI"), bts("2026-03-12,G4,1,IWA,BLI,900,0")])
def test_a_code_that_is_an_faa_id_too_is_named_until_it_is_settled(content):
    assert read(content).warnings[0].endswith("--airport IWA=KIWA")
    schedule = read(content, airport=["IWA=KIWA"])
    assert (schedule.flights[0]["origin"], schedule.warnings) == ("KIWA", [])


@pytest.mark.parametrize("pairs", [("HND,SFO", "LHR,SFO"), ("MDZ,EZE",)])
def test_other_airports_abroad_settle_that_the_codes_are_iatas(pairs):
    assert read(trips(*pairs)).warnings == []


def test_an_faa_id_that_iata_lacks_is_read_and_named():
    schedule = read(bts("2026-03-12,G4,1,NYL,PHX,900,0"))
    (flight,) = schedule.flights
    assert (flight["origin"], flight["departure"]) == ("KNYL", "2026-03-12T16:00:00Z")
    assert "NYL as KNYL" in schedule.warnings[0]


def test_bts_airport_ids_are_named_and_can_be_given_their_codes():
    content = bts("2026-03-12,AA,1,12478,12892.0,900,0")
    with pytest.raises(ScheduleError, match="BTS airport ids") as refusal:
        read(content)
    assert "ORIGIN and DEST" in refusal.value.remedy.advice
    assert read(content, airport=["12478=JFK", "12892=LAX"]).flights[0]["id"] == "AA1-JFK"
    assert "BTS airport ids" in read(content + "2026-03-12,AA,2,JFK,LAX,900,0").warnings[0]


def test_a_bts_download_with_only_ids_is_told_what_to_download():
    with pytest.raises(ScheduleError, match="'ORIGIN_AIRPORT_ID' holds BTS airport ids"):
        read("FL_DATE,ORIGIN_AIRPORT_ID,DEST_AIRPORT_ID,CRS_DEP_TIME\n2026-03-12,12478,12892,900\n")


def test_a_flight_to_its_own_origin_is_named():
    assert "origin as their destination: row 2" in read(trips("DEN,DEN")).warnings[0]
