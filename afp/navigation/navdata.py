"""Opening the navigation data, caching its index on disk, and looking up names in it."""

import hashlib
import logging
import threading
import uuid
import zlib
from contextlib import suppress
from datetime import date
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import orjson
from platformdirs import user_cache_path

from afp.navigation.errors import NavdataError
from afp.navigation.index import Index, build_index
from afp.navigation.sphere import distance_nm
from afp.navigation.subscription import list_files, read_tables, reading
from afp.schema.geojson import Position
from afp.schema.renamed_airports import load_renamed_airports

MAX_VARIATION_NM = 300

MAX_KEPT = 8

_log = logging.getLogger(__name__)


class Airport(NamedTuple):
    """An airport.

    Attributes:
        key: The same for one airport, whichever of its codes found it.
        code: The code to file: its ICAO code, or else its FAA identifier.
        position: Where it is.
        is_abroad: Whether it is outside the United States and its territories.
    """

    key: str
    code: str
    position: Position
    is_abroad: bool


class Navdata:
    """One cycle of navigation data. Names are in capitals. Threads may share it.

    Attributes:
        source: The zip or folder that it was read from.
        cycle: The day on which it takes effect, if the tables say.
    """

    def __init__(self, source: Path, index: Index) -> None:
        self.source = source
        self.cycle = date.fromisoformat(index["cycle"]) if index["cycle"] else None
        self._index = index
        # Filled on use, with known names only. Threads that race store equal values.
        self._points: dict[str, tuple[Position, ...]] = {}
        self._airways: dict[str, list[list[str]]] = {}
        self._airports: dict[str, Airport] = {}
        self._variations: dict[Position, float | None] = {}

    def points(self, name: str) -> tuple[Position, ...]:
        """Every fix and navaid of this name."""
        if name not in self._points and (text := self._index["points"].get(name)):
            self._points[name] = tuple(map(_parse_position, text.split(",")))
        return self._points.get(name, ())

    def airways(self, name: str) -> list[list[str]]:
        """The names of the points of each airway of this name. Hawaii has its own V1, say."""
        if name not in self._airways and (texts := self._index["airways"].get(name)):
            self._airways[name] = [text.split() for text in texts]
        return self._airways.get(name, [])

    def filed_airport(self, code: str) -> Airport | None:
        """The airport that has this ICAO code or FAA identifier."""
        return self._airport(self._index["filed_codes"].get(code))

    def airports(self, code: str) -> list[Airport]:
        """The airports that a schedule may mean by a code: by IATA's first, then as it is filed."""
        iata = self._index["iata_codes"]
        keys = [iata.get(code), self._index["filed_codes"].get(code)]
        if not any(keys) and code.startswith("K"):
            keys = [iata.get(code[1:])]  # The former ICAO code of a renamed US airport.
            return [a for a in map(self._airport, keys) if a and a.code.startswith("K")]
        return [airport for airport in map(self._airport, dict.fromkeys(keys)) if airport]

    def variation(self, position: Position) -> float | None:
        """The magnetic variation of the navaid at or nearest a point, in degrees east.

        Returns:
            None if no navaid within `MAX_VARIATION_NM` has one.
        """
        if position not in self._variations:
            distance, degrees = min(
                (
                    (distance_nm(position, station), degrees)
                    for station, degrees in self._stations
                    if abs(station[1] - position[1]) <= MAX_VARIATION_NM / 60
                ),
                default=(0, None),
            )
            self._variations[position] = degrees if distance <= MAX_VARIATION_NM else None
        return self._variations[position]

    def coded_strings(self, origin: Airport, destination: Airport) -> list[tuple[str, str]]:
        """The code and text of each coded departure route, in the order of the codes.

        Raises:
            NavdataError: The data have no table of them.
        """
        return self._strings(self._index["coded"], "CDR", origin, destination)

    def preferred_strings(self, origin: Airport, destination: Airport) -> list[tuple[str, str]]:
        """The code and text of each preferred route that suits an airliner, with the best first.

        Raises:
            NavdataError: The data have no table of them.
        """
        return self._strings(self._index["preferred"], "PFR_BASE", origin, destination)

    def _strings(
        self, routes: dict[str, str] | None, table: str, origin: Airport, destination: Airport
    ) -> list[tuple[str, str]]:
        if routes is None:
            raise NavdataError(
                f"Published routes need {table}.csv, which is not in the navigation data at "
                f"{self.source}"
            )
        lines = routes.get(f"{origin.key} {destination.key}", "").splitlines()
        return [(code, text) for code, _, text in (line.partition(" ") for line in lines)]

    def _airport(self, key: str | None) -> Airport | None:
        if key is None:
            return None
        if key not in self._airports:
            longitude, latitude, region, code = self._index["airports"][key].split(" ", 3)
            position = float(longitude), float(latitude)
            self._airports[key] = Airport(key, code, position, region != "US")
        return self._airports[key]

    @cached_property
    def _stations(self) -> list[tuple[Position, float]]:
        return [(_parse_position(text), east) for text, east in self._index["variations"].items()]


_lock = threading.Lock()
_latest: dict[str, Navdata] = {}


def open_navdata(source: Path | str | None, cache_directory: Path | None = None) -> Navdata:
    """Open the FAA's NASR CSV subscription, and index it unless that has been done.

    Call this once for each request. While the files are unchanged it returns the same object, at
    the cost of listing them, so a running service takes up a new cycle without a restart.

    Args:
        source: The zip or the unpacked folder, as AFP_NAVDATA names it. None if nothing does.
        cache_directory: Where indexes are kept (AFP_CACHE_DIR). None for the user's cache.

    Raises:
        NavdataError: No data are named, or they are missing, incomplete or damaged.
    """
    if not source:
        raise NavdataError("Route strings and published routes need navigation data")
    with reading(source):
        path = Path(source).expanduser().absolute()
        files = list_files(path)
        key = fingerprint(files)
    with _lock:
        if key not in _latest:
            index = load_index(cache_directory, key)
            if index is None:
                index = build_index(path, read_tables(path, files))
                store_index(cache_directory, key, index)
            _latest.clear()
            _latest[key] = Navdata(path, index)
        return _latest[key]


def _parse_position(text: str) -> Position:
    longitude, latitude = text.split()
    return float(longitude), float(latitude)


def fingerprint(files: list[Path]) -> str:
    """A key that changes when any of the files does, or the way that they are indexed."""
    stats = [(str(path), path.stat()) for path in files]
    # Copying and unpacking can keep a file's size and modification time, but not its ctime.
    marks = [(name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for name, stat in stats]
    inputs = (_indexer(), load_renamed_airports(), marks)
    return hashlib.sha256(ascii(inputs).encode()).hexdigest()


def load_index(directory: Path | None, key: str) -> Index | None:
    """The index stored under a key, or None if there is none or it is damaged.

    Args:
        directory: The cache's directory, or None for the user's own.
        key: The tables' `fingerprint`.
    """
    try:
        checksum, _, body = _get_index_path(directory, key).read_bytes().partition(b"\n")
    except (OSError, RuntimeError):
        return None
    if checksum != _checksum(body):
        return None
    index: Index = orjson.loads(body)
    return index


def store_index(directory: Path | None, key: str, index: Index) -> None:
    """Store an index in one step, and delete the oldest. A failure is only logged."""
    try:
        file = _get_index_path(directory, key)
        file.parent.mkdir(parents=True, exist_ok=True)
        draft, body = file.with_suffix(f".{uuid.uuid4().hex}.index"), orjson.dumps(index)
        try:
            draft.write_bytes(_checksum(body) + b"\n" + body)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, RuntimeError) as error:  # RuntimeError: the user has no home directory.
        _log.warning(
            "The index of the navigation data cannot be kept (%s), so each start is slower. "
            "Set AFP_CACHE_DIR to a directory that can be written.",
            error,
        )
        return
    with suppress(OSError):  # Another process may be deleting the same files.
        kept = sorted(file.parent.glob("navdata-*.index"), key=lambda path: path.stat().st_mtime)
        for old in kept[:-MAX_KEPT]:
            old.unlink()


@cache
def _indexer() -> tuple[str, list[int]]:
    """What else an index depends on: the list of airports, and this package's code."""
    modules = sorted(Path(__file__).parent.glob("*.py"))
    return version("airportsdata"), [zlib.crc32(module.read_bytes()) for module in modules]


def _get_index_path(directory: Path | None, key: str) -> Path:
    directory = directory or user_cache_path("afp-planner", appauthor=False, opinion=False)
    return directory.expanduser() / f"navdata-{key[:32]}.index"


def _checksum(body: bytes) -> bytes:
    return b"%d %d" % (len(body), zlib.crc32(body))
