"""What differs between the clearance times and scenarios of two explicit requests."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import orjson

from afp.analysis.diff.differences import (
    Clock,
    Described,
    Difference,
    field_differences,
    percentage,
    simplest_rate,
    without,
)
from afp.program.serialization import parse_program, serialize_program
from afp.schema.errors import pointer_to
from afp.schema.explicit_form import Json
from solver.operations.revision.forecast import with_remaining_forecast


class _Located(NamedTuple):
    pointer: str
    scenario: Json


def forecast_differences(a: Json, b: Json, clock: Clock) -> list[Difference]:
    """They are derived if one forecast is only what is left of the other, later or by its end."""
    found = list(_differences(a, b, clock))
    if found and (_is_remainder(a, b, clock) or _is_remainder(b, a, clock)):
        return [replace(each, derived=True) for each in found]
    return found


def _is_remainder(earlier: Json, later: Json, clock: Clock) -> bool:
    before, after = (parse_program(orjson.dumps(r | {"flights": []})) for r in (earlier, later))
    remaining = with_remaining_forecast(
        replace(after, scenarios=before.scenarios), after.forecast_start
    )
    return not any(_differences(serialize_program(remaining), serialize_program(after), clock))


def _differences(a: Json, b: Json, clock: Clock) -> Iterator[Difference]:
    for old, new in _pairs(_located(a), _located(b)):
        if old and new:
            yield from _changes(old.scenario, new, clock)
        elif only := old or new:
            scenario = only.scenario
            rates = (
                f"{fca} {clock.rate(rate)}" for fca, rate in (scenario.get("rates") or {}).items()
            )
            words = (
                f"{percentage(scenario['probability'])} at {clock.time(scenario['time'])}: "
                f"{'; '.join(rates) or 'clears'}"
            )
            name = _name(scenario, clock).removeprefix("the ")
            values = (scenario, None, words, "none") if old else (None, scenario, "none", words)
            yield Difference(only.pointer, name[0].upper() + name[1:], *values)


def _located(request: Json) -> list[_Located]:
    listed = [
        _Located(f"/{name}/{index}", scenario)
        for name in ("clearance", "scenarios")
        for index, scenario in enumerate(request.get(name) or ())
    ]
    return sorted(listed, key=lambda each: each.scenario["time"])


def _pairs(a: list[_Located], b: list[_Located]) -> list[tuple[_Located | None, _Located | None]]:
    """Scenarios matched by id, or else by time. Of those that share a time, equal ones match."""

    def same(*names: str) -> Callable[[Json, Json], bool]:
        return lambda old, new: all((old.get(n) or None) == (new.get(n) or None) for n in names)

    tests: list[Callable[[Json, Json], bool]] = [
        lambda old, new: "id" in old and old["id"] == new.get("id"),
        same("time", "rates", "probability"),
        same("time", "rates"),
        lambda old, new: old["time"] == new["time"] and "id" not in old | new,
    ]
    unmatched, partners = list(a), dict[str, _Located]()
    for matches in tests:
        for new in b:
            if new.pointer not in partners and (
                old := next((o for o in unmatched if matches(o.scenario, new.scenario)), None)
            ):
                partners[new.pointer] = old
                unmatched.remove(old)
    return [*((partners.get(new.pointer), new) for new in b), *((old, None) for old in unmatched)]


def _changes(old: Json, located: _Located, clock: Clock) -> Iterator[Difference]:
    pointer, new = located
    fields = {
        "probability": Described("Probability", percentage),
        "time": Described("Time", clock.time),
        "id": Described("Name"),
        "after": Described("Parent"),
    }
    name = _name(new, clock)
    yield from field_differences(
        pointer, without(old, "rates"), without(new, "rates"), fields, f" of {name}"
    )
    before, after = (
        {fca: simplest_rate(rate, each["time"]) for fca, rate in (each.get("rates") or {}).items()}
        for each in (old, new)
    )
    for fca in before | after:
        if before.get(fca) != after.get(fca):
            a_text, b_text = (
                clock.rate(rate) if (rate := rates.get(fca)) is not None else absent
                for rates in (before, after)
                for absent in ["unchanged" if rates else "clears"]
            )
            where, label = pointer + pointer_to(("rates", fca)), f"Rate at {fca} in {name}"
            yield Difference(where, label, before.get(fca), after.get(fca), a_text, b_text)


def _name(scenario: Json, clock: Clock) -> str:
    if "id" in scenario:
        return f"scenario {scenario['id']}"
    kind = "scenario" if scenario.get("rates") else "clearance"
    return f"the {kind} at {clock.time(scenario['time'])}"
