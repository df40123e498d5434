"""How the flights of two explicit requests differ.

An explicit request holds much that the service worked out. Such a value counts as derived if an
input from which it is worked out differs too. Otherwise somebody has edited it.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from afp.analysis.diff.differences import (
    Described,
    Difference,
    field_differences,
    plain,
    without,
)
from afp.analysis.diff.program_inputs import clock_of, moves_tips, paired_fcas
from afp.schema.explicit_form import Json, compute_block_time, written_fcas
from afp.schema.flight import Flight
from afp.schema.request import DEFAULT_FCA_ID

LISTED_OF_EACH_KIND = 50

_DEFAULTS = {"unscheduled": False, "taxi_in_minutes": 0.0} | {
    name: field.default
    for name, field in Flight.model_fields.items()
    if not field.is_required() and field.default is not None
}
_KINDS = ("changed", "removed", "added")
_NOT_ISSUED = {"issued": None}
_NEVER_GIVEN = ("issued", "exempt_by_rule", "point_names", "miss_reason")
_ENTRIES = ("minutes_to_fca", "crossings")
_PATH_INPUTS = (
    *("origin", "destination", "route", "departure", "arrival", "altitude_ft"),
    *("speed_knots", "taxi_out_minutes", "taxi_in_minutes"),
)
_WHOM_AN_FCA_COUNTS = ("airport", "scope", "headings", "floor_ft", "ceiling_ft")
_RESOURCE_SHAPE = re.compile(r"/resources/\d+(/geometry)?")
_GIVEN_WITH_A_ROUTE = ("id", "route", "relative_cost_minutes")


@dataclass(frozen=True)
class FlightInputDifferences:
    """`app.schema.diff.FlightInputDifferences` describes the fields."""

    added: int
    removed: int
    changed: int
    derived: int
    items: list[Json]


def flight_differences(a: Json, b: Json, program: Sequence[Difference]) -> FlightInputDifferences:
    """Match the flights by id. `program` has the differences in the rest of the requests."""
    comparer, counts, items = _Comparer(a, b, program), Counter[str](), []

    def note(change: str, index: int, flight: Json, differences: Sequence[Difference] = ()) -> None:
        counts[change] += 1
        if counts[change] <= LISTED_OF_EACH_KIND:
            heading = {"flight_id": flight["id"], "change": change, "pointer": f"/flights/{index}"}
            items.append(heading | {"differences": differences})

    unmatched = {flight["id"]: (index, flight) for index, flight in enumerate(a["flights"])}
    for index, new in enumerate(b["flights"]):
        _, old = unmatched.pop(new["id"], (None, None))
        if old is None:
            note("added", index, new)
        elif old | _NOT_ISSUED == new | _NOT_ISSUED:
            # Nearly all flights end here, which is far quicker.
            counts["derived"] += old != new
        elif differences := comparer.differences(f"/flights/{index}", old, new):
            note("changed", index, new, differences)
        else:
            counts["derived"] += comparer.differs_at_all(old, new)
    for index, old in unmatched.values():
        note("removed", index, old)
    items.sort(key=lambda item: _KINDS.index(item["change"]))
    return FlightInputDifferences(**{k: counts[k] for k in (*_KINDS, "derived")}, items=items)


class _Comparer:
    """Compares the two versions of one flight at a time."""

    def __init__(self, a: Json, b: Json, program: Sequence[Difference]) -> None:
        pairs, clock = paired_fcas(a, b), clock_of(a, b)
        shared = [(old, new) for _, old, new in pairs if old and new]
        self._shared_fcas = [
            {_name(pair[side]): _name(pair[1]) for pair in shared} for side in (0, 1)
        ]
        """For each side, the names in `b` of the FCAs that both requests have."""
        self._only_fca = [_name(written_fcas(each)[0]) for each in (a, b)]
        self._is_on_map = any(
            "geometry" in fca or "airport" in fca for each in (a, b) for fca in written_fcas(each)
        )
        self._has_other_scope = any(old.get("scope") != new.get("scope") for old, new in shared)
        self._has_other_map = any(_changes_paths(each) for each in program)
        self._has_other_resources = any(_RESOURCE_SHAPE.fullmatch(d.pointer) for d in program)
        self._latest_planning_time = max(each.get("planning_time") or "" for each in (a, b))
        self._fields = {
            "departure": Described("Scheduled departure", clock.time),
            "arrival": Described("Scheduled arrival", clock.time),
            "minutes_to_fca": Described("Minutes to the FCA"),
            "crossings": Described("Minutes to each FCA", _crossings_in_words),
            "max_delay_minutes": Described("Longest delay allowed in minutes"),
            "speed_knots": Described("Speed in knots"),
            "altitude_ft": Described("Altitude in feet"),
            **{name: Described(name.capitalize(), bulky=True) for name in ("route", "filing")},
            "alternates": Described("Alternates", bulky=True),
        }

    def differences(self, pointer: str, old: Json, new: Json) -> list[Difference]:
        """Those that do not follow from another input."""
        a, b = (without(_DEFAULTS | each, *_NEVER_GIVEN) for each in (old, new))
        if _has_chosen_route(old) and _has_chosen_route(new) and self._is_reworked(a, b, "route"):
            a, b = (without(each, "route", "filing") for each in (a, b))
        is_reworked, derived = self._is_reworked(a, b), set[str]()
        if (is_reworked and self._is_on_map) or self._has_other_scope:
            derived.update(_ENTRIES)
        if is_reworked:
            derived.add("filing")
        if self._entries(old, 0) == self._entries(new, 1):
            derived.update(_ENTRIES)
        is_past = max(old["departure"], new["departure"]) < self._latest_planning_time
        if is_past or old.get("exempt_by_rule") != new.get("exempt_by_rule"):
            derived.add("exempt")
        if a["departure"] != b["departure"] and compute_block_time(a) == compute_block_time(b):
            derived.add("arrival")
        is_offered_to_one = self._is_on_map and not ("alternates" in a and "alternates" in b)
        rework = is_reworked or is_offered_to_one or self._has_other_resources
        if self._alternates(old, 0, rework) == self._alternates(new, 1, rework):
            derived.add("alternates")
        a, b = (without(each, *derived) for each in (a, b))
        return list(field_differences(pointer, a, b, self._fields)) if a != b else []

    def differs_at_all(self, old: Json, new: Json) -> bool:
        """False if only the order of lists or the spelling of defaults and crossings differs."""

        def spelled(flight: Json, side: int) -> Json:
            alternates = {each["id"]: each for each in flight.get("alternates", ())}
            entries = self._entries(flight, side), len(flight.get("crossings", "1"))
            return without(_DEFAULTS | flight, *_ENTRIES) | {"alternates": alternates, "": entries}

        return spelled(old, 0) != spelled(new, 1)

    def _is_reworked(self, a: Json, b: Json, but: str = "") -> bool:
        """Whether an input from which the flight's paths and times are worked out differs."""
        return self._has_other_map or any(a.get(n) != b.get(n) for n in _PATH_INPUTS if n != but)

    def _entries(self, route: Json, side: int) -> dict[str, float]:
        """The minutes to each FCA that both requests have, however they are written."""
        minutes = {each["fca_id"]: each["minutes_to_fca"] for each in route.get("crossings") or ()}
        if route.get("minutes_to_fca") is not None:
            minutes[self._only_fca[side]] = route["minutes_to_fca"]
        names = self._shared_fcas[side]
        return {names[fca]: minutes[fca] for fca in minutes if fca in names}

    def _alternates(self, flight: Json, side: int, is_reworked: bool) -> dict[str, Any]:
        """What the user gave of a flight's alternates, by id."""

        def given(alternate: Json) -> Any:
            if is_reworked and "route" in alternate:
                return [alternate.get(name) for name in _GIVEN_WITH_A_ROUTE]
            hybrids = [
                (without(hybrid, *_ENTRIES), self._entries(hybrid, side))
                for hybrid in alternate.get("hybrids", ())
            ]
            return (
                without(alternate, *_ENTRIES, "hybrids", "uses", "source"),
                alternate.get("uses") or None,
                None if self._has_other_scope else (self._entries(alternate, side), hybrids),
            )

        alternates = flight.get("alternates", ())
        return {a["id"]: given(a) for a in alternates if not (is_reworked and "source" in a)}


def _changes_paths(difference: Difference) -> bool:
    """Whether it can change the flights' crossings, or the alternates that they are offered."""
    pointer = difference.pointer
    if pointer.startswith("/fca") and pointer.rpartition("/")[2] in _WHOM_AN_FCA_COUNTS:
        return True
    return pointer.startswith("/airports/") or (
        moves_tips(difference) and pointer != "/routing/tip_rate"
    )


def _name(fca: Json) -> str:
    return str(fca.get("id") or DEFAULT_FCA_ID)


def _has_chosen_route(flight: Json) -> bool:
    """Whether the planner chooses its primary route: a published one, or the great circle."""
    source = flight.get("filing", {}).get("source")
    return "route" not in flight or source in ("preferred", "cdr")


def _crossings_in_words(crossings: list[Json]) -> str:
    return plain([f"{each['fca_id']} {plain(each['minutes_to_fca'])}" for each in crossings])
