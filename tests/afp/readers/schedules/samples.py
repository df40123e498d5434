"""Small schedules in the layouts that people have, and a short way to read one."""

import io
import zipfile

import openpyxl

from afp.readers.schedules.options import parse_options
from afp.readers.schedules.reading import read_schedule

OWN = """id,carrier,origin,destination,departure,minutes_to_fca,exempt
UA512,UA,ORD,EWR,2026-07-01T13:10:00-05:00,31.5,false
Zürich 7,LX,MSP,LGA,2026-07-01T17:45:00Z,65,true
"""
OWN_FLIGHTS = [
    {
        "id": "UA512",
        "carrier": "UA",
        "origin": "ORD",
        "destination": "EWR",
        "departure": "2026-07-01T18:10:00Z",
        "minutes_to_fca": 31.5,
        "exempt": False,
    },
    {
        "id": "Zürich 7",
        "carrier": "LX",
        "origin": "MSP",
        "destination": "LGA",
        "departure": "2026-07-01T17:45:00Z",
        "minutes_to_fca": 65,
        "exempt": True,
    },
]
BTS_HEADER = "FL_DATE,OP_UNIQUE_CARRIER,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CANCELLED"


def bts(*rows):
    return "\n".join([BTS_HEADER, *rows]) + "\n"


def rows(names, *lines, departure="2026-03-12T09:00Z"):
    """Flights F0, F1 and so on from Denver to Seattle, with further columns."""
    flights = (f"F{n},DEN,SEA,{departure},{line}\n" for n, line in enumerate(lines))
    return f"id,origin,destination,departure,{names}\n" + "".join(flights)


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_schedule(io.BytesIO(data), parse_options(**options))


def departures(content, **options):
    return [flight["departure"] for flight in read(content, **options).flights]


def ids(content, **options):
    return [flight["id"] for flight in read(content, **options).flights]


def reasons(content, **options):
    return {skipped.row: skipped.reason for skipped in read(content, **options).skipped}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def parquet(records):
    from pyarrow import Table
    from pyarrow.parquet import write_table

    buffer = io.BytesIO()
    write_table(Table.from_pylist(records), buffer)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()
