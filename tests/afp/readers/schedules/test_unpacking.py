import gzip
import json
import tracemalloc
from datetime import date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from afp.readers.schedules import reading
from afp.readers.schedules.errors import ScheduleError, ScheduleTooLargeError
from afp.readers.schedules.formats import unpacking
from tests.afp.readers.schedules.samples import (
    BTS_HEADER,
    OWN,
    OWN_FLIGHTS,
    bts,
    departures,
    read,
    workbook,
    zipped,
)

CELLS = [line.split(",") for line in OWN.splitlines()]
SAVED_AS = {
    "UTF-8 with a mark": OWN.encode("utf-8-sig"),
    "UTF-16 with tabs": OWN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": OWN.encode("utf-16-be"),
    "decomposed accents": OWN.replace("ü", "u\u0308"),
    "semicolons and decimal commas": OWN.replace(",", ";").replace(".", ","),
    "a title that has commas": "Wednesday, 1 July, 2026\n" + OWN.replace(",", ";"),
    "cp1252": OWN.encode("cp1252"),
    "a sep= line": "sep=|\r\n" + OWN.replace(",", "|"),
    "carriage returns": OWN.replace("\n", "\r"),
    "padded cells": OWN.replace(",", " , "),
    "gzip": gzip.compress(OWN.encode()),
    "zip with notes": zipped({"readme.html": "<p>", "__MACOSX/._a.csv": "\0", "a.csv": OWN}),
    "gzip in zip": zipped({"a.csv.gz": gzip.compress(OWN.encode())}),
    "xlsx beside a sheet of notes": workbook(Notes=[["Made in July"]], Flights=CELLS),
    "xlsx in gzip": gzip.compress(workbook(Flights=CELLS)),
    "a JSON list": json.dumps(OWN_FLIGHTS, indent=2),
    "our own answer": json.dumps({"flights": OWN_FLIGHTS, "skipped": []}).encode("utf-16"),
    "JSON lines": "\n".join(map(json.dumps, OWN_FLIGHTS)),
    "JSON in zip": zipped({"a.json": json.dumps(OWN_FLIGHTS)}),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_however_it_is_saved_it_gives_the_same_flights(content):
    schedule = read(content)
    assert (schedule.flights, schedule.skipped) == (OWN_FLIGHTS, [])


def test_a_workbooks_dates_times_and_numbers():
    rows = [
        BTS_HEADER.split(","),
        [date(2015, 1, 2), "AA", 1, "JFK", "LAX", 5, 0],
        [datetime.fromisoformat("2015-01-02"), "AA", 2.0, "JFK", "LAX", time(8, 55), False],
        [42006, "AA", 3, "JFK", "LAX", 2400],
    ]
    assert departures(workbook(Sheet=rows)) == [
        "2015-01-02T05:05:00Z",
        "2015-01-02T13:55:00Z",
        "2015-01-03T05:00:00Z",
    ]


ENCODINGS = ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "utf-32-be"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["é", "España", "Tromsø", "São", "Å1", "€5", "£", "Aß", "Île"])
def test_a_short_file_with_one_non_ascii_character(name, encoding):
    schedule = read(f"id,departure,minutes_to_fca\n{name},2026-07-01T18:00Z,5".encode(encoding))
    assert (schedule.flights[0]["id"], schedule.reading.encoding) == (name, encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16-le"])
@pytest.mark.parametrize("offset", [2**16 - 1, 2**16, 300_000])
def test_the_first_non_ascii_character_may_be_in_the_last_row(encoding, offset):
    start = "id,departure,minutes_to_fca\n".ljust(offset, "\n")
    content = gzip.compress(f"{start}é1,2026-07-01T18:00Z,5\n".encode(encoding))
    assert read(content).flights[0]["id"] == "é1"


def test_names_in_an_assumed_code_page_get_a_warning():
    content = "id,departure,minutes_to_fca\nЮД1,2026-07-01T18:00Z,5\n".encode("cp1251")
    [warning] = read(content).warnings
    assert "'ÞÄ1'" in warning and "--encoding" in warning
    schedule = read(content, encoding="cp1251")
    assert (schedule.flights[0]["id"], schedule.warnings) == ("ЮД1", [])


def test_undecodable_bytes_matter_only_in_cells_that_are_used():
    start = "id,departure,minutes_to_fca,remark\n".encode("utf-8-sig")
    assert len(read(start + b"A,2026-07-01T18:00Z,5,Z\xfcrich").flights) == 1
    with pytest.raises(ScheduleError, match="cannot be decoded"):
        read(start + b"Z\xfcrich,2026-07-01T18:00Z,5,")


@pytest.mark.parametrize(
    "content", [workbook(a=CELLS[:2], b=CELLS), zipped({"a": OWN.split("Z")[0], "b": OWN})]
)
def test_of_several_tables_the_user_chooses(content):
    with pytest.raises(ScheduleError, match="Several tables hold flights: 'a', 'b'"):
        read(content)
    assert read(content, sheet="b").flights == OWN_FLIGHTS


REFUSED = {
    "cut short": gzip.compress(OWN.encode())[:-12],
    "damaged": zipped({"a.csv": OWN})[:-30],
    "holds no table": zipped({}),
    "further archives": gzip.compress(gzip.compress(gzip.compress(OWN.encode()))),
    "workbook is damaged": zipped({"xl/workbook.xml": "<"}),
    r"\.xls": b"\xd0\xcf\x11\xe0" + bytes(100),
    "SSIM": "1AIRLINE STANDARD SCHEDULE DATA SET".ljust(200) + "\n",
    "IATA SSIM": "3 XX   120101J01MAR2628MAR261234567 DEN09000900-0700  SEA11001100-0800\n",
    "not text": bytes(range(32)) * 10,
    "Row 2 has a quote": OWN.replace("UA512", '"UA512'),
    "Not valid JSON at line 1": json.dumps(OWN_FLIGHTS)[:-5],
    "Item 2 of the JSON": json.dumps([OWN_FLIGHTS[0], 7]),
    "no list of flights": json.dumps({"id": {"0": "A"}, "departure": {"0": "B"}}),
}


@pytest.mark.parametrize(("cause", "content"), REFUSED.items(), ids=REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(cause, content):
    with pytest.raises(ScheduleError, match=cause):
        read(content)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_an_archive_past_the_limit_is_refused_before_any_row_is_read(monkeypatch, pack):
    monkeypatch.setattr(unpacking, "MAX_UNPACKED_BYTES", unpacking.MEGABYTE)
    with pytest.raises(ScheduleTooLargeError, match="unpacks to more than the limit of 1 MB"):
        read(pack(b'"not even a table' * 100_000))


def test_a_line_without_end_is_refused():
    with pytest.raises(ScheduleTooLargeError, match="Row 4 is longer"):
        read(OWN + "x" * 3_000_000)


def test_too_many_flights_are_refused_with_the_way_out(monkeypatch):
    monkeypatch.setattr(reading, "MAX_FLIGHTS", 1)
    with pytest.raises(ScheduleTooLargeError, match="limit of 1 flights") as refusal:
        read(OWN)
    assert refusal.value.remedy.option == "date"


def test_rows_on_other_days_are_not_held():
    def peak(other_rows):
        others = (f"2015-01-03,AA,{n},JFK,LAX,900,0" for n in range(other_rows))
        content = gzip.compress(bts("2015-01-02,AA,1,JFK,LAX,900,0", *others).encode() + pad)
        tracemalloc.start()
        try:
            assert len(read(content, date=["2015-01-02"]).flights) == 1
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    # Blank lines fill the reader's buffers alike in both runs.
    pad = (b" " * 100_000 + b"\n") * 30
    read(OWN)
    assert peak(20_000) < 1.2 * peak(200)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.sampled_from([*SAVED_AS.values(), bts("1/13/2015 12:00:00 AM,AA,1,JFK,LAX,855.0,0")]),
    st.floats(0, 1),
    st.integers(0, 3),
    st.binary(max_size=3) | st.sampled_from([b'"', b"\n", b",", b"9" * 5000, "²".encode()]),
)
def test_a_spoilt_file_is_read_or_refused_and_never_crashes(content, where, cut, junk):
    data = content.encode() if isinstance(content, str) else content
    at = int(where * len(data))
    try:
        flights = read(data[:at] + junk + data[at + cut :]).flights
    except ScheduleError as refusal:
        assert refusal.cause.encode()
    else:
        assert len({flight["id"] for flight in flights}) == len(flights)
