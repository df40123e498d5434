"""Reading an FCA's geometry, floor and ceiling from a GeoJSON, KML, KMZ or WKT file."""

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from afp.geography.geometry.area import Area
from afp.intake.decoding import decode_json
from afp.schema.errors import InvalidValueError, RequestError, ShapeError
from afp.schema.response import ShapeFile
from afp.schema.shapes.parts import MAX_TEXT_BYTES
from afp.schema.shapes.reading import read_shape
from afp.text_files import DEFAULT_CODE_PAGE, detect_encoding

_SUFFIXES = (".kml", ".geojson", ".json", ".wkt")
_SHAPEFILE = "an Esri shapefile"
_FOREIGN_FORMATS = {
    b"\x00\x00\x27\x0a": _SHAPEFILE,
    b"SQLite format": "a GeoPackage or another SQLite database",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text (RTF)",
}
# An allowlist of code pages, because Python's codecs include some that are no character sets.
_XML_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]{0,100}encoding=["']"""
    rb"((?:windows|cp)-?\d+|iso-?8859-\d+|shift[-_]jis|euc-\w\w|gb\w+|big5|koi8-\w)",
    re.IGNORECASE,
)


def read_shape_file(data: bytes) -> ShapeFile:
    """Read a GeoJSON, KML, KMZ or WKT file. The format is told by its content.

    Raises:
        RequestError: The file holds no shape that a request would accept.
    """
    try:
        shape = read_shape(_parse_content(_extract_text(data)))
        Area(shape)  # This checks the limits on its size and outline.
    except ValueError as error:
        cause = error if isinstance(error, InvalidValueError) else ShapeError(str(error))
        raise RequestError([cause.locate("", "The file")]) from None
    warnings = [f"The file {diagnostic}." for diagnostic in shape.diagnostics]
    altitudes, altitude_warning = shape.altitudes, None
    if altitudes.doubts:
        doubts = "; ".join(altitudes.doubts)
        altitude_warning = f"Check the file's altitudes ({altitudes.found}): {doubts}."
        warnings.append(altitude_warning)
    return ShapeFile(
        geometry=dict(shape),
        floor_ft=altitudes.feet.get("floor_ft"),
        ceiling_ft=altitudes.feet.get("ceiling_ft"),
        name=shape.name,
        warnings=warnings,
        altitude_warning=altitude_warning,
    )


def _parse_content(text: str) -> object:
    """Decoded JSON, or else the text itself."""
    start = text.lstrip("\ufeff \t\r\n")
    if not start:
        raise ValueError("is empty")
    if not start.startswith(("{", "[", "//", "/*")):
        return text
    value = decode_json(text.lstrip("\ufeff").encode(errors="replace"))
    return {"type": "FeatureCollection", "features": value} if isinstance(value, list) else value


def _extract_text(data: bytes) -> str:
    """A file's text. Raises ValueError, whose message is written to follow "The file"."""
    _check_size(data)
    if data.startswith(b"PK"):
        data = _unzip(data)
    for magic, kind in _FOREIGN_FORMATS.items():
        if data.startswith(magic):
            raise _foreign(kind)
    declaration = _XML_CODE_PAGE.match(data)
    encoding = detect_encoding(data, declaration[1].decode() if declaration else DEFAULT_CODE_PAGE)
    try:
        return data.decode(encoding, "replace")
    except LookupError:  # Coordinates are ASCII, so a wrong code page can garble only names.
        return data.decode(DEFAULT_CODE_PAGE, "replace")


def _unzip(data: bytes) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        member = _choose_member(archive)
        with archive.open(member) as file:
            unpacked = file.read(MAX_TEXT_BYTES + 1)
    except _UnsupportedFileError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError):
        raise ValueError("is a damaged KMZ or zip archive") from None
    _check_size(unpacked)
    return unpacked


class _UnsupportedFileError(ValueError):
    """One of this module's own errors, as against the ValueErrors that zipfile raises."""


def _choose_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    paths = {member: PurePosixPath(member.filename.lower()) for member in archive.infolist()}
    members = [
        member
        for member, path in paths.items()
        if path.suffix in _SUFFIXES and not path.name.startswith(".")
    ]
    if not members and any(path.suffix == ".shp" for path in paths.values()):
        raise _foreign(_SHAPEFILE)
    members = [member for member in members if str(paths[member]) == "doc.kml"] or members
    if len(members) != 1:
        raise _UnsupportedFileError(
            f"is an archive of {len(members):,} KML, GeoJSON or WKT files; it must hold one"
        )
    # Only deflate is unpacked a piece at a time.
    is_plain = members[0].compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if members[0].flag_bits & 1 or not is_plain:
        raise _UnsupportedFileError(
            "has a password, or is not compressed by deflate; unpack it first"
        )
    return members[0]


def _check_size(data: bytes) -> None:
    if len(data) > MAX_TEXT_BYTES:
        raise ValueError(f"is larger than the limit of {MAX_TEXT_BYTES >> 20} MB, packed or not")


def _foreign(kind: str) -> ValueError:
    return _UnsupportedFileError(
        f"is {kind}, which is not read; save it as GeoJSON, KML, KMZ or WKT"
    )
