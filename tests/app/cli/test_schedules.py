import gzip
import json
import subprocess
import sys

import pytest

from app.cli.schedules import load_request
from tests.afp.readers.schedules.samples import OWN, OWN_FLIGHTS, bts

STORM = {
    "fca": {
        "start": "2026-07-01T18:00:00Z",
        "end": "2026-07-01T20:00:00Z",
        "reduced_rate": 30,
        "nominal_rate": 60,
        "geometry": {"type": "LineString", "coordinates": [[-81, 39], [-81, 43]]},
    }
}
DAY = bts(
    "2026-07-01,UA,512,ORD,EWR,1310,0",
    "2026-07-01,UA,514,ORD,EWR,1310,0",
    "2026-07-01,UA,516,ORD,EWR,1310,1",
    "2026-07-01,WN,9,LAX,SFO,1100,0",
    "2026-07-01,OO,7,ORD,QQQ,1340,0",
    "2026-07-02,UA,512,ORD,EWR,1310,0",
)


@pytest.fixture
def plan(afp, save):
    def run(request):
        files = save("storm.json", request), "--schedule", save("day.csv", DAY)
        outcome = afp("plan", *files, "--date", "2026-07-01", "--output", "-")
        assert outcome.code == 0, outcome.err
        plan = json.loads(outcome.out)
        return plan, {each["flight_id"]: each for each in plan["initial"]["dispositions"]}

    return run


def test_flights_prints_json_and_counts_the_skipped_beside_it(afp, save):
    outcome = afp("flights", save("day.csv", DAY), "--date", "2026-07-01")
    answer = json.loads(outcome.out)
    assert [flight["id"] for flight in answer["flights"]] == ["UA512-ORD", "UA514-ORD", "WN9-LAX"]
    assert answer["skipped"] == [
        {"row": 4, "reason": "cancelled"},
        {"row": 6, "reason": "unknown airport 'QQQ'"},
    ]
    assert outcome.err.splitlines()[:2] == [
        "Flights read: 3. Rows skipped: 2.",
        "  cancelled (row 4)",
    ]


def test_flights_reads_an_archive_from_a_pipe():
    command = [sys.executable, "-m", "app.cli", "flights", "-"]
    done = subprocess.run(command, input=gzip.compress(OWN.encode()), capture_output=True)
    assert json.loads(done.stdout)["flights"] == OWN_FLIGHTS


def test_the_way_out_of_a_refusal_can_be_typed_as_it_is_given(afp, save):
    save("day.csv", bts("1/2/2015,AA,1,JFK,LAX,900,0"))
    refused = afp("flights", "day.csv")
    assert (refused.code, refused.out) == (1, "")
    advice = refused.err.rpartition("as in ")[2].split()
    assert "2015-01-02T14:00:00Z" in afp("flights", "day.csv", *advice).out


def test_a_line_and_a_schedule_are_enough_to_plan(plan):
    whole, affected = plan(STORM)
    assert sorted(each["ground_delay_minutes"] for each in affected.values()) == [0, 2]
    assert [each["flight_id"] for each in whole["unaffected"]] == ["WN9-LAX"]


def test_the_request_amends_the_schedules_flights_and_adds_airports(plan):
    amended = {"flights": [{"id": "UA514-ORD", "exempt": True}], "airports": {"QQQ": [-75, 41]}}
    _, affected = plan(STORM | amended)
    assert {name: each["exempt"] for name, each in affected.items()} == {
        "UA512-ORD": False,
        "UA514-ORD": True,
        "OO7-ORD": False,
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["storm.json", "--date", "2026-07-01"], "give --schedule too"),
        (["-", "--schedule", "-"], "Only one"),
        (["storm.json", "--schedule", "none.csv"], "gives no flight"),
        (["list.json", "--schedule", "none.csv"], "must be a JSON object"),
    ],
)
def test_a_schedule_that_cannot_join_its_request_is_refused(afp, save, arguments, message):
    save("storm.json", STORM)
    save("list.json", [])
    save("none.csv", bts())
    outcome = afp("plan", *arguments)
    assert outcome.code == 1
    assert message in outcome.err


def test_a_schedule_joins_a_request_with_several_fcas(afp, save):
    rates = {key: value for key, value in STORM["fca"].items() if key != "geometry"}
    request = {"fcas": [rates | {"id": "A"}, rates | {"id": "B"}]}
    crossings = [{"fca_id": "B", "minutes_to_fca": 20}]
    flights = [
        {"id": name, "departure": "2026-07-01T18:10Z", "crossings": crossings} for name in "XY"
    ]
    files = save("two.json", request), "--schedule", save("day.json", flights)
    plan = json.loads(afp("plan", *files, "--output", "-").out)
    assert sorted(each["ground_delay_minutes"] for each in plan["initial"]["dispositions"]) == [
        0,
        2,
    ]


@pytest.mark.parametrize(
    "metered", [{"fca": {"airport": "lga"}}, {"fcas": [{}, {"airport": "LGA"}]}]
)
def test_an_arrival_board_takes_its_destination_from_the_request(tmp_path, metered):
    board = "flight,origin,origin_lat,origin_lon,sta\nUA1,QQQ,42,-88,20:00Z\nUA2,OWN,,,20:00Z\n"
    (tmp_path / "board.csv").write_text(board)
    (tmp_path / "gdp.json").write_text(json.dumps(metered | {"airports": {"OWN": [-88, 42]}}))
    request = load_request(tmp_path / "gdp.json", tmp_path / "board.csv", date=["2026-07-01"])
    first, second = request["flights"]
    assert (first["destination"], first["departure"]) == ("LGA", second["departure"])
    assert request["airports"] == {"QQQ": {"latitude": 42, "longitude": -88}, "OWN": [-88, 42]}


def test_flights_says_what_it_understood(afp, save):
    save("day.csv", "Vol,origin,destination,Heure,Porte\nAF1,CDG,NCE,2026-03-12T09:00+00:00,2\n")
    mapping = "--column", "id=Vol", "--column", "departure=Heure"
    outcome = afp("flights", "day.csv", *mapping, "--time-zone", "origin", "--ignore-offsets")
    assert outcome.err.splitlines()[5:9] == [
        "  departure: Heure (date with a time, local to the origin)",
        "  Not read: 'Porte'",
        "First flights:",
        "  AF1: CDG to NCE, departs 2026-03-12T08:00:00Z",
    ]
