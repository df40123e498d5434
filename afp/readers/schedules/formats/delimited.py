"""Streaming the rows of CSV and TSV text."""

import csv
import io
from collections.abc import Callable, Iterator
from typing import IO

from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import Remedy, ScheduleError, ScheduleTooLargeError
from afp.text_files import DELIMITER_SAMPLE_CHARACTERS, detect_delimiter

Opener = Callable[[], IO[bytes]]

MAX_ROW_CHARACTERS = 2**20
MAX_ROW_CELLS = 16_384
MAX_LINES = 4_000_000

# The route or the alternates of one flight may pass the csv module's own limit of 128 kB.
csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_CHARACTERS))


def undecodable(where: str) -> ScheduleError:
    return ScheduleError(
        f"{where} cannot be decoded in the encoding of the rest of the file.",
        Remedy("Save the file as UTF-8, or name its code page", "encoding", "cp1252"),
    )


def rows(reopen: Opener, encoding: str) -> Iterator[Row]:
    """Stream the rows. Bytes that do not decode become lone surrogates.

    That way, a file in mixed encodings is refused only if a cell that is used is affected.
    """
    text = io.TextIOWrapper(reopen(), encoding, "surrogateescape", newline="")
    finished = characters = 0

    def lines() -> Iterator[str]:
        nonlocal characters
        for _ in range(MAX_LINES):  # A quoted cell may have many.
            if not (line := text.readline(MAX_ROW_CHARACTERS + 1)):
                return
            characters += len(line)
            if characters > MAX_ROW_CHARACTERS:
                raise ScheduleTooLargeError(
                    f"Row {finished + 1} is longer than the limit of {MAX_ROW_CHARACTERS:,} "
                    "characters. Is a quote left open?",
                    row=finished + 1,
                )
            yield line
        raise ScheduleTooLargeError(f"The file reaches the limit of {MAX_LINES:,} lines.")

    try:
        delimiter = detect_delimiter(text.read(DELIMITER_SAMPLE_CHARACTERS))
        text.seek(0)
        # Strict, because a stray quote would otherwise swallow the rows after it unnoticed.
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True):
            finished, characters = finished + 1, 0
            if len(row) > MAX_ROW_CELLS:
                raise ScheduleTooLargeError(
                    f"Row {finished} has more than the limit of {MAX_ROW_CELLS:,} cells.",
                    row=finished,
                )
            yield row
    except csv.Error as error:
        raise ScheduleError(
            f"Row {finished + 1} has a quote that is not closed where its cell ends ({error}). "
            "Fix it, or download the file again if it was cut short.",
            row=finished + 1,
        ) from None
    except UnicodeError:
        raise undecodable("Some of the text") from None
