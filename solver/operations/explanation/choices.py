"""Lists one flight's choices in one stage, with their times and costs."""

from collections.abc import Iterator
from dataclasses import replace

from solver.instance.discretised import hybrid_index
from solver.instance.instance import NONE
from solver.operations.explanation.occupancy import Occupancy
from solver.operations.explanation.prospects import Candidate, compute_conditional_probabilities
from solver.operations.explanation.why import Choice, ChoiceKind
from solver.operations.plan_windows import Passage
from solver.plan import Entry, rounded
from solver.verification.clock import whole_seconds
from solver.verification.constraints import Constraints


class FlightChoices:
    """The choices that a flight would have, if it were free to move. Made for one explanation.

    Args:
        occupancy: The plan's entries.
        rules: The problem's constraints.
        index: The flight's index in the timetable.
        stage: The index of the stage in the scenario tree.
        rationed_delay: The delay to list as `schedule_order_slot`, in slots. 0 lists none.

    Attributes:
        given: The disposition that the plan gives it in the stage.
        min_delay: The delay of its earliest departure.
    """

    def __init__(
        self, occupancy: Occupancy, rules: Constraints, index: int, stage: int, rationed_delay: int
    ) -> None:
        self._occupancy, self._layout, self._rules = occupancy, occupancy.layout, rules
        self._index, self._flight = index, occupancy.layout.timetable.flights[index]
        self._stage, self._rationed_delay = stage, rationed_delay
        self._scheduled = int(self._layout.timetable.scheduled[index])
        self._probability = compute_conditional_probabilities(self._layout.instance, stage)
        self._route_ids = [None, *(route.id for route in self._flight.alternates)]
        self._passages = [self._layout.route_passages(self._flight, n) for n in self._route_ids]
        self.given = self._get_planned(stage)
        self.min_delay = 0

    def list_candidates(self) -> dict[Candidate, ChoiceKind]:
        """Return its other choices, by route. One that is of several kinds has the first."""
        listed: dict[Candidate, ChoiceKind] = {}
        for candidate, kind in self._generate_candidates():
            if candidate and candidate != self.given:
                listed.setdefault(candidate, kind)
        return dict(sorted(listed.items(), key=lambda item: item[0].alternate))

    def get_windows(self, candidate: Candidate) -> list[int]:
        """Return the windows that `candidate` enters."""
        departure = self._scheduled + candidate.delay * self._rules.slot
        return self._layout.entered(self._get_passages(candidate), departure)

    def build_planned_choice(self, stage: int) -> Choice:
        """Return the flight's disposition in `stage`, with no expected cost."""
        row = self._occupancy.rows[stage][self._index]
        return Choice(
            kind="given",
            alternate_id=row.alternate_id,
            departure=row.departure,
            fca_time=row.fca_time,
            ground_delay_minutes=row.ground_delay_minutes,
            extra_air_minutes=row.extra_air_minutes,
            cost=row.cost,
            expected_cost=None,
            obstacle=None,
            entries=row.entries,
            divert_time=row.divert_time,
        )

    def build_given_choice(self) -> Choice:
        """Return the given disposition, with the expected cost of the plan's own recourse."""
        costs = [rows[self._index].cost for rows in self._occupancy.rows]
        expected_cost = rounded(float(self._probability @ costs))
        return replace(self.build_planned_choice(self._stage), expected_cost=expected_cost)

    def build_choice(self, candidate: Candidate, kind: ChoiceKind) -> Choice:
        """Return `candidate` with its times, and its cost if no later scenario comes true."""
        rules, layout = self._rules, self._layout
        route = (
            None if candidate.alternate == NONE else self._flight.alternates[candidate.alternate]
        )
        hybrid = route.hybrids[candidate.hybrid] if route and candidate.hybrid != NONE else None
        delay_seconds = candidate.delay * rules.slot
        departure = self._scheduled + delay_seconds
        extra_minutes = (hybrid or route).extra_minutes if route else 0.0
        cost = rules.delay_cost(delay_seconds / 60)
        cost += rules.route_cost(route, extra_minutes) if route else 0.0
        entries = tuple(
            Entry(rules.fcas[element].fca.id, layout.to_timestamp(departure + offset))
            for element, offset in self._get_passages(candidate)
            if element < layout.fca_count
        )
        return Choice(
            kind=kind,
            alternate_id=route.id if route else None,
            departure=layout.to_timestamp(departure),
            fca_time=entries[0].time if entries else None,
            ground_delay_minutes=delay_seconds / 60,
            extra_air_minutes=extra_minutes,
            cost=rounded(self._flight.cost_weight * cost),
            expected_cost=None,
            obstacle=None,
            entries=entries,
            divert_time=layout.to_timestamp(departure + whole_seconds(hybrid.divert_after_minutes))
            if hybrid
            else None,
        )

    def _get_planned(self, stage: int) -> Candidate:
        row = self._occupancy.rows[stage][self._index]
        delay_seconds = self._layout.timetable.clock.seconds(row.departure) - self._scheduled
        hybrid = hybrid_index(self._flight, row)
        return Candidate(
            self._route_ids.index(row.alternate_id) - 1,
            delay_seconds // self._rules.slot,
            NONE if hybrid is None else hybrid,
        )

    def _get_passages(self, candidate: Candidate) -> list[Passage]:
        if candidate.hybrid == NONE:
            return self._passages[candidate.alternate + 1]
        paths, instance = self._layout.paths, self._layout.instance
        is_path = (paths.alternate == candidate.alternate) & (paths.hybrid == candidate.hybrid)
        path = int((is_path & (paths.flight == self._index)).argmax())
        crossings = slice(*instance.crossing_start[path : path + 2])
        columns = paths.crossings.element[crossings], paths.crossing_seconds[crossings]
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def _get_earliest(self, alternate: int) -> Candidate:
        return Candidate(alternate, self.min_delay)

    def _generate_candidates(self) -> Iterator[tuple[Candidate | None, ChoiceKind]]:
        yield self._get_earliest(NONE), "earliest_slot"
        # Where a route's slots seldom line up, its turn may lie beyond the windows that are known.
        rationed = Candidate(NONE, self._rationed_delay)
        is_past = self._layout.windows.past_horizon[self.get_windows(rationed)].any()
        if rationed.delay > self.min_delay and not is_past:
            yield rationed, "schedule_order_slot"
        may_hold = self._rules.problem.options.hold_on_alternates
        for alternate in range(len(self._flight.alternates)):
            if may_hold or alternate != self.given.alternate:
                yield self._get_earliest(alternate), "alternate"
