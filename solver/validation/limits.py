"""How many of each thing a problem may have. Past these, one step could outlast a time limit."""

from collections.abc import Iterator

from solver.errors import Fault, build_error
from solver.instance.clock import Clock
from solver.problem import Fca, Problem
from solver.validation.context import locate_fcas, locate_forecast, nest_flight_error

MAX_AFFECTED_FLIGHTS = 20_000
MAX_FCAS = 64
MAX_SCENARIOS = 128
MAX_ALTERNATES = 8
MAX_HYBRIDS = 200
MAX_PROGRAM_SLOTS = 2880
MAX_SECONDS = 3600
MAX_DAYS = 30
MAX_SLOTS = 50_000
"""No flight enters an FCA later than this many slots after the earliest start."""


def build_limit_error(pointer: str, template: str, limit: int, /, **params: object) -> Fault:
    """Return the error for input that exceeds `limit`."""
    return build_error(pointer, "limit_exceeded", template, limit=limit, **params)


def _find_fca_errors(problem: Problem, fca: Fca, pointer: str, clock: Clock) -> Iterator[Fault]:
    minutes = (clock.seconds(fca.end) - clock.seconds(fca.start)) / 60
    if problem.slot_minutes and minutes / problem.slot_minutes > MAX_PROGRAM_SLOTS + 1e-9:
        template = (
            "From start to end is more than {limit:,} slots; "
            "shorten the program or widen slot_minutes."
        )
        yield build_limit_error(f"{pointer}/end", template, MAX_PROGRAM_SLOTS)
    elif clock.seconds(fca.end) > MAX_DAYS * 86_400:
        template = "end must be within {limit} days of the earliest start."
        yield build_limit_error(f"{pointer}/end", template, MAX_DAYS)
    for name in ("recovery_minutes", "computed_recovery_minutes", "window_minutes"):
        if (getattr(fca, name) or 0) > MAX_DAYS * 1440:
            template = "{field} must be at most {limit} days."
            yield build_limit_error(f"{pointer}/{name}", template, MAX_DAYS, field=name)


def find_count_errors(problem: Problem) -> Iterator[Fault]:
    """Check the limits that do not depend on which flights are affected."""
    if len(problem.all_fcas) > MAX_FCAS:
        yield build_limit_error("/fcas", "There may be at most {limit} FCAs.", MAX_FCAS)
    else:
        clock = Clock(min(fca.start for fca in problem.all_fcas))
        for pointer, fca in locate_fcas(problem).items():
            yield from _find_fca_errors(problem, fca, pointer, clock)
    if len(problem.clearance) + len(problem.scenarios) > MAX_SCENARIOS:
        template = "There may be at most {limit} scenarios and clearance times."
        yield build_limit_error(locate_forecast(problem), template, MAX_SCENARIOS)
    if not 0 < problem.options.time_limit_seconds <= MAX_SECONDS:
        template = "time_limit_seconds must be above 0 and at most {max}."
        yield build_error("/options/time_limit_seconds", "out_of_range", template, max=MAX_SECONDS)
    for index, flight in enumerate(problem.flights):
        if len(flight.alternates) > MAX_ALTERNATES:
            template = "It may have at most {limit} alternates."
            error = build_limit_error("/alternates", template, MAX_ALTERNATES)
            yield nest_flight_error(error, index, flight)
        for n, route in enumerate(flight.alternates):
            if len(route.hybrids) > MAX_HYBRIDS:
                template = "An alternate may have at most {limit} hybrids."
                error = build_limit_error(f"/alternates/{n}/hybrids", template, MAX_HYBRIDS)
                yield nest_flight_error(error, index, flight)
