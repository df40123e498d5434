from dataclasses import replace

import pytest

import solver
from solver import Alternate, Issued, Resource, ResourceUse
from solver.operations.explanation.explainer import Explainer
from tests.harness.days import SEEDS, flight, planned_day, queue
from tests.harness.problems import at


def why(problem, name):
    return Explainer(problem, solver.solve(problem)).why(name)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_metrics_are_true_of_the_plan(seed):
    problem, plan = planned_day(seed)
    explainer, rows = Explainer(problem, plan), plan.initial.dispositions
    results = [explainer.why(row.flight_id) for row in rows]
    assert sum(result.expected_cost for result in results) == pytest.approx(plan.expected_cost)
    for result in results:
        for choice in result.choices:
            assert (choice.expected_cost is None) == (choice.obstacle is not None)
            if choice.obstacle is None:
                assert choice.expected_cost >= result.expected_cost - 1e-5 * plan.expected_cost


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_scoring_each_choice_bears_out_what_is_said_of_it(seed):
    problem, plan = planned_day(seed)
    problem = replace(problem, options=replace(problem.options, max_carrier_cost_ratio=None))
    explainer, rows = Explainer(problem, plan), plan.initial.dispositions
    orders = {
        r.flight_id: solver.Assignment(r.flight_id, r.departure, r.alternate_id) for r in rows
    }
    for position, name in enumerate(orders):
        result = explainer.why(name)
        for choice in result.choices[1:]:
            changed = orders | {
                name: solver.Assignment(name, choice.departure, choice.alternate_id)
            }
            scored = solver.score(problem, list(changed.values())).plan
            assert bool(scored) == (choice.obstacle in (None, "slot_needed_in_recourse"))
            if choice.obstacle is None:
                assert scored.initial.dispositions[position].cost == pytest.approx(choice.cost)
                promised = plan.expected_cost - result.expected_cost + choice.expected_cost
                assert scored.expected_cost <= promised + 1e-6


def test_a_held_flight_is_told_who_has_its_slot_and_what_going_around_costs():
    around = (Alternate("north", 6),)
    result = why(queue(*(flight(f"UA{n}", 0, alternates=around) for n in range(3))), "UA2")
    assert [(c.kind, c.cost, c.obstacle) for c in result.choices] == [
        ("given", 20, None),
        ("earliest_slot", 0, "slot_full"),
        ("alternate", 24, None),
    ]
    assert [(s.start, s.capacity, s.due, s.wanted_by, s.held_by) for s in result.slots] == [
        (at(10), 1, 3, 3, ("UA0",)),
        (at(30), 1, 0, 1, ("UA2",)),
    ]
    assert "a hold of 20 minutes" in result.summary
    assert "alternate north (6 extra minutes), is expected to cost 24.00" in result.summary


def test_a_full_resource_is_named():
    around = (Alternate("north", 1, uses=(ResourceUse("gap", 5),)),)
    problem = queue(flight("UA0", 0), flight("UA1", 1, alternates=around))
    result = why(replace(problem, resources=(Resource("gap", 0),)), "UA1")
    [blocked] = [choice for choice in result.choices if choice.alternate_id]
    assert (blocked.cost, blocked.obstacle, blocked.resource_id) == (4, "resource_full", "gap")
    assert "It cannot leave at 18:01Z on alternate north: resource gap's" in result.summary
    assert [(window.resource_id, window.capacity) for window in result.resource_slots] == [
        ("gap", 0)
    ]


def test_the_best_other_choice_need_not_be_of_another_listed_kind():
    around = (Alternate("north", 26.5),)
    result = why(queue(flight("UA0", 0), flight("UA1", 0, alternates=around)), "UA1")
    [best] = [choice for choice in result.choices if choice.is_best_other]
    assert (result.cost, best.kind, best.expected_cost) == (10, "best_other", 20)
    assert "Its best other choice, a hold of 20 minutes," in result.summary


@pytest.mark.parametrize(
    ("state", "obstacle", "words"),
    [
        ({"exempt": True}, "exempt", "It is exempt"),
        ({"issued": Issued(at(0))}, "departed", "18:00Z departure, because it had already left"),
        ({"issued": Issued(at(10), locked=True)}, "locked", "18:10Z departure, because that is"),
    ],
)
def test_a_flight_with_no_choice_is_told_so(state, obstacle, words):
    committed = flight("UA0", 0, alternates=(Alternate("north", 1),), **state)
    result = why(queue(committed, planning_time=at(5)), "UA0")
    assert {choice.obstacle for choice in result.choices[1:]} == {obstacle}
    assert words in result.summary


def test_a_locked_flight_is_told_how_close_to_departure_it_is():
    locked = flight("UA0", 0, issued=Issued(at(10), locked=True))
    result = why(queue(locked, flight("UA1", 30), planning_time=at(2)), "UA0")
    assert "It is 8 minutes after the planning time" in result.summary
