"""The Lagrangian bound and reduced-cost fixing, at prices that no search would choose."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from solver import Costs
from solver.instance.discretisation import discretise
from solver.instance.instance import NEVER
from solver.instance.solution import Solution, expected_cost
from solver.lagrangian.duals import Lagrangian
from solver.mip.choices import Choices, keys_of, table_of
from solver.validation.rounds import checked_timetable
from solver.validation.size import longest_horizon
from tests.harness.general_problems import random_features, random_general_problem
from tests.harness.networks import area, crossing_flight, network, through
from tests.harness.problems import EXTENSIONS, random_program
from tests.solver.brute_force import BruteForce


def instance_of(problem):
    timetable = checked_timetable(problem)
    return discretise(timetable, longest_horizon(timetable)).instance


def paper_problem(seed):
    return replace(random_program(seed, EXTENSIONS[1:]), planning_time=None)


def general_problem(seed):
    return random_general_problem(seed, random_features(seed))


def random_prices(instance, draw, scale):
    """On a third of the limits."""
    limits = np.append(instance.enforced, np.ones(len(instance.carrier_budget)))
    return scale * limits * draw.random(len(limits)) * (draw.random(len(limits)) < 0.3)


@pytest.mark.parametrize("make", [paper_problem, general_problem])
def test_any_prices_at_all_give_a_true_bound(make):
    draw, checked = np.random.default_rng(1), 0
    for seed in range(25):
        minimum, instance = BruteForce(make(seed)).best()[0], instance_of(make(seed))
        for scale in (0, 0.1, 1, 5, 50) if minimum < inf and instance.flights else ():
            bound = Lagrangian(instance).bound(random_prices(instance, draw, scale))
            assert bound <= minimum + 1e-9, seed
            checked += 1
    assert checked >= 50


def test_prices_above_the_cost_of_holding_do_not_make_the_bound_false():
    # The flight holds for two windows, which costs 20. A price of 1,000 would claim far more.
    flight = crossing_flight("X", 0, through(A=40), max_delay_minutes=0)
    instance = instance_of(network([area("A", 0)], [flight], costs=Costs(holding_per_minute=1)))
    prices = 1000.0 * (instance.capacity == 0).ravel()
    assert Lagrangian(instance).bound(prices) == pytest.approx(20)


@pytest.mark.parametrize("make", [paper_problem, general_problem])
def test_the_shortcut_for_one_crossing_gives_what_the_general_lookup_gives(make):
    draw, shortcuts = np.random.default_rng(2), 0
    for seed in range(40):
        instance = instance_of(make(seed))
        if not instance.flights:
            continue
        shortcuts += (instance.direct_window != NEVER).sum()
        plain = instance._replace(direct_window=np.full_like(instance.direct_window, NEVER))
        prices, fast, slow = (
            random_prices(instance, draw, 5),
            Lagrangian(instance),
            Lagrangian(plain),
        )
        assert fast.bound(prices) == slow.bound(prices), seed
        assert np.array_equal(fast.policies.path, slow.policies.path), seed
        assert np.array_equal(fast.policies.delay, slow.policies.delay), seed
    assert shortcuts > 50


@pytest.mark.parametrize("make", [paper_problem, general_problem])
def test_fixing_keeps_every_choice_of_a_policy_that_is_within_the_margin(make):
    """The best policies at other prices are policies too, and each is so far from today's best."""
    draw, outside = np.random.default_rng(3), 0
    for seed in range(40):
        instance = instance_of(make(seed)).without_budgets()
        lagrangian = instance.flights and Lagrangian(instance)
        if not lagrangian or lagrangian.bound(random_prices(instance, draw, 30)) == inf:
            continue
        other = Solution(lagrangian.policies.path, lagrangian.policies.delay).copy()
        wanted = keys_of(instance, table_of(instance, other))
        # At prices next to nothing, a policy's value is its cost.
        prices = random_prices(instance, draw, 1e-12) + 1e-12 * instance.enforced.ravel()
        unheld = instance._replace(holding_cost=np.zeros(instance.windows))
        margin = expected_cost(unheld, other) - lagrangian.bound(prices) + 1e-6

        def kept(margin, lagrangian=lagrangian, prices=prices, instance=instance):
            return Choices.gather(instance, lagrangian.choices_within(prices, margin, 10**6)).keys

        if not instance.has_holding:
            assert np.isin(wanted, kept(margin)).all(), seed
            outside += not np.isin(wanted, kept(0)).all()
    assert outside >= 5
