"""A worker: loading the solver, listening to the queue, sending heartbeats, and stopping."""

import contextlib
import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from uuid import uuid4

from dbos import DBOS, WorkflowSerializationFormat
from dbos import error as dbos_error
from sqlalchemy.exc import SQLAlchemyError

from app.runtime.child import WARM_UP_WAIT_SECONDS, ChildDiedError
from app.runtime.exit_deadline import enforce_exit_deadline
from app.runtime.logs import configure_logs
from app.runtime.settings import Settings, load_settings
from app.store import heartbeats
from app.store.connection import Database, create_engine
from app.store.jobs import work
from app.store.migrate import migrate
from app.store.outages import cause_of, is_database_error, is_outage
from app.store.queue import APPLICATION, APPLICATION_VERSION, QUEUE, WORKFLOW, Queue
from app.worker import maintenance
from app.worker.runner import Runner

log = logging.getLogger(__name__)

POLL_SECONDS = 0.1
BEATS_PER_TIMEOUT = 5


class _Abandoned(BaseException):
    """Ends a workflow without recording an outcome, so that another worker takes it over."""


class Worker:
    """Runs one piece of work at a time. DBOS allows only one worker in a process."""

    def __init__(self, settings: Settings, database: Database, queue: Queue) -> None:
        self.id = uuid4().hex
        self.on_work_ended: Callable[[], None] = lambda: None
        self._settings, self._database, self._queue = settings, database, queue
        self._runner = Runner(settings, database)
        self._interval = settings.worker_timeout_seconds / BEATS_PER_TIMEOUT
        self._created = self._last_beat = time.monotonic()
        self._recover_from = 0.0
        self._listening = False
        self._start_failure: str | None = None
        self._stopping, self._left = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="afp-maintenance", daemon=True)
        self._runner.child.start()

    def start(self) -> None:
        """Begin to take work as soon as the solver is warm. The database must be migrated."""
        self._thread.start()

    def unready_reason(self) -> str | None:
        """Why this worker is not ready for work, or None if it is."""
        moment = time.monotonic()
        if self._stopping.is_set():
            return "The worker is stopping."
        if self._start_failure:
            return self._start_failure
        if not self._listening:
            patient = moment < self._created + WARM_UP_WAIT_SECONDS
            return "The solver is warming up." if patient else None
        if moment > self._last_beat + self._settings.worker_timeout_seconds:
            return "The worker cannot write its heartbeat to the database."
        return None

    def drain(self) -> None:
        """Take no more work, and give the current job `drain_seconds` to finish."""
        if not self._runner.stopping:
            self._runner.stop_at = time.monotonic() + self._settings.drain_seconds
            self._stopping.set()

    def stop(self) -> None:
        self.drain()
        if self._thread.is_alive():
            self._thread.join()
        self._runner.child.stop()

    def _run(self) -> None:
        try:
            while not self._listening and not self._stopping.is_set():
                with self._logging_errors():
                    self._listen()
                self._stopping.wait(0 if self._listening else 1)
            if self._listening:
                threading.Thread(target=self._send_heartbeats, name="afp-beat", daemon=True).start()
            while not self._stopping.is_set():
                with self._logging_errors():
                    self._maintain()
                self._stopping.wait(self._interval)
        finally:
            self._shut_down()

    def _listen(self) -> None:
        def unless_stopping() -> None:
            if self._stopping.is_set():
                raise InterruptedError

        try:
            self._runner.child.warm(unless_stopping)
        except InterruptedError:
            return
        except ChildDiedError as error:
            self._start_failure = f"The solver's process cannot start: {error}."
            raise
        try:
            self._queue.client.register_queue(
                QUEUE, worker_concurrency=1, polling_interval_sec=POLL_SECONDS
            )
            self._beat()
            self._launch_queue()
        except SQLAlchemyError as error:
            self._start_failure = f"The worker cannot join the queue: {cause_of(error)}."
            raise
        self._start_failure = None
        self._queue.wake = _wake
        self._listening = True
        log.info("worker ready", extra={"worker_id": self.id, "solver_pid": self._runner.child.pid})

    def _launch_queue(self) -> None:
        DBOS.destroy(destroy_registry=True)  # what a failed launch left
        DBOS(
            config={
                "name": APPLICATION,
                "application_version": APPLICATION_VERSION,
                "executor_id": self.id,
                "system_database_engine": create_engine(self._settings),
                "dbos_system_schema": self._database.queue_schema,
                "run_migrations": False,
                "use_listen_notify": False,
                "log_level": "WARNING",
            }
        )

        @DBOS.workflow(
            name=WORKFLOW,
            max_recovery_attempts=self._settings.max_attempts,
            serialization_type=WorkflowSerializationFormat.PORTABLE,
        )
        def perform(task: work.Task, job_key: int) -> None:
            workflow_id = DBOS.workflow_id or ""
            next_key: int | None = job_key
            while next_key is not None:
                self._runner.run(task, next_key, workflow_id)
                next_key = self._finish_job(next_key, workflow_id)
            # The queue counts this worker as busy until a moment after this returns.
            threading.Timer(0.015, _wake).start()

        DBOS.listen_queues([QUEUE])
        DBOS.launch()

    def _finish_job(self, job_key: int, workflow_id: str) -> int | None:
        """Return the key of the workflow's next job: a change that was queued behind this one."""
        self.on_work_ended()
        if self._runner.stopping:
            self._left.wait()
            raise _Abandoned
        with self._logging_errors():
            # Returning would keep this thread waiting for the outcome of whoever took over.
            if not maintenance.holds(self._queue, self.id, workflow_id):
                raise _Abandoned
            # The same key means that the job's state could not be stored. It is requeued later.
            if (next_key := maintenance.take_next_job(self._queue, workflow_id)) != job_key:
                return next_key
        return None

    def _send_heartbeats(self) -> None:
        while not self._left.wait(self._interval):
            with self._logging_errors():
                self._beat()

    def _beat(self) -> None:
        with self._database.write() as connection:
            if not self._left.is_set():
                heartbeats.beat(connection, self.id, self._settings.worker_timeout_seconds)
        moment = time.monotonic()
        if self._listening and moment > self._last_beat + 2.5 * self._interval:
            # This heartbeat was late, and the cause may have delayed other workers' too. Give them
            # time to send theirs before taking over their work.
            self._recover_from = moment + 2 * self._interval
        self._last_beat = moment

    def _maintain(self) -> None:
        if self._runner.busy.acquire(blocking=False):
            try:
                self._runner.child.start()
            finally:
                self._runner.busy.release()
        if self._recover_from <= time.monotonic() < self._last_beat + 2.5 * self._interval:
            maintenance.recover_from_silent_workers(self._database, self._queue)
        maintenance.requeue_stranded(self._database, self._queue)
        maintenance.forget_ended_workflows(self._queue)
        if self._settings.retention_days is not None:
            maintenance.apply_retention(
                self._database, self._settings.retention_days, self._interval
            )

    def _shut_down(self) -> None:
        # Run in a thread, because it blocks for a long time if the database is unavailable.
        unhook = threading.Thread(target=DBOS.destroy, daemon=True)
        unhook.start()
        with self._runner.busy:
            self._runner.child.stop()
        unhook.join(3)
        self._left.set()
        if self._listening:
            with self._logging_errors(), self._database.write() as connection:
                heartbeats.leave(connection, self.id)
            log.info("worker stopped", extra={"worker_id": self.id})

    @contextlib.contextmanager
    def _logging_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if is_outage(error):
                log.warning("the database is unavailable", extra={"cause": cause_of(error)})
            elif is_database_error(error):
                log.error("the database refused a statement", extra={"cause": cause_of(error)})
            else:
                log.exception("the worker's maintenance failed")


def _wake() -> None:
    with contextlib.suppress(dbos_error.DBOSException):  # the worker has just stopped
        DBOS.wake_queue(QUEUE)


def run_worker() -> None:
    """Migrate, then work until SIGTERM or SIGINT. Raises StartupError if it cannot begin."""
    settings = load_settings()
    configure_logs(settings)
    signalled: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signalled.append(received))
    enforce_exit_deadline(settings.drain_seconds)
    database = Database(settings)
    worker = Worker(settings, database, Queue(database, settings.max_queued_jobs))
    try:
        migrate(database)
        worker.start()
        while not signalled:
            time.sleep(POLL_SECONDS)
    finally:
        worker.stop()
        database.close()
