"""What the measurements send, and a sender too light to disturb them."""

import http.client
from contextlib import closing

from afp.examples.storm import storm_request
from afp.intake.reading import read_request_value
from tests.harness.process_group import Server

Body = bytes | list[bytes]


def explicit_storm(flights: int, scenarios: int) -> bytes:
    """The storm example with its geography worked out, as a planner's own tools would send it."""
    return read_request_value(storm_request(flights=flights, scenarios=scenarios)).document


def exchange(server: Server, path: str, body: Body | None = None) -> tuple[int, bytes]:
    address = server.http.base_url
    with closing(http.client.HTTPConnection(address.host, address.port)) as connection:
        connection.request("GET" if body is None else "POST", path, body)
        answer = connection.getresponse()
        return answer.status, answer.read()
