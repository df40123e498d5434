"""Printing: results go to standard output, and everything else to standard error.

Users' text is never read as markup, and its control characters are spelled out.
"""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import orjson

# Rich is imported where it is used, because a command that only prints JSON does not need it.
if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

UNLIMITED_WIDTH = 10_000

Cell = str | int | float | None


class CommandError(Exception):
    """Ends a command with this message and exit status 1."""


def console(*, stderr: bool = False) -> "Console":
    """A console that does not wrap or cut what goes to a file or a pipe."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else UNLIMITED_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(message: str) -> None:
    """Tell the user something that is not the result."""
    print(_escaped(message), file=sys.stderr, flush=True)


def print_text(message: str) -> None:
    print(_escaped(message), flush=True)


def print_json(value: object, *, indent: bool = False) -> None:
    options = orjson.OPT_APPEND_NEWLINE | orjson.OPT_UTC_Z | (orjson.OPT_INDENT_2 * indent)
    print_bytes(orjson.dumps(value, option=options))


def print_bytes(data: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Print a table, with text aligned left and numbers right. None is shown as a dash."""
    from rich import box
    from rich.table import Table

    body = list(rows)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        is_text = index == 0 or all(isinstance(row[index], str) for row in body)
        table.add_column(_text(header), justify="left" if is_text else "right", overflow="fold")
    for row in body:
        table.add_row(*(_text(format_cell(cell)) for cell in row))
    output = console()
    output.print()
    output.print(_text(title), style="bold")
    output.print(table)


def format_cell(cell: Cell) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, str):
        return cell
    return f"{cell:,}" if isinstance(cell, int) else f"{cell:z,.2f}"


def _text(text: str) -> "Text":
    from rich.text import Text

    return Text(_escaped(text))


def _escaped(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
