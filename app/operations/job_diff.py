"""The response that compares two stored jobs. This runs in a pool worker."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import orjson

from afp.analysis.diff.inputs import InputDiff, input_diff
from afp.analysis.diff.plans import (
    FlightQuery,
    PlanDiff,
    compare_plans,
    diff_plans,
    get_plan_metrics,
)
from afp.schema.explicit_form import Json
from app.runtime.serialisation import to_json
from app.store.connection import Database
from app.store.jobs.records import Job, load_document
from app.store.plans.totals import load_totals
from solver.garbage_collection import collector_paused

INPUTS_LISTED = 500
CACHED_PAIRS = 2
"""Turning a page, or waiting for one of the jobs, asks about the same pair again."""


class _Pair(NamedTuple):
    """Two jobs, for a cache. It has their ids because a restored database gives out keys again."""

    ids: tuple[str, str]
    keys: tuple[int, int]


def diff_jobs(database: Database, a: Job, b: Job, query: FlightQuery) -> bytes:
    """The JSON of an `app.schema.diff.JobDiff`. Raises RequestError for an unknown carrier."""
    pair = _Pair((a.id, b.id), (a.job_key, b.job_key))
    inputs = _diff_inputs(database, pair)
    if a.status == b.status == "succeeded":
        plans = _diff_plans(database, pair)
        metrics: Sequence[Json | None] = plans.metrics
        response, notes = compare_plans(plans, inputs, query)
    else:
        metrics, notes = (_load_metrics(database, a), _load_metrics(database, b)), []
        response = {"cost_difference": None, "within_gaps": None, "carriers": [], "flights": None}
    listed = {"items": inputs.program[:INPUTS_LISTED], "total": len(inputs.program)}
    heading = {
        "a": {"job": a.as_json(), "figures": metrics[0]},
        "b": {"job": b.as_json(), "figures": metrics[1]},
        "inputs": listed | {"flights": inputs.flights},
        "comparable": not inputs.obstacles,
        "notes": [*inputs.obstacles, *inputs.remarks, *notes],
    }
    return to_json(heading | response)


@lru_cache(CACHED_PAIRS)
@collector_paused()
def _diff_inputs(database: Database, pair: _Pair) -> InputDiff:
    with database.read() as connection:
        documents = [load_document(connection, key) for key in pair.keys]
    return input_diff(*map(orjson.loads, documents))


@lru_cache(CACHED_PAIRS)
@collector_paused()
def _diff_plans(database: Database, pair: _Pair) -> PlanDiff:
    with database.read() as connection:
        a, b = (load_totals(connection, key) for key in pair.keys)
    return diff_plans(a, b)


def _load_metrics(database: Database, job: Job) -> Json | None:
    if job.status != "succeeded":
        return None
    with database.read() as connection:
        return get_plan_metrics(load_totals(connection, job.job_key))
