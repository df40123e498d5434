"""Contradictions in a problem's clearance times and in its tree of scenarios."""

from collections.abc import Iterator, Mapping
from math import fsum

from solver.errors import Fault, build_error
from solver.problem import Scenario
from solver.validation.context import (
    Context,
    build_rate_pointer,
    build_unknown_fca_error,
    find_duplicate_id_errors,
    find_step_order_errors,
    locate_forecast,
)

PROBABILITY_ROUNDING = 1e-6


def find_scenario_errors(context: Context) -> Iterator[Fault]:
    """Yield the errors in `clearance` and `scenarios`."""
    problem = context.problem
    yield from _find_time_errors(context)
    for index, scenario in enumerate(problem.scenarios):
        yield from _find_rate_errors(context, index, scenario)
    yield from _find_tree_errors(context)
    if (total := fsum(s.probability for s in problem.all_scenarios)) > 1 + PROBABILITY_ROUNDING:
        template = "The probabilities sum to {value:.7g}, which is more than {max}."
        if problem.clearance and problem.scenarios:
            template = template.replace("sum", "of the clearance times and scenarios sum")
        yield build_error(locate_forecast(problem), "out_of_range", template, value=total, max=1)


def _find_time_errors(context: Context) -> Iterator[Fault]:
    problem, now = context.problem, context.problem.forecast_start
    end = max(context.seconds(fca.end) for fca in problem.all_fcas)
    if now and (problem.planning_time is None or now > problem.planning_time):
        template = "forecast_time needs a planning_time that is not before it."
        yield build_error("/forecast_time", "out_of_order", template)
    which = "latest FCA" if len(context.fcas) > 1 else "FCA"
    for name, subject in (("clearance", "A clearance time"), ("scenarios", "A scenario's time")):
        for index, scenario in enumerate(getattr(problem, name)):
            pointer, time = f"/{name}/{index}/time", context.seconds(scenario.time)
            # An end that is not after the earliest start has an error of its own.
            if 0 < end <= time:
                template = f"{subject} must be before the {which}'s end."
                yield build_error(pointer, "out_of_range", template)
            elif now is not None and time < context.seconds(now):
                template = f"{subject} must not be before planning_time."
                yield build_error(pointer, "out_of_order", template)


def _find_rate_errors(context: Context, index: int, scenario: Scenario) -> Iterator[Fault]:
    for name, rate in (scenario.rates or {}).items():
        pointer, fca = build_rate_pointer(index, name), context.fcas.get(name)
        if fca is None:
            yield build_unknown_fca_error(pointer, name, context.fcas)
        elif not isinstance(rate, int | float):
            times = [context.seconds(step.start) for step in rate]
            if times and times[0] < context.seconds(scenario.time):
                template = "A step must not begin before its scenario's time."
                yield build_error(f"{pointer}/0/from", "out_of_order", template)
            elif times and times[0] < context.seconds(fca.start):
                template = "A step must not begin before the start of FCA {fca_id}."
                yield build_error(f"{pointer}/0/from", "out_of_range", template, fca_id=name)
            yield from find_step_order_errors(pointer, times)


def _find_tree_errors(context: Context) -> Iterator[Fault]:
    scenarios = context.problem.scenarios
    yield from find_duplicate_id_errors("/scenarios", "Scenario", [s.id or None for s in scenarios])
    named = {each.id: index for index, each in reversed(list(enumerate(scenarios))) if each.id}
    parents = {
        index: named[each.after] for index, each in enumerate(scenarios) if each.after in named
    }
    looped = _find_cycle_members(parents)
    for index, scenario in enumerate(scenarios):
        pointer, parent, after = f"/scenarios/{index}", parents.get(index), scenario.after
        if scenario.id == "":
            yield build_error(
                f"{pointer}/id", "invalid_value", "A scenario's id must not be empty."
            )
        if parent is None:
            if after is not None:
                template = "There is no scenario with the id {value}."
                yield build_error(f"{pointer}/after", "unknown_scenario", template, value=after)
        elif index in looped:
            template = "The scenarios form a loop: following after from {value} leads back to it."
            yield build_error(f"{pointer}/after", "conflict", template, value=scenario.id)
        elif context.seconds(scenario.time) <= context.seconds(scenarios[parent].time):
            template = "A scenario's time must be later than that of its parent, {parent_id}."
            yield build_error(f"{pointer}/time", "out_of_order", template, parent_id=after)


def _find_cycle_members(parents: Mapping[int, int]) -> set[int]:
    """The scenarios that are their own ancestors. Each is visited once."""
    first_reached_from: dict[int, int] = {}
    looped: set[int] = set()
    for origin in parents:
        node = origin
        while node in parents and node not in first_reached_from:
            first_reached_from[node] = origin
            node = parents[node]
        while first_reached_from.get(node) == origin and node not in looped:
            looped.add(node)
            node = parents[node]
    return looped
