"""Reading cells that hold numbers or yes and no, in any country's number format."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cached_property

_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?"
)
_DECIMAL = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?")
_UNITS = {"minutes": "mins?|minutes?", "knots": "kts?|kn|knots", "ft": "ft|feet"}
_YES = {"true", "t", "yes", "y", "x", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "verdadero"}
_NO = {"false", "f", "no", "n", "nein", "non", "não", "nao", "falsch", "faux", "falso"}


class AmountReader:
    """Reads one file's numbers.

    Whether 1,250 has a thousands comma or a decimal comma is decided from the file's other numbers,
    which `all_cells` yields.
    """

    def __init__(self, all_cells: Callable[[], Iterator[str]]) -> None:
        self._all_cells = all_cells

    def read(self, cell: str, *, whole: bool = False) -> float:
        """Read a number, or raise ValueError. If it must be `whole`, no mark is a decimal mark."""
        text = _plain(cell)
        if grouped := _GROUPED.fullmatch(text):
            in_doubt = not whole and _THOUSANDS_OR_DECIMALS.fullmatch(text)
            if in_doubt and grouped["mark"] == "," and self._decimal_mark is None:
                raise ValueError("could have a thousands comma or a decimal comma")
            if not in_doubt or grouped["mark"] != (self._decimal_mark or "."):
                text = text.replace(grouped["mark"], "")
        if not _DECIMAL.fullmatch(text) or math.isinf(amount := float(text.replace(",", "."))):
            raise ValueError("is not a number")
        return int(amount) if amount.is_integer() and abs(amount) < 2**53 else amount

    @cached_property
    def _decimal_mark(self) -> str | None:
        for text in map(_plain, self._all_cells()):
            plain = re.fullmatch(r"\d*([.,])\d+", text)
            if plain and not _THOUSANDS_OR_DECIMALS.fullmatch(text):
                return plain[1]
        return None


def read_whole(cell: str) -> int:
    """Read a count that a re-saved file may show as 855.0, 855,00, 1,230 or 8.55E+02."""
    if cell.isdecimal():
        return int(cell)
    amount = _WITHOUT_CONTEXT.read(cell, whole=True)
    if not isinstance(amount, int) or amount < 0:
        raise ValueError("is not a whole number")
    return amount


def read_duration(cell: str) -> float:
    """Read the minutes of a flight, written as 135, 135.00, 135 min or 2:15."""
    if clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", cell):
        return int(clock[1]) * 60 + int(clock[2])
    minutes = _WITHOUT_CONTEXT.read(without_unit(cell, "minutes"))
    if not 0 <= minutes <= 24 * 60:
        raise ValueError("is not the length of a flight")
    return minutes


def read_degrees(cell: str, largest: float) -> float:
    """Read a latitude or a longitude, in which a comma can only be a decimal comma."""
    degrees = float(_plain(cell).replace(",", "."))
    if not abs(degrees) <= largest:
        raise ValueError("is not a position")
    return degrees


def without_unit(cell: str, field: str) -> str:
    """Drop the field's own unit, as in 31 min or 450 kt. A flight level becomes feet."""
    text = _plain(cell)
    if field == "altitude_ft" and (level := re.fullmatch(r"fl? ?(\d{2,3})", text)):
        return f"{int(level[1])}00"
    unit = next((names for word, names in _UNITS.items() if word in field.split("_")), None)
    return re.sub(rf"(?<=\d) ?(?:{unit})\.?$", "", text) if unit else text


def read_flag(cell: str) -> bool:
    text = _plain(cell)
    if text in _YES | _NO:
        return text in _YES
    if _DECIMAL.fullmatch(text) and (amount := float(text.replace(",", "."))) in (0, 1):
        return amount == 1
    raise ValueError("is not true or false")


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().lower().replace("\N{MINUS SIGN}", "-")


_WITHOUT_CONTEXT = AmountReader(lambda: iter(()))
