"""Turning words into the points that a route passes, by name, with its airways filled in."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from afp.navigation.errors import RouteError
from afp.navigation.navdata import Navdata
from afp.navigation.route import Note, NoteKind
from afp.navigation.words import Form, Word

MAX_POINTS = 1000

_MAX_AIRWAYS_IN_A_ROW = 8
_JOINING = (Form.AIRWAY, Form.PROCEDURE, Form.LEFT_OUT)
_NOTE_OF_FORM = {
    Form.AIRWAY: NoteKind.AIRWAY,
    Form.PROCEDURE: NoteKind.PROCEDURE,
    Form.LEFT_OUT: NoteKind.LEFT_OUT,
}
# ICAO's marks of general and operational air traffic, unless a navaid has the name.
_TRAFFIC_MARKS = ("GAT", "OAT")


class Step(NamedTuple):
    """A point that a route passes.

    Attributes:
        word: Its name, coordinates or fix-radial-distance.
        airway: The airway that leads to it, if the data have that part of it.
        is_written: False if it is only a point of an airway.
    """

    word: Word
    airway: str | None = None
    is_written: bool = True


def settle_forms(words: list[Word], navdata: Navdata, own_codes: set[str]) -> list[Word]:
    """Decide which words that look like airways or procedures are points, and drop the directs.

    Args:
        words: The words of a route string.
        navdata: The navigation data.
        own_codes: The codes of the flight's airports.
    """
    settled = []
    for index, word in enumerate(words):
        form, text = word.form, word.text
        if form is Form.DIRECT or (text in _TRAFFIC_MARKS and not navdata.points(text)):
            continue
        if form is Form.AIRWAY or form is Form.PROCEDURE:
            beside = words[max(index - 1, 0) : index] + words[index + 1 : index + 2]
            is_end = len(beside) < 2
            stands_alone = bool(beside) and all(other.form is Form.DIRECT for other in beside)
            if navdata.points(text) or (is_end and text in own_codes):
                is_point = True
            elif navdata.airways(text):
                is_point = stands_alone and bool(navdata.filed_airport(text))
            elif is_end and navdata.filed_airport(text):
                # An airport such as M01 is followed by anything but the exit from an airway.
                is_point = stands_alone or not own_codes
            else:
                is_point = stands_alone
            word = Word(Form.NAME, text) if is_point else word
        settled.append(word)
    return settled


def list_steps(words: list[Word], navdata: Navdata, notes: list[Note]) -> list[Step]:
    """The points of settled words, in order. What is flown direct is added to `notes`.

    Raises:
        RouteError: There are too many points.
    """
    steps: list[Step] = []
    joining: list[Word] = []
    for word in words:
        if word.form in _JOINING:
            joining.append(word)
            continue
        along = None
        if joining and steps and all(other.form is Form.AIRWAY for other in joining):
            names = [other.text for other in joining]
            along = _follow(steps[-1].word.text, names, word.text, navdata)
        if along:
            steps += (Step(Word(Form.NAME, name), airway, False) for name, airway in along[:-1])
            steps.append(Step(word, along[-1][1]))
        else:
            notes += (Note(_NOTE_OF_FORM[other.form], other.text) for other in joining)
            steps.append(Step(word))
        joining = []
        if len(steps) > MAX_POINTS:
            raise RouteError(f"the route passes more than the limit of {MAX_POINTS:,} points")
    notes += (Note(_NOTE_OF_FORM[other.form], other.text) for other in joining)
    return steps


def _follow(
    entry: str, airways: list[str], exit_: str, navdata: Navdata
) -> list[tuple[str, str]] | None:
    """Each point after the entry with its airway, by the path that has the fewest points.

    Airways that follow each other with no point between them are joined at one that they share.
    """
    if len(airways) > _MAX_AIRWAYS_IN_A_ROW:
        return None
    paths: dict[str, list[tuple[str, str]]] = {entry: []}
    for airway, following in zip(airways, [*airways[1:], None], strict=True):
        ends = [n for line in _lines(following, navdata) for n in line] if following else [exit_]
        reached: dict[str, list[tuple[str, str]]] = {}
        for line in _lines(airway, navdata):
            starts = [name for name in paths if name in line]
            for start, end in product(starts, [name for name in ends if name in line]):
                for stretch in _stretches(line, start, end):
                    path = paths[start] + [(name, airway) for name in stretch]
                    if end not in reached or len(path) < len(reached[end]):
                        reached[end] = path
        # Only the nearest few junctions are tried, so that no string takes long.
        paths = dict(sorted(reached.items(), key=lambda item: len(item[1]))[:4])
    return paths.get(exit_)


def _lines(airway: str, navdata: Navdata) -> list[list[str]]:
    # Abroad, the upper part of an airway has a U before its name.
    return navdata.airways(airway) or navdata.airways(airway.removeprefix("U"))


def _stretches(line: list[str], start: str, end: str) -> Iterator[list[str]]:
    """The points after `start` up to `end`, in either direction, wherever the line has them."""
    for first, last in product(_find_indices(line, start), _find_indices(line, end)):
        if first != last:
            yield line[first + 1 : last + 1] if first < last else line[last:first][::-1]


def _find_indices(line: list[str], name: str) -> list[int]:
    if line.count(name) == 1:
        return [line.index(name)]
    return [index for index, other in enumerate(line) if other == name]
