"""The entries in each window of one stage, and their queues, as flights come and go."""

from collections.abc import Iterable, Iterator

import numpy as np

from solver.instance.instance import NEVER
from solver.operations.plan_windows import PlanWindows


class WindowQueues:
    """An entry that finds an FCA's window full takes the first free slot after it.

    That is how exempt flights use up slots, and how airborne holding is counted. A resource has
    no queue, so there the entries past a window's capacity stay in that window.

    Attributes:
        waiting: By window: the entries in or before it that have no slot when it closes.
    """

    def __init__(self, layout: PlanWindows, stage: int, entered: Iterable[int]) -> None:
        windows = layout.windows
        self._free: list[int] = np.where(
            windows.metered, windows.capacity[:, stage], NEVER
        ).tolist()
        self._carries_over: list[bool] = (windows.element < layout.fca_count).tolist()
        self.waiting = [0] * len(self._free)
        for window in entered:
            self.add(window)

    def get_residual_capacity(self, window: int) -> int:
        return self._free[window]

    def add(self, window: int) -> None:
        while not self._free[window]:
            self.waiting[window] += 1
            if not self._carries_over[window]:
                return
            window += 1
        self._free[window] -= 1

    def remove(self, window: int) -> int:
        """Take one entry out. Return the window whose slot that frees: where its queue ends."""
        while self.waiting[window]:
            self.waiting[window] -= 1
            if not self._carries_over[window]:
                return window
            window += 1
        self._free[window] += 1
        return window

    def queue_from(self, window: int) -> Iterator[int]:
        """This window and the following ones, for as long as some entry is waiting."""
        while self.waiting[window]:
            yield window
            if not self._carries_over[window]:
                return
            window += 1
