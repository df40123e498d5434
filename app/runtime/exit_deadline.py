"""Ending the process a fixed time after SIGTERM or SIGINT, whatever it is doing by then."""

import logging
import multiprocessing
import os
import signal
import threading
import time

from app.runtime.child import STOP_SIGNALS

log = logging.getLogger(__name__)

CLOSING_SECONDS = 3
"""The time after the drain in which to hand back a job, answer clients and close connections."""


def enforce_exit_deadline(drain_seconds: float) -> None:
    """From now on, a stop signal ends the process within the drain time plus CLOSING_SECONDS.

    Call it in the main thread. The signals must have handlers, which begin the orderly stop.
    """
    # Python runs a handler only when the main thread is free, which it is not while it waits for
    # SQLite's lock. The signal's number is written to this pipe at once.
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    warning = threading.Event()

    def watch() -> None:
        while os.read(reader, 1)[0] not in STOP_SIGNALS:
            pass
        time.sleep(drain_seconds + CLOSING_SECONDS - 0.5)
        warning.set()
        time.sleep(0.1)
        for child in multiprocessing.active_children():
            child.kill()
        os._exit(0)

    def warn() -> None:
        warning.wait()
        log.warning("the orderly stop ran out of time")

    # Two threads, because the log may be what is stuck, as when nothing reads standard error.
    for target in (watch, warn):
        threading.Thread(target=target, name="afp-exit-deadline", daemon=True).start()
