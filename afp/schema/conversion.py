"""Converting an explicit request to a `solver.Problem` by field name, and its `general_fields`."""

from pydantic import TypeAdapter

import solver
from solver.problem import Problem

_PROBLEM = TypeAdapter(solver.Problem)


def parse_problem(document: bytes) -> solver.Problem:
    """Return the problem in an explicit request. Fields that the solver lacks are ignored."""
    return _PROBLEM.validate_json(document)


def general_fields(problem: Problem) -> list[str]:
    """JSON pointers to the fields in use that the paper's model lacks. Empty for that model."""
    in_use = {
        "/fcas": problem.fcas,
        "/scenarios": problem.scenarios,
        "/fca/window_minutes": problem.fca is not None
        and problem.fca.window_minutes not in (None, problem.slot_minutes),
        "/fca/superseded_rates": problem.fca is not None and problem.fca.superseded_rates,
        "/costs/holding_per_minute": problem.costs.holding_per_minute is not None,
        "/options/hold_on_alternates": problem.options.hold_on_alternates,
        "/options/free_recourse": problem.options.free_recourse,
        "/options/notice_minutes": problem.options.notice_minutes,
    }
    pointers = [pointer for pointer, used in in_use.items() if used]
    for index, flight in enumerate(() if pointers else problem.flights):
        if flight.crossings or any(
            route.crossings or any(hybrid.crossings for hybrid in route.hybrids)
            for route in flight.alternates
        ):
            return [f"/flights/{index}"]
    return pointers
