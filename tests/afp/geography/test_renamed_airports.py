"""An airport's old and new codes are one airport."""

from itertools import product

import airportsdata
import pytest

from afp.geography import airports
from afp.geography.airports import find_airport, identity
from afp.navigation import navdata as navdata_module
from afp.navigation.published import preferred_route
from afp.navigation.reading import read_route
from afp.program.flight_updates import apply_flight_update
from afp.schema.renamed_airports import load_renamed_airports
from afp.schema.revision import FlightNews
from tests.afp.geography.scenes import network
from tests.afp.intake.samples import explicit
from tests.afp.readers.schedules.samples import read
from tests.harness.navdata import tables, write_folder
from tests.harness.programs import small_request

CODES = ["PBI", "DJT", "KPBI", "KDJT"]
POSITION = (-80.0956, 26.6832)


def build_record(icao, iata, longitude=POSITION[0], latitude=POSITION[1]):
    codes = {"icao": icao, "iata": iata, "lid": icao[1:]}
    return {icao: codes | {"lon": longitude, "lat": latitude, "tz": "UTC", "country": "US"}}


@pytest.fixture
def replace_airportsdata(monkeypatch):
    def replace(records):
        monkeypatch.setattr(airportsdata, "load", lambda _: records)
        monkeypatch.setattr(airports, "_listed", airports._listed.__wrapped__)

    return replace


def test_every_code_in_the_data_file_names_its_airport():
    for renamed in load_renamed_airports():
        codes = (*renamed.icao, *renamed.iata, *renamed.faa)
        assert {find_airport(code).icao for code in codes} == {renamed.icao[-1]}


@pytest.mark.parametrize(("icao", "iata"), list(product(["KPBI", "KDJT"], ["PBI", "DJT", ""])))
def test_airportsdata_may_have_any_of_the_codes(replace_airportsdata, icao, iata):
    replace_airportsdata(build_record(icao, iata))
    assert {(identity(code), find_airport(code).position) for code in CODES} == {("KDJT", POSITION)}


def test_a_reassigned_code_names_its_new_airport(replace_airportsdata):
    replace_airportsdata(build_record("KDJT", "DJT") | build_record("KXYZ", "PBI", -100, 40))
    assert [identity(code) for code in CODES] == ["KXYZ", "KDJT", "KDJT", "KDJT"]


@pytest.mark.parametrize("code", CODES)
def test_an_airport_fca_meters_every_code_and_flights_keep_theirs(code):
    flights = [{"origin": "JFK", "destination": each} for each in [*CODES, "MIA"]]
    *metered, other = explicit(network([{"id": "A", "airport": code}], *flights))["flights"]
    assert [flight["destination"] for flight in metered] == CODES
    [crossing] = metered[0]["crossings"]
    assert [flight["crossings"] for flight in metered] == [[crossing]] * 4
    assert not other.get("crossings")


@pytest.mark.parametrize("entry", [*CODES, "KPB*", "KDJ*"])
def test_scope_and_exemptions_cover_every_code(entry):
    flights = [{"origin": each, "destination": "JFK"} for each in [*CODES, "MIA"]]
    fca = {"id": "A", "airport": "JFK", "scope": {"origins": [entry]}}
    flights = explicit(network([fca], *flights, exemptions={"origins": [entry]}))["flights"]
    expected = [(True, True)] * 4 + [(False, False)]
    assert [(bool(each.get("crossings")), each["exempt"]) for each in flights] == expected


def test_a_position_in_the_request_applies_to_every_code():
    flights = [{"origin": each, "destination": "JFK"} for each in [*CODES, "MIA"]]
    moved = {"latitude": 25.0, "longitude": -80.3}
    request = network(
        [{"id": "A", "airport": "JFK"}], *flights, airports={"PBI": moved, "MIA": moved}
    )
    minutes = {each["crossings"][0]["minutes_to_fca"] for each in explicit(request)["flights"]}
    assert len(minutes) == 1


@pytest.mark.parametrize(("options", "hour"), [([], 13), (["PBI=America/Chicago"], 14)])
def test_a_schedule_has_the_airports_time_zone_and_no_repeated_flight(options, hour):
    rows = [f"UA,{number},{code},EWR,2026-09-01 09:00" for number, code in enumerate(CODES[1:], 1)]
    lines = ["carrier,flight_number,origin,destination,departure", *rows]
    content = "\n".join([*lines, "UA,1,KDJT,EWR,2026-09-01 09:00"])
    schedule = read(content, time_zone="origin", airport=options)
    expected = [(code, f"2026-09-01T{hour}:00:00Z") for code in CODES[1:]]
    assert [(flight["origin"], flight["departure"]) for flight in schedule.flights] == expected
    assert [skipped.reason for skipped in schedule.skipped] == [
        "the flight 'UA1-KDJT' repeats row 2"
    ]
    assert schedule.warnings == []


@pytest.mark.parametrize(("in_nasr", "in_airportsdata"), list(product(["PBI", "DJT"], repeat=2)))
def test_routes_take_every_code(
    tmp_path, monkeypatch, replace_airportsdata, in_nasr, in_airportsdata
):
    replace_airportsdata(build_record(f"K{in_airportsdata}", in_airportsdata))
    monkeypatch.setattr(navdata_module, "_latest", {})
    files = {name: text.replace('MIA"', f'{in_nasr}"') for name, text in tables().items()}
    files["APT_BASE.csv"] = files["APT_BASE.csv"].replace("-80.2901,25.7954", "-80.0956,26.6832")
    navdata = navdata_module.open_navdata(write_folder(tmp_path / "nasr", files), tmp_path)
    for code in CODES:
        assert read_route(f"KJFK ALPHA J900 FOXXX {code}", navdata).positions[-1] == POSITION
        assert preferred_route(navdata, "JFK", code).code == "H3"


def test_a_revision_to_another_code_keeps_the_flights_alternates():
    alternates = [{"id": "east", "extra_minutes": 9}]
    flight = {"origin": "JFK", "destination": "PBI", "alternates": alternates}
    parent = explicit(network([{"id": "A", "airport": "PBI"}], flight))
    [known] = parent["flights"]
    updated = apply_flight_update(known, FlightNews(id="F0", destination="DJT"), parent["fcas"])
    assert updated == known | {"destination": "DJT"}


def test_the_api_finds_flights_and_positions_by_every_code(server):
    request = small_request()
    for flight, code in zip(request["flights"], ["PBI", "DJT", "MIA"], strict=False):
        flight["origin"] = code
    job = server.solve(request)
    for code, parameter in product(CODES, ["origin", "search"]):
        items = server.get(f"{job}/flights", **{parameter: code})["items"]
        assert {item["flight_id"]: item["origin"] for item in items} == {"UA1": "PBI", "UA2": "DJT"}
    items = server.get("/v1/airports", code=CODES)["items"]
    assert [(item["code"], round(item["latitude"], 2)) for item in items] == [
        (code, 26.68) for code in CODES
    ]
