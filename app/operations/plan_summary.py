"""A stored plan's metrics, with no list that grows with its flights."""

from dataclasses import fields
from functools import lru_cache
from typing import Any

from afp.analysis.summary import build_stage_summary, summarize_request, summarize_resource
from afp.program.amendment import parse_amendment
from app.operations.carrier_views import load_view, restrict_program_name
from app.operations.plan_cache import CachedPlan
from app.runtime.serialisation import to_json
from app.store.connection import Database
from app.store.jobs.records import Job, load_document, request_field
from app.store.plans.counting import stage_counts
from app.store.plans.listing import carriers_of, count_flights
from app.store.plans.reading import load_outline

CACHED_SUMMARIES = 16


def get_summary(database: Database, job: Job) -> bytes:
    """Return the body of `/summary`, as JSON."""
    summary = _build_summary(CachedPlan(database, job.id, job.job_key))
    view = load_view(database, job)
    restricted = {
        "fairness": view.restrict_fairness(summary["fairness"]),
        "carriers": list(filter(view.is_carrier_visible, summary["carriers"])),
        "open_slots": view.restrict_open_slots(summary["open_slots"]),
        "request": restrict_program_name(summary["request"], job),
    }
    return to_json(summary | restricted)


@lru_cache(CACHED_SUMMARIES)
def _build_summary(job: CachedPlan) -> dict[str, Any]:
    with job.database.read() as connection:
        plan = load_outline(connection, job.job_key)
        counts = stage_counts(connection, job.job_key)
        unaffected, with_airports = count_flights(connection, job.job_key)
        carriers = carriers_of(connection, job.job_key)
        stored = request_field(connection, job.job_key, "amendment") or {}
        document = load_document(connection, job.job_key)
    amendment = parse_amendment(stored | {"before": ()}, None)
    initial, *scenarios = (
        build_stage_summary(stage, *counted)
        for stage, counted in zip((plan.initial, *plan.scenarios), counts, strict=True)
    )
    summary = {f.name: getattr(plan, f.name) for f in fields(plan) if f.name != "unaffected"}
    return summary | {
        "initial": initial,
        "scenarios": scenarios,
        "resources": list(map(summarize_resource, plan.resources)),
        "unaffected_flights": unaffected,
        "flights_with_airports": with_airports,
        "carriers": carriers,
        "freeze_minutes": amendment.freeze_minutes,
        "is_flight_update": amendment.is_flight_update,
        "cleared": amendment.cleared,
        "open_slots": amendment.open_slots,
        **summarize_request(document),
    }
