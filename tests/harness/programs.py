"""Requests for exercising the service."""

from datetime import UTC, datetime, timedelta
from typing import Any

from afp.examples.paper import paper_request

Json = dict[str, Any]


def at(clock: str) -> str:
    return f"2026-07-01T{clock}:00Z"


def small_request(**changes: Any) -> Json:
    """An exempt flight, a held one, a rerouted one and an unaffected one."""
    hybrid = {"divert_after_minutes": 16, "minutes_to_fca": 34, "extra_minutes": 1}
    north = {"id": "north", "extra_minutes": 3, "hybrids": [hybrid]}
    ua = {"carrier": "UA", "origin": "ORD", "destination": "EWR"}
    dl = {"carrier": "DL", "origin": "MSP", "destination": "EWR"}
    request = {
        "name": "Small",
        "fca": {"start": at("18:00"), "end": at("20:00"), "reduced_rate": 2, "nominal_rate": 60},
        "clearance": [
            {"time": at("18:14"), "probability": 0.3},
            {"time": at("19:50"), "probability": 0.2},
        ],
        "flights": [
            {"id": "UA1", **ua, "departure": at("17:50"), "minutes_to_fca": 30, "exempt": True},
            {"id": "UA2", **ua, "departure": at("18:20"), "minutes_to_fca": 16},
            {
                "id": "DL3",
                **dl,
                "departure": at("18:00"),
                "minutes_to_fca": 32,
                "alternates": [north],
            },
            {"id": "DL4", **dl, "departure": at("16:00"), "minutes_to_fca": 20},
        ],
    }
    return request | changes


def stream_request(start: datetime = datetime(2026, 7, 1, 18, tzinfo=UTC), **changes: Any) -> Json:
    """A flight every 10 minutes, at an FCA that is closed for 3 hours, then passes 12 an hour."""

    def format_time(minutes: int) -> str:
        return (start + timedelta(minutes=minutes)).isoformat()

    period = {"start": format_time(0), "end": format_time(180)}
    flights = [
        {"id": f"F{n:02}", "departure": format_time(10 * n - 30), "minutes_to_fca": 30}
        for n in range(60)
    ]
    fca = {"id": "A", **period, "reduced_rate": 0, "nominal_rate": 12}
    return {"fca": fca, "slot_minutes": 10, "flights": flights} | changes


def crossings(**minutes: float) -> list[Json]:
    return [{"fca_id": name, "minutes_to_fca": after} for name, after in minutes.items()]


def general_request(**changes: Any) -> Json:
    """Two FCAs in a row, a detour around the first, siblings at one time, and airborne holding."""
    span = {"start": at("18:00"), "end": at("20:00"), "nominal_rate": 30, "window_minutes": 10}
    hybrid = {"divert_after_minutes": 12, "extra_minutes": 2, "crossings": crossings(WEST=22)}
    north = {"id": "north", "extra_minutes": 9, "crossings": crossings(EWR=59), "hybrids": [hybrid]}
    flights = [
        {
            "id": f"{carrier}{n}",
            "carrier": carrier,
            "departure": at(f"18:{n // 2}0"),
            "crossings": crossings(WEST=20, EWR=50),
            "alternates": [north] if carrier == "DL" else [],
        }
        for n, carrier in enumerate(["UA", "DL"] * 4)
    ]
    request = {
        "name": "General",
        "fcas": [
            {"id": "WEST", "reduced_rate": 6, **span},
            {"id": "EWR", "reduced_rate": 12, **span},
        ],
        "slot_minutes": 5,
        "scenarios": [
            {"id": "worsens", "time": at("18:15"), "probability": 0.1, "rates": {"WEST": 2}},
            {"id": "eases", "time": at("18:15"), "probability": 0.2, "rates": {"WEST": 9}},
            {"id": "clears", "after": "eases", "time": at("18:25"), "probability": 0.3},
        ],
        "costs": {"air_per_minute": 3, "holding_per_minute": 2},
        "options": {"hold_on_alternates": True},
        "flights": [*flights, {"id": "AA9", "departure": at("18:00"), "crossings": []}],
    }
    return request | changes


def hard_request(seconds: float = 600) -> Json:
    """One that keeps the solver busy until its time limit."""
    request = paper_request(reroute=False)
    hard = {"method": "cp-sat", "relative_gap": 0, "time_limit_seconds": seconds}
    return request | {"options": request["options"] | hard}


def queue_request(flight_count: int = 8) -> Json:
    """Flights UA0, DL1, UA2 and so on, all due at 18:00, which leave one every ten minutes."""
    fca = {"start": at("18:00"), "end": at("22:00"), "reduced_rate": 6, "nominal_rate": 60}
    flights = [
        {
            "id": f"{carrier}{n}",
            "carrier": carrier,
            "departure": at("18:00"),
            "minutes_to_fca": 10 + n,
        }
        for n in range(flight_count)
        for carrier in [("UA", "DL")[n % 2]]
    ]
    request = {"name": "Queue", "fca": fca, "slot_minutes": 10, "planning_time": at("16:00")}
    return request | {"flights": flights}
