"""Finding the tables in a NASR subscription: a zip, a zip inside it, or a folder."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from afp.navigation.errors import NavdataError

TABLES = ("FIX_BASE", "NAV_BASE", "AWY_BASE", "APT_BASE", "CDR", "PFR_BASE")
MAX_FOLDER_ENTRIES = 20_000
MAX_FILE_MB = 256

_MAX_ZIP_DEPTH = 3
_TABLE_OF_FILE = {f"{table}.CSV": table for table in TABLES}
# zipfile raises RuntimeError for an encrypted file, and a subclass for an unknown compression.
_UNREADABLE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)

_Opener = Callable[[], IO[bytes]]


class TableFile(NamedTuple):
    """One copy of a table.

    Attributes:
        table: Which of `TABLES` it is.
        location: Its path, through any zips, for messages.
        content: Its bytes.
    """

    table: str
    location: str
    content: bytes


def list_files(source: Path) -> list[Path]:
    """The source itself, or the tables and zips at any depth in it if it is a folder.

    Raises:
        NavdataError: The source does not exist, or is a folder with too many files to search.
    """
    with reading(source):
        if not source.exists():
            raise NavdataError(f"There is no navigation data at {source}: the path does not exist")
        if not source.is_dir():
            if not source.is_file() or not _is_zip(source):
                raise NavdataError(f"{source} is neither a folder nor a complete zip file")
            return [source]
        found: list[Path] = []
        entries = 0
        for folder, folders, names in os.walk(source, followlinks=True):
            entries += len(folders) + len(names)
            if entries > MAX_FOLDER_ENTRIES:
                raise NavdataError(
                    f"{source} has more than {MAX_FOLDER_ENTRIES:,} files, too many to search "
                    "for navigation data"
                )
            # Kubernetes keeps a second copy of mounted files in hidden folders.
            folders[:] = [name for name in folders if not name.startswith(".")]
            found += (Path(folder, name) for name in names if _is_wanted(name))
        # Links may lead to one file by several paths.
        return sorted({path.resolve(): path for path in sorted(found) if path.is_file()}.values())


def read_tables(source: Path, files: list[Path]) -> list[TableFile]:
    """Every copy of the tables in the files that `list_files` gave, with unpacked copies first.

    Raises:
        NavdataError: A file is damaged, too large or not readable.
    """
    if files == [source]:
        with reading(source), source.open("rb") as file:
            return _in_zip(str(source), file, depth=1)
    return _among({str(path): partial(_open, path) for path in files}, depth=0)


@contextmanager
def reading(location: Path | str) -> Iterator[None]:
    """Turn a failure to read a file into a `NavdataError` that names it."""
    try:
        yield
    except _UNREADABLE as error:
        cause = getattr(error, "strerror", None) or error
        raise NavdataError(f"{location} cannot be read ({cause})") from None


def _among(files: dict[str, _Opener], depth: int) -> list[TableFile]:
    found = [
        TableFile(table, location, _content(location, opener))
        for location, opener in files.items()
        if (table := _TABLE_OF_FILE.get(_base_name(location)))
    ]
    zips = [location for location in files if _base_name(location).endswith(".ZIP")]
    # The full subscription also has large zips of other formats. They are opened as a last resort.
    for location in sorted(zips, key=lambda location: "CSV" not in _base_name(location)):
        is_complete = len({file.table for file in found}) == len(TABLES)
        is_likely = any(word in _base_name(location) for word in ("CSV", "NASR", "SUBSCRIPTION"))
        if depth < _MAX_ZIP_DEPTH and (is_likely or not is_complete):
            with reading(location), files[location]() as file:
                # Seeking in a compressed file is slow, so a zip in a zip is read into memory.
                archive = io.BytesIO(_content(location, files[location])) if depth else file
                if is_likely or zipfile.is_zipfile(archive):
                    found += _in_zip(location, archive, depth + 1)
    return found


def _in_zip(location: str, file: IO[bytes], depth: int) -> list[TableFile]:
    with zipfile.ZipFile(file) as archive:
        names = sorted(filter(_is_wanted, archive.namelist()))
        return _among({f"{location}/{name}": partial(archive.open, name) for name in names}, depth)


def _content(location: str, opener: _Opener) -> bytes:
    with reading(location), opener() as file:
        content = file.read((MAX_FILE_MB << 20) + 1)
    if len(content) > MAX_FILE_MB << 20:
        raise NavdataError(f"{location} is larger than the limit of {MAX_FILE_MB} MB")
    return content


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_zip(path: Path) -> bool:
    # Given a path, is_zipfile would hide a lack of permission.
    with path.open("rb") as file:
        return zipfile.is_zipfile(file)


def _is_wanted(path: str) -> bool:
    name = _base_name(path)
    # macOS adds a file "._NAME" for each file that it zips or copies.
    return name in _TABLE_OF_FILE or (name.endswith(".ZIP") and not name.startswith("._"))


def _base_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2].upper()
