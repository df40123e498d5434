"""Why there is no plan: the flights, FCAs and scenarios at fault, and the limits to relax."""

from functools import partial

import numpy as np

from solver.arrays import Ints
from solver.deadline import Deadline
from solver.errors import InfeasibleError, abbreviate_list
from solver.instance.discretised import Discretised
from solver.instance.timetable import is_committed
from solver.parameters import SolveParameters
from solver.search.packing import Conflict, pack
from solver.time_format import format_time_of_day

MAX_NAMED = 12
_REMEDIES = {
    "max_delay_minutes": "raise their max_delay_minutes",
    "max_minutes_behind_schedule_order": "raise max_minutes_behind_schedule_order",
    "window_minutes": "widen window_minutes so that their FCAs have slots at times they can make",
    "resources": "raise the rate of the resources on their alternates",
    "issued": "freeze fewer flights",
}
_listed = partial(abbreviate_list, max_count=MAX_NAMED)


def _narrowed(
    discretised: Discretised,
    stages: Ints,
    conflict: Conflict,
    deadline: Deadline,
    parameters: SolveParameters,
) -> tuple[list[int], Conflict]:
    """The scenarios to blame: none if the initial plan is infeasible, one if one is enough."""
    instance = discretised.instance.without_budgets().with_flights(conflict.flights)
    lowering = [stage for stage in stages.tolist() if instance.lowers_rate[stage]]
    suspects = [0, *lowering] if len(lowering) > 1 else [0] * len(lowering)
    for stage in suspects:
        branch = instance.with_stages(instance.with_ancestors(np.arange(instance.stages) == stage))
        found = pack(branch, deadline, parameters, parameters.packing.diagnosis_rounds)
        if isinstance(found, Conflict):
            return [stage] if stage else [], found._replace(flights=conflict.flights[found.flights])
    return lowering, conflict


def _binding_limits(discretised: Discretised, conflict: Conflict) -> list[str]:
    instance, timetable = discretised.instance, discretised.timetable
    flights = [timetable.flights[index] for index in discretised.movable[conflict.flights]]
    committed = np.array([is_committed(flight, timetable.problem) for flight in flights])
    has_limit = np.array([flight.max_delay_minutes is not None for flight in flights])
    primary = instance.first_route[conflict.flights]
    by_order = (
        instance.max_initial_delay[primary] < instance.max_delay[instance.path_start[primary]]
    )
    binding = {
        "max_delay_minutes": (~committed & ~by_order & has_limit).any(),
        "max_minutes_behind_schedule_order": (~committed & by_order).any(),
        "window_minutes": (~committed & ~by_order & ~has_limit).any(),
        "resources": (
            discretised.windows.element[conflict.windows] >= len(timetable.fca_start)
        ).any(),
        "issued": committed.any(),
    }
    return [name for name, binds in binding.items() if binds]


def explain_conflict(
    discretised: Discretised,
    stages: Ints,
    conflict: Conflict,
    deadline: Deadline,
    parameters: SolveParameters,
) -> InfeasibleError:
    """The error for flights of the instance that are proven not to fit together in some stages."""
    timetable, problem = discretised.timetable, discretised.timetable.problem
    blamed, conflict = _narrowed(discretised, stages, conflict, deadline, parameters)
    names = [timetable.flights[index].id for index in discretised.movable[conflict.flights]]
    contested = set(discretised.windows.element[conflict.windows].tolist())
    fcas = [fca.id for n, fca in enumerate(problem.all_fcas) if n in contested and fca.id]
    scenarios = [s for s in (timetable.tree.scenarios[stage] for stage in blamed) if s]
    labels = [s.id or f"at {format_time_of_day(s.time)}" for s in scenarios]

    where = f" at {'FCAs' if len(fcas) > 1 else 'FCA'} {_listed(fcas)}" if fcas else ""
    if labels:
        where += f" in {'scenarios' if len(labels) > 1 else 'scenario'} {_listed(labels)}"
    elif any(scenario.rates for scenario in problem.scenarios):
        where += " in the initial plan"
    if len(names) == 1:
        finding = f"Flight {names[0]} has no slot that it can take{where}."
    elif conflict.too_many is None:
        finding = f"These {len(names):,} flights cannot all fit{where}: {_listed(names)}."
    else:
        fit = len(names) - conflict.too_many
        finding = f"Only {fit:,} of these {len(names):,} flights can fit{where}: {_listed(names)}."

    limits = _binding_limits(discretised, conflict)
    around = "give them alternates" if problem.options.reroute else "allow reroutes"
    remedies = ", ".join([*(_REMEDIES[limit] for limit in limits), around])
    advice = f"To get a plan, {remedies}, or raise the {'rates' if len(fcas) > 1 else 'rate'}."
    # Any flight may leave on time and hold, unless it is in a revision.
    if problem.costs.holding_per_minute is None and not any(f.issued for f in problem.flights):
        advice += " Allowing airborne holding, with costs.holding_per_minute, would also give one."
    ids = [scenario.id for scenario in scenarios if scenario.id]
    return InfeasibleError(f"{finding} {advice}", names, limits, fcas, ids)


def over_budget(discretised: Discretised, carriers: Ints) -> InfeasibleError:
    """The error for the carriers whose budgets are proven not to hold together."""
    timetable = discretised.timetable
    names = [discretised.carriers[index] or "(no carrier)" for index in carriers]
    flights = discretised.movable[np.isin(discretised.instance.carrier, carriers)]
    ratio = timetable.problem.options.max_carrier_cost_ratio
    return InfeasibleError(
        f"No plan keeps every carrier within max_carrier_cost_ratio ({ratio:g}) of its cost under "
        f"ration by schedule. The limit binds for {_listed(names)}. "
        "Raise it, or relax the other limits.",
        [timetable.flights[index].id for index in flights],
        ["max_carrier_cost_ratio"],
    )
