"""The library's entry points: reading a request, and planning it."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import orjson

import solver
from afp.geography.alternates.tip_loads import tip_warnings
from afp.intake.reading import ReadRequest, read_request, read_request_value
from afp.program.amendment import Amendment
from afp.program.model import Program
from afp.program.replan_saving import compute_replan_saving
from afp.program.serialization import parse_program, serialize_program
from afp.schema.errors import RequestWarning
from solver.operations.revision.branches import branch_stages, stages_for

Request = dict[str, Any] | str | os.PathLike[str]
ProgressCallback = Callable[[solver.Progress], None]


@dataclass(frozen=True, repr=False)
class Result:
    """A program and its verified plan.

    Attributes:
        plan: The plan, with each flight's disposition initially and in each scenario.
        warnings: What is allowed but may be a mistake, in the request or in its plan.
    """

    plan: solver.Plan
    warnings: tuple[str, ...]
    _source: Program | ReadRequest = field(compare=False)

    @property
    def expected_cost(self) -> float:
        """The plan's expected cost."""
        return self.plan.expected_cost

    @cached_property
    def program(self) -> Program:
        """The program that was planned, for `apply_changes`."""
        return self._source if isinstance(self._source, Program) else _build_program(self._source)

    @cached_property
    def max_replan_saving(self) -> float:
        """The most that a replan could save on `expected_cost`. Finding it takes a search."""
        freeze_minutes = self.program.amendment.freeze_minutes
        return compute_replan_saving(self.program, self.plan, freeze_minutes).max_saving

    def __repr__(self) -> str:
        return f"<Result: {self.plan.status}, expected cost {self.expected_cost:,.2f}>"


def plan(request: Request | Program, on_progress: ProgressCallback | None = None) -> Result:
    """Plan a request as the service does, in this process.

    Args:
        request: The request as a dict, the path of a JSON file that holds it, or a `Program`. It is
            read as in `read_program`.
        on_progress: Called with a `solver.Progress` as the search advances.

    Returns:
        The plan of least expected cost, with its program and warnings.

    Raises:
        RequestError: The request is not valid.
        OSError: The file cannot be read.
        solver.InfeasibleError: No plan exists.
        solver.TimeLimitError: Time ran out before any plan was found.
    """
    if not isinstance(request, Program):
        return plan_read_request(_read_request(request), on_progress)
    solved = solve_problem(request, request.amendment, request.parent_plan, on_progress)
    found = request.warnings
    if request.routing.tip_rate is None:
        found += tuple(tip_warnings(orjson.dumps(serialize_program(request)), solved))
    return Result(solved, found, request)


def plan_read_request(read: ReadRequest, on_progress: ProgressCallback | None = None) -> Result:
    """Like `plan`, for a request that has been read."""
    solved = solver.solve(read.problem, on_progress)
    return Result(solved, (*read.warnings, *tip_warnings(read.document, solved)), read)


def needs_parent_plan(problem: solver.Problem, amendment: Amendment) -> bool:
    """Return True if `solve_problem` would use the parent's plan.

    The recourse for mere clearance times is quick to find again from what the flights were issued.
    """
    return not amendment.has_updates or any(each.id or each.rates for each in problem.scenarios)


def solve_problem(
    problem: solver.Problem,
    amendment: Amendment,
    parent_plan: solver.Plan | None,
    on_progress: ProgressCallback | None,
) -> solver.Plan:
    """Solve `problem`, starting from `parent_plan` if it is a revision or a substitution."""
    if parent_plan is None or not needs_parent_plan(problem, amendment):
        return solver.solve(problem, on_progress)
    # Solving would give the same initial plan, but might choose other recourse of equal cost.
    if not amendment.has_updates and not solver.verify(problem, parent_plan):
        return parent_plan
    start = stages_for(problem, branch_stages(parent_plan, amendment.scenario))
    return solver.solve(problem, on_progress, start=start)


def read_program(request: Request) -> Program:
    """Check a request, and work out its defaults and its geography.

    The request is read exactly as `POST /v1/jobs` reads it. Route strings and published routes are
    read from the navigation data that the environment variable `AFP_NAVDATA` names.

    Args:
        request: The request as a dict, or the path of a JSON file that holds it. A dict is not
            changed. Its times may be ISO 8601 text, or datetimes that have a time zone.

    Returns:
        The program, for `plan` or `apply_changes`.

    Raises:
        RequestError: The request is not valid. The error's `faults` list what is wrong.
        OSError: The file cannot be read.
    """
    return _build_program(_read_request(request))


def read_problem(request: Request) -> solver.Problem:
    """Like `read_program`, but return only what `solver.solve` reads, in the request's own form.

    Warns:
        RequestWarning: Once for each thing that is allowed but may be a mistake, such as an FCA
            that no flight crosses.
    """
    read = _read_request(request)
    for warning in read.warnings:
        warnings.warn(warning, RequestWarning, stacklevel=2)
    return read.problem


def _read_request(request: Request) -> ReadRequest:
    if isinstance(request, str | os.PathLike):
        return read_request(Path(request).read_bytes())
    return read_request_value(request)


def _build_program(read: ReadRequest) -> Program:
    return replace(parse_program(read.document), warnings=tuple(read.warnings))
