"""What an explanation holds. Field names are those of the HTTP response."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from solver.plan import Entry

ChoiceKind = Literal[
    "given",
    "earliest_slot",
    "schedule_order_slot",
    "first_free_slot",
    "alternate",
    "cheapest_slot",
    "held_alternate",
    "unchanged",
    "hybrid",
    "best_other",
]
Obstacle = Literal[
    "exempt",
    "departed",
    "locked",
    "slot_full",
    "slot_needed_in_recourse",
    "resource_full",
    "reroute_off",
    "max_delay_minutes",
    "max_minutes_behind_schedule_order",
    "max_carrier_cost_ratio",
    "before_scenario",
    "protected_scenario",
]


@dataclass(frozen=True, slots=True)
class Choice:
    """A disposition that a flight got, or might have got, in the explained stage.

    Attributes:
        kind: Why it is listed.
        alternate_id: The alternate that it flies, or None for the primary route.
        departure: The controlled departure time.
        fca_time: The time of the first of `entries`, or None if there are none.
        ground_delay_minutes: From the scheduled departure to the controlled one.
        extra_air_minutes: Minutes in the air beyond the primary route's.
        cost: What it costs if no later scenario comes true.
        expected_cost: Given the stage, with its best recourse, and without airborne holding. None
            if there is an obstacle.
        obstacle: What rules it out, if anything does.
        entries: Its entries into FCAs, in time order.
        holding_minutes: The airborne holding that it adds to the stage. None if there is an
            obstacle, or the flight could not be moved.
        expected_holding_cost: The expected cost of the holding that it adds, given the stage. None
            when `holding_minutes` is.
        fca_id: The FCA at which it has no slot, or adds the most holding.
        scenario_id: The scenario in which that happens. None in the initial plan.
        detail: The obstacle or the holding in words, as a clause with no capital or full stop.
        resource_id: The full resource that rules it out, if any.
        divert_time: When it turns onto a hybrid. None on other routes.
        is_best_other: Whether it has the least expected cost, holding included, of all the
            flight's feasible choices other than the given one.
    """

    kind: ChoiceKind
    alternate_id: str | None
    departure: datetime
    fca_time: datetime | None
    ground_delay_minutes: float
    extra_air_minutes: float
    cost: float
    expected_cost: float | None
    obstacle: Obstacle | None
    entries: tuple[Entry, ...] = ()
    holding_minutes: float | None = None
    expected_holding_cost: float | None = None
    fca_id: str | None = None
    scenario_id: str | None = None
    detail: str | None = None
    resource_id: str | None = None
    divert_time: datetime | None = None
    is_best_other: bool = False


@dataclass(frozen=True, slots=True)
class Contest:
    """The demand for one window of an FCA or a resource in the explained stage.

    Attributes:
        kind: The first choice that enters this window.
        start: When the window opens.
        capacity: Its slots, less any that the FCA keeps in reserve.
        due: The flights that are due in it.
        wanted_by: Those flights, the ones in it, and the ones due earlier that wait until later.
        held_by: The ids of the flights that enter it, with any unaffected ones after the recovery.
        fca_id: The FCA's `id`, which is None if the problem's only FCA has none.
        end: When the window closes.
        resource_id: The resource's `id`. None for a window of an FCA.
    """

    kind: ChoiceKind
    start: datetime
    capacity: int
    due: int
    wanted_by: int
    held_by: tuple[str, ...]
    fca_id: str | None = None
    end: datetime | None = None
    resource_id: str | None = None


@dataclass(frozen=True, slots=True)
class Why:
    """Why one flight got its disposition in one stage: the initial plan, a scenario or a clearance.

    Attributes:
        summary: The reason, in a few sentences.
        cost: What the flight costs if no later scenario comes true.
        expected_cost: Its cost over the stage and its descendants, given that the stage is reached.
        choices: What it was given, then its other choices.
        slots: The demand for each FCA window that those choices enter, in time order.
        resource_slots: The same for each full resource window that they enter.
        scenario_id: The `id` of the explained scenario, if it has one.
        scenario_time: When that scenario or clearance becomes known. None for the initial plan.
    """

    summary: str
    cost: float
    expected_cost: float
    choices: tuple[Choice, ...]
    slots: tuple[Contest, ...]
    resource_slots: tuple[Contest, ...] = ()
    scenario_id: str | None = None
    scenario_time: datetime | None = None
