"""Pool workers: child processes in which work has a time and a memory limit and can be killed."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import Any, TypeVar

from app.runtime.child import Child, ChildDiedError
from app.runtime.waiting_calls import BusyError, Call, WaitingCalls

Result = TypeVar("Result")

MAX_WAIT_SECONDS = 60
"""A call that has not begun after this long is refused, before its client gives up on it."""
ABANDONED_SECONDS = 1
"""How long a call runs on once nobody waits for it. Most end by then, and the cache is kept."""
GROW_AFTER_SECONDS = 0.25
"""A further process starts only once calls have waited this long for those that are busy."""
IDLE_SECONDS = 600
"""A process that has had no call for this long ends, to free its memory."""
_REMEMBERED_TOPICS = 3
_STOPPING = "The service is stopping."


class TimeCapError(Exception):
    """A call took too long, and its process was killed so that other calls can run."""


class _AbandonedError(Exception):
    """Nobody waits for the call any more, so its process is killed."""


@dataclass(eq=False)
class _PoolWorker:
    child: Child
    is_occupied: bool = False
    call: "Call[_PoolWorker] | None" = None
    topics: deque[str] = field(default_factory=lambda: deque(maxlen=_REMEMBERED_TOPICS))
    idle_timer: asyncio.TimerHandle | None = None


class Pool:
    """Runs functions in child processes, which start when they are first needed.

    Only the event loop may use it, except that `stop` may also be called once the loop has ended.

    Args:
        name: The name of the processes and of the threads that wait for them.
        prepare: Runs once in each new process.
        size: How many calls run at once. One more process is kept for an owner with none running.
        depth: How many calls may wait.
        memory_mb: Each process's memory limit. None is half of the machine's memory.
        niceness: How much lower the processes' priority is than that of other child processes.
    """

    def __init__(
        self,
        name: str,
        prepare: Callable[[], object],
        size: int,
        depth: int,
        memory_mb: int | None,
        niceness: int = 0,
    ) -> None:
        self._workers = [
            _PoolWorker(Child(name, prepare, memory_mb, niceness)) for _ in range(size + 1)
        ]
        self._threads = ThreadPoolExecutor(len(self._workers), name)
        self._waiting: WaitingCalls[_PoolWorker] = WaitingCalls(size, depth)
        self._growth: asyncio.TimerHandle | None = None
        self._kept: _PoolWorker | None = None
        self._stopped = False

    def preload(self) -> asyncio.Future[None]:
        """Start one process now, and keep it however long it is idle. Done once it is ready."""
        self._kept = self._workers[0]
        return self._occupy(self._kept, self._kept.child.warm)

    async def run(
        self,
        function: Callable[..., Result],
        *args: Any,
        seconds: float,
        owner: str = "",
        topic: str | None = None,
        on_note: Callable[[Any], None] = lambda _: None,
    ) -> Result:
        """Call a module-level function in a pool worker. Cancelling this stops the work.

        Args:
            function: What to call. Its result is returned, and its error raised.
            *args: Its arguments.
            seconds: How long it may run.
            owner: Whose call it is. Owners take turns, and none can take all of the capacity.
            topic: Names what the call caches. Calls on one topic go to one process if they can.
            on_note: Gets, in another thread, whatever the function passes to `tell_parent`.

        Raises:
            BusyError: The queue is full, the wait was too long, or the pool has been stopped.
            TimeCapError: The call ran for longer than `seconds`.
            ChildDiedError: Its process died, or passed the memory limit (MemoryCapError).
        """
        worker = await self._await_turn(owner, topic)
        deadline, abandoned_at = time.monotonic() + seconds, inf

        def keep_time() -> None:
            if time.monotonic() > abandoned_at:
                raise _AbandonedError
            if time.monotonic() > deadline:
                raise TimeCapError(f"it needed more than {seconds:g} s")

        work = partial(worker.child.call, function, *args, on_tick=keep_time, on_note=on_note)
        running = self._occupy(worker, work)
        try:
            await asyncio.wait([running])
        except asyncio.CancelledError:
            abandoned_at = time.monotonic() + ABANDONED_SECONDS
            raise
        if self._stopped and isinstance(running.exception(), ChildDiedError):
            raise BusyError(_STOPPING)
        return running.result()

    def stop(self) -> None:
        """Kill every process. Calls that wait or run raise BusyError."""
        self._stopped = True
        self._waiting.refuse_all(BusyError(_STOPPING))
        for worker in self._workers:
            worker.child.stop()

    async def _await_turn(self, owner: str, topic: str | None) -> _PoolWorker:
        if self._stopped:
            raise BusyError(_STOPPING)
        call: Call[_PoolWorker] = Call(owner, topic, asyncio.get_running_loop().create_future())
        self._waiting.add(call)
        self._dispatch()
        try:
            async with asyncio.timeout(MAX_WAIT_SECONDS):
                return await call.worker
        except (asyncio.CancelledError, TimeoutError) as error:
            self._waiting.discard(call)
            for worker in self._workers:
                if worker.call is call:  # Its turn came at the same moment.
                    self._release(worker)
            if isinstance(error, TimeoutError):
                detail = f"The service is busy: the call waited {MAX_WAIT_SECONDS} s for its turn."
                raise BusyError(detail) from None
            raise

    def _dispatch(self) -> None:
        """Give ready processes to waiting calls, and start another process if they are too few."""
        while (call := self._next_call()) and (worker := self._choose_worker(call.topic)):
            worker.is_occupied, worker.call = True, call
            if call.topic is not None and call.topic not in worker.topics:
                worker.topics.append(call.topic)
            self._waiting.begin(call, worker)
        if call is None and self._growth is not None:
            self._growth.cancel()
            self._growth = None
        elif call is not None and self._growth is None:
            delay = GROW_AFTER_SECONDS if any(each.call for each in self._workers) else 0
            self._growth = asyncio.get_running_loop().call_later(delay, self._grow)

    def _next_call(self) -> Call[_PoolWorker] | None:
        return self._waiting.next_beside([each.call for each in self._workers if each.call])

    def _choose_worker(self, topic: str | None) -> _PoolWorker | None:
        """A ready process: one that has the topic cached, or else the one that has the least."""
        ready = [each for each in self._workers if each.child.is_warm and not each.is_occupied]
        return min(
            ready, key=lambda each: (topic not in each.topics, len(each.topics)), default=None
        )

    def _grow(self) -> None:
        self._growth = None
        is_starting = any(each.is_occupied and not each.call for each in self._workers)
        spare = next((each for each in self._workers if not each.is_occupied), None)
        if spare is not None and not is_starting and self._next_call() is not None:
            self._occupy(spare, spare.child.warm)

    def _occupy(self, worker: _PoolWorker, work: Callable[[], Result]) -> asyncio.Future[Result]:
        """Do something to a process in a thread. No call gets the process until that has ended."""

        def ended(future: asyncio.Future[Result]) -> None:
            # A process that cannot start would otherwise be started again and again.
            if isinstance(error := future.exception(), Exception) and worker.call is None:
                self._waiting.refuse_all(error)
            self._release(worker)

        worker.is_occupied = True
        future = asyncio.get_running_loop().run_in_executor(self._threads, work)
        future.add_done_callback(ended)
        return future

    def _release(self, worker: _PoolWorker) -> None:
        worker.is_occupied, worker.call = False, None
        if not worker.child.is_warm:
            worker.topics.clear()
        if worker.idle_timer is not None:
            worker.idle_timer.cancel()
        if worker is not self._kept and worker.child.is_running:
            worker.idle_timer = asyncio.get_running_loop().call_later(
                IDLE_SECONDS, self._retire, worker
            )
        self._dispatch()

    def _retire(self, worker: _PoolWorker) -> None:
        if not worker.is_occupied:
            self._occupy(worker, worker.child.kill)
