import pytest

from afp.examples.storm import storm_request
from benchmarks.service import live_program

pytestmark = pytest.mark.deployment


def test_no_update_or_event_is_lost_when_a_worker_and_the_api_are_killed(postgres_process_group):
    request = storm_request(flights=80, scenarios=2)
    figures = list(live_program.measure(postgres_process_group, request, 32))
    assert [str(figure) for figure in figures if not figure.is_met] == []
    assert sum(figure.at_most == 0 for figure in figures) == 5
