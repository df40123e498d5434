"""Plans written by hand. Given what each flight does, this fills in entries, costs and totals."""

from datetime import timedelta
from typing import NamedTuple

from solver import Disposition, Entry, Fairness, FcaHolding, Plan, Stage


class Flies(NamedTuple):
    """A ground delay in minutes, an alternate's id, and the index of one of its hybrids."""

    delay: float = 0
    alternate: str | None = None
    hybrid: int | None = None


def _disposition(problem, flight, flies):
    def to_timestamp(minutes):
        return flight.departure + timedelta(seconds=int((flies.delay + minutes) * 60 + 1e-9))

    route = next((each for each in flight.alternates if each.id == flies.alternate), None)
    hybrid = None if flies.hybrid is None else route.hybrids[flies.hybrid]
    crossings = (route or flight).crossings
    if hybrid:
        kept = [each for each in crossings if each.minutes_to_fca < hybrid.divert_after_minutes]
        crossings = (*kept, *hybrid.crossings)
    first = {}
    for each in sorted(crossings, key=lambda each: (each.minutes_to_fca, each.fca_id)):
        first.setdefault(each.fca_id, Entry(each.fca_id, to_timestamp(each.minutes_to_fca)))
    entries, extra = tuple(first.values()), (hybrid or route).extra_minutes if route else 0
    cost = problem.costs.ground_per_minute * flies.delay + problem.costs.air_per_minute * extra
    return Disposition(
        flight_id=flight.id,
        route="hybrid" if hybrid else "secondary" if route else "primary",
        alternate_id=flies.alternate,
        departure=to_timestamp(0),
        fca_time=entries[0].time if entries else None,
        divert_time=to_timestamp(hybrid.divert_after_minutes) if hybrid else None,
        ground_delay_minutes=flies.delay,
        extra_air_minutes=extra,
        cost=flight.cost_weight * cost,
        exempt=flight.exempt,
        entries=entries,
    )


def _stage(problem, rows, initial, holding, **identity):
    saved = {"hybrid": [], "revert": [], "release": []}
    for before, row in zip(initial, rows, strict=True):
        if row.route == "hybrid":
            saved["hybrid"].append(before.cost - row.cost)
        elif before.alternate_id and not row.alternate_id:
            saved["revert"].append(before.cost - row.cost)
        elif before.alternate_id == row.alternate_id and row.departure < before.departure:
            saved["release"].append(before.cost - row.cost)
    routes, held = [row.route for row in rows], sum(holding.values())
    return Stage(
        cost=sum(row.cost for row in rows) + (problem.costs.holding_per_minute or 0) * held,
        ground_delay_minutes=sum(row.ground_delay_minutes for row in rows),
        extra_air_minutes=sum(row.extra_air_minutes for row in rows),
        **{f"{route}_flights": routes.count(route) for route in ("primary", "secondary", "hybrid")},
        released_flights=len(saved["release"]),
        reverted_flights=len(saved["revert"]),
        **{f"{kind}_saving": sum(savings) for kind, savings in saved.items()},
        dispositions=rows,
        holding_minutes=held,
        holding=tuple(FcaHolding(*each) for each in holding.items()),
        **identity,
    )


def written_plan(problem, initial=None, holding=None, **changes):
    """A plan for a problem whose flights are all affected, and whose costs are linear.

    Args:
        problem: The problem.
        initial: What each flight does, by id: `Flies`, or a delay. The others fly as scheduled.
        holding: Minutes of airborne holding by stage ("initial" or a scenario's id), then by FCA.
        changes: For a scenario's id, the flights that do something other than in its parent.
    """

    def rows(given, inherited):
        flown = {n: f if isinstance(f, Flies) else Flies(f) for n, f in given.items()}
        return tuple(
            _disposition(problem, flight, flown.get(flight.id, Flies()))
            if flight.id in flown or row is None
            else row
            for flight, row in zip(problem.flights, inherited, strict=True)
        )

    first, holding = rows(initial or {}, [None] * len(problem.flights)), holding or {}
    left = 1 - sum(each.probability for each in problem.scenarios)
    stages = {
        None: _stage(problem, first, first, holding.get("initial", {}), time=None, probability=left)
    }
    for each in problem.all_scenarios:
        own = rows(changes.get(each.id, {}), stages[each.after].dispositions)
        identity = {name: getattr(each, name) for name in ("time", "probability", "id", "after")}
        stages[each.id] = _stage(problem, own, first, holding.get(each.id, {}), **identity)
    cost, delay, extra = (
        sum(stage.probability * getattr(stage, name) for stage in stages.values())
        for name in ("cost", "ground_delay_minutes", "extra_air_minutes")
    )
    root, *scenarios = stages.values()
    fairness = Fairness(0, 0, 0, (), ())
    return Plan("optimal", cost, cost, 0, delay, extra, root, tuple(scenarios), (), fairness, ())
