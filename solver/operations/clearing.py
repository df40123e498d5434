"""A clearance at any time, of all FCAs or of some, as a problem in which it is certain."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from solver.errors import Fault, build_error
from solver.problem import Fca, Problem, Rate, Scenario, as_steps, replace_fcas
from solver.time_format import format_timestamp
from solver.validation.context import build_unknown_fca_error
from solver.validation.ranges import LARGEST_AMOUNT, find_offset_errors


def find_unknown_fca_errors(problem: Problem, fca_ids: Sequence[str]) -> Iterator[Fault]:
    """Yield an error at `/fca_id` for each of `fca_ids` that the problem lacks."""
    known_ids = [fca.id for fca in problem.all_fcas]
    for name in dict.fromkeys(fca_ids):
        if name not in known_ids:
            yield build_unknown_fca_error("/fca_id", name, known_ids)


def _chosen(problem: Problem, fca_ids: Sequence[str] | None) -> list[Fca]:
    return [fca for fca in problem.all_fcas if not fca_ids or fca.id in fca_ids]


def cleared_rates(
    problem: Problem, rate: float | None, fca_ids: Sequence[str] | None
) -> dict[str, float]:
    """The rate of each FCA that clears, by its id. An only FCA with no id has an empty one."""
    chosen = _chosen(problem, fca_ids)
    return {fca.id or "": fca.rate_once_cleared if rate is None else rate for fca in chosen}


def find_clearance_errors(
    problem: Problem, cleared_at: datetime, rate: float | None, fca_ids: Sequence[str] | None
) -> list[Fault]:
    """Return the errors in a clearance, at `/cleared_at`, `/cleared_rate` or `/fca_id`."""
    errors = list(find_offset_errors("/cleared_at", cleared_at))
    if errors := errors or list(find_unknown_fca_errors(problem, fca_ids or ())):
        return errors
    chosen = _chosen(problem, fca_ids)
    if cleared_at > (end := max(fca.end for fca in chosen)):
        template = "cleared_at must not be after the program's end, {max}."
        errors += [build_error("/cleared_at", "out_of_range", template, max=format_timestamp(end))]
    elif (now := problem.forecast_start) and cleared_at < now:
        template = "cleared_at must not be before the time of the last replan, {min}."
        errors += [build_error("/cleared_at", "out_of_order", template, min=format_timestamp(now))]
    if rate is not None:
        running = [fca for fca in chosen if cleared_at < fca.end] or chosen
        busiest = max(running, key=lambda fca: _highest_rate_from(fca, cleared_at))
        if not (min_rate := _highest_rate_from(busiest, cleared_at)) <= rate <= LARGEST_AMOUNT:
            where = " at {fca_id}" if len(problem.all_fcas) > 1 else ""
            template = (
                "cleared_rate must be from the reduced rate of {min:g}" + where + " to {max:,}."
            )
            params = {"min": min_rate, "max": LARGEST_AMOUNT, "fca_id": busiest.id}
            errors.append(build_error("/cleared_rate", "out_of_range", template, **params))
    return errors


def find_stage_selection_errors(
    get_problem: Callable[[], Problem],
    scenario: str | int | None,
    cleared_at: datetime | None,
    rate: float | None,
    fca_ids: Sequence[str] | None,
) -> list[Fault]:
    """Return the errors in the parameters that select a stage, except an unknown `scenario`.

    `get_problem` is called only for a clearance, since a stored problem is slow to load.
    """
    if cleared_at is None:
        given = {"cleared_rate": rate is not None, "fca_id": fca_ids}
        template = "{field} needs cleared_at."
        return [build_error(f"/{n}", "required", template, field=n) for n in given if given[n]]
    if scenario is not None:
        return [build_error("/scenario", "conflict", "Give scenario or cleared_at, not both.")]
    return find_clearance_errors(get_problem(), cleared_at, rate, fca_ids)


def _highest_rate_from(fca: Fca, timestamp: datetime) -> float:
    steps = fca.reduced_steps
    current = max(sum(step.start <= timestamp for step in steps) - 1, 0)
    return max(step.rate for step in steps[current:])


def with_certain_clearance(
    problem: Problem, cleared_at: datetime, rate: float | None, fca_ids: Sequence[str] | None
) -> Problem:
    """The problem whose only scenario is this clearance, with a probability of 1."""
    rates = cleared_rates(problem, rate, fca_ids) if len(problem.all_fcas) > 1 else None
    if rates is None and rate is not None:
        # The only FCA may have no id, by which a scenario could name it.
        problem = replace_fcas(problem, [replace(problem.all_fcas[0], cleared_rate=rate)])
    return replace(problem, clearance=(), scenarios=(Scenario(cleared_at, 1.0, rates=rates),))


def forecast_clearances(
    problem: Problem, cleared_at: datetime, rate: float | None, fca_ids: Sequence[str] | None
) -> list[int]:
    """The numbers, in a plan's order, of the scenarios that are this very clearance."""
    asked, all_clear = cleared_rates(problem, rate, fca_ids), cleared_rates(problem, None, None)
    starts = {fca.id or "": max(cleared_at, fca.start) for fca in problem.all_fcas}

    def convert_to_steps(rates: Mapping[str, Rate]) -> object:
        return {fca_id: as_steps(each, starts[fca_id]) for fca_id, each in rates.items()}

    return [
        number
        for number, each in enumerate(problem.all_scenarios)
        if each.after is None and each.time == cleared_at
        if convert_to_steps(each.rates or all_clear) == convert_to_steps(asked)
    ]
