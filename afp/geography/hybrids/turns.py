"""Finding where hybrid routes turn, as in the paper's Figure 3.

A hybrid leaves the alternate and flies straight to the point where the primary route enters an
FCA. The later it turns, the later it enters, and its extra flying time equals that lateness. One
turn is found for each whole number of slots of lateness, for as long as that is less than the
alternate's extra time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from afp.geography.geometry.area import PIECE_NM, Area
from afp.geography.geometry.legs import Legs, Path, distance
from afp.schema.geojson import Position
from solver.arrays import Floats, Ints, ranks

_SAMPLES = 12
_REFINEMENTS = 8
_PRECISION_NM = 0.02
SHORT_OF_ENTRY_NM = 0.1
"""Entries en route to the entry point are looked for up to this far from it."""


@dataclass(frozen=True, slots=True)
class HybridTarget:
    """An alternate, and the entry point that its hybrids fly to.

    That point lies `entry_nm` along the primary route, on the FCA whose index is `fca`.
    """

    alternate: Path
    fca: int
    entry: Position
    entry_nm: float
    speed_knots: float
    extra_minutes: float


@dataclass(frozen=True, slots=True)
class Turn:
    """One hybrid's times, in minutes.

    Attributes:
        after: From take-off to the turn.
        late: How much later than the primary route it enters the target's FCA.
        extra: How much longer than the primary route it flies in all.
        en_route: From take-off to each other FCA that it enters before the entry point, by index.
    """

    after: float
    late: float
    extra: float
    en_route: dict[int, float]


def count_slots(extra_minutes: Floats, step_minutes: float | Floats) -> Ints:
    """How many whole steps late a hybrid can be and still save something."""
    return np.asarray(np.maximum(np.ceil(extra_minutes / step_minutes - 1e-9) - 1, 0), np.int64)


def find_turns(
    areas: Mapping[int, Area], targets: Sequence[HybridTarget], step_minutes: float, max_turns: int
) -> list[list[Turn]]:
    """Each target's turns, `step_minutes` apart, or further to keep within `max_turns`."""
    saving = np.array([r.extra_minutes for r in targets])
    steps = step_minutes * np.maximum(np.ceil(count_slots(saving, step_minutes) / max_turns), 1)
    owner, rank = ranks(count_slots(saving, steps))
    extra = (rank + 1) * steps[owner]
    legs = Legs.of([r.alternate for r in targets])
    entry = np.array([r.entry for r in targets]).reshape(-1, 2)
    entry_nm = np.array([r.entry_nm for r in targets])[owner]
    pace = np.array([r.speed_knots / 60 for r in targets])[owner]

    flown = _solve_turns(legs, entry, owner, entry_nm + extra * pace)
    found = ~np.isnan(flown)
    owner, extra, pace, flown = owner[found], extra[found], pace[found], flown[found]
    # En route to the entry point a hybrid may enter another part of the area, or another area.
    back = Legs.between(legs.locate(owner, flown)[0], entry[owner])
    pieces = back.shortened(SHORT_OF_ENTRY_NM).split(PIECE_NM)
    aim = np.array([r.fca for r in targets])[owner]
    late, en_route = extra.copy(), [dict[int, float]() for _ in owner]
    for fca, area in areas.items():
        miles = area.entries(pieces, beyond=np.zeros(len(owner))).flown
        late -= np.where(aim == fca, np.nan_to_num(back.length - miles), 0) / pace
        minutes = (flown + miles) / pace
        for n in np.flatnonzero((aim != fca) & ~np.isnan(miles)).tolist():
            en_route[n][fca] = minutes.item(n)

    turns: list[list[Turn]] = [[] for _ in targets]
    times = (np.round(flown / pace, 2), np.round(late, 4), np.round(extra, 4))
    found_turns = map(Turn, *(column.tolist() for column in times), en_route)
    for n, turn in zip(owner.tolist(), found_turns, strict=True):
        previous = turns[n][-1].late if turns[n] else 0.0
        if turn.late > previous + step_minutes - 1e-3:
            turns[n].append(turn)
    return turns


def _solve_turns(legs: Legs, entry: Floats, owner: Ints, target_nm: Floats) -> Floats:
    """The miles along the alternate at which to turn, or NaN where there is no such point.

    The turn is such that the flight has flown `target_nm` when it reaches the entry point.
    """

    def total(path: Ints, flown: Floats) -> Floats:
        return flown + distance(legs.locate(path, flown)[0], entry[path])

    grid = legs.path_length[:, None] * np.linspace(0, 1, _SAMPLES)
    paths = np.repeat(np.arange(legs.path_count), _SAMPLES)
    excess = total(paths, grid.ravel()).reshape(grid.shape)[owner] - target_nm[:, None]
    upper, row = np.argmax(excess >= 0, axis=1), np.arange(len(owner))
    a, b = grid[owner, upper - 1], grid[owner, upper]
    at_a, at_b = excess[row, upper - 1], excess[row, upper]
    # The Illinois form of false position, on the turns that are not yet exact.
    rough = np.flatnonzero(upper > 0)
    for _ in range(_REFINEMENTS):
        rough = rough[np.abs(at_b[rough]) > _PRECISION_NM]
        guess = b[rough] - at_b[rough] * (b - a)[rough] / (at_b - at_a)[rough]
        at_guess = total(owner[rough], guess) - target_nm[rough]
        passed = at_guess * at_b[rough] < 0
        a[rough] = np.where(passed, b[rough], a[rough])
        at_a[rough] = np.where(passed, at_b[rough], at_a[rough] / 2)
        b[rough], at_b[rough] = guess, at_guess
    return np.where((upper > 0) & (np.abs(at_b) <= 5 * _PRECISION_NM), b, np.nan)
