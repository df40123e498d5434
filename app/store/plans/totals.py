"""Reading a plan's totals and its initial stage, without the dispositions of its scenarios."""

import sqlalchemy as sa

from afp.analysis.diff.plans import PlanTotals, Trip
from app.store.plans import tables
from app.store.plans.reading import load_outline, load_stage
from app.store.plans.writing import STORED_PLAN_METRICS


def load_totals(connection: sa.Connection, job_key: int) -> PlanTotals:
    """Raises JobGoneError if the job has no plan."""

    plan, flights = load_outline(connection, job_key), tables.flights.c
    stages = (plan.initial, *plan.scenarios)
    holding = sum(stage.probability * stage.holding_minutes for stage in stages)
    reroutes = sum(s.probability * (s.secondary_flights + s.hybrid_flights) for s in stages)
    expected = {"expected_holding_minutes": holding, "expected_reroutes": reroutes}
    trips = sa.select(flights.flight_id, *flights[Trip._fields]).where(flights.job_key == job_key)
    return PlanTotals(
        {name: getattr(plan, name) for name in STORED_PLAN_METRICS}
        | {name: round(value, 8) for name, value in expected.items()},
        load_stage(connection, job_key, None),
        plan.fairness.carriers,
        {row[0]: Trip(*row[1:]) for row in connection.execute(trips)},
    )
