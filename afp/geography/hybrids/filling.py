"""Giving each alternate that has a route its hybrids, with the FCAs that they enter."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from afp.geography.alternates.routed import Routed
from afp.geography.crossings.airspace import Airspace, Minutes
from afp.geography.crossings.primaries import Primary, minutes_after_departure
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.legs import Legs, Path
from afp.geography.hybrids.turns import (
    SHORT_OF_ENTRY_NM,
    HybridTarget,
    Turn,
    count_slots,
    find_turns,
)
from afp.schema.flight import Hybrid
from solver.validation.limits import MAX_HYBRIDS
from solver.validation.ranges import LONGEST_FLIGHT_MINUTES

# This many are about 30 MB of JSON, so the explicit form still fits in a request body. Each
# crossing that a hybrid lists takes about as much again.
MAX_DERIVED_HYBRIDS = 400_000
MAX_TURNS_AMONG_SHAPES = 4
"""Toward one entry point, if there are several shapes: a flight then has more alternates."""

_Reentries = dict[tuple[Path, int], dict[int, float]]
"""For a primary path and an FCA on it, the miles to later entries into FCAs entered before it."""


def fill_hybrids(
    alternates: Sequence[Routed], airspace: Airspace, diagnostics: Diagnostics
) -> None:
    """Work out `hybrids` where it is absent. The alternates' other fields must be complete."""
    if not (pending := with_targets(alternates, airspace)):
        return
    max_turns = MAX_HYBRIDS if len(airspace.areas) == 1 else MAX_TURNS_AMONG_SHAPES
    sized = [(t, 1 + len(r.flight.crossings or ())) for r, _, targets in pending for t in targets]
    step = _step(sized, airspace.request.slot_minutes, max_turns, diagnostics)
    distinct = list(dict.fromkeys(target for target, _ in sized))
    turns = dict(zip(distinct, find_turns(airspace.areas, distinct, step, max_turns), strict=True))
    reentries = _reentries([(primary, t) for _, primary, ts in pending for t in ts], airspace)
    made: dict[object, list[Hybrid]] = {}
    for routed, primary, targets in pending:
        flight, taxi = routed.flight, routed.flight.taxi_out_minutes
        due, passed = airspace.listed(flight), airspace.minutes(routed.alternate.crossings)
        times = taxi, tuple(due.items()), tuple(passed.items())
        key = targets, primary.path, airspace.shapes_counting(flight), times
        if key not in made:
            hybrids = [
                hybrid
                for target in targets
                for turn, minutes in _crossed(
                    routed, primary, target, turns[target], reentries, airspace
                )
                # A turn toward a later FCA is of use only if it still avoids the first.
                if target is targets[0] or targets[0].fca not in minutes
                if (hybrid := hybrid_of(round(taxi + turn.after, 2), turn.extra, minutes, airspace))
            ]
            made[key] = sorted(hybrids, key=lambda hybrid: hybrid["divert_after_minutes"])
        routed.alternate.hybrids = made[key]


def with_targets(
    alternates: Sequence[Routed], airspace: Airspace
) -> list[tuple[Routed, Primary, tuple[HybridTarget, ...]]]:
    """The alternates that need hybrids, each with its primary route and the entries to fly to."""
    return [
        (routed, routed.primary, targets)
        for routed in alternates
        if routed.primary and (targets := _targets(routed, routed.primary, airspace))
    ]


def _targets(routed: Routed, primary: Primary, airspace: Airspace) -> tuple[HybridTarget, ...]:
    """The primary route's entries into the first and the last FCA that the alternate avoids."""
    alternate, extra = routed.alternate, routed.alternate.extra_minutes
    if alternate.hybrids is not None or extra is None:
        return ()
    entered = airspace.listed(routed.flight).keys() & primary.entries.keys()
    avoided = sorted(
        (primary.entries[fca], fca)
        for fca in entered - airspace.minutes(alternate.crossings).keys()
    )
    return tuple(
        HybridTarget(routed.path, fca, at.position, at.miles, routed.flight.speed_knots, extra)
        for at, fca in avoided[:1] + avoided[1:][-1:]
    )


def _step(
    sized: Sequence[tuple[HybridTarget, int]],
    slot_minutes: float,
    max_turns: int,
    diagnostics: Diagnostics,
) -> float:
    """The minutes between hybrids. Each target comes with the size of one of its hybrids."""
    step = max(slot_minutes, 1 / 60)
    counts = count_slots(np.array([target.extra_minutes for target, _ in sized]), step)
    sizes = np.array([size for _, size in sized])
    if max_turns < MAX_HYBRIDS and np.minimum(counts, max_turns) @ sizes <= MAX_DERIVED_HYBRIDS:
        return step
    if (stride := math.ceil(counts @ sizes / MAX_DERIVED_HYBRIDS)) > 1:
        diagnostics.warn(
            f"Hybrids are worked out {stride} slots apart, not for every slot, to keep them "
            f"under {MAX_DERIVED_HYBRIDS:,}."
        )
    return step * max(stride, 1)


def _reentries(aims: Sequence[tuple[Primary, HybridTarget]], airspace: Airspace) -> _Reentries:
    """A hybrid that cuts out its primary route's first entry into an FCA may fly a later one."""
    rejoins = {
        (primary.path, target.fca): target.entry_nm
        for primary, target in aims
        if any(entry.miles < target.entry_nm for entry in primary.entries.values())
    }
    found: _Reentries = {key: {} for key in rejoins}
    if rejoins:
        keys, beyond = list(rejoins), np.array(list(rejoins.values()))
        legs = Legs.of([path for path, _ in keys])
        for fca, area in airspace.areas.items():
            miles = area.entries(legs, beyond).flown
            for n in np.flatnonzero(~np.isnan(miles)).tolist():
                found[keys[n]][fca] = miles.item(n)
    return found


def _crossed(
    routed: Routed,
    primary: Primary,
    target: HybridTarget,
    turns: Sequence[Turn],
    reentries: _Reentries,
    airspace: Airspace,
) -> Iterator[tuple[Turn, Minutes]]:
    """Each turn, with the minutes to the FCAs that are first entered after it."""
    flight, taxi = routed.flight, routed.flight.taxi_out_minutes
    due, passed = airspace.listed(flight), airspace.minutes(routed.alternate.crossings)
    counting = airspace.shapes_counting(flight)
    again = reentries.get((primary.path, target.fca), {})
    onward = {}
    for fca, at in due.items():
        entry = primary.entries.get(fca)
        if entry is None or entry.miles >= target.entry_nm - SHORT_OF_ENTRY_NM:
            onward[fca] = at
        elif fca in again:
            onward[fca] = minutes_after_departure(flight, again[fca])
    for turn in turns:
        minutes = {fca: round(at + turn.extra, 4) for fca, at in onward.items()}
        minutes[target.fca] = round(due[target.fca] + turn.late, 4)
        divert = round(taxi + turn.after, 2)
        # Minutes of the user's own may be less than the geometry allows.
        if minutes[target.fca] < divert:
            continue
        for fca, after in turn.en_route.items():
            if fca in counting:
                minutes[fca] = round(taxi + after, 2)
        yield turn, after_turn(minutes, passed, divert)


def after_turn(entries: Minutes, alternate: Minutes, turn_minutes: float) -> Minutes:
    """Of a hybrid's entries, those that it lists: it keeps its alternate's from before the turn."""
    own = {fca: max(at, turn_minutes) for fca, at in entries.items()}
    for fca, at in alternate.items():
        if at < turn_minutes:
            own.pop(fca, None)
        elif at == turn_minutes:
            own[fca] = at
    return own


def hybrid_of(divert: float, extra: float, minutes: Minutes, airspace: Airspace) -> Hybrid | None:
    """The hybrid that turns after `divert` minutes, or None if its times cannot be flown."""
    crossings = airspace.crossings(minutes)
    first, last = crossings[0]["minutes_to_fca"], crossings[-1]["minutes_to_fca"]
    # A schedule may have the flight land before it would turn.
    if first < divert or last > LONGEST_FLIGHT_MINUTES:
        return None
    if airspace.request.fca:
        return {"divert_after_minutes": divert, "minutes_to_fca": first, "extra_minutes": extra}
    return {"divert_after_minutes": divert, "extra_minutes": extra, "crossings": crossings}
