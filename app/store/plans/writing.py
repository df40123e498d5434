"""Turning a plan into rows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple
from datetime import datetime
from operator import attrgetter
from typing import Any

import sqlalchemy as sa

import solver
from afp.schema.plan_fields import (
    DISPOSITION_FIELDS,
    FAIRNESS_FIGURES,
    FILING_FIELDS,
    PLAN_FIGURES,
    STAGE_FIGURES,
)
from app.store.bulk import insert_rows
from app.store.jobs.tables import jobs
from app.store.plans import tables
from app.store.plans.tables import Rows

STORED_PLAN_METRICS = tuple(name for name in PLAN_FIGURES if name != "time_limit_reached")

_stage = attrgetter(*STAGE_FIGURES)
_disposition = attrgetter(*DISPOSITION_FIELDS)
_filing = attrgetter(*FILING_FIELDS)
_schedule = attrgetter("id", "carrier", "origin", "destination", "departure")


def _flight(flight: solver.Flight) -> tuple[Any, ...]:
    """With `crossings`, the column `minutes_to_fca` is for the first FCA that it enters."""
    minutes = flight.minutes_to_fca
    if flight.crossings:
        minutes = min(crossing.minutes_to_fca for crossing in flight.crossings)
    return (*_schedule(flight), minutes, flight.cost_weight)


def plan_rows(job_key: int, problem: solver.Problem, plan: solver.Plan) -> Rows:
    """Every row of a plan. Build them before the transaction, to keep that short."""

    def numbered(rows: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        return [(job_key, number, *row) for number, row in enumerate(rows)]

    initial, fairness = plan.initial.dispositions, plan.fairness
    flights = {flight.id: flight for flight in problem.flights}
    reasons: list[tuple[str, str | None]] = [(each.flight_id, None) for each in initial]
    reasons += [(each.flight_id, each.reason) for each in plan.unaffected]
    metrics = (*attrgetter(*STORED_PLAN_METRICS)(plan), *attrgetter(*FAIRNESS_FIGURES)(fairness))
    windows = [
        ((job_key, resource, position), window)
        for resource, load in enumerate(plan.resources)
        for position, window in enumerate(load.windows)
    ]
    changes = [
        ((job_key, number, position), after)
        for number, stage in enumerate(plan.scenarios)
        for position, (before, after) in enumerate(zip(initial, stage.dispositions, strict=True))
        if after is not before and after != before
    ]
    fcas = {fca.id: number for number, fca in enumerate(problem.all_fcas)}
    parents = {stage.id: number for number, stage in enumerate(plan.scenarios) if stage.id}

    def entries(rows: Iterable[tuple[tuple[int, ...], solver.Disposition]]) -> list[Any]:
        return [
            (*key, number, fcas[entry.fca_id], entry.time)
            for key, row in (rows if len(fcas) > 1 else ())
            for number, entry in enumerate(row.entries)
        ]

    def holding(stage: solver.Stage, *key: int) -> list[tuple[Any, ...]]:
        return [(*key, fcas[each.fca_id], each.holding_minutes) for each in stage.holding]

    return {
        tables.plans: [(job_key, *metrics, *_stage(plan.initial))],
        **_build_program_rows(job_key, problem),
        tables.flights: numbered((*_flight(flights[name]), reason) for name, reason in reasons),
        tables.initial_dispositions: numbered(map(_disposition, initial)),
        tables.scenarios: numbered(
            (stage.time, *_stage(stage), stage.id, stage.after, parents.get(stage.after or ""))
            for stage in plan.scenarios
        ),
        tables.recourse_dispositions: [(*key, *_disposition(row)) for key, row in changes],
        tables.multi_fca_initial_entries: entries(
            ((job_key, position), row) for position, row in enumerate(initial)
        ),
        tables.multi_fca_recourse_entries: entries(changes),
        tables.initial_filings: [
            (job_key, position, *_filing(row.filing))
            for position, row in enumerate(initial)
            if row.filing
        ],
        tables.recourse_filings: [
            (*key, *_filing(row.filing)) for key, row in changes if row.filing
        ],
        tables.initial_holding: holding(plan.initial, job_key),
        tables.scenario_holding: [
            row for n, stage in enumerate(plan.scenarios) for row in holding(stage, job_key, n)
        ],
        tables.carrier_shares: numbered(map(astuple, fairness.carriers)),
        tables.setbacks: numbered(map(astuple, fairness.worst_off)),
        tables.resources: numbered((load.resource_id,) for load in plan.resources),
        tables.resource_windows: [(*key, w.start, w.capacity, w.initial) for key, w in windows],
        tables.resource_loads: [
            (*key, number, count)
            for key, window in windows
            for number, count in enumerate(window.scenarios)
        ],
    }


def write_plan(connection: sa.Connection, rows: Rows) -> None:
    for table, values in rows.items():
        insert_rows(connection, table, values)


def add_warnings(connection: sa.Connection, job_key: int, warnings: Sequence[str]) -> None:
    """Append a plan's `warnings` to those that its job's request has."""
    if warnings:
        ours = jobs.c.job_key == job_key
        earlier = connection.execute(sa.select(jobs.c.warnings).where(ours)).scalar_one()
        connection.execute(jobs.update().where(ours).values(warnings=[*earlier, *warnings]))


def _build_program_rows(job_key: int, problem: solver.Problem) -> Rows:
    """Return the rows of the FCAs, their rates, and each scenario's rates."""
    fcas = list(enumerate(problem.all_fcas))
    return {
        tables.fcas: [
            (
                *(job_key, number, fca.id, fca.start, fca.end, fca.rate_once_cleared),
                *(
                    fca.nominal_rate,
                    fca.recovery_minutes,
                    fca.window_minutes or problem.slot_minutes,
                ),
            )
            for number, fca in fcas
        ],
        tables.reduced_rates: [
            (job_key, number, index, step.start, step.rate)
            for number, fca in fcas
            for index, step in enumerate(fca.reduced_steps)
        ],
        tables.scenario_rates: [
            (job_key, stage, number, index, *step)
            for stage, scenario in enumerate(problem.all_scenarios)
            for number, fca in fcas
            for index, step in enumerate(_new_steps(scenario, fca))
        ],
    }


def _new_steps(scenario: solver.Scenario, fca: solver.Fca) -> Iterator[tuple[datetime, float]]:
    """The steps with which a scenario replaces its parent's rate at an FCA, if it does."""
    rate = scenario.rates.get(fca.id or "") if scenario.rates else fca.rate_once_cleared
    if isinstance(rate, int | float):
        yield max(scenario.time, fca.start), rate
    else:
        yield from ((step.start, step.rate) for step in rate or ())
