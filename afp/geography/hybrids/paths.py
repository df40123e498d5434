"""The path that a hybrid flies, recovered from its times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from afp.geography.crossings.primaries import Primary
from afp.geography.geometry.legs import Legs, Path, distance


class FlownHybrid(NamedTuple):
    """A hybrid that leaves `alternate` after `turn_nm`, and is `extra_nm` longer than `primary`.

    `rejoin` is the index of the primary's point that it flies to, if its filing names one.
    """

    alternate: Path
    primary: Primary | None
    turn_nm: float
    extra_nm: float
    rejoin: int | None


def rejoin_index(rejoin_point: str | None, point_names: Sequence[str] | None) -> int | None:
    """Which of the primary route's points a filing names. If it has no such name, the last."""
    if rejoin_point is None:
        return None
    return point_names.index(rejoin_point) if point_names and rejoin_point in point_names else -1


def miles_to_turn(divert_after_minutes: float, taxi_minutes: float, speed_knots: float) -> float:
    return max(divert_after_minutes - taxi_minutes, 0) * speed_knots / 60


def hybrid_paths(hybrids: Sequence[FlownHybrid]) -> list[Path]:
    """Each hybrid's whole path.

    Unless it says where, it rejoins the primary route at that entry into an FCA which best fits
    its extra miles. If the primary route is not known to enter a shape, it flies straight to the
    destination.
    """
    flown = np.array([hybrid.turn_nm for hybrid in hybrids], np.float64)
    turns, behind = Legs.of([h.alternate for h in hybrids]).locate(np.arange(len(hybrids)), flown)
    choices = [
        (n, hybrid.primary.path, entry)
        for n, hybrid in enumerate(hybrids)
        if hybrid.primary
        for entry in hybrid.primary.entries.values()
    ]
    owner = np.array([n for n, _, _ in choices], np.int64)
    entry_nm = np.array([entry.miles for _, _, entry in choices], np.float64)
    across = distance(turns[owner], np.reshape([entry.position for *_, entry in choices], (-1, 2)))
    extra_nm = np.array([hybrid.extra_nm for hybrid in hybrids], np.float64)
    misfit = np.abs(flown[owner] + across - entry_nm - extra_nm[owner])
    _, skipped = Legs.of([path for _, path, _ in choices]).locate(np.arange(len(owner)), entry_nm)
    onward = {
        n: hybrid.primary.path[hybrid.rejoin :]
        for n, hybrid in enumerate(hybrids)
        if hybrid.primary and hybrid.rejoin is not None
    }
    for row in np.argsort(misfit, kind="stable").tolist():
        n, path, entry = choices[row]
        onward.setdefault(n, (entry.position, *path[skipped.item(row) + 1 :]))
    return [
        (*hybrid.alternate[: legs + 1], tuple(turn), *onward.get(n, hybrid.alternate[-1:]))
        for n, (hybrid, turn, legs) in enumerate(
            zip(hybrids, turns.tolist(), behind.tolist(), strict=True)
        )
    ]
