"""The bodies of a revision and of a substitution.

The classes named `...News` hold updates. Their names are published in the OpenAPI document, where
generated clients depend on them.
"""

from typing import Annotated

from pydantic import ConfigDict, Field

from afp.schema.fields import Amount, Feet, Identifier, PositiveAmount, StrictModel, Text, Time
from afp.schema.flight import MAX_RESOURCES_WITH_TIPS, Flight
from afp.schema.geojson import Shape
from afp.schema.request import (
    MAX_AIRPORTS,
    MAX_FLIGHTS,
    Airport,
    Clearance,
    Costs,
    Headings,
    Options,
    ReducedRate,
    Scenarios,
    Scope,
    SupersededRate,
)
from solver.validation.limits import MAX_AFFECTED_FLIGHTS, MAX_FCAS, MAX_SCENARIOS

Cancelled = Annotated[list[Identifier], Field(max_length=MAX_FLIGHTS)]


class FcaNews(StrictModel):
    """Updates to an FCA. A field that is left out keeps its value."""

    id: Text | None = None
    """Its name."""
    start: Time | None = None
    """If given, it must equal the parent's, because slots are counted from it."""
    end: Time | None = None
    """Rate steps at or after a new end are dropped, as are scenarios after the latest end."""
    reduced_rate: ReducedRate | None = None
    """A number applies from `planning_time` on. Steps replace the rates from their first on."""
    cleared_rate: Amount | None = None
    """If absent, and the parent's equalled its `nominal_rate`, it follows `nominal_rate`."""
    nominal_rate: PositiveAmount | None = None
    """Entries an hour from `end` onward."""
    recovery_minutes: Amount | None = None
    """Flights due up to this many minutes after `end` are still controlled."""
    computed_recovery_minutes: Amount | None = None
    """Ignored, so that an FCA of the parent's explicit form can be sent back."""
    window_minutes: PositiveAmount | None = None
    """If given, it must equal the parent's, because flights have places in its windows."""
    reserve_rate: ReducedRate | None = None
    """Places an hour that are kept for unscheduled flights, given as `reduced_rate` is."""
    superseded_rates: Annotated[list[SupersededRate], Field(max_length=MAX_SCENARIOS)] | None = None
    """If given, it must equal the parent's."""
    airport: Identifier | None = None
    """If given, it must equal the parent's."""
    scope: Scope | None = None
    """If given, it must equal the parent's."""
    geometry: Shape | None = None
    """If given, it must equal the parent's, because flights have departed on routes around it."""
    headings: Headings | None = None
    """If given, it must equal the parent's."""
    floor_ft: Feet | None = None
    """If given, it must equal the parent's."""
    ceiling_ft: Feet | None = None
    """If given, it must equal the parent's."""


class NamedFcaNews(FcaNews):
    """Updates to the FCA with this `id`, or a new FCA with all the fields that a request gives."""

    id: Identifier
    """One of the parent's FCAs, or a new name."""


class FlightNews(Flight):
    """A new flight, or a known `id` with the fields that change. Null removes a field."""

    departure: Time | None = None  # type: ignore[assignment]
    """Scheduled departure, with a UTC offset. A new flight needs one."""


class ResourceNews(StrictModel):
    """A new rate for one of the parent's resources."""

    id: Identifier
    rate: Amount
    """Entries an hour left for rerouted flights."""


class RevisionRequest(StrictModel):
    """The current time, and the updates since the parent job was planned."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "planning_time": "2026-07-01T18:05:00Z",
                    "freeze_minutes": 10,
                    "fca": {"reduced_rate": 4},
                    "cancelled": ["AA301-STL"],
                }
            ]
        }
    )

    planning_time: Time | None = None
    """The current time. Flights that the parent's plan has departing earlier have departed.

    It is required, unless `scenario` or `cleared_at` is given: then it defaults to that time.
    """
    scenario: Identifier | Annotated[int, Field(ge=0)] | None = None
    """The scenario that came true: its `id`, or its number in the plan.

    Its rates and dispositions become the facts, and its subtree becomes the forecast.
    """
    cleared_at: Time | None = None
    """In place of `scenario`: when the weather cleared, whether or not that was forecast."""
    cleared_rate: Amount | None = None
    """Entries an hour from `cleared_at` on. Each FCA's own `cleared_rate` if absent."""
    cleared_fcas: list[Identifier] = Field(default_factory=list, max_length=MAX_FCAS)
    """The FCAs that cleared at `cleared_at`. All of them if there are none."""
    freeze_minutes: Amount | None = None
    """Flights due to depart within this many minutes of `planning_time` keep their disposition.

    If absent, it is the parent's, and 30 at first.
    """
    replan: bool = False
    """If true, every flight that is free to move is planned again, as with a change of rates.

    Otherwise a body that only reports on flights is a flight update, which delays no other flight.
    """
    name: Text | None = None
    """A label for the job. If absent, the parent's, with this job's number and time."""
    comment: Text | None = None
    """Why the change was made, for the timeline."""
    fca: FcaNews = Field(default_factory=FcaNews)
    fcas: list[NamedFcaNews] = Field(default_factory=list, max_length=MAX_FCAS)
    """Updates to FCAs, by `id`, and FCAs to add."""
    airports: dict[Identifier, Airport] = Field(default_factory=dict, max_length=MAX_AIRPORTS)
    """Airports to add, by code."""
    clearance: Annotated[list[Clearance], Field(max_length=MAX_SCENARIOS)] | None = None
    """With `scenarios`, a new forecast. If both are absent, what is left of the parent's."""
    scenarios: Scenarios | None = None
    """A new tree. With `clearance`, it replaces the parent's whole forecast."""
    cancelled: Cancelled = Field(default_factory=list)
    """Ids of flights that will not fly."""
    not_departed: list[Identifier] = Field(default_factory=list, max_length=MAX_FLIGHTS)
    """Ids of flights that missed their departures. They are planned again, unless cancelled."""
    flights: list[FlightNews] = Field(default_factory=list, max_length=MAX_FLIGHTS)
    """Flights to add or change."""
    resources: list[ResourceNews] = Field(default_factory=list, max_length=MAX_RESOURCES_WITH_TIPS)
    costs: Costs = Field(default_factory=Costs)
    """Only the fields given change."""
    options: Options = Field(default_factory=Options)
    """Only the fields given change. Null removes a limit."""

    @property
    def is_flight_update(self) -> bool:
        """False for a replan: one that is asked for, or follows from a change to the program."""
        # An empty forecast is a change, but any other empty list or object is none.
        values = self.scenario, self.cleared_at, self.cleared_rate, self.clearance, self.scenarios
        collections = self.cleared_fcas, self.fcas, self.airports, self.resources
        has_fields = any(part.model_fields_set for part in (self.fca, self.costs, self.options))
        has_values = any(value is not None for value in values)
        return not (self.replan or has_values or has_fields or any(collections))


class SlotMove(StrictModel):
    """One flight takes another's slot."""

    flight_id: Identifier
    """The flight that moves.

    It keeps its alternate if that enters an FCA at which the other flight has a place, and
    otherwise returns to its primary route.
    """
    slot_of: Identifier
    """The flight whose slot it takes, which must also move or have been cancelled."""
    open_at: Time | None = None
    """To take an open slot instead: its `time`, with its `given_up_by` as `slot_of`."""


class SubstitutionRequest(StrictModel):
    """One carrier's changes to its own slots. Either all of them are made, or none."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"compress": True}]})

    carrier: Text | None = None
    """The carrier that owns every flight named. It may be left out if you only compress."""
    swaps: list[Annotated[list[Identifier], Field(min_length=2, max_length=2)]] = Field(
        default_factory=list, max_length=MAX_AFFECTED_FLIGHTS
    )
    """Pairs of flights that trade slots."""
    moves: list[SlotMove] = Field(default_factory=list, max_length=MAX_AFFECTED_FLIGHTS)
    cancelled: Cancelled = Field(default_factory=list)
    """Ids of flights that will not fly. The carrier keeps their slots."""
    compress: bool = False
    """If true, later flights then move up into the open slots, those of a slot's owner first."""
    own_slots_only: bool = False
    """If true, `compress` fills only `carrier`'s open slots. It is always so for a carrier key."""
    planning_time: Time | None = None
    """The current time. The parent's if absent."""
    freeze_minutes: Amount | None = None
    """Flights due to depart within this many minutes cannot be moved. The parent's if absent."""
    name: Text | None = None
    """A label for the job. If absent, the parent's, with this job's number and time."""
    comment: Text | None = None
    """Why the change was made, for the timeline."""
