"""What differs between two plans: by carrier, and flight by flight."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import solver
from afp.analysis.diff.inputs import InputDiff, Note
from afp.program.carriers import matching_carriers
from afp.schema.explicit_form import Json


class Trip(NamedTuple):
    """Who flies a flight, and between which airports."""

    carrier: str | None
    origin: str | None
    destination: str | None


@dataclass(frozen=True)
class PlanTotals:
    """A plan, without its recourse.

    Attributes:
        metrics: The plan's status, its costs and its expected minutes and reroutes, by name.
        initial: The initial plan.
        carriers: Each carrier's share.
        trips: Every flight of the request, affected or not, by id.
    """

    metrics: dict[str, Any]
    initial: solver.Stage
    carriers: tuple[solver.CarrierShare, ...]
    trips: dict[str, Trip]


@dataclass(frozen=True)
class PlanDiff:
    metrics: tuple[Json, Json]
    carriers: list[Json]
    flights: list[Json]
    known_carriers: frozenset[str | None]
    affects_other_flights: bool


class FlightQuery(NamedTuple):
    """Which of the changed flights to list. A filter that is None passes all."""

    carrier: str | None
    change: str | None
    start: int
    limit: int


def diff_plans(a: PlanTotals, b: PlanTotals) -> PlanDiff:
    flights = _list_changed_flights(a, b)
    return PlanDiff(
        (get_plan_metrics(a), get_plan_metrics(b)),
        _compare_carriers(a, b),
        flights,
        frozenset(trip.carrier for plan in (a, b) for trip in plan.trips.values()),
        any(None in (each["a"], each["b"]) for each in flights),
    )


def compare_plans(
    plans: PlanDiff, inputs: InputDiff, query: FlightQuery
) -> tuple[Json, list[Note]]:
    """Return the cost difference, the carriers and a page of flights; and notes on the costs."""
    old, new = plans.metrics
    difference = round(new["expected_cost"] - old["expected_cost"], 8) + 0.0
    cheaper = min(old["expected_cost"], new["expected_cost"])
    within_gaps = cheaper >= max(old["lower_bound"], new["lower_bound"]) or not difference
    notes = []
    if plans.affects_other_flights and all(n.code != "other_flights" for n in inputs.obstacles):
        detail = "The programs affect different flights, so compare totals, not averages."
        notes.append(Note("other_affected", detail))
    if within_gaps and difference and not inputs.obstacles:
        detail = (
            "The difference in cost is within the plans' gaps, so it may come from the search "
            "and not from the inputs. Plan with a smaller gap to tell."
        )
        notes.append(Note("within_gaps", detail))
    costs = {"cost_difference": difference, "within_gaps": within_gaps}
    return costs | {"carriers": plans.carriers, "flights": _build_flight_page(plans, query)}, notes


def _build_flight_page(plans: PlanDiff, query: FlightQuery) -> Json:
    flights, end = plans.flights, query.start + query.limit
    if query.carrier is not None:
        carrier_names = matching_carriers(plans.known_carriers, query.carrier)
        flights = [each for each in flights if each["carrier"] in carrier_names]
    by_change = dict(Counter(each["change"] for each in flights).most_common())
    flights = [each for each in flights if query.change in (None, each["change"])]
    return {
        "items": flights[query.start : end],
        "total": len(flights),
        "by_change": by_change,
        "next": str(end) if end < len(flights) else None,
    }


def get_plan_metrics(plan: PlanTotals) -> Json:
    """A plan's totals, with the advisory figures of its initial stage."""
    return plan.metrics | {"advisory": solver.advisory_figures(plan.initial.dispositions)}


def _compare_carriers(a: PlanTotals, b: PlanTotals) -> list[Json]:
    """Each carrier's figures in both plans, in order of name."""
    old, new = _by_carrier(a), _by_carrier(b)
    names = sorted(old | new, key=lambda name: (name is None, name))
    return [{"carrier": name, "a": old.get(name), "b": new.get(name)} for name in names]


def _by_carrier(plan: PlanTotals) -> dict[str | None, Json]:
    by_carrier = defaultdict(list)
    for row in plan.initial.dispositions:
        by_carrier[plan.trips[row.flight_id].carrier].append(row)
    return {
        share.carrier: {
            "expected_cost": share.expected_cost,
            "expected_ground_delay_minutes": share.expected_ground_delay_minutes,
            "advisory": solver.advisory_figures(by_carrier[share.carrier]),
        }
        for share in plan.carriers
    }


def _list_changed_flights(a: PlanTotals, b: PlanTotals) -> list[Json]:
    """The flights whose initial dispositions differ, with the largest changes first."""
    before, after = a.initial.dispositions, b.initial.dispositions
    gone = [row.flight_id for row in before if row.flight_id not in b.trips]
    changes, trips = solver.changes_between(before, after, gone), a.trips | b.trips
    changes.sort(key=lambda each: -abs(_minutes_lost(each.after) - _minutes_lost(each.before)))
    return [
        {
            "flight_id": each.flight_id,
            **trips[each.flight_id]._asdict(),
            "change": each.change,
            "a": each.before,
            "b": each.after,
        }
        for each in changes
    ]


def _minutes_lost(row: solver.Disposition | None) -> float:
    return row.ground_delay_minutes + row.extra_air_minutes if row else 0.0
