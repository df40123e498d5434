"""A whole plan as CSV or as a workbook."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from operator import attrgetter
from typing import Any

import solver
from afp.analysis.changes import change_between
from afp.analysis.stages import SelectedStage
from afp.exports.spreadsheet import csv_bytes
from afp.program.carriers import flights_of_carrier
from afp.schema.conversion import parse_problem
from afp.schema.plan_fields import (
    DISPOSITION_FIELDS,
    FILING_FIELDS,
    PLAN_FIGURES,
    STAGE_FIGURES,
    scalar_fields,
)

MAX_WORKBOOK_ROWS = 100_000
"""A larger workbook takes minutes to write, so its scenarios list only the flights that change."""
LONGEST_SHEET_NAME = 31
"""In UTF-16 code units, as Excel counts them."""

_STAGE_METRICS = tuple(name for name in STAGE_FIGURES if name != "holding_minutes")
_DECIDED = tuple(name for name in DISPOSITION_FIELDS if name != "flight_id")
FLIGHT_COLUMNS = (
    *("flight_id", "carrier", "origin", "destination", "scheduled_departure"),
    *(*_DECIDED, "change"),
)
FILING_COLUMNS = ("route_source", "route_code", "route_string", "turn_point", "rejoin_point")
_CHANGE = FLIGHT_COLUMNS.index("change")
_scheduled = attrgetter("id", "carrier", "origin", "destination", "departure")
_decided = attrgetter(*_DECIDED)
_filing = attrgetter(*FILING_FIELDS)
_NOT_XML = re.compile("[\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\ufffe\uffff]")

Row = Sequence[Any]


def _filing_cells(filing: solver.Filing | None) -> Row:
    """The cells of FILING_COLUMNS."""
    return _filing(filing) if filing else (None,) * len(FILING_COLUMNS)


class _Tables:
    """The headers and rows that the CSV and the workbook share.

    Attributes:
        flights: The flights to list, by id, whether affected or not.
        stages: Each stage with its name, in the plan's order, then any selected clearance that
            the forecast does not list.
        selected_name: The name of the selected stage, if there is one.
        clearance_parameters: The `cleared_rate` and `cleared_fca_ids` that selected it.
        flight_columns: The header of `flight_rows`, with a column for each of the request's `fcas`,
            and FILING_COLUMNS if any of its routes has a `filing`.
        scenario_columns: The header of `scenario_cells`.
    """

    def __init__(
        self,
        document: bytes,
        plan: solver.Plan,
        carrier: str | None,
        selected: SelectedStage | None,
    ) -> None:
        problem, self._plan = parse_problem(document), plan
        self.flights = flights_of_carrier(problem, carrier)
        self._fca_ids = [fca.id for fca in problem.fcas]
        self._holding_at = self._fca_ids if problem.costs.holding_per_minute else []
        scenarios = ((f"scenario {number}", stage) for number, stage in enumerate(plan.scenarios))
        self.stages = [("initial", plan.initial), *scenarios]
        self.selected_name: str | None = None
        self.clearance_parameters: dict[str, Any] = {}
        if selected:
            if selected.number is None:
                # The forecast's stages already have probabilities that sum to 1.
                self.stages.append(("clearance", replace(selected.stage, probability=0.0)))
            self.selected_name = self.stages[
                -1 if selected.number is None else selected.number + 1
            ][0]
            self.clearance_parameters = {
                "cleared_rate": selected.choice.cleared_rate,
                "cleared_fca_ids": ",".join(selected.choice.fca_ids) or None,
            }
        self._has_filings = any(
            each.filing or any(route.filing for route in each.alternates)
            for each in problem.flights
        )
        self.flight_columns = (
            *FLIGHT_COLUMNS,
            *(f"entry_{name}" for name in self._fca_ids),
            *(FILING_COLUMNS if self._has_filings else ()),
        )
        self.scenario_columns = (
            *("scenario_id", "after", "stage_holding_minutes"),
            *(f"stage_holding_minutes_{name}" for name in self._holding_at),
        )

    def listed(self, stage: solver.Stage) -> list[solver.Disposition]:
        return [row for row in stage.dispositions if row.flight_id in self.flights]

    def flight_rows(self, stage: solver.Stage, hybrid_as: str = "diverted") -> Iterator[Row]:
        """`hybrid_as` is the `change` of a flight that is put on a hybrid."""
        for first, row in zip(self.listed(self._plan.initial), self.listed(stage), strict=True):
            change = change_between(first, row)
            entries = {entry.fca_id: entry.time for entry in row.entries}
            yield (
                *_scheduled(self.flights[row.flight_id]),
                *(*_decided(row), hybrid_as if change == "diverted" else change),
                *map(entries.get, self._fca_ids),
                *(_filing_cells(row.filing) if self._has_filings else ()),
            )

    def scenario_cells(self, stage: solver.Stage) -> Row:
        holding = {each.fca_id: each.holding_minutes for each in stage.holding}
        by_fca = (holding.get(name, 0.0) for name in self._holding_at)
        return (stage.id, stage.after, stage.holding_minutes, *by_fca)

    def get_selection_cells(self, stage_name: str) -> dict[str, Any]:
        """Return a stage's cells by column, which mark the selected stage. Empty if none is."""
        if self.selected_name is None:
            return {}
        is_selected = stage_name == self.selected_name
        parameters = self.clearance_parameters
        return {"selected": is_selected} | (
            parameters if is_selected else dict.fromkeys(parameters)
        )


def plan_csv(
    document: bytes,
    plan: solver.Plan,
    carrier: str | None = None,
    selected: SelectedStage | None = None,
) -> bytes:
    """One row for each flight in each stage."""
    tables, fixed = _Tables(document, plan, carrier, selected), len(FLIGHT_COLUMNS)
    # The columns that every plan has come before those that depend on its FCAs.
    header = (*FLIGHT_COLUMNS, *tables.scenario_columns, *tables.flight_columns[fixed:])
    rows = (
        (name, stage.time, stage.probability, *row[:fixed], *scenario, *row[fixed:], *selection)
        for name, stage in tables.stages
        for scenario in [tables.scenario_cells(stage)]
        for selection in [tuple(tables.get_selection_cells(name).values())]
        for row in tables.flight_rows(stage)
    )
    selection_columns = tables.get_selection_cells("initial")
    return csv_bytes(("stage", "cleared_at", "probability", *header, *selection_columns), rows)


def plan_workbook(
    document: bytes,
    plan: solver.Plan,
    carrier: str | None = None,
    selected: SelectedStage | None = None,
) -> bytes:
    """A sheet for each stage, then a summary, the totals, the carriers and unaffected flights."""
    from openpyxl import Workbook

    book, tables = Workbook(write_only=True), _Tables(document, plan, carrier, selected)
    whole = len(tables.stages) * len(tables.listed(plan.initial)) <= MAX_WORKBOOK_ROWS
    for name, stage in tables.stages:
        rows = tables.flight_rows(stage, hybrid_as="hybrid")
        is_complete = whole or name in ("initial", tables.selected_name)
        listed = (row for row in rows if is_complete or row[_CHANGE])
        _add_sheet(book, _sheet_name(name, stage.id), tables.flight_columns, listed)
        if name == tables.selected_name:
            book.active = len(book.worksheets) - 1
    metrics = [name for name in PLAN_FIGURES if name != "time_limit_reached"]
    metrics.insert(metrics.index("gap") + 1, "time_limit_reached")
    summary = [
        *((name, getattr(plan, name)) for name in metrics),
        ("times", "UTC"),
        ("scenario sheets", "every affected flight" if whole else "only the flights that change"),
        *asdict(plan.initial.advisory).items(),
    ]
    carriers = {flight.carrier for flight in tables.flights.values()}
    if selected:
        summary.append(("selected stage", tables.selected_name))
    if carrier is not None:
        summary.append(("flights listed", f"{min(map(str, carriers))} only; totals are for all"))
    _add_sheet(book, "Summary", ("figure", "value"), summary)
    figures = attrgetter("time", *_STAGE_METRICS)
    _add_sheet(
        book,
        "Stages",
        (
            "stage",
            "cleared_at",
            *_STAGE_METRICS,
            "sheet",
            *tables.scenario_columns,
            *tables.get_selection_cells("initial"),
        ),
        (
            (
                name,
                *figures(stage),
                _sheet_name(name, stage.id),
                *tables.scenario_cells(stage),
                *tables.get_selection_cells(name).values(),
            )
            for name, stage in tables.stages
        ),
    )
    for title, kind, records in (
        (
            "Carriers",
            solver.CarrierShare,
            [s for s in plan.fairness.carriers if s.carrier in carriers],
        ),
        (
            "Unaffected",
            solver.Unaffected,
            [u for u in plan.unaffected if u.flight_id in tables.flights],
        ),
    ):
        _add_sheet(book, title, scalar_fields(kind), map(attrgetter(*scalar_fields(kind)), records))
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _sheet_name(stage_name: str, scenario_id: str | None) -> str:
    """The stage's name, which makes it unique, and as much of the scenario's id as Excel allows."""
    name = _NOT_IN_SHEET_NAME.sub("_", f"{stage_name.capitalize()} {scenario_id or ''}")
    fitting = name.encode("utf-16-le")[: 2 * LONGEST_SHEET_NAME]
    return fitting.decode("utf-16-le", errors="ignore").rstrip()


def _add_sheet(book: Any, title: str, header: Sequence[str], rows: Iterable[Row]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if isinstance(value, datetime):
            return value.replace(tzinfo=None)
        if not isinstance(value, str):
            return value
        value = _NOT_XML.sub("\ufffd", value)
        if not value.startswith(("=", "#")):
            return value
        # Left to guess, openpyxl would take =1+1 for a formula and #N/A for an error.
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"
        return text

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    for number, name in enumerate(header, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = max(len(name) + 2, 20)
    sheet.append([cell(name) for name in header])
    last_row = 1
    for row in rows:
        sheet.append([cell(value) for value in row])
        last_row += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{last_row}"
