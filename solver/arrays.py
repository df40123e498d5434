"""Array types, and the index arithmetic for ragged lists kept in flat arrays."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def starts(counts: Ints) -> Ints:
    """Where each list begins, with the total at the end."""
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)


def owners(counts: Ints) -> Ints:
    """For each item, the index of its list."""
    return np.repeat(np.arange(len(counts)), counts)


def ranks(counts: Ints) -> tuple[Ints, Ints]:
    """For each item, the index of its list and its index in that list."""
    return spans(np.zeros_like(counts), counts)


def spans(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every value of every range(begin[i], end[i]), as (i, value)."""
    counts = np.maximum(end - begin, 0)
    owner = owners(counts)
    return owner, np.arange(len(owner)) + (begin - starts(counts)[:-1])[owner]
