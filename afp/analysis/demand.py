"""Demand and planned entries against capacity at each FCA, by quarter hour."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import solver
from afp.analysis.stages import StageChoice
from solver.instance.clock import Clock
from solver.instance.scenario_tree import Steps, build_tree, reserve_rates
from solver.instance.timetable import Timetable, read_timetable
from solver.operations.clearing import with_certain_clearance
from solver.operations.evaluation.periods import (
    PERIOD_SECONDS,
    FcaEntries,
    capacities_by_stage,
    demand_bins,
    entries_by_fca,
    entries_over_capacity,
    scenario_number,
)


def describe_demand(problem: solver.Problem) -> dict[str, Any]:
    """Return what is known before planning: demand, rates and the affected flights."""
    timetable = read_timetable(problem)
    fcas: list[dict[str, Any]] = [
        {
            "fca_id": fca.id,
            "items": demand_bins(timetable, number),
            "rates": _serialize_steps(timetable.clock, timetable.tree.rates[0][number]),
            "reserve_rates": _reserve(timetable, fca),
        }
        for number, fca in enumerate(problem.all_fcas)
    ]
    return {
        "demand": fcas[0]["items"],
        "demand_by_fca": fcas,
        "stage_rates": list_stage_rates(problem),
        "affected_flight_ids": [flight.id for flight in timetable.flights],
    }


def list_stage_rates(problem: solver.Problem) -> list[dict[str, Any]]:
    """Return every FCA's rates in each stage, in a plan's order. It reads no flights."""
    clock = Clock(min(fca.start for fca in problem.all_fcas))
    tree = build_tree(problem, clock)
    return [
        {
            "id": getattr(tree.scenarios[stage], "id", None),
            "rates": [_serialize_steps(clock, steps) for steps in tree.rates[stage]],
        }
        for stage in tree.plan_order
    ]


def planned_demand(
    problem: solver.Problem, plan: solver.Plan, chosen: solver.Stage, choice: StageChoice
) -> list[dict[str, Any]]:
    """For each FCA, its id, its periods, which run on to the last planned entry, and its loads.

    `chosen` is the stage that `choice` selects.
    """
    timetable = read_timetable(problem)
    chosen_timetable, position = _rates_of(timetable, choice)
    chosen_stage = [int(chosen_timetable.tree.plan_order[position])]
    scenario_stages = timetable.tree.plan_order[1:].tolist()
    by_fca = entries_by_fca(timetable, (plan.initial, chosen, *plan.scenarios))

    def at_fca(number: int, fca: solver.Fca, entries: FcaEntries) -> dict[str, Any]:
        min_periods = int(entries.seconds.max(initial=0)) // PERIOD_SECONDS + 1
        bins = demand_bins(timetable, number, min_periods=min_periods)
        periods = len(bins)
        later = timetable.later_entries[number] - timetable.fca_start[number]
        entries = entries.add_fixed(later[later < periods * PERIOD_SECONDS])
        capacity = capacities_by_stage(chosen_timetable, number, periods)[:, position].tolist()
        scenarios = capacities_by_stage(timetable, number, periods)[:, 1:].tolist()
        in_chosen = replace(entries, in_stage=entries.in_stage[1:2])
        in_scenarios = replace(entries, in_stage=entries.in_stage[2:])
        return {
            "fca_id": fca.id,
            "items": [
                asdict(each) | {"capacity": capacity[n], "scenario_capacities": scenarios[n]}
                for n, each in enumerate(bins)
            ],
            "reserve_rates": _reserve(timetable, fca),
            "load": _loads(chosen_timetable, number, chosen_stage, in_chosen, periods)[0],
            "scenario_loads": _loads(timetable, number, scenario_stages, in_scenarios, periods),
        }

    return [at_fca(n, fca, by_fca[n]) for n, fca in enumerate(problem.all_fcas)]


def _rates_of(timetable: Timetable, choice: StageChoice) -> tuple[Timetable, int]:
    """A timetable that has the chosen stage's rates, and the stage's place in its plan order."""
    problem = timetable.problem
    if choice.scenario is not None:
        return timetable, 1 + scenario_number(problem, choice.scenario)
    if choice.cleared_at is None:
        return timetable, 0
    clearance = (choice.cleared_at, choice.cleared_rate, choice.fca_ids)
    return read_timetable(with_certain_clearance(replace(problem, flights=()), *clearance)), 1


def _loads(
    timetable: Timetable, fca: int, stages: Sequence[int], entries: FcaEntries, periods: int
) -> list[dict[str, Any]]:
    """`stages` has, for each stage of `entries`, its number in the timetable's tree."""
    if not stages:
        return []
    counts = entries.counts(PERIOD_SECONDS, periods)
    hybrid = entries.counts(PERIOD_SECONDS, periods, only_hybrid=True)
    over = entries_over_capacity(timetable, fca, stages, entries, counts)
    return [
        {
            "rates": _serialize_steps(timetable.clock, timetable.tree.rates[stage][fca]),
            "entries": counts[:, n].tolist(),
            "hybrid_entries": hybrid[:, n].tolist(),
            "over_capacity": over[:, n].tolist(),
        }
        for n, stage in enumerate(stages)
    ]


def _reserve(timetable: Timetable, fca: solver.Fca) -> list[dict[str, Any]]:
    return (
        _serialize_steps(timetable.clock, reserve_rates(fca, timetable.clock))
        if fca.reserve_rate
        else []
    )


def _serialize_steps(clock: Clock, steps: Steps) -> list[dict[str, Any]]:
    return [{"from": clock.to_timestamp(second), "rate": rate} for second, rate in steps]
