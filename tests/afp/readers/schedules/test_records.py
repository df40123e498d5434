import json
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from afp.readers.schedules.errors import ScheduleError
from tests.afp.readers.schedules.samples import OWN_FLIGHTS, ids, parquet, read

LEG = {"id": "A", "origin": "KDEN", "destination": "KSEA", "departure": "2026-03-12T09:00:00Z"}
NESTED = {
    "id": "A",
    "origin": {"icao": "KDEN"},
    "to": {"airport": {"icao": "KSEA"}},
    "times": {"out": "2026-03-12T09:00:00Z"},
}
MAPPING = ["origin=origin.icao", "destination=to.airport.icao", "departure=times.out"]


@pytest.mark.parametrize(
    "document",
    [
        [NESTED],
        {"count": 1, "results": [NESTED]},
        {"links": [{"next": "page 2"}], "data": {"board": {"items": [NESTED]}}},
    ],
)
def test_nested_keys_are_mapped_by_dotted_paths_wherever_the_list_is(document):
    assert read(json.dumps(document), column=MAPPING).flights == [LEG]


def test_a_path_may_lead_into_a_list():
    content = json.dumps([LEG | {"destination": None, "legs": [{"to": "KBOI"}, {"to": "KSEA"}]}])
    assert read(content, column=["destination=legs.1.to"]).flights == [LEG]


def test_of_several_lists_the_user_chooses():
    content = json.dumps({"arrivals": [LEG], "departures": [LEG | {"id": "B"}]})
    with pytest.raises(ScheduleError, match="'arrivals', 'departures'"):
        read(content)
    assert ids(content, sheet="departures") == ["B"]


def test_a_flights_own_objects_and_lists_stay_whole():
    route = {"type": "LineString", "coordinates": [[-104.7, 39.9], [-122.3, 47.4]]}
    flight = LEG | {"route": route, "alternates": [{"id": "n", "extra_minutes": 3}]}
    assert read(json.dumps(flight)).flights == [flight]


def test_parquet_is_read_with_its_structs_as_dotted_paths():
    assert read(parquet(OWN_FLIGHTS)).flights == OWN_FLIGHTS
    assert read(parquet([NESTED]), column=MAPPING).flights == [LEG]
    with pytest.raises(ScheduleError, match="Parquet file is damaged or cut short"):
        read(parquet(OWN_FLIGHTS)[:-20])


def test_parquet_times_keep_their_zone():
    departure = datetime(2026, 3, 12, 3, tzinfo=ZoneInfo("America/Denver"))
    assert read(parquet([LEG | {"departure": departure}])).flights == [LEG]


def test_parquet_without_its_extra_says_what_to_install(monkeypatch):
    content = parquet([LEG])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ScheduleError, match=r"\[parquet\]"):
        read(content)
