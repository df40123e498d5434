"""Each stage's advisory figures and changes, counted in the database.

At the limit a plan has a million dispositions, and reading them would take seconds. The counts are
those of `solver.advisory_figures` and `afp.analysis.changes.change_between`, which a test checks.
"""

from collections import Counter
from typing import Any, NamedTuple

import sqlalchemy as sa

import solver
from app.store.plans import tables
from app.store.plans.reading import Row
from solver.plan import rounded

_initial, _later = tables.initial_dispositions.c, tables.recourse_dispositions.c
_SAME_FLIGHT = sa.and_(_later.job_key == _initial.job_key, _later.position == _initial.position)
_CHANGE = sa.case(
    (_later.route == "hybrid", "diverted"),
    (
        _later.alternate_id.is_distinct_from(_initial.alternate_id) | (_initial.route == "hybrid"),
        sa.case((_later.alternate_id.is_(None), "reverted"), else_="rerouted"),
    ),
    (_later.departure < _initial.departure, "released"),
    else_="delayed",
).label("change")


class StageCounts(NamedTuple):
    advisory: solver.AdvisoryFigures
    changes: Counter[str]


def stage_counts(connection: sa.Connection, job_key: int) -> list[StageCounts]:
    """For the initial plan, then for each scenario."""
    delay = _initial.ground_delay_minutes
    flights, controlled, longest, *totals = connection.execute(
        sa.select(
            sa.func.count(),
            sa.func.count().filter(~_initial.exempt),
            sa.func.max(delay),
            *_totals(tables.initial_dispositions),
        ).where(_initial.job_key == job_key)
    ).one()

    def metrics(longest: float | None, totals: list[Any]) -> solver.AdvisoryFigures:
        delayed, rerouted, minutes = totals
        average = rounded(minutes / controlled) if delayed else 0.0
        return solver.AdvisoryFigures(
            flights, controlled, delayed, rerouted, average, longest or 0.0
        )

    counts = [StageCounts(metrics(longest, totals), Counter())]
    groups = _changes_by_kind(connection, job_key)
    numbers = sa.select(tables.scenarios.c.scenario).filter_by(job_key=job_key).order_by("scenario")
    for scenario in connection.scalars(numbers).all():
        own = [group for group in groups if group.scenario == scenario]
        longest = max((group.longest for group in own), default=0.0)
        longest = _longer_unchanged_delay(connection, job_key, scenario, longest) or longest
        later = [total + sum(group[4 + n] for group in own) for n, total in enumerate(totals)]
        changes = Counter({group.change: group.flights for group in own})
        counts.append(StageCounts(metrics(longest, later), changes))
    return counts


def _totals(table: sa.Table) -> list[sa.ColumnElement[Any]]:
    """The flights delayed, the flights rerouted, and the minutes of delay."""
    delay = table.c.ground_delay_minutes
    return [
        sa.func.count().filter(delay > 0),
        sa.func.count(table.c.alternate_id),
        sa.func.coalesce(sa.func.sum(delay), 0.0),
    ]


def _changes_by_kind(connection: sa.Connection, job_key: int) -> list[Row]:
    """For each scenario and kind of change: its flights, and what they add to each of `_totals`."""
    before, after = _totals(tables.initial_dispositions), _totals(tables.recourse_dispositions)
    query = (
        sa.select(
            _later.scenario,
            _CHANGE,
            sa.func.count().label("flights"),
            sa.func.max(_later.ground_delay_minutes).label("longest"),
            *(new - old for old, new in zip(before, after, strict=True)),
        )
        .join_from(tables.recourse_dispositions, tables.initial_dispositions, _SAME_FLIGHT)
        .where(_later.job_key == job_key)
        .group_by(_later.scenario, sa.literal_column("change"))
    )
    return list(connection.execute(query))


def _longer_unchanged_delay(
    connection: sa.Connection, job_key: int, scenario: int, minutes: float
) -> float | None:
    """The longest delay above `minutes` among the flights that a scenario leaves alone."""
    delay = _initial.ground_delay_minutes
    changed = sa.exists().where(_SAME_FLIGHT, _later.scenario == scenario)
    query = sa.select(sa.func.max(delay)).where(_initial.job_key == job_key, delay > minutes)
    longest: float | None = connection.scalar(query.where(~changed))
    return longest
