"""The planning request. Rules that involve several fields are checked by `solver.find_faults`."""

from typing import Annotated, Any, Literal

import orjson
from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from afp.schema.errors import LimitError
from afp.schema.fields import Amount, Feet, Identifier, PositiveAmount, StrictModel, Text, Time
from afp.schema.flight import MAX_RESOURCES, MAX_RESOURCES_WITH_TIPS, Flight
from afp.schema.geojson import Shape, read_position
from solver.problem import MIN_DEFAULT_RECOVERY_MINUTES
from solver.validation.limits import (
    MAX_DAYS,
    MAX_FCAS,
    MAX_PROGRAM_SLOTS,
    MAX_SCENARIOS,
    MAX_SECONDS,
)

MAX_FLIGHTS = 100_000
MAX_AIRPORTS = 50_000
MAX_LISTED_AIRPORTS = 5000
MAX_RATE_STEPS = 50_000
"""Over all scenarios together."""
DEFAULT_FCA_ID = "FCA"
"""The name of a request's only FCA, if it has none and something must refer to it."""
DEFAULT_TIP_RATE = 30.0
"""The rerouted flights that can pass one tip in an hour, on top of the traffic that is there.

Detours around a tip merge into one stream. At 450 knots and 15 miles in trail, which is a common
restriction on a reroute, a stream carries 30 flights an hour.
"""

EXAMPLE: dict[str, Any] = {
    "name": "Ohio valley storms",
    "fca": {
        "id": "FCAA05",
        "start": "2026-07-01T18:00:00Z",
        "end": "2026-07-01T20:00:00Z",
        "reduced_rate": 1,
        "nominal_rate": 60,
    },
    "clearance": [{"time": "2026-07-01T18:20:00Z", "probability": 0.4}],
    "flights": [
        {
            "id": "UA512-ORD",
            "carrier": "UA",
            "origin": "ORD",
            "destination": "EWR",
            "departure": "2026-07-01T18:10:00Z",
            "minutes_to_fca": 31.5,
            "alternates": [
                {
                    "id": "north",
                    "extra_minutes": 9,
                    "hybrids": [
                        {"divert_after_minutes": 12, "minutes_to_fca": 34, "extra_minutes": 2.5}
                    ],
                }
            ],
        },
        {"id": "DL88-MSP", "departure": "2026-07-01T17:45:00Z", "minutes_to_fca": 65},
        {"id": "AA301-STL", "departure": "2026-07-01T18:30:00Z", "minutes_to_fca": 40},
    ],
}


class RateStep(StrictModel):
    """A rate that holds until the next step."""

    start: Time = Field(alias="from")
    """When it begins. The first step of a `reduced_rate` begins at its FCA's `start`."""
    rate: Amount
    """Entries an hour."""


ReducedRate = Annotated[
    Annotated[Amount, Tag("<number>")]
    | Annotated[list[RateStep], Field(min_length=1, max_length=MAX_PROGRAM_SLOTS), Tag("<steps>")],
    Discriminator(lambda value: "<steps>" if isinstance(value, list) else "<number>"),
]


class SupersededRate(StrictModel):
    """A reduced rate that an FCA had until a scenario came true. Revisions fill this in."""

    until: Time
    """The time of the scenario that replaced it."""
    reduced_rate: ReducedRate
    """The rate from the FCA's `start` to its `end`, as it was forecast before then."""


class Headings(StrictModel):
    """The tracks that the program covers, clockwise from `from` to `to`, both included."""

    first: float = Field(alias="from", ge=0, le=360)
    """Degrees from true north."""
    last: float = Field(alias="to", ge=0, le=360)
    """Degrees from true north."""


AirportList = Annotated[list[Identifier], Field(min_length=1, max_length=MAX_LISTED_AIRPORTS)]
"""IATA or ICAO codes, keys of `airports`, and beginnings of ICAO codes with a star: `K*`."""


class Scope(StrictModel):
    """The flights that an FCA counts. Others pass freely. A flight must match each list given."""

    origins: AirportList | None = None
    """Only flights from these airports: codes, or beginnings of ICAO codes such as `K*`."""
    destinations: AirportList | None = None
    """Only flights to these airports, written as `origins` is."""


class Exemptions(StrictModel):
    """Rules that make flights `exempt`. A flight is exempt if any of them holds."""

    beyond_nm: Amount | None = None
    """Flights whose airports are more than this many nautical miles apart."""
    origins: AirportList | None = None
    """Flights from these airports: codes, or beginnings of ICAO codes such as `K*`."""
    except_origins: AirportList | None = None
    """Flights from any airport but these, written as `origins` is."""


class Fca(StrictModel):
    """A flow-constrained area (FCA): its times, its rates and, optionally, its shape or airport."""

    id: Text | None = None
    """Its name, such as FCAA05."""
    start: Time
    """When the reduced rate begins. Windows count from here."""
    end: Time
    """The latest time at which the weather clears."""
    reduced_rate: ReducedRate
    """Entries an hour while the weather lasts: a number (0 closes the FCA), or steps."""
    cleared_rate: Amount | None = None
    """Entries an hour from an early clearance to `end`. `nominal_rate` if absent."""
    nominal_rate: PositiveAmount
    """Entries an hour from `end` onward."""
    recovery_minutes: Amount | None = None
    """Flights due up to this many minutes after `end` are still controlled.

    If absent, it is 120, or as much longer as the queue of ration by schedule takes to drain.
    """
    computed_recovery_minutes: Amount | None = None
    """Filled in where `recovery_minutes` was absent, so that new rates can extend the recovery."""
    window_minutes: Annotated[float, Field(gt=0, le=MAX_DAYS * 1440)] | None = None
    """Entries are counted in windows this long, from `start`. `slot_minutes` if absent."""
    reserve_rate: ReducedRate | None = None
    """Places an hour that are kept for `unscheduled` flights, until `end`: a number, or steps."""
    superseded_rates: Annotated[list[SupersededRate], Field(max_length=MAX_SCENARIOS)] | None = None
    """The reduced rates that scenarios have replaced, oldest first. Revisions fill this in."""
    geometry: Shape | None = None
    """GeoJSON LineString, Polygon or MultiPolygon; bare, a Feature, or a collection of one."""
    airport: Identifier | None = None
    """In place of `geometry`: the airport whose arrivals it meters, as a flight would name it."""
    scope: Scope | None = None
    """If given, only flights between these airports are counted."""
    headings: Headings | None = None
    """If given, only flights that enter on these tracks are affected."""
    floor_ft: Feet | None = None
    """Flights below this altitude, in feet, are unaffected."""
    ceiling_ft: Feet | None = None
    """Flights above this altitude, in feet, are unaffected."""

    @property
    def min_recovery_minutes(self) -> float:
        """`recovery_minutes`, or the lower bound of its default until that is filled in."""
        given = self.recovery_minutes
        return MIN_DEFAULT_RECOVERY_MINUTES if given is None else given


class NamedFca(Fca):
    """One of `fcas`."""

    id: Identifier
    """Unique among the FCAs. Crossings and scenarios' rates refer to it."""


class Clearance(StrictModel):
    """A time at which the weather may clear."""

    time: Time
    """Before the latest `end`, and not before `planning_time`."""
    probability: Annotated[float, Field(ge=0, le=1)]
    """The probability that it clears then.

    The probabilities sum to at most 1. The remainder is the probability that the weather lasts to
    `fca.end`.
    """


class ForecastScenario(StrictModel):
    """A change in the rates that may become known at some time. Scenarios form a tree."""

    id: Identifier | None = None
    """Unique among the scenarios. One that has children needs it."""
    after: Identifier | None = None
    """The `id` of its parent, which has an earlier time. The initial plan if absent."""
    time: Time
    """When it becomes known: before the latest FCA's `end`, and not before `planning_time`."""
    probability: Annotated[float, Field(ge=0, le=1)]
    """The probability that it comes true and none of its children does."""
    rates: Annotated[dict[Identifier, ReducedRate], Field(max_length=MAX_FCAS)] | None = None
    """New rates by FCA `id`: a number, which holds from `time`, or steps, which may begin later.

    Other FCAs keep the parent's rates. If it is absent or empty, every FCA goes to its
    `cleared_rate`.
    """


def _limit_steps(scenarios: object) -> object:
    """Refuse too many steps before time is spent on validating them."""
    listed = scenarios if isinstance(scenarios, list) else []
    tables = (each.get("rates") for each in listed if isinstance(each, dict))
    rates = (rate for table in tables if isinstance(table, dict) for rate in table.values())
    if (steps := sum(len(rate) for rate in rates if isinstance(rate, list))) > MAX_RATE_STEPS:
        template = "has {value:,} rate steps in all; the limit is {limit:,}"
        raise LimitError(template, MAX_RATE_STEPS, value=steps)
    return scenarios


Scenarios = Annotated[
    list[ForecastScenario], Field(max_length=MAX_SCENARIOS), BeforeValidator(_limit_steps)
]


class Costs(StrictModel):
    """What a minute costs, in any one unit."""

    ground_per_minute: Amount = 1.0
    """A minute of ground delay."""
    air_per_minute: Amount = 4.0
    """An extra minute in the air."""
    holding_per_minute: PositiveAmount | None = None
    """A minute of airborne holding at an FCA. If absent, no window may be overfull."""


class Resource(StrictModel):
    """Airspace with limited capacity that alternates pass through."""

    id: Identifier
    """Unique among the resources."""
    rate: Amount
    """Entries an hour left for rerouted flights."""
    window_minutes: PositiveAmount = 15.0
    """Entries are counted in windows of this many minutes, from the earliest FCA's `start`."""
    geometry: Shape | None = None
    """Its shape, written as `fca.geometry` is. An alternate uses it if its `route` enters it."""
    source: Literal["tip_rate"] | None = None
    """Set if the planner added it at the end of an FCA. Absent for your own."""


def _limit_own_resources(resources: list[Resource]) -> list[Resource]:
    if (own_count := sum(each.source is None for each in resources)) > MAX_RESOURCES:
        raise LimitError("has {value} items; the limit is {limit}", MAX_RESOURCES, value=own_count)
    return resources


class Airport(StrictModel):
    """An airport's position. `{lat, lon}` and `[longitude, latitude]` are accepted too."""

    latitude: float
    """Degrees north, from -90 to 90."""
    longitude: float
    """Degrees east."""

    @model_validator(mode="before")
    @classmethod
    def _accept_other_forms(cls, value: object) -> object:
        if isinstance(value, list):
            return dict(zip(("longitude", "latitude"), read_position(value), strict=True))
        if isinstance(value, dict) and value.keys() == {"lat", "lon"}:
            return {"latitude": value["lat"], "longitude": value["lon"]}
        return value

    @model_validator(mode="after")
    def _lies_on_earth(self) -> "Airport":
        read_position([self.longitude, self.latitude])
        return self


class Routing(StrictModel):
    """How routes and alternates are worked out for flights that give none."""

    margin_nm: Annotated[float, Field(ge=0, le=200)] = 20.0
    """Nautical miles that an alternate keeps from the FCA."""
    max_extra_minutes: Annotated[float, Field(ge=0, le=1440)] = 45.0
    """A way around that adds more minutes than this is not offered."""
    published_routes: bool | None = None
    """If true, flights get the FAA's preferred routes, and its coded departure routes around."""
    tip_rate: Amount | None = DEFAULT_TIP_RATE
    """Rerouted flights an hour that may pass each end of an FCA. Null is no limit."""


class Options(StrictModel):
    """Which choices the planner has, which fairness limits apply, and when the search stops."""

    reroute: bool = True
    """Allow alternates."""
    hybrid: bool = True
    """Allow turns from an alternate back through the FCA."""
    time_limit_seconds: Annotated[float, Field(gt=0, le=MAX_SECONDS)] = 60.0
    """After this many seconds the best plan so far is returned."""
    relative_gap: Annotated[float, Field(ge=0, le=1)] = 1e-4
    """A plan is optimal once it is proven within this fraction of the least cost."""
    method: Literal["auto", "cp-sat"] = "auto"
    """`auto` is the planner's own algorithm. `cp-sat` uses CP-SAT alone, which is far slower."""
    max_minutes_behind_schedule_order: Amount | None = None
    """No initial slot is more than this many minutes after the flight's ration-by-schedule slot."""
    delay_exponent: Annotated[float, Field(ge=1, le=2)] = 1.0
    """Ground delay costs its minutes to this power, so above 1 long holds cost relatively more."""
    max_carrier_cost_ratio: Amount | None = None
    """No carrier's expected cost is above this multiple of its ration-by-schedule cost."""
    hold_on_alternates: bool = False
    """Allow ground delay on an alternate."""
    free_recourse: bool = False
    """Let a scenario that lowers no rate still delay or reroute a flight on the ground."""
    notice_minutes: Amount = 0.0
    """A scenario can change a departure or a turn only this many minutes after its `time`."""
    ignore_later_flights: bool = False
    """If true, flights due after the recovery use no capacity, so the plan may overload an FCA.

    It records the rule under which a job of an earlier release was planned. That job's revisions
    and what-ifs do not inherit it.
    """


class PlanRequest(StrictModel):
    """An airspace flow program to plan. Times carry a UTC offset; answers are in UTC."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    name: Text | None = None
    """A label for the job."""
    fca: Fca | None = None
    """The only FCA. Give either this or `fcas`."""
    fcas: Annotated[list[NamedFca], Field(max_length=MAX_FCAS)] | None = None
    """The FCAs. Give either these or `fca`."""
    slot_minutes: Annotated[float, Field(gt=0, le=1440)] = 2.0
    """The width of a slot, in minutes: a whole number of seconds."""
    planning_time: Time | None = None
    """Flights scheduled to depart before this are exempt.

    If absent while the program is under way, it is the present. With null, no flight has departed.
    """
    computed_planning_time: Time | None = None
    """Filled in where `planning_time` was absent and became the present."""
    forecast_time: Time | None = None
    """Scenarios from this time on may be before `planning_time`. Flight updates fill this in."""
    clearance: list[Clearance] = Field(default_factory=list, max_length=MAX_SCENARIOS)
    """The forecast: when the weather may clear early, in any order."""
    scenarios: Scenarios = Field(default_factory=list)
    """How the rates may change, in any order. With `clearance`, there are at most 128."""
    costs: Costs = Field(default_factory=Costs)
    options: Options = Field(default_factory=Options)
    routing: Routing = Field(default_factory=Routing)
    exemptions: Exemptions | None = None
    """Exempts flights by distance or by origin. They still use up places."""
    resources: Annotated[list[Resource], AfterValidator(_limit_own_resources)] = Field(
        default_factory=list, max_length=MAX_RESOURCES_WITH_TIPS
    )
    """Capacity limits on the alternates: up to 64, besides those that `tip_rate` adds."""
    airports: dict[Identifier, Airport] = Field(default_factory=dict, max_length=MAX_AIRPORTS)
    """Airports to add or move, by code."""
    flights: list[Flight] = Field(max_length=MAX_FLIGHTS)
    """Up to 100,000, of which at most 20,000 may be affected."""

    @property
    def all_fcas(self) -> list[Fca]:
        """The FCAs, whether they were given as `fca` or as `fcas`."""
        return [*(self.fcas or ())] if self.fca is None else [self.fca]

    def as_document(self) -> bytes:
        """The request as JSON. Once the request is completed, this is its explicit form."""
        program = self.model_dump(
            mode="json", by_alias=True, exclude_none=True, exclude={"flights"}
        )
        # For these two, null does not mean the same as absent.
        program["routing"]["tip_rate"] = self.routing.tip_rate
        if "planning_time" in self.model_fields_set:
            program.setdefault("planning_time", None)
        flights = self.model_dump_json(by_alias=True, exclude_none=True, include={"flights"})
        return b"%s,%s" % (orjson.dumps(program)[:-1], flights[1:].encode())
