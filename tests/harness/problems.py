"""Small problems, written out or drawn from a seed."""

import os
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from solver import (
    Alternate,
    Clearance,
    Costs,
    Fca,
    Flight,
    Hybrid,
    Issued,
    Options,
    Problem,
    RateStep,
    Resource,
    ResourceUse,
)
from solver.problem import with_options

START = datetime(2026, 7, 1, 18, tzinfo=UTC)
EXTENSIONS = ("behind", "exponent", "cap", "preference", "resources")


def at(minutes):
    return START + timedelta(minutes=minutes)


def flight(name, leaves=0, en_route=0, **fields):
    return Flight(name, at(leaves), en_route, **fields)


def program(*flights, rate=6, end=60, clears=(), slot=10, nominal=12, **fields):
    """By default one entry in each 10-minute slot for an hour, then two."""
    fca = Fca(START, at(end), rate, nominal)
    clearance = tuple(Clearance(at(minute), chance) for minute, chance in clears)
    return Problem(fca, flights, clearance, slot, **fields)


def _alternate(draw, name, en_route, width, extensions):
    extra = draw.choice([0, 1, 1.5, 2, 3, 4.25, 6]) * width / 4
    hybrids = tuple(
        Hybrid(
            divert_after_minutes=round(draw.uniform(0, en_route + width), 1),
            minutes_to_fca=round(en_route + draw.uniform(0, 3 * width), 1),
            extra_minutes=round(extra * draw.choice([0, 0.2, 0.5, 0.8, 1, 1.2]), 2),
        )
        for _ in range(draw.randint(0, 3))
    )
    stated = draw.choice([None, 0, width / 2, 2 * width]) if "preference" in extensions else None
    names = draw.sample("AB", draw.choice([0, 1, 1, 1, 2])) if "resources" in extensions else ()
    uses = tuple(ResourceUse(resource, en_route + draw.randint(0, 3)) for resource in names)
    return Alternate(name, extra, hybrids, stated, uses)


def _flight(draw, number, width, span, extensions):
    en_route = draw.choice([0, 0.1, width, 1.5 * width, 2.7 * width])
    due = draw.uniform(-0.05, 0.6) * span
    return flight(
        f"F{number}",
        round(due - en_route),
        en_route,
        alternates=tuple(
            _alternate(draw, name, en_route, width, extensions)
            for name in "NS"[: draw.choice([0, 1, 1, 1, 2])]
        ),
        max_delay_minutes=draw.choice([None] * 6 + [0, 1.5 * width, 3 * width, 5 * width]),
        exempt=draw.random() < 0.07,
        cost_weight=draw.choice([1, 1, 1, 1, 0, 0.5, 2, 3.3]),
        carrier=draw.choice(["AA", "AA", "UA", "UA", None]),
    )


def random_program(seed, extensions=(), flights=4, slots=4, scenarios=2):
    """Crowded, with edge cases: closed FCAs, zero probabilities and weights, tight limits."""
    draw = random.Random(f"{seed}{extensions}")
    width = draw.choice([2, 5, 7.5])
    span, crowd = slots * width, flights / slots * 60 / width
    rates = [round(share * crowd, 2) for share in (0, 0.2, 0.34, 0.5, 0.75)]
    reduced = draw.choice(rates)
    if draw.random() < 0.25:
        reduced = (RateStep(START, reduced), RateStep(at(round(span / 2)), draw.choice(rates)))
    fca = Fca(
        START,
        at(span - draw.choice([0, 0, 1])),
        reduced,
        nominal_rate=round(draw.choice([1, 1.5, 2]) * crowd, 2),
        cleared_rate=draw.choice([None, None, round(0.9 * crowd, 2)]),
    )
    count = draw.choice([0, scenarios, scenarios, draw.randint(1, scenarios)])
    minutes = draw.sample(range(int(span) - 1), count)
    shares = [draw.choice([0, 1, 2, 3]) for _ in range(count + 1)]
    chances = [share / (sum(shares) or 1) for share in shares]
    options = Options(
        reroute=draw.random() < 0.9,
        hybrid=draw.random() < 0.9,
        relative_gap=0,
        delay_exponent=draw.choice([1.3, 2]) if "exponent" in extensions else 1,
    )
    if "behind" in extensions:
        options = replace(options, max_minutes_behind_schedule_order=draw.choice([0, 1, 2]) * width)
    if "cap" in extensions:
        options = replace(options, max_carrier_cost_ratio=draw.choice([0.5, 0.8, 1, 1, 1.2]))
    resources = [Resource(name, draw.choice([0, 0.25, 0.5]) * crowd, 2 * width) for name in "AB"]
    return Problem(
        fca,
        tuple(_flight(draw, number, width, span, extensions) for number in range(flights)),
        tuple(Clearance(at(minute), p) for minute, p in zip(minutes, chances, strict=False)),
        width,
        planning_time=draw.choice([None, None, at(-2 * width)]),
        costs=Costs(draw.choice([1, 1, 0.5, 0.37]), draw.choice([4, 4, 2.5])),
        options=options,
        resources=tuple(resources) if "resources" in extensions else (),
    )


def seeds(count):
    """So many seeds, times AFP_TEST_SEEDS."""
    return range(count * int(os.environ.get("AFP_TEST_SEEDS", "1")))


def revised(problem, plan, seed):
    """The problem a little later, with the plan issued, some flights locked and one gone."""
    draw = random.Random(seed)
    now = at(draw.randint(-5, 4))
    now = max(now, problem.planning_time or now)
    given = {row.flight_id: row for row in plan.initial.dispositions}

    def issued(old):
        row = given.get(old.id)
        if row is None or row.exempt:
            return replace(old, exempt=row is not None)
        return replace(old, issued=Issued(row.departure, row.alternate_id, draw.random() < 0.2))

    waiting = [name for name, row in given.items() if row.departure >= now]
    gone = draw.choice([None, *waiting])
    return replace(
        problem,
        flights=tuple(issued(old) for old in problem.flights if old.id != gone),
        planning_time=now,
        clearance=tuple(c for c in problem.clearance if c.time >= now),
    )


def rush_hour(alternates=True, **options):
    """A long queue of flights that weigh the same, so that very many plans tie."""
    draw = random.Random(7)

    def routes():
        uses = (ResourceUse("tip", draw.randint(10, 40)),)
        return (Alternate("north", draw.randint(4, 25), uses=uses),) if alternates else ()

    flights = [
        flight(
            f"F{n}",
            n * 1.5 - (far := draw.randint(10, 120)),
            far,
            alternates=routes(),
            carrier="ABCD"[n % 4],
        )
        for n in range(120)
    ]
    clears = [(40, 0.3), (80, 0.3), (120, 0.2)]
    problem = program(
        *flights,
        rate=12,
        nominal=70,
        end=180,
        slot=2,
        clears=clears,
        resources=(Resource("tip", 8),),
    )
    return with_options(problem, **options)
