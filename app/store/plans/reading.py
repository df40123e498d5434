"""Turning rows back into the plan that was stored. Use one `Database.read` for each call."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

import solver
from afp.schema.plan_fields import FAIRNESS_FIGURES, STAGE_FIGURES
from app.store.jobs.records import JobGoneError
from app.store.plans import tables
from app.store.plans.dispositions import Changes, DispositionReader
from app.store.plans.writing import STORED_PLAN_METRICS
from solver.garbage_collection import collector_paused

Row = sa.Row[*tuple[Any, ...]]


class NotInPlanError(LookupError):
    """The plan has no such scenario or flight. The message is fit to show to the user."""


def build_missing_flight_error(flight_id: str) -> NotInPlanError:
    return NotInPlanError(f"The request has no flight {flight_id!r}.")


@collector_paused()
def load_plan(connection: sa.Connection, job_key: int) -> solver.Plan:
    outline = load_outline(connection, job_key)
    reader = DispositionReader(connection, job_key)
    initial = replace(outline.initial, dispositions=tuple(reader.initial().values()))
    changes = reader.changes()
    flights = tables.flights.c
    unaffected = connection.execute(
        sa.select(flights.flight_id, flights.unaffected_reason)
        .where(flights.job_key == job_key, flights.position >= len(initial.dispositions))
        .order_by(flights.position)
    )
    return replace(
        outline,
        initial=initial,
        scenarios=tuple(_filled(s, initial, changes[n]) for n, s in enumerate(outline.scenarios)),
        unaffected=tuple(solver.Unaffected(*row) for row in unaffected),
    )


def load_outline(connection: sa.Connection, job_key: int) -> solver.Plan:
    """The plan with no dispositions and no unaffected flights."""
    head = _head(connection, job_key)
    reader = DispositionReader(connection, job_key)
    shares = _rows(connection, tables.carrier_shares, job_key)
    setbacks = _rows(connection, tables.setbacks, job_key)
    return solver.Plan(
        **{name: head[name] for name in STORED_PLAN_METRICS},
        time_limit_reached=head["status"] == "feasible",
        initial=_initial_figures(connection, head, reader),
        scenarios=_scenario_figures(connection, job_key, reader),
        unaffected=(),
        fairness=solver.Fairness(
            **{name: head[name] for name in FAIRNESS_FIGURES},
            carriers=tuple(solver.CarrierShare(*row[2:]) for row in shares),
            worst_off=tuple(solver.Setback(*row[2:]) for row in setbacks),
        ),
        resources=_resources(connection, job_key),
    )


@collector_paused()
def load_stage(connection: sa.Connection, job_key: int, number: int | None) -> solver.Stage:
    """The scenario with this number, counting from 0, or the initial plan if it is None."""
    head, reader = _head(connection, job_key), DispositionReader(connection, job_key)
    figures = _initial_figures(connection, head, reader)
    initial = replace(figures, dispositions=tuple(reader.initial().values()))
    return initial if number is None else load_scenario(connection, job_key, number, initial)


@collector_paused()
def load_scenario(
    connection: sa.Connection, job_key: int, number: int, initial: solver.Stage
) -> solver.Stage:
    stages = _rows(connection, tables.scenarios, job_key)
    if not 0 <= number < len(stages):
        have = f"scenarios 0 to {len(stages) - 1}" if stages else "no scenarios"
        raise NotInPlanError(f"There is no scenario {number}: the plan has {have}.")
    reader = DispositionReader(connection, job_key)
    (figures,) = _scenario_figures(connection, job_key, reader, scenario=number)
    return _filled(figures, initial, reader.changes(sa.column("scenario") == number)[number])


def load_ids(connection: sa.Connection, job_key: int) -> tuple[list[str | None], list[str | None]]:
    """The ids of the FCAs, and those of the scenarios, each in the order of their numbers."""
    _head(connection, job_key)
    scenario_ids = [row.id for row in _rows(connection, tables.scenarios, job_key)]
    return DispositionReader(connection, job_key).fca_ids, scenario_ids


def load_flight(connection: sa.Connection, job_key: int, flight_id: str) -> dict[str, Any]:
    """One flight's schedule, its initial disposition, and what it does in each scenario."""
    _head(connection, job_key)
    storable = "\0" not in flight_id
    found = _rows(connection, tables.flights, job_key, flight_id=flight_id) if storable else ()
    if not found:
        raise build_missing_flight_error(flight_id)
    if reason := found[0].unaffected_reason:
        raise NotInPlanError(
            f"Flight {flight_id!r} is unaffected, so it has no disposition: {reason}."
        )
    position = found[0].position
    reader, own = DispositionReader(connection, job_key), sa.column("position") == position
    initial, changes = reader.initial(own)[position], reader.changes(own)
    recourse = [
        (
            {name: stage._mapping[name] for name in ("id", "after", "time", "probability")},
            changes[stage.scenario].get(position, initial),
        )
        for stage in _rows(connection, tables.scenarios, job_key)
    ]
    schedule = ("carrier", "origin", "destination", "scheduled_departure")
    labels = {name: found[0]._mapping[name] for name in schedule}
    return {"flight_id": flight_id, **labels, "initial": initial, "recourse": recourse}


def _rows(
    connection: sa.Connection, table: sa.Table, job_key: int, **equal: object
) -> Sequence[Row]:
    query = table.select().filter_by(job_key=job_key, **equal).order_by(*table.primary_key)
    return connection.execute(query).all()


def _head(connection: sa.Connection, job_key: int) -> sa.RowMapping:
    found = _rows(connection, tables.plans, job_key)
    if not found:
        raise JobGoneError
    return found[0]._mapping


def _initial_figures(
    connection: sa.Connection, head: sa.RowMapping, reader: DispositionReader
) -> solver.Stage:
    holding = _rows(connection, tables.initial_holding, head["job_key"])
    return solver.Stage(
        time=None,
        **{name: head[f"initial_{name}"] for name in STAGE_FIGURES},
        dispositions=(),
        holding=tuple(_holding(row, reader) for row in holding),
    )


def _scenario_figures(
    connection: sa.Connection, job_key: int, reader: DispositionReader, **equal: int
) -> tuple[solver.Stage, ...]:
    holding: dict[int, list[solver.FcaHolding]] = defaultdict(list)
    for row in _rows(connection, tables.scenario_holding, job_key, **equal):
        holding[row.scenario].append(_holding(row, reader))
    return tuple(
        solver.Stage(
            **{name: row._mapping[name] for name in ("time", "id", "after", *STAGE_FIGURES)},
            dispositions=(),
            holding=tuple(holding[row.scenario]),
        )
        for row in _rows(connection, tables.scenarios, job_key, **equal)
    )


def _filled(scenario: solver.Stage, initial: solver.Stage, changes: Changes) -> solver.Stage:
    dispositions = list(initial.dispositions)
    for position, disposition in changes.items():
        dispositions[position] = disposition
    return replace(scenario, dispositions=tuple(dispositions))


def _holding(row: Row, reader: DispositionReader) -> solver.FcaHolding:
    return solver.FcaHolding(reader.fca_ids[row.fca], row.holding_minutes)


def _resources(connection: sa.Connection, job_key: int) -> tuple[solver.ResourceLoad, ...]:
    entries: dict[tuple[int, int], list[int]] = defaultdict(list)
    for row in _rows(connection, tables.resource_loads, job_key):
        entries[row.resource, row.position].append(row.entries)
    windows: dict[int, list[solver.WindowLoad]] = defaultdict(list)
    for row in _rows(connection, tables.resource_windows, job_key):
        loads = tuple(entries[row.resource, row.position])
        windows[row.resource].append(
            solver.WindowLoad(row.start, row.capacity, row.initial_entries, loads)
        )
    return tuple(
        solver.ResourceLoad(row.resource_id, tuple(windows[row.resource]))
        for row in _rows(connection, tables.resources, job_key)
    )
