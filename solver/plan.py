"""What planning gives. Field names are those of the HTTP response; times are in UTC."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from solver.problem import Filing

Route = Literal["primary", "secondary", "hybrid"]
Phase = Literal["lattice", "price", "integer", "settle", "verify"]

FINEST_GAP = 1e-6
"""A smaller `relative_gap` is read as this one, since costs are floating-point sums."""


def rounded(value: float) -> float:
    """Without the binary noise that sums of decimals pick up."""
    return float(f"{value:.12g}")


@dataclass(frozen=True, slots=True)
class Entry:
    """A flight's entry into one FCA.

    Attributes:
        fca_id: The FCA's `id`, which is None if the problem's only FCA has none.
        time: When it enters, before any airborne holding.
    """

    fca_id: str | None
    time: datetime


@dataclass(frozen=True, slots=True)
class Disposition:
    """What one flight does in one stage.

    Attributes:
        flight_id: The flight's `id`.
        route: "primary" (as filed), "secondary" (an alternate, flown whole) or "hybrid" (a turn
            off an alternate).
        alternate_id: The alternate that it flies or turns from. None on the primary route.
        departure: The controlled departure time.
        fca_time: The time of the first of `entries`, or None if there are none.
        divert_time: When it turns onto its hybrid. None on other routes.
        ground_delay_minutes: From the scheduled departure to the controlled one.
        extra_air_minutes: Minutes in the air beyond the primary route's.
        cost: What the delay and the route cost, in the units of `costs`, with the flight's weight.
        exempt: Whether it flies its primary route on time, whatever the capacity.
        entries: Its entries into FCAs, in order of time, then FCA id.
        filing: What to file, if its route has a `filing`, as a route string or published one does.
    """

    flight_id: str
    route: Route
    alternate_id: str | None
    departure: datetime
    fca_time: datetime | None
    divert_time: datetime | None
    ground_delay_minutes: float
    extra_air_minutes: float
    cost: float
    exempt: bool
    entries: tuple[Entry, ...] = ()
    filing: Filing | None = None


@dataclass(frozen=True, slots=True)
class FcaHolding:
    """The airborne holding at one FCA in one stage.

    Attributes:
        fca_id: The FCA's `id`, which is None if the problem's only FCA has none.
        holding_minutes: The queue after each window, summed, times the window's minutes.
    """

    fca_id: str | None
    holding_minutes: float


@dataclass(frozen=True, slots=True)
class AdvisoryFigures:
    """Delays and reroutes, as an FAA advisory states them.

    Attributes:
        flights: The affected flights.
        controlled_flights: Those that are not exempt.
        delayed_flights: Those with any ground delay.
        rerouted_flights: Those on an alternate, flown whole or as a hybrid.
        average_delay_minutes: Ground delay for each controlled flight, delayed or not.
        longest_delay_minutes: The longest ground delay.
    """

    flights: int
    controlled_flights: int
    delayed_flights: int
    rerouted_flights: int
    average_delay_minutes: float
    longest_delay_minutes: float


def advisory_figures(dispositions: Iterable[Disposition]) -> AdvisoryFigures:
    """Sum up delays and reroutes as an FAA advisory does.

    Args:
        dispositions: Those of a stage, or some of them, such as one carrier's.

    Returns:
        The metrics. With no controlled flight, both delays are 0.
    """
    rows = list(dispositions)
    delays = [row.ground_delay_minutes for row in rows if not row.exempt]
    return AdvisoryFigures(
        flights=len(rows),
        controlled_flights=len(delays),
        delayed_flights=sum(delay > 0 for delay in delays),
        rerouted_flights=sum(row.alternate_id is not None for row in rows),
        average_delay_minutes=rounded(sum(delays) / len(delays)) if delays else 0.0,
        longest_delay_minutes=max(delays, default=0.0),
    )


@dataclass(frozen=True, slots=True)
class Stage:
    """The initial plan or one scenario, with the metrics of the paper's Table 1.

    Every stage lists the affected flights in one order: by first due time, then id. A disposition
    that is the same in two stages is one object. Changes are counted against the initial plan.

    Attributes:
        time: When the scenario becomes known. None for the initial plan.
        probability: The chance that this stage is the one that is flown to the end.
        cost: The total over all flights, plus the airborne holding.
        ground_delay_minutes: The total over all flights.
        extra_air_minutes: The total over all flights.
        primary_flights: Flights on their primary route.
        secondary_flights: Flights that fly an alternate whole.
        hybrid_flights: Flights on a hybrid.
        released_flights: Flights that leave earlier on their initial route, with no hybrid.
        reverted_flights: Flights that go from an alternate to their primary route.
        release_saving: What the released flights save.
        revert_saving: What the reverted flights save.
        hybrid_saving: What the flights on hybrids save.
        dispositions: One for each affected flight.
        id: The scenario's `id`, if it has one.
        after: The `id` of the scenario's parent. None if that is the initial plan.
        holding_minutes: Airborne holding at all FCAs together.
        holding: The FCAs that have airborne holding, in the problem's order.
        advisory: Its delays and reroutes, as an FAA advisory states them. They are always worked
            out from `dispositions`.
    """

    time: datetime | None
    probability: float
    cost: float
    ground_delay_minutes: float
    extra_air_minutes: float
    primary_flights: int
    secondary_flights: int
    hybrid_flights: int
    released_flights: int
    reverted_flights: int
    release_saving: float
    revert_saving: float
    hybrid_saving: float
    dispositions: tuple[Disposition, ...]
    id: str | None = None
    after: str | None = None
    holding_minutes: float = 0.0
    holding: tuple[FcaHolding, ...] = ()
    # An argument, so that a program which copies every field into a new Stage keeps working.
    advisory: AdvisoryFigures = field(default=advisory_figures(()), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "advisory", advisory_figures(self.dispositions))


@dataclass(frozen=True, slots=True)
class Unaffected:
    """A flight that the program leaves alone.

    Attributes:
        flight_id: The flight's `id`.
        reason: Why, in words.
    """

    flight_id: str
    reason: str


@dataclass(frozen=True, slots=True)
class CarrierShare:
    """One carrier's part of a plan. Airborne holding is counted for FCAs, so it is not here.

    Attributes:
        carrier: Its name, or None for the flights that name no carrier.
        flights: Its affected flights.
        ground_delay_minutes: In the initial plan.
        expected_ground_delay_minutes: Over all stages, by their probabilities.
        reroutes: Its flights on an alternate in the initial plan.
        expected_cost: Over all stages, by their probabilities.
        schedule_order_cost: Its expected cost under ration by schedule.
        cost_ratio: `expected_cost` divided by `schedule_order_cost`. None if that is 0.
    """

    carrier: str | None
    flights: int
    ground_delay_minutes: float
    expected_ground_delay_minutes: float
    reroutes: int
    expected_cost: float
    schedule_order_cost: float
    cost_ratio: float | None


@dataclass(frozen=True, slots=True)
class Setback:
    """A flight that the initial plan delays more than ration by schedule would.

    Attributes:
        flight_id: The flight's `id`.
        carrier: Its carrier.
        minutes_behind_schedule_order: Its initial ground delay less its rationed one.
    """

    flight_id: str
    carrier: str | None
    minutes_behind_schedule_order: float


@dataclass(frozen=True, slots=True)
class Fairness:
    """Who bears a plan's cost, against ration by schedule.

    Attributes:
        schedule_order_cost: The expected cost of ration by schedule with no reroutes.
        longest_delay_minutes: The longest ground delay in the initial plan.
        p95_delay_minutes: The 95th percentile of those delays.
        carriers: Each carrier's share, by name.
        worst_off: The ten flights furthest behind their rationed departure.
    """

    schedule_order_cost: float
    longest_delay_minutes: float
    p95_delay_minutes: float
    carriers: tuple[CarrierShare, ...]
    worst_off: tuple[Setback, ...]


@dataclass(frozen=True, slots=True)
class WindowLoad:
    """The entries into a resource in one window.

    Attributes:
        start: When the window opens.
        capacity: Its capacity.
        initial: The entries in the initial plan.
        scenarios: The entries in each scenario, in the plan's order.
    """

    start: datetime
    capacity: int
    initial: int
    scenarios: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class ResourceLoad:
    """How much of a resource a plan uses.

    Attributes:
        resource_id: The resource's `id`.
        windows: Each window that some stage uses, in time order.
    """

    resource_id: str
    windows: tuple[WindowLoad, ...]


@dataclass(frozen=True, slots=True)
class Plan:
    """A verified plan.

    From `solve`, it is "feasible" only if `time_limit_reached`. A scored plan is "feasible" without
    that, because no other initial plan was tried.

    Attributes:
        status: "optimal" if `lower_bound` proves it to within the gap asked, else "feasible".
        expected_cost: Each stage's cost times its probability, summed.
        lower_bound: No valid plan has a lower expected cost.
        gap: `expected_cost` less `lower_bound`, as a share of `expected_cost`.
        expected_ground_delay_minutes: Over all stages, by their probabilities.
        expected_extra_air_minutes: Over all stages, by their probabilities.
        initial: What to do until a scenario comes true.
        scenarios: What to do in each scenario, in order of time, then id.
        unaffected: The flights that the program leaves alone.
        fairness: Who bears the cost.
        resources: The load on each resource.
        time_limit_reached: Whether the search ran out of time before it proved `relative_gap`.
    """

    status: Literal["optimal", "feasible"]
    expected_cost: float
    lower_bound: float
    gap: float
    expected_ground_delay_minutes: float
    expected_extra_air_minutes: float
    initial: Stage
    scenarios: tuple[Stage, ...]
    unaffected: tuple[Unaffected, ...]
    fairness: Fairness
    resources: tuple[ResourceLoad, ...]
    time_limit_reached: bool = False


@dataclass(frozen=True, slots=True)
class Score:
    """The verdict on an initial plan that was made elsewhere.

    Attributes:
        broken_rules: The rules that it breaks, in words.
        plan: That initial plan with its best recourse. None if it breaks a rule.
        recourse_proven: Whether the recourse is proven the best for this initial plan, to within
            `relative_gap`.
    """

    broken_rules: tuple[str, ...]
    plan: Plan | None
    recourse_proven: bool = False


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a solve. The metrics are None until there is a plan.

    Attributes:
        phase: "lattice" (discretising), "price" (finding the bound), "integer" (finding plans),
            "settle" (breaking ties) or "verify".
        expected_cost: Of the best plan so far.
        lower_bound: The best bound so far.
        gap: The distance between the two, as a share of the cost.
    """

    phase: Phase
    expected_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None


def gap_between(cost: float, bound: float) -> float:
    """How far a cost may be above the least possible, as a share of that cost."""
    return (cost - bound) / cost if cost > max(bound, 0) else 0.0


def proves(bound: float, cost: float, relative_gap: float) -> bool:
    """Whether a lower bound shows a cost to be within `relative_gap` of the least possible."""
    return cost <= bound * (1 + max(relative_gap, FINEST_GAP))
