"""A problem as the verifier reads it: the FCAs, the stages, and the flights that are affected."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from solver.problem import Alternate, Crossing, Flight, Hybrid, Issued, Problem
from solver.verification.clock import Clock, exact_seconds, whole_seconds
from solver.verification.stages import read_fca, read_stages

Crossings = Sequence[tuple[float, int]]
"""A route's first entry into each FCA, as (minutes from departure, FCA index), in time order."""

Window = tuple[int, int]
"""The index of an FCA or a resource, and the number of one of its windows."""


@dataclass(slots=True)
class AffectedFlight:
    """A flight that a plan must give a disposition. Times are in seconds.

    Attributes:
        flight: The flight as the problem gives it.
        scheduled: The time from which its delay counts.
        crossings: Those of its primary route.
        exempt: Whether it must fly its primary route on time.
        required: The departure and alternate id that the initial plan must give it, if it is
            exempt or committed.
        max_delay: Its longest ground delay in slots, which may be infinite.
        ready: The earliest departure that it can make.
        issued_hybrid: The hybrid that an earlier plan gave it, if any.
        required_crossings: Those that it makes if it flies as `required`, with its issued hybrid.
        must_turn: Whether it is committed to its issued hybrid, and not only to the alternate.
        has_no_recourse: Whether it must fly as `required` in every stage, even over capacity.
        reserves: Whether its required crossings take the first free slot from their own windows
            on. With airborne holding, a committed flight joins the queue instead.
    """

    flight: Flight
    scheduled: int
    crossings: Crossings
    exempt: bool
    required: tuple[int, str | None] | None
    max_delay: float
    ready: int
    issued_hybrid: Hybrid | None = None
    required_crossings: Crossings = ()
    must_turn: bool = False
    has_no_recourse: bool = False
    reserves: bool = False

    def alternate(self, name: str | None) -> Alternate | None:
        """Its alternate with this id, if it has one."""
        for route in self.flight.alternates:
            if route.id == name:
                return route
        return None


class Constraints:
    """What the rules say of one problem, which must have no faults.

    Attributes:
        problem: The problem.
        clock: Turns timestamps into seconds after the earliest FCA start, and back.
        slot: The length of a slot in seconds.
        now: `planning_time` in seconds, if there is one.
        fcas: The FCAs, in the problem's order.
        stages: The initial plan, then the scenarios in a plan's order.
        resource_widths: The length of each resource's windows in seconds.
        affected: The affected flights by id.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        fcas = [problem.fca] if problem.fca else problem.fcas
        self.clock = Clock(min((fca.start for fca in fcas), key=lambda t: t.timestamp()))
        self.slot = round(problem.slot_minutes * 60)
        self.now = self.clock[problem.planning_time] if problem.planning_time else None
        self.fcas = [read_fca(fca, problem, self.clock) for fca in fcas]
        self.resource_widths = [round(each.window_minutes * 60) for each in problem.resources]
        self._fca_index = {None: 0} | {area.fca.id: index for index, area in enumerate(self.fcas)}
        self._resource_index = {each.id: index for index, each in enumerate(problem.resources)}
        self.affected = {f.id: read for f in problem.flights if (read := self._if_affected(f))}
        unscheduled = (each for each in self.affected.values() if each.flight.unscheduled)
        due = self._counts(self.windows(each.crossings, each.scheduled) for each in unscheduled)
        self.stages = read_stages(problem, self.fcas, self.clock, due, self._count_later_entries())

    def crossings(self, listed: Sequence[Crossing], short_form: float | None = None) -> Crossings:
        """A route's crossings, from its `crossings` or else its `minutes_to_fca`."""
        if not listed:
            return () if short_form is None else ((short_form, 0),)
        return self.in_order((each.minutes_to_fca, self._fca_index[each.fca_id]) for each in listed)

    def in_order(self, crossings: Iterable[tuple[float, int]]) -> Crossings:
        """Crossings by time, then FCA id, with only the first at each FCA."""
        first: dict[int, tuple[float, int]] = {}
        for each in sorted(crossings, key=lambda each: (each[0], self.fcas[each[1]].fca.id or "")):
            first.setdefault(each[1], each)
        return tuple(first.values())

    def hybrid_crossings(self, route: Alternate, hybrid: Hybrid) -> tuple[Crossings, Crossings]:
        """The crossings that a hybrid adds, and those together with the ones before its turn."""
        own = self.crossings(hybrid.crossings, hybrid.minutes_to_fca)
        if not route.crossings:
            return own, own
        kept = [c for c in self.crossings(route.crossings) if c[0] < hybrid.divert_after_minutes]
        entered = {index for _, index in kept}
        own = [crossing for crossing in own if crossing[1] not in entered]
        return own, self.in_order([*kept, *own])

    def windows(self, crossings: Crossings, departure: int) -> list[Window]:
        """The windows that a route enters. An entry before an FCA's start is in none."""
        entered = []
        for minutes, index in crossings:
            area = self.fcas[index]
            if (elapsed := departure + whole_seconds(minutes) - area.start) >= 0:
                entered.append((index, elapsed // area.width))
        return entered

    def resource_windows(self, route: Alternate, departure: int, turn: float = inf) -> list[Window]:
        """The resource windows that an alternate enters, up to a turn after so many minutes."""
        return [
            (index, (departure + whole_seconds(minutes)) // self.resource_widths[index])
            for use in route.uses
            for index, minutes in [(self._resource_index[use.resource_id], use.minutes_to_resource)]
            if minutes <= turn
        ]

    def required_windows(self, flight: AffectedFlight) -> list[Window]:
        """The FCA windows that a flight enters as it is required to fly; none if it is free."""
        return (
            self.windows(flight.required_crossings, flight.required[0]) if flight.required else []
        )

    def required_entries(self, flights: Iterable[AffectedFlight]) -> list[Counter[int]]:
        """For each FCA, how many of these flights are required to enter each window."""
        return self._counts(map(self.required_windows, flights))

    def reservations(self, flights: Iterable[AffectedFlight]) -> list[Counter[int]]:
        """For each FCA, how many of these flights enter each window whatever its capacity."""
        return self.required_entries(flight for flight in flights if flight.reserves)

    def _count_later_entries(self) -> list[Counter[int]]:
        """Count the unaffected flights by FCA and window. Every metered one is after recovery."""
        flights = () if self.problem.options.ignore_later_flights else self.problem.flights
        return self._counts(
            self.windows(self.crossings(f.crossings, f.minutes_to_fca), self._read_ready(f))
            for f in flights
            if f.id not in self.affected
        )

    def _counts(self, routes: Iterable[list[Window]]) -> list[Counter[int]]:
        counts = [Counter[int]() for _ in self.fcas]
        for windows in routes:
            for index, window in windows:
                counts[index][window] += 1
        return counts

    def in_due_order(self, flights: Iterable[AffectedFlight]) -> list[AffectedFlight]:
        """By the first time that each is due at any FCA, and then by id."""
        return sorted(
            flights,
            key=lambda f: (round(f.scheduled + exact_seconds(f.crossings[0][0]), 6), f.flight.id),
        )

    def unheld_departure(self, flight: AffectedFlight, alternate_id: str) -> int:
        """The one time at which a flight may leave on an alternate without `hold_on_alternates`."""
        if flight.required and flight.required[1] == alternate_id:
            return flight.required[0]
        return flight.scheduled + self.first_delay(flight, self.now) * self.slot

    def first_delay(self, flight: AffectedFlight, time: int | None) -> int:
        """The least delay in slots with which a flight is ready, at or after a time if given."""
        earliest = flight.ready if time is None else max(flight.ready, time)
        return -((flight.scheduled - earliest) // self.slot)

    def delay_cost(self, minutes: float) -> float:
        """What a ground delay costs a flight of weight 1."""
        exponent = self.problem.options.delay_exponent
        return float(self.problem.costs.ground_per_minute * minutes**exponent)

    def route_cost(self, route: Alternate, extra_minutes: float) -> float:
        """What an alternate, or a hybrid of it, costs a flight of weight 1."""
        if route.relative_cost_minutes is None:
            return self.problem.costs.air_per_minute * extra_minutes
        share = extra_minutes / route.extra_minutes if route.extra_minutes else 1
        return self.delay_cost(route.relative_cost_minutes) * share

    def _read_ready(self, flight: Flight) -> int:
        """Return when `flight` left or, with no delay from the program, would leave."""
        if flight.actual_departure:
            return self.clock[flight.actual_departure]
        scheduled, earliest = self.clock[flight.departure], flight.earliest_departure
        return max(scheduled, self.clock[earliest]) if earliest else scheduled

    def _if_affected(self, flight: Flight) -> AffectedFlight | None:
        scheduled, issued = self.clock[flight.departure], flight.issued
        ready, overdue = self._read_ready(flight), self._is_past(scheduled)
        has_left = flight.actual_departure is not None
        exempt = flight.exempt or (issued is None and (has_left or self._is_past(ready)))
        required: tuple[int, str | None] | None = (ready, None) if exempt else None
        already_moved = False
        if issued is not None:
            given = (self.clock[issued.departure], issued.alternate_id)
            already_moved = (overdue or issued.locked) and (
                given[0] > scheduled or given[1] is not None
            )
            has_left = (has_left or self._is_past(given[0])) and not issued.missed
            if has_left or (issued.locked and not issued.missed):
                required = given
        scheduled = ready if exempt else min(ready, scheduled)
        crossings = self.crossings(flight.crossings, flight.minutes_to_fca)
        if not self._is_due(crossings, scheduled, False) and not self._is_due(
            crossings, ready, already_moved
        ):
            return None
        ready, max_delay = scheduled if has_left else ready, inf
        if flight.max_delay_minutes is not None:
            max_delay = whole_seconds(flight.max_delay_minutes) // self.slot
            max_delay = max(max_delay, -((scheduled - ready) // self.slot))
        if required is not None:
            max_delay = max(max_delay, (required[0] - scheduled) // self.slot)
        read = AffectedFlight(flight, scheduled, crossings, exempt, required, max_delay, ready)
        if exempt:
            read.required_crossings, read.has_no_recourse, read.reserves = crossings, True, True
        elif issued is not None and not issued.missed:
            self._read_issued(read, issued)
        return read

    def _is_past(self, second: int) -> bool:
        return self.now is not None and second < self.now

    def _read_issued(self, flight: AffectedFlight, issued: Issued) -> None:
        """Fill in what follows from an earlier plan's disposition."""
        route, index = flight.alternate(issued.alternate_id), issued.hybrid_index
        if route is not None and index is not None and index < len(route.hybrids):
            flight.issued_hybrid = route.hybrids[index]
        if flight.required is None:
            return
        leaves, hybrid = flight.required[0], flight.issued_hybrid
        has_left = flight.flight.actual_departure is not None
        has_no_choice = route is None and (has_left or self._is_past(leaves))
        flight.required_crossings = self.crossings(route.crossings) if route else flight.crossings
        if route is not None and hybrid is not None:
            flight.required_crossings = self.hybrid_crossings(route, hybrid)[1]
            has_no_choice = self._is_past(leaves + whole_seconds(hybrid.divert_after_minutes))
        may_hold = self.problem.costs.holding_per_minute is not None
        is_between_slots = (leaves - flight.scheduled) % self.slot > 0
        flight.has_no_recourse = (
            issued.over_capacity
            or is_between_slots
            or (has_left and leaves == self.now)
            or (has_no_choice and not may_hold)
        )
        flight.must_turn = hybrid is not None and (
            issued.locked or has_no_choice or flight.has_no_recourse
        )
        flight.reserves = flight.has_no_recourse or not may_hold

    def _is_due(self, crossings: Crossings, scheduled: int, already_moved: bool) -> bool:
        """Whether some crossing is due while its FCA controls flights.

        A flight that an earlier plan has delayed or rerouted for good stays under control, even if
        the FCA's end has since been brought forward.
        """
        for minutes, index in crossings:
            area, due = self.fcas[index], scheduled + whole_seconds(minutes)
            if area.start <= due and (
                due < area.end
                or already_moved
                or scheduled + exact_seconds(minutes) < area.recovery_end
            ):
                return True
        return False
