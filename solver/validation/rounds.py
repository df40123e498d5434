"""Runs the checks on a problem, in rounds. Each round relies on the ones before it."""

from solver.errors import Fault, InvalidProblemError, build_error
from solver.instance.timetable import Timetable, read_timetable
from solver.problem import Problem
from solver.validation.context import Context
from solver.validation.flights import find_flight_errors
from solver.validation.limits import find_count_errors
from solver.validation.program import find_program_errors
from solver.validation.ranges import find_range_errors
from solver.validation.scenarios import find_scenario_errors
from solver.validation.size import find_size_errors


def checked_timetable(problem: Problem) -> Timetable:
    """A problem's timetable. Raises InvalidProblemError with what `find_faults` would return."""
    _raise_if_any(find_value_errors(problem))
    _raise_if_any([*find_contradictions(problem), *find_count_errors(problem)])
    return check_size(read_timetable(problem))


def check_size(timetable: Timetable) -> Timetable:
    """Return `timetable`. Raises InvalidProblemError if its model would be too large."""
    _raise_if_any(list(find_size_errors(timetable)))
    return timetable


def find_value_errors(problem: Problem) -> list[Fault]:
    """The first round: a missing or twice-given FCA, and values that are out of range."""
    return find_fca_choice_errors(problem.fca is not None, bool(problem.fcas)) + find_range_errors(
        problem
    )


def find_fca_choice_errors(has_fca: bool, has_fcas: bool) -> list[Fault]:
    """Return an error unless exactly one of `fca` and `fcas` is given."""
    if has_fca and has_fcas:
        return [build_error("/fcas", "conflict", "Give fca or fcas, but not both.")]
    if not has_fca and not has_fcas:
        return [
            build_error("/fca", "required", "There is no FCA; give fca, or at least one in fcas.")
        ]
    return []


def find_contradictions(problem: Problem) -> list[Fault]:
    """The second round: values that do not fit together. The first must have found none."""
    context = Context(problem)
    return [
        *find_program_errors(context),
        *find_scenario_errors(context),
        *find_flight_errors(context),
    ]


def _raise_if_any(errors: list[Fault]) -> None:
    if errors:
        raise InvalidProblemError(errors)
