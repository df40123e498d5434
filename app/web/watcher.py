"""Following jobs and timelines for clients that long-poll or read server-sent events.

One query for each of the two serves them all, and none needs a thread.
"""

import asyncio
import contextlib
import contextvars
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from typing import Any, Generic, TypeVar

import sqlalchemy as sa

from app.store.connection import Database
from app.store.jobs.records import Job, JobGoneError, jobs_by_key

POLL_SECONDS = 0.05

Value = TypeVar("Value")
Loader = Callable[[sa.Connection, Collection[Any]], Mapping[Any, Value]]
"""Returns the current value for each of some keys, omitting those that have been deleted."""


class Watch(Generic[Value]):
    """One client's view of the `value` that `load` gives for `key`."""

    def __init__(self, load: Loader[Value], key: Hashable, value: Value) -> None:
        self.load, self.key, self.value = load, key, value
        self.closing = False
        self._error: Exception | None = None
        self._changed = asyncio.Event()

    async def changed(self, seconds: float) -> bool:
        """Wait for a change. Raises if the value is deleted or the database is unavailable."""
        try:
            await asyncio.wait_for(self._changed.wait(), seconds)
        except TimeoutError:
            return False
        self._changed.clear()
        if self._error is not None:
            raise self._error
        return True

    def notify(self, latest: Value | Exception) -> None:
        if isinstance(latest, Exception):
            self._error = latest
        elif latest == self.value:
            return
        else:
            self.value = latest
        self._changed.set()

    def close(self) -> None:
        self.closing = True
        self._changed.set()


class Watcher:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._watches: set[Watch[Any]] = set()
        self._poller: asyncio.Task[None] | None = None
        self._poll_requested = asyncio.Event()
        self._closing = False

    @contextlib.contextmanager
    def watch(self, load: Loader[Value], key: Hashable, value: Value) -> Iterator[Watch[Value]]:
        watch = Watch(load, key, value)
        self._watches.add(watch)
        if self._poller is None or self._poller.done():
            self._poll_requested = asyncio.Event()
            self._poller = asyncio.create_task(self._poll(), context=contextvars.Context())
        try:
            yield watch
        finally:
            self._watches.discard(watch)

    async def wait_for_end(self, job: Job, seconds: float) -> Job:
        clock = asyncio.get_running_loop().time
        deadline = clock() + seconds
        with self.watch(jobs_by_key, job.job_key, job) as watch:
            while not (watch.value.ended or watch.closing) and clock() < deadline:
                await watch.changed(deadline - clock())
            return watch.value

    def poll_now(self) -> None:
        """Poll now. Any thread may call this."""
        if (poller := self._poller) is not None and not poller.done():
            with contextlib.suppress(RuntimeError):  # the loop has just closed
                poller.get_loop().call_soon_threadsafe(self._poll_requested.set)

    def close(self) -> None:
        """End every wait, so that the server can stop."""
        self._closing = True

    async def _poll(self) -> None:
        while self._watches:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._poll_requested.wait(), POLL_SECONDS)
            self._poll_requested.clear()
            watches = list(self._watches)
            try:
                found = await asyncio.to_thread(self._read, watches)
            except Exception as error:
                for watch in watches:
                    watch.notify(error)
                continue
            for watch in watches:
                watch.notify(found[watch.load].get(watch.key, JobGoneError()))
                if self._closing:
                    watch.close()

    def _read(self, watches: list[Watch[Any]]) -> dict[Loader[Any], Mapping[Any, Any]]:
        keys: defaultdict[Loader[Any], set[Hashable]] = defaultdict(set)
        for watch in watches:
            keys[watch.load].add(watch.key)
        with self._database.read() as connection:
            return {load: load(connection, keys[load]) for load in keys}
