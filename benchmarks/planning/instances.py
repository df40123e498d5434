"""The problems that are measured, and ways to make them harder."""

import random
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from afp.examples.network import network_request
from afp.examples.paper import paper_request
from afp.examples.storm import storm_request
from afp.intake.reading import read_request, read_request_value
from solver import Clearance, Fca, Problem, RateStep
from solver.problem import Rate


def write_generated(folder: Path) -> list[Path]:
    """In explicit form, the largest last."""
    requests = {
        "paper": paper_request(),
        "paper-no-reroute": paper_request(reroute=False),
        "storm-300": storm_request(flights=300),
        "network": network_request(),
        "storm": storm_request(),
    }
    for name, request in requests.items():
        (folder / f"{name}.json").write_bytes(read_request_value(request).document)
    return [folder / f"{name}.json" for name in requests]


def load(file: Path) -> Problem:
    return read_request(file.read_bytes()).problem


def storm(**parameters: Any) -> Problem:
    """The storm example with no limit at its tips."""
    return read_request_value(storm_request(**parameters) | {"routing": {"tip_rate": None}}).problem


def storm_with_resources(rate: float) -> Problem:
    """A resource runs outward from each end of the storm's line, across the ways around it."""
    request: dict[str, Any] = storm_request() | {"routing": {"tip_rate": None}}
    line = request["fca"]["geometry"]["coordinates"]
    request["resources"] = [
        {
            "id": name,
            "rate": rate,
            "geometry": {"type": "LineString", "coordinates": [[lon, lat], [lon, lat + outward]]},
        }
        for name, (lon, lat), outward in (("north", line[0], 2), ("south", line[-1], -2))
    ]
    return read_request_value(request).problem


def _tenfold_rate(rate: Rate) -> Rate:
    if isinstance(rate, int | float):
        return 10 * rate
    return tuple(RateStep(step.start, 10 * step.rate) for step in rate)


def with_each_fca(problem: Problem, change: Callable[[Fca], Fca]) -> Problem:
    if problem.fca:
        return replace(problem, fca=change(problem.fca))
    return replace(problem, fcas=tuple(map(change, problem.fcas)))


def times_ten(problem: Problem) -> Problem:
    """Each flight ten times, up to ten minutes off its time, at ten times the rates."""
    draw = random.Random(1)
    flights = tuple(
        replace(
            f, id=f"{f.id}#{n}", departure=f.departure + timedelta(minutes=draw.randint(-10, 10))
        )
        for f in problem.flights
        for n in range(10)
    )
    scenarios = tuple(
        replace(s, rates={name: _tenfold_rate(rate) for name, rate in (s.rates or {}).items()})
        for s in problem.scenarios
    )
    resources = tuple(replace(each, rate=10 * each.rate) for each in problem.resources)
    return with_each_fca(
        replace(problem, flights=flights, scenarios=scenarios, resources=resources),
        lambda fca: replace(
            fca,
            reduced_rate=_tenfold_rate(fca.reduced_rate),
            cleared_rate=10 * fca.rate_once_cleared,
            nominal_rate=10 * fca.nominal_rate,
        ),
    )


def _weighted(problem: Problem) -> Problem:
    draw = random.Random(1)
    flights = (replace(f, cost_weight=round(draw.uniform(0.4, 3), 2)) for f in problem.flights)
    return replace(problem, flights=tuple(flights))


def _without_alternates(problem: Problem, share: float) -> Problem:
    draw = random.Random(1)
    flights = (
        replace(f, alternates=(), max_delay_minutes=None) if draw.random() < share else f
        for f in problem.flights
    )
    return replace(problem, flights=tuple(flights))


def _with_24_scenarios(problem: Problem) -> Problem:
    fca = problem.all_fcas[0]
    first = max(fca.start, problem.planning_time or fca.start)
    step = timedelta(seconds=(fca.end - first).total_seconds() // 25)
    clearance = tuple(Clearance(first + n * step, 0.033) for n in range(1, 25))
    return replace(problem, clearance=clearance, scenarios=())


VARIANTS: dict[str, Callable[[Problem], Problem]] = {
    "every weight different": _weighted,
    "1-minute slots": lambda problem: replace(problem, slot_minutes=1),
    "15-minute slots": lambda problem: replace(problem, slot_minutes=15),
    "24 scenarios": _with_24_scenarios,
    "FCA closed": lambda problem: with_each_fca(problem, lambda fca: replace(fca, reduced_rate=0)),
    "half with no alternate": lambda problem: _without_alternates(problem, 0.5),
    "none with an alternate": lambda problem: _without_alternates(problem, 1),
}
