"""Comparing the plan in force with a plan that would replace it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import solver
from solver.operations.revision.changes import Change, changes_between


@dataclass(frozen=True)
class IssuedPlan:
    """A plan's initial `dispositions`, and the scheduled departure of every flight, by id."""

    dispositions: Sequence[solver.Disposition]
    scheduled_departures: Mapping[str, datetime]

    @property
    def departures(self) -> dict[str, datetime]:
        """Each flight's controlled departure, or its scheduled one if it is unaffected."""
        controlled = {row.flight_id: row.departure for row in self.dispositions}
        return {**self.scheduled_departures, **controlled}


def list_changes(current: IssuedPlan, candidate: IssuedPlan) -> list[Change]:
    """Return the changes from `current` to `candidate`. A flight that it lacks is cancelled."""
    kept = candidate.departures
    removed = [flight_id for flight_id in current.departures if flight_id not in kept]
    return changes_between(current.dispositions, candidate.dispositions, removed)


def find_moved_departures(
    current: IssuedPlan, candidate: IssuedPlan, now: datetime | None
) -> list[str]:
    """Return the ids of the flights whose history before `now` differs between the two plans.

    Such a flight has departed or turned in one plan, and has another time or route in the other.
    """
    if now is None:
        return []
    flown, planned = _get_histories(current, now), _get_histories(candidate, now)
    controlled_ids = {row.flight_id for row in (*current.dispositions, *candidate.dispositions)}
    return [
        flight_id
        for flight_id, history in flown.items()
        if flight_id in controlled_ids and history != planned.get(flight_id)
    ]


def find_restored_flights(
    current: IssuedPlan, candidate: IssuedPlan, cancelled_ids: Collection[str]
) -> list[str]:
    """Return those of `cancelled_ids` that `candidate` has and `current` does not."""
    return sorted((candidate.departures.keys() - current.departures.keys()) & set(cancelled_ids))


def _get_histories(plan: IssuedPlan, now: datetime) -> dict[str, tuple[object, ...] | None]:
    """Return each flight's departure, alternate and turn before `now`; None if on the ground."""
    routes = {
        row.flight_id: (row.alternate_id, turn if turn and turn < now else None)
        for row in plan.dispositions
        for turn in [row.divert_time]
    }
    return {
        flight_id: (departure, *routes.get(flight_id, (None, None))) if departure < now else None
        for flight_id, departure in plan.departures.items()
    }
