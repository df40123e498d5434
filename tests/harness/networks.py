"""Parts from which to write small problems of the general model by hand. Times are in minutes."""

from solver import Crossing, Fca, Flight, Hybrid, Problem, Scenario
from tests.harness.problems import at


def area(name, rate=6, start=0, end=60, nominal=12, **fields):
    """By default one slot in each 10 minutes for an hour, then two."""
    return Fca(at(start), at(end), rate, nominal, id=name, **fields)


def through(**minutes):
    return tuple(Crossing(name, after) for name, after in minutes.items())


def crossing_flight(name, leaves, crossings, *alternates, **fields):
    return Flight(name, at(leaves), alternates=alternates, crossings=crossings, **fields)


def turn(after, extra, **minutes):
    return Hybrid(after, None, extra, through(**minutes))


def scenario(name, minute, probability, after=None, **rates):
    return Scenario(at(minute), probability, name, after, rates)


def network(fcas, flights, *scenarios, **fields):
    """A problem with 10-minute slots."""
    return Problem(
        fcas=tuple(fcas), flights=tuple(flights), scenarios=scenarios, slot_minutes=10, **fields
    )
