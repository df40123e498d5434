"""The parts that an API process shares among its routes."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Annotated, ParamSpec, TypeVar

from fastapi import Depends, Request

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

if TYPE_CHECKING:  # Pool workers may import a route, and should not load the worker too.
    from app.runtime.settings import Settings
    from app.store.connection import Database
    from app.store.queue import Queue
    from app.web.pools import Pools
    from app.web.watcher import Watcher
    from app.worker.main import Worker


class Threads:
    """At most `size` threads, each started when it is first needed."""

    def __init__(self, name: str, size: int) -> None:
        self._executor = ThreadPoolExecutor(size, name)

    async def run(
        self,
        function: Callable[Arguments, Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Call a function in one of the threads. It logs with the caller's fields."""
        call = partial(contextvars.copy_context().run, partial(function, *args, **kwargs))
        return await asyncio.get_running_loop().run_in_executor(self._executor, call)


@dataclass(frozen=True)
class Service:
    """The settings, the store, and where each kind of call runs.

    Each thread uses at most one database connection, and together they use no more than the engine
    allows. So no kind of call waits for another's threads or connections.

    Attributes:
        pools: The pool workers, for all work that can take more than milliseconds.
        poll_threads: For looking up one job.
        probe_threads: For `/readyz` and `/metrics`.
        submission_threads: For storing new jobs.
        parsing_thread: For reading light requests. More threads would only share the GIL.
        upkeep_threads: For listing, cancelling and deleting jobs, and for comparisons.
    """

    settings: "Settings"
    database: "Database"
    queue: "Queue"
    watcher: "Watcher"
    pools: "Pools"
    worker: "Worker | None"
    poll_threads: Threads = field(default_factory=partial(Threads, "afp-poll", 3))
    probe_threads: Threads = field(default_factory=partial(Threads, "afp-probe", 2))
    submission_threads: Threads = field(default_factory=partial(Threads, "afp-submit", 3))
    parsing_thread: Threads = field(default_factory=partial(Threads, "afp-parse", 1))
    upkeep_threads: Threads = field(default_factory=partial(Threads, "afp-upkeep", 3))


async def _current_service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_current_service)]
