"""A child process that is reused between calls, and can be killed in the middle of one."""

import atexit
import contextlib
import gc
import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, TypeVar

import psutil

Result = TypeVar("Result")
TICK_SECONDS = 0.05
LOWEST_PRIORITY = 19
MEGABYTE = 1 << 20
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# How long /readyz waits for a child to load the solver. The first start after an install compiles
# it, which can take longer, and jobs can queue meanwhile.
WARM_UP_WAIT_SECONDS = 25

_parent: Connection | None = None
_sending = threading.Lock()


class ChildDiedError(Exception):
    """The child ended in the middle of a call."""


class MemoryCapError(ChildDiedError):
    """The child was killed for passing its memory cap."""


class Child:
    """A process that runs `prepare` once, then runs the functions that it is sent.

    It is started again whenever it has died. One thread at a time may use it, but any thread may
    `stop` it. With no `memory_mb`, it may use half of the machine's memory. Its priority is
    lowered by `niceness` from its start, and further once it is ready.
    """

    def __init__(
        self, name: str, prepare: Callable[[], object], memory_mb: int | None, niceness: int = 0
    ) -> None:
        self._niceness = niceness
        self._name = name
        self._prepare = prepare
        self.memory_mb = memory_mb or _machine_memory() // 2 // MEGABYTE
        self._process: BaseProcess | None = None
        self._pipe: Connection | None = None
        self._usage: psutil.Process | None = None
        self._warm = False
        self._stopped = False
        self._lifetime = threading.RLock()
        atexit.register(self.stop)

    @property
    def pid(self) -> int | None:
        return None if self._process is None else self._process.pid

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.is_alive()

    @property
    def is_warm(self) -> bool:
        """Whether a process has run `prepare`, and has not been killed since."""
        return self._warm

    def start(self) -> None:
        """Start the process, unless it is running. This does not wait until it is ready."""
        with self._lifetime:
            if self._stopped or self.is_running:
                return
            context = multiprocessing.get_context("spawn")
            self._pipe, far_end = context.Pipe()
            # Pickled, so that its imports come after the child has set up its signals.
            arguments = (far_end, pickle.dumps(self._prepare))
            self._process = context.Process(target=_serve, args=arguments, name=self._name)
            self._warm = False
            with _stop_signals_blocked():
                self._process.start()
            far_end.close()
            with contextlib.suppress(psutil.Error):  # The next read reports a death.
                self._usage = psutil.Process(self._process.pid)
                self._usage.nice(min(self._usage.nice() + self._niceness, LOWEST_PRIORITY))

    def warm(self, on_tick: Callable[[], None] = lambda: None) -> None:
        """Wait until a process is ready for a call."""
        self.start()
        if not self._warm:
            self._receive(on_tick, lambda _: None, capped=False)
            self._warm = True

    def call(
        self,
        function: Callable[..., Result],
        *args: Any,
        on_tick: Callable[[], None] = lambda: None,
        on_note: Callable[[Any], None] = lambda _: None,
    ) -> Result:
        """Run a module-level function in the child, and return its result or raise its error.

        While waiting, `on_tick` is called every few hundredths of a second; if it raises, the child
        is killed. `on_note` receives whatever the function passes to `tell_parent`.
        """
        self.warm(on_tick)
        assert self._pipe is not None
        with contextlib.suppress(OSError):  # the read below reports a death
            self._pipe.send((function, args))
        try:
            outcome, value = self._receive(on_tick, on_note, capped=True)
        except BaseException:
            self.replace()
            raise
        # Memory that one call left behind must not count against the next.
        if self._resident_mb() > self.memory_mb * 0.75:
            self.replace()
        if outcome == "error":
            raise value
        result: Result = value
        return result

    def replace(self) -> None:
        self.kill()
        self.start()

    def stop(self) -> None:
        self._stopped = True
        self.kill()

    def kill(self) -> None:
        """End the process. Unlike after `stop`, the next call starts another."""
        with self._lifetime:
            self._warm = False
            if self._process is not None:
                self._process.kill()
                self._process.join()

    def _receive(
        self, on_tick: Callable[[], None], on_note: Callable[[Any], None], capped: bool
    ) -> tuple[str, Any]:
        while True:
            if message := self._next_message():
                if message[0] != "note":
                    return message
                on_note(message[1])
            if capped and self._resident_mb() > self.memory_mb:
                raise MemoryCapError(f"it needed more than {self.memory_mb} MB")
            on_tick()

    def _next_message(self) -> tuple[str, Any] | None:
        if self._pipe is None or self._process is None:
            raise ChildDiedError("the process was stopped")
        try:
            return self._pipe.recv() if self._pipe.poll(TICK_SECONDS) else None
        except (EOFError, OSError):
            self.kill()
            code = self._process.exitcode or 0
            cause = f"signal {-code}" if code < 0 else f"exit status {code}"
            raise ChildDiedError(f"the process ended with {cause}") from None

    def _resident_mb(self) -> float:
        try:
            return float(self._usage.memory_info().rss / MEGABYTE) if self._usage else 0
        except psutil.Error:
            return 0


@contextlib.contextmanager
def _stop_signals_blocked() -> Iterator[None]:
    """Block SIGINT and SIGTERM, so that a new child cannot get them before it ignores them."""
    # Starting the resource tracker unblocks the signals, so it must be running beforehand.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def tell_parent(note: object) -> None:
    """From within a call: pass something to the caller's `on_note`."""
    _send("note", note)


def _send(kind: str, value: object) -> None:
    assert _parent is not None
    with _sending:
        try:
            _parent.send((kind, value))
        except OSError:
            os._exit(0)


def _serve(pipe: Connection, prepare: bytes) -> None:
    global _parent
    _parent = pipe
    # Leave a signal sent to the whole process group to the parent, which may let this call finish.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    pickle.loads(prepare)()
    _yield_to_parent()
    # A call makes a great many small objects and few cycles: collecting would only slow it.
    gc.freeze()
    gc.set_threshold(200_000, 10, 10)
    _send("ready", None)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            _answer(*pipe.recv())


def _answer(function: Callable[..., object], args: tuple[Any, ...]) -> None:
    try:
        _send("result", function(*args))
    except Exception as error:
        trace = traceback.format_exc()
        try:
            portable = pickle.loads(pickle.dumps(error))
        except Exception:
            portable = RuntimeError(repr(error))
        portable.add_note(trace)
        _send("error", portable)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)


def _yield_to_parent() -> None:
    """Lower this process's priority, and have it killed first if the machine runs out of memory."""
    with contextlib.suppress(OSError, AttributeError):
        os.nice(5)
        Path("/proc/self/oom_score_adj").write_text("1000")


def _machine_memory() -> int:
    """The container's memory limit, or else the machine's memory, in bytes."""
    limits = [int(psutil.virtual_memory().total)]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(limits)
