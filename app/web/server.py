"""The process that serves the HTTP application."""

import asyncio
import gc
import logging
import signal
import socket
import sys
from contextlib import ExitStack
from types import FrameType

import uvicorn

from app.runtime.exit_deadline import enforce_exit_deadline
from app.runtime.logs import configure_logs
from app.runtime.settings import Settings, load_settings
from app.store.connection import Database
from app.store.migrate import migrate
from app.store.queue import Queue
from app.web.application import create_app
from app.web.listener import apply_key_file, listen
from app.web.pools import Pools
from app.web.service import Service
from app.web.watcher import Watcher
from app.worker.main import Worker

log = logging.getLogger(__name__)

LAST_RESPONSE_SECONDS = 1
"""The time after the drain in which the calls that were stopped get their responses."""


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            server_header=False,
            # Longer than clients and load balancers keep a connection, so they never reuse a closed
            # one.
            timeout_keep_alive=75,
        )
        super().__init__(config)
        self._service = service

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        if self._service.settings.preload_solver:
            self._service.pools.preload()
        await super().startup(sockets)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        loop, drain_seconds = asyncio.get_running_loop(), self._service.settings.drain_seconds
        loop.call_later(drain_seconds, self._service.pools.stop)
        loop.call_later(drain_seconds + LAST_RESPONSE_SECONDS, self._close_connections)
        await super().shutdown(sockets)

    def _close_connections(self) -> None:
        """Cut off slow uploads and downloads. Uvicorn would cancel them, and send a 500."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._service.watcher.close()
        if self._service.worker is not None:
            self._service.worker.drain()
        super().handle_exit(sig, frame)


def serve(host: str, port: int, worker: bool = True) -> None:
    """Migrate, then serve until SIGTERM or SIGINT. Raises StartupError if it cannot begin."""
    settings = apply_key_file(load_settings())
    configure_logs(settings)
    # Switch threads often, so that a status poll does not wait for a thread that computes.
    sys.setswitchinterval(0.001)
    with ExitStack() as stack:
        listener = stack.enter_context(listen(host, port, settings))
        service = _assemble(settings, worker, stack)
        server = _Server(service)
        for number in (signal.SIGINT, signal.SIGTERM):
            # Uvicorn raises the signal again when it is done, which must not cut the drain short.
            signal.signal(number, server.handle_exit)
        enforce_exit_deadline(settings.drain_seconds)
        migrate(service.database)
        if service.worker is not None:
            service.worker.start()
        shown = f"[{host}]" if ":" in host else host
        log.info("serving", extra={"url": f"http://{shown}:{listener.getsockname()[1]}"})
        gc.freeze()
        server.run([listener])


def _assemble(settings: Settings, with_worker: bool, stack: ExitStack) -> Service:
    database = Database(settings)
    stack.callback(database.close)
    limits = settings.max_queued_jobs, settings.max_queued_jobs_per_key
    queue = Queue(database, *limits, is_shared=len(settings.all_keys) > 1)
    watcher, worker = Watcher(database), None
    if with_worker:
        worker = Worker(settings, database, queue)
        worker.on_work_ended = watcher.poll_now
        stack.callback(worker.stop)
    pools = Pools(settings)
    stack.callback(pools.stop)
    return Service(settings, database, queue, watcher, pools, worker)
