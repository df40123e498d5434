from datetime import datetime

import pytest

from afp.exports.spreadsheet import csv_bytes
from app.web.parameters import prefers_csv


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1"])
def test_text_that_a_spreadsheet_would_run_stays_text(text):
    assert csv_bytes(["id"], [[text]]).decode() == f"id\r\n'{text}\r\n"


def test_other_values_are_written_plainly():
    row = [-1.5, True, None, datetime.fromisoformat("2026-07-01T14:00-04:00"), 'a,"b"']
    assert csv_bytes([], [row]) == b'\r\n-1.5,true,,2026-07-01T18:00:00Z,"a,""b"""\r\n'


def test_text_beyond_ascii_gets_a_byte_order_mark():
    assert csv_bytes(["id"], [["Zürich"]]) == "id\r\nZürich\r\n".encode("utf-8-sig")


@pytest.mark.parametrize(
    ("accept", "csv"),
    [
        ("text/csv", True),
        ("Text/CSV; charset=utf-8, */*", True),
        ("application/json;q=0.5, text/csv", True),
        ("application/json, text/csv", False),
        ("text/csv;q=0", False),
        ("*/*", False),
        ("", False),
    ],
)
def test_the_accept_header_chooses(accept, csv):
    assert prefers_csv(accept) is csv


def test_a_semicolon_is_quoted():
    assert csv_bytes(["id", "cost"], [["a;=1+1", 2]]) == b'"id","cost"\r\n"a;=1+1","2"\r\n'
