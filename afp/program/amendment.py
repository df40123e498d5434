"""What a revision or a substitution records about its parent, which may later be deleted."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

from pydantic import Field, TypeAdapter

import solver
from solver.operations.revision.changes import Change, changes_between
from solver.operations.substitution.substituting import OpenSlot

DEFAULT_FREEZE_MINUTES = 30.0
"""The FAA exempts flights within 45 minutes of take-off, which is about 30 before the gate time."""


@dataclass(frozen=True)
class ClearedFca:
    """An FCA whose weather was recorded to have cleared at `time`, to `rate` entries an hour."""

    fca_id: str | None
    time: datetime
    rate: float


@dataclass(frozen=True)
class Amendment:
    """How a program was derived from its parent. It is stored as JSON with the job's request.

    Attributes:
        before: The parent's initial dispositions.
        cancelled: The ids of the flights that this change cancelled.
        freeze_minutes: The freeze that applied, which is the default for the next change.
        open_slots: The slots that substitutions have vacated and not yet filled.
        has_updates: Whether anything but the planning time changed. It is stored as `has_news`.
        scenario: The number, in the parent's plan, of the scenario that came true, if one did.
        is_flight_update: Whether it is a revision that only reported on flights.
        summary: What it recorded, in a sentence that names no flight.
        cleared: The FCAs that it or its ancestors recorded as cleared.
        off_schedule_flights: The ids of the flights that it reported to have left more than
            5 minutes off their controlled departure.
        is_substitution: False for a revision. It is stored as the job's `kind`.
        carrier: The carrier that made the substitution, as its flights name it.
    """

    before: tuple[solver.Disposition, ...] = ()
    cancelled: tuple[str, ...] = ()
    freeze_minutes: float = DEFAULT_FREEZE_MINUTES
    open_slots: tuple[OpenSlot, ...] = ()
    has_updates: Annotated[bool, Field(alias="has_news")] = True
    scenario: int | None = None
    is_flight_update: bool = False
    summary: str | None = None
    cleared: tuple[ClearedFca, ...] = ()
    off_schedule_flights: tuple[str, ...] = ()
    is_substitution: Annotated[bool, Field(exclude=True)] = False
    carrier: Annotated[str | None, Field(exclude=True)] = None

    @property
    def has_locked_all(self) -> bool:
        """Whether the change locked every flight, so that only the recourse was left to plan."""
        return self.is_substitution or self.is_flight_update or not self.has_updates

    def as_json(self) -> object:
        return _STORED.dump_python(self, mode="json", by_alias=True)

    def changes_to(self, initial: solver.Stage) -> list[Change]:
        return changes_between(self.before, initial.dispositions, self.cancelled)


_STORED = TypeAdapter(Amendment)


def parse_amendment(stored: object, fca_id: str | None) -> Amendment:
    """Return the amendment whose `as_json` is `stored`. `fca_id` is that of the job's only FCA."""
    amendment = _STORED.validate_python(stored or {})
    return replace(amendment, before=tuple(_with_entry(row, fca_id) for row in amendment.before))


def _with_entry(row: solver.Disposition, fca_id: str | None) -> solver.Disposition:
    """An amendment that was stored in format 1 has each `fca_time`, but no `entries`."""
    if row.entries or row.fca_time is None:
        return row
    return replace(row, entries=(solver.Entry(fca_id, row.fca_time),))
