"""What a worker in an API process's pool does as it starts, and around each call."""

import logging
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any, TypeVar

import solver
from app.runtime.child import tell_parent
from app.runtime.logs import configure_logs
from app.runtime.settings import Settings
from app.store.connection import Database

log = logging.getLogger(__name__)
Result = TypeVar("Result")
Content = bytes | Iterable[bytes]

PIECE_BYTES = 1 << 18
"""A response goes to the API process in pieces, because copying a large one holds the GIL."""

MIN_GZIP_BYTES = 1000
GZIP_LEVEL = 5
"""On a plan, higher levels take several times as long and save little more."""

_database: Database | None = None


def prepare(settings: Settings, pool: str, module: str, with_solver: bool) -> None:
    """Open the log and the database, and load what the calls will need."""
    global _database
    configure_logs(settings)
    _database = Database(settings)
    import_module(module)
    if with_solver:
        solver.warm_up()
    log.info("helper ready", extra={"pool": pool, "pid": os.getpid()})


def with_database(function: Callable[..., Result], *args: Any) -> Result:
    """Call a function with this process's database as its first argument."""
    return function(_database, *args)


def send_content(may_gzip: bool, function: Callable[..., Content], *args: Any) -> bool:
    """Call a function, and pass the bytes that it returns or yields to the API process.

    Returns whether they were compressed. Doing that here keeps the work at a low priority, and
    leaves the API process a tenth as much to hold for a slow client.
    """
    content = function(*args)
    gzips = may_gzip and not (isinstance(content, bytes) and len(content) < MIN_GZIP_BYTES)
    parts = [content] if isinstance(content, bytes) else content
    unsent = bytearray()
    for part in _gzipped(parts) if gzips else parts:
        unsent += part
        while len(unsent) > PIECE_BYTES:
            tell_parent(bytes(unsent[:PIECE_BYTES]))
            del unsent[:PIECE_BYTES]
    tell_parent(bytes(unsent))
    return gzips


def _gzipped(parts: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(GZIP_LEVEL, wbits=16 + zlib.MAX_WBITS)
    yield from map(compressor.compress, parts)
    yield compressor.flush()
