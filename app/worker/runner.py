"""Running one piece of work: its attempts, progress, cancellation and crashes."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from typing import Any, TypeVar
from uuid import uuid4

import sqlalchemy as sa

from app.runtime.child import Child, ChildDiedError, MemoryCapError
from app.runtime.logs import logging_with
from app.runtime.settings import Settings
from app.store.connection import Database
from app.store.jobs import work
from app.store.jobs.records import JobGoneError
from app.store.jobs.tables import jobs, requests
from app.store.outages import cause_of, is_outage
from app.worker import tasks
from app.worker.retries import OutageLog, retry_outages

log = logging.getLogger(__name__)
Result = TypeVar("Result")

CHECK_SECONDS = 0.2
# Work is treated as hung after this many times its time limit, plus the grace period.
TIME_LIMITS: dict[work.Task, int] = {"plan": 1, "comparison": 10}
HANG_GRACE_SECONDS = 300


class OutOfTimeError(Exception):
    """The worker is stopping, and its drain time has run out."""


class Runner:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._max_attempts = settings.max_attempts
        self._retry_seconds = settings.database_retry_seconds
        self._database = database
        self.child = Child("afp-solver", tasks.prepare, settings.solver_memory_mb)
        self.busy = threading.Lock()
        self.stop_at = inf

    @property
    def stopping(self) -> bool:
        return self.stop_at < inf

    def run(self, task: work.Task, job_key: int, workflow_id: str) -> None:
        """Return once the work has ended, or this worker has lost it or has to leave it."""
        about = sa.select(jobs.c.id, requests.c.time_limit_seconds).outerjoin_from(jobs, requests)
        about = about.where(jobs.c.job_key == job_key)

        def claim(token: str, connection: sa.Connection) -> Any:
            lease = work.claim(connection, task, job_key, workflow_id, token)
            return lease and (lease, *connection.execute(about).one())

        with self.busy:
            try:
                while not self.stopping and (claimed := self._write(partial(claim, uuid4().hex))):
                    lease, job_id, time_limit = claimed
                    with logging_with(job_id=job_id, task=task, attempt=lease.attempt):
                        if self._attempt(lease, (time_limit or 0) * TIME_LIMITS[task]):
                            return
            except OutOfTimeError:
                log.warning("stopping without the database; another worker will take the job")
            except sa.exc.SQLAlchemyError as error:
                with logging_with(job_key=job_key, task=task):
                    self._give_up(task, job_key, workflow_id, error)

    def _give_up(
        self, task: work.Task, job_key: int, workflow_id: str, error: sa.exc.SQLAlchemyError
    ) -> None:
        """Fail work whose state cannot be stored. If that fails too, it will be queued again."""
        log.error("cannot store the job's state", extra={"cause": cause_of(error)})
        if is_outage(error):
            return  # By now another worker may have it.
        with suppress(sa.exc.SQLAlchemyError), self._database.write() as connection:
            work.lock_timeline(connection, job_key)
            if lease := work.claim(connection, task, job_key, workflow_id, uuid4().hex):
                work.fail(connection, lease, tasks.database_failure(error))

    def _attempt(self, lease: work.Lease, time_limit: float) -> bool:
        """Make one attempt. Returns False if the work should be tried again."""
        if lease.attempt > self._max_attempts:
            return self._fail(lease, self._crashed("its worker stopped answering"))
        self.child.start()
        log.info("job started", extra={"solver_pid": self.child.pid})
        watch = _Supervision(self, self._database, lease, time_limit + HANG_GRACE_SECONDS)
        try:
            outcome = self.child.call(tasks.perform, lease, on_tick=watch.tick, on_note=watch.note)
        except (work.LeaseLostError, JobGoneError):
            log.info("job stopped: it was cancelled, deleted or taken over")
        except OutOfTimeError:
            self._write(lambda connection: work.hand_back(connection, lease))
            log.info("job handed back")
        except (MemoryCapError, MemoryError):
            detail = (
                f"Solving needed more than the {self.child.memory_mb} MB allowed. Plan fewer "
                "flights or scenarios, use wider slots, or raise AFP_SOLVER_MEMORY_MB."
            )
            self._fail(lease, work.Failure("out_of_memory", detail))
        except ChildDiedError as error:
            log.warning("the solver's process died", extra={"cause": str(error)})
            spent = lease.attempt >= self._max_attempts
            return spent and self._fail(lease, self._crashed(str(error)))
        except Exception:
            log.exception("unexpected error")
            detail = "The planner hit a bug. Look for this job's id in the worker's log."
            self._fail(lease, work.Failure("internal_error", detail))
        else:
            if isinstance(outcome, work.Failure):
                self._fail(lease, outcome)
            else:
                log.info("job solved", extra=outcome)
        return True

    def _crashed(self, cause: str) -> work.Failure:
        detail = f"The solver died on each of {self._max_attempts} tries. The last time, {cause}."
        return work.Failure("crashed", detail)

    def _fail(self, lease: work.Lease, failure: work.Failure) -> bool:
        if self._write(lambda connection: work.fail(connection, lease, failure)):
            # Other details may quote the request, which does not belong in the log.
            cause = failure.detail if failure.code == "database_error" else None
            log.warning("job failed", extra={"code": failure.code, "cause": cause})
        return True

    def _write(self, action: Callable[[sa.Connection], Result]) -> Result:
        outages = OutageLog("waiting for the database")

        def on_outage(error: sa.exc.SQLAlchemyError) -> None:
            outages.report(cause_of(error))
            if time.monotonic() > self.stop_at:
                raise OutOfTimeError

        return retry_outages(self._database.write, action, self._retry_seconds, on_outage)


class _Supervision:
    """Publishes the child's progress, and raises from `tick` when the child should be killed."""

    def __init__(self, runner: Runner, database: Database, lease: work.Lease, seconds: float):
        self._runner, self._database, self._lease = runner, database, lease
        self._seconds = seconds
        self._hung_at = inf
        self._check_at = time.monotonic() + CHECK_SECONDS
        self._unpublished: dict[str, Any] = {}
        self._outages = OutageLog("waiting for the database")
        self._failed_checks = OutageLog("cannot check on the job or publish its progress")

    def note(self, progress: dict[str, Any] | tasks.Outage | tasks.TimeLimit) -> None:
        if isinstance(progress, tasks.TimeLimit):
            self._hung_at = time.monotonic() + progress.seconds + HANG_GRACE_SECONDS
            return
        if isinstance(progress, tasks.Outage):
            self._outages.report(progress.cause)
            return
        self._unpublished |= {name: value for name, value in progress.items() if value is not None}
        if progress["phase"] == "store":
            # Storing may wait on the database, and would make this write wait as well.
            self._hung_at, self._check_at = inf, time.monotonic() + CHECK_SECONDS
        elif self._hung_at == inf:
            self._hung_at = time.monotonic() + self._seconds

    def tick(self) -> None:
        moment = time.monotonic()
        if moment > self._runner.stop_at:
            raise OutOfTimeError
        if moment > self._hung_at:
            raise ChildDiedError("it ran far past its time limit")
        if moment < self._check_at:
            return
        try:
            self._check()
        except sa.exc.SQLAlchemyError as error:
            # The solve goes on. If the error lasts, storing the result fails the job with it.
            self._failed_checks.report(cause_of(error))
        self._check_at = time.monotonic() + CHECK_SECONDS

    def _check(self) -> None:
        with self._database.read() as connection:
            work.require_held(connection, self._lease)
        if self._unpublished:
            with self._database.write() as connection:
                work.update(connection, self._lease, self._unpublished)
            self._unpublished = {}
