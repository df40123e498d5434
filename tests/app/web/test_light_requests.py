import json

import pytest

from afp.examples.storm import storm_request
from app.web.light_requests import is_light
from tests.harness.programs import general_request, small_request


def with_route(route):
    request = small_request()
    request["flights"][2]["alternates"][0]["route"] = route
    return request


@pytest.mark.parametrize(
    ("request_", "light"),
    [
        (small_request(), True),
        (general_request(), False),
        (general_request(fcas=[{"recovery_minutes": 120}] * 2), True),
        (with_route(None), True),
        (with_route("KORD MOBLE KEWR"), False),
        (storm_request(flights=2), False),
        (small_request(fca=small_request()["fca"] | {"airport": "EWR"}), False),
        (general_request(fcas=[{}] * 20), False),
        (small_request(name="x" * 16_000), False),
    ],
)
def test_only_a_small_explicit_request_is_light(request_, light):
    assert is_light(json.dumps(request_).encode()) == light


def test_an_escaped_name_or_another_encoding_does_not_hide_geography():
    text = json.dumps(storm_request(flights=2))
    assert not is_light(text.replace("geometry", r"\u0067eometry").encode())
    assert not is_light(text.encode("utf-16"))
