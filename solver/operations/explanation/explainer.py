"""Explains any flight in any stage of a plan, from the capacity that the plan leaves free."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from math import inf

from solver.errors import Fault, InvalidProblemError, build_error
from solver.instance.timetable import is_airborne, is_committed
from solver.operations.clearing import (
    find_stage_selection_errors,
    forecast_clearances,
    with_certain_clearance,
)
from solver.operations.evaluation.periods import scenario_number
from solver.operations.evaluation.scoring import recourse_at
from solver.operations.explanation import summary
from solver.operations.explanation.choices import FlightChoices
from solver.operations.explanation.evaluation import OpenChoices
from solver.operations.explanation.occupancy import Occupancy
from solver.operations.explanation.summary import LockCause, ScenarioContext
from solver.operations.explanation.why import Choice, ChoiceKind, Obstacle, Why
from solver.operations.issued_plan import find_mismatch_errors
from solver.plan import Plan, Stage
from solver.problem import Problem, with_options
from solver.recovery import fill_recovery
from solver.time_format import format_time_of_day
from solver.verification.constraints import Constraints
from solver.verification.fairness import BUDGET_ROUNDING, longest_fair_delays
from solver.verification.rationing import RationBySchedule


class Explainer:
    """Reads a plan once, and then explains any of its affected flights quickly.

    Threads may share one explainer.

    Args:
        problem: The problem that was planned.
        plan: A valid plan for it.
        lock_cause: Why the problem's locked flights are locked, which a problem does not record.
            None if that is not known.
    """

    def __init__(self, problem: Problem, plan: Plan, lock_cause: LockCause | None = None) -> None:
        problem = fill_recovery(problem)
        self._occupancy, self._plan, self._lock_cause = Occupancy(problem, plan), plan, lock_cause
        self._layout, self._rules = self._occupancy.layout, Constraints(problem)
        # The explainer of the initial plan, which was chosen under the whole forecast.
        self._initial_explainer = self
        self._clearance_name: str | None = None

    def create_for_clearance(
        self, stage: Stage, cleared_at: datetime, rate: float | None, fca_ids: Sequence[str] | None
    ) -> "Explainer":
        """Return an explainer whose scenario 0 is a clearance that the forecast does not list.

        Args:
            stage: The result of `recourse_at` for the other three arguments.
            cleared_at: The time of the clearance.
            rate: Entries an hour from then. None is each FCA's own `cleared_rate`.
            fca_ids: The FCAs that clear. None is all of them.
        """
        problem = with_certain_clearance(self._rules.problem, cleared_at, rate, fca_ids)
        problem = with_options(problem, max_carrier_cost_ratio=None)
        explainer = Explainer(problem, replace(self._plan, scenarios=(stage,)), self._lock_cause)
        explainer._initial_explainer = self
        location = f" of {', '.join(sorted(set(fca_ids)))}" if fca_ids else ""
        explainer._clearance_name = f"the clearance{location} at {format_time_of_day(cleared_at)}"
        return explainer

    def why(self, flight_id: str, scenario: int | None = None) -> Why:
        """Explain one flight's disposition in one stage.

        Args:
            flight_id: The `id` of an affected flight.
            scenario: An index in the plan's `scenarios`, or None for the initial plan.

        Returns:
            Its choices and their costs, each with every other flight's plan unchanged.

        Raises:
            KeyError: If no affected flight has that id.
        """
        occupancy, layout, tree = self._occupancy, self._layout, self._layout.timetable.tree
        index = occupancy.position[flight_id]
        stage = 0 if scenario is None else int(tree.plan_order[scenario + 1])
        commitment = self._get_commitment(index, stage)
        choices = self._create_choices(index, stage, commitment)
        given, listed = choices.build_given_choice(), choices.list_candidates()
        others = [choices.build_choice(candidate, kind) for candidate, kind in listed.items()]
        # A window that several choices enter is listed once, under the first of them.
        kinds: dict[int, ChoiceKind] = dict.fromkeys(occupancy.entered(index, stage), "given")
        for candidate, kind in listed.items():
            for window in choices.get_windows(candidate):
                kinds.setdefault(window, kind)
        windows = sorted(kinds, key=layout.span)
        full_resources = []
        if isinstance(choices, OpenChoices):
            text = self._summarise(index, stage, choices, given, others)
            is_closed = choices.residual.is_closed[:, stage]
            full_resources = [w for w in windows if is_closed[w] and not layout.is_at_fca(w)]
        else:
            others = [replace(choice, obstacle=commitment) for choice in others]
            text = self._summarise_commitment(given, commitment, stage)
        slots, resource_slots = (
            tuple(occupancy.build_contest(kinds[window], window, stage) for window in selected)
            for selected in (filter(layout.is_at_fca, windows), full_resources)
        )
        explained = tree.scenarios[stage]
        return Why(
            summary=text,
            cost=given.cost,
            expected_cost=given.expected_cost or 0.0,
            choices=(given, *others),
            slots=slots,
            resource_slots=resource_slots,
            scenario_id=explained.id if explained else None,
            scenario_time=layout.to_timestamp(int(tree.time[stage])) if explained else None,
        )

    @cached_property
    def _rationed_delays(self) -> dict[str, int]:
        # The solver rations in compiled code. The verifier gives the same delays without it.
        return {name: r.delay for name, r in RationBySchedule(self._rules).initial.items()}

    @cached_property
    def _max_fair_delays(self) -> dict[str, int]:
        return longest_fair_delays(self._rules)

    @cached_property
    def _carrier_slack(self) -> dict[str | None, float]:
        """The expected cost that each carrier may add, if `max_carrier_cost_ratio` limits it."""
        if (ratio := self._rules.problem.options.max_carrier_cost_ratio) is None:
            return {}
        flights, promised = self._rules.affected.values(), defaultdict[str | None, float](float)
        for flight in (each.flight for each in flights):
            promised[flight.carrier] += (flight.issued and flight.issued.branch_cost) or 0.0
        limited = {each.flight.carrier for each in flights if each.required is None}
        return {
            share.carrier: cap + BUDGET_ROUNDING * (1 + cap) - share.expected_cost
            for share in self._plan.fairness.carriers
            for cap in [max(ratio * share.schedule_order_cost, promised[share.carrier])]
            if share.carrier in limited
        }

    def _get_commitment(self, index: int, stage: int) -> Obstacle | None:
        """Return why `stage` cannot move the flight. Committed flights still get recourse."""
        timetable = self._layout.timetable
        flight, now = timetable.flights[index], timetable.problem.planning_time
        if timetable.exempt[index]:
            return "exempt"
        if stage and not self._layout.fixed[index]:
            return None
        if not (flight.issued and is_committed(flight, timetable.problem)):
            return None
        return "departed" if is_airborne(flight, flight.issued.departure, now) else "locked"

    def _create_choices(self, index: int, stage: int, commitment: Obstacle | None) -> FlightChoices:
        flight = self._layout.timetable.flights[index]
        rationed_delay = 0 if stage else self._rationed_delays.get(flight.id, 0)
        arguments = (self._occupancy, self._rules, index, stage, rationed_delay)
        if commitment:
            return FlightChoices(*arguments)
        max_fair_delay = inf if stage else self._max_fair_delays.get(flight.id, inf)
        return OpenChoices(*arguments, max_fair_delay, self._carrier_slack.get(flight.carrier, inf))

    def _summarise_commitment(self, given: Choice, commitment: Obstacle | None, stage: int) -> str:
        now = self._rules.problem.planning_time
        text = summary.commitment_summary(given, commitment, now, self._lock_cause)
        return summary.add_stage_prefix(self._get_stage_name(stage), text) if stage else text

    def _summarise(
        self, index: int, stage: int, choices: OpenChoices, given: Choice, others: list[Choice]
    ) -> str:
        preferred, instance = choices.list_preferred(), self._layout.instance
        if not stage:
            earliest = self._layout.timetable.flights[index].earliest_departure
            now = self._rules.problem.planning_time
            return summary.summarise_initial(given, others, preferred, now, earliest)
        parent = int(instance.parent[stage])
        context = ScenarioContext(
            name=self._get_stage_name(stage),
            parent_name=self._get_stage_name(parent),
            previous=choices.build_planned_choice(parent),
            effective_time=self._layout.to_timestamp(int(instance.acts_from[stage])),
            is_leaf=instance.subtree_end[stage] == stage + 1,
            is_earliest=choices.given.delay == choices.min_delay,
            earlier_reasons=self._list_reasons(index, parent) if choices.has_departed else [],
        )
        return summary.summarise_scenario(given, others, preferred, context)

    def _list_reasons(self, index: int, stage: int) -> list[str]:
        """Return the reasons of the last stage, up to `stage`, that could change the departure."""
        if not stage and self._initial_explainer is not self:
            return self._initial_explainer._list_reasons(index, 0)
        commitment = self._get_commitment(index, stage)
        choices = self._create_choices(index, stage, commitment)
        given = choices.build_planned_choice(stage)
        if not isinstance(choices, OpenChoices):
            reasons = [self._summarise_commitment(given, commitment, 0)]
        elif choices.has_departed:
            return self._list_reasons(index, int(self._layout.instance.parent[stage]))
        else:
            reasons = list(summary.describe_rejections(choices.list_preferred()))
        return [summary.add_stage_prefix(self._get_stage_name(stage), text) for text in reasons]

    def _get_stage_name(self, stage: int) -> str:
        if not stage:
            return "the initial plan"
        return self._clearance_name or self._layout.scenario_name(stage)


def explain(
    problem: Problem,
    plan: Plan,
    flight_id: str,
    *,
    scenario: str | int | None = None,
    cleared_at: datetime | None = None,
    cleared_rate: float | None = None,
    fca_ids: Sequence[str] | None = None,
) -> Why:
    """Say why a flight got its disposition in one stage, and what its other choices would cost.

    Each cost holds with every other flight's plan unchanged. With neither `scenario` nor
    `cleared_at`, the stage is the initial plan.

    Args:
        problem: The problem that was planned.
        plan: Its plan.
        flight_id: The `id` of a flight that the program affects.
        scenario: A scenario's `id`, or its index in the plan's `scenarios`.
        cleared_at: The time of a clearance, forecast or not, as in `recourse_at`.
        cleared_rate: Entries an hour from `cleared_at`. None is each FCA's own `cleared_rate`.
        fca_ids: The FCAs that clear at `cleared_at`. None is all of them.

    Returns:
        A summary in words, the flight's choices, and the competition for their windows.

    Raises:
        InvalidProblemError: The flight is unknown or unaffected (the pointer is `/flight_id`),
            the plan has flights that the problem lacks (`/plan`), or the stage is invalid
            (`/scenario`, `/cleared_at`, `/cleared_rate` or `/fca_id`).
    """
    clearance = (cleared_rate, fca_ids)
    if errors := [
        *find_mismatch_errors("/plan", problem, plan.initial.dispositions),
        *_find_flight_errors(plan, flight_id),
        *find_stage_selection_errors(lambda: problem, scenario, cleared_at, *clearance),
    ]:
        raise InvalidProblemError(errors)
    number = None if scenario is None else scenario_number(problem, scenario)
    problem = fill_recovery(problem)
    explainer = Explainer(problem, plan)
    if cleared_at is None:
        return explainer.why(flight_id, number)
    if listed := forecast_clearances(problem, cleared_at, *clearance):
        return explainer.why(flight_id, listed[0])
    stage = recourse_at(problem, plan, cleared_at, *clearance)
    return explainer.create_for_clearance(stage, cleared_at, *clearance).why(flight_id, 0)


def _find_flight_errors(plan: Plan, flight_id: str) -> list[Fault]:
    if any(row.flight_id == flight_id for row in plan.initial.dispositions):
        return []
    for flight in plan.unaffected:
        if flight.flight_id == flight_id:
            template = "Flight {flight_id} is not affected by the program: {reason}."
            params = {"flight_id": flight_id, "reason": flight.reason}
            return [build_error("/flight_id", "unaffected_flight", template, **params)]
    template = "The plan has no flight {flight_id}."
    return [build_error("/flight_id", "unknown_flight", template, flight_id=flight_id)]
