"""The files that commands read and write. The name `-` is standard input or output."""

import os
import select
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated, Any

import typer

from app.cli.terminal import CommandError, print_bytes, say

MAX_JSON_BYTES = 64 * 2**20

RequestFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The request, as JSON; - for standard input.")
]

Navdata = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH",
        exists=True,
        resolve_path=True,
        help="The FAA's navigation data, as a zip or a folder. Default: AFP_NAVDATA.",
    ),
]


def is_standard(path: Path | None) -> bool:
    return str(path) == "-"


def is_waiting_on_pipe(path: Path) -> bool:
    """Whether `path` is standard input, and the program that feeds it has written nothing yet."""
    return (
        is_standard(path)
        and not sys.stdin.isatty()
        and not select.select([sys.stdin], [], [], 0)[0]
    )


@contextmanager
def open_seekable(path: Path) -> Iterator[IO[bytes]]:
    """Open a file, copying a pipe to disk first, as archives are read from their end."""
    with _open(path) as file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield copy


def name_of(path: Path) -> str:
    """An input file as a message begins with it."""
    return "Standard input" if is_standard(path) else str(path)


def read_bytes(path: Path) -> bytes:
    """A whole file, which may be as large as the body of a request to the service."""
    with _open(path) as file:
        data = file.read(MAX_JSON_BYTES + 1)
    if len(data) > MAX_JSON_BYTES:
        limit = MAX_JSON_BYTES // 2**20
        raise CommandError(f"{name_of(path)} is larger than the limit of {limit} MB.")
    return data


def read_json(path: Path) -> Any:
    """Decode a JSON file in UTF-8 or UTF-16, with or without a byte-order mark."""
    from afp.intake.decoding import decode_json
    from afp.schema.errors import RequestError

    try:
        return decode_json(read_bytes(path))
    except RequestError as error:
        raise CommandError(f"{name_of(path)}: {error}") from error


def check_output(path: Path | None, *inputs: Path | None) -> None:
    """Check that the output can be written, so that a long solve is not wasted."""
    if path is None or is_standard(path):
        return
    if path.is_dir():
        raise CommandError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise CommandError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise CommandError(f"Cannot write {path}: permission denied.")
    if path.is_file() and any(
        other and other.exists() and path.samefile(other) for other in inputs
    ):
        raise CommandError(f"Will not overwrite {path}: it is an input of this command.")


def write_output(path: Path, data: bytes) -> None:
    if is_standard(path):
        print_bytes(data)
    else:
        path.write_bytes(data)
        say(f"Wrote {path}")


def _open(path: Path) -> IO[bytes]:
    return (
        os.fdopen(sys.stdin.fileno(), "rb", closefd=False) if is_standard(path) else path.open("rb")
    )


def use_navdata(path: Path | None, uses_service: object) -> None:
    """Make the requests that this process reads take their navigation data from `path`."""
    if path is None:
        return
    if uses_service:
        raise CommandError(
            "A service reads routes with its own navigation data. Give --navdata to afp serve."
        )
    os.environ["AFP_NAVDATA"] = str(path)
