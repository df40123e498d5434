"""A small valid request, and ways to spoil and read it."""

import json

from afp.intake.reading import read_request, read_request_value
from tests.harness.errors import catch_errors

ABSENT = object()


def sample(changes=None):
    """The request, with the value at each JSON pointer replaced."""
    hybrid = {"divert_after_minutes": 10, "minutes_to_fca": 34, "extra_minutes": 2.5}
    request = {
        "name": "Zürich's storms",
        "fca": {
            "start": "2026-07-01T18:00:00Z",
            "end": "2026-07-01T20:00:00Z",
            "reduced_rate": 10,
            "nominal_rate": 60,
        },
        "clearance": [{"time": "2026-07-01T18:30:00Z", "probability": 0.5}],
        "flights": [
            {
                "id": "UA1",
                "departure": "2026-07-01T18:10:00Z",
                "minutes_to_fca": 31.5,
                "alternates": [{"id": "north", "extra_minutes": 18, "hybrids": [hybrid]}],
            },
            {"id": "DL2", "departure": "2026-07-01T18:00:00Z", "minutes_to_fca": 20},
        ],
    }
    for pointer, value in (changes or {}).items():
        *path, last = (int(step) if step.isdigit() else step for step in pointer.split("/")[1:])
        target = request
        for step in path:
            target = target[step]
        if value is ABSENT:
            del target[last]
        else:
            target[last] = value
    return request


def explicit(request):
    return json.loads(read_request_value(request).document)


def read_errors(request):
    """Return the errors of a request or of its bytes, by pointer."""
    body = request if isinstance(request, bytes) else json.dumps(request).encode()
    return catch_errors(read_request, body)
