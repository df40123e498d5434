"""A flight's new field needs an edit to the schema and one to the problem, and then works.

The fixture makes those two edits in a copy of the source, and `new_field_probe.py` runs there.
"""

import ast
import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.setup.installed import CHECKOUT, run

SCHEMA = """
    seats: Amount = 100.0
    curfew: Time | None = None
    connections: list[Connection] | None = None
"""
SCHEMA_RECORD = """class Connection(StrictModel):
    to: Identifier
    leaves: Time
"""
PROBLEM = """
    seats: float = 100.0
    curfew: datetime | None = None
    connections: tuple[Connection, ...] = ()
"""
PROBLEM_RECORD = """@dataclass(frozen=True, slots=True)
class Connection:
    to: str
    leaves: datetime
"""


def extend_flight(path, new_fields, new_record):
    lines = path.read_text().splitlines()
    flight = next(n for n in ast.parse(path.read_text()).body if getattr(n, "name", "") == "Flight")
    lines.insert(flight.end_lineno, new_fields)
    lines.insert(min(node.lineno for node in (flight, *flight.decorator_list)) - 1, new_record)
    path.write_text("\n".join(lines))


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for package in ("afp", "app", "solver"):
        shutil.copytree(CHECKOUT / package, source / package, ignore=lambda *_: ["__pycache__"])
    extend_flight(source / "afp/schema/flight.py", SCHEMA, SCHEMA_RECORD)
    extend_flight(source / "solver/problem.py", PROBLEM, PROBLEM_RECORD)
    probe = shutil.copy(Path(__file__).with_name("new_field_probe.py"), source)
    return json.loads(run(sys.executable, probe, cwd=source))


def test_it_reaches_the_problem_with_its_type(seen):
    assert seen["problem"] == [180, "2026-07-01 23:00:00+00:00", "B7", "2026-07-01 21:00:00+00:00"]


def test_it_is_in_the_explicit_form_with_its_default(seen):
    assert [flight["seats"] for flight in seen["explicit"]] == [180, 100]


def test_a_revision_can_change_it_remove_it_and_leave_it(seen):
    flight = seen["revised"][0]
    assert (flight["seats"], "curfew" in flight) == (90, False)
    assert flight["connections"] == seen["explicit"][0]["connections"]


def test_its_errors_are_collected_along_with_those_that_span_fields(seen):
    assert seen["errors"] == [
        "/flights/0/seats",
        "/flights/0/connections/0/to",
        "/flights/0/connections/0/leaves",
        "/flights/1/id",
    ]


def test_a_schedule_file_can_have_a_column_for_it(seen):
    (flight,) = seen["schedule"]
    assert (flight["seats"], flight["curfew"]) == (50, "2026-07-01T23:00:00Z")
    assert flight["connections"] == []
