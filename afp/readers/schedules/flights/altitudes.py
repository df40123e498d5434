"""Reading altitudes in feet, from a column that may hold flight levels or metres."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from afp.readers.schedules.columns.amounts import AmountReader, without_unit
from afp.readers.schedules.columns.cells import Cells
from afp.readers.schedules.columns.field_names import words_of
from afp.readers.schedules.errors import Notice, Remedy
from afp.readers.schedules.option_help import AltitudeUnit
from afp.readers.schedules.options import ReadingOptions

FIELD = "altitude_ft"
LOWEST_PLAUSIBLE_FEET = 1000

_FEET_IN = {"feet": 1, "flight-levels": 100, "metres": 1 / 0.3048}
_WORDS: dict[AltitudeUnit, set[str]] = {
    "feet": {"ft", "feet", "pies", "pes", "pieds", "fuss"},
    "metres": {"m", "metres", "meters", "metros", "meter"},
    "flight-levels": {"fl", "rfl", "cfl", "level", "nivel", "niveau", "livello", "flugflache"},
}


class AltitudeReader:
    """Decides the column's unit once, from the option, its name and all its values."""

    def __init__(self, cells: Cells, amounts: AmountReader, options: ReadingOptions) -> None:
        self._cells, self._amounts, self._given = cells, amounts, options.altitude_unit
        words = words_of(cells.layout.label(FIELD))
        self._stated = next((unit for unit, names in _WORDS.items() if words & names), None)
        self._too_low: list[float] = []
        self._has_bare_numbers = False

    @cached_property
    def unit(self) -> AltitudeUnit:
        """The unit of the cells that name none."""
        if self._given:
            return self._given
        if self._stated in ("feet", "metres"):
            return self._stated
        for _, row in self._cells.numbered_rows():
            cell = self._cells.remark(row, FIELD)
            with suppress(ValueError):
                if _is_bare(cell) and self._amounts.read(cell, whole=True) >= LOWEST_PLAUSIBLE_FEET:
                    return "feet"
        return "flight-levels"

    def read(self, cell: str) -> float:
        """Read a cell as feet, or raise ValueError."""
        feet = self._amounts.read(without_unit(cell, FIELD), whole=True)
        if _is_bare(cell):
            self._has_bare_numbers = True
            self._cells.used_options.add("altitude_unit")
            if self.unit != "feet" and abs(feet) < 1e9:
                feet = round(feet * _FEET_IN[self.unit])
        if 0 <= feet < LOWEST_PLAUSIBLE_FEET:
            self._too_low.append(feet)
        return feet

    def description(self) -> str:
        return self.unit.replace("-", " ") if self._has_bare_numbers else "as each cell says"

    def warnings(self) -> Iterator[Notice]:
        label = self._cells.layout.label(FIELD)
        if self._given:
            return
        if self._has_bare_numbers and self.unit == "flight-levels" and not self._stated:
            yield Notice(
                f"{label} is under {LOWEST_PLAUSIBLE_FEET:,} throughout, so it was read as flight "
                "levels, in hundreds of feet.",
                Remedy("If it is not, give its unit", "altitude_unit", "feet"),
            )
        elif self._too_low:
            yield Notice(
                f"Altitudes in {label} are implausibly low: {len(self._too_low):,}, such as "
                f"{self._too_low[0]:g} ft.",
                Remedy("Write FL370, or give the column's unit", "altitude_unit", "flight-levels"),
            )


def _is_bare(cell: str) -> bool:
    return not re.search("[a-df-z]", cell.lower())  # e marks an exponent
