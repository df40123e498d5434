"""Joining lines end to end, whatever their order and direction."""

import numpy as np
from numpy.typing import NDArray

from afp.schema.errors import ShapeError
from afp.schema.shapes.points import Points, quote_point

SAME_POINT_NM = 0.01
MAX_GAP_NM = 1
_NM_IN_A_RADIAN = 60 * 180 / np.pi


def join_lines(given: list[Points], warnings: list[str]) -> Points:
    """One line through all the lines. A small gap is bridged, and added to `warnings`.

    Raises:
        ValueError: The lines branch or lie apart.
    """
    # A line that is given twice, in either direction, counts once.
    lines = list({str(min(line, line[::-1])): line for line in given}.values())
    chain, others = lines[0], lines[1:]
    if not others:
        return chain
    ends = _in_space([line[end] for line in others for end in (0, -1)])
    for _ in others:
        gaps = np.linalg.norm(ends - _in_space([chain[-1], chain[0]])[:, None], axis=2)
        at_start, end = divmod(int(np.argmin(gaps)), len(ends))
        index, is_backward = divmod(end, 2)
        line = others[index][::-1] if is_backward else others[index]
        gap, tip = gaps[at_start, end], chain[0] if at_start else chain[-1]
        if gap > MAX_GAP_NM:
            raise ShapeError(_describe_break(len(lines), chain, ends, tip, line[0]))
        if gap > SAME_POINT_NM:
            warnings.append(
                f"has a gap of {gap:.2f} NM between two lines at {quote_point(tip)}, which was "
                "bridged"
            )
        else:
            line = line[1:]
        chain = line[::-1] + chain if at_start else chain + line
        ends[2 * index : 2 * index + 2] = np.inf
    return chain


def _in_space(points: Points) -> NDArray[np.float64]:
    """Points in three dimensions, in miles, where the antimeridian and poles are not special."""
    longitude, latitude = np.radians(points).T
    level = np.cos(latitude)
    unit = np.column_stack((level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)))
    return np.asarray(unit * _NM_IN_A_RADIAN)


def _describe_break(
    count: int, chain: Points, ends: NDArray[np.float64], tip: list[float], nearest: list[float]
) -> str:
    cause = f"one ends at {quote_point(tip)}, and the nearest other at {quote_point(nearest)}"
    for point, position in zip(chain, _in_space(chain), strict=True):
        if np.linalg.norm(ends - position, axis=1).min() <= SAME_POINT_NM:
            cause = f"they branch at {quote_point(point)}"
            break
    return (
        f"has {count:,} lines that do not join end to end: {cause}; join them, or make each an "
        "FCA of its own in fcas"
    )
