"""The FCAs and the scenario tree: each stage's rates and capacity, and when it can first act."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from math import ceil

from solver.problem import MIN_DEFAULT_RECOVERY_MINUTES, Fca, Problem, Rate, Scenario
from solver.verification.capacity import (
    Capacity,
    Steps,
    compute_initial_capacity,
    compute_scenario_capacity,
    reserve_windows,
)
from solver.verification.clock import Clock, exact_seconds


@dataclass(frozen=True, slots=True)
class FcaRules:
    """One FCA, in seconds.

    Attributes:
        fca: The FCA as the problem gives it.
        start: When its first window opens.
        end: When its nominal rate begins.
        recovery_end: Flights due at this time or later are not affected by it.
        width: The length of its windows.
    """

    fca: Fca
    start: int
    end: int
    recovery_end: Decimal
    width: int


@dataclass(frozen=True, slots=True, eq=False)
class StageRules:
    """The initial plan or one scenario, in seconds.

    Attributes:
        name: What messages call it.
        probability: The chance that it is the last stage.
        steps: The rates of each FCA.
        granted: The capacity of each FCA, from which that of the stage's children follows.
        capacity: The same less each FCA's reserve and later flights, before any affected flight.
        scenario: The scenario as the problem gives it. None for the initial plan.
        parent: The stage whose dispositions it starts from. None for the initial plan.
        lowers: Whether some FCA's rate is, at some time, below the parent's.
        acts: The earliest time that it can change: its time plus the notice, or `planning_time`.
        first_departure: `acts` rounded up to the second.
    """

    name: str
    probability: float
    steps: tuple[Steps, ...]
    granted: tuple[Capacity, ...]
    capacity: tuple[Capacity, ...]
    scenario: Scenario | None = None
    parent: "StageRules | None" = None
    lowers: bool = False
    acts: Decimal = Decimal(0)
    first_departure: int = 0

    @property
    def follows_lower_rate(self) -> bool:
        """Whether it, or a scenario that leads to it, lowers a rate."""
        return self.lowers or (self.parent is not None and self.parent.follows_lower_rate)


def read_fca(fca: Fca, problem: Problem, clock: Clock) -> FcaRules:
    """An FCA's times in seconds, with the default for its windows filled in."""
    end, width = clock[fca.end], round((fca.window_minutes or problem.slot_minutes) * 60)
    if (recovery := fca.recovery_minutes) is None:
        recovery = max(fca.computed_recovery_minutes or 0, MIN_DEFAULT_RECOVERY_MINUTES)
    return FcaRules(fca, clock[fca.start], end, end + exact_seconds(recovery), width)


def read_stages(
    problem: Problem,
    fcas: list[FcaRules],
    clock: Clock,
    unscheduled: Sequence[Mapping[int, int]],
    later: Sequence[Counter[int]],
) -> list[StageRules]:
    """The initial plan, then the scenarios in a plan's order, which puts parents first.

    `unscheduled` counts, for each FCA, the unscheduled flights that are due in each window, and
    `later` counts the unaffected flights that enter each window after the recovery.
    """
    scenarios = [*(Scenario(c.time, c.probability) for c in problem.clearance), *problem.scenarios]
    scenarios.sort(key=lambda scenario: (clock[scenario.time], scenario.id or ""))
    steps = tuple(_with_rate([], area, area.fca.reduced_rate, area.start, clock) for area in fcas)
    granted = tuple(_read_initial_capacity(area, clock) for area in fcas)
    reserves = [
        Counter(_reserve(area, due, clock)) + later_counts
        for area, due, later_counts in zip(fcas, unscheduled, later, strict=True)
    ]
    initial = StageRules(
        name="initial plan",
        probability=max(0.0, 1 - sum(scenario.probability for scenario in scenarios)),
        steps=steps,
        granted=granted,
        capacity=tuple(map(Capacity.after_reserving, granted, reserves)),
    )
    stages, by_id = [initial], dict[str | None, StageRules]()
    notice = exact_seconds(problem.options.notice_minutes)
    for scenario in scenarios:
        # One that is known late acts as if its notice lasted until the planning time.
        now = clock[problem.planning_time or scenario.time]
        wait = notice + max(now - clock[scenario.time] - ceil(notice), 0)
        parent = initial if scenario.after is None else by_id[scenario.after]
        by_id[scenario.id] = _read_scenario(scenario, parent, wait, fcas, reserves, clock)
        stages.append(by_id[scenario.id])
    return stages


def _read_initial_capacity(area: FcaRules, clock: Clock) -> Capacity:
    """Each rate that was superseded is replaced by the next, as a parent's is by a scenario's."""
    earlier = area.fca.superseded_rates
    rates = [*(each.reduced_rate for each in earlier), area.fca.reduced_rate]
    history = [_with_rate([], area, rate, area.start, clock) for rate in rates]
    capacity = compute_initial_capacity(history[0], area.width)
    for each, (old, new) in zip(earlier, pairwise(history), strict=True):
        lowered = _is_ever_lower(new, old)
        capacity = compute_scenario_capacity(new, area.width, clock[each.until], capacity, lowered)
    return capacity


def _reserve(area: FcaRules, unscheduled: Mapping[int, int], clock: Clock) -> Mapping[int, int]:
    if not area.fca.reserve_rate:
        return {}
    steps = _with_rate([], area, area.fca.reserve_rate, area.start, clock)
    return reserve_windows([*steps[:-1], (area.end, 0)], area.width, unscheduled)


def _read_scenario(
    scenario: Scenario,
    parent: StageRules,
    notice: Decimal,
    fcas: list[FcaRules],
    reserves: Sequence[Mapping[int, int]],
    clock: Clock,
) -> StageRules:
    time, steps, capacity = clock[scenario.time], list(parent.steps), list(parent.granted)
    rates = dict[str | None, Rate]((scenario.rates or {}).items())
    lowers = False
    for index, area in enumerate(fcas):
        cleared = area.fca.nominal_rate if area.fca.cleared_rate is None else area.fca.cleared_rate
        rate = rates.get(area.fca.id) if rates else cleared
        if rate is not None:
            steps[index] = _with_rate(steps[index], area, rate, time, clock)
            lowered = _is_ever_lower(steps[index], parent.steps[index])
            capacity[index] = compute_scenario_capacity(
                steps[index], area.width, time, capacity[index], lowered
            )
            lowers |= lowered
    kind = "scenario" if scenario.rates else "clearance"
    return StageRules(
        name=f"scenario {scenario.id}" if scenario.id else f"{kind} at {clock.text(time)}",
        probability=scenario.probability,
        steps=tuple(steps),
        granted=tuple(capacity),
        capacity=tuple(map(Capacity.after_reserving, capacity, reserves)),
        scenario=scenario,
        parent=parent,
        lowers=lowers,
        acts=time + notice,
        first_departure=time + ceil(notice),
    )


def _with_rate(old: Steps, area: FcaRules, rate: Rate, time: int, clock: Clock) -> Steps:
    """The old steps until the new rate begins, that rate until the FCA's end, then the nominal."""
    if isinstance(rate, int | float):
        new = [(max(time, area.start), rate)]
    else:
        new = [(clock[step.start], step.rate) for step in rate]
    merged = [step for step in old if step[0] < new[0][0]] + new
    return [*(step for step in merged if step[0] < area.end), (area.end, area.fca.nominal_rate)]


def _is_ever_lower(steps: Steps, others: Steps) -> bool:
    ours, theirs = dict(steps), dict(others)
    rate = other = 0.0
    for time in sorted(ours | theirs):
        rate, other = ours.get(time, rate), theirs.get(time, other)
        if rate < other:
            return True
    return False
