"""A flight in a request, with its alternates and hybrids.

To add a field, declare it here and under the same name in `solver/problem.py`. Conversion,
revisions, error collection and the schedule reader all take the fields from these classes.
"""

from typing import Annotated, Literal, NotRequired

from pydantic import Field, with_config
from typing_extensions import TypedDict

from afp.schema.fields import (
    STRICT,
    Amount,
    Feet,
    FlightMinutes,
    Identifier,
    RouteString,
    StrictModel,
    Text,
    Time,
)
from afp.schema.geojson import MAX_ROUTE_POINTS, RouteOrString
from solver.validation.limits import MAX_ALTERNATES, MAX_FCAS, MAX_HYBRIDS

MAX_RESOURCES = 64
MAX_RESOURCES_WITH_TIPS = MAX_RESOURCES + 4 * MAX_FCAS
"""A whole FCA has at most four tips."""


# TypedDicts, because a request holds tens of thousands and a model is three times slower to build.
@with_config(STRICT)
class Crossing(TypedDict):
    """A route's entry into an FCA."""

    fca_id: Identifier
    """The `id` of the request's `fca`, or of one of its `fcas`."""
    minutes_to_fca: FlightMinutes
    """Minutes from the controlled departure to the entry."""


Crossings = Annotated[list[Crossing], Field(max_length=MAX_FCAS)]
PointNames = Annotated[list[Text], Field(max_length=MAX_ROUTE_POINTS)]


class Filing(StrictModel):
    """How a route is filed. A disposition that flies the route repeats it."""

    source: Literal["filed", "preferred", "cdr", "geometry"]
    """`filed` for a string that you gave, `preferred` or `cdr` for one that the FAA publishes, and
    `geometry` for a path that the planner drew, which has no string."""
    code: Identifier | None = None
    """The code of a coded departure route (CDR)."""
    route_string: RouteString | None = None
    """The route to file."""
    turn_point: Text | None = None
    """For a hybrid: where it leaves the alternate."""
    rejoin_point: Text | None = None
    """For a hybrid: where it rejoins the primary route."""


@with_config(STRICT)
class Hybrid(TypedDict):
    """A turn off the alternate onto a shorter way, once a scenario has come true."""

    divert_after_minutes: FlightMinutes
    """Minutes from departure to the turn."""
    minutes_to_fca: NotRequired[FlightMinutes | None]
    """Minutes from departure to FCA entry. With one FCA, it is the short form of `crossings`."""
    extra_minutes: FlightMinutes
    """Minutes in the air beyond the primary route's."""
    crossings: NotRequired[Crossings | None]
    """The FCAs that it enters after the turn. It keeps its alternate's crossings before that."""
    filing: NotRequired[Filing | None]
    """Where it turns and rejoins, and what to file. It is worked out on a route with names."""


class ResourceUse(StrictModel):
    """An alternate's passage through a resource."""

    resource_id: Identifier
    """The `id` of one of the request's `resources`."""
    minutes_to_resource: FlightMinutes
    """Minutes from departure to entry."""


class Alternate(StrictModel):
    """Another route that a flight may fly. Give `extra_minutes`, or else a `route`."""

    id: Identifier
    """Unique among the flight's alternates."""
    extra_minutes: FlightMinutes | None = None
    """Minutes in the air beyond the primary route's."""
    relative_cost_minutes: Amount | None = None
    """The minutes of ground delay that cost the carrier as much as flying this alternate.

    If given, it replaces the cost of `extra_minutes`.
    """
    route: RouteOrString | None = None
    """A route string or a GeoJSON LineString."""
    point_names: PointNames | None = None
    """The name of each point of `route`. It is filled in for a string or a published route."""
    uses: Annotated[list[ResourceUse], Field(max_length=MAX_RESOURCES_WITH_TIPS)] | None = None
    """Resources on the way. If absent, worked out from `route` and the resources' geometry."""
    hybrids: Annotated[list[Hybrid], Field(max_length=MAX_HYBRIDS)] | None = None
    """Turns back through an FCA. If absent, worked out from `route` and the FCAs' geometry."""
    crossings: Crossings | None = None
    """The FCAs that it enters. If absent, worked out from `route` and the FCAs' geography."""
    filing: Filing | None = None
    """What to file. It is filled in for a route string or a published route."""
    source: Literal["geometry", "cdr"] | None = None
    """Set if the planner proposed it: `cdr` for a coded departure route. Absent for your own."""


class Issued(StrictModel):
    """The disposition that an earlier plan gave the flight. Revisions fill this in."""

    departure: Time
    """The controlled departure."""
    alternate_id: Identifier | None = None
    """The alternate that it was given; absent for the primary route."""
    locked: bool = False
    """If true, the flight keeps this disposition even if it has not yet departed."""
    hybrid_index: Annotated[int, Field(ge=0, lt=MAX_HYBRIDS)] | None = None
    """If a scenario that came true gave it a hybrid, its index in the alternate's `hybrids`."""
    over_capacity: bool | None = None
    """If true, a committed flight flies as issued in every stage, even where it has no place."""
    branch_cost: Annotated[float, Field(ge=0)] | None = None
    """Its expected cost in the earlier plan, given the scenario that came true."""
    missed: bool | None = None
    """If true, it is still on the ground although `departure` has passed."""


class Flight(StrictModel):
    """One flight.

    Give `crossings` or, with one FCA, `minutes_to_fca`. If an FCA has a `geometry` or an `airport`,
    you may give a `route`, or an `origin` and a `destination`, instead.
    """

    id: Identifier
    """Unique in the request."""
    carrier: Text | None = None
    """The operator, for fairness and substitutions."""
    origin: Text | None = None
    """IATA or ICAO code, or a key of `airports`."""
    destination: Text | None = None
    """IATA or ICAO code, or a key of `airports`."""
    departure: Time
    """Scheduled departure, with a UTC offset."""
    earliest_departure: Time | None = None
    """It cannot leave before this. Its priority and the origin of its delay stay the schedule's."""
    actual_departure: Time | None = None
    """When it left, whatever a plan said. It must not be after `planning_time`."""
    arrival: Time | None = None
    """Scheduled arrival at the gate, with a UTC offset. It is used where an FCA is an airport."""
    minutes_to_fca: FlightMinutes | None = None
    """Minutes from departure to FCA entry on the primary route, taxiing included."""
    crossings: Crossings | None = None
    """In place of `minutes_to_fca`: the FCAs that the primary route enters. `[]` means none."""
    miss_reason: Text | None = None
    """In place of `minutes_to_fca`: why the flight does not enter the FCA."""
    max_delay_minutes: Amount | None = None
    """The longest ground delay allowed, in minutes. No limit if absent."""
    exempt: bool = False
    """If true, it flies its primary route on time, even if that exceeds the FCA's capacity."""
    exempt_by_rule: bool | None = None
    """Filled in if `exemptions` set `exempt`. A revision to its airports then decides afresh."""
    unscheduled: bool | None = None
    """If true, it is in no schedule, and each FCA on its route gives up a reserved place for it."""
    cost_weight: Amount = 1.0
    """Multiplies the flight's costs."""
    route: RouteOrString | None = None
    """The primary route, as a route string or a GeoJSON LineString. The great circle if absent."""
    point_names: PointNames | None = None
    """The name of each point of `route`. It is filled in for a string or a published route."""
    filing: Filing | None = None
    """What to file for the primary route. It is filled in for a string or a published route."""
    speed_knots: Annotated[float, Field(ge=30, le=2000)] = 450.0
    """Ground speed, in knots."""
    taxi_out_minutes: FlightMinutes = 0.0
    """Minutes from departure to take-off. It is added to times worked out from the geography."""
    taxi_in_minutes: FlightMinutes | None = None
    """Minutes from landing to `arrival`. 0 if absent."""
    altitude_ft: Feet | None = None
    """Altitude at the FCA, in feet. If absent, it counts as between the floor and the ceiling."""
    issued: Issued | None = None
    """The disposition that an earlier plan gave it."""
    alternates: Annotated[list[Alternate], Field(max_length=MAX_ALTERNATES)] | None = None
    """Ways around the FCAs. If absent, worked out from their `geometry`; `[]` means none."""

    @property
    def enters_an_fca(self) -> bool:
        """Whether the primary route is known to enter an FCA."""
        return self.minutes_to_fca is not None or bool(self.crossings)

    @property
    def says_what_it_enters(self) -> bool:
        """False if the primary route's crossings are yet to be worked out."""
        return self.enters_an_fca or self.crossings is not None or self.miss_reason is not None
