"""Small files that expand to a great deal of data."""

import gzip
import io
import json
import zipfile

import pyarrow
import pytest
from pyarrow.parquet import write_table

from afp.readers.schedules import reading
from afp.readers.schedules.errors import ScheduleError, ScheduleTooLargeError
from afp.readers.schedules.formats import delimited
from afp.readers.schedules.formats import workbook as workbook_format
from afp.readers.schedules.formats.expansion import Quotas
from tests.afp.readers.schedules.samples import OWN, OWN_FLIGHTS, read, workbook, zipped

SHEET = "xl/worksheets/sheet1.xml"
STRINGS_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


@pytest.fixture
def small_limits(monkeypatch):
    """Divide the limits by 100, so that files reach them quickly."""

    def build_quotas(stored_bytes):
        quotas = Quotas(stored_bytes)
        for quota in vars(quotas).values():
            quota.limit //= 100
        return quotas

    monkeypatch.setattr(reading, "Quotas", build_quotas)
    monkeypatch.setattr(workbook_format, "MAX_BUFFERED_ELEMENTS", 5000)
    monkeypatch.setattr(workbook_format, "MAX_PART_READS", 50)
    monkeypatch.setattr(delimited, "MAX_LINES", 40_000)


def build_workbook(xml, before="</sheetData>", part=SHEET, strings="", encoding="utf-8"):
    """Return a workbook of OWN_FLIGHTS, with `xml` inserted into one part."""
    content = workbook(Flights=[line.split(",") for line in OWN.splitlines()])
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    if strings:
        override = f'<Override PartName="/strings.xml" ContentType="{STRINGS_TYPE}"/>'
        types = parts["[Content_Types].xml"]
        parts["[Content_Types].xml"] = types.replace("<Override", override + "<Override", 1)
        parts["strings.xml"] = f'<sst xmlns="{NAMESPACE}">{strings}</sst>'
    return zipped(parts | {part: parts[part].replace(before, xml + before, 1).encode(encoding)})


def build_parquet(row_count, **columns):
    buffer = io.BytesIO()
    empty = dict.fromkeys(("id", "departure", "minutes_to_fca"), pyarrow.nulls(row_count))
    write_table(pyarrow.table(empty | columns), buffer, compression="zstd", store_schema=False)
    return buffer.getvalue()


def build_repeated_text(row_count, length):
    return pyarrow.DictionaryArray.from_arrays([0] * row_count, ["x" * length])


ALIASED_SHEET = f'<sheet xmlns:r="{RELATIONSHIPS}" name="a" sheetId="2" r:id="rId1"/>'
WIDE_RECORD = json.dumps(OWN_FLIGHTS[0] | {f"key{index}": 1 for index in range(400)})
JSON_CELL = 'A,2026-07-01T18:00Z,"[' + "1," * 1000 + '1]"\n'
EXPANDING_FILES = {
    "gzip": (lambda: gzip.compress(OWN.encode() + b"\n" * 400_000), "335,544 bytes"),
    "zip": (lambda: zipped({"a.csv": OWN + "\n" * 400_000}), "335,544 bytes"),
    "wide row": (lambda: OWN + "," * 16_384, "Row 4 has more than the limit of 16,384 cells"),
    "quoted lines": (lambda: OWN + '"' + "\n" * 40_000 + '"', "40,000 lines"),
    "JSON in cells": (
        lambda: gzip.compress(f"id,departure,route\n{JSON_CELL * 50}".encode()),
        "JSON values",
    ),
    "JSON files": (
        lambda: zipped(dict.fromkeys("ab", "[{}" + ",{}" * 25_000 + "]")),
        "JSON values",
    ),
    "sparse JSON": (lambda: f"[{WIDE_RECORD}" + ",{}" * 200 + "]", "50,000 cells"),
    "rows": (lambda: build_workbook("<row/>" * 20_000), "10,000 XML elements"),
    "far column": (lambda: build_workbook('<row><c r="XFD1"/></row>' * 9), "50,000 cells"),
    "attribute": (lambda: build_workbook(f'<row a="{"x" * 100_000}"/>'), "sheet1.xml is larger"),
    "styles": (lambda: build_workbook("<xf/>" * 9000, "</cellXfs>", "xl/styles.xml"), "styles.xml"),
    "sheets": (
        lambda: build_workbook(ALIASED_SHEET * 60, "</sheets>", "xl/workbook.xml"),
        "sheets",
    ),
    "shared strings": (lambda: build_workbook("", strings="<si/>" * 2000), "10,000 XML elements"),
    "one shared string": (
        lambda: build_workbook(
            "<row>" + '<c t="s"><v>0</v></c>' * 400 + "</row>",
            strings=f"<si><t>{'x' * 1000}</t></si>",
        ),
        "335,544 bytes",
    ),
    "Parquet nulls": (lambda: build_parquet(20_000), "50,000 cells"),
    "Parquet list": (lambda: build_parquet(1, extra=[[None] * 60_000]), "50,000 cells"),
    "Parquet text": (lambda: build_parquet(9, extra=build_repeated_text(9, 10**5)), "unpacks to"),
}


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize(("build", "expected"), EXPANDING_FILES.values(), ids=EXPANDING_FILES)
def test_a_file_that_expands_is_rejected_with_the_limit(build, expected):
    with pytest.raises(ScheduleTooLargeError, match=expected):
        read(build())


def test_the_default_limits_reject_a_row_of_a_million_empty_cells():
    with pytest.raises(ScheduleTooLargeError, match="limit of 500,000 XML elements"):
        read(build_workbook(f"<row>{'<c/>' * 10**6}</row>"))


def test_rows_that_are_formatted_to_the_last_column_are_read():
    content = build_workbook(f"<row>{'<c/>' * 16_384}</row>" * 3)
    assert read(content).flights == OWN_FLIGHTS


@pytest.mark.usefixtures("small_limits")
def test_text_in_a_parquet_list_is_measured_before_it_is_decoded(monkeypatch):
    lists = pyarrow.ListArray.from_arrays([0, 9], build_repeated_text(9, 10**5))
    monkeypatch.delattr(pyarrow.parquet.ParquetFile, "iter_batches")
    with pytest.raises(ScheduleTooLargeError, match="unpacks to"):
        read(build_parquet(1, extra=lists))


def test_parquet_lists_and_maps_of_text_are_read():
    alternates = [{"id": "north", "extra_minutes": 3}]
    table = pyarrow.Table.from_pylist([each | {"alternates": alternates} for each in OWN_FLIGHTS])
    map_type = pyarrow.map_(pyarrow.string(), pyarrow.string())
    table = table.append_column("tags", pyarrow.array([[("a", "b")], None], map_type))
    buffer = io.BytesIO()
    write_table(table.append_column("notes", [[["a", None], []]]), buffer, row_group_size=1)
    assert [each["alternates"] for each in read(buffer.getvalue()).flights] == [alternates] * 2


def test_the_limits_grow_with_the_stored_size():
    limits = [quota.limit for quota in vars(Quotas(10**7)).values()]
    assert limits == [2 * 10**9, 10**9, 5 * 10**7, 5 * 10**7]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_workbook_with_entities_is_rejected(encoding):
    doctype = '<!DOCTYPE worksheet [<!ENTITY cell "<c/>">]>'
    with pytest.raises(ScheduleError, match="DOCTYPE"):
        read(build_workbook(doctype, "<worksheet", encoding=encoding))


@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
def test_leading_blank_lines_are_skipped(line_break):
    assert read(line_break * 45 + OWN).flights == OWN_FLIGHTS
    with pytest.raises(ScheduleError, match="The file is empty"):
        read(gzip.compress(line_break.encode() * 100_000))
