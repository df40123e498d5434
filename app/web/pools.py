"""An API process's pools of subprocesses, and which kind of work goes to which."""

import asyncio
import time
from enum import Enum, auto
from functools import partial

from app.operations.pool_worker import prepare
from app.runtime.child import WARM_UP_WAIT_SECONDS
from app.runtime.pool import Pool
from app.runtime.settings import Settings

_HEAVY_NICENESS = 5


class Work(Enum):
    """A kind of work. It decides the pool and the time limit."""

    SUBMISSION = auto()
    """Reading a request, a revision or a substitution, to make a job of it."""
    READING = auto()
    """Reading or explaining what is stored. The size of the job bounds it."""
    HEAVY = auto()
    """Writing a file, or reading an upload that makes no job."""
    SEARCH = auto()
    """Heavy work that runs the solver."""


class Pools:
    """A pool for submissions, one for reading and one for heavy work. None waits for another."""

    def __init__(self, settings: Settings) -> None:
        def pool(name: str, preloaded: str, niceness: int = 0, with_solver: bool = False) -> Pool:
            return Pool(
                f"afp-{name}",
                partial(prepare, settings, name, preloaded, with_solver),
                settings.helper_processes,
                settings.max_waiting_calls,
                settings.helper_memory_mb,
                niceness,
            )

        module = "app.operations.job_responses"
        heavy = pool("heavy", module, _HEAVY_NICENESS, settings.preload_solver)
        self._pools = {
            Work.SUBMISSION: pool("submission", "app.operations.child_jobs"),
            Work.READING: pool("reading", module),
            Work.HEAVY: heavy,
            Work.SEARCH: heavy,
        }
        self._loading: list[asyncio.Future[None]] = []
        self._give_up_at = time.monotonic() + WARM_UP_WAIT_SECONDS

    def __getitem__(self, work: Work) -> Pool:
        return self._pools[work]

    @property
    def is_loading(self) -> bool:
        """Whether `preload` is still at work, and the service should still wait for it."""
        is_done = all(each.done() for each in self._loading)
        return not is_done and time.monotonic() < self._give_up_at

    def preload(self) -> None:
        """Start a process in each pool, so that no first call is slow."""
        self._loading = [pool.preload() for pool in set(self._pools.values())]

    def stop(self) -> None:
        for pool in set(self._pools.values()):
            pool.stop()
