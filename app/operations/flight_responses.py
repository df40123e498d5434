"""The bodies of the responses that list, explain or draw flights. These run in a pool worker."""

from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import solver
from afp.analysis.changes import disposition_with_change
from afp.analysis.flights import flows, pages
from afp.analysis.flights.filtering import (
    FlightFilter,
    PlanListing,
    filter_flights,
    find_fixed_flights,
    list_staged_flights,
)
from afp.analysis.flights.pages import Paging
from afp.analysis.stages import INITIAL_PLAN, StageChoice
from afp.exports.spreadsheet import csv_bytes
from app.operations.carrier_views import load_view
from app.operations.plan_cache import CACHED_JOBS, CachedPlan, cached_plan
from app.operations.recourse import find_scenario_number, solve_clearance, stage_at
from app.runtime.serialisation import to_json
from app.store.connection import Database
from app.store.jobs.records import Job, load_amendment, load_document
from app.store.plans.reading import build_missing_flight_error, load_flight
from solver.operations.explanation.explainer import Explainer
from solver.operations.explanation.why import Why

if TYPE_CHECKING:
    from afp.geography.maps.route_map import RouteMap

CACHED_CLEARANCES = 2


def get_flight_page(
    database: Database,
    job: Job,
    choice: StageChoice,
    criteria: FlightFilter,
    paging: Paging,
    as_csv: bool,
) -> tuple[bytes, str | None]:
    """Return a page of flights, and the cursor of the next page if there is one."""
    listing, stage = _load_visible_stage(database, job, choice)
    columns = pages.FLIGHT_COLUMNS if choice == INITIAL_PLAN else pages.MARKED_COLUMNS
    page = pages.build_flight_page(listing, stage, criteria, paging, columns)
    body = csv_bytes(columns, map(_get_csv_cells, page["items"])) if as_csv else to_json(page)
    return body, page["next"]


def _load_visible_stage(
    database: Database, job: Job, choice: StageChoice
) -> tuple[PlanListing, solver.Stage]:
    """Return the flights that the caller may read, and the stage with their dispositions."""
    stage = load_view(database, job).restrict_stage(stage_at(database, job, choice))
    return _load_visible_listing(database, job), stage


def _load_visible_listing(database: Database, job: Job) -> PlanListing:
    return load_view(database, job).restrict_listing(cached_plan(database, job))


def _get_csv_cells(item: dict[str, Any]) -> list[Any]:
    filing = item["filing"] and to_json(item["filing"]).decode()
    return list((item | {"entries": to_json(item["entries"]).decode(), "filing": filing}).values())


def get_unaffected_page(database: Database, job: Job, search: str, paging: Paging) -> bytes:
    return to_json(
        pages.build_unaffected_page(_load_visible_listing(database, job), search, paging)
    )


def get_fixed_flights(
    database: Database, job: Job, carrier: str | None, time: datetime | None, freeze_minutes: float
) -> bytes:
    reasons = find_fixed_flights(
        _load_visible_listing(database, job), carrier, time, freeze_minutes
    )
    return to_json({"reasons": reasons})


def get_change_page(database: Database, job: Job, paging: Paging) -> bytes:
    rows = load_view(database, job).filter_rows(_list_changes(cached_plan(database, job)))
    return to_json(pages.build_page(rows, range(len(rows)), paging, pages.CHANGE_SORTS))


@lru_cache(CACHED_JOBS)
def _list_changes(cached: CachedPlan) -> list[solver.Change]:
    with cached.database.read() as connection:
        amendment = load_amendment(connection, cached.job_key)
    return amendment.changes_to(cached.initial)


def get_paths(database: Database, job: Job, choice: StageChoice, changed_only: bool) -> bytes:
    listing, stage = _load_visible_stage(database, job, choice)
    route_map = _load_route_map(cached_plan(database, job))
    return to_json(flows.build_path_collection(route_map, listing.initial, stage, changed_only))


def get_flows(
    database: Database, job: Job, choice: StageChoice, criteria: FlightFilter, bundle: bool | None
) -> bytes:
    listing, stage = _load_visible_stage(database, job, choice)
    rows = list_staged_flights(listing, stage)
    matches = [rows[n] for n in sorted(filter_flights(listing, rows, criteria).indices)]
    route_map = _load_route_map(cached_plan(database, job))
    return to_json(flows.build_flow_collection(route_map, matches, bundle))


@lru_cache(CACHED_JOBS)
def _load_route_map(cached: CachedPlan) -> "RouteMap":
    # Shapely and PROJ would slow the service's start.
    from afp.geography.maps.route_map import RouteMap

    with cached.database.read() as connection:
        document = load_document(connection, cached.job_key)
    return RouteMap(document)


def get_flight(
    database: Database, job: Job, choice: StageChoice, flight_id: str, explain: bool
) -> bytes:
    """Return the flight as JSON. If `explain`, its `why` is for the stage that `choice` selects."""
    view = load_view(database, job)
    if not view.is_flight_visible(flight_id):
        raise build_missing_flight_error(flight_id)
    with database.read() as connection:
        stored = load_flight(connection, job.job_key, flight_id)
    initial = stored["initial"]
    later = [heading | disposition_with_change(initial, row) for heading, row in stored["recourse"]]
    why = _explain_flight(cached_plan(database, job), choice, flight_id) if explain else None
    return to_json(
        stored | {"recourse": later, "why": why and view.restrict_why(why), "why_unavailable": None}
    )


def _explain_flight(cached: CachedPlan, choice: StageChoice, flight_id: str) -> Why:
    number = find_scenario_number(cached, choice)
    if number is None and choice.cleared_at is not None:
        return _create_clearance_explainer(cached, choice).why(flight_id, 0)
    return cached.explainer.why(flight_id, number)


@lru_cache(CACHED_CLEARANCES)
def _create_clearance_explainer(cached: CachedPlan, choice: StageChoice) -> Explainer:
    assert choice.cleared_at is not None
    clearance = (choice.cleared_at, choice.cleared_rate, choice.fca_ids)
    return cached.explainer.create_for_clearance(solve_clearance(cached, *clearance), *clearance)
