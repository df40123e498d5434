"""Naming a what-if after what it changes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from operator import eq

from afp.analysis.diff.differences import Difference
from afp.analysis.diff.program_inputs import program_differences
from afp.program.model import Program
from afp.program.serialization import serialize_program

LONGEST_NAME = 200
_LONGEST_STEM = 90
_MARK = "what if "
_UNCHANGED = ", planned again"


def name_what_if(name: str | None, before: Program, after: Program) -> str | None:
    """Return `name`, followed by what differs in `after`."""
    requests = (serialize_program(replace(each, flights=())) for each in (before, after))
    return format_name(name, program_differences(*requests))


def format_name(name: str | None, differences: Sequence[Difference]) -> str | None:
    """Return a name such as "Storms, what if reduced rate = 50; delay exponent = 1.5".

    If `name` is itself such a name, the changes that it lists stay, unless they are made anew.
    """
    stem, earlier = _parts((name or "").removesuffix(_UNCHANGED))
    changes = {
        each.label[0].lower() + each.label[1:]: _new_value(each)
        for each in differences
        if not each.derived
    }
    if not changes:
        max_length = LONGEST_NAME - len(_UNCHANGED)
        return name and _cut(name.removesuffix(_UNCHANGED), max_length) + _UNCHANGED
    clauses = [clause for clause in earlier if clause.partition(" = ")[0] not in changes]
    latest = [f"{label} = {value}" for label, value in changes.items()]
    start = f"{_cut(stem, _LONGEST_STEM)}, {_MARK}" if stem else _MARK.capitalize()
    while clauses and len(start + "; ".join(clauses + latest)) > LONGEST_NAME:
        del clauses[0]
    return _cut(start + "; ".join(clauses + latest), LONGEST_NAME)


def _new_value(difference: Difference) -> str:
    """The new value in words, without a rate's first steps if those have stayed."""
    old, new = difference.a, difference.b
    if not isinstance(new, list) or old is None:
        return difference.b_text
    before = old if isinstance(old, list) else [{"from": new[0]["from"], "rate": old}]
    kept = len(list(takewhile(bool, map(eq, before, new))))
    return ", ".join(difference.b_text.split(", ")[kept:]) or difference.b_text


def _parts(name: str) -> tuple[str, list[str]]:
    """A name's stem, and the changes that it lists."""
    marked = f", {_MARK}{name[len(_MARK) :]}" if name.startswith(_MARK.capitalize()) else name
    stem, _, changes = marked.partition(f", {_MARK}")
    return (stem, changes.split("; ")) if " = " in changes else (name, [])


def _cut(text: str, max_length: int) -> str:
    return text if len(text) <= max_length else text[: max_length - 1] + "…"
