"""Whether some flights can all have slots, whatever that costs: a plan, or a proof of none."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Ints, spans
from solver.deadline import Deadline
from solver.heuristics.greedy import repaired, sort_by_urgency
from solver.heuristics.working_plan import WorkingPlan
from solver.instance.instance import NONE, Instance
from solver.instance.solution import Solution, loads
from solver.lagrangian.augmented import AugmentedLagrangian
from solver.lagrangian.duals import Lagrangian
from solver.mip.choices import Choices
from solver.mip.formulation import Formulation
from solver.mip.program import Limits
from solver.mip.solving import optimise
from solver.parameters import SolveParameters

PROOF_ROUNDING = 1e-7


class Conflict(NamedTuple):
    """Flights that are proven not to fit together."""

    flights: Ints
    too_many: int | None  # how many of them must go, if that is known
    windows: Bools  # those that they compete for


def _reach(instance: Instance) -> tuple[Ints, Ints, Ints]:
    """The ranges of windows that the flights could enter, as (flight, first, last)."""
    flight, route = instance.routes()
    path = instance.initial_path[route]
    min_delay, max_delay = instance.min_initial_delay[route], instance.max_initial_delay[route]
    if instance.stages > 1:
        owner, path = spans(instance.path_start[route], instance.path_start[route + 1])
        flight = flight[owner]
        min_delay, max_delay = instance.min_delay[path], instance.max_delay[path]
    offered = min_delay <= max_delay
    index, first = instance.entries(path[offered], min_delay[offered])
    return flight[offered][index], first, instance.entries(path[offered], max_delay[offered])[1]


def _reachable(instance: Instance, flights: Bools) -> Bools:
    """The limited windows that some flights could enter."""
    flight, first, last = _reach(instance)
    size, ours = instance.windows + 1, flights[flight]
    edges = np.bincount(first[ours], minlength=size) - np.bincount(last[ours] + 1, minlength=size)
    is_hard = instance.enforced[:, 0] & (instance.holding_cost == 0)
    return np.asarray((np.cumsum(edges)[:-1] > 0) & is_hard)


def _conflict_in(instance: Instance, fullest: Solution) -> Conflict:
    """The flights left out, those that hold a slot which one of them could use, and so on."""
    left_out = fullest.path[:, 0] == NONE
    assigned = np.flatnonzero(~left_out)
    index, window = instance.entries(*(column[assigned].ravel() for column in fullest))
    holder, involved = assigned[index // instance.stages], left_out.copy()
    while True:
        wanted = _reachable(instance, involved)
        if involved[holder[wanted[window]]].all():
            break
        involved[holder[wanted[window]]] = True
    is_full = (loads(instance, fullest) >= instance.capacity).any(axis=1)
    return Conflict(np.flatnonzero(involved), int(left_out.sum()), wanted & is_full)


def _by_cp_sat(
    lagrangian: Lagrangian, deadline: Deadline, max_choices: int, work: float
) -> Solution | Conflict | None:
    """Assign as many flights as possible, if they have at most `max_choices` choices."""
    instance = lagrangian.instance
    table = lagrangian.choices_within(lagrangian.zero_prices, np.inf, max_choices)
    if table is None:
        return None
    fullest = Solution.empty(instance)
    if len(table):
        model = Formulation(instance, Choices.gather(instance, table))
        gain = np.where(np.arange(len(model.program.cost)) < len(model.initial), -1.0, 0.0)
        optional = np.zeros_like(model.program.exactly)
        program = replace(model.program, cost=gain, offset=0.0, exactly=optional)
        outcome = optimise(program, Limits(deadline, work=work))
        if outcome.values is None or program.value(outcome.values) > outcome.bound + 0.5:
            return None
        fullest = model.solution(outcome.values)
    return _conflict_in(instance, fullest) if (fullest.path == NONE).any() else fullest


def _by_prices(
    method: AugmentedLagrangian, deadline: Deadline, passes: int
) -> Solution | Conflict | None:
    """With no costs, choices either come to fit, or the prices give a bound above 0: a proof."""
    instance, lagrangian = method.instance, method.lagrangian
    for done, duals in enumerate(method.find_prices(passes, 1.0, 1.0, 0.0)):
        if not any(method.overflow):
            return method.choices.copy()
        value = lagrangian.policies.value
        if duals and duals.bound > PROOF_ROUNDING * value.sum():
            is_dear = ((lagrangian.split(duals.prices)[0] > 0) | lagrangian.closed).any(axis=1)
            return Conflict(np.flatnonzero(value), None, _reachable(instance, value > 0) & is_dear)
        if deadline.passed() or done >= passes * method.parameters.packing.epochs:
            break
    plan = repaired(instance, method.choices)
    return None if len(plan.unassigned) else plan.solution


def pack(
    instance: Instance, deadline: Deadline, parameters: SolveParameters, rounds: int | None = None
) -> Solution | Conflict | None:
    """Find every flight a policy, or prove that impossible. None if time or `rounds` run out."""
    plan = WorkingPlan(instance)
    plan.assign(sort_by_urgency(instance))
    if not len(plan.unassigned):
        return plan.solution
    # Taking flights by their last window is exact at one FCA, but not with resources too.
    if instance.single_queue and instance.past_horizon.sum() == 1:
        return _conflict_in(instance, plan.solution)

    costless = instance._replace(
        delay_cost=np.zeros_like(instance.delay_cost),
        path_cost=np.zeros_like(instance.path_cost),
        probability=np.zeros_like(instance.probability),
        fixed_cost=0.0,
    )
    lagrangian, tuning = Lagrangian(costless), parameters.packing
    is_hopeless = lagrangian.bound(lagrangian.zero_prices) == np.inf
    alone = lagrangian.policies.value == np.inf
    method = AugmentedLagrangian(lagrangian, parameters)
    for effort in (2**number for number in (count() if rounds is None else range(rounds))):
        max_choices = min(tuning.max_choices * effort**2, parameters.proof.max_choices)
        if found := _by_cp_sat(lagrangian, deadline, max_choices, tuning.work * effort**2):
            return found
        if is_hopeless:
            return Conflict(np.flatnonzero(alone), int(alone.sum()), _reachable(instance, alone))
        if found := _by_prices(method, deadline, parameters.multipliers.passes_per_epoch * effort):
            return found
        if deadline.passed():
            break
    return None
