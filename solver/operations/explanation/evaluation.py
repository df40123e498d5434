"""Evaluates the choices of a movable flight: each one's obstacle, or else its expected cost."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from math import inf

from solver.instance.instance import NONE
from solver.operations.explanation.choices import FlightChoices
from solver.operations.explanation.occupancy import Occupancy
from solver.operations.explanation.prospects import Candidate, Limits, Prospects, added_holding
from solver.operations.explanation.why import Choice, ChoiceKind, Obstacle
from solver.operations.plan_windows import counted
from solver.plan import rounded
from solver.verification.constraints import Constraints

_CONSTRAINT_DETAILS: dict[Obstacle, str] = {
    "reroute_off": "the request allows no reroutes",
    "max_delay_minutes": "the delay is past its max_delay_minutes",
    "max_minutes_behind_schedule_order": "the delay is past max_minutes_behind_schedule_order",
    "max_carrier_cost_ratio": "its carrier's cost would be past max_carrier_cost_ratio",
    "before_scenario": "that is before the scenario takes effect, and hold_on_alternates is off",
    "protected_scenario": "a scenario that lowers no rate gives no longer hold or new alternate",
}


class OpenChoices(FlightChoices):
    """The choices of a flight that the stage was free to move, with the other flights unchanged.

    Args:
        max_fair_delay: The max delay in slots under `max_minutes_behind_schedule_order`.
        carrier_slack: The expected cost that `max_carrier_cost_ratio` lets its carrier add.

    Attributes:
        previous: Its disposition in the stage's parent. None in the initial plan.
        has_departed: Whether `previous` departs before the stage takes effect.
        residual: The capacity that the other flights leave.
    """

    def __init__(
        self,
        occupancy: Occupancy,
        rules: Constraints,
        index: int,
        stage: int,
        rationed_delay: int,
        max_fair_delay: float,
        carrier_slack: float,
    ) -> None:
        super().__init__(occupancy, rules, index, stage, rationed_delay)
        instance, self._affected = self._layout.instance, rules.affected[self._flight.id]
        self.min_delay = max(
            rules.first_delay(self._affected, rules.now), int(instance.first_delay[index, stage])
        )
        self.previous = self._get_planned(instance.parent[stage]) if stage else None
        self.has_departed = self.previous is not None and self.previous.delay < self.min_delay
        self.residual = occupancy.compute_residual_capacity(index)
        self._prospects = Prospects(self._layout, index, self.residual, stage, self.previous)
        reach_probability = float(instance.probability[stage : instance.subtree_end[stage]].sum())
        cost = super().build_given_choice().expected_cost or 0.0
        max_cost = cost + carrier_slack / reach_probability if reach_probability else inf
        self._limits = Limits(max_fair_delay, max_cost)

    @cached_property
    def _best_other(self) -> Candidate | None:
        return self._prospects.find_best_other(self.given, self._limits)

    def build_given_choice(self) -> Choice:
        """Return the given disposition, with the airborne holding that it adds."""
        minutes = [
            added_holding(self._layout, self.residual, entered, stage).minutes
            for stage in range(self._layout.instance.stages)
            for entered in [self._occupancy.entered(self._index, stage)]
        ]
        price = self._rules.problem.costs.holding_per_minute or 0.0
        return replace(
            super().build_given_choice(),
            holding_minutes=rounded(minutes[self._stage]),
            expected_holding_cost=rounded(price * float(self._probability @ minutes)),
        )

    def build_choice(self, candidate: Candidate, kind: ChoiceKind) -> Choice:
        """Return `candidate` with its obstacle, or else with its expected cost."""
        choice, windows = super().build_choice(candidate, kind), self.get_windows(candidate)
        if constraint := self._find_violated_constraint(candidate):
            return replace(choice, obstacle=constraint, detail=_CONSTRAINT_DETAILS[constraint])
        if closed := [w for w in windows if self.residual.is_closed[w, self._stage]]:
            return self._mark_full(choice, closed)
        if (costs := self._prospects.get_expected_costs(candidate)) is None:
            return self._mark_without_recourse(choice, candidate)
        if costs[0] > self._limits.max_expected_cost:
            constraint = "max_carrier_cost_ratio"
            return replace(choice, obstacle=constraint, detail=_CONSTRAINT_DETAILS[constraint])
        choice = replace(choice, is_best_other=candidate == self._best_other)
        return self._mark_feasible(choice, windows, *costs)

    def list_preferred(self) -> list[Choice]:
        """Return the choices whose rejection explains the given one.

        They are its disposition in the parent stage, if that costs no more; its primary route and
        its own route at once; its first free slot, if that is no later; its own route one slot
        earlier; and then every listed alternate or hybrid that is cheaper.
        """
        given, listed = self.given, self.list_candidates()
        costs = [rows[self._index].cost for rows in self._occupancy.rows]
        cost, parent = costs[self._stage], self._layout.instance.parent[self._stage]
        preferred = [self.previous] if self.previous and costs[parent] <= cost else []
        if not self.has_departed:
            earliest = self._get_earliest(given.alternate).delay
            delays = (earliest, max(given.delay - 1, earliest))
            first, previous_slot = (given._replace(delay=delay) for delay in delays)
            free = [c for c in listed if listed[c] == "first_free_slot" and c.delay <= given.delay]
            preferred += [self._get_earliest(NONE), first, *free, previous_slot]
        choices = {
            candidate: self.build_choice(candidate, listed.get(candidate, "earliest_slot"))
            for candidate in dict.fromkeys([*preferred, *listed])
            if candidate != given
            and (candidate.hybrid == NONE or self._prospects.is_allowed(candidate))
        }
        explained = {self.given.alternate, NONE} if not self.has_departed else set()
        cheaper = [
            choice
            for candidate, choice in choices.items()
            if choice.cost < cost
            and candidate not in preferred
            and (candidate.alternate not in explained or candidate.hybrid != NONE)
        ]
        return [
            *(choice for candidate, choice in choices.items() if candidate in preferred),
            *sorted(cheaper, key=lambda choice: choice.cost),
        ]

    def _get_earliest(self, alternate: int) -> Candidate:
        if alternate == NONE or self._rules.problem.options.hold_on_alternates:
            return Candidate(alternate, self.min_delay)
        alternate_id = self._flight.alternates[alternate].id
        departure = self._rules.unheld_departure(self._affected, alternate_id)
        return Candidate(alternate, (departure - self._scheduled) // self._rules.slot)

    def _generate_candidates(self) -> Iterator[tuple[Candidate | None, ChoiceKind]]:
        yield self.previous, "unchanged"
        if not self.has_departed:
            yield from super()._generate_candidates()
            yield from self._generate_held_candidates()
        whole_route = self.given._replace(hybrid=NONE)
        if self._prospects.is_allowed(whole_route):
            yield whole_route, "alternate"
        yield self._prospects.find_cheapest_hybrid(self.given), "hybrid"
        yield self._best_other, "best_other"

    def _generate_held_candidates(self) -> Iterator[tuple[Candidate | None, ChoiceKind]]:
        instance, options = self._layout.instance, self._rules.problem.options
        yield self._find_first_free_slot(), "first_free_slot"
        # Only then can a free slot be a poor choice, or a full one a good choice.
        if instance.has_holding or instance.lowers_rate.any():
            yield self._prospects.find_cheapest_delay(NONE, self._limits), "cheapest_slot"
        if options.hold_on_alternates and options.reroute:
            for alternate in range(len(self._flight.alternates)):
                yield self._prospects.find_cheapest_delay(alternate, self._limits), "held_alternate"

    def _find_first_free_slot(self) -> Candidate | None:
        """Return None if the free slots along the primary route never line up."""
        for delay in count(self.min_delay):
            windows = self.get_windows(Candidate(NONE, delay))
            if self._layout.windows.past_horizon[windows].any():
                break
            if not self.residual.wait[windows, self._stage].any():
                return Candidate(NONE, delay)
        return None

    def _find_violated_constraint(self, candidate: Candidate) -> Obstacle | None:
        options, is_alternate = self._rules.problem.options, candidate.alternate != NONE
        if is_alternate and not options.reroute:
            return "reroute_off"
        if not is_alternate or options.hold_on_alternates:
            if candidate.delay > self._affected.max_delay:
                return "max_delay_minutes"
            if candidate.delay > self._limits.max_delay:
                return "max_minutes_behind_schedule_order"
        if not self._stage or self._prospects.is_allowed(candidate):
            return None
        is_protected = self._layout.instance.protected[self._stage]
        return "protected_scenario" if is_protected else "before_scenario"

    def _mark_full(self, choice: Choice, closed: list[int]) -> Choice:
        """Of several full windows, name the one with the longest wait for a free slot."""
        layout, stage = self._layout, self._stage
        window = max(closed, key=lambda w: self.residual.wait[w, stage] * layout.windows.seconds[w])
        clause = f"{layout.window_name(window)} has {self._describe_capacity(window, stage)}"
        choice = self._set_location(choice, window, stage)
        if not layout.is_at_fca(window):
            return replace(choice, obstacle="resource_full", detail=clause)
        if demand := self._occupancy.build_contest(choice.kind, window, stage).wanted_by:
            clause += f", and is wanted by {counted(demand, 'flight')}"
        return replace(choice, obstacle="slot_full", detail=clause)

    def _mark_without_recourse(self, choice: Choice, candidate: Candidate) -> Choice:
        layout, choice = self._layout, replace(choice, obstacle="slot_needed_in_recourse")
        if (shortage := self._prospects.find_shortage(candidate)) is None:
            return replace(choice, detail="some scenario would have no slot for it")
        stage, window = shortage
        name, capacity = layout.window_name(window), self._occupancy.capacity[window]
        cause = f"leaves {name} with {self._describe_capacity(window, stage)}"
        if capacity[stage] >= capacity[self._stage]:
            cause = f"needs the slot in {name} for another flight"
        clause = f"{layout.scenario_name(stage)} {cause}, and could not move this one elsewhere"
        return replace(self._set_location(choice, window, stage), detail=clause)

    def _mark_feasible(
        self, choice: Choice, windows: list[int], own_cost: float, holding_cost: float
    ) -> Choice:
        layout, stages = self._layout, range(self._layout.instance.stages)
        added = [added_holding(layout, self.residual, windows, stage) for stage in stages]
        choice = replace(
            choice,
            expected_cost=rounded(own_cost),
            holding_minutes=rounded(added[self._stage].minutes),
            expected_holding_cost=rounded(holding_cost),
        )
        if not (choice.holding_minutes or holding_cost):
            return choice
        stage = self._stage
        if not choice.holding_minutes:
            stage = max(stages, key=lambda n: self._probability[n] * added[n].minutes)
        minutes, window = added[stage]
        if not minutes or (stage != self._stage and not self._probability[stage]):
            return replace(choice, detail="its best recourse would add airborne holding")
        prefix = "" if stage == self._stage else f"in {layout.scenario_name(stage)}, "
        return replace(
            self._set_location(choice, window, stage),
            detail=f"{prefix}{layout.window_name(window)} has "
            f"{self._describe_capacity(window, stage)}, "
            f"so it would add {minutes:g} minutes of airborne holding",
        )

    def _set_location(self, choice: Choice, window: int, stage: int) -> Choice:
        scenario = self._layout.timetable.tree.scenarios[stage]
        return replace(
            choice,
            fca_id=self._layout.fca_id(window),
            resource_id=self._occupancy.get_resource_id(window),
            scenario_id=scenario.id if scenario else None,
        )

    def _describe_capacity(self, window: int, stage: int) -> str:
        """Return the capacity of a full window, in words."""
        contest = self._occupancy.build_contest("given", window, stage)
        if not contest.capacity:
            return "no slots"
        text = f"{contest.capacity:,} slots, all taken"
        if contest.capacity == 1:
            text = "1 slot, which is taken"
        if len(set(contest.held_by) - {self._flight.id}) < contest.capacity:
            text += " (counting flights that overflow from earlier windows)"
        return text
