"""Planning a program over ranges of values, with a row of metrics for each plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import solver
from afp.program.changes import apply_changes
from afp.program.model import Program
from afp.schema.errors import RequestError
from afp.schema.explicit_form import Json
from afp.schema.request import DEFAULT_FCA_ID
from solver.errors import nest_error
from solver.problem import with_options
from solver.verification.constraints import Constraints

Point = dict[str, float | None]
Planner = Callable[[Point, Program], solver.Plan | str]
"""Returns the plan of a point's program, or the code of the error for which it has none."""

_TOTALS = ("status", "expected_cost", "expected_ground_delay_minutes", "expected_extra_air_minutes")
_HOLDING = "expected_holding_minutes"
_INITIAL = ("reroutes", "longest_delay_minutes")
_TIMEOUT = ("gap", "time_limit_reached")
_FAIRNESS = (
    *("most_minutes_behind_schedule_order", "highest_carrier_cost_ratio"),
    *("price", "price_percent"),
)


def run_sweep(
    program: Program,
    axes: Mapping[str, Sequence[float | None]],
    neutral: Point,
    fca_ids: Sequence[str],
    planner: Planner,
) -> list[Json]:
    """Plan every combination of the axes' values.

    The fairness options, which `neutral` names, must be the last axes and start with their neutral
    values. Then each baseline is planned before the rows that are priced against it. A swept
    `reduced_rate` is that of each FCA in `fca_ids`, which may be empty if there is only one.

    Raises:
        RequestError: Some combination is not valid. Nothing has then been solved.
    """
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    variants = [_build_variant(program, point, fca_ids) for point in points]
    priced = {name: value for name, value in neutral.items() if name in axes}
    rows, baseline = [], None
    for point, variant in zip(points, variants, strict=True):
        plan, cost = planner(point, variant), None
        metrics = {"status": plan} if isinstance(plan, str) else _compute_metrics(plan)
        # After a timeout, a price would measure the unfinished search, not the option.
        if priced and not isinstance(plan, str) and not plan.time_limit_reached:
            cost = _compute_linear_cost(variant, plan)
        if priced.items() <= point.items():
            baseline = cost
        if cost is not None and baseline is not None:
            price = round(cost - baseline, 6) + 0.0
            percent = round(100 * price / baseline, 4) if baseline else None
            metrics |= {"price": price, "price_percent": percent}
        rows.append(metrics)
    columns = (
        *_TOTALS,
        *(() if program.costs.holding_per_minute is None else (_HOLDING,)),
        *_INITIAL,
        *(_FAIRNESS if priced else ()),
        *(_TIMEOUT if any(row.get("time_limit_reached") for row in rows) else ()),
    )
    return [
        p | {name: row.get(name) for name in columns} for p, row in zip(points, rows, strict=True)
    ]


def format_point(point: Point) -> str:
    """Return text such as "reduced_rate 20, cost_ratio 3"."""
    return ", ".join(f"{name} {'none' if v is None else f'{v:g}'}" for name, v in point.items())


def _build_variant(program: Program, point: Point, fca_ids: Sequence[str]) -> Program:
    options: Json = {"ignore_later_flights": program.options.ignore_later_flights} | point
    changes: Json = {"options": options}
    if (ratio := options.pop("cost_ratio", None)) is not None:
        changes["costs"] = {"air_per_minute": program.costs.ground_per_minute * ratio}
    if (rate := options.pop("reduced_rate", None)) is not None:
        # A number alone would hold only from the planning time.
        changes["fcas"] = [
            {"id": fca.id or DEFAULT_FCA_ID, "reduced_rate": [{"from": fca.start, "rate": rate}]}
            for fca in program.fcas
            if not fca_ids or fca.id in fca_ids
        ]
    try:
        return apply_changes(program, changes)
    except RequestError as error:
        owner = f"With {format_point(point)}"
        errors = [nest_error(replace(each, pointer=""), "", owner) for each in error.faults]
        raise RequestError(errors) from None


def _compute_metrics(plan: solver.Plan) -> Json:
    minutes_behind = (setback.minutes_behind_schedule_order for setback in plan.fairness.worst_off)
    ratios = (share.cost_ratio for share in plan.fairness.carriers)
    return {name: getattr(plan, name) for name in (*_TOTALS, *_TIMEOUT)} | {
        _HOLDING: _compute_expected_holding(plan),
        "reroutes": plan.initial.secondary_flights,
        "longest_delay_minutes": plan.fairness.longest_delay_minutes,
        "most_minutes_behind_schedule_order": max(minutes_behind, default=0.0),
        "highest_carrier_cost_ratio": max((r for r in ratios if r is not None), default=None),
    }


def _compute_expected_holding(plan: solver.Plan) -> float:
    return round(
        float(sum(s.probability * s.holding_minutes for s in (plan.initial, *plan.scenarios))), 8
    )


def _compute_linear_cost(program: Program, plan: solver.Plan) -> float:
    """Return the expected cost at a delay_exponent of 1. Other exponents have other units."""
    constraints = Constraints(with_options(program, delay_exponent=1))

    def compute_cost(row: solver.Disposition) -> float:
        affected = constraints.affected[row.flight_id]
        route = affected.alternate(row.alternate_id)
        flown = constraints.route_cost(route, row.extra_air_minutes) if route else 0.0
        return affected.flight.cost_weight * (
            constraints.delay_cost(row.ground_delay_minutes) + flown
        )

    stages = (plan.initial, *plan.scenarios)
    flown = sum(stage.probability * sum(map(compute_cost, stage.dispositions)) for stage in stages)
    return flown + (program.costs.holding_per_minute or 0) * _compute_expected_holding(plan)
