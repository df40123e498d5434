"""A stored job as a carrier key sees it.

The route's lookup turns the job into a `CarrierJob`. So the restriction reaches each operation with
the job itself, and the caches, which hold only whole plans, need not know of carriers.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import orjson

from afp.analysis.plan_views import PlanView
from afp.program.carriers import is_same_carrier
from afp.schema.explicit_form import Json
from app.runtime.caller import Caller
from app.store.connection import Database
from app.store.events import Event
from app.store.jobs.drafts import format_step_name
from app.store.jobs.records import Job, load_amendment
from app.store.jobs.work import Failure
from app.store.plans.listing import load_flight_carriers

CACHED_VIEWS = 64


@dataclass(frozen=True)
class CarrierJob(Job):
    """A job without the free text that may name flights of any carrier but `viewer`'s."""

    viewer: Caller = field(kw_only=True)

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in super().as_json().items() if name != "viewer"}


def get_viewing_carrier(job: Job) -> str | None:
    """Return the carrier to which `job` is restricted, if any."""
    return job.viewer.carrier if isinstance(job, CarrierJob) else None


def restrict_job(job: Job, caller: Caller) -> Job:
    """Return `job` as `caller` may see it."""
    if caller.carrier is None:
        return job
    is_own = job.created_by == caller.name
    restricted: dict[str, Any] = {"warnings": [], "viewer": caller}
    if not is_own:
        restricted["comment"] = None
    if not is_own and (job.kind != "plan" or job.what_if):
        kind = "what-if" if job.kind == "plan" else job.kind
        restricted["name"] = format_step_name(None, kind, job.number, job.planning_time)
    # `apply_carrier_changes` has restricted the `errors` of a carrier's own change.
    if (error := job.error) and not (is_own and error.errors):
        detail = f"The job failed with the code {error.code}. Its owner's key can read the cause."
        restricted["error"] = Failure(error.code, detail, (), (), error.fca_ids, error.scenario_ids)
    return CarrierJob(**vars(job) | restricted)


def restrict_event(event: Event, caller: Caller) -> Event:
    """Return a timeline's event, or a period of its history, as `caller` may see it."""
    if (carrier := caller.carrier) is None:
        return event
    restricted: Event = {} if event["created_by"] == caller.name else {"comment": None}
    if "changes" in event:
        rows = event["changes"]
        restricted["changes"] = [row for row in rows if is_same_carrier(row["carrier"], carrier)]
    return event | restricted


def restrict_program_name(request: Json, job: Job) -> Json:
    """Return `request` with the name that a carrier sees for `job`, if that is restricted."""
    return (
        request | {"name": job.name} if get_viewing_carrier(job) and "name" in request else request
    )


def restrict_request(document: bytes, job: Job) -> bytes:
    """Return the explicit request of `job`, with only the flights that its viewer may read."""
    if (carrier := get_viewing_carrier(job)) is None:
        return document
    request = restrict_program_name(orjson.loads(document), job)
    flights = [each for each in request["flights"] if is_same_carrier(each.get("carrier"), carrier)]
    return orjson.dumps(request | {"flights": flights})


def load_view(database: Database, job: Job) -> PlanView:
    """Return the view of a succeeded job's plan that the job's viewer has."""
    if (carrier := get_viewing_carrier(job)) is None:
        return PlanView()
    return _load_carrier_view(database, job.id, job.job_key, carrier)


@lru_cache(CACHED_VIEWS)
def _load_carrier_view(database: Database, job_id: str, job_key: int, carrier: str) -> PlanView:
    """`job_id` is part of the cache key, because a restored database gives out keys again."""
    with database.read() as connection:
        amendment = load_amendment(connection, job_key)
        slots = (each for each in amendment.open_slots if is_same_carrier(each.carrier, carrier))
        former_ids = {*amendment.cancelled, *(slot.given_up_by for slot in slots)}
        carriers = load_flight_carriers(connection, job_id, former_ids)
    own_ids = (flight_id for flight_id, name in carriers.items() if is_same_carrier(name, carrier))
    return PlanView(carrier, frozenset(own_ids))
