"""What the user is told: why a file or a row cannot be read, and what may be a mistake."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

LONGEST_QUOTE = 40
UNDECODED = re.compile("[\ud800-\udfff]+")
"""Finds the bytes of a cell that were not valid in the file's encoding."""


@dataclass(frozen=True, slots=True)
class Column:
    """A column as the user is shown it: its number from 1, its name, and its first values."""

    number: int
    name: str
    examples: list[str]


class Remedy(NamedTuple):
    """How to get past an error: advice in words, the option to use, and an example value."""

    advice: str
    option: str
    example: str


Spelling = Callable[[str, str], str]
"""Writes an option and its value as a user types them."""


def as_flag(option: str, value: str = "") -> str:
    """Write an option as it is typed on the command line."""
    return f"--{option.replace('_', '-')} {value}".rstrip()


def as_query(option: str, value: str) -> str:
    """Write an option as it is typed in a URL."""
    return f"?{option}={value or 'true'}"


class Notice(NamedTuple):
    """Something to tell the user, and the option that changes it, if there is one."""

    cause: str
    remedy: Remedy | None = None

    def explain(self, spell: Spelling) -> str:
        if self.remedy is None:
            return self.cause
        advice, option, example = self.remedy
        return f"{self.cause} {advice}, as in {spell(option, example)}"


class ScheduleError(Exception):
    """The file cannot be read, or could be read only by guessing.

    Attributes:
        cause: What is wrong, in whole sentences.
        remedy: The option that gets past it, if there is one.
        columns: The table's columns, if reading got as far as finding them.
        position: The `row` and the `column` of the error, numbered from 1, as far as it has them.
    """

    def __init__(
        self,
        cause: str,
        remedy: Remedy | None = None,
        columns: Sequence[Column] = (),
        **position: int,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.columns = columns
        self.position = position

    def explain(self, spell: Spelling) -> str:
        """The cause and the remedy, with the option written by `spell`."""
        return Notice(self.cause, self.remedy).explain(spell)


class ScheduleTooLargeError(ScheduleError):
    """The file is past a stated limit."""


class RowError(Exception):
    """One row gives no flight. The message is the reason listed under `skipped`."""


def quoted(cell: str) -> str:
    """Show a cell in a message: short, and with anything unprintable escaped."""
    return repr(readable(shortened(cell)))


def shortened(cell: str) -> str:
    return cell if len(cell) <= LONGEST_QUOTE else cell[:LONGEST_QUOTE] + "…"


def readable(cell: str) -> str:
    """Replace the bytes that did not decode with U+FFFD."""
    return cell if cell.isascii() else UNDECODED.sub("\N{REPLACEMENT CHARACTER}", cell)


def some_of(cells: Sequence[str], most: int = 5) -> str:
    """Quote the first few cells, and count the others."""
    more = f" and {len(cells) - most:,} more" if len(cells) > most else ""
    return ", ".join(map(quoted, cells[:most])) + more


def row_list(numbers: Sequence[int], most: int = 10) -> str:
    more = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:most]))}{more}"
