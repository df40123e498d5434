"""Selecting one stage of a plan: a scenario, or a clearance at any time."""

from dataclasses import dataclass
from datetime import datetime

import solver


@dataclass(frozen=True)
class StageChoice:
    """Which stage is asked for. With no scenario and no time, it is the initial plan.

    Attributes:
        scenario: A scenario's id, or else its number.
        cleared_at: The time of a clearance, whether or not it was forecast.
        cleared_rate: Entries an hour from then. None is each FCA's own `cleared_rate`.
        fca_ids: The FCAs that clear. With none, all do.
    """

    scenario: str | None = None
    cleared_at: datetime | None = None
    cleared_rate: float | None = None
    fca_ids: tuple[str, ...] = ()


INITIAL_PLAN = StageChoice()


@dataclass(frozen=True)
class SelectedStage:
    """A scenario or a clearance that a `StageChoice` selects.

    Attributes:
        stage: Its dispositions and metrics.
        number: Its index in the plan's scenarios. None for a clearance that the forecast lacks.
        choice: The parameters that selected it.
    """

    stage: solver.Stage
    number: int | None
    choice: StageChoice
