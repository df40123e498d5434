"""Which routes a carrier key may call. A route that is not listed here is denied."""

from typing import Literal

from fastapi import Request

from afp.program.carriers import is_same_carrier
from app.web.errors import ApiError

CarrierAccess = Literal["no_flights", "job_view", "own_flights", "own_changes"]

_OPERATIONS: dict[CarrierAccess, tuple[str, ...]] = {
    # The response has totals at most, so it is the same for every key.
    "no_flights": (
        "identify_key",
        "locate_airports",
        "get_figures",
        "get_replan_saving",
        "get_demand",
    ),
    # Each job in the response passes through `restrict_job`, and each event `restrict_event`.
    "job_view": ("list_jobs", "get_job", "stream_job_events", "get_job_in_force", "get_timeline"),
    # The data passes through the job's `PlanView`, `restrict_request`, `restrict_event` or
    # `ExportedCarrier`.
    "own_flights": (
        "get_request",
        "get_program",
        "get_summary",
        "get_saving",
        "get_plan",
        "get_scenario",
        "get_recourse",
        "list_flights",
        "get_flight",
        "list_unaffected",
        "get_fixed_flights",
        "get_changes",
        "list_changed_flights",
        "get_routes",
        "get_flows",
        "get_slot_list",
        "get_plan_csv",
        "get_plan_workbook",
        "get_changes_csv",
        "stream_timeline_events",
    ),
    # The body passes through `apply_carrier_changes`, and the response is restricted as above.
    "own_changes": (
        "revise_job",
        "substitute_flights",
        "preview_substitution",
        "queue_revision",
        "queue_substitution",
    ),
}
CARRIER_ACCESS = {name: access for access, names in _OPERATIONS.items() for name in names}
"""By operation id: how a route that is open to carrier keys restricts its response."""


async def authorize_request(request: Request) -> None:
    """Raise a 403 if a carrier key may not make this request. Every route depends on this."""
    caller = getattr(request.state, "caller", None)  # Only routes under /v1 have one.
    if caller is None or caller.carrier is None:
        return
    if request.scope["route"].name not in CARRIER_ACCESS:
        raise ApiError(403, f"The carrier key {caller.name} may not call this route.")
    for carrier in request.query_params.getlist("carrier"):
        if not is_same_carrier(carrier, caller.carrier):
            raise ApiError(403, f"With the key {caller.name}, carrier must be {caller.carrier}.")
