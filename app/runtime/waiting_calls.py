"""The calls that wait for a pool worker: which are let in, and which goes next."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Generic, TypeVar

PoolWorker = TypeVar("PoolWorker")


class BusyError(Exception):
    """A call was not run, or not finished, but may be sent again. The message says why."""


class TooManyCallsError(BusyError):
    """The caller's own calls already take up its share of the capacity."""


def has_reached_share(key_count: int, total_count: int, capacity: int) -> bool:
    """Return True if an API key's `key_count` has reached a queue's residual capacity.

    So one key alone gets half of `capacity`, two get a third each, and a new key is not refused.
    """
    return key_count >= capacity - total_count


@dataclass(eq=False)
class Call(Generic[PoolWorker]):
    """One call's claim to a pool worker.

    Attributes:
        owner: The name of the caller's API key.
        topic: Names what the call leaves cached in its process, if anything.
        worker: Gets the process when the call's turn comes.
    """

    owner: str
    topic: str | None
    worker: asyncio.Future[PoolWorker]


class WaitingCalls(Generic[PoolWorker]):
    """At most `depth` calls, of which `size` may run at once. Only the event loop may use it."""

    def __init__(self, size: int, depth: int) -> None:
        self._size, self._depth = size, depth
        self._calls: list[Call[PoolWorker]] = []
        self._turns = count(1)
        self._last_turn: dict[str, int] = {}

    def add(self, call: Call[PoolWorker]) -> None:
        """Raises BusyError if the queue is full, or `call.owner` has reached its share."""
        own, total = sum(each.owner == call.owner for each in self._calls), len(self._calls)
        if total >= self._depth:
            raise BusyError(f"The service is busy: {total} calls of this kind are waiting.")
        if has_reached_share(own, total, self._depth):
            raise TooManyCallsError(f"You already have {own} calls of this kind waiting.")
        self._calls.append(call)

    def discard(self, call: Call[PoolWorker]) -> None:
        if call in self._calls:
            self._calls.remove(call)

    def begin(self, call: Call[PoolWorker], worker: PoolWorker) -> None:
        self._calls.remove(call)
        self._last_turn[call.owner] = next(self._turns)
        call.worker.set_result(worker)

    def refuse_all(self, error: Exception) -> None:
        calls, self._calls = self._calls, []
        for call in calls:
            if not call.worker.done():
                call.worker.set_exception(error)

    def next_beside(self, running: Sequence[Call[PoolWorker]]) -> Call[PoolWorker] | None:
        """The call that should begin next, if any may while these run.

        Owners take turns. One that has nothing running may go beyond `size`, so that one owner's
        long calls do not shut out the others. Calls on one topic run one after another, so that
        each finds what the one before has cached.
        """
        load = Counter(call.owner for call in running)
        topics = {call.topic for call in running} - {None}
        may_begin = (
            call
            for call in self._calls
            if not call.worker.done()
            and call.topic not in topics
            and (len(running) < self._size or not load[call.owner])
        )
        return min(
            may_begin,
            key=lambda call: (load[call.owner], self._last_turn.get(call.owner, 0)),
            default=None,
        )
