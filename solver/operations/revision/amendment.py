"""Moving a problem to a later planning time, with updates to its forecast, rates and flights."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from solver.errors import Fault, InvalidProblemError, build_error
from solver.operations.issued_plan import find_time_errors
from solver.operations.revision.forecast import with_remaining_forecast
from solver.operations.revision.rates import NewRate, amended_fca
from solver.planning import find_faults
from solver.problem import (
    AnyProblem,
    Clearance,
    Fca,
    Flight,
    Problem,
    RateStep,
    Scenario,
    replace_fcas,
    with_options,
)
from solver.recovery import fill_recovery, reset_recovery
from solver.validation.context import build_unknown_fca_error
from solver.validation.ranges import find_offset_errors
from solver.validation.rounds import find_fca_choice_errors


def amend(
    problem: Problem,
    planning_time: datetime,
    *,
    reduced_rate: float | Sequence[RateStep] | None = None,
    cleared_rate: float | None = None,
    nominal_rate: float | None = None,
    end: datetime | None = None,
    clearance: Sequence[Clearance] | None = None,
    flights: Sequence[Flight] = (),
    fca_id: str | None = None,
    reserve_rate: float | Sequence[RateStep] | None = None,
    scenarios: Sequence[Scenario] | None = None,
) -> Problem:
    """Describe a program as it is known at a later time, for `revise`.

    What is not given stays as it was. To update several FCAs, call it once for each. To add an FCA,
    or to change the costs, options or resources, apply `dataclasses.replace` to the result.

    Args:
        problem: The problem that was last planned, or that of a `Branch`.
        planning_time: The time now.
        reduced_rate: A number holds from `planning_time` on. Steps take over from the first of
            them. Earlier times keep their rate.
        cleared_rate: The rate from a clearance to `end`. If it is not given and was equal to the
            nominal rate, it follows a new `nominal_rate`.
        nominal_rate: The rate from `end` onward.
        end: When the weather is gone at the latest. The FCA's rate steps at or after it are
            dropped, and so are scenarios at or after the latest `end`.
        clearance: With `scenarios`, a whole new forecast. If neither is given, what has passed
            without coming true is dropped, and the other probabilities are conditioned on that.
        flights: Each replaces the flight that has its id, or else is added. If an FCA has a
            `reserve_rate`, an added flight is `unscheduled` unless it says otherwise.
        fca_id: The FCA to which the rates and `end` apply. It may be left out if there is one.
        reserve_rate: The places an hour that are kept for unscheduled flights, given as
            `reduced_rate` is.
        scenarios: A new tree. See `clearance`.

    Returns:
        The updated problem. It knows nothing of the earlier plan, so pass it to `revise` rather
        than straight to `solve`.

    Raises:
        InvalidProblemError: A time has no UTC offset, `planning_time` is before the problem's, a
            flight is given twice, the FCA is not named or unknown, or the updated problem is
            invalid. In the last case the pointers lead into the updated problem.
    """
    steps = {"reduced_rate": reduced_rate, "reserve_rate": reserve_rate}
    changes_fca = any(
        each is not None for each in (*steps.values(), cleared_rate, nominal_rate, end)
    )
    if faults := find_fca_choice_errors(problem.fca is not None, bool(problem.fcas)) or [
        *_find_update_errors(problem, planning_time, steps, end, flights),
        *_find_fca_errors(problem, fca_id, changes_fca),
    ]:
        raise InvalidProblemError(faults)
    fcas = tuple(
        amended_fca(
            fca,
            planning_time,
            reduced_rate=reduced_rate,
            cleared_rate=cleared_rate,
            nominal_rate=nominal_rate,
            end=end,
            reserve_rate=reserve_rate,
        )
        if fca_id in (None, fca.id)
        else fca
        for fca in problem.all_fcas
    )
    has_new_forecast = clearance is not None or scenarios is not None
    updates = {flight.id: flight for flight in flights}
    known = [updates.pop(flight.id, flight) for flight in problem.flights]
    added = list(updates.values())
    if any(fca.reserve_rate for fca in fcas):
        added = [replace(each, unscheduled=each.unscheduled is not False) for each in added]
    amended = replace(
        advance_problem(problem, planning_time, fcas, changes_fca or has_new_forecast),
        flights=tuple(replace(flight, issued=None) for flight in (*known, *added)),
    )
    if has_new_forecast:
        amended = replace(
            amended, clearance=tuple(clearance or ()), scenarios=tuple(scenarios or ())
        )
    if all(fca.recovery_minutes is not None for fca in problem.all_fcas):
        amended = fill_recovery(amended)
    if faults := find_faults(amended):
        raise InvalidProblemError(faults)
    return amended


def advance_problem(
    problem: AnyProblem,
    now: datetime | None,
    fcas: Iterable[Fca],
    has_new_rates: bool,
    forecast_time: datetime | None = None,
) -> AnyProblem:
    """Return `problem` at the planning time `now`, with `fcas` and what is left of its forecast.

    With `has_new_rates`, each computed `recovery_minutes` is omitted, so that it can be extended.
    With `forecast_time`, only the scenarios before that time are ruled out.
    """
    problem = replace_fcas(problem, map(reset_recovery, fcas) if has_new_rates else fcas)
    problem = replace(problem, planning_time=now, forecast_time=forecast_time)
    problem = with_options(problem, ignore_later_flights=False)
    return with_remaining_forecast(problem, problem.forecast_start)


def get_pending_forecast_time(problem: Problem, now: datetime) -> datetime | None:
    """Return the `forecast_time` with which `problem` reaches `now` with no scenario ruled out."""
    times = (*(fca.start for fca in problem.all_fcas), *(s.time for s in problem.all_scenarios))
    since = problem.forecast_start or min(times)
    return since if since < now else None


def _find_fca_errors(problem: Problem, fca_id: str | None, is_needed: bool) -> Iterator[Fault]:
    if fca_id is None and is_needed and len(problem.all_fcas) > 1:
        template = "There are several FCAs, so fca_id must say which one changes."
        yield build_error("/fca_id", "required", template)
    elif fca_id is not None and all(fca.id != fca_id for fca in problem.all_fcas):
        yield build_unknown_fca_error("/fca_id", fca_id, (fca.id for fca in problem.all_fcas))


def _find_update_errors(
    problem: Problem,
    now: datetime,
    rates: dict[str, NewRate],
    end: datetime | None,
    flights: Sequence[Flight],
) -> Iterator[Fault]:
    """The faults that would stop the updates from being applied. Pointers name the arguments."""
    yield from list(find_offset_errors("/planning_time", now)) or find_time_errors(problem, now)
    yield from find_offset_errors("/end", end)
    for name, rate in rates.items():
        for index, step in enumerate(rate if isinstance(rate, Sequence) else ()):
            yield from find_offset_errors(f"/{name}/{index}/from", step.start)
    for name, count in Counter(flight.id for flight in flights).items():
        if count > 1:
            template = "Flight {flight_id} is given more than once."
            yield build_error("/flights", "duplicate", template, flight_id=name)
