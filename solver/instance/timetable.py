"""Which flights a program affects, when each is due, and how far ahead a plan must look."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from math import ceil

import numpy as np

from solver.arrays import Bools, Floats, Ints, floats, ints
from solver.instance.clock import Clock, exact, whole_seconds
from solver.instance.crossings import Crossings, fca_crossings, listed_crossings
from solver.instance.scenario_tree import ScenarioTree, build_tree, reserve_rates
from solver.plan import Unaffected
from solver.problem import Fca, Flight, Problem


@dataclass(frozen=True)
class Timetable:
    """The affected flights by first due time, then id, so that the request's order is irrelevant.

    Times are whole seconds after the earliest start of an FCA.
    """

    problem: Problem
    clock: Clock
    slot_seconds: int
    now: int | None
    tree: ScenarioTree
    fca_start: Ints
    fca_window_seconds: Ints
    flights: tuple[Flight, ...]
    unaffected: tuple[Unaffected, ...]
    scheduled: Ints
    """The time from which its delay counts: when it leaves, if it is exempt or left early."""
    ready_delay: Ints
    """The least delay in slots that its `earliest_departure` allows."""
    due: Ints
    """The first entry into an FCA, on time and on the primary route."""
    crossings: Crossings
    """Of the primary routes."""
    exempt: Bools
    weight: Floats
    later_entries: tuple[Ints, ...]
    """By FCA, the sorted times at which unaffected flights enter it after its recovery."""

    def list_due_entries(self, fca: int) -> tuple[Ints, Ints]:
        """Return the flights due at `fca` from its start on, and their seconds after that start."""
        crossings = self.crossings.take(self.crossings.element == fca)
        leaves = self.scheduled + self.ready_delay * self.slot_seconds
        due = leaves[crossings.owner] + whole_seconds(crossings.minutes)
        elapsed = due - self.fca_start[fca]
        return crossings.owner[elapsed >= 0], elapsed[elapsed >= 0]

    def get_later_load(self, fca: int) -> Ints:
        """Return the times of the `later_entries` that use the capacity of `fca`."""
        return self.later_entries[fca][: 0 if self.problem.options.ignore_later_flights else None]

    def delay_cost(self, minutes: Floats) -> Floats:
        """What a ground delay costs a flight of weight 1."""
        exponent = self.problem.options.delay_exponent
        return np.asarray(self.problem.costs.ground_per_minute * minutes**exponent)

    def first_delay_from(self, second: int | None) -> Ints:
        """For each flight, the least delay in slots that it is ready for, at or after a time."""
        if second is None:
            return self.ready_delay.copy()
        return np.maximum(-((self.scheduled - second) // self.slot_seconds), self.ready_delay)

    @cached_property
    def quiet_from(self) -> int:
        """A time by which every rate is nominal, and every flight can have entered every FCA."""
        last_update = max(self.now or 0, int(self.tree.acts_from.max()))
        leaves = self.scheduled + self.first_delay_from(last_update) * self.slot_seconds
        for index, flight in enumerate(self.flights):
            if flight.issued and is_committed(flight, self.problem):
                leaves[index] = max(leaves[index], self.clock.seconds(flight.issued.departure))
        enters = leaves[self.crossings.owner] + whole_seconds(self.crossings.minutes)
        ends = (self.clock.seconds(fca.end) for fca in self.problem.all_fcas)
        return max(int(enters.max(initial=last_update)), *ends) + 1

    @cached_property
    def _max_entry_counts(self) -> list[int]:
        """For each FCA, twice the number of flights that may enter it, plus its reserve.

        One slot for each flight holds any scenario, and as many again give each flight an initial
        slot no earlier than any of its slots in the scenarios.
        """
        fcas = self.problem.all_fcas
        entrants = np.full(len(fcas), len(self.flights))
        if len(fcas) > 1:
            routes = [route for flight in self.flights for route in flight.alternates]
            around = listed_crossings(self.problem, routes).element
            crossed = np.concatenate((self.crossings.element, around))
            entrants = np.minimum(entrants, np.bincount(crossed, minlength=len(fcas)))
        pairs = zip(fcas, entrants.tolist(), strict=True)
        return [2 * count + 1 + self._reserved(fca) for fca, count in pairs]

    def compute_service_seconds(self, since: int) -> list[int]:
        """Return the time from `since` that each FCA needs for all entries, after later flights."""
        durations = []
        for fca, count in enumerate(self._max_entry_counts):
            rate, later = self.problem.all_fcas[fca].nominal_rate, self.get_later_load(fca)
            finished = since + (count + np.arange(len(later))) * (3600 / rate)
            is_after_finish = later >= finished + self.fca_window_seconds[fca]
            later_count = int(np.argmax(np.append(is_after_finish, True)))
            durations.append(ceil((count + later_count) * 3600 / exact(rate)))
        return durations

    def _reserved(self, fca: Fca) -> int:
        """How many slots an FCA keeps for unscheduled flights, at most."""
        steps = pairwise(reserve_rates(fca, self.clock))
        return int(sum(rate * (until - since) for (since, rate), (until, _) in steps) / 3600)

    def horizon(self, busy_until: int = 0) -> int:
        """A time that an optimal plan is not expected to pass. With one FCA it cannot."""
        since = max(self.quiet_from, busy_until)
        return since + max(self.compute_service_seconds(since)) + self.slot_seconds


def is_committed(flight: Flight, problem: Problem) -> bool:
    """Whether a flight must keep what it was issued, because it is locked or has departed."""
    issued, now = flight.issued, problem.planning_time
    if issued is None or issued.missed:
        return False
    return issued.locked or is_airborne(flight, issued.departure, now)


def is_airborne(flight: Flight, departure: datetime, now: datetime | None) -> bool:
    """Return True if `flight`, which was to leave at `departure`, has left by `now`."""
    return flight.actual_departure is not None or (now is not None and departure < now)


def _is_exempt(flight: Flight, now: datetime | None) -> bool:
    return flight.exempt or (not flight.issued and is_airborne(flight, flight.ready_time, now))


def _get_delay_origin(flight: Flight, now: datetime | None) -> datetime:
    if (ready := flight.ready_time) is flight.departure or _is_exempt(flight, now):
        return ready
    return min(ready, flight.departure)


def _already_moved(flight: Flight, problem: Problem) -> bool:
    """Whether an earlier plan delayed or rerouted a flight irreversibly."""
    issued, now = flight.issued, problem.planning_time
    if issued is None or (issued.alternate_id is None and issued.departure <= flight.departure):
        return False
    return issued.locked or (now is not None and flight.departure < now)


def _is_after_recovery(problem: Problem, clock: Clock, leaves: Ints, crossings: Crossings) -> Bools:
    """For each crossing, whether it is due at or after its FCA's `end + recovery_minutes`."""
    fcas = problem.all_fcas
    over = [clock.seconds(fca.end) + exact(fca.min_recovery_minutes) * 60 for fca in fcas]
    last_second = ints(map(int, over))[crossings.element]
    due = leaves + whole_seconds(crossings.minutes)
    late = due > last_second
    for row in np.flatnonzero(due == last_second).tolist():
        exactly = int(leaves[row]) + exact(float(crossings.minutes[row])) * 60
        late[row] = exactly >= over[crossings.element[row]]
    return np.asarray(late)


def _why_unaffected(flight: Flight, problem: Problem, early: bool, late: bool) -> str:
    if early and late:
        return "due before the program starts or after its recovery ends, at each FCA on its route"
    if early:
        return "due before the program starts"
    if late:
        return "due after the program and its recovery end"
    any_fca = "the FCA" if len(problem.all_fcas) == 1 else "any FCA"
    return flight.miss_reason or f"does not cross {any_fca}"


def read_timetable(problem: Problem) -> Timetable:
    """The timetable of a problem that does not contradict itself."""
    fcas, flights = problem.all_fcas, problem.flights
    clock = Clock(min(fca.start for fca in fcas))
    fca_start = ints(clock.seconds(fca.start) for fca in fcas)
    time, slot_seconds = problem.planning_time, round(problem.slot_minutes * 60)
    ready = scheduled = ints(clock.seconds(flight.ready_time) for flight in flights)
    if any(flight.earliest_departure or flight.actual_departure for flight in flights):
        scheduled = ints(clock.seconds(_get_delay_origin(flight, time)) for flight in flights)
    crossings = fca_crossings(problem, flights)
    leaves, seconds = scheduled[crossings.owner], whole_seconds(crossings.minutes)
    due, ready_due = leaves + seconds, ready[crossings.owner] + seconds
    early, ready_early = (each < fca_start[crossings.element] for each in (due, ready_due))
    late = _is_after_recovery(problem, clock, leaves, crossings)
    ready_late = _is_after_recovery(problem, clock, ready[crossings.owner], crossings)
    is_early, is_late, is_inside = (
        (np.bincount(crossings.owner[rows], minlength=len(flights)) > 0).tolist()
        for rows in (ready_early, ready_late, (~early & ~late) | (~ready_early & ~ready_late))
    )

    affected, unaffected = [], []
    for index, flight in enumerate(flights):
        if is_inside[index] or (is_late[index] and _already_moved(flight, problem)):
            affected.append(index)
        else:
            reason = _why_unaffected(flight, problem, is_early[index], is_late[index])
            unaffected.append(Unaffected(flight.id, reason))
    first_due = np.full(len(flights), due.max(initial=0))
    precise_due = np.full(len(flights), np.inf)
    np.minimum.at(first_due, crossings.owner, due)
    np.minimum.at(precise_due, crossings.owner, np.round(leaves + crossings.minutes * 60, 6))
    order = precise_due.tolist()
    affected.sort(key=lambda index: (order[index], flights[index].id))
    position = np.full(len(flights), -1)
    position[affected] = np.arange(len(affected))
    crossings = crossings.owned_by(position[crossings.owner])
    is_later = ready_late & (crossings.owner < 0)

    chosen = tuple(flights[index] for index in affected)
    now = None if time is None else clock.seconds(time)
    ready_delay = -((scheduled - ready)[affected] // slot_seconds)
    for index in np.flatnonzero(ready_delay).tolist():
        if (issued := chosen[index].issued) and not issued.missed:
            ready_delay[index] *= not is_airborne(chosen[index], issued.departure, time)
    return Timetable(
        problem=problem,
        clock=clock,
        slot_seconds=slot_seconds,
        now=now,
        tree=build_tree(problem, clock),
        fca_start=fca_start,
        fca_window_seconds=ints(
            round((fca.window_minutes or problem.slot_minutes) * 60) for fca in fcas
        ),
        flights=chosen,
        unaffected=tuple(sorted(unaffected, key=lambda flight: flight.flight_id)),
        scheduled=scheduled[affected],
        ready_delay=ready_delay,
        due=first_due[affected],
        crossings=crossings.take(crossings.owner >= 0),
        exempt=np.array([_is_exempt(flight, time) for flight in chosen], dtype=bool),
        weight=floats(flight.cost_weight for flight in chosen),
        later_entries=tuple(
            np.sort(ready_due[is_later & (crossings.element == fca)]) for fca in range(len(fcas))
        ),
    )
