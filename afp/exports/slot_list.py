"""One stage of a plan as a slot list in the style of an advisory. It is not an FAA format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import solver
from afp.analysis.stages import INITIAL_PLAN, StageChoice
from afp.program.amendment import ClearedFca
from afp.program.carriers import flights_of_carrier

COLUMNS = ("ACID", "DEP", "ARR", "CTD", "ENTRY", "DELAY", "EX", "ROUTE")
BLANK = "-"
TITLE = "ADVISORY-STYLE SLOT LIST. NOT A CERTIFIED FAA FORMAT."


@dataclass(frozen=True)
class PlanIdentity:
    """Which stored plan a slot list shows.

    Attributes:
        job_id: Its job's `id`.
        kind: Its job's `kind`.
        number: Its job's `number`.
        issued_at: When it last came into force or, for a what-if, when it was planned.
        is_what_if: Whether it has never been in force.
        in_force_id: The `id` of the job in force of its timeline, if any.
        cleared: The FCAs that are recorded as cleared.
    """

    job_id: str
    kind: str
    number: int
    issued_at: datetime
    is_what_if: bool
    in_force_id: str | None
    cleared: Sequence[ClearedFca]


def slot_list(
    problem: solver.Problem,
    stage: solver.Stage,
    carrier: str | None,
    choice: StageChoice = INITIAL_PLAN,
    identity: PlanIdentity | None = None,
) -> str:
    """Flights that enter an FCA in order of first entry, then the others in order of departure."""
    flights, several = flights_of_carrier(problem, carrier), len(problem.all_fcas) > 1
    shown = [row for row in stage.dispositions if row.flight_id in flights]
    shown.sort(key=lambda row: (row.fca_time is None, row.fca_time or row.departure))
    rows: list[tuple[str, ...]] = [
        COLUMNS,
        *(_row(flights[row.flight_id], row, several) for row in shown),
    ]
    if any(row.filing for row in shown):
        to_file = ["FILE", *(row.filing.route_string if row.filing else None for row in shown)]
        rows = [(*cells, text or BLANK) for cells, text in zip(rows, to_file, strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    spelled = None if carrier is None else next(iter(flights.values())).carrier
    heading = _heading(problem, stage, choice, spelled, solver.advisory_figures(shown))
    identity_lines = _format_identity(identity, stage) if identity else ()
    return "\n".join((TITLE, *identity_lines, *heading, "", *table, ""))


def _format_identity(identity: PlanIdentity, stage: solver.Stage) -> Iterator[str]:
    yield f"JOB: {identity.job_id}"
    if identity.kind == "plan":
        yield "REVISION: 0"
    else:
        yield f"{identity.kind.upper()}: {identity.number}"
    yield f"ISSUED: {identity.issued_at.astimezone(UTC):%Y-%m-%d %H:%M:%S}Z"
    if identity.is_what_if:
        yield "STATUS: WHAT-IF. DO NOT FLY."
    elif identity.in_force_id != identity.job_id:
        yield f"STATUS: SUPERSEDED BY JOB {identity.in_force_id}"
    elif stage.time is None:
        yield "STATUS: IN FORCE"
    else:
        yield "STATUS: CONTINGENCY OF THE PLAN IN FORCE. THIS OUTCOME HAS NOT BEEN RECORDED."
    for each in identity.cleared:
        name = each.fca_id or "THE FCA"
        yield f"CLEARED: {name} AT {_stamp(each.time)}, {each.rate:g} AN HOUR"
    if not identity.cleared:
        yield "CLEARED: NONE"


def _heading(
    problem: solver.Problem,
    stage: solver.Stage,
    choice: StageChoice,
    carrier: str | None,
    figures: solver.AdvisoryFigures,
) -> Iterator[str]:
    holding = {each.fca_id: each.holding_minutes for each in stage.holding}
    for fca in problem.all_fcas:
        yield f"FCA: {fca.id or BLANK}"
        day = f"{fca.start.astimezone(UTC):%Y-%m-%d}"
        yield f"PROGRAM: {day} {_stamp(fca.start)} TO {_stamp(fca.end)}"
        if fca.id in holding:
            yield f"AIRBORNE HOLDING: {holding[fca.id]:.10g} MINUTES, ALL CARRIERS"
    if problem.planning_time:
        yield f"PLANNED AT: {_stamp(problem.planning_time)}"
    yield from _scenario_lines(problem, stage)
    if choice.fca_ids:
        yield f"CLEARED FCAS: {','.join(choice.fca_ids)}"
    if choice.cleared_rate is not None:
        yield f"CLEARED RATE: {choice.cleared_rate:g} AN HOUR"
    if carrier is not None:
        yield f"CARRIER: {carrier}"
    yield f"FLIGHTS: {figures.flights}"
    yield f"DELAYED: {figures.delayed_flights}"
    yield f"REROUTED: {figures.rerouted_flights}"
    yield f"MAXIMUM DELAY: {figures.longest_delay_minutes:g}"
    yield f"AVERAGE DELAY: {figures.average_delay_minutes:.1f}"
    yield "TIMES ARE DDHHMM UTC. DELAY IS IN MINUTES."


def _scenario_lines(problem: solver.Problem, stage: solver.Stage) -> Iterator[str]:
    """A stage that is none of the problem's scenarios is a clearance that was asked about."""
    if stage.time is None:
        return
    own = (_stamp(stage.time), stage.id, stage.after, stage.probability)
    gives_rates = any(
        each.rates and (_stamp(each.time), each.id, each.after, each.probability) == own
        for each in problem.scenarios
    )
    if stage.id or gives_rates:
        yield f"SCENARIO: {stage.id or BLANK}"
    if stage.after:
        yield f"AFTER SCENARIO: {stage.after}"
    yield f"{'KNOWN' if gives_rates else 'CLEARED'} AT: {_stamp(stage.time)}"


def _row(flight: solver.Flight, row: solver.Disposition, names_fcas: bool) -> tuple[str, ...]:
    turn = f" TURN {_stamp(row.divert_time)}" if row.divert_time else ""
    if row.filing and row.filing.turn_point:
        turn += f" AT {row.filing.turn_point}"
    if row.filing and row.filing.rejoin_point:
        turn += f" REJOIN {row.filing.rejoin_point}"
    entries = (f"{e.fca_id}/" * names_fcas + _stamp(e.time) for e in row.entries)
    return (
        flight.id,
        flight.origin or BLANK,
        flight.destination or BLANK,
        _stamp(row.departure),
        ",".join(entries) or BLANK,
        f"{row.ground_delay_minutes:g}",
        "Y" if row.exempt else BLANK,
        "PRIMARY" if row.alternate_id is None else f"ALT {row.alternate_id}{turn}",
    )


def _stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%d%H%M}"
