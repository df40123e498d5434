"""Contradictions in a problem's FCAs, slots, resources, costs and options."""

from collections.abc import Iterator
from itertools import pairwise

from solver.errors import Fault, build_error, nest_error
from solver.problem import Fca, Rate, as_steps
from solver.validation.context import (
    Context,
    find_duplicate_id_errors,
    find_step_order_errors,
    locate_fcas,
)


def find_program_errors(context: Context) -> Iterator[Fault]:
    """Yield the errors in everything but the scenarios and the flights."""
    problem, options = context.problem, context.problem.options
    for index, fca in enumerate(problem.fcas):
        if not fca.id and len(problem.fcas) > 1:
            yield build_error(f"/fcas/{index}/id", "required", "Each FCA needs an id.")
    yield from find_duplicate_id_errors("/fcas", "FCA", [fca.id or None for fca in problem.fcas])
    for pointer, fca in locate_fcas(problem).items():
        yield from (nest_error(error, pointer) for error in _find_fca_errors(context, fca))
    yield from _find_width_errors("/slot_minutes", problem.slot_minutes)
    for index, resource in enumerate(problem.resources):
        yield from _find_width_errors(f"/resources/{index}/window_minutes", resource.window_minutes)
    yield from find_duplicate_id_errors("/resources", "Resource", [r.id for r in problem.resources])
    if problem.costs.holding_per_minute == 0:
        template = "holding_per_minute must be above 0; leave it out to forbid airborne holding."
        yield build_error("/costs/holding_per_minute", "out_of_range", template, above=0)
    if not 1 <= options.delay_exponent <= 2:
        template = "delay_exponent must be from {min} to {max}."
        yield build_error("/options/delay_exponent", "out_of_range", template, min=1, max=2)
    if options.method not in ("auto", "cp-sat"):
        yield build_error("/options/method", "invalid_value", 'method must be "auto" or "cp-sat".')


def _find_width_errors(pointer: str, minutes: float) -> Iterator[Fault]:
    seconds, params = minutes * 60, {"field": pointer.rpartition("/")[2], "value": minutes}
    if abs(seconds - round(seconds)) > 1e-6:
        template = "{field} must be a whole number of seconds, and {value:g} is not."
        yield build_error(pointer, "invalid_value", template, **params)
    elif round(seconds) < 1:
        yield build_error(pointer, "out_of_range", "{field} must be at least one second.", **params)


def _find_fca_errors(context: Context, fca: Fca) -> Iterator[Fault]:
    if (end := context.seconds(fca.end)) <= (start := context.seconds(fca.start)):
        yield build_error("/end", "out_of_order", "end must be after {field}.", field="start")
    if fca.nominal_rate == 0:
        yield build_error("/nominal_rate", "out_of_range", "nominal_rate must be above 0.", above=0)
    if fca.window_minutes is not None:
        yield from _find_width_errors("/window_minutes", fca.window_minutes)
    yield from _find_step_errors(context, "/reduced_rate", fca.reduced_rate, fca, end)
    if fca.reserve_rate is not None:
        yield from _find_step_errors(context, "/reserve_rate", fca.reserve_rate, fca, end)
    for index, old in enumerate(fca.superseded_rates):
        # An end that was brought forward may have left some of these steps behind it.
        pointer = f"/superseded_rates/{index}"
        yield from _find_step_errors(
            context, f"{pointer}/reduced_rate", old.reduced_rate, fca, start
        )
        if index and old.until < fca.superseded_rates[index - 1].until:
            template = "Superseded rates must be in order, the oldest first."
            yield build_error(f"{pointer}/until", "out_of_order", template)


def _find_step_errors(
    context: Context, pointer: str, rate: Rate, fca: Fca, end: int
) -> Iterator[Fault]:
    """Check the steps of `rate`. An `end` that is not after the FCA's start is no limit."""
    start = context.seconds(fca.start)
    times = [context.seconds(step.start) for step in as_steps(rate, fca.start)]
    if times and times[0] != start:
        template = "The first step must be at the FCA's start."
        yield build_error(f"{pointer}/0/from", "out_of_range", template)
    yield from find_step_order_errors(pointer, times)
    for index, (previous, time) in enumerate(pairwise(times), start=1):
        if time > previous and time >= end > start:
            template = "A step must begin before the FCA's end."
            yield build_error(f"{pointer}/{index}/from", "out_of_range", template)
