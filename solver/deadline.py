"""Time limits: the deadline of one search, and the timeout of an operation with several steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import monotonic

_timeout_at = ContextVar("timeout_at", default=inf)


class TimeoutExpiredError(Exception):
    """Not a TimeLimitError, so that no step handles it as the failure of its own search."""


@contextmanager
def enforce_timeout(seconds: float) -> Iterator[None]:
    """Limit the enclosed steps to `seconds` in total, or to an enclosing timeout if it is earlier.

    Every finite `Deadline` created inside ends by then, so a search returns its best result. Steps
    with no partial result call `check_timeout`, which raises TimeoutExpiredError.
    """
    token = _timeout_at.set(min(monotonic() + seconds, _timeout_at.get()))
    try:
        check_timeout()
        yield
    finally:
        _timeout_at.reset(token)


def check_timeout() -> None:
    """Abort the enclosing `enforce_timeout` block, if there is one and it has expired."""
    if monotonic() >= _timeout_at.get():
        raise TimeoutExpiredError(
            "It could not be computed within the time limit. Raise time_limit_seconds."
        )


class Deadline:
    """A timestamp `seconds` from now on the monotonic clock, capped by `enforce_timeout`.

    An infinite deadline is for work that is only valid if complete. It is never capped: polling it
    calls `check_timeout` instead.
    """

    def __init__(self, seconds: float) -> None:
        self._began = monotonic()
        self._end = inf if seconds == inf else min(self._began + seconds, _timeout_at.get())

    def spent(self) -> float:
        return monotonic() - self._began

    def left(self) -> float:
        if self._end == inf:
            check_timeout()
        return max(self._end - monotonic(), 0.0)

    def passed(self) -> bool:
        return self.left() == 0

    def moved(self, seconds: float) -> "Deadline":
        return Deadline(self._end - monotonic() + seconds)
