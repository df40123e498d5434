"""What runs in the solver's child process.

It reads and writes the database itself, because a plan is too large to pass to the parent quickly.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, partial
from typing import TypeVar

import orjson
import sqlalchemy as sa

import solver
from afp.geography.alternates.tip_loads import tip_warnings
from afp.planning import needs_parent_plan, solve_problem
from afp.program.amendment import Amendment
from afp.schema.conversion import parse_problem
from afp.schema.errors import RequestError
from app.operations.child_jobs import build_child_draft, load_program
from app.runtime.child import tell_parent
from app.runtime.serialisation import to_json
from app.runtime.settings import Settings, load_settings
from app.store.connection import Database
from app.store.in_force import complete_job
from app.store.jobs import timelines, work
from app.store.jobs.conflicts import JobConflictError, NoPlanInForceError, SupersededError
from app.store.jobs.queued_changes import QueuedChange, find_queued_change, store_applied_change
from app.store.jobs.records import Job, load_amendment, load_document
from app.store.jobs.tables import jobs
from app.store.outages import cause_of, is_database_error, is_disk_full, is_outage
from app.store.plans.reading import load_plan
from app.store.plans.writing import add_warnings, plan_rows, write_plan
from app.worker.changes import PlannedProgram, TimelineCache, apply_queued_change
from app.worker.retries import Begin, retry_outages
from solver.operations.evaluation import comparison
from solver.problem import cap_time_limit

Result = TypeVar("Result")
Timings = dict[str, float]


@dataclass(frozen=True)
class Outage:
    """Tells the parent, which keeps the log, that a transaction failed and will be tried again."""

    cause: str


@dataclass(frozen=True)
class TimeLimit:
    """Tells the parent the time limit of a queued change, which no stored request gives yet."""

    seconds: float


_timeline_cache = TimelineCache()


def prepare() -> None:
    solver.warm_up()
    _database()


def perform(lease: work.Lease) -> work.Failure | Timings:
    """Do the work and, if the lease still holds, store it. The caller stores a failure."""
    try:
        return PERFORMERS[lease.task](lease)
    except solver.InfeasibleError as error:
        named = (error.flight_ids, error.limits, error.fca_ids, error.scenario_ids)
        return work.Failure(error.code, error.detail, *named)
    except solver.PlanningError as error:
        return work.Failure(error.code, str(error))
    except RequestError as error:
        errors = tuple(orjson.loads(to_json(error.faults)))
        more = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
        return work.Failure("invalid", error.faults[0].detail + more, errors=errors)
    except JobConflictError as error:
        return work.Failure(error.code, error.detail)
    except sa.exc.SQLAlchemyError as error:
        if not is_database_error(error):
            raise
        return database_failure(error)


def database_failure(error: sa.exc.SQLAlchemyError) -> work.Failure:
    """How work fails for a database error that will not pass, or has not passed in time."""
    if is_disk_full(error):
        return work.Failure("storage_full", "The database's disk had no room for the result.")
    if is_outage(error):
        detail = f"The database was still failing after {_settings().database_retry_seconds:g} s"
    else:
        detail = "The database refused a statement"
    return work.Failure("database_error", f"{detail}: {cause_of(error).rstrip('.')}.")


def _plan(lease: work.Lease) -> Timings:
    began = time.perf_counter()
    if change := _read(lambda connection: find_queued_change(connection, lease.job_key)):
        while True:
            # If another plan is put in force meanwhile, apply the change to that one.
            with suppress(SupersededError):
                return _plan_queued_change(lease, change, began)
    document = _load_document(lease.job_key)
    problem = _problem_in(document)
    amendment = _read(lambda connection: load_amendment(connection, lease.job_key))
    parent_plan = None
    if needs_parent_plan(problem, amendment):
        parent_plan = _read(lambda connection: _load_parent_plan(connection, lease.job_key))
    return _solve_and_store(lease, document, problem, amendment, parent_plan, began)[1]


def _plan_queued_change(lease: work.Lease, change: QueuedChange, began: float) -> Timings:
    tell_parent(TimeLimit(0))
    job, parent, planned = _read(partial(_load_plan_in_force, lease.job_key))

    def store_parent_id(connection: sa.Connection) -> None:
        in_force = timelines.find_in_force(connection, job.root_id)
        if in_force is None or in_force.id != parent.id:
            raise SupersededError("The plan in force has changed.", None)
        work.update(connection, lease, {"parent_id": parent.id})

    def store_request(connection: sa.Connection) -> None:
        store_parent_id(connection)
        store_applied_change(connection, job, draft)

    try:
        program = apply_queued_change(job, change, planned)
        program = cap_time_limit(program, _settings().max_time_limit_seconds)
        tell_parent(TimeLimit(program.options.time_limit_seconds))
        draft = build_child_draft(program, job.name, job.comment, change.carrier)
        document = draft.columns["document"].encode()
        plan, timings = _solve_and_store(
            lease, document, program, program.amendment, planned.plan, began, store_request
        )
    except (RequestError, solver.PlanningError):
        _write_in_timeline(lease, store_parent_id)  # The plan to which it did not apply.
        raise
    _timeline_cache.put(job, program, plan)
    return timings


def _load_plan_in_force(job_key: int, connection: sa.Connection) -> tuple[Job, Job, PlannedProgram]:
    """Return the job `job_key`, the job in force of its timeline, and the latter's plan."""
    job = timelines.current(connection, job_key)
    if (parent := timelines.find_in_force(connection, job.root_id)) is None:
        raise NoPlanInForceError
    planned = _timeline_cache.get(parent) or _timeline_cache.put(
        parent, load_program(connection, parent), load_plan(connection, parent.job_key)
    )
    return job, parent, planned


def _solve_and_store(
    lease: work.Lease,
    document: bytes,
    problem: solver.Problem,
    amendment: Amendment,
    parent_plan: solver.Plan | None,
    began: float,
    store_request: Callable[[sa.Connection], None] = lambda _: None,
) -> tuple[solver.Plan, Timings]:
    loaded = time.perf_counter()
    plan = solve_problem(problem, amendment, parent_plan, lambda now: tell_parent(asdict(now)))
    solved = time.perf_counter()
    figures = {name: getattr(plan, name) for name in ("expected_cost", "lower_bound", "gap")}
    tell_parent({"phase": "store", **figures})
    rows, warnings = plan_rows(lease.job_key, problem, plan), tip_warnings(document, plan)
    changes = amendment.changes_to(plan.initial) if amendment.before else None

    def store(connection: sa.Connection) -> None:
        if work.update(connection, lease, figures):
            store_request(connection)
            write_plan(connection, rows)
            add_warnings(connection, lease.job_key, warnings)
            complete_job(connection, lease, changes)
        work.require_held(connection, lease)

    _write_in_timeline(lease, store)
    spans = {
        "load": loaded - began,
        "solve": solved - loaded,
        "store": time.perf_counter() - solved,
    }
    return plan, {f"{name}_seconds": round(seconds, 4) for name, seconds in spans.items()}


def compare(compute: Callable[[solver.Problem, solver.Plan], object], lease: work.Lease) -> Timings:
    """Store `compute(problem, plan)` as the job's comparison. orjson must be able to write it."""
    began = time.perf_counter()
    problem = _problem_in(_load_document(lease.job_key))
    plan = _read(lambda connection: load_plan(connection, lease.job_key))
    tell_parent({"phase": "compare"})
    result = orjson.loads(to_json(compute(problem, plan)))
    tell_parent({"phase": "store"})
    _write(lambda connection: work.succeed(connection, lease, {"result": result}))
    return {"solve_seconds": round(time.perf_counter() - began, 4)}


PERFORMERS: dict[work.Task, Callable[[work.Lease], Timings]] = {
    "plan": _plan,
    "comparison": partial(compare, comparison.compare),
}


@cache
def _settings() -> Settings:
    return load_settings()


@cache
def _database() -> Database:
    return Database(_settings())


def _load_document(job_key: int) -> bytes:
    return _read(lambda connection: load_document(connection, job_key))


def _load_parent_plan(connection: sa.Connection, job_key: int) -> solver.Plan | None:
    parent = jobs.alias()
    query = sa.select(parent.c.job_key).join_from(jobs, parent, jobs.c.parent_id == parent.c.id)
    parent_key = connection.scalar(query.where(jobs.c.job_key == job_key))
    return None if parent_key is None else load_plan(connection, parent_key)


def _problem_in(document: bytes) -> solver.Problem:
    # The job may have been accepted before the operator set this cap.
    return cap_time_limit(parse_problem(document), _settings().max_time_limit_seconds)


def _read(action: Callable[[sa.Connection], Result]) -> Result:
    return _retrying(_database().read, action)


def _write(action: Callable[[sa.Connection], Result]) -> Result:
    return _retrying(_database().write, action)


def _write_in_timeline(lease: work.Lease, action: Callable[[sa.Connection], None]) -> None:
    def run_locked(connection: sa.Connection) -> None:
        work.lock_timeline(connection, lease.job_key)
        action(connection)

    _write(run_locked)


def _retrying(begin: Begin, action: Callable[[sa.Connection], Result]) -> Result:
    """Run a transaction, and wait out an outage so that no solve is lost to it."""

    def on_outage(error: sa.exc.SQLAlchemyError) -> None:
        if is_disk_full(error):
            raise error
        tell_parent(Outage(cause_of(error)))

    return retry_outages(begin, action, _settings().database_retry_seconds, on_outage)
