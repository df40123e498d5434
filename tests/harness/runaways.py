"""Small bodies that ask for a great deal of work."""

from datetime import UTC, datetime, timedelta

from tests.harness.programs import Json


def runaway_score() -> Json:
    """A body for /v1/score of under 15 kB, with 48 clearances and a queue that lasts for weeks."""
    start = datetime(2026, 7, 1, 18, tzinfo=UTC)

    def after(minutes: int) -> str:
        return f"{start + timedelta(minutes=minutes):%Y-%m-%dT%H:%M:%SZ}"

    request = {
        "fca": {"start": after(0), "end": after(600), "reduced_rate": 0.25, "nominal_rate": 0.25},
        "slot_minutes": 1,
        "clearance": [{"time": after(10 * n + 5), "probability": 0.02} for n in range(48)],
        "flights": [{"id": str(n), "departure": after(n), "minutes_to_fca": 10} for n in range(95)],
    }
    initial = [
        {"flight_id": str(n), "ground_delay_minutes": 240 * (n + 1) - n - 11} for n in range(95)
    ]
    return {"request": request, "initial": initial}
