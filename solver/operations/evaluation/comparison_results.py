"""A comparison's rows, and the values that their costs and lower bounds prove."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from solver.operations.evaluation.baselines import get_proven_cost, rounded

Status = Literal["optimal", "feasible", "scored", "infeasible", "unsolved"]


@dataclass(frozen=True, slots=True)
class Contender:
    """This plan or a baseline, with its best recourse. Its metrics are None if it has no plan.

    Attributes:
        name: "this_plan", "ration_by_schedule", "ration_by_schedule_with_reroutes",
            "weather_lasts", "no_hybrids", "no_reroutes", "ration_by_distance", "each_fca_alone" or
            "perfect_foresight".
        label: The name in words, for display.
        status: "optimal" or "feasible" if it was solved, "scored" if a rule made its initial plan,
            and "infeasible" or "unsolved" if it has no plan.
        expected_cost: Over all stages, by their probabilities.
        expected_ground_delay_minutes: Over all stages, by their probabilities.
        expected_extra_air_minutes: Over all stages, by their probabilities.
        reroutes: The flights on an alternate in the initial plan.
        expected_reroutes: The flights expected to fly an alternate or a hybrid, once some have
            reverted to their primary route.
        keeps_limits: False if it breaks `max_delay_minutes` or a fairness limit, or needs airborne
            holding that the problem forbids. It is then scored without that limit.
        note: Why it has no plan, which limits it breaks, or what is not proven of its cost.
        expected_holding_minutes: Airborne holding over all stages, by their probabilities.
        lower_bound: Solved to optimality, it would cost at least this. None if it has no plan, or
            if the time limit cut short the search for the initial plan that was then scored.
    """

    name: str
    label: str
    status: Status
    expected_cost: float | None = None
    expected_ground_delay_minutes: float | None = None
    expected_extra_air_minutes: float | None = None
    reroutes: float | None = None
    expected_reroutes: float | None = None
    keeps_limits: bool = True
    note: str | None = None
    expected_holding_minutes: float | None = None
    lower_bound: float | None = None


@dataclass(frozen=True, slots=True)
class SavingParts:
    """Where the saving on ration by schedule with reroutes comes from.

    The parts sum to `total`, unless the comparison's `lower_bound_fields` has "saving_parts". Each
    is then a lower bound, and their sum may be less.

    Attributes:
        total: That baseline's expected cost, less this plan's.
        choosing_who_reroutes: What the other two parts leave: the gain from choosing which flights
            reroute and which wait, instead of first come, first served.
        hybrids: What hybrids save this plan, less what they save the baseline, whose recourse uses
            them too. It is negative if they save the baseline more.
        planning_for_uncertainty: The comparison's `value_of_planning_for_uncertainty`.
    """

    total: float
    choosing_who_reroutes: float
    hybrids: float
    planning_for_uncertainty: float


@dataclass(frozen=True, slots=True)
class Comparison:
    """What a plan saves. A value is None if a baseline that it needs has no `lower_bound`.

    Attributes:
        plans: This plan, then the baselines, then perfect foresight.
        value_of_planning_for_uncertainty: The expected cost of the plan that assumes that the
            weather lasts, less that of this plan: the value of the stochastic solution.
        value_of_perfect_forecast: The expected cost of this plan, less that of perfect foresight:
            the expected value of perfect information.
        bound_flights: How many flights are committed, because they have departed or are locked.
            Every baseline keeps their dispositions.
        value_of_planning_together: The expected cost of planning each FCA alone, less that of this
            plan. None with one FCA.
        saving_parts: The saving on ration by schedule with reroutes, by its source.
        lower_bound_fields: The names of the values above that depend on a cost that is not proven
            optimal to within 0.01%. Each is a proven lower bound, or None if that is not positive.
    """

    plans: tuple[Contender, ...]
    value_of_planning_for_uncertainty: float | None
    value_of_perfect_forecast: float | None
    bound_flights: int
    value_of_planning_together: float | None = None
    saving_parts: SavingParts | None = None
    lower_bound_fields: tuple[str, ...] = ()


class _Interval(NamedTuple):
    """The range in which a cost, or a difference of costs, is proven to lie."""

    lower: float
    upper: float

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper


def _get_interval(row: Contender | None) -> _Interval | None:
    if row is None or row.expected_cost is None or row.lower_bound is None:
        return None
    return _Interval(get_proven_cost(row.expected_cost, row.lower_bound), row.expected_cost)


def _subtract(left: _Interval | None, right: _Interval | None) -> _Interval | None:
    if left is None or right is None:
        return None
    return _Interval(rounded(left.lower - right.upper), rounded(left.upper - right.lower))


def _get_proven_value(value: _Interval | None) -> float | None:
    """Return the lower end of `value`, or None if it is inexact and proves no gain."""
    return value.lower if value and (value.is_exact or value.lower > 0) else None


def build_comparison(
    rows: Mapping[str, Contender], no_hybrids_baseline: Contender | None, committed_count: int
) -> Comparison:
    """Derive a comparison's values, each at the lower end of the range that is proven.

    Args:
        rows: By name. Each `expected_cost` is that of the best plan found, for foresight too.
        no_hybrids_baseline: Ration by schedule with reroutes, scored without hybrids. None if the
            problem has no hybrids.
        committed_count: The comparison's `bound_flights`.
    """
    costs = {name: _get_interval(row) for name, row in rows.items()}
    optimum = costs["this_plan"]
    # A saving is that of the plan as it is, so its own gap does not matter.
    plan_cost = optimum and _Interval(optimum.upper, optimum.upper)
    uncertainty = _subtract(costs["weather_lasts"], plan_cost)
    forecast = _subtract(optimum, costs["perfect_foresight"])
    together = _subtract(costs.get("each_fca_alone"), plan_cost)
    total = without_hybrids = _subtract(costs["ration_by_schedule_with_reroutes"], plan_cost)
    hybrids: _Interval | None = _Interval(0.0, 0.0)
    if no_hybrids_baseline:
        without_hybrids = _subtract(_get_interval(no_hybrids_baseline), costs["no_hybrids"])
        hybrids = _subtract(total, without_hybrids)
    parts = (total, _subtract(without_hybrids, uncertainty), hybrids, uncertainty)
    known_parts = [part for part in parts if part]
    has_parts = len(known_parts) == len(parts) and _get_proven_value(total) is not None
    intervals: dict[str, Sequence[_Interval | None]] = {
        "value_of_planning_for_uncertainty": [uncertainty],
        "value_of_perfect_forecast": [forecast],
        "value_of_planning_together": [together],
        "saving_parts": known_parts,
    }
    return Comparison(
        plans=tuple(map(_apply_foresight_bound, rows.values())),
        value_of_planning_for_uncertainty=_get_proven_value(uncertainty),
        value_of_perfect_forecast=_get_proven_value(forecast),
        bound_flights=committed_count,
        value_of_planning_together=_get_proven_value(together),
        saving_parts=SavingParts(*(part.lower for part in known_parts)) if has_parts else None,
        lower_bound_fields=tuple(
            name
            for name, values in intervals.items()
            if any(value and not value.is_exact for value in values)
        ),
    )


def _apply_foresight_bound(row: Contender) -> Contender:
    """Perfect foresight is shown as a lower bound on every plan, so it needs its proven cost."""
    cost = _get_interval(row)
    if row.name != "perfect_foresight" or cost is None or cost.is_exact:
        return row
    note = "Its cost is a proven lower bound. Its other metrics are those of the best plans found."
    return replace(row, expected_cost=cost.lower, note=note)
