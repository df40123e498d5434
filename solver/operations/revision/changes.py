"""The differences between two initial plans, flight by flight."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from solver.operations.issued_plan import InitialPlan, initial_dispositions
from solver.plan import Disposition, Plan

ChangeKind = Literal[
    "added",
    "cancelled",
    "unaffected",
    "rerouted",
    "reverted",
    "earlier",
    "later",
    "retimed",
    "hybrid",
]


@dataclass(frozen=True, slots=True)
class Change:
    """How a flight's initial disposition differs between two plans.

    Attributes:
        flight_id: The flight's `id`.
        change: "earlier" or "later" (another departure on the same route), "rerouted" (onto an
            alternate, or from a hybrid back onto the whole of it), "reverted" (onto its primary
            route), "hybrid" (a new turn off its alternate), "retimed" (the same departure, but
            another time at an FCA), "added" (new, or newly affected), "cancelled", or "unaffected"
            (the program no longer controls it).
        before: Its disposition in the earlier plan, or None if it had none.
        after: Its disposition in the later plan, or None if it has none.
    """

    flight_id: str
    change: ChangeKind
    before: Disposition | None
    after: Disposition | None


def changes_between(
    before: InitialPlan, after: InitialPlan, cancelled: Sequence[str] | None = None
) -> list[Change]:
    """List what a revision or a substitution changed in the initial plan.

    Args:
        before: The earlier plan, or its initial dispositions.
        after: The later plan, or its initial dispositions.
        cancelled: The ids of the cancelled flights. If `after` is a Plan, they default to the
            flights that it no longer lists at all. Dispositions alone do not show whether a
            missing flight is cancelled or unaffected, so with those the default is none.

    Returns:
        The changed and added flights in the later plan's order, then the cancelled ones, then
        those that are no longer affected.
    """
    if cancelled is None:
        listed = set(_flight_ids(after))
        missing = [name for name in _flight_ids(before) if name not in listed]
        cancelled = missing if isinstance(after, Plan) else ()
    unmatched = {row.flight_id: row for row in initial_dispositions(before)}
    pairs = [(unmatched.pop(row.flight_id, None), row) for row in initial_dispositions(after)]
    changes = [
        Change(new.flight_id, kind, old, new) for old, new in pairs if (kind := _kind(old, new))
    ]
    changes += [Change(name, "cancelled", unmatched.pop(name, None), None) for name in cancelled]
    return changes + [Change(name, "unaffected", row, None) for name, row in unmatched.items()]


def _flight_ids(plan: InitialPlan) -> list[str]:
    unaffected = plan.unaffected if isinstance(plan, Plan) else ()
    affected = [row.flight_id for row in initial_dispositions(plan)]
    return affected + [flight.flight_id for flight in unaffected]


def _kind(before: Disposition | None, after: Disposition) -> ChangeKind | None:
    if before is None:
        return "added"
    if after.alternate_id != before.alternate_id:
        return "reverted" if after.alternate_id is None else "rerouted"
    if after.divert_time != before.divert_time:
        return "hybrid" if after.divert_time else "rerouted"
    if after.departure != before.departure:
        return "earlier" if after.departure < before.departure else "later"
    # An FCA that a revision adds gives a flight a new entry without changing its times.
    was, now = ({entry.fca_id: entry.time for entry in row.entries} for row in (before, after))
    has_moved = any(was[name] != now[name] for name in was.keys() & now.keys())
    is_retimed = has_moved or (len(now) <= len(was) and after.fca_time != before.fca_time)
    return "retimed" if is_retimed else None
