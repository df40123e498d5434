"""Waiting on a condition, never on the clock."""

import time
from collections.abc import Callable
from typing import TypeVar

import psutil

Result = TypeVar("Result")
# Long enough for a busy machine to compile the solver's kernels.
PATIENCE_SECONDS = 240


def until(
    probe: Callable[[], Result | None], what: str, seconds: float = PATIENCE_SECONDS
) -> Result:
    """The first true value that `probe` gives."""
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds:g} s for {what}.")
        time.sleep(0.05)
    return found


def until_ended(*processes: psutil.Process) -> None:
    """An orphan may stay a zombie where nothing reaps it, but it runs no more."""

    def ended(process: psutil.Process) -> bool:
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(lambda: all(map(ended, processes)), "processes to end", 60)
