"""Programs for the tests of revising and judging plans: seeded ones, and parts to build from."""

import random
from contextlib import suppress
from datetime import timedelta
from functools import cache

import solver
from tests.harness.problems import START, at

CARRIERS = ("AA", "DL", "UA")
SEEDS = range(40)


def flight(name: str, leaves: float, **more: object) -> solver.Flight:
    """It is due 10 minutes after it leaves, and its carrier is its name's first two letters."""
    return solver.Flight(name, at(leaves), **{"minutes_to_fca": 10, "carrier": name[:2], **more})


def queue(*flights: solver.Flight, **more: object) -> solver.Problem:
    """One entry every 10 minutes for two hours, in slots of 10 minutes."""
    fca = solver.Fca(START, at(120), reduced_rate=6, nominal_rate=60)
    return solver.Problem(fca, flights, **{"slot_minutes": 10, **more})


def departures(plan: solver.Plan) -> dict[str, float]:
    """In minutes after START."""
    rows = plan.initial.dispositions
    return {row.flight_id: (row.departure - START) / timedelta(minutes=1) for row in rows}


def random_flight(draw: random.Random, name: str, resources: bool = False) -> solver.Flight:
    en_route = round(draw.uniform(5, 50), 1)

    def alternate(name: str) -> solver.Alternate:
        extra = draw.randint(2, 14)
        turns = sorted(draw.sample(range(2, 40), draw.randint(0, 3)))
        return solver.Alternate(
            name,
            extra,
            hybrids=tuple(solver.Hybrid(t, en_route + t / 5, extra * t / 40) for t in turns),
            relative_cost_minutes=draw.choice([None, None, draw.randint(5, 40)]),
            uses=(solver.ResourceUse("gap", 20),) if resources and draw.random() < 0.7 else (),
        )

    return solver.Flight(
        name,
        at(draw.randint(-40, 90)),
        en_route,
        alternates=tuple(map(alternate, ("left", "right")[: draw.randint(0, 2)])),
        max_delay_minutes=draw.choice([None, None, None, draw.randint(20, 90)]),
        exempt=draw.random() < 0.1,
        cost_weight=draw.choice([1, 1, 0.5, 3]),
        carrier=draw.choice(CARRIERS),
    )


def _random_problem(draw: random.Random) -> solver.Problem:
    resources, limited = draw.random() < 0.3, draw.random() < 0.3
    times = draw.sample(range(0, 90), draw.randint(0, 3))
    return solver.Problem(
        solver.Fca(START, at(90), draw.choice([0, 4, 7.5, 10]), 40, recovery_minutes=30),
        tuple(random_flight(draw, f"F{n}", resources) for n in range(draw.randint(8, 18))),
        tuple(solver.Clearance(at(t), draw.choice([0, 0.1, 0.25, 0.3])) for t in times),
        slot_minutes=draw.choice([2, 3, 5]),
        planning_time=draw.choice([None, at(-20)]),
        options=solver.Options(
            relative_gap=0,
            delay_exponent=draw.choice([1, 1, 1.5]),
            max_minutes_behind_schedule_order=draw.choice([None, 15]) if limited else None,
            max_carrier_cost_ratio=draw.choice([None, 1.05]) if limited else None,
        ),
        resources=(solver.Resource("gap", 4),) if resources else (),
    )


@cache
def planned_day(seed: int) -> tuple[solver.Problem, solver.Plan]:
    """The seed's first random problem that has a plan, and that plan."""
    draw = random.Random(seed)
    while True:
        problem = _random_problem(draw)
        with suppress(solver.InfeasibleError):
            return problem, solver.solve(problem)
