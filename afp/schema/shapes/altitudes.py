"""Finding a floor and a ceiling among features' properties, under their many names and units."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from afp.schema.errors import printable
from afp.schema.shapes.parts import Properties

FIELDS = ("floor_ft", "ceiling_ft")
HIGHEST_FT = 100_000
_LOWEST_BARE_FEET = 1000
_QUOTED = 6

_FEET_IN = {"ft": 1.0, "fl": 100.0, "m": 1 / 0.3048, "km": 1000 / 0.3048, "kft": 1000.0}
_UNITS = {
    **{unit: unit for unit in _FEET_IN},
    **dict.fromkeys(("feet", "foot", "f", "'"), "ft"),
    **dict.fromkeys(("flightlevel", "flightlevels", "hft", "100ft"), "fl"),
    **dict.fromkeys(("metres", "meters", "metre", "meter"), "m"),
}
_OPENAIP_UNITS = {"0": "m", "1": "ft", "6": "fl"}
_SIDES = {
    **dict.fromkeys(("floor", "lower", "bottom", "base", "plancher", "untergrenze"), "floor_ft"),
    **dict.fromkeys(("ceiling", "ceil", "upper", "tops", "top", "plafond"), "ceiling_ft"),
    "obergrenze": "ceiling_ft",
}
# These name a side only beside a word for altitude or a unit: `max_alt`, but not `max`.
_VAGUE_SIDES = {
    **dict.fromkeys(("minimum", "min", "lowest", "low", "lo", "from"), "floor_ft"),
    **dict.fromkeys(("maximum", "max", "highest", "high", "hi", "to"), "ceiling_ft"),
}
_ALTITUDE = {"altitudes", "altitude", "alt", "levels", "level", "lvl", "height", "elevation"}
_ALTITUDE |= {"vertical", "vert", "ver", "z"}
_UNIT_OF = {"uom", "units", "unit"}
_DATUM_OF = {"code", "reference", "ref", "datum"}
_ABOVE_GROUND = {"agl", "sfc", "gnd", "asfc", "hei"}
_FILLERS = {"limits", "limit", "lim", "value", "val", "dist", "bound", "range", "amsl", "msl"}
_FILLERS |= {"agl", "std", "fca", "airspace", "in", "1"}
_WORDS = {*_SIDES, *_VAGUE_SIDES, *_UNITS, *_ALTITUDE, *_UNIT_OF, *_DATUM_OF, *_FILLERS} - {"f"}
_WORD = re.compile("|".join(sorted(_WORDS, key=lambda word: (-len(word), word))))
_TELLING = re.compile(r"floor|ceiling|altitude|flightlevel")
# Three decimals are not read, because 18.000 may mean eighteen thousand.
_VALUE = re.compile(
    r"(?P<level>fl?)?(?P<number>\d{1,3}(?:,\d{3})+|\d\.\d+e\+?\d\d?|\d+(?:\.\d\d?|\.\d{4,})?)"
    r"(?P<unit>[a-z']*?)(?:a?msl|std|(?P<ground>agl|a?sfc|gnd))?"
)
_SURFACE = {"sfc", "gnd", "surface", "ground"}
_UNLIMITED = {"unl", "unlim", "unltd", "unlimited", "-9998"}


@dataclass(frozen=True, slots=True)
class Altitudes:
    """What the features of a shape say about its floor and ceiling.

    Attributes:
        feet: By the names in FIELDS, the limits that take in every feature.
        found: The properties that they come from, as a message quotes them.
        doubts: Diagnostics on how the properties were read, or why they were not.
    """

    feet: dict[str, float]
    found: str
    doubts: list[str]


def read_altitudes(features: Sequence[Properties]) -> Altitudes:
    """The floor and ceiling of the shape that features with these properties make up."""
    # A feature's geometries all share one dict, which may be large.
    read = [_Feature(each) for each in {id(each): each for each in features}.values()]
    doubts = list(dict.fromkeys(doubt for each in read for doubt in each.doubts))[:_QUOTED]
    if any(each.feet != read[0].feet for each in read):
        doubts.append("the features' limits differ, and an FCA has one floor and one ceiling")
    feet = {
        name: widest(each.feet[name] for each in read)
        for name, widest in zip(FIELDS, (min, max), strict=True)
        if all(name in each.feet for each in read)
    }
    found = list(dict.fromkeys(quoted for each in read for quoted in each.found))
    quoted = ", ".join(found[:_QUOTED]) + (" and more" if len(found) > _QUOTED else "")
    return Altitudes({name: ft for name, ft in feet.items() if ft < math.inf}, quoted, doubts)


class _Feature:
    """One feature's limits in `feet`, where an unlimited ceiling is infinite."""

    def __init__(self, properties: Properties) -> None:
        self.feet: dict[str, float] = {}
        self.found: list[str] = []
        self.doubts: list[str] = []
        self._bare: dict[str, float] = {}
        entries = list(_entries(properties))
        units = {_side(words): text for _, words, text in entries if words & _UNIT_OF}
        datums = {_side(words): text for _, words, text in entries if words & _DATUM_OF}
        for name, words, text in entries:
            side = _side(words)
            is_range = side is None and bool(words & (_ALTITUDE | {"fl"}))
            is_telling = not words and _TELLING.search(_squeezed(name))
            if words & (_UNIT_OF | _DATUM_OF) or not (side or is_range or is_telling):
                continue
            unit = next((word for word in sorted(words) if word in _UNITS), "")
            unit = unit or units.get(side) or units.get(None, "")
            self.found.append(f"{printable(name[:40])} {printable(text[:40])}")
            limits = {side: text} if side else _range(text) if is_range else {}
            on_ground = "agl" in words or _squeezed(datums.get(side, "")) in _ABOVE_GROUND
            if not limits or not all(self._take(*each, unit, on_ground) for each in limits.items()):
                self.doubts.append(f"{self.found[-1]} was not understood as a floor or a ceiling")
        self._settle_bare_numbers()

    def _take(self, side: str, text: str, stated_unit: str, on_ground: bool) -> bool:
        """Note a limit, and return whether it could be read. The first for each side stands."""
        text = re.sub(r"\s", "", text.lower())
        if text in _SURFACE or text in _UNLIMITED:
            self.feet.setdefault(side, 0.0 if text in _SURFACE else math.inf)
            return True
        if not (value := _VALUE.fullmatch(text)):
            return False
        number = float(value["number"].replace(",", ""))
        unit = "fl" if value["level"] else value["unit"] or _squeezed(stated_unit)
        if unit and unit not in _UNITS:
            return False
        feet = number * _FEET_IN[_UNITS.get(unit, "ft")]
        if feet > HIGHEST_FT:
            return False
        if feet and (on_ground or value["ground"]):
            self.doubts.append("a height above the ground is taken as one above sea level")
        if side not in self.feet:
            self.feet[side] = float(round(feet))
            if number and not unit:
                self._bare[side] = number
        return True

    def _settle_bare_numbers(self) -> None:
        """Numbers with no unit are flight levels if they are all small and stay in order."""
        as_levels = self.feet | {side: round(100.0 * n, 0) for side, n in self._bare.items()}
        if self._bare and max(self._bare.values()) < _LOWEST_BARE_FEET and _in_order(as_levels):
            self.feet = as_levels
            self.doubts.append("numbers with no unit are taken as hundreds of feet")
        elif self._bare:
            self.doubts.append("numbers with no unit are taken as feet")
        if not _in_order(self.feet):
            self.feet = {}
            self.doubts.append("the floor is above the ceiling")


def _in_order(feet: dict[str, float]) -> bool:
    return feet.get("floor_ft", 0) <= feet.get("ceiling_ft", math.inf)


def _entries(properties: Properties, prefix: str = "") -> Iterator[tuple[str, frozenset[str], str]]:
    """Each property's name, the words of that name, and its value. One level of nesting is read."""
    for key, value in properties.items():
        name = f"{prefix}{key}"[:80]
        if isinstance(value, dict) and not prefix:
            yield from _entries(value, f"{name}.")
        elif isinstance(value, str | int | float | list) and not isinstance(value, bool):
            words, text = _words(name) or _words(str(key)[:80]), _as_text(value)
            if prefix and words & _UNIT_OF:
                text = _OPENAIP_UNITS.get(text, text)
            if prefix and words & _DATUM_OF and text == "0":
                text = "gnd"
            if text:
                yield name, words, text


def _as_text(value: str | float | list[object]) -> str:
    if isinstance(value, list):
        return " - ".join(_as_text(v) for v in value[:3] if isinstance(v, str | int | float))
    if isinstance(value, float):
        return f"{value:.2f}".removesuffix(".00")
    return str(value).strip()[:80]


@lru_cache(maxsize=1024)
def _words(name: str) -> frozenset[str]:
    """The words of a name such as `LOWER_VAL` or `minAltFt`, or none if any is not known."""
    letters = _squeezed(name)
    words = _WORD.findall(letters)
    return frozenset(words if "".join(words) == letters else ())


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _side(words: frozenset[str]) -> str | None:
    if "lower" in words:  # as in lowerCeiling
        return "floor_ft"
    sides = {_SIDES[word] for word in words & _SIDES.keys()}
    if not sides and words & (_ALTITUDE | _UNITS.keys() | _UNIT_OF):
        sides = {_VAGUE_SIDES[word] for word in words & _VAGUE_SIDES.keys()}
    return sides.pop() if len(sides) == 1 else None


def _range(text: str) -> dict[str, str]:
    """The two limits in text such as `FL180-FL600`, or none."""
    limits = re.split(r"[-/\u2013]|\bto\b", text.lower())
    return dict(zip(FIELDS, limits, strict=True)) if len(limits) == 2 else {}
