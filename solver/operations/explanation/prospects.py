"""The expected cost of each choice of one flight in one stage, with its best later recourse.

The solver's own pricing does this in compiled code, for all flights at once. This is the same
recursion for a single flight, in NumPy, so that explaining needs no kernel.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.instance.instance import NEVER, NONE, Instance
from solver.operations.explanation.occupancy import ResidualCapacity
from solver.operations.plan_windows import PlanWindows

Costs = np.ndarray[tuple[int, ...], np.dtype[np.complex128]]
"""A whole expected cost as the real part, and its share of airborne holding as the imaginary part.

NumPy orders complex numbers by the real part first, so a minimum carries that share along.
"""


class Candidate(NamedTuple):
    """A disposition of one flight.

    Attributes:
        alternate: An index in the flight's alternates, or NONE for its primary route.
        delay: The ground delay in slots.
        hybrid: An index in that alternate's hybrids, or NONE for the whole route.
    """

    alternate: int
    delay: int
    hybrid: int = NONE


class Limits(NamedTuple):
    """The fairness limits on one flight's choice in one stage. Each is infinite if none applies.

    Attributes:
        max_delay: In slots, by `max_minutes_behind_schedule_order`.
        max_expected_cost: Of the flight, without holding, by `max_carrier_cost_ratio`.
    """

    max_delay: float
    max_expected_cost: float


class Holding(NamedTuple):
    """The airborne holding that a choice adds in one stage, and the window that adds the most."""

    minutes: float
    window: int


class Prospects:
    """One flight's choices in `stage`, with every other flight unchanged in every stage.

    Arrays are by [path, delay], over the flight's own paths. Delays are in slots. They run
    up to the flight's limit, or else to the horizon.

    Args:
        layout: The plan's windows.
        flight: The flight's index in the timetable.
        residual: The capacity that the other flights leave.
        stage: The index of the stage in the scenario tree.
        previous: The flight's disposition in the parent of `stage`. None for the initial plan.
    """

    def __init__(
        self,
        layout: PlanWindows,
        flight: int,
        residual: ResidualCapacity,
        stage: int,
        previous: Candidate | None,
    ) -> None:
        instance, paths = layout.instance, layout.paths
        self._layout, self._flight, self._residual, self._stage = layout, flight, residual, stage
        routes = [instance.first_route[flight], instance.end_route[flight]]
        own = self._paths = np.arange(*instance.path_start[routes])
        self._alternate, self._hybrid = paths.alternate[own], paths.hybrid[own]
        delay = self._delay = np.arange(instance.max_delay[own].max() + 1)
        self._offered = (paths.min_delay[own, None] <= delay) & (
            delay <= paths.max_delay[own, None]
        )
        self._cost = instance.cost_of(np.asarray(flight), own[:, None], delay)
        self._entered = [self._windows_by_delay(path) for path in own.tolist()]
        self._route = instance.path_route[own] - instance.first_route[flight]
        self._probability = compute_conditional_probabilities(instance, stage)
        self._has_no_recourse: dict[int, Bools] = {}
        reachable = self._find_recourse_choices(previous) if previous else self._find_initial()
        self._allowed = self._offered & reachable
        self._value: Costs = np.where(self._allowed, self._value_from(stage), np.inf)

    def is_allowed(self, candidate: Candidate) -> bool:
        """Return True if the stage may give the flight `candidate`, ignoring capacity."""
        return bool((self._allowed & self._select(candidate)).any())

    def get_expected_costs(self, candidate: Candidate) -> tuple[float, float] | None:
        """Return the flight's own expected cost and that of added holding. None if infeasible."""
        value = complex(self._value[self._select(candidate)].min(initial=np.inf))
        return (value.real - value.imag, value.imag) if value.real < np.inf else None

    def find_cheapest_delay(self, alternate: int, limits: Limits) -> Candidate | None:
        """Return the feasible departure of least expected cost on one whole route, if any."""
        is_route = (self._alternate == alternate) & (self._hybrid == NONE)
        return self._find_best(is_route[:, None], limits)

    def find_best_other(self, given: Candidate, limits: Limits) -> Candidate | None:
        """Return the feasible choice of least expected cost other than `given`, if any."""
        return self._find_best(~self._select(given), limits)

    def find_cheapest_hybrid(self, given: Candidate) -> Candidate | None:
        """Return the cheapest allowed hybrid with the route and delay of `given`, full or not."""
        is_hybrid = (self._alternate == given.alternate) & (self._hybrid != NONE)
        mask = self._allowed & is_hybrid[:, None] & (self._delay == given.delay)
        return self._find_minimum(np.where(mask, self._cost, np.inf))

    def find_shortage(self, candidate: Candidate) -> tuple[int, int] | None:
        """For a choice with no valid recourse, return a scenario and its full window."""
        row, delay = np.argwhere(self._allowed & self._select(candidate))[0]
        parent = self._layout.instance.parent
        stage = self._stage
        is_closed = self._residual.is_closed
        windows = self._entered[row][:, delay]
        while not is_closed[windows, stage].any():
            failing = (
                child
                for child, fails in sorted(self._has_no_recourse.items())
                if parent[child] == stage and fails[row, delay]
            )
            if (stage := next(failing, NONE)) == NONE:
                return None
        return stage, int(windows[np.argmax(is_closed[windows, stage])])

    def _select(self, candidate: Candidate) -> Bools:
        """Return the mask of `candidate`. An issued hybrid duplicates its alternate's paths."""
        is_path = (self._alternate == candidate.alternate) & (self._hybrid == candidate.hybrid)
        return np.asarray(is_path[:, None] & (self._delay == candidate.delay))

    def _find_best(self, mask: Bools, limits: Limits) -> Candidate | None:
        past_horizon = self._layout.windows.past_horizon
        is_past = np.stack([past_horizon[windows].any(axis=0) for windows in self._entered])
        may_hold = self._layout.timetable.problem.options.hold_on_alternates
        is_limited = (self._alternate == NONE) | may_hold
        is_late = is_limited[:, None] & (self._delay > limits.max_delay)
        is_affordable = self._value.real - self._value.imag <= limits.max_expected_cost
        feasible = mask & is_affordable & ~is_past & ~is_late
        return self._find_minimum(np.where(feasible, self._value.real, np.inf))

    def _find_minimum(self, costs: Floats) -> Candidate | None:
        row, delay = divmod(int(np.argmin(costs)), len(self._delay))
        if np.isinf(costs[row, delay]):
            return None
        return Candidate(int(self._alternate[row]), delay, int(self._hybrid[row]))

    def _find_initial(self) -> Bools:
        """Return the mask of the dispositions that an initial plan may hold."""
        instance = self._layout.instance
        route = instance.path_route[self._paths]
        is_issued_hybrid = (instance.initial_path[route] == self._paths) & (self._hybrid != NONE)
        is_issued_delay = self._delay == instance.issued_delay[self._flight]
        is_whole = self._hybrid == NONE
        return np.asarray(is_whole[:, None] | (is_issued_hybrid[:, None] & is_issued_delay))

    def _find_recourse_choices(self, previous: Candidate) -> Bools:
        """Return the mask of the dispositions into which the stage may change `previous`."""
        instance, delay, unchanged = self._layout.instance, self._delay, self._select(previous)
        can_turn = self._can_turn(self._stage)
        if not can_turn[unchanged].any():
            return unchanged
        is_same_route = (self._alternate == previous.alternate)[:, None]
        reachable = is_same_route & (delay == previous.delay)
        min_delay = instance.first_delay[self._flight, self._stage]
        if previous.delay >= min_delay:
            reverts = (self._alternate == NONE)[:, None] & ~is_same_route
            is_no_worse = reverts | (is_same_route & (delay <= previous.delay))
            reachable |= (delay >= min_delay) & (is_no_worse | ~instance.protected[self._stage])
        return np.asarray(reachable & can_turn)

    def _can_turn(self, stage: int) -> Bools:
        """Return the mask of the dispositions with no turn before `stage` takes effect."""
        instance = self._layout.instance
        leaves = instance.scheduled[self._flight] + self._delay * instance.slot_seconds
        turn = instance.turn_seconds[self._paths, None]
        return np.asarray((turn >= NEVER) | (leaves + turn >= instance.acts_from[stage]))

    def _windows_by_delay(self, path: int) -> Ints:
        """By [crossing, delay]."""
        instance = self._layout.instance
        crossings = np.arange(instance.crossing_start[path], instance.crossing_start[path + 1])
        return instance.window_of(crossings, self._delay[:, None]).T

    def _value_from(self, stage: int) -> Costs:
        """The expected cost over a stage and its descendants, of each disposition in that stage."""
        instance, (wait, is_closed) = self._layout.instance, self._residual
        queueing: Floats = wait[:, stage] * instance.holding_cost
        holding = np.stack([queueing[windows].sum(axis=0) for windows in self._entered])
        closed = np.stack([is_closed[windows, stage].any(axis=0) for windows in self._entered])
        value: Costs = self._probability[stage] * (self._cost + holding * (1 + 1j))
        value[closed | ~self._offered] = np.inf
        for child in np.flatnonzero(instance.parent[1:] == stage).tolist():
            best = self._best_recourse(child + 1, self._value_from(child + 1))
            self._has_no_recourse[child + 1] = np.isinf(best.real)
            value += best
        return value

    def _best_recourse(self, stage: int, value: Costs) -> Costs:
        """For each disposition under a scenario's parent, the least `value` that it can become."""
        instance, route, can_turn = self._layout.instance, self._route, self._can_turn(stage)
        waiting = self._delay >= instance.first_delay[self._flight, stage]
        first_paths = np.flatnonzero(np.diff(route, prepend=NONE))
        by_route = np.minimum.reduceat(np.where(can_turn, value, np.inf), first_paths)
        on_ground = np.where(waiting, by_route, np.inf)
        if instance.protected[stage]:
            changed = np.minimum.accumulate(on_ground, axis=1)
            changed[1:] = np.minimum(changed[1:], on_ground[0].min())
        else:
            changed = np.minimum(by_route, on_ground.min())
        return np.where(can_turn, np.where(waiting, changed, by_route)[route], value)


def compute_conditional_probabilities(instance: Instance, stage: int) -> Floats:
    """Return each stage's probability given that `stage` is reached.

    If the probability of reaching `stage` is 0, it is taken to be the last stage.
    """
    subtree = slice(stage, instance.subtree_end[stage])
    probabilities = np.zeros(instance.stages)
    if total := instance.probability[subtree].sum():
        probabilities[subtree] = instance.probability[subtree] / total
    else:
        probabilities[stage] = 1
    return probabilities


def added_holding(
    layout: PlanWindows, residual: ResidualCapacity, windows: list[int], stage: int
) -> Holding:
    """What entering some windows adds to a stage's queues."""
    may_hold = layout.instance.holding_cost[windows] > 0
    minutes = residual.wait[windows, stage] * may_hold * layout.windows.seconds[windows] / 60
    return Holding(float(minutes.sum()), windows[int(np.argmax(minutes))] if windows else NONE)
