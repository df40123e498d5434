"""In a revision: among plans of equal cost, the one that changes the fewest flights."""

from dataclasses import replace

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.deadline import Deadline
from solver.heuristics.greedy import initial_choices, repaired
from solver.heuristics.polishing import with_best_recourse
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution, expected_cost, passes_horizon, within_budgets
from solver.lagrangian.augmented import AugmentedLagrangian, Duals, price_unit
from solver.lagrangian.duals import Lagrangian
from solver.mip.choices import DELAY, FLIGHT, PATH, Choices, table_of
from solver.mip.formulation import Formulation
from solver.mip.program import ROUNDING, Limits, fractional
from solver.mip.solving import optimise, relax
from solver.parameters import SolveParameters


def _is_change(instance: Instance, flight: Ints, path: Ints, delay: Ints) -> Bools:
    """Whether each initial choice departs from something that was issued."""
    route = instance.issued_route[flight]
    differs = (instance.path_route[path] != route) | (delay != instance.issued_delay[flight])
    return np.asarray((route != NONE) & differs)


def count_changes(instance: Instance, solution: Solution) -> int:
    flights = np.arange(instance.flights)
    return int(_is_change(instance, flights, solution.path[:, 0], solution.delay[:, 0]).sum())


def nearest_to_issued(instance: Instance, deadline: Deadline) -> Solution | None:
    """As much of what was issued as still fits; None if nothing was issued, or that strands one."""
    if (instance.issued_route == NONE).all():
        return None
    alone = instance.initial_stage_alone()
    plan = repaired(alone, initial_choices(alone, instance.issued_route, instance.issued_delay))
    if len(plan.unassigned):
        return None
    kept = plan.solution.extended(instance)
    if instance.single_queue:
        return with_best_recourse(instance, kept, deadline)
    # A scenario that lowers a rate needs recourse. Only if none is found may a flight be changed.
    pinned = instance.with_initial_plan(kept.path[:, 0], kept.delay[:, 0])
    plan = repaired(pinned, kept)
    plan.assign(np.arange(instance.flights))
    if len(plan.unassigned):
        plan = repaired(instance, plan.solution)
    return None if len(plan.unassigned) else plan.solution


def tied_choices(
    lagrangian: Lagrangian,
    duals: Duals,
    cost: float,
    likely: list[Ints],
    deadline: Deadline,
    parameters: SolveParameters,
) -> list[Ints]:
    """Every choice of every plan that costs no more; or, if those are too many, likely ones.

    Those are the tables in `likely`, and what flights choose when a change is charged for.
    """
    instance, tuning = lagrangian.instance, parameters.fewest_changes
    max_choices = instance.first_delay.size + tuning.max_tied_choices
    tied = lagrangian.choices_within(duals.prices, cost * (1 + ROUNDING) - duals.bound, max_choices)
    if tied is not None:
        return [tied]
    charge = tuning.pricing_charge * price_unit(instance, parameters.multipliers)
    method = AugmentedLagrangian(lagrangian, parameters, duals.prices, charge)
    penalties = tuning.first_penalty, tuning.first_penalty, tuning.last_penalty
    for _ in method.find_prices(parameters.multipliers.passes_per_epoch, *penalties):
        if deadline.passed():
            break
    return [*likely, *method.recent_choices]


def with_fewest_changes(
    instance: Instance,
    best: Solution,
    tables: list[Ints],
    deadline: Deadline,
    parameters: SolveParameters,
) -> Solution:
    """A plan from `tables` that costs no more than `best`, with as few changes as can be found."""
    tuning = parameters.fewest_changes
    model = Formulation(instance, Choices.gather(instance, *tables, table_of(instance, best)))
    program, marks = model.program, np.zeros(len(model.program.cost))
    marks[: len(model.initial)] = _is_change(instance, *model.initial[:, [FLIGHT, PATH, DELAY]].T)
    ceiling = expected_cost(instance, best) * (1 + ROUNDING)

    def usable(values: Floats | None) -> Solution | None:
        if values is None or fractional(values).any():
            return None
        found = model.solution(values)
        fits = expected_cost(instance, found) <= ceiling * (1 + 10 * ROUNDING) + ROUNDING
        is_plan = within_budgets(instance, found) and not passes_horizon(instance, found)
        return found if fits and is_plan else None

    # A charge on changes too small to outweigh any saving mostly settles it, with no search.
    charge = tuning.tie_charge * price_unit(instance, parameters.multipliers)
    charged = replace(program, cost=program.cost + charge * marks)
    values = relax(charged, deadline, tuning.lp_work)
    if found := usable(values):
        return found
    if values is not None:
        limits = Limits(deadline, work=tuning.rounding_work)
        best = usable(optimise(charged, limits, values, model.whole_flights(values)).values) or best

    # A large model is searched only where the plan and the relaxation disagree.
    hint, held = model.values(best), None
    if len(hint) > tuning.max_whole_search and values is not None:
        held = model.whole_flights((hint + values) / 2)
    ceiling = expected_cost(instance, best) * (1 + ROUNDING)
    limits = Limits(deadline, work=tuning.work)
    found = usable(optimise(program.then_minimise(marks, ceiling), limits, hint, held).values)
    fewer = found and count_changes(instance, found) < count_changes(instance, best)
    return found if found and fewer else best
