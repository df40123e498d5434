"""One input that differs between two requests, and the ways to write its values in words."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from afp.schema.explicit_form import Json
from solver.errors import abbreviate_list

STEPS_WRITTEN = 30
ITEMS_WRITTEN = 8

Writer = Callable[[Any], str]


@dataclass(frozen=True, slots=True)
class Difference:
    """One input that differs between two requests, `a` and `b`.

    Attributes:
        pointer: A JSON pointer into `b`'s request, or into `a`'s for an FCA, scenario, resource or
            flight that only `a` has.
        label: What it is, in plain words.
        a: Its value. None if there is none, and for a shape or a route.
        a_text: Its value in words, such as `40 from 18:00Z, 30 from 20:00Z`.
        derived: It only follows from another input, as a tip's rate follows `tip_rate`.
    """

    pointer: str
    label: str
    a: Any
    b: Any
    a_text: str
    b_text: str
    derived: bool = False


class Described(NamedTuple):
    """A field's label, and how to write its value. A `bulky` value is only said to differ."""

    label: str
    write: Writer | None = None
    bulky: bool = False


def field_differences(
    pointer: str,
    a: Json,
    b: Json,
    fields: Mapping[str, Described],
    whose: str = "",
    is_derived: Callable[[str], bool] = lambda _: False,
) -> Iterator[Difference]:
    """The fields of two objects that differ: those of `fields` in its order, then any others.

    `whose` follows each label, as " at WEST" does.
    """
    for name in dict.fromkeys((*fields, *a, *b)):
        if (old := a.get(name)) == (new := b.get(name)):
            continue
        label, write, bulky = fields.get(name) or Described(name.replace("_", " ").capitalize())
        if bulky:
            texts = ["none" if value is None else "given" for value in (old, new)]
            texts[1] = "differs" if texts[0] == texts[1] else texts[1]
            old = new = None
        else:
            texts = ["none" if value is None else (write or plain)(value) for value in (old, new)]
            if texts[0] == texts[1]:
                texts[1] += " (differs in what is not shown)"
        yield Difference(
            f"{pointer}/{name}", label + whose, old, new, texts[0], texts[1], is_derived(name)
        )


def without(record: Json, *names: str) -> Json:
    return {name: value for name, value in record.items() if name not in names}


def plain(value: Any) -> str:
    """Any JSON value in a few words."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.12g}"
    if isinstance(value, dict):
        named = (f"{name.replace('_', ' ')} {plain(each)}" for name, each in value.items())
        return "; ".join(named) or "none"
    if isinstance(value, list):
        return abbreviate_list(list(map(plain, value)), ITEMS_WRITTEN) or "none"
    return str(value)


def percentage(share: float) -> str:
    return f"{100 * share:.8g}%"


@dataclass(frozen=True)
class Clock:
    """Writes the times of explicit requests, leaving out the date of those on `day`."""

    day: str | None

    def time(self, time: str) -> str:
        seconds = "" if time[16:19] == ":00" else time[16:19]
        return f"{'' if time[:10] == self.day else time[:10] + ' '}{time[11:16]}{seconds}Z"

    def rate(self, rate: float | list[Json]) -> str:
        if not isinstance(rate, list):
            return plain(rate)
        steps = [f"{plain(step['rate'])} from {self.time(step['from'])}" for step in rate]
        return abbreviate_list(steps, STEPS_WRITTEN)


def simplest_rate(rate: float | list[Json] | None, since: str) -> float | list[Json] | None:
    """A rate without steps that change nothing; a number if one step holds from `since`."""
    if not isinstance(rate, list):
        return rate
    steps = [step for n, step in enumerate(rate) if not n or step["rate"] != rate[n - 1]["rate"]]
    return steps[0]["rate"] if len(steps) == 1 and steps[0]["from"] == since else steps
