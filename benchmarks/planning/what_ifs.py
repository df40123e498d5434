"""Seeded random changes to a problem, of the kinds that an analyst tries."""

import random
from dataclasses import replace
from datetime import timedelta

from benchmarks.planning.instances import with_each_fca
from solver import Clearance, Fca, Flight, Problem, RateStep, Resource, ResourceUse, Scenario
from solver.problem import with_options

RESOURCES = ("north", "south")


def _with_rates_scaled(fca: Fca, draw: random.Random) -> Fca:
    factor = draw.uniform(0.3, 1.5)
    steps = (
        RateStep(step.start, min(round(step.rate * factor), fca.rate_once_cleared))
        for step in fca.reduced_steps
    )
    return replace(fca, reduced_rate=tuple(steps))


def _with_scenarios(problem: Problem, draw: random.Random) -> Problem:
    """1 to 20 clearances or, with several FCAs, a tree of easing, worsening and clearing."""
    fcas, count = problem.all_fcas, draw.randint(1, 20)
    first = min(fca.start for fca in fcas)
    first = max(first, problem.planning_time or first)
    minutes = (max(fca.end for fca in fcas) - first) // timedelta(minutes=1)
    times = [first + timedelta(minutes=n) for n in sorted(draw.sample(range(minutes), count))]
    shares = [draw.random() for _ in range(count + 1)]
    chances = [round(share / sum(shares), 4) * 0.999 for share in shares]
    if problem.fca:
        return replace(problem, clearance=tuple(map(Clearance, times, chances)))
    scenarios: list[Scenario] = []
    for number, (time, probability) in enumerate(zip(times, chances, strict=False)):
        after = draw.choice([None, None, *(s.id for s in scenarios if s.rates)])
        fca = draw.choice(fcas)
        reduced = fca.reduced_steps[0].rate
        rate = round(draw.uniform(0.7 * reduced, fca.nominal_rate))
        rates = {fca.id or "": rate} if draw.random() < 0.5 else None
        scenarios.append(Scenario(time, probability, f"S{number}", after, rates))
    return replace(problem, clearance=(), scenarios=tuple(scenarios))


def _through_resources(flight: Flight, draw: random.Random) -> Flight:
    routes = (
        replace(route, uses=(ResourceUse(draw.choice(RESOURCES), draw.randint(15, 90)),))
        for route in flight.alternates
    )
    return replace(flight, alternates=tuple(routes))


def _unlimited(flight: Flight) -> Flight:
    return replace(flight, alternates=tuple(replace(each, uses=()) for each in flight.alternates))


def what_if(problem: Problem, seed: int) -> Problem:
    """The problem with other rates, slots, scenarios, weights, alternates, limits and resources."""
    draw = random.Random(seed)
    slot = draw.choice((1, 2, 2, 3, 5, 10, 15))
    problem = with_each_fca(problem, lambda fca: _with_rates_scaled(fca, draw))
    problem = _with_scenarios(replace(problem, slot_minutes=slot, resources=()), draw)

    is_weighted, has_resources = draw.random() < 0.4, draw.random() < 0.4
    with_alternates = draw.choice((1, 1, 1, 0.5, 0.1, 0))
    flights = []
    for flight in problem.flights:
        if is_weighted:
            flight = replace(flight, cost_weight=round(draw.uniform(0.4, 3), 2))
        if draw.random() >= with_alternates:
            flight = replace(flight, alternates=(), max_delay_minutes=None)
        flights.append(_through_resources(flight, draw) if has_resources else _unlimited(flight))
    resources = tuple(Resource(name, draw.randint(4, 40)) for name in RESOURCES * has_resources)
    return with_options(
        replace(problem, flights=tuple(flights), resources=resources),
        max_minutes_behind_schedule_order=draw.choice((None, None, None, 0, 15, 30, 60)),
        max_carrier_cost_ratio=draw.choice((None, None, None, None, None, 1.0, 1.2)),
        delay_exponent=draw.choice((1, 1, 1, 1.2, 1.5)),
    )
