"""What is to be planned. Names and defaults are those of the HTTP request in explicit form."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, TypeVar

Method = Literal["auto", "cp-sat"]

MIN_DEFAULT_RECOVERY_MINUTES = 120.0


@dataclass(frozen=True, slots=True)
class Crossing:
    """A route's entry into an FCA.

    Attributes:
        fca_id: The `id` of the FCA. None stands for the problem's only FCA.
        minutes_to_fca: Minutes from the controlled departure to the entry.
    """

    fca_id: str | None
    minutes_to_fca: float


@dataclass(frozen=True, slots=True)
class Filing:
    """How a route is filed. The solver copies it into each disposition that flies the route.

    Attributes:
        source: "filed" for the user's own string, "preferred" or "cdr" for a route that the FAA
            publishes, or "geometry" for a path that was drawn around a shape and has no string.
        code: The code of a coded departure route (CDR).
        route_string: The route to file.
        turn_point: For a hybrid, where it leaves the alternate.
        rejoin_point: For a hybrid, where it rejoins the primary route.
    """

    source: Literal["filed", "preferred", "cdr", "geometry"]
    code: str | None = None
    route_string: str | None = None
    turn_point: str | None = None
    rejoin_point: str | None = None


@dataclass(frozen=True, slots=True)
class Hybrid:
    """A turn from an alternate back through the constrained airspace.

    Attributes:
        divert_after_minutes: Minutes from departure to the turn.
        minutes_to_fca: Minutes from departure to the entry into the problem's only FCA. It is the
            short form of `crossings`, and None when those are given.
        extra_minutes: Minutes in the air beyond the primary route's.
        crossings: The FCAs that it enters after the turn. It also keeps those of its alternate's
            crossings that come before the turn.
        filing: Where it turns and rejoins, and what to file.
    """

    divert_after_minutes: float
    minutes_to_fca: float | None = None
    extra_minutes: float = 0.0
    crossings: tuple[Crossing, ...] = ()
    filing: Filing | None = None


@dataclass(frozen=True, slots=True)
class ResourceUse:
    """An alternate's passage through a resource.

    Attributes:
        resource_id: The `id` of the resource.
        minutes_to_resource: Minutes from departure to the entry.
    """

    resource_id: str
    minutes_to_resource: float


@dataclass(frozen=True, slots=True)
class Alternate:
    """A route that a flight may fly in place of its primary route.

    Attributes:
        id: Unique within the flight.
        extra_minutes: Minutes in the air beyond the primary route's.
        hybrids: The turns that it can make if a scenario comes true.
        relative_cost_minutes: The ground delay at which the carrier would rather fly it. If given,
            it replaces the cost of `extra_minutes`.
        uses: The resources that it passes through.
        crossings: The FCAs that it enters, if any.
        filing: What to file.
    """

    id: str
    extra_minutes: float
    hybrids: tuple[Hybrid, ...] = ()
    relative_cost_minutes: float | None = None
    uses: tuple[ResourceUse, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    filing: Filing | None = None


@dataclass(frozen=True, slots=True)
class Issued:
    """The initial disposition that an earlier plan gave a flight.

    A flight that has one is not made exempt by `planning_time`. It is *committed* to the
    disposition if that is `locked` or has departed. Otherwise it keeps it unless a change saves.

    Attributes:
        departure: The controlled departure time.
        alternate_id: The alternate that it was given, or None for the primary route.
        locked: Whether the initial plan must keep this disposition.
        hybrid_index: If a scenario that came true gave it a hybrid, that hybrid's index in the
            alternate's `hybrids`.
        over_capacity: Whether a committed flight flies as issued in every stage, because some
            stage has no place for it and cannot hold it back. Like an exempt flight, it then uses
            up the first free place.
        branch_cost: Its expected cost if the earlier plan goes on, or that of the first free slot
            if it has lost its own. If it is given, the fairness limits allow at least this cost
            and the issued delay.
        missed: Whether it is still on the ground although `departure` has passed. It is then not
            committed.
    """

    departure: datetime
    alternate_id: str | None = None
    locked: bool = False
    hybrid_index: int | None = None
    over_capacity: bool = False
    branch_cost: float | None = None
    missed: bool = False


@dataclass(frozen=True, slots=True)
class Flight:
    """One flight.

    Attributes:
        id: Unique within the problem.
        departure: The scheduled departure time.
        minutes_to_fca: Minutes from departure to the problem's only FCA on the primary route. It
            is the short form of `crossings`. With neither, the flight is unaffected.
        alternates: The other routes that it may fly.
        max_delay_minutes: The longest ground delay, on any route. None is no limit.
        exempt: Whether it flies its primary route on time, even over capacity.
        cost_weight: Multiplies its costs.
        carrier: Its operator, for fairness and substitutions.
        origin: Its departure airport. The solver does not read it.
        destination: Its arrival airport. The solver does not read it.
        issued: What an earlier plan told it, in a revision.
        miss_reason: Why it enters no FCA, for the plan's list of unaffected flights.
        crossings: The FCAs that its primary route enters.
        unscheduled: Whether it is in no schedule, so that each FCA on its primary route gives up
            one place of its `reserve_rate`. None is False, except for a flight that `amend` adds.
        filing: What to file for its primary route.
        earliest_departure: It cannot leave before this. Its delay still counts from `departure`,
            unless it is exempt.
        actual_departure: When it left, which is not after `planning_time`. Its `issued`, if it has
            one, departs then. Without one it is exempt.
    """

    id: str
    departure: datetime
    minutes_to_fca: float | None = None
    alternates: tuple[Alternate, ...] = ()
    max_delay_minutes: float | None = None
    exempt: bool = False
    cost_weight: float = 1.0
    carrier: str | None = None
    origin: str | None = None
    destination: str | None = None
    issued: Issued | None = None
    miss_reason: str | None = None
    crossings: tuple[Crossing, ...] = ()
    unscheduled: bool | None = None
    filing: Filing | None = None
    earliest_departure: datetime | None = None
    actual_departure: datetime | None = None

    @property
    def ready_time(self) -> datetime:
        """When it left or, with no delay from the program, would leave."""
        return self.actual_departure or max(
            self.departure, self.earliest_departure or self.departure
        )


@dataclass(frozen=True, slots=True)
class Assignment:
    """A flight's route and departure in an initial plan that was made elsewhere.

    Attributes:
        flight_id: The `id` of the flight.
        departure: The controlled departure time.
        alternate_id: The alternate that it flies, or None for the primary route.
        hybrid_index: In a revision, the `hybrid_index` of its `issued`, if it keeps that hybrid.
    """

    flight_id: str
    departure: datetime
    alternate_id: str | None = None
    hybrid_index: int | None = None


@dataclass(frozen=True, slots=True)
class RateStep:
    """One step of a rate that changes over time.

    Attributes:
        start: When the step begins (`from` in a request). It lasts until the next one.
        rate: Entries an hour.
    """

    start: datetime = field(metadata={"alias": "from"})
    rate: float


Rate = float | tuple[RateStep, ...]


def as_steps(rate: Rate, start: datetime) -> tuple[RateStep, ...]:
    """A rate as steps. A number holds from `start`."""
    return (RateStep(start, rate),) if isinstance(rate, int | float) else tuple(rate)


@dataclass(frozen=True, slots=True)
class SupersededRate:
    """A reduced rate that an FCA had until a scenario came true.

    A scenario's places depend on its parent's, through rounding. With this record a revision has
    exactly the places that the scenario had.

    Attributes:
        until: The time of the scenario that replaced it.
        reduced_rate: The rate from the FCA's `start` to its `end`, as it was forecast before then.
    """

    until: datetime
    reduced_rate: Rate


@dataclass(frozen=True, slots=True)
class Fca:
    """A flow-constrained area's times and rates. Rates are entries an hour.

    Attributes:
        start: When metering begins.
        end: When the weather is gone at the latest.
        reduced_rate: The rate from `start` to `end` in the initial plan: a number, or steps.
        nominal_rate: The rate from `end` onward.
        cleared_rate: The rate from a clearance to `end`. None is `nominal_rate`.
        recovery_minutes: Flights due up to this long after `end` are still controlled. Later ones
            use capacity as exempt flights do. None is 120, or as much longer as the queue of
            ration by schedule takes to drain.
        id: Its name. Each of several FCAs needs one.
        window_minutes: Entries are counted in windows this long, from `start`. None is the
            problem's `slot_minutes`.
        reserve_rate: Places an hour, from `start` to `end`, that are kept for `unscheduled`
            flights: a number, or steps. None keeps none.
        superseded_rates: The reduced rates that scenarios have replaced, oldest first.
        computed_recovery_minutes: The value that was computed for an omitted `recovery_minutes`.
            While the two are equal, a change of rates extends the recovery as needed.
    """

    start: datetime
    end: datetime
    reduced_rate: Rate
    nominal_rate: float
    cleared_rate: float | None = None
    recovery_minutes: float | None = None
    id: str | None = None
    window_minutes: float | None = None
    reserve_rate: Rate | None = None
    superseded_rates: tuple[SupersededRate, ...] = ()
    computed_recovery_minutes: float | None = None

    @property
    def min_recovery_minutes(self) -> float:
        """`recovery_minutes`, or the lower bound of its default if it is None."""
        if self.recovery_minutes is not None:
            return self.recovery_minutes
        return max(self.computed_recovery_minutes or 0, MIN_DEFAULT_RECOVERY_MINUTES)

    @property
    def reduced_steps(self) -> tuple[RateStep, ...]:
        """`reduced_rate` as steps, however it was given."""
        return as_steps(self.reduced_rate, self.start)

    @property
    def reserve_steps(self) -> tuple[RateStep, ...]:
        """`reserve_rate` as steps, however it was given."""
        return as_steps(self.reserve_rate or 0, self.start)

    @property
    def rate_once_cleared(self) -> float:
        """`cleared_rate`, with its default filled in."""
        return self.nominal_rate if self.cleared_rate is None else self.cleared_rate


@dataclass(frozen=True, slots=True)
class Clearance:
    """A time at which the weather may clear: the short form of a `Scenario` with no rates.

    Attributes:
        time: When every FCA goes to its `cleared_rate`.
        probability: The chance of that.
    """

    time: datetime
    probability: float


@dataclass(frozen=True, slots=True)
class Scenario:
    """A change in the rates that may become known at some time. Scenarios form a tree.

    Attributes:
        time: When it becomes known.
        probability: The chance that this scenario comes true and none after it does.
        id: Its name, unique within the problem. A scenario with children needs one.
        after: The `id` of its parent, which has an earlier time. None is the initial plan.
        rates: New rates by FCA id: a number, which holds from `time` to that FCA's `end`, or
            steps. Other FCAs keep the parent's rates. With none, every FCA clears.
    """

    time: datetime
    probability: float
    id: str | None = None
    after: str | None = None
    rates: Mapping[str, Rate] | None = None


@dataclass(frozen=True, slots=True)
class Costs:
    """What a minute costs a flight of weight 1, in any one unit.

    Attributes:
        ground_per_minute: A minute of ground delay.
        air_per_minute: A minute of extra flying.
        holding_per_minute: A minute of airborne holding at an FCA. None forbids holding.
    """

    ground_per_minute: float = 1.0
    air_per_minute: float = 4.0
    holding_per_minute: float | None = None


@dataclass(frozen=True, slots=True)
class Resource:
    """Airspace with limited room that alternates pass through.

    Attributes:
        id: Unique within the problem.
        rate: The entries an hour that are left for rerouted flights.
        window_minutes: Entries are counted in windows this long, from the earliest FCA's start.
    """

    id: str
    rate: float
    window_minutes: float = 15.0


@dataclass(frozen=True, slots=True)
class Options:
    """What a plan may do, and how hard to search for it.

    Attributes:
        reroute: Whether flights may fly alternates.
        hybrid: Whether flights may turn onto hybrids.
        time_limit_seconds: After this, the best plan so far is returned.
        relative_gap: A plan is optimal once it is proven this close to the least cost.
        method: "auto", or "cp-sat" to give the whole model to CP-SAT, which is far slower.
        max_minutes_behind_schedule_order: No flight's initial ground delay is more than this
            above its delay under ration by schedule.
        delay_exponent: A ground delay costs its minutes to this power, from 1 to 2.
        max_carrier_cost_ratio: Caps each carrier's expected cost at this multiple of its expected
            cost under ration by schedule.
        hold_on_alternates: Whether a flight may take ground delay on an alternate.
        free_recourse: Whether a scenario that lowers no rate may still delay or reroute a flight.
        notice_minutes: A scenario can change a departure or a turn only this long after its time.
        ignore_later_flights: Whether flights due after an FCA's recovery use no capacity, so that
            the plan may overload it. It records the rule under which a stored job was planned,
            and `amend` turns it off.
    """

    reroute: bool = True
    hybrid: bool = True
    time_limit_seconds: float = 60.0
    relative_gap: float = 1e-4
    method: Method = "auto"
    max_minutes_behind_schedule_order: float | None = None
    delay_exponent: float = 1.0
    max_carrier_cost_ratio: float | None = None
    hold_on_alternates: bool = False
    free_recourse: bool = False
    notice_minutes: float = 0.0
    ignore_later_flights: bool = False


@dataclass(frozen=True, slots=True)
class Problem:
    """A whole program. Every time carries an offset and is read to the nearest second.

    Attributes:
        fca: The only FCA: the short form of `fcas`. Give one of the two.
        flights: The flights, in any order.
        clearance: Times at which the weather may clear: the short form of `scenarios`.
        slot_minutes: Ground delay is a whole number of slots this long.
        planning_time: Flights scheduled to depart before it are exempt.
        costs: What a minute costs.
        options: What a plan may do, and how hard to search.
        resources: Airspace with limited room that alternates use.
        fcas: The FCAs. If there are several, each has a unique `id`.
        scenarios: How the rates may change, as a tree.
        forecast_time: Scenarios from this time on may be before `planning_time`, because they have
            not been ruled out. They change dispositions only from `planning_time`.
    """

    fca: Fca | None = None
    flights: tuple[Flight, ...] = ()
    clearance: tuple[Clearance, ...] = ()
    slot_minutes: float = 2.0
    planning_time: datetime | None = None
    costs: Costs = Costs()
    options: Options = Options()
    resources: tuple[Resource, ...] = ()
    fcas: tuple[Fca, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    forecast_time: datetime | None = None

    @property
    def forecast_start(self) -> datetime | None:
        """The earliest time that a scenario may have, if there is one."""
        return self.forecast_time or self.planning_time

    @property
    def all_fcas(self) -> tuple[Fca, ...]:
        """The FCAs, whether they were given as `fca` or as `fcas`."""
        return tuple(self.fcas) if self.fca is None else (self.fca,)

    @property
    def all_scenarios(self) -> tuple[Scenario, ...]:
        """`clearance` and `scenarios` together, in a plan's order: by time, then by id."""
        cleared = (Scenario(each.time, each.probability) for each in self.clearance)
        return tuple(sorted((*cleared, *self.scenarios), key=_time_and_id))


def _time_and_id(scenario: Scenario) -> tuple[int, str]:
    return round(scenario.time.timestamp()), scenario.id or ""


AnyProblem = TypeVar("AnyProblem", bound=Problem)


def with_options(problem: AnyProblem, **changes: Any) -> AnyProblem:
    """A copy of the problem with some of its options changed."""
    return replace(problem, options=replace(problem.options, **changes))


def cap_time_limit(problem: AnyProblem, max_seconds: float | None = 30.0) -> AnyProblem:
    """Return `problem` with a time limit of at most `max_seconds`. None is no cap.

    The default suits a search for recourse that a caller waits for.
    """
    if max_seconds is None or problem.options.time_limit_seconds <= max_seconds:
        return problem
    return with_options(problem, time_limit_seconds=max_seconds)


def replace_fcas(problem: AnyProblem, fcas: Iterable[Fca]) -> AnyProblem:
    """A copy of the problem with `all_fcas` replaced, in the same input form."""
    listed = tuple(fcas)
    return replace(problem, fca=listed[0]) if problem.fca else replace(problem, fcas=listed)
