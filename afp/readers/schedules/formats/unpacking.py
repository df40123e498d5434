"""Finding the tables in a file, inside any gzip or zip. The format is told by its content."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, cast

from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import Remedy, ScheduleError, ScheduleTooLargeError
from afp.readers.schedules.formats import delimited, parquet, records, slot_lists, workbook
from afp.readers.schedules.formats.expansion import Quotas
from afp.readers.schedules.options import ReadingOptions
from afp.text_files import BOM_ENCODINGS, DEFAULT_CODE_PAGE, detect_encoding

MEGABYTE = 2**20
MAX_UNPACKED_BYTES = 512 * MEGABYTE
MAX_WORKBOOK_BYTES = 128 * MEGABYTE
MAX_JSON_BYTES = 64 * MEGABYTE
MAX_PARQUET_BYTES = 64 * MEGABYTE
MAX_MEMBERS = 100
MAX_NESTING = 2

DAMAGE = (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error)

_SAMPLE_BYTES = 2**16
# What Windows, DOS and older Macs save text in, with the commonest first.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "cp1257", "cp1255", "cp1256", "cp874"),
    *("cp932", "gbk", "cp949", "cp950", "cp850", "cp866", "mac-roman"),
)
_FOREIGN_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old-style (.xls) or password-protected workbook",
    b"%PDF": "a PDF document",
    b"SQLite format": "an SQLite database",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
}
# The header record of an SSIM file or, in an extract, a flight leg record. The quantifiers are
# possessive, because backtracking over a run of line breaks takes exponential time.
_SSIM = re.compile(
    r"\s*1AIRLINE STANDARD SCHEDULE"
    r"|(?:[^\r\n]*+[\r\n]++){0,12}?3.{13}(?:\d\d[A-Z]{3}\d\d){2}[1-7 ]{7}"
)
_DOCUMENT_SUFFIXES = {".html", ".htm", ".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".xml"}


@dataclass(frozen=True, slots=True)
class Table:
    """Rows of text. Each call of `rows` gives an independent iterator from the top.

    Attributes:
        name: The sheet, the file in an archive or the list in JSON; empty if there is no other.
        format: `csv`, `xlsx`, `json`, `parquet` or `slot list`.
        first_row: The number that messages give the first row.
        encoding: That of a text file.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    format: str
    first_row: int = 1
    encoding: str | None = None


class _Cursor(io.RawIOBase):
    """A reading position of its own on a shared file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._file.seek(self._position)
        self._position = self._file.seek(offset, whence)
        return self._position

    def readinto(self, buffer: "memoryview | bytearray") -> int:  # type: ignore[override]
        self._file.seek(self._position)
        data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def find_tables(file: IO[bytes], options: ReadingOptions, quotas: Quotas) -> list[Table]:
    """List the tables in a seekable file: one, or a workbook's sheets, or an archive's files."""
    size = file.seek(0, io.SEEK_END)
    _check_size(size, MAX_UNPACKED_BYTES, "The file is")
    return _tables(lambda: io.BufferedReader(_Cursor(file), 2**16), "", size, options, quotas, 0)


def _tables(
    reopen: delimited.Opener,
    name: str,
    size: int,
    options: ReadingOptions,
    quotas: Quotas,
    depth: int,
) -> list[Table]:
    start = reopen().read(4096)
    if start.startswith(b"\x1f\x8b"):
        _check_depth(depth)
        unpack = partial(_gunzip, reopen)
        return _tables(unpack, name, _unpacked_size(unpack, quotas), options, quotas, depth + 1)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped_tables(reopen, options, quotas, depth)
    if start.startswith(parquet.MAGIC):
        _check_size(size, MAX_PARQUET_BYTES, "The Parquet file is")
        records_of = partial(parquet.rows, reopen().read(), MAX_UNPACKED_BYTES, quotas)
        return [Table(name, records_of, "parquet", first_row=0)]
    for magic, kind in _FOREIGN_FORMATS.items():
        if start.startswith(magic):
            raise _foreign(kind)
    if start[257:262] == b"ustar":
        raise _foreign("a tar archive")
    encoding = _choose_encoding(reopen, options)
    text = start.decode(encoding, "replace")
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text)) > len(text) / 20:
        raise ScheduleError("The file is not text. Give CSV, TSV, xlsx, JSON or Parquet.")
    if records.is_json(text):
        _check_size(size, MAX_JSON_BYTES, "The JSON is")
        lists = records.parse(reopen().read(), encoding, options.columns.values(), quotas)
        return [
            Table(":".join(filter(None, [name, path])), rows, "json", 0, encoding)
            for path, rows in lists
        ]
    if text.lstrip().startswith(slot_lists.TITLE):
        return [Table(name, partial(slot_lists.rows, reopen, encoding), "slot list", 1, encoding)]
    if _SSIM.match(text):
        raise ScheduleError(
            "The file is an IATA SSIM schedule, which is not read. Export its flight legs from "
            "your scheduling system as CSV or xlsx, with the columns carrier, flight_number, "
            "origin, destination, departure, operating_days, valid_from and valid_to.",
            Remedy("Then choose the day to read", "date", "2026-07-01"),
        )
    return [Table(name, partial(delimited.rows, reopen, encoding), "csv", 1, encoding)]


def _choose_encoding(reopen: delimited.Opener, options: ReadingOptions) -> str:
    """Return the byte-order mark's encoding, else `options.encoding`, else the detected one."""
    stream = reopen()
    sample = chunk = stream.read(_SAMPLE_BYTES)
    # Only non-ASCII bytes distinguish UTF-8 from a code page, and the first may be in the last row.
    while chunk and chunk.isascii():
        chunk = stream.read(_SAMPLE_BYTES)
    sample = chunk + stream.read(_SAMPLE_BYTES) or sample
    encoding = detect_encoding(sample, _find_code_page(sample, options.columns.values()))
    return encoding if encoding in BOM_ENCODINGS else options.encoding or encoding


def _find_code_page(sample: bytes, column_names: Iterable[str]) -> str:
    """Return the first code page in which `sample` contains the non-ASCII `column_names`."""
    names = [name.strip().casefold() for name in column_names if not name.isascii()]
    for code_page in _CODE_PAGES:
        if all(name in sample.decode(code_page, "replace").casefold() for name in names):
            return code_page
    return DEFAULT_CODE_PAGE


def _gunzip(reopen: delimited.Opener) -> IO[bytes]:
    return cast(IO[bytes], gzip.GzipFile(mode="rb", fileobj=reopen()))


def _unpacked_size(unpack: delimited.Opener, quotas: Quotas) -> int:
    """Count by unpacking, before any row is parsed: the size that gzip records can be false."""
    size, stream = 0, unpack()
    while chunk := stream.read(MEGABYTE):
        size += len(chunk)
        _check_size(size, MAX_UNPACKED_BYTES, "The archive unpacks to")
        quotas.unpacked_bytes.check(size)
    return size


def _zipped_tables(
    reopen: delimited.Opener, options: ReadingOptions, quotas: Quotas, depth: int
) -> list[Table]:
    try:
        archive = zipfile.ZipFile(reopen())
    except (NotImplementedError, OSError, ValueError) as error:
        raise zipfile.BadZipFile(error) from error
    # Zip reading stops at each file's recorded size, so these sums can be trusted.
    size = sum(member.file_size for member in archive.infolist())
    if "xl/workbook.xml" in archive.namelist():
        _check_size(size, MAX_WORKBOOK_BYTES, "The workbook unpacks to")
        quotas.unpacked_bytes.check(size)
        return [Table(title, rows, "xlsx") for title, rows in workbook.sheets(reopen(), quotas)]
    if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise _foreign("an office document other than an xlsx workbook")
    _check_size(size, MAX_UNPACKED_BYTES, "The archive unpacks to")
    quotas.unpacked_bytes.check(size)
    _check_depth(depth)
    members = [member for member in archive.infolist() if _may_hold_flights(member)]
    if len(members) > MAX_MEMBERS:
        raise ScheduleTooLargeError(f"The archive holds more than {MAX_MEMBERS} files.")
    members = [member for member in members if member.filename == options.sheet] or members
    # Unpack a nested archive only if it is the sole file. Several could each reach the size limit.
    depth = depth + 1 if len(members) == 1 else MAX_NESTING
    return [
        table
        for member in members
        for table in _tables(
            partial(_unzip, archive, member),
            member.filename,
            member.file_size,
            options,
            quotas,
            depth,
        )
    ]


def _unzip(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise ScheduleError("The zip archive is protected by a password. Unpack it first.")
    # Only deflate is unpacked a piece at a time.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ScheduleError("The zip archive is not compressed by deflate. Unpack it first.")
    try:
        return archive.open(member)
    except (NotImplementedError, OSError, ValueError) as error:
        raise zipfile.BadZipFile(error) from error


def _may_hold_flights(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return not (
        member.filename.endswith("/")
        or path.suffix.lower() in _DOCUMENT_SUFFIXES
        or any(part.startswith((".", "__MACOSX")) for part in path.parts)
    )


def _check_size(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise ScheduleTooLargeError(f"{subject} more than the limit of {limit // MEGABYTE} MB.")


def _check_depth(depth: int) -> None:
    if depth >= MAX_NESTING:
        raise ScheduleError("The archive holds further archives. Unpack it first.")


def _foreign(kind: str) -> ScheduleError:
    return ScheduleError(
        f"The file is {kind}. Save it as CSV, TSV, xlsx, JSON or Parquet, plain or in gzip or zip."
    )
