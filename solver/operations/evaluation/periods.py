"""Demand and planned entries against capacity, period by period from an FCA's start.

A period's capacity is what the rates allow in it, whatever the FCA's own windows. So an hour's
window of 20 slots gives each of its quarter hours 5.

A period may have more entries than its rate allows and still be within capacity, since slots are
whole and a window may span two periods. Only flights that cannot be moved, and airborne holding,
can put it over.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import chain

import numpy as np

from solver.arrays import Bools, Floats, Ints, ints
from solver.errors import InvalidProblemError, build_error
from solver.instance.capacity import compute_fca_capacity, count_reserved_slots
from solver.instance.scenario_tree import Steps
from solver.instance.timetable import Timetable, read_timetable
from solver.operations.clearing import find_unknown_fca_errors, with_certain_clearance
from solver.plan import Stage
from solver.problem import Problem
from solver.recovery import fill_recovery

PERIOD_SECONDS = 15 * 60
_ROUNDING = 1e-6


@dataclass(frozen=True, slots=True)
class DemandBin:
    """The demand and the capacity of one FCA in one period.

    Attributes:
        start: When the period begins.
        demand: The affected flights that are due in it on their primary routes, and the unaffected
            ones that are due in it after the recovery.
        exempt: How many of those cannot be moved, because they are exempt or unaffected.
        capacity: The entries that the rates allow in it: if the weather lasts, or in the scenario
            that was asked for.
        reserved: The slots in it that `reserve_rate` still keeps for unscheduled flights.
    """

    start: datetime
    demand: int
    exempt: int
    capacity: int
    reserved: int = 0


def scenario_number(problem: Problem, scenario: str | int) -> int:
    """A scenario's index in a plan's order, from its id or from that number, which may be text.

    Raises InvalidProblemError, with the pointer `/scenario`, if there is no such scenario.
    """
    ids = [each.id for each in problem.all_scenarios]
    if scenario in ids:
        return ids.index(str(scenario))
    numbers = [str(number) for number in range(len(ids))]
    if (digits := str(scenario).lstrip("0") or str(scenario)[:1]) in numbers:
        return int(digits)
    template = "There is no scenario {value}: the plan has "
    template += "scenarios 0 to {max}" if ids else "no scenarios"
    template += ", with the ids {scenario_ids}." if any(ids) else "."
    params = {"value": scenario, "max": len(ids) - 1, "scenario_ids": list(filter(None, ids))}
    raise InvalidProblemError([build_error("/scenario", "unknown_scenario", template, **params)])


def _fca_number(problem: Problem, fca_id: str | None) -> int:
    if fca_id is None:
        return 0
    if faults := list(find_unknown_fca_errors(problem, [fca_id])):
        raise InvalidProblemError(faults)
    return [fca.id for fca in problem.all_fcas].index(fca_id)


def _stage_number(problem: Problem, scenario: str | int | None) -> int:
    return 0 if scenario is None else 1 + scenario_number(problem, scenario)


def capacities_by_stage(timetable: Timetable, fca: int, periods: int, minutes: int = 15) -> Ints:
    """One FCA's capacity by [period, stage], with the stages in a plan's order."""
    capacity = compute_fca_capacity(timetable.tree, fca, minutes * 60, periods)
    return capacity[:, timetable.tree.plan_order]


def capacity_by_period(
    problem: Problem,
    cleared_at: datetime | None,
    cleared_rate: float | None,
    periods: int,
    minutes: int = 15,
    *,
    fca_id: str | None = None,
    scenario: str | int | None = None,
    cleared_fca_ids: Sequence[str] | None = None,
) -> tuple[int, ...]:
    """Count the entries that the rates allow in each period from an FCA's start.

    Args:
        problem: A valid problem.
        cleared_at: When the weather clears. None if it lasts to `end`, or if `scenario` is given.
        cleared_rate: Entries an hour from then to `end`. None is the FCA's own `cleared_rate`.
        periods: How many periods to count.
        minutes: The length of each.
        fca_id: The FCA to count at. None is the first.
        scenario: The id of a scenario that comes true, or its number in a plan's order.
        cleared_fca_ids: The FCAs that clear at `cleared_at`. None is all of them.

    Returns:
        The capacity of each period.

    Raises:
        InvalidProblemError: There is no such FCA or scenario, or both `cleared_at` and `scenario`
            are given.
    """
    if faults := list(find_unknown_fca_errors(problem, cleared_fca_ids or ())):
        raise InvalidProblemError(faults)
    if cleared_at is not None:
        if scenario is not None:
            template = "Give scenario or cleared_at, not both."
            raise InvalidProblemError([build_error("/scenario", "conflict", template)])
        problem = with_certain_clearance(problem, cleared_at, cleared_rate, cleared_fca_ids)
        scenario = 0
    timetable, fca = read_timetable(replace(problem, flights=())), _fca_number(problem, fca_id)
    capacity = capacities_by_stage(timetable, fca, periods, minutes)
    return tuple(capacity[:, _stage_number(problem, scenario)].tolist())


def demand(
    problem: Problem,
    minutes: int = 15,
    *,
    fca_id: str | None = None,
    scenario: str | int | None = None,
) -> tuple[DemandBin, ...]:
    """Count the flights that are due at an FCA in each period, against its capacity.

    Args:
        problem: A valid problem.
        minutes: The length of each period.
        fca_id: The FCA to count at. None is the first.
        scenario: The id of the scenario whose capacity to give, or its number in a plan's order.
            None is the initial plan's: the weather lasts.

    Returns:
        One bin for each period from the FCA's start to the end of its recovery, or to the last
        affected flight that is due there if that is later.

    Raises:
        InvalidProblemError: There is no such FCA or scenario.
    """
    fca, stage = _fca_number(problem, fca_id), _stage_number(problem, scenario)
    return demand_bins(read_timetable(fill_recovery(problem)), fca, minutes, stage)


def demand_bins(
    timetable: Timetable, fca: int, minutes: int = 15, stage: int = 0, min_periods: int = 0
) -> tuple[DemandBin, ...]:
    """As `demand`, for the FCA and the stage with these numbers in the problem and in a plan."""
    area, width, start = timetable.problem.all_fcas[fca], minutes * 60, timetable.fca_start[fca]
    flights, elapsed = timetable.list_due_entries(fca)
    period = elapsed // width
    span = timetable.clock.seconds(area.end) - start + area.min_recovery_minutes * 60
    due = np.bincount(period, minlength=max(int(-(-span // width)), min_periods))
    exempt = np.bincount(period[timetable.exempt[flights]], minlength=len(due))
    later_period = (timetable.later_entries[fca] - start) // width
    later = np.bincount(later_period[later_period < len(due)], minlength=len(due))
    capacity = capacities_by_stage(timetable, fca, len(due), minutes)[:, stage]
    widths = np.full_like(timetable.fca_window_seconds, width)
    reserved = count_reserved_slots(replace(timetable, fca_window_seconds=widths), fca, len(due))
    first = timetable.clock.to_timestamp(int(start))
    rows = np.column_stack((due + later, exempt + later, capacity, reserved)).tolist()
    return tuple(DemandBin(first + timedelta(0, n * width), *row) for n, row in enumerate(rows))


@dataclass(frozen=True)
class FcaEntries:
    """The distinct entries into one FCA, over some stages.

    Attributes:
        seconds: When each is, from the FCA's start. Earlier ones are not metered, and are left out.
        is_hybrid: Whether each is by a hybrid.
        in_stage: By [stage, entry], whether the stage has it.
    """

    seconds: Ints
    is_hybrid: Bools
    in_stage: Bools

    def add_fixed(self, seconds: Ints) -> "FcaEntries":
        """Return these entries plus primary ones at `seconds`, which every stage has."""
        return FcaEntries(
            np.concatenate((self.seconds, seconds)),
            np.pad(self.is_hybrid, (0, len(seconds))),
            np.pad(self.in_stage, ((0, 0), (0, len(seconds))), constant_values=True),
        )

    def counts(self, width: int, periods: int, only_hybrid: bool = False) -> Ints:
        """The entries by [period, stage], in periods of `width` seconds that cover them all."""
        period, rows = self.seconds // width, self.in_stage
        if only_hybrid:
            rows = rows & self.is_hybrid
        return np.stack([np.bincount(period[row], minlength=periods) for row in rows], axis=1)


def entries_by_fca(timetable: Timetable, stages: Sequence[Stage]) -> list[FcaEntries]:
    """The entries of some stages of one plan, for each FCA in the problem's order."""
    # Stages share the dispositions that do not change, so each is read once.
    rows = list(chain.from_iterable(stage.dispositions for stage in stages))
    identities = np.fromiter(map(id, rows), np.uint64, len(rows))
    _, first, inverse = np.unique(identities, return_index=True, return_inverse=True)
    has_row = np.zeros((len(stages), len(first)), dtype=bool)
    np.put_along_axis(has_row, inverse.reshape(len(stages), len(rows) // len(stages)), True, 1)
    distinct = [rows[index] for index in first.tolist()]
    entries = [entry for row in distinct for entry in row.entries]
    owner = np.repeat(np.arange(len(distinct)), ints(len(row.entries) for row in distinct))
    is_hybrid = np.array([row.route == "hybrid" for row in distinct], dtype=bool)[owner]
    numbers = {fca.id: number for number, fca in enumerate(timetable.problem.all_fcas)}
    where = ints(numbers[entry.fca_id] for entry in entries)
    second_of = {time: timetable.clock.seconds(time) for time in {each.time for each in entries}}
    seconds = ints(second_of[entry.time] for entry in entries) - timetable.fca_start[where]
    metered = (np.flatnonzero((where == number) & (seconds >= 0)) for number in numbers.values())
    return [FcaEntries(seconds[at], is_hybrid[at], has_row[:, owner[at]]) for at in metered]


def entries_over_capacity(
    timetable: Timetable, fca: int, stages: Sequence[int], entries: FcaEntries, counts: Ints
) -> Ints:
    """How many entries are over capacity, by [quarter hour, stage].

    It is the least of three counts: the period's entries above its rate, rounded up; the entries
    that its windows together have no slot for; and the whole flights by which entries have run
    ahead of the rate. So neither a wide window nor a lone exempt flight puts a period over.

    Args:
        timetable: The problem's.
        fca: The FCA's number.
        stages: For each stage of `entries`, its number in the timetable's tree.
        entries: The entries into that FCA.
        counts: The same, by [quarter hour, stage].
    """
    edges = PERIOD_SECONDS * np.arange(len(counts) + 1)
    width = int(timetable.fca_window_seconds[fca])
    first_window, past_window = edges[:-1] // width, -(-edges[1:] // width)
    windows = int(past_window[-1])
    capacity = compute_fca_capacity(timetable.tree, fca, width, windows)[:, stages]
    excess = np.pad(np.cumsum(entries.counts(width, windows) - capacity, axis=0), ((1, 0), (0, 0)))
    rates = (timetable.tree.rates[stage][fca] for stage in stages)
    above = counts - np.stack([_allowed_between(steps, edges) for steps in rates], axis=1)
    so_far = np.cumsum(above, axis=0)
    ahead = so_far - np.minimum(np.minimum.accumulate(so_far, axis=0), 0)
    limits = (
        np.ceil(above - _ROUNDING),
        excess[past_window] - excess[first_window],
        np.floor(ahead + _ROUNDING),
    )
    return np.asarray(np.maximum(np.minimum.reduce(limits), 0), dtype=np.int64)


def _allowed_between(steps: Steps, edges: Ints) -> Floats:
    """The rate's integral between each two edges, which are seconds from its first step."""
    since = [second - steps[0][0] for second, _ in steps]
    since.append(max(since[-1], int(edges[-1])) + 1)
    totals = np.cumsum([0, *(np.diff(since) * [rate / 3600 for _, rate in steps])])
    return np.asarray(np.diff(np.interp(edges, since, totals)))
