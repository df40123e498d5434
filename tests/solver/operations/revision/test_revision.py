import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

import solver
from solver import Alternate, Clearance, Hybrid, RateStep, amend, changes_between, revise
from solver.operations.revision.forecast import with_remaining_forecast
from solver.operations.revision.rates import spliced_rates
from solver.verification.constraints import Constraints
from tests.harness.days import SEEDS, departures, flight, planned_day, queue, random_flight
from tests.harness.errors import ErrorLike
from tests.harness.problems import at


def later(problem, now, **updates):
    return replace(with_remaining_forecast(problem, now), **{"planning_time": now, **updates})


def replanned(problem, now, cancelled=(), freeze=0, **updates):
    initial = solver.solve(problem).initial.dispositions
    amended = later(problem, at(now), **updates)
    return solver.solve(revise(problem, initial, amended, cancelled, freeze).problem)


def refusal(problem, now, cancelled=(), **updates):
    with pytest.raises(solver.InvalidProblemError) as caught:
        replanned(problem, now, cancelled, **updates)
    return [fault.pointer for fault in caught.value.faults]


FOUR = queue(*(flight(f"UA{n}", 0) for n in range(4)))
AROUND = (Alternate("north", 1, hybrids=(Hybrid(20, 32, 0.25),)),)


def random_updates(draw, problem, plan, now):
    waiting = [row.flight_id for row in plan.initial.dispositions if row.departure >= now]
    rate = draw.choice([None, None, 0, 3, 12])
    steps = spliced_rates(problem.fca, rate, now, problem.fca.end)
    added = tuple(random_flight(draw, f"{now:%H%M}-{n}") for n in range(draw.randint(0, 2)))
    amended = later(
        problem,
        now,
        fca=replace(problem.fca, reduced_rate=steps),
        flights=problem.flights + tuple(replace(f, max_delay_minutes=None) for f in added),
    )
    return amended, draw.sample(waiting, min(len(waiting), draw.randint(0, 2)))


def assert_controlled_flights_fit(problem, plan, committed):
    rules = Constraints(problem)
    rows = [row for row in plan.initial.dispositions if row.fca_time]
    slot = {row.flight_id: rules.clock[row.fca_time] // rules.slot for row in rows}
    [capacity] = rules.stages[0].capacity
    load = Counter(slot.values())
    for row in rows:
        if not row.exempt and row.flight_id not in committed:
            assert load[slot[row.flight_id]] <= capacity[slot[row.flight_id]]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_chain_of_revisions_moves_only_what_it_can_still_control(seed):
    draw, (problem, plan) = random.Random(seed), planned_day(seed)
    problem = replace(
        problem, options=solver.Options(delay_exponent=problem.options.delay_exponent)
    )
    for now in map(at, sorted(draw.sample(range(-19, 100), 4))):
        freeze, before = draw.choice([0, 12]), plan.initial.dispositions
        amended, cancelled = random_updates(draw, problem, plan, now)
        revised = revise(problem, before, amended, cancelled, freeze).problem
        try:
            problem, plan = revised, solver.solve(revised)
        except solver.InfeasibleError as error:
            assert "max_delay_minutes" in error.limits
            continue
        committed = {r.flight_id for r in before if r.departure < now + timedelta(minutes=freeze)}
        committed |= {f.id for f in problem.flights if f.issued and f.issued.locked}
        for change in changes_between(before, plan.initial.dispositions, cancelled):
            if change.change != "cancelled":
                assert change.flight_id not in committed
                assert change.after.departure >= now or (change.after.exempt and not change.before)
        assert_controlled_flights_fit(problem, plan, committed)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_revision_with_no_updates_changes_nothing(seed):
    problem, plan = planned_day(seed)
    now = min((c.time for c in problem.clearance if c.probability), default=at(45))
    revision = revise(problem, plan.initial.dispositions, later(problem, now))
    again = solver.solve(revision.problem)
    assert not revision.has_news
    assert again.initial.dispositions == plan.initial.dispositions
    if problem.options.max_carrier_cost_ratio is None:
        assert again.expected_cost == pytest.approx(plan.expected_cost)


def test_an_update_that_helps_nobody_changes_nobody_else():
    parent = solver.solve(FOUR).initial.dispositions
    plan = replanned(FOUR, 5, flights=(*FOUR.flights, flight("DL9", 100)))
    changes = changes_between(parent, plan.initial.dispositions, ())
    assert [(c.flight_id, c.change) for c in changes] == [("DL9", "added")]


def test_locks_last_for_one_revision():
    plan = solver.solve(FOUR)
    quiet = revise(FOUR, plan.initial.dispositions, later(FOUR, at(1))).problem
    assert departures(replanned(quiet, 2, ["UA1"])) == {"UA0": 0, "UA2": 10, "UA3": 20}


def test_a_held_flight_is_not_exempt_and_has_paid_its_delay():
    open_sky = replace(FOUR.fca, reduced_rate=spliced_rates(FOUR.fca, 60, at(15), at(120)))
    plan = replanned(FOUR, 15, fca=open_sky)
    assert departures(plan) == {"UA0": 0, "UA1": 10, "UA2": 20, "UA3": 20}
    assert not any(row.exempt for row in plan.initial.dispositions)
    assert plan.expected_cost == 50


@pytest.mark.parametrize(("freeze", "leaves"), [(0, 20), (24, 10), (25, 30)])
def test_a_freed_slot_is_used_unless_everyone_is_frozen(freeze, leaves):
    assert departures(replanned(FOUR, 5, ["UA1"], freeze))["UA3"] == leaves


def test_a_flight_that_left_on_an_alternate_can_still_divert():
    problem = queue(flight("UA0", 0), flight("UA1", 0, alternates=AROUND))
    plan = replanned(problem, 5, clearance=(Clearance(at(15), 0.5),))
    assert [stage.dispositions[1].route for stage in (plan.initial, *plan.scenarios)] == [
        "secondary",
        "hybrid",
    ]


def test_what_has_left_cannot_be_cancelled_or_moved():
    problem = queue(flight("UA0", 0), flight("UA1", 0, alternates=AROUND))
    assert refusal(problem, 5, ["UA0", "nobody"]) == ["/cancelled/1", "/cancelled/0"]
    moved = (flight("UA0", 2, minutes_to_fca=20), flight("UA1", 0, exempt=True))
    assert refusal(problem, 5, flights=moved) == [
        *("/flights/0/departure", "/flights/0/minutes_to_fca"),
        *("/flights/1/exempt", "/flights/1/alternates"),
    ]
    assert refusal(problem, 5, options=solver.Options(reroute=False)) == ["/options/reroute"]


def test_time_does_not_run_backwards():
    assert refusal(replace(FOUR, planning_time=at(-5)), -6) == ["/planning_time"]
    late = (*FOUR.flights[:3], flight("UA3", 0, exempt=True))
    assert refusal(FOUR, 5, flights=late) == ["/flights/3/exempt"]


def test_a_frozen_flight_that_is_now_scheduled_later_is_planned_afresh():
    flights = (*FOUR.flights[:3], flight("UA3", 45))
    initial = solver.solve(FOUR).initial.dispositions
    revision = revise(FOUR, initial, later(FOUR, at(5), flights=flights), freeze_minutes=60)
    assert revision.thawed == ("UA3",)
    assert departures(solver.solve(revision.problem))["UA3"] == 45


@pytest.mark.parametrize(
    ("probabilities", "now", "end", "left"),
    [
        ([0.2, 0.4, 0.2], 15, 120, [0.5, 0.25]),
        ([0.2, 0.4, 0.2], 10, 120, [0.2, 0.4, 0.2]),
        ([0.2, 0.4, 0.2], 15, 30, [0.5]),
        ([0.5, 0.5, 0.0], 25, 120, [0.0]),
        ([0.9999999, 0.0000005, 0.0000005], 15, 120, [0.5, 0.5]),
    ],
)
def test_probabilities_are_conditioned_on_the_weather_having_lasted(probabilities, now, end, left):
    forecast = [Clearance(at(t), p) for t, p in zip((10, 20, 30), probabilities, strict=True)]
    known = with_remaining_forecast(
        replace(FOUR, fca=replace(FOUR.fca, end=at(end)), clearance=forecast), at(now)
    )
    assert [c.probability for c in known.clearance] == left


@pytest.mark.parametrize(
    ("new", "now", "end", "steps"),
    [
        (3, -5, 120, [(0, 3)]),
        (3, 30, 120, [(0, 6), (30, 3)]),
        (9, 70, 120, [(0, 6), (60, 9)]),
        (None, 30, 60, [(0, 6)]),
        ([RateStep(at(90), 1)], 30, 120, [(0, 6), (60, 9), (90, 1)]),
        ([RateStep(at(0), 1)], 30, 120, [(0, 1)]),
        (None, 130, 180, [(0, 6), (60, 9), (120, 60), (130, 9)]),
    ],
)
def test_a_new_rate_leaves_the_past_alone(new, now, end, steps):
    fca = replace(FOUR.fca, reduced_rate=(RateStep(at(0), 6), RateStep(at(60), 9)))
    expected = tuple(RateStep(at(since), rate) for since, rate in steps)
    assert spliced_rates(fca, new, at(now), at(end)) == expected


def test_amending_conditions_the_forecast_and_keeps_the_past_rate():
    forecast = (Clearance(at(10), 0.5), Clearance(at(40), 0.25), Clearance(at(100), 0.125))
    amended = amend(replace(FOUR, clearance=forecast), at(20), reduced_rate=3, end=at(90))
    assert (amended.planning_time, amended.fca.end) == (at(20), at(90))
    assert amended.clearance == (Clearance(at(40), 0.5),)
    assert amended.fca.reduced_rate == (RateStep(at(0), 6), RateStep(at(20), 3))


def test_amending_changes_only_what_is_given():
    problem = replace(FOUR, clearance=(Clearance(at(40), 0.25),))
    assert amend(problem, at(5)) == replace(problem, planning_time=at(5))
    assert amend(problem, at(5), clearance=[]).clearance == ()


@pytest.mark.parametrize(("cleared", "then"), [(None, 90), (60, 90), (30, 30)])
def test_a_cleared_rate_follows_the_nominal_rate_only_if_it_equalled_it(cleared, then):
    problem = replace(FOUR, fca=replace(FOUR.fca, cleared_rate=cleared))
    assert amend(problem, at(5), nominal_rate=90).fca.rate_once_cleared == then
    assert amend(problem, at(5), nominal_rate=90, cleared_rate=45).fca.rate_once_cleared == 45


def test_amending_replaces_known_flights_and_adds_new_ones():
    new, delayed = flight("DL9", 50), flight("UA2", 40)
    amended = amend(FOUR, at(5), flights=[new, delayed])
    assert amended.flights == (*FOUR.flights[:2], delayed, FOUR.flights[3], new)


NAIVE = at(30).replace(tzinfo=None)


@pytest.mark.parametrize(
    ("updates", "pointer"),
    [
        ({"planning_time": NAIVE}, "/planning_time"),
        ({"planning_time": at(-6)}, "/planning_time"),
        ({"end": NAIVE}, "/end"),
        ({"reduced_rate": [RateStep(NAIVE, 3)]}, "/reduced_rate/0/from"),
        ({"flights": [flight("DL9", 50)] * 2}, "/flights"),
        ({"clearance": [Clearance(at(1), 0.5)]}, "/clearance/0/time"),
    ],
)
def test_an_update_that_cannot_be_applied_is_refused(updates, pointer):
    with pytest.raises(solver.InvalidProblemError) as caught:
        amend(replace(FOUR, planning_time=at(-5)), **{"planning_time": at(5), **updates})
    assert [fault.pointer for fault in caught.value.faults] == [pointer]


@pytest.mark.parametrize(
    ("arguments", "pointer"),
    [
        ({"amended": replace(FOUR, planning_time=NAIVE)}, "/planning_time"),
        ({"amended": queue(replace(FOUR.flights[0], departure=NAIVE))}, "/flights/0/departure"),
        ({"amended": queue(*FOUR.flights[1:], planning_time=at(5))}, "/flights"),
        ({"parent": queue(flight("DL9", 0))}, "/initial"),
        ({"freeze_minutes": -1}, "/freeze_minutes"),
    ],
)
def test_arguments_that_do_not_fit_together_are_refused(arguments, pointer):
    valid = {"parent": FOUR, "initial": solver.solve(FOUR), "amended": amend(FOUR, at(5))}
    with pytest.raises(solver.InvalidProblemError) as caught:
        revise(**valid | arguments)
    assert [fault.pointer for fault in caught.value.faults] == [pointer]


def test_two_plans_show_which_flights_are_cancelled_and_which_unaffected():
    problem = queue(flight("UA0", 0), flight("UA1", 20), flight("UA2", 40), flight("UA3", 900))
    plan = solver.solve(problem)
    amended = amend(problem, at(5), flights=[flight("UA1", 900)])
    revised = solver.solve(revise(problem, plan, amended, ["UA2", "UA3"]).problem)
    changes = [(c.flight_id, c.change) for c in changes_between(plan, revised)]
    assert changes == [("UA2", "cancelled"), ("UA3", "cancelled"), ("UA1", "unaffected")]


def test_each_kind_of_change_is_named():
    row = solver.solve(FOUR).initial.dispositions[1]
    around = replace(row, route="secondary", alternate_id="north", fca_time=None)
    pairs = {
        "rerouted": (row, around),
        "reverted": (around, row),
        "earlier": (row, replace(row, departure=at(0))),
        "later": (row, replace(row, departure=at(20))),
        "retimed": (row, replace(row, fca_time=at(21))),
    }
    for kind, (before, after) in pairs.items():
        assert [c.change for c in changes_between([before], [after], ())] == [kind]
    assert [c.change for c in changes_between([row], [], ())] == ["unaffected"]
    assert [c.change for c in changes_between([row], [], [row.flight_id])] == ["cancelled"]
    assert changes_between([row], [replace(row, cost=99)], ()) == []


def test_a_flight_that_missed_its_slot_is_planned_again_or_cancelled():
    plan, late = solver.solve(FOUR), amend(FOUR, at(15), flights=[flight("UA1", 35)])
    with pytest.raises(solver.InvalidProblemError) as caught:
        revise(FOUR, plan, late)
    assert caught.value.faults[0] == ErrorLike("departed")
    again = solver.solve(revise(FOUR, plan, late, not_departed=["UA1"]).problem)
    assert departures(again) == {"UA0": 0, "UA1": 45, "UA2": 20, "UA3": 30}
    waiting = solver.solve(revise(FOUR, plan, amend(FOUR, at(15)), not_departed=["UA0"]).problem)
    assert sorted(departures(waiting).values()) == [10, 20, 30, 40]
    assert not any(row.exempt for row in waiting.initial.dispositions)
    gone = revise(FOUR, plan, amend(FOUR, at(15)), ["UA1"], not_departed=["UA1"])
    assert departures(solver.solve(gone.problem)) == {"UA0": 0, "UA2": 20, "UA3": 30}


@pytest.mark.parametrize("exponent", [1, 2])
def test_a_frozen_flight_that_is_ready_before_its_slot_keeps_it(exponent):
    problem = replace(FOUR, options=solver.Options(delay_exponent=exponent))
    plan, ready = solver.solve(problem), amend(problem, at(15), flights=[flight("UA2", 17)])
    revision = revise(problem, plan, ready, freeze_minutes=10)
    revised = solver.solve(revision.problem)
    assert (revision.thawed, changes_between(plan, revised)) == ((), [])
    [row] = [row for row in revised.initial.dispositions if row.flight_id == "UA2"]
    assert (row.ground_delay_minutes, row.cost) == (3, 3**exponent)
    later_still = revise(revision.problem, revised, amend(revision.problem, at(25)), ["UA3"])
    assert departures(solver.solve(later_still.problem))["UA2"] == 20


@pytest.mark.parametrize("window", [None, 20])
def test_a_rate_cut_keeps_the_flights_in_their_order(window):
    fca = solver.Fca(at(0), at(600), 30, 60, window_minutes=window)
    problem = solver.Problem(fca, tuple(flight(f"F{n:02}", n // 2 * 2) for n in range(80)))
    plan = solver.solve(problem)
    revised = solver.solve(revise(problem, plan, amend(problem, at(5), reduced_rate=12)).problem)
    width = timedelta(minutes=window or 2)
    was, now = (
        {row.flight_id: (row.fca_time - at(0)) // width for row in each.initial.dispositions}
        for each in (plan, revised)
    )
    assert sum(now[name] > was[name] for name in was) > 60
    assert [(a, b) for a in was for b in was if was[a] < was[b] and now[a] > now[b]] == []
