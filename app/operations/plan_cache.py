"""A cache of the last few jobs' problems and plans, which never change and are slow to load."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Generic, TypeVar

import solver
from afp.analysis.flights.filtering import ScheduledFlight
from afp.schema.conversion import parse_problem
from app.store.connection import Database
from app.store.jobs.records import Job, load_document, request_field
from app.store.plans.listing import carriers_of, scheduled_flights
from app.store.plans.reading import load_ids, load_plan, load_scenario, load_stage
from solver.operations.explanation.explainer import Explainer
from solver.operations.explanation.summary import LockCause

CACHED_JOBS = 3

Value = TypeVar("Value")


class _Once(Generic[Value]):
    """A value that the first thread to ask for it makes, while the others wait.

    If making it fails, the next thread tries again.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._value: Value | None = None

    def peek(self) -> Value | None:
        """The value, if it has been made."""
        return self._value

    def get(self, make: Callable[[], Value]) -> Value:
        with self._lock:
            if self._value is None:
                self._value = make()
            return self._value


@dataclass(frozen=True)
class CachedPlan:
    """A succeeded job's problem, plan and explainer, each loaded on first use.

    Threads may share it. No transaction is open while a request is parsed or a plan is explained.
    Its single stages and its lists of flights are read without loading the whole plan.
    """

    database: Database
    job_id: str
    job_key: int = field(compare=False)
    kind: str = field(default="plan", compare=False)
    _problem: _Once[solver.Problem] = field(default_factory=_Once, compare=False, init=False)
    _plan: _Once[solver.Plan] = field(default_factory=_Once, compare=False, init=False)
    _explainer: _Once[Explainer] = field(default_factory=_Once, compare=False, init=False)
    _scenarios: dict[int, solver.Stage] = field(default_factory=dict, compare=False, init=False)

    @property
    def problem(self) -> solver.Problem:
        return self._problem.get(lambda: parse_problem(self._load_document()))

    @property
    def plan(self) -> solver.Plan:
        return self._plan.get(self._load_plan)

    @property
    def explainer(self) -> Explainer:
        return self._explainer.get(lambda: Explainer(self.problem, self.plan, self._lock_cause()))

    @cached_property
    def initial(self) -> solver.Stage:
        if plan := self._plan.peek():
            return plan.initial
        with self.database.read() as connection:
            return load_stage(connection, self.job_key, None)

    def scenario(self, number: int) -> solver.Stage:
        if plan := self._plan.peek():
            return plan.scenarios[number]
        if number not in self._scenarios:
            initial = self.initial
            with self.database.read() as connection:
                self._scenarios[number] = load_scenario(connection, self.job_key, number, initial)
        return self._scenarios[number]

    @cached_property
    def affected(self) -> list[ScheduledFlight]:
        """In the order of every stage's dispositions."""
        with self.database.read() as connection:
            return scheduled_flights(connection, self.job_key, affected=True)

    @cached_property
    def unaffected(self) -> list[ScheduledFlight]:
        with self.database.read() as connection:
            return scheduled_flights(connection, self.job_key, affected=False)

    @cached_property
    def carriers(self) -> list[str]:
        with self.database.read() as connection:
            return carriers_of(connection, self.job_key)

    @property
    def fca_ids(self) -> list[str | None]:
        return self._ids[0]

    @property
    def scenario_ids(self) -> list[str | None]:
        return self._ids[1]

    @cached_property
    def _ids(self) -> tuple[list[str | None], list[str | None]]:
        with self.database.read() as connection:
            return load_ids(connection, self.job_key)

    def _load_document(self) -> bytes:
        with self.database.read() as connection:
            return load_document(connection, self.job_key)

    def _load_plan(self) -> solver.Plan:
        with self.database.read() as connection:
            return load_plan(connection, self.job_key)

    def _lock_cause(self) -> LockCause:
        if self.kind != "revision":
            return "substitution" if self.kind == "substitution" else "request"
        with self.database.read() as connection:
            stored = request_field(connection, self.job_key, "amendment") or {}
        if not stored.get("has_news", True):
            return "no_updates"
        return "flight_update" if stored.get("is_flight_update") else "freeze"


_cache = lru_cache(CACHED_JOBS)(CachedPlan)
# Without it, threads that miss the cache together would each load the job for themselves.
_cache_lock = threading.Lock()


def cached_plan(database: Database, job: Job) -> CachedPlan:
    with _cache_lock:
        return _cache(database, job.id, job.job_key, job.kind)
