"""A checked request in the form in which it is stored.

Unlike a `solver.Problem`, it is quick to pass from a helper process to the API's process.
"""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import orjson

from afp.intake.reading import ReadRequest, read_request
from afp.program.model import Program
from afp.program.serialization import serialize_program
from afp.schema.conversion import general_fields, parse_problem


@dataclass(frozen=True)
class Draft:
    """A job that is yet to be stored.

    Attributes:
        name: The request's name.
        columns: Those of the table `requests`.
        step: For a child job that was given no name, what it is, such as "UA substitution".
        comment: The sender's comment on a child job.
        summary: What a child job recorded.
    """

    name: str | None
    warnings: list[str]
    columns: dict[str, Any]
    general_fields: list[str]
    step: str | None = None
    comment: str | None = None
    summary: str | None = None

    def build_job_columns(self, number: int) -> dict[str, Any]:
        """Return the columns of `jobs` that depend on the request. See `job_name` for `number`."""
        copied = ("warnings", "general_fields", "comment", "summary")
        return {"name": self.job_name(number)} | {name: getattr(self, name) for name in copied}

    def job_name(self, number: int) -> str | None:
        """The name of the job, which has this number among its timeline's jobs of one kind."""
        if self.step is None:
            return self.name
        return format_step_name(self.name, self.step, number, self.columns["planning_time"])


def format_step_name(name: str | None, step: str, number: int, time: datetime | None) -> str:
    """Return a name such as "Storm, revision 2 at 1805Z". `name` is the program's."""
    step = f"{step} {number}" + (f" at {time.astimezone(UTC):%H%M}Z" if time else "")
    return f"{name}, {step}" if name else step[0].upper() + step[1:]


def draft_of(request: ReadRequest, amendment: object = None) -> Draft:
    """A request's draft. For a child job, `amendment` is the JSON of its `Amendment`.

    With several FCAs, the columns about the FCA span them all, and hold their lowest rates.
    """
    problem, fcas = request.problem, request.problem.all_fcas
    columns = {
        "fca_id": fcas[0].id if len(fcas) == 1 else None,
        "fca_start": min(fca.start for fca in fcas),
        "fca_end": max(fca.end for fca in fcas),
        "lowest_reduced_rate": min(step.rate for fca in fcas for step in fca.reduced_steps),
        "cleared_rate": min(fca.rate_once_cleared for fca in fcas),
        "nominal_rate": min(fca.nominal_rate for fca in fcas),
        "recovery_minutes": max(fca.min_recovery_minutes for fca in fcas),
        "slot_minutes": problem.slot_minutes,
        "planning_time": problem.planning_time,
        "ground_per_minute": problem.costs.ground_per_minute,
        "air_per_minute": problem.costs.air_per_minute,
        "flight_count": len(problem.flights),
        "scenario_count": len(problem.clearance) + len(problem.scenarios),
        "method": problem.options.method,
        "time_limit_seconds": problem.options.time_limit_seconds,
        "amendment": amendment,
        "document": request.document.decode(),
        "fca_count": len(fcas),
        "holding_per_minute": problem.costs.holding_per_minute,
    }
    return Draft(request.name, list(request.warnings), columns, general_fields(problem))


def build_program_draft(program: Program, amendment: object) -> Draft:
    """Return the draft of a changed program. `amendment` is as in `draft_of`."""
    request = serialize_program(program)
    document = orjson.dumps(request)
    # Parsing the flights is slow, and only `general_fields` may read them, for their crossings.
    problem = parse_problem(orjson.dumps(request | {"flights": []}))
    if not general_fields(problem) and b'"crossings"' in document:
        problem = parse_problem(document)
    read = ReadRequest(problem, program.name, document, list(program.warnings))
    draft = draft_of(read, amendment)
    return replace(draft, columns=draft.columns | {"flight_count": len(program.flights)})


def read_draft(body: bytes) -> Draft:
    return draft_of(read_request(body))
