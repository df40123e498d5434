"""Splitting a route string into words, telling from its form what each may be, and cutting it."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from afp.navigation.errors import RouteError
from afp.schema.geojson import MAX_ROUTE_CHARACTERS, Position

_MAX_WORD_CHARACTERS = 60
_DECIMAL_POSITION = (
    r"(?<![A-Z0-9/])(?:\d{1,2}\.\d+[NS]/?\d{1,3}\.\d+[EW]|[NS]\d{1,2}\.\d+/?[EW]\d{1,3}\.\d+"
    r"|-?\d{1,2}\.\d+/-?\d{1,3}\.\d+)(?:/[A-Z0-9+]+)?(?![A-Z0-9])"
)
_WORD = re.compile(rf"{_DECIMAL_POSITION}|\./\.|\.\.(?!/)|[^\s.,]+", re.ASCII)
_LEVEL = r"(?:[FA]\d{3}|[SM]\d{4}|VFR)"
_SPEED_AND_LEVEL = rf"(?:[NK]\d{{4}}|M\d{{3}}){_LEVEL}(?:{_LEVEL}|PLUS)?"
# After a stroke: a speed and level, a level, a time, a delay, or a runway.
_SUFFIX = re.compile(
    rf"[*+]*/(?:{_SPEED_AND_LEVEL}|{_LEVEL}|FL\d{{3}}|\d{{4}}|D\d{{1,2}}\+\d\d|R?W?\d\d[LRC]?)$"
)
_NO_GEOMETRY = re.compile(rf"{_SPEED_AND_LEVEL}|FL\d{{3}}|[IV]FR|IFPST(?:OP|ART)|STAY\d/\d{{4}}|-*")
_RADIAL_DISTANCE = re.compile(r"([A-Z]{2,5}|[A-Z0-9]{3})(\d{3})/?(\d{3})")
_AIRPORT_AND_TIME = re.compile(r"([A-Z]{4})\d{4}")
# Airways, oceanic tracks, and radials such as MAD126.
_AIRWAY = re.compile(r"[A-Z]{1,2}\d{1,4}[A-Z]?|[A-Z]{3}\d{2,3}|NAT[A-Z]")
# Departures and arrivals, and California's coded tower routes such as SANP14R.
_PROCEDURE = re.compile(r"[A-Z]{3,6}\d[A-Z]?|[A-Z]{4}\d\d[A-Z]?|(?:\w+-)?(?:SID|STAR)|\w+-DP")
_NAME = re.compile(r"(?=.*[A-Z])[A-Z0-9]+")

_LATITUDE = r"(?P<latitude>\d{1,2}\.\d+|\d{6}|\d{4}|\d{1,2})"
_LONGITUDE = r"(?P<longitude>\d{1,3}\.\d+|\d{2,7})"
_FORMS = (
    re.compile(rf"{_LATITUDE}(?P<north>[NS])/?{_LONGITUDE}(?P<east>[EW])"),
    re.compile(rf"(?P<north>[NS]){_LATITUDE}/?(?P<east>[EW]){_LONGITUDE}"),
    # The FAA's form without letters, which means north and west.
    re.compile(r"(?P<latitude>\d{4}|\d{2})/(?P<longitude>\d{2,5})"),
)
_SIGNED = re.compile(r"(-?\d{1,2}\.\d+)/(-?\d{1,3}\.\d+)")
# ARINC 424's five characters: 5275N is 52N 075W, 52N75 is 52N 175W, and H5250 is 52 30N 050W.
_SHORT = re.compile(r"(\d\d)(?:(\d\d)([NESW])|([NESW])(\d\d))")
_HALF_DEGREE = re.compile(r"H(\d\d)(\d\d)")
_SIGNS_OF_QUADRANT = {"N": (-1, 1), "E": (1, 1), "S": (1, -1), "W": (-1, -1)}


class Form(Enum):
    """What a word looks like. The data may yet show that an airway's form names an airport."""

    NAME = auto()
    COORDINATES = auto()
    RADIAL_DISTANCE = auto()
    AIRWAY = auto()
    PROCEDURE = auto()
    DIRECT = auto()
    LEFT_OUT = auto()


class Word(NamedTuple):
    """A word of a route string.

    Attributes:
        form: What it looks like.
        text: The word in capitals, without marks, speed, level or time.
        position: The position that coordinates give.
        offset: The fix, magnetic radial and nautical miles of a fix-radial-distance.
    """

    form: Form
    text: str
    position: Position | None = None
    offset: tuple[str, int, int] | None = None


def split_route(text: str) -> list[Word]:
    """The words of a route string that bear on where it goes.

    Raises:
        RouteError: The string is empty or too long, or a word has no known form.
    """
    if len(text) > MAX_ROUTE_CHARACTERS:
        raise RouteError(
            f"the route has {len(text):,} characters, and the limit is {MAX_ROUTE_CHARACTERS:,}"
        )
    if not text.isascii():
        # Text pasted from a document has ellipses, no-break spaces and invisible marks.
        text = unicodedata.normalize("NFKC", text)
        text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    written = _WORD.findall(text.upper())
    words = [word for word in map(_read_word, written) if word]
    if all(word.text in ("..", "./.") for word in words):
        raise RouteError("the route names no point")
    return words


@lru_cache(maxsize=2**16)
def _read_word(written: str) -> Word | None:
    if written in ("..", "DCT", "DIRECT"):
        return Word(Form.DIRECT, written)
    # XXX is the FAA's mark of an incomplete route, and T is ICAO's of a truncated one.
    if written in ("./.", "XXX", "T"):
        return Word(Form.LEFT_OUT, written)
    if written.isascii() and len(written) <= _MAX_WORD_CHARACTERS:
        text = written.strip("*+").removeprefix("C/")
        # An ICAO message has a hyphen before each item.
        text = text[1:] if re.match(r"-[A-Z]", text) else text
        while True:
            if _NO_GEOMETRY.fullmatch(text):
                return None
            if word := _by_form(text):
                return word
            text, suffixes = _SUFFIX.subn("", text)
            if not suffixes:
                break
    raise RouteError(
        f"{written[:_MAX_WORD_CHARACTERS]!a} in the route is not a point, airway, procedure, or "
        "speed and level"
    )


def _by_form(text: str) -> Word | None:
    if position := read_coordinates(text):
        return Word(Form.COORDINATES, text, position=position)
    if (match := _RADIAL_DISTANCE.fullmatch(text)) and not match[1].isdigit():
        if int(match[2]) > 360:
            raise RouteError(f"the radial of {text} in the route is more than 360 degrees")
        return Word(Form.RADIAL_DISTANCE, text, offset=(match[1], int(match[2]), int(match[3])))
    if match := _AIRPORT_AND_TIME.fullmatch(text):
        return Word(Form.NAME, match[1])
    for form, pattern in (Form.AIRWAY, _AIRWAY), (Form.PROCEDURE, _PROCEDURE), (Form.NAME, _NAME):
        if pattern.fullmatch(text):
            return Word(form, text)
    return None


def read_coordinates(word: str) -> Position | None:
    """The longitude and latitude that a word gives, or None if it has no such form.

    Raises:
        RouteError: It has such a form, but is no position on the earth.
    """
    position = _read(word)
    if position and not (abs(position[0]) <= 180 and abs(position[1]) <= 90):
        raise RouteError(
            f"{word} in the route is not a position: latitude goes up to 90 degrees, longitude "
            "to 180, and minutes and seconds to 59"
        )
    return position


def _read(word: str) -> Position | None:
    for form in _FORMS:
        if match := form.fullmatch(word):
            parts = match.groupdict()
            latitude, longitude = _degrees(parts["latitude"]), _degrees(parts["longitude"])
            return (
                longitude if parts.get("east") == "E" else -longitude,
                -latitude if parts.get("north") == "S" else latitude,
            )
    if match := _SIGNED.fullmatch(word):
        return float(match[2]), float(match[1])
    if match := _SHORT.fullmatch(word):
        east, north = _SIGNS_OF_QUADRANT[match[3] or match[4]]
        return east * float(match[2] or f"1{match[5]}"), north * float(match[1])
    if match := _HALF_DEGREE.fullmatch(word):
        return -float(match[2]), float(match[1]) + 0.5
    return None


def _degrees(digits: str) -> float:
    """Decimal degrees, or degrees followed by two digits each of any minutes and seconds."""
    if "." in digits or len(digits) <= 3:
        return float(digits)
    padded = digits if len(digits) > 5 else f"{digits}00"
    minutes, seconds = int(padded[-4:-2]), int(padded[-2:])
    if minutes > 59 or seconds > 59:
        return float("inf")
    return round(int(padded[:-4]) + minutes / 60 + seconds / 3600, 6)


class WrittenRoute:
    """A route string, and the names of the points that it was read as. It needs no navigation data.

    A string cannot be cut at a point that lies on one of two airways in a row, since it does not
    say on which.
    """

    def __init__(self, text: str, point_names: Sequence[str]) -> None:
        self._names = point_names
        self._words: list[str] = []
        with suppress(RouteError):
            self._words = [w.text for w in split_route(text) if w.form is not Form.DIRECT]
        # For each point at which the string can be cut: its word, or else its airway's.
        self._word_indices: dict[int, int] = {}
        point = word = -1
        for index, name in enumerate(point_names):
            if name not in self._words[word + 1 :]:
                continue
            word_index = self._words.index(name, word + 1)
            if word_index == word + 2 and word >= 0:
                self._word_indices |= dict.fromkeys(range(point + 1, index), word + 1)
            point, word = index, word_index
            self._word_indices[point] = word

    def up_to(self, point: int) -> list[str] | None:
        """The words as far as the point of this index, or None if the string cannot end there."""
        if (word_index := self._word_indices.get(point)) is None:
            return None
        name = self._names[point]
        return self._words[: word_index + 1] + [name] * (self._words[word_index] != name)

    def onward(self, point: int) -> list[str] | None:
        """The words from the point of this index, or None if the string cannot begin there."""
        if (word_index := self._word_indices.get(point)) is None:
            return None
        name = self._names[point]
        return [name] * (self._words[word_index] != name) + self._words[word_index:]
