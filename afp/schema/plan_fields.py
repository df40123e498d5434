"""The scalar fields of a plan's records, which are the columns of tables and exports."""

from dataclasses import fields

import solver


def scalar_fields(kind: type, *nested: str) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.name not in nested)


PLAN_PARTS = ("initial", "scenarios", "unaffected", "fairness", "resources")
PLAN_FIGURES = scalar_fields(solver.Plan, *PLAN_PARTS)
FAIRNESS_FIGURES = scalar_fields(solver.Fairness, "carriers", "worst_off")
STAGE_FIGURES = scalar_fields(
    solver.Stage, "time", "dispositions", "id", "after", "holding", "advisory"
)
DISPOSITION_FIELDS = scalar_fields(solver.Disposition, "entries", "filing")
FILING_FIELDS = scalar_fields(solver.Filing)
