"""Plan in this process, with no service."""

import gc
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import asdict, fields
from functools import cache
from threading import Thread
from typing import Any, TypeVar

import orjson

import solver
from afp.intake.reading import ReadRequest, read_request_value
from afp.planning import plan_read_request
from afp.schema.errors import RequestError
from afp.schema.explicit_form import Json
from app.cli.progress import ProgressDisplay
from app.cli.service import NoPlanError
from app.cli.terminal import CommandError, say
from solver.garbage_collection import collector_paused
from solver.operations.evaluation.savings import saving

Result = TypeVar("Result")

SECONDS_TO_LOAD_COMPILED = 5


def plan_in_process(request: Any) -> tuple[Json, Callable[[], Json | None]]:
    """Return the plan for a decoded request, and a function that computes its saving."""
    read = read_here(request)
    planned = with_solver(
        lambda display: plan_read_request(read, lambda now: display.show_progress(asdict(now)))
    )
    problem, plan = read.problem, planned.plan
    for warning in planned.warnings[len(read.warnings) :]:
        say(f"Warning: {warning}")

    def compute_saving() -> Json | None:
        try:
            result = with_solver(lambda _: saving(problem, plan), "Finding the saving")
        except NoPlanError as error:
            say(f"Warning: The saving was not computed. {error.__cause__}")
            return None
        return asdict(result)

    return convert_plan_to_json(plan), compute_saving


@collector_paused()
def convert_plan_to_json(plan: solver.Plan) -> Json:
    """Return `plan` as the service gives it.

    A disposition that stages share is converted once. For the largest plans, converting every
    reference takes longer than the solve, and gigabytes.
    """

    def convert(value: object) -> Any:
        return orjson.loads(orjson.dumps(value, option=orjson.OPT_UTC_Z))

    def convert_without(value: solver.Plan | solver.Stage, *names: str) -> Json:
        return {
            field.name: None if field.name in names else convert(getattr(value, field.name))
            for field in fields(value)
        }

    stages = (plan.initial, *plan.scenarios)
    distinct = {id(row): row for stage in stages for row in stage.dispositions}
    rows = dict(zip(distinct, convert(list(distinct.values())), strict=True))
    initial, *scenarios = (
        convert_without(stage, "dispositions")
        | {"dispositions": [rows[id(row)] for row in stage.dispositions]}
        for stage in stages
    )
    converted_stages = {"initial": initial, "scenarios": scenarios}
    return convert_without(plan, *converted_stages) | converted_stages


def read_here(request: Any) -> ReadRequest:
    """Check a decoded request, and tell the user its warnings."""
    try:
        read = read_request_value(request)
    except RequestError as error:
        raise CommandError(str(error)) from error
    for warning in read.warnings:
        say(f"Warning: {warning}")
    return read


@cache
def load_solver() -> None:
    """Load the solver, once for the process, showing progress meanwhile."""
    with ProgressDisplay() as display, collector_paused():
        display.show("Loading the solver")
        loading = _in_thread(solver.warm_up)
        if wait([loading], SECONDS_TO_LOAD_COMPILED).not_done:
            display.show("Compiling the solver, which only the first run on a machine has to do")
        loading.result()
        # The modules stay for good, so later collections need not look through them.
        gc.freeze()


def with_solver(work: Callable[[ProgressDisplay], Result], activity: str = "Solving") -> Result:
    """Load the solver, then do `work`, which may show its progress."""
    load_solver()
    with ProgressDisplay() as display:
        display.show(activity)
        try:
            return _in_thread(lambda: work(display)).result()
        except solver.PlanningError as error:
            raise NoPlanError(error.code, str(error)) from error


def _in_thread(work: Callable[[], Result]) -> Future[Result]:
    """Run on another thread, because Ctrl-C cannot interrupt a main thread in compiled code."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future
