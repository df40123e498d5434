import gzip
import json

import pytest

from afp.intake.decoding import decode_json
from tests.afp.intake.samples import read_errors, sample
from tests.harness.errors import ErrorLike

TEXT = json.dumps(sample(), ensure_ascii=False, indent=2)


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_is_read(encoding, mark):
    assert decode_json((mark + TEXT).encode(encoding)) == sample()


@pytest.mark.parametrize(
    "text", [TEXT.replace("\n", "\r\n"), f"\n\n{TEXT}\r\n\x1a", f"\ufeff\ufeff{TEXT}\0\0"]
)
def test_line_ends_and_padding_change_nothing(text):
    assert decode_json(text.encode()) == sample()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b" \n", "empty"),
        (b'{"fca":', "ends before the JSON does"),
        (b'{"a": 1,\n}', "line 2, column 1: JSON allows no comma before }"),
        (b'{// why\n"a": 1}', "no comments"),
        (b"{'a': 1}", "straight double quotes"),
        (TEXT.encode("cp1252"), "line 2 has the byte 0xFC. Save the file as UTF-8"),
        (gzip.compress(TEXT.encode()), "gzip"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"a":' * 100_000 + b"1" + b"}" * 100_000, "nested too deeply"),
        (b"9" * 10_000, "thousands of digits"),
        (b"[" + b"{}," * 2_000_000 + b"1]", "is too large"),
        (b"{" + b'"k":1,' * 200_000 + b'"k":1}', "far more fields"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_body_that_is_not_usable_json_gets_its_cause(body, cause):
    error = read_errors(body)[""]
    assert cause in error.detail
    assert (error.code == "invalid_json") == (len(body) < 1_000_000)


def test_syntax_error_has_its_position():
    assert read_errors(b'{"a": 1,\n}') == {"": ErrorLike("invalid_json", line=2, column=1)}


@pytest.mark.parametrize("name", ["storm", r"\u003a"])
def test_a_repeated_key_is_refused_and_not_overwritten(name):
    text = TEXT.replace("Zürich's storms", name).replace('"DL2",', '"DL2", "minutes_to_fca": 9,')
    expected = ErrorLike("duplicate", flight_id="DL2", value="minutes_to_fca")
    assert read_errors(text.encode()) == {"/flights/1/minutes_to_fca": expected}
