import pytest

from tests.harness.programs import at, small_request


@pytest.fixture(scope="module")
def small(server):
    """A planned job that tests only read."""
    return server.solve(small_request())


@pytest.fixture
def line():
    """Four flights, one slot every ten minutes: they leave at 18:00, 18:10, 18:20 and 18:30."""
    fca = {"start": at("18:00"), "end": at("20:00"), "reduced_rate": 6, "nominal_rate": 60}
    flights = [
        {"id": name, "carrier": name[:2], "departure": at("18:00"), "minutes_to_fca": 10 + n}
        for n, name in enumerate(("UA0", "DL1", "UA2", "DL3"))
    ]
    forecast = [
        {"time": at("18:04"), "probability": 0.2},
        {"time": at("19:00"), "probability": 0.4},
    ]
    return {
        "name": "Line",
        "fca": fca,
        "slot_minutes": 10,
        "clearance": forecast,
        "flights": flights,
    }
