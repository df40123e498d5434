"""The stages of a plan as a tree, with each FCA's rates in each stage."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime
from math import ceil

import numpy as np

from solver.arrays import Bools, Floats, Ints, floats, ints
from solver.instance.clock import Clock, exact
from solver.problem import Fca, Problem, Rate, Scenario, as_steps

Steps = list[tuple[int, float]]
"""A rate over time: the second from which each value holds, in order."""


@dataclass(frozen=True)
class ScenarioTree:
    """Stage 0 is the initial plan. The stages are in depth-first order, with siblings by time.

    So a stage's descendants follow it directly, and the children that act after a flight has left
    are, with their descendants, one range of stages.
    """

    scenarios: tuple[Scenario | None, ...]
    parent: Ints
    probability: Floats
    time: Ints
    acts_from: Ints
    """The first whole second at which the stage can change a departure or a turn."""
    rates: tuple[list[Steps], ...]
    """By stage, then FCA."""
    superseded: tuple[list[tuple[Steps, int]], ...]
    """By FCA: each of the rates that it had before the initial plan's, and until when."""
    lowers: Bools
    """By [stage, FCA]: whether the rate is at some time below the parent's."""
    plan_order: Ints
    """The stages as a plan lists them: the initial plan, then by time and id."""


def _read_steps(rate: Rate, start: datetime, clock: Clock) -> Steps:
    return [(clock.seconds(step.start), step.rate) for step in as_steps(rate, start)]


def _until_end(fca: Fca, rate: Rate, afterwards: float, clock: Clock) -> Steps:
    end, steps = clock.seconds(fca.end), _read_steps(rate, fca.start, clock)
    return [*(step for step in steps if step[0] < end), (end, afterwards)]


def reserve_rates(fca: Fca, clock: Clock) -> Steps:
    """The slots an hour that an FCA keeps for unscheduled flights."""
    return _until_end(fca, fca.reserve_rate or 0, 0, clock)


def _superseded_rates(fca: Fca, clock: Clock) -> list[tuple[Steps, int]]:
    return [
        (_until_end(fca, old.reduced_rate, fca.nominal_rate, clock), clock.seconds(old.until))
        for old in fca.superseded_rates
    ]


def changed_rates(before: Steps, new: Rate, time: int, clock: Clock) -> Steps:
    """The rates once a scenario's replace them. The FCA's start and nominal rate stay."""
    (start, _), (end, _) = before[0], before[-1]
    steps = _read_steps(new, clock.to_timestamp(max(time, start)), clock)
    joined = [*(step for step in before if step[0] < steps[0][0]), *steps]
    return [*(step for step in joined if step[0] < end), before[-1]]


def is_ever_lower(ours: Steps, theirs: Steps) -> bool:
    """Whether the first rate is at some time below the second."""

    def rate_at(steps: Steps, second: int) -> float:
        return steps[bisect_right(steps, second, key=lambda step: step[0]) - 1][1]

    return ours is not theirs and any(
        rate_at(ours, second) < rate_at(theirs, second) for second, _ in (*ours, *theirs)
    )


def build_tree(problem: Problem, clock: Clock) -> ScenarioTree:
    """The tree of a problem whose scenarios have passed validation."""
    fcas, listed = problem.all_fcas, problem.all_scenarios
    scenarios: list[Scenario | None] = [None]
    parent, position, time = [0], [0], [0]
    rates = [[_until_end(fca, fca.reduced_rate, fca.nominal_rate, clock) for fca in fcas]]
    lowers = [[False] * len(fcas)]

    def add_children(above: int, name: str | None) -> None:
        for index, scenario in enumerate(listed, start=1):
            if scenario.after != name:
                continue
            second = clock.seconds(scenario.time)
            own = list(rates[above])
            for n, fca in enumerate(fcas):
                new = scenario.rates.get(fca.id or "") if scenario.rates else fca.rate_once_cleared
                if new is not None:
                    own[n] = changed_rates(own[n], new, second, clock)
            scenarios.append(scenario)
            parent.append(above)
            position.append(index)
            time.append(second)
            lowers.append(list(map(is_ever_lower, own, rates[above])))
            rates.append(own)
            if scenario.id is not None:
                add_children(len(scenarios) - 1, scenario.id)

    add_children(0, None)
    left_over = 1 - sum(exact(scenario.probability) for scenario in listed)
    acts_from = ints(time) + ceil(exact(problem.options.notice_minutes) * 60)
    if problem.planning_time:
        acts_from[1:] = np.maximum(acts_from[1:], clock.seconds(problem.planning_time))
    return ScenarioTree(
        scenarios=tuple(scenarios),
        parent=ints(parent),
        probability=floats(
            s.probability if s else float(left_over) * (left_over > 1e-12) for s in scenarios
        )
        + 0.0,
        time=ints(time),
        acts_from=acts_from,
        rates=tuple(rates),
        superseded=tuple(_superseded_rates(fca, clock) for fca in fcas),
        lowers=np.array(lowers, dtype=bool),
        plan_order=np.argsort(position),
    )
